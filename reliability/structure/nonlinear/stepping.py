"""Raise the loads in steps, and close in on the event at which the frame can carry no more.

Each step is implicit, and its plastic flow is kept, so hinges may unload. After a step that fails,
the next stops halfway through the events that the tangent foretells. Only the failure of a step
that is all but nothing ends the path.
"""

from typing import Any

import numpy as np

from reliability.structure.compiled import compiled, inlined
from reliability.structure.elements import SAME_HINGE
from reliability.structure.nonlinear import energy, equilibrium, member, slack
from reliability.structure.nonlinear import records as r
from reliability.structure.nonlinear.records import End, Frame, Goal, State
from reliability.structure.nonlinear.shapes import BENDING, KINK, MIDDLE, SHAPES, VARYING

_STRIDE, _TRACED_STRIDE = 0.2, 1e-3
"""A step passes an event by at most this share of the load; less where the path is drawn."""

_TRACED_STEP = 0.025
"""A step of a path that is drawn adds at most this share of the target."""

_STRAIGHT = 5e-3
"""Over this share of the load, the tangent finds an event as well as further steps would."""

_EXPECTED = 0.03
"""The steps round an expected end are this share of it."""

_MODULUS = 2e-4
"""A step is solved again if a tangent modulus has moved this far from the one that it assumed."""

_FIRST = 0.01
"""The first step is cut to this share where bars can go slack, as it has yet to find out which."""

_STEPS = 400


@compiled
def start(frame: Frame, state: State, deformed: float) -> None:
    """The unloaded frame, in which only the broken sites have failed."""
    state.vectors[r.DISPLACEMENT].fill(0.0)
    state.seen.fill(0.0)
    for m in frame.members:
        m.own.fill(0.0)
        m.flows, m.tangent_modulus, m.taut = 0, 1.0, 1.0
        for site in range(m.sites):
            m.yielded[site] = 1e-300 * m.broken[site]
            state.seen[m.hinge[site]] += m.yielded[site]
    equilibrium.assemble(frame, state, 0.0, deformed)
    equilibrium.stiffen(frame, state.matrices[r.TANGENT])
    equilibrium.stiffen(frame, state.matrices[r.INITIAL])
    equilibrium.is_stable(frame, state, 0.0)


@compiled
def rates(frame: Frame, state: State, factor: float, deformed: float, softens: bool) -> None:
    """The change of the state with the load factor. A second pass adds that of the moduli."""
    for again in range(2):
        soft = False
        for m in frame.members:
            for i in range(r.SIZE):
                m.push[i] = m.load[i]
            if m.forced:
                energy.add_stiffness(m, factor, -1.0, -deformed, m.load[r.FORCED :], m.push)
            slope = energy.tangent_modulus(m, m.force[r.STRETCH])[1] * softens
            soft |= slope != 0
            for axis in range(m.axes):
                for k in range(m.orders):
                    spread = deformed * m.load[r.VARY + k] * m.length
                    energy.add_crooked(m, axis, VARYING[k], -spread, m.push)
                loss = again * slope * m.force_motion[r.STRETCH] * m.value[r.EI + axis]
                energy.add_product(BENDING, m.deformation, r.AXIS + axis * SHAPES, -loss, m.push)
        for i in range(len(frame.first)):
            state.vectors[r.MOTION, i] = state.vectors[r.LOADS, i]
        equilibrium.respond(frame, state)
        for m in frame.members:
            for i in range(r.SIZE):
                m.force_motion[i] = -m.push[i]
            energy.add_stiffness(m, factor, 1.0, deformed, m.motion, m.force_motion)
            for i in range(r.SIZE * m.forced):
                m.motion[i] += m.load[r.FORCED + i]
        if not soft:
            break


@compiled
def _keep(frame: Frame, state: State) -> None:
    for i in range(len(frame.first)):
        state.vectors[r.KEPT, i] = state.vectors[r.DISPLACEMENT, i]
    for m in frame.members:
        for i in range(r.SIZE):
            m.kept[i] = m.own[i]
        m.kept_axial, m.kept_modulus, m.kept_flows = m.force[r.STRETCH], m.tangent_modulus, m.flows
        m.kept_taut = m.taut
        for k in range(m.flows):
            m.kept_flow[k, 0], m.kept_flow[k, 1], m.amount[k] = m.flow[k, 0], m.flow[k, 1], 0.0


