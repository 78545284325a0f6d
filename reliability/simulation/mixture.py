"""A sampling density with a normal component at each of several centres."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.special import ndtri, softmax

from reliability.arrays import Floats
from reliability.threads import in_threads, slices

_EVEN_SHARE = 0.2


@dataclass(frozen=True, eq=False)
class Mixture:
    """Unit normal densities at `centres`, in proportion to `shares`.

    The share `wide` of the samples comes from a density about the origin that reaches as far as the
    centres do. It bounds every weight (Hesterberg 1995), and visits what the centres miss.
    Without it, the centres may be sparse.
    """

    centres: Floats | sparse.csr_array
    shares: Floats
    wide: float = 0.1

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

    def stratified(self, count: int, rng: np.random.Generator) -> Floats:
        """Points of which each centre gets just its share. Many centres need that."""
        marks = rng.permutation((np.arange(count) + rng.random()) / count)
        points, parts = np.empty((count, self.centres.shape[1])), self._slices(count)

        def piece(job: tuple[slice, np.random.Generator]) -> None:
            part, own = job
            points[part] = self._placed(marks[part], own.standard_normal(points[part].shape))

        in_threads(piece, list(zip(parts, rng.spawn(len(parts)), strict=True)))
        return points

    def ratio(self, points: Floats) -> Floats:
        """φ / h at the points."""

        def piece(part: slice) -> Floats:
            terms = self._log_terms(points[part])
            top = terms.max(axis=1)
            terms -= top[:, None]
            np.exp(np.maximum(terms, -60, out=terms), out=terms)
            return np.exp(-top.astype(float)) / terms.sum(axis=1)

        return np.concatenate([np.zeros(0), *in_threads(piece, self._slices(len(points)))])

    def responsibilities(self, points: Floats) -> Floats:
        """The chance (points, centres) that a point came from each centre, given that one did."""
        return softmax(self._log_terms(points)[:, : len(self.shares)].astype(float), axis=1)

    def _slices(self, count: int) -> list[slice]:
        return slices(count, 1, max(250_000 // sum(self.centres.shape), 128))

    def _placed(self, marks: Floats, points: Floats) -> Floats:
        centres, shares, width = self._components
        chosen = np.searchsorted(np.cumsum(shares[:-1]), marks)
        points[chosen == len(self.shares)] *= width
        return np.asarray(points + centres[chosen])

    @cached_property
    def _components(self) -> tuple[Floats, Floats, float]:
        """The centres and shares with the wide density last, if there is one, and its width."""
        if not self.wide:
            return self.centres, self.shares, 1.0
        size, reach = self.centres.shape[1], self.shares @ np.square(self.centres).sum(axis=1)
        shares = np.append((1 - self.wide) * self.shares, self.wide)
        width = float(np.sqrt(max(1.0, (reach + 1) / max(size, 1))))
        return np.vstack([self.centres, np.zeros(size)]), shares / shares.sum(), width

    @cached_property
    def _single(self) -> tuple[Floats, Floats]:
        centres, shares, _ = self._components
        offsets = np.log(shares) - (centres**2).sum(axis=1) / 2
        return centres.T.astype(np.float32), offsets.astype(np.float32)

    def _log_terms(self, points: Floats) -> Floats:
        """ln(share · component / φ) for each point and component. Single precision is enough."""
        (centres, offsets), width = self._single, self._components[2]
        terms = points.astype(np.float32) @ centres
        terms += offsets
        if width > 1:
            terms[:, -1] += np.square(points).sum(axis=1) / 2 * (1 - width**-2)
            terms[:, -1] -= points.shape[1] * np.log(width)
        return terms
