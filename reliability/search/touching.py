"""Find the modes at order 2, by following load paths where failure is likeliest.

It is the first-order reliability method on the load factor: a plane found at one point gives a
design point, at which the next is found.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from reliability.arrays import Floats, Ints
from reliability.fields import factors
from reliability.margins.rows import Mode
from reliability.margins.system import System
from reliability.margins.tangents import Tangent, touch
from reliability.search.ranking import Ranking, least_of_each, rank, thin
from reliability.structure.nonlinear.records import UNLIMITED, Goal

REACH = 4.0
"""How far from the origin of normal space the search starts."""

ROUGHLY = 2e-3
"""The resolution of a path that is only to steer."""

_LARGEST_FACTOR = 30.0
"""A path that has not ended by so many times the loads gives no mode."""

POINTS, _LONGEST_LIST = 24, 500

_WEAKER = (0.85, 0.6)
"""A group is weakened to these shares, for the modes that a lighter design would meet."""

_HIDDEN = 3e-3
"""A plane stays if a mode comes this share of the load before it. Else the new one replaces it."""

_FARTHEST_MOVE = 0.2
"""Samples move a plane out by at most so many standard deviations at a time."""

_ALIKE = 0.1
"""Planes of the same hinges are one if this close, both in index and in direction."""


def system_goal(system: System) -> Goal:
    """What ends a path at the system's level."""
    return Goal(_LARGEST_FACTOR, int(min(system.depth, UNLIMITED)))


def modes_at(system: System, cases: Ints, y: Floats) -> list[Mode]:
    """The mode of each sample in the case beside it, if it has one."""
    touched = touch(
        system, [system_goal(system)._replace(resolution=ROUGHLY)] * len(y), cases.tolist(), y
    )
    return [mode for _, mode in touched if mode is not None]


def heavy_loads(system: System) -> tuple[Ints, Floats]:
    """Cases and samples with each load alone at a high value, and with none.

    A load that stresses no element at order 1 may still buckle one.
    """
    loads = sorted({factors(pattern.variable) for pattern in system.statics.patterns} | {()})
    names = [variable.name for variable in system.vector.variables]
    u = np.array([[name in load for name in names] for load in loads[:POINTS]], dtype=float)
    u *= REACH / np.linalg.norm(u, axis=1, keepdims=True).clip(1)
    return np.repeat(system.cases, len(u)), system.terms.at(np.tile(u, (len(system.cases), 1)))


def seeds(first: Ranking, thorough: bool) -> list[Mode]:
    """The modes where each group is weaker, and if `thorough`, where elements yield first."""
    system, beta = first.system, first.points.beta
    cases, facets = np.array([(mode.case, mode.facets[0]) for mode in first.modes]).T
    groups = system.elements.group[facets]
    weakest = least_of_each(beta, groups * len(system.cases) + cases)
    y = system.terms.at(REACH * first.points.alpha[weakest])
    sized = (system.terms.group == groups[weakest, None]) & (system.terms.power > 0)
    sized[:, system.terms.loads] = False
    points = [(cases[weakest], y * np.where(sized, share, 1.0)) for share in _WEAKER]
    if thorough:
        spread = np.union1d(weakest, thin(1 / first.crowding / (1 + beta.clip(0, 9)), POINTS)[0])
        points.append((cases[spread], system.terms.at(REACH * first.points.alpha[spread])))
        points.append(heavy_loads(system))
    return modes_at(system, *map(np.concatenate, zip(*points, strict=True)))


