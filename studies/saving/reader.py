"""A saved result.json as a result again."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path

from studies import results
from studies.input.problems import StudyError
from studies.input.study import Study
from studies.saving.codec import FORMAT, Json, loads, restore, restore_design
from studies.subjects import design_problem
from studies.sweeps.plan import plan
from studies.sweeps.points import restore_point


def read_result(path: str | os.PathLike[str], study: Study | None = None) -> results.Result:
    """Read result.json, or the folder that holds it.

    A study with a Python function or a `scipy.stats` distribution in it cannot be saved whole;
    pass it again as `study`.
    """
    file = Path(path, results.RESULT) if Path(path).is_dir() else Path(path)
    try:
        data = loads(file.read_bytes())
        if data["format"] != FORMAT:
            raise StudyError(f"it has format {data['format']!r}, and this betaopt reads {FORMAT}")
        study = study or replace(Study.from_dict(data["study"]), title=data["title"])
        return replace(_result(data, study), warnings=tuple(data["warnings"]))
    except OSError as error:
        raise StudyError(f"{file}: cannot be read: {error.strerror}") from None
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        reason = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise StudyError(f"{file}: is no result that can be read back: {reason}") from None


def _result(data: Json, study: Study) -> results.Result:
    command = data["command"]
    if command == "check":
        return results.CheckResult(study=replace(study, warnings=tuple(data["warnings"])))
    if command == "design":
        structure = design_problem(study)[0].structure
        return results.DesignResult._of(study, restore_design(data, structure))
    if command == "sweep":
        pairs = zip(data["points"], plan(study).settings, strict=True)
        points = tuple(restore_point(point, study, settings) for point, settings in pairs)
        return results.SweepResult(study=study, points=points)
    kinds: dict[str, type[results.Result]] = {
        "analyze": results.AnalysisResult,
        "simulate": results.SimulationResult,
        "lifetime": results.PulseResult if "coincidences" in data else results.WearResult,
    }
    return kinds[command]._of(study, restore(kinds[command]._record, data))
