"""Limit analysis in lanes against an independent linear program, and what it hands on."""

from dataclasses import replace

import numpy as np
import pytest

from reliability import MemberLoad, Model
from reliability.margins import points, terms
from reliability.margins.mechanisms import LimitAnalysis
from reliability.margins.rows import mode_margins
from reliability.margins.system import System
from reliability.search.ranking import intact
from reliability.structure.plastic import proofs
from reliability.threads import slices
from studies.input.study import load
from tests.reliability.test_buckling import rolled, steel
from tests.validation.brute_force import BruteForce
from tests.validation.changes import random_frame
from tests.validation.structures import FIXED, frame, random_model
from tests.validation.test_judges import draws

STEEL = steel(None, fy=300e3)
FRAMES = [(2, True), (3, False), (3, True)]


@pytest.mark.parametrize("facets", ["all", "those overloaded"])
@pytest.mark.parametrize("interaction", ["none", "linear", "bilinear"])
@pytest.mark.parametrize(("dimension", "spans"), FRAMES)
def test_load_factors_and_mechanisms(dimension, spans, interaction, facets, monkeypatch):
    monkeypatch.setattr(proofs, "_MANY", np.inf if facets == "all" else 0)
    model = random_frame(dimension + spans, dimension, spans, interaction=interaction)
    system, other = System.of(model, "mechanism"), BruteForce(model.structure)
    y, samples = draws(model, system, 3)
    exact = np.array([other.collapse_factor(sample, None) for sample in samples])
    y[:, system.terms.loads] *= exact[:, None] / 2
    loads = y[:, system.terms.loads]
    assert system.prover.factors(y, loads, 10.0) == pytest.approx(2, rel=1e-5)
    for share, stands in ((1 - 1e-4, True), (1 + 1e-4, False)):
        assert ((system.prover.factors(y, 2 * share * loads, 1.0) >= 1) == stands).all()
    for sample in y:
        rows = mode_margins(system, LimitAnalysis(system).mechanisms(0, sample[None])).coefficients
        work = -rows[:, system.terms.loads] @ sample[system.terms.loads]
        assert 2 * (1 - 1e-4) < 1 + rows @ sample / work < 2 * (1 + 2.1e-3)


@pytest.mark.parametrize("overload", [0.999, 1.001, 1.5, 6.0])
def test_a_hinge_in_a_span_that_was_left_out_still_forms(overload, monkeypatch):
    """The ends of a fixed beam alone would carry any load. It collapses at w L² = 16 M."""
    monkeypatch.setattr(proofs, "_MANY", 0)
    held, w = {"A": FIXED, "B": FIXED}, MemberLoad("AB", uniform=(0, -1))
    beam = frame({"A": (0, 0), "B": (6, 0)}, held, ["AB"], [w], STEEL, rolled("IPE 300"))
    system = System.of(Model(beam), "mechanism")
    limit = 16 * 300e3 * rolled("IPE 300").plastic_modulus / 36
    y = np.tile(system.terms.nominal, (40, 1))
    factors = system.prover.factors(y, np.full((40, 1), overload * limit), 1.0)
    assert ((factors >= 1) == (overload < 1)).all()
    assert not np.isnan(factors).any()


def test_a_sample_does_not_depend_on_its_neighbours():
    model = random_model(1, True, interaction="bilinear")
    system = System.of(model, "mechanism")
    y, limits = draws(model, system, 50)[0], LimitAnalysis(system)
    alone = [limits.factors(0, sample[None], 5.0)[0] for sample in y]
    assert limits.factors(0, y, 5.0) == pytest.approx(alone, rel=1e-9)


def test_a_mechanism_with_interaction_is_carried_to_first_order():
    system = System.of(random_model(2, True, interaction="linear"), "mechanism")
    y, errors = system.terms.nominal[None], []
    (mechanism,) = LimitAnalysis(system).solve(0, y)[1]
    for size in (0.004, 0.008):
        changes = np.exp(size * np.cos(np.arange(len(system.groups))))
        pairs = zip(system.groups, changes, strict=True)
        other = system.with_groups(
            [replace(g, section=g.scaled(g.section.area * c)) for g, c in pairs]
        )
        sample = other.terms.nominal.copy()
        sample[other.terms.loads] *= LimitAnalysis(other).solve(0, sample[None])[0]
        rows = mode_margins(other, [mechanism]).coefficients
        errors.append(abs(rows @ sample)[0] / (abs(rows) @ np.abs(sample))[0])
    assert errors[0] < 1e-5
    assert errors[1] == pytest.approx(4 * errors[0], rel=0.1)


@pytest.mark.parametrize("name", ["footbridge", "portal", "office"])
def test_design_points_among_a_few_terms_are_those_among_all(name, monkeypatch):
    model = load(name, {"analysis.order": 1}).model
    whole = intact(System.of(model, 1)).points
    monkeypatch.setattr(terms, "_FEW", 3)
    monkeypatch.setattr(points, "slices", lambda count, *_: slices(count, 1, 40))
    parts = intact(System.of(model, 1)).points
    likely = whole.beta < 12
    assert parts.beta[likely] == pytest.approx(whole.beta[likely], abs=1e-8)
    assert parts.point[likely] == pytest.approx(whole.point[likely], abs=1e-6)
