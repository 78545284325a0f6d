"""What the index would be with the buckling that a study leaves out.

The paths of the fuller model are followed from the design points of the modes that govern. That
takes a few dozen analyses, and is an estimate. A large structure gets only its critical factor.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reliability.arrays import Floats, Ints
from reliability.errors import ModelError, listed
from reliability.margins.model import Assembly, Model, assemble
from reliability.margins.system import System
from reliability.margins.tangents import in_case
from reliability.search.ranking import Ranking, rank
from reliability.search.touching import POINTS, heavy_loads, modes_at, refined, verified
from reliability.structure.model import Group, Structure
from reliability.structure.nonlinear.critical import Stiffness

_NOTICEABLE = 0.1
"""A smaller fall of the index is not worth a warning."""

_STIFF = 60.0
"""With a critical factor above this at the design points, order 2 takes about 1% of the load."""

_LARGE, _FLEXIBLE = 500, 30.0
"""Beyond so many members a path takes seconds. A critical factor below the second number is then
reported in place of an index."""

_CURVE = "b"
"""The middle one of the buckling curves stands in for the one that a study does not name."""

GIVE_CURVES = (
    "Give the material `buckling` and `lateral_buckling` curves, and the groups the lengths "
    "between their braces."
)


def omissions(governing: Ranking, beta: float) -> Iterator[str]:
    """Warnings with a figure, for a design with the index β and these governing modes."""
    return if_known(_omissions(governing, beta))


def if_known(warnings: Iterator[str]) -> Iterator[str]:
    """The warnings from a fuller model or, if that is refused, one that says why."""
    try:
        yield from warnings
    except ModelError as error:
        yield f"What order 2, or buckling that is left out, would cost is not known. {error}"


def _omissions(governing: Ranking, beta: float) -> Iterator[str]:
    if not governing.modes or not np.isfinite(beta):
        return
    system = governing.system
    structure = replace(system.statics.structure, groups=system.groups)
    if structure.theory.order == 1:
        if len(structure.members) > _LARGE:
            yield from _flexibility(governing, _system(system, structure, system.assembly))
            return
        fuller = _system(system, replace(structure, theory=replace(structure.theory, order=2)))
        if (index := _index(governing, beta, fuller, _STIFF)) < beta - _NOTICEABLE:
            yield (
                f"This is a first-order analysis, and the index leans on that: on the deformed "
                f"shape it would be about {index:.1f}, not {beta:.2f}. Set `order = 2` under "
                "[analysis]."
            )
        return
    loose, free = unbraced(structure)
    if free:
        fuller = _system(system, loose)
        if (index := _index(governing, beta, fuller, np.inf)) < beta - _NOTICEABLE:
            yield (
                f"These groups are taken as braced against any buckling that the analysis does not "
                f"follow (out of the plane, lateral-torsional, a bar between its pins): "
                f"{listed(free)}. If they were not, the index would be about {index:.1f}, not "
                f"{beta:.2f}. {GIVE_CURVES}"
            )
    unknown = [
        group.name
        for group in loose.groups
        if group.kind == "bar"
        and group.acts_in != "tension"
        and (axial := group.material.axial)
        and not axial.buckles
        and axial.compression == 1
    ]
    if unknown:
        yield (
            f"These bars have no `inertia` and cannot buckle between their pins: "
            f"{listed(unknown)}. If any is compressed, give it a section and a `buckling` curve."
        )


def unbraced(structure: Structure) -> tuple[Structure, list[str]]:
    """The structure with a buckling curve wherever one is left out, and the groups that got one."""
    groups = tuple(_unbraced(group, structure.dimension) for group in structure.groups)
    free = [new.name for new, old in zip(groups, structure.groups, strict=True) if new != old]
    return replace(structure, groups=groups), free


def _unbraced(group: Group, dimension: int) -> Group:
    """The group with a buckling curve wherever it has none, and its section allows one."""
    material, section = group.material, group.section
    axial, bending = material.axial, material.bending
    unfollowed = section.inertia and (group.kind == "bar" or dimension == 2)
    unfollowed = unfollowed and group.acts_in != "tension"
    if axial and not axial.buckles and axial.compression == 1 and unfollowed:
        axial = replace(axial, curve=_CURVE)
    slim = section.torsion_constant and (section.inertia_weak or np.inf) < (section.inertia or 0)
    if bending and bending.curve is None and group.kind == "beam" and slim:
        bending = replace(bending, curve=_CURVE)
    return replace(group, material=replace(material, axial=axial, bending=bending))


def _system(system: System, structure: Structure, like: Assembly | None = None) -> System:
    """Another structure under the same draws, of which a lifetime may have switched some off."""
    model = system.assembly.model
    assembly = assemble(Model(structure, model.variables, model.correlations), True, like)
    present = {variable.name: variable for variable in system.vector.variables}
    variables = tuple(present.get(v.name, v) for v in assembly.vector.variables)
    assembly = replace(assembly, vector=replace(assembly.vector, variables=variables))
    return System(assembly, structure.groups, system.level)


def _samples(governing: Ranking, fuller: System) -> tuple[Ints, Floats]:
    """Cases and samples of the fuller system: at the design points, and with each load alone."""
    known = dict(zip(governing.system.vector.labels, governing.points.point.T, strict=True))
    u = np.column_stack(
        [known.get(label, 0 * governing.points.beta.clip(0, 1)) for label in fuller.vector.labels]
    )
    cases, y = heavy_loads(fuller)
    cases = np.append([mode.case for mode in governing.modes], cases)
    return cases, in_case(fuller, cases.tolist(), np.vstack([fuller.terms.at(u), y]))


def _flexibility(governing: Ranking, fuller: System) -> Iterator[str]:
    """What order 2 takes by the formula of Merchant (1954) and Rankine: 1 / λ = 1 + 1 / λcr."""
    least = _FLEXIBLE
    for y in _samples(governing.subset(np.arange(1)), fuller)[1]:
        least = min(least, Stiffness(fuller.assembly.layout, y).factor(least, 0.01))
    if least < _FLEXIBLE:
        yield (
            "This is a first-order analysis, and the index leans on that: under the loads that "
            f"fail it the elastic critical factor is {least:.2g}, so on the deformed shape it may "
            f"carry about {1 / (1 + least):.0%} less. Set `order = 2` under [analysis]."
        )


def _index(governing: Ranking, beta: float, fuller: System, stiff: float) -> float:
    """β less what the governing modes lose in the fuller system; β itself if that is `stiff`."""
    few = 2 + 4000 // len(fuller.statics.structure.members)
    governing = governing.subset(np.arange(len(governing.modes))[:few])
    cases, y = _samples(governing, fuller)
    if stiff < np.inf and all(Stiffness(fuller.assembly.layout, row).is_stable(stiff) for row in y):
        return beta
    modes = rank(fuller, modes_at(fuller, cases, y)).shortened(2 * few)
    modes = verified(refined(modes, passes=2), min(few, POINTS))
    if fuller.level == 0:
        return float(modes.points.beta.min(initial=np.inf))
    return min(beta - governing.cheap_beta, 0.0) + modes.cheap_beta
