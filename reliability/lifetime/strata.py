"""Sample the coincidences of a life, each as much as its part in the answer deserves."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from reliability.arrays import Floats, Ints
from reliability.lifetime.life import Life, Stratum
from reliability.lifetime.rates import Calendar
from reliability.lifetime.situations import Situation
from reliability.results import Estimate
from reliability.simulation.options import SimulationSettings
from reliability.simulation.sampling import Progress
from reliability.simulation.survey import roulette
from reliability.simulation.tally import Tally, estimate_of, upper_bound

METHOD = "importance sampling of each coincidence of loads, for strengths that last the life"

MAX_COINCIDENCES = 1_023
_ALWAYS_LISTED = 15
_NEGLIGIBLE = 1e-3
"""Coincidences are left unlisted once they could add only this share to the answer."""

_MOSTLY_COUNTED = 0.1
"""If unlisted ones make up more than this share of pf, it is a bound and no estimate."""

NOTABLE = 0.01
"""A part of pf with another origin is pointed out from this share, which shows in its digits."""

_COV_SLACK = 1.02
"""The allocation rests on estimated spreads, so it may miss its cov by this factor."""

_TABLE_COV = 0.02
_BATCH_ENTRIES = 2_000_000


def gather(
    calendar: Calendar,
    years: float,
    situation: Callable[[frozenset[str]], Situation | None],
    pf: float | None = None,
) -> tuple[list[Stratum], float]:
    """The coincidences that matter beside `pf`, and a bound on the rate of all the others.

    `situation` is given the loads that are off, and may answer None for what cannot fail.
    Without a `pf`, the likeliest failure found so far stands for it.
    """
    passing = frozenset(calendar.passing)
    base = situation(passing)
    strata = [] if base is None else [Stratum((), calendar.renewal, base)]
    rest = 0.0
    for number, (loads, rate, rest) in enumerate(calendar.meetings(), 1):
        if (found := situation(passing - set(loads))) is not None:
            strata.append(Stratum(loads, rate, found))
        known = pf or max(
            (min(float(s.count(years)), 1) * s.situation.pf for s in strata), default=0.0
        )
        enough = rest * years <= _NEGLIGIBLE * known and (pf or number >= _ALWAYS_LISTED)
        if enough or number == MAX_COINCIDENCES:
            break
    return strata, rest


@dataclass
class Count:
    """What the samples of a stratum gave: for one occurrence, for the life, and at each time."""

    curve: Floats
    once: Tally = field(default_factory=Tally)
    life: Tally = field(default_factory=Tally)

    @property
    def unseen(self) -> float:
        """The 95% bound on a probability that no sample has shown: the rule of three."""
        return 3 / self.once.count


def learn(life: Life, count: int, rng: np.random.Generator) -> Life:
    """The same life, steered anew after a pilot run in which its situations may find modes."""
    for stratum, steering in zip(life.strata, life.steering, strict=True):
        stratum.situation.sample(steering.centres, steering.shares, count, rng)
    return Life(life.calendar, life.vector, life.strata, life.years)


def sample_life(
    life: Life,
    times: Floats,
    cov: float,
    budget: int,
    rng: np.random.Generator,
    *,
    table: bool = False,
    progress: Progress | None = None,
) -> list[Count]:
    """Sample until the life's pf has this coefficient of variation, by Neyman's allocation.

    With `table`, the failure rate gets the same precision, and each stratum a lesser one.
    """
    counts = [Count(np.zeros(len(times))) for _ in life.strata]
    largest = max(_BATCH_ENTRIES // max(life.vector.size, len(times)), 1_000)
    first = int(np.clip(budget // (4 * len(counts)), 1, 1_500 if len(counts) < 64 else 300))
    rates = np.array([stratum.rate for stratum in life.strata])
    more = for_life = np.full(len(counts), first)
    while more.any():
        for k in np.flatnonzero(more).tolist():
            stratum, steering, count = life.strata[k], life.steering[k], counts[k]
            sample = stratum.situation.sample(steering.centres, steering.shares, int(more[k]), rng)
            count.once.add(scores := sample.scores)
            if for_life[k]:
                values = _firsts(life, stratum, sample.x, scores, times, rng)
                count.life.add(values[:, -1])
                count.curve += values.sum(axis=0)
        have = np.array([[count.life.count, count.once.count] for count in counts]).T
        needs = [_allocation([count.life for count in counts], np.ones(len(counts)), cov), have[1]]
        if table:
            rows = [_allocation([c.once], np.ones(1), max(cov, _TABLE_COV))[0] for c in counts]
            whole = _allocation([count.once for count in counts], rates, cov)
            needs[1] = np.maximum(whole, np.minimum(rows, budget // (4 * len(counts))))
        for_life, for_table = np.maximum(np.array(needs) - have, 0)
        more = np.where(for_life > 0, for_life, for_table)
        if progress:
            wanted = (have[1] + np.maximum(for_life, for_table)).sum()
            progress(have[1].sum() / min(wanted, budget))
        more = np.where(more > 0, np.clip(more, 300, np.minimum(4 * have[1] + 300, largest)), 0)
        more = (more * min(max(budget - have[1].sum(), 0) / max(more.sum(), 1), 1.0)).astype(int)
    return counts


def life_estimate(life: Life, counts: Sequence[Count], rest: float, cov: float | None) -> Estimate:
    """Add the strata up. Coincidences left out, at the rate `rest`, count as failures.

    The estimate has converged at `cov`, or without one at the usual 3%.
    """
    samples = sum(count.once.count for count in counts)
    notes = list(dict.fromkeys(w for stratum in life.strata for w in stratum.situation.warnings))
    parts = np.array([count.life.mean for count in counts])
    omitted = rest * life.years
    if not parts.any():
        pairs = zip(life.strata, counts, strict=True)
        bound = min(float(sum(s.count(life.years) * c.unseen for s, c in pairs)) + omitted, 1.0)
        notes.append("No sample failed: pf is an upper bound.")
        return upper_bound(bound, samples, METHOD, notes)
    total = float(parts.sum()) + omitted
    reached = math.hypot(*(c.life.mean / total * c.life.cov for c in counts if c.life.mean))
    if omitted > NOTABLE * total:
        notes.append(
            f"The coincidences that are not listed count as failures: {omitted / total:.0%} of pf."
        )
    converged = reached <= _COV_SLACK * (cov or SimulationSettings.cov)
    spent = None if converged else "max_samples"
    estimate = estimate_of(total, reached, samples, METHOD, notes, spent)
    if converged and omitted > _MOSTLY_COUNTED * total:
        return replace(
            estimate, cov=None, interval=(0.0, estimate.interval[1]), status="upper-bound"
        )
    return estimate


def thinned(worth: Floats, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Drop most samples of little worth, for each would cost many draws of the pulses."""
    floor = 0.5 * float(np.quantile(worth[worth > 0], 0.7)) if worth.any() else 1.0
    return roulette(worth, floor, rng)


def _firsts(
    life: Life, stratum: Stratum, x: Floats, scores: Floats, times: Floats, rng: np.random.Generator
) -> Floats:
    kept, factors = thinned(scores, rng)
    values = np.zeros((len(x), len(times)))
    values[kept] = life.firsts(stratum, x[kept], times, rng)[0] * (scores[kept] * factors)[:, None]
    return values


def _allocation(tallies: Sequence[Tally], factors: Floats, cov: float) -> np.ndarray:
    """The samples that each tally needs, if Σ factor · mean is to have this cov at least cost."""
    means = factors * np.array([tally.mean for tally in tallies])
    if not means.any():
        return np.zeros(len(tallies), dtype=int)
    spread = [tally.cov * math.sqrt(tally.count) if tally.mean > 0 else 0.0 for tally in tallies]
    spreads = means / means.sum() * spread
    return np.ceil(np.minimum(spreads * spreads.sum() / cov**2, 1e12)).astype(int)
