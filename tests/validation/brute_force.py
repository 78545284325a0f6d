"""A second judge of failure, for plane structures under nodal loads.

It shares no mechanics with betaopt. It assembles the textbook 6 by 6 beam matrix, gives each
failure element a slip freedom that is held until the element fails, solves every damaged structure
anew, and tries every order. Collapse is a plain `linprog` on the equilibrium of the nodes.
"""

from collections import defaultdict

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import linprog

PLACES = ("axial", "start", "end")


def _geometry(structure, member):
    """The length, the rotation into local axes, and the six freedoms of the ends."""
    span = np.subtract(structure.nodes[member.end], structure.nodes[member.start])
    length = np.hypot(*span)
    c, s = span / length
    at = [3 * list(structure.nodes).index(node) for node in (member.start, member.end)]
    rotation = np.kron(np.eye(2), [[c, s, 0], [-s, c, 0], [0, 0, 1]])
    return length, rotation, np.add.outer(at, range(3)).ravel()


def _beam_matrix(group, length):
    k, e = np.zeros((6, 6)), group.material.E
    k[np.ix_([0, 3], [0, 3])] = e * group.section.area / length * np.array([[1, -1], [-1, 1]])
    if group.kind == "beam":
        shape = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
        units = np.array([1, length, 1, length])
        bending = e * group.section.inertia / length**3 * shape * np.outer(units, units)
        k[np.ix_([1, 2, 4, 5], [1, 2, 4, 5])] = bending
    return k


