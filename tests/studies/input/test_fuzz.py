"""Damaged input gives a study or a StudyError, and nothing else."""

import copy
import io
import math
import random
import tomllib
from collections import Counter

import openpyxl
import pytest

from studies.input.study import Study, StudyError, load
from tests.studies.input.sample import TABLES, data, study, with_table

BYTES = [*(bytes([b]) for b in b",;\"'\n\r\t \0\xff\x83[](){}#.-=\\07"), b"", b"e999"]
VALUES = [
    *(None, True, 0, -1, 2, 1e30, 1e-300, 10**400, math.nan, math.inf, b"x"),
    *("", "x", "fy", "1", "a.csv", "\0", "\ud800", "CHS 1x0", "beam", "member", "weibull"),
    *([], [[]], [1], [0, 0], [1, 2, 3], [{}], [None], {}, {1: 2}, {(1,): {}}, {"file": "x.csv"}),
]


def _outcome(function, *arguments) -> str:
    try:
        read = function(*arguments)
    except StudyError as error:
        assert str(error).strip()
        return "refused"
    assert Study.from_dict(tomllib.loads(read.to_toml())).model == read.model
    return "read"


def _damaged(content: bytes, rng: random.Random) -> bytes:
    damaged = bytearray(content)
    for _ in range(rng.choice([1, 1, 3])):
        place = rng.randrange(len(damaged) + 1)
        damaged[place : place + rng.choice([0, 1, 9])] = rng.choice(BYTES)
    return bytes(damaged)


def _places(holder):
    for key in holder if isinstance(holder, dict) else range(len(holder)):
        yield holder, key
        if isinstance(holder[key], dict | list):
            yield from _places(holder[key])


@pytest.mark.parametrize("table", TABLES)
def test_tables(tmp_path, table):
    rng, content = random.Random(table), TABLES[table].encode()
    seen = {_outcome(with_table, tmp_path, table, _damaged(content, rng)) for _ in range(80)}
    assert seen == {"read", "refused"}


def test_workbooks(tmp_path):
    book, file, rng = openpyxl.Workbook(), io.BytesIO(), random.Random(0)
    for line in TABLES["nodes"].splitlines():
        book.active.append(line.split(","))
    book.save(file)
    damaged = (_damaged(file.getvalue(), rng) for _ in range(40))
    assert "refused" in {_outcome(with_table, tmp_path, "nodes", content) for content in damaged}


def test_study_files(tmp_path):
    rng, content, seen = random.Random(1), study().to_toml().encode(), Counter()
    for _ in range(400):
        (path := tmp_path / "a.toml").write_bytes(_damaged(content, rng))
        seen[_outcome(load, path)] += 1
    assert min(seen["read"], seen["refused"]) > 10


@pytest.mark.parametrize("name", ["sample", "tie-rod", "deterioration", "platform"])
def test_values(tmp_path, name):
    rng, seen = random.Random(name), set()
    clean = data() if name == "sample" else load(name).data
    for _ in range(250):
        given = copy.deepcopy(clean)
        holder, key = rng.choice(list(_places(given)))
        holder[key] = rng.choice(VALUES)
        seen.add(_outcome(Study.from_dict, given, tmp_path))
    assert seen == {"read", "refused"}
