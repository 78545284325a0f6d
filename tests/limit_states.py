"""Limit states whose failure probability is known in closed form.

`python -m tests.limit_states [METHOD] [SEEDS]` prints how often the 95% intervals cover it.
"""

import sys
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.special import ndtr

from reliability.probability.marginals import marginal
from reliability.probability.variables import Variable
from reliability.results import Estimate
from reliability.settings import Settings
from reliability.simulation.driver import LimitState, SimulationSettings, simulate
from reliability.simulation.formula import parse_formula
from reliability.simulation.formulas import FormulaSystem


def variable(name, distribution="normal", mean=0.0, std=1.0, **more) -> Variable:
    return Variable(name, marginal(distribution, mean, std), **more)


def formulas(variables, *, correlations=(), cut_sets=(), **texts) -> FormulaSystem:
    names = [v.name for v in variables]
    parsed = {name: parse_formula(text, names) for name, text in texts.items()}
    return FormulaSystem(tuple(variables), tuple(correlations), parsed, cut_sets)


class Problem(NamedTuple):
    """A black box: `function` maps an array (size, n) to n margins."""

    size: int
    function: Callable
    pf: float
    distribution: tuple = ("normal", 0.0, 1.0)

    def simulate(self, seed=0, **options) -> Estimate:
        variables = [variable(f"x{k}", *self.distribution) for k in range(self.size)]
        subject = LimitState(lambda **x: self.function(np.array(list(x.values()))), variables)
        return simulate(subject, SimulationSettings(**options), Settings(seed=seed))


def either(*probabilities: float) -> float:
    return float(-np.expm1(np.log1p(-np.array(probabilities)).sum()))


PROBLEMS = {
    "common": Problem(2, lambda x: 1 - x[0], ndtr(-1)),
    "plane": Problem(16, lambda x: 5.5 - x.sum(0) / 4, ndtr(-5.5)),
    "two sides": Problem(2, lambda x: 4 - abs(x[0] + 0.1), ndtr(-3.9) + ndtr(-4.1)),
    "corner": Problem(3, lambda x: np.maximum(2 - x[0], 3 - x[1]), ndtr(-2) * ndtr(-3)),
    "island": Problem(
        2, lambda x: (x[0] - 3) ** 2 + (x[1] - 2) ** 2 - 0.25, special.chndtr(0.25, 2, 13)
    ),
    "outside a sphere": Problem(5, lambda x: 30 - (x**2).sum(0), special.chdtrc(5, 30)),
    "unlike units": Problem(
        20, lambda x: np.minimum(1e4 * (3.7 - x[0]), 4.2 + x[1]), either(ndtr(-3.7), ndtr(-4.2))
    ),
    "cliff": Problem(
        4, lambda x: np.where(x[1] + x[2] < -4 * 2**0.5, -1, 4.3 - x[0]), either(*ndtr([-4, -4.3]))
    ),
    "forty regions": Problem(40, lambda x: 4.5 - x.max(0), either(*[ndtr(-4.5)] * 40)),
    "sum of exponentials": Problem(
        30, lambda x: 58 - x.sum(0), special.gammaincc(30, 58), ("exponential", 1.0, 1.0)
    ),
    "inside a sphere": Problem(30, lambda x: (x**2).sum(0) - 10, special.chdtr(30, 10)),
}


def coverage(problem: Problem, seeds: int, **options) -> tuple[float, list[Estimate]]:
    """The share of runs whose interval holds the truth, and the runs."""
    runs = [problem.simulate(seed, **options) for seed in range(seeds)]
    return float(np.mean([r.interval[0] <= problem.pf <= r.interval[1] for r in runs])), runs


if __name__ == "__main__":
    method, seeds = (*sys.argv[1:], *("auto", "200")[len(sys.argv) - 1 :])
    print(
        "| Problem | Variables | pf | Covered | Mean / true | Worst error | Evaluations | Method |"
    )
    for name, problem in PROBLEMS.items():
        covered, runs = coverage(problem, int(seeds), method=method)
        ratios = np.array([run.pf for run in runs]) / problem.pf
        print(
            f"| {name} | {problem.size} | {problem.pf:.1e} | {covered:.1%} | {ratios.mean():.3f} "
            f"| {abs(ratios - 1).max():.0%} | {np.median([r.evaluations for r in runs]):,.0f} "
            f"| {', '.join(sorted({run.method for run in runs}))} |",
            flush=True,
        )
