"""Analytic slopes by the areas, against central differences."""

from dataclasses import replace

import numpy as np
import pytest

from reliability.judges.choice import judge_of
from reliability.margins.deflections import deflection_margins
from reliability.margins.mechanisms import LimitAnalysis
from reliability.margins.paths import Path
from reliability.margins.rows import mode_margins
from reliability.margins.system import System
from reliability.settings import Settings
from reliability.simulation.frozen import freeze
from reliability.simulation.survey import mixture, survey
from reliability.structure.deflection_limits import DeflectionLimit
from reliability.structure.gauges import node_gauges
from reliability.structure.loads import MemberLoad, SelfWeight
from tests.validation.structures import random_model

KINDS = {
    "truss": {"beams": False, "residuals": (1.0, 0.4, 0.0)},
    "frame": {"beams": True, "residuals": (1.0, 0.5)},
    "linear interaction": {"beams": True, "interaction": "linear"},
    "bilinear interaction": {"beams": True, "interaction": "bilinear"},
}


def laden(seed, kind):
    """A random structure that also buckles, weighs something, and carries a span load."""
    model = random_model(seed, **KINDS[kind])
    groups = tuple(
        replace(g, material=replace(g.material, axial=replace(g.material.axial, imperfection=0.2)))
        for g in model.structure.groups
    )
    extra = (SelfWeight((0.002, -0.01), "G"), MemberLoad("AC", (0.1, -0.02), "W", "left"))
    loads = (*model.structure.loads, *extra)
    return model.with_structure(replace(model.structure, groups=groups, loads=loads))


def differences(system, value, step=1e-5):
    def moved(g, change):
        groups = list(system.groups)
        section = groups[g].scaled(groups[g].section.area * np.exp(change))
        groups[g] = replace(groups[g], section=section)
        return value(system.with_groups(groups))

    count = len(system.groups)
    return np.array([(moved(g, step) - moved(g, -step)) / (2 * step) for g in range(count)]).T


def random_paths(system, rng):
    for _ in range(12):
        path = Path(int(rng.integers(2)), ())
        for _ in range(3):
            damage = system.damage(path)
            facet = int(rng.choice(damage.steps))
            path = Path(path.case, (*path.facets, facet))
            if damage.collapses[facet]:
                break
        yield path


def assert_slopes_match(system, build, rng):
    x = system.vector.physical(rng.standard_normal((3, system.vector.size)))
    margins = build(system)
    rows = np.arange(margins.coefficients.shape[0])
    samples = rng.integers(3, size=len(rows))
    expected = differences(system, lambda s: build(s).paired(rows, s.terms.values(x), samples))
    slopes = margins.slopes(rows, x, system.terms.values(x), samples)
    assert np.abs(expected).max() > 1e-4
    np.testing.assert_allclose(slopes, expected, rtol=1e-4, atol=1e-6 * np.abs(expected).max())


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_slopes_of_paths_include_the_change_of_load_paths(kind, seed):
    rng, system = np.random.default_rng(seed), System.of(laden(seed, kind), 3)
    paths = list(random_paths(system, rng))
    assert_slopes_match(system, lambda s: mode_margins(s, paths), rng)


@pytest.mark.parametrize("kind", ["truss", "frame"])
def test_slopes_of_deflections(kind):
    limit = DeflectionLimit(("E", "C"), ("x", "y", "rz"), 0.1)
    system = System.of(laden(1, kind), 1)
    gauges = node_gauges(system.statics, limit, (0, 1))
    assert_slopes_match(
        system, lambda s: deflection_margins(s, gauges, 0.1), np.random.default_rng(1)
    )


@pytest.mark.parametrize("interaction", ["none", "linear", "bilinear"])
@pytest.mark.parametrize("seed", range(3))
def test_a_mechanism_has_the_slope_of_the_collapse_load(interaction, seed):
    system = System.of(random_model(seed, True, interaction=interaction), "mechanism")
    x = system.vector.physical(np.random.default_rng(seed).standard_normal((1, system.vector.size)))
    y = system.terms.values(x)
    (factor,), (mechanism,) = LimitAnalysis(system).solve(0, y)
    margins, first = mode_margins(system, [mechanism]), np.zeros(1, int)
    work = -(margins.coefficients.toarray()[0] * y[0])[system.terms.loads].sum()
    assert margins.paired(first, y, first)[0] == pytest.approx((factor - 1) * work)
    expected = differences(system, lambda s: LimitAnalysis(s).solve(0, s.terms.values(x))[0][0])
    np.testing.assert_allclose(margins.slopes(first, x, y, first)[0] / work, expected, atol=1e-6)


@pytest.mark.parametrize("level", [1, 2, "mechanism"])
def test_the_smoothed_probability_has_the_gradient_it_claims(level):
    system = System.of(random_model(2, False), level)
    ranking = judge_of(system).search(Settings(level)).ranking
    batch = survey(judge_of(system), ranking, mixture(ranking), 2000, np.random.default_rng(0))
    frozen, steps = freeze(batch, 6), 2e-3 * np.eye(len(system.groups))
    change = np.linspace(-0.05, 0.05, len(steps))
    expected = [
        frozen.probability(change + s)[0] - frozen.probability(change - s)[0] for s in steps
    ]
    gradient = frozen.probability(change)[1]
    np.testing.assert_allclose(gradient, np.array(expected) / 4e-3, atol=3e-3 * abs(gradient).max())
