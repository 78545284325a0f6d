"""The entries that the factors of limit analysis can have. They depend on the geometry alone."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from reliability.arrays import Ints
from reliability.structure.plastic.records import Pattern
from reliability.structure.stability import factorise
from reliability.structure.statics import Statics


class Ordering(NamedTuple):
    """B with its rows in the order of elimination, and the `places` of its entries."""

    balance: sparse.csr_array
    places: Ints
    pattern: Pattern


def ordering(statics: Statics) -> Ordering:
    """Each member's forces are eliminated first. That leaves the pattern of a stiffness matrix."""
    balance, count = sparse.csr_array(statics.basis.equilibrium), len(statics.forces)
    owners = [(name, kind if kind.startswith("spring") else "") for name, kind in statics.forces]
    number = {owner: k for k, owner in enumerate(dict.fromkeys(owners))}
    members = sparse.csr_array((np.ones(count), ([number[o] for o in owners], np.arange(count))))
    marks = sparse.csr_array((np.ones(balance.nnz), balance.indices, balance.indptr), balance.shape)
    touched, nodes = marks @ members.T, sparse.csr_array((0, 0))
    if balance.shape[0]:
        # Nothing cancels in the factor of a Laplacian, so it has every entry.
        linked = touched @ touched.T
        factors = factorise(sparse.diags_array(linked.sum(axis=1) * (1 + 1e-8)) - linked)
        order, nodes = np.argsort(factors.perm_c), factors.L
        balance, touched = balance[order], touched[order]
    lower = sparse.block_diag([sparse.tril(members.T @ members), nodes], format="csr")
    lower += sparse.block_array(
        [[sparse.csr_array((count, count)), None], [touched @ members, 0 * nodes]]
    )
    size = lower.shape[0] + 1
    lower.resize((size - 1, size))
    whole = sparse.vstack([lower, np.ones((1, size))], format="csc")
    whole.sort_indices()
    numbered = sparse.csc_array((1 + np.arange(whole.nnz), whole.indices, whole.indptr))
    by_rows = sparse.tril(numbered, -1, format="csr")
    parts = whole.indptr, whole.indices, by_rows.indptr, by_rows.data - 1, by_rows.indices
    entries = balance.tocoo()
    places = by_rows[entries.row + count, entries.col] - 1 if entries.nnz else np.zeros(0)
    return Ordering(
        balance, places.astype(np.uint32), Pattern(*(p.astype(np.uint32) for p in parts))
    )
