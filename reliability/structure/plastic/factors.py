"""L D Lᵀ of a sparse symmetric matrix in each lane, with no pivoting."""

from typing import Any

from reliability.arrays import Floats
from reliability.structure.compiled import compiled
from reliability.structure.lanes import each, get, largest, put, size
from reliability.structure.packed import Rows
from reliability.structure.plastic.records import Pattern

_ROUNDING = 1e-15
"""A pivot is at least this share of what cancels in it."""


@compiled
def times(rows: Rows, row: int, vector: Floats) -> Any:
    """One row times a vector."""
    total = each(0.0)
    for k in range(rows.starts[row], rows.starts[row + 1]):
        total += rows.values[k] * get(vector, rows.columns[k])
    return total


@compiled
def add(rows: Rows, row: int, amount: Any, vector: Floats) -> None:
    """Add so much of one row to a vector."""
    for k in range(rows.starts[row], rows.starts[row + 1]):
        put(vector, rows.columns[k], get(vector, rows.columns[k]) + amount * rows.values[k])


@compiled
def factorise(pattern: Pattern, matrix: Floats, column: Floats, forces: int) -> None:
    """Overwrite with L D, its diagonal inverted. Only the displacements have negative pivots."""
    starts, rows = pattern.starts, pattern.rows
    for j in range(len(starts) - 1):
        for p in range(starts[j], starts[j + 1]):
            put(column, rows[p], get(matrix, p))
        cancelled = size(get(column, j))
        for k in range(pattern.begins[j], pattern.begins[j + 1]):
            first, other = pattern.across[k], pattern.under[k]
            share = get(matrix, first) * get(matrix, starts[other])
            cancelled += size(share * get(matrix, first))
            for p in range(first, starts[other + 1]):
                put(column, rows[p], get(column, rows[p]) - share * get(matrix, p))
        for p in range(starts[j], starts[j + 1]):
            put(matrix, p, get(column, rows[p]))
        sign = -1.0 if forces <= j < len(starts) - 2 else 1.0
        put(matrix, starts[j], sign / largest(sign * get(column, j), _ROUNDING * cancelled))


@compiled
def solve(pattern: Pattern, matrix: Floats, x: Floats) -> None:
    """Overwrite the right-hand side with the solution."""
    starts, rows = pattern.starts, pattern.rows
    for j in range(len(starts) - 1):
        share = get(x, j) * get(matrix, starts[j])
        for p in range(starts[j] + 1, starts[j + 1]):
            put(x, rows[p], get(x, rows[p]) - share * get(matrix, p))
    for j in range(len(starts) - 2, -1, -1):
        rest = get(x, j)
        for p in range(starts[j + 1] - 1, starts[j], -1):
            rest -= get(matrix, p) * get(x, rows[p])
        put(x, j, rest * get(matrix, starts[j]))
