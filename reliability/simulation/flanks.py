"""More centres for a density, where listed modes occur far from their design points.

Under loads with heavy tails a margin has long flanks, or a second design point. A density round
the first reaches them seldom, so most runs miss their probability and a few are swamped by it.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from reliability.search.ranking import Ranking, thin
from reliability.simulation.mixture import Mixture

_WEIGHTY, _WIDER = 0.02, 1.6
"""Draws with this share of the importance are scattered so many times as widely in the search."""

_TRIALS, _CENTRES, _SHARE = 4000, 40, 0.2


def with_flanks(density: Mixture, ranking: Ranking, rng: np.random.Generator) -> Mixture:
    """The density with centres where most of its variance arises. No sample is judged for that."""
    terms, centres, own = ranking.system.terms, density.centres, ranking.own_pf
    if terms.is_linear or sparse.issparse(centres) or not own.any():
        return density
    weighty = own @ ranking.points.normals.power(2) > _WEIGHTY * own.sum()
    widths = np.where(weighty, _WIDER, 1.0)
    parents = centres[rng.choice(len(centres), _TRIALS, p=density.shares)]
    u = parents + widths * rng.standard_normal(parents.shape)
    failed = ranking.distance(terms.at(u)) < 0
    u, parents = u[failed], parents[failed]
    wider = Mixture(centres / widths, density.shares, 0.0).ratio(u / widths)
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
