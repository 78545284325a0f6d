"""Analyse a structure: search for its modes, check by simulation, and explain the result."""

from __future__ import annotations

from itertools import starmap

import numpy as np

from reliability.analysis.bounds import system_bounds
from reliability.analysis.cautions import cautions
from reliability.analysis.influence import influence_of
from reliability.analysis.shares import equal_shares, families, likeliest_first, risk_shares
from reliability.arrays import Floats, Ints
from reliability.errors import expect
from reliability.judges.choice import judge_of
from reliability.judges.judge import Judge
from reliability.margins.linearised import linearise
from reliability.margins.model import Model
from reliability.margins.rows import Mode
from reliability.margins.system import System
from reliability.probability.classical import classical_estimates
from reliability.probability.normal import density, index_of
from reliability.results import Analysis, ElementIndex, FailureMode, Sensitivity
from reliability.search.found import Found
from reliability.search.ranking import Ranking, thin
from reliability.settings import Settings
from reliability.simulation.check import Checked, check
from reliability.simulation.frozen import freeze
from reliability.simulation.tally import within
from reliability.structure.kinks import hinge_places
from reliability.threads import one_blas_thread

_LISTED = 50
"""This many of the likeliest modes are described, and any other with a share of 1%."""

_CLASSICAL = 300


def analyze(model: Model, settings: Settings | None = None) -> Analysis:
    """The system index of a structure at the level of the settings, and what lies behind it."""
    settings = settings or Settings()
    expect("model", model, Model, hint="`studies.analyze` takes a study or its path.")
    expect("settings", settings, Settings)
    with one_blas_thread():
        system = System.of(model, settings.level)
        system.require_randomness()
        judge, rng = judge_of(system), np.random.default_rng(settings.seed)
        if settings.level == 0:
            return weakest_element(judge)
        found = judge.search(settings)
        return explain(check(judge, found.ranking, settings, rng), rng, found)


def weakest_element(judge: Judge) -> Analysis:
    """Level 0: the smallest element index."""
    system, first = judge.system, judge.elements
    points = first.points
    worst = np.argsort(points.beta, kind="stable")[:1]
    pf, numbers = float(points.pf[worst[0]]), families(first)
    shares = equal_shares(points.beta, numbers)
    x = system.vector.physical(points.subset(worst).point)
    rows = first.margins.steps[worst, 0]
    slope = linearise(
        first.margins, rows, x, system.terms.values(x), np.zeros(1, int), points.sigma[rows]
    )
    return Analysis(
        level=0,
        beta=float(points.beta[worst[0]]),
        pf=pf,
        bounds=(pf, pf),
        bounds_method="the weakest element alone; no bound on the system",
        check=None,
        elements=_element_indices(first),
        modes=_described(first, numbers, shares),
        mode_count=len(first.modes),
        importance=_importance(first, shares),
        sensitivities=_sensitivities(first, shares, float(points.beta[worst[0]])),
        gradient=_by_area(system, slope.slopes[0]),
        warnings=(
            "Level 0 gives the index of the weakest element. The index against failure of any "
            "element (level 1) is lower.",
            *cautions(judge, first.subset(worst), float(points.beta[worst[0]])),
        ),
    )


def explain(checked: Checked, rng: np.random.Generator, search: Found | None = None) -> Analysis:
    """Describe a checked design, with the `search` that was made for it alone, if any.

    Bounds can be narrower than the simulation's scatter. They are widened to hold its figure. After
    a search, where no verdict rests on that figure, it is moved within rigorous bounds instead.
    """
    judge, estimate = checked.judge, checked.estimate
    system, first = judge.system, judge.elements
    found = search or Found(checked.ranking, checked.ranking)
    ranking = checked.last.ranking
    numbers = families(ranking)
    shares = risk_shares(checked, ranking, numbers)
    lower, upper, method = *estimate.interval, "95% confidence interval of the simulation"
    if judge.traits.exact:
        lower, upper, method = system_bounds(ranking, first, found, rng)
    if search and system.level == 1 and system.terms.is_linear and 0 < lower <= upper < 1:
        estimate = within(estimate, lower, upper)
    elif estimate.cov is not None:
        low, high = (estimate.pf,) * 2 if system.terms.is_linear else estimate.interval
        lower, upper = min(lower, low), max(upper, high)

    warnings = [
        *estimate.notes,
        *found.notes,
        *cautions(judge, ranking.subset(_governing(shares)), estimate.beta),
    ]
    if found.exhausted:
        warnings.append(
            "The search for modes used up its budget (`reliability.max_paths`), so the list is "
            "partial. The index and its bounds still cover every mode."
        )
    selected = found.selected.distinct().points
    top = np.argsort(selected.beta, kind="stable")[:_CLASSICAL]
    selected = selected.subset(top[selected.pf[top] > 0])
    return Analysis(
        level=system.level,
        beta=estimate.beta,
        pf=estimate.pf,
        bounds=(lower, max(upper, estimate.pf)),
        bounds_method=method,
        check=estimate,
        elements=_element_indices(first),
        modes=_described(ranking, numbers, shares),
        mode_count=len(ranking.modes),
        estimates=classical_estimates(selected.beta, selected.alpha) if len(selected.beta) else {},
        importance=_importance(ranking, shares),
        sensitivities=_sensitivities(ranking, shares, estimate.beta),
        gradient=_gradient(checked),
        warnings=tuple(warnings),
    )


