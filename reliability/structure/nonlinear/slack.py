"""Which one-way bars are taut, by the dual active-set method of Goldfarb and Idnani (1983).

Equilibrium is found for a given set of taut bars. One with a force of the wrong sign is then let
go, along the tangent, and any slack one whose gap closes on the way is taken up. So the taut bars
always leave a stable frame, and of a cross that is only squeezed, one stays taut with no force.
"""

from typing import Any

import numpy as np

from reliability.structure.compiled import compiled
from reliability.structure.nonlinear import condensing, energy, equilibrium
from reliability.structure.nonlinear import records as r
from reliability.structure.nonlinear.records import End, Frame, State

SETTLED, CHANGED, ADRIFT = range(3)

_NOISE = 1e-5
"""A force below this share of the largest has no sign."""

_ALONE = 1e-7
"""A bar holds a motion alone if opening its gap relieves it by less than this share."""


@compiled
def take_up(frame: Frame) -> bool:
    """Shorten the slack bars of the last accepted state by their gaps, if all sites are ductile.

    At order 1 a mechanism moves at no cost until it closes a gap, and no gap changes the collapse
    load. False if there is nothing to take up.
    """
    taken = False
    for m in frame.members:
        for site in range(m.sites):
            if m.role[site, 0] == r.STOPS or m.role[site, 1] == r.STOPS or m.broken[site]:
                return False
    for m in frame.members:
        m.taken = min(m.side * m.stretch, -1e-300) * m.side * (1 - m.taut)
        m.kept[r.STRETCH] -= m.taken
        m.kept_taut, taken = 1.0, taken or m.taken != 0
    return taken


@compiled
def give_back(frame: Frame) -> None:
    """Undo that."""
    for m in frame.members:
        m.kept[r.STRETCH] += m.taken
        m.kept_taut = 1.0 * (m.taken == 0)


@compiled
def adjust(frame: Frame, state: State, factor: float, deformed: float) -> int:
    """From a stable equilibrium, find the taut bars. It is ADRIFT if none can hold the loads."""
    noise, outcome = _noise(frame, state, factor), SETTLED
    for m in frame.members:
        if m.taut == 0 and _force(m) > noise:
            m.taut, outcome = 1.0, CHANGED
    for _ in range(4 * len(frame.members) * (outcome == SETTLED)):
        worst, least = -1, -noise
        for k in range(len(frame.members)):
            if frame.members[k].taut and _force(frame.members[k]) < least:
                worst, least = k, _force(frame.members[k])
        if worst < 0:
            break
        outcome = _let_go(frame, state, worst, factor, deformed)
        if outcome != SETTLED:
            return outcome
        outcome = CHANGED
    return outcome


@compiled
def last_to_go(frame: Frame, state: State, factor: float, horizon: float) -> End:
    """The last bar to go slack within a further load factor, as the rates foretell."""
    noise, last = _noise(frame, state, factor), End(-1.0, r.REACHED, 0, 0, 0)
    for k in range(len(frame.members)):
        m = frame.members[k]
        room, speed = max(_force(m) + noise, 0.0), -m.side * m.force_motion[r.STRETCH]
        if m.taut and room < speed * horizon and room / speed > last.factor:
            last = End(room / speed, r.SLACK, k, 0, 0)
    return last


@compiled
def _noise(frame: Frame, state: State, factor: float) -> float:
    largest = 0.0
    for i in range(len(frame.first)):
        largest = max(largest, state.vectors[r.SCALE, i])
    for m in frame.members:
        largest = max(largest, abs(m.force[r.STRETCH]), energy.least_force(m, factor))
    return _NOISE * largest


@compiled
def _force(m: Any) -> float:
    """What it would carry if it were taut, positive in the sense that it can."""
    return m.side * m.value[r.EA] * m.stretch


@compiled
def _let_go(frame: Frame, state: State, number: int, factor: float, deformed: float) -> int:
    """Open a bar's gap until it has no force. It is CHANGED if the tangent no longer serves."""
    bar, gap = frame.members[number], 0.0
    for _ in range(len(frame.members)):
        for m in frame.members:
            m.push.fill(0.0)
        for i in range(r.SIZE):
            bar.push[i] = -bar.side * bar.value[r.EA] * bar.strain[i]
        state.vectors[r.MOTION].fill(0.0)
        equilibrium.respond(frame, state)
        relief = 1 + bar.side * energy.dot(bar, bar.strain, bar.motion)
        step, turning = -bar.side * bar.stretch / relief if relief > _ALONE else np.inf, number
        for k in range(len(frame.members)):
            m = frame.members[k]
            closing = m.side * energy.dot(m, m.strain, m.motion) if m.taut == 0 else 0.0
            if closing > 1e-5 and max(-m.side * m.stretch, 0.0) < step * closing:
                step, turning = max(-m.side * m.stretch, 0.0) / closing, k
        if not step < np.inf:
            return ADRIFT
        for i in range(len(frame.first)):
            state.vectors[r.DISPLACEMENT, i] += step * state.vectors[r.MOTION, i]
        for m in frame.members:
            m.stretch += step * energy.dot(m, m.strain, m.motion)
        gap += step
        bar.stretch += bar.side * (step - gap * (turning == number))
        m = frame.members[turning]
        m.taut, m.force[r.STRETCH] = 1 - m.taut, 0.0
        condensing.factorise(m, factor, deformed)
        equilibrium.stiffen(frame, state.matrices[r.TANGENT])
        if not equilibrium.is_stable(frame, state, 0.0):
            break
        if turning == number:
            return SETTLED
    return CHANGED
