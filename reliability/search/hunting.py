"""Hunt for mechanisms by limit analysis."""

from typing import cast

import numpy as np

from reliability.arrays import Floats, Ints
from reliability.margins.mechanisms import LimitAnalysis, Mechanism
from reliability.margins.rows import Mode
from reliability.search.ranking import Ranking, least_of_each, thin

_REACH = 4.0
"""How far from the origin of normal space the hunt starts."""

_PASSES = 4
_POINTS = 80
_RENEWED, _STRONGER = 400, 1.5

_MOVED = 0.2
"""A margin that turning has moved by so many standard deviations is no longer trusted."""


def hunt_mechanisms(first: Ranking, known: Ranking, quick: bool = False) -> Ranking:
    """Solve where the `first` elements yield, then at the design points of what is found."""
    system = first.system
    limits = LimitAnalysis(system)
    cases, facets = np.array([(path.case, path.facets[0]) for path in first.modes]).T
    beta, groups = first.points.beta, system.elements.group[facets]
    order = np.argsort(beta, kind="stable")
    weakest = least_of_each(beta, groups * len(system.cases) + cases)
    if quick:  # many groups take turns
        turns = -(-len(weakest) // _POINTS)
        weakest = weakest[len(known.modes) % turns :: turns]
    seeds = np.union1d(order[: _POINTS // 2 if quick else 2 * _POINTS], weakest)
    y = system.terms.at(_REACH * first.points.subset(seeds).alpha)
    modes = limits.mechanisms(cases[seeds], y)

    # Halving a group brings out the mechanisms that a lighter design would meet.
    y = system.terms.at(_REACH * first.points.subset(weakest).alpha)
    own = system.terms.group[: system.terms.loads.start] == groups[weakest, None]
    y[:, : system.terms.loads.start] *= np.where(own, 0.5, 1.0)
    modes += limits.mechanisms(cases[weakest], y)

    # Where a normal strength may well be negative, that alone is collapse.
    terms, capacity = system.terms, system.elements.capacity
    scattered = (terms.nominal < 7 * terms.deviations)[capacity]
    if terms.vector.is_normal:
        distinct = np.flatnonzero(scattered)[np.unique(capacity[scattered], return_index=True)[1]]
        modes += [limits.without_strength(0, int(facet)) for facet in distinct]

    ranking = known.including(modes)
    visited: set[Mode] = set()
    for _ in range(1 if quick else _PASSES):
        fresh = np.array([mode not in visited for mode in ranking.modes], dtype=bool)
        promise = np.sqrt(ranking.points.pf) / ranking.crowding * fresh
        if not promise.any():
            break
        chosen = ranking.subset(thin(promise, _POINTS)[0])
        visited.update(chosen.modes)
        ranking = ranking.including(limits.mechanisms(_cases(chosen), _design_samples(chosen)))
    return ranking


def renewed(ranking: Ranking, every: bool) -> Ranking:
    """Another design's list where facets turn with the sections, solved afresh for this one.

    Unless `every` mode is wanted so, those stay that the turning has moved little. Each other is
    solved at its design point, with the members that take no part in it made stronger. So one that
    another hides for now stays in the list.
    """
    system, rows = ranking.system, ranking.margins.steps[:, 0]
    moved = ranking.margins.coefficients[:, [-1]].toarray()[rows, 0] / ranking.points.sigma[rows]
    carried = np.array([cast(Mechanism, mode).state is not None for mode in ranking.modes])
    kept = carried & (np.abs(moved) < _MOVED) & (not every)
    if kept.all() or not ranking.points.pf.any():
        return ranking
    stale = ranking.subset(np.flatnonzero(~kept)).shortened(_RENEWED)
    y, capacity = _design_samples(stale), system.elements.capacity
    others = np.ones((len(y), system.terms.loads.start), dtype=bool)
    for row, mode in zip(others, stale.modes, strict=True):
        row[capacity[mode.facets]] = False
    y[:, : others.shape[1]] *= np.where(others, _STRONGER, 1.0)
    fresh = LimitAnalysis(system).mechanisms(_cases(stale), y)
    return ranking.subset(np.flatnonzero(kept)).including(fresh)


def _design_samples(ranking: Ranking) -> Floats:
    points = ranking.points
    return ranking.system.terms.at(points.alpha * points.beta.clip(-_REACH, 2 * _REACH)[:, None])


def _cases(ranking: Ranking) -> Ints:
    return np.array([mode.case for mode in ranking.modes], dtype=int)
