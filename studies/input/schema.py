"""Every key of a study file, with its type and its line of help.

A key that is left out is None here; the records that the study builds hold the defaults.
"""

import unicodedata
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PlainValidator, WithJsonSchema

from reliability.simulation.options import METHODS
from studies.input import limits
from studies.input.fields import (
    Count,
    Evaluations,
    Events,
    Flag,
    Fraction,
    Index,
    Level,
    Name,
    Names,
    NonNegative,
    Number,
    Positive,
    Quantity,
    Rho,
    Seed,
    Share,
    Spec,
    Starts,
    Vector,
    Width,
    Years,
    as_list,
    described,
    keyword,
    matching,
)

DISTRIBUTIONS = ("normal", "lognormal", "gumbel", "weibull", "gamma", "exponential", "uniform")
LAWS = ("exponential", "erf")
DIRECTIONS = ("x", "y", "z", "rx", "ry", "rz")


def _distribution(value: object) -> object:
    return value if hasattr(value, "ppf") else matching(*DISTRIBUTIONS)(value)


def _law(value: object) -> object:
    return value if callable(value) else matching(*LAWS)(value)


def _support(value: object) -> str | list[str]:
    if isinstance(value, list):
        if not value:
            raise ValueError("holds nothing; name a direction or remove the support")
        return list(dict.fromkeys(map(matching(*DIRECTIONS), value)))
    if str(value).strip().casefold() == "roller":
        raise ValueError('a roller may roll either way; name what it holds, as in ["y"]')
    word = matching("pinned", "fixed", *DIRECTIONS)(value)
    return [word] if word in DIRECTIONS else word


def _format(value: object) -> int:
    if isinstance(value, bool) or value != 1:
        raise ValueError("must be 1, the only format that this version of betaopt reads")
    return 1


def _text(value: object) -> object:
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value.encode(errors="replace").decode()).strip()
    return str(value) if type(value) is int or isinstance(value, float) else value


Text = Annotated[str, Field(strict=True), BeforeValidator(_text)]
Direction = Annotated[Literal["x", "y", "z", "rx", "ry", "rz"], keyword(*DIRECTIONS)]
End = Annotated[Literal["start", "end"], keyword("start", "end")]
Distribution = Annotated[
    Any, PlainValidator(_distribution), WithJsonSchema({"enum": list(DISTRIBUTIONS)})
]
LawKind = Annotated[Any, PlainValidator(_law), WithJsonSchema({"enum": list(LAWS)})]
Support = Annotated[Any, PlainValidator(_support)]
Pair = Annotated[list[Name], Field(min_length=2, max_length=2)]


class UnitsSpec(Spec):
    """Labels for the output. Tables with units in brackets are converted to these."""

    force: Name | None = None
    length: Name | None = None
    mass: Name | None = None


class PulsesSpec(Spec):
    """A load that comes and goes."""

    rate: Positive = described("Pulses a year.", ...)
    duration: Positive = described("The mean length of a pulse, in years.", ...)


class VariableSpec(Spec):
    """A random variable."""

    distribution: Distribution
    mean: Number | None = None
    std: NonNegative | None = described("The standard deviation.")
    cov: NonNegative | None = described("The standard deviation over the size of the mean.")
    lower: Number | None = described("The lower end of a uniform variable.")
    upper: Number | None = described("The upper end of a uniform variable.")
    per: Annotated[
        Literal["structure", "group", "member"], keyword("structure", "group", "member")
    ] = described("What has one draw of its own.", "structure")
    correlation: Rho = described("Between the draws of this variable.", 0.0)
    pulses: PulsesSpec | None = None


class CorrelationSpec(Spec):
    """A correlation between the physical values of two variables."""

    between: Pair
    rho: Rho


class BucklingSpec(Spec):
    """Buckling of a compressed member."""

    imperfection: Quantity = described("Bow over radius of gyration: a variable or a number.", ...)


