"""Failure elements as linear facets on the natural forces.

A *line* is a force at one section: s = a·q + d·ℓ, where d·ℓ is what a span load adds. A *facet*
limits a line in one direction, sign · s ≤ factor · capacity. An *element* is a set of facets that
the user knows by one name. Bars, hinges, space frames and interaction all take this form.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from reliability.arrays import Bools, Floats, Ints
from reliability.structure.capacities import Capacity, interaction_capacity, member_capacities
from reliability.structure.model import ENDS, Axial, Group, Member
from reliability.structure.resistances import Resistances
from reliability.structure.spans import FORCES, Station, extreme_stations, hinge_stations
from reliability.structure.statics import AXES, Statics

SAME_HINGE = 0.25
"""Within this share of the span, a span hinge and an end hinge of one sign are the same hinge."""

INTERACTION = {"linear": [(1.0, 1.0)], "bilinear": [(0.5, 1.0), (9 / 8, 9 / 8)]}
"""Pairs (c, f) of the conditions m + c n ≤ f, with m and n shares of the full capacities."""


@dataclass(frozen=True, eq=False)
class Elements:
    """All facets of a structure, as arrays with an entry for each.

    `parts` holds three matrices, each with a row [a, d] for each line. The first is the line
    itself. With interaction, the other two are its weak-axis moment and its axial force, which
    `lines` weighs by the strong-axis capacity over their own. For each line, `weighed_by` has the
    places of those three capacities in `weighing`.
    """

    ids: tuple[str, ...]
    capacities: tuple[Capacity, ...]
    parts: tuple[sparse.csr_array, sparse.csr_array, sparse.csr_array]
    line_groups: Ints
    line: Ints
    sign: Floats
    capacity: Ints
    factor: Floats
    residual: Floats
    element: Ints
    words: tuple[str, ...]
    stations: tuple[Station, ...]
    weighing: tuple[Capacity, ...]
    weighed_by: Ints

    @property
    def interacts(self) -> bool:
        """Whether any facet turns as the sections change."""
        return bool(self.parts[2].nnz)

    @property
    def ductile(self) -> bool:
        """Whether every failed element keeps its whole capacity."""
        return bool((self.residual == 1).all())

    @cached_property
    def place(self) -> Floats:
        """The share of its member's length at which each facet's hinge is; NaN if it has none."""
        return np.array([np.nan if s.name in FORCES else s.place for s in self.stations])

    @cached_property
    def slack(self) -> Bools:
        """The lines that carry nothing in the sense for which they have no facet."""
        one_sided = np.bincount(self.line) == 1
        one_sided[self.line[~np.isnan(self.place)]] = False
        return one_sided

    @cached_property
    def sense(self) -> Ints:
        """A number that the facets of one element and direction share."""
        return 4 * self.element + np.unique(self.words, return_inverse=True)[1]

    @cached_property
    def group(self) -> Ints:
        """The group of each facet."""
        return self.line_groups[self.line]

    @cached_property
    def joints(self) -> tuple[Ints, Ints]:
        """The capacities that have parts, and three parts of each as a column, some repeated."""
        at = {capacity: k for k, capacity in enumerate(self.capacities)}
        joints = {k: c.parts for k, c in enumerate(self.capacities) if c.parts}
        parts = [[at[part] for part in (*own, own[0])[:3]] for own in joints.values()]
        return np.array(list(joints), dtype=int), np.array(parts, dtype=int).reshape(-1, 3).T

    def lines(
        self, groups: Sequence[Group], statics: Statics
    ) -> tuple[sparse.csr_array, list[tuple[Ints, sparse.csr_array]]]:
        """The rows [a, d] for these sections, and how they turn.

        A turn is a group for each line, with the rows' derivative by the log of its area. There
        is none without interaction, and more than one only where a run has several groups.
        """
        own, weak, axial = self.parts
        if not self.interacts:
            return own, []
        resistances = Resistances(statics, groups, self.weighing)
        (sizes, powers), (strong, *others) = resistances.nominal, self.weighed_by

        def weighed(weights: Iterable[Floats]) -> sparse.csr_array:
            first, second = (sparse.diags_array(weight) for weight in weights)
            return sparse.csr_array(first @ weak + second @ axial)

        ratios = [sizes[strong] / sizes[other] for other in others]
        turns = [
            (owners[strong], weighed(ratios * (power[strong] - power[others])))
            for owners, power in zip(resistances.groups, powers, strict=True)
        ]
        return sparse.csr_array(own + weighed(ratios)), turns


_Row = dict[int, float]


class _Facet(NamedTuple):
    sign: float
    capacity: Capacity
    factor: float
    residual: float
    word: str


class _Line(NamedTuple):
    element: str
    station: Station
    parts: tuple[_Row, _Row, _Row]
    facets: tuple[_Facet, ...]
    weighing: tuple[Capacity, ...] = ()


def build_elements(statics: Statics) -> Elements:
    """List the lines and facets of every member."""
    structure = statics.structure
    group_at = {group.name: i for i, group in enumerate(structure.groups)}
    lines: list[_Line] = []
    line_groups = []
    for member in structure.members:
        own = list(_member_lines(statics, member, group_at[member.group]))
        lines += own
        line_groups += [group_at[member.group]] * len(own)
    facets = [(k, line, facet) for k, line in enumerate(lines) for facet in line.facets]
    ids = {name: i for i, name in enumerate(dict.fromkeys(line.element for line in lines))}
    limits = list({id(facet.capacity): facet.capacity for *_, facet in facets}.values())
    distinct = list(limits)  # a capacity is slow to hash, and a member has many facets for each
    limits += [part for capacity in limits for part in capacity.parts]
    capacities = {c: i for i, c in enumerate(dict.fromkeys([*limits, *_moduli(statics)]))}
    place = {id(capacity): capacities[capacity] for capacity in distinct}
    weighing, weighed_by = _weighing(lines)
    width = len(statics.forces) + len(statics.patterns)
    first, second, third = (_matrix([line.parts[k] for line in lines], width) for k in range(3))
    return Elements(
        ids=tuple(ids),
        capacities=tuple(capacities),
        parts=(first, second, third),
        line_groups=np.array(line_groups),
        line=np.array([k for k, *_ in facets]),
        sign=np.array([f.sign for *_, f in facets]),
        capacity=np.array([place[id(f.capacity)] for *_, f in facets]),
        factor=np.array([f.factor for *_, f in facets], dtype=float),
        residual=np.array([f.residual for *_, f in facets], dtype=float),
        element=np.array([ids[line.element] for _, line, _ in facets]),
        words=tuple(f.word for *_, f in facets),
        stations=tuple(line.station for _, line, _ in facets),
        weighing=weighing,
        weighed_by=weighed_by,
    )


def _moduli(statics: Statics) -> Iterable[Capacity]:
    """A term for each variable that is a modulus, which limits on deflections need."""
    groups = {group.name: (g, group.material.E) for g, group in enumerate(statics.structure.groups)}
    return {
        modulus: Capacity(member, g, None, modulus)
        for member in statics.structure.members
        for g, modulus in [groups[member.group]]
        if isinstance(modulus, str)
    }.values()


def _weighing(lines: Sequence[_Line]) -> tuple[tuple[Capacity, ...], Ints]:
    """The distinct capacities that weigh the lines' parts, and the three of each line."""
    distinct: dict[object, tuple[int, Capacity]] = {}
    places: dict[int, list[int]] = {}
    for line in lines:
        if id(line.weighing) not in places:
            keys = (((c.group, c.property, c.buckling, c.others), c) for c in line.weighing)
            own = [distinct.setdefault(key, (len(distinct), c))[0] for key, c in keys]
            places[id(line.weighing)] = own or [0, 0, 0]
    weighed_by = np.array([places[id(line.weighing)] for line in lines]).reshape(-1, 3).T
    return tuple(capacity for _, capacity in distinct.values()), weighed_by