def _governing(shares: Floats) -> Ints:
    """The modes that matter: at most twenty, the last with a twentieth of the first one's share."""
    order = np.argsort(-shares, kind="stable")[:20]
    return order[shares[order] > shares.max(initial=0.0) / 20]


def _element_indices(first: Ranking) -> tuple[ElementIndex, ...]:
    elements, cases = first.system.elements, first.system.statics.structure.cases
    worst: dict[int, ElementIndex] = {}
    for k in np.argsort(first.points.beta, kind="stable"):
        facet, case = first.modes[k].facets[0], cases[first.modes[k].case]
        element = int(elements.element[facet])
        index = ElementIndex(
            elements.ids[element], float(first.points.beta[k]), elements.words[facet], case
        )
        worst.setdefault(element, index)
    return tuple(worst[element] for element in sorted(worst))


def _described(ranking: Ranking, numbers: Ints, shares: Floats) -> tuple[FailureMode, ...]:
    """The likeliest mode of each of the likeliest families, with the share of its family."""
    order, points = likeliest_first(ranking), ranking.points
    heads = order[np.unique(numbers[order], return_index=True)[1]]
    totals = np.bincount(numbers, shares)
    shown = (points.beta[heads] < np.inf) & ((totals >= 0.01) | (np.arange(len(heads)) < _LISTED))
    if not shown.any():
        return ()
    modes = (
        _mode(ranking.system, ranking.modes[k], points.pf[k], points.beta[k], share)
        for k, share in zip(heads[shown], totals[shown], strict=True)
    )
    return tuple(starmap(influence_of(ranking.subset(heads[shown])).described, enumerate(modes)))


def _mode(system: System, mode: Mode, pf: float, beta: float, share: float) -> FailureMode:
    named, moved = mode.names(system), mode.motion(system)
    return FailureMode(
        elements=tuple(named),
        beta=float(beta),
        pf=float(pf),
        kind=mode.kind,
        share=float(share),
        directions=tuple(named.values()),
        case=system.statics.structure.cases[mode.case],
        **(vars(moved) if moved else {}),
        places=hinge_places(system.elements, mode.facets),
    )


def _importance(ranking: Ranking, shares: Floats) -> dict[str, float]:
    """The squared direction cosines, summed by variable and averaged over the modes by share."""
    squares = shares @ ranking.points.normals.power(2)
    if not squares.any():
        return {}
    totals: dict[str, float] = {}
    for variable, square in zip(
        ranking.system.vector.variables, squares / squares.sum(), strict=True
    ):
        totals[variable.name] = totals.get(variable.name, 0.0) + float(square)
    return dict(sorted(totals.items(), key=lambda item: -item[1]))


def _sensitivities(ranking: Ranking, shares: Floats, beta: float) -> dict[str, Sensitivity]:
    if not shares.any():
        return {}
    chosen, weights = thin(shares, _CLASSICAL)
    some = ranking.subset(chosen)
    return influence_of(some).sensitivities(some.points.beta, weights, beta)


def _gradient(checked: Checked) -> dict[str, float]:
    system = checked.ranking.system
    if checked.estimate.cov is None:
        return {}
    pf, slope = freeze(checked.last, 6).probability(np.zeros(len(system.groups)))
    return _by_area(system, -slope / density(index_of(pf))) if 0 < pf < 0.999 else {}


def _by_area(system: System, log_slopes: Floats) -> dict[str, float]:
    pairs = zip(system.groups, log_slopes, strict=True)
    return {group.name: float(slope / group.section.area) for group, slope in pairs}
