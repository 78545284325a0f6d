"""A member's energy under moderate rotations, and its derivatives.

With v the amplitudes about an axis, v₀ those of the unloaded member and λ the load factor,

    U = ½ EA/L ε² + ½ GJ/L φ² + Σ ½ τ EI/L vᵀ B v + Σ ½ λ n L (v + v₀)ᵀ V (v + v₀) - λ load · d,
    ε = stretch + Σ ½ L ((v + v₀)ᵀ G (v + v₀) - v₀ᵀ G v₀),

where B, G and V are BENDING, GEOMETRIC and VARYING, and n is each term of the axial force that
the span's loads cause. `deformed` is 1 for that, and 0 for first-order theory, which has neither G
nor V. A slack bar has no EA.
"""

from typing import Any

import numpy as np

from reliability.arrays import LANES, Floats
from reliability.structure.compiled import compiled, small
from reliability.structure.lanes import each, get_from, put_from
from reliability.structure.lanes import total as lanes_total
from reliability.structure.nonlinear import records as r
from reliability.structure.nonlinear.shapes import BENDING, GEOMETRIC, KINK, SHAPES, VARYING

_EARLY = 0.2
"""A hinge model is stiffer than steel, which yields by degrees. So a compressed member softens, at
first at this rate. With it a pin-ended column follows the buckling curves a and b, and frames stay
below their plastic-zone load factors."""

_LEAST_MODULUS = 0.02
"""A squashed member keeps this share of its bending stiffness, so that it has a state at all."""


@compiled
def most_compressed(m: Any, axial: float) -> float:
    """The axial force by which it softens, from the mean one."""
    return axial - m.force[r.SPREAD] * m.load[m.thrust]


@compiled
def tangent_modulus(m: Any, axial: float) -> tuple[float, float]:
    """τ, the share of its bending stiffness that a compressed member keeps, and dτ/dN.

    With n the share of the squash load, τ = 1 - 0.2 n - 0.8 n⁴. An elastic member keeps it all.
    Under an axial load that is not uniform, n is that of its most compressed section.
    """
    n = -most_compressed(m, axial) / m.value[r.SQUASH]
    if not n > 0:
        return 1.0, 0.0
    modulus = 1 - _EARLY * n - (1 - _EARLY) * n**4
    if modulus < _LEAST_MODULUS:
        return _LEAST_MODULUS, 0.0
    return modulus, (_EARLY + 4 * (1 - _EARLY) * n**3) / m.value[r.SQUASH]


_TAIL = SHAPES - LANES
"""The amplitudes about an axis fill three vectors, of which the last starts here and overlaps."""

_NEW = 1.0 * (np.arange(_TAIL, SHAPES) >= 2 * LANES)


@small
def _product(matrix: Floats, vector: Floats, at: int) -> tuple[Any, Any, Any]:
    """matrix · vector, in the amplitudes from `at` on. Most of them are zero."""
    first, second, third = each(0.0), each(0.0), each(0.0)
    for i in range(SHAPES):
        amount = vector[np.uint64(at + i)]
        if amount != 0:
            first += amount * get_from(matrix, i * SHAPES)
            second += amount * get_from(matrix, i * SHAPES + LANES)
            third += amount * get_from(matrix, i * SHAPES + _TAIL)
    return first, second, third


@small
def _amplitudes(vector: Floats, at: int) -> tuple[Any, Any, Any]:
    return get_from(vector, at), get_from(vector, at + LANES), get_from(vector, at + _TAIL)


@small
def _plus(
    one: tuple[Any, Any, Any], size: float, other: tuple[Any, Any, Any]
) -> tuple[Any, Any, Any]:
    return one[0] + size * other[0], one[1] + size * other[1], one[2] + size * other[2]


@small
def _store(vector: Floats, at: int, amplitudes: tuple[Any, Any, Any]) -> None:
    put_from(vector, at, amplitudes[0])
    put_from(vector, at + LANES, amplitudes[1])
    put_from(vector, at + _TAIL, amplitudes[2])


@compiled
def add_product(matrix: Floats, vector: Floats, at: int, size: float, out: Floats) -> None:
    """Add size · matrix · vector to out, in the amplitudes from `at` on."""
    _store(out, at, _plus(_amplitudes(out, at), size, _product(matrix, vector, at)))


@compiled
def add_crooked(m: Any, axis: int, matrix: Floats, size: float, out: Floats) -> None:
    """Add size · matrix · (v + v₀) to out."""
    at = r.AXIS + axis * SHAPES
    amplitudes = _plus(_amplitudes(out, at), size, _product(matrix, m.deformation, at))
    for i in range(KINK):
        amplitudes = _plus(amplitudes, size * m.crooked[axis, i], _amplitudes(matrix, i * SHAPES))
    _store(out, at, amplitudes)


