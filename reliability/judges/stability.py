"""Judge samples by following each one's load path: at order 2, or where bars go slack."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import cached_property
from typing import Any, cast

import numpy as np

from reliability.arrays import Bools, Floats, Ints
from reliability.judges.judge import Judge, Traits, Verdict
from reliability.margins.deflections import Where
from reliability.margins.rows import Margins, Mode
from reliability.margins.tangents import Tangent, in_case
from reliability.search import watching
from reliability.search.found import Found
from reliability.search.indices import element_ranking
from reliability.search.ranking import Ranking, rank
from reliability.search.slackening import slack_modes
from reliability.search.touching import (
    ROUGHLY,
    modes_at,
    moved_out,
    refined,
    seeds,
    system_goal,
    verified,
)
from reliability.settings import Settings
from reliability.structure.gauges import Gauges
from reliability.structure.nonlinear import records as r
from reliability.structure.nonlinear.paths import limit, load_factors
from reliability.structure.nonlinear.pictures import natural_forces

_UNEXPLAINED = 0.05
"""A failure this many standard deviations outside every listed plane needs one of its own."""

_NEW_PLANES, _NEW_ROUNDS = 8, 4

_BELIED = -0.01
"""A sample that stands this far inside a plane moves it."""

_BOLDEST = 3
"""Even with no search, so many planes are tried out. One that is wrong would throw the design."""

_FORETOLD, _FAR_OFF = -0.15, 0.4
_NEAR_SAMPLES, _FAR_SAMPLES = 250, 80
"""A design round follows so many samples between these distances from the list, and so many safer
ones. For the rest it takes the list's word, which the check never does."""

_AUDITED, _MISJUDGED = 10, 0.01
"""A step can fail for being too long. So one in ten of such failures is followed in full, and all
of them are if over 1% of those stand."""

_BEYOND = 1.05
"""Where single elements count, paths go this far: imperfections are aimed at the end of a path."""


