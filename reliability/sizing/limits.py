"""The criteria that need no simulation: element indices, a safety factor, deflections.

An index is imposed through the margin at its worst point within that distance of the origin. That
is the same condition, and it stays meaningful where a margin hardly scatters.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

import numpy as np

from reliability.arrays import Floats, Ints
from reliability.errors import ModelError
from reliability.judges.choice import judge_of
from reliability.judges.judge import Judge
from reliability.margins.deflections import gauges_of
from reliability.margins.linearised import Linearised, linearise
from reliability.margins.model import MOST_COEFFICIENTS, Assembly
from reliability.margins.points import design_points, worst_points
from reliability.margins.rows import Margins, mode_margins
from reliability.margins.system import System
from reliability.results import ActiveConstraint
from reliability.search.ranking import likely_paths
from reliability.structure.deflection_limits import DeflectionLimit
from reliability.structure.model import Group

_ACTIVE = 2e-3
"""A criterion with less than this share to spare is reported as used up."""


class Demands(Protocol):
    """The criteria of a design that need no simulation."""

    @property
    def element_beta(self) -> float | None: ...

    @property
    def safety_factor(self) -> float | None: ...

    @property
    def deflection_limits(self) -> tuple[DeflectionLimit, ...]: ...

    @property
    def factored(self) -> Sequence[OtherValues]: ...


class OtherValues(Demands, Protocol):
    """Criteria for the same sections under other values of the variables."""

    @property
    def assembly(self) -> Assembly: ...


@dataclass(frozen=True, eq=False)
class _Family:
    """Margins of one criterion, each with the sample at which it must be positive."""

    margins: Margins
    x: Floats
    y: Floats
    samples: Ints
    units: Floats
    what: str
    places: list[str]
    beta: float | None
    factor: float | None = None
    groups: Ints | None = None

    @property
    def values(self) -> Floats:
        return self.margins.paired(self.margins.steps[:, 0], self.y, self.samples) / self.units

    def elsewhere(self, other: System) -> _Family:
        """The same planes and draws, with the sections of another design."""
        own = self.margins.system
        system = other if other.assembly is own.assembly else own.with_groups(other.groups)
        y = _factored(system, self.x, self.factor)
        return replace(self, margins=replace(self.margins, system=system), y=y)

    def tightest(self, within: float) -> Ints:
        """The margins with less than this share to spare, the worst first."""
        values = self.values
        return np.argsort(values, kind="stable")[: np.count_nonzero(values < within)]

    def reached(self, rows: Ints) -> tuple[Floats, Floats]:
        """Some margins in the user's own terms, and their limits."""
        values = self.values[rows]
        if self.beta is not None:
            chosen = replace(self.margins, steps=self.margins.steps[rows])
            return design_points(chosen).beta, np.full(len(rows), self.beta)
        if self.factor is None:
            return self.units[rows] * (1 - values), self.units[rows]
        factors = np.divide(self.factor, 1 - values, np.full(len(rows), np.inf), where=values < 1)
        return factors, np.full(len(rows), self.factor)


@dataclass(frozen=True, eq=False)
class Limits:
    """Every such margin of a design, as a share of its capacity or of its allowed deflection."""

    families: tuple[_Family, ...]

    @classmethod
    def of(cls, system: System, criteria: Demands) -> Limits:
        """The margins that the criteria ask for, in every load case."""
        others = (f for one in criteria.factored for f in cls.under(one, system.groups).families)
        return cls((*_families(judge_of(system), criteria), *others))

    @classmethod
    def roughly(cls, system: System, beta: float) -> Limits:
        """The likelier elements held to an index, by their margins at order 1."""
        paths = likely_paths(system)
        facets = np.array([path.facets[0] for path in paths])
        return cls((_elements(mode_margins(system, paths), facets, "index", beta, None),))

    @classmethod
    def under(cls, criteria: OtherValues, groups: Sequence[Group]) -> Limits:
        """The margins of these sections in the criteria's own assembly."""
        return cls.of(System(criteria.assembly, groups, 0), criteria)

    @property
    def utilisation(self) -> Floats:
        """For each group, the largest share of an element's capacity that the criteria use."""
        used = np.zeros(len(self.families[0].margins.system.groups))
        for family in self.families:
            if family.groups is not None:
                np.maximum.at(used, family.groups, 1 - family.values)
        return used

    @property
    def values(self) -> Floats:
        """All margins; the criteria hold where none is negative."""
        return np.concatenate([np.zeros(0), *(family.values for family in self.families)])

    def elsewhere(self, system: System, criteria: Demands) -> Limits:
        """Those of other sections at the same draws. Planes that take a path are carried over."""
        judge = judge_of(system)
        if judge.traits.exact and not criteria.factored:
            return Limits(tuple(_families(judge, criteria, (family.x for family in self.families))))
        if judge.traits.exact:
            return Limits.of(system, criteria)
        return Limits(tuple(family.elsewhere(system) for family in self.families))

    @property
    def violation(self) -> float:
        """By what share the worst criterion is missed; 0 if all hold."""
        return float(-self.values.min(initial=0.0))

    @property
    def worst(self) -> tuple[float, str]:
        """The worst value of the first criterion, in the user's own terms, and its place."""
        family = self.families[0]
        values = family.values
        rows = np.arange(len(values)) if family.beta is not None else values.argsort()[:1]
        reached = family.reached(rows)[0]
        return float(reached.min()), family.places[rows[reached.argmin()]]

    def places(self, within: float) -> list[str]:
        """Where the first criterion has less than this share to spare, the worst first."""
        family = self.families[0]
        return list(dict.fromkeys(family.places[row] for row in family.tightest(within)))

    def linearised(self) -> list[Linearised]:
        """The margins that a step could use up, as functions of the areas."""
        blocks = []
        for family in self.families:
            near = np.flatnonzero(family.values < 0.75)
            rows, samples = family.margins.steps[near, 0], family.samples[near]
            blocks.append(
                linearise(family.margins, rows, family.x, family.y, samples, family.units[near])
            )
        return blocks

    def active(self, within: float = _ACTIVE) -> list[ActiveConstraint]:
        """The criteria that are used up or violated, in the user's own terms."""
        found: dict[str, ActiveConstraint] = {}
        for family in self.families:
            near = family.tightest(within)
            reached, limits = family.reached(near)
            for k, value, limit in zip(near, reached.tolist(), limits.tolist(), strict=True):
                name = f"{family.what} of {family.places[k]}"
                found.setdefault(name, ActiveConstraint(name, value, limit))
        return list(found.values())


