"""Where the design loop starts."""

from collections.abc import Iterator

import numpy as np

from optim.plastic_start import plastic_design
from optim.criteria import Criteria
from optim.loop import SIZING, Run, Schedule, descend
from reliability.arrays import Floats

_SMALL = 80
"""Up to this many lines, a problem with local optima gets several starts by default."""

_PROPORTIONS = Schedule("sizing", 0.7, SIZING.least_move, 2e-3, 12)


def start_count(run: Run) -> int:
    """The study's number of starts; else several where local optima are likely and cheap to try."""
    if run.criteria.starts is not None:
        return run.criteria.starts
    system = run.base
    if not run.space.free.any() or len(system.elastic.influence) > _SMALL * (
        1 if run.target else 4
    ):
        return 1
    if run.target is None:
        return 5
    bars = all(group.kind == "bar" for group in system.groups)
    return 1 if system.plastic and bars else 3


def starting_areas(run: Run, rng: np.random.Generator) -> Iterator[Floats]:
    """The given areas, then well-proportioned ones, then random ones, each scaled to the target.

    A large structure has time for one start, so there the proportioned areas come first.
    """
    space, given = run.space, run.space.given
    if run.target is not None and start_count(run) == 1:
        yield scaled(run, _proportioned(run, given))
    yield scaled(run, given)
    if run.target is not None:
        given = _proportioned(run, given)
        yield scaled(run, given)
    while True:
        blend = np.sqrt(given * np.exp(np.log(given).mean()))
        yield scaled(run, space.within(blend * np.exp(rng.normal(0.0, 0.8, len(given)))))


def scaled(run: Run, areas: Floats) -> Floats:
    """All areas times the one factor for which the cheap estimate about meets the target."""
    if run.target is None:
        return areas
    shift = 0.0
    for count in range(10):
        now = run.space.within(areas * np.exp(shift))
        local = run.target.cheap(run.system(now), search=count == 0)
        short = run.aim - local.beta
        slope = max(float(local.index(0 * now)[1] @ run.space.free), 3.0)
        shift += float(np.clip(short / slope, -0.7, 0.7))
        if abs(short) < 0.3:
            break
    return run.space.within(areas * np.exp(shift))


def _proportioned(run: Run, areas: Floats) -> Floats:
    """A convex plastic design where there is one; else each element sized to the target index."""
    if run.base.plastic and CONVEX:
        plastic = plastic_design(run.system(areas), run.space, run.aim)
        if plastic is not None:
            return plastic
    sizing = Run(run.base, run.space, Criteria(element_beta=run.aim), None)
    return descend(sizing, areas, _PROPORTIONS).step.areas


import os

CONVEX = not os.environ.get("NOCONVEX")
