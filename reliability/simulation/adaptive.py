"""Adaptive sampling: the iterative fast Monte Carlo procedure, IFM (Bucher 1988)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliability.arrays import Floats
from reliability.simulation.margin import Margin
from reliability.simulation.sampling import Density, Failures, weighted

_ITERATIONS = 3


@dataclass(frozen=True, eq=False)
class Gaussian:
    """A normal density about `mean`, with `widths` along the columns of `axes` and 1 across."""

    mean: Floats
    axes: Floats
    widths: Floats

    @classmethod
    def fit(cls, points: Floats, weights: Floats) -> Gaussian:
        """The mean and covariance of weighted points.

        No width is below 1, which would make the weights unbounded, and a width that sampling
        noise could explain (Marchenko and Pastur 1967) is taken as 1.
        """
        shares = weights / weights.sum()
        mean = shares @ points
        spread = np.sqrt(shares)[:, None] * (points - mean)
        variances, axes = np.linalg.eigh(spread.T @ spread)
        noise = 1 + np.sqrt(points.shape[1] * (shares @ shares))
        wide = variances > noise**2
        return cls(mean, axes[:, wide], np.sqrt(variances[wide]))

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Independent points."""
        noise = rng.standard_normal((count, len(self.mean)))
        return self.mean + noise + (noise @ self.axes * (self.widths - 1)) @ self.axes.T

    def ratio(self, points: Floats) -> Floats:
        """φ / h at the points."""
        offsets = points - self.mean
        squares = np.square(offsets).sum(axis=1) - np.square(points).sum(axis=1)
        squares += np.square(offsets @ self.axes) @ (self.widths**-2 - 1)
        return np.exp(squares / 2 + np.log(self.widths).sum())


def adapt(margin: Margin, start: Density, rng: np.random.Generator) -> Failures | None:
    """Failures from a few runs, each drawn with the mean and covariance of all failures so far."""
    density, pooled = start, None
    for _ in range(_ITERATIONS):
        found = weighted(margin, density, rng, margin.afford(500 + 20 * margin.size, 0.1))
        pooled = found if pooled is None else pooled.followed_by(found)
        if pooled.pf > 0:
            density = Gaussian.fit(pooled.points, pooled.weights)
    return pooled if pooled is not None and pooled.pf > 0 else None
