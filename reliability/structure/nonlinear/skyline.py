"""Cholesky's method on a skyline matrix. No library's can be called from a compiled loop.

Its rows come in bands, one row to a lane, and each column of a band is one vector.
"""

import math

import numpy as np

from reliability.arrays import LANES, Floats, Ints
from reliability.structure.compiled import compiled
from reliability.structure.lanes import each, get_from, put_from, total


@compiled
def dot(a: Floats, b: Floats) -> float:
    """The product of two vectors."""
    product = 0.0
    for k in range(len(a)):
        product += a[k] * b[k]
    return product


@compiled
def factorise(matrix: Floats, first: Ints, rows: Ints) -> bool:
    """Overwrite with the factor, its diagonal inverted. False unless it is positive definite."""
    for top in range(0, len(first), LANES):
        band = rows[top]
        for j in range(first[top], min(top + LANES, len(first))):
            row, start = rows[j], max(first[top], first[j])
            odd = start + (j - start) % 2
            rest, other = get_from(matrix, band + LANES * j), each(0.0)
            if odd > start:
                other = get_from(matrix, band + LANES * start) * matrix[row + LANES * start]
            for k in range(LANES * odd, LANES * j, 2 * LANES):  # two sums, so that neither waits
                rest -= get_from(matrix, band + k) * matrix[np.uint64(row + k)]
                other += get_from(matrix, band + k + LANES) * matrix[np.uint64(row + k + LANES)]
            if j < top:
                put_from(matrix, band + LANES * j, (rest - other) * matrix[row + LANES * j])
                continue
            put_from(matrix, band + LANES * j, rest - other)
            if not matrix[row + LANES * j] > 0:
                return False
            inverse = 1 / math.sqrt(matrix[row + LANES * j])
            put_from(matrix, band + LANES * j, (rest - other) * inverse)
            matrix[row + LANES * j] = inverse
    return True


@compiled
def solve(factor: Floats, first: Ints, rows: Ints, x: Floats) -> None:
    """Overwrite the right-hand side with the solution. The factor ends in room for one vector."""
    spare = len(factor) - LANES
    for top in range(0, len(first), LANES):
        known = each(0.0)
        for k in range(first[top], top):
            known += get_from(factor, rows[top] + LANES * k) * x[np.uint64(k)]
        put_from(factor, spare, known)
        for i in range(top, min(top + LANES, len(first))):
            rest = x[i] - factor[spare + i - top]
            for k in range(top, i):
                rest -= factor[np.uint64(rows[i] + LANES * k)] * x[np.uint64(k)]
            x[i] = rest * factor[rows[i] + LANES * i]
    for top in range((len(first) - 1) // LANES * LANES, -1, -LANES):
        put_from(factor, spare, 0.0)
        for i in range(min(top + LANES, len(first)) - 1, top - 1, -1):
            x[i] = factor[spare + i - top] = x[i] * factor[rows[i] + LANES * i]
            for k in range(top, i):
                x[np.uint64(k)] -= factor[np.uint64(rows[i] + LANES * k)] * x[i]
        known = get_from(factor, spare)
        for k in range(first[top], top):
            x[np.uint64(k)] -= total(get_from(factor, rows[top] + LANES * k) * known)
