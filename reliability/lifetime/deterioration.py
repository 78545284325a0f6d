"""Reliability under repeated loads that wear the strength down (Koike and Kameda 1974)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np
from scipy.special import ndtr

from reliability.arrays import Floats
from reliability.errors import ModelError
from reliability.lifetime.laws import Law, share_kept
from reliability.lifetime.results import DeteriorationResult, ResidualStrength
from reliability.lifetime.wear import Strength, exceedance, grid, histories
from reliability.probability.marginals import Marginal
from reliability.probability.normal import index_of
from reliability.probability.variables import Correlation, Variable
from reliability.settings import Settings
from reliability.simulation.subjects import FormulaSystem

__all__ = ["Deterioration", "DeteriorationResult", "deteriorate"]

MAX_EVENTS = 100_000
_NODES = 1_600
_PROBABILITIES = ndtr(np.linspace(-4.0, 4.0, 81))


@dataclass(frozen=True)
class Deterioration:
    """The `[deterioration]` table of a study.

    `events` independent loads, distributed as the variable `load`, act on a `resistance`: a
    variable, or "structure" for the value of that load at which the structure fails. Each load that
    is survived multiplies the resistance by the `law`. `survived` are known past loads, in order.
    """

    resistance: str
    load: str
    events: int
    law: Law
    survived: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if not 1 <= self.events <= MAX_EVENTS:
            raise ModelError(f"events must be from 1 to {MAX_EVENTS:,}, not {self.events}")
        if not all(0 <= load < math.inf for load in self.survived):
            raise ModelError("a survived load must be a number, 0 or more")
        if self.resistance == self.load:
            raise ModelError(f"{self.load!r} cannot be both the resistance and the load")


def deteriorate(
    subject: Sequence[Variable] | FormulaSystem,
    deterioration: Deterioration,
    settings: Settings | None = None,
) -> DeteriorationResult:
    """Reliability, hazard and residual strength for each future load.

    `subject` is the variables, or the structure or formulas that hold them.
    """
    variables = {v.name: v for v in getattr(subject, "variables", subject)}  # type: ignore[union-attr]
    correlations: Sequence[Correlation] = getattr(subject, "correlations", ())
    load = _named(variables, deterioration.load)
    resistance = _named(variables, deterioration.resistance)
    if any(
        {c.first, c.second} == {deterioration.load, deterioration.resistance} for c in correlations
    ):
        raise ModelError("each load is a new draw, so it cannot be correlated with the resistance")
    scale = resistance.mean
    if not scale > 0:
        raise ModelError(f"the mean resistance must be positive, not {scale:g}")
    floor, remaining = _proof(deterioration, scale)
    proven = Strength.of(resistance, floor)
    if proven is None or remaining == 0:
        raise ModelError("the resistance cannot have survived the loads in `survived`")
    start = Strength(proven.values * remaining, proven.masses)
    return _carry(start, load, deterioration, scale)


def _named(variables: dict[str, Variable], name: str) -> Marginal:
    if name not in variables:
        raise ModelError(f"deterioration names {name!r}, which is no variable")
    return variables[name].marginal


def _proof(deterioration: Deterioration, scale: float) -> tuple[float, float]:
    """The initial strength that the survived loads prove (eq. 15), and the share that they leave."""
    loads = np.array(deterioration.survived, dtype=float)
    left = np.cumprod(np.append(1.0, share_kept(deterioration.law, loads, scale)))
    if left[-1] == 0:
        raise ModelError("by this law, the loads in `survived` leave no strength at all")
    return float((loads / left[:-1]).max(initial=-np.inf)), float(left[-1])


def _carry(
    start: Strength, load: Marginal, deterioration: Deterioration, scale: float
) -> DeteriorationResult:
    events = deterioration.events
    kept = partial(share_kept, deterioration.law, mean_resistance=scale)
    shown = {1, 2, *np.linspace(0, events, 6).round().astype(int)}
    residual = [_residual(0, start)]
    rows = []
    for event, (hazard, strength) in enumerate(
        islice(histories(start, load, kept, _NODES), events), 1
    ):
        rows.append((hazard, strength.mean, strength.cov))
        if event in shown:
            residual.append(_residual(event, strength))
    hazards, means, covs = np.array(rows).T
    coarse = np.array([h for h, _ in islice(histories(start, load, kept, _NODES // 2), events)])
    pf, rough = (float(-np.expm1(_log_reliability(h)[-1])) for h in (hazards, coarse))
    error = abs(pf - rough)
    warnings = []
    if error > 0.02 * pf:
        warnings.append(f"The grid is coarse for this case: pf may be off by {error:.2g}.")
    mean_wear = float(kept(np.array([load.mean]))[0])
    return DeteriorationResult(
        pf=pf,
        beta=index_of(pf),
        error=error,
        reliability=tuple(np.exp(_log_reliability(hazards)).tolist()),
        hazard=tuple(hazards.tolist()),
        mean=tuple(means.tolist()),
        cov=tuple(covs.tolist()),
        initial_mean=start.mean,
        initial_cov=start.cov,
        residual=tuple(residual),
        reliability_no_wear=_classical(start, load, 1.0, events),
        reliability_mean_wear=_classical(start, load, mean_wear, events),
        warnings=tuple(warnings),
    )


def _log_reliability(hazards: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.cumsum(np.log1p(-hazards))


def _residual(event: int, strength: Strength) -> ResidualStrength:
    values = strength.quantiles(_PROBABILITIES)
    return ResidualStrength(event, tuple(_PROBABILITIES.tolist()), tuple(values.tolist()))


def _classical(start: Strength, load: Marginal, wear: float, events: int) -> tuple[float, ...]:
    """Eq. 9, in which each load leaves the share `wear` whatever its size; eq. 7 if that is 1."""
    strength = start.on(grid(start, _NODES))
    masses, reliability = strength.masses, []
    for event in range(events):
        masses = masses * (1 - exceedance(load, strength.values * wear**event))
        reliability.append(min(float(masses.sum()), 1.0))
    return tuple(reliability)
