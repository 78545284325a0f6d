"""All that the compiled loops know of a member and of a frame.

A member's *deformation* is a vector: its elastic stretch, the work of its sites' offsets on their
flow, its elastic twist, and the amplitudes of `shapes` about each axis. Its *forces* are the
gradient of its energy by that vector.

Its *load* is a longer vector, for a load factor of 1: the work on each part of the deformation;
from `FORCED` on, the deformation that temperature and settlement add; from `VARY` on, the Legendre
series of the axial force that its span loads cause; and from `OFFSET` on, three offsets a site.

A *site* is a place that can yield. Its forces are those between two stations of `shapes`, plus the
*offsets* that span loads add there: in moment or torque, weak moment and axial force. A *code*
picks one of its facets: bits for the signs of the moments and of the axial force, and one for the
branch of a bilinear interaction.

A *direction* is a way in which the deformation can change: with the nodes, within the member, or
by plastic flow on a facet. They are kept in that order, the nodes' in the first `OUTER` places.
"""

from typing import NamedTuple

import numpy as np

from reliability.arrays import LANES, Floats, Ints
from reliability.structure.nonlinear.shapes import KINK, ORDERS, SHAPES

STRETCH, SPREAD, TWIST, AXIS = 0, 1, 2, 3
SIZE = AXIS + 2 * SHAPES

TERMS = ("strong", "weak", "tension", "compression", "torsion", "squash", "EI", "EI-weak", "EA", "GJ", "bow")  # fmt: skip  # noqa: E501
STRONG, WEAK, TENSION, COMPRESSION, TORSION, SQUASH, EI, EI_WEAK, EA, GJ, BOW = range(len(TERMS))

HESSIAN = BY_MODULUS, BY_FORCE, BY_FACTOR, FIXED = 0, 1, 2, 3
"""The parts of the Hessian between two directions, by what multiplies each: τ, N L, λ L and 1."""

NEGATIVE, NEGATIVE_WEAK, COMPRESSED, BRANCH = 1, 2, 4, 8
"""The bits of a code."""

ELASTIC, YIELDS, STOPS = 0, 1, 2
"""What a site does at its capacity: nothing, flow, or end the path."""

OUTER, FLOWS, SITES = LANES, 14, 96
FORCED, VARY, OFFSET = SIZE, 2 * SIZE, 2 * SIZE + ORDERS
LOADED = OFFSET + 3 * SITES
_FREE = 10 + FLOWS

MEMBER = np.dtype(
    [
        # From the model
        ("length", "f8"),
        ("axes", "i8"),  # 1 in the plane, 2 in space
        ("ends", "i8"),  # how many freedoms it has
        ("freedom", "i8", 12),
        ("compatibility", "f8", (OUTER, 2 * LANES)),  # each outer direction, from the freedoms
        ("outer", "i8"),
        ("inner", "i8"),
        ("term", "i8", len(TERMS)),  # where in y each of TERMS is; -1 if nowhere
        ("unit", "f8", len(TERMS)),  # and its multiplier
        ("run", "i8", 2),  # the straight run that bows as one, about each axis; -1 if none
        ("bow", "f8", (2, KINK)),  # its part in that run's unit bow
        ("lean", "f8", (2, 2)),  # the turn of its chord in a unit lean along x, and along y
        ("side", "f8"),  # the sign of the only axial force that it can carry; 0 for either
        ("forced", "i8"),  # whether any load forces a deformation on it
        ("orders", "i8"),  # how many terms the series of its axial force has
        ("sites", "i8"),
        ("station", "i8", SITES),  # the last one before it
        ("blend", "f8", SITES),  # and its share of the way to the next
        ("along", "f8", SITES),  # as in a `Station`
        ("mask", "i8", SITES),  # the bits that its codes may have
        ("weight", "f8", (SITES, 3)),  # of the strong and weak moments, and of the torque
        ("slope", "f8", (SITES, 2)),  # of the axial force, on each branch
        ("limit", "f8", (SITES, 2)),  # on each branch
        ("residual", "f8", (SITES, 2)),  # in the positive and the negative sense
        ("hinge", "i8", SITES),  # sites with the same number count as one failed element
        ("element", "i8", SITES),
        # From the sample
        ("value", "f8", len(TERMS)),
        ("inverse", "f8", SQUASH),  # of the capacities
        ("load", "f8", LOADED),
        ("thrust", "i8"),  # the entry of the load that adds most to its compression; 0 if none
        ("crooked", "f8", (2, KINK)),  # the amplitudes of the unloaded member
        ("bent", "f8", (2, SHAPES)),  # L G times them
        ("role", "i8", (SITES, 2)),  # in either sense
        ("broken", "i8", SITES),
        # The state
        ("tangent_modulus", "f8"),
        ("taut", "f8"),  # 0 while it is slack, else 1
        ("stretch", "f8"),  # of its axis, less what is plastic
        ("own", "f8", SIZE),  # the deformation that is not the nodes'
        ("deformation", "f8", SIZE),
        ("force", "f8", SIZE),
        ("strain", "f8", SIZE),  # the gradient of the stretch of its axis
        ("flows", "i8"),
        ("flow", "i8", (FLOWS, 2)),  # site and code
        ("amount", "f8", FLOWS),  # since the last accepted step
        ("slot", "i8", (OUTER + _FREE, 2)),  # of each direction: its shape about each axis,
        ("part", "f8", (OUTER + _FREE, 5)),  # their amounts, and the stretch, spread and twist
        ("mix", "f8", OUTER + _FREE),  # and the share of each amount that goes to the next shape
        ("with_outer", "f8", (OUTER + _FREE, len(HESSIAN), OUTER)),  # of each direction
        ("with_free", "f8", (_FREE, _FREE, len(HESSIAN))),  # and of each free one
        ("tangent", "f8", (OUTER, OUTER)),
        ("factor", "f8", (_FREE, _FREE)),  # Cholesky's, of the free directions
        ("coupling", "f8", (_FREE, OUTER)),
        ("free", "f8", _FREE),
        ("scratch", "f8", OUTER + _FREE),
        # The last accepted step
        ("kept", "f8", SIZE),
        ("kept_axial", "f8"),
        ("kept_modulus", "f8"),
        ("kept_taut", "f8"),
        ("taken", "f8"),  # the gap that has been taken out of it on trial
        ("kept_flows", "i8"),
        ("kept_flow", "i8", (FLOWS, 2)),
        ("yielded", "f8", SITES),  # the load factor at which each site first flowed, or 0
        ("sense", "i8", SITES),  # and 1 if it did so in the negative sense
        # A linear response
        ("push", "f8", SIZE),
        ("imposed", "f8", SIZE),
        ("motion", "f8", SIZE),
        ("own_motion", "f8", SIZE),
        ("flow_motion", "f8", FLOWS),
        ("force_motion", "f8", SIZE),
        ("softening", "f8"),
        ("work", "f8", LOADED),  # of each entry of the load
        # At the limit that governs
        ("found_force", "f8", SIZE),
        ("found_yielded", "f8", SITES),
        ("found_sense", "i8", SITES),
        ("found_flow", "f8", SITES),
        ("found_motion", "f8", SIZE),
        ("found_work", "f8"),  # of its compression, in that motion
    ],
    align=True,
)


