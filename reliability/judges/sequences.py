"""Judge samples by the definition of failure at level N: is there a sequence that occurs?"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from reliability.arrays import Floats
from reliability.judges.judge import CLEARLY, Judge, Traits, Verdict
from reliability.margins.paths import Path
from reliability.margins.rows import Mode, mode_margins
from reliability.margins.system import System
from reliability.search.branch_and_bound import branch_and_bound
from reliability.search.found import Found
from reliability.search.ranking import Ranking, rank
from reliability.search.unzipping import unzip, unzip_until_settled, without_detours
from reliability.settings import Settings

_WORK, _FEW_STATES, _MOST_STATES = 40_000_000, 1000, 2**18
"""A sample's walk gives up once it has checked so many facets, but within these counts of states.
A design round stops at the fewer, and takes the sample to stand."""

_SHORT = 3
"""Up to this level, the walk is cheaper than a look at the list."""

_NEW_STEPS = 2000
"""A batch adds paths of at most about this many steps in all."""

_QUICK_WINDOW, _QUICK_PATHS = 3.0, 2000


class SequenceJudge(Judge):
    """Some elements are overloaded in turn, until their number is the level or a motion is free."""

    @property
    def traits(self) -> Traits:
        system = self.system
        lines, long = len(system.elastic.influence), system.depth > _SHORT
        checks = lines * len(system.cases)
        return Traits(
            # A cascade grows with the structure, as does each of its steps.
            effort=checks * max(checks / 10, 1) if long else checks,
            starts=4 if system.elements.ductile else 2 if long and lines > 40 else 6,
            rugged=not system.elements.ductile,
            lasting=not system.elements.interacts,
        )

    def judge(self, y: Floats, ranking: Ranking, exploring: bool = False) -> Verdict:
        system, doomed = self.system, np.zeros(len(y), dtype=bool)
        if system.depth > _SHORT and self.traits.lasting:
            doomed = ranking.distance(y) < CLEARLY
        failed, budget = doomed.copy(), max(_WORK // len(system.elements.line), _FEW_STATES)
        budget = min(_FEW_STATES if exploring else budget, _MOST_STATES)
        paths: dict[int, Path] = {}
        for case in system.cases:
            open_ = np.flatnonzero(~failed)
            found = system.walker.walk(case, y[open_], y[open_, system.terms.loads], budget)
            found = {k: facets for k, facets in found.items() if facets or not exploring}
            paths |= {int(open_[k]): Path(case, facets) for k, facets in found.items() if facets}
            failed[open_[list(found)]] = True
        novel = failed & ~doomed
        undecided = int(novel.sum()) - len(paths)
        novel[novel] = ranking.distance(y[novel]) > 0
        modes = _covering(system, y, {i: path for i, path in paths.items() if novel[i]})
        return Verdict(failed, novel, modes, undecided)

    def search(self, settings: Settings) -> Found:
        if settings.search == "branch-and-bound":
            paths = branch_and_bound(self.system, settings.delta, settings.max_paths)
            ranking, cover = rank(self.system, paths.complete), paths.complete + paths.discarded
            return Found(ranking, ranking, paths.exhausted, cover, paths.remainder)
        ranking, exhausted = unzip_until_settled(self.system, settings)
        return Found(ranking, ranking, exhausted)

    def update(self, known: Sequence[Mode], settings: Settings, search: bool) -> Ranking:
        found: Sequence[Path] = ()
        named = settings.search != "unzipping" or settings.windows
        if not known and (named or self.system.depth <= _SHORT):
            first = self.search(settings).ranking
            order = np.lexsort((first.margins.lengths, np.round(first.points.beta, 3)))
            found = cast(list[Path], [first.modes[k] for k in order])
        elif search or not known:
            budget = min(settings.max_paths, _QUICK_PATHS)
            found = unzip(self.system, settings.windows or [_QUICK_WINDOW], budget, 1e-4).complete
        return rank(self.system, [*known, *without_detours(found)])

    def state(self, mode: Mode, y: Floats) -> Floats:
        system = self.system
        loads = y[system.terms.loads] * system.acting[mode.case]
        damage = system.damage((mode.case, tuple(mode.facets[:-1])))
        residuals = (system.capacities(y) * system.elements.residual)[list(damage.failed)]
        return np.concatenate([damage.forces(loads[:, None], residuals[:, None])[:, 0], loads])

    def restore(self, data: list[Any]) -> Mode:
        return Path(data[0], tuple(data[1]))


def _covering(system: System, y: Floats, paths: dict[int, Path]) -> list[Mode]:
    """A few of the samples' paths that explain most of them. Each cascade has a path of its own."""
    kept: list[Mode] = []
    open_, steps = np.array(sorted(paths), dtype=int), 0
    while len(open_) and steps < _NEW_STEPS:
        some, open_ = [paths[i] for i in open_[:25].tolist()], open_[25:]
        margins = mode_margins(system, some)
        occurs = (margins.coefficients @ y[open_].T <= 0)[margins.steps].all(axis=1)
        open_ = open_[~occurs.any(axis=0)]
        kept, steps = [*kept, *some], steps + margins.coefficients.shape[0]
    return kept
