"""Gather the loads into patterns: what reaches the nodes, what spans carry, what is imposed."""

from __future__ import annotations

import pickle
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from reliability.arrays import Floats
from reliability.fields import Product, factors
from reliability.structure.axes import in_space, local_axes, turn_in_space
from reliability.structure.loads import Load, NodalLoad, SelfWeight, Settlement, Temperature
from reliability.structure.model import ENDS, Member, Structure
from reliability.structure.pieces import SAME_PLACE, Piece, Point, Spread, piece_of
from reliability.structure.spans import SpanLoads


@dataclass(frozen=True)
class Pattern:
    """Loads that rise and fall together.

    The amplitude is `variable` (its draw for `member`, if one is named), or 1. For self-weight it
    is multiplied by the area of `group`, so that the pattern itself never changes with the design.
    """

    variable: Product | None
    case: str | None
    member: str | None = None
    group: str | None = None


class Patterns:
    """Each matrix has a column for each of the `patterns`, and six rows for each node.

    Moments are divided, and rotations multiplied, by `scale`. `per` tells which variables are drawn
    per "group" or per "member". The nodes that loads act on directly are `pushed`, and those of
    them with a moment are `turned`.
    """

    def __init__(
        self, structure: Structure, per: Mapping[str, str], means: Mapping[str, float], scale: float
    ) -> None:
        self._structure, self._per, self._scale = structure, per, scale
        self._node_at = {name: 6 * i for i, name in enumerate(structure.nodes)}
        self._groups = {group.name: group for group in structure.groups}
        self._members = {member.name: member for member in structure.members}
        self._first_of = {member.group: member.name for member in reversed(structure.members)}
        self._modulus = _common_modulus(structure, per)
        self._strain = 1 / means[self._modulus[0]] if self._modulus else 1.0
        self._numbers: dict[Pattern, int] = {}
        self._applied: list[Floats] = []
        self._pieces: dict[str, list[tuple[int, Piece]]] = defaultdict(list)
        self._settled: dict[tuple[int, int], float] = defaultdict(float)
        self.stretched: dict[tuple[str, int], float] = defaultdict(float)
        """By member and pattern, how much longer it would be if it were free."""
        self.pushed: set[str] = set()
        self.turned: set[str] = set()
        for load in structure.loads:
            self._add(load)

    @property
    def patterns(self) -> tuple[Pattern, ...]:
        """In the order in which the loads first name them."""
        return tuple(self._numbers)

    @property
    def applied(self) -> Floats:
        """In global axes. A span load reaches the nodes as on a simple beam."""
        return np.reshape(self._applied, (len(self._numbers), 6 * len(self._node_at))).T

    @property
    def settled(self) -> sparse.csr_array:
        """How far the supports move, in their own axes."""
        return from_entries(self._settled, (6 * len(self._node_at), len(self._numbers)))

    @property
    def spans(self) -> dict[str, SpanLoads]:
        """Of the beams that carry any load. Those that are alike, as in a building, share one."""
        structure, spans, alike = self._structure, {}, dict[bytes, SpanLoads]()
        for name, pieces in self._pieces.items():
            member = self._members[name]
            given = pieces, local_axes(structure, member), structure.length(member)
            if (key := pickle.dumps(given)) not in alike:
                alike[key] = SpanLoads.of(*given)
            spans[name] = alike[key]
        return spans

    def _add(self, load: Load) -> None:
        structure = self._structure
        if isinstance(load, NodalLoad):
            self._push(
                self._number(load), load.node, in_space(load.force), turn_in_space(load.moment)
            )
        elif isinstance(load, Settlement):
            number = self._number(load)
            moves = np.append(in_space(load.settlement), turn_in_space(load.rotation) * self._scale)
            for way in np.flatnonzero(moves).tolist():
                self._settled[self._node_at[load.node] + way, number] += moves[way] * self._strain
        elif isinstance(load, SelfWeight):
            for member in structure.members:
                mass = self._groups[member.group].material.density * structure.length(member)
                weight = mass * in_space(load.gravity)
                self._carry(self._number(load, member), member, Spread(0.0, 1.0, weight, weight))
        elif isinstance(load, Temperature):
            member = self._members[load.member]
            strain = load.temperature * (self._groups[member.group].material.expansion or 0.0)
            stretch = strain * structure.length(member) * self._strain
            self.stretched[member.name, self._number(load, member)] += stretch
        else:
            member = self._members[load.member]
            self._carry(self._number(load, member), member, piece_of(load, structure, member))

    def _number(self, load: Load, member: Member | None = None) -> int:
        draws, owner, group = {self._per.get(name) for name in factors(load.variable)}, None, None
        if member is not None:
            group = member.group if isinstance(load, SelfWeight) else None
            owner = self._first_of[member.group] if "group" in draws else None
            owner = member.name if "member" in draws else owner
        variable = load.variable
        if self._modulus and isinstance(load, Settlement | Temperature):
            variable = (*factors(variable), *self._modulus)
        pattern = Pattern(variable, load.case, owner, group)
        if pattern not in self._numbers:
            self._numbers[pattern] = len(self._applied)
            self._applied.append(np.zeros(6 * len(self._node_at)))
        return self._numbers[pattern]

    def _push(self, number: int, node: str, force: Floats, moment: Floats) -> None:
        at = self._node_at[node]
        self._applied[number][at : at + 6] += np.append(force, moment / self._scale)
        self.pushed.add(node)
        self.turned.update([node] if moment.any() else [])

    def _carry(self, number: int, member: Member, piece: Piece) -> None:
        ends, torques = (
            [self._node_at[node] for node in (member.start, member.end)],
            np.zeros((2, 3)),
        )
        if isinstance(piece, Point):
            axes = local_axes(self._structure, member)
            if piece.at in (0, 1):
                piece = self._at_end(number, member, piece, axes)
                if not piece.moment.any():
                    return
            torque = axes[0] @ piece.moment
            torque *= abs(torque) > 1e-12 * np.abs(piece.moment).max()
            torques = np.outer([1 - piece.at, piece.at], torque * axes[0] / self._scale)
        for at, force, moment in zip(ends, piece.on_ends(), torques, strict=True):
            self._applied[number][at : at + 3] += force
            self._applied[number][at + 3 : at + 6] += moment
        if self._groups[member.group].kind == "beam":
            self._pieces[member.name].append((number, piece))

    def _at_end(self, number: int, member: Member, point: Point, axes: Floats) -> Point:
        """Hand a load to the node, but for a moment at a hinge, which stays just inside it."""
        end, length = ENDS[int(point.at)], self._structure.length(member)
        hinged = axes[[False, member.hinged(end, "weak"), member.hinged(end, "strong")]]
        inside = point.moment @ hinged.T @ hinged
        rest = point.moment - inside
        rest, inside = (
            x * (np.abs(x) > 1e-12 * np.abs(point.moment).max()) for x in (rest, inside)
        )
        self._push(number, getattr(member, end), point.force, rest)
        at = abs(point.at - 2 * SAME_PLACE)
        return Point(at, np.zeros(3), inside, np.cross(inside, axes[0]) / length)


def from_entries(
    entries: Mapping[tuple[int, int], float], shape: tuple[int, int]
) -> sparse.csr_array:
    """The matrix with these values, by row and column."""
    places = np.array(list(entries), dtype=int).reshape(-1, 2).T
    return sparse.csr_array((np.array(list(entries.values()), dtype=float), places), shape=shape)


def _common_modulus(structure: Structure, per: Mapping[str, str]) -> tuple[str, ...]:
    """The one draw that is every member's modulus, if there is one and no path is followed.

    Forces are found for the mean modulus. Those of an imposed strain grow with the true one, which
    so becomes a factor of the amplitude.
    """
    modulus, *others = {group.material.E for group in structure.groups}
    common = not others and per.get(str(modulus)) == "structure" and not structure.follows_paths
    return factors(modulus) if common else ()
