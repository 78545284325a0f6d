"""A member's Hessian in its directions, with the free ones condensed out."""

import math
from typing import Any

from reliability.arrays import Floats
from reliability.structure.compiled import compiled, small
from reliability.structure.lanes import get, put
from reliability.structure.nonlinear import records as r
from reliability.structure.nonlinear.energy import along, rigidity
from reliability.structure.nonlinear.shapes import BENDING, GEOMETRIC, VARYING


@compiled
def relate(m: Any, k: int) -> None:
    """Work out the parts of the Hessian between direction k and those before it."""
    for n in range(r.OUTER if k < r.OUTER else k + 1):
        bending = geometric = varying = 0.0
        for axis in range(m.axes):
            i, j, both = m.slot[k, axis], m.slot[n, axis], m.part[k, axis] * m.part[n, axis]
            if both == 0:
                continue
            bending += both * m.value[r.EI + axis] * _entry(BENDING, i, j, m.mix[k], m.mix[n])
            geometric += both * _entry(GEOMETRIC, i, j, m.mix[k], m.mix[n])
            for order in range(m.orders):
                size = both * m.load[r.VARY + order]
                varying += size * _entry(VARYING[order], i, j, m.mix[k], m.mix[n])
        twisting = m.value[r.GJ] * m.part[k, 2 + r.TWIST] * m.part[n, 2 + r.TWIST]
        for part, value in enumerate((bending, geometric, varying, twisting)):
            if n < r.OUTER:
                m.with_outer[k, part, n] = value
            else:
                m.with_free[k - r.OUTER, n - r.OUTER, part] = value


@small
def _entry(matrix: Floats, i: int, j: int, down: float, right: float) -> float:
    """An entry, or shares of the way from it to the next row and column."""
    if down == 0 and right == 0:
        return matrix[i, j]
    below, beside = i + (down > 0), j + (right > 0)
    upper = (1 - right) * matrix[i, j] + right * matrix[i, beside]
    return (1 - down) * upper + down * (
        (1 - right) * matrix[below, j] + right * matrix[below, beside]
    )


_SINGULAR = 1e-9
"""A pivot below this share of the direction's own stiffness is none."""


@small
def _with_outer(m: Any, k: int, axial: float, varying: float) -> Any:
    """The Hessian between one direction and the outer ones. Their parts in ε are in `scratch`."""
    at = k * len(r.HESSIAN)
    row = get(m.with_outer, at + r.FIXED) + m.tangent_modulus * get(m.with_outer, at + r.BY_MODULUS)
    row += axial * get(m.with_outer, at + r.BY_FORCE) + varying * get(
        m.with_outer, at + r.BY_FACTOR
    )
    return row + rigidity(m) * m.scratch[k] * get(m.scratch, 0)


@compiled
def factorise(m: Any, factor: float, deformed: float) -> int:
    """Factorise the Hessian in the free directions, and condense it to the outer ones.

    It stops at the first direction that has no stiffness left, and gives that; else -1.
    """
    free = m.inner + m.flows
    axial = deformed * m.length * m.force[r.STRETCH]
    varying = deformed * m.length * factor
    put(m.scratch, 0, 0.0)
    for k in range(m.outer):
        m.scratch[k] = along(m, k, m.strain)
    for i in range(free):
        own = m.scratch[r.OUTER + i] = along(m, r.OUTER + i, m.strain)
        row = _with_outer(m, r.OUTER + i, axial, varying)
        for j in range(i + 1):
            elastic = (
                m.with_free[i, j, r.FIXED] + m.tangent_modulus * m.with_free[i, j, r.BY_MODULUS]
            )
            elastic += rigidity(m) * own * m.scratch[r.OUTER + j]
            rest = elastic + axial * m.with_free[i, j, r.BY_FORCE]
            rest += varying * m.with_free[i, j, r.BY_FACTOR]
            for k in range(j):
                rest -= m.factor[i, k] * m.factor[j, k]
            if j < i:
                m.factor[i, j] = rest * m.factor[j, j]
                row -= m.factor[i, j] * get(m.coupling, j)
            elif rest > _SINGULAR * elastic:
                m.factor[i, i] = 1 / math.sqrt(rest)
            else:
                return i
        put(m.coupling, i, row * m.factor[i, i])
    for i in range(m.outer):
        row = _with_outer(m, i, axial, varying)
        for k in range(free):
            row -= m.coupling[k, i] * get(m.coupling, k)
        put(m.tangent, i, row)
    return -1


@small
def forward(m: Any) -> float:
    """Multiply `free` by L⁻¹, and give its square."""
    total = 0.0
    for i in range(m.inner + m.flows):
        for k in range(i):
            m.free[i] -= m.factor[i, k] * m.free[k]
        m.free[i] *= m.factor[i, i]
        total += m.free[i] ** 2
    return total


@small
def backward(m: Any, count: int) -> None:
    """Multiply the first entries of `free` by L⁻ᵀ."""
    for i in range(count - 1, -1, -1):
        m.free[i] *= m.factor[i, i]
        for k in range(i):
            m.free[k] -= m.factor[i, k] * m.free[i]