def section_force(statics: Statics, member: Member, kind: str, station: Station) -> _Row:
    """The row [a, d] of one of the `FORCES` at a station."""
    natural = {kind: 1.0}
    if kind in AXES:
        natural = {f"{kind}-start": 1 - station.place, f"{kind}-end": station.place}
    row = {
        statics.forces[member.name, name]: share
        for name, share in natural.items()
        if share and (member.name, name) in statics.forces
    }
    if span := statics.span_loads.get(member.name):
        own = span.at(station)[FORCES.index(kind)] / (1.0 if kind == "axial" else statics.scale)
        columns = (len(statics.forces) + span.patterns).tolist()
        row |= {k: value for k, value in zip(columns, own.tolist(), strict=True) if value}
    return row


def _matrix(rows: Sequence[_Row], width: int) -> sparse.csr_array:
    return sparse.csr_array(
        (
            np.array([value for row in rows for value in row.values()], dtype=float),
            np.array([column for row in rows for column in row], dtype=int),
            np.cumsum([0, *map(len, rows)]),
        ),
        shape=(len(rows), width),
    )


def _interacts(group: Group) -> bool:
    return group.kind == "beam" and group.material.interaction != "none"


def _member_lines(statics: Statics, member: Member, g: int) -> Iterator[_Line]:
    group = statics.structure.groups[g]
    bending, capacities = group.material.bending, member_capacities(statics, member, g)
    if axial := group.material.axial:
        yield from _extreme_lines(statics, member, "axial", _axial_facets(axial, capacities))
    if group.kind == "bar":
        return
    assert bending is not None

    def either_way(name: str, factor: float = 1.0) -> tuple[_Facet, ...]:
        capacity = capacities[name]
        ways = ((1.0, "positive"), (-1.0, "negative"))
        return tuple(_Facet(s, capacity, factor, bending.residual, word) for s, word in ways)

    axes = AXES[: statics.structure.dimension - 1]
    if _interacts(group):
        yield from _interaction_lines(statics, capacities, axes)
    else:
        for axis in axes:
            for station in _stations(statics, member, [axis]):
                element = f"{member.name}:{station.name}{'-weak' if axis == 'weak' else ''}"
                row = section_force(statics, member, axis, station)
                yield _Line(element, station, (row, {}, {}), either_way(axis))
    if "torsion" in capacities:
        yield from _extreme_lines(statics, member, "torsion", either_way("torsion", 3**-0.5))


