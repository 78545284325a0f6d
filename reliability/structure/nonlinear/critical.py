"""The load factor at which the perfect elastic structure buckles."""

import numpy as np
from scipy import sparse

from reliability.arrays import Floats
from reliability.structure.nonlinear import records as r
from reliability.structure.nonlinear import shapes
from reliability.structure.nonlinear.layout import Layout
from reliability.structure.nonlinear.paths import limit
from reliability.structure.stability import factorise

_LARGEST = 1e9
"""A structure that is stable under so many times its loads does not buckle."""


class Stiffness:
    """The elastic stiffness, and the geometric one of the first-order forces of one sample.

    Bars that those forces leave slack count for nothing.
    """

    def __init__(self, layout: Layout, y: Floats) -> None:
        frame, members = layout.frame, layout.frame.members
        values = members["unit"] * np.where(members["term"] >= 0, y[members["term"]], 1.0)
        freedoms, size = len(frame.first), len(members) * r.LOADED
        loads = np.bincount(
            frame.load_places, frame.load_values * y[frame.load_terms], freedoms + size
        )
        loads, own = loads[:freedoms], loads[freedoms:].reshape(-1, r.LOADED)
        if frame.slackens:
            taut = limit(layout, r.Goal(1.0, 0, deformed=0.0, softens=False), y).members["taut"]
            values[:, r.EA] *= taut
        self._layout, self._deforms = layout, (deforms := _deformations(layout))

        def blocks(local: Floats, weights: Floats) -> sparse.csr_array:
            return sparse.kron(sparse.diags_array(weights), local, "csr")

        def about(axis: int, matrix: Floats) -> Floats:
            local, at = np.zeros((r.SIZE, r.SIZE)), r.AXIS + axis * shapes.SHAPES
            local[at : at + shapes.KINK, at : at + shapes.KINK] = matrix[
                : shapes.KINK, : shapes.KINK
            ]
            return local

        parts = {
            r.EA: np.diag(np.eye(r.SIZE)[r.STRETCH]),
            r.GJ: np.diag(np.eye(r.SIZE)[r.TWIST]),
            r.EI: about(0, shapes.BENDING),
            r.EI_WEAK: about(1, shapes.BENDING),
        }
        rigidity = sum(blocks(local, values[:, term]) for term, local in parts.items())
        inner, forced = (0, deforms.shape[1] - freedoms), own[:, r.FORCED : r.VARY].ravel()
        springs = sparse.diags_array(np.pad(frame.springs, inner))
        self._elastic = sparse.csr_array(deforms.T @ rigidity @ deforms + springs)
        forces = np.pad(loads, inner) + deforms.T @ (own[:, : r.SIZE].ravel() - rigidity @ forced)
        moved = factorise(self._elastic).solve(forces) if len(forces) else forces
        axial = values[:, r.EA] * (deforms @ moved + forced)[r.STRETCH :: r.SIZE]
        series = zip(
            (shapes.GEOMETRIC, *shapes.VARYING), (axial, *own[:, r.VARY : r.OFFSET].T), strict=True
        )
        geometric = sum(blocks(about(0, m) + about(1, m), members["length"] * n) for m, n in series)
        self._geometric = deforms.T @ geometric @ deforms

    def is_stable(self, factor: float) -> bool:
        """Whether the stiffness is positive definite: by Sylvester's law, if all its pivots are."""
        matrix = sparse.csr_array(self._elastic + factor * self._geometric)
        try:
            return not matrix.shape[0] or bool((factorise(matrix).U.diagonal() > 0).all())
        except RuntimeError:  # a pivot is exactly zero
            return False

    def factor(self, high: float = _LARGEST, precision: float = 1e-6) -> float:
        """The least critical factor up to `high`. Bisection on the pivots cannot skip a mode."""
        low = 1 / _LARGEST
        if self.is_stable(high):
            return np.inf
        while high > low * (1 + precision):
            middle = (low * high) ** 0.5
            low, high = (middle, high) if self.is_stable(middle) else (low, middle)
        return low

    def mode(self, factor: float) -> Floats:
        """The shape in which it buckles just above a stable factor, as `pictures` takes one."""
        layout, matrix = self._layout, factorise(self._elastic + factor * self._geometric)
        moved = np.cos(np.arange(self._deforms.shape[1]) ** 2.0)  # with a part in every mode
        for _ in range(3):
            moved = matrix.solve(-self._geometric @ moved)
            moved /= moved[np.abs(moved).argmax()]
        bent = (self._deforms @ moved).reshape(-1, r.SIZE)[:, r.AXIS :].reshape(-1, shapes.SHAPES)
        middles = bent @ shapes.MIDDLE * layout.frame.members["length"].repeat(2)
        return np.concatenate([moved[layout.freedoms], middles])


def _deformations(layout: Layout) -> sparse.csr_array:
    """All members' deformations, from the freedoms and then the members' inner directions."""
    entries: list[tuple[float, int, int]] = []
    count = len(layout.freedoms)
    for number, m in enumerate(layout.frame.members):
        for k in [*range(m["outer"]), *range(r.OUTER, r.OUTER + m["inner"])]:
            part = int(m["part"][k].argmax())
            slot = part - 2 if part >= 2 else r.AXIS + part * shapes.SHAPES + m["slot"][k, part]
            row = number * r.SIZE + slot
            if k < r.OUTER:
                entries += [
                    (m["compatibility"][k, j], row, m["freedom"][j]) for j in range(m["ends"])
                ]
            else:
                entries.append((1.0, row, count))
                count += 1
    values, rows, columns = np.reshape(entries, (-1, 3)).T
    shape = (len(layout.frame.members) * r.SIZE, count)
    return sparse.csr_array((values, (rows.astype(int), columns.astype(int))), shape=shape)
