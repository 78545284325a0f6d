"""All that the compiled loops know of a design and its samples.

Each force is measured in about its capacity, and each facet in its own. The unknowns are, in this
order: the self-stress w in each force, the displacements u, and the load factor λ.
"""

from typing import NamedTuple

from reliability.arrays import Floats, Ints
from reliability.structure.packed import Rows


class Pattern(NamedTuple):
    """Where a lower triangle has entries, by columns, the diagonal first and λ last.

    From `begins`[j] on, `across` has the entries of row j short of the diagonal, and `under` has
    their columns.
    """

    starts: Ints
    rows: Ints
    begins: Ints
    across: Ints
    under: Ints


class Program(NamedTuple):
    """Maximise λ with B w = 0, and a · (λ e + w) + λ d · ℓ ≤ factor · y[capacity] in each facet.

    The rows of `balance` are those of B, which has its entries at the `places` of the `pattern`.
    Those of `forces` are a, and those of `spans` d.
    """

    balance: Rows
    places: Ints
    pattern: Pattern
    forces: Rows
    spans: Rows
    capacity: Ints
    factor: Floats


class Samples(NamedTuple):
    """A row for each sample: its terms y, its loads ℓ and its elastic forces e."""

    y: Floats
    loads: Floats
    elastic: Floats


class Found(NamedTuple):
    """For each sample, its load factor, the `unknowns` of the field that carries it, and if there
    are rows for them the `flows` in the facets. λ is left at 0 where no field goes with the factor.
    """

    factors: Floats
    flows: Floats
    unknowns: Floats


class Work(NamedTuple):
    """Room for a sample in each lane, which is the last axis of every array.

    `facets`, `vectors` and `numbers` have an array for each name below. `sample` is the one in each
    lane, or -1.
    """

    facets: Floats
    vectors: Floats
    numbers: Floats
    matrix: Floats
    sample: Ints


LIMIT, DEMAND, SLACK, FLOW, INVERSE, SLACK_STEP, FLOW_STEP = range(7)
UNKNOWNS, RIGHT, STEP, COLUMN = range(4)
UNIT, PRIMAL, DUAL, MISFIT, AGE, BEST, EXCESS, GAP, IDLE, TOTAL, IMBALANCE = range(11)