def refined(ranking: Ranking, passes: int) -> Ranking:
    """The list with its likeliest planes, and a spread of others, found again at their points."""
    visited: set[Mode] = set()
    for _ in range(passes):
        ranking = _pruned(ranking)
        fresh = np.array([mode not in visited for mode in ranking.modes], dtype=bool)
        promise = (ranking.points.pf**0.25 + 1e-12) / ranking.crowding * fresh
        if not promise.any():
            break
        likeliest = np.argsort(np.where(fresh, ranking.points.beta, np.inf))[: POINTS // 2]
        chosen = ranking.subset(np.union1d(thin(promise, POINTS)[0], likeliest[fresh[likeliest]]))
        surplus, new = _tried(chosen, chosen.points.point)
        replaced = {chosen.modes[k] for k in np.flatnonzero(surplus > -_HIDDEN)}
        visited.update(chosen.modes)
        kept = (mode for mode in ranking.modes if mode not in replaced)
        ranking = rank(ranking.system, [*kept, *filter(None, new)])
    return _pruned(ranking)


def verified(ranking: Ranking, count: int = POINTS) -> Ranking:
    """The list with its `count` likeliest planes moved out, where the structure stands beyond them.

    A plane belongs to the hinges of one sample. Farther off others form, and it can promise a
    failure that does not come. It takes the name of the one that does. A plane that fails at the
    origin is tried there.
    """
    tried: set[Mode] = set()
    for _ in range(4):
        likeliest = np.argsort(ranking.points.beta, kind="stable")[:count].tolist()
        wanted = [k for k in likeliest if ranking.modes[k] not in tried]
        if not wanted:
            break
        modes = list(cast(Sequence[Tangent], ranking.modes))
        chosen = ranking.subset(np.array(wanted))
        points = chosen.points.point * (chosen.points.beta > 0)[:, None]
        for k, surplus, there in zip(wanted, *_tried(chosen, points), strict=True):
            if there is not None and surplus > -_HIDDEN:
                planes = modes[k].planes.copy()
                planes[:, -1] += max(surplus, 0.0)
                modes[k] = replace(there, planes=planes)
            tried.add(modes[k])
        ranking = rank(ranking.system, modes)
    return ranking


def moved_out(ranking: Ranking, standing: Floats) -> dict[Mode, Mode]:
    """For each mode that some samples belie by `standing`, one that is moved out towards them."""
    if not len(standing):
        return {}
    depths, moved = -ranking.distances(standing).min(axis=0), {}
    for k in np.flatnonzero(depths > 0).tolist():
        mode = cast(Tangent, ranking.modes[k])
        sigma = ranking.points.sigma[ranking.margins.steps[k, : len(mode.planes)]]
        planes = mode.planes.copy()
        planes[:, -1] += min(depths[k], _FARTHEST_MOVE) * sigma
        moved[ranking.modes[k]] = replace(mode, planes=planes)
    return {old: new for old, new in moved.items() if not new.slack}


def _tried(ranking: Ranking, point: Floats) -> tuple[Floats, list[Tangent | None]]:
    """At each plane's point, the true load factor less its own, and the mode found there."""
    system, steps = ranking.system, ranking.margins.steps
    y = system.terms.at(point / (np.linalg.norm(point, axis=1)[:, None] / (2 * REACH)).clip(1))
    each = np.repeat(np.arange(len(y)), steps.shape[1])
    foretold = 1 + ranking.margins.paired(steps.ravel(), y, each).reshape(steps.shape).max(axis=1)
    goal = system_goal(system)._replace(resolution=ROUGHLY)
    goals = [goal._replace(expected=max(factor, 0.1)) for factor in foretold.tolist()]
    touched = touch(system, goals, [mode.case for mode in ranking.modes], y)
    factors = np.array([factor for factor, _ in touched])
    return factors - foretold, [mode for _, mode in touched]


def _pruned(ranking: Ranking) -> Ranking:
    """Without the planes that a later one of the same hinges repeats."""
    modes, points = ranking.modes, ranking.points
    places = np.column_stack([points.beta.clip(-40, 40), points.alpha])
    later: dict[tuple[object, ...], list[int]] = {}
    for k in reversed(range(len(modes))):
        alike = later.setdefault((modes[k].case, *sorted(modes[k].facets)), [])
        apart = np.abs(places[alike] - places[k])
        if not ((apart[:, 0] < _ALIKE) & (np.linalg.norm(apart[:, 1:], axis=1) < _ALIKE)).any():
            alike.append(k)
    kept = np.sort(np.array([k for alike in later.values() for k in alike], dtype=int))
    return ranking.subset(kept).shortened(_LONGEST_LIST)
