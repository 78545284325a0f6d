"""Limit analysis of many samples, as Python sees it. Only its use loads the compiler."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from reliability.arrays import LANES, Floats
from reliability.structure.elastic import Elastic
from reliability.structure.elements import Elements
from reliability.structure.limit_analysis import LARGEST_FACTOR, Collapse
from reliability.structure.packed import aligned, packed
from reliability.structure.plastic import records as r
from reliability.structure.plastic.patterns import Ordering
from reliability.threads import shared_out, slices

_STRONGEST = 100.0
"""No force is measured in a unit of over so many times the median capacity."""

_WEAKEST = 0.01
"""Where a capacity is a smaller share of the largest unit, balance is judged that much finer."""

_MISFIT, _TURNING_MISFIT = 1e-7, 1e-4
"""A mechanism's flows must fit a motion to this share. Under interaction they come in all sizes,
and the second will do: it is a thousandth of a standard deviation, and serves one design only."""

_UNEVEN = 2e-3
"""Capacities are made uneven by this share, or mechanisms that tie would come as one blend."""


class Prover:
    """One design, in which `typical` has a size for each capacity."""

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
        self._forces = sparse.csr_array(forces @ sparse.diags_array(units)).sorted_indices()
        self._natural = sparse.csr_array(basis.forces @ sparse.diags_array(units))
        self._elastic = (basis.inverse @ elastic.forces).T / units
        self._balance = balance = ordering.balance.copy()
        balance.data *= units[balance.indices]
        balance.data /= np.repeat(np.sqrt(balance.power(2).sum(axis=1)), np.diff(balance.indptr))
        balance.data *= max(1.0, _WEAKEST * largest / units.min())
        self._program = r.Program(
            packed(balance), ordering.places, ordering.pattern, packed(self._forces),
            packed(lines[:, count:]), elements.capacity.astype(np.uint32),
            elements.factor / self._sizes,
        )  # fmt: skip

    def factors(self, y: Floats, loads: Floats, ceiling: float) -> Floats:
        """Each sample's collapse load factor, or the `ceiling` if that is less; NaN if unproven.

        One that is clearly below 1 is rough. No capacity may be zero or less.
        """
        pieces = [(y[part], loads[part], ceiling) for part in self._pieces(len(y), 4)]
        return np.concatenate([np.zeros(0), *shared_out(Prover._factors, self, pieces)])

    def collapses(self, y: Floats, loads: Floats) -> list[Collapse | None]:
        """A mechanism of each sample within 0.2% of its collapse load; None where none was found.

        As from the linear program, one that no mechanism limits has no facets.
        """
        pieces = [(y[part], loads[part]) for part in self._pieces(len(y), 1)]
        return [found for some in shared_out(Prover._collapses, self, pieces) for found in some]

    def _factors(self, y: Floats, loads: Floats, ceiling: float) -> Floats:
        return self._solve(self._program, y, loads, ceiling, False).factors

    def _collapses(self, y: Floats, loads: Floats) -> list[Collapse | None]:
        uneven = 1 + _UNEVEN * (np.arange(len(self._sizes)) ** 2 * 0.6180339887 % 1)
        program = self._program._replace(factor=self._program.factor * uneven)
        found = self._solve(program, y, loads, LARGEST_FACTOR, True)
        flows, loads = sparse.csr_array(found.flows), loads * found.factors[:, None]
        stress, moved, _ = np.split(found.unknowns, [self._elastic.shape[1], -1], axis=1)
        misfit = np.abs(flows @ self._forces + moved @ self._balance).sum(axis=1)
        fits = (misfit <= self._misfit * flows.sum(axis=1)) & (found.factors > 0)
        states = np.hstack([(stress + loads @ self._elastic) @ self._natural.T, loads])
        collapses: list[Collapse | None] = [None] * len(y)
        for k in np.flatnonzero(fits).tolist():
            own = slice(*flows.indptr[k : k + 2])
            facets = flows.indices[own]
            rates = flows.data[own] / self._sizes[facets]
            state = states[k].copy()
            collapses[k] = Collapse(found.factors[k], facets, rates / rates.max(initial=0.0), state)
        return collapses

    def _pieces(self, count: int, ease: int) -> list[slice]:
        """Long enough to keep the lanes full, and few enough to be worth a thread."""
        work = len(self._sizes) + len(self._program.pattern.rows) // 3
        return slices(count, 1, ease * max(5 * LANES, 100_000 // work))

    def _solve(
        self, program: r.Program, y: Floats, loads: Floats, ceiling: float, flows: bool
    ) -> r.Found:
        from reliability.structure.plastic.interior import collapse

        facets, unknowns = len(self._sizes), len(program.pattern.starts) - 1
        rows = (np.ascontiguousarray(a, float) for a in (y, loads, loads @ self._elastic))
        found = r.Found(
            np.empty(len(y)), *(np.zeros((len(y) * flows, n)) for n in (facets, unknowns))
        )
        work = r.Work(
            facets=aligned(r.FLOW_STEP + 1, facets),
            vectors=aligned(r.COLUMN + 1, unknowns),
            numbers=aligned(r.IMBALANCE + 1),
            matrix=aligned(len(program.pattern.rows)),
            sample=np.full(LANES, -1),
        )
        collapse(program, work, r.Samples(*rows), float(ceiling), found)
        return found
