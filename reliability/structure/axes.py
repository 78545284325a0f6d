"""The local axes of a member, and those of a support."""

import numpy as np

from reliability.arrays import Floats
from reliability.structure.model import Member, Structure


def in_space(vector: tuple[float, ...]) -> Floats:
    """A vector with three components."""
    return np.array([*vector, 0.0, 0.0, 0.0][:3], dtype=float)


def turn_in_space(vector: tuple[float, ...]) -> Floats:
    """A moment or a rotation with three components. A single one is about z."""
    return in_space((0.0, 0.0, *vector) if len(vector) == 1 else vector)


def projection(along: Floats) -> Floats:
    """From a load per length of a member's projections, at right angles to each axis, to one per
    length of the member that runs `along` this unit vector.
    """
    return np.diag([np.hypot(*np.delete(along, k)) for k in range(3)])


def support_axes(structure: Structure, node: str) -> Floats:
    """The x, y and z axes of a node's support as rows."""
    axes = np.eye(3)
    for k, angle in enumerate(np.radians(turn_in_space(structure.angles.get(node, ())))):
        cos, sin, plane = np.cos(angle), np.sin(angle), [(k + 1) % 3, (k + 2) % 3]
        axes[:, plane] = axes[:, plane] @ [[cos, sin], [-sin, cos]]
    return np.where(np.abs(axes) < 1e-15, 0.0, axes)


def local_axes(structure: Structure, member: Member) -> Floats:
    """A member's local x, y and z axes as rows."""
    x = in_space(structure.nodes[member.end]) - in_space(structure.nodes[member.start])
    x /= np.linalg.norm(x)
    if structure.dimension == 2:
        return np.array([x, [-x[1], x[0], 0.0], [0.0, 0.0, 1.0]])
    up = np.eye(3)[0 if np.hypot(x[0], x[1]) < 1e-9 else 2]
    y = up - (up @ x) * x
    y /= np.linalg.norm(y)
    z = x[[1, 2, 0]] * y[[2, 0, 1]] - x[[2, 0, 1]] * y[[1, 2, 0]]  # np.cross takes far longer
    cos, sin = np.cos(np.radians(member.roll)), np.sin(np.radians(member.roll))
    return np.array([x, cos * y + sin * z, cos * z - sin * y])
