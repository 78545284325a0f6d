"""The state of one member whose ends are given: its bow, and the flow of its hinges.

It is the least energy with flows that are not negative, by Newton's method on an active set.
"""

from typing import Any

import numpy as np

from reliability.arrays import Floats
from reliability.structure import lanes
from reliability.structure.compiled import compiled, small
from reliability.structure.lanes import get, put
from reliability.structure.nonlinear import condensing, energy
from reliability.structure.nonlinear import records as r
from reliability.structure.nonlinear.shapes import KINK, SHAPES

OVERLOAD = 1e-6
"""A facet is exceeded when it is passed by this share of the capacity."""

_BALANCED = 1e-7**2
"""The inner forces balance when a step would gain this share of the energy."""

_LARGEST_TURN = 0.5
"""Past this many radians the theory of moderate rotations says nothing, and there is no state."""

_ITERATIONS = 60


@small
def shares(m: Any, site: int, force: Floats) -> tuple[float, float, float]:
    """A site's strong moment or torque and its weak moment over their capacities, and its N."""
    kink, blend, at = r.AXIS + KINK + m.station[site], m.blend[site], r.OFFSET + 3 * site
    first, second = m.load[at] * force[r.SPREAD], m.load[at + 1] * force[r.SPREAD]
    strong = -m.weight[site, 0] * (energy.between(force, kink, blend) + first) * m.inverse[r.STRONG]
    weak = -m.weight[site, 1] * (energy.between(force, kink + SHAPES, blend) + second)
    torque = m.weight[site, 2] * (force[r.TWIST] - first) * m.inverse[r.TORSION]
    return (
        strong + torque,
        weak * m.inverse[r.WEAK],
        force[r.STRETCH] - m.load[at + 2] * force[r.SPREAD],
    )


@small
def usage(m: Any, site: int, code: int, forces: tuple[float, float, float]) -> float:
    """The left side of a facet's condition, from the site's `shares`."""
    strong, weak, axial = forces
    axial *= -m.inverse[r.COMPRESSION] if code & r.COMPRESSED else m.inverse[r.TENSION]
    total = (-strong if code & r.NEGATIVE else strong) + (-weak if code & r.NEGATIVE_WEAK else weak)
    return total + m.slope[site, 1 if code & r.BRANCH else 0] * axial


@small
def sense(m: Any, site: int, code: int) -> int:
    """1 if a facet limits a negative moment or, where there is no moment, compression; else 0."""
    return 1 if code & m.mask[site] & -m.mask[site] else 0


@small
def limit(m: Any, site: int, code: int) -> float:
    """The right side of a facet's condition."""
    if m.broken[site]:
        return m.limit[site, 0] * m.residual[site, sense(m, site, code)]
    return m.limit[site, 1 if code & r.BRANCH else 0]


@small
def worst(m: Any, site: int, forces: tuple[float, float, float]) -> tuple[float, int]:
    """By how much a site's most used facet is exceeded, and its code."""
    code = (forces[0] < 0) * r.NEGATIVE + (forces[1] < 0) * r.NEGATIVE_WEAK
    code = (code + (forces[2] < 0) * r.COMPRESSED) & m.mask[site]
    excess = usage(m, site, code, forces) - limit(m, site, code)
    if m.mask[site] & r.BRANCH:
        other = usage(m, site, code + r.BRANCH, forces) - limit(m, site, code + r.BRANCH)
        if other > excess:
            return other, code + r.BRANCH
    return excess, code


@compiled
def most_exceeded(m: Any, role: int) -> tuple[int, int]:
    """The site of this role that is most exceeded, and the code; -1 if none is."""
    most, found = OVERLOAD, (-1, 0)
    for site in range(m.sites):
        if role in (m.role[site, 0], m.role[site, 1]):
            excess, code = worst(m, site, shares(m, site, m.force))
            if excess > most and m.role[site, sense(m, site, code)] == role:
                most, found = excess, (site, code)
    return found


@compiled
def set_flow(m: Any, k: int, site: int, code: int) -> None:
    """Make flow k that on a facet. By normality, its direction is the gradient of `usage`."""
    n, j, sign = r.OUTER + m.inner + k, m.station[site], -1.0 if code & r.NEGATIVE else 1.0
    axial = m.slope[site, 1 if code & r.BRANCH else 0]
    axial *= -m.inverse[r.COMPRESSION] if code & r.COMPRESSED else m.inverse[r.TENSION]
    m.flow[k, 0], m.flow[k, 1] = site, code
    m.slot[n, 0] = m.slot[n, 1] = KINK + j
    m.part[n, 0] = sign * m.weight[site, 0] / m.value[r.STRONG]
    m.part[n, 1] = (-1.0 if code & r.NEGATIVE_WEAK else 1.0) * m.weight[site, 1] / m.value[r.WEAK]
    m.part[n, 2 + r.STRETCH], m.mix[n] = -axial, m.blend[site]
    m.part[n, 2 + r.TWIST] = -sign * m.weight[site, 2] / m.value[r.TORSION]
    m.part[n, 2 + r.SPREAD] = 0.0
    for i, share in enumerate(on_offsets(m, k)):
        m.part[n, 2 + r.SPREAD] += share * m.load[r.OFFSET + 3 * site + i]
    condensing.relate(m, n)


