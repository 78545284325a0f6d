"""A target index over a life under pulse loads: one list of modes for each coincidence."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtr, ndtri_exp

from reliability.analysis.explain import explain
from reliability.arrays import Floats
from reliability.judges.choice import judge_of
from reliability.lifetime.life import Life, Stratum
from reliability.lifetime.planes import life_indices
from reliability.lifetime.pulses import is_loaded, structure_calendar
from reliability.lifetime.situations import StructureSituation, without_loads
from reliability.lifetime.strata import gather, learn, life_estimate, sample_life, thinned
from reliability.margins.linearised import Linearised
from reliability.margins.model import Assembly, Model
from reliability.margins.rows import Mode
from reliability.margins.system import System
from reliability.probability.normal import FARTHEST, density, index_of, log_density
from reliability.results import Analysis, Estimate
from reliability.search.ranking import Ranking
from reliability.settings import Settings
from reliability.simulation.check import check, precision
from reliability.simulation.frozen import Smoothed, freeze
from reliability.sizing.estimates import (
    NEIGHBOURS,
    Elsewhere,
    Local,
    cheap_estimate,
    mode_indices,
    trial_shifts,
)
from reliability.sizing.target import FEW_FAILURES, Proof, SystemTarget, round_samples

_DRAWS = 48
_SLIGHT = 1e-7
_GUARD_SLACK = 0.3
"""A single mode's index over the life is a first-order figure, so it is held only this loosely."""


class LifetimeTarget:
    """The index over `years`, for strengths that stay the same through the life."""

    def __init__(
        self,
        model: Model,
        years: float,
        target: float,
        settings: Settings,
        rng: np.random.Generator,
    ) -> None:
        self._calendar = structure_calendar(model, System.of(model, settings.level))
        self._years, self._pf = years, float(ndtr(-target))
        self._settings, self._rng = settings, rng
        self._lists: dict[frozenset[str], tuple[Assembly, SystemTarget]] = {}
        self._variance = 10.0

    @property
    def counts(self) -> tuple[int, int]:
        counts = [target.counts for _, target in self._lists.values()]
        return sum(modes for modes, _ in counts), sum(added for _, added in counts)

    def cheap(self, system: System, search: bool) -> Local:
        return _first_order(self._life(system, search)[0])

    def accurate(self, system: System, cov: float, search: bool) -> Local:
        life, rest = self._life(system, search, exploring=True)
        count = round_samples(system, self._variance, cov)
        rough = np.array([steering.pf for steering in life.steering]) + 1e-300
        shares = (rough / rough.max()) ** 0.75
        parts = [
            _part(life, k, int(count * share / shares.sum()) + 100, self._rng)
            for k, share in enumerate(shares)
        ]
        self._keep(life)
        pf = rest * self._years + sum(part.scores.mean() for part in parts)
        if (
            sum(np.count_nonzero(part.scores) for part in parts) < FEW_FAILURES
            or pf > 0.5
            or not any(part.sole for part in parts)
        ):
            return _first_order(life)
        variance = sum((part.scores / pf).var() / len(part.scores) for part in parts)
        self._variance = (self._variance + min(variance * count, 60.0)) / 2
        error = float(pf * np.sqrt(variance) / density(index_of(pf)))
        local = _first_order(life)
        return replace(_smoothed(pf, error, parts, local.guards), elsewhere=local.elsewhere)

    def rehearse(self, system: System) -> Local | None:
        return None

    def check(self, system: System) -> Proof:
        life, rest = self._life(system, search=True)
        life = learn(learn(life, 500, self._rng), 1_000, self._rng)
        cov, budget = precision(judge_of(system), self._settings), self._settings.max_samples
        counts = sample_life(life, np.array([self._years]), cov, budget, self._rng)
        self._keep(life)
        estimate = life_estimate(life, counts, rest, self._settings.cov)
        estimate = replace(estimate, notes=(*self._calendar.warnings, *estimate.notes))
        worst = life.strata[int(np.argmax([count.life.mean for count in counts]))]
        return Proof(estimate, partial(self._describe, worst, estimate))

    def remembered(self) -> tuple[Mode, ...]:
        return ()

    def _life(self, system: System, search: bool, exploring: bool = False) -> tuple[Life, float]:
        def situation(absent: frozenset[str]) -> StructureSituation | None:
            if not is_loaded(system, absent):
                return None
            if absent not in self._lists:
                assembly = without_loads(system.assembly, absent)
                self._lists[absent] = assembly, SystemTarget(self._settings, self._rng)
            assembly, target = self._lists[absent]
            judge = judge_of(System(assembly, system.groups, system.level))
            return StructureSituation(judge, judge.sound(target.ranked(judge, search)), exploring)

        strata, rest = gather(self._calendar, self._years, situation, self._pf)
        return Life(self._calendar, system.vector, strata, self._years), rest

    def _list(self, stratum: Stratum) -> tuple[Assembly, SystemTarget]:
        return self._lists[frozenset(self._calendar.passing) - set(stratum.loads)]

    def _keep(self, life: Life) -> None:
        for stratum in life.strata:
            self._list(stratum)[1].keep(_situation(stratum).judge, _situation(stratum).ranking)

    def _describe(self, worst: Stratum, estimate: Estimate) -> Analysis:
        """The modes of the coincidence that matters most, under the life's own figures."""
        alone, rough = _situation(worst), replace(self._settings, cov=0.05)
        analysis = explain(check(alone.judge, alone.ranking, rough, self._rng), self._rng)
        loads = " + ".join((*self._calendar.steady, *worst.loads)) or "the permanent loads"
        scope = (
            f"The index is over {self._years:g} years. Element indices, modes and importances are "
            f"for one occurrence of {loads}, which adds most to the risk."
        )
        return replace(
            analysis,
            beta=estimate.beta,
            pf=estimate.pf,
            bounds=estimate.interval,
            bounds_method="95% confidence interval of the simulation",
            check=estimate,
            estimates={},
            gradient={},
            sensitivities={},
            warnings=(scope, *estimate.notes, *analysis.warnings),
        )


