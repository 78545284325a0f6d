"""Sequences of failures as Python sees them. Only their use loads the compiler."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from reliability.arrays import Bools, Floats, Ints
from reliability.structure.cascades import records as r
from reliability.structure.damage import LOST_PIVOT, NO_WORK, ZERO_PIVOT
from reliability.structure.elastic import Elastic
from reliability.structure.elements import Elements
from reliability.structure.packed import packed
from reliability.structure.repeats import Repeats
from reliability.structure.stiffness import out_of_scale
from reliability.threads import shared_out, slices


def shares(elastic: Elastic, lines: Ints, depths: Ints) -> tuple[Floats, Floats]:
    """What each line takes over from each that has failed before it, in one array, and its pivot.

    The lines are the nodes of a tree, each before its branches, and at these `depths`.
    """
    starts, most = np.append(0, depths.cumsum()), int(depths.max(initial=0)) + 1
    follow, pivots = np.zeros(starts[-1]), np.ones((len(lines), 2))
    if len(follow):
        from reliability.structure.cascades.walking import chain

        room = np.empty((most, len(elastic.forces))), np.empty(most, np.int64)
        chain(
            _response(elastic),
            lines.astype(np.int64),
            starts.astype(np.int64),
            room,
            follow,
            pivots,
        )
        left, lost = pivots[:-1][np.diff(depths) > 0].T
        _require_digits(elastic, bool((left <= LOST_PIVOT * lost).any()))
    return follow, np.maximum(pivots[:, 0], 1e-20 * pivots[:, 1] + 1e-300)


class Walker:
    """One design and its `twin`, in which so many failures end a sequence, or a free motion does.

    `sizes` has a typical capacity of each facet.
    """

    def __init__(
        self,
        elastic: Elastic,
        twin: Elastic,
        elements: Elements,
        repeats: Repeats,
        depth: float,
        sizes: Floats,
    ) -> None:
        redundant, count = len(elastic.forces) - len(elastic.statics.freedoms), len(elements.line)
        depth, self._elastic = int(min(depth, redundant + 1)), elastic
        same = repeats.table if depth > 1 else packed(sparse.csr_array((count, 0)))
        keys = np.random.default_rng(0).integers(2**62, size=count)
        line = elements.line.astype(np.uint32)
        free, noise = ZERO_PIVOT * twin.own_stiffness, NO_WORK * twin.largest_effects
        self._design = _Design(
            depth=depth,
            real=_response(elastic, depth > 1),
            twin=_response(twin, depth > 1),
            geometry=r.Geometry(twin.pivots, free, twin.influence, noise),
            facets=r.Facets(line, elements.sign, elements.residual, sizes, keys, same),
            idle=repeats.idle,
            influence=elastic.influence,
            capacity=elements.capacity,
            factor=elements.factor,
        )

    def walk(self, case: int, y: Floats, loads: Floats, budget: int) -> dict[int, tuple[int, ...]]:
        """For each sample that is not shown to stand, the facets of a sequence that occurs.

        There are none if so many states, its `budget`, did not decide it.
        """
        acting, design = self._elastic.statics.acting(case), self._design
        parts = slices(len(y), len(design.factor), 500_000 // min(design.depth, 10))
        pieces = [(acting, y[part], loads[part], budget) for part in parts]
        results = shared_out(_walk, design, pieces)
        _require_digits(self._elastic, any(least <= LOST_PIVOT for _, least in results))
        each = zip(parts, results, strict=True)
        return {part.start + k: path for part, (paths, _) in each for k, path in paths.items()}


class _Design(NamedTuple):
    depth: int
    real: r.Response
    twin: r.Response
    geometry: r.Geometry
    facets: r.Facets
    idle: Bools
    influence: Floats
    capacity: Ints
    factor: Floats


def _walk(
    design: _Design, acting: Floats, y: Floats, loads: Floats, budget: int
) -> tuple[dict[int, tuple[int, ...]], float]:
    from reliability.structure.cascades.walking import walk

    depth, (lines, patterns) = design.depth, design.influence.shape
    forces = len(design.real.stiffness.starts) - 1
    real, twin = (r.Failed(np.empty((depth, forces)), np.empty((depth, lines))) for _ in range(2))
    influence = np.ascontiguousarray(design.geometry.influence * acting)
    trail = r.Trail(
        path=np.empty(depth, np.int64),
        forces=np.empty((depth, lines)),
        pivots=np.empty((depth, lines)),
        work=np.empty((depth, patterns)),
        excess=np.empty((depth, len(design.factor))),
        spent=design.idle.astype(np.int64),
        seen=np.zeros((2 * budget + 1, 2), np.int64),
    )
    trail.pivots[0] = design.geometry.pivots
    samples = (loads * acting) @ design.influence.T, np.take(y, design.capacity, 1) * design.factor
    lengths, facets = np.empty(len(y), np.int64), np.empty((len(y), depth), np.int64)
    geometry = design.geometry._replace(influence=influence)
    sides = (design.real, real), (design.twin, twin, geometry)
    least = walk(*sides, design.facets, trail, samples, (lengths, facets))
    open_ = np.flatnonzero(lengths != r.STANDS).tolist()
    return {k: tuple(facets[k, : max(lengths[k], 0)].tolist()) for k in open_}, least


def _response(elastic: Elastic, locked: bool = True) -> r.Response:
    rows, k = elastic.rows, elastic.stiffness
    return r.Response(
        packed(rows), packed(k), packed(rows @ k), elastic.locked if locked else np.zeros((0, 0))
    )


def _require_digits(elastic: Elastic, lost: bool) -> None:
    if lost and elastic.contrasts:
        raise out_of_scale(elastic.statics, elastic.stiffness)
