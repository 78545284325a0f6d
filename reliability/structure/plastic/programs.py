"""One design's program with some of its facets, and the solutions of a few samples."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from reliability.arrays import LANES, Bools, Floats, Ints
from reliability.structure.packed import aligned, packed
from reliability.structure.plastic import records as r
from reliability.structure.plastic.patterns import Ordering

_ROUNDING = 1e-7
"""A facet that was left out may be overloaded by this share, as a field may be out of balance."""

_NEARLY = 0.9
"""A field that overloads one such facet calls for all those that it uses by this share."""

_UNEVEN = 2e-3
"""Capacities are made uneven by this share, or mechanisms that tie would come as one blend."""


class Facets(NamedTuple):
    """The rows of a `Program`, and the `numbers` that the elements know them by."""

    numbers: Ints
    forces: sparse.csr_array
    spans: sparse.csr_array
    capacity: Ints
    factor: Floats

    def among(self, chosen: Bools) -> Facets:
        """Only some."""
        return Facets._make(part[np.flatnonzero(chosen)] for part in self)


class Solved(NamedTuple):
    """As in `Found`. Samples that are `void` overload a facet left out, and want those `wanted`."""

    factors: Floats
    flows: sparse.csr_array
    unknowns: Floats
    void: Bools
    wanted: Ints


class Relaxation:
    """The program with only the `kept` facets. `elastic` has the forces of each unit load.

    Its mechanisms are true ones. Its fields are true only if they overload none of the others.
    """

    def __init__(
        self,
        balance: sparse.csr_array,
        ordering: Ordering,
        elastic: Floats,
        facets: Facets,
        kept: Bools,
    ) -> None:
        self.facets, self._others, self._elastic = facets.among(kept), facets.among(~kept), elastic
        _, forces, spans, capacity, factor = self.facets
        self._program = r.Program(
            packed(balance), ordering.places, ordering.pattern, packed(forces), packed(spans),
            capacity.astype(np.uint32), factor,
        )  # fmt: skip

    @property
    def work(self) -> int:
        """About that of one step."""
        return len(self.facets.numbers) + len(self._program.pattern.rows) // 3

    def solve(self, y: Floats, loads: Floats, ceiling: float, flows: bool) -> Solved:
        """Each sample's load factor up to the `ceiling`, and its `flows` if they are asked for."""
        from reliability.structure.plastic.interior import collapse

        program, numbers = self._program, self.facets.numbers
        if flows:
            uneven = 1 + _UNEVEN * (numbers**2 * 0.6180339887 % 1)
            program = program._replace(factor=program.factor * uneven)
        facets, unknowns = len(numbers), len(program.pattern.starts) - 1
        rows = (np.ascontiguousarray(a, float) for a in (y, loads, loads @ self._elastic))
        samples = r.Samples(*rows)
        found = r.Found(
            np.empty(len(y)), np.zeros((len(y) * flows, facets)), np.zeros((len(y), unknowns))
        )
        work = r.Work(
            facets=aligned(r.FLOW_STEP + 1, facets),
            vectors=aligned(r.COLUMN + 1, unknowns),
            numbers=aligned(r.IMBALANCE + 1),
            matrix=aligned(len(program.pattern.rows)),
            sample=np.full(LANES, -1),
        )
        collapse(program, work, samples, float(ceiling), found)
        void, wanted = self._overloads(samples, found, _UNEVEN if flows else _ROUNDING)
        fields = found.unknowns if flows else np.zeros((0, unknowns))
        return Solved(found.factors, sparse.csr_array(found.flows), fields, void, wanted)

    def _overloads(self, samples: r.Samples, found: r.Found, slack: float) -> tuple[Bools, Ints]:
        """A load factor that is left rough has no field, and more facets could only lower it."""
        others, void = self._others, np.zeros(len(samples.y), dtype=bool)
        wanted = np.zeros(len(others.numbers), dtype=bool)
        proven = np.flatnonzero((found.unknowns[:, -1] > 0) & bool(len(wanted)))
        for some in np.split(proven, range(LANES, len(proven), LANES)) if len(proven) else ():
            factors = found.factors[some, None]
            field = found.unknowns[some, : self._elastic.shape[1]] + factors * samples.elastic[some]
            used = others.forces @ field.T + others.spans @ (factors * samples.loads[some]).T
            used /= np.ascontiguousarray(samples.y[some].T)[others.capacity]
            used /= others.factor[:, None]
            void[some] = np.ascontiguousarray(used.T).max(axis=1) > 1 + slack
            wanted |= (used[:, void[some]] > _NEARLY).any(axis=1)
        return void, others.numbers[wanted]
