"""The sizing of one structure, as the design loop sees it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from optim.acceptance import believed
from optim.loop import Schedule, Search
from optim.results import Round, Stage
from optim.space import Space, areas_of
from optim.step import Step
from reliability.arrays import Floats
from reliability.sizing import Evaluator, Limits, Local, Proof, System, Target
from reliability.structure.model import Group


@dataclass(eq=False, kw_only=True)
class Run(Search[System]):
    """The sizes are the groups' areas. The system index, if it has a `target`, is simulated."""

    evaluator: Evaluator
    space: Space
    target: Target | None = None
    refused: set[tuple[Group, ...]] = field(default_factory=set)
    """The combinations of sections that have failed."""
    _counted: int = 0

    @property
    def targets(self) -> Sequence[float]:
        beta = self.criteria.target_beta
        return () if self.target is None or beta is None else (beta,)

    @property
    def precision(self) -> float:
        return self.evaluator.precision

    @property
    def aim(self) -> float:
        """That of the system index."""
        return next(iter(self.aims), 0.0)

    def system(self, sizes: Floats) -> System:
        return self.evaluator.base.with_groups(self.space.at(sizes))

    def cost(self, system: System) -> float:
        """The objective of a design."""
        return float(self.space.price @ areas_of(system.groups))

    def limits(self, system: System) -> Limits:
        return Limits.of(system, self.criteria)

    def estimates(self, system: System, schedule: Schedule, search: bool) -> list[Local]:
        if self.target is None:
            return []
        if schedule.stage == "cheap":
            return [self.target.cheap(system, search)]
        return [self.target.accurate(system, schedule.coarseness * self.precision, search)]

    def rehearsals(self, system: System, steps: Sequence[Step]) -> list[Local]:
        if self.target is None or (pilot := self.target.rehearse(system)) is None:
            return []
        beta = believed(pilot, self.aim, steps, self.evaluator.traits.exact)
        return [pilot.levelled(beta, pilot.error)]

    def checks(self, system: System) -> list[Proof]:
        return [] if self.target is None else [self.target.check(system)]

    def round(self, stage: Stage, system: System, beta: float | None) -> Round:
        modes, added = (0, 0) if self.target is None else self.target.counts
        weight, new = float(self.space.mass @ areas_of(system.groups)), added - self._counted
        self._counted = added
        return Round(len(self.history) + 1, stage, weight, beta, modes, new, self.start)
