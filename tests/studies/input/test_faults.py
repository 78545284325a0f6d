"""Errors and warnings name the place and the cause."""

import math

import pytest

from reliability.settings import MAX_LEVEL
from studies.input import limits
from studies.input.study import Study, load
from tests.studies.input.sample import data, refusal, study

WIDE = {"distribution": "lognormal", "mean": 1, "cov": 2}
PLAIN = {"distribution": "normal", "mean": 1, "std": 1}


def _pairs(*rows):
    return [{"between": list(names), "rho": rho} for names, rho in rows]


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ({"design": {"target": 3}}, "design: unknown key 'target'; did you mean 'target_beta'?"),
        ({"design.targetbeta": 3}, "did you mean 'target_beta'?"),
        ({"loads.2.force": [0, 1]}, "it has 0 to 1"),
        ({"members.m1.group": "Trager"}, "members.m1.group: unknown group 'Trager'; did you mean"),
        ({"loads.0.variable": "p"}, "did you mean 'P'?"),
        ({"variables.P.distribution": "gumble"}, "did you mean 'gumbel'?"),
        ({"variables.P.mean": math.nan}, "variables.P.mean: must be a number, not NaN"),
        ({"variables.P.mean": 0}, "leaves cov no meaning"),
        ({"variables.P": PLAIN | {"cov": 1}}, "both std and cov"),
        ({"variables.P": {"distribution": "uniform", "lower": 2, "upper": 1}}, "above upper"),
        ({"variables.P.per": "member"}, "loads.0.variable: 'P' is drawn per member"),
        ({"nodes.2": [0, 0]}, "members.m1: has zero length"),
        ({"nodes.2": [1, 2, 3]}, "nodes.2: has 3 coordinates"),
        ({"nodes.2": [math.inf, 0]}, "finite"),
        ({"nodes.9": [5, 5]}, "nodes.9: no member reaches"),
        ({"groups.Träger.area": -1}, "groups.Träger.area: must be greater than 0"),
        ({"groups.Träger.area": True}, "must be a number, not true"),
        ({"groups.web.min_area": 3, "groups.web.max_area": 2}, "min_area 3 is above max_area 2"),
        ({"groups.web.min_area": 1000}, "no section of its catalogue lies between"),
        ({"groups.Träger.plastic_modulus": None}, "a beam needs plastic_modulus"),
        ({"groups.web.kind": "beam"}, "add it to the sections 48x3, 60x3, 76x4"),
        ({"materials.steel.axial": None}, "groups.web: a bar needs axial"),
        ({"materials.steel.bending": None}, "a beam needs bending"),
        ({"materials.steel.axial.residual": 1.1}, "must be at most 1"),
        (
            {
                "materials.steel.axial.buckling.imperfection": 0.1,
                "catalogues.tubes.0.inertia": None,
            },
            "buckling needs inertia",
        ),
        (
            {"materials.steel.interaction": "linear", "materials.steel.axial.strength": 355},
            "the same strength",
        ),
        (
            {"materials.steel.interaction": "linear", "materials.steel.bending.residual": 0.5},
            "ductile hinges",
        ),
        ({"loads": []}, "has no load"),
        ({"loads": [{"node": 2, "force": [0, 0]}]}, "every one is zero"),
        ({"loads.0.uniform": [0, 1]}, "loads.0: gives force, node, uniform"),
        ({"loads.0.force": [0, 1, 2]}, "in the plane give 2"),
        ({"supports.3": ["z"]}, "a plane structure has no z"),
        ({"supports.3": "roller"}, "name what it holds"),
        ({"supports.3": None}, "mechanism"),
        ({"limit_states.g": "P"}, "in place of a structure"),
        ({"format": 2}, "format: must be 1"),
        ({"catalogues.nodes": "nodes.csv"}, "no such file"),
        ({"variables.nodes": "nodes.csv"}, "move it to the top"),
        (
            {"variables.a": WIDE, "variables.b": WIDE, "correlations": _pairs(("ab", -0.9))},
            "must be between -0.2000 and 1",  # exp(-ln 5) - 1 over 4
        ),
        (
            {f"variables.{name}": PLAIN for name in "abc"}
            | {"correlations": _pairs(("ab", 0.9), ("bc", 0.9), ("ac", -0.9))},
            "not positive definite",
        ),
        ({"sweep": {"design.target": [3]}}, "did you mean 'target_beta'?"),
        ({"sweep": {"variables.Q.cov": [3]}}, "unknown variable 'Q'"),
        ({"sweep": {"supports.7": ["fixed"]}}, "unknown node '7'"),
        ({"sweep": {"design.target_beta": 3}}, "must list the values"),
        ({"reliability.level": MAX_LEVEL + 1}, "the limit"),
        (
            {"sweep": dict.fromkeys(("variables.P.mean", "design.target_beta"), [1] * 101)},
            "has 10201 points; the limit is 10,000",
        ),
        ({"members": dict.fromkeys(range(20_001), 0)}, "the limit is 20,000"),
        ({"variables": dict.fromkeys(range(1001), PLAIN)}, "the limit is 1,000"),
    ],
)
def test_error(overrides, expected):
    assert expected in refusal(study, overrides)


