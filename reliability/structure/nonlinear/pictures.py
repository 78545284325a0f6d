"""The end of a load path in the model's own terms."""

import math
from collections.abc import Iterable

import numpy as np

from reliability.arrays import Floats
from reliability.results import Motion
from reliability.solutions import Movement
from reliability.structure.nonlinear import records as r
from reliability.structure.nonlinear import shapes
from reliability.structure.nonlinear.layout import Layout
from reliability.structure.nonlinear.paths import Limit
from reliability.structure.statics import AXES, Statics

_VISIBLE = 0.02
_DRIVING = 0.3
"""A member buckles with a mode if its compression does this share of the most that any does."""

_WORKING = 0.1
"""A span folds about an axis only if that does this share of its hinge's work. At a corner of an
interaction, the facet that happens to flow turns it about the other axis too, either way."""

_FOLDS = -np.minimum(shapes.STATIONS, 1 - shapes.STATIONS) / 2
"""The deflection of the middle for a unit kink at each station, if the rest stays straight."""


def translations(statics: Statics, moves: Floats) -> tuple[Floats, Floats]:
    """A row for each node, and one for each member's middle from its chord, in global axes.

    `moves` holds the freedoms, and then each member's deflection about its two axes. If it has
    columns, they make a last axis.
    """
    structure, count = statics.structure, len(statics.freedoms)
    bent = moves[count:].reshape(-1, 2, *moves.shape[1:])
    bows = np.einsum("ma...,mak->mk...", bent, statics.axes[:, 1:])[:, : structure.dimension]
    return statics.translations(moves[:count]), bows


def found_moves(end: Limit) -> tuple[Floats, Floats]:
    """The `moves` of the mode that a path ended in, and their `folds`."""
    motion = end.members["found_motion"][:, r.AXIS :] * end.members["length"][:, None]
    motion = np.nan_to_num(motion).reshape(-1, shapes.SHAPES)
    moves = np.append(np.nan_to_num(end.motion), motion @ shapes.MIDDLE)
    kinks = motion[:, shapes.KINK :]
    moments = end.members["found_force"][:, r.AXIS :].reshape(motion.shape)[:, shapes.KINK :]
    work = np.abs(moments * kinks)[:, 1:-1].sum(axis=1).reshape(-1, 2)
    idle = (work < _WORKING * work.sum(axis=1, keepdims=True)).ravel()
    folds = kinks @ _FOLDS
    moves[len(end.motion) :] -= idle * folds
    return moves, ~idle * folds


def picture(statics: Statics, moves: Floats, folds: Floats | float = 0.0) -> Movement:
    """The `translations` by name. `folds` is the part of the middles' that span hinges cause."""
    structure, (nodes, middles) = statics.structure, translations(statics, moves)
    size = np.linalg.norm(np.vstack([nodes, middles]), axis=1).max() or 1
    hinged = np.zeros_like(moves)
    hinged[len(statics.freedoms) :] = folds
    folded = translations(statics, hinged)[1]

    def named(names: Iterable[str], rows: Floats, least: float) -> Motion:
        pairs = zip(names, (np.round(rows / size, 6) + 0.0).tolist(), strict=True)
        return {name: tuple(row) for name, row in pairs if math.hypot(*row) >= least}

    members = [member.name for member in structure.members]
    return Movement(
        motion=named(structure.nodes, nodes, 0.0),
        bows=named(members, middles - folded, _VISIBLE),
        folds=named(members, folded, _VISIBLE),
    )


def buckled_members(layout: Layout, members: np.ndarray) -> tuple[str, ...]:
    """The members whose compression drives the buckling mode that was found."""
    work, names = members["found_work"], [m.name for m in layout.statics.structure.members]
    return tuple(names[k] for k in np.flatnonzero(work > _DRIVING * max(work.max(), 0.0)))


def natural_forces(layout: Layout, forces: Floats) -> Floats:
    """The natural forces of the statics, from a row of `force` for each member; no spring's."""
    statics = layout.statics
    number = {member.name: k for k, member in enumerate(statics.structure.members)}
    slots = {"axial": r.STRETCH, "torsion": r.TWIST}
    for at, axis in zip((r.AXIS, r.AXIS + shapes.SHAPES), AXES, strict=True):
        slots |= {f"{axis}-start": at + shapes.START, f"{axis}-end": at + shapes.END}
    return np.array(
        [
            forces[number[name], slots[kind]] / (1.0 if kind == "axial" else statics.scale)
            if kind in slots
            else 0.0
            for name, kind in statics.forces
        ]
    )
