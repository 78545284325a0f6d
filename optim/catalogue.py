"""Choose real sections, by a sequence of integer programs round the continuous design.

Each program takes the effects of exchanging one section at a time as adding up. Its answer is
evaluated in full and becomes the centre of the next, with every combination already tried cut off.
A combination counts only once it has passed the same check as a continuous design.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.special import log_ndtr

from optim.limits import Limits
from optim.loop import ROUGH, ROUNDING, Outcome, Run
from optim.space import areas_of, stock, with_sections
from optim.step import INDEX_UNIT
from reliability.arrays import Floats, Ints
from reliability.modes.check import index_error
from reliability.modes.system import System
from reliability.structure.model import SECTION_POWERS, Group, Section

_EACH_WAY = 6
"""A program weighs this many lighter sections of a group, and as many heavier ones."""

_STEPS = np.array([-0.2, -0.1, -0.04, -0.015, 0.0, 0.015, 0.04, 0.1, 0.2, 0.4])
"""The changes of log area that stand in for a catalogue in a group that has none."""

_DOUBT = 0.004
"""When nothing else is left, a program allows this violation: it may only seem to be one."""

_PATIENCE = 24
"""The search ends after this many combinations without a lighter one that passes."""

_REUSED = 7
"""The effects of the exchanges, which are dear, serve this many further programs."""

Choice = tuple[Section, ...]


def efficient(group: Group) -> list[Section]:
    """The sections in stock, lightest first, less those that a lighter one betters all round."""
    axial = group.material.axial
    if group.kind == "bar":
        buckles = axial is not None and axial.imperfection is not None
        sections = sorted(stock(group), key=lambda s: (s.area, -_least_inertia(s) * buckles))
        # Any larger area adds strength, so only a bar of the same area can better another.
        return list({s.area: s for s in reversed(sections)}.values())[::-1]
    kept: list[Section] = []
    for section in stock(group):
        if not any(_betters(lighter, section) for lighter in kept):
            kept.append(section)
    return kept


def family(group: Group, area: float) -> Section:
    """The section whose family stands for a catalogue near an area: the stiffest for its size."""
    near = sorted(efficient(group), key=lambda s: abs(np.log(s.area / area)))[:5]
    if group.kind == "beam":
        return max(near, key=lambda s: (s.plastic_modulus or 0.0) / s.area**1.5)
    return max(near, key=lambda s: _least_inertia(s) / s.area**2)


@dataclass(frozen=True, eq=False)
class _Gauge:
    """The system index of any sections, as the samples drawn at one design tell it."""

    index: Callable[[System], float]
    offset: float
    error: float
    aim: float

    @classmethod
    def at(cls, run: Run, system: System) -> _Gauge | None:
        local = run.estimate(system, ROUGH, search=True)
        if local is None:
            return None

        def along_families(other: System) -> float:
            return local.index(np.log(areas_of(other.groups) / areas_of(system.groups)))[0]

        index = local.elsewhere or along_families
        return cls(index, local.beta - index(system), local.error, run.aim)

    def beta(self, system: System) -> float:
        return self.index(system) + self.offset

    def shortfall(self, system: System) -> float:
        """How far the index is below the aim, given the benefit of the doubt."""
        return self.aim - self.beta(system) - 2 * self.error


def choose_sections(run: Run, continuous: Outcome, others: Sequence[Floats]) -> Outcome:
    """The lightest combination found that meets the criteria; else the one that comes nearest.

    The search is repeated round the `others`, continuous optima, that could still lead lower.
    """
    best, nearest = _search(run, continuous.system, None)
    centres = [areas_of(continuous.system.groups)]
    for areas in others:
        distinct = all(np.abs(np.log(areas / centre)).max() > 0.25 for centre in centres)
        if distinct and (best is None or run.space.price @ areas < 0.98 * _cost(run, best.system)):
            centres.append(areas)
            best = _search(run, run.system(areas), best)[0]
    if best is not None:
        return replace(best, price=continuous.price)
    outcome = _checked(run, nearest)
    if outcome.status != "converged" and continuous.status == "infeasible":
        return replace(outcome, status="infeasible")
    return outcome


def _search(run: Run, system: System, best: Outcome | None) -> tuple[Outcome | None, System]:
    """The best that has passed so far, and the combination that fell least short."""
    tried: list[Choice] = []
    nearest = np.inf, system
    gauge: _Gauge | None = None
    effects, age, idle = None, 0, 0
    while idle < _PATIENCE and len(tried) < 4 * _PATIENCE:
        values = Limits.of(system, run.criteria).values
        violation = -values.min(initial=0.0)
        short = 0.0 if gauge is None else gauge.shortfall(system)
        # Fresh samples are spent on a combination that may pass, or that new effects start from.
        stale = effects is None or age >= _REUSED
        if stale or max(violation, short) <= ROUNDING:
            gauge = _Gauge.at(run, system)
            short = 0.0 if gauge is None else gauge.shortfall(system)
        if tried:
            run.record("catalogue", system, None if gauge is None else gauge.beta(system))
            violation = max(violation, INDEX_UNIT * short)
            if violation < nearest[0]:
                nearest = violation, system
            if violation <= ROUNDING and (passed := _checked(run, system)).status == "converged":
                best, idle = passed, 0
        ceiling = np.inf if best is None else _cost(run, best.system)
        slack = None if gauge is None else -short - gauge.error
        choice = None
        if effects is not None and not stale:
            choice, age = _Program.of(run, effects, slack, values, tried).lightest(ceiling), age + 1
        if choice is None:
            effects, age = _exchanges(run, system, gauge, values), 0
            program = _Program.of(run, effects, slack, values, tried)
            choice = program.lightest(ceiling) or (program.nearest() if best is None else None)
        if choice is None:
            break
        tried.append(choice)
        system, idle = system.with_groups(with_sections(system.groups, choice)), idle + 1
    return best, nearest[1]


def _least_inertia(section: Section) -> float:
    return min(section.inertia or 0.0, section.inertia_weak or np.inf)


def _betters(one: Section, other: Section) -> bool:
    """Whether a lighter beam is as good in bending and torsion, and nearly so in area."""
    properties = ((getattr(one, key) or 0.0, getattr(other, key) or 0.0) for key in SECTION_POWERS)
    return one.area > 0.9 * other.area and all(mine >= theirs for mine, theirs in properties)


def _cost(run: Run, system: System) -> float:
    return float(run.space.price @ areas_of(system.groups))


def _checked(run: Run, system: System) -> Outcome:
    """Many combinations may be checked, so each must pass by a standard error."""
    meets = Limits.of(system, run.criteria).values.min(initial=0.0) >= -ROUNDING
    proof = None
    if run.target is not None and run.criteria.target_beta is not None:
        proof = run.target.check(system)
        estimate = proof.estimate
        run.record("check", system, estimate.beta)
        meets &= estimate.status != "not-converged"
        meets &= estimate.beta - index_error(estimate) >= run.criteria.target_beta
    return Outcome(system, "converged" if meets else "not-converged", proof)


def _options(run: Run, group: Group, g: int) -> list[Section]:
    if sections := efficient(group):
        at = int(np.searchsorted([s.area for s in sections], group.section.area))
        near = sections[max(at - _EACH_WAY, 0) : at + _EACH_WAY + 1]
        # In a dense catalogue the neighbours are alike, so a few from farther off join them.
        marks = np.searchsorted([s.area for s in sections], group.section.area * np.exp(2 * _STEPS))
        far = [sections[min(k, len(sections) - 1)] for k in marks]
        return list(dict.fromkeys([*near, *far]))
    areas = np.clip(group.section.area * np.exp(_STEPS), run.space.lower[g], run.space.upper[g])
    return [group.section.scaled(area) for area in np.unique(areas).tolist()]


@dataclass(frozen=True, eq=False)
class _Exchanges:
    """What each option, taken alone, does to the `watched` margins and to the system index."""

    options: list[tuple[int, Section]]
    watched: Ints
    margins: Floats
    betas: Floats


def _exchanges(run: Run, system: System, gauge: _Gauge | None, values: Floats) -> _Exchanges:
    groups = system.groups
    options = [(g, s) for g, group in enumerate(groups) for s in _options(run, group, g)]
    index = None if gauge is None else gauge.index
    watched = np.argsort(values, kind="stable")[:400]
    margins, betas = np.zeros((len(watched), len(options))), np.zeros(len(options))
    here = 0.0 if index is None else index(system)
    for k, (g, section) in enumerate(options):
        other = system.with_groups(
            [*groups[:g], replace(groups[g], section=section), *groups[g + 1 :]]
        )
        margins[:, k] = (Limits.of(other, run.criteria).values - values)[watched]
        betas[k] = 0.0 if index is None else index(other) - here
    return _Exchanges(options, watched, np.clip(margins, -10, 10), betas)


@dataclass(frozen=True, eq=False)
class _Program:
    """One 0-1 variable for each option. A row of `effects` gives a margin, to be kept ≥ 0.

    The system target has two `forms`: its effects add up in the index, or in the probability.
    """

    options: list[tuple[int, Section]]
    costs: Floats
    effects: Floats
    forms: list[Floats]
    rules: list[LinearConstraint]

    @classmethod
    def of(
        cls,
        run: Run,
        known: _Exchanges,
        slack: float | None,
        values: Floats,
        tried: Sequence[Choice],
    ) -> _Program:
        """The program round the last combination, which has these margins and `slack` in index."""
        options, groups = known.options, run.space.groups
        owner = np.array([g for g, _ in options])
        taken = np.array([[choice[g] == s for g, s in options] for choice in tried], dtype=float)
        margins, betas = known.margins, known.betas
        if tried:
            current = (owner[:, None] == owner) * taken[-1][:, None]
            margins, betas = margins - margins @ current, betas - betas @ current
        # Exactly one option of each group is taken, so a constant can be spread over them all.
        effects = margins + values[known.watched, None] / len(groups)
        forms: list[Floats] = [np.zeros(len(options))]
        if slack is not None:
            ratio = np.exp(
                np.minimum(log_ndtr(-np.append(betas, 0) - slack - run.aim) - log_ndtr(-run.aim), 5)
            )
            forms = [
                INDEX_UNIT / 4 * (ratio[-1] - ratio[:-1] + (1 - ratio[-1]) / len(groups)),
                INDEX_UNIT * (betas + slack / len(groups)),
            ]
        rules = [LinearConstraint(sparse.csr_array(owner == np.arange(len(groups))[:, None]), 1, 1)]
        if tried:
            rules.append(LinearConstraint(sparse.csr_array(taken), ub=len(groups) - 1))
        costs = np.array([run.space.price[g] * section.area for g, section in options])
        return cls(options, costs, effects, forms, rules)

    def lightest(self, ceiling: float) -> Choice | None:
        """The lightest combination below the ceiling that seems to meet the criteria."""
        size = self.costs.max()
        for doubt, form in itertools.product((0.0, _DOUBT), self.forms):
            least = np.append(np.full(len(self.effects), -doubt), -doubt / 4)
            margins = LinearConstraint(np.vstack([self.effects, form]), lb=least)
            lighter = LinearConstraint(self.costs / size, ub=ceiling / size * (1 - 1e-5))
            if choice := self._solve(self.costs / size, [*self.rules, margins, lighter]):
                return choice
        return None

    def nearest(self) -> Choice | None:
        """The combination that seems to fall least short of them."""
        rules = [
            LinearConstraint(sparse.hstack([r.A, np.zeros((r.A.shape[0], 1))]), r.lb, r.ub)
            for r in self.rules
        ]
        margins = np.vstack([self.effects, self.forms[-1]])
        rules.append(LinearConstraint(np.column_stack([margins, np.ones(len(margins))]), lb=0))
        return self._solve(np.append(1e-4 * self.costs / self.costs.max(), 1.0), rules)

    def _solve(self, costs: Floats, rules: list[LinearConstraint]) -> Choice | None:
        binary = np.arange(len(costs)) < len(self.options)
        bounds = Bounds(0, np.where(binary, 1, np.inf))
        options = {"node_limit": 2000, "mip_rel_gap": 2e-4}
        x = milp(costs, integrality=binary, bounds=bounds, constraints=rules, options=options).x
        if x is None:
            return None
        return tuple(section for k, (_, section) in enumerate(self.options) if x[k] > 0.5)