@compiled
def _predict(frame: Frame, state: State, step: float, softens: bool) -> None:
    vectors = state.vectors
    for i in range(len(frame.first)):
        vectors[r.DISPLACEMENT, i] = vectors[r.KEPT, i] + step * vectors[r.MOTION, i]
    for m in frame.members:
        member.restart(m, step)
        m.tangent_modulus, m.taut = m.kept_modulus, m.kept_taut
        if softens and step > 0:
            axial = m.kept_axial + step * m.force_motion[r.STRETCH]
            m.tangent_modulus = energy.tangent_modulus(m, axial)[0]


@compiled
def stands(frame: Frame, state: State, goal: Goal, factor: float, patience: int) -> bool:
    """Whether the frame comes to rest at this load factor, with nothing that ends the path."""
    for _ in range(16 if frame.slackens else 8):
        if not equilibrium.balance(frame, state, factor, goal.deformed, patience):
            return False
        outcome = (
            slack.adjust(frame, state, factor, goal.deformed) if frame.slackens else slack.SETTLED
        )
        if outcome == slack.ADRIFT:
            return False
        if outcome == slack.CHANGED:
            continue
        change = 0.0
        for m in frame.members if goal.softens else frame.members[:0]:
            modulus = energy.tangent_modulus(m, m.force[r.STRETCH])[0]
            change = max(change, abs(modulus - m.tangent_modulus))
        if change < _MODULUS:
            return _may_go_on(frame, state, goal, factor)
        for m in frame.members:
            m.tangent_modulus = energy.tangent_modulus(m, m.force[r.STRETCH])[0]
    return False


@compiled
def _may_go_on(frame: Frame, state: State, goal: Goal, factor: float) -> bool:
    """Note the sites that have yielded, unless they or anything else end the path."""
    if len(goal.gauge) and _reading(frame, state, goal, factor)[0] > 1:
        return False
    for m in frame.members:
        if member.most_exceeded(m, r.STOPS)[0] >= 0:
            return False
    for m in frame.members:
        for k in range(m.flows):
            site = m.flow[k, 0]
            if not m.yielded[site]:
                m.sense[site] = member.sense(m, site, m.flow[k, 1])
                if not (state.seen[m.hinge[site]] or _is_known(m, site)):
                    state.seen[m.hinge[site]] = factor
                m.yielded[site] = factor
    if failed_elements(state) < max(goal.depth, 1):
        return True
    for i in range(len(state.seen)):
        state.seen[i] *= state.seen[i] != factor
    for m in frame.members:
        for site in range(m.sites):
            m.yielded[site] *= m.yielded[site] != factor
    return False


@compiled
def _reading(frame: Frame, state: State, goal: Goal, factor: float) -> tuple[float, float]:
    """What the goal's gauge reads, and its rate."""
    m, freedoms = frame.members[goal.member], len(frame.first)
    value, rate = factor * goal.drift, goal.drift
    for i in range(freedoms):
        value += goal.gauge[i] * state.vectors[r.DISPLACEMENT, i]
        rate += goal.gauge[i] * state.vectors[r.MOTION, i]
    own = goal.gauge[freedoms:]
    return value + energy.dot(m, own, m.deformation), rate + energy.dot(m, own, m.motion)


@compiled
def failed_elements(state: State) -> int:
    """How many elements have failed so far."""
    count = 0
    for factor in state.seen:
        count += factor > 0
    return count


@compiled
def _is_known(m: Any, site: int) -> bool:
    """Whether this is a hinge that has formed already, and has only moved along its member."""
    for other in range(m.sites):
        same = m.weight[other, 0] == m.weight[site, 0] and m.weight[other, 1] == m.weight[site, 1]
        near = abs(m.along[other] - m.along[site]) <= SAME_HINGE
        bends = m.weight[site, 0] + m.weight[site, 1] > 0
        if m.yielded[other] and bends and same and near and m.sense[other] == m.sense[site]:
            return True
    return False


