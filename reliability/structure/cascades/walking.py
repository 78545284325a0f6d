"""Walk one sample's failure tree in every order, depth first, the most overloaded element first."""

import math

import numpy as np

from reliability.arrays import Floats, Ints
from reliability.structure.cascades import records as r
from reliability.structure.cascades.records import Facets, Failed, Geometry, Response, Trail
from reliability.structure.compiled import compiled, entry, small
from reliability.structure.packed import Rows


@entry("the search for sequences. This takes some seconds")
def walk(
    real: tuple[Response, Failed],
    twin: tuple[Response, Failed, Geometry],
    facets: Facets,
    trail: Trail,
    samples: tuple[Floats, Floats],
    found: tuple[Ints, Ints],
) -> float:
    """From each sample's elastic forces and capacities, find its outcome and the facets that fail.

    It gives the least share of its pivot that any failure had left.
    """
    (forces, capacities), (outcomes, paths), least = samples, found, 1.0
    for k in range(len(forces)):
        for line in range(forces.shape[1]):
            trail.forces[0, line] = forces[k, line]
        capacity, depth, key, budget = capacities[k], 0, 0, len(trail.seen) // 2
        ending = _overloaded(twin, facets, trail, capacity, 0)
        while ending < 0 and budget:
            facet = _next(trail.excess[depth])
            if facet >= 0 and _is_new(trail.seen, key ^ facets.keys[facet], k + 1):
                least = min(least, _fail(real, twin, facets, trail, depth, facet, capacity[facet]))
                depth, key, budget = depth + 1, key ^ facets.keys[facet], budget - 1
                ending = _overloaded(twin, facets, trail, capacity, depth)
            elif facet < 0:
                if not depth:
                    break
                depth -= 1
                key ^= facets.keys[trail.path[depth]]
                _spend(facets, trail, trail.path[depth], -1)
        outcomes[k] = depth + 1 if ending >= 0 else r.STANDS if budget else r.UNDECIDED
        paths[k, depth] = ending
        for step in range(depth):
            paths[k, step] = trail.path[step]
            _spend(facets, trail, trail.path[step], -1)
    return least


@entry()
def chain(
    response: Response,
    lines: Ints,
    starts: Ints,
    room: tuple[Floats, Ints],
    follow: Floats,
    pivots: Floats,
) -> None:
    """For lines that fail in turn, the share that each takes over from each one before it.

    Their shares lie between two `starts`, and those before a line are the last that had fewer.
    `pivots` gets what each has left of its own, and what it has lost.
    """
    strains, last = room
    for m in range(len(lines)):
        own, depth = starts[m], starts[m + 1] - starts[m]
        strain, lost = strains[depth], 0.0
        _lock(response, lines[m], strain)
        for i in range(depth):
            share, earlier = _times(response.forcing, lines[m], strains[i]), last[i]
            for j in range(len(strain)):
                strain[j] -= share * strains[i, j]
            lost, share = lost + share**2, share / _root(pivots[earlier, 0], pivots[earlier, 1])
            for j in range(i):
                follow[own + j] -= share * follow[starts[earlier] + j]
            follow[own + i] = share
        pivots[m, 0], pivots[m, 1], last[depth] = _normalise(response, strain, lost), lost, m


@small
def _times(rows: Rows, row: int, vector: Floats) -> float:
    total = 0.0
    for k in range(rows.starts[row], rows.starts[row + 1]):
        total += rows.values[k] * vector[rows.columns[k]]
    return total


@small
def _root(pivot: float, lost: float) -> float:
    return math.sqrt(max(pivot, 1e-20 * lost, 1e-300))


@compiled
def _lock(response: Response, line: int, strain: Floats) -> None:
    """The locked strain of a unit flow in a line of the intact structure."""
    rows = response.rows
    for j in range(len(strain)):
        strain[j] = 0.0
    for k in range(rows.starts[line], rows.starts[line + 1]):
        share, locked = rows.values[k], response.locked[rows.columns[k]]
        for j in range(len(strain)):
            strain[j] += share * locked[j]


@compiled
def _normalise(response: Response, strain: Floats, lost: float) -> float:
    """Scale a strain to unit energy. It gives the pivot, which that energy was."""
    pivot = 0.0
    for j in range(len(strain)):
        pivot += strain[j] * _times(response.stiffness, j, strain)
    scale = 1 / _root(pivot, lost)
    for j in range(len(strain)):
        strain[j] *= scale
    return pivot


