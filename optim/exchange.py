"""The integer program that proposes a combination of sections."""

from __future__ import annotations

import itertools
import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace

import highspy
import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint
from scipy.special import log_ndtr

from optim.criteria import Criteria
from optim.run import Run
from optim.step import INDEX_UNIT
from optim.stock import efficient
from reliability.arrays import Floats, Ints
from reliability.sizing import Elsewhere, Limits, System
from reliability.structure.model import Group, Section
from reliability.threads import run_highs

_EACH_WAY = 6
"""A program weighs this many lighter sections of a group, and as many heavier ones."""

_STEPS = np.array([-0.2, -0.1, -0.04, -0.015, 0.0, 0.015, 0.04, 0.1, 0.2, 0.4])
"""The changes of log area that stand in for a catalogue in a group that has none."""

_DOUBT = 0.004
"""When nothing else is left, a program allows this violation: it may only seem to be one."""

_SOLVER = {"output_flag": False, "mip_max_nodes": 2000, "mip_rel_gap": 2e-4}

Choice = tuple[Section, ...]
Option = tuple[int, Section]
"""The number of a group, and another section for it."""


def near_options(run: Run, system: System) -> list[Option]:
    """Those that an integer program weighs."""
    return [(g, s) for g, group in enumerate(system.groups) for s in _options(run, group, g)]


def exchanged(system: System, options: Sequence[Option]) -> System:
    """The design with these other sections."""
    sections = dict(options)
    return system.with_groups(
        [
            replace(group, section=sections[g]) if g in sections else group
            for g, group in enumerate(system.groups)
        ]
    )


def _options(run: Run, group: Group, g: int) -> list[Section]:
    if sections := efficient(group):
        at = int(np.searchsorted([s.area for s in sections], group.section.area))
        near = sections[max(at - _EACH_WAY, 0) : at + _EACH_WAY + 1]
        # In a dense catalogue the neighbours are alike, so a few from farther off join them.
        marks = np.searchsorted([s.area for s in sections], group.section.area * np.exp(2 * _STEPS))
        far = [sections[min(k, len(sections) - 1)] for k in marks]
        return list(dict.fromkeys([*near, *far]))
    areas = np.clip(group.section.area * np.exp(_STEPS), run.space.lower[g], run.space.upper[g])
    return [group.scaled(area) for area in np.unique(areas).tolist()]


@dataclass(frozen=True, eq=False)
class Exchanges:
    """What each option, taken alone, does to the `watched` margins, the modes and the index."""

    options: list[Option]
    watched: Ints
    margins: Floats
    modes: Floats
    betas: Floats


def exchanges(
    system: System,
    options: list[Option],
    elsewhere: Elsewhere | None,
    limits: Limits,
    criteria: Criteria,
) -> Exchanges:
    """Try each option alone in a design that has these `limits`."""
    values = limits.values
    watched = np.argsort(values, kind="stable")[:400]
    margins, modes = np.zeros((len(watched), len(options))), []
    for k, option in enumerate(options):
        other = exchanged(system, [option])
        margins[:, k] = (limits.elsewhere(other, criteria).values - values)[watched]
        modes.append(np.zeros(0) if elsewhere is None else elsewhere.changes(other))
    changes = np.column_stack(modes)
    betas = np.zeros(len(options)) if elsewhere is None else elsewhere.gain(changes)
    return Exchanges(options, watched, np.clip(margins, -10, 10), changes, betas)


@dataclass(frozen=True, eq=False)
class Program:
    """One 0-1 variable for each option. A row of `effects` gives a margin, to be kept ≥ 0.

    The system target has two `forms`: its effects add up in the index, or in the probability.
    """

    options: list[Option]
    costs: Floats
    effects: Floats
    forms: list[Floats]
    rules: list[LinearConstraint]

    @classmethod
    def of(
        cls,
        run: Run,
        known: Exchanges,
        slack: float | None,
        values: Floats,
        tried: Sequence[Choice],
    ) -> Program:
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
        x = _integer_optimum(costs, len(self.options), rules)
        if x is None:
            return None
        return tuple(section for k, (_, section) in enumerate(self.options) if x[k] > 0.5)


def _integer_optimum(costs: Floats, binary: int, rules: list[LinearConstraint]) -> Floats | None:
    """The cheapest x ≥ 0 whose first `binary` entries are 0 or 1; None if none was found.

    An x that is not proven cheapest is still a fair proposal, for each is checked like any other.
    """
    matrix = sparse.vstack([sparse.csr_array(rule.A, dtype=float) for rule in rules], format="csc")
    program, rest = highspy.HighsLp(), len(costs) - binary
    program.num_row_, program.num_col_ = matrix.shape
    program.col_cost_, program.col_lower_ = costs.tolist(), np.zeros(len(costs))
    program.col_upper_ = [1.0] * binary + [np.inf] * rest
    kinds = highspy.HighsVarType
    program.integrality_ = [kinds.kInteger] * binary + [kinds.kContinuous] * rest
    program.row_lower_ = np.concatenate([rule.lb for rule in rules])
    program.row_upper_ = np.concatenate([rule.ub for rule in rules])
    program.a_matrix_.start_, program.a_matrix_.index_ = matrix.indptr, matrix.indices
    program.a_matrix_.value_ = matrix.data
    highs, ends = highspy.Highs(), highspy.HighsModelStatus
    for name, value in _SOLVER.items():
        highs.setOptionValue(name, value)
    taken = (
        np.isfinite(matrix.data).all() and highs.passModel(program) != highspy.HighsStatus.kError
    )
    status = run_highs(highs) if taken else ends.kModelError
    if status not in (ends.kOptimal, ends.kInfeasible):
        logging.getLogger("betaopt").warning(
            "The choice of sections may have missed a better one: its solver ended with %r.",
            highs.modelStatusToString(status).lower(),
        )
    feasible = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    found = status in (ends.kOptimal, ends.kSolutionLimit) and feasible
    return np.array(highs.getSolution().col_value) if found else None
