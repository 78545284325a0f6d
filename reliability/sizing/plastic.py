"""Plastic collapse as the data of convex programs in the ratios of new sections to present ones."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from reliability.arrays import Floats, Ints
from reliability.margins.rows import Mode, mode_margins
from reliability.margins.system import System
from reliability.search.hunting import hunt_mechanisms
from reliability.search.ranking import Ranking, likely_first, rank, thin

_LOADINGS = 8
_NEW_CONES = 80

_MEETS = 0.01
"""A mechanism within this of the target would hardly raise the bound."""


class Statical(NamedTuple):
    """The lower-bound theorem under a few loadings, each with forces q of its own.

    `equilibrium` q = `loads`[k], and `facets` q + `spans`[k] ≤ `capacities` · ratio[`group`].
    A group's ratio is that of its areas to the power of `powers`.
    """

    equilibrium: sparse.csr_array
    loads: Floats
    facets: sparse.csr_array
    spans: Floats
    capacities: Floats
    group: Ints
    powers: Floats


def statical(system: System, beta: float) -> Statical:
    """Mean capacities, and loadings at the index β towards the elements' failure, all unlike."""
    terms, elements, statics = system.terms, system.elements, system.statics
    sizes, loads = terms.typical[elements.capacity], _loadings(system, beta).T
    force, count = float(np.median(sizes)), len(statics.forces)
    facets = sparse.diags_array(elements.sign / sizes) @ system.elastic.lines[elements.line]
    return Statical(
        statics.basis.equilibrium, (statics.loads @ loads).T / force,
        force * facets[:, :count] @ statics.basis.forces, (facets[:, count:] @ loads).T,
        system.capacities(terms.nominal) / sizes, elements.group, system.powers,
    )  # fmt: skip


def _loadings(system: System, beta: float) -> Floats:
    first = likely_first(system)
    likely = np.argsort(first.points.beta, kind="stable")[: len(first.modes) // 2 + 1]
    acting = system.acting[[first.modes[k].case for k in likely]]
    loads = system.terms.at(beta * first.points.alpha[likely])[:, system.terms.loads] * acting
    effects = loads * np.abs(system.elastic.influence).max(axis=0)
    chosen: list[int] = []
    distance = np.linalg.norm(effects, axis=1)
    while len(chosen) < _LOADINGS and distance.max() > 0:
        chosen.append(int(distance.argmax()))
        distance = np.minimum(distance, np.linalg.norm(effects - effects[chosen[-1]], axis=1))
    return loads[chosen]


class Cones:
    """A growing list of mechanisms of a truss with normal variables, each of which must reach β.

    With r = (A / A₀, 1), that is means · r ≥ β ‖root · r‖ for each: a cone constraint.
    """

    def __init__(self, system: System, beta: float, known: Sequence[Mode]) -> None:
        self.system, self._beta = system, beta
        self._ranking = rank(system, known) if known else _hunt(system, (), False)
        self._cones: list[Mode] = []

    def move(self, system: System) -> None:
        """Hunt for the mechanisms of another design."""
        self.system, self._ranking = system, _hunt(system, self._ranking.modes, True)

    def grow(self) -> bool:
        """Add the mechanisms that fall short, or at first the likeliest. False if none does."""
        ranking, betas = self._ranking, self._ranking.points.beta
        least = betas.min(initial=np.inf)
        short = betas < (self._beta - _MEETS if self._cones else least + 1.5)
        if short.any():
            chosen = thin(short / ranking.crowding**0.5, _NEW_CONES)[0]
            self._cones += [ranking.modes[k] for k in chosen]
        return bool(short.any())

    def moments(self) -> tuple[Floats, sparse.csr_array]:
        """The means as rows, and the roots stacked, about the present design."""
        terms, count = self.system.terms, len(self.system.groups)
        rows = mode_margins(self.system, self._cones).coefficients.toarray()
        rows /= (np.abs(rows) @ terms.typical)[:, None]
        entry = np.where(terms.power > 0, terms.group, count)
        sums = sparse.csr_array(
            (np.ones(terms.count), (entry, np.arange(terms.count))), shape=(count + 1, terms.count)
        )
        spreads = (sums * row @ terms.spread for row in rows)
        roots = [_root((spread @ spread.T).toarray()) for spread in spreads]
        return (sums @ (rows * terms.nominal).T).T, sparse.vstack(roots, format="csr")


def _hunt(system: System, known: Sequence[Mode], quick: bool) -> Ranking:
    return hunt_mechanisms(likely_first(system), rank(system, known), quick)


def _root(covariance: Floats) -> sparse.csr_array:
    """R with RᵀR equal to the covariance; diagonal if that is."""
    diagonal = np.diag(covariance)
    if np.count_nonzero(covariance) == np.count_nonzero(diagonal):
        return sparse.csr_array(np.diag(np.sqrt(diagonal)))
    values, vectors = np.linalg.eigh(covariance)
    return sparse.csr_array(
        (vectors * np.sqrt(np.where(values > 1e-14 * values[-1], values, 0.0))).T
    )
