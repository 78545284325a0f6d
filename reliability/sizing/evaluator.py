"""What a design run asks of a model."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reliability.analysis.cautions import cautions
from reliability.analysis.explain import weakest_element
from reliability.analysis.slenderness import slenderness_cautions
from reliability.errors import ModelError
from reliability.judges.choice import judge_of
from reliability.margins.model import Model
from reliability.margins.system import System
from reliability.results import Analysis
from reliability.settings import Settings
from reliability.simulation.check import precision
from reliability.sizing.lifetime import LifetimeTarget
from reliability.sizing.memory import Memory
from reliability.sizing.plastic import Cones, Statical, statical
from reliability.sizing.readings import vanishing
from reliability.sizing.target import SystemTarget, Target
from reliability.structure.loads import SelfWeight

_PLASTIC_FACETS = 12_000


class Evaluator:
    """A model at any sections. `base` has its own, and `size` counts the forces that can fail.

    `precision` is the coefficient of variation of the check.
    """

    def __init__(self, model: Model, settings: Settings) -> None:
        self._model, self._settings = model, settings
        self.rng = np.random.default_rng(settings.seed)
        self.base = System.of(model, settings.level)
        judge = judge_of(self.base)
        self.traits, self.precision = judge.traits, precision(judge, settings)
        self.size = len(self.base.elastic.influence)

    def weighing(self, share: float) -> Evaluator:
        """The same with only a share of the self-weight; itself, if there is none."""
        structure = self._model.structure
        loads = tuple(
            replace(load, gravity=tuple(share * g for g in load.gravity))
            if isinstance(load, SelfWeight)
            else load
            for load in structure.loads
        )
        if loads == tuple(structure.loads):
            return self
        model = self._model.with_structure(replace(structure, loads=loads))
        return Evaluator(model, self._settings)

    def target(self, beta: float, years: float | None, memory: object) -> Target | None:
        """The system index, over a life if it has `years`; None at level 0, which has none."""
        if self.base.level == 0:
            if years is None:
                return None
            raise ModelError(
                "A target over a life needs a system level: level 0 has no failure event."
            )
        if years is not None:
            return LifetimeTarget(self._model, years, beta, self._settings, self.rng)
        known = memory.recall(self.base) if isinstance(memory, Memory) else ()
        return SystemTarget(self._settings, self.rng, known)

    def memory(self, target: Target | None) -> object:
        """What a similar run can take over from this one."""
        return Memory.of(self.base, () if target is None else target.remembered())

    def weakest_element(self, system: System) -> Analysis:
        """The analysis at level 0."""
        return weakest_element(judge_of(system))

    def cautions(self, system: System) -> list[str]:
        """The warnings for a design that has no system index, from its weakest element."""
        judge = judge_of(System(system.assembly, system.groups, 0))
        if not system.vector.std.any():
            return list(slenderness_cautions(judge))
        betas = judge.elements.points.beta
        return cautions(judge, judge.elements.subset(betas.argsort()[:1]), float(betas.min()))

    def vanishing(self, beta: float) -> list[str]:
        """The strengths and moduli that reach zero often enough to matter at the index β."""
        return vanishing(self.base, beta)

    def statical(self, system: System, beta: float) -> Statical | None:
        """The program of a plastic design, if that is near the optimum and soon solved."""
        small = len(system.elements.line) <= _PLASTIC_FACETS
        return statical(system, beta) if self.traits.statical and small else None

    def cones(self, system: System, beta: float, target: Target) -> Cones | None:
        """The mechanisms behind a lower bound on the weight, where that bound is valid."""
        collapse = System(system.assembly, system.groups, "mechanism")
        bars = all(group.kind == "bar" for group in system.groups)
        if not (
            bars and system.terms.is_linear and beta > 0 and judge_of(collapse).traits.statical
        ):
            return None
        return Cones(collapse, beta, target.remembered() if self.traits.statical else ())
