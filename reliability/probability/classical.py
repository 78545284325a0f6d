"""The classical bounds and approximations for a series system of linear margins β - α·u."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability.arrays import Floats
from reliability.probability.normal import bivariate, density, log_density


def classical_estimates(betas: ArrayLike, alphas: ArrayLike) -> dict[str, float]:
    """Each estimate of the probability that any margin fails, from the directions (m, size)."""
    betas, alphas = np.asarray(betas, dtype=float), np.asarray(alphas, dtype=float)
    correlation = np.clip(alphas @ alphas.T, -1.0, 1.0) if len(betas) else np.empty((0, 0))
    simple, ditlevsen = simple_bounds(betas, correlation), ditlevsen_bounds(betas, correlation)
    return {
        "simple_lower": simple[0],
        "simple_upper": simple[1],
        "ditlevsen_lower": ditlevsen[0],
        "ditlevsen_upper": ditlevsen[1],
        "dunnett_sobel": dunnett_sobel(betas, correlation),
        "hohenbichler": hohenbichler(betas, correlation),
    }


def simple_bounds(betas: Floats, correlation: Floats) -> tuple[float, float]:
    """max Pᵢ ≤ Pf ≤ 1 - Π(1 - Pᵢ) (Cornell 1967).

    That upper bound needs correlations that are not negative. With any that are, it is ΣPᵢ.
    """
    betas, correlation = _likeliest_first(betas, correlation)
    single = special.ndtr(-betas)
    upper = _any_independent(betas) if (correlation > -1e-12).all() else min(single.sum(), 1.0)
    return float(single.max(initial=0.0)), float(upper)


def ditlevsen_bounds(betas: Floats, correlation: Floats) -> tuple[float, float]:
    """Σ max(Pᵢ - Σⱼ Pᵢⱼ, 0) ≤ Pf ≤ Σ (Pᵢ - maxⱼ Pᵢⱼ), over j < i (Ditlevsen 1979)."""
    betas, correlation = _likeliest_first(betas, correlation)
    single, joint = special.ndtr(-betas), np.zeros(correlation.shape)
    i, j = np.tril_indices(len(betas), -1)
    joint[i, j] = bivariate(betas[i], betas[j], correlation[i, j])
    lower = np.maximum(single - joint.sum(axis=1), 0.0).sum()
    upper = (single - joint.max(axis=1, initial=0.0)).sum()
    return min(float(lower), 1.0), min(float(upper), 1.0)


def dunnett_sobel(betas: Floats, correlation: Floats) -> float:
    """Pf = ∫ φ(t) [1 - Π Φ((βᵢ - √ρ t) / √(1 - ρ))] dt (Dunnett and Sobel 1955).

    It is exact for equal correlations. Here ρ is their mean, or zero if that is negative.
    """
    from scipy.integrate import quad

    betas, correlation = _likeliest_first(betas, correlation)
    m = len(betas)
    rho = (correlation.sum() - correlation.trace()) / (m * (m - 1)) if m > 1 else 0.0
    if rho < 1e-12 or math.isinf(betas[0]):
        return _any_independent(betas)
    if rho > 1 - 1e-12:
        return float(special.ndtr(-betas[0]))
    common, own = math.sqrt(rho), math.sqrt(1 - rho)
    peak = common * max(betas[0], 0.0)
    steps = (betas[0] + own * np.array([-8.0, -3.0, 0.0, 3.0, 8.0])) / common
    pf, _ = quad(
        lambda t: density(t) * _any_independent((betas - common * t) / own),
        peak - 10,
        peak + 10,
        points=[peak, *steps[abs(steps - peak) < 10]],
        epsabs=0,
        epsrel=1e-6,
        limit=200,
    )
    return min(pf, 1.0)


def hohenbichler(betas: Floats, correlation: Floats) -> float:
    """The first-order recursion Φₘ(β; R) ≈ Φ(β₁) Φₘ₋₁(β'; R') (Hohenbichler and Rackwitz 1983).

    Given that the first margin survives, its variable is h(v) = Φ⁻¹(Φ(β₁) Φ(v)). Each other margin
    is replaced by the plane that has its conditional probability and the same sensitivities.
    """
    v = np.linspace(-10.0, 10.0, 201)
    log_below = special.log_ndtr(v)
    log_survival = 0.0
    betas, correlation = _likeliest_first(betas, correlation)
    while len(betas):
        log_first = float(special.log_ndtr(betas[0]))
        log_survival += log_first
        if log_survival < -40:
            return 1.0
        h = special.ndtri_exp(log_first + log_below)
        slope = np.exp(log_first + log_density(v) - log_density(h))
        rest, rho = betas[1:], correlation[0, 1:]
        own = np.maximum(1 - rho**2, 1e-12)
        gaps = rest[:, None] - rho[:, None] * h
        distances = v**2 + gaps**2 / own[:, None]
        weights = np.exp(np.maximum(distances.min(axis=1, keepdims=True) - distances, -100) / 2)
        shared = rho * (weights @ slope) / weights.sum(axis=1)
        norms = np.sqrt(shared**2 + own)
        covariance = correlation[1:, 1:] - np.outer(rho, rho) + np.outer(shared, shared)
        given = np.minimum(bivariate(rest, -betas[0], -rho) / math.exp(log_first), 1.0)
        betas, correlation = -special.ndtri(given), covariance / np.outer(norms, norms)
        if np.isinf(betas).any():
            betas, correlation = _likeliest_first(betas, correlation)
    return 0.0 - math.expm1(log_survival)


def _any_independent(betas: Floats) -> float:
    return 0.0 - math.expm1(special.log_ndtr(betas).sum())


def _likeliest_first(betas: Floats, correlation: Floats) -> tuple[Floats, Floats]:
    """The system in order of rising index, without the margins that cannot fail."""
    betas = np.asarray(betas, dtype=float)
    order = np.argsort(betas, kind="stable")[: np.count_nonzero(betas != np.inf)]
    return betas[order], np.asarray(correlation, dtype=float)[np.ix_(order, order)]
