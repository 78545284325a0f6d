"""Quantities that are products of draws, with their gradients."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from reliability.arrays import Floats, Ints

Source = tuple[tuple[int, ...], float]
"""Some draws, perhaps none, and a number: the factors of one quantity."""


class Products:
    """A column for each quantity, from rows x of `size` draws."""

    def __init__(self, sources: Sequence[Source], size: int) -> None:
        depth = max((len(draws) for draws, _ in sources), default=0)
        padded = [(*draws, *[-1] * (depth - len(draws))) for draws, _ in sources]
        self._draws: Ints = np.array(padded, dtype=int).reshape(len(sources), depth).T
        self._numbers, self._size = np.array([number for _, number in sources], float), size

    @property
    def is_linear(self) -> bool:
        """Whether no quantity has more than one draw."""
        return len(self._draws) < 2

    @property
    def is_random(self) -> bool:
        """Whether any quantity has a draw."""
        return bool(len(self._draws))

    def draws(self, chosen: Ints) -> Ints:
        """Those of some quantities, with repeats."""
        own = self._draws[:, chosen]
        return own[own >= 0]

    def among(self, chosen: Ints, draws: Ints) -> "Products":
        """Only some quantities, from rows of only these `draws`, which ascend."""
        part, own = Products((), len(draws)), self._draws[:, chosen]
        if (own >= 0).any():
            part._draws = np.where(own < 0, -1, np.searchsorted(draws, own))
        part._numbers = self._numbers[chosen]
        return part

    def __call__(self, x: Floats) -> Floats:
        """The quantities. If none is random, one row serves for all."""
        return self.each(x) if self.is_random else self._numbers[None]

    def each(self, x: Floats) -> Floats:
        """The quantities as a new array, with a row for each row of x."""
        if not self.is_random:
            return np.tile(self._numbers, (len(x), 1))
        values = _gather(x, self._draws[0])
        values *= self._numbers
        for draws in self._draws[1:]:
            values *= _gather(x, draws)
        return values

    def pull(self, weights: Floats, x: Floats) -> Floats:
        """The gradient in x of Σ weights · quantities, row by row. One row of x serves for all."""
        parts = []
        for k, scatter in enumerate(self._scatters):
            others = weights * self._numbers
            for draws in np.delete(self._draws, k, axis=0):
                others *= _gather(x, draws)
            parts.append(others @ scatter)
        return sum(parts[1:], parts[0]) if parts else np.zeros((len(weights), self._size))

    @cached_property
    def _scatters(self) -> list[sparse.csr_array]:
        return [selection(draws, self._size) for draws in self._draws]


def selection(columns: Ints, width: int) -> sparse.csr_array:
    """A row for each listed column, with a 1 there; an empty row for -1."""
    rows = np.flatnonzero(columns >= 0)
    return sparse.csr_array((np.ones(len(rows)), (rows, columns[rows])), (len(columns), width))


def widened(rows: Floats, columns: Ints, width: int) -> sparse.csr_array:
    """Dense rows as the listed columns of sparse ones."""
    kept = rows != 0
    starts = np.append(0, kept.sum(axis=1).cumsum())
    places = np.broadcast_to(columns, rows.shape)[kept]
    return sparse.csr_array((rows[kept], places, starts), shape=(len(rows), width))


def paired(matrix: sparse.csr_array, rows: Ints, y: Floats, samples: Ints) -> Floats:
    """Each listed row of a matrix times the row of y that is listed beside it."""
    chosen = entrywise(matrix, rows, y, samples)
    return chosen @ np.ones(chosen.shape[1])


def entrywise(matrix: sparse.csr_array, rows: Ints, y: Floats, samples: Ints) -> sparse.csr_array:
    """The same before it is summed."""
    chosen = matrix[rows]
    at = np.repeat(samples.astype(np.intp) * y.shape[1], np.diff(chosen.indptr))
    at += chosen.indices
    chosen.data *= np.take(y, at)
    return chosen


def _gather(x: Floats, draws: Ints) -> Floats:
    """The listed columns of x, with ones where the draw is -1."""
    columns = np.take(x, draws, axis=1)
    columns[:, draws < 0] = 1.0
    return columns
