"""Limit analysis of many samples, as Python sees it. Only its use loads the compiler."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from reliability.arrays import LANES, Floats, Ints
from reliability.structure.elastic import Elastic
from reliability.structure.elements import Elements
from reliability.structure.limit_analysis import LARGEST_FACTOR, Collapse
from reliability.structure.plastic.patterns import Ordering
from reliability.structure.plastic.programs import Facets, Relaxation, Solved
from reliability.threads import shared_out, slices

_STRONGEST = 100.0
"""No force is measured in a unit of over so many times the median capacity."""

_WEAKEST = 0.01
"""Where a capacity is a smaller share of the largest unit, balance is judged that much finer."""

_MISFIT, _TURNING_MISFIT = 1e-7, 1e-4
"""A mechanism's flows must fit a motion to this share. Under interaction they come in all sizes,
and the second will do: it is a thousandth of a standard deviation, and serves one design only."""

_MANY = 1000
"""With fewer facets than this that could be left out, all are kept."""


class Prover:
    """One design, in which `typical` has a size for each capacity.

    Few of the sections within the spans ever yield. So the program starts with the members' ends,
    and takes in other facets as its fields overload them. Those samples are then solved again.
    """

    def __init__(
        self, elastic: Elastic, elements: Elements, typical: Floats, ordering: Ordering
    ) -> None:
        basis, count = elastic.statics.basis, len(elastic.forces)
        self._misfit = _TURNING_MISFIT if elements.interacts else _MISFIT
        self._sizes = typical[elements.capacity]
        lines = sparse.diags_array(elements.sign / self._sizes) @ elastic.lines[elements.line]
        forces = sparse.csr_array(lines[:, :count] @ basis.forces)
        weights = abs(forces).max(axis=0).toarray().ravel()
        units = 1 / weights[weights > 0]
        largest = min(units.max(), _STRONGEST * np.median(units)) if len(units) else 1.0
        units = 1 / np.maximum(weights, 1 / largest)
        forces = sparse.csr_array(forces @ sparse.diags_array(units)).sorted_indices()
        self._natural = sparse.csr_array(basis.forces @ sparse.diags_array(units))
        self._elastic = (basis.inverse @ elastic.forces).T / units
        self._balance = balance = ordering.balance.copy()
        balance.data *= units[balance.indices]
        balance.data /= np.repeat(np.sqrt(balance.power(2).sum(axis=1)), np.diff(balance.indptr))
        balance.data *= max(1.0, _WEAKEST * largest / units.min())
        self._ordering, self._facets = ordering, Facets(
            np.arange(len(self._sizes)), forces, sparse.csr_array(lines[:, count:]),
            elements.capacity, elements.factor / self._sizes,
        )  # fmt: skip
        ends = np.isin(elements.place, (0, 1)) & (elements.factor == 1)
        self._kept = ends | np.isnan(elements.place)
        self._kept |= np.count_nonzero(~self._kept) < _MANY
        self._relaxed, self._batch = self._relaxation(), 2 * LANES

    def factors(self, y: Floats, loads: Floats, ceiling: float) -> Floats:
        """Each sample's collapse load factor, or the `ceiling` if that is less; NaN if unproven.

        One that is clearly below 1 is rough. No capacity may be zero or less.
        """
        factors = np.empty(len(y))
        for some, _, solved in self._solved(y, loads, ceiling, False):
            factors[some] = solved.factors
        return factors

    def collapses(self, y: Floats, loads: Floats) -> list[Collapse | None]:
        """A mechanism of each sample within 0.2% of its collapse load; None where none was found.

        As from the linear program, one that no mechanism limits has no facets.
        """
        collapses: dict[int, Collapse | None] = {}
        for some, facets, solved in self._solved(y, loads, LARGEST_FACTOR, True):
            collapses |= zip(
                some.tolist(), self._collapses(facets, solved, loads[some]), strict=True
            )
        return [collapses[k] for k in range(len(y))]

    def _solved(
        self, y: Floats, loads: Floats, ceiling: float, flows: bool
    ) -> Iterator[tuple[Ints, Facets, Solved]]:
        """Pieces of the samples with their solutions. A void one comes again in a later piece."""
        waiting = np.arange(len(y))
        while len(waiting):
            relaxed, batch = self._relaxed, len(waiting) if self._kept.all() else self._batch
            now, waiting = waiting[:batch], waiting[batch:]
            # Long enough to keep the lanes full, and few enough to be worth a thread.
            size = (1 if flows else 4) * max(5 * LANES, 100_000 // relaxed.work)
            size = min(size, max(LANES, len(now) // 2)) if relaxed.work > 10_000 else size
            parts = [now[part] for part in slices(len(now), 1, size)]
            pieces = [(y[some], loads[some], ceiling, flows) for some in parts]
            results = shared_out(Relaxation.solve, relaxed, pieces)
            for some, solved in zip(parts, results, strict=True):
                yield some, relaxed.facets, solved
                waiting, self._kept[solved.wanted] = np.append(some[solved.void], waiting), True
            if any(solved.void.any() for solved in results):
                self._relaxed = self._relaxation()
            if sum(solved.void.sum() for solved in results) < len(now) / 2:
                self._batch = max(self._batch, 4 * len(now))

    def _relaxation(self) -> Relaxation:
        return Relaxation(self._balance, self._ordering, self._elastic, self._facets, self._kept)

    def _collapses(self, kept: Facets, solved: Solved, loads: Floats) -> list[Collapse | None]:
        flows, factors, loads = solved.flows, solved.factors, loads * solved.factors[:, None]
        stress, moved, _ = np.split(solved.unknowns, [self._elastic.shape[1], -1], axis=1)
        misfit = np.abs(flows @ kept.forces + moved @ self._balance).sum(axis=1)
        fits = (misfit <= self._misfit * flows.sum(axis=1)) & (factors > 0)
        states = np.hstack([(stress + loads @ self._elastic) @ self._natural.T, loads])
        collapses: list[Collapse | None] = [None] * len(loads)
        for k in np.flatnonzero(fits).tolist():
            own = slice(*flows.indptr[k : k + 2])
            facets = kept.numbers[flows.indices[own]]
            rates = flows.data[own] / self._sizes[facets]
            state = states[k].copy()
            collapses[k] = Collapse(factors[k], facets, rates / rates.max(initial=0.0), state)
        return collapses