def _situation(stratum: Stratum) -> StructureSituation:
    assert isinstance(stratum.situation, StructureSituation)
    return stratum.situation


def _over_the_life(life: Life, stratum: Stratum) -> Ranking:
    """A stratum's modes, with the indices and slopes that each would have over the life."""
    ranking = _situation(stratum).ranking
    points, renewed = ranking.points, life.passing if stratum.loads else life.steady
    if not renewed.any():
        return ranking
    fresh = np.linalg.norm(points.alpha[:, renewed], axis=1)
    now = np.clip(points.beta, -FARTHEST, FARTHEST)
    beta, slope = life_indices(now, fresh, float(stratum.count(life.years)))
    points = replace(
        points, beta=np.minimum(beta, FARTHEST), weights=points.weights * slope[:, None]
    )
    return replace(ranking, points=points)


def _first_order(life: Life) -> Local:
    """The cheap estimates of the coincidences, added up."""
    parts = [cheap_estimate(_over_the_life(life, stratum)) for stratum in life.strata]
    parts = [part for part in parts if len(part.guards.values)] or parts[:1]

    def index(change: Floats) -> tuple[float, Floats]:
        betas, slopes = map(np.array, zip(*(part.index(change) for part in parts), strict=True))
        betas = np.clip(betas, -FARTHEST, FARTHEST)
        log_survival = log_ndtr(betas).sum()
        if log_survival < -1e-8:
            beta = float(ndtri_exp(log_survival))
        else:
            beta = float(-ndtri_exp(logsumexp(log_ndtr(-betas))))
        pull = np.exp(log_survival - log_ndtr(betas) + log_density(betas) - log_density(beta))
        return beta, pull @ slopes

    guards = Linearised(
        np.concatenate([part.guards.values for part in parts]) + _GUARD_SLACK,
        np.vstack([part.guards.slopes for part in parts]),
        parts[0].guards.exponents,
    )
    beta = index(np.zeros(guards.slopes.shape[1]))[0]
    beta = float(min(beta, *(part.beta for part in parts)))
    return Local(beta, 0.0, index, guards, lambda: Elsewhere.joined([p.elsewhere() for p in parts]))


class _Part(NamedTuple):
    """A stratum's samples: each one's estimate of its part in pf, and all of them frozen.

    They are frozen with the weights of failures that are the only one in their life, and `sole` is
    the probability of those. Where that is slight, nothing is frozen.
    """

    scores: Floats
    frozen: Smoothed | None
    sole: float


def _part(life: Life, k: int, count: int, rng: np.random.Generator) -> _Part:
    stratum, steering = life.strata[k], life.steering[k]
    survey = _situation(stratum).sample(steering.centres, steering.shares, count, rng)
    distance = survey.ranking.distance(survey.y)
    nearness = np.where(survey.verdict.failed, 1.0, np.exp(-2 * np.abs(distance)))
    kept, factors = thinned(survey.weights * nearness * (nearness > 0.05), rng)
    firsts, sole = np.zeros((2, count))
    counted = life.firsts(stratum, survey.x[kept], np.array([life.years]), rng, _DRAWS)
    firsts[kept], sole[kept] = counted[0][:, 0] * factors, counted[1] * factors
    probability = float((survey.scores * sole).mean())
    if probability <= _SLIGHT * sum(steering.pf for steering in life.steering):
        return _Part(survey.scores * firsts, None, 0.0)
    shifts = trial_shifts(mode_indices(survey.ranking), rng)
    return _Part(
        survey.scores * firsts,
        freeze(survey, NEIGHBOURS, sole + 1e-9 * sole.max(), shifts=shifts),
        probability,
    )


def _smoothed(
    pf: float,
    error: float,
    parts: Sequence[_Part],
    guards: Linearised,
) -> Local:
    """The index near this design.

    A sample that crosses the failure surface changes the life's fate only if nothing else fails in
    that life. So the probability F of sole failures, their weights held, has the gradient of pf
    but a lower level. pf · (F / F₀)^(F₀ / pf) has both, and stays positive. Each part of F is
    scaled back to its true verdicts, as smoothing inflates it.
    """
    here = np.zeros(guards.slopes.shape[1])
    start = sum(part.sole for part in parts) + 1e-300
    frozen = {k: part.frozen for k, part in enumerate(parts) if part.frozen is not None}
    scales = np.array(
        [parts[k].sole / (f.probability(here)[0] + 1e-300) for k, f in frozen.items()]
    )

    def moved(total: float) -> float:
        return float(np.clip(pf * (total / start) ** (start / pf), 1e-300, 1 - 1e-9))

    def index(change: Floats) -> tuple[float, Floats]:
        totals, slopes = zip(*(f.probability(change) for f in frozen.values()), strict=True)
        total = float(scales @ totals) + 1e-300
        beta = index_of(now := moved(total))
        return beta, -(scales @ np.array(slopes)) / total * (start / pf * now / density(beta))

    return Local(index_of(pf), error, index, guards)
