"""One load path to collapse at the means, by betaopt and by OpenSees at its quickest.

    python -m tests.benchmarks.path STUDY < areas.json

OpenSees gets the coarsest mesh whose load factor is within 2% of its finest, and one set of
imperfections. Neither building its model nor reading its results is timed. betaopt is timed for one
set too, and again with all that it does for a sample: the search for the imperfections that harm
most, the gradient, and the proof that the frame also stands at order 1.
"""

import json
import math
import sys
import time
from unittest.mock import patch

import studies
from reliability.margins.system import System
from reliability.margins.tangents import in_case
from reliability.search.touching import system_goal
from reliability.structure.nonlinear.paths import load_factors
from tests.validation.opensees import analyses, means

MESHES = (12, 8, 6, 5, 4, 3, 2)
AGREES = 0.02


def by_betaopt(model, once):
    system = System.of(model, "mechanism")
    y, times = in_case(system, 0, system.terms.nominal[None]), []
    goal = system_goal(system)._replace(enough=math.inf if once else 0.0)
    for _ in range(8):
        began = time.perf_counter()
        (factor,), _ = load_factors(system.assembly.layout, goal, y)
        times.append(time.perf_counter() - began)
    return factor, min(times)


def by_opensees(model, elements):
    """The load factor, and the seconds spent inside OpenSees' `analyze`."""
    structure, values, seconds = model.structure, means(model), []
    case, theory, analyze = structure.cases[0], structure.theory, analyses.ops.analyze
    lean, bows = next(analyses._imperfections(structure, values, case, theory.sway, theory.bow))
    mesh = analyses.Mesh(structure, values, case, True, elements, True, lean, bows)

    def timed(steps):
        began, failed = time.perf_counter(), analyze(steps)
        seconds.append(time.perf_counter() - began)
        return failed

    with patch.object(analyses.ops, "analyze", timed):
        return analyses._follow(mesh)[0], sum(seconds)


def main(study):
    model = studies.load(study, {"analysis.order": 2}).model
    model = model.with_structure(model.structure.with_areas(json.load(sys.stdin) or {}))
    runs = {elements: by_opensees(model, elements) for elements in MESHES}
    fair = [n for n in MESHES if abs(runs[n][0] / runs[MESHES[0]][0] - 1) <= AGREES]
    elements = min(fair, key=lambda n: runs[n][1])
    (theirs, slow), (ours, quick) = runs[elements], by_betaopt(model, once=True)
    worst, whole = by_betaopt(model, once=False)
    status = (
        f"one path: {1000 * quick:.1f} ms to {ours:.3f}; OpenSees with {elements} elements to a "
        f"member {1000 * slow:.0f} ms to {theirs:.3f}; {slow / quick:.0f} times as quick. "
        f"With the search {1000 * whole:.1f} ms to {worst:.3f}; {slow / whole:.0f} times"
    )
    print(json.dumps({"status": status}))


if __name__ == "__main__":
    main(*sys.argv[1:])
