"""A list of modes at one design: how likely each is, and how much the others overlap it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.special import log_ndtr, ndtr

from reliability.arrays import LANES, Floats, Ints
from reliability.margins.paths import Path, first_failures
from reliability.margins.points import TOLERANCE, DesignPoints, design_points
from reliability.margins.rows import Margins, Mode, mode_margins
from reliability.margins.system import System
from reliability.probability.normal import FARTHEST, hazard, index_of
from reliability.structure.packed import Rows, aligned, packed
from reliability.threads import in_threads, slices

_LONGEST_LIST = 6000
_FIRST, _ROUGHLY = 1500, 0.3
"""So many first failures steer a search, with their design points found to this distance."""

_NEIGHBOURS = 400
"""The overlap of a mode is estimated from at most about this many others."""


@dataclass(frozen=True, eq=False)
class Ranking:
    """Modes with their margins and design points."""

    modes: tuple[Mode, ...]
    margins: Margins
    points: DesignPoints

    @property
    def system(self) -> System:
        """The design at which the modes were evaluated."""
        return self.margins.system

    @cached_property
    def crowding(self) -> Floats:
        """For each mode, about how many modes occur when it does, itself included."""
        beta = np.clip(self.points.beta, -5.0, FARTHEST)
        if not len(beta):
            return beta
        others, weights = thin(np.sqrt(ndtr(-beta)), _NEIGHBOURS)
        weights = weights * np.sqrt(ndtr(-beta)).sum() / np.sqrt(ndtr(-beta[others]))
        mean = hazard(beta)
        explained = np.clip(mean * (mean - beta), 0.0, 0.999)
        alpha = self.points.normals.astype(np.float32)
        theirs = np.ascontiguousarray(alpha[others].toarray().T)
        means, shares, index = (a.astype(np.float32) for a in (mean, explained, beta))
        tails = log_ndtr(-beta)

        def piece(part: slice) -> Floats:
            rho = np.clip(alpha[part] @ theirs, -1.0, 1.0)
            spread = np.sqrt(1 - rho**2 * shares[part, None])
            chance = _roughly_normal((rho * means[part, None] - index[others]) / spread)
            own, other = np.nonzero(rho > 0.99999)
            chance[own, other] = np.exp(np.minimum(0, tails[others[other]] - tails[part][own]))
            chance[others == np.arange(len(beta))[part, None]] = 0.0
            return 1 + chance @ weights

        return np.concatenate(in_threads(piece, slices(len(beta), len(others), 300_000)))

    @property
    def own_pf(self) -> Floats:
        """Each mode's probability, less what it shares with the others."""
        return self.points.pf / self.crowding

    @property
    def cheap_beta(self) -> float:
        """A quick system index, from de Caen's (1997) bound on the union of the listed modes."""
        if not self.modes:
            return np.inf
        return min(index_of(min(self.own_pf.sum(), 1 - 1e-9)), float(self.points.beta.min()))

    @property
    def signatures(self) -> Floats:
        """Two numbers for each mode, equal for modes with the same index and direction."""
        probe = np.cos(np.arange(self.system.vector.size) ** 2.0)
        return np.round(np.column_stack([self.points.beta, self.points.normals @ probe]), 7)

    def subset(self, chosen: Ints) -> Ranking:
        """Only the modes at these positions."""
        margins = replace(self.margins, steps=self.margins.steps[chosen])
        return Ranking(tuple(self.modes[i] for i in chosen), margins, self.points.subset(chosen))

    def shortened(self, limit: int = _LONGEST_LIST) -> Ranking:
        """At most `limit` modes, fewer if they are long: those that stand out from the others."""
        costs = np.maximum(self.margins.lengths - 2, 1)
        if costs.sum() <= limit:
            return self
        order = np.argsort(-(self.points.pf**0.25) / self.crowding, kind="stable")
        return self.subset(np.sort(order[np.cumsum(costs[order]) <= limit]))

    def distinct(self) -> Ranking:
        """One of each set of modes with the same index and direction, as twin hinges give."""
        return self.subset(np.sort(np.unique(self.signatures, axis=0, return_index=True)[1]))

    def without(self, modes: Iterable[Mode]) -> Ranking:
        """This list less some modes."""
        gone = set(modes)
        return self.subset(np.flatnonzero([m not in gone for m in self.modes])) if gone else self

    def including(self, modes: Iterable[Mode]) -> Ranking:
        """This list with more modes; itself if none is new."""
        known = set(self.modes)
        new = rank(self.system, [mode for mode in modes if mode not in known])
        if not (new.modes and known):
            return self if known else new
        every = (*self.modes, *new.modes)
        margins = mode_margins(self.system, every)
        weights, sigma = np.zeros(margins.steps.shape), np.ones(margins.coefficients.shape[0])
        longest = len(margins.steps[0])
        for at, part in ((slice(len(known)), self), (slice(len(known), None), new)):
            steps = part.margins.steps[:, :longest]
            weights[at, : steps.shape[1]] = part.points.weights[:, : steps.shape[1]]
            sigma[margins.steps[at, : steps.shape[1]]] = part.points.sigma[steps]
        old, more = self.points, new.points
        points = DesignPoints(
            np.append(old.beta, more.beta),
            sparse.vstack([old.places, more.places], format="csr"),
            sparse.vstack([old.normals, more.normals], format="csr"),
            weights,
            sigma,
        )
        return Ranking(every, margins, points)

    def distance(self, y: Floats) -> Floats:
        """How far each sample is from the nearest mode; negative where one occurs."""
        return self.nearest(y, 1)[1].min(axis=1, initial=np.inf)

    def distances(self, y: Floats) -> Floats:
        """From each sample to each mode: the largest of its margins, in standard deviations."""
        return self._screened(y, np.zeros((0, len(self.modes))), len(self.modes))[2]

    def nearest(self, y: Floats, count: int, shifts: Floats | None = None) -> tuple[Ints, Floats]:
        """For each sample, the `count` modes nearest to occurring, and their distances.

        With `shifts`, the k-th mode is the nearest of those left once row k is added to them.
        """
        count = min(count, len(self.modes))
        if not count or not len(y):
            return np.zeros((len(y), count), dtype=int), np.zeros((len(y), count))
        added = np.zeros((count, len(self.modes))) if shifts is None else shifts[:count]
        work = len(self._screen[0].values) + y.shape[1] + added.size
        parts = slices(len(y), 1, max(8 * LANES, 10_000_000 // work))
        which, least, _ = zip(
            *in_threads(lambda p: self._screened(y[p], added), parts), strict=True
        )
        return np.vstack(which), np.vstack(least)

    @property
    def used(self) -> tuple[sparse.csr_array, Ints, Floats]:
        """The margins that the modes use, each mode's places among them, and their scatter."""
        used, at = np.unique(self.margins.steps, return_inverse=True)
        steps = at.reshape(self.margins.steps.shape)
        return self.margins.coefficients[used], steps, self.points.sigma[used]

    @cached_property
    def _screen(self) -> tuple[Rows, Rows]:
        """The margins in use, in standard deviations, and a row for each mode with its own."""
        used, steps, sigma = self.used
        rows, lengths = packed(used), self.margins.lengths
        rows.values[:] /= np.repeat(sigma, np.diff(used.indptr))
        own = steps[np.arange(steps.shape[1]) < lengths[:, None]]
        starts = np.append(0, lengths.cumsum())
        return rows, Rows(starts.astype(np.uint32), own.astype(np.uint32), np.zeros(0))

    def _screened(self, y: Floats, shifts: Floats, width: int = 0) -> tuple[Ints, Floats, Floats]:
        from reliability.search.screening import screen

        (rows, modes), shape = self._screen, (len(y), len(shifts))
        sizes = y.shape[1], len(rows.starts) - 1, len(self.modes), 1
        terms, margins, distances, chosen = (aligned(size) for size in sizes)
        found = np.empty(shape, dtype=int), np.empty(shape), np.empty((len(y), width))
        y, shifts = (np.ascontiguousarray(a, float) for a in (y, shifts))
        screen(rows, modes, y, shifts, (terms, margins, distances, chosen), found)
        return found


def rank(system: System, modes: Iterable[Mode], tolerance: float = TOLERANCE) -> Ranking:
    """Evaluate distinct modes at a design, their design points to within a distance."""
    distinct = tuple(dict.fromkeys(modes))
    margins = mode_margins(system, distinct)
    return Ranking(distinct, margins, design_points(margins, tolerance))


def intact(system: System) -> Ranking:
    """The first failures of the intact structure. If many, their points are found to 0.05."""
    paths = first_failures(system)
    return rank(system, paths, TOLERANCE if len(paths) < 4 * _FIRST else _ROUGHLY / 6)


def likely_first(system: System) -> Ranking:
    """Those that steer a search, with rough design points."""
    return rank(system, likely_paths(system), _ROUGHLY)


def likely_paths(system: System) -> tuple[Path, ...]:
    """By second moments, the likeliest facet for each case, element and sense.

    Of a large structure it takes only the likelier of these, and each group's likeliest.
    """
    terms, elements, lines = system.terms, system.elements, system.elements.line
    mean, deviation = system.capacities(terms.nominal), system.capacities(terms.deviations)
    spread = terms.spread[terms.loads]
    betas = []
    for acting in system.acting:
        influence = system.elastic.influence * acting
        scatter = np.hypot(
            deviation,
            np.linalg.norm(influence @ spread[:, np.unique(spread.indices)], axis=1)[lines],
        )
        spare = mean - elements.sign * (influence @ terms.nominal[terms.loads])[lines]
        betas.append(spare / np.maximum(scatter, 1e-9 * system.capacities(terms.typical)))
    beta, cases = np.concatenate(betas), np.repeat(system.cases, len(lines))
    senses, groups = (
        np.tile(keys, len(betas)) * len(betas) + cases for keys in (elements.sense, elements.group)
    )
    chosen = least_of_each(beta, senses)
    chosen = np.union1d(chosen[np.argsort(beta[chosen])[:_FIRST]], least_of_each(beta, groups))
    return tuple(Path(k // len(lines), (k % len(lines),)) for k in chosen.tolist())


def _roughly_normal(z: Floats) -> Floats:
    """Φ to 2e-4, and far quicker (Page 1977)."""
    z = z.clip(-6.0, 6.0)
    return 1 / (1 + np.exp(z * (-1.5976 - 0.070566 * z * z)))


def thin(weights: Floats, count: int) -> tuple[Ints, Floats]:
    """At most `count` positions that stand for all, and their new weights, which sum to 1.

    Heavy entries stay as they are; the light ones are thinned by systematic sampling.
    """
    weights = weights / weights.sum()
    if np.count_nonzero(weights) <= count:
        return np.flatnonzero(weights), weights[weights > 0]
    order = np.argsort(-weights, kind="stable")
    rest = np.cumsum(weights[order][::-1])[::-1]
    kept = int(np.argmax(weights[order][:count] * (count - np.arange(count)) <= rest[:count]))
    spacing = rest[kept] / (count - kept)
    marks = (np.arange(count - kept) + 0.5) * spacing
    light = order[kept:][np.searchsorted(np.cumsum(weights[order[kept:]]), marks)]
    chosen = np.concatenate([order[:kept], light])
    return chosen, np.concatenate([weights[order[:kept]], np.full(len(light), spacing)])


def least_of_each(values: Floats, keys: Ints) -> Ints:
    """The position of the least value for each key, in the order of the keys."""
    order = np.argsort(values, kind="stable")
    return order[np.unique(keys[order], return_index=True)[1]]
