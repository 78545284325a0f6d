"""The structure after some elements have failed, by rank-one pivots on Z.

Whether a failure frees a motion is a matter of geometry. It is decided on a twin of the structure
whose members all have unit stiffness, where no contrast of sections can blur a zero pivot.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliability.arrays import Bools, Floats, Ints
from reliability.structure.elastic import Elastic
from reliability.structure.elements import Elements
from reliability.structure.repeats import Repeats
from reliability.structure.stiffness import out_of_scale

ZERO_PIVOT = 1e-10
"""A pivot below this share of the line's own stiffness is zero."""

NO_WORK = 1e-7
"""A load whose effect on a line is below this share of its largest effect does no work on it."""

LOST_PIVOT = 1e-13
"""Where members are far apart in stiffness, a pivot below this share of the intact one is noise."""

_CACHED_NUMBERS = 20_000_000


class FailureTree:
    """The damaged states of one design. `twin` is the tree of its unit-stiffness twin."""

    def __init__(
        self,
        elastic: Elastic,
        elements: Elements,
        repeats: Repeats,
        twin: FailureTree | None = None,
    ) -> None:
        self.elastic, self.elements, self._repeats, self._twin = elastic, elements, repeats, twin
        self._nodes: dict[tuple[int, tuple[int, ...]], Damage] = {}
        self._cached = 0

    def node(self, case: int, failed: tuple[int, ...]) -> Damage:
        """The state in a load case after these facets, none of which freed a motion."""
        if self._cached > _CACHED_NUMBERS:
            self._nodes, self._cached = {}, 0
        known = len(failed)
        while known and (case, failed[:known]) not in self._nodes:
            known -= 1
        if (case, ()) not in self._nodes:
            influence = self.elastic.influence * self.elastic.statics.acting(case)
            none, strains = influence[:, :0], self.elastic.forces[:, :0]
            parts = (self.elastic, self.elements, self._repeats, self._twin)
            self._nodes[case, ()] = Damage(*parts, case, (), influence, none, none, strains)
        node = self._nodes[case, failed[:known]]
        for facet in failed[known:]:
            node = node.after(facet)
            self._nodes[case, node.failed] = node
            self._cached += node.influence.size + 2 * node.carry.size + node.strains.size + 200
        return node


@dataclass(frozen=True, eq=False)
class Damage:
    """One node of the failure tree: a load case, and the facets that have failed, in order.

    The lines carry `influence @ ℓ + carry @ r`, where r is the residual force in each failed
    facet. `strains` are the failed lines' locked strains, made orthonormal in the stiffness, and
    `columns` the forces that they cause in the lines: the Cholesky factor of a Z aᵀ so far.
    """

    elastic: Elastic
    elements: Elements
    repeats: Repeats
    twin: FailureTree | None
    case: int
    failed: tuple[int, ...]
    influence: Floats
    carry: Floats
    columns: Floats
    strains: Floats

    @cached_property
    def collapses(self) -> Bools:
        """For each facet, whether its failure would now free a motion."""
        if self.twin is not None:
            return self.twin.node(self.case, self.failed).collapses
        pivots = self.elastic.pivots - np.einsum("ij,ij->i", self.columns, self.columns)
        return (pivots <= ZERO_PIVOT * self.elastic.own_stiffness)[self.elements.line]

    @cached_property
    def steps(self) -> Ints:
        """The facets that can fail next. One that frees a motion counts if a load works on it."""
        if self.twin is not None:
            return self.twin.node(self.case, self.failed).steps
        noise = NO_WORK * self.elastic.largest_effects
        loaded = (np.abs(self.influence) > noise).sum(axis=1)[self.elements.line] > 0
        spent = self.repeats.idle.copy()
        for facet in self.failed:
            spent[self.repeats.of(facet)] = True
        return np.flatnonzero(~spent & (loaded | ~self.collapses))

    def after(self, facet: int) -> Damage:
        """The next node, once a facet that frees no motion has failed and holds a fixed force."""
        elastic, line = self.elastic, self.elements.line[facet]
        strain = elastic.line_strain(int(line)) - self.strains @ self.columns[line]
        stress = elastic.stiffness @ strain
        pivot, lost = strain @ stress, self.columns[line] @ self.columns[line]
        if elastic.contrasts and pivot <= LOST_PIVOT * lost:
            raise out_of_scale(elastic.statics, elastic.stiffness)
        root = np.sqrt(max(pivot, 1e-20 * lost, 1e-300))
        column = (elastic.rows @ stress / root)[:, None]
        shed = column / root
        carry = [self.carry - shed * self.carry[line], shed * self.elements.sign[facet]]
        return Damage(
            elastic=elastic,
            elements=self.elements,
            repeats=self.repeats,
            twin=self.twin,
            case=self.case,
            failed=(*self.failed, facet),
            influence=self.influence - shed * self.influence[line],
            carry=np.concatenate(carry, axis=1),
            columns=np.concatenate([self.columns, column], axis=1),
            strains=np.concatenate([self.strains, strain[:, None] / root], axis=1),
        )

    def forces(self, loads: Floats, residuals: Floats) -> Floats:
        """The natural forces, with a column for each sample."""
        elastic, failed = self.elastic, list(self.failed)
        lines, signs = self.elements.line[failed], self.elements.sign[failed]
        factor = self.columns[lines]
        excess = elastic.influence[lines] @ loads - signs[:, None] * residuals
        amounts = np.linalg.solve(factor, excess)
        fields = np.hstack([elastic.forces, -(elastic.stiffness @ self.strains)])
        return fields @ np.vstack([loads, amounts])

    def rates(self, facet: int) -> Floats:
        """The plastic flow in the failed facets and then this one, in the motion that it frees."""
        line, sign = self.elements.line[facet], self.elements.sign[facet]
        return np.append(-sign * self.carry[line], 1.0)
