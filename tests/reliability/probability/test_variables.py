import math
import pickle

import numpy as np
import pytest
from scipy import stats

from reliability.errors import ModelError
from reliability.probability.marginals import marginal
from reliability.probability.nataf import normal_correlation
from reliability.probability.variables import Correlation, Variable, random_vector

NORMAL = marginal("normal", 10, 2)
MEMBERS = {name: frozenset({name}) for name in "abc"}
GROUPS = {"ab": frozenset("ab"), "c": frozenset("c")}


def test_two_almost_equal_lognormals():
    law = marginal("lognormal", 1, 0.3)
    assert normal_correlation(law, law, 0.999) == pytest.approx(0.999042, abs=5e-7)
    assert normal_correlation(law, law, 1.0) == 1.0


@pytest.mark.parametrize("rho", [-0.4, 0.1, 0.8])
def test_nataf_closed_forms(rho):
    first, second = marginal("lognormal", 2, 0.4), marginal("lognormal", 5, 5)
    expected = math.log1p(rho * 0.2) / math.sqrt(math.log1p(0.04) * math.log(2))
    assert normal_correlation(first, second, rho) == pytest.approx(expected, abs=1e-9)
    uniform = marginal("uniform", lower=0, upper=1)
    expected = 2 * math.sin(math.pi * rho / 6)
    assert normal_correlation(uniform, uniform, rho) == pytest.approx(expected, abs=1e-9)


def test_samples_have_the_stated_moments_and_correlations():
    variables = [
        Variable("W", marginal("gumbel", 12, 4)),
        Variable("fy", marginal("lognormal", 300, 90), "member", correlation=0.6),
        Variable("T", stats.triang(0.2, 1, 3)),
    ]
    vector = random_vector(variables, [Correlation("W", "T", -0.5)], {"fy": MEMBERS})
    x = vector.physical(np.random.default_rng(0).standard_normal((200_000, 5)))
    expected = np.eye(5)
    expected[1:4, 1:4] = 0.6 + 0.4 * np.eye(3)
    expected[0, 4] = expected[4, 0] = -0.5
    assert vector.labels == ("W", "fy[a]", "fy[b]", "fy[c]", "T")
    assert x.mean(axis=0) == pytest.approx(vector.mean, rel=0.005)
    assert x.std(axis=0) == pytest.approx(vector.std, rel=0.01)
    assert np.corrcoef(x.T) == pytest.approx(expected, abs=0.01)


def test_draws_are_most_correlated_where_they_share_a_member():
    variables = [Variable("p", NORMAL, "member", 0.4), Variable("q", NORMAL, "group", 0.9)]
    vector = random_vector(variables, [Correlation("p", "q", 0.5)], {"p": MEMBERS, "q": GROUPS})
    matrix = vector.root @ vector.root
    assert matrix[vector.index("p", "a"), vector.index("q", "ab")] == pytest.approx(0.5)
    assert matrix[vector.index("p", "a"), vector.index("q", "c")] == pytest.approx(0.3)


def test_slopes_and_root_give_the_jacobian():
    variables = [Variable("a", marginal("weibull", 3, 1)), Variable("b", marginal("gamma", 2, 1))]
    vector = pickle.loads(pickle.dumps(random_vector(variables, [Correlation("a", "b", 0.7)])))
    u, steps = np.array([0.3, -1.2]), 1e-6 * np.eye(2)
    differences = (vector.physical(u + steps) - vector.physical(u - steps)) / 2e-6
    assert vector.root * vector.slopes(u) == pytest.approx(differences, rel=1e-6)


def test_fully_tied_draws_are_equal():
    variable = Variable("fy", marginal("gumbel", 5, 1), "member", correlation=1.0)
    x = random_vector([variable], owners={"fy": MEMBERS}).physical([[0.5, -2.0, 1.0]])
    assert np.ptp(x) < 1e-12


def test_independent_draws_need_no_root():
    assert random_vector([Variable("a", NORMAL, correlation=0.5)]).root is None
    assert random_vector([]).physical(np.empty((3, 0))).shape == (3, 0)


@pytest.mark.parametrize(
    ("pairs", "cause"),
    [
        ([("a", "b", 0.9), ("b", "c", 0.9), ("a", "c", -0.9)], "'a', 'b', 'c'.*positive definite"),
        ([("a", "skewed", 0.95)], "'a' and 'skewed'.*between -0.8326 and 0.8326"),
        ([("a", "wild", 0.1)], "finite variance"),
        ([("a", "b", 1.2)], "between -1 and 1"),
        ([("a", "z", 0.1)], "'z'"),
        ([("a", "a", 0.1)], "itself"),
        ([("a", "b", 0.1), ("b", "a", 0.2)], "twice"),
    ],
)
def test_impossible_correlations_are_named(pairs, cause):
    variables = [Variable(name, NORMAL) for name in "abc"]
    variables += [Variable("skewed", marginal("lognormal", 1, 1)), Variable("wild", stats.cauchy())]
    with pytest.raises(ModelError, match=cause):
        random_vector(variables, [Correlation(*pair) for pair in pairs])
