"""Importance sampling round the modes' design points, each sample judged by the definition."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from reliability.arrays import Floats, Ints
from reliability.judges.judge import Judge, Verdict
from reliability.search.ranking import Ranking, thin
from reliability.simulation.flanks import with_flanks
from reliability.simulation.mixture import Mixture

_COMPONENTS = 450

_LOCAL, _MANY, _MORE = 0.1, 1500, 10
"""Modes that each rest on under this share of over so many draws do not stand for one another. They
get so many times the components, which cost little as they are sparse."""


def mixture(ranking: Ranking, first: Ranking | None = None, dense: bool = False) -> Mixture:
    """A density that covers the modes, and with `first`, the places where unknown ones must lie.

    A mode's share is divided by its crowding, or near twins would starve a lone mode. A crowd
    fails nearer the origin than any of its modes, so a third of the samples are drawn there. Every
    failure starts with a first element, so a tenth of the samples go where those fail.
    The centres of a large structure are sparse, unless they are asked to be `dense`.
    """
    points, size = ranking.points, ranking.system.vector.size
    beta = ranking.cheap_beta
    local = not dense and size > _MANY and points.places.nnz < _LOCAL * size * len(ranking.modes)
    count = _COMPONENTS * (_MORE if local else 1)
    parts: list[tuple[sparse.csr_array, Floats, float]] = [
        (sparse.csr_array((1, size)), np.ones(1), 0.02 if beta > 0.5 else 10.0)
    ]
    if points.pf.any():
        own, tempered = ranking.own_pf, np.sqrt(points.pf) / ranking.crowding
        chosen, shares = thin(0.65 * own / own.sum() + 0.35 * tempered / tempered.sum(), count)
        centres = _scaled(points.places[chosen], 1.0 * (points.beta[chosen] > 0))
        parts.append((centres, shares, 0.55))
        chosen, shares = thin(np.sqrt(points.pf), count // 3)
        nearer = max(beta, 0.0) / np.maximum(points.beta[chosen], max(beta, 1e-9))
        parts.append((_scaled(points.places[chosen], nearer), shares, 0.33))
    if first is not None and first.points.pf.any():
        reach = np.maximum(first.points.beta, np.clip(beta, 0.0, 12.0) if points.pf.any() else 3.0)
        chosen, shares = thin(
            np.exp(-(reach**2 - reach.min() ** 2) / 3) / first.crowding**0.5, count // 4
        )
        parts.append((_scaled(first.points.normals[chosen], reach[chosen]), shares, 0.1))
    shares = np.concatenate([share * weight for _, share, weight in parts])
    centres = sparse.vstack([centres for centres, _, _ in parts], format="csr")
    return Mixture(centres if local else centres.toarray(), shares / shares.sum(), 0.0)


def steering(judge: Judge, ranking: Ranking, rng: np.random.Generator) -> Mixture:
    """The density for a survey: round the modes and the first failures, and along the flanks."""
    return with_flanks(mixture(ranking, judge.first), ranking, rng)


def _scaled(rows: sparse.csr_array, factors: Floats) -> sparse.csr_array:
    values = rows.data * factors.repeat(np.diff(rows.indptr))
    return sparse.csr_array((values, rows.indices, rows.indptr), rows.shape)


@dataclass(frozen=True, eq=False)
class Survey:
    """A batch of judged samples, with draws `x`, terms `y` and importance `weights`.

    `ranking` includes the modes that the batch found.
    """

    x: Floats
    y: Floats
    weights: Floats
    verdict: Verdict
    ranking: Ranking

    @property
    def scores(self) -> Floats:
        """Each sample's estimate of the failure probability."""
        return self.weights * self.verdict.failed


def roulette(worth: Floats, floor: float, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Drop at random most samples that are worth less than a floor.

    The positions that are kept come with the factors that make up for the others.
    """
    kept = np.flatnonzero(worth > floor * rng.random(len(worth)))
    return kept, np.maximum(floor / worth[kept], 1.0)


def survey(
    judge: Judge,
    ranking: Ranking,
    density: Mixture,
    count: int,
    rng: np.random.Generator,
    exploring: bool = False,
    light: float = 0.0,
) -> Survey:
    """Draw `count` samples, judge them, and add the modes that they bring out.

    Of the samples that weigh less than `light`, a few stand for all.
    """
    u = density.stratified(count, rng)
    x = judge.system.vector.physical(u)
    y = judge.system.terms.values(x)
    weights = density.ratio(u)
    if light:
        kept, factors = roulette(weights, light, rng)
        verdict = judge.judge(y[kept], ranking, exploring).among(kept, count)
        weights *= np.bincount(kept, factors, count)
    else:
        verdict = judge.judge(y, ranking, exploring)
    return Survey(x, y, weights, verdict, ranking.without(verdict.belied).including(verdict.modes))
