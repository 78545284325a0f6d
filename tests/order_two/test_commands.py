"""Every command at order 2, against the formula of a post that sways."""

import re

import numpy as np
import pytest

import studies
from reliability.analysis import omissions
from tests.order_two.post import (
    AREA,
    HEIGHT,
    INERTIA,
    MODULUS,
    WIND,
    area_where,
    bearable_wind,
    lever,
    post,
    true_index,
)

LIMITS = {"groups.post.min_area": 0.3, "groups.post.max_area": 3.0}
PULSES = {"variables.H.pulses": {"rate": 0.5, "duration": 0}, "lifetime.years": 40}


def in_a_life(wind):
    return -np.expm1(-20 * WIND.sf(wind))


@pytest.mark.parametrize("level", [1, 2, "mechanism"])
def test_analyze(level):
    found = studies.analyze(post({"reliability.level": level}))
    assert found.beta == pytest.approx(true_index(), abs=0.025)
    assert found.modes[0].beta == pytest.approx(true_index(), abs=0.1)
    assert min(found.importance[name] for name in ("H", "P", "fy", "E", "lean")) > 0


def test_simulate():
    assert studies.simulate(post()).beta == pytest.approx(true_index(), abs=0.03)


def test_order_one_warns_with_a_figure():
    found = studies.analyze(post({"analysis.order": 1}))
    (figure,) = re.findall(r"deformed shape it would be about ([\d.]+)", " ".join(found.warnings))
    assert found.beta > true_index() + 1
    assert float(figure) == pytest.approx(true_index(), abs=0.15)


def test_order_one_is_quiet_where_nothing_is_compressed():
    light = post({"analysis.order": 1, "variables.P.mean": 6, "variables.P.std": 0.6})
    assert not any("deformed shape" in warning for warning in studies.analyze(light).warnings)


def test_a_design_at_order_one_warns_of_its_own_sections():
    found = studies.design(post({"analysis.order": 1, "design.target_beta": 4.5, **LIMITS}))
    (figure,) = re.findall(r"would be about (-?[\d.]+)", " ".join(found.warnings))
    assert float(figure) == pytest.approx(true_index(found.areas["post"]), abs=0.15)


def test_design_for_a_target():
    found = studies.design(post({"design.target_beta": 3.8, **LIMITS}))
    assert found.status == "converged"
    assert 3.78 < true_index(found.areas["post"]) < 3.85


def test_design_for_an_element_index():
    found = studies.design(post({"design.element_beta": 3.0, **LIMITS}))
    assert found.status == "converged"
    assert true_index(found.areas["post"]) == pytest.approx(3.0, abs=0.06)  # FORM's own error


def test_design_for_a_safety_factor():
    found = studies.design(post({"design.safety_factor": 2.0, **LIMITS}))
    least = area_where(lambda area: bearable_wind(area, 1200) - 2 * WIND.mean())
    assert found.areas["post"] == pytest.approx(least, rel=3e-3)


def test_design_for_a_deflection():
    def drift(area):
        return (WIND.mean() + 600 * 0.003) / 600 * (lever(area, 600, 2.1e8) - HEIGHT)

    limit = [{"nodes": ["B"], "directions": ["x"], "limit": 0.02}]
    found = studies.design(post({"deflection_limits": limit, **LIMITS}))
    assert found.areas["post"] == pytest.approx(area_where(lambda a: drift(a) - 0.02), rel=3e-3)


@pytest.mark.parametrize("criterion", ["target_beta", "element_beta"])
def test_design_from_a_catalogue(criterion):
    least = area_where(lambda area: true_index(area) - 3.8)
    stock = [
        {
            "name": f"{share:g}",
            "area": share * least,
            "inertia": INERTIA * (share * least / AREA) ** 2,
            "plastic_modulus": MODULUS * (share * least / AREA) ** 1.5,
        }
        for share in (0.8, 0.9, 0.98, 1.03, 1.1, 1.3)
    ]
    changes = {"catalogues.own": stock, "groups.post.catalogue": "own", f"design.{criterion}": 3.8}
    found = studies.design(post(changes))
    assert (found.status, found.sections["post"]) == ("converged", "1.03")


@pytest.mark.slow
def test_a_sweep_and_its_resumption(tmp_path):
    study = post({"sweep": {"design.target_beta": [3.0, 3.5]}, "design.target_beta": 3, **LIMITS})
    studies.sweep(study, resume=tmp_path, workers=1)
    longer = study.vary({"sweep": {"design.target_beta": [3.0, 3.5, 4.0]}})
    points = studies.sweep(longer, resume=tmp_path, workers=1).points
    reached = [true_index(point.design.areas["post"]) for point in points]
    assert reached == pytest.approx([3.015, 3.515, 4.015], abs=0.035)


@pytest.mark.slow
def test_a_life_of_pulses():
    found = studies.lifetime(post(PULSES))
    assert found.beta == pytest.approx(true_index(fails=in_a_life), abs=0.03)


@pytest.mark.slow
def test_design_for_a_life():
    found = studies.design(post({"design.target_beta": 3.3, **PULSES, **LIMITS}))
    assert found.status == "converged"
    assert 3.27 < true_index(found.areas["post"], in_a_life) < 3.37


@pytest.mark.slow
def test_deterioration_of_the_structure_is_a_close_bound():
    law = {"kind": "exponential", "c": 1e-6}
    wear = {"resistance": "structure", "load": "H", "events": 20, "law": law}
    found = studies.lifetime(post({"deterioration": wear}))
    expected = true_index(fails=lambda wind: 1 - WIND.cdf(wind) ** 20)
    assert expected - 0.1 < found.beta < expected
    assert any("upper bound" in warning for warning in found.warnings)


def test_a_result_is_read_back(tmp_path):
    found = studies.analyze(post())
    found.save(tmp_path)
    assert studies.read_result(tmp_path) == found


def test_a_large_structure_is_warned_by_its_critical_factor(monkeypatch):
    monkeypatch.setattr(omissions, "_LARGE", 0)
    fixed = {f"variables.{name}.{key}": 1e-9 for name, key in (("P", "std"), ("E", "cov"))}
    warnings = studies.analyze(post({"analysis": {"order": 1}} | fixed)).warnings
    euler = np.pi**2 * 2.1e8 * INERTIA / (2 * HEIGHT) ** 2 / 600
    (warning,) = (text for text in warnings if "first-order" in text)
    assert f"critical factor is {euler:.2g}," in warning
    assert f"about {1 / (1 + euler):.0%} less" in warning
