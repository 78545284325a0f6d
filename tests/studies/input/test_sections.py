"""Bundled sections against the makers' tables, and the choice of a group's section."""

import pytest

from studies.input import bundled
from tests.studies.input.sample import refusal, study

FIELDS = (
    "area",
    "inertia",
    "plastic_modulus",
    "inertia_weak",
    "plastic_modulus_weak",
    "torsion_constant",
)


@pytest.mark.parametrize(
    ("name", "tabulated"),
    [  # in cm, to the three or four figures of section tables
        ("CHS 48.3x3.2", (4.53, 11.6, 6.52, 11.6, 6.52, 23.2)),
        ("CHS 114.3x5", (17.2, 257, 59.8, 257, 59.8, 514)),
        ("SHS 100x5", (18.7, 279, 66.4, 279, 66.4, 439)),
        ("SHS 200x10", (74.9, 4471, 531, 4471, 531, 7031)),
        ("IPE 200", (28.5, 1943, 220.6, 142.4, 44.61, 6.98)),
        ("HEA 200", (53.8, 3692, 429.5, 1336, 203.8, 20.98)),
        ("HEB 300", (149.1, 25170, 1869, 8563, 870.1, 185.0)),
    ],
)
def test_properties(name, tabulated):
    (section,) = (s for s in bundled.sections(name[:3], "cm") if s.name == name)
    assert [getattr(section, field) for field in FIELDS] == pytest.approx(tabulated, rel=3e-3)


def test_thin_tubes_have_bredt_s_plastic_torque():
    assert bundled.circular_hollow(100, 1).torsion_modulus == pytest.approx(15395, rel=1e-3)
    assert bundled.square_hollow(100, 1).torsion_modulus == pytest.approx(2 * 99**2, rel=1e-3)


def test_stocked_tubes_can_form_a_hinge():
    for family, most in (("CHS", 50 * 235 / 355), ("SHS", 33 * (235 / 355) ** 0.5 + 3)):
        sizes = [map(float, s.name[4:].split("x")) for s in bundled.sections(family, "mm")]
        assert max(size / wall for size, wall in sizes) <= most


def test_sections_are_in_the_study_s_unit_of_length():
    metric, imperial = (bundled.sections("IPE", unit)[0] for unit in ("mm", "in"))
    assert imperial.area == pytest.approx(metric.area / 25.4**2)
    assert imperial.inertia == pytest.approx(metric.inertia / 25.4**4)
    assert "units.length" in refusal(study, {"groups.web.catalogue": "CHS", "units.length": "ell"})


def _web(overrides):
    return study(overrides).model.structure.groups[1]


def test_a_catalogue_group_starts_in_the_middle_of_what_its_limits_allow():
    assert _web({}).section.name == "60x3"
    assert (_web({}).min_area, _web({}).max_area) == (None, None)
    assert [s.name for s in _web({"groups.web.min_area": 500}).catalogue] == ["60x3", "76x4"]
    section = _web({"groups.web.area": 2 * 904.8}).section
    assert (section.area, section.inertia) == pytest.approx((2 * 904.8, 4 * 588000))


def test_bundled_sections_by_family_pattern_and_size():
    assert _web({"groups.web.catalogue": "heb"}).catalogue == bundled.sections("HEB", "mm")
    picked = _web({"catalogues.tubes": ["chs21.3×*", "SHS 100x100x3.0", "IPE80"]}).catalogue
    assert [s.name for s in picked] == ["CHS 21.3x2.6", "CHS 21.3x3.2", "IPE 80", "SHS 100x3"]
    beam = study({"groups.Träger.section": "IPE 300"}).model.structure.groups[0].section
    assert (beam.name, round(beam.area)) == ("IPE 300", 5381)
    assert "did you mean 'IPE 2" in refusal(study, {"groups.web.section": "IPE 205"})
    assert "does not fit" in refusal(study, {"groups.web.section": "CHS 3x48"})
