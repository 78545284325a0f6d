"""Where the design loop starts."""

from collections.abc import Iterator

import numpy as np

from optim.convex import plastic_design
from optim.criteria import Criteria
from optim.loop import CHEAP, SIZING, Descent, Schedule, descend
from optim.run import Run
from reliability.arrays import Floats
from reliability.sizing import Limits, System

_SMALL = 80
"""Up to this many lines, a problem with local optima gets several starts by default."""

_RESIZINGS, _OVERLOADED = 6, 8.0
"""Groups are first sized to their forces, while any has over so many times its capacity."""

_PROPORTIONS = Schedule("sizing", 0.7, SIZING.least_move, 2e-3, 12)


def start_count(run: Run) -> int:
    """The study's number of starts; else several where local optima are likely and cheap to try."""
    if run.criteria.starts is not None:
        return run.criteria.starts
    size = run.evaluator.size
    if not run.space.free.any() or size > _SMALL * (1 if run.target else 4):
        return 1
    if run.target is None:
        return 12 if size <= _SMALL else 4
    return run.evaluator.traits.starts


def starting_areas(run: Run, done: list[Descent]) -> Iterator[Floats]:
    """Well-proportioned areas, the given ones, and then others drawn at random.

    Local optima differ mostly in which members have dwindled away. So the random starts take turns:
    one scatters all areas, and one revives a dwindled group of the best design `done` so far and
    starves another.
    """
    space, typical, rng = run.space, run.space.given, run.evaluator.rng
    if run.target is not None:
        typical = _proportioned(run, typical)
        yield typical
    yield space.given
    middle = np.exp(np.log(typical).mean())
    while True:
        yield space.within(np.sqrt(typical * middle) * rng.lognormal(0.0, 0.8, len(typical)))
        areas = min(done, key=lambda descent: descent.rank).step.sizes.copy()
        small = space.free & (areas < 0.05 * areas.max())
        if small.any():
            areas[rng.choice(np.flatnonzero(small))] = areas.max() * rng.uniform(0.03, 0.3)
        if (not small.any() or rng.random() < 0.3) and space.free.any():
            areas[rng.choice(np.flatnonzero(space.free), p=_inverse(areas[space.free]))] *= 0.05
        yield space.within(areas)


def _inverse(sizes: Floats) -> Floats:
    return 1 / sizes / (1 / sizes).sum()


def scaled(run: Run, areas: Floats) -> Floats:
    """All areas times the one factor for which the cheap estimate about meets the target."""
    if run.target is None:
        return areas
    shift = 0.0
    for count in range(10):
        now = run.space.within(areas * np.exp(shift))
        search = count == 0 or not run.evaluator.traits.statical
        local = run.target.cheap(run.system(now), search)
        short = run.aim - local.beta
        slope = max(float(local.index(0 * now)[1] @ run.space.free), 3.0)
        shift += float(np.clip(short / slope, -0.7, 0.7))
        if abs(short) < 0.3:
            break
    return run.space.within(areas * np.exp(shift))


def _proportioned(run: Run, areas: Floats) -> Floats:
    """A plastic design if failure is plastic collapse; else each element sized to the target."""
    program = run.evaluator.statical(run.system(areas), run.aim)
    if program and (plastic := plastic_design(program, run.space, areas)) is not None:
        return plastic
    criteria = Criteria(element_beta=run.aim)
    rough = _Rough(evaluator=run.evaluator, space=run.space, criteria=criteria)
    for _ in range(_RESIZINGS):
        system = run.system(areas)
        if (used := rough.limits(system).utilisation).max() < _OVERLOADED:
            break
        areas = run.space.within(areas * np.maximum(used, 0.1) ** (1 / system.powers))
    sizes = descend(rough, areas, _PROPORTIONS).step.sizes
    if run.evaluator.traits.exact or run.estimates(run.system(sizes), CHEAP, True)[0].beta > 0:
        return sizes
    # Order 1 has missed what governs, such as slender beams that buckle.
    sizing = Run(evaluator=run.evaluator, space=run.space, criteria=criteria)
    return descend(sizing, sizes, _PROPORTIONS).step.sizes


class _Rough(Run):
    """The sizing of each element to an index, at order 1."""

    def limits(self, system: System) -> Limits:
        return Limits.roughly(system, self.criteria.element_beta or 0.0)
