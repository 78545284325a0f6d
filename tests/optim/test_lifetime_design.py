import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar
from scipy.special import ndtr, ndtri

from optim.criteria import Criteria
from optim.driver import design
from reliability.margins.system import System
from reliability.probability.variables import Pulses
from reliability.settings import Settings
from reliability.sizing.lifetime import LifetimeTarget
from tests.hangers import hangers
from tests.limit_states import variable

VARIABLES = [
    variable("fy", mean=10),
    variable("G", mean=5, std=0),
    variable("A", "gumbel", 4, 1.5, pulses=Pulses(3, 0)),
    variable("B", "normal", 20, 3, pulses=Pulses(0.1, 0)),
]
T = np.linspace(-8, 8, 801)


def model(first, second):
    return hangers(VARIABLES, [["G", "A"], ["B"]], [(first, 0.01), (second, 0.01)])


def exact_index(first, second):
    """Over 50 years, by quadrature over the one strength; `first` and `second` are total areas."""
    a, b = (v.marginal for v in VARIABLES[2:])
    rate = 3 * ndtr(-a.to_normal(first * (10 + T) - 5)) + 0.1 * ndtr(
        -b.to_normal(second * (10 + T))
    )
    return -ndtri(np.average(-np.expm1(-50 * rate), weights=np.exp(-(T**2) / 2)))


def test_the_estimate_and_its_gradient_against_quadrature():
    start = model(2.7, 3.7)
    target = LifetimeTarget(start, 50, 3.0, Settings(), np.random.default_rng(0))
    estimates = [target.accurate(System.of(start, "mechanism"), 0.015, True) for _ in range(6)]
    slopes = [
        (exact_index(*(np.array([2.71, 3.71]) + step)) - exact_index(2.71, 3.71)) / 1e-4
        for step in 1e-4 * np.diag([2.7, 3.7])
    ]
    assert [e.beta for e in estimates] == pytest.approx([exact_index(2.71, 3.71)] * 6, abs=0.02)
    gradient = np.mean([e.index(np.zeros(4))[1][[0, 2]] for e in estimates], axis=0)
    assert gradient == pytest.approx(slopes, rel=0.1)  # one estimate scatters by 6%


def test_a_design_over_fifty_years_is_safe_and_lightest():
    result = design(model(1, 1), Criteria(target_beta=3.8, years=50, starts=1), Settings(cov=0.02))
    totals = [result.areas[f"up{k}"] + result.areas[f"down{k}"] for k in (0, 1)]
    least = brentq(lambda first: exact_index(first, 50) - 3.801, 2, 50)
    lightest = minimize_scalar(
        lambda first: first + brentq(lambda second: exact_index(first, second) - 3.8, 2, 50),
        bounds=(least, 2 * least),
    )
    assert result.status == "converged"
    assert result.beta >= 3.8
    assert exact_index(*totals) == pytest.approx(result.beta, abs=0.02)
    assert result.weight == pytest.approx(lightest.fun + 0.02, rel=0.01)
    assert "over 50 years" in result.analysis.warnings[0]
