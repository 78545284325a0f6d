import math

import pytest
from scipy.special import ndtr

from reliability.settings import Settings
from reliability.simulation.formulas import analyze_formulas
from tests.limit_states import either, formulas, variable

X = [variable("x"), variable("y"), variable("z")]


def test_a_factor_without_scatter_has_no_importance():
    variables = [
        variable("R", mean=200, std=20),
        variable("S", mean=100, std=15),
        variable("k", mean=1, std=0),
    ]
    for text in ("R - k*S", "k*(R - S)", "R - S"):
        analysis = analyze_formulas(formulas(variables, g=text))
        assert analysis.beta == pytest.approx(4, abs=1e-6)
        assert analysis.importance == pytest.approx({"R": 0.64, "S": 0.36, "k": 0}, abs=1e-6)


def test_a_positive_constant_cannot_fail_and_leaves_a_system_alone():
    alone = analyze_formulas(formulas(X, g="2"))
    assert (alone.beta, alone.pf, alone.check.status) == (math.inf, 0, "cannot-fail")
    beside = analyze_formulas(formulas(X, g="2", h="3 - x"))
    assert [element.beta for element in beside.elements] == [math.inf, pytest.approx(3)]
    assert beside.beta == pytest.approx(3, abs=0.01)


def test_a_negative_constant_is_certain_failure():
    analysis = analyze_formulas(formulas(X, g="-1", h="3 - x"))
    assert analysis.pf == analysis.bounds[1] == 1


def test_a_series_system_in_unlike_units():
    analysis = analyze_formulas(formulas(X, a="1e6*(3.2 - y)", b="3 - x"))
    pf = either(ndtr(-3), ndtr(-3.2))
    assert analysis.pf == pytest.approx(pf, rel=1e-3)
    assert analysis.estimates["hohenbichler"] == pytest.approx(pf, rel=1e-3)
    assert [mode.elements for mode in analysis.modes] == [("b",), ("a",)]
    assert analysis.modes[0].share == pytest.approx(ndtr(-3) / pf, abs=0.02)


def test_cut_sets():
    cut_sets = (("a", "b"), ("c",))
    system = formulas(X, a="2 - x", b="1.5 - y", c="3 - z", spare="1 - z", cut_sets=cut_sets)
    analysis, pair = analyze_formulas(system), ndtr(-2) * ndtr(-1.5)
    assert analysis.pf == pytest.approx(either(pair, ndtr(-3)), rel=0.02)
    assert analysis.modes[0].pf == pytest.approx(pair, rel=1e-3)
    assert analysis.warnings == ("Limit state 'spare' is in no cut set, and does not count.",)


def test_the_headline_is_the_simulation_where_first_order_misleads():
    analysis = analyze_formulas(formulas(X, g="16 - x^2 - y^2"), Settings(cov=0.02))
    assert analysis.elements[0].beta == pytest.approx(4, abs=1e-3)
    assert analysis.pf == pytest.approx(math.exp(-8), rel=0.07)
    assert "Trust the simulation" in analysis.warnings[0]


def test_a_probability_too_small_for_a_float_is_a_bound_and_not_zero():
    analysis = analyze_formulas(formulas(X, g="50 - x"))
    assert analysis.check.status == "upper-bound"
    assert analysis.elements[0].beta == pytest.approx(50)
    assert 0 < analysis.pf < 1e-290
