"""The shapes in which a member deflects about one axis, and the integrals of their products.

With x from 0 to 1 along the member and w the deflection over its length, the amplitudes are, in
radians: the turn of the chord, the two end rotations from the chord (sagging positive), three
Legendre polynomials of curvature, and a kink at each station. All but the first three leave the
ends clamped. A column clamped at both ends buckles within 0.1% of Euler's load.
"""

from functools import cache

import numpy as np
from numpy.polynomial import Legendre, Polynomial

from reliability.arrays import Floats
from reliability.structure.spans import SPAN_STATIONS

CHORD, START, END, BUBBLE, KINK = 0, 1, 2, 3, 6

STATIONS = np.array([0.0, *(np.arange(SPAN_STATIONS) + 0.5) / SPAN_STATIONS, 1.0])
SHAPES = KINK + len(STATIONS)

ORDERS = 4
"""The axial force along a member enters its stability as a Legendre series up to this degree."""


def _quadrature() -> tuple[Floats, Floats]:
    """Gauss points and weights between the stations, where every shape is a polynomial."""
    points, weights = np.polynomial.legendre.leggauss(8)
    half = np.diff(STATIONS)[:, None] / 2
    return (STATIONS[:-1, None] + half * (points + 1)).ravel(), (half * weights).ravel()


X, _WEIGHTS = _quadrature()


@cache
def curvatures() -> list[Polynomial]:
    """The elastic curvature of each shape."""
    start, end = Polynomial([4.0, -6.0]), Polynomial([-2.0, 6.0])
    bubbles = [Legendre.basis(k, [0, 1]).convert(kind=Polynomial) for k in (2, 3, 4)]
    return [0 * start, start, end, *bubbles, *(-(1 - x) * start - x * end for x in STATIONS)]


def slopes(x: Floats) -> Floats:
    """w' of each shape at these places."""
    rows = np.array([curvature.integ()(x) for curvature in curvatures()])
    rows[CHORD], rows[START] = 1.0, rows[START] - 1.0
    rows[KINK:] += x > STATIONS[:, None]
    return rows


def deflections(x: Floats) -> Floats:
    """w of each shape at these places, from the chord."""
    rows = np.array([curvature.integ(2)(x) for curvature in curvatures()])
    rows[START] -= x
    rows[KINK:] += np.maximum(x - STATIONS[:, None], 0.0)
    return rows


def _products(rows: Floats, weight: Floats | float = 1.0) -> Floats:
    return np.ascontiguousarray((rows * _WEIGHTS * weight) @ rows.T)


_SLOPES = slopes(X)

BENDING = _products(np.array([curvature(X) for curvature in curvatures()]))
"""∫ w'' w'': the stiffness, in units of E I / L."""

GEOMETRIC = _products(_SLOPES)
"""∫ w' w': the stiffness from the mean axial force N, in units of N L."""

LEGENDRE = [Legendre.basis(k, [0, 1]).convert(kind=Polynomial) for k in range(ORDERS + 1)]

VARYING = np.array([_products(_SLOPES, term(X)) for term in LEGENDRE[1:]])
"""The same for each further term of the axial force."""

CURVED = np.array([[c(X) * term(X) @ _WEIGHTS for term in LEGENDRE] for c in curvatures()])
"""∫ w'' M for each term of a simple beam's moment M: by parts, the work of its loads."""

MIDDLE = deflections(np.array([0.5]))[:, 0].copy()
"""w at midspan."""


_FITTING = np.linalg.solve(GEOMETRIC[:KINK, :KINK], _SLOPES[:KINK] * _WEIGHTS)


def fitted(slope: Floats) -> Floats:
    """The amplitudes, short of the kinks, whose slope is nearest to this one at the places X."""
    return _FITTING @ slope
