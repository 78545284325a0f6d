"""The system index near one design, as a smooth function of the areas."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeAlias

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtri_exp

from reliability.arrays import Floats
from reliability.margins.linearised import Linearised, linearise, smoothing_units
from reliability.margins.rows import mode_margins
from reliability.margins.system import System
from reliability.probability.normal import FARTHEST, density, index_of, log_density
from reliability.search.ranking import Ranking, thin
from reliability.simulation.frozen import Smoothed, freeze
from reliability.simulation.survey import Survey
from reliability.threads import in_threads, slices

Index: TypeAlias = Callable[[Floats], tuple[float, Floats]]
"""An index and its gradient, after the change ln(A / A₀)."""

_ELSEWHERE = 300
"""So many modes stand for the list when other sections are tried."""

NEIGHBOURS = 12
"""The modes that each frozen sample keeps."""


@dataclass(frozen=True, eq=False)
class Local:
    """A design's index `beta` with its standard error, and how it would change.

    Only the changes of `index` count; its level is that of `beta`. `guards` are the indices of the
    single modes, none of which may fall below the target. For a structure, `elsewhere` tells how
    the index would change with any other sections.
    """

    beta: float
    error: float
    index: Index
    guards: Linearised
    elsewhere: Callable[[], Elsewhere] = lambda: Elsewhere.joined([])

    def levelled(self, beta: float, error: float) -> Local:
        """The same at an index that is better known. No single mode can lie clearly below that."""
        beta = min(beta, self.beta + 1)
        lift = max(beta - 2 * error - self.guards.values.min(initial=np.inf), 0.0)
        return replace(
            self, beta=beta, guards=replace(self.guards, values=self.guards.values + lift)
        )


@dataclass(frozen=True, eq=False)
class Elsewhere:
    """Modes with their indices, the logs of the shares that count, and their `changes`."""

    betas: Floats
    log_shares: Floats
    changes: Callable[[System], Floats]

    @classmethod
    def joined(cls, parts: Sequence[Elsewhere]) -> Elsewhere:
        """The modes of several."""
        return cls(
            np.concatenate([[], *(part.betas for part in parts)]),
            np.concatenate([[], *(part.log_shares for part in parts)]),
            lambda other: np.concatenate([[], *(part.changes(other) for part in parts)]),
        )

    def gain(self, changes: Floats) -> Floats:
        """What the system index gains by each column of such changes."""
        if not len(self.betas):
            return np.zeros(changes.shape[1])
        betas = self.betas[:, None] + np.column_stack([0 * self.betas, changes])
        log_sums = logsumexp(self.log_shares[:, None] + log_ndtr(-betas), axis=0)
        indices = np.minimum(-ndtri_exp(np.minimum(log_sums, -1e-9)), betas.min(axis=0))
        return np.clip(indices[1:] - indices[0], -FARTHEST, FARTHEST)


def by_modes(ranking: Ranking) -> Elsewhere:
    """Each mode's margins are worked out afresh, towards its design point at the system's index."""
    if not ranking.points.pf.any():
        return Elsewhere.joined([])
    system, every = ranking.system, ranking.points.pf**0.25 / ranking.crowding
    chosen, weights = thin(every, _ELSEWHERE)
    log_shares = np.log(weights * every.sum() / every[chosen] / ranking.crowding[chosen])
    ranking = ranking.subset(chosen)
    points, (mode, step) = ranking.points, np.nonzero(ranking.points.weights)
    reach = np.clip(points.beta.min(), 1.0, 5.0)
    x = system.vector.physical(points.point * (reach / np.maximum(points.beta, reach))[:, None])
    rates = (
        points.weights[mode, step]
        / smoothing_units(ranking.margins, points.sigma)[ranking.margins.steps[mode, step]]
    )

    def values(other: System) -> Floats:
        if other.assembly is not system.assembly:  # as when some loads are absent
            other = system.with_groups(other.groups)
        margins = mode_margins(other, ranking.modes)
        own = margins.paired(margins.steps[mode, step], other.terms.values(x), mode)
        return np.bincount(mode, rates * own, len(x)).astype(float)

    here = values(system)
    return Elsewhere(points.beta.clip(-FARTHEST), log_shares, lambda other: values(other) - here)


def mode_indices(ranking: Ranking) -> Linearised:
    """The index of each mode, its direction cosines held (Thoft-Christensen 1984, section 8)."""
    margins, points, system = ranking.margins, ranking.points, ranking.system
    single = margins.lengths == 1
    mode, step = np.nonzero(points.weights)
    rows = margins.steps[mode, step]
    units = smoothing_units(margins, points.sigma)[rows]

    def piece(part: slice) -> Linearised:
        own, samples = np.unique(mode[part], return_inverse=True)
        x = system.vector.physical(points.places[own].toarray())
        return linearise(margins, rows[part], x, system.terms.values(x), samples, units[part])

    pieces = in_threads(piece, slices(len(rows), system.terms.count) or [slice(0)])
    steps = replace(
        pieces[0],
        values=np.concatenate([piece.values for piece in pieces]),
        slopes=np.vstack([piece.slopes for piece in pieces]),
    )
    slopes = np.zeros((len(single), len(system.groups)))
    np.add.at(slopes, mode, steps.slopes * points.weights[mode, step, None])
    # A margin that hardly scatters has no useful index, so it is measured by what is left of it.
    values = np.clip(points.beta, -FARTHEST, FARTHEST)
    lone = single[mode]
    values[mode[lone]] = (values[mode] * points.sigma[rows] / units + steps.values)[lone]
    return Linearised(values, slopes, steps.exponents)


def cheap_estimate(ranking: Ranking) -> Local:
    """The sum of the modes' probabilities, each less the overlap that it has now."""
    return replace(
        summed(mode_indices(ranking), -np.log(ranking.crowding)),
        elsewhere=partial(by_modes, ranking),
    )


