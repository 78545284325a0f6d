"""The check: the system's failure probability by simulation, to a stated precision."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from reliability.arrays import Floats
from reliability.judges.judge import Judge
from reliability.probability.normal import density, index_of
from reliability.results import Estimate
from reliability.search.ranking import Ranking
from reliability.settings import Settings
from reliability.simulation.survey import Survey, steering, survey
from reliability.simulation.tally import CANNOT_FAIL, Tally, estimate_of, upper_bound

_METHOD = "importance sampling, each sample judged by the definition of failure"
_BATCH, _PILOTS, _RESTARTS = 2000, 6, 3

_FINEST_COV, _COARSEST_COV = 0.008, 0.03
"""By default the index is known to 0.002 where samples are cheap, and to 0.01 at worst."""

_EXPLAINED = 0.05
"""The pilots end once the list leaves out less than this share of the failures."""

_HOPELESS = 20_000
"""After this many samples aimed at the modes without a failure, more would find none."""

_STARVED = 0.7
"""One sample with this share of the scatter shows a mode that the density neglects."""

_CERTAIN = 0.99
"""Above this probability few samples stand, and they say little about the index."""

_LIGHT = 1.5
"""Where even a failure takes a load path to prove, samples that weigh less than so many times the
failure probability are thinned out. They lie deep in failure, and add little to the scatter."""

_KEPT = 8_000_000
"""No more failures are kept, to share out among the modes, once they hold this many numbers."""


@dataclass(frozen=True, eq=False)
class Checked:
    """The estimate, the modes with those that the check found, and failed samples with weights."""

    judge: Judge
    estimate: Estimate
    ranking: Ranking
    failures: tuple[Floats, Floats]
    last: Survey


def precision(judge: Judge, settings: Settings) -> float:
    """The coefficient of variation to aim for: the user's, or finer where samples are cheap."""
    affordable = _FINEST_COV * (judge.traits.effort / 25) ** 0.35
    return settings.cov or float(np.clip(affordable, _FINEST_COV, _COARSEST_COV))


def index_error(estimate: Estimate) -> float:
    """The standard error of an estimate's index."""
    if estimate.cov is None or not np.isfinite(estimate.beta):
        return 0.0
    return float(estimate.cov * estimate.pf / density(estimate.beta))


def shortfall_of(pf: float, cov: float, wanted: float) -> float:
    """The factor by which the samples must grow for this cov, and a third of it in the index."""
    if not pf:
        return np.inf
    error = cov * pf / float(density(max(index_of(pf), -1.0)))
    return (max(cov, 3 * error) / wanted) ** 2


