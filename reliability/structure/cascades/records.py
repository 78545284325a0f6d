"""All that the compiled loops know of a design, and of the failures on the way to a state."""

from typing import NamedTuple

from reliability.arrays import Floats, Ints
from reliability.structure.packed import Rows

STANDS, UNDECIDED = 0, -1
"""The outcomes of a walk, besides the length of a sequence that occurs."""


class Response(NamedTuple):
    """An elastic structure, with the `rows` a of its lines and the members' `stiffness` k.

    `locked` has a row for each force: the strain that a unit flow in it locks in. `forcing` is a k.
    """

    rows: Rows
    stiffness: Rows
    forcing: Rows
    locked: Floats


class Failed(NamedTuple):
    """A row for each failure so far, as in `Damage`: its `strains`, and `columns` in the lines."""

    strains: Floats
    columns: Floats


class Facets(NamedTuple):
    """The facets' lines, signs, residual shares, typical sizes and `keys`, which are random bits.

    Once one has failed, those in its row of `repeats` cannot.
    """

    line: Ints
    sign: Floats
    residual: Floats
    size: Floats
    keys: Ints
    repeats: Rows


class Geometry(NamedTuple):
    """From the twin with unit stiffness: the lines' `pivots`, and their `influence` in one case.

    Below `free` a pivot is zero, and below `noise` so is the effect of a pattern.
    """

    pivots: Floats
    free: Floats
    influence: Floats
    noise: Floats


class Trail(NamedTuple):
    """A row for each state on the way: the lines' `forces` and `pivots`, each pattern's `work` on
    the failure that follows, and the `excess` of the facets that are still to be tried.

    `spent` counts what keeps a facet from failing. `seen` is a hash table of the sets of facets
    that have been tried, each with the number of its sample.
    """

    path: Ints
    forces: Floats
    pivots: Floats
    work: Floats
    excess: Floats
    spent: Ints
    seen: Ints
