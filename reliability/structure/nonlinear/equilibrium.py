"""Stable equilibrium of the frame at one load factor, and its linear response about it."""

import numpy as np

from reliability.arrays import LANES, Floats
from reliability.structure import lanes
from reliability.structure.compiled import compiled, inlined
from reliability.structure.lanes import each, get, put, size
from reliability.structure.nonlinear import condensing, energy, member, skyline
from reliability.structure.nonlinear import records as r
from reliability.structure.nonlinear.records import Frame, State

_BALANCED = 1e-6
"""A freedom is in balance to this share of the forces that meet there."""

_NOISE = 3e-5
"""This share will do once an iteration gains little: some members' forces are no more exact."""

_LEAST_DAMPING = 1e-9
"""This share of the elastic stiffness holds a joint that turns freely between its hinges."""

_DAMPING = 0.01
"""So much more of it is added for each unit of imbalance (Levenberg), which bounds a step."""

_LONGEST_STEP = 0.3
"""An iteration moves at most this share of the displacement, so it cannot leap an unstable gap."""

_ROLL = 0.005
"""A hinge that passes a node is two for a moment, and unstable until the first closes. So a patient
iteration follows the falling energy for up to this share of the displacement."""

_ITERATIONS = 30


@compiled
def assemble(frame: Frame, state: State, factor: float, deformed: float) -> float:
    """Settle the members and sum their forces. It gives the imbalance, or infinity for no state."""
    u, residual = state.vectors[r.DISPLACEMENT], state.vectors[r.RESIDUAL]
    loads, scale = state.vectors[r.LOADS], state.vectors[r.SCALE]
    for i in range(len(u)):
        spring = frame.springs[i] * u[i]
        residual[i], scale[i] = factor * loads[i] - spring, abs(spring)
    largest, most = 1e-300, each(0.0)
    for m in frame.members:
        if not member.settle(m, u, factor, deformed):
            member.restart(m, 0.0)
            return np.inf
        largest = max(largest, energy.least_force(m, factor))
        for k in range(m.outer):
            m.scratch[k] = energy.along(m, k, m.force)
        for half in range(1 + (m.ends > LANES)):
            forces, sizes = each(0.0), each(0.0)
            for k in range(m.outer):
                part = get(m.compatibility, 2 * k + half) * m.scratch[k]
                forces, sizes, most = (
                    forces + part,
                    sizes + size(part),
                    lanes.largest(most, size(part)),
                )
            put(m.scratch, 1, forces)
            put(m.scratch, 2, sizes)
            for j in range(min(m.ends - half * LANES, LANES)):
                residual[m.freedom[half * LANES + j]] -= m.scratch[LANES + j]
                scale[m.freedom[half * LANES + j]] += m.scratch[2 * LANES + j]
    put(frame.members[0].scratch, 0, most)
    for lane in range(LANES):
        largest = max(largest, frame.members[0].scratch[lane])
    imbalance = 0.0
    for i in range(len(u)):
        share = abs(residual[i]) / (scale[i] + abs(factor * loads[i]) + 1e-3 * largest)
        imbalance = max(imbalance, share) if share < np.inf else np.inf
    return imbalance


@compiled
def stiffen(frame: Frame, matrix: Floats) -> None:
    """Sum the springs and the members' tangents."""
    for i in range(len(matrix)):
        matrix[i] = 0.0
    for i in range(len(frame.first)):
        matrix[frame.rows[i] + LANES * i] = frame.springs[i]
    for m in frame.members:
        for i in range(m.ends):
            forces, low, high = each(0.0), each(0.0), each(0.0)
            for k in range(m.outer):
                forces += m.compatibility[k, i] * get(m.tangent, k)
            put(m.scratch, 2, forces)
            for k in range(m.outer):
                low += m.scratch[2 * LANES + k] * get(m.compatibility, 2 * k)
                if i >= LANES:
                    high += m.scratch[2 * LANES + k] * get(m.compatibility, 2 * k + 1)
            put(m.scratch, 0, low)
            put(m.scratch, 1, high)
            row = frame.rows[m.freedom[i]]
            for j in range(i + 1):  # a member's freedoms are in ascending order
                matrix[np.uint64(row + LANES * m.freedom[j])] += m.scratch[j]


@compiled
def is_stable(frame: Frame, state: State, damping: float) -> bool:
    """Factorise the tangent, with this share of the elastic stiffness added."""
    tangent, factor = state.matrices[r.TANGENT], state.matrices[r.FACTOR]
    initial = state.matrices[r.INITIAL]
    for i in range(len(factor)):
        factor[i] = tangent[i] + (damping + _LEAST_DAMPING) * initial[i]
    return skyline.factorise(factor, frame.first, frame.rows)


