import math

import numpy as np
import pytest
from scipy.special import ndtr

from reliability.errors import ModelError
from reliability.lifetime.deterioration import Deterioration, deteriorate
from reliability.lifetime.laws import ErfLaw, ExponentialLaw
from reliability.probability.variables import Correlation
from reliability.settings import Settings
from tests.hangers import hangers
from tests.limit_states import formulas, variable

R, S = variable("R", mean=2, std=0.2), variable("S", "lognormal", 1, 0.4)
A, B = ExponentialLaw(0.1), ErfLaw(0.1, 1.0)


@pytest.mark.parametrize(
    ("law", "survived", "expected"),
    [
        (A, (), (0.9720, 0.9367, 0.8933, 0.3960)),
        (A, (1.0,), (0.9630, 0.9174, 0.8631, 0.3237)),
        (B, (), (0.9720, 0.9405, 0.9080, 0.6884)),
        (B, (1.9,), (0.8730, 0.7633, 0.6682, 0.2728)),
    ],
)
def test_koike_and_kamedas_case_against_five_million_histories(law, survived, expected):
    result = deteriorate([R, S], Deterioration("R", "S", 10, law, survived))
    assert [result.reliability[k] for k in (0, 1, 2, 9)] == pytest.approx(expected, abs=6e-4)
    assert np.cumprod(1 - np.array(result.hazard)) == pytest.approx(result.reliability)


def test_a_python_law_against_simulated_histories():
    def law(load):
        return 1 / (1 + 0.03 * load**2)

    rng, load = np.random.default_rng(0), variable("S", "gumbel", 1, 0.3)
    result = deteriorate([R, load], Deterioration("R", "S", 6, law, (1.8, 1.7)))
    strength = rng.normal(2, 0.2, 400_000)
    for known in (1.8, 1.7):
        strength = strength[strength > known] * law(known)
    start = len(strength)
    assert result.initial_mean == pytest.approx(strength.mean(), rel=1e-3)
    for k in range(6):
        s = load.marginal.from_normal(rng.standard_normal(len(strength)))
        strength = (strength * law(s))[strength > s]
        assert result.reliability[k] == pytest.approx(len(strength) / start, abs=3e-3)
        assert result.mean[k] == pytest.approx(strength.mean(), rel=1e-3)
        assert result.cov[k] == pytest.approx(strength.std() / strength.mean(), rel=0.01)
    last = result.residual[-1]
    assert last.event == 6
    assert last.values[20:61] == pytest.approx(
        np.quantile(strength, last.probabilities[20:61]), rel=3e-3
    )


def test_without_wear_a_thousand_loads_give_equation_7_far_into_the_tail():
    variables = [variable("R", mean=12), variable("S", mean=2)]
    result = deteriorate(variables, Deterioration("R", "S", 1000, ExponentialLaw(0)))
    t = np.linspace(-10, 10, 4001)
    exact = np.average(
        -np.expm1(1000 * np.log1p(-ndtr(-10 - t[1:]))), weights=np.exp(-(t[1:] ** 2) / 2)
    )
    assert result.pf == pytest.approx(exact, rel=5e-3)
    assert 1 - result.reliability_no_wear[-1] == pytest.approx(exact, rel=5e-3)
    assert result.hazard[0] == pytest.approx(ndtr(-10 / math.sqrt(2)), rel=1e-3)


def test_a_load_without_scatter_gives_equation_9():
    result = deteriorate([R, variable("S", mean=1, std=0)], Deterioration("R", "S", 16, A))
    exact = ndtr((2 - np.exp(0.05 * np.arange(16))) / 0.2)
    assert result.reliability == pytest.approx(exact, abs=2e-3)
    assert result.reliability_mean_wear == pytest.approx(exact, abs=2e-3)


def test_a_strength_without_scatter_and_certain_failure():
    result = deteriorate([variable("R", mean=2, std=0), S], Deterioration("R", "S", 3, lambda _: 0))
    assert result.hazard == pytest.approx((ndtr(-S.marginal.to_normal(2.0)), 1, 1))
    assert (result.pf, result.beta) == (1, -math.inf)


@pytest.mark.parametrize(("level", "capacity"), [("mechanism", (19, 2)), (1, (14, 1.5))])
def test_the_structures_own_resistance(level, capacity):
    load = variable("S", "lognormal", 8, 2.5)
    model = hangers([variable("fy", mean=10), variable("G", std=0, mean=1), load], [["G", "S"]])
    own = deteriorate(model, Deterioration("structure", "S", 10, A, (12.0,)), Settings(level=level))
    twin = deteriorate(
        [variable("R", "normal", *capacity), load], Deterioration("R", "S", 10, A, (12.0,))
    )
    assert own.reliability == pytest.approx(twin.reliability, abs=1e-3)
    assert own.mean == pytest.approx(twin.mean, rel=1e-3)


@pytest.mark.parametrize(
    ("subject", "arguments", "message"),
    [
        ([R, S], ("R", "T", 3, A), "'T', which is no variable"),
        ([R, S], ("R", "R", 3, A), "both"),
        ([R, S], ("R", "S", 0, A), "events must"),
        ([R, S], ("R", "S", 3, lambda s: 1.1), "between 0 and 1"),
        ([R, S], ("R", "S", 3, A, (50.0,)), "survived"),
        ([R, S], ("structure", "S", 3, A), "needs a structure"),
        ([variable("R", mean=-1), S], ("R", "S", 3, A), "must be positive"),
        (
            formulas([R, S], g="R - S", correlations=[Correlation("R", "S", 0.2)]),
            ("R", "S", 3, A),
            "correlated",
        ),
        (
            hangers([variable("fy", mean=10), S], [["S"]]),
            ("structure", "fy", 3, A),
            "variable of a load",
        ),
    ],
)
def test_bad_input_is_named(subject, arguments, message):
    with pytest.raises(ModelError, match=message):
        deteriorate(subject, Deterioration(*arguments))
