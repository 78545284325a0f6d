"""The lightest sections for one shape: starts, refinement and catalogue, in order."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from optim.catalogue import choose_sections
from optim.loop import (
    CHEAP,
    CHEAP_AND_SHORT,
    FINE,
    ROUGH,
    SIZING,
    Descent,
    Outcome,
    descend,
    finish,
)
from optim.neighbours import best_nearby
from optim.run import Run
from optim.space import areas_of, stock, with_sections
from optim.starts import scaled, start_count, starting_areas
from optim.stock import family
from reliability.arrays import Floats
from reliability.sizing import System

_SAME = 0.04
"""Starts whose areas have come within this share of each other end alike."""


@dataclass(frozen=True, eq=False)
class Sized:
    """A design, the weight from each start, and the weight before real sections were chosen."""

    outcome: Outcome[System]
    start_weights: list[float]
    continuous_weight: float | None = None


def size(run: Run, near: Mapping[str, float] | None = None) -> Sized:
    """The design of a run, which may start from the areas of one `near` it."""
    follow_catalogues(run, run.space.given)
    descents = from_each_start(run, near)
    optima = [d.step.sizes for d in descents if not d.step.remaining]
    weights = [float(run.space.mass @ areas) for areas in optima]
    run.start = min(range(len(descents)), key=lambda k: descents[k].rank)
    best = descents[run.start]
    if follow_catalogues(run, best.step.sizes):
        best = from_start(run, best.step.sizes, close=True)
    if run.target is not None:
        best = descend(run, best.step.sizes, FINE, best)
    outcome = finish(run, best)
    if not run.space.stocked.any():
        return Sized(outcome, weights)

    continuous = float(run.space.mass @ areas_of(outcome.system.groups))
    chosen = settled(run, choose_sections(run, outcome, optima))
    return Sized(chosen, weights, continuous if outcome.status == "converged" else None)


def follow_catalogues(run: Run, areas: Floats) -> bool:
    """Put each catalogue group on the family of a section near its area. True if that matters."""
    groups = run.space.groups
    pairs = zip(groups, areas, strict=True)
    sections = [family(group, area) if stock(group) else group.section for group, area in pairs]
    run.space = replace(run.space, groups=with_sections(groups, sections))
    return any(s.inertia and s != g.section for s, g in zip(sections, groups, strict=True))


def settled(run: Run, chosen: Outcome[System]) -> Outcome[System]:
    """Exchange sections, and size the groups without a catalogue, until neither gains."""
    chosen = best_nearby(run, chosen)
    while (sized := polished(run, chosen)) is not chosen:
        if (chosen := best_nearby(run, sized)) is sized:
            break
    return chosen


def polished(run: Run, chosen: Outcome[System]) -> Outcome[System]:
    """Size the groups without a catalogue once more, round the chosen sections."""
    space, areas, stocked = run.space, areas_of(chosen.system.groups), run.space.stocked
    if chosen.status != "converged" or not (space.free & ~stocked).any():
        return chosen
    lower, upper = (np.where(stocked, areas, limit) for limit in (space.lower, space.upper))
    run.space = replace(space, groups=chosen.system.groups, lower=lower, upper=upper)
    outcome = finish(run, descend(run, areas, SIZING if run.target is None else FINE))
    lighter = space.price @ areas_of(outcome.system.groups) < space.price @ areas
    return outcome if outcome.status == "converged" and lighter else chosen


def from_each_start(run: Run, near: Mapping[str, float] | None) -> list[Descent]:
    """A neighbour's areas are start enough, but not where brittle members make many optima."""
    descents: list[Descent] = []
    rugged, count = run.evaluator.traits.rugged, start_count(run)
    if near is not None and list(near) == [group.name for group in run.space.groups]:
        areas = run.space.within(np.array(list(near.values())))
        descents.append(from_start(run, scaled(run, areas), close=True))
        if run.target is not None and not rugged and run.criteria.starts in (None, 1):
            count = 0
    starts, met = starting_areas(run, descents), list[tuple[Floats, Descent]]()
    for number in range(count):
        run.start = len(descents)
        # Brittle members gain little from redistribution, so the first start is near an optimum
        # already, and long cheap steps would only leave it.
        areas = scaled(run, next(starts))
        descents.append(from_start(run, areas, number == 0 and rugged, met))
    if all(descent.stuck for descent in descents):
        run.start = len(descents)
        descents.append(from_start(run, run.space.upper))
    return descents


def from_start(
    run: Run, areas: Floats, close: bool = False, met: list[tuple[Floats, Descent]] | None = None
) -> Descent:
    """The rough optimum that these areas lead to. From one that is `close`, few steps are cheap.

    `met` has where the cheap steps of other starts have ended, and what came of that.
    """
    if run.target is None:
        return descend(run, areas, SIZING)
    cheap = descend(run, areas, CHEAP_AND_SHORT if close else CHEAP)
    met = [] if met is None else met
    for sizes, descent in met:
        if np.abs(np.log(cheap.step.sizes / sizes)).max() < _SAME:
            return descent
    met.append((cheap.step.sizes, descend(run, cheap.step.sizes, ROUGH, cheap)))
    return met[-1][1]
