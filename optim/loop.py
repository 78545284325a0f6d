"""The design loop of Thoft-Christensen (1984, section 8), closed by a check.

It knows neither structures nor formulas: a `Search` answers for those.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

import numpy as np

from optim import acceptance
from optim.box import Box
from optim.criteria import Criteria
from optim.results import Round, Stage, Status
from optim.step import INDEX_UNIT, Step, suboptimise
from reliability.arrays import Floats
from reliability.sizing import Limits, Local, Proof

_CHECKS = 8

D = TypeVar("D")


@dataclass(frozen=True)
class Schedule:
    """How one stage runs: its first and least move, and the gain at which it has settled.

    The accurate stage samples to `coarseness` times the check's coefficient of variation, and its
    `gain` is in that unit too: noisier samples promise larger gains that are not there.
    """

    stage: Stage
    move: float
    least_move: float
    gain: float
    rounds: int
    coarseness: float = 1.0


SIZING = Schedule("sizing", 0.5, 1e-3, 2e-6, 100)
CHEAP = Schedule("cheap", 0.4, 0.05, 4e-3, 14)
CHEAP_AND_SHORT = Schedule("cheap", 0.05, 0.05, 4e-3, 1)
ROUGH = Schedule("accurate", 0.2, 0.02, 0.12, 25, coarseness=3.0)
FINE = Schedule("accurate", 0.08, 0.007, 0.02, 40, coarseness=1.8)


@dataclass(frozen=True, eq=False)
class Descent:
    """Where a stage ended. It is `stuck` if no step could bring it nearer to the criteria.

    `recent` has its last steps, if they scattered, for a finer stage to measure its gain by.
    """

    step: Step
    moves: Floats
    settled: bool = False
    stuck: bool = False
    recent: Sequence[Step] = ()

    @property
    def rank(self) -> tuple[float, float]:
        """Lower is better: first the violation that remains, then the objective."""
        return self.step.remaining, self.step.adjusted


@dataclass(frozen=True, eq=False)
class Outcome(Generic[D]):
    """A design as the loop leaves it, with a check of each index that has a target.

    `price` is the share of the objective that a unit of all those indices costs.
    """

    system: D
    status: Status
    proofs: Sequence[Proof]
    price: float = 0.0

    @property
    def proof(self) -> Proof | None:
        """The first check, if there is one: that of the system."""
        return next(iter(self.proofs), None)


@dataclass(eq=False, kw_only=True)
class Search(ABC, Generic[D]):
    """One design problem, whose designs are of type D, and the rounds spent on it so far."""

    space: Box
    criteria: Criteria
    progress: Callable[[Round], None] | None = None
    history: list[Round] = field(default_factory=list)
    start: int = 0

    @property
    @abstractmethod
    def targets(self) -> Sequence[float]:
        """What each simulated index must reach."""

    @property
    @abstractmethod
    def precision(self) -> float:
        """The coefficient of variation of a check."""

    @abstractmethod
    def system(self, sizes: Floats) -> D:
        """The design with these sizes."""

    @abstractmethod
    def estimates(self, system: D, schedule: Schedule, search: bool) -> list[Local]:
        """The stage's estimate of each index, after a `search` for new ways to fail if asked."""

    @abstractmethod
    def checks(self, system: D) -> list[Proof]:
        """Each index by fresh samples, judged by the definition of failure."""

    @abstractmethod
    def round(self, stage: Stage, system: D, beta: float | None) -> Round:
        """The next entry of the history."""

    def rehearsals(self, system: D, steps: Sequence[Step]) -> list[Local]:
        """Each index from the pilots of its check and the last steps, if that may spare a check."""
        return []

    def limits(self, system: D) -> Limits:
        """The criteria that need no simulation."""
        return Limits(())

    def reached(self, sizes: Floats, wanted: Floats) -> Floats:
        """Where a step ends that may have to stop short of the sizes `wanted`."""
        return wanted

    @property
    def aims(self) -> list[float]:
        """The targets, plus the little that lets a design pass checks which scatter."""
        return acceptance.aims(self.targets, self.precision)

    @property
    def spent(self) -> bool:
        """Whether the present start has used up its rounds."""
        return sum(r.start == self.start for r in self.history) >= self.criteria.max_rounds

    def record(self, stage: Stage, system: D, betas: Sequence[float]) -> None:
        """Add a round to the history, with the index that has least to spare, and report it."""
        pairs = zip(betas, self.targets, strict=True)
        tightest = min(pairs, key=lambda pair: pair[0] - pair[1], default=(None,))[0]
        self.history.append(self.round(stage, system, tightest))
        if self.progress is not None:
            self.progress(self.history[-1])

    def prove(self, system: D) -> list[Proof]:
        """The checks of a design, entered in the history."""
        if proofs := self.checks(system):
            self.record("check", system, [proof.estimate.beta for proof in proofs])
        return proofs

    def step(
        self, system: D, sizes: Floats, moves: Floats, indices: Sequence[Local], prices: Floats
    ) -> Step:
        """The suboptimal design near one that has these estimates."""
        aimed = list(zip(indices, self.aims, strict=True))
        limits = self.limits(system).linearised()
        step = suboptimise(self.space, sizes, moves, limits, aimed, prices)
        return replace(step, sizes=self.reached(sizes, step.sizes))


