"""A sparse matrix as the compiled loops take it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from reliability.arrays import Floats, Ints


class Rows(NamedTuple):
    """By rows. Its indices are unsigned, which spares a test in every loop."""

    starts: Ints
    columns: Ints
    values: Floats


def packed(matrix: sparse.sparray) -> Rows:
    """The rows of any sparse matrix."""
    rows = sparse.csr_array(matrix, dtype=float)
    return Rows(rows.indptr.astype(np.uint32), rows.indices.astype(np.uint32), rows.data.copy())
