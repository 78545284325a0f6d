"""Mechanisms: their margins, and the limit analysis whose dual solution is one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from reliability.arrays import Floats, Ints
from reliability.errors import ModelError
from reliability.margins.rows import Margins, Mode, facet_names, line_flow, motion_of
from reliability.margins.system import System
from reliability.results import Kind
from reliability.solutions import Movement
from reliability.structure.limit_analysis import (
    LARGEST_FACTOR,
    OUT_OF_SCALE,
    Collapse,
    LimitProgram,
)

_LARGE = 5000
"""With more facets than this, the simplex method takes seconds to find one state."""

_ENOUGH = 0.5
"""If this share of some samples give a mechanism, the others are not worth the simplex method."""


@dataclass(frozen=True)
class Mechanism:
    """Plastic flow at `rates` in the `facets`, in a load case. It is known by its facets.

    It holds for every design. With interaction the facets turn as the sections change, and it holds
    for the design that it was found in. The `state` at its collapse then carries it to others, to
    first order.
    """

    case: int
    key: bytes = field(repr=False)
    rates: Floats = field(compare=False)
    state: Floats | None = field(default=None, compare=False, repr=False)

    @classmethod
    def of(cls, case: int, facets: Ints, rates: Floats, state: Floats | None = None) -> Mechanism:
        """The mechanism with these facets, in any order."""
        order = np.argsort(facets)
        return cls(case, facets.astype(np.int32)[order].tobytes(), rates[order], state)

    @classmethod
    def flowing(cls, system: System, case: int, flow: Floats) -> Mechanism | None:
        """The mechanism with this compatible flow in the lines; None if a line cannot flow so."""
        rates = flow[system.elements.line] * system.elements.sign
        tiny = 1e-9 * np.abs(flow).max()
        facets = np.flatnonzero(rates > tiny)
        if not len(facets) or len(facets) != np.count_nonzero(np.abs(flow) > tiny):
            return None
        return cls.of(case, facets, rates[facets] / rates.max())

    @property
    def facets(self) -> Any:
        """The facets that yield, as an array in ascending order."""
        return np.frombuffer(self.key, dtype=np.int32)

    @property
    def kind(self) -> Kind:
        return "mechanism"

    @staticmethod
    def margins(system: System, modes: Sequence[Mechanism]) -> Margins:
        return _mechanism_margins(system, modes)

    def names(self, system: System) -> dict[str, str]:
        return facet_names(system, self.facets)

    def motion(self, system: System) -> Movement | None:
        return motion_of(system, self.case, line_flow(system, self.facets, self.rates))

    def to_json(self) -> list[Any]:
        return [self.case, self.facets.tolist(), self.rates.tolist()]


def _mechanism_margins(system: System, mechanisms: Sequence[Mechanism]) -> Margins:
    """Dissipation less the work of the loads. Any field in equilibrium gives that work."""
    elements, count = system.elements, len(mechanisms)
    facets = np.concatenate([m.facets for m in mechanisms])
    rates = np.concatenate([m.rates for m in mechanisms])
    starts = np.cumsum([0, *(len(m.rates) for m in mechanisms)])
    flow = sparse.csr_array(
        (rates * elements.sign[facets], elements.line[facets], starts),
        shape=(count, len(system.elastic.influence)),
    )
    work = flow @ system.elastic.influence * system.acting[[m.case for m in mechanisms]]
    dissipation = sparse.csr_array(
        (rates * elements.factor[facets], elements.capacity[facets], starts),
        shape=(count, len(elements.capacities)),
    )
    carried = [k for k, m in enumerate(mechanisms) if m.state is not None]
    shift = np.zeros(count)
    if carried:
        states = np.array([mechanisms[k].state for k in carried])
        shift[carried] = (work[carried] * states[:, -work.shape[1] :]).sum(axis=1)
        shift[carried] -= (flow[carried] @ system.elastic.lines).multiply(states).sum(axis=1)
    rest = sparse.csr_array(np.column_stack([-work, shift]))

    def drift(margins: Ints, y: Floats, samples: Ints) -> Floats:
        drifts = np.zeros((count, len(system.groups)))
        if carried:
            drifts[carried] = _drifts(system, flow[carried], states)
        return drifts[margins]

    return Margins(
        system,
        sparse.hstack([dissipation, rest], format="csr"),
        steps=np.arange(count)[:, None],
        own=np.full(count, system.terms.count - 1),
        redistribution=drift if system.elastic.turns else None,
        elastic=False,
    )


def _drifts(system: System, flows: sparse.csr_array, states: Floats) -> Floats:
    """What the turning of its facets adds to the slope of each margin, for each group."""
    drifts, flow = np.zeros((len(states), len(system.groups))), flows.tocoo()
    for groups, turn in system.elastic.turns:
        turned = turn[flow.col].tocoo()
        at = flow.row[turned.row]
        work = flow.data[turned.row] * turned.data * states[at, turned.col]
        np.subtract.at(drifts, (at, groups[flow.col[turned.row]]), work)
    return drifts


class LimitAnalysis:
    """The collapse of one design, for many samples."""

    def __init__(self, system: System) -> None:
        self.system = system

    def factors(self, case: int, y: Floats, ceiling: float) -> Floats:
        """Each sample's collapse load factor, or the `ceiling` if that is less; NaN if unproven."""
        factors, usual = np.full(len(y), np.nan), self._usual(y)
        factors[usual] = self.system.prover.factors(y[usual], self._loads(case, y[usual]), ceiling)
        open_ = np.isnan(factors)
        factors[open_] = self.solve(case, y[open_])[0]
        return np.minimum(factors, ceiling)

    def mechanisms(self, cases: int | Ints, y: Floats) -> list[Mode]:
        """The distinct mechanisms of some samples, each within 0.2% of its collapse load."""
        cases, usual = np.broadcast_to(cases, len(y)), self._usual(y)
        collapses = self.system.prover.collapses(y[usual], self._loads(cases[usual], y[usual]))
        found = {k: c for k, c in zip(usual.tolist(), collapses, strict=True) if c is not None}
        open_ = set(range(len(y))) - found.keys()
        if len(found) >= _ENOUGH * len(usual):
            open_ -= set(usual.tolist())
        solved = [self.solve(cases[k], y[k : k + 1])[1][0] for k in sorted(open_)]
        modes = [self._mechanism(cases[k], collapse) for k, collapse in found.items()]
        return list(dict.fromkeys(filter(None, [*modes, *solved])))

    def solve(self, case: int, y: Floats) -> tuple[Floats, list[Mechanism | None]]:
        """The collapse load factor and the mechanism of each sample, by the simplex method.

        It is slow, and takes what the interior-point method leaves open. The factor is NaN where it
        proves no optimum either.
        """
        factors, mechanisms = np.full(len(y), np.nan), list[Mechanism | None]([None] * len(y))
        for k, loads in enumerate(self._loads(case, y)):
            capacities = self.system.capacities(y[k])
            if capacities.min() < 0:
                factors[k], mechanisms[k] = 0.0, self.without_strength(case, capacities.argmin())
            elif (collapse := self._program.solve(capacities, loads)) is not None:
                factors[k], mechanisms[k] = collapse.factor, self._mechanism(case, collapse)
        return factors, mechanisms

    def state(self, case: int, y: Floats) -> Floats:
        """The natural forces and load amplitudes at the collapse of one sample.

        Where nothing yields, they are as near to the elastic forces as the capacities allow. That
        is slow to find in a large structure, where they keep clear of the capacities instead.
        """
        loads = self._loads(case, y)
        if len(self.system.elements.line) > _LARGE and len(self._usual(y[None])):
            (collapse,) = self.system.prover.collapses(y[None], loads[None])
            if collapse is not None:
                return collapse.state
        program = self._program
        collapse = program.solve(np.maximum(self.system.capacities(y), 0.0), loads)
        if collapse is None:
            raise ModelError(f"Limit analysis broke down. {OUT_OF_SCALE}")
        elastic = np.concatenate([self.system.elastic.forces @ loads, loads])
        return program.nearest(collapse, collapse.factor * elastic)

    def without_strength(self, case: int, facet: int | np.intp) -> Mechanism:
        """No force fits a section whose strength is negative: all its facets flow, and cancel."""
        elements = self.system.elements
        line = elements.line == elements.line[facet]
        if line.sum() == 2:
            return Mechanism.of(case, np.flatnonzero(line), np.ones(2))
        same = (elements.element == elements.element[facet]) & (
            elements.place == elements.place[facet]
        )
        facets = np.flatnonzero(same)
        member = elements.capacities[elements.capacity[facet]].member
        axial = self.system.statics.forces[member.name, "axial"]
        pull = abs(self.system.elastic.rows[elements.line[facets]][:, [axial]]).sum(axis=1)
        return Mechanism.of(case, facets, pull.min() / pull)

    def _usual(self, y: Floats) -> Ints:
        limiting = y[:, np.unique(self.system.elements.capacity)]
        return np.flatnonzero((limiting.min(axis=1) > 0) & np.isfinite(y.sum(axis=1)))

    def _loads(self, case: int | Ints, y: Floats) -> Floats:
        return y[..., self.system.terms.loads] * self.system.acting[case]

    def _mechanism(self, case: int, collapse: Collapse) -> Mechanism | None:
        if collapse.factor >= LARGEST_FACTOR or not len(collapse.facets):
            return None
        state = collapse.state if self.system.elastic.turns else None
        return Mechanism.of(int(case), collapse.facets, collapse.rates, state)

    @cached_property
    def _program(self) -> LimitProgram:
        system = self.system
        sizes = np.empty(len(system.elastic.influence))
        sizes[system.elements.line] = system.terms.typical[system.elements.capacity]
        loads = system.terms.typical[system.terms.loads]
        return LimitProgram(system.elastic, system.elements, sizes, loads)
