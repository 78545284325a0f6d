"""Failure paths: elements that fail one after another, and their margins."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from reliability.arrays import Floats, Ints
from reliability.margins.products import paired, selection
from reliability.margins.rows import Margins, facet_names, line_flow, motion_of
from reliability.margins.system import System
from reliability.results import Kind
from reliability.solutions import Movement
from reliability.structure.cascades.orders import shares
from reliability.structure.damage import Damage
from reliability.threads import in_threads, slices


class Path(NamedTuple):
    """Facets that fail one after another in a load case. It occurs if every margin is negative."""

    case: int
    facets: tuple[int, ...]

    @property
    def kind(self) -> Kind:
        return "sequence"

    @staticmethod
    def margins(system: System, modes: Sequence[Path]) -> Margins:
        return _path_margins(system, modes)

    def flow(self, system: System) -> Floats | None:
        """The signed plastic flow in each line as it moves; None if it frees no motion."""
        before, last = system.damage((self.case, self.facets[:-1])), self.facets[-1]
        return (
            line_flow(system, self.facets, before.rates(last)) if before.collapses[last] else None
        )

    def names(self, system: System) -> dict[str, str]:
        return facet_names(system, self.facets)

    def motion(self, system: System) -> Movement | None:
        return motion_of(system, self.case, self.flow(system))

    def to_json(self) -> list[Any]:
        return [self.case, list(self.facets)]


def first_failures(system: System) -> list[Path]:
    """Every facet of the intact structure in every load case, as a path of one step."""
    return [Path(case, (f,)) for case in system.cases for f in range(len(system.elements.line))]


def step_coefficients(system: System, damage: Damage, facets: Ints) -> tuple[Ints, Floats]:
    """The terms that all margins after a damage share, and each facet's coefficients on them.

    A facet's margin is that combination plus its own capacity (Thoft-Christensen 1984, eq. 14, 15).
    """
    elements, failed = system.elements, list(damage.failed)
    lines = elements.line[facets]
    kept = elements.factor[failed] * elements.residual[failed]
    effects = np.hstack([damage.carry[lines] * kept, damage.influence[lines]])
    loads = np.arange(system.terms.loads.start, system.terms.loads.stop)
    return np.concatenate([elements.capacity[failed], loads]), -elements.sign[
        facets, None
    ] * effects


@dataclass(frozen=True, eq=False)
class _Tree:
    """The steps of some paths, each once, and each before those that follow it.

    A row of `before` has the steps that lead to one, with the share that it takes over from each.
    `pivots` is the stiffness that each has left.
    """

    system: System
    cases: Ints
    facets: Ints
    before: sparse.csr_array
    pivots: Floats

    @classmethod
    def of(cls, system: System, paths: Sequence[Path]) -> tuple[_Tree, Ints]:
        """The tree, and a row for each path with its steps."""
        steps = np.zeros((len(paths), max(len(path.facets) for path in paths)), dtype=int)
        nodes: list[tuple[int, int, int]] = []
        chain, columns, last = list[int](), list[int](), Path(-1, ())
        for k in sorted(range(len(paths)), key=paths.__getitem__):
            (case, facets), shared = paths[k], 0
            for mine, theirs in zip(facets, last.facets if case == last.case else (), strict=False):
                if mine != theirs:
                    break
                shared += 1
            del chain[shared:]
            for facet in facets[shared:]:
                nodes.append((case, facet, len(chain)))
                columns += chain
                chain.append(len(nodes) - 1)
            steps[k], last = chain + chain[-1:] * (steps.shape[1] - len(chain)), paths[k]
        cases, facets, depths = np.array(nodes).T
        follow, pivots = shares(system.elastic, system.elements.line[facets], depths)
        starts = np.append(0, depths.cumsum())
        before = sparse.csr_array((follow, np.array(columns, int), starts), (len(nodes),) * 2)
        return cls(system, cases, facets, before, pivots), steps

    def forces(self, factors: Floats, own: Floats) -> sparse.csr_array:
        """On the terms y: `factors` times the force in each step's line before it fails, plus `own`
        times the capacity of its facet.
        """
        system, before, elements = self.system, self.before, self.system.elements
        facets, steps = self.facets, np.arange(len(self.facets))
        intact = system.elastic.influence[elements.line[facets]] * system.acting[self.cases]
        loaded = intact - before @ intact if before.nnz else intact
        at, patterns = np.nonzero(loaded)
        later, capacity = steps.repeat(np.diff(before.indptr)), elements.capacity[facets]
        rows = np.concatenate([at, later, steps])
        columns = system.terms.loads.start + patterns, capacity[before.indices], capacity
        forces = np.append(loaded[at, patterns], before.data * self.held[before.indices])
        values = np.append(forces * factors[rows[: len(forces)]], own)
        kept = values != 0
        entries = values[kept], (rows[kept], np.concatenate(columns)[kept])
        return sparse.csr_array(entries, shape=(len(facets), system.terms.count))

    @cached_property
    def held(self) -> Floats:
        """The force that each step's line keeps once it has failed, as a share of its capacity."""
        elements, facets = self.system.elements, self.facets
        return elements.sign[facets] * elements.factor[facets] * elements.residual[facets]

    def redistribution(self, margins: Ints, y: Floats, samples: Ints) -> Floats:
        """How margins change because stiffer members draw more force, by the adjoint method.

        With μ the locked strain of a unit flow in the line, the failed lines flowing freely, and q
        the forces that strain the members, δs = μᵀ δk k⁻¹ q. Facets that turn add two terms.
        """
        system, order = self.system, np.argsort(margins, kind="stable")
        lines = selection(system.elements.line[self.facets], len(system.elastic.influence))
        shed = self.forces(1 / self.pivots, -self.held / self.pivots)
        parts = lines - self.before @ lines, shed
        width = len(system.statics.forces) + 10 * self.before.nnz // len(self.facets)
        slopes = np.empty((len(margins), len(system.groups)))

        def piece(part: slice) -> None:
            some = order[part]
            slopes[some] = self._slopes(*parts, margins[some], y, samples[some])

        in_threads(piece, slices(len(margins), width, 400_000))
        return slopes

    def _slopes(
        self,
        relief: sparse.csr_array,
        shed: sparse.csr_array,
        margins: Ints,
        y: Floats,
        samples: Ints,
    ) -> Floats:
        """Each earlier step has flowed by its row of `shed`, in its row of lines in `relief`."""
        system, elastic = self.system, self.system.elastic
        loads = y[samples, system.terms.loads] * system.acting[self.cases[margins]]
        earlier = self.before[margins]
        earlier.data = paired(shed, earlier.indices, y, samples.repeat(np.diff(earlier.indptr)))
        flows = earlier @ relief
        forces = loads @ elastic.forces.T
        if flows.nnz:
            forces -= elastic.locked_strains(flows) @ elastic.stiffness
        distinct, which = np.unique(margins, return_inverse=True)
        adjoint = elastic.locked_strains(relief[distinct])[which]
        straining = (
            forces - loads @ system.statics.fixed_end.T if system.statics.span_loads else forces
        )
        change = (adjoint * straining) @ elastic.stiffening.T
        for groups, turn in elastic.turns:
            states = np.hstack([forces, loads])
            reactions = np.hstack([adjoint @ -elastic.stiffness, 0 * loads])
            for weights, vectors in ((relief[margins].tocoo(), states), (flows.tocoo(), reactions)):
                turned = weights.data * paired(turn, weights.col, vectors, weights.row)
                np.add.at(change, (weights.row, groups[weights.col]), turned)
        return -system.elements.sign[self.facets[margins], None] * change


def _path_margins(system: System, paths: Sequence[Path]) -> Margins:
    elements, (tree, steps) = system.elements, _Tree.of(system, paths)
    matrix = tree.forces(-elements.sign[tree.facets], elements.factor[tree.facets])
    own = elements.capacity[tree.facets]
    return Margins(system, matrix, steps, own, tree.redistribution)
