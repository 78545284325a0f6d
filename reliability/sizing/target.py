"""The system target: the list of modes that grows from design to design, and its estimates."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from reliability.analysis.explain import explain
from reliability.arrays import Floats
from reliability.judges.choice import judge_of
from reliability.judges.judge import Judge
from reliability.margins.rows import Mode
from reliability.margins.system import System
from reliability.results import Analysis, Estimate
from reliability.search.ranking import Ranking
from reliability.settings import Settings
from reliability.simulation.check import check, index_error, pilots, precision
from reliability.simulation.survey import Survey, mixture, steering, survey
from reliability.sizing.estimates import Local, accurate_estimate, cheap_estimate

_MATTERS = 1e-3
"""A mode that has once had this share of the failure probability is never dropped."""

FEW_FAILURES = 20
"""With fewer failed samples than this, the cheap estimate is the better one."""


_COARSE = 0.02
"""A check with this cov or more is coarse because it is dear, and a pilot is nearly as precise."""

_NEARLY = 0.04
"""A design whose capacities are within this share of another's needs no pilots of its own."""


def _is_telling(batch: Survey) -> bool:
    failures = batch.verdict.failed.sum()
    return bool(failures >= FEW_FAILURES and batch.scores.mean() <= 0.95 and batch.ranking.modes)


def round_samples(system: System, variance: float, cov: float) -> float:
    """How many samples of this relative variance give `cov`, within what a round can afford."""
    most = np.clip(2e7 // system.terms.count, 4000, 60_000)
    return float(np.clip(variance / cov**2, 1000, most))


@dataclass(frozen=True, eq=False)
class Proof:
    """The check of one design, and a way to describe that design should it be the last."""

    estimate: Estimate
    analysis: Callable[[], Analysis | None]

    @property
    def error(self) -> float:
        """The standard error of the index."""
        return index_error(self.estimate)


class Target(Protocol):
    """What the design loop asks about the system index."""

    @property
    def counts(self) -> tuple[int, int]:
        """The modes in the list, and the modes ever added to it."""

    def cheap(self, system: System, search: bool) -> Local:
        """The cheap estimate, after a search for new modes if one is asked for."""

    def accurate(self, system: System, cov: float, search: bool) -> Local:
        """The accurate estimate, from samples that give about this coefficient of variation."""

    def rehearse(self, system: System) -> Local | None:
        """The accurate estimate from the pilots of a check, if that is dear enough to aim well."""

    def check(self, system: System) -> Proof:
        """Simulate with fresh samples, and keep the modes that turn up."""

    def remembered(self) -> tuple[Mode, ...]:
        """The modes most worth handing to a neighbouring design."""


class SystemTarget:
    """The index of a structure whose loads are drawn once."""

    def __init__(
        self, settings: Settings, rng: np.random.Generator, known: Sequence[Mode] = ()
    ) -> None:
        self._settings, self._rng = settings, rng
        self._modes = tuple(known)
        self._mattered: dict[Mode, None] = {}
        self._ranking: Ranking | None = None
        self._added = 0
        self._variance = 6.0
        self._piloted: tuple[Floats, float] | None = None

    @property
    def counts(self) -> tuple[int, int]:
        return len(self._modes), self._added

    def cheap(self, system: System, search: bool) -> Local:
        return cheap_estimate(self.ranked(judge_of(system), search))

    def accurate(self, system: System, cov: float, search: bool) -> Local:
        judge, count = judge_of(system), int(round_samples(system, self._variance, cov))
        ranking = self.ranked(judge, search)
        # Planes are poor on their flanks, so those wait until a check has had its say.
        flanked = judge.traits.exact or self._piloted
        density = steering(judge, ranking, self._rng) if flanked else mixture(ranking, judge.first)
        batch = survey(judge, ranking, density, count, self._rng, exploring=True)
        ranking, scores = self.keep(judge, batch.ranking), batch.scores
        if not _is_telling(batch):
            return cheap_estimate(ranking)
        self._variance = (self._variance + min((scores / scores.mean()).var(), 40.0)) / 2
        return accurate_estimate(batch, self._rng)

    def rehearse(self, system: System) -> Local | None:
        judge, last = judge_of(system), None
        if precision(judge, self._settings) < _COARSE:
            return None
        for last in pilots(judge, self.ranked(judge, search=True), self._settings, self._rng):
            self.keep(judge, last.ranking)
        if last is None or not _is_telling(last):
            return None
        self._piloted = system.terms.typical, float(last.scores.mean())
        return accurate_estimate(last, self._rng)

    def check(self, system: System) -> Proof:
        judge, sizes = judge_of(system), system.terms.typical
        before, pf = self._piloted or (0 * sizes, 0.0)
        piloted = pf if pf and np.allclose(sizes, before, rtol=_NEARLY, atol=0) else None
        ranking = self.ranked(judge, search=not piloted)
        sound = judge.sound(ranking)
        checked = check(judge, sound, self._settings, self._rng, piloted=piloted)
        self.keep(judge, checked.ranking.including(ranking.without(sound.modes).modes))
        self._piloted = sizes, checked.estimate.pf if checked.estimate.cov else 0.0
        return Proof(checked.estimate, lambda: explain(checked, self._rng))

    def remembered(self) -> tuple[Mode, ...]:
        return self._ranking.shortened(400).modes if self._ranking else self._modes

    def ranked(self, judge: Judge, search: bool) -> Ranking:
        """The list at this design. The first search is the study's own; later ones are quick."""
        if not search and self._ranking and self._ranking.system is judge.system:
            return self._ranking
        return self.keep(judge, judge.update(self._modes, self._settings, search))

    def keep(self, judge: Judge, ranking: Ranking) -> Ranking:
        """Make this ranking the list, shortened if need be."""
        known, own = set(self._modes), ranking.own_pf
        self._added += sum(mode not in known for mode in ranking.modes)
        if judge.traits.lasting:
            heavy = np.flatnonzero(own > _MATTERS * own.sum())
            self._mattered |= dict.fromkeys(ranking.modes[k] for k in heavy)
        self._ranking = ranking = ranking.shortened(4000)
        self._modes = tuple({**dict.fromkeys(ranking.modes), **self._mattered})
        return ranking
