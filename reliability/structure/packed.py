"""Sparse matrices and room to work in, as the compiled loops take them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from reliability.arrays import LANES, Floats, Ints


class Rows(NamedTuple):
    """By rows. Its indices are unsigned, which spares a test in every loop."""

    starts: Ints
    columns: Ints
    values: Floats


def packed(matrix: sparse.sparray) -> Rows:
    """The rows of any sparse matrix."""
    rows = sparse.csr_array(matrix, dtype=float)
    return Rows(rows.indptr.astype(np.uint32), rows.indices.astype(np.uint32), rows.data.copy())


def aligned(*shape: int) -> Floats:
    """An array with a last axis of lanes, each set of which lies in one line of the cache."""
    room = np.full((int(np.prod(shape)) + 1) * LANES, np.nan)
    first = -room.ctypes.data % room[:LANES].nbytes // room.itemsize
    return room[first : first - LANES].reshape(*shape, LANES)
