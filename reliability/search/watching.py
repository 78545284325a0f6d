"""Single elements and deflections in the intact structure, where its paths are followed.

Each is watched along an elastic path, which ends when it reaches its limit or stability is lost.
The first-order margin says where to begin, and stays for one that is far from its limit.
"""

import numpy as np
from scipy import sparse

from reliability.arrays import Bools, Floats, Ints
from reliability.margins.deflections import Where, deflection_margins, rigidities
from reliability.margins.paths import Path
from reliability.margins.rows import Margins, mode_margins
from reliability.margins.system import System
from reliability.margins.tangents import touch
from reliability.search.ranking import least_of_each
from reliability.structure.gauges import Gauges
from reliability.structure.nonlinear.loading import gauge_weights
from reliability.structure.nonlinear.records import Goal

_FAR = 1.6
"""A limit that is not reached by so many times the loads cannot matter within a design step."""

_FAR_IF_SLACK = {1: 100.0, 2: 3.0}
"""The same by order where bars go slack, since the linear margin then says little."""

_NEAR = 1.2
"""Within so many times the loads, a limit is followed again wherever its point has moved."""

_STRESSED = 0.3
"""An element is followed if it is its member's worst, or this much used at order 1."""

ITERATIONS = 6


def typical_failures(system: System) -> list[Path]:
    """For each case, element and sense, the facet that is most used under heavy loads."""
    terms, elements = system.terms, system.elements
    loads = terms.nominal + 2 * np.sign(terms.nominal) * (terms.typical - np.abs(terms.nominal))
    paths = []
    for case in system.cases:
        forces = system.elastic.influence @ (loads[terms.loads] * system.acting[case])
        used = forces[elements.line] * elements.sign / system.capacities(terms.typical)
        paths += [Path(case, (facet,)) for facet in least_of_each(-used, elements.sense).tolist()]
    return paths


def element_margins(system: System, where: Where) -> tuple[Margins, Ints]:
    """The margins of the `typical_failures`, in units of their capacities, and their facets."""
    paths, elements = typical_failures(system), system.elements
    cases, facets = np.array([(path.case, path.facets[0]) for path in paths]).T
    margins = mode_margins(system, paths)
    units = np.abs(system.capacities(system.terms.nominal))[facets]
    spare = margins.paired(margins.steps[:, 0], where(margins), np.arange(len(paths))) / units
    names = [elements.capacities[c].member.name for c in elements.capacity[facets]]
    chosen = (spare < 1 - _STRESSED) | system.statics.structure.slackens
    chosen[
        least_of_each(spare, np.unique(names, return_inverse=True)[1] * len(system.cases) + cases)
    ] = 1
    return _followed(margins, where, element_goals(system, facets), cases, units, chosen), facets


def displacement_margins(system: System, gauges: Gauges, most: float, where: Where) -> Margins:
    """Like `deflection_margins`, for the elastic structure with its imperfections."""
    goals, every = deflection_goals(system, gauges, most), np.ones(len(gauges.cases), dtype=bool)
    margins = deflection_margins(system, gauges, most)
    return _followed(margins, where, goals, gauges.cases, most * every, every)


def deflection_goals(system: System, gauges: Gauges, most: float) -> list[Goal]:
    """For each gauge, the elastic path that ends when it reads `most`."""
    statics, terms, count = system.statics, system.terms, len(gauges.cases)
    stiffness = rigidities(system, gauges) if gauges.across.any() else np.ones((count, 2))
    weights = gauge_weights(statics, system.assembly.layout.freedoms, gauges, stiffness) / most
    own, direct = np.split(weights, [-len(statics.patterns)], axis=1)
    weights = np.hstack([own, np.pad(direct, ((0, 0), (terms.loads.start, 1)))])
    return [
        Goal(_far(system), 0, softens=False, gauge=row, member=max(member, 0))
        for row, member in zip(weights, gauges.members, strict=True)
    ]


def _followed(
    margins: Margins, where: Where, goals: list[Goal], cases: Ints, units: Floats, chosen: Bools
) -> Margins:
    """First-order margins, the chosen ones replaced by units · (1 - 1 / λ) at their points."""
    system, at = margins.system, np.flatnonzero(chosen)
    rows = margins.coefficients[margins.steps[:, 0]].toarray()
    each, y = np.arange(len(rows)), where(margins)
    for reach in (_far(system), *[_NEAR] * (ITERATIONS - 1)):
        touched = touch(system, [goals[k] for k in at], cases[at].tolist(), y[at])
        for k, (factor, mode) in zip(at, touched, strict=True):
            if mode is not None:
                rows[k] = units[k] * mode.planes[0] / max(factor, 0.1)
            elif factor < 1:  # it broke down, which never counts as standing
                rows[k, -1] -= max(rows[k] @ y[k], 0.0) + units[k] * (1 - factor)
            elif belied(system, factor, rows[k], y[k]):
                rows[k] = unloaded(system, rows[k])
        own = np.full(len(rows), system.terms.count - 1)
        margins = Margins(system, sparse.csr_array(rows), each[:, None], own, elastic=False)
        before, y = y, where(margins)
        moved = (np.abs(y - before)[at] > 5e-3 * system.terms.typical).any(axis=1)
        at = at[moved & (np.array([factor for factor, _ in touched]) < reach)]
        if not len(at):
            break
    return margins


def _far(system: System) -> float:
    structure = system.statics.structure
    return _FAR_IF_SLACK[structure.theory.order] if structure.slackens else _FAR


def belied(system: System, factor: float, row: Floats, y: Floats) -> bool:
    """Whether a path went all the way, because bars went slack, and the linear margin would not."""
    loads, far = system.terms.loads, _far(system)
    beyond = row @ y + (far - 1) * row[loads] @ y[loads]
    return system.statics.structure.slackens and factor >= far and bool(beyond < 0)


def unloaded(system: System, rows: Floats) -> Floats:
    """Linear margins with so small a share of their loads that they are far from their limit."""
    rows = rows.copy()
    rows[..., system.terms.loads] /= _far(system)
    return rows


def element_goals(system: System, facets: Ints) -> list[Goal]:
    """For each facet, the elastic path that ends when its element is at its capacity."""
    return [Goal(_far(system), 0, element=element) for element in system.elements.element[facets]]