def pilots(
    judge: Judge, ranking: Ranking, settings: Settings, rng: np.random.Generator
) -> Iterator[Survey]:
    """Batches that lengthen the list until it explains nearly all failures."""
    unexplained, pf = 1.0, 1.0
    for _ in range(min(_PILOTS, settings.max_samples // (5 * _BATCH))):
        light = _light(judge, ranking, pf)
        pilot = survey(judge, ranking, steering(judge, ranking, rng), _BATCH, rng, light=light)
        yield pilot
        ranking, pf, before = pilot.ranking.shortened(), float(pilot.scores.mean()), unexplained
        unexplained = pilot.scores[pilot.verdict.novel].sum() / (pilot.scores.sum() or 1)
        if unexplained < _EXPLAINED or unexplained > 0.8 * before:
            break


def _light(judge: Judge, ranking: Ranking, pf: float) -> float:
    return 0.0 if judge.traits.exact else _LIGHT * min(ndtr(-ranking.cheap_beta), pf, 0.01)


def check(
    judge: Judge,
    ranking: Ranking,
    settings: Settings,
    rng: np.random.Generator,
    progress: Callable[[int, float], None] | None = None,
    piloted: float | None = None,
) -> Checked:
    """Sample until the precision is met.

    The modes only steer the samples. The pilots are set aside, and are left out where others have
    just found the failure probability `piloted` for nearly this design. If one heavy sample later
    shows a mode that the density starves, the count starts again with that mode in it.
    """
    wanted = precision(judge, settings)
    largest = int(np.clip(2e6 // judge.system.terms.count, _BATCH, 40_000))
    used, pf = 0, piloted or 1.0
    for pilot in () if piloted else pilots(judge, ranking, settings, rng):
        ranking, used, pf = pilot.ranking.shortened(), used + _BATCH, float(pilot.scores.mean())
    light = _light(judge, ranking, pf)
    for restarts in range(_RESTARTS, -1, -1):
        aimed, tally, undecided, count = steering(judge, ranking, rng), Tally(), 0, _BATCH
        kept: list[tuple[Floats, Floats]] = []
        while True:
            count = min(count, settings.max_samples - used)
            batch = survey(judge, ranking, aimed, count, rng, light=light)
            tally.add(batch.scores)
            used, undecided = used + len(batch.scores), undecided + batch.verdict.undecided
            if sum(y.size for y, _ in kept) < _KEPT:
                kept.append((batch.y[batch.verdict.failed], batch.weights[batch.verdict.failed]))
            ranking, shortfall = (
                batch.ranking.shortened(),
                shortfall_of(tally.mean, tally.cov, wanted),
            )
            if progress is not None:
                progress(used, tally.cov)
            hopeless = not tally.hits and tally.count >= _HOPELESS
            finished = shortfall <= 1 or used >= settings.max_samples or hopeless
            heaviest = batch.scores[batch.verdict.novel].max(initial=0.0)
            starved = heaviest > _STARVED * tally.unit * np.sqrt(tally.squares)
            if finished or (restarts and starved and shortfall > 4):
                break
            count = min(tally.next_batch(shortfall, _BATCH // 2), largest)
        if finished:
            break

    y, weights = map(np.concatenate, zip(*kept, strict=True))
    estimate = _estimate(tally, shortfall <= 1, used, undecided, ranking, judge)
    return Checked(judge, estimate, ranking, (y, weights), batch)


def _estimate(
    tally: Tally, precise: bool, used: int, undecided: int, ranking: Ranking, judge: Judge
) -> Estimate:
    notes = []
    if undecided:
        notes.append(
            f"The analysis of {undecided} samples did not come to an end. They count as failed, "
            "so the failure probability may be overstated."
        )
    if not tally.hits:
        first = judge.elements
        if judge.traits.exact and _cannot_fail(first):
            return replace(CANNOT_FAIL, evaluations=used, method=_METHOD, notes=())
        notes.append("No sample failed. The figure is the sum of the elements' probabilities.")
        return upper_bound(float(np.clip(first.points.pf.sum(), 1e-300, 1.0)), used, _METHOD, notes)
    spent = None if precise else "max_samples"
    estimate = estimate_of(tally.mean, tally.cov, used, _METHOD, notes, spent)
    if estimate.pf <= _CERTAIN:
        return estimate
    beta = min(index_of(min(estimate.pf, 1 - 1 / tally.count)), ranking.cheap_beta)
    rough = "Failure is all but certain, so the index is rough."
    return replace(estimate, beta=beta, notes=(*estimate.notes, rough))


def _cannot_fail(first: Ranking) -> bool:
    """Whether every variable is bounded, and no element fails even with each at its worst."""
    terms = first.system.terms
    marginals = [variable.marginal for variable in terms.vector.variables]
    ends = np.array([marginal.from_normal([-30.0, 30.0, -37.0, 37.0]) for marginal in marginals]).T
    if not terms.is_plain or (ends[:2] != ends[2:]).any():
        return False
    y, rows = terms.values(ends[:2]), first.margins.coefficients
    return bool((rows @ y.mean(axis=0) > abs(rows) @ np.ptp(y, axis=0) / 2).all())
