"""The points of a sweep, and which starts from which.

The tree depends on the study alone, so no number depends on which point happens to finish first.
Along a numeric key, the value at position i starts from the one at i with its lowest bit cleared:
1 and 2 from 0, 3 from 2, 4 from 0, and so on. Most start from a near neighbour, the depth grows
only as the logarithm, and values added to the end of a list leave the others as they were.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from studies.input.keys import locate
from studies.input.study import Study


@dataclass(frozen=True)
class Plan:
    """The settings of each point, the last key varying fastest, and its parent's position."""

    settings: list[dict[str, Any]]
    parents: list[int | None]

    def children(self) -> dict[int | None, list[int]]:
        """The points that start from each; those that start afresh are under None."""
        found: dict[int | None, list[int]] = {}
        for point, parent in enumerate(self.parents):
            found.setdefault(parent, []).append(point)
        return found

    def sizes(self) -> list[int]:
        """How many points wait for each, itself included."""
        sizes = [1] * len(self.parents)
        for point in reversed(range(len(sizes))):
            if (parent := self.parents[point]) is not None:
                sizes[parent] += sizes[point]
        return sizes


def is_numeric(values: Sequence[Any]) -> bool:
    """Whether the values lie on a scale."""
    return all(isinstance(value, int | float) and not isinstance(value, bool) for value in values)


def target_axis(study: Study) -> str | None:
    """The swept key that sets the target index."""
    target = ("design", "target_beta")
    return next((key for key in study.sweep if locate(study.data, key) == target), None)


def main_axis(study: Study) -> str:
    """The key to plot against: the target, or else the first numeric one, or else the first."""
    return target_axis(study) or [*_gradual(study), *study.sweep][0]


def _gradual(study: Study) -> list[str]:
    """The keys along which a design is a good start for the next.

    A design for another level is no such start, and runs with other seeds should be independent.
    """
    return [
        key
        for key, values in study.sweep.items()
        if is_numeric(values) and locate(study.data, key)[0] != "reliability"
    ]


def plan(study: Study) -> Plan:
    """Every combination of the study's `[sweep]`."""
    keys, lists = list(study.sweep), list(study.sweep.values())
    places = list(product(*(range(len(values)) for values in lists)))
    numbers = {place: number for number, place in enumerate(places)}
    gradual = [keys.index(key) for key in _gradual(study)]

    def parent(place: tuple[int, ...]) -> int | None:
        for axis in reversed(gradual):
            if i := place[axis]:
                return numbers[(*place[:axis], i & (i - 1), *place[axis + 1 :])]
        return None

    settings = [dict(zip(keys, values, strict=True)) for values in product(*lists)]
    return Plan(settings, [parent(place) for place in places])