@inlined
def balance(frame: Frame, state: State, factor: float, deformed: float, patience: int) -> bool:
    """Newton's method, down the energy. True if it ends where the tangent is positive definite.

    It gives up after `patience` iterations that find the frame unstable or running away.
    """
    u, step = state.vectors[r.DISPLACEMENT], state.vectors[r.STEP]
    residual = state.vectors[r.RESIDUAL]
    imbalance, before = assemble(frame, state, factor, deformed), np.inf
    for _ in range(_ITERATIONS):
        if not imbalance < np.inf:
            return False
        stiffen(frame, state.matrices[r.TANGENT])
        if imbalance < _BALANCED:
            return is_stable(frame, state, 0.0)
        if 0.7 * before < imbalance < _NOISE and is_stable(frame, state, 0.0):
            return True
        before = imbalance
        damping, troubled = _DAMPING * imbalance, False
        while not is_stable(frame, state, damping):
            damping, troubled = max(4 * damping, 0.01), True
            if damping > 1 or patience == 0:
                return False
        for i in range(len(u)):
            step[i] = residual[i]
        skyline.solve(state.matrices[r.FACTOR], frame.first, frame.rows, step)
        reach = longest = 1e-300
        for i in range(len(u)):
            reach, longest = max(reach, abs(u[i])), max(longest, abs(step[i]))
        unit = reach / longest
        roll = _ROLL * unit * (patience > 1)
        imbalance, slope = _search(frame, state, factor, deformed, _LONGEST_STEP * unit, roll)
        if troubled or slope > 0.8:
            patience -= 3 if slope > 0.8 and roll > 1 else 1
            if patience < 0:
                return False
    return False


@inlined
def _search(
    frame: Frame, state: State, factor: float, deformed: float, longest: float, roll: float
) -> tuple[float, float]:
    """Go along the step, but not far past the least energy. The imbalance, and the slope left.

    It is cut to `longest` times its length, and grows to `roll` times it while the energy falls.
    """
    u, step = state.vectors[r.DISPLACEMENT], state.vectors[r.STEP]
    residual = state.vectors[r.RESIDUAL]
    start = skyline.dot(residual, step)
    here, length = 0.0, min(longest, 1.0)
    low, low_slope, high, high_slope = 0.0, 1.0, 0.0, 0.0
    imbalance, slope = np.inf, 0.0
    for _ in range(8):
        for i in range(len(u)):
            u[i] += (length - here) * step[i]
        here, imbalance = length, assemble(frame, state, factor, deformed)
        slope = skyline.dot(residual, step) / start if imbalance < np.inf else -3.0
        if imbalance < _BALANCED or abs(slope) < 0.8 or (slope > 0 and not high and here >= roll):
            break
        if slope > 0:
            low, low_slope, high_slope = length, slope, high_slope / 4
        else:
            high, high_slope = length, slope
        if high:
            length = low + (high - low) * low_slope / (low_slope - high_slope)
        else:
            length = min(10 * length, roll)
    return imbalance, slope


@compiled
def respond(frame: Frame, state: State) -> None:
    """The motion that each member's `push` causes, with the forces in MOTION on the nodes.

    The hinges that flow go on flowing, under the forces that they have.
    """
    motion = state.vectors[r.MOTION]
    for m in frame.members:
        for i in range(m.inner + m.flows):
            m.free[i] = energy.along(m, r.OUTER + i, m.push)
        condensing.forward(m)
        for k in range(m.outer):
            force = energy.along(m, k, m.push)
            for i in range(m.inner + m.flows):
                force -= m.coupling[i, k] * m.free[i]
            for j in range(m.ends):
                motion[m.freedom[j]] += m.compatibility[k, j] * force
    skyline.solve(state.matrices[r.FACTOR], frame.first, frame.rows, motion)
    for m in frame.members:
        for i in range(r.SIZE):
            m.own_motion[i] = m.motion[i] = 0.0
        for k in range(m.outer):
            amount = 0.0
            for j in range(m.ends):
                amount += m.compatibility[k, j] * motion[m.freedom[j]]
            energy.move(m, k, amount, m.motion)
            for i in range(m.inner + m.flows):
                m.free[i] -= m.coupling[i, k] * amount
        condensing.backward(m, m.inner + m.flows)
        for i in range(m.inner + m.flows):
            energy.move(m, r.OUTER + i, m.free[i], m.own_motion)
            energy.move(m, r.OUTER + i, m.free[i], m.motion)
        for k in range(m.flows):
            m.flow_motion[k] = m.free[m.inner + k]