class BruteForce:
    """`value(quantity, member name)` gives a sample's strengths and load amplitudes."""

    def __init__(self, structure):
        self.structure = structure
        groups = {group.name: group for group in structure.groups}
        self.members = [(member, groups[member.group]) for member in structure.members]
        first_slip = 3 * len(structure.nodes)
        self.size = first_slip + 3 * len(self.members)
        self.stiffness = np.zeros((self.size, self.size))
        self.moving = [
            3 * i + k
            for i, node in enumerate(structure.nodes)
            for k, way in enumerate(("x", "y", "rz"))
            if way not in structure.supports.get(node, ())
        ]
        self.released, self.elements, self._solved = [], {}, {}
        for i, (member, group) in enumerate(self.members):
            length, rotation, ends = _geometry(structure, member)
            slips = first_slip + 3 * i + np.arange(3)
            local = np.zeros((6, self.size))
            local[:, ends] = rotation
            local[[3, 2, 5], slips] = -1
            self.stiffness += local.T @ _beam_matrix(group, length) @ local
            for place, slip in zip(PLACES, slips.tolist(), strict=True):
                if place in member.releases:
                    self.released.append(slip)
                elif group.material.axial if place == "axial" else group.kind == "beam":
                    self.elements[slip] = (member, group, place)

    def fails(self, value, level):
        """Whether, in any case, `level` elements fail in turn or fewer make a mechanism."""
        limits = {slip: self._limits(*element, value) for slip, element in self.elements.items()}
        for case in self.structure.cases:
            patterns = self._patterns(case)
            loads = sum(value(name, None) * pattern for name, pattern in patterns.items())
            if self._goes_on({}, case, loads, limits, level, set()):
                return True
        return False

    def collapse_factor(self, value, case):
        """The largest multiple of the loads that forces within the capacities can balance."""
        count = 3 * len(self.members)
        balance, bounds, rules, sides = np.zeros((self.size, count + 1)), [], [], []
        for i, (member, group) in enumerate(self.members):
            length, rotation, ends = _geometry(self.structure, member)
            v = 1 / length
            end_forces = [[-1, 0, 0], [0, v, v], [0, 1, 0], [1, 0, 0], [0, -v, -v], [0, 0, 1]]
            balance[ends, 3 * i : 3 * i + 3] = rotation.T @ end_forces
            for place in PLACES:
                if place != "axial" and (group.kind == "bar" or place in member.releases):
                    bounds.append((0, 0))
                elif place == "axial" and not group.material.axial:
                    bounds.append((None, None))
                else:
                    bounds.append([limit for limit, _ in self._limits(member, group, place, value)])
            if group.kind == "beam" and group.material.interaction != "none":
                for rule in _interaction(group.material.interaction, *bounds[-3:]):
                    rules.append(np.pad(rule, (3 * i, count - 3 * i - 2)))
                    sides.append(1.0)
        patterns = self._patterns(case)
        balance[:, -1] = -sum(value(name, None) * pattern for name, pattern in patterns.items())
        cost, equal = -np.eye(count + 1)[-1], (balance[self.moving], np.zeros(len(self.moving)))
        return -linprog(cost, rules or None, sides or None, *equal, [*bounds, (0, None)]).fun

    def _limits(self, member, group, place, value):
        """The limit and the force kept after failure, in the negative and the positive sense."""
        if place == "axial":
            law = group.material.axial
            pull = group.section.area * value(law.strength, member.name)
            kept = law.residual if law.compression_residual is None else law.compression_residual
            push = -law.compression * pull
            return (push, kept * push), (pull, law.residual * pull)
        law = group.material.bending
        moment = group.section.plastic_modulus * value(law.strength, member.name)
        return (-moment, -law.residual * moment), (moment, law.residual * moment)

    def _patterns(self, case):
        patterns = defaultdict(lambda: np.zeros(self.size))
        for load in self.structure.loads:
            if load.case in (None, case):
                at = 3 * list(self.structure.nodes).index(load.node)
                patterns[load.variable or 1.0][at : at + 3] += (*load.force, sum(load.moment))
        return patterns

    def _analysis(self, failed, case):
        """The flexibility, the number of free motions, and whether a load works on one."""
        if (key := (frozenset(failed), case)) not in self._solved:
            free = [*self.moving, *self.released, *failed]
            block, flexibility = self.stiffness[np.ix_(free, free)], np.zeros((self.size,) * 2)
            flexibility[np.ix_(free, free)] = np.linalg.pinv(block, rcond=1e-13, hermitian=True)
            motions = null_space(block, rcond=1e-13)
            work = np.array([pattern[free] @ motions for pattern in self._patterns(case).values()])
            self._solved[key] = flexibility, motions.shape[1], (abs(work) > 1e-6).any()
        return self._solved[key]

    def _goes_on(self, failed, case, loads, limits, level, seen):
        if (state := frozenset(failed.items())) in seen:
            return False
        seen.add(state)
        flexibility, motions, _ = self._analysis(failed, case)
        applied = loads.copy()
        applied[list(failed)] -= [kept for _, kept in failed.values()]
        forces = -self.stiffness @ (flexibility @ applied)
        for slip, (below, above) in limits.items():
            if slip in failed or below[0] <= forces[slip] <= above[0]:
                continue
            after = failed | {slip: above if forces[slip] > above[0] else below}
            _, motions_after, driven = self._analysis(after, case)
            if motions_after > motions and not driven:
                continue
            if driven or len(after) == level:
                return True
            if self._goes_on(after, case, loads, limits, level, seen):
                return True
        return False


def _interaction(kind, axial, start, end):
    """Rows r with r · (N, M₁, M₂) ≤ 1: n + m, or n + 8m/9 and n/2 + m."""
    for on_n, on_m in [(1, 1)] if kind == "linear" else [(1, 8 / 9), (1 / 2, 1)]:
        for squash in axial:
            yield from ((on_n / squash, on_m / moment, 0) for moment in start if moment)
            yield from ((on_n / squash, 0, on_m / moment) for moment in end if moment)


def sample_values(model, vector, x):
    """The `value` function for one row of physical draws."""
    groups = {member.name: member.group for member in model.structure.members}
    by_group = {variable.name for variable in model.variables if variable.per == "group"}

    def value(quantity, member):
        if not isinstance(quantity, str):
            return quantity
        return x[vector.index(quantity, groups[member] if quantity in by_group else member)]

    return value
