"""Design points of many modes at once: the first-order reliability method, in batches."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.special import ndtr, ndtri

from reliability.arrays import Floats, Ints
from reliability.margins.products import widened
from reliability.margins.rows import Margins
from reliability.margins.terms import Terms
from reliability.probability.normal import FARTHEST
from reliability.probability.systems import parallel_probabilities
from reliability.threads import in_threads, slices

TOLERANCE = 2e-3
"""A design point is found to this distance in normal space."""

_REMOTE = 6.0
"""Beyond this the distance grows. An index is off by about its square, and hardly counts."""

_ITERATIONS = 40

_BATCH = 250_000
"""Modes are solved together while they hold about this many coefficients and draws."""

_BINDING = 5
"""A longer path is judged by this many of its steps, which can only overstate its probability."""


@dataclass(frozen=True, eq=False)
class DesignPoints:
    """For each mode: its index, its likeliest point, and the unit normal there, towards failure.

    A mode of several steps has the generalised index of their intersection. `weights` tells how
    much each step's margin adds to that index, in index per standard deviation. `sigma` is the
    standard deviation of each margin. The points and normals are kept sparse, in `places` and
    `normals`.
    """

    beta: Floats
    places: sparse.csr_array
    normals: sparse.csr_array
    weights: Floats
    sigma: Floats

    @cached_property
    def pf(self) -> Floats:
        """The probability of each mode."""
        return ndtr(-self.beta)

    @cached_property
    def point(self) -> Floats:
        """The places in full."""
        return self.places.toarray()

    @cached_property
    def alpha(self) -> Floats:
        """The normals in full."""
        return self.normals.toarray()

    def subset(self, chosen: Ints) -> DesignPoints:
        """Only those of the modes at these positions."""
        places, normals = self.places[chosen], self.normals[chosen]
        return DesignPoints(self.beta[chosen], places, normals, self.weights[chosen], self.sigma)


def design_points(margins: Margins, tolerance: float = TOLERANCE) -> DesignPoints:
    """Rackwitz and Fiessler's iteration; for a path, on the intersection of its margins."""
    terms, lengths = margins.system.terms, np.minimum(margins.lengths, _BINDING)
    count, size = len(lengths), terms.vector.size
    beta, weights = np.empty(count), np.zeros(margins.steps.shape)
    sigma = np.ones(margins.coefficients.shape[0])
    followed = _binding_steps(margins, sigma)
    places, normals = ([sparse.csr_array((0, size))] for _ in range(2))

    def solve(batch: Ints) -> tuple[sparse.csr_array, sparse.csr_array, Floats]:
        at = batch[:, None], followed[batch, : lengths[batch[0]]]
        part, rows, typical, draws = _compact(margins, margins.steps[at])
        beta[batch], point, alpha, weights[at], scatter = _solve(part, rows, typical, tolerance)
        return widened(point, draws, size), widened(alpha, draws, size), scatter

    batches = [
        batch
        for length in np.unique(lengths)
        for batch in _batches(margins, np.flatnonzero(lengths == length), length)
    ]
    many = count * terms.count > 200_000
    results = in_threads(solve, batches) if many else map(solve, batches)
    for batch, found in zip(batches, results, strict=True):
        places.append(found[0])
        normals.append(found[1])
        sigma[margins.steps[batch[:, None], followed[batch, : lengths[batch[0]]]]] = found[2]
    back = np.argsort(np.concatenate([np.zeros(0, int), *batches]))
    points, alphas = (sparse.vstack(parts, format="csr")[back] for parts in (places, normals))
    return DesignPoints(beta, points, alphas, weights, sigma)


