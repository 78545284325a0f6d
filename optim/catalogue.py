"""Choose real sections, by a sequence of integer programs round the continuous design.

Each program takes the effects of exchanging one section at a time as adding up. Its answer is
evaluated in full and becomes the centre of the next, with every combination already tried cut off.
A combination counts only once it has passed the same check as a continuous design.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from optim.acceptance import ROUNDING, passes
from optim.exchange import Choice, Program, exchanges, near_options
from optim.loop import CHEAP, ROUGH, Outcome
from optim.run import Run
from optim.space import areas_of, stock, with_sections
from optim.step import INDEX_UNIT
from reliability.arrays import Floats
from reliability.sizing import Elsewhere, System
from reliability.structure import model

_PATIENCE = 24
"""The search ends after this many combinations without a lighter one that passes. Where each
has to be simulated, it ends after a third as many."""

_REUSED = 7
"""The effects of the exchanges, which are dear, serve this many further programs."""


@dataclass(frozen=True, eq=False)
class _Gauge:
    """The system index of any sections, from the samples drawn at one design."""

    elsewhere: Elsewhere
    level: float
    error: float
    aim: float

    @classmethod
    def at(cls, run: Run, system: System) -> _Gauge | None:
        if run.target is None:
            return None
        (local,) = run.estimates(system, ROUGH, search=True)
        return cls(local.elsewhere(), local.beta, local.error, run.aim)

    def beta(self, system: System) -> float:
        return self.level + float(self.elsewhere.gain(self.elsewhere.changes(system)[:, None])[0])

    def shortfall(self, system: System) -> float:
        """How far the index is below the aim, given the benefit of the doubt."""
        return self.aim - self.beta(system) - 2 * self.error


def choose_sections(
    run: Run, continuous: Outcome[System], others: Sequence[Floats]
) -> Outcome[System]:
    """The lightest combination found that meets the criteria; else the one that comes nearest.

    The search is repeated round the `others`, continuous optima, that could still lead lower.
    """
    best, nearest = _search(run, continuous.system, np.inf)
    centres = [areas_of(continuous.system.groups)]
    for areas in others:
        distinct = all(np.abs(np.log(areas / centre)).max() > 0.25 for centre in centres)
        ceiling = np.inf if best is None else run.cost(best.system)
        if distinct and run.space.price @ areas < 0.98 * ceiling:
            centres.append(areas)
            best = _search(run, run.system(areas), ceiling)[0] or best
    if best is not None:
        return replace(best, price=continuous.price)
    outcome = checked(run, nearest)
    if outcome.status != "converged" and continuous.status == "infeasible":
        # Far from the criteria every combination looks alike, and the search may have strayed.
        rounded = checked(run, _rounded(run, continuous.system))
        outcome = min(outcome, rounded, key=lambda o: (o.status != "converged", _miss(run, o)))
        return outcome if outcome.status == "converged" else replace(outcome, status="infeasible")
    return outcome


def _rounded(run: Run, system: System) -> System:
    """The design with the sections in stock that are nearest in area."""
    sections = [
        model.nearest(tuple(stock(given)), now.section.area) if stock(given) else now.section
        for given, now in zip(run.space.groups, system.groups, strict=True)
    ]
    return system.with_groups(with_sections(system.groups, sections))


def _miss(run: Run, outcome: Outcome[System]) -> float:
    """By how much a design misses its worst criterion; the index is the cheap one."""
    indices = run.estimates(outcome.system, CHEAP, search=False)
    shorts = (INDEX_UNIT * (run.aim - local.beta) for local in indices)
    return max([run.limits(outcome.system).violation, *shorts])


def lighter_sections(run: Run, centres: Sequence[System], ceiling: float) -> Outcome[System] | None:
    """A combination that passes and costs less, if a short search round each design finds one."""
    best = None
    for centre in centres:
        best = _search(run, centre, ceiling, _PATIENCE // (2 if run.target else 4))[0] or best
        ceiling = ceiling if best is None else run.cost(best.system)
    return best


def _search(
    run: Run, system: System, ceiling: float, patience: int = _PATIENCE
) -> tuple[Outcome[System] | None, System]:
    """The best below the `ceiling` that has passed, and the combination that fell least short."""
    best = None
    tried: list[Choice] = []
    nearest = np.inf, system
    gauge: _Gauge | None = None
    effects, age, idle = None, 0, 0
    while (
        idle < (patience // 3 if run.target and ceiling < np.inf else patience)
        and len(tried) < 4 * patience
    ):
        limits = run.limits(system)
        values, violation = limits.values, limits.violation
        short = 0.0 if gauge is None else gauge.shortfall(system)
        # Fresh samples are spent on a combination that may pass, or that new effects start from.
        stale = effects is None or age >= _REUSED
        if stale or max(violation, short) <= ROUNDING:
            gauge = _Gauge.at(run, system)
            short = 0.0 if gauge is None else gauge.shortfall(system)
        if tried:
            run.record("catalogue", system, [] if gauge is None else [gauge.beta(system)])
            violation = max(violation, INDEX_UNIT * short)
            if violation < nearest[0]:
                nearest = violation, system
            if violation <= ROUNDING and (passed := checked(run, system)).status == "converged":
                best, ceiling, idle = passed, run.cost(system), 0
        slack = None if gauge is None else -short - gauge.error
        choice = None
        if effects is not None and not stale:
            choice, age = Program.of(run, effects, slack, values, tried).lightest(ceiling), age + 1
        if choice is None:
            elsewhere, age = gauge.elsewhere if gauge else None, 0
            effects = exchanges(system, near_options(run, system), elsewhere, limits, run.criteria)
            program = Program.of(run, effects, slack, values, tried)
            choice = program.lightest(ceiling) or (program.nearest() if ceiling == np.inf else None)
        if choice is None:
            break
        tried.append(choice)
        system, idle = system.with_groups(with_sections(system.groups, choice)), idle + 1
    return best, nearest[1]


def checked(run: Run, system: System) -> Outcome[System]:
    """Many combinations may be checked, so each must pass by a standard error."""
    violation, proofs = run.limits(system).violation, run.prove(system)
    passed = passes(violation, proofs, run.targets, errors=1)
    if not passed:
        run.refused.add(system.groups)
    return Outcome(system, "converged" if passed else "not-converged", proofs)
