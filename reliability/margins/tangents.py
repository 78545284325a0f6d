"""Modes at order 2: the planes that touch the failure surface where a load path ends.

Scaling all strengths, stiffnesses and loads alike changes no load factor. So such a plane is a
margin like any other: a mechanism's dissipation less the work of its loads, plus a term for each
stiffness that holds back the sway. It is exact only where it touches, and proves nothing.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from reliability.arrays import Floats
from reliability.margins.rows import Margins, facet_names
from reliability.margins.system import System
from reliability.results import Kind
from reliability.solutions import Movement
from reliability.structure.nonlinear import records as r
from reliability.structure.nonlinear.paths import Limit, limits
from reliability.structure.nonlinear.pictures import buckled_members, found_moves, picture
from reliability.structure.nonlinear.records import Goal
from reliability.threads import in_threads, slices

_TAKES_PART = 0.03
"""A hinge belongs to a mode if it does this share of the work of the busiest."""

_SECOND_ORDER = 0.05
"""A mechanism counts as a loss of stability if its stiffness carries this share of the load."""


@dataclass(frozen=True, eq=False)
class Tangent:
    """Planes on the terms y, all of which a sample must pass: one, or more after brittle breaks.

    Each is scaled so that it gives the load factor less 1 in the sample that it was found for. One
    in which bars only go `slack` is the work that holds the structure down, and holds everywhere.
    """

    case: int
    facets: tuple[int, ...]
    kind: Kind
    planes: Floats = field(repr=False)
    buckled: tuple[str, ...] = ()
    moves: tuple[Floats, Floats] | None = field(default=None, repr=False)
    slack: tuple[str, ...] = ()

    @staticmethod
    def margins(system: System, modes: Sequence[Tangent]) -> Margins:
        counts = np.array([len(mode.planes) for mode in modes])
        within = np.minimum(np.arange(counts.max()), counts[:, None] - 1)
        rows = sparse.csr_array(np.vstack([mode.planes for mode in modes]))
        own = np.full(rows.shape[0], system.terms.count - 1)
        return Margins(
            system, rows, (counts.cumsum() - counts)[:, None] + within, own, elastic=False
        )

    def names(self, system: System) -> Mapping[str, str]:
        struts = {f"{member}:buckling": "compression" for member in self.buckled}
        loose = {f"{member}:slack": "slack" for member in self.slack}
        return facet_names(system, self.facets) or struts or loose

    def motion(self, system: System) -> Movement | None:
        return None if self.moves is None else picture(system.statics, *self.moves)

    def to_json(self) -> list[Any]:
        planes, buckled = self.planes.tolist(), list(self.buckled)
        return [self.case, list(self.facets), self.kind, planes, buckled, *self.slack]


def in_case(system: System, case: int | list[int], y: Floats) -> Floats:
    """The samples with only the loads of one case, or each of its own."""
    alone = np.array(y)
    alone[..., system.terms.loads] *= system.acting[case]
    return alone


def touch(
    system: System, goals: Sequence[Goal], cases: Sequence[int], y: Floats
) -> list[tuple[float, Tangent | None]]:
    """Each sample's load factor in its case, and its mode if the path ends short of its goal."""
    layout, alone = system.assembly.layout, in_case(system, list(cases), y)

    def piece(part: slice) -> list[tuple[float, Tangent | None]]:
        ends = zip(range(len(y))[part], limits(layout, goals[part], alone[part]), strict=True)
        return [
            (end.factor, _tangent(system, goals[k], cases[k], alone[k], end)) for k, end in ends
        ]

    size = min(max(len(y) // 8, 2), 32)
    return [found for some in in_threads(piece, slices(len(y), 1, size)) for found in some]


def _tangent(system: System, goal: Goal, case: int, y: Floats, end: Limit) -> Tangent | None:
    loads, planes = system.terms.loads, in_case(system, case, end.gradients)
    work = -planes[:, loads] @ y[loads]
    # No load works on a strength that is negative, so that plane is the strength itself.
    weak = (end.factors == 0) & (np.count_nonzero(planes, axis=1) == 1) & (work == 0)
    work[weak] = np.abs(planes[weak]) @ system.terms.typical
    usable = (work > 0) & np.isfinite(planes).all(axis=1) & (weak | (end.factors > 0))
    if end.cause == r.REACHED or not usable.any():
        return None
    planes = planes[usable] / work[usable, None]
    planes[:, -1] = np.where(weak[usable], 0.0, end.factors[usable] - 1 - planes @ y)

    members, layout = end.members, system.assembly.layout
    failed = members["found_yielded"] > 0
    counted = 0 < goal.depth < r.UNLIMITED or members["broken"].any()
    if not counted:
        failed &= members["found_flow"] > _TAKES_PART * members["found_flow"].max()
    at = np.nonzero(failed)
    order = np.argsort(members["found_yielded"][at], kind="stable")
    facets = layout.facets[(*at, members["found_sense"][at])][order]
    stiffness = np.setdiff1d(members["term"][:, r.EI : r.BOW], -1)
    deformed = system.statics.structure.theory.order == 2
    kind: Kind = "sequence" if counted else "mechanism"
    buckles = end.cause not in (r.YIELD, r.SLACK)
    if buckles or (
        not counted and deformed and planes[0, stiffness] @ y[stiffness] > _SECOND_ORDER
    ):
        kind = "instability"
    buckled = buckled_members(layout, members) if buckles else ()
    return Tangent(case, tuple(facets.tolist()), kind, planes, buckled, found_moves(end))
