"""The load factor of each sample: the worst over the imperfections, through brittle breaks."""

from reliability.arrays import Floats, Ints
from reliability.structure.compiled import compiled, entry, inlined
from reliability.structure.nonlinear import condensing, imperfections, member, sensitivity, stepping
from reliability.structure.nonlinear import records as r
from reliability.structure.nonlinear.records import End, Frame, Goal, State

_WORTH_AIMING = 1e-3
"""Imperfections are aimed again if that could cost this share of the load factor."""

_FORESEEN = 3
"""A cost within so many times the resolution is taken as foreseen, with no further path."""


@entry("the nonlinear analysis. This takes up to a minute")
def follow_samples(
    frame: Frame, state: State, goal: Goal, y: Floats, factors: Floats, causes: Ints, planes: Floats
) -> None:
    """Fill in the load factor and its cause for each row of y, whose loads are those of one case.

    `planes` gets the last sample's conditions, each a gradient and then its load factor: the end of
    the path, and the breaks on the way that take the most load. Its last row is to work in.
    """
    for k in range(len(y)):
        planes.fill(0.0)
        weak = _load(frame, state, y[k])
        if weak >= 0:
            factors[k], causes[k], planes[0, weak], planes[0, -1] = 0.0, r.YIELD, 1.0, -1.0
        else:
            factors[k], causes[k] = _through_breaks(frame, state, goal, y[k], planes)


@compiled
def _load(frame: Frame, state: State, y: Floats) -> int:
    """Take in a sample. It gives a strength or stiffness in y that is not positive, or -1."""
    freedoms = len(frame.first)
    state.vectors[r.LOADS].fill(0.0)
    for m in frame.members:
        m.load.fill(0.0)
        m.load[r.SPREAD] = 1.0
        m.broken.fill(0)
        for k in range(len(m.term)):
            m.value[k] = m.unit[k] * (y[m.term[k]] if m.term[k] >= 0 else 1.0)
            if m.term[k] >= 0 and k != r.BOW and not m.value[k] > 0:
                return m.term[k]
    for k in range(len(frame.load_terms)):
        place, load = frame.load_places[k], frame.load_values[k] * y[frame.load_terms[k]]
        if place < freedoms:
            state.vectors[r.LOADS, place] += load
        else:
            number, slot = divmod(place - freedoms, r.LOADED)
            frame.members[number].load[slot] += load
    for m in frame.members:
        for k in range(r.SQUASH):
            m.inverse[k] = 1 / m.value[k]
        for k in range(m.outer):
            condensing.relate(m, k)
        for k in range(m.inner):
            condensing.relate(m, r.OUTER + k)
        m.thrust = 0
        for slot in range(r.OFFSET + 2, r.OFFSET + 3 * m.sites * (m.orders > 1), 3):
            m.thrust = slot if m.load[slot] < m.load[m.thrust] else m.thrust
    return -1


@inlined
def _through_breaks(
    frame: Frame, state: State, goal: Goal, y: Floats, planes: Floats
) -> tuple[float, int]:
    """After each break the path starts again, with that site at its residual capacity.

    An end below the load so far is a cascade. The load factor is the highest that was reached.
    """
    factor = 0.0
    while True:
        planes[-1].fill(0.0)
        end, failed = _worst(frame, state, goal, y, planes[-1, :-1])
        factor = max(factor, end.factor)
        if end.cause == r.REACHED:
            return factor, end.cause
        least = 0
        for row in range(len(planes) - 1):
            least = row if planes[row, -1] < planes[least, -1] else least
        planes[-1, -1] = end.factor
        if end.factor > planes[least, -1]:
            for i in range(planes.shape[1]):
                planes[least, i] = planes[-1, i]
        m = frame.members[end.member]
        sense = member.sense(m, end.site, end.code)
        breaks = end.cause == r.YIELD and m.residual[end.site, sense] < 1
        if not breaks or m.broken[end.site] or failed + 1 >= goal.depth:
            return factor, end.cause
        m.broken[end.site], m.sense[end.site] = 1, sense


@compiled
def _cast(frame: Frame, goal: Goal, all_yield: bool) -> None:
    """Give each site its role."""
    for m in frame.members:
        for site in range(m.sites):
            for sense in range(2):
                ductile = goal.depth > 1 and (m.broken[site] or m.residual[site, sense] == 1)
                m.role[site, sense] = r.YIELDS if all_yield or ductile else r.STOPS
                if goal.depth == 0 and m.element[site] != goal.element:
                    m.role[site, sense] = r.ELASTIC


@inlined
def _worst(frame: Frame, state: State, goal: Goal, y: Floats, plane: Floats) -> tuple[End, int]:
    """The earliest end over the imperfections' directions, and the elements failed before it."""
    sway, best, failed = y[frame.sway], End(goal.target, r.REACHED, 0, 0, 0), 0
    _cast(frame, goal, False)
    imperfections.apply(frame, state, sway, 0.0)
    leans, ended = 1, False
    if goal.deformed:
        stepping.start(frame, state, 0.0)
        stepping.rates(frame, state, 0.0, 0.0, False)
        leans = imperfections.aim_first(frame, state, sway)
    for attempt in range(2 * leans + 1):
        last, again = attempt == 2 * leans, attempt % 2 == 1
        depth, deformed = (r.UNLIMITED, 0.0) if last else (goal.depth, goal.deformed)
        now = Goal(
            best.factor, depth, goal.enough, goal.hasty, deformed, goal.softens and not last,
            goal.element, goal.gauge, goal.member, goal.drift, goal.resolution, goal.expected,
        )  # fmt: skip
        if last:
            # A mechanism that only its tension holds up is no structure: order 1 has to stand too.
            if not (goal.deformed and goal.depth and best.factor):
                break
            _cast(frame, goal, True)
            for m in frame.members:
                m.tangent_modulus = 1.0
        elif again:
            cost = imperfections.aim_again(frame, state, sway, best.factor)
            if cost < _WORTH_AIMING:
                continue
            if ended and cost < _FORESEEN * goal.resolution:
                best = End(best.factor * (1 - cost), best.cause, best.member, best.site, best.code)
                continue
        elif attempt:
            imperfections.turn(state, attempt // 2, leans)
        imperfections.apply(frame, state, sway, now.deformed)
        warm, ended = last or (again and best.cause == r.REACHED), False
        if warm and stepping.stands(frame, state, now, best.factor, 1):
            continue
        end = stepping.follow(frame, state, now)
        if end.cause == r.REACHED:
            continue
        best, failed = end, r.UNLIMITED if last else stepping.failed_elements(state)
        ended = True
        if end.factor < goal.enough:
            break
        sensitivity.gradient(frame, state, now, end, y, plane)
    return best, failed
