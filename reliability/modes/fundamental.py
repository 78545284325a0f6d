"""β-unzipping by mechanisms (Thoft-Christensen 1984, equations 18 to 22).

A mechanism is a vector of plastic flows, one for each line, that some motion of the nodes produces.
With n lines and r redundancies, n - r fundamental mechanisms span them all (Watwood 1979).
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from reliability.arrays import Bools, Floats, Ints
from reliability.modes.ranking import Ranking, rank
from reliability.modes.system import System

_ZERO = 1e-9


@dataclass(frozen=True, eq=False)
class Fundamentals:
    """A row of `flows` for each fundamental mechanism. A `joint` one only turns a node."""

    flows: Floats
    joint: Bools


def fundamental_mechanisms(system: System) -> Fundamentals:
    """Joint mechanisms, sways and other motions of the nodes, and hinges inside loaded spans.

    Each has as few yielding sections as pairwise combination can give it, and a typical flow of 1.
    Twin hinges, which have the same moment and the same strength, count as one. With interaction
    a hinge has no single flow, and there are none: limit analysis finds those mechanisms.
    """
    rows, statics = system.elastic.rows, system.statics
    lines = rows.shape[0]
    if system.elements.interacts:
        return Fundamentals(np.zeros((0, lines)), np.zeros(0, dtype=bool))
    simple = [
        k for k in np.flatnonzero(np.diff(rows.indptr) == 1) if rows.data[rows.indptr[k]] == 1
    ]
    forces, first = np.unique(rows.indices[rows.indptr[np.array(simple, int)]], return_index=True)
    own = np.array(simple, dtype=int)[first]

    deformations = statics.equilibrium.toarray()
    turning = np.array([way.startswith("r") for _, way in statics.freedoms], dtype=bool)
    order = np.argsort(~turning, kind="stable")
    motions = _sparse_null_space(np.delete(deformations, forces, axis=1)[order].T)
    joint = ~motions[:, ~turning[order]].any(axis=1)
    flows = np.zeros((len(motions), lines))
    flows[:, own] = motions @ deformations[np.ix_(order, forces)]

    others = np.setdiff1d(np.arange(lines), own)
    local = np.zeros((len(others), lines))
    local[np.arange(len(others)), others] = 1.0
    local[:, own] -= rows[others][:, forces].toarray()

    flows[~joint] = _fewest_sections(_cleaned(flows[~joint]))
    flows, joint = _cleaned(np.vstack([flows, local])), np.append(joint, np.zeros(len(local), bool))
    flows, joint = _without_twins(system, flows, joint)
    typical = [np.quantile(abs(flow[flow != 0]), 0.5, method="lower") for flow in flows]
    return Fundamentals(flows / np.reshape(typical, (-1, 1)), joint)


def combine_mechanisms(
    system: System, epsilons: Sequence[float], multipliers: Sequence[float], budget: int
) -> tuple[Ranking, bool]:
    """The significant mechanisms of the failure tree, and whether the budget cut it short.

    The tree starts from the real fundamental mechanisms within ε₁ of the likeliest. Each mechanism
    is combined with ±k times each fundamental one that its branch has not used, and the results
    within ε₂ of the likeliest are followed. Those within ε₃ of the likeliest of all are significant.

    A combination must close a hinge: otherwise it fails only when one of its parts does. k is one
    of the `multipliers`, or any number if there are none.
    """
    fundamentals = fundamental_mechanisms(system)
    if not len(fundamentals.flows):
        return rank(system, []), False
    walk = _tree(system, fundamentals, epsilons[0], epsilons[1], np.abs(multipliers))
    nodes = sorted(itertools.islice(walk, budget), key=lambda node: node[0])
    exhausted = next(walk, None) is not None
    # The tree is steered by second moments, so other distributions get a second, wider look.
    reach = epsilons[2] + (0.0 if system.terms.is_linear else 1.0)
    stresses = system.elastic.rows @ system.assembly.self_stresses
    found, least = [], np.inf
    for beta, case, lines, rates in nodes:
        if beta > least + reach:
            break
        if len(lines) - _rank(stresses[lines]) == 1:  # not two mechanisms at once
            least = min(least, beta)
            found.append(system.mechanism(case, np.bincount(lines, rates, len(stresses))))
    ranking = rank(system, [mechanism for mechanism in found if mechanism is not None])
    order, betas = np.argsort(ranking.points.beta, kind="stable"), ranking.points.beta
    return ranking.subset(order[betas[order] <= betas.min(initial=np.inf) + epsilons[2]]), exhausted


def mechanism_indices(system: System, case: int, flows: Floats) -> Floats:
    """The mean over the standard deviation of each margin Σ |a| R - Σ b P (equation 18)."""
    elements, terms = system.elements, system.terms
    margins = np.zeros((len(flows), terms.count))
    yields = np.flatnonzero(flows.any(axis=0)[elements.line])
    rates = np.maximum(flows[:, elements.line[yields]] * elements.sign[yields], 0.0)
    np.add.at(margins.T, elements.capacity[yields], (rates * elements.factor[yields]).T)
    margins[:, terms.loads] = -(flows @ system.elastic.influence) * system.acting[case]
    used = np.flatnonzero(margins.any(axis=0))
    margins = margins[:, used]
    variance = (margins @ terms.covariance[np.ix_(used, used)] * margins).sum(axis=1)
    floor = (1e-12 * (abs(margins) @ terms.typical[used])) ** 2 + 1e-300
    return margins @ terms.nominal[used] / np.sqrt(np.maximum(variance, floor))


def _tree(
    system: System, fundamentals: Fundamentals, start: float, window: float, multipliers: Floats
) -> Iterator[tuple[float, int, Ints, Floats]]:
    """Each mechanism of the tree once, likeliest branch first: index, case, lines and rates."""
    basis = fundamentals.flows
    worked = np.abs(basis @ system.elastic.influence) > _ZERO * abs(system.elastic.influence).max(0)
    real = np.flatnonzero(~fundamentals.joint | worked.any(axis=1))
    roots, sources = np.vstack([basis[real], -basis[real]]), np.tile(real, 2)
    indices = np.array([mechanism_indices(system, case, roots) for case in system.cases])
    queue: list[tuple[float, int, int, Ints, Floats, tuple[int, ...]]] = []
    seen: set[tuple[int, bytes]] = set()

    def grow(beta: float, case: int, flow: Floats, used: tuple[int, ...]) -> None:
        lines = np.flatnonzero(flow)
        key = case, (2 * lines + (flow[lines] > 0)).tobytes()
        if len(lines) and key not in seen:
            seen.add(key)
            heapq.heappush(queue, (beta, len(seen), case, lines, flow[lines], used))

    for case, k in np.argwhere(indices <= indices.min(initial=np.inf) + start).tolist():
        grow(indices[case, k], case, roots[k], (sources[k],))
    while queue:
        beta, _, case, lines, rates, used = heapq.heappop(queue)
        yield beta, case, lines, rates
        partners, factors = _closing(basis[:, lines], rates, used, multipliers)
        flows = factors[:, None] * basis[partners]
        flows[:, lines] += rates
        flows[abs(flows) < _ZERO * abs(rates).max()] = 0.0
        betas = np.where(flows.any(axis=1), mechanism_indices(system, case, flows), np.inf)
        for k in np.flatnonzero(betas <= betas.min(initial=np.inf) + window):
            grow(betas[k], case, flows[k], (*used, partners[k]))


def _closing(
    overlap: Floats, rates: Floats, used: Sequence[int], multipliers: Floats
) -> tuple[Ints, Floats]:
    """The unused fundamental mechanisms, each with the factors at which it closes a hinge."""
    partners, hinges = np.nonzero(overlap)
    factors = -rates[hinges] / overlap[partners, hinges]
    allowed = ~np.isin(partners, used)
    if len(multipliers):
        allowed &= (abs(abs(factors)[:, None] - multipliers) < _ZERO * multipliers).any(axis=1)
    return partners[allowed], factors[allowed]


def _sparse_null_space(constraints: Floats) -> Floats:
    """A basis of the motions that strain nothing rigid, as rows: each moves one free coordinate."""
    count = constraints.shape[1]
    if not constraints.any():
        return np.eye(count)
    r, order = linalg.qr(constraints, mode="r", pivoting=True)
    tied = np.count_nonzero(abs(r.diagonal()) > _ZERO * abs(r[0, 0]))
    basis = np.zeros((count - tied, count))
    basis[:, order[tied:]] = np.eye(count - tied)
    basis[:, order[:tied]] = -linalg.solve_triangular(r[:tied, :tied], r[:tied, tied:]).T
    return _cleaned(basis)


def _fewest_sections(flows: Floats) -> Floats:
    """Add multiples of one mechanism to another for as long as that leaves it fewer hinges."""
    improved = True
    while improved:
        improved = False
        sizes = np.count_nonzero(flows, axis=1)
        for i, flow in enumerate(flows):
            shared = np.count_nonzero(flows[:, flow != 0], axis=1)
            for j in np.flatnonzero(2 * shared > sizes):
                both = (flow != 0) & (flows[j] != 0)
                if j == i or not both.any():
                    continue
                ratios = flow[both] / flows[j, both]
                closed = np.isclose(ratios[:, None], ratios, rtol=_ZERO, atol=0).sum(axis=1)
                if closed.max() > sizes[j] - both.sum():
                    flow -= ratios[closed.argmax()] * flows[j]
                    flow[abs(flow) < _ZERO * abs(flow).max()] = 0.0
                    sizes[i], improved = np.count_nonzero(flow), True
    return flows


def _without_twins(system: System, flows: Floats, joint: Bools) -> tuple[Floats, Bools]:
    """Move all flow from each twin hinge to the other, and drop their joint mechanism."""
    elements, terms = system.elements, system.terms
    capacity = np.empty(flows.shape[1], dtype=int)
    capacity[elements.line] = elements.capacity
    noise = _ZERO * abs(system.elastic.influence).max(axis=0)
    kept = np.ones(len(flows), dtype=bool)
    for k in np.flatnonzero(joint & (np.count_nonzero(flows, axis=1) == 2)):
        twins = np.flatnonzero(flows[k])
        if len(twins) != 2 or (abs(flows[k] @ system.elastic.influence) > noise).any():
            continue
        pair, weights = capacity[twins], abs(flows[k, twins]) * [1, -1]
        size = abs(weights) @ terms.typical[pair]
        spread = weights @ terms.covariance[np.ix_(pair, pair)] @ weights
        if abs(weights @ terms.nominal[pair]) < _ZERO * size and spread < 1e-14 * size**2:
            flows = flows - np.outer(flows[:, twins[1]] / flows[k, twins[1]], flows[k])
            kept[k] = False
    return _cleaned(flows[kept]), joint[kept]


def _cleaned(rows: Floats) -> Floats:
    return np.where(abs(rows) > _ZERO * abs(rows).max(axis=1, keepdims=True, initial=0), rows, 0.0)


def _rank(matrix: Floats) -> int:
    return int(np.linalg.matrix_rank(matrix, tol=1e-8)) if matrix.size else 0
