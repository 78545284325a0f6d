"""Limit analysis by the interior-point method of Mehrotra (1992), a sample in each lane.

Every iterate is a force field within the capacities. So a sample leaves its lane as soon as that
field carries enough, and only one that falls short goes on to its mechanism, the dual solution.
"""

import numpy as np

from reliability.arrays import LANES
from reliability.structure.compiled import compiled, entry
from reliability.structure.lanes import each, get, if_less, largest, put, size
from reliability.structure.plastic import records as r
from reliability.structure.plastic.factors import add, factorise, solve, times
from reliability.structure.plastic.records import Found, Program, Samples, Work

_BALANCED = 1e-7
"""A field may be out of balance by this share of the capacities, as in the simplex method."""

_START = 0.7
"""The first field is the elastic one, at this share of the load at which it yields."""

_FLEXIBILITY = 1e-9
"""This much is added to each force's weight, as some have no facet at all."""

_FACTOR_ERROR, _FLOW_ERROR, _ROUGH = 1e-6, 1e-9, 1e-4
"""A load factor is found to the first share, and a mechanism to the second. Rounding can prevent
that, so from the third on the best mechanism is kept, until a few steps have not bettered it."""

_ITERATIONS, _PATIENCE = 60, 3


@entry("limit analysis. This takes some seconds")
def collapse(program: Program, work: Work, samples: Samples, ceiling: float, found: Found) -> None:
    """Fill in each sample's collapse load factor, or the `ceiling` if it is proven to stand there.

    It is NaN where neither was reached. Without flows, one that is clearly below 1 is left rough.
    """
    waiting = 0
    while True:
        busy = False
        for lane in range(LANES):
            while work.sample[lane] < 0 and waiting < len(samples.y):
                found.factors[waiting] = _enter(program, work, lane, samples, waiting, ceiling)
                found.unknowns[waiting, -1] = work.sample[lane] < 0
                waiting += 1
            busy |= work.sample[lane] >= 0
        if not busy:
            return
        _weigh(program, work)
        _step(program, work)
        _advance(program, work, ceiling)
        for lane in range(LANES):
            if work.sample[lane] >= 0 and _is_decided(work, lane, ceiling, found):
                work.sample[lane] = -1


@compiled
def _enter(
    program: Program, work: Work, lane: int, samples: Samples, k: int, ceiling: float
) -> float:
    """Put a sample in a lane, unless it is elastic up to the ceiling. Its λ is 1 at first yield."""
    limit, demand, used = work.facets[r.LIMIT], work.facets[r.DEMAND], 0.0
    forces, spans, count = program.forces, program.spans, len(program.factor)
    for f in range(count):
        total = 0.0
        for p in range(forces.starts[f], forces.starts[f + 1]):
            total += forces.values[p] * samples.elastic[k, forces.columns[p]]
        for p in range(spans.starts[f], spans.starts[f + 1]):
            total += spans.values[p] * samples.loads[k, spans.columns[p]]
        capacity = program.factor[f] * samples.y[k, program.capacity[f]]
        limit[f, lane], demand[f, lane], used = capacity, total, max(used, total / capacity)
    if used * ceiling <= 1:
        return ceiling
    for f in range(count):
        demand[f, lane] /= used
        slack = limit[f, lane] - _START * demand[f, lane]
        work.facets[r.SLACK, f, lane], work.facets[r.FLOW, f, lane] = slack, 1 / (count * slack)
    for j in range(work.vectors.shape[1]):
        work.vectors[r.UNKNOWNS, j, lane] = 0.0
    work.vectors[r.UNKNOWNS, -1, lane], work.sample[lane] = _START, k
    work.numbers[r.UNIT, lane], work.numbers[r.MISFIT, lane] = 1 / used, 1.0
    work.numbers[r.AGE, lane], work.numbers[r.GAP, lane] = 0.0, 1.0
    work.numbers[r.BEST, lane] = _ROUGH
    return np.nan