def _axial_facets(axial: Axial, capacities: dict[str, Capacity]) -> tuple[_Facet, ...]:
    crushed = axial.residual if axial.compression_residual is None else axial.compression_residual
    ways = (
        (1.0, 1.0, axial.residual, "tension"),
        (-1.0, axial.compression, crushed, "compression"),
    )
    return tuple(
        _Facet(sign, capacities[word], factor, residual, word)
        for sign, factor, residual, word in ways
        if word in capacities
    )


def _extreme_lines(
    statics: Statics, member: Member, kind: str, facets: tuple[_Facet, ...]
) -> Iterator[_Line]:
    for station in extreme_stations(statics.span(member), kind):
        row = section_force(statics, member, kind, station)
        yield _Line(f"{member.name}:{kind}", station, (row, {}, {}), facets)


def _stations(statics: Statics, member: Member, forces: Sequence[str]) -> Iterator[Station]:
    """Where hinges can form under these forces."""
    axes = [force for force in forces if force in AXES]
    for station in hinge_stations(
        statics.span(member), forces, statics.structure.theory.order == 2
    ):
        if station.name not in ENDS or not all(member.hinged(station.name, a) for a in axes):
            yield station


def _interaction_lines(
    statics: Statics, capacities: dict[str, Capacity], axes: Sequence[str]
) -> Iterator[_Line]:
    bent, strut = capacities["strong"], capacities["compression"]
    member, material = bent.member, statics.structure.groups[bent.group].material
    axial = material.axial
    assert axial is not None
    if axial.curve is None and statics.structure.theory.order == 1:
        strut = replace(strut, buckling=None)
    sides = {}
    for pull, along in ((1.0, capacities["tension"]), (-1 / axial.compression, strut)):
        capacity = interaction_capacity((*(capacities[axis] for axis in axes), along))
        sides[pull] = capacity, (bent, capacities[axes[-1]], along)
    ways = [
        ((strong, weak, pull * slope), (_Facet(1.0, capacity, factor, 1.0, word),), weighing)
        for strong, word in ((1.0, "positive"), (-1.0, "negative"))
        for weak in ((1.0, -1.0) if len(axes) == 2 else (0.0,))
        for pull, (capacity, weighing) in sides.items()
        for slope, factor in INTERACTION[material.interaction]
    ]
    each = [{weights[k] for weights, *_ in ways} for k in range(3)]
    for station in _stations(statics, member, (*axes, "axial")):
        name = f"{member.name}:{station.name}"
        first, second, third = (
            {w: {column: w * value for column, value in row.items() if w} for w in weights}
            for kind, weights in zip((*AXES, "axial"), each, strict=True)
            for row in [section_force(statics, member, kind, station) if any(weights) else {}]
        )
        for (strong, weak, axial_weight), facets, weighing in ways:
            parts = first[strong], second[weak], third[axial_weight]
            yield _Line(name, station, parts, facets, weighing)