class StabilityJudge(Judge):
    """Stability is lost, or as many elements as the level fail, before the full load."""

    @property
    def traits(self) -> Traits:
        return Traits(
            effort=15.0 * len(self.system.statics.structure.members) * len(self.system.cases),
            starts=1 if self.system.elements.ductile else 3,
            rugged=not self.system.elements.ductile,
            lasting=False,
            exact=False,
        )

    @cached_property
    def first(self) -> Ranking:
        """At order 1, and with one facet for each sense of an element. It only steers."""
        return rank(self.system, watching.typical_failures(self.system))

    @cached_property
    def elements(self) -> Ranking:
        return element_ranking(self.first)

    def judge(self, y: Floats, ranking: Ranking, exploring: bool = False) -> Verdict:
        system = self.system
        distances = np.array([self._distance(case, y, ranking) for case in system.cases])
        distance = ranking.distance(y)
        near, far = (distance >= _FORETOLD) & (distance <= _FAR_OFF), distance > _FAR_OFF
        followed = near & (near.cumsum() <= _NEAR_SAMPLES) | far & (far.cumsum() <= _FAR_SAMPLES)
        spared = exploring & ~followed
        failed = spared & (distance < 0)
        cases, undecided = np.zeros(len(y), dtype=int), 0
        # The failures that the list foretells come first, as they spare the other cases.
        for foretold, case in itertools.product((True, False), system.cases):
            wanted = distances[case] < _FORETOLD if foretold else ~failed
            wanted &= ~spared & ~(exploring & near & (distances[case] > _FAR_OFF))
            open_ = np.flatnonzero(wanted & ~failed)
            alone = in_case(system, case, y[open_])
            fails, broke = (
                (self._in_haste(alone), 0) if foretold else self._in_full(alone, exploring)
            )
            if exploring:  # a rough path that ends too soon would throw the design
                odd = fails & (distance[open_] > _UNEXPLAINED)
                fails[odd] = self._in_full(alone[odd])[0]
            failed[open_[fails]], cases[open_[fails]], undecided = True, case, undecided + broke
        novel = failed & (distance > _UNEXPLAINED)
        found = self._explaining(y[novel], cases[novel], ranking)
        moved = moved_out(ranking, y[~failed & (distance < _BELIED)])
        return Verdict(failed, novel, [*found, *moved.values()], undecided, list(moved))

    def search(self, settings: Settings) -> Found:
        ranking = self.update((), settings, True)
        steered = settings.search != "unzipping" or settings.windows or settings.epsilons
        note = "At order 2, or with `acts_in`, `search`, `windows` and `epsilons` are not used."
        return Found(ranking, ranking, notes=(note,) if steered else ())

    def update(self, known: Sequence[Mode], settings: Settings, search: bool) -> Ranking:
        loose = [mode for mode in known if cast(Tangent, mode).slack]
        ranking = rank(self.system, [mode for mode in known if mode not in loose])
        search = search or not known
        if search:
            ranking = ranking.including(seeds(self.first, thorough=not known))
        ranking = refined(ranking, passes=(2 if search else 1) if known else 4)
        ranking = verified(ranking) if search else verified(ranking, _BOLDEST)
        return ranking.including(loose or (slack_modes(self.system) if search else ()))

    def state(self, mode: Mode, y: Floats) -> Floats:
        layout, alone = self.system.assembly.layout, in_case(self.system, mode.case, y)
        end = limit(layout, system_goal(self.system), alone)
        forces = natural_forces(layout, end.members["found_force"])
        return np.concatenate([forces, end.factor * alone[self.system.terms.loads]])

    def restore(self, data: list[Any]) -> Mode:
        case, facets, kind, planes, buckled, *slack = data
        return Tangent(case, tuple(facets), kind, np.array(planes), tuple(buckled), None, (*slack,))

    def element_margins(self, where: Where) -> tuple[Margins, Ints]:
        return watching.element_margins(self.system, where)

    def deflection_margins(self, gauges: Gauges, most: float, where: Where) -> Margins:
        return watching.displacement_margins(self.system, gauges, most, where)

    def _distance(self, case: int, y: Floats, ranking: Ranking) -> Floats:
        """From each sample to the listed modes of a case; 0 if that has none."""
        own = np.flatnonzero([mode.case == case for mode in ranking.modes])
        return ranking.subset(own).distance(y) if len(own) else np.zeros(len(y))

    def _in_full(self, y: Floats, roughly: bool = False) -> tuple[Bools, int]:
        """Which samples of one case fail, and how many of them by a breakdown of the analysis."""
        system = self.system
        counted = np.isfinite(system.depth) or not system.elements.ductile
        goal = system_goal(system)._replace(target=_BEYOND if counted else 1.0, enough=1.0)
        goal = goal._replace(resolution=ROUGHLY) if roughly else goal
        factors, causes = load_factors(system.assembly.layout, goal, y)
        fails = ~(factors >= 1)
        return fails, int(np.count_nonzero(fails & (causes == r.BREAKDOWN)))

    def _in_haste(self, y: Floats) -> Bools:
        """Those that fail a step of the path; but none, if that misjudges too many of a few."""
        goal = system_goal(self.system)._replace(target=1.0, enough=1.0, hasty=True)
        fails = ~(load_factors(self.system.assembly.layout, goal, y)[0] >= 1)
        tried = self._in_full(y[fails][::_AUDITED])[0]
        return fails & (np.count_nonzero(~tried) <= _MISJUDGED * len(tried))

    def _explaining(self, y: Floats, cases: Ints, known: Ranking) -> list[Mode]:
        """The modes of a few failed samples, which explain most of the others."""
        modes: list[Mode] = []
        for _ in range(_NEW_ROUNDS):
            new = modes_at(self.system, cases[:_NEW_PLANES], y[:_NEW_PLANES])
            y, cases, modes = y[_NEW_PLANES:], cases[_NEW_PLANES:], [*modes, *new]
            open_ = rank(self.system, new).distance(y) > _UNEXPLAINED
            y, cases = y[open_], cases[open_]
        found = rank(self.system, modes)
        bold = found.points.beta < known.points.beta.min(initial=np.inf)
        sure = found.subset(np.flatnonzero(~bold))
        return [*sure.modes, *verified(found.subset(np.flatnonzero(bold))).modes]