@compiled
def _is_decided(work: Work, lane: int, ceiling: float, found: Found) -> bool:
    """Note what the iterate in a lane proves, and say whether it has no more to tell."""
    numbers, k = work.numbers[:, lane], work.sample[lane]
    factor, balanced = work.vectors[r.UNKNOWNS, -1, lane], numbers[r.IMBALANCE] <= _BALANCED
    error = numbers[r.GAP] / factor + 5 * numbers[r.MISFIT]
    numbers[r.AGE] += 1
    if not factor > _START / 10:
        return True
    if balanced and numbers[r.EXCESS] <= 0:
        _note(work, lane, ceiling, found)
        return True
    factor *= numbers[r.UNIT]
    if not len(found.flows):
        if balanced and error < _FACTOR_ERROR:
            _note(work, lane, factor, found)
            return True
        if error < 0.1 and factor * (1 + 2 * error) < 1:
            found.factors[k] = factor
            return True
        return numbers[r.AGE] >= _ITERATIONS
    error = max(error, numbers[r.IDLE] / numbers[r.TOTAL])
    if error < numbers[r.BEST]:
        numbers[r.BEST], numbers[r.AGE] = error, _ITERATIONS - _PATIENCE
        _note(work, lane, factor, found)
        for f in range(found.flows.shape[1]):
            flow = work.facets[r.FLOW, f, lane]
            found.flows[k, f] = flow * (flow > work.facets[r.SLACK, f, lane])
    return error < _FLOW_ERROR or numbers[r.AGE] >= _ITERATIONS


@compiled
def _note(work: Work, lane: int, factor: float, found: Found) -> None:
    """Keep the iterate in a lane, scaled to this load factor."""
    unknowns, k = work.vectors[r.UNKNOWNS], work.sample[lane]
    found.factors[k], scale = factor, factor / (unknowns[-1, lane] * work.numbers[r.UNIT, lane])
    for j in range(len(unknowns)):
        found.unknowns[k, j] = scale * unknowns[j, lane]


@compiled
def _weigh(program: Program, work: Work) -> None:
    """Factorise Newton's equations, in which each facet weighs by its flow over its slack."""
    matrix, starts, forces = work.matrix, program.pattern.starts, program.forces
    demand, slack, flow = work.facets[r.DEMAND], work.facets[r.SLACK], work.facets[r.FLOW]
    inverse, count = work.facets[r.INVERSE], len(starts) - len(program.balance.starts) - 1
    for p in range(len(matrix)):
        put(matrix, p, 0.0)
    for j in range(count):
        put(matrix, starts[j], _FLEXIBILITY)
    for p in range(len(program.places)):
        put(matrix, program.places[p], program.balance.values[p])
    last = each(0.0)
    for f in range(len(program.factor)):
        put(inverse, f, 1.0 / get(slack, f))
        weight, own = get(flow, f) * get(inverse, f), get(demand, f)
        last += weight * own * own
        for p in range(forces.starts[f], forces.starts[f + 1]):
            j, part = forces.columns[p], weight * forces.values[p]
            put(matrix, starts[j + 1] - 1, get(matrix, starts[j + 1] - 1) + part * own)
            for n in range(p, forces.starts[f + 1]):
                at = starts[j] + forces.columns[n] - j
                put(matrix, at, get(matrix, at) + part * forces.values[n])
    put(matrix, len(matrix) - 1, last)
    factorise(program.pattern, matrix, work.vectors[r.COLUMN], count)


