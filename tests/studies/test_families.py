"""Sizing along a real series of sections."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import studies
from reliability.margins.deflections import deflection_margins
from reliability.margins.paths import first_failures
from reliability.margins.rows import mode_margins
from reliability.margins.system import System
from reliability.structure.deflection_limits import DeflectionLimit
from reliability.structure.gauges import node_gauges
from reliability.structure.model import SECTION_POWERS, Group
from studies.input import bundled
from studies.input.study import Study, StudyError
from tests.reliability.margins.test_slopes import assert_slopes_match
from tests.reliability.test_buckling import MATERIALS, beam_column, changed, rolled, steel


def along(family):
    line = bundled.line(family, "m")
    return Group("g", steel(), line[0], "beam", family=line)


def cantilever(moment, **group):
    """Its section needs a plastic modulus of `moment` over 300 MPa."""
    beam = {"material": "steel", "kind": "beam", "section": "IPE 500"} | group
    return Study.from_dict(
        {
            "units": {"force": "kN", "length": "m"},
            "materials": {"steel": {"E": 2.1e8, "density": 7850, "bending": {"strength": 300e3}}},
            "groups": {"beam": {key: value for key, value in beam.items() if value}},
            "nodes": {"A": [0, 0], "B": [2, 0]},
            "supports": {"A": "fixed"},
            "members": {"AB": {"nodes": ["A", "B"], "group": "beam"}},
            "loads": [{"node": "B", "force": [0, -moment / 2]}],
            "design": {"safety_factor": 1},
        }
    )


@pytest.mark.parametrize("family", bundled.FAMILIES)
def test_the_line_keeps_to_the_real_sections(family):
    group = along(family)
    for real in group.family:
        section = group.scaled(real.area)
        assert section.inertia == pytest.approx(real.inertia)
        assert section.plastic_modulus == pytest.approx(real.plastic_modulus)
    for one, other in pairwise(group.family):
        shares = np.linspace(0, 1, 9)
        between = [group.scaled(one.area ** (1 - t) * other.area**t) for t in shares]
        for key in (key for key in SECTION_POWERS if getattr(one, key)):
            values = np.array([getattr(section, key) for section in between])
            straight = getattr(one, key) ** (1 - shares) * getattr(other, key) ** shares
            assert (np.diff(values) >= -1e-12 * values[0]).all()
            assert (values / straight).max() < 1.02


@pytest.mark.parametrize("family", ["IPE", "HEA", "SHS"])
@pytest.mark.parametrize("material", [MATERIALS[0], MATERIALS[4]])
def test_slopes_follow_the_local_powers(family, material):
    model, group = beam_column(material, 3), along(family)
    groups = [
        replace(g, section=group.scaled(g.section.area), family=group.family)
        for g in model.structure.groups
    ]
    groups[0] = replace(groups[0], section=group.scaled(5.1e-3))
    system, rng = System.of(changed(model, groups=groups), 1), np.random.default_rng(0)
    paths = first_failures(system)
    assert_slopes_match(system, lambda s: mode_margins(s, paths), rng)
    gauges = node_gauges(system.statics, DeflectionLimit(("1",), ("x", "z"), 1), (0,))
    assert_slopes_match(system, lambda s: deflection_margins(s, gauges, 1), rng)


def test_a_design_finds_the_real_section_and_keeps_it_when_saved(tmp_path):
    real = rolled("IPE 200")
    result = studies.design(cantilever(300e3 * real.plastic_modulus, family=True))
    assert (result.status, result.warnings) == ("converged", ())
    assert result.areas["beam"] == pytest.approx(real.area, rel=2e-3)
    assert result.nearest_sections == {"beam": "IPE 200"}
    assert "beam IPE 200" in " ".join(str(result).split())
    (tmp_path / "result.json").write_text(result.to_json(), "utf-8")
    assert studies.read_result(tmp_path / "result.json") == result
    (tmp_path / "sized.toml").write_text(result.sized.to_toml(), "utf-8")
    assert studies.load(tmp_path / "sized.toml").model.structure == result.structure


def test_a_design_stays_within_the_family():
    light = studies.design(cantilever(0.1, family=True, min_area=1e-5))
    assert light.areas["beam"] == rolled("IPE 80").area
    assert light.sized.model.structure == light.structure
    assert studies.design(cantilever(2000, family=True)).status == "infeasible"


def test_a_scaled_section_that_is_better_than_any_real_one_draws_a_warning():
    small, large = rolled("IPE 200"), rolled("IPE 600")
    scaled = large.scaled(small.area)
    result = studies.design(cantilever(300e3 * scaled.plastic_modulus, section="IPE 600"))
    (warning,) = result.warnings
    assert f"beam by {scaled.inertia / small.inertia - 1:.0%}" in warning
    assert studies.design(cantilever(600, section="IPE 200")).warnings == ()


def test_a_named_tube_is_judged_as_it_is():
    study = cantilever(1, section="CHS 114.3x8", family=True)
    assert study.model.structure.groups[0].section == bundled.hollow("CHS 114.3x8", "m")


@pytest.mark.parametrize(
    ("group", "text"),
    [
        ({"section": None, "area": 1e-3, "inertia": 1e-6}, "family: needs a bundled section"),
        ({"catalogue": "IPE"}, "a catalogue already has real sections"),
        ({"area": 0.1}, "the family IPE runs from"),
        ({"min_area": 0.1}, "widen min_area and max_area"),
    ],
)
def test_bad_input_is_named(group, text):
    with pytest.raises(StudyError, match=text):
        cantilever(1, family=True, **group)
