"""Results saved in a released format open whole. The files in saved/ are never written again."""

import json
from pathlib import Path

import pytest

import studies

SAVED = sorted((Path(__file__).parent / "saved").glob("*.json"))


def holds(new, old):
    """Whether everything in `old` is in `new`, which may have more keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize("path", SAVED, ids=lambda path: path.stem)
def test_a_saved_result_opens_whole(path):
    saved = json.loads(path.read_text("utf-8"))
    del saved["version"]
    assert holds(json.loads(studies.read_result(path).to_json()), saved)