@compiled
def _step(program: Program, work: Work) -> None:
    """The step straight to the optimum, and then the one that allows for how far that gets."""
    demand, flow = work.facets[r.DEMAND], work.facets[r.FLOW]
    inverse, slacks, flows = (
        work.facets[r.INVERSE],
        work.facets[r.SLACK_STEP],
        work.facets[r.FLOW_STEP],
    )
    unknowns, right, step = work.vectors[r.UNKNOWNS], work.vectors[r.RIGHT], work.vectors[r.STEP]
    facets, last, balance = len(program.factor), len(step) - 1, program.balance
    first = len(step) - len(balance.starts)
    for j in range(first):
        put(right, j, 0.0)
    for i in range(first, last):
        add(balance, i - first, 0.0 - get(unknowns, i), right)
        put(right, i, 0.0 - times(balance, i - first, unknowns))
    put(right, last, 1.0)
    for j in range(len(step)):
        put(step, j, get(right, j))
    solve(program.pattern, work.matrix, step)

    rise, primal, dual, linear, square = get(step, last), each(1.0), each(1.0), each(0.0), each(0.0)
    for f in range(facets):
        used = times(program.forces, f, step) + rise * get(demand, f)
        share, work_done = used * get(inverse, f), used * get(flow, f)
        primal, dual = largest(primal, share), largest(dual, 1.0 - share)
        linear, square = linear + work_done, square + work_done * share
        put(flows, f, work_done * (share - 1.0))
    gap, primal, dual = get(work.numbers, r.GAP), 1.0 / primal, 1.0 / dual
    left = (gap - primal * linear + dual * (linear - gap) + primal * dual * (linear - square)) / gap
    centre = largest(left * left * left, 1e-6) * gap / facets

    for j in range(len(step)):
        put(step, j, get(right, j))
    rise = each(1.0)
    for f in range(facets):
        aim = (centre + get(flows, f) * primal * dual) * get(inverse, f)
        put(flows, f, aim)
        add(program.forces, f, 0.0 - aim, step)
        rise -= aim * get(demand, f)
    put(step, last, rise)
    solve(program.pattern, work.matrix, step)

    rise, primal, dual = get(step, last), each(0.0), each(0.0)
    for f in range(facets):
        used = times(program.forces, f, step) + rise * get(demand, f)
        share = used * get(inverse, f)
        change = get(flows, f) + get(flow, f) * (share - 1.0)
        primal, dual = largest(primal, share), largest(dual, 0.0 - change / get(flow, f))
        put(slacks, f, used)
        put(flows, f, change)
    near = 1.0 - if_less(gap, 0.01, largest(gap, 1e-4), 0.01)
    put(work.numbers, r.PRIMAL, near / largest(primal, near))
    put(work.numbers, r.DUAL, near / largest(dual, near))


@compiled
def _advance(program: Program, work: Work, ceiling: float) -> None:
    """Take the step, and measure the new iterate. EXCESS is that of its field at the ceiling."""
    limit, slack, flow = work.facets[r.LIMIT], work.facets[r.SLACK], work.facets[r.FLOW]
    slacks, flows, numbers = work.facets[r.SLACK_STEP], work.facets[r.FLOW_STEP], work.numbers
    unknowns, step, balance = work.vectors[r.UNKNOWNS], work.vectors[r.STEP], program.balance
    primal, dual, last = get(numbers, r.PRIMAL), get(numbers, r.DUAL), len(step) - 1
    first = len(step) - len(balance.starts)
    for j in range(len(step)):
        put(unknowns, j, get(unknowns, j) + (dual if first <= j < last else primal) * get(step, j))
    scale = ceiling / (get(unknowns, last) * get(numbers, r.UNIT))
    excess, gap, idle, total, imbalance = each(-1.0), each(0.0), each(0.0), each(0.0), each(0.0)
    for f in range(len(program.factor)):
        room, rate = get(slack, f) - primal * get(slacks, f), get(flow, f) + dual * get(flows, f)
        put(slack, f, room)
        put(flow, f, rate)
        excess = largest(excess, scale * (get(limit, f) - room) - get(limit, f))
        gap, total, idle = gap + room * rate, total + rate, idle + if_less(room, rate, 0.0, rate)
    for i in range(last - first):
        imbalance = largest(imbalance, size(times(balance, i, unknowns)))
    put(numbers, r.EXCESS, excess + 0.0 * gap)  # which is NaN if any facet is
    put(numbers, r.GAP, gap)
    put(numbers, r.IDLE, idle)
    put(numbers, r.TOTAL, total)
    put(numbers, r.IMBALANCE, imbalance)
    put(numbers, r.MISFIT, get(numbers, r.MISFIT) * (1.0 - dual))
