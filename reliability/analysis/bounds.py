"""Bounds on the system's failure probability, to stand beside the simulated value."""

import numpy as np

from reliability.probability.classical import ditlevsen_bounds
from reliability.search.found import Found
from reliability.search.ranking import Ranking, rank
from reliability.simulation.survey import mixture
from reliability.simulation.tally import Tally
from reliability.threads import slices

_PAIRED = 300
"""Ditlevsen's bounds use this many of the likeliest margins; the others add to the upper one."""


def system_bounds(
    ranking: Ranking, first: Ranking, found: Found, rng: np.random.Generator
) -> tuple[float, float, str]:
    """A lower and an upper bound, and how they were found (Murotsu 1983, equations 22 and 24).

    The listed modes give the lower one. An upper one has to hold every mode, listed or not: it
    is that of the paths that cover them, or else the probability that any element fails at all.
    """
    system = ranking.system
    lower, upper = _ditlevsen(first)
    method = "Ditlevsen bounds on all elements"
    if system.level not in (0, 1):
        lower = _sampled_union(ranking, rng)[0]
        if ranking.margins.steps.shape[1] == 1:
            lower = max(lower, _ditlevsen(ranking)[0])
        method = "lower: the listed modes; upper: failure of any one element"
        if found.cover is not None:
            paths = _sampled_union(rank(system, found.cover), rng)[1] + found.remainder
            if paths < upper:
                upper, method = (
                    paths,
                    "lower: the listed modes; upper: selected and discarded paths",
                )
    if not system.terms.is_linear:
        method += " (first-order, so approximate)"
    return min(lower, upper), upper, method


def _ditlevsen(ranking: Ranking) -> tuple[float, float]:
    points = ranking.points
    order = np.argsort(points.beta, kind="stable")
    top = order[:_PAIRED][points.pf[order[:_PAIRED]] > 0]
    if not len(top):
        return 0.0, 0.0
    alpha = points.subset(top).alpha
    correlation = np.clip(alpha @ alpha.T, -1.0, 1.0)
    lower, upper = ditlevsen_bounds(points.beta[top], correlation)
    return lower, min(upper + float(points.pf[order[_PAIRED:]].sum()), 1.0)


def _sampled_union(ranking: Ranking, rng: np.random.Generator) -> tuple[float, float]:
    """The probability that a listed mode occurs, less and plus three standard errors."""
    if not ranking.points.pf.any():
        return 0.0, 0.0
    count = int(np.clip(4e7 // (len(ranking.modes) + ranking.system.terms.count), 5000, 60_000))
    density, tally = mixture(ranking), Tally()
    for part in slices(count, ranking.system.terms.count, 4_000_000):
        u = density.stratified(part.stop - part.start, rng)
        tally.add(density.ratio(u) * (ranking.distance(ranking.system.terms.at(u)) <= 0))
    error = 3 * tally.cov * tally.mean if tally.hits else 0.0
    return float(np.clip(tally.mean - error, 0.0, 1.0)), min(tally.mean + error, 1.0)
