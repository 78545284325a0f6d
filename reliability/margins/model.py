"""A structure together with its random variables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import linalg

from reliability.arrays import Floats
from reliability.errors import ModelError, Problem, refuse
from reliability.fields import check_fields, factors
from reliability.margins.turns import with_turns
from reliability.names import Defined, repeated
from reliability.probability.folded import Folded
from reliability.probability.turns import Turns
from reliability.probability.variables import (
    Correlation,
    RandomVector,
    Variable,
    correlation_problems,
    random_vector,
)
from reliability.structure.contrasts import require_even_members
from reliability.structure.damage import FailureTree
from reliability.structure.elastic import Elastic
from reliability.structure.elements import Elements, build_elements
from reliability.structure.loads import NodalLoad, Settlement
from reliability.structure.model import Group, Material, Structure
from reliability.structure.nonlinear.layout import Layout, lay_out
from reliability.structure.nonlinear.terms import path_terms
from reliability.structure.plastic.patterns import Ordering, ordering
from reliability.structure.repeats import Repeats
from reliability.structure.rules import (
    defined_in,
    material_problems,
    positive_quantities,
    structure_problems,
)
from reliability.structure.slackness import require_taut
from reliability.structure.statics import Statics, build_statics

_MOST_FORCES = 20_000
MOST_COEFFICIENTS = 150_000_000

_BOTH_ZERO = 3.0
"""If two factors are both zero only this far out in normal space, their mirror image is remote."""


@dataclass(frozen=True)
class Model:
    """What is analysed: a structure, and the variables that its materials and loads name.

    Making one checks all its parts, and raises ModelError with a line for each fault.
    """

    structure: Structure
    variables: tuple[Variable, ...] = ()
    correlations: tuple[Correlation, ...] = ()

    def __post_init__(self) -> None:
        check_fields(self)
        refuse(self._problems())

    def _problems(self) -> Iterator[Problem]:
        variables = {variable.name: variable for variable in self.variables}
        defined = defined_in(self.structure, variables)
        materials = dict.fromkeys(group.material for group in self.structure.groups)
        yield from repeated("variables", (variable.name for variable in self.variables))
        for variable in self.variables:
            _ = variable.marginal
            yield from variable.problems()
        yield from correlation_problems(variables, self.correlations, defined)
        yield from model_problems(self.structure, materials, variables, defined)

    @property
    def characteristics(self) -> dict[str, float]:
        """The characteristic value of each variable that has one, as a constant does."""
        constants = {v.name: v.marginal.mean for v in self.variables if not v.marginal.std}
        stated = {v.name: v.characteristic for v in self.variables if v.characteristic is not None}
        return constants | stated

    def validate(self) -> None:
        """Raise ModelError if the model cannot be analysed, MechanismError if it cannot stand."""
        assembled(self)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_assembly"}

    @cached_property
    def _assembly(self) -> Assembly:
        return assemble(self)

    def with_structure(self, structure: Structure) -> Model:
        """The same variables on another structure."""
        return replace(self, structure=structure)

    @property
    def turns(self) -> Turns:
        """Those of the loads that have companions."""
        used = {name for load in self.structure.loads for name in factors(load.variable)}
        return Turns.of(self.variables, used)

    def in_turns(self) -> Model:
        """The model whose load cases and variables spell out the turns of its companions."""
        if not (turns := self.turns).leaders:
            return self
        structure = with_turns(self.structure, turns)
        return Model(structure, turns.variables, turns.correlations(self.correlations))


def _changing_sign(names: Sequence[str], variables: Mapping[str, Variable]) -> list[str]:
    """Two factors of a product that are both zero so often that it has a second design point."""
    laws = [(name, variables[name].marginal) for name in names if name in variables]
    if len(laws) < 2:
        return []
    zeros = sorted((abs(float(law.to_normal(0.0))), name) for name, law in laws if law.std)[:2]
    near = len(zeros) == 2 and np.hypot(zeros[0][0], zeros[1][0]) < _BOTH_ZERO
    return [name for _, name in zeros] if near else []


def model_problems(
    structure: Structure,
    materials: Iterable[Material],
    variables: Mapping[str, Variable],
    defined: Defined,
) -> Iterator[Problem]:
    """The faults of a structure and its materials, and of the use that they make of variables."""
    for material in materials:
        yield from material_problems(material, defined)
        for key, quantity in positive_quantities(material).items():
            for name in factors(quantity):
                if name in variables and variables[name].marginal.mean <= 0:
                    kind = "modulus" if key[-1] == "E" else "strength"
                    yield Problem(key, f"{name!r} is a {kind}, so its mean must be greater than 0")
    for name in sorted(_describing(structure) & variables.keys()):
        if variables[name].companion is not None:
            text = "only a load can have a companion, and this describes the structure; remove it"
            yield Problem(("variables", name, "companion"), text)
    yield from structure_problems(structure, defined)
    if (sway := variables.get(str(structure.theory.sway))) and sway.per != "structure":
        text = f'{sway.name!r} is drawn per {sway.per}; the lean needs per = "structure"'
        yield Problem(("theory", "sway"), text)
    for key, load in defined.entries("loads", structure.loads):
        if both := _changing_sign(factors(load.variable), variables):
            yield Problem(
                (*key, "variable"),
                f"{both[0]!r} and {both[1]!r} may well both change sign, and the search would miss "
                "the failures in which they do; give one a distribution that stays positive",
            )
        for name in factors(load.variable) if isinstance(load, NodalLoad | Settlement) else ():
            if name in variables and variables[name].per != "structure":
                yield Problem(
                    (*key, "variable"),
                    f"{name!r} is drawn per {variables[name].per}, but a node belongs to none; "
                    'use a variable with per = "structure"',
                )


def _describing(structure: Structure) -> set[str]:
    """The variables that the materials and the imperfections name."""
    quantities: list[object] = [*structure.theory.imperfections]
    for material in {group.material for group in structure.groups}:
        quantities += positive_quantities(material).values()
        quantities += [material.axial.imperfection] if material.axial else []
    return {name for quantity in quantities for name in factors(quantity)}


@dataclass(frozen=True, eq=False)
class Assembly:
    """All about a model that stays the same when its sections change. `model` is in its turns."""

    model: Model
    statics: Statics
    elements: Elements
    vector: RandomVector
    draw_of: dict[tuple[str, str | None], int]
    """The draw of (variable, member); the member is None for a nodal load."""

    @cached_property
    def properties(self) -> set[str]:
        """The variables that describe the structure itself: its materials and imperfections."""
        uses = _properties(self.statics, self.elements)
        return {name for quantity, _ in uses for name in factors(quantity)}

    @cached_property
    def self_stresses(self) -> Floats:
        """A basis of the natural forces that balance no load."""
        forces, _, equilibrium = self.statics.basis
        return forces @ linalg.qr(equilibrium.toarray().T)[0][:, equilibrium.shape[0] :]

    @cached_property
    def ordering(self) -> Ordering:
        """The structure as limit analysis needs it."""
        return ordering(self.statics)

    @cached_property
    def layout(self) -> Layout:
        """The structure as its load paths need it."""
        return lay_out(self.statics, self.elements)

    @cached_property
    def repeats(self) -> Repeats:
        """The facets that are one and the same failure."""
        return Repeats(self.statics, self.elements)

    @cached_property
    def twin(self) -> FailureTree:
        """The unit-stiffness failure tree. Without interaction it serves every design."""
        return self.twin_for(self.statics.structure.groups)

    def twin_for(self, groups: Sequence[Group]) -> FailureTree:
        """The unit-stiffness failure tree with the facets of these sections."""
        elastic = Elastic(self.statics, self.elements, groups, unit=True)
        return FailureTree(elastic, self.elements, self.repeats)


def assembled(model: Model) -> Assembly:
    """A model's assembly, which it keeps, as a large one takes seconds."""
    return model._assembly


