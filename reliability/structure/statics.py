"""Equilibrium of a structure, B q = P ℓ. It depends on the geometry, not on the sections.

q holds the natural forces of the members: the mean axial force and torque, and the bending moments
at the ends, sagging positive. The springs' forces follow. ℓ holds the amplitudes of the load
patterns. Moments are divided and rotations multiplied by one length, `scale`, so that no tolerance
depends on the units.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np
from scipy import sparse

from reliability.arrays import Floats, Ints
from reliability.errors import MechanismError
from reliability.fields import Strength, factors
from reliability.structure.axes import local_axes, support_axes
from reliability.structure.basis import Basis, shear_basis
from reliability.structure.joints import unjoined
from reliability.structure.model import SPACE_DIRECTIONS, Member, Structure
from reliability.structure.patterns import Pattern, Patterns, from_entries
from reliability.structure.runs import Run, Span, buckling_spans, chords
from reliability.structure.spans import UNLOADED, SpanLoads
from reliability.structure.stability import moving_freedoms

AXES = ("strong", "weak")
"""Bending that deflects a member along its local y axis, and along its local z axis."""


@dataclass(frozen=True, eq=False)
class Statics:
    """The equilibrium matrix B and load matrix P, with what their rows and columns mean.

    `forces` maps (member, "axial" | "torsion" | "strong-start" | ... | "weak-end") and (node,
    "spring-x" | ...) to a column of B. `freedoms` are along the axes of a node's support.
    `fixed_end` holds the natural forces that the loads on spans cause while all nodes are held, and
    `imposed` the deformations that cost no force: by temperature, and by settlement while all
    freedoms are held. `means` has the mean of each variable, and `per_member` those with a draw for
    each member. Whatever solves B q = P ℓ does so in the forces of `basis`.
    """

    structure: Structure
    scale: float
    axes: Floats
    """Each member's local x, y and z axes as rows."""
    freedoms: Mapping[tuple[str, str], int]
    forces: Mapping[tuple[str, str], int]
    force_groups: Ints
    equilibrium: sparse.csr_array
    basis: Basis
    patterns: tuple[Pattern, ...]
    loads: Floats
    span_loads: Mapping[str, SpanLoads]
    fixed_end: Floats
    imposed: sparse.csr_array
    means: Mapping[str, float]
    per_member: frozenset[str]
    applied: Floats
    """P with six rows for each node in global axes, those that are held too."""
    motion: sparse.csr_array
    """The displacements in the same rows, from the freedoms."""
    settled: sparse.csr_array
    """Those of the held directions, from ℓ."""
    stretched: Mapping[tuple[str, int], float]
    """By member and pattern, the part of `imposed` that temperature causes."""
    pushed: frozenset[str]
    turned: frozenset[str]
    """The nodes with a load on them, and those with a moment."""

    def mean(self, quantity: Strength) -> float:
        """A number itself, or the product of its variables' means."""
        if isinstance(quantity, str | tuple):
            return math.prod(self.means[name] for name in factors(quantity))
        return quantity

    @cached_property
    def spans(self) -> Mapping[tuple[str, str], Span]:
        """The span over which a member buckles, by (member, "strong" | "weak" | "lateral")."""
        return buckling_spans(self.structure)

    @cached_property
    def chords(self) -> list[dict[str, Run]]:
        """For each axis, the run from whose chord a member's deflection is measured."""
        return chords(self.structure)

    @cached_property
    def bare(self) -> set[str]:
        """The nodes at which two members meet, with no support and no load."""
        structure = self.structure
        meeting = Counter(node for m in structure.members for node in (m.start, m.end))
        twice = {node for node, count in meeting.items() if count == 2}
        return twice - {*structure.restraints, *self.pushed}

    def span(self, member: Member) -> SpanLoads:
        """The loads on a member's span, if any."""
        return self.span_loads.get(member.name, UNLOADED)

    def translations(self, moved: Floats) -> Floats:
        """A row for each node in global axes, from a value (or a row) for each freedom."""
        return (self.motion @ moved).reshape(-1, 6, *moved.shape[1:])[:, : self.structure.dimension]

    def acting(self, case: int) -> Floats:
        """1 for each pattern that acts in the load case with this number, else 0."""
        name = self.structure.cases[case]
        return np.array([float(p.case in (None, name)) for p in self.patterns])


