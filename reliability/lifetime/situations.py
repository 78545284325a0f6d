"""Formulas or a structure with some of the pulse loads switched off."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from reliability.arrays import Bools, Floats, Ints
from reliability.fields import factors
from reliability.judges.judge import Judge
from reliability.margins.model import Assembly
from reliability.margins.system import System
from reliability.probability.marginals import marginal
from reliability.search.ranking import Ranking
from reliability.simulation.automatic import scout
from reliability.simulation.mixture import Mixture
from reliability.simulation.subjects import FormulaSystem
from reliability.simulation.survey import Survey, mixture, survey
from reliability.threads import slices

_SEARCH_BUDGET = 300_000
_POOR_VARIANCE = 300.0
"""With this relative variance of one trial, rare heavy weights carry pf and a run may miss them."""

_LISTED = 400
_NEAREST = 12


@dataclass(frozen=True, eq=False)
class Scored:
    """Draws `x`, each with its estimate of the failure probability, which is 0 if it stands."""

    x: Floats
    scores: Floats


class Situation(Protocol):
    """One coincidence of loads, as the simulation of a life needs it."""

    warnings: tuple[str, ...]
    """Why its samples may deserve less trust than usual."""

    @property
    def pf(self) -> float:
        """A rough failure probability."""

    def design_points(self) -> tuple[Floats, Floats]:
        """Centres in normal space that cover its failures, and their shares."""

    def sample(
        self, centres: Floats, shares: Floats, count: int, rng: np.random.Generator
    ) -> Scored | Survey:
        """Importance samples, judged by the definition of failure."""

    def fails(self, x: Floats, columns: Bools, loads: Floats) -> Bools:
        """Whether each row of x (n, size) fails with `loads` (n, m, columns) in those columns.

        It may miss a failure, but never invents one.
        """


class FormulaSituation:
    """A system of formulas that can fail with the `absent` variables at zero."""

    def __init__(
        self, system: FormulaSystem, absent: Collection[str], rng: np.random.Generator
    ) -> None:
        self._system, margin = system, system.margin(absent)
        self._present = np.array([name not in absent for name in margin.labels])
        self.warnings: tuple[str, ...] = ()
        margin.limit = _SEARCH_BUDGET
        found = scout(margin, rng)
        self._mixture, self.pf = found.mixture, min(found.pf, 1.0)
        if found.variance > _POOR_VARIANCE:
            self.warnings = ("Design points describe these failures poorly: pf may be too low.",)

    def design_points(self) -> tuple[Floats, Floats]:
        centres = np.vstack([self._mixture.centres, np.zeros(len(self._present))])
        shares = np.append(self._mixture.shares, 0.02 + 20 * self.pf**2)
        return centres, shares / shares.sum()

    def sample(
        self, centres: Floats, shares: Floats, count: int, rng: np.random.Generator
    ) -> Scored:
        density, vector = Mixture(centres, shares), self._system.vector
        u = density.sample(count, rng)
        x = vector.physical(u) * self._present
        failed = np.broadcast_to(self._fails(x.T), count)
        scores = np.zeros(count)
        scores[failed] = density.ratio(u[failed])
        return Scored(x, scores)

    def fails(self, x: Floats, columns: Bools, loads: Floats) -> Bools:
        values = list(x.T[:, :, None])
        for k, column in enumerate(np.flatnonzero(columns)):
            values[column] = np.ascontiguousarray(loads[:, :, k])
        return np.broadcast_to(self._fails(values), loads.shape[:2])

    def _fails(self, draws: Iterable[Floats]) -> Bools:
        return self._system.fails(dict(zip(self._system.vector.labels, draws, strict=True)))


def without_loads(assembly: Assembly, absent: Collection[str]) -> Assembly:
    """The same structure and normal space, with these variables at zero."""
    zero = marginal("normal", 0.0, 0.0)
    given = assembly.vector.variables
    variables = (replace(v, distribution=zero) if v.name in absent else v for v in given)
    return replace(assembly, vector=replace(assembly.vector, variables=tuple(variables)))


class StructureSituation:
    """A structure with a list of modes, `ranking`, which grows as its samples find more."""

    def __init__(self, judge: Judge, ranking: Ranking, exploring: bool = False) -> None:
        self.judge, self.ranking, self._exploring = judge, ranking, exploring
        self.warnings: tuple[str, ...] = ()

    @property
    def pf(self) -> float:
        return min(float(self.ranking.own_pf.sum()), 1.0)

    def design_points(self) -> tuple[Floats, Floats]:
        density = mixture(self.ranking, self.judge.first, dense=True)
        return density.centres, density.shares

    def sample(
        self, centres: Floats, shares: Floats, count: int, rng: np.random.Generator
    ) -> Survey:
        density = Mixture(centres, shares, wide=0.0)
        found = survey(self.judge, self.ranking, density, count, rng, self._exploring)
        self.ranking = found.ranking.shortened()
        if found.verdict.undecided:
            self.warnings = ("Samples with too many orders of failure to search count as failed.",)
        return found

    def fails(self, x: Floats, columns: Bools, loads: Floats) -> Bools:
        """Margins are linear in the loads. Each row tries the modes nearest to its strengths."""
        failed = np.zeros(loads.shape[:2], dtype=bool)
        if not self.ranking.modes or not len(x):
            return failed
        ranking = self.ranking.shortened(_LISTED)
        rows, steps, sigma = ranking.used
        unloaded, terms, sizes, follows = unit_loads(ranking.system, x, columns)
        effects, loads = rows[:, terms].toarray(), loads[:, :, follows] * sizes[:, None]
        typical, scatter = loads[:20].mean(axis=(0, 1)), loads[:20].std(axis=(0, 1))
        units = np.linalg.norm(effects * scatter, axis=1) + 1e-3 * sigma
        count = min(_NEAREST, len(steps))
        for part in slices(len(x), max(loads.shape[1] * count, len(steps)) * steps.shape[1]):
            reserve = (rows @ unloaded[part].T).T
            distance = ((reserve + effects @ typical) / units)[:, steps].max(axis=2)
            near = steps[np.argpartition(distance, count - 1, axis=1)[:, :count]]
            flat = near.reshape(len(near), -1)
            margins = effects[flat] @ loads[part].transpose(0, 2, 1)
            margins += np.take_along_axis(reserve, flat, axis=1)[:, :, None]
            occurs: Any = (margins < 0).reshape(*near.shape, -1)
            occurs = occurs.all(axis=2) if steps.shape[1] > 1 else occurs[:, :, 0]
            failed[part] = occurs.any(axis=1)
        return failed


def unit_loads(system: System, x: Floats, columns: Bools) -> tuple[Floats, Ints, Floats, Ints]:
    """How y follows the load draws in `columns`, of which a term has one at most.

    It gives y without them; the terms that they change; the change of those for a unit of load,
    in each row of x; and for each of those terms, which of the columns it follows.
    """
    place, draw_of = np.cumsum(columns) - 1, system.assembly.draw_of
    follows = {
        system.terms.loads.start + k: place[draw_of[name, pattern.member]]
        for k, pattern in enumerate(system.statics.patterns)
        for name in factors(pattern.variable)
        if columns[draw_of[name, pattern.member]]
    }
    terms, y = np.array(list(follows), dtype=int), system.terms.values(np.where(columns, 1.0, x))
    units = y[:, terms]
    y[:, terms] = 0.0
    return y, terms, units, np.array(list(follows.values()), dtype=int)