def assemble(model: Model, paths: bool = False, like: Assembly | None = None) -> Assembly:
    """Build equilibrium, the failure elements, and one draw for each owner of a used variable.

    If its judge follows `paths`, or the caller does, the terms include what those need. An assembly
    of the same structure, `like` this one, lends its statics and elements.
    """
    model = model.in_turns()
    per = {variable.name: variable.per for variable in model.variables}
    bows = {g.material.axial.imperfection for g in model.structure.groups if g.material.axial}
    bows.update(model.structure.theory.imperfections)
    variables = [_unsigned(v, model) if v.name in bows else v for v in model.variables]
    means = {variable.name: variable.marginal.mean for variable in variables}
    statics = like.statics if like else build_statics(model.structure, per, means)
    elements = like.elements if like else build_elements(statics)
    if paths or model.structure.follows_paths:
        terms = dict.fromkeys([*elements.capacities, *path_terms(statics, per)])
        elements = replace(elements, capacities=tuple(terms))
    _require_room(statics, elements)
    require_taut(statics)
    if paths or model.structure.follows_paths:
        followed = model.structure.follows_paths or not elements.ductile
        require_even_members(Elastic(statics, elements, model.structure.groups), followed)
    uses: list[tuple[object, str | None]] = [(p.variable, p.member) for p in statics.patterns]
    uses += _properties(statics, elements)
    group_of = {member.name: member.group for member in model.structure.members}

    owner_of: dict[tuple[str, str | None], str | None] = {}
    owners: dict[str, dict[str, frozenset[str]]] = {}
    for name, member in ((name, member) for use, member in uses for name in factors(use)):
        if member is None or per[name] == "structure":
            owner_of[name, member] = None
            continue
        owner = owner_of[name, member] = member if per[name] == "member" else group_of[member]
        if owner not in owners.setdefault(name, {}):
            alike = (m for m, group in group_of.items() if group == owner)
            owners[name][owner] = frozenset([member] if per[name] == "member" else alike)

    unused = per.keys() - {name for name, _ in owner_of}
    vector = random_vector(
        [v for v in variables if v.name not in unused],
        [c for c in model.correlations if not {c.first, c.second} & unused],
        owners,
    )
    draw_of = {use: vector.index(use[0], owner) for use, owner in owner_of.items()}
    return Assembly(model, statics, elements, vector, draw_of)


