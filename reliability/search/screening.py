"""The distances from samples to modes, compiled by Numba, a sample in each lane."""

from typing import Any

import numpy as np

from reliability.arrays import LANES, Floats, Ints
from reliability.structure.compiled import compiled, entry, small
from reliability.structure.lanes import each, get, if_less, largest, put
from reliability.structure.packed import Rows


@entry()
def screen(
    rows: Rows,
    modes: Rows,
    y: Floats,
    shifts: Floats,
    room: tuple[Floats, Floats, Floats, Floats],
    found: tuple[Ints, Floats, Floats],
) -> None:
    """A mode's distance is the largest of the margins, among the `rows`, that `modes` lists for it.

    `found` gets the nearest mode that is left under each row of `shifts`, and its distance. Its
    last array gets all the distances, if it has columns for them.
    """
    (terms, margins, distances, chosen), (which, least, every) = room, found
    for first in range(0, len(y), LANES):
        count = min(LANES, len(y) - first)
        for term in range(len(terms)):
            for lane in range(count):
                terms[term, lane] = y[first + lane, term]
        for row in range(len(margins)):
            put(margins, row, _times(rows, row, terms))
        for mode in range(len(distances)):
            distance = get(margins, modes.columns[modes.starts[mode]])
            for k in range(modes.starts[mode] + 1, modes.starts[mode + 1]):
                distance = largest(distance, get(margins, modes.columns[k]))
            put(distances, mode, distance)
        for mode in range(every.shape[1]):
            for lane in range(count):
                every[first + lane, mode] = distances[mode, lane]
        for k in range(len(shifts)):
            put(chosen, 0, _nearest(distances, shifts[k]))
            for lane in range(count):
                mode = which[first + lane, k] = int(chosen[0, lane])
                least[first + lane, k], distances[mode, lane] = distances[mode, lane], np.inf


@small
def _times(rows: Rows, row: int, terms: Floats) -> Any:
    """One row times the terms, in two sums, so that neither waits."""
    start, end = np.int64(rows.starts[row]), np.int64(rows.starts[row + 1])
    one, other, odd = each(0.0), each(0.0), (end - start) % 2
    if odd:
        one = rows.values[start] * get(terms, rows.columns[start])
    for k in range(start + odd, end, 2):
        one += rows.values[np.uint64(k)] * get(terms, rows.columns[np.uint64(k)])
        other += rows.values[np.uint64(k + 1)] * get(terms, rows.columns[np.uint64(k + 1)])
    return one + other


@compiled
def _nearest(distances: Floats, shifts: Floats) -> Any:
    least, which = each(np.inf), each(0.0)
    for mode in range(len(distances)):
        distance = get(distances, mode) + shifts[mode]
        which = if_less(distance, least, mode, which)
        least = if_less(distance, least, distance, least)
    return which
