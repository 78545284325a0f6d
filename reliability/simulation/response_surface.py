"""The quadratic response surface (Bucher and Bourgund 1990; Shiraki et al., eq. 6 to 11)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliability.arrays import Floats
from reliability.errors import ModelError
from reliability.probability.form import form
from reliability.simulation.margin import Margin

MAX_VARIABLES = 200
_FITS = 4
_SPACING = 1.0


@dataclass(frozen=True, eq=False)
class Quadratic:
    """a + b·y + y·C y, with y = u - `centre`."""

    centre: Floats
    a: float
    b: Floats
    c: Floats

    def __call__(self, points: Floats) -> Floats:
        """The surface's value at each point."""
        y = points - self.centre
        return self.a + y @ self.b + ((y @ self.c) * y).sum(axis=1)


def fit_surface(margin: Margin) -> Quadratic:
    """A quadratic through points about the origin, then about the design point of the last one."""
    n = margin.size
    needed = (n + 1) * (n + 2) // 2
    if n > MAX_VARIABLES:
        raise ModelError(f"a response surface takes at most {MAX_VARIABLES} variables, not {n}")
    if 2 * needed > margin.left:
        raise ModelError(
            f"a response surface in {n} variables needs max_evaluations of {2 * needed:,} or more"
        )
    surface = _interpolate(margin, np.zeros(n))
    if surface is None:
        raise ModelError("no response surface fits: the limit state is not finite near the medians")
    with margin.allowance(0.5):
        for _ in range(_FITS - 1):
            found = form(surface, n, start=surface.centre)
            if found.status == "no-surface" or np.linalg.norm(found.point - surface.centre) < 0.1:
                break
            surface = _interpolate(margin, found.point) or surface
    return surface


def _interpolate(margin: Margin, centre: Floats) -> Quadratic | None:
    """Through (n + 1)(n + 2) / 2 points: the axes fix eq. 10, and one for each pair eq. 11."""
    h, n = _SPACING, len(centre)
    steps = h * np.eye(n)
    i, j = np.triu_indices(n, 1)
    values = margin(centre + np.vstack([np.zeros(n), steps, -steps, steps[i] + steps[j]]))
    if not np.isfinite(values).all():
        return None
    (a,), ahead, behind, pairs = np.split(values, [1, 1 + n, 1 + 2 * n])
    c = np.diag((ahead + behind - 2 * a) / (2 * h**2))
    c[i, j] = c[j, i] = (pairs - ahead[i] - ahead[j] + a) / (2 * h**2)
    return Quadratic(centre, float(a), (ahead - behind) / (2 * h), c)