def test_a_beam_in_space_needs_a_torsion_constant():
    beam = {"material": "steel", "kind": "beam", "area": 1, "inertia": 1, "plastic_modulus": 1}
    assert "needs torsion_constant" in refusal(load, "platform", {"groups.columns": beam})


def test_faults_of_every_kind_come_at_once_and_bring_no_false_ones(tmp_path):
    text = study().to_toml()
    for old, new in [("title", "titel"), ("2850.5", "-1"), ('"m2"', '"m22"'), ("1.5", "0")]:
        text = text.replace(old, new, 1)
    (path := tmp_path / "bad.toml").write_text(text, "utf-8")
    lines = refusal(load, path).splitlines()
    places = sorted(line.removeprefix(f"{path}: ").split(":")[0][:19] for line in lines)
    assert places == ["groups.Träger.area", "loads.1.member", "unknown key 'titel'", "variables.P"]


def test_formulas_and_their_cut_sets():
    message = refusal(
        load, "tie-rod", {"limit_states.pin": "fpp - G", "reliability.cut_sets": [["shenk"]]}
    )
    assert "limit_states.pin" in message and "'fp'" in message and "'shank'" in message
    partly = load("tie-rod", {"reliability.cut_sets": [["shank", "pin"]]})
    assert partly.formulas.cut_sets == (("shank", "pin"),)
    assert partly.warnings == ("limit_states.thread: is in no cut set, so it never counts",)


def test_missing_huge_and_deep_files(tmp_path):
    assert "the example 'ten-bar'" in refusal(load, "tenbar")
    assert "is a folder" in refusal(load, tmp_path)
    (path := tmp_path / "a.toml").write_text("a = " + "[" * 5000)
    assert "nested" in refusal(load, path)
    path.write_text("a." * 5000 + "a = 1")
    assert "steps at most" in refusal(load, path)
    with path.open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert "limit of 20 MB" in refusal(load, path)


def test_a_message_cannot_steer_the_terminal():
    assert "\x1b" not in refusal(Study.from_dict, data() | {"\x1b[2J": 1})


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        (
            {
                "nodes.4": [2500.5, 0],
                "members.m2.nodes": [4, 3],
                "supports.3": "fixed",
                "supports.2": "pinned",
            },
            "nodes.4: is in the same place as '2'",
        ),
        ({"members.m6": {"nodes": ["Tête", 2], "group": "web"}}, "same nodes as 'm5'"),
        ({"variables.W": PLAIN}, "variables.W: is not used"),
        ({"groups.spare": {"material": "steel", "area": 1}}, "groups.spare: is not used"),
        ({"loads.0.node": 3}, "the support at '3' takes it in y"),
        ({"variables.fy.distribution": "normal", "variables.fy.cov": 0.25}, "is negative with"),
        ({"materials.steel.E": 2.1e11}, "same units"),
        ({"materials.steel.E": 210}, "same units"),
        ({"materials.steel.density": 7850}, "kg/m³"),
        ({"groups.Träger.inertia": 1943}, "does not fit an area"),
        ({"loads.1": {"self_weight": [0, -9.81e-3]}}, "1 kg weighs 9.807 N"),
        ({"loads.1.member": "m3"}, "does not bend it"),
        ({"loads.1.case": "Dead load"}, "never acts with another"),
        ({"loads.1.case": "Ｗind."}, "never act together"),
    ],
)
def test_warning(overrides, expected):
    (warning,) = study(overrides).warnings
    assert expected in warning


def test_scatter_that_does_not_matter_at_the_target_brings_no_warning():
    normal = {"variables.fy.distribution": "normal", "variables.fy.cov": 0.15}
    assert study(normal).warnings == ()
    assert len(study(normal | {"design.target_beta": 6}).warnings) == 1
