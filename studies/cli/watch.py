"""The runs, with their progress on standard error.

A terminal gets a live bar. Anything else gets plain lines, for rounds and points only.
"""

from __future__ import annotations

import logging
import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import studies
from studies.cli.session import say
from studies.text import count, index, number

if TYPE_CHECKING:
    from optim.results import Round
    from studies import Result, Study, SweepPoint

_ROUND = "{:>5}  {:>5}  {:<9}  {:>10}  {:>8}  {:>6}  {:>5}"


@contextmanager
def _bar(doing: str, total: float | None) -> Iterator[Callable[[float], None]]:
    """A bar that goes when the work is done. Call what it yields with the amount done so far."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    amount = progress.TaskProgressColumn() if total in (None, 1) else progress.MofNCompleteColumn()
    columns = progress.TextColumn(doing), progress.BarColumn(), amount, progress.TimeElapsedColumn()
    hidden = not console.is_interactive
    with progress.Progress(
        *columns, console=console, transient=True, disable=hidden, refresh_per_second=4
    ) as bar:
        task = bar.add_task(doing, total=total)
        yield lambda done: bar.update(task, completed=done)


def _quietly(cluster: str | None) -> str | None:
    """Dask logs a traceback for a lost scheduler, which the run reports in a line."""
    logging.getLogger("distributed.client").addFilter(lambda record: not record.exc_info)
    return cluster


def check(study: Study) -> Result:
    """Check, which is too quick to show progress."""
    return studies.check(study)


def solve(study: Study) -> Result:
    """Solve, showing the time that has passed."""
    with _bar("Solving", None):
        return studies.solve(study)


def analyze(study: Study, cluster: str | None = None) -> Result:
    """Analyse, showing the time that has passed."""
    with _bar("Analysing", None):
        return studies.analyze(study, cluster=_quietly(cluster))


def simulate(study: Study) -> Result:
    """Simulate, showing the share that is done."""
    with _bar("Simulating", 1) as update:
        return studies.simulate(study, progress=update)


def lifetime(study: Study) -> Result:
    """Follow a life, showing the share that is done."""
    with _bar("Following the life", None if study.deterioration else 1) as update:
        return studies.lifetime(study, progress=update)


def design(study: Study, cluster: str | None = None) -> Result:
    """Design, with a line for each round."""
    shown: list[Round] = []

    def show(r: Round) -> None:
        if not shown:
            least = "Weight" if study.model else "Objective"
            say(_ROUND.format("Round", "Start", "Stage", least, "Estimate", "Modes", "New"))
        if study.model and r.parameters != (shown[-1].parameters if shown else {}):
            say("Shape: " + ", ".join(f"{k} = {number(v)}" for k, v in r.parameters.items()))
        shown.append(r)
        figures = number(r.weight, 5), index(r.beta), r.modes, r.modes_added
        say(_ROUND.format(len(shown), r.start + 1, r.stage, *figures))

    with _bar("Designing", None):
        result = studies.design(study, progress=show, cluster=_quietly(cluster))
    say("")
    return result


def calibrate(study: Study) -> Result:
    """Calibrate, with a line for each set of factors."""

    def show(factors: Mapping[str, float], misfit: float) -> None:
        tried = ", ".join(f"{name} = {value:.3f}" for name, value in factors.items())
        say(f"{tried}: the indices miss by {index(misfit)}")

    with _bar("Calibrating", None):
        result = studies.calibrate(study, progress=show)
    say("")
    return result


def _outcome(point: SweepPoint) -> str:
    if design := point.design:
        figure = (
            f"weight {number(design.weight)}"
            if design.areas
            else f"objective {number(design.objective)}"
        )
    elif (factor := getattr(point.result, "load_factor", None)) is not None:
        figure = f"load factor {number(factor)}"
    else:
        figure = "" if point.beta is None else f"index {index(point.beta)}"
    return ", ".join(filter(None, (point.status, figure)))


def sweep(
    study: Study,
    out: Path | None,
    workers: int | None,
    cluster: str | None,
    time_limit: float | None,
    run: Any,
) -> Result:
    """Sweep, with one bar for all points and a line for each that is computed."""
    from studies.points import describe

    total = math.prod(map(len, study.sweep.values()))
    ended: Counter[bool] = Counter()

    def show(point: SweepPoint, reused: bool) -> None:
        ended[reused] += 1
        update(ended.total())
        if not reused:
            say(f"[{ended.total()}/{total}] {describe(point.settings)}: {_outcome(point)}")

    try:
        with _bar("Sweeping", total) as update:
            result = studies.sweep(
                study,
                resume=out,
                workers=workers,
                cluster=_quietly(cluster),
                progress=show,
                time_limit=time_limit,
                run=run,
            )
    except (KeyboardInterrupt, OSError):
        if out is not None:
            say(f"The finished points are saved in {out}. The same command goes on from there.")
        raise
    if ended[True]:
        say(f"Took {count(ended[True], 'point')} from {out}, and computed {ended[False]}.")
    say("")
    return result
