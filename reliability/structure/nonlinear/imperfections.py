"""The lean of the frame and the bows of its members, each aimed so that it harms."""

import math
from typing import Any

from reliability.arrays import Floats
from reliability.structure.compiled import compiled
from reliability.structure.nonlinear import energy
from reliability.structure.nonlinear import records as r
from reliability.structure.nonlinear.records import Frame, State
from reliability.structure.nonlinear.shapes import GEOMETRIC, KINK, SHAPES, VARYING

_SLIGHT = 0.25
"""A deflection below this share of an imperfection does not tell which way that would harm."""


@compiled
def apply(frame: Frame, state: State, sway: float, size: float) -> None:
    """Give the members their imperfections as they are aimed, times `size`."""
    aims = state.aims[0]
    state.aims[2, 0], state.aims[2, 1] = aims[0], aims[1]
    for m in frame.members:
        m.bent.fill(0.0)
        for axis in range(m.axes):
            bow = size * abs(m.value[r.BOW]) * aims[2 + m.run[axis]] if m.run[axis] >= 0 else 0.0
            for i in range(KINK):
                m.crooked[axis, i] = bow * m.bow[axis, i]
            lean = m.lean[axis, 0] * aims[0] + m.lean[axis, 1] * aims[1]
            m.crooked[axis, 0] += size * abs(sway) * lean
            for i in range(KINK):
                for j in range(SHAPES):
                    m.bent[axis, j] += m.length * m.crooked[axis, i] * GEOMETRIC[i, j]


@compiled
def harms(m: Any, axis: int, force: Floats) -> tuple[float, float]:
    """The work in a member's `motion` of a unit turn of its unloaded chord, and of its unit bow."""
    at, rate = r.AXIS + axis * SHAPES, energy.rigidity(m) * energy.dot(m, m.strain, m.motion)
    axial, factor, chord, bow = force[r.STRETCH], -force[r.SPREAD], 0.0, 0.0
    for i in range(KINK):
        work = 0.0
        for j in range(SHAPES):
            work -= GEOMETRIC[i, j] * (axial * m.motion[at + j] + rate * m.deformation[at + j])
            for k in range(m.orders):
                work -= VARYING[k, i, j] * factor * m.load[r.VARY + k] * m.motion[at + j]
        chord += m.length * work * (i == 0)
        bow += m.length * work * m.bow[axis, i]
    return chord, bow


@compiled
def aim_first(frame: Frame, state: State, sway: float) -> int:
    """Aim along the first-order deflection, which is the members' `motion`.

    A bow that it leaves open alternates with its neighbours'. If it leaves the lean open, this
    gives the number of directions to try, and otherwise 1.
    """
    aims, scores = state.aims[0], state.aims[1]
    scores.fill(0.0)
    scattered, axes = 0.0, 1
    for m in frame.members:
        axial, axes = m.force_motion[r.STRETCH], m.axes
        for axis in range(axes):
            chord, bow = harms(m, axis, m.force_motion)
            scores[0] += chord * m.lean[axis, 0]
            scores[1] += chord * m.lean[axis, 1]
            lean = math.hypot(m.lean[axis, 0], m.lean[axis, 1])
            own = _SLIGHT * abs(axial * m.length)
            scattered += (abs(chord) * lean / 2 + own * abs(sway) * lean**2) / axes
            for i in range(KINK if m.run[axis] >= 0 else 0):
                size = own * abs(m.value[r.BOW]) * GEOMETRIC[i, i] * m.bow[axis, i] ** 2
                bow += size * frame.parities[m.run[axis]]
            if m.run[axis] >= 0:
                scores[2 + m.run[axis]] += bow
    for run in range(2, len(aims)):
        aims[run] = 1.0 if scores[run] >= 0 else -1.0
    size = math.hypot(scores[0], scores[1])
    if size > scattered:
        aims[0], aims[1] = scores[0] / size, scores[1] / size
        return 1
    turn(state, 0, 1)
    return 2 * axes if sway and scattered else 1


@compiled
def turn(state: State, number: int, count: int) -> None:
    """Lean in one of `count` directions, evenly spread."""
    angle = 2 * math.pi * number / count
    state.aims[0, 0], state.aims[0, 1] = math.cos(angle), math.sin(angle)


@compiled
def aim_again(frame: Frame, state: State, sway: float, factor: float) -> float:
    """Aim along the members' `motion`. It gives the share of the load factor that this may cost."""
    aims, scores = state.aims[0], state.aims[1]
    scores.fill(0.0)
    work = 0.0
    for i in range(len(frame.first)):
        work += factor * state.vectors[r.LOADS, i] * state.vectors[r.MOTION, i]
    for m in frame.members:
        work += factor * energy.dot(m, m.load, m.motion)
        for axis in range(m.axes):
            chord, bow = harms(m, axis, m.force)
            scores[0] += abs(sway) * chord * m.lean[axis, 0]
            scores[1] += abs(sway) * chord * m.lean[axis, 1]
            if m.run[axis] >= 0:
                scores[2 + m.run[axis]] += abs(m.value[r.BOW]) * bow
    size = math.hypot(scores[0], scores[1])
    gain = size - scores[0] * aims[0] - scores[1] * aims[1]
    if size > 0:
        aims[0], aims[1] = scores[0] / size, scores[1] / size
    for run in range(2, len(aims)):
        if scores[run] * aims[run] < 0:
            gain, aims[run] = gain + 2 * abs(scores[run]), -aims[run]
    return gain / (abs(work) + 1e-300)