def _properties(statics: Statics, elements: Elements) -> Iterator[tuple[object, str | None]]:
    """Each quantity that describes the structure, with the member that it describes."""
    structure = statics.structure
    for capacity in elements.capacities:
        yield from ((quantity, capacity.member.name) for quantity in capacity.quantities())
    moduli = {group.name: group.material.E for group in structure.groups}
    beams = {group.name for group in structure.groups if group.kind == "beam"}
    yield from ((moduli[member.group], member.name) for member in structure.members)
    if structure.theory.order == 2:
        yield structure.theory.sway, None
        yield from ((structure.theory.bow, m.name) for m in structure.members if m.group in beams)


def _require_room(statics: Statics, elements: Elements) -> None:
    """Refuse a model whose dense matrices would take more than about 8 GB."""
    facets, columns, what = len(elements.line), len(statics.patterns), "load pattern(s)"
    if statics.structure.follows_paths:  # one facet stands for each sense, in a full row of terms
        facets, columns = 2 * len(elements.ids), columns + len(elements.capacities)
        what = "capacities and loads"
    margins = facets * len(statics.structure.cases)
    if len(statics.forces) > _MOST_FORCES or margins * columns > MOST_COEFFICIENTS:
        raise ModelError(
            f"The model is too large: it has {len(statics.forces):,} member forces (the limit is "
            f"{_MOST_FORCES:,}), and {margins:,} margins in {columns:,} {what} (the limit on their "
            f"product is {MOST_COEFFICIENTS:,}). Use fewer members or load cases, or move span "
            "loads to the nodes."
        )


def _unsigned(bow: Variable, model: Model) -> Variable:
    """An imperfection counts without its sign, so one that may well be negative is folded."""
    low, high = bow.marginal.from_normal(np.array([-6.0, 2.0]))
    if -low <= high or not bow.marginal.std:
        return bow
    uses = [name for load in model.structure.loads for name in factors(load.variable)]
    uses += [name for pair in model.correlations for name in (pair.first, pair.second)]
    if bow.correlation or bow.name in uses:
        raise ModelError(
            f"The imperfection {bow.name!r} can change sign, and is also correlated or a load. "
            "Give the distribution of its size instead, such as a lognormal one."
        )
    return replace(bow, distribution=Folded.of(bow.marginal))
