"""The accurate estimate as a smooth function of the areas: frozen samples, frozen modes."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from reliability.arrays import Floats, Ints
from reliability.margins.linearised import Linearised, linearise, smoothing_units
from reliability.margins.rows import mode_margins
from reliability.probability.normal import density
from reliability.search.ranking import thin
from reliability.simulation.survey import Survey

_BLUR = 0.2
"""The failure indicator is smoothed over this many standard deviations of the margin."""

_SOFT = 0.015
"""The least of the modes and the greatest of a mode's steps are rounded off over this much."""

_REACH = 1.5
"""A sample farther than this from the failure surface is taken to stay on its side."""

_KEPT = 2500
"""This many samples are followed, or a third of them if that is more."""

_STEPS = 3
"""Of a long path, only this many steps are followed: those nearest to not occurring."""


@dataclass(frozen=True, eq=False)
class Smoothed:
    """Weighted samples, each with the margins of the few modes nearest to it.

    `margins` is in standard deviations, in the `shape` (step, mode, sample). `settled` is the
    probability carried by samples too deep in failure to be followed.
    """

    margins: Linearised
    shape: tuple[int, ...]
    weights: Floats
    settled: float
    bias: float

    def probability(self, change: Floats) -> tuple[float, Floats]:
        """The smoothed failure probability after a `change` of the areas, and its gradient."""
        distance, shares = _distance(self.margins.at(change).reshape(self.shape), self.bias)
        size = float(self.weights.mean()) if len(self.weights) else 1.0
        slopes = self.weights * density(distance / _BLUR) / -_BLUR / size
        pull = shares * slopes.astype(np.float32)
        pf = self.settled + float(self.weights @ ndtr(-distance / _BLUR))
        return pf, (pull.ravel() @ self.margins.slopes) * (size * self.margins.chain(change))


def _distance(margins: Floats, bias: float) -> tuple[Floats, Floats]:
    """The soft least of the modes' soft greatest steps, and its derivative by each margin."""
    if len(margins) == 1:
        modes, within = margins[0], None
    else:
        top = margins.max(axis=0)
        within = np.exp(np.maximum((margins - top) / _SOFT, -40))
        total = within.sum(axis=0)
        modes, within = top + _SOFT * np.log(total / len(margins)), within / total
    least = modes.min(axis=0, initial=np.inf)
    among = np.exp(np.maximum((least - modes) / _SOFT, -40))
    total = among.sum(axis=0)
    among /= total
    shares = among[None] if within is None else among * within
    return (least - _SOFT * np.log(total)).astype(float) + bias, shares


def _bias(distance: Floats, weights: Floats) -> float:
    """What to add to the distances so that the blur is centred on the failure surface.

    Most of the weight lies on the safe side. Left so, the blur would reward a design for merely
    stretching its margins.
    """
    near = np.abs(distance) < _REACH
    distance, weights, bias = distance[near], weights[near], 0.0
    for _ in range(4):
        kernel = weights * density((distance + bias) / _BLUR)
        bias += float(kernel @ distance / (kernel.sum() + 1e-300))
    return float(np.clip(bias, -_BLUR, 2 * _BLUR))


def worth_following(distance: Floats, weights: Floats) -> tuple[Ints, Floats, float, float]:
    """The samples likeliest to cross the surface, each with the weight of those left out near it.

    The `settled` probability and the `bias` follow.
    """
    settled = float(weights[distance <= -_REACH].sum())
    bias = _bias(distance, weights)
    distance = distance + bias
    gap = np.abs(distance)
    worth = weights * np.exp(-np.minimum(gap, _REACH) / 0.35) * (gap < _REACH)
    near, shares = (
        thin(worth, max(_KEPT, len(worth) // 3)) if worth.any() else (np.zeros(0, int), np.zeros(0))
    )
    return near, weights[near] * shares * worth.sum() / worth[near], settled, bias


def freeze(
    survey: Survey, neighbours: int, scales: Floats | None = None, shifts: Floats | None = None
) -> Smoothed:
    """Freeze a survey, each sample with `neighbours` modes chosen as by `Ranking.nearest`.

    `scales` multiplies the weight of each sample.
    """
    ranking = survey.ranking
    system = ranking.system
    weights = survey.weights / len(survey.weights) * (1.0 if scales is None else scales)
    near, followed, settled, bias = worth_following(ranking.distance(survey.y), weights)
    x, y = survey.x[near], survey.y[near]
    which = ranking.nearest(y, neighbours, shifts)[0].T
    used, inverse = np.unique(which, return_inverse=True)
    which = inverse.reshape(which.shape)
    modes = tuple(ranking.modes[k] for k in used)
    margins = mode_margins(system, modes)
    sigma = np.ones(margins.coefficients.shape[0])
    if modes:
        steps = ranking.margins.steps[used, : margins.steps.shape[1]]
        sigma[margins.steps] = ranking.points.sigma[steps]
    sigma = smoothing_units(margins, sigma)

    rows = margins.steps[which].transpose(2, 0, 1)
    samples = np.broadcast_to(np.arange(len(y)), rows.shape)
    if len(rows) > _STEPS:
        values = margins.paired(rows.ravel(), y, samples.ravel()).reshape(rows.shape) / sigma[rows]
        values[1:][rows[1:] == rows[:-1]] = -np.inf
        rows = np.take_along_axis(rows, np.argsort(-values, axis=0)[:_STEPS], axis=0)
        samples = samples[:_STEPS]
    rows = np.ascontiguousarray(rows)
    linear = linearise(margins, rows.ravel(), x, y, samples.ravel(), sigma[rows.ravel()])
    return Smoothed(linear.single(), rows.shape, followed, settled, bias)
