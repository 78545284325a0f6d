"""Judge samples by the definition of plastic collapse.

A sample fails if a mechanism has a negative margin, and stands if a force field within its
capacities balances its loads. One with neither proof counts as failed.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from reliability.arrays import Floats
from reliability.judges.judge import CLEARLY, Judge, Traits, Verdict
from reliability.margins.mechanisms import LimitAnalysis, Mechanism
from reliability.margins.rows import Mode, mode_margins
from reliability.search.branch_and_bound import branch_and_bound
from reliability.search.combining import combine_mechanisms
from reliability.search.found import Found
from reliability.search.hunting import hunt_mechanisms, renewed
from reliability.search.ranking import Ranking, rank
from reliability.settings import Settings

_GUARD = 1.01
"""In a design round, a sample that collapses under so many times its loads gives its mechanism."""

_BATCHES = (80, 240, 720)
"""So many samples give their mechanisms at a time, and each batch may explain the rest."""

_EPSILONS = (1.0, 1.2, 1.0)
_TREE_SIZE = 300
_TREE_LINES = 150
"""Without the user's ε, a small tree only seeds the hunt, and only up to this many lines."""

_MISSED = 0.05
"""The user is told if the search's likeliest mechanism is this far from the likeliest of all."""


class CollapseJudge(Judge):
    """No forces within the capacities balance the loads."""

    @property
    def traits(self) -> Traits:
        system = self.system
        return Traits(
            effort=len(system.elastic.influence) * len(system.cases),
            starts=1 if all(group.kind == "bar" for group in system.groups) else 3,
            lasting=not system.elements.interacts,
            statical=True,
        )

    def judge(self, y: Floats, ranking: Ranking, exploring: bool = False) -> Verdict:
        doomed = ranking.distance(y) < CLEARLY
        failed, guard = doomed.copy(), _GUARD if exploring else 1.0
        modes: list[Mode] = []
        undecided = 0
        for case in self.system.cases:
            open_ = np.flatnonzero(~failed)
            factors = self._limits.factors(case, y[open_], guard)
            failed[open_[~(factors >= 1)]] = True
            undecided += int(np.isnan(factors).sum())
            wanted, spared = factors < 1, np.flatnonzero((factors >= 1) & (factors < guard))
            guarded = y[open_[spared]]
            guarded[:, self.system.terms.loads] *= guard
            wanted[spared] = ranking.distance(guarded) >= 0
            modes += self._explaining(case, y[open_[wanted]])
        return Verdict(failed, failed & ~doomed, modes, undecided)

    def search(self, settings: Settings) -> Found:
        system, epsilons = self.system, settings.epsilons
        if settings.search == "branch-and-bound":
            paths = branch_and_bound(system, settings.delta, settings.max_paths)
            # An element that unloads in the motion which a path frees yields the other way.
            flows = ((path.case, path.flow(system)) for path in paths.complete)
            freed = (Mechanism.flowing(system, c, flow) for c, flow in flows if flow is not None)
            found = self._completed(rank(system, filter(None, freed)), paths.exhausted)
            return replace(found, cover=paths.complete + paths.discarded, remainder=paths.remainder)
        combines = not system.elements.interacts
        if epsilons and combines:
            tree = combine_mechanisms(system, epsilons, settings.multipliers, settings.max_paths)
            return self._completed(*tree)
        seeds: tuple[Mode, ...] = ()
        if combines and len(system.elastic.influence) <= _TREE_LINES:
            seeds = combine_mechanisms(system, _EPSILONS, settings.multipliers, _TREE_SIZE)[0].modes
        ranking = hunt_mechanisms(self.first, rank(system, seeds))
        unused = "`reliability.epsilons` is not used: the tree of mechanisms has no interaction."
        return Found(ranking, ranking, notes=(unused,) if epsilons else ())

    def update(self, known: Sequence[Mode], settings: Settings, search: bool) -> Ranking:
        if not known:
            return self.search(settings).ranking
        ranking = rank(self.system, known)
        if not self.traits.lasting:
            ranking = renewed(ranking, every=False)
        return hunt_mechanisms(self.first, ranking, quick=True) if search else ranking

    def sound(self, ranking: Ranking) -> Ranking:
        return ranking if self.traits.lasting else renewed(ranking, every=True)

    def state(self, mode: Mode, y: Floats) -> Floats:
        return self._limits.state(mode.case, y)

    def restore(self, data: list[Any]) -> Mode:
        return Mechanism.of(data[0], np.array(data[1]), np.array(data[2]))

    def _explaining(self, case: int, y: Floats) -> list[Mode]:
        """The mechanisms of some samples, but for those that an earlier one fails."""
        modes: list[Mode] = []
        for count in _BATCHES:
            found, y = self._limits.mechanisms(case, y[:count]), y[count:]
            modes += found
            if not len(y):
                break
            y = y[(mode_margins(self.system, found).coefficients @ y.T >= 0).all(axis=0)]
        return modes

    def _completed(self, selected: Ranking, exhausted: bool) -> Found:
        """The mechanisms of a named search, with those that limit analysis adds."""
        ranking = hunt_mechanisms(self.first, selected)
        least = ranking.points.beta.min(initial=np.inf)
        note = (
            f"The search missed the likeliest mechanism (index {least:.2f}), which limit analysis "
            "found. The classical estimates leave it out and are on the unsafe side; the index and "
            "its bounds include it."
        )
        missed = selected.points.beta.min(initial=np.inf) > least + _MISSED
        return Found(ranking, selected, exhausted, notes=(note,) if missed else ())

    @cached_property
    def _limits(self) -> LimitAnalysis:
        return LimitAnalysis(self.system)
