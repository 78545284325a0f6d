"""Linear elastic response of one design, from one factorisation."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from reliability.arrays import Floats
from reliability.structure.elements import Elements
from reliability.structure.model import Group
from reliability.structure.sections import section_power
from reliability.structure.statics import Statics
from reliability.structure.stiffness import STIFFENED_BY, Solver, member_stiffness

_FOLLOWS = 1e-9
"""An imposed deformation that locks in less than this share of itself causes no force."""


class Elastic:
    """Stiffness k of the members, K = B k Bᵀ, and the response to each load pattern.

    `displacements`, `forces` and `influence` (the lines' forces) have a column for each pattern.
    `lines` and `turns` are the rows [a, d] of the lines and their derivatives by the log areas.
    `contrasts` says that some members are millions of times as stiff as others.
    """

    def __init__(
        self, statics: Statics, elements: Elements, groups: Sequence[Group], unit: bool = False
    ) -> None:
        """With `unit`, k is the identity, which leaves only the geometry."""
        self.statics, self._groups = statics, groups
        b = statics.equilibrium
        identity = sparse.eye_array(len(statics.forces), format="csr")
        self.stiffness = identity if unit else member_stiffness(statics, groups)
        self._solver = Solver(statics, self.stiffness)
        self.contrasts = self._solver.contrasts
        self.displacements, strains = self._solver.carry(statics.loads - b @ statics.fixed_end)
        self.forces = statics.fixed_end + self.stiffness @ strains
        if len(columns := np.unique(statics.imposed.indices)):
            moved, forces = self._restrained(statics.imposed[:, columns].toarray())
            self.displacements[:, columns] += moved
            self.forces[:, columns] += forces
        self.lines, self.turns = elements.lines(groups, statics)
        self.rows = sparse.csr_array(self.lines[:, : b.shape[1]])
        self.influence = self.lines @ np.vstack([self.forces, np.eye(len(statics.patterns))])
        self._strains: dict[int, Floats] = {}

    def solve(self, loads: Floats) -> Floats:
        """K⁻¹ times the loads."""
        return self._solver.respond(loads)[0]

    def locked_strain(self, deformation: Floats) -> Floats:
        """k⁻¹ Z v: the part of an imposed deformation v that the structure does not follow.

        Z = k - k Bᵀ K⁻¹ B k gives the forces -Z v that v leaves behind.
        """
        return -self._imposed(deformation)[1]

    def following(self, deformation: Floats) -> Floats:
        """The displacements with which the structure follows an imposed deformation."""
        return self._imposed(deformation)[0]

    def _imposed(self, deformation: Floats) -> tuple[Floats, Floats]:
        unloaded = np.zeros((len(self.statics.freedoms), *deformation.shape[1:]))
        return self._solver.respond(unloaded, deformation)

    def _restrained(self, imposed: Floats) -> tuple[Floats, Floats]:
        """The displacements and forces, with no force at all where the structure just follows."""
        moved, strains = self._imposed(imposed)
        sizes = abs(self.statics.equilibrium.T) @ np.abs(moved) + np.abs(imposed)
        follows = (np.abs(strains) <= _FOLLOWS * sizes.max(axis=0)).all(axis=0)
        return moved, self.stiffness @ strains * ~follows

    @cached_property
    def locked(self) -> Floats:
        """A row for each force: the locked strain of a unit plastic flow in it."""
        count = len(self.forces)
        locked = np.empty((count, count))
        for start in range(0, count, 256):
            units = np.eye(count, min(256, count - start), -start)
            locked[start : start + 256] = self.locked_strain(units).T
        return locked

    def locked_strains(self, flows: sparse.csr_array) -> Floats:
        """A row for each row of plastic flows in the lines."""
        deformations = flows @ self.rows
        if "locked" in vars(self):
            return deformations @ self.locked
        return self.locked_strain(deformations.toarray().T).T

    def line_strain(self, line: int) -> Floats:
        """That of one line."""
        if line not in self._strains:
            flow = np.zeros(self.rows.shape[1])
            span = slice(*self.rows.indptr[line : line + 2])
            flow[self.rows.indices[span]] = self.rows.data[span]
            self._strains[line] = self.locked_strain(flow)
        return self._strains[line]

    @cached_property
    def largest_effects(self) -> Floats:
        """The largest force that each pattern causes anywhere."""
        return np.abs(np.vstack([self.influence, self.forces])).max(axis=0)

    @cached_property
    def own_stiffness(self) -> Floats:
        """a k aᵀ of each line: its stiffness if all nodes were held."""
        return np.asarray((self.rows @ self.stiffness).multiply(self.rows).sum(axis=1)).ravel()

    @cached_property
    def pivots(self) -> Floats:
        """a Z aᵀ of each line: the stiffness that the structure opposes to its plastic flow."""
        pivots = np.empty(self.rows.shape[0])
        for start in range(0, len(pivots), 1024):
            strain = self.locked_strain(self.rows[start : start + 1024].toarray().T)
            pivots[start : start + 1024] = np.einsum("ij,ij->j", strain, self.stiffness @ strain)
        return pivots

    @cached_property
    def stiffening(self) -> sparse.csr_array:
        """Sums over each group, weighing a force by the power of the area in its stiffness."""
        owners = zip(self.statics.force_groups, self.statics.forces, strict=True)
        powers = [
            section_power(self._groups[g], STIFFENED_BY[way]) if way in STIFFENED_BY else 0.0
            for g, (_, kind) in owners
            for way in [kind.split("-")[0]]
        ]
        return sparse.csr_array(
            (powers, (self.statics.force_groups, np.arange(len(powers)))),
            shape=(len(self.statics.structure.groups), len(powers)),
        )
