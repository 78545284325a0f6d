"""The catalogue search against every combination, and against its own rule for ending."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from optim import Criteria, catalogue, design
from reliability import Model, Settings, Variable, analyze, marginal
from reliability.structure.loads import MemberLoad, NodalLoad
from reliability.structure.model import Axial, Bending, Group, Material, Member, Structure
from reliability.structure.sections import Section
from tests.validation.brute_force import BruteForce
from tests.validation.structures import FIXED, PINNED

TARGET = 3.0


def portal(seed, count, interaction="none", residual=1.0, order=1):
    """Two columns and a beam, each with its own ragged catalogue."""
    rng = np.random.default_rng(seed)
    steel = Material("steel", 3000.0, 1.0, Axial("fy"), Bending("fy", residual), interaction)
    groups = []
    for name in ("left", "beam", "right"):
        areas = np.geomspace(2.2, 5.0, count) * rng.uniform(0.95, 1.05, count)
        shapes = rng.uniform(0.8, 1.2, (count, 2))
        stock = tuple(
            Section(a, 0.05 * i * a**2, 0.4 * w * a**1.5, name=f"{name}{k}")
            for k, (a, (i, w)) in enumerate(zip(areas.tolist(), shapes.tolist(), strict=True))
        )
        groups.append(Group(name, steel, stock[-1], "beam", catalogue=stock))
    structure = Structure(
        {"A": (0, 0), "B": (0, 3), "C": (rng.uniform(4, 6), 3), "D": (5, 0)},
        {"A": FIXED, "D": FIXED if seed % 2 else PINNED},
        tuple(groups),
        tuple(
            Member(g.name, *ends, g.name)
            for g, ends in zip(groups, ("AB", "BC", "DC"), strict=True)
        ),
        (MemberLoad("beam", (0, -0.6), variable="G"), NodalLoad("B", (0.9, 0), variable="W")),
    )
    structure = replace(structure, theory=replace(structure.theory, order=order))
    variables = (
        Variable("G", marginal("normal", 1, 0.2)),
        Variable("W", marginal("gumbel", 1, 0.3)),
        Variable("fy", marginal("lognormal", 1, 0.08), per="member"),
    )
    return Model(structure, variables)


def combinations(model):
    groups = model.structure.groups
    for sections in itertools.product(*(group.catalogue for group in groups)):
        named = {group.name: section for group, section in zip(groups, sections, strict=True)}
        yield model.structure.with_sections(named)


@pytest.mark.parametrize("seed", range(3))
def test_a_safety_factor_against_every_combination(seed):
    model = portal(seed, 5)

    def holds(structure):
        def value(quantity, member):
            return {"G": 1.5, "W": 1.5, "fy": 1.0}.get(quantity, quantity)

        return not BruteForce(structure).fails(value, 1)

    lightest = next(s for s in sorted(combinations(model), key=lambda s: s.weight) if holds(s))
    found = design(model, Criteria(safety_factor=1.5, starts=1))
    assert (found.status, found.weight) == ("converged", pytest.approx(lightest.weight))


def lighter_that_pass(model, found, settings):
    """The lighter combinations whose own analysis is clearly above the target."""
    rough = replace(settings, cov=0.05, seed=1)
    for structure in combinations(model):
        if structure.weight < found.weight * (1 - 1e-9):
            beta = analyze(model.with_structure(structure), rough).beta
            if beta > TARGET + 0.05:
                yield structure.weight, beta


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "level", "kind"),
    [
        (0, "mechanism", {}),
        (1, "mechanism", {"interaction": "bilinear"}),
        (2, 2, {"residual": 0.3}),
        (3, "mechanism", {"interaction": "linear", "order": 2}),
    ],
)
def test_a_system_target_against_every_combination(seed, level, kind):
    model, settings = portal(seed, 3 if "order" in kind else 4, **kind), Settings(level)
    found = design(model, Criteria(TARGET, starts=1), settings)
    assert found.status == "converged"
    assert not list(lighter_that_pass(model, found, settings))


@pytest.mark.parametrize("criteria", [Criteria(safety_factor=1.5), Criteria(TARGET)])
def test_exchanges_alone_lead_down_from_the_heaviest_sections(criteria, monkeypatch):
    model, criteria = portal(1, 4), replace(criteria, starts=1)
    usual = design(model, criteria, Settings(cov=0.03))

    def heaviest(run, system, ceiling, patience=0):
        system = system.with_groups(model.structure.groups)
        return catalogue.checked(run, system), system

    monkeypatch.setattr(catalogue, "_search", heaviest)
    found = design(model, criteria, Settings(cov=0.03))
    assert found.status == "converged"
    assert found.weight == pytest.approx(usual.weight)
    assert found.weight < 0.9 * model.structure.weight
