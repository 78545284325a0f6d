"""Adaptive sampling: the iterative fast Monte Carlo procedure, IFM (Bucher 1988)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliability.arrays import Floats, Ints
from reliability.simulation.margin import Margin
from reliability.simulation.mixture import Mixture
from reliability.simulation.sampling import Density, Failures, weighted

_ITERATIONS = 3
_GUARD_SHARE = 0.2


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


@dataclass(frozen=True, eq=False)
class Guarded:
    """A `fitted` density, with a fifth of the samples left to the `mixture` on the design points.

    One normal density cannot cover several regions, and alone would lose all but a few of them.
    """

    fitted: Gaussian
    mixture: Mixture

    @classmethod
    def fit(cls, failures: Failures, mixture: Mixture, columns: Ints | None = None) -> Guarded:
        """The density for these failures, in all variables or only in some `columns`."""
        chosen = slice(None) if columns is None else columns
        fitted = Gaussian.fit(failures.points[:, chosen], failures.weights)
        return cls(fitted, Mixture(mixture.centres[:, chosen], mixture.shares))

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Independent points."""
        points, guards = self.fitted.sample(count, rng), rng.random(count) < _GUARD_SHARE
        points[guards] = self.mixture.sample(int(guards.sum()), rng)
        return points

    def ratio(self, points: Floats) -> Floats:
        """φ / h at the points."""
        with np.errstate(divide="ignore", over="ignore"):
            main = (1 - _GUARD_SHARE) / self.fitted.ratio(points)
            return 1 / (main + _GUARD_SHARE / self.mixture.ratio(points))


def adapt(margin: Margin, start: Mixture, rng: np.random.Generator) -> Failures | None:
    """Failures from a few runs, each drawn with the mean and covariance of all failures so far."""
    density: Density = start
    pooled = None
    for _ in range(_ITERATIONS):
        found = weighted(margin, density, rng, margin.afford(500 + 20 * margin.size, 0.1))
        pooled = found if pooled is None else pooled.followed_by(found)
        if pooled.pf > 0:
            density = Guarded.fit(pooled, start)
    return pooled if pooled is not None and pooled.pf > 0 else None
