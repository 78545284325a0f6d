"""Use every core without letting the numbers depend on how many there are.

Work is cut into pieces by its size alone, and each piece runs on one thread with one BLAS thread.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from threadpoolctl import ThreadpoolController

if TYPE_CHECKING:
    from highspy import Highs, HighsModelStatus

_Piece = TypeVar("_Piece")
_Result = TypeVar("_Result")

_hold_blas: ContextVar[Callable[[], object] | None] = ContextVar("hold_blas", default=None)
"""Repeats the limit in a new thread, for a BLAS that counts its threads for each caller."""

Sender: TypeAlias = Callable[[Callable[..., Any], object, Sequence[Any]], list[Any]]
_sender: ContextVar[Sender | None] = ContextVar("sender", default=None)
_WORTH_SENDING = 4


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Keep BLAS from starting threads of its own, until the end of the `with` block.

    Apple's Accelerate cannot be told so once it is loaded. It reads VECLIB_MAXIMUM_THREADS.
    """
    hold = partial(ThreadpoolController().select(user_api="blas").limit, limits=1)
    token = _hold_blas.set(hold)
    try:
        with hold():
            yield
    finally:
        _hold_blas.reset(token)


def run_highs(highs: Highs) -> HighsModelStatus:
    """Solve without starting threads, and say how that ended.

    HiGHS keeps a scheduler for each calling thread, by default with half the machine's cores, and
    refuses to run with another count than that one has. So one that exists is taken as it is.
    """
    from highspy import HighsModelStatus, HighsStatus

    for threads in (1, 0):
        highs.setOptionValue("threads", threads)
        if highs.run() != HighsStatus.kError:
            return highs.getModelStatus()
    return HighsModelStatus.kSolveError


def in_threads(work: Callable[[_Piece], _Result], pieces: Sequence[_Piece]) -> list[_Result]:
    """The result for each piece, in order."""
    workers = min(len(pieces), _cores())
    if workers < 2:
        return [work(piece) for piece in pieces]
    with ThreadPoolExecutor(workers, initializer=_hold_blas.get()) as pool:
        return list(pool.map(work, pieces))


@contextmanager
def sending_to(sender: Sender) -> Iterator[None]:
    """Within the block, `shared_out` hands its work to the sender."""
    token = _sender.set(sender)
    try:
        yield
    finally:
        _sender.reset(token)


def shared_out(
    work: Callable[..., _Result], shared: object, pieces: Sequence[tuple[object, ...]]
) -> list[_Result]:
    """work(shared, *piece) for each piece, in order. All can be pickled, and so run elsewhere."""
    if (sender := _sender.get()) is not None and len(pieces) >= _WORTH_SENDING:
        return sender(work, shared, pieces)
    return in_threads(lambda piece: work(shared, *piece), pieces)


def slices(count: int, width: int, entries: int = 1_000_000) -> list[slice]:
    """Cut `count` rows of `width` numbers into equal pieces of at most about `entries` numbers."""
    pieces = max(1, -(-count * width // entries))
    size = max(1, -(-count // pieces))
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def _cores() -> int:
    """The cores that this process may use, or the number in BETAOPT_THREADS."""
    if (asked := os.environ.get("BETAOPT_THREADS", "")).isdigit():
        return int(asked)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
