"""A study with an answer in closed form, and ways to run the command on it."""

import json
import subprocess
import sys
from pathlib import Path

from typer.testing import CliRunner

from studies import Study
from studies.cli.commands import app

COMMAND = [sys.executable, "-m", "studies"]
ROOT = Path(__file__).parents[2]


def hanger(**changes):
    """A load P ~ N(100, 20) hangs from two bars at 45°, of strength 10 and length 100 √2.

    Each carries P / √2, so an index β needs the area (100 + 20 β) / (10 √2).
    """
    data = {
        "title": "Hanger",
        "units": {"mass": "kg"},
        "variables": {"P": {"distribution": "normal", "mean": 100, "std": 20}},
        "materials": {"steel": {"E": 1e4, "density": 0.01, "axial": {"strength": 10}}},
        "groups": {"bars": {"material": "steel", "area": 10, "min_area": 1, "max_area": 14}},
        "nodes": {"A": [-100, 100], "B": [100, 100], "C": [0, 0]},
        "supports": {"A": "pinned", "B": "pinned"},
        "members": {
            "left": {"nodes": ["A", "C"], "group": "bars"},
            "right": {"nodes": ["B", "C"], "group": "bars"},
        },
        "loads": [{"node": "C", "force": [0, -1], "variable": "P"}],
        "reliability": {"level": 1, "cov": 0.03},
        "design": {"target_beta": 3, "starts": 1},
    }
    return Study.from_dict(data | changes)


def weight_for(beta):
    """The least weight of the hanger."""
    return 2 * (100 + 20 * beta) / 10


def written(study, folder):
    """The path of a file that holds the study."""
    path = folder / "study.toml"
    path.write_text(study.to_toml(), encoding="utf-8")
    return str(path)


def betaopt(*arguments):
    """Run the command in this process. An exception that escapes it fails the test."""
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def python(code, **options):
    """Run a script in a new process."""
    command = [sys.executable, "-c", code]
    return subprocess.run(command, capture_output=True, text=True, cwd=ROOT, **options)


def strict_json(text):
    """Parse JSON, refusing NaN and Infinity."""

    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(text, parse_constant=refuse)
