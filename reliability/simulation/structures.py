"""A structure as a limit state for the samplers."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from reliability.arrays import Floats
from reliability.errors import ModelError
from reliability.judges.choice import judge_of
from reliability.judges.judge import Judge
from reliability.margins.model import Model
from reliability.margins.system import System
from reliability.results import Estimate
from reliability.search.ranking import Ranking, thin
from reliability.settings import Settings
from reliability.simulation.check import check
from reliability.simulation.margin import Margin
from reliability.simulation.methods import estimate
from reliability.simulation.options import SimulationSettings
from reliability.simulation.sampling import Progress

_CENTRES = 300
_TRIFLE = 1e-6


def system_of(model: Model, settings: Settings) -> System:
    """The system of a model whose failure is an event with a probability."""
    if settings.level == 0:
        raise ModelError(
            "level 0 is the index of the weakest element, and has no failure event to simulate; "
            'set reliability.level to 1 or more, or to "mechanism"'
        )
    system = System.of(model, settings.level)
    system.require_randomness()
    return system


def simulate_structure(
    model: Model,
    options: SimulationSettings,
    settings: Settings,
    rng: np.random.Generator,
    progress: Progress | None,
) -> Estimate:
    """By default this is the check of an analysis; any named method runs on `structure_margin`."""
    judge = judge_of(system_of(model, settings))
    ranking = judge.search(settings).ranking
    if options.method != "auto":
        undecided: list[int] = []
        margin = structure_margin(judge, ranking.shortened(), undecided.append)
        result = estimate(margin, options, rng, progress)[0]
        note = (
            f"The analysis of {sum(undecided)} samples did not come to an end. They count as "
            "failed, so the failure probability may be overstated."
        )
        return replace(result, notes=(*result.notes, note)) if any(undecided) else result

    def report(used: int, cov: float) -> None:
        if progress is not None:
            done = (options.cov / cov) ** 2 if cov else 0.0
            progress(min(max(done, used / options.max_evaluations), 1.0))

    budget = replace(settings, cov=options.cov, max_samples=options.max_evaluations)
    checked = check(judge, ranking, budget, rng, report)
    note = (
        f"Chose importance sampling, about the design points of {len(checked.ranking.modes):,} "
        "failure modes. Each sample is judged by the definition of failure."
    )
    notes = (text.replace("max_samples", "max_evaluations") for text in checked.estimate.notes)
    return replace(checked.estimate, method="importance", notes=(note, *notes))


def structure_margin(judge: Judge, ranking: Ranking, undecided: Callable[[int], None]) -> Margin:
    """The distance to the nearest listed mode, with the sign that the definition of failure gives.

    So the list shapes the slopes that a sampler follows, but cannot hide a failure.
    `undecided` is told how many samples of each batch the judge could not decide.
    """
    system = judge.system

    def function(points: Floats) -> Floats:
        y = system.terms.at(points)
        distance = np.minimum(ranking.distance(y), 100.0)
        verdict = judge.judge(y, ranking)
        undecided(verdict.undecided)
        below, above = np.minimum(distance, -_TRIFLE), np.maximum(distance, _TRIFLE)
        return np.where(verdict.failed, below, above)

    known = None
    if ranking.points.pf.any():
        chosen, shares = thin(ranking.own_pf, _CENTRES)
        known = ranking.points.subset(chosen).point, shares * ranking.own_pf.sum()
    return Margin(function, system.vector.labels, known=known)