class AxialSpec(Spec):
    """Failure by axial force, at area times strength."""

    strength: Quantity = described("A variable or a number.", ...)
    compression: Positive | None = described("Capacity in compression over that in tension.")
    residual: Share | None = described("The share of its capacity that a failed member keeps.")
    compression_residual: Share | None = described("The same, after failure in compression.")
    buckling: BucklingSpec | None = None


class BendingSpec(Spec):
    """Failure by a hinge, at plastic modulus times strength."""

    strength: Quantity = described("A variable or a number.", ...)
    residual: Share | None = described("The share of its capacity that a hinge keeps.")


class MaterialSpec(Spec):
    """Stiffness, density and the ways to fail."""

    E: Positive = described("Young's modulus.", ...)
    G: Positive | None = described("The shear modulus; E / 2.6 if left out.")
    density: Positive = described("Weight is density times area times length.", ...)
    axial: AxialSpec | None = None
    bending: BendingSpec | None = None
    interaction: Annotated[
        Literal["none", "linear", "bilinear"], keyword("none", "linear", "bilinear")
    ] = described("How axial force uses up bending capacity.", "none")


class PropertiesSpec(Spec):
    """The properties of a cross-section."""

    area: Positive | None = None
    inertia: Positive | None = described("Second moment of area, about local z.")
    plastic_modulus: Positive | None = described("About local z.")
    inertia_weak: Positive | None = described("About local y; `inertia` if left out.")
    plastic_modulus_weak: Positive | None = described("About local y.")
    torsion_constant: Positive | None = described("A beam in space needs it.")
    torsion_modulus: Positive | None = described("Plastic torque over shear strength.")


class SectionSpec(PropertiesSpec):
    """A section of a catalogue. A name alone picks bundled sections, and may hold `*`."""

    name: Name


class GroupSpec(PropertiesSpec):
    """Members that share a section: one design variable."""

    material: Name
    kind: Annotated[Literal["bar", "beam"], keyword("bar", "beam")] = "bar"
    section: Name | None = described("A section of the catalogue, or a bundled one, by name.")
    catalogue: Name | None = described("A design takes one of this catalogue's sections.")
    min_area: Positive | None = None
    max_area: Positive | None = None
    fixed: Flag = described("A design keeps this section.", False)
    cost: Positive = described("The price of a unit of weight.", 1.0)


class MemberSpec(Spec):
    """A straight member."""

    nodes: Pair
    group: Name
    releases: Annotated[list[End], BeforeValidator(as_list)] = described("Hinged ends.", [])
    roll: Number = described("In space: degrees about the member's own axis.", 0.0)


class LoadSpec(Spec):
    """A load on a node, on a member, or by self-weight."""

    node: Name | None = None
    force: Vector | None = None
    moment: Annotated[list[Number], BeforeValidator(as_list)] | None = None
    member: Name | None = None
    uniform: Vector | None = described("Force per length, in global axes.")
    self_weight: Vector | None = described("Force per unit of weight.")
    variable: Name | None = described("The pattern is multiplied by this variable.")
    case: Name | None = described("Cases are alternatives; a load with no case acts in all.")


class ReliabilitySpec(Spec):
    """What counts as failure, and how to search for it."""

    level: Level = described("How many elements must fail, or a mechanism.", "mechanism")
    search: Annotated[
        Literal["unzipping", "branch-and-bound"], keyword("unzipping", "branch-and-bound")
    ] = "unzipping"
    seed: Seed = 0
    windows: Annotated[list[Width], Field(min_length=1), BeforeValidator(as_list)] | None = (
        described("Unzipping windows, one for each level.")
    )
    epsilons: Annotated[list[Width], Field(min_length=3, max_length=3)] | None = described(
        "The three windows of the tree of combined mechanisms."
    )
    multipliers: Annotated[list[Positive], Field(min_length=1, max_length=20)] | None = described(
        "The factors with which that tree combines mechanisms."
    )
    delta: Width | None = described("The bounding constant of branch and bound.")
    max_paths: Count | None = described("The budget of a search.")
    cov: Fraction | None = described("The coefficient of variation at which the check stops.")
    max_samples: Count | None = described("The budget of the check.")
    cut_sets: list[Names] | None = described("Sets of limit states that fail together.")


