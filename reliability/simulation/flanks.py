"""More centres for a density, where listed modes occur far from their design points.

Under loads with heavy tails a margin has long flanks, or a second design point. A density round
the first reaches them seldom, so most runs miss their probability and a few are swamped by it.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from reliability.arrays import Bools
from reliability.search.ranking import Ranking, thin
from reliability.simulation.mixture import Mixture

_WEIGHTY, _MOST, _WIDER = 0.02, 8, 2.0
"""Draws that could gain this share of the importance far out, at most so many of them, are
scattered so many times as widely in the search."""

_TRIALS, _ENTRIES = 8000, 5_000_000
_CENTRES, _SHARE = 40, 0.2


def with_flanks(density: Mixture, ranking: Ranking, rng: np.random.Generator) -> Mixture:
    """The density with centres where most of its variance arises. No sample is judged for that.

    Half the trials start from the centres, and half from the medians of the weighty draws.
    """
    terms, centres, own = ranking.system.terms, density.centres, ranking.own_pf
    if terms.is_linear or sparse.issparse(centres) or not own.any():
        return density
    weighty = _weighty(ranking)
    widths = np.where(weighty, _WIDER, 1.0)
    starts, chances = np.vstack([centres, centres * ~weighty]), np.tile(density.shares, 2) / 2
    parents = starts[rng.choice(len(starts), min(_TRIALS, _ENTRIES // terms.count), p=chances)]
    u = parents + widths * rng.standard_normal(parents.shape)
    failed = ranking.distance(terms.at(u)) < 0
    u, parents = u[failed], parents[failed]
    wider = Mixture(starts / widths, chances, 0.0).ratio(u / widths)
    with np.errstate(divide="ignore"):
        logs = np.log(wider) + np.log(density.ratio(u)) - u**2 @ (1 - widths**-2) / 2
    if not np.isfinite(logs).any():
        return density
    chosen, shares = thin(np.exp(logs - logs.max()), _CENTRES)
    return Mixture(
        np.vstack([centres, np.where(weighty, u[chosen], parents[chosen])]),
        np.append((1 - _SHARE) * density.shares, _SHARE * shares),
        0.0,
    )


def _weighty(ranking: Ranking) -> Bools:
    vector, own = ranking.system.vector, ranking.own_pf
    low, middle, high = np.abs(vector.slopes(np.outer([-4.0, 0.0, 4.0], np.ones(vector.size))))
    growth = np.maximum(low, high) / np.where(middle > 0, middle, np.inf)
    importance = own @ ranking.points.normals.power(2) / own.sum() * np.maximum(growth, 1.0) ** 2
    importance[np.argsort(-importance)[_MOST:]] = 0.0
    return np.asarray(importance > _WEIGHTY)