def build_statics(
    structure: Structure,
    per: Mapping[str, str] | None = None,
    means: Mapping[str, float] | None = None,
) -> Statics:
    """Assemble B and P. `per` tells which variables are drawn per "group" or per "member".

    Raises MechanismError if the intact structure can move.
    """
    lengths = [structure.length(member) for member in structure.members]
    scale = float(np.mean(lengths))
    node_at = {name: 6 * i for i, name in enumerate(structure.nodes)}
    group_at = {group.name: i for i, group in enumerate(structure.groups)}
    axes = {member.name: local_axes(structure, member) for member in structure.members}

    forces: dict[tuple[str, str], int] = {}
    force_groups, rows, values = [], [], []
    for member, length in zip(structure.members, lengths, strict=True):
        group = group_at[member.group]
        ends = np.concatenate([node_at[n] + np.arange(6) for n in (member.start, member.end)])
        beam = structure.groups[group].kind == "beam"
        for name, column in _columns(structure, member, beam, axes[member.name], scale / length):
            forces[member.name, name] = len(forces)
            force_groups.append(group)
            rows.append(ends)
            values.append(column)
    full = sparse.csr_array(
        (np.concatenate(values), (np.concatenate(rows), np.repeat(np.arange(len(forces)), 12))),
        shape=(6 * len(node_at), len(forces)),
    )

    def rows_of(ways: Mapping[str, Iterable[str]]) -> Ints:
        own = (node_at[n] + SPACE_DIRECTIONS.index(way) for n in ways for way in ways[n])
        return np.fromiter(own, dtype=int)

    turn, own = _support_turns(structure), sparse.eye_array(6 * len(node_at), format="csr")
    springs, held = own[rows_of(structure.springs)], own[np.unique(rows_of(structure.supports))]
    for node, way in ((node, way) for node, ways in structure.springs.items() for way in ways):
        forces[node, f"spring-{way}"] = len(forces)
        force_groups.append(0)
    full = sparse.hstack([turn.T @ full, springs.T], format="csr")
    full.data[np.abs(full.data) < 1e-14] = 0.0
    full.eliminate_zeros()
    full.sort_indices()

    gathered = Patterns(structure, per or {}, means or {}, scale)
    patterns, applied, span_loads = gathered.patterns, gathered.applied, gathered.spans
    loads, settled = turn.T @ applied, held.T @ (held @ gathered.settled)
    stretched = {(forces[m, "axial"], k): v for (m, k), v in gathered.stretched.items()}
    imposed = from_entries(stretched, (len(forces), len(patterns)))
    feet = sparse.eye_array(len(forces), springs.shape[0], k=springs.shape[0] - len(forces))
    imposed += feet @ springs @ gathered.settled - full.T @ settled
    free = [
        (node, direction)
        for node in structure.nodes
        for direction in structure.directions
        if direction not in structure.supports.get(node, ())
    ]
    at = np.array([node_at[n] + SPACE_DIRECTIONS.index(d) for n, d in free], dtype=int)
    shares = {m.name: length / scale for m, length in zip(structure.members, lengths, strict=True)}
    basis = shear_basis(full[at], forces, shares)
    try:
        kept = moving_freedoms(basis.equilibrium, loads[at], free)
    except MechanismError as error:
        causes = [f" Node {p.key[1]!r} {p.text}." for p in islice(unjoined(structure), 3)]
        raise MechanismError("".join([str(error), *causes])) from None
    return Statics(
        structure=structure,
        scale=scale,
        axes=np.array(list(axes.values())),
        freedoms={free[i]: k for k, i in enumerate(kept)},
        forces=forces,
        force_groups=np.array(force_groups),
        equilibrium=full[at[kept]],
        basis=basis._replace(equilibrium=basis.equilibrium[kept]),
        patterns=patterns,
        loads=loads[at[kept]],
        span_loads=span_loads,
        fixed_end=_fixed_end(forces, span_loads, len(patterns)) / scale,
        imposed=sparse.csr_array(imposed),
        means=means or {},
        per_member=frozenset(name for name, owner in (per or {}).items() if owner == "member"),
        applied=applied,
        motion=turn[:, at[kept]],
        settled=sparse.csr_array(turn @ settled),
        stretched=gathered.stretched,
        pushed=frozenset(gathered.pushed),
        turned=frozenset(gathered.turned),
    )


def _columns(
    structure: Structure, member: Member, beam: bool, axes: Floats, chord: float
) -> Iterator[tuple[str, Floats]]:
    """Each natural force, with the deformation it works on in terms of the 12 end freedoms."""
    x, y, z = axes
    none = np.zeros(3)
    yield "axial", np.concatenate([-x, none, x, none])
    if not beam:
        return
    if structure.dimension == 3 and "torsion" not in member.releases:
        yield "torsion", np.concatenate([none, -x, none, x])
    for axis, across, about in [("strong", y, z), ("weak", z, -y)][: structure.dimension - 1]:
        if not member.hinged("start", axis):
            yield f"{axis}-start", np.concatenate([-chord * across, -about, chord * across, none])
        if not member.hinged("end", axis):
            yield f"{axis}-end", np.concatenate([chord * across, none, -chord * across, about])


def _support_turns(structure: Structure) -> sparse.csr_array:
    """From the axes of each node's support to the global ones."""
    count, number = 6 * len(structure.nodes), {name: k for k, name in enumerate(structure.nodes)}
    turn = sparse.eye_array(count, format="lil")
    for node in structure.angles:
        at = slice(6 * number[node], 6 * number[node] + 6)
        turn[at, at] = np.kron(np.eye(2), support_axes(structure, node).T)
    return sparse.csr_array(turn)


def _fixed_end(
    forces: Mapping[tuple[str, str], int],
    span_loads: Mapping[str, SpanLoads],
    patterns: int,
) -> Floats:
    """The end moments that leave the held ends unturned: they cancel the diagram's linear part.

    Beside a hinge, the one moment is that of a clamped span plus half of the one that is released.
    """
    moments = np.zeros((len(forces), patterns))
    for name, span in span_loads.items():
        for way, axis in enumerate(AXES, start=1):
            mean, slope = span.series[:2, way]
            clamped = {"start": slope - mean, "end": -slope - mean}
            freed = sum(m for end, m in clamped.items() if (name, f"{axis}-{end}") not in forces)
            for end, moment in clamped.items():
                if (row := forces.get((name, f"{axis}-{end}"))) is not None:
                    moments[row, span.patterns] = moment + freed / 2
    return moments