@compiled
def _has_snapped(frame: Frame, step: float) -> bool:
    """Whether a strut has turned into a tie, which may be by a leap over an unstable gap.

    After a leap, its tension is less than its turn alone would cause, and than the thrust foretold.
    """
    for m in frame.members:
        if m.taut != m.kept_taut:  # which nothing foretold
            return False
    for m in frame.members:
        foretold = m.kept_axial + step * m.force_motion[r.STRETCH]
        moment = abs(m.force[r.AXIS + KINK]) + abs(m.force[r.AXIS + SHAPES - 1])
        turned = m.deformation[r.AXIS] ** 2 + m.deformation[r.AXIS + SHAPES] ** 2
        most = min(m.value[r.EA] * m.length * turned / 2, -4 * foretold)
        if foretold * m.length < -moment and 0 < m.force[r.STRETCH] < most and not m.side:
            return True
    return False


@compiled
def _foretell(
    frame: Frame, state: State, goal: Goal, factor: float, horizon: float
) -> tuple[int, End, End]:
    """The number of events within a further load factor, with their `times` in order.

    The first that ends the path comes too, and the last of all. Their factors are from here on.
    """
    count, stop, last = 0, End(np.inf, r.REACHED, 0, 0, 0), End(-1.0, r.REACHED, 0, 0, 0)
    if len(goal.gauge):
        value, rate = _reading(frame, state, goal, factor)
        if rate * horizon > 1 - value:
            stop = End((1 - value) / rate, r.DEFLECTION, 0, 0, 0)
    for number in range(len(frame.members)):
        m = frame.members[number]
        for site in range(m.sites):
            time, code = _time_to_yield(m, site, horizon) if m.role[site, 0] else (np.inf, 0)
            if time > horizon:
                continue
            if m.role[site, member.sense(m, site, code)] == r.STOPS and time < stop.factor:
                stop = End(time, r.YIELD, number, site, code)
            if time > last.factor:
                last = End(time, r.YIELD, number, site, code)
            k = min(count, len(state.times) - 1)
            while k > 0 and state.times[k - 1] > time:
                state.times[k], k = state.times[k - 1], k - 1
            state.times[k], count = time, min(count + 1, len(state.times) - 1)
    return count, stop, last


@compiled
def _time_to_yield(m: Any, site: int, horizon: float) -> tuple[float, int]:
    now, rate = member.shares(m, site, m.force), member.shares(m, site, m.force_motion)
    then = now[0] + horizon * rate[0], now[1] + horizon * rate[1], now[2] + horizon * rate[2]
    first = np.inf, 0
    if member.worst(m, site, then)[0] <= member.OVERLOAD:
        return first
    for code in range(2 * r.BRANCH):
        flowing = False
        for k in range(m.flows):
            flowing |= m.flow[k, 0] == site and m.flow[k, 1] == code
        if code & ~m.mask[site] or flowing or not member.limit(m, site, code):
            continue
        room = member.limit(m, site, code) + member.OVERLOAD - member.usage(m, site, code, now)
        speed = member.usage(m, site, code, rate)
        if speed > 0 and max(room, 0.0) / speed < first[0]:
            first = max(room, 0.0) / speed, code
    return first


