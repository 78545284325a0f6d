"""What `analyze` reports, on structures with answers in closed form."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from reliability import MechanismError, ModelError, Settings, analyze
from reliability.judges import sequences
from reliability.margins.paths import Path
from reliability.margins.system import System
from reliability.probability.marginals import marginal
from reliability.probability.variables import Variable
from reliability.structure.loads import NodalLoad
from reliability.structure.model import Axial, Material, Member, Section
from tests.designs import STEEL, VARIABLES, area_for, bracket, with_groups
from tests.validation.structures import random_model


def bracket_index(tie, strut):
    def failing(p):
        holds = stats.norm.sf(5 * p / 3 / tie, 5, 0.5) * stats.norm.sf(4 * p / 3 / strut, 5, 0.5)
        return stats.norm.pdf(p, 10, 2) * (1 - holds)

    return stats.norm.isf(integrate.quad(failing, 0, 30, epsabs=1e-14)[0])


def sized(tie, strut, model=None):
    model = model or bracket()
    return model.with_structure(model.structure.with_areas({"tie": tie, "strut": strut}))


@pytest.mark.parametrize("level", [1, 2, "mechanism"])
def test_a_determinate_truss_has_one_index_at_every_level(level):
    result = analyze(sized(6.5, 5.5), Settings(level))
    assert result.beta == pytest.approx(bracket_index(6.5, 5.5), abs=0.01)
    assert result.bounds[0] <= stats.norm.sf(bracket_index(6.5, 5.5)) * (1 + 1e-6)
    assert result.bounds[1] >= stats.norm.sf(bracket_index(6.5, 5.5)) * (1 - 1e-6)
    assert sum(mode.share for mode in result.modes) == pytest.approx(1)
    for name, step in (("tie", (1e-3, 0)), ("strut", (0, 1e-3))):
        slope = (bracket_index(6.5 + step[0], 5.5 + step[1]) - bracket_index(6.5, 5.5)) / 1e-3
        assert result.gradient[name] == pytest.approx(slope, rel=0.08)


def test_level_0_is_the_weakest_element():
    result = analyze(sized(area_for(2.5, 5 / 3), area_for(3.5, 4 / 3)), Settings(0))
    assert result.beta == pytest.approx(2.5)
    assert [(e.id, round(e.beta, 6), e.direction) for e in result.elements] == [
        ("tie:axial", 2.5, "tension"),
        ("strut:axial", 3.5, "compression"),
    ]
    load = (2 * 5 / 3) ** 2
    assert result.importance["P"] == pytest.approx(load / (load + (area_for(2.5, 5 / 3) / 2) ** 2))


def test_a_strength_drawn_once_makes_the_members_fail_together():
    shared = (VARIABLES[0], replace(VARIABLES[1], per="structure"))
    model = sized(area_for(3, 5 / 3), area_for(3, 4 / 3), bracket(shared))
    assert analyze(model).beta == pytest.approx(3, abs=0.01)


def test_a_sample_with_a_negative_strength_has_failed():
    variables = (
        Variable("P", marginal("normal", 1e-4, 1e-5)),
        replace(VARIABLES[1], distribution=marginal("normal", 3, 1)),
    )
    assert analyze(bracket(variables)).pf == pytest.approx(1 - stats.norm.cdf(3) ** 2, rel=0.03)


def test_bounded_loads_below_a_fixed_strength_cannot_fail():
    load = (Variable("P", marginal("uniform", lower=5, upper=10)),)
    result = analyze(bracket(load, replace(STEEL, axial=Axial(5.0))))
    assert (result.check.status, result.pf, result.beta) == ("cannot-fail", 0, np.inf)


def test_certain_failure_has_a_negative_index():
    assert analyze(sized(0.5, 0.5)).beta < -3


def test_a_check_that_runs_out_of_samples_says_so():
    result = analyze(sized(6.5, 5.5), Settings(max_samples=500))
    assert result.check.status == "not-converged"
    assert result.check.evaluations == 500
    assert any("ran out" in warning for warning in result.warnings)


def test_samples_that_outlast_the_search_count_as_failed(monkeypatch):
    model = random_model(0, False, residuals=(0.9,))
    monkeypatch.setattr(sequences, "_MOST_STATES", 1)
    cut = analyze(model, Settings(cov=0.03))
    monkeypatch.undo()
    assert cut.beta == pytest.approx(analyze(model, Settings(1)).beta, abs=0.03)
    assert cut.beta < analyze(model, Settings(cov=0.03)).beta - 0.2
    assert any("count as failed" in warning for warning in cut.warnings)


def test_nothing_random_has_no_index():
    model = bracket(material=replace(STEEL, axial=Axial(5.0)))
    fixed = replace(model.structure, loads=(NodalLoad("C", (0, -1)),))
    with pytest.raises(ModelError, match="Nothing in this structure is random"):
        analyze(model.with_structure(fixed))


def test_a_mechanism_is_named_even_if_no_load_drives_it():
    model = bracket()
    structure = replace(
        model.structure,
        nodes={**model.structure.nodes, "D": (8, 0)},
        members=(*model.structure.members, Member("tail", "C", "D", "tie")),
    )
    with pytest.raises(MechanismError, match=r"freely: node 'D' in y\. "):
        analyze(model.with_structure(structure))


@pytest.mark.parametrize(("kept", "warned"), [(None, True), (0.3, False)])
def test_relying_on_buckled_members_is_warned_of(kept, warned):
    material = Material(
        "steel", 300.0, 1.0, Axial("fy", compression_residual=kept, imperfection=0.1)
    )
    model = with_groups(random_model(0, False), material=material, section=Section(1.5, 0.005))
    result = analyze(model, Settings(2, cov=0.05))
    assert any("after they buckle" in warning for warning in result.warnings) == warned


@pytest.mark.parametrize(("interaction", "warned"), [("none", True), ("linear", False)])
def test_axial_force_in_hinges_is_warned_of(interaction, warned):
    result = analyze(random_model(0, True, interaction=interaction), Settings(cov=0.05))
    assert any("axial capacity" in warning for warning in result.warnings) == warned


def test_a_model_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr("reliability.margins.model.MOST_COEFFICIENTS", 3)
    with pytest.raises(ModelError, match=r"too large.* 4 margins in 1 load pattern"):
        bracket().validate()


def test_a_contrast_of_stiffness_is_no_mechanism():
    model = random_model(1, False)
    model = model.with_structure(model.structure.with_areas({"AD": 1e-11}))
    damage = System.of(model, 2).damage(Path(0, ()))
    assert not damage.collapses.any()
