"""A sampling density with a normal component at each of several centres."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri, softmax

from reliability.arrays import Floats

_WIDE_SHARE = 0.1
_EVEN_SHARE = 0.2


@dataclass(frozen=True, eq=False)
class Mixture:
    """Unit normal densities at `centres`, in proportion to `shares`.

    A tenth of the samples come from a wide density about the origin, which reaches as far as the
    centres do. It bounds every weight (Hesterberg 1995), and visits what the centres miss.
    """

    centres: Floats
    shares: Floats

    @classmethod
    def weighing(cls, centres: Floats, probabilities: Floats) -> Mixture:
        """Shares that mostly follow the probabilities, but starve no centre."""
        even = np.ones(len(centres)) / max(len(centres), 1)
        total = probabilities.sum()
        following = probabilities / total if total > 0 else even
        return cls(centres, (1 - _EVEN_SHARE) * following + _EVEN_SHARE * even)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Independent points."""
        return self._placed(rng.random(count), rng.standard_normal((count, self.centres.shape[1])))

    def at(self, uniform: Floats) -> Floats:
        """The points that stand for uniform ones (n, size + 1), such as those of a lattice."""
        return self._placed(uniform[:, -1], ndtri(np.clip(uniform[:, :-1], 1e-16, 1 - 1e-16)))

    def _placed(self, marks: Floats, points: Floats) -> Floats:
        chosen = np.searchsorted(np.cumsum(self._all_shares[:-1]), marks)
        wide = chosen == len(self.centres)
        points[wide] *= self._width
        points[~wide] += self.centres[chosen[~wide]]
        return points

    def ratio(self, points: Floats) -> Floats:
        """φ / h at the points."""
        terms = self._log_terms(points)
        top = terms.max(axis=1, initial=-np.inf)
        return np.exp(-top) / np.exp(np.maximum(terms - top[:, None], -60.0)).sum(axis=1)

    def responsibilities(self, points: Floats) -> Floats:
        """The chance (points, centres) that a point came from each centre, given that one did."""
        return softmax(self._log_terms(points)[:, :-1], axis=1)

    @cached_property
    def _all_shares(self) -> Floats:
        shares = np.append((1 - _WIDE_SHARE) * self.shares, _WIDE_SHARE)
        return shares / shares.sum()

    @cached_property
    def _width(self) -> float:
        reach = self.shares @ np.square(self.centres).sum(axis=1)
        return float(np.sqrt(max(1.0, (reach + 1) / max(self.centres.shape[1], 1))))

    def _log_terms(self, points: Floats) -> Floats:
        """ln(share · component / φ) for each point and component, the wide one last."""
        shifted = points @ self.centres.T - np.square(self.centres).sum(axis=1) / 2
        wide = np.square(points).sum(axis=1) / 2 * (1 - self._width**-2)
        wide -= points.shape[1] * np.log(self._width)
        return np.column_stack([shifted, wide]) + np.log(self._all_shares)