@compiled
def form(matrix: Floats, left: Floats, right: Floats, at: int) -> float:
    """leftᵀ · matrix · right, in the amplitudes from `at` on."""
    total = 0.0
    for i in range(SHAPES):
        if left[at + i] != 0:
            for j in range(SHAPES):
                total += left[at + i] * matrix[i, j] * right[at + j]
    return total


@compiled
def dot(m: Any, left: Floats, right: Floats) -> float:
    """The product of two of a member's vectors."""
    total = 0.0
    for i in range(r.AXIS + m.axes * SHAPES):
        total += left[i] * right[i]
    return total


@small
def rigidity(m: Any) -> float:
    """EA / L, or 0 while it is slack."""
    return m.taut * m.value[r.EA]


@compiled
def least_force(m: Any, factor: float) -> float:
    """The size of what acts on it, though that may leave no force at any freedom.

    A forced deformation may cause none at all, so this is only well above its rounding.
    """
    total = 0.0
    for axis in range(m.axes):
        for i in range(r.AXIS + axis * SHAPES, r.AXIS + axis * SHAPES + KINK):
            total = max(total, abs(m.load[i]) / m.length)
    for i in range(r.SIZE * m.forced):
        total += 1e-4 * m.value[r.EA] * abs(m.load[r.FORCED + i]) * (m.length if i else 1.0)
    return abs(factor) * total


@compiled
def set_forces(m: Any, factor: float, deformed: float) -> None:
    """The gradient of the energy, and that of ε."""
    d, force, strain = m.deformation, m.force, m.strain
    none, stretch = (each(0.0), each(0.0), each(0.0)), d[r.STRETCH]
    for axis in range(m.axes):
        at, slopes = r.AXIS + axis * SHAPES, none
        if deformed:
            slopes = _plus(_amplitudes(m.bent, axis * SHAPES), m.length, _product(GEOMETRIC, d, at))
            mean, own = _plus(slopes, 1.0, _amplitudes(m.bent, axis * SHAPES)), _amplitudes(d, at)
            tail = mean[2] * own[2] * get_from(_NEW, 0)
            stretch += lanes_total(mean[0] * own[0] + mean[1] * own[1] + tail) / 2
        _store(strain, at, slopes)
    m.stretch, axial = stretch, rigidity(m) * stretch
    for axis in range(m.axes):
        at, bending = r.AXIS + axis * SHAPES, m.tangent_modulus * m.value[r.EI + axis]
        forces = _plus(
            _plus(none, -factor, _amplitudes(m.load, at)), axial, _amplitudes(strain, at)
        )
        _store(force, at, _plus(forces, bending, _product(BENDING, d, at)))
        for k in range(m.orders if deformed else 0):
            add_crooked(m, axis, VARYING[k], factor * m.load[r.VARY + k] * m.length, force)
    for i in range(r.AXIS):
        force[i], strain[i] = -factor * m.load[i], 0.0
    force[r.STRETCH], strain[r.STRETCH] = force[r.STRETCH] + axial, 1.0
    force[r.TWIST] += m.value[r.GJ] * d[r.TWIST]


@compiled
def add_stiffness(
    m: Any, factor: float, material: float, geometric: float, vector: Floats, out: Floats
) -> None:
    """Add the Hessian times a vector to out, its two parts weighted."""
    axial = material * rigidity(m) * dot(m, m.strain, vector)
    for i in range(r.AXIS + m.axes * SHAPES):
        out[i] += axial * m.strain[i]
    out[r.TWIST] += material * m.value[r.GJ] * vector[r.TWIST]
    for axis in range(m.axes):
        at, lever = r.AXIS + axis * SHAPES, geometric * m.length
        add_product(BENDING, vector, at, material * m.tangent_modulus * m.value[r.EI + axis], out)
        add_product(GEOMETRIC, vector, at, lever * m.force[r.STRETCH], out)
        for k in range(m.orders):
            add_product(VARYING[k], vector, at, lever * factor * m.load[r.VARY + k], out)


@small
def between(vector: Floats, at: int, share: float) -> float:
    """An entry, or a share of the way from it to the next."""
    return vector[at] + share * (vector[at + 1] - vector[at]) if share else vector[at]


@small
def along(m: Any, k: int, vector: Floats) -> float:
    """Direction k times a vector."""
    total = m.part[k, 0] * between(vector, r.AXIS + m.slot[k, 0], m.mix[k])
    total += m.part[k, 1] * between(vector, r.AXIS + SHAPES + m.slot[k, 1], m.mix[k])
    for i in range(r.AXIS):
        total += m.part[k, 2 + i] * vector[i]
    return total


@small
def move(m: Any, k: int, amount: float, vector: Floats) -> None:
    """Add so much of direction k to a vector."""
    for axis in range(2):
        at, size = r.AXIS + axis * SHAPES + m.slot[k, axis], amount * m.part[k, axis]
        vector[at] += size * (1 - m.mix[k])
        if m.mix[k]:
            vector[at + 1] += size * m.mix[k]
    for i in range(r.AXIS):
        vector[i] += amount * m.part[k, 2 + i]
