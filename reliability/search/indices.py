"""The index of each element in the intact structure, where its paths are followed.

An element's path ends when it is at its capacity or stability is lost. For the safer elements the
latter comes first, and is one and the same event. So in a large structure a few scouts find it, and
the others need only show that they get so far.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reliability.arrays import Floats, Ints
from reliability.margins.tangents import Tangent, touch
from reliability.search.ranking import Ranking, least_of_each, rank
from reliability.search.touching import REACH, ROUGHLY
from reliability.search.watching import ITERATIONS, belied, element_goals, unloaded

_SCOUTS, _FEW = 16, 100
"""There are so many scouts, unless there are so few margins that each is one."""

_OUTDONE = 1.5
"""An element is not followed again in a case whose index is this far above that in another."""

_SETTLED = (0.02, 0.15)
"""An index has settled, or roughly so, if it moves by less. The next move is far smaller still."""

_ALIKE = 0.04
"""An element that gets within this of the loss of stability takes its index."""


def element_ranking(first: Ranking) -> Ranking:
    """Each element in each case, from the `typical_failures` ranked at order 1."""
    search = _Search(first)
    order = np.argsort(search.beta, kind="stable")
    if len(order) <= _FEW:
        search.settle(order)
        return search.ranking
    scouts = order[np.linspace(0, len(order) - 1, _SCOUTS).astype(int)]
    search.settle(scouts)
    search.share(scouts)
    search.settle(search.short_of_instability(np.setdiff1d(order, scouts)), roughly=True)
    search.settle(np.argsort(search.beta, kind="stable")[:_SCOUTS])
    return search.ranking


class _Search:
    """A plane for each element and case, each at first that of order 1."""

    def __init__(self, first: Ranking) -> None:
        self.system = system = first.system
        cases, facets = np.array([(mode.case, mode.facets[0]) for mode in first.modes]).T
        owners = system.elements.element[facets]
        chosen = least_of_each(first.points.beta, owners * len(system.cases) + cases)
        self.ranking = first.subset(chosen)
        self._cases, self._owners = cases[chosen], owners[chosen]
        self._goals = element_goals(system, facets[chosen])
        rows = first.margins.coefficients[first.margins.steps[chosen, 0]].toarray()
        self._modes = [
            Tangent(int(cases[k]), (int(facets[k]),), "sequence", row[None])
            for k, row in zip(chosen, rows, strict=True)
        ]
        self._unstable = np.zeros(len(chosen), dtype=bool)
        self._shared: dict[int, Floats] = {}
        self._caps = np.full(len(system.cases), np.inf)

    @property
    def beta(self) -> Floats:
        """The indices, within the reach of the paths."""
        return self.ranking.points.beta.clip(-REACH, 2 * REACH)

    def settle(self, open_: Ints, roughly: bool = False) -> None:
        """Find these planes again at their design points, until those stay where they are."""
        before = self.beta if roughly else np.full(len(self._modes), np.inf)
        for _ in range(ITERATIONS):
            if not len(open_):
                break
            self._follow(open_, self.beta[open_])
            self._rank()
            beta, least = self.beta, np.full(len(self.system.elements.ids), np.inf)
            np.minimum.at(least, self._owners, beta)
            known = self._unstable & (beta > self._caps[self._cases] - _ALIKE)
            moving = np.abs(beta - before) > _SETTLED[roughly] * np.maximum(beta - REACH, 1.0)
            moving &= ~known & (beta < least[self._owners] + _OUTDONE)
            if known[open_].any():
                self._adopt(open_[known[open_]])
            open_, before = open_[moving[open_]], beta

    def share(self, scouts: Ints) -> None:
        """Note each case's likeliest loss of stability. Later paths need not end so precisely."""
        for k in scouts[self._unstable[scouts] & (self.beta[scouts] > 1)]:
            if self.ranking.points.beta[k] < min(self._caps[case := self._cases[k]], 2 * REACH):
                self._caps[case], self._shared[case] = self.beta[k], self._modes[k].planes
        self._goals = [goal._replace(resolution=ROUGHLY) for goal in self._goals]

    def short_of_instability(self, others: Ints) -> Ints:
        """Those that fail sooner. The rest take the plane of that loss of stability."""
        reach = self._caps[self._cases] - _ALIKE
        remote = others[self.beta[others] > reach[others]]
        standing = remote[self._follow(remote, reach[remote], 1.0) >= 1]
        self._adopt(standing)
        return np.setdiff1d(others, standing)

    def _follow(self, some: Ints, reach: Floats, target: float | None = None) -> Floats:
        system, modes = self.system, self._modes
        y = system.terms.at(self.ranking.points.subset(some).alpha * reach[:, None])
        goals = [self._goals[k]._replace(target=target or self._goals[k].target) for k in some]
        touched = touch(system, goals, self._cases[some].tolist(), y)
        for k, sample, (factor, mode) in zip(some, y, touched, strict=True):
            if mode is not None:
                facets, self._unstable[k] = mode.facets, bool(mode.buckled)
                modes[k] = replace(modes[k], planes=mode.planes, facets=facets or modes[k].facets)
            elif belied(system, factor, modes[k].planes[0], sample):
                modes[k] = replace(modes[k], planes=unloaded(system, modes[k].planes))
        return np.array([factor for factor, _ in touched])

    def _adopt(self, some: Ints) -> None:
        for k in some:
            self._modes[k] = replace(self._modes[k], planes=self._shared[self._cases[k]])
        self._rank()

    def _rank(self) -> None:
        self.ranking = rank(self.system, self._modes)