class Frame(NamedTuple):
    """The members, the skyline of the stiffness, and the loads as (term, place, value) triples.

    Row i of its lower half starts in column `first[i]`, and has column j at `rows[i]` + LANES j.
    The last of the `rows` is the size of it all. A load's place is a freedom, or past those, an
    entry of a member's load. `sway` is where that is in y. `springs` has a stiffness for each
    freedom, and `slackens` says that some bars act one way only.
    """

    members: np.ndarray
    first: Ints
    rows: Ints
    load_terms: Ints
    load_places: Ints
    load_values: Floats
    sway: int
    parities: Floats
    springs: Floats
    slackens: bool


class State(NamedTuple):
    """The frame's part of the state. `vectors` and `matrices` have a row for each name below.

    `aims` is the direction of the lean and then the sign of each run's bow, with a row to work in
    and one for the lean that was last applied. `seen` is the load factor at which each hinge first
    flowed. `trace` has a row for each step, of the present path and of the one that governs: the
    load factor, the displacements, and each member's middle from its chord about both axes.
    """

    vectors: Floats
    matrices: Floats
    aims: Floats
    seen: Floats
    times: Floats
    trace: Floats


LOADS, DISPLACEMENT, KEPT, RESIDUAL, SCALE, STEP, MOTION, FOUND = range(8)
TANGENT, FACTOR, INITIAL = range(3)


UNLIMITED = 1 << 30


RESOLUTION = 1e-4
"""A load factor is found to about this share of itself, unless it is only to steer a search."""


class Goal(NamedTuple):
    """How far to follow a path, and what ends it.

    It ends at the load factor `target`, at a loss of stability, or when `depth` elements have
    failed. With a depth of 0 nothing fails, and it ends when `element` is at its capacity or
    the `gauge` reads 1, if either is named. An end below `enough` is not refined. A `hasty` path
    ends at the first step that fails, however long, which errs on the safe side. At order 1 no path
    is `deformed`, and none `softens`. The steps shorten as they near an `expected` end.

    A gauge has weights on the freedoms, on the deformation of the `member`, and on y. `drift` is
    the last of these for the sample in hand.
    """

    target: float
    depth: int
    enough: float = 0.0
    hasty: bool = False
    deformed: float = 1.0
    softens: bool = True
    element: int = -1
    gauge: Floats = np.zeros(0)
    member: int = 0
    drift: float = 0.0
    resolution: float = RESOLUTION
    expected: float = np.inf


class End(NamedTuple):
    """Where and why a path ended. A YIELD is of that facet, and SLACK of that member."""

    factor: float
    cause: int
    member: int
    site: int
    code: int


REACHED, YIELD, DEFLECTION, INSTABILITY, BREAKDOWN, SLACK = range(6)
