"""A file gives the same study however it was saved, or else a message that names the cause."""

import re
import unicodedata

import pytest

from studies.input.study import Study, load
from tests.studies.input.sample import TABLES, data, refusal, study, with_table

CLEAN = study().model.structure

ANY_TEXT = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "loose accents": lambda text: unicodedata.normalize("NFD", text).encode(),
    "empty lines": lambda text: text.replace("\n", "\n  \n").rstrip().encode(),
}


def _semicolons(text):
    return text.replace(",", ";").replace(".", ",")


def _rows(change):
    return lambda text: "".join(change(line.split(",")) + "\n" for line in text.splitlines())


ANY_TABLE = ANY_TEXT | {
    "decimal commas": _semicolons,
    "thousands points": lambda t: re.sub(r"\b(\d{1,2})(\d{3},\d)", r"\1.\2", _semicolons(t)),
    "tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "sep line": lambda text: "sep=;\n" + _semicolons(text),
    "title": lambda text: "Bridge, model 2; as built\n\n" + text,
    "bare separators": lambda text: text + ",,\n,,\n",
    "stray spaces": lambda text: text.replace(",", " ,\xa0 "),
    "quotes": _rows(lambda cells: ",".join(f'"{cell}"' for cell in cells)),
    "columns reversed": _rows(lambda cells: ",".join(reversed(cells))),
    "trailing separator": _rows(lambda cells: ",".join(cells) + ","),
    "capitals": lambda t: t.split("\n")[0].upper() + t[t.index("\n") :].replace("beam", "Beam"),
    "whole numbers with a point": lambda t: re.sub(r"(?m)(^|,)(\d+)(?=,|$)", r"\1\2.0", t),
    "exponents": lambda text: re.sub(r"(?m)(^|,)(\d)(?=,|$)", r"\1\2E+00", text),
    "minus sign": lambda text: text.replace("-", "−"),
    "row of dashes": lambda text: text.replace("\n", "\n-,-\n", 1),
    "code fence": lambda text: f"```csv\n{text}```\n",
    "header repeated": lambda text: text + text.split("\n")[0],
}


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("way", ANY_TABLE)
def test_table(tmp_path, table, way):
    assert with_table(tmp_path, table, ANY_TABLE[way](TABLES[table])).model.structure == CLEAN


@pytest.mark.parametrize("way", ANY_TEXT)
def test_study_file(tmp_path, way):
    (path := tmp_path / "a.toml").write_bytes(ANY_TEXT[way](study().to_toml()))
    saved = load(path)
    assert saved.data == study().data
    assert ["cp1252" in warning for warning in saved.warnings] == [True] * (way == "code page")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("頂点", "utf-8"), ("頂点", "cp932"), ("柱", "cp932"), ("ソ表", "cp932"), ("Узел", "cp1251")],
)
def test_names_in_other_scripts_need_no_quotes(tmp_path, name, encoding):
    text = study().to_toml().replace('"Tête" =', f"{name} =").replace("Tête", name)
    (path := tmp_path / "a.toml").write_bytes(re.sub("[äü]", "a", text).encode(encoding))
    assert load(path).model.structure.nodes[name] == (2500, 2000)


@pytest.mark.parametrize(("name", "page"), [("Łódź", "cp1250"), ("顶点", "gbk"), ("정점", "cp949")])
def test_the_study_s_names_tell_a_table_s_code_page(tmp_path, name, page):
    (tmp_path / "n.csv").write_bytes(TABLES["nodes"].replace("Tête", name).encode(page))
    text = 'nodes = "n.csv"\n' + re.sub(r"\[nodes\]\n(.+\n)*", "", study().to_toml())
    (path := tmp_path / "a.toml").write_text(text.replace("Tête", name), "utf-8")
    assert name in load(path).model.structure.nodes


def test_keywords_in_any_letter_case():
    loud = {"variables.P.distribution": " Normal", "variables.fy.per": "MEMBER"}
    assert study(loud).data == Study.from_dict(data()).data


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("title = “Roof”", "straight quotes"),
        ("title = Roof", "in quotes"),
        ("format = 1,5", "decimal point"),
        ("format = .5", "both sides"),
        ('nodes = "C:\\model\\nodes.csv"', "with /"),
        ("format = 1\nformat = 1", "given twice"),
    ],
)
def test_slips_in_toml_get_their_line_and_advice(tmp_path, line, advice):
    (path := tmp_path / "a.toml").write_text(f"# a study\n{line}\n", "utf-8")
    assert re.search(f"a.toml: line [23] .*{advice}", refusal(load, path))