def summed(modes: Linearised, log_shares: Floats) -> Local:
    """The index of a series of modes, of whose probabilities these shares count."""

    def index(change: Floats) -> tuple[float, Floats]:
        if not len(log_shares):
            return FARTHEST, np.zeros(len(change))
        betas = modes.at(change)
        log_sum = logsumexp(log_shares + log_ndtr(-betas))
        # 1 - exp(-Σ) is Σ where that is small, and never reaches 1.
        total = np.exp(log_sum)
        beta = float(ndtri_exp(-total) if total > 1e-8 else -ndtri_exp(log_sum))
        pull = np.exp(log_shares + log_density(betas) - total - log_density(beta))
        return beta, pull @ modes.slopes * modes.chain(change)

    beta = index(np.zeros(len(modes.exponents)))[0]
    return Local(min(beta, modes.values.min(initial=FARTHEST)), 0.0, index, modes)


def trial_shifts(modes: Linearised, rng: np.random.Generator) -> Floats:
    """What a few random moves would do to each mode's index; the first two are no move at all.

    A sample keeps the mode that is nearest after each. Its nearest modes as they stand are often
    all twins, which would hide the next family from the optimiser.
    """
    sizes = np.geomspace(0.02, 0.2, NEIGHBOURS // 2 - 1)
    moves = rng.standard_normal((len(sizes), modes.slopes.shape[1])) * sizes[:, None]
    return np.vstack([0 * moves[:2], moves, -moves]) @ modes.slopes.T


def accurate_estimate(survey: Survey, rng: np.random.Generator) -> Local:
    """The estimate from a survey's samples, each frozen with its nearest modes."""
    modes = mode_indices(survey.ranking)
    frozen = freeze(survey, NEIGHBOURS, shifts=trial_shifts(modes, rng))
    return replace(
        sampled(survey.scores, frozen, modes), elsewhere=partial(by_modes, survey.ranking)
    )


def sampled(scores: Floats, frozen: Smoothed, guards: Linearised) -> Local:
    """The smoothed share of frozen samples that fail, set to the level of their true `scores`."""

    def index(change: Floats) -> tuple[float, Floats]:
        pf, gradient = frozen.probability(change)
        beta = _index(pf)
        return beta, -gradient / density(beta)

    beta = index_of(scores.mean())
    return Local(beta, float((scores / density(beta)).std() / np.sqrt(len(scores))), index, guards)


def _index(pf: float) -> float:
    return index_of(min(max(pf, 1e-300), 1 - 1e-9))
