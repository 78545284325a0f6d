"""Modes, their margins as rows of coefficients on the terms y, and the slopes by the areas."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

import numpy as np
from scipy import sparse

from reliability.arrays import Floats, Ints
from reliability.margins.products import entrywise, paired
from reliability.margins.system import System
from reliability.results import Kind
from reliability.solutions import Movement
from reliability.structure.kinks import folds
from reliability.structure.nonlinear.pictures import picture
from reliability.threads import in_threads, slices

_ROUNDING = 1e-9
"""A motion below this share of the flow is none."""

Redistribution: TypeAlias = Callable[[Ints, Floats, Ints], Floats]
"""From (margins, y, samples): the slopes that come from the coefficients' own change."""


@dataclass(frozen=True, eq=False)
class Margins:
    """g = coefficients · y. A mode occurs when the margins in its row of `steps` are all ≤ 0.

    A short row repeats its last margin. `own` is the term that holds each margin's own capacity,
    or the constant term for a margin that has no single one. Margins that are not `elastic` do not
    depend on the stiffness.
    """

    system: System
    coefficients: sparse.csr_array
    steps: Ints
    own: Ints
    redistribution: Redistribution | None = None
    elastic: bool = True

    @property
    def lengths(self) -> Ints:
        """The number of margins in each mode."""
        return 1 + (np.diff(self.steps, axis=1) != 0).sum(axis=1)

    def paired(self, margins: Ints, y: Floats, samples: Ints) -> Floats:
        """g of each listed margin at the row of y listed beside it."""

        def piece(part: slice) -> Floats:
            return paired(self.coefficients, margins[part], y, samples[part])

        return np.concatenate([np.zeros(0), *in_threads(piece, self._pieces(len(margins)))])

    def slopes(self, margins: Ints, x: Floats, y: Floats, samples: Ints) -> Floats:
        """∂g/∂ln A for each pair of margin and sample, with a column for each group."""
        terms, groups = self.system.terms, len(self.system.groups)
        growth = terms.log_slopes(x, y)

        def piece(part: slice) -> Floats:
            parts = []
            for owners, rates in zip(terms.groups, growth, strict=True):
                rows = entrywise(self.coefficients, margins[part], rates, samples[part])
                by_group = (rows.data, owners.astype(rows.indices.dtype)[rows.indices], rows.indptr)
                parts.append(sparse.csr_array(by_group, shape=(rows.shape[0], groups)).toarray())
            return sum(parts[1:], parts[0])

        slopes = np.vstack([np.zeros((0, groups)), *in_threads(piece, self._pieces(len(margins)))])
        if self.redistribution is not None and len(margins):
            slopes += self.redistribution(margins, y, samples)
        return slopes

    def _pieces(self, pairs: int) -> list[slice]:
        return slices(pairs, 1 + self.coefficients.nnz // max(self.coefficients.shape[0], 1))


class Mode(Protocol):
    """One way to fail in a load case, in which `facets` fail. It is a value, and can be hashed."""

    @property
    def case(self) -> int: ...

    @property
    def facets(self) -> Sequence[int]: ...

    @property
    def kind(self) -> Kind:
        """What a result calls it. The facets of a "sequence" are in order."""

    @staticmethod
    def margins(system: System, modes: Sequence[Any]) -> Margins:
        """The margins of several modes of this class."""

    def names(self, system: System) -> Mapping[str, str]:
        """The elements that fail in it, each with a word for its direction."""

    def motion(self, system: System) -> Movement | None:
        """How the structure moves as it fails, if it does."""

    def to_json(self) -> list[Any]:
        """Plain data, which the `restore` of its judge reads."""


def mode_margins(system: System, modes: Sequence[Mode]) -> Margins:
    """The margins of modes that are all of one class."""
    if modes:
        return modes[0].margins(system, modes)
    none = np.zeros((0, 1), dtype=int)
    return Margins(system, sparse.csr_array((0, system.terms.count)), none, none[:, 0])


def facet_names(system: System, facets: Sequence[int]) -> dict[str, str]:
    """The elements of some facets, each with a word for its direction."""
    elements = system.elements
    return {elements.ids[elements.element[f]]: elements.words[f] for f in facets}


def motion_of(system: System, case: int, flow: Floats | None) -> Movement | None:
    """How the nodes and the members' middles move with a signed plastic flow in each line."""
    if flow is None or not flow.any():
        return None
    statics, elastic = system.statics, system.elastic
    moved = elastic.following(elastic.rows.T @ flow)
    folded = folds(statics, system.elements, system.groups, flow, system.acting[case]).ravel()
    least = _ROUNDING * np.abs(flow).max()
    moved, folded = (part * (np.abs(part) > least) for part in (moved, folded))
    return picture(statics, np.append(moved, folded), folded)


def line_flow(system: System, facets: Sequence[int], rates: Floats) -> Floats:
    """The signed flow in each line, from the rates of some facets."""
    elements, at = system.elements, list(facets)
    flow = np.bincount(elements.line[at], rates * elements.sign[at], len(elements.line_groups))
    return flow.astype(float)
