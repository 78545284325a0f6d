"""Deflections as linear functions of a state: of the nodes' motion, and of a span's moments."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse

from reliability.arrays import Floats, Ints
from reliability.structure.axes import local_axes
from reliability.structure.deflection_limits import DeflectionLimit
from reliability.structure.model import SPACE_DIRECTIONS
from reliability.structure.patterns import from_entries
from reliability.structure.statics import AXES, Statics


@dataclass(frozen=True, eq=False)
class Gauges:
    """Each is a row of `nodes` on the six displacements of every node, in one of the `cases`.

    One inside a member adds that member's deflection from its own chord, at the share `places` of
    it, weighted along its local y and z by `across`. `members` is -1 for the others.
    """

    nodes: sparse.csr_array
    cases: Ints
    labels: Sequence[str]
    members: Ints
    places: Floats
    across: Floats

    def bending(self, statics: Statics, axis: int) -> sparse.csr_array:
        """Rows on the natural forces and amplitudes: E I times that deflection about an axis."""
        structure, count = statics.structure, len(statics.forces)
        entries: list[tuple[Floats, Ints, Ints]] = [
            (np.zeros(0), np.zeros(0, int), np.zeros(0, int))
        ]
        for k in np.unique(self.members[self.across[:, axis] != 0]).tolist():
            member, rows = structure.members[k], np.flatnonzero(self.members == k)
            x, span = self.places[rows], statics.span(member)
            sags = {"start": -x * (1 - x) * (2 - x) / 6, "end": -x * (1 - x**2) / 6}
            columns = {
                statics.forces[key]: sag * statics.scale
                for end, sag in sags.items()
                if (key := (member.name, f"{AXES[axis]}-{end}")) in statics.forces
            }
            columns |= zip(
                count + span.patterns, span.diagrams.sag()(x)[:, 1 + axis].T, strict=True
            )
            size = self.across[rows, axis] * structure.length(member) ** 2
            entries += [(size * sag, rows, np.full(len(rows), c)) for c, sag in columns.items()]
        values, *at = map(np.concatenate, zip(*entries, strict=True))
        return sparse.csr_array(
            (values, at), shape=(len(self.cases), count + len(statics.patterns))
        )


@lru_cache(maxsize=8)
def node_gauges(statics: Statics, limit: DeflectionLimit, cases: tuple[int, ...]) -> Gauges:
    """Each node and direction that can move: case by case, all one way and then all the other."""
    structure = statics.structure
    node_at = {name: 6 * k for k, name in enumerate(structure.nodes)}
    pairs = zip(limit.nodes, itertools.cycle(limit.relative_to or [""]))
    entries, labels = {}, list[str]()
    for (node, other), way in itertools.product(pairs, limit.directions):
        size = 1 / statics.scale if way.startswith("r") else 1.0
        if limit.span_ratio:
            size /= math.dist(structure.nodes[node], structure.nodes[other])
        for name, sign in [(node, 1), (other, -1)][: 1 + bool(other)]:
            entries[len(labels), node_at[name] + SPACE_DIRECTIONS.index(way)] = sign * size
        labels.append(f"node {node} in {way}" + f" from {other}" * bool(other))
    rows = from_entries(entries, (len(labels), 6 * len(node_at)))
    moving = np.flatnonzero(
        abs(rows @ sparse.hstack([statics.motion, statics.settled])).sum(axis=1)
    )
    case, side, k = (a.ravel() for a in np.indices((len(cases), 2, len(moving))))
    return Gauges(
        sparse.csr_array(sparse.diags_array(1.0 - 2 * side) @ rows[moving[k]]),
        np.array(cases, dtype=int)[case],
        [labels[row] for row in moving[k]],
        np.full(len(k), -1),
        np.zeros(len(k)),
        np.zeros((len(k), 2)),
    )


def span_gauges(
    statics: Statics, relative: bool, members: Ints, places: Floats, ways: Floats, cases: Ints
) -> Gauges:
    """From the chord of the span, in a direction along local y and z; `relative` to its length."""
    structure, across = statics.structure, np.array(ways, dtype=float)
    node_at = {name: 6 * k for k, name in enumerate(structure.nodes)}
    by_name = {member.name: member for member in structure.members}
    entries: list[tuple[Floats, Ints, Ints]] = [(np.zeros(0), np.zeros(0, int), np.zeros(0, int))]
    for k, (axis, runs) in itertools.product(
        np.unique(members).tolist(), enumerate(statics.chords)
    ):
        member, rows = structure.members[k], np.flatnonzero(members == k)
        run, x = runs[member.name], places[rows]
        across[rows, axis] /= run.length if relative else 1.0
        if len(run.members) == 1:
            continue
        at = run.members.index(member.name)
        gone = run.start[at] + (1 - x if run.reversed[at] else x) * structure.length(member)
        first, last = by_name[run.members[0]], by_name[run.members[-1]]
        ends = (first.start, first.end)[run.reversed[0]], (last.end, last.start)[run.reversed[-1]]
        shares = 1 - x, x, gone / run.length - 1, -gone / run.length
        for node, share in zip((member.start, member.end, *ends), shares, strict=True):
            for way, part in enumerate(local_axes(structure, member)[1 + axis]):
                column = np.full(len(rows), node_at[node] + way)
                entries.append((share * part * across[rows, axis], rows, column))
    values, *where = map(np.concatenate, zip(*entries, strict=True))
    nodes = sparse.csr_array((values, where), shape=(len(members), 6 * len(node_at)))
    labels = [f"member {structure.members[k].name}" for k in members.tolist()]
    return Gauges(nodes, cases, labels, members, places, across)
