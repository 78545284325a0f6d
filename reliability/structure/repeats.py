"""Which facets would only repeat a failure that has happened, and so are no step of a sequence.

A *whole* is a beam as it would be without its cuts: the nodes on a straight line at which nothing
is joined, held, loaded or changed. Places are shares of a whole, so that cuts count for nothing.
A point load parts a span as a node would, and places are then shares of the stretches between.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from reliability.arrays import Bools, Floats, Ints
from reliability.fields import factors
from reliability.structure.axes import local_axes, support_axes
from reliability.structure.basis import SHORT
from reliability.structure.elements import SAME_HINGE, Elements
from reliability.structure.model import Member
from reliability.structure.packed import Rows, packed
from reliability.structure.statics import AXES, Statics

_STRAIGHT = 1e-6
"""A cut has a smaller kink, in radians, at which an axial force adds no moment to speak of."""

_PARALLEL = 1e-3
"""Axes of bending within this angle are one, so that a hinge about either frees the joint."""

_AXIS_OF = {"plastic_modulus": 0, "plastic_modulus_weak": 1}


class _End(NamedTuple):
    """The start (0) or the end (1) of a member, which bends about its strong (0) or weak axis."""

    member: int
    axis: int
    place: int


class Repeats:
    """`idle` facets lie at a cut of a whole that is alike throughout, and whose ends fail first."""

    def __init__(self, statics: Statics, elements: Elements) -> None:
        members = statics.structure.members
        number = {member.name: k for k, member in enumerate(members)}
        capacities = [elements.capacities[c] for c in elements.capacity]
        self._following = dict(_continued(statics))
        cuts = {end for end, (other, _) in self._following.items() if _is_cut(statics, end, other)}
        pairs = np.array([(e.member, self._following[e][0].member) for e in cuts], int)
        graph = sparse.coo_array(
            (np.ones(len(pairs)), pairs.reshape(-1, 2).T), shape=(len(members),) * 2
        )
        self._whole = connected_components(graph, directed=False)[1]
        lengths = np.array([statics.structure.length(member) for member in members])
        spans = np.bincount(self._whole, lengths)
        self._share = (
            lengths / np.where(spans < SHORT * spans.mean(), spans.mean(), spans)[self._whole]
        )

        self._member = np.array([number[c.member.name] for c in capacities], dtype=int)
        self._axis = np.array([_AXIS_OF.get(c.property or "", -1) for c in capacities])
        self._along = np.array([station.along for station in elements.stations])
        self._place = np.where(np.isnan(elements.place), np.nan, self._along)
        self._stretches = np.array([len(statics.span(member).points) + 1 for member in members])
        self._uneven = np.array([not statics.span(m).is_uniform for m in members])[self._member]
        self._words = np.unique(elements.words, return_inverse=True)[1]
        self._sign = np.array([1 if word == "positive" else -1 for word in elements.words])
        spanning = (elements.place > 0) & (elements.place < 1)
        ends = zip(self._member.tolist(), self._axis.tolist(), elements.place.tolist(), strict=True)
        self._inside = spanning | np.array([end in cuts for end in ends], dtype=bool)

        of_whole = defaultdict(list)
        for facet, c in enumerate(capacities):
            of_whole[self._whole[self._member[facet]], c.property].append(facet)
        self._element, self.idle = elements.element.copy(), np.zeros(len(capacities), dtype=bool)
        for facets in map(np.array, of_whole.values()):
            if self._axis[facets[0]] < 0:
                self._element[facets] = self._element[facets[0]]
            elif self._uneven[facets[0]]:
                continue
            elif len(inside := facets[self._inside[facets]]) and _alike(statics, elements, facets):
                self._element[inside] = self._element[inside[0]]
                self.idle[inside] = not spanning[facets].any()
        self._known: dict[int, Ints] = {}

    def of(self, facet: int) -> Ints:
        """The facets of its element, and those of the same hinge.

        Under a load that is not uniform, the element may fail again elsewhere in the other sense.
        """
        if facet not in self._known:
            same = self._element == self._element[facet]
            if self._uneven[facet]:
                same &= (self._words == self._words[facet]) | (self._along == self._along[facet])
            if self._axis[facet] >= 0:
                same |= self._same_hinge(facet)
            self._known[facet] = np.flatnonzero(same)
        return self._known[facet]

    @cached_property
    def table(self) -> Rows:
        """The same as a row for each facet."""
        rows = [self.of(facet) for facet in range(len(self.idle))]
        columns, starts = np.concatenate(rows), np.cumsum([0, *map(len, rows)])
        return packed(sparse.csr_array((np.ones(len(columns)), columns, starts)))

    def _same_hinge(self, facet: int) -> Bools:
        """Ends at one node are left to the mechanics, and ends a sliver apart are the same."""
        distance, inside = self._distances(facet), self._inside
        within = self._whole[self._member] == self._whole[self._member[facet]]
        within &= ~self._uneven | (self._element == self._element[facet])
        reach = SAME_HINGE * np.where(within & inside & inside[facet], 2, 1)
        close = (distance > 0) & (distance < SHORT)
        return np.where(inside | inside[facet], distance <= reach, close)

    def _distances(self, facet: int) -> Floats:
        """To the facets of the same sign, along the beams that hand the moment on."""
        distance = np.full(len(self._member), np.inf)
        first, axis, place = int(self._member[facet]), int(self._axis[facet]), self._place[facet]
        for way in (0, 1):
            end, entry, sign, gone = _End(first, axis, way), place, self._sign[facet], 0.0
            while gone <= 2 * SAME_HINGE:
                own = (self._member == end.member) & (self._axis == end.axis) & (self._sign == sign)
                there = gone + np.abs(self._place[own] - entry) * self._share[end.member]
                distance[own] = np.minimum(distance[own], there)
                gone += (
                    abs(end.place * self._stretches[end.member] - entry) * self._share[end.member]
                )
                if end not in self._following or self._following[end][0].member == first:
                    break
                entered, flip = self._following[end]
                end = entered._replace(place=1 - entered.place)
                entry = entered.place * self._stretches[entered.member]
                sign *= flip
        return distance


def _continued(statics: Statics) -> Iterator[tuple[_End, tuple[_End, int]]]:
    """Each end whose moment goes on in one other end alone, with that and the change of sign."""
    structure = statics.structure
    meeting = defaultdict(list)
    for k, member in enumerate(structure.members):
        for place, (end, node) in enumerate((("start", member.start), ("end", member.end))):
            axes = [
                a for a, name in enumerate(AXES) if (member.name, f"{name}-{end}") in statics.forces
            ]
            if axes:
                _, y, z = local_axes(structure, member)
                meeting[node].append({_End(k, axis, place): (z, -y)[axis] for axis in axes})
    for node, beams in meeting.items():
        if len(beams) != 2 or node in statics.turned:
            continue
        turns = [f"r{way}" in structure.restraints.get(node, ()) for way in "xyz"]
        held = support_axes(structure, node)[turns]
        for one, about in beams[0].items():
            for other, turn in beams[1].items():
                if np.linalg.norm([*np.cross(about, turn), *held @ about]) < _PARALLEL:
                    flip = int(np.sign(about @ turn)) * (-1 if one.place == other.place else 1)
                    yield from ((one, (other, flip)), (other, (one, flip)))


def _is_cut(statics: Statics, end: _End, other: _End) -> bool:
    """Whether two ends meet in line at a bare node. A sliver may differ in section and load."""
    structure = statics.structure
    pair = [structure.members[e.member] for e in (end, other)]
    node = (pair[0].start, pair[0].end)[end.place]
    axes = [local_axes(structure, member) for member in pair]
    kink = axes[0][0] + (1 if end.place == other.place else -1) * axes[1][0]
    if end.axis != other.axis or node not in statics.bare or np.linalg.norm(kink) > _STRAIGHT:
        return False
    if not all(statics.span(member).is_uniform for member in pair):
        return False
    w = [a.T @ _intensity(statics, m) for a, m in zip(axes, pair, strict=True)]
    loaded_alike = (np.abs(w[0] - w[1]) <= _STRAIGHT * np.abs(w[0]).max(axis=0)).all()
    short = min(map(structure.length, pair)) < SHORT * statics.scale
    return short or (pair[0].group == pair[1].group and bool(loaded_alike))


def _intensity(statics: Statics, member: Member) -> Floats:
    """The uniform load per length of each pattern, in local axes."""
    span, length = statics.span(member), statics.structure.length(member)
    w, c = np.zeros((3, len(statics.patterns))), span.diagrams.coefficients[:, 0]
    w[:, span.patterns] = np.vstack([-c[1, :1] / length, 2 * c[2, 1:3] / length**2])
    return w


def _alike(statics: Statics, elements: Elements, facets: Ints) -> bool:
    """Whether the members of these facets have the same capacities in every sample."""
    kinds: Mapping[str, set[object]] = defaultdict(set)
    for whole in (elements.capacities[c] for c in set(elements.capacity[facets].tolist())):
        for c in whole.parts or (whole,):
            names = (name for quantity in c.quantities() for name in factors(quantity))
            draws = [(name, c.member) for name in names if name in statics.per_member]
            kinds[c.member.name].add((c.group, c.property, c.buckling, *draws))
    return len(set(map(frozenset, kinds.values()))) == 1