@small
def on_offsets(m: Any, k: int) -> tuple[float, float, float]:
    """The work of a unit of each of its site's offsets on flow k."""
    n = r.OUTER + m.inner + k
    return m.part[n, 0] - m.part[n, 2 + r.TWIST], m.part[n, 1], -m.part[n, 2 + r.STRETCH]


@compiled
def restart(m: Any, step: float) -> None:
    """Go back to the last accepted state, and on from it by a step along the `motion`."""
    for i in range(r.SIZE):
        m.own[i] = m.kept[i] + step * m.own_motion[i]
    m.flows = 0
    for k in range(m.kept_flows):
        amount = step * m.flow_motion[k]
        set_flow(m, m.flows, m.kept_flow[k, 0], m.kept_flow[k, 1])
        if amount < 0:
            energy.move(m, r.OUTER + m.inner + m.flows, -amount, m.own)
        else:
            m.amount[m.flows] = amount
            m.flows += 1


@compiled
def settle(m: Any, u: Floats, factor: float, deformed: float) -> bool:
    """Find the forces and the tangent for the displacements u. False if no state is stable."""
    for i in range(r.AXIS + m.axes * SHAPES):
        m.deformation[i] = m.own[i] + factor * m.load[r.FORCED + i]
    put(m.scratch, 1, 0.0)
    put(m.scratch, 0, 0.0)
    for j in range(m.ends):
        m.scratch[j] = u[m.freedom[j]]
    for k in range(m.outer):
        parts = get(m.compatibility, 2 * k) * get(m.scratch, 0)
        amount = lanes.total(parts + get(m.compatibility, 2 * k + 1) * get(m.scratch, 1))
        energy.move(m, k, amount, m.deformation)
    age = 2
    for _ in range(_ITERATIONS):
        energy.set_forces(m, factor, deformed)
        if age >= 2:
            soft, age = condensing.factorise(m, factor, deformed), 0
            if soft >= 0:
                if soft < m.inner or not _slide(m, soft):
                    return False
                age = 2
                continue
        for i in range(m.inner + m.flows):
            m.free[i] = _drive(m, i)
        if m.inner + m.flows and condensing.forward(m) > _BALANCED * _energy(m):
            condensing.backward(m, m.inner + m.flows)
            age += 2 if _advance(m, m.inner + m.flows, 1.0) else 1
            continue
        site, code = most_exceeded(m, r.YIELDS)
        if site < 0:
            return not (deformed and _has_turned(m))
        if m.flows == r.FLOWS - 1:
            return False
        set_flow(m, m.flows, site, code)
        m.amount[m.flows], age = 0.0, 2
        m.flows += 1
    return False


@compiled
def _energy(m: Any) -> float:
    """The size of the energy, whatever cancels in it."""
    d = m.deformation
    total = m.value[r.EA] * d[r.STRETCH] ** 2 + m.value[r.GJ] * d[r.TWIST] ** 2
    for axis in range(m.axes):
        squares = 0.0
        for i in range(SHAPES):
            squares += d[np.uint64(r.AXIS + axis * SHAPES + i)] ** 2
        total += m.value[r.EI + axis] * squares
    return total


@small
def _drive(m: Any, i: int) -> float:
    """The force that is out of balance in free direction i."""
    k = i - m.inner
    held = limit(m, m.flow[k, 0], m.flow[k, 1]) if k >= 0 else 0.0
    return -energy.along(m, r.OUTER + i, m.force) - held


@compiled
def _slide(m: Any, soft: int) -> bool:
    """Move along the mechanism that a flow completes until a hinge closes. False if none does."""
    for k in range(soft):
        m.free[k] = -m.factor[soft, k]
    condensing.backward(m, soft)
    m.free[soft], work = 1.0, 0.0
    for k in range(soft + 1):
        work += m.free[k] * _drive(m, k)
    return _advance(m, soft + 1, 1e300 if work > 0 else -1e300)


@compiled
def _advance(m: Any, count: int, length: float) -> bool:
    """Step along `free`, or only until a flow has gone back to zero: then drop it, and say so."""
    closing = -1
    for k in range(count - m.inner):
        rate = m.free[m.inner + k]
        if m.amount[k] + length * rate < 0 and (abs(length) <= 1 or abs(rate) > 1e-7):
            length, closing = -m.amount[k] / rate, k
    if abs(length) >= 1e300:
        return False
    for i in range(count):
        energy.move(m, r.OUTER + i, length * m.free[i], m.own)
        energy.move(m, r.OUTER + i, length * m.free[i], m.deformation)
        if i >= m.inner:
            m.amount[i - m.inner] += length * m.free[i]
    if closing < 0:
        return False
    m.flows -= 1
    for k in range(closing, m.flows):
        set_flow(m, k, m.flow[k + 1, 0], m.flow[k + 1, 1])
        m.amount[k] = m.amount[k + 1]
    return True


@compiled
def _has_turned(m: Any) -> bool:
    turned = False
    for i in range(r.AXIS, r.AXIS + m.axes * SHAPES):
        turned |= abs(m.deformation[np.uint64(i)]) >= _LARGEST_TURN
    return turned