def descend(
    run: Search[D], sizes: Floats, schedule: Schedule, before: Descent | None = None
) -> Descent:
    """Update the modes and find a suboptimal design, in turn, until nothing is left to gain.

    A size's move limit shrinks when it turns back, and grows while it keeps going.
    """
    moves = np.full(len(sizes), schedule.move)
    if before is not None and schedule is FINE:
        moves = np.minimum(moves, before.moves)
    step = before.step if before else Step(sizes, np.inf, 0.0, 0.0, np.zeros(len(run.aims)), np.inf)
    enough = schedule.gain * (run.precision if schedule.stage == "accurate" else 1.0)
    steps: list[Step] = []
    recent = before.recent if before else ()
    last, quiet, stalled = np.zeros(len(sizes)), 0, 0
    while len(steps) < schedule.rounds and not run.spent:
        system = run.system(sizes)
        indices = run.estimates(system, schedule, schedule.stage == "cheap" or len(steps) % 4 == 3)
        step = run.step(system, sizes, moves, indices, step.prices)
        steps.append(step)
        run.record(schedule.stage, system, [local.beta for local in indices])
        change, sizes = np.log(step.sizes / sizes), step.sizes
        growth = np.where(change * last < 0, 0.6, np.where(abs(change) > 0.9 * moves, 1.3, 1.0))
        if len(steps) > 1 and not steps[-2].remaining and step.violation > INDEX_UNIT:
            growth = np.minimum(growth, 0.6)  # the last step promised far more than it kept
        moves = np.clip(growth * moves, schedule.least_move, max(schedule.move, 0.2))
        last = change

        error = max((local.error for local in indices), default=None)
        quiet = quiet + 1 if acceptance.is_quiet(step, enough, error) else 0
        stalled = stalled + 1 if acceptance.is_stalled(step) else 0
        if quiet == (1 if schedule.stage == "cheap" else 2) or stalled == 2:
            return Descent(step, moves, settled=bool(quiet), stuck=not quiet)
        if schedule.stage == "accurate" and acceptance.has_levelled([*recent, *steps], enough):
            recent = steps[-acceptance.WINDOW :]
            return Descent(_average(run, recent), moves, settled=True, recent=recent)
    return Descent(step, moves)


def _average(run: Search[D], steps: Sequence[Step]) -> Step:
    """The middle of designs that scatter round the optimum, which is better than any of them."""
    middle = run.space.within(np.mean([step.sizes for step in steps], axis=0))
    return replace(
        steps[-1],
        sizes=run.reached(steps[-1].sizes, middle),
        prices=np.mean([step.prices for step in steps], axis=0),
        adjusted=float(np.mean([step.adjusted for step in steps])),
    )


def finish(run: Search[D], descent: Descent) -> Outcome[D]:
    """Check the design, and correct it until it passes with no weight to spare."""
    passed, descent = None, _rehearsed(run, descent)
    for _ in range(_CHECKS):
        sizes, system, violation = _within_limits(run, descent.step.sizes)
        proofs, prices = run.prove(system), descent.step.prices
        outcome = Outcome(system, "not-converged", proofs, float(prices.sum()))
        if any(proof.estimate.status == "not-converged" for proof in proofs):
            break
        if acceptance.passes(violation, proofs, run.targets) and (descent.settled or descent.stuck):
            passed = replace(outcome, status="converged")
            if acceptance.is_lean(proofs, run.aims, prices):
                break
        elif descent.stuck:
            return passed or replace(outcome, status="infeasible")
        if run.spent:
            break
        betas = [proof.estimate.beta for proof in proofs]
        if descent.settled and acceptance.is_correctable(violation, betas, run.targets):
            each = zip(run.estimates(system, ROUGH, search=False), betas, proofs, strict=True)
            indices = [local.levelled(beta, proof.error) for local, beta, proof in each]
            descent = _corrected(run, system, sizes, indices, descent)
        else:
            descent = descend(run, sizes, FINE, descent) if proofs else descend(run, sizes, SIZING)
    return passed or outcome


def _rehearsed(run: Search[D], descent: Descent) -> Descent:
    """A settled design, corrected by the pilots of its check before the rest is spent."""
    sizes, system, violation = _within_limits(run, descent.step.sizes)
    wanted = descent.settled and not run.spent
    if not (indices := run.rehearsals(system, descent.recent or [descent.step]) if wanted else []):
        return descent
    betas = [local.beta for local in indices]
    run.record("accurate", system, betas)
    if not acceptance.is_correctable(violation, betas, run.targets):
        return descend(run, sizes, FINE, descent) if np.less(betas, run.aims).any() else descent
    return _corrected(run, system, sizes, indices, descent)


def _corrected(
    run: Search[D], system: D, sizes: Floats, indices: Sequence[Local], descent: Descent
) -> Descent:
    """A small step from a design whose indices are well known."""
    step = run.step(system, sizes, np.full(len(sizes), 0.002), indices, descent.step.prices)
    if step.remaining:
        return descend(run, step.sizes, FINE, descent)
    return replace(descent, step=replace(step, prices=descent.step.prices))


def _within_limits(run: Search[D], sizes: Floats) -> tuple[Floats, D, float]:
    """Enlarge groups by the trifle that the last step's approximation may have left wanting."""
    for left in range(5, -1, -1):
        system = run.system(sizes)
        limits = run.limits(system)
        shortfall = limits.violation
        if not (left and acceptance.ROUNDING < shortfall <= acceptance.TRIFLE):
            break
        space = replace(run.space, lower=sizes) if run.targets else run.space
        moves = np.full(len(sizes), 3 * shortfall)
        sizes = suboptimise(space, sizes, moves, limits.linearised()).sizes
    return sizes, system, shortfall