@compiled
def _next_step(goal: Goal, factor: float, span: float, bracketed: bool, times: Any) -> float:
    """The step within a `span` that holds events at these times."""
    least = goal.resolution * factor
    if not bracketed:
        span = min(
            span, max(abs(factor - (1 - _EXPECTED) * goal.expected), _EXPECTED * goal.expected)
        )
        return span if not len(times) else min(span, times[0] + _STRIDE * (factor + times[0]))
    if not len(times):
        return span if span <= 3 * least else span / (2 if factor else 8)
    if times[-1] > times[0] + 2 * least:
        middle = max(len(times) // 2, 1)
        # Twin events may lie at the very end, and the step that has just failed must not repeat.
        return max(min((times[middle - 1] + times[middle]) / 2, 0.99 * span), least)
    return times[0] + least if times[0] <= 2 * least else _short_of(goal, times[0], factor)


@compiled
def _short_of(goal: Goal, time: float, factor: float) -> float:
    """A step that should end just before an event, though the path bends towards it."""
    return time * (1 - 0.2 * time / (factor + time)) - goal.resolution * factor


@compiled
def _trace(frame: Frame, state: State, factor: float, row: Any) -> None:
    row[0], freedoms = factor, len(frame.first)
    for i in range(freedoms):
        row[1 + i] = state.vectors[r.DISPLACEMENT, i]
    for k in range(2 * len(frame.members)):
        m, at = frame.members[k // 2], r.AXIS + k % 2 * SHAPES
        for i in range(SHAPES):
            row[1 + freedoms + k] += m.length * MIDDLE[i] * m.deformation[at + i]


@inlined
def follow(frame: Frame, state: State, goal: Goal) -> End:
    """Follow the path to its end, and leave the last state that stood, with its rates."""
    factor, failing, traced = 0.0, np.inf, state.trace.shape[1] > 0
    start(frame, state, goal.deformed)
    state.trace[0].fill(0.0)
    rows, moved, on_trial = 1, True, 0.0
    for _ in range(_STEPS + state.trace.shape[1]):
        if moved:
            _keep(frame, state)
            rates(frame, state, factor, goal.deformed, goal.softens)
        if factor >= goal.target:
            return End(factor, r.REACHED, 0, 0, 0)
        span = min(failing, goal.target) - factor
        count, stop, _ = _foretell(frame, state, goal, factor, span)
        if stop.factor <= max(_STRAIGHT, 3 * goal.resolution) * factor and (
            not count or state.times[0] >= stop.factor
        ):
            return End(factor + stop.factor, stop.cause, stop.member, stop.site, stop.code)
        times, bracketed = state.times[:count], failing < np.inf
        step = _next_step(goal, factor, span, bracketed, times)
        if stop.factor <= step:
            step = max(_short_of(goal, stop.factor, factor), goal.resolution * factor)
        if traced:
            event = times[0] + _TRACED_STRIDE * (factor + times[0]) if count else np.inf
            step = min(step, event, _TRACED_STEP * goal.target)
        if frame.slackens and not factor and not bracketed:
            step *= _FIRST
        step = min(max(step, 1e-9 * goal.target), goal.target - factor)
        decisive = step <= max(3.01 * goal.resolution * factor, 1e-7 * goal.target)

        _predict(frame, state, step, goal.softens)
        moved = stands(frame, state, goal, factor + step, 6 if decisive else 1)
        moved = moved and not (step > 0.02 * factor and _has_snapped(frame, step))
        if moved:
            on_trial = 0.0
            factor = goal.target if step >= goal.target - factor else factor + step
            failing = failing if failing > factor * (1 + 1e-9) else np.inf
            if rows < state.trace.shape[1]:
                _trace(frame, state, factor, state.trace[0, rows])
                rows += 1
            continue
        if goal.hasty:
            return End(factor, r.INSTABILITY, 0, 0, 0)
        if on_trial:
            slack.give_back(frame)
        _go_back(frame, state, goal, factor)
        failing = factor + step
        if not (decisive or on_trial):
            continue
        if on_trial or goal.deformed or goal.depth < r.UNLIMITED or not slack.take_up(frame):
            return _limit(frame, state, goal, factor, on_trial or step, r.INSTABILITY)
        _go_back(frame, state, goal, factor)
        on_trial = step
    return _limit(frame, state, goal, factor, 0.0, r.BREAKDOWN)


@compiled
def _go_back(frame: Frame, state: State, goal: Goal, factor: float) -> None:
    """To the last accepted state. The search for slack bars has overwritten its rates."""
    _predict(frame, state, 0.0, goal.softens)
    equilibrium.assemble(frame, state, factor, goal.deformed)
    if frame.slackens:
        _factorise(frame, state)
        rates(frame, state, factor, goal.deformed, goal.softens)


@compiled
def _factorise(frame: Frame, state: State) -> None:
    equilibrium.stiffen(frame, state.matrices[r.TANGENT])
    if not equilibrium.is_stable(frame, state, 0.0):
        equilibrium.is_stable(frame, state, 1e-4)


@compiled
def _limit(frame: Frame, state: State, goal: Goal, factor: float, step: float, cause: int) -> End:
    """The end at the last event within a step that failed; if there is none, for this cause."""
    _factorise(frame, state)
    _, stop, last = _foretell(frame, state, goal, factor, 1.5 * step)
    loose = slack.last_to_go(frame, state, factor, 1.5 * step)
    last = loose if loose.factor > last.factor else last
    event = stop if stop.cause != r.REACHED else last
    if event.cause == r.REACHED or cause == r.BREAKDOWN:
        return End(factor, cause, 0, 0, 0)
    return End(
        factor + min(event.factor, 0.99 * step), event.cause, event.member, event.site, event.code
    )
