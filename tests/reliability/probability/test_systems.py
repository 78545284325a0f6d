import math

import numpy as np
import pytest
from scipy import integrate, special

from reliability.errors import ModelError
from reliability.probability.classical import classical_estimates
from reliability.probability.equivalent import equivalent_margin
from reliability.probability.normal import bivariate, index_of
from reliability.probability.systems import (
    parallel_probabilities,
    parallel_probability,
    series_probability,
    union_probability,
)


def close(value, rel):
    return pytest.approx(value, rel=rel, abs=0)


def unit_rows(rng, count, size, lean=0.0):
    rows = rng.standard_normal((count, size)) + lean * np.eye(size)[0]
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def one_factor(betas, loadings):
    """Series and parallel probability for ρᵢⱼ = lᵢ lⱼ, each a single integral."""
    t = np.linspace(-25, 25, 5001)[:, None]
    z = (loadings * t - betas) / np.sqrt(1 - loadings**2)
    weights = 0.01 * np.exp(-(t[:, 0] ** 2) / 2) / math.sqrt(2 * math.pi)
    matrix = np.outer(loadings, loadings) + np.diag(1 - loadings**2)
    series = weights @ -np.expm1(special.log_ndtr(-z).sum(axis=1))
    return matrix, series, weights @ special.ndtr(z).prod(axis=1)


def test_index_of():
    assert index_of(1.3498980316e-3) == pytest.approx(3)
    assert (index_of(0.0), index_of(1.0)) == (math.inf, -math.inf)


def test_bivariate_against_quadrature():
    rng = np.random.default_rng(1)
    for _ in range(300):
        (k, h), rho = np.sort(rng.uniform(-6, 9, 2)), rng.uniform(-0.99, 0.99)

        def integrand(x, k=k, rho=rho):
            return math.exp(-x * x / 2) * special.ndtr((rho * x - k) / math.sqrt(1 - rho**2))

        exact = integrate.quad(integrand, h, h + 15, epsabs=0, epsrel=1e-10, limit=200)[0]
        assert bivariate(k, h, rho) == pytest.approx(
            exact / math.sqrt(2 * math.pi), rel=1e-6, abs=1e-280
        )


def test_bivariate_special_cases():
    rho = np.linspace(-1, 1, 9)
    assert bivariate(0, 0, rho) == pytest.approx(0.25 + np.arcsin(rho) / (2 * math.pi))
    assert bivariate(1, -2, -1) == pytest.approx(special.ndtr(2) - special.ndtr(1))
    assert bivariate([np.inf, -np.inf], 1, 0.3) == pytest.approx([0, special.ndtr(-1)])


@pytest.mark.parametrize(
    ("function", "betas", "rho", "exact"),
    [
        (series_probability, [4.5] * 10, 0.9, 1.7152e-5),
        (series_probability, [4.5] * 1000, 0.95, 5.676e-5),
        (parallel_probability, [7, 7], 0.5, 5.056e-17),
        (series_probability, [3, 3.5], 1.0, 1.3499e-3),
        (parallel_probability, [3, 3.5], 1.0, 2.3263e-4),
        (series_probability, [3, 3.5, 3.2], 1.0, 1.3499e-3),
        (parallel_probability, [3, 3.5, 3.2], 1.0, 2.3263e-4),
    ],
)
def test_known_tail_probabilities(function, betas, rho, exact):
    assert function(betas, rho) == close(exact, 0.01)


@pytest.mark.parametrize("seed", range(12))
def test_unequal_and_negative_correlations(seed):
    rng = np.random.default_rng(seed)
    k = rng.integers(3, 12)
    betas, loadings = rng.uniform(0, 2, k) + seed % 6 - 1, rng.uniform(-0.5, 0.98, k)
    matrix, series, parallel = one_factor(betas, loadings)
    assert series_probability(betas, matrix) == close(series, 0.01)
    assert parallel_probability(betas, matrix) == close(parallel, 0.002)
    assert parallel_probabilities([betas], [matrix])[0] == close(parallel, 0.03)
    assert series_probability(betas, matrix) == series_probability(betas, matrix)
    assert parallel_probability(betas, matrix) == parallel_probability(betas, matrix)


