"""End a catalogue search only where no exchange of one section, or of two, is lighter and passes.

Every such exchange is weighed. Ever dearer tests turn away those that clearly fail, and the rest
get the check, lightest first.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optim.acceptance import ROUNDING
from optim.catalogue import checked
from optim.exchange import Option, exchanged, exchanges
from optim.loop import CHEAP, ROUGH, Outcome
from optim.run import Run
from optim.space import stock
from reliability.arrays import Bools, Floats, Ints
from reliability.sizing import Local, System

_DOUBT = 0.3
"""A foretold effect may be wrong by this share of itself."""

_INDEX_DOUBT, _LIMIT_DOUBT = 0.04, 0.004
"""And by this much besides, in the index or in a share of a limit."""


def best_nearby(run: Run, best: Outcome[System]) -> Outcome[System]:
    """Exchange sections of a design that has passed, for as long as a lighter one passes too."""
    while best.status == "converged":
        outcomes = (checked(run, system) for system in _promising(run, best))
        if (lighter := next((o for o in outcomes if o.status == "converged"), None)) is None:
            break
        best = replace(lighter, price=best.price)
    return best


def _promising(run: Run, best: Outcome[System]) -> Iterator[System]:
    """The lighter exchanges that meet the limits, and whose own estimates leave them a chance."""
    known = run.estimates(best.system, CHEAP, search=True)
    proven = min(best.proof.estimate.beta, known[0].beta + 0.5) if best.proof else 0.0
    for options in _foretold(run, best.system, known, proven):
        system = exchanged(best.system, options)
        if system.groups in run.refused or run.limits(system).violation > ROUNDING:
            continue
        if known:
            change = run.estimates(system, CHEAP, search=False)[0].beta - known[0].beta
            if proven + change + _DOUBT * abs(change) + _INDEX_DOUBT < run.aim:
                continue
            (local,) = run.estimates(system, ROUGH, search=False)
            run.record("catalogue", system, [local.beta])
            if local.beta + 2 * local.error < run.aim:
                run.refused.add(system.groups)
                continue
        yield system


def _foretold(run: Run, system: System, known: list[Local], proven: float) -> list[list[Option]]:
    """The lighter exchanges whose effects, added up, do not rule them out, lightest first.

    Each group's next section down is among them, whatever is foretold of it.
    """
    groups, price, limits = system.groups, run.space.price, run.limits(system)
    options = [(g, s) for g, group in enumerate(groups) for s in stock(group) if s != group.section]
    costs = np.array([price[g] * (s.area - groups[g].section.area) for g, s in options])
    if not (costs < 0).any():
        return []
    affordable = np.flatnonzero(costs < -costs.min())
    options, costs = [options[k] for k in affordable], costs[affordable]
    owners = np.array([g for g, _ in options])
    elsewhere = known[0].elsewhere() if known else None
    effects = exchanges(system, options, elsewhere, limits, run.criteria)
    values = limits.values[effects.watched, None]

    def possible(first: int, others: Ints) -> Bools:
        """With each of the others, where the option itself stands for none."""
        margins, modes = (
            _hopefully(each[:, [first]], each[:, others] * (others != first))
            for each in (effects.margins, effects.modes)
        )
        meets = (values + margins >= -_LIMIT_DOUBT).all(axis=0)
        if elsewhere is not None:
            meets &= proven + elsewhere.gain(modes) + _INDEX_DOUBT >= run.aim
        return np.asarray(meets)

    found = []
    for first in np.flatnonzero(costs < 0).tolist():
        partners = (owners != owners[first]) & ((costs >= 0) | (np.arange(len(costs)) > first))
        others = np.append(first, np.flatnonzero(partners & (costs + costs[first] < 0)))
        hopeful = possible(first, others)
        hopeful[0] |= costs[first] == costs[(owners == owners[first]) & (costs < 0)].max()
        found += [sorted({first, other}) for other in others[hopeful].tolist()]
    found.sort(key=lambda some: costs[some].sum())
    return [[options[k] for k in some] for some in found]


def _hopefully(one: Floats, other: Floats) -> Floats:
    """The sum of two effects, given the benefit of the doubt."""
    return one + other + _DOUBT * np.minimum(abs(one), abs(other)) + _DOUBT / 3 * abs(one + other)
