"""The gradient of the condition that ends a path, by the adjoint method.

The adjoint is a virtual motion, in which the hinges that flow go on flowing. By virtual work the
gradient is what a mechanism's margin would be, dissipation less the work of the loads, with a term
for each stiffness and imperfection beside. Flow that has stopped is taken as given.
"""

import math
from typing import Any

from reliability.arrays import Floats
from reliability.structure.compiled import compiled
from reliability.structure.nonlinear import energy, equilibrium, imperfections, member
from reliability.structure.nonlinear import records as r
from reliability.structure.nonlinear.records import End, Frame, Goal, State
from reliability.structure.nonlinear.shapes import BENDING, GEOMETRIC, SHAPES, VARYING


@compiled
def gradient(frame: Frame, state: State, goal: Goal, end: End, y: Floats, out: Floats) -> None:
    """Set `out` to the gradient by y, the loads taken at the limit, and leave the adjoint."""
    out.fill(0.0)
    for m in frame.members:
        m.imposed.fill(0.0)
        m.work.fill(0.0)
        m.softening = 0.0
    if end.cause == r.YIELD:
        m = frame.members[end.member]
        member.set_flow(m, m.flows, end.site, end.code)
        energy.move(m, r.OUTER + m.inner + m.flows, 1.0, m.imposed)
        _add_flow(m, m.flows, 1.0, out)
    elif end.cause == r.SLACK:
        frame.members[end.member].imposed[r.STRETCH] = frame.members[end.member].side
    elif end.cause != r.DEFLECTION:
        _buckle(frame, state, end.factor, goal.deformed, out)
    _note(frame, state, end, False)
    _adjoint(frame, state, goal, end)
    _note(frame, state, end, True)

    aims, freedoms = state.aims[0], len(frame.first)
    for m in frame.members:
        _add_stiffness(m, m.deformation, m.force[r.STRETCH], out)
        for k in range(m.flows):
            _add_flow(m, k, m.flow_motion[k], out)
        by_axial, axial = _by_axial(m, goal), energy.most_compressed(m, m.force[r.STRETCH])
        _add(m, r.SQUASH, -by_axial * axial / m.value[r.SQUASH], out)
        m.work[m.thrust] -= by_axial
        _set_work(m, end.factor, goal.deformed)
        for axis in range(m.axes if goal.deformed else 0):
            chord, bow = imperfections.harms(m, axis, m.force)
            lean = chord * (m.lean[axis, 0] * aims[0] + m.lean[axis, 1] * aims[1])
            out[frame.sway] -= math.copysign(1.0, y[frame.sway]) * lean
            if m.run[axis] >= 0:
                bow *= aims[2 + m.run[axis]] * math.copysign(1.0, m.value[r.BOW])
                _add(m, r.BOW, -bow, out)
    for i in range(r.SIZE * (end.cause == r.DEFLECTION)):
        frame.members[goal.member].work[r.FORCED + i] += goal.gauge[freedoms + i]
    for k in range(len(frame.load_terms)):
        place = frame.load_places[k]
        if place < freedoms:
            work = state.vectors[r.MOTION, place]
        else:
            number, slot = divmod(place - freedoms, r.LOADED)
            work = frame.members[number].work[slot]
        out[frame.load_terms[k]] -= frame.load_values[k] * work


@compiled
def _set_work(m: Any, factor: float, deformed: float) -> None:
    """That of each entry of the load in the `motion`, but for the offsets'."""
    for i in range(r.SIZE):
        m.work[i] = m.motion[i]
    if m.forced:
        energy.add_stiffness(m, factor, -1.0, -deformed, m.motion, m.work[r.FORCED :])
    for k in range(m.orders):
        m.push.fill(0.0)
        for axis in range(m.axes):
            energy.add_crooked(m, axis, VARYING[k], deformed * m.length, m.push)
        m.work[r.VARY + k] = -energy.dot(m, m.push, m.motion)


@compiled
def _adjoint(frame: Frame, state: State, goal: Goal, end: End) -> None:
    """The motion that the `imposed` deformations cause.

    A tangent modulus follows its member's axial force, which so enters the condition too. That
    needs the motion itself, and is found by repeating.
    """
    for again in range(4):
        soft = False
        for m in frame.members:
            through_modulus = _by_axial(m, goal) if again else 0.0
            soft |= goal.softens and energy.tangent_modulus(m, m.force[r.STRETCH])[1] != 0
            for i in range(r.SIZE):
                m.force_motion[i], m.push[i] = m.imposed[i], 0.0
            m.force_motion[r.STRETCH] += through_modulus
            energy.add_stiffness(m, end.factor, -1.0, -goal.deformed, m.force_motion, m.push)
        state.vectors[r.MOTION].fill(0.0)
        if end.cause == r.DEFLECTION:
            freedoms = len(frame.first)
            for i in range(freedoms):
                state.vectors[r.MOTION, i] = goal.gauge[i]
            for i in range(r.SIZE):
                frame.members[goal.member].push[i] += goal.gauge[freedoms + i]
        equilibrium.respond(frame, state)
        for m in frame.members:
            for i in range(r.SIZE):
                m.motion[i] += m.force_motion[i]
        if not soft:
            break


