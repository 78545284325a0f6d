"""The two commands, their refusals, and what an imported study says of itself."""

import random

import openpyxl
import pytest

import studies
from studies import StudyError
from tests.studies.exchange.files import PLANE, force, imported, member, s2k, saf, saved
from tests.studies.hanger import betaopt, strict_json

BEAM = [(0, 0, 0), (4, 0, 0)]
DOWN = {"JOINT LOADS - FORCE": ["Joint=2 LoadPat=P F3=-3"]}


def _long(name="P"):
    points, frames = [(k, 0, 0) for k in range(15)], [(k, k + 1) for k in range(1, 15)]
    tables = {"LOAD PATTERN DEFINITIONS": [f'LoadPat="{name}" DesignType=Live']}
    tables["JOINT LOADS - FORCE"] = [f'Joint={k} LoadPat="{name}" F3=-0.125' for k in range(2, 16)]
    return s2k(points, frames, PLANE | tables)


def test_both_commands(tmp_path):
    source, study = saved(_long(), tmp_path), tmp_path / "beam.toml"
    run = betaopt("import", source, study)
    assert run.exit_code == 0
    for words in ("Length 14.00 m", "mass 2,198.5 kg", "-1.75   preset imposed", "beam-loads.csv"):
        assert words in run.stdout
    assert studies.load(study).data["analysis"] == {"order": 2}
    run = betaopt("export", study, tmp_path / "beam.xlsx", "--json")
    assert strict_json(run.stdout)["sections"] == {"R": "Rectangle"}


def test_no_file_is_overwritten(tmp_path):
    source, table = saved(_long(), tmp_path), tmp_path / "beam-nodes.csv"
    table.write_text("mine")
    with pytest.raises(StudyError, match=r"beam-nodes\.csv: exists already"):
        studies.import_model(source, tmp_path / "beam.toml")
    assert (table.read_text(), len(list(tmp_path.iterdir()))) == ("mine", 2)
    book = saved(saf(BEAM), tmp_path)
    with pytest.raises(StudyError, match="exists already"):
        studies.export_model("footbridge", book, original=book)


@pytest.mark.parametrize("name", ["a * b", "#1", "=A1", "x, y; z", "Schnee ü", "1.10", "-", "fy"])
def test_names_stay_as_they_are(tmp_path, name):
    study = imported(_long(name), tmp_path).study
    assert {load.variable for load in study.model.structure.loads} == {name}


def test_a_design_waits_for_what_is_guessed(tmp_path):
    tables = DOWN | {"LOAD PATTERN DEFINITIONS": ["LoadPat=P DesignType=Other"]}
    result = imported(s2k(BEAM, tables=tables), tmp_path)
    assert "# GUESS" in result.files[0].read_text()
    study = result.study.vary({"analysis.order": 1, "design.safety_factor": 2})
    assert any("no preset fits" in warning for warning in studies.solve(study).warnings)
    with pytest.raises(StudyError, match="would rest on guesses"):
        studies.design(study)
    assert studies.design(study.vary({"imported.guesses": []})).ok


def test_a_mechanism_is_written_to_be_mended(tmp_path):
    result = imported(s2k(BEAM, tables=DOWN | {"JOINT RESTRAINT ASSIGNMENTS": []}), tmp_path)
    assert (result.ok, result.study, result.files[0].exists()) == (False, None, True)
    assert "mechanism" in str(result)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("SYSTEM\nDOF=UX\nJOINT\n1 X=0\n", "neither a SAF workbook"),
        ("PK and then nothing", "damaged"),
        (openpyxl.Workbook(), "no sheet StructuralPointConnection"),
        (s2k(BEAM)[:-20], "cut short"),
        (s2k(BEAM, units="stone, ell, C"), "units"),
        (s2k([(0, 0, 0), ("nan", 0, 0)]), "XorR is 'nan'"),
        (s2k(BEAM, [(1, 3)]), "JointJ is '3', which the file does not define"),
        (s2k([(k, 0, 0) for k in range(20_001)]), "20,001 nodes"),
        (s2k(BEAM, []), "no members"),
        (
            saf(BEAM, CurveMember=[member(section="X")]),
            "StructuralCurveMember, row 2: Cross section",
        ),
        (saf(BEAM, PointAction=[force("N2", "Z", "heavy")]), "Value is 'heavy'"),
    ],
    ids=range(11),
)
def test_a_broken_or_foreign_file_is_refused(tmp_path, content, words):
    with pytest.raises(StudyError, match=words):
        imported(content, tmp_path)
    assert len(list(tmp_path.iterdir())) == 1


def test_a_spoiled_file_is_read_or_refused(tmp_path):
    rng, words = random.Random(0), s2k([*BEAM, (4, 2, 1)], [(1, 2), (2, 3)], DOWN).split(" ")
    outcomes = set()
    for _ in range(60):
        spoiled, k = list(words), rng.choice([k for k, word in enumerate(words) if "=" in word])
        value = rng.choice(["", "0", "-1", "1e25", "1e-25", "x", "2"])
        spoiled[k] = f"{words[k].partition('=')[0]}={value}" + "\n" * words[k].count("\n")
        try:
            outcomes.add(imported(" ".join(spoiled), tmp_path).ok)
        except StudyError:
            outcomes.add("refused")
    assert outcomes >= {True, "refused"}