class DesignSpec(Spec):
    """What a design has to meet. Every criterion that is present must hold."""

    target_beta: Index | None = described("The system's index.")
    element_beta: Index | None = described("Every element's index, in the intact structure.")
    safety_factor: Positive | None = described("Capacity over load effect, at the means.")
    starts: Starts | None = described("How many starting designs.")
    compare: Flag | None = described("Also size each element to the target, for comparison.")
    max_rounds: Count | None = None


class DeflectionSpec(Spec):
    """No listed node moves further than `limit` in a listed direction."""

    nodes: Names
    directions: Annotated[list[Direction], Field(min_length=1), BeforeValidator(as_list)]
    limit: Positive
    beta: Index | None = described("The limit holds at this index; at the means if left out.")


class SimulationSpec(Spec):
    """How `betaopt simulate` samples."""

    method: Annotated[str, keyword(*METHODS)] | None = None
    cov: Fraction | None = described("The coefficient of variation at which it stops.")
    max_evaluations: Evaluations | None = None
    variable: Name | None = described("The one that the conditional methods integrate out.")


class LifetimeSpec(Spec):
    """The life over which the pulse loads act."""

    years: Years


class LawSpec(Spec):
    """How much of its resistance a structure keeps after a load."""

    kind: LawKind
    c: NonNegative | None = None
    xi: Positive | None = None


class DeteriorationSpec(Spec):
    """A resistance that each load wears down."""

    resistance: Name = described('A variable, or "structure".', ...)
    load: Name
    events: Events = described("Future loads.", ...)
    law: Annotated[LawSpec, BeforeValidator(lambda v: {"kind": v} if callable(v) else v)]
    survived: Annotated[list[NonNegative], BeforeValidator(as_list)] = described("Past loads.", [])


class CostsSpec(Spec):
    """With these a sweep marks the target of least expected total cost."""

    per_weight: Positive = described("The cost of a unit of weight.", ...)
    failure: NonNegative = described("The cost of a failure.", ...)


Variable = Annotated[
    VariableSpec, BeforeValidator(lambda v: {"distribution": v} if hasattr(v, "ppf") else v)
]
Catalogue = Annotated[
    list[Annotated[SectionSpec, BeforeValidator(lambda v: {"name": v} if type(v) is str else v)]],
    Field(min_length=1, max_length=limits.SECTIONS),
]


class StudySpec(Spec):
    """A betaopt study."""

    format: Annotated[Literal[1], BeforeValidator(_format)] = 1
    title: Text = ""
    units: UnitsSpec | None = None
    variables: dict[str, Variable] = Field({})
    correlations: list[CorrelationSpec] = Field([])
    materials: dict[str, MaterialSpec] = Field({})
    groups: dict[str, GroupSpec] = Field({})
    nodes: dict[str, Vector] = described("Two coordinates for each node, or three.", {})
    supports: dict[str, Support] = described('"pinned", "fixed", or what is held.', {})
    members: dict[str, MemberSpec] = Field({})
    loads: list[LoadSpec] = Field([])
    limit_states: dict[str, Text] = described("Formulas that fail at or below zero.", {})
    reliability: ReliabilitySpec | None = None
    design: DesignSpec | None = None
    deflection_limits: list[DeflectionSpec] = Field([])
    simulation: SimulationSpec | None = None
    lifetime: LifetimeSpec | None = None
    deterioration: DeteriorationSpec | None = None
    catalogues: dict[str, Catalogue] = Field({})
    sweep: dict[str, Any] = described("A list of values for each dotted key.", {})
    costs: CostsSpec | None = None


def json_schema() -> dict[str, Any]:
    """The JSON Schema of a study file, for editors."""
    from studies.input.editor import with_shorthands

    return with_shorthands(StudySpec.model_json_schema())
