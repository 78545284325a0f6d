"""One analysis as it is done without betaopt: subset sampling round a limit-analysis program.

    python -m tests.benchmarks.peer STUDY linprog|warm < areas.json

The peer is lent betaopt's reader and matrices. "warm" is also lent its warm-started HiGHS model.
"""

import json
import sys

import numpy as np
import openturns as ot
from scipy import optimize, sparse, stats

import studies
from reliability.margins.mechanisms import LimitAnalysis
from reliability.margins.system import System
from reliability.threads import in_threads

SAMPLES_A_STEP = 10_000


def by_linprog(system):
    if system.statics.span_loads or system.elements.interacts:
        sys.exit("The linprog peer takes nodal loads and no interaction.")
    statics, elements = system.statics, system.elements
    forces, up = len(statics.forces), elements.sign > 0
    column = system.elastic.rows.indices[elements.line]
    cost = np.append(np.zeros(forces), -1.0)

    def factor(case, y):
        loads = statics.loads @ (y[system.terms.loads] * system.acting[case])
        limits = np.maximum(system.capacities(y), 0.0)
        bounds = np.array([(-np.inf, np.inf)] * forces + [(0.0, 1e3)])
        bounds[column[up], 1], bounds[column[~up], 0] = limits[up], -limits[~up]
        matrix = sparse.hstack([statics.equilibrium, -loads[:, None]])
        return optimize.linprog(cost, A_eq=matrix, b_eq=0 * loads, bounds=bounds).x[-1]

    return lambda case, y: [factor(case, row) for row in y]


def by_warm_model(system):
    """Two models side by side, each on a thread."""
    lanes = [LimitAnalysis(system) for _ in range(2)]

    def factors(case, y):
        jobs = list(zip(lanes, np.array_split(y, len(lanes)), strict=True))
        return np.concatenate(in_threads(lambda job: job[0].solve(case, job[1])[0], jobs))

    return factors


def main(study, solver):
    model, areas = studies.load(study).model, json.load(sys.stdin) or {}
    system = System.of(model.with_structure(model.structure.with_areas(areas)), "mechanism")
    factors = {"linprog": by_linprog, "warm": by_warm_model}[solver](system)

    def margin(u):
        y = system.terms.at(np.asarray(u))
        return np.min([factors(case, y) for case in system.cases], axis=0)[:, None] - 1

    ot.RandomGenerator.SetSeed(0)
    size = system.vector.size
    function = ot.PythonFunction(size, 1, func_sample=margin)
    output = ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(size)))
    sampler = ot.SubsetSampling(ot.ThresholdEvent(output, ot.Less(), 0.0))
    sampler.setBlockSize(1000)
    sampler.setMaximumOuterSampling(SAMPLES_A_STEP // 1000)
    sampler.run()
    result = sampler.getResult()
    beta = stats.norm.isf(result.getProbabilityEstimate())
    print(json.dumps({"beta": beta, "cov": result.getCoefficientOfVariation()}))


if __name__ == "__main__":
    main(*sys.argv[1:])
