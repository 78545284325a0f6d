"""From a structure to the records of the compiled loops. Nothing here depends on the sections."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from reliability.arrays import LANES, Floats, Ints
from reliability.structure.axes import local_axes
from reliability.structure.capacities import Capacity
from reliability.structure.elements import Elements
from reliability.structure.model import Member
from reliability.structure.nonlinear import records as r
from reliability.structure.nonlinear import shapes
from reliability.structure.nonlinear.loading import load_matrix
from reliability.structure.nonlinear.sites import set_sites
from reliability.structure.nonlinear.terms import member_terms, sway_term
from reliability.structure.runs import straight_runs
from reliability.structure.slackness import SIDES
from reliability.structure.statics import AXES, Statics
from reliability.structure.stiffness import spring_stiffness

_Outer: TypeAlias = Sequence[tuple[Mapping[int, Floats], Ints]]
"""For each member: its outer directions from its twelve displacements, and the rows of those."""


@dataclass(frozen=True, eq=False)
class Layout:
    """A frame, and the way back from it to the model.

    `freedoms` is the frame's number for each of the statics' freedoms. `facets` has one that stands
    for each member, site and sense.
    """

    statics: Statics
    frame: r.Frame
    freedoms: Ints
    facets: Ints


def lay_out(statics: Statics, elements: Elements) -> Layout:
    """The elements' capacities must include the `path_terms`."""
    structure = statics.structure
    members = np.zeros(len(structure.members), r.MEMBER)
    group_at = {group.name: g for g, group in enumerate(structure.groups)}
    first_of = {member.group: member for member in reversed(structure.members)}
    term_at = {capacity: k for k, capacity in enumerate(elements.capacities)}
    freedoms = _banded(statics)
    node_at = {name: 6 * k for k, name in enumerate(structure.nodes)}
    outer = []
    for m, member in zip(members, structure.members, strict=True):
        g = group_at[member.group]
        ends = np.add.outer([node_at[member.start], node_at[member.end]], np.arange(6)).ravel()
        outer.append(
            (_set_directions(m, statics, member, structure.groups[g].kind == "beam"), ends)
        )
        _set_terms(m, statics, member, g, term_at, first_of[member.group])
        m["side"] = SIDES[structure.groups[g].acts_in]
    deforms = _deformations(outer, 6 * len(node_at))
    _set_freedoms(members, deforms @ statics.motion[:, np.argsort(freedoms)], outer)
    facets = set_sites(members, statics, elements)
    first, rows = _skyline(members, len(freedoms))
    springs = np.array([spring_stiffness(statics, *key) for key in statics.freedoms], dtype=float)
    places, patterns, values = sparse.find(
        load_matrix(statics, elements, members, facets, freedoms, deforms)
    )
    loads = (patterns.astype(int) + len(term_at), places.astype(int), values)
    parities = _set_bows(members, statics)
    sway, springs = term_at[sway_term(statics)], springs[np.argsort(freedoms)]
    frame = r.Frame(members, first, rows, *loads, sway, parities, springs, structure.slackens)
    return Layout(statics, frame, freedoms, facets)


def _banded(statics: Statics) -> Ints:
    """A new number for each freedom, which keeps the skyline low."""
    at = {node: k for k, node in enumerate(statics.structure.nodes)}
    ends = np.array([(at[m.start], at[m.end]) for m in statics.structure.members]).T
    graph = sparse.csr_array((np.ones(ends.shape[1]), ends), shape=(len(at),) * 2)
    place = np.argsort(reverse_cuthill_mckee(graph))
    nodes = np.array([at[node] for node, _ in statics.freedoms], dtype=int)
    return np.argsort(np.argsort(place[nodes], kind="stable"))