def _families(
    judge: Judge, criteria: Demands, draws: Iterator[Floats] | None = None
) -> Iterator[_Family]:
    demands = {
        "index": (criteria.element_beta, None),
        "safety factor": (None, criteria.safety_factor),
    }
    for what, (beta, factor) in demands.items():
        if beta is not None or factor is not None:
            margins, facets = judge.element_margins(partial(_where, beta, factor))
            yield _elements(margins, facets, what, beta, factor, draws)
    for limit in criteria.deflection_limits:
        yield from _deflections(judge, limit, draws)


def _elements(
    margins: Margins,
    facets: Ints,
    what: str,
    beta: float | None,
    factor: float | None,
    draws: Iterator[Floats] | None = None,
) -> _Family:
    system, elements = margins.system, margins.system.elements
    units = system.capacities(np.abs(system.terms.nominal))[facets]
    if not units.all():
        units = np.where(units > 0, units, system.terms.typical[elements.capacity[facets]])
    places = [elements.ids[e] for e in elements.element[facets]]
    groups = system.terms.group[elements.capacity[facets]]
    samples = _samples(beta, factor, margins, draws)
    return _Family(margins, *samples, units, what, places, beta, factor, groups)


def _deflections(
    judge: Judge, limit: DeflectionLimit, draws: Iterator[Floats] | None
) -> Iterator[_Family]:
    where = partial(_where, limit.beta, None)
    if not (gauges := gauges_of(judge.system, limit, where)).labels:
        return
    margins, beta = judge.deflection_margins(gauges, limit.most, where), limit.beta
    what = "deflection" + " over span" * bool(limit.span_ratio)
    units, places = np.full(len(gauges.labels), limit.most), list(gauges.labels)
    what = what if beta is None else "index of deflection"
    yield _Family(margins, *_samples(beta, None, margins, draws), units, what, places, beta)


def _samples(
    beta: float | None,
    factor: float | None,
    margins: Margins,
    draws: Iterator[Floats] | None = None,
) -> tuple[Floats, Floats, Ints]:
    """Draws x and terms y, and the row of each margin: its worst point, or the factored means."""
    terms, count = margins.system.terms, len(margins.steps)
    x, samples = terms.vector.mean[None], np.arange(count) * (beta is not None)
    if draws is not None:
        x = next(draws)
    elif beta is not None:
        if count * terms.count > MOST_COEFFICIENTS:
            raise ModelError(
                f"An index for each of {count:,} margins in {terms.count:,} capacities and loads "
                f"is too much (the limit on their product is {MOST_COEFFICIENTS:,}). Ask for a "
                "system index or a safety factor instead."
            )
        x = terms.vector.physical(worst_points(margins, beta))
    return x, _factored(margins.system, x, factor), samples


def _factored(system: System, x: Floats, factor: float | None) -> Floats:
    y = system.terms.values(x)
    y[:, system.terms.loads] *= factor or 1.0
    return y


def _where(beta: float | None, factor: float | None, margins: Margins) -> Floats:
    _, y, samples = _samples(beta, factor, margins)
    return y[samples]
