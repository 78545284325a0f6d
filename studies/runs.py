"""The commands as functions. Each takes a study or its path, and gives its result."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path

from optim.results import Design, Round
from studies import records
from studies.input.study import Source, as_study
from studies.points import RunName, SweepPoint
from studies.results import (
    AnalysisResult,
    CalibrationResult,
    CheckResult,
    DesignResult,
    PulseResult,
    SimulationResult,
    SolveResult,
    SweepResult,
    WearResult,
)
from studies.sweeps.findings import sweep_warnings
from studies.sweeps.samples import samples_on


def check(study: Source) -> CheckResult:
    """The model, to be drawn and tabulated without solving it."""
    study = as_study(study)
    return CheckResult(study=study, warnings=study.warnings)


def solve(study: Source) -> SolveResult:
    """The displacements, forces and load factors of each case, with every variable at its mean."""
    study = as_study(study)
    return SolveResult._of(study, records.solve(study))


def analyze(study: Source, *, cluster: str | None = None) -> AnalysisResult:
    """The index, the modes and what drives the risk, for a structure or for formulas.

    `cluster` is as in `design`.
    """
    study = as_study(study)
    with samples_on(cluster):
        return AnalysisResult._of(study, records.analyze(study))


def design(
    study: Source,
    *,
    near: Design | None = None,
    progress: Callable[[Round], None] | None = None,
    cluster: str | None = None,
) -> DesignResult:
    """The sections and parameters that meet the criteria best. Look at `status` before using them.

    `near` is a design of a similar study to start from. `progress` is called with each round.
    A structure's samples are judged on the Dask scheduler at `cluster`, to the same numbers.
    """
    study = as_study(study)
    with samples_on(cluster):
        return DesignResult._of(study, records.design(study, near, progress))


def simulate(study: Source, *, progress: Callable[[float], None] | None = None) -> SimulationResult:
    """The failure probability by simulation. `progress` is told the share that is done."""
    study = as_study(study)
    return SimulationResult._of(study, records.simulate(study, progress))


def lifetime(
    study: Source, *, progress: Callable[[float], None] | None = None
) -> PulseResult | WearResult:
    """Reliability over a life: under pulse loads for `[lifetime]`, or under `[deterioration]`."""
    study = as_study(study)
    life = records.lifetime(study, progress)
    return WearResult._of(study, life) if study.deterioration else PulseResult._of(study, life)


def sweep(
    study: Source,
    *,
    resume: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Callable[[SweepPoint, bool], None] | None = None,
    time_limit: float | None = None,
    run: RunName = "design",
) -> SweepResult:
    """A design, or the other `run` that is named, for every combination in the study's `[sweep]`.

    Each finished point is kept in the folder `resume`, and taken from there by a later run. Points
    run in `workers` processes, by default one for each core, or on the Dask scheduler at
    `cluster`. `progress` is called with each point, and whether it was taken from the folder.
    A point is stopped after `time_limit` seconds, by default an hour.
    """
    from studies.sweeps.runner import run_points

    study = as_study(study)
    folder = None if resume is None else Path(resume)
    points = run_points(study, folder, workers, cluster, progress, time_limit, run)
    warnings = (*study.warnings, *sweep_warnings(study, points))
    return SweepResult(study=study, points=tuple(points), warnings=warnings, run=run)


def calibrate(
    study: Source, *, progress: Callable[[Mapping[str, float], float], None] | None = None
) -> CalibrationResult:
    """The partial factors whose designs come nearest the target, over the study's `[sweep]`.

    `progress` is called with each set of factors that is tried, and with its misfit.
    """
    from optim.calibration import calibrate as fit
    from studies.calibration import situations

    study = as_study(study)
    return CalibrationResult._of(study, fit(*situations(study), progress))