def _batches(margins: Margins, modes: Ints, length: int) -> list[Ints]:
    """Modes to be solved together. In a large structure they are neighbours, and share terms."""
    rows, terms = margins.coefficients, margins.system.terms
    first = rows.indptr[margins.steps[modes, 0]]
    modes = modes[np.argsort(np.append(rows.indices, 0)[first], kind="stable")]
    own, size = terms.vector.size * (terms.vector.root is not None), len(modes)
    while size > 1:
        middle = modes[(len(modes) - size) // 2 :][:size]
        small = terms.count * size * length < _BATCH
        width = (
            terms.count if small else len(np.unique(rows[margins.steps[middle].ravel()].indices))
        )
        if size * length * (min(2 * width, terms.count + terms.vector.size) + own) <= _BATCH:
            break
        size //= 2
    return [modes[part] for part in slices(len(modes), 1, max(size, 1))]


def _compact(margins: Margins, steps: Ints) -> tuple[Terms, Floats, Floats, Ints]:
    """The few terms of some margins, their coefficients, each margin's size, and the draws."""
    terms, rows = margins.system.terms, margins.coefficients[steps.ravel()]
    part, kept, draws = terms.among(np.unique(np.append(rows.indices, terms.count - 1)))
    compact = (rows if part is terms else rows[:, kept]).toarray().reshape(*steps.shape, -1)
    return part, compact, (abs(rows) @ terms.typical).reshape(steps.shape), draws


def _binding_steps(margins: Margins, sigma: Floats) -> Ints:
    """The steps of each mode, those of a long path with the least likely first.

    It ranks them by second moments, and leaves those standard deviations in `sigma`.
    """
    order = np.tile(np.arange(margins.steps.shape[1]), (len(margins.steps), 1))
    long = margins.lengths > _BINDING
    if long.any():
        terms, rows, steps = margins.system.terms, margins.coefficients, margins.steps[long]
        for part in slices(len(sigma), terms.count):
            variance = (rows[part] @ terms.spread).power(2).sum(axis=1)
            sigma[part] = np.sqrt(
                np.maximum(variance, (1e-12 * abs(rows[part]) @ terms.typical) ** 2)
            )
        betas = (rows @ terms.nominal / sigma)[steps]
        betas[:, 1:][steps[:, 1:] == steps[:, :-1]] = -np.inf
        order[long] = np.argsort(-betas, axis=1, kind="stable")
    return order


def worst_points(margins: Margins, beta: float) -> Floats:
    """For each mode of one margin, the point at distance β where that is least.

    The margin has an index of at least β if it is positive there (Tu, Choi and Park 1999).
    """
    terms, count = margins.system.terms, len(margins.steps)
    points = np.zeros((count, terms.vector.size))
    for batch in _batches(margins, np.arange(count), 1):
        part, rows, typical, draws = _compact(margins, margins.steps[batch, :1])
        u, open_ = np.zeros((len(rows), len(draws))), np.arange(len(rows))
        for iteration in range(1 if terms.is_linear else _ITERATIONS):
            aim = beta * _linearise(part, rows[open_], typical[open_], u[open_])[1][:, 0]
            moving = np.linalg.norm(aim - u[open_], axis=1) > 1e-4
            u[open_] = aim if iteration < 8 else (aim + u[open_]) / 2
            open_ = open_[moving]
            if not len(open_):
                break
        points[np.ix_(batch, draws)] = u
    return points


def _linearise(
    terms: Terms, rows: Floats, typical: Floats, u: Floats
) -> tuple[Floats, Floats, Floats]:
    """The index, unit normal and standard deviation of each margin's tangent plane at u."""
    vector = terms.vector
    x, slopes = vector.physical(u), vector.slopes(u)
    value = np.einsum("mkt,mt->mk", rows, terms.values(x))
    count, length = rows.shape[:2]
    pulled = terms.pull(rows.reshape(count * length, -1), x.repeat(length, axis=0))
    gradient = vector.correlated(pulled.reshape(count, length, -1) * slopes[:, None])
    sigma = np.sqrt(np.einsum("mkd,mkd->mk", gradient, gradient))
    sigma = np.maximum(sigma, 1e-12 * typical + 1e-300)
    alpha = gradient / -sigma[..., None]
    beta = value / sigma + np.einsum("mkd,md->mk", alpha, u)
    return np.clip(beta, -2 * FARTHEST, 2 * FARTHEST), alpha, sigma


def _multipliers(beta: Floats, alpha: Floats) -> Floats:
    """λ such that Σ λ α is the point nearest the origin beyond all planes."""
    if beta.shape[1] == 1:
        return beta
    from reliability.margins.projection import project

    gram, multipliers = alpha @ alpha.transpose(0, 2, 1), np.zeros(beta.shape)
    project(np.ascontiguousarray(beta), np.ascontiguousarray(gram), 4.0 * FARTHEST, multipliers)
    return multipliers


def _solve(terms: Terms, rows: Floats, typical: Floats, tolerance: float) -> tuple[Floats, ...]:
    count, length = rows.shape[:2]
    u = np.zeros((count, terms.vector.size))
    beta, alpha, sigma = _linearise(terms, rows, typical, u)
    multipliers = _multipliers(beta, alpha)
    open_ = np.arange(count)
    for iteration in range(0 if terms.is_linear else _ITERATIONS):
        step = np.einsum("mk,mkd->md", multipliers[open_], alpha[open_]) - u[open_]
        stride = np.linalg.norm(step, axis=1)
        reach = np.linalg.norm(u[open_], axis=1)
        allowed = tolerance * np.maximum(reach - _REMOTE, 1.0) ** 2
        going = (stride > allowed) & (reach < FARTHEST / 2)
        open_, step, stride = open_[going], step[going], stride[going]
        if not len(open_):
            break
        damping = 1.0 if iteration < 10 else 0.5
        u[open_] += step * np.minimum(damping, 3.0 * 0.93**iteration / stride)[:, None]
        beta[open_], alpha[open_], sigma[open_] = _linearise(
            terms, rows[open_], typical[open_], u[open_]
        )
        multipliers[open_] = _multipliers(beta[open_], alpha[open_])

    point = np.einsum("mk,mkd->md", multipliers, alpha)
    distance = np.linalg.norm(point, axis=1)
    point *= (FARTHEST / np.maximum(distance, FARTHEST))[:, None]
    if length == 1:
        index = np.where(np.abs(beta[:, 0]) > FARTHEST, np.copysign(np.inf, beta[:, 0]), beta[:, 0])
        return index, point, alpha[:, 0], np.ones((count, 1)), sigma

    # Where the origin lies inside the mode, its least likely step stands for it.
    inside = distance < 1e-9
    weights = multipliers / np.maximum(distance, 1e-9)[:, None]
    weights[inside] = np.eye(length)[beta[inside].argmax(axis=1)]
    correlations = alpha @ alpha.transpose(0, 2, 1)
    correlations[:, np.arange(length), np.arange(length)] = 1.0
    pf = parallel_probabilities(beta, np.clip(correlations, -1.0, 1.0))
    index = -ndtri(np.clip(pf, 0.0, 1 - 1e-16))
    return index, point, np.einsum("mk,mkd->md", weights, alpha), weights, sigma
