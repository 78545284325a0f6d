"""When a design has settled, and when it passes. Every threshold of those decisions is here."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from optim.step import INDEX_UNIT, Step
from reliability.arrays import Floats
from reliability.sizing import Local, Proof

ROUNDING = 1e-7
"""A limit counts as met down to this share below zero."""

_AIM_ABOVE = 0.35
"""The loop aims this many times the check's cov above the target: about one standard error."""

_CORRECTABLE = 0.1
"""Within this of the target one small step mends a checked index."""

TRIFLE = 0.02
"""A limit missed by less than this share is the last step's error, and is mended at once."""

WINDOW = 4
"""So many noisy rounds are compared with as many before, and averaged."""

_SIZING_NOISE, _INDEX_NOISE = 1e-4, 0.05
"""A limit missed by this share, or an index by this much or three errors, counts as noise."""

_LEAST_DOUBT = {True: 0.012, False: 0.035}
"""Rounds that all meet their aim leave the index this unsure, by whether their modes are exact."""

_NEAR = 0.2
"""Rounds that scatter within this of the target's index are circling the optimum."""

_UNSEEN = 1.5e-3
"""A gain within the scatter of the rounds is none, up to this share of the weight."""

_NO_HEADWAY = 0.98
"""A step that leaves this share of a violation cannot remove it."""

_SPARE_WEIGHT, _SPARE_ERRORS = 5e-4, 2.0
"""Another check is not worth this share of the weight, beyond so many errors of the index."""


def aims(targets: Sequence[float], cov: float) -> list[float]:
    """What the loop aims at. Of many checks one is likelier to fall short, so it aims higher."""
    above = _AIM_ABOVE * cov * (1 + math.log(len(targets) or 1) / 2)
    return [target + above for target in targets]


def passes(
    violation: float, proofs: Sequence[Proof], targets: Sequence[float], errors: float = 0
) -> bool:
    """Whether the limits hold, and finished checks reach their targets with `errors` to spare."""
    return violation <= ROUNDING and all(
        proof.estimate.status != "not-converged"
        and proof.estimate.beta - errors * proof.error >= target
        for proof, target in zip(proofs, targets, strict=True)
    )


def is_lean(proofs: Sequence[Proof], aims: Sequence[float], prices: Floats) -> bool:
    """Whether a design has no weight to spare, where a unit of each index costs these shares."""
    spare = (
        price * (proof.estimate.beta - aim - _SPARE_ERRORS * proof.error)
        for proof, aim, price in zip(proofs, aims, prices, strict=True)
        if np.isfinite(proof.estimate.beta)
    )
    return bool(sum(spare) < _SPARE_WEIGHT)


def is_correctable(violation: float, betas: Sequence[float], targets: Sequence[float]) -> bool:
    """Whether one small step mends a checked design. If not, the loop resumes."""
    spare = (beta - target for beta, target in zip(betas, targets, strict=True))
    return violation <= ROUNDING and abs(min(spare, default=math.inf)) < _CORRECTABLE


def believed(pilot: Local, aim: float, steps: Sequence[Step], exact: bool) -> float:
    """The index of a design that these steps have put at the aim, weighed against a pilot's."""
    misses = [(step.violation / INDEX_UNIT) ** 2 for step in steps]
    doubt = _LEAST_DOUBT[exact] ** 2 + np.mean(misses)
    return float(aim + doubt / (doubt + pilot.error**2) * (pilot.beta - aim))


def is_quiet(step: Step, enough: float, error: float | None) -> bool:
    """Whether a step gains less than `enough`, from a design that meets the criteria but for noise.

    `error` is that of the index, or None without a system target.
    """
    noise = _SIZING_NOISE if error is None else INDEX_UNIT * max(3 * error, _INDEX_NOISE)
    return step.gain < enough and step.violation <= noise


def is_stalled(step: Step) -> bool:
    """Whether a step brings a design no nearer to the criteria that it misses."""
    return step.remaining > _NO_HEADWAY * step.violation > 0


def has_levelled(steps: Sequence[Step], enough: float) -> bool:
    """Whether the last rounds have gained nothing on those before, whatever each one promised."""
    weights = np.array([step.adjusted for step in steps[-2 * WINDOW :]])
    if len(weights) < 2 * WINDOW or not np.isfinite(weights).all():
        return False
    near = max(step.violation for step in steps[-WINDOW:]) < _NEAR * INDEX_UNIT
    gained = weights[:WINDOW].mean() - weights[WINDOW:].mean()
    scatter = min(np.diff(weights).std() / 2 / steps[-1].scale, _UNSEEN)
    return bool(near and gained < (enough + scatter) * steps[-1].scale)