@compiled
def _by_axial(m: Any, goal: Goal) -> float:
    """The condition's slope by a member's axial force, through its tangent modulus."""
    slope = energy.tangent_modulus(m, m.force[r.STRETCH])[1] * goal.softens
    return slope * (m.softening + _bending(m, m.deformation)) if slope else 0.0


@compiled
def _bending(m: Any, right: Floats) -> float:
    total = 0.0
    for axis in range(m.axes):
        at = r.AXIS + axis * SHAPES
        total += m.value[r.EI + axis] * energy.form(BENDING, m.motion, right, at)
    return total


@compiled
def _buckle(frame: Frame, state: State, factor: float, deformed: float, out: Floats) -> None:
    """The condition φᵀ K φ > 0 for the buckling mode φ, which inverse iteration finds."""
    for number in range(len(frame.members)):
        m = frame.members[number]
        for i in range(r.SIZE):  # a start with a part in every mode
            m.motion[i] = math.cos((number * r.SIZE + i) ** 2) * (i % SHAPES < r.AXIS + 6)
    for _ in range(5):
        largest = 1e-300
        for m in frame.members:
            m.push.fill(0.0)
            energy.add_stiffness(m, factor, 0.0, -deformed, m.motion, m.push)
        state.vectors[r.MOTION].fill(0.0)
        equilibrium.respond(frame, state)
        for m in frame.members:
            for i in range(r.SIZE):
                largest = max(largest, abs(m.motion[i]))
        for m in frame.members:
            for i in range(r.SIZE):
                m.motion[i] /= largest
    for m in frame.members:
        _add_stiffness(m, m.motion, energy.rigidity(m) * energy.dot(m, m.strain, m.motion), out)
        m.softening = _bending(m, m.motion)
        for axis in range(m.axes):
            at = r.AXIS + axis * SHAPES
            m.imposed[r.STRETCH] += m.length * energy.form(GEOMETRIC, m.motion, m.motion, at)


@compiled
def _add(m: Any, term: int, slope: float, out: Floats) -> None:
    if m.term[term] >= 0:
        out[m.term[term]] += slope * m.unit[term]


@compiled
def _add_stiffness(m: Any, deformation: Floats, axial: float, out: Floats) -> None:
    """The work in the `motion` of the elastic forces of a deformation, for a unit of stiffness."""
    _add(m, r.EA, energy.dot(m, m.strain, m.motion) * axial / m.value[r.EA], out)
    _add(m, r.GJ, m.motion[r.TWIST] * deformation[r.TWIST], out)
    for axis in range(m.axes):
        work = energy.form(BENDING, m.motion, deformation, r.AXIS + axis * SHAPES)
        _add(m, r.EI + axis, m.tangent_modulus * work, out)


@compiled
def _add_flow(m: Any, k: int, rate: float, out: Floats) -> None:
    """Each capacity of a facet counts by the part of the facet that its force uses."""
    site, code = m.flow[k, 0], m.flow[k, 1]
    for i, share in enumerate(member.on_offsets(m, k)):
        m.work[r.OFFSET + 3 * site + i] += rate * share
    strong, weak, axial = member.shares(m, site, m.force)
    first = r.TORSION if m.weight[site, 2] else r.STRONG
    last = r.COMPRESSION if code & r.COMPRESSED else r.TENSION
    _add(m, first, rate * member.usage(m, site, code, (strong, 0.0, 0.0)) / m.value[first], out)
    _add(m, r.WEAK, rate * member.usage(m, site, code, (0.0, weak, 0.0)) / m.value[r.WEAK], out)
    _add(m, last, rate * member.usage(m, site, code, (0.0, 0.0, axial)) / m.value[last], out)


@compiled
def _note(frame: Frame, state: State, end: End, adjoint: bool) -> None:
    """Keep what describes the limit. Its motion is the buckling mode, or else the adjoint."""
    if adjoint != (end.cause in (r.YIELD, r.DEFLECTION, r.SLACK)):
        return
    for i in range(len(frame.first)):
        state.vectors[r.FOUND, i] = state.vectors[r.MOTION, i]
    for row in range(state.trace.shape[1]):
        for i in range(state.trace.shape[2]):
            state.trace[1, row, i] = state.trace[0, row, i]
    for m in frame.members:
        for i in range(r.SIZE):
            m.found_force[i], m.found_motion[i] = m.force[i], m.motion[i]
        m.found_work = 0.0
        for axis in range(m.axes):
            turning = energy.form(GEOMETRIC, m.motion, m.motion, r.AXIS + axis * SHAPES)
            m.found_work -= m.force[r.STRETCH] * m.length * turning
        for site in range(m.sites):
            m.found_yielded[site], m.found_sense[site] = m.yielded[site], m.sense[site]
            m.found_flow[site] = 0.0
        for k in range(m.flows):
            m.found_flow[m.flow[k, 0]] += m.flow_motion[k]
    if end.cause == r.YIELD:
        m = frame.members[end.member]
        m.found_flow[end.site] += 1.0
        m.found_yielded[end.site] = m.yielded[end.site] or end.factor
        m.found_sense[end.site] = member.sense(m, end.site, end.code)