@pytest.mark.parametrize("seed", range(8))
def test_more_margins_than_variables_against_polar_integration(seed):
    rng = np.random.default_rng(seed)
    alphas, betas = unit_rows(rng, 6, 2, lean=1.5), rng.uniform(2, 5, 6)
    angles = np.linspace(0, 2 * math.pi, 20_000, endpoint=False)
    reach = np.maximum(np.c_[np.cos(angles), np.sin(angles)] @ alphas.T / betas, 1e-9)
    beyond = np.exp(-0.5 / reach**2)
    matrix = alphas @ alphas.T
    assert series_probability(betas, matrix) == close(beyond.max(axis=1).mean(), 0.01)
    assert union_probability(betas, alphas) == close(beyond.max(axis=1).mean(), 0.01)
    assert parallel_probability(betas, matrix) == close(beyond.min(axis=1).mean(), 0.01)


def test_a_box_and_an_empty_set():
    alphas = np.array([[1.0, 0], [-1, 0], [0, 1], [0, -1]])
    box = (special.ndtr(-3) - special.ndtr(-3.1)) * (special.ndtr(-5) - special.ndtr(-6))
    assert parallel_probability([3, -3.1, -6, 5], alphas @ alphas.T) == close(box, 1e-3)
    assert parallel_probability([3, -2, -6, 5], alphas @ alphas.T) == 0


def test_padding_and_margins_that_cannot_fail():
    inf = np.inf
    betas = [[1, -inf, 2], [-inf, -inf, 2], [-inf] * 3, [1, inf, 2], [1, 1, 2]]
    one, two = special.ndtr(-1), special.ndtr(-2)
    found = parallel_probabilities(betas, np.tile(np.eye(3), (5, 1, 1)))
    assert found == pytest.approx([one * two, two, 1, 0, one * one * two])
    assert series_probability([inf, 2], 0.3) == two
    assert series_probability([-inf, 2], 0.3) == 1
    assert series_probability([], np.empty((0, 0))) == 0


def test_an_impossible_matrix_is_refused():
    with pytest.raises(ModelError, match="semi-definite"):
        series_probability([1, 2, 3], -0.9)


@pytest.mark.parametrize("seed", range(6))
def test_bounds_hold_the_true_value(seed):
    rng = np.random.default_rng(seed)
    alphas, betas = unit_rows(rng, 7, 4, lean=seed), rng.uniform(0.5, 2, 7)
    pf = (rng.standard_normal((400_000, 4)) @ alphas.T >= betas).any(axis=1).mean()
    found = classical_estimates(betas, alphas)
    assert found["simple_lower"] <= found["ditlevsen_lower"] <= 1.01 * pf
    assert 0.99 * pf <= min(found["ditlevsen_upper"], found["simple_upper"])
    assert index_of(found["hohenbichler"]) == pytest.approx(index_of(pf), abs=0.06)


def test_the_simple_upper_bound_holds_for_opposite_margins():
    found = classical_estimates([1, 1], [[1.0], [-1.0]])
    assert found["simple_upper"] == pytest.approx(2 * special.ndtr(-1))
    assert found["hohenbichler"] == pytest.approx(2 * special.ndtr(-1))


def test_dunnett_sobel_is_exact_for_equal_correlations():
    alphas = np.c_[np.full(10, math.sqrt(0.9)), math.sqrt(0.1) * np.eye(10)]
    assert classical_estimates([4.5] * 10, alphas)["dunnett_sobel"] == close(1.7152e-5, 1e-4)


@pytest.mark.parametrize(
    ("betas", "pf"),
    [([], 0), ([np.inf] * 2, 0), ([-np.inf, 1], 1), ([8, np.inf], 6.22096e-16)],
)
def test_estimates_of_degenerate_systems(betas, pf):
    for estimate in classical_estimates(betas, np.ones((len(betas), 1))).values():
        assert estimate == close(pf, 1e-5)


def test_the_equivalent_margin_points_at_the_mean_of_the_failures():
    rng = np.random.default_rng(2)
    alphas, betas = unit_rows(rng, 4, 5, lean=1.5), np.array([1.0, 0.2, 0.8, -0.5])
    u = rng.standard_normal((400_000, 5))
    failures = u[(u @ alphas.T >= betas).all(axis=1)]
    beta, alpha = equivalent_margin(betas, alphas)
    centre = failures.mean(axis=0)
    assert beta == pytest.approx(index_of(len(failures) / len(u)), abs=0.01)
    assert alpha == pytest.approx(centre / np.linalg.norm(centre), abs=0.015)


def test_a_repeated_margin_counts_once():
    once = equivalent_margin([3, 2], np.eye(2))
    twice = equivalent_margin([3, 2, 3, 1], np.eye(2)[[0, 1, 0, 1]])
    assert twice[0] == pytest.approx(once[0])
    assert twice[1] == pytest.approx(once[1], abs=1e-4)
