"""The compiled distances against plain matrix products, and the densities built on a list."""

from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, sparse, stats

import studies
from reliability import Settings
from reliability.judges.choice import judge_of
from reliability.margins.system import System
from reliability.search import indices
from reliability.simulation import survey
from reliability.simulation.flanks import with_flanks
from reliability.simulation.mixture import Mixture

OFFICE = Path(__file__).parents[2] / "validation" / "studies" / "office-6.toml"


def listed(study, level):
    judge = judge_of(System.of(study.model, level))
    return judge, judge.search(Settings(level)).ranking


@pytest.mark.parametrize("level", [1, 3, "mechanism"])
@pytest.mark.parametrize("count", [1, 8, 21])
def test_distances_and_the_nearest_modes(level, count):
    _, ranking = listed(studies.load("ten-bar"), level)
    rng, margins = np.random.default_rng(count), ranking.margins
    y = ranking.system.terms.at(2 * rng.standard_normal((count, ranking.system.vector.size)))
    plain = (y @ margins.coefficients.T / ranking.points.sigma)[:, margins.steps].max(axis=2)
    assert ranking.distances(y) == pytest.approx(plain)
    assert ranking.distance(y) == pytest.approx(plain.min(axis=1))
    shifts, samples = rng.standard_normal((3, len(ranking.modes))), np.arange(count)
    which, least = ranking.nearest(y, 3, shifts)
    for k, shift in enumerate(shifts):
        assert (which[:, k] == (plain + shift).argmin(axis=1)).all()
        assert least[:, k] == pytest.approx(plain[samples, which[:, k]])
        plain[samples, which[:, k]] = np.inf


def test_sparse_centres_give_the_same_density():
    rng = np.random.default_rng(0)
    centres, shares = sparse.random_array((30, 50), density=0.1, rng=rng).tocsr(), np.ones(30) / 30
    thin, full = Mixture(centres, shares, 0.0), Mixture(centres.toarray(), shares, 0.0)
    u = thin.stratified(300, np.random.default_rng(1))
    assert u == pytest.approx(full.stratified(300, np.random.default_rng(1)))
    density = sum(stats.multivariate_normal(c).pdf(u) for c in centres.toarray()) / 30
    assert thin.ratio(u) == pytest.approx(stats.norm.pdf(u).prod(axis=1) / density, rel=1e-4)


def test_a_second_design_point_is_sampled():
    """A bar under two lognormal loads fails by either one, and FORM finds only the likelier."""
    loads = {"P": (1.0, 0.6), "Q": (1.0, 0.55)}
    study = studies.Study.from_dict(
        {
            "format": 1,
            "variables": {
                name: {"distribution": "lognormal", "mean": mean, "cov": cov}
                for name, (mean, cov) in loads.items()
            },
            "materials": {"m": {"E": 1e4, "density": 1, "axial": {"strength": 10.0}}},
            "groups": {"g": {"material": "m", "area": 1.0}},
            "nodes": {"A": [0, 0], "B": [1, 0]},
            "supports": {"A": "pinned", "B": ["y"]},
            "members": {"AB": {"nodes": ["A", "B"], "group": "g"}},
            "loads": [{"node": "B", "force": [1, 0], "variable": name} for name in loads],
        }
    )
    p, q = (
        stats.lognorm(np.log1p(cov**2) ** 0.5, scale=mean / (1 + cov**2) ** 0.5)
        for mean, cov in loads.values()
    )
    exact = p.sf(10) + integrate.quad(lambda x: p.pdf(x) * q.sf(10 - x), 0, 10, epsabs=0)[0]
    (judge, ranking), rng = listed(study, 1), np.random.default_rng(0)
    density, estimates = survey.mixture(ranking, judge.first), []
    for _ in range(10):
        batch = survey.survey(judge, ranking, with_flanks(density, ranking, rng), 10_000, rng)
        estimates.append(batch.scores.mean())
    assert estimates == pytest.approx([exact] * 10, rel=0.1)
    assert np.mean(estimates) == pytest.approx(exact, rel=0.03)


def test_scouts_leave_the_likelier_elements_their_own_indices(monkeypatch):
    model = studies.load(OFFICE, {"analysis.order": 2}).model
    shared = judge_of(System.of(model, "mechanism")).elements.points.beta
    monkeypatch.setattr(indices, "_FEW", np.inf)
    alone = judge_of(System.of(model, "mechanism")).elements.points.beta
    assert np.median(np.abs(shared - alone)) < 0.03
    assert np.percentile(shared - alone, 95) < 0.1
    assert shared.min() == pytest.approx(np.sort(alone)[0], abs=0.01)
