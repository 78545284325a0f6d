"""Limits on deflections as margins."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy import sparse

from reliability.arrays import Floats, Ints
from reliability.margins.rows import Margins
from reliability.margins.system import System
from reliability.probability.turns import is_turn_of
from reliability.structure.deflection_limits import DeflectionLimit
from reliability.structure.gauges import Gauges, node_gauges, span_gauges
from reliability.structure.sections import section_power, section_property

Where: TypeAlias = Callable[[Margins], Floats]
"""From margins to the sample y at which each one has to hold."""

_PLACES = np.linspace(0, 1, 121)
"""The largest deflection of a span is sought at these places, which miss it by under 0.05%."""

_INERTIAS = ("inertia", "inertia_weak")


def gauges_of(system: System, limit: DeflectionLimit, where: Where) -> Gauges:
    """What a limit measures. In a span that is the largest deflection to each side, `where` the
    limit has to hold.
    """
    statics, structure = system.statics, system.statics.structure
    cases = [
        k
        for k, name in enumerate(structure.cases)
        if not limit.case or any(is_turn_of(name, case) for case in limit.case)
    ]
    if not limit.members:
        return node_gauges(statics, limit, tuple(cases))
    number = {member.name: k for k, member in enumerate(structure.members)}
    members, relative = np.array([number[name] for name in limit.members]), bool(limit.span_ratio)
    axes = np.eye(2)[: structure.dimension - 1]
    m, x, axis = (a.ravel() for a in np.indices((len(members), len(_PLACES), len(axes))))
    tried = span_gauges(statics, relative, members[m], _PLACES[x], axes[axis], 0 * m)
    shapes = deflections(system, tried).reshape(len(members), len(_PLACES), len(axes), -1)

    sides = np.vstack([axes, -axes])
    case, side, m = (a.ravel() for a in np.indices((len(cases), len(sides), len(members))))
    case, places, ways = np.array(cases)[case], np.full(len(m), 0.5), sides[side]
    for _ in range(1 if limit.beta is None else 3):
        gauges = span_gauges(statics, relative, members[m], places, ways, case)
        y = where(deflection_margins(system, gauges, limit.most))
        loads, places, ways = y[:, system.terms.loads] * system.acting[case], 0 * places, 0 * ways
        for row in range(len(m)):
            shape = shapes[m[row]] @ loads[row] @ axes
            sizes = np.linalg.norm(shape, axis=1) * (shape @ sides[side[row]] > 0)
            most = int(sizes.argmax())
            places[row] = _PLACES[most] if sizes[most] else 0.5
            ways[row] = shape[most] / sizes[most] if sizes[most] else sides[side[row]]
    return span_gauges(statics, relative, members[m], places, ways, case)


def deflections(system: System, gauges: Gauges) -> Floats:
    """What each gauge (rows) reads under each pattern."""
    statics, elastic = system.statics, system.elastic
    moved = gauges.nodes @ statics.motion @ elastic.displacements
    moved += (gauges.nodes @ statics.settled).toarray()
    state = np.vstack([elastic.forces, np.eye(len(statics.patterns))])
    return moved + sum(rows @ state for rows in _bending(system, gauges))


def deflection_margins(system: System, gauges: Gauges, most: float) -> Margins:
    """`most` less what each gauge reads.

    With a random E, the deflection is that of its mean, and the limit is multiplied by E over
    that mean. Of several draws, the one that scatters most stands for all.
    """
    elastic, statics, count = system.elastic, system.statics, len(gauges.cases)
    matrix = np.zeros((count, system.terms.count))
    matrix[:, system.terms.loads] = -deflections(system, gauges) * system.acting[gauges.cases]
    modulus = _modulus(system)
    matrix[:, modulus] = most / system.terms.nominal[modulus]

    def stiffening(margins: Ints, y: Floats, samples: Ints) -> Floats:
        """δu = -vᵀ δK u, with v the displacements under the gauge's own weights as loads.

        A span bends less as it stiffens, and more by the moments that it draws.
        """
        loads = y[samples, system.terms.loads] * system.acting[gauges.cases[margins]]
        state, forces = np.vstack([elastic.forces @ loads.T, loads.T]), len(statics.forces)
        weights = (gauges.nodes[margins] @ statics.motion).toarray().T
        adjoint = statics.equilibrium.T @ elastic.solve(weights)
        own, groups = np.zeros((len(margins), len(system.groups))), _groups(system, gauges)[margins]
        for rows, inertia in zip(_bending(system, gauges), _INERTIAS, strict=False):
            adjoint -= elastic.locked_strain(rows[margins][:, :forces].toarray().T)
            powers = np.array([section_power(system.groups[g], inertia) for g in groups])
            own[np.arange(len(margins)), groups] += powers * rows[margins].multiply(state.T).sum(1)
        straining = state[:forces] - statics.fixed_end @ loads.T
        return own + (elastic.stiffening @ (adjoint * straining)).T

    own = np.full(count, system.terms.count - 1)
    return Margins(system, sparse.csr_array(matrix), np.arange(count)[:, None], own, stiffening)


def rigidities(system: System, gauges: Gauges) -> Floats:
    """E I of the member of each gauge in a span, about each axis."""
    groups, which = np.unique(_groups(system, gauges), return_inverse=True)
    own = [system.groups[g] for g in groups]
    moduli = np.array([system.statics.mean(group.material.E) for group in own])
    inertias = np.array([[section_property(group, name) for name in _INERTIAS] for group in own])
    return (moduli[:, None] * inertias)[which]


def _groups(system: System, gauges: Gauges) -> Ints:
    number = {group.name: g for g, group in enumerate(system.groups)}
    return np.array([number[m.group] for m in system.statics.structure.members])[gauges.members]


def _bending(system: System, gauges: Gauges) -> list[sparse.csr_array]:
    """For each axis, rows on the natural forces and the amplitudes; none for gauges on nodes."""
    if not gauges.across.any():
        return []
    return [
        sparse.csr_array(sparse.diags_array(1 / own) @ gauges.bending(system.statics, axis))
        for axis, own in enumerate(rigidities(system, gauges).T)
    ]


def _modulus(system: System) -> int:
    """The term of the modulus that scatters most; the constant term if none is random."""
    vector, moduli = system.vector, {group.material.E for group in system.groups}
    scatter = {system.terms.count - 1: 0.0}
    for k, c in enumerate(system.elements.capacities):
        if c.property is None and isinstance(c.strength, str) and c.strength in moduli:
            draw = system.assembly.draw_of[c.strength, c.member.name]
            scatter[k] = vector.std[draw] / vector.mean[draw]
    return max(scatter, key=scatter.__getitem__)
