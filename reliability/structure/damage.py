"""The structure after some elements have failed, by rank-one pivots on Z."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliability.arrays import Bools, Floats, Ints
from reliability.structure.elastic import Elastic
from reliability.structure.elements import Elements

_ZERO_PIVOT = 1e-10
"""A pivot below this share of the line's own stiffness is zero."""

_NO_WORK = 1e-7
"""A load whose effect on a line is below this share of its largest effect does no work on it."""


@dataclass(frozen=True, eq=False)
class Damage:
    """One node of the failure tree: a load case, and the facets that have failed, in order.

    The lines carry `influence @ ℓ + carry @ r`, where r is the residual force in each failed
    facet. `pivots` is the diagonal of the reduced a Z aᵀ, and `columns` its Cholesky factor so far.
    """

    elastic: Elastic
    elements: Elements
    case: int
    failed: tuple[int, ...]
    influence: Floats
    carry: Floats
    columns: Floats
    pivots: Floats
    spent: Bools
    noise: Floats

    @classmethod
    def intact(cls, elastic: Elastic, elements: Elements, case: int) -> Damage:
        """The root of the tree for one load case."""
        statics = elastic.statics
        acting = statics.acting(case)
        size = np.abs(np.vstack([elastic.influence, elastic.forces])).max(axis=0)
        none = np.zeros((len(elastic.influence), 0))
        return cls(
            elastic=elastic,
            elements=elements,
            case=case,
            failed=(),
            influence=elastic.influence * acting,
            carry=none,
            columns=none,
            pivots=elastic.pivots,
            spent=np.zeros(len(elements.line), dtype=bool),
            noise=_NO_WORK * size,
        )

    @cached_property
    def collapses(self) -> Bools:
        """For each facet, whether its failure would now free a motion."""
        return (self.pivots <= _ZERO_PIVOT * self.elastic.own_stiffness)[self.elements.line]

    @cached_property
    def steps(self) -> Ints:
        """The facets that can fail next. One that frees a motion counts if a load works on it."""
        loaded = (np.abs(self.influence) > self.noise).any(axis=1)[self.elements.line]
        return np.flatnonzero(~self.spent & (loaded | ~self.collapses))

    def after(self, facet: int) -> Damage:
        """The next node, once a facet that frees no motion has failed and holds a fixed force."""
        elastic, line = self.elastic, self.elements.line[facet]
        column = elastic.rows @ (elastic.stiffness @ elastic.line_strain(int(line)))
        column -= self.columns @ self.columns[line]
        pivot = self.pivots[line]
        shed = (column / pivot)[:, None]
        return Damage(
            elastic=elastic,
            elements=self.elements,
            case=self.case,
            failed=(*self.failed, facet),
            influence=self.influence - shed * self.influence[line],
            carry=np.hstack(
                [self.carry - shed * self.carry[line], shed * self.elements.sign[facet]]
            ),
            columns=np.hstack([self.columns, shed * np.sqrt(pivot)]),
            pivots=self.pivots - column**2 / pivot,
            spent=self.spent | self.elements.spent_by(facet),
            noise=self.noise,
        )

    def forces(self, loads: Floats, residuals: Floats) -> tuple[Floats, Floats]:
        """The natural forces and the failed lines' plastic flow, with a column for each sample."""
        elastic, failed = self.elastic, list(self.failed)
        lines, signs = self.elements.line[failed], self.elements.sign[failed]
        factor = self.columns[lines]
        excess = elastic.influence[lines] @ loads - signs[:, None] * residuals
        flows = np.linalg.solve(factor @ factor.T, excess)
        fields = np.hstack([elastic.forces, -(elastic.stiffness @ elastic.line_strains(lines))])
        return fields @ np.vstack([loads, flows]), flows

    def rates(self, facet: int) -> Floats:
        """The plastic flow in the failed facets and then this one, in the motion that it frees."""
        line, sign = self.elements.line[facet], self.elements.sign[facet]
        return np.append(-sign * self.carry[line], 1.0)
