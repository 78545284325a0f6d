"""A solve that is not optimal never counts in a design's favour, and is reported."""

from concurrent.futures import ThreadPoolExecutor
from threading import get_ident

import cvxpy
import highspy
import numpy as np
import pytest
from scipy.optimize import LinearConstraint
from scipy.special import ndtr

import studies
from optim import exchange
from reliability import SimulationSettings, simulate, threads
from reliability.judges.choice import judge_of
from reliability.margins.mechanisms import LimitAnalysis
from reliability.margins.system import System
from reliability.search.ranking import rank
from reliability.structure import limit_analysis
from reliability.structure.plastic.proofs import Prover
from tests.guards.known import pairs
from tests.hangers import hangers
from tests.limit_states import variable

MODEL = hangers([variable("fy", mean=10, per="member"), variable("P", mean=13, std=2)], [["P"]])
SYSTEM = System.of(MODEL, "mechanism")
BROKEN = highspy.HighsModelStatus.kSolveError


@pytest.mark.filterwarnings("error::RuntimeWarning:reliability.structure")
@pytest.mark.filterwarnings("ignore::RuntimeWarning:reliability.judges")
@pytest.mark.parametrize(
    ("term", "value"), [("load", np.nan), ("load", 1e20), ("load", np.inf), ("capacity", np.nan)]
)
def test_numbers_that_the_solver_refuses_do_not_stand(term, value):
    y = np.tile(SYSTEM.terms.nominal, (3, 1))
    y[1, SYSTEM.terms.loads if term == "load" else slice(SYSTEM.terms.loads.start)] = value
    factors = LimitAnalysis(SYSTEM).solve(0, y)[0]
    assert factors == pytest.approx([20 / 13, np.nan, 20 / 13], nan_ok=True)
    verdict = judge_of(SYSTEM).judge(y, rank(SYSTEM, []))
    assert verdict.failed.tolist() == [False, True, False]
    assert verdict.undecided == (not np.isfinite(value))


@pytest.mark.parametrize("method", ["auto", "monte-carlo"])
def test_a_broken_solver_errs_on_the_safe_side_and_is_reported(method, monkeypatch):
    monkeypatch.setattr(limit_analysis, "run_highs", lambda highs: BROKEN)
    monkeypatch.setattr(Prover, "factors", lambda self, y, loads, ceiling: np.full(len(y), np.nan))
    estimate = simulate(MODEL, SimulationSettings(method, 0.1))
    assert estimate.interval[1] > ndtr(-7 / 6**0.5)
    assert any("count as failed" in note for note in estimate.notes)


def test_a_cone_program_that_stops_early_gives_no_bound(monkeypatch, caplog):
    solve = cvxpy.Problem.solve
    monkeypatch.setattr(cvxpy.Problem, "solve", lambda p, **given: solve(p, max_iter=1, **given))
    result = studies.design(pairs([2.0]).vary({"design": {"target_beta": 3, "starts": 1}}))
    assert (result.status, result.lower_bound) == ("converged", None)
    assert "The lower bound is weaker, or left out" in caplog.text


def test_the_integer_program_tells_none_from_a_breakdown(caplog, capfd):
    def cheapest(worth, least):
        rules = [LinearConstraint(np.array(worth), lb=least)]
        return exchange._integer_optimum(np.array([3.0, 4.0, 6.0]), 3, rules)

    assert cheapest([2, 3, 4], 5) == pytest.approx([1, 1, 0])
    assert cheapest([2, 3, 4], 10) is None
    assert not caplog.text
    assert cheapest([2, np.nan, 4], 5) is None
    assert "may have missed a better one" in caplog.text
    assert not capfd.readouterr().out


def test_highs_starts_no_threads_and_bears_a_scheduler_that_has_some():
    def solved(first):
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.addVar(0, 1)
        if first:
            highs.setOptionValue("threads", first)
            highs.run()
        return threads.run_highs(highs).name, highs.getOptionValue("threads")[1]

    for first, taken in ((None, 1), (3, 0)):
        with ThreadPoolExecutor(1) as fresh:
            assert fresh.submit(solved, first).result() == ("kOptimal", taken)


def test_the_limit_on_blas_is_repeated_in_each_thread(monkeypatch):
    """MKL, and OpenBLAS with OpenMP, keep a count for each thread."""
    limit, held = threads.ThreadpoolController.limit, set()

    def noted(controller, **given):
        held.add(get_ident())
        return limit(controller, **given)

    monkeypatch.setattr(threads.ThreadpoolController, "limit", noted)
    monkeypatch.setenv("BETAOPT_THREADS", "2")
    with threads.one_blas_thread():
        assert all(threads.in_threads(lambda _: get_ident() in held, range(4)))
