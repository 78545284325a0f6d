"""Load paths as Python sees them. The compiler is loaded only when one is followed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliability.arrays import Floats, Ints
from reliability.structure.nonlinear import records as r
from reliability.structure.nonlinear.layout import Layout
from reliability.structure.nonlinear.records import Goal
from reliability.threads import shared_out

_PLANES = 3
"""Of the breaks in a cascade, this many describe it: those that take the most load."""

_TRACED_STEPS = 1000


@dataclass(frozen=True, eq=False)
class Limit:
    """How one sample's path ended.

    Each row of `gradients` is that of a condition on the way, with its load factor in `factors`.
    `members` are the records as they were left, whose `found_` fields describe the end. `motion`
    is the mode of failure, `displacements` the last state and `lean` its direction of sway, and
    `trace` has a row for each step, as in `State`. They are in the statics' freedoms.
    """

    factor: float
    cause: int
    factors: Floats
    gradients: Floats
    members: np.ndarray
    motion: Floats
    displacements: Floats
    lean: Floats
    trace: Floats


def load_factors(layout: Layout, goal: Goal, y: Floats) -> tuple[Floats, Ints]:
    """Where and why the path of each sample ends. The loads in y are those of one case."""
    pieces = np.array_split(y, 1 + len(y) // max(2000 // len(layout.frame.members), 16))
    results = shared_out(_factors, layout.frame, [(_at_order(goal, layout), p) for p in pieces])
    return np.concatenate([f for f, _ in results]), np.concatenate([c for _, c in results])


def _factors(frame: r.Frame, goal: Goal, y: Floats) -> tuple[Floats, Ints]:
    return _follow(*_room(frame, 0), goal, y)[:2]


def _at_order(goal: Goal, layout: Layout) -> Goal:
    first = layout.statics.structure.theory.order == 1
    return goal._replace(deformed=0.0, softens=False) if first else goal


def limit(layout: Layout, goal: Goal, y: Floats, traced: bool = False) -> Limit:
    """The end of one sample's path. A `traced` one takes small steps, and keeps them."""
    return next(limits(layout, [goal], y[None], traced))


def limits(
    layout: Layout, goals: Sequence[Goal], y: Floats, traced: bool = False
) -> Iterator[Limit]:
    """The same for each sample in turn. They share their records, so each overwrites the last."""
    room = _room(layout.frame, _TRACED_STEPS * traced)
    for goal, sample in zip(goals, y, strict=True):
        yield _limit(layout, *room, goal, sample)


def _limit(layout: Layout, frame: r.Frame, state: r.State, goal: Goal, y: Floats) -> Limit:
    factors, causes, planes = _follow(frame, state, _at_order(goal, layout), y[None])
    planes, trace = planes[:-1][planes[:-1, -1] != 0], state.trace[int(causes[0] != r.REACHED)]
    trace = trace[: 1 + np.count_nonzero(trace[:, 0])]
    if causes[0] == r.DEFLECTION:
        planes[:, :-1] -= goal.gauge[-len(y) :]
    middles = np.arange(1 + len(layout.freedoms), trace.shape[1])
    return Limit(
        factor=float(factors[0]),
        cause=int(causes[0]),
        factors=np.maximum(planes[:, -1], 0.0),
        gradients=planes[:, :-1],
        members=frame.members,
        motion=state.vectors[r.FOUND, layout.freedoms],
        displacements=state.vectors[r.DISPLACEMENT, layout.freedoms],
        lean=state.aims[2, :2],
        trace=trace[:, np.concatenate([[0], 1 + layout.freedoms, middles])],
    )


def _room(frame: r.Frame, steps: int) -> tuple[r.Frame, r.State]:
    members = frame.members.view(np.uint8).copy().view(r.MEMBER)  # far quicker as bytes
    frame, freedoms = frame._replace(members=members), len(frame.first)
    state = r.State(
        vectors=np.zeros((r.FOUND + 1, freedoms)),
        matrices=np.zeros((r.INITIAL + 1, frame.rows[-1])),
        aims=np.zeros((3, 2 + len(frame.parities))),
        seen=np.zeros(members["hinge"].max() + 1),
        times=np.zeros(64),
        trace=np.zeros((2, steps, 1 + freedoms + 2 * len(members))),
    )
    return frame, state


def _follow(frame: r.Frame, state: r.State, goal: Goal, y: Floats) -> tuple[Floats, Ints, Floats]:
    factors, causes = np.empty(len(y)), np.empty(len(y), dtype=np.int64)
    planes = np.zeros((_PLANES + 1, y.shape[1] + 1))
    if len(goal.gauge):
        goal = goal._replace(drift=float(goal.gauge[-y.shape[1] :] @ y.ravel()))
    # One signature, or each mix of integers and floats would be compiled anew.
    kinds: list[Any] = [np.array if k is Floats else k for k in Goal.__annotations__.values()]
    goal = Goal(*(kind(value) for kind, value in zip(kinds, goal, strict=True)))
    from reliability.structure.nonlinear.samples import follow_samples

    follow_samples(frame, state, goal, np.array(y, dtype=float, order="C"), factors, causes, planes)
    return factors, causes, planes