def _skyline(members: np.ndarray, count: int) -> tuple[Ints, Ints]:
    """The `first` and the `rows` of a frame."""
    band, lane = np.divmod(np.arange(count), LANES)
    first = np.arange(0, count, LANES)
    ends = np.minimum(first + LANES, count)
    for m in members:
        own = m["freedom"][: m["ends"]]
        np.minimum.at(first, own // LANES, own[:1])
    starts = LANES * np.append(0, np.cumsum(ends - first))
    return first[band], np.append(starts[band] - LANES * first[band] + lane, starts[-1] + LANES)


def _set_directions(m: Any, statics: Statics, member: Member, beam: bool) -> dict[int, Floats]:
    """The ways in which the member deforms by itself, and with its nodes. It gives the latter."""
    structure = statics.structure
    x, y, z = local_axes(structure, member)
    m["length"], m["axes"] = length, axes = structure.length(member), structure.dimension - 1
    none, turn = np.zeros(3), 1 / statics.scale
    outer = {r.STRETCH: np.concatenate([-x, none, x, none])}
    inner = []
    if (member.name, "torsion") in statics.forces:
        outer[r.TWIST] = np.concatenate([none, -x, none, x]) * turn
    for axis, (across, about) in enumerate([(y, z), (z, -y)][:axes]):
        at = r.AXIS + axis * shapes.SHAPES
        chord = outer[at] = np.concatenate([-across, none, across, none]) / length
        m["lean"][axis, :axes] = across[:axes] * x[axes]
        ends = {
            "start": (shapes.START, chord - np.concatenate([none, about, none, none]) * turn),
            "end": (shapes.END, np.concatenate([none, none, none, about]) * turn - chord),
        }
        for end, (shape, row) in ends.items() if beam else ():
            if member.hinged(end, AXES[axis]):
                inner.append(at + shape)
            else:
                outer[at + shape] = row
        inner += range(at + shapes.BUBBLE, at + shapes.KINK) if beam else ()
    m["outer"], m["inner"] = len(outer), len(inner)
    for k, slot in [*enumerate(outer), *enumerate(inner, r.OUTER)]:
        if slot < r.AXIS:
            m["part"][k, 2 + slot] = 1.0
        else:
            axis, shape = divmod(slot - r.AXIS, shapes.SHAPES)
            m["slot"][k, axis], m["part"][k, axis] = shape, 1.0
    return outer


def _deformations(outer: _Outer, count: int) -> sparse.csr_array:
    """Each entry of every member's deformation, from the six displacements of every node."""
    rows = [k * r.SIZE + slot for k, (own, _) in enumerate(outer) for slot in own]
    values = np.ravel([row for own, _ in outer for row in own.values()])
    columns = np.ravel([ends for own, ends in outer for _ in own])
    return sparse.csr_array((values, (np.repeat(rows, 12), columns)), (len(outer) * r.SIZE, count))


def _set_freedoms(members: np.ndarray, deforms: sparse.csr_array, outer: _Outer) -> None:
    """The freedoms that deform each member, in ascending order, and how they do."""
    deforms.eliminate_zeros()
    for k, (m, (slots, _)) in enumerate(zip(members, outer, strict=True)):
        starts = deforms.indptr[k * r.SIZE : (k + 1) * r.SIZE + 1]
        own = slice(starts[0], starts[-1])
        moving, columns = np.unique(deforms.indices[own], return_inverse=True)
        matrix = np.zeros((r.SIZE, len(moving)))
        matrix[np.repeat(np.arange(r.SIZE), np.diff(starts)), columns] = deforms.data[own]
        m["ends"], m["freedom"][: len(moving)] = len(moving), moving
        m["compatibility"][: len(slots), : len(moving)] = matrix[list(slots)]


def _set_terms(
    m: Any, statics: Statics, member: Member, g: int, term_at: Mapping[Capacity, int], first: Member
) -> None:
    """Where each quantity is in y. What a member lacks is infinite if a strength, else zero."""
    material, scale = statics.structure.groups[g].material, statics.scale
    flexural = scale / m["length"]
    units = {
        "strong": scale,
        "weak": scale,
        "compression": material.axial.compression if material.axial else 1.0,
        "torsion": scale / 3**0.5,
        "EI": flexural,
        "EI-weak": flexural,
        "EA": 1 / m["length"],
        "GJ": flexural if material.G else flexural / 2.6,
    }
    m["term"], m["unit"][: r.EI] = -1, np.inf
    for name, term in member_terms(statics, member, g).items():
        k = r.TERMS.index(name)
        m["term"][k] = term_at[term if term in term_at else replace(term, member=first)]
        m["unit"][k] = units.get(name, 1.0)


def _set_bows(members: np.ndarray, statics: Statics) -> Floats:
    """Half a sine wave along each run. It gives a sign for each that alternates along a line."""
    structure = statics.structure
    number = {member.name: k for k, member in enumerate(structure.members)}
    members["run"] = -1
    places: list[tuple[float, str, str, Hashable, Floats]] = []
    for axis, name in enumerate(AXES[: structure.dimension - 1]):
        for run in straight_runs(structure, name):
            own = [structure.members[number[member]] for member in run.members]
            if not members[number[own[0].name]]["inner"]:
                continue
            along, *across = local_axes(structure, own[0])
            for member, start, backwards in zip(own, run.start, run.reversed, strict=True):
                m, span = members[number[member.name]], statics.spans[member.name, name]
                side = np.copysign(1.0, local_axes(structure, member)[1 + axis] @ across[axis])
                s = start + (1 - shapes.X if backwards else shapes.X) * m["length"]
                slope = np.pi * span.length / run.length * np.cos(np.pi * s / run.length)
                m["bow"][axis] = shapes.fitted(-side * slope if backwards else side * slope)
                m["run"][axis] = len(places)
            along *= np.sign(along[np.abs(along).argmax()])
            nodes = [node for member in own for node in (member.start, member.end)]
            heights = {node: along[: structure.dimension] @ structure.nodes[node] for node in nodes}
            low, high = min(nodes, key=heights.__getitem__), max(nodes, key=heights.__getitem__)
            places.append((heights[low], low, high, (axis, *along.round(1) + 0.0), across[axis]))
    parities = np.ones(len(places))
    below: dict[Hashable, Floats] = {}
    for k in sorted(range(len(places)), key=lambda k: places[k][0]):
        _, low, high, line, side = places[k]
        parities[k] = -1.0 if below.get((low, line), 0 * side) @ side > 0 else 1.0
        below[high, line] = parities[k] * side
    return parities
