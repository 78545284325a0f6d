"""Saved results come back whole, and no file of the user's is lost."""

import errno
import math
import os

import pytest
from scipy import stats

import studies
from studies.saving.codec import dumps, loads
from studies.saving.folder import Folder, OutputError
from tests.studies.hanger import betaopt, hanger, strict_json, written

RUNS = {
    "check": lambda: studies.check(studies.load("platform")),
    "analyze": lambda: studies.analyze(hanger(reliability={"delta": math.inf})),
    "cannot fail": lambda: studies.analyze(studies.load("tie-rod", {"limit_states": {"g": "1"}})),
    "simulate": lambda: studies.simulate(hanger()),
    "design": lambda: studies.design(hanger()),
    "classical": lambda: studies.design(hanger(design={"safety_factor": 1.5})),
    "pulses": lambda: studies.lifetime(studies.load("portal-pulses", {"reliability.cov": 0.1})),
    "wear": lambda: studies.lifetime(studies.load("deterioration")),
    "sweep": lambda: studies.sweep(hanger(sweep={"design.target_beta": [2, "x"]}), workers=1),
}


@pytest.mark.parametrize("run", RUNS.values(), ids=RUNS)
def test_a_result_is_read_back_whole(run, tmp_path):
    result = run()
    strict_json(result.to_json())
    (tmp_path / "result.json").write_text(result.to_json())
    again = studies.read_result(tmp_path)
    assert again == result
    assert (again.to_json(), str(again)) == (result.to_json(), str(result))


def test_infinities_keep_their_sign():
    data = {"a": [1.0, math.inf, None], "b": {"c": -math.inf}}
    assert strict_json(dumps(data))["a"] == [1.0, None, None]
    assert loads(dumps(data)) == data


def test_a_study_with_python_objects_is_passed_again(tmp_path):
    study = hanger(variables={"P": stats.norm(100, 20)})
    result = studies.analyze(study)
    (tmp_path / "result.json").write_text(result.to_json())
    assert studies.read_result(tmp_path, study) == result


@pytest.mark.parametrize(
    ("text", "words"), [('{"format": 2}', "format 2"), ("{", "no result"), ("{}", "lacks")]
)
def test_what_is_no_result_is_refused(text, words, tmp_path):
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(studies.StudyError, match=words):
        studies.read_result(tmp_path)


def test_out_writes_a_sized_study_that_is_the_design(tmp_path):
    sections = [{"name": "thin", "area": 9}, {"name": "thick", "area": 12.5, "inertia": 3}]
    study = hanger(catalogues={"rods": sections}).vary({"groups.bars.catalogue": "rods"})
    out = tmp_path / "out"
    run = betaopt("design", written(study, tmp_path), "--out", out, "--json")
    assert run.stdout == (out / "result.json").read_text()
    design = studies.read_result(out)
    assert design.sections == {"bars": "thick"}
    assert studies.load(out / "sized.toml").model.structure == design.structure
    assert (out / "figures" / "history.png").read_bytes().startswith(b"\x89PNG")
    assert "thick" in (out / "tables" / "groups.csv").read_text(encoding="utf-8-sig")


def test_a_foreign_report_stops_the_command_before_it_runs(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    run = betaopt("design", "ten-bar", "--out", tmp_path)
    assert run.exit_code == 2
    assert "report.html" in run.stderr
    assert "Round" not in run.stderr
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("report.html", "mine")]
    assert betaopt("check", "ten-bar", "--out", tmp_path / "report.html").exit_code == 2


def test_own_files_are_replaced_and_stale_ones_removed_but_edited_ones_kept(tmp_path):
    folder = Folder(tmp_path)
    names = "result.json", "sized.toml", "tables/a.csv", "tables/b.csv", "tables/c.csv"
    folder.write(dict.fromkeys(names, b"old"))
    for name in "bc":
        (tmp_path / "tables" / f"{name}.csv").write_bytes(b"edited")
    with pytest.raises(OutputError, match=r"c\.csv"):
        folder.write({"result.json": b"new", "tables/c.csv": b"new"})
    left = {p.name: p.read_bytes() for p in tmp_path.rglob("[a-z]*.*")}
    assert left == {
        "result.json": b"new",
        "sized.toml": b"old",
        "b.csv": b"edited",
        "c.csv": b"edited",
    }


def test_a_full_disk_leaves_the_old_file_and_does_not_block_the_next_run(tmp_path, monkeypatch):
    folder, sync, calls = Folder(tmp_path), os.fsync, []
    folder.write({"a": b"old", "b": b"old"})

    def fill_up(descriptor):
        calls.append(descriptor)
        if len(calls) > 2:
            raise OSError(errno.ENOSPC, "No space left on device")
        sync(descriptor)

    with monkeypatch.context() as patch, pytest.raises(OutputError, match="No space left"):
        patch.setattr(os, "fsync", fill_up)
        folder.write({"a": b"new", "b": b"new"})
    assert [(tmp_path / name).read_bytes() for name in "ab"] == [b"new", b"old"]
    assert not list(tmp_path.glob("*.partial"))
    folder.write({"a": b"newer", "b": b"newer"})
    assert [(tmp_path / name).read_bytes() for name in "ab"] == [b"newer", b"newer"]
