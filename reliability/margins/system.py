"""One design of a model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from reliability.arrays import Floats
from reliability.errors import ModelError
from reliability.margins.model import Assembly, Model, assembled
from reliability.margins.terms import Terms
from reliability.settings import Level
from reliability.structure.cascades.orders import Walker
from reliability.structure.damage import Damage, FailureTree
from reliability.structure.elastic import Elastic
from reliability.structure.model import Group
from reliability.structure.plastic.proofs import Prover


class System:
    """A model with given sections, and the level at which it counts as failed."""

    def __init__(self, assembly: Assembly, groups: Sequence[Group], level: Level) -> None:
        self.assembly, self.groups, self.level = assembly, tuple(groups), level
        self.statics, self.elements = assembly.statics, assembly.elements
        self.vector = assembly.vector
        self.cases = range(len(self.statics.structure.cases))
        self.terms = Terms(assembly, groups)

    @classmethod
    def of(cls, model: Model, level: Level) -> System:
        """The system of a model as it is given."""
        return cls(assembled(model), model.structure.groups, level)

    def with_groups(self, groups: Sequence[Group]) -> System:
        """The same model with other sections."""
        return System(self.assembly, groups, self.level)

    def require_randomness(self) -> None:
        """Refuse to give an index to a structure in which nothing is random."""
        if not self.vector.std.any():
            raise ModelError(
                "Nothing in this structure is random, so it has no reliability index. "
                "Let a load or a strength name a variable."
            )

    @property
    def depth(self) -> float:
        """The length at which a path is complete even though the structure still stands."""
        return math.inf if self.level == "mechanism" else max(int(self.level), 1)

    @cached_property
    def elastic(self) -> Elastic:
        """Its response at order 1."""
        return Elastic(self.statics, self.elements, self.groups)

    @cached_property
    def acting(self) -> Floats:
        """For each load case, 1 for the patterns that act in it."""
        return np.array([self.statics.acting(case) for case in self.cases])

    @cached_property
    def powers(self) -> Floats:
        """The power of its area that each group's main capacity follows."""
        powers = [g.powers["plastic_modulus"] if g.kind == "beam" else 1.0 for g in self.groups]
        return np.maximum(powers, 1.0)

    def capacities(self, y: Floats) -> Floats:
        """The capacity of each facet, from terms y."""
        return np.take(y, self.elements.capacity, axis=-1) * self.elements.factor

    def damage(self, path: tuple[int, tuple[int, ...]]) -> Damage:
        """The structure in a load case after some facets, which free no motion, have failed."""
        return self._tree.node(*path)

    @cached_property
    def prover(self) -> Prover:
        """Its limit analysis for many samples."""
        return Prover(self.elastic, self.elements, self.terms.typical, self.assembly.ordering)

    @cached_property
    def walker(self) -> Walker:
        """Its search for sequences in many samples."""
        sizes, repeats = self.terms.typical[self.elements.capacity], self.assembly.repeats
        return Walker(self.elastic, self._twin.elastic, self.elements, repeats, self.depth, sizes)

    @cached_property
    def _twin(self) -> FailureTree:
        return self.assembly.twin_for(self.groups) if self.elastic.turns else self.assembly.twin

    @cached_property
    def _tree(self) -> FailureTree:
        return FailureTree(self.elastic, self.elements, self.assembly.repeats, self._twin)