@compiled
def _release(response: Response, failed: Failed, depth: int, line: int) -> tuple[float, float]:
    """Add a line to those that have failed. It gives its pivot, and what that has lost."""
    strain, column, lost = failed.strains[depth], failed.columns[depth], 0.0
    _lock(response, line, strain)
    for i in range(depth):
        share, earlier = failed.columns[i, line], failed.strains[i]
        lost += share**2
        for j in range(len(strain)):
            strain[j] -= share * earlier[j]
    pivot = _normalise(response, strain, lost)
    for other in range(len(column)):
        column[other] = _times(response.forcing, other, strain)
    return pivot, lost


@compiled
def _fail(
    real: tuple[Response, Failed],
    twin: tuple[Response, Failed, Geometry],
    facets: Facets,
    trail: Trail,
    depth: int,
    facet: int,
    capacity: float,
) -> float:
    """Go on to the state in which a facet holds its residual force."""
    line, (response, failed, geometry) = facets.line[facet], twin
    pivot, lost = _release(real[0], real[1], depth, line)
    held = facets.sign[facet] * facets.residual[facet] * capacity
    shed = (trail.forces[depth, line] - held) / _root(pivot, lost)
    own, gone = _release(response, failed, depth, line)
    for other in range(trail.forces.shape[1]):
        trail.forces[depth + 1, other] = (
            trail.forces[depth, other] - shed * real[1].columns[depth, other]
        )
        trail.pivots[depth + 1, other] = (
            trail.pivots[depth, other] - failed.columns[depth, other] ** 2
        )
    for pattern in range(len(geometry.noise)):
        trail.work[depth, pattern] = _effect(twin, trail, depth, line, pattern) / _root(own, gone)
    trail.path[depth] = facet
    _spend(facets, trail, facet, 1)
    return pivot / lost if pivot < lost else 1.0


@small
def _effect(
    twin: tuple[Response, Failed, Geometry], trail: Trail, depth: int, line: int, pattern: int
) -> float:
    """That of a pattern on a line of the twin, after so many failures."""
    effect = twin[2].influence[line, pattern]
    for i in range(depth):
        effect -= twin[1].columns[i, line] * trail.work[i, pattern]
    return effect


@compiled
def _overloaded(
    twin: tuple[Response, Failed, Geometry],
    facets: Facets,
    trail: Trail,
    capacity: Floats,
    depth: int,
) -> int:
    """Note the facets that can fail next. It gives the worst that ends a sequence, or -1."""
    geometry, ending, worst = twin[2], -1, 0.0
    for f in range(len(capacity)):
        line, trail.excess[depth, f] = facets.line[f], 0.0
        excess = facets.sign[f] * trail.forces[depth, line] - capacity[f]
        if excess <= 0 or trail.spent[f]:
            continue
        frees, loaded = trail.pivots[depth, line] <= geometry.free[line], False
        for pattern in range(len(geometry.noise) * frees):
            loaded |= abs(_effect(twin, trail, depth, line, pattern)) > geometry.noise[pattern]
        if frees and not loaded:
            continue
        excess = excess / facets.size[f] if excess > 0 else np.inf  # NaN does not stand
        if (frees or depth + 1 == len(trail.path)) and excess > worst:
            ending, worst = f, excess
        trail.excess[depth, f] = excess
    return ending


@small
def _next(excess: Floats) -> int:
    """Take the most overloaded facet off the list; -1 if none is left."""
    facet, most = -1, 0.0
    for f in range(len(excess)):
        if excess[f] > most:
            facet, most = f, excess[f]
    excess[facet] = 0.0
    return facet


@small
def _is_new(seen: Ints, key: int, sample: int) -> bool:
    """Enter a set of facets, unless this sample has tried it in another order."""
    slot = key % len(seen)
    while seen[slot, 1] == sample:
        if seen[slot, 0] == key:
            return False
        slot = (slot + 1) % len(seen)
    seen[slot, 0], seen[slot, 1] = key, sample
    return True


@small
def _spend(facets: Facets, trail: Trail, facet: int, count: int) -> None:
    for k in range(facets.repeats.starts[facet], facets.repeats.starts[facet + 1]):
        trail.spent[facets.repeats.columns[k]] += count
