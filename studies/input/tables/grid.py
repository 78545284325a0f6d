"""The cells of a CSV file or of a sheet, before any meaning is given to them."""

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from studies.input import limits
from studies.input.problems import listed, unknown

Row: TypeAlias = tuple[int, list[Any]]
"""A row's number, as an editor or a spreadsheet shows it, and its cells. An empty cell is ""."""

HEADER_WITHIN = 100
UNCOMPUTED = "#UNCOMPUTED!"
_DELIMITERS = (",", ";", "\t", "|", " ")


@dataclass(frozen=True)
class Grid:
    """The rows that hold something. A sheet has no `delimiter`, and a CSV file no `sheet`."""

    rows: list[Row]
    delimiter: str | None = None
    sheet: str | None = None


def _filled(rows: Iterable[Row]) -> list[Row]:
    kept = []
    for number, cells in rows:
        if any(cell != "" for cell in cells):
            if any(cell != "" for cell in cells[limits.TABLE_COLUMNS :]):
                raise ValueError(
                    f"row {number} is past the limit of {limits.TABLE_COLUMNS} columns"
                )
            kept.append((number, cells[: limits.TABLE_COLUMNS]))
        if len(kept) > limits.TABLE_ROWS:
            raise ValueError(f"has more rows than the limit of {limits.TABLE_ROWS:,}")
    return kept


def _trimmed(text: str) -> str:
    return text.strip().strip("\u200b\u200e\u200f\ufeff").strip()


def _split(text: str, delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        text = re.sub(r"[ \t]+(?=[\[(])", "", re.sub(r"[ \t]+", " ", text)).replace(" \n", "\n")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            yield number, [_trimmed(cell) for cell in cells]
            number = reader.line_num + 1
    except csv.Error:
        raise ValueError(f"row {number} has a quote that is never closed, or a huge cell") from None


def text_grid(text: str, score: Callable[[Sequence[Any]], int]) -> Grid:
    """The cells of delimited text. The delimiter is the one that gives the best-scoring header."""
    head = "\n".join(itertools.islice(re.findall(r".*\S.*", text[:100_000]), HEADER_WITHIN))

    def best(delimiter: str) -> tuple[bool, int]:
        rows = (cells[: limits.TABLE_COLUMNS] for _, cells in _split(head, delimiter))
        points = max(map(score, rows), default=0)
        # Spaces also stand inside headings, so they divide only where nothing else does.
        return points > 1 and delimiter != " ", points

    delimiter = max(_DELIMITERS, key=best)
    rows = _filled(_split(text + "\n\x1e.", delimiter))
    number, last = rows.pop()
    if last != ["."] or number <= text.count("\n") + 1:
        raise ValueError(f"row {number} has a quote that is never closed; close or remove it")
    for number, cells in rows:
        if any("\n" in cell and cell.count(delimiter) >= len(cells) - 1 > 0 for cell in cells):
            raise ValueError(f"row {number} has a quote that takes in the next rows; remove it")
    return Grid(rows, delimiter=delimiter)


def sheet_grid(content: bytes, sheet: str | None, usual: str) -> Grid:
    """The cells of `sheet`, or else of the sheet with the usual name, or of the only one."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(part.file_size for part in archive.infolist())
        if size > limits.UNPACKED_BYTES:
            raise _Refused(f"unpacks to more than the limit of {limits.UNPACKED_BYTES // 10**6} MB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            return _read_sheet(content, sheet, usual)
    except _Refused:
        raise
    except Exception:  # openpyxl passes on whatever zipfile, zlib and the XML parser raise
        raise ValueError("is damaged or is no .xlsx workbook; save it again as .xlsx") from None


class _Refused(ValueError):
    """A fault that is already explained."""


def _choose(names: list[str], sheet: str | None, usual: str) -> str:
    for name in names:
        if name.strip().casefold() == (sheet or usual).casefold():
            return name
    if sheet is not None:
        raise _Refused(unknown("sheet", sheet, names))
    if len(names) != 1:
        raise _Refused(f"has the sheets {listed(names)}; choose one with sheet = ...")
    return names[0]


def _read_sheet(content: bytes, sheet: str | None, usual: str) -> Grid:
    import openpyxl

    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=computed)
        for computed in (True, False)
    )
    name = _choose([page.title for page in values.worksheets], sheet, usual)
    for book in (values, formulas):
        book[name].reset_dimensions()  # Some programs state a smaller extent than they fill.
    pairs = zip(values[name].iter_rows(), formulas[name].iter_rows(), strict=True)
    try:
        rows = _filled(
            (number, list(map(_value, *pair)))
            for number, pair in enumerate(itertools.islice(pairs, 2**20), start=1)
        )
    except ValueError as error:
        raise _Refused(str(error)) from None
    with values[name]._get_source() as source:  # The streaming reader skips merged ranges.
        merged = re.findall(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"', source.read())
    by_number = dict(rows)
    for letters, top, bottom in merged:
        column = openpyxl.utils.column_index_from_string(letters.decode()) - 1
        first = by_number.get(int(top), [])
        for number in range(int(top) + 1, min(int(bottom), rows[-1][0] if rows else 0) + 1):
            if column < len(first) and (cells := by_number.get(number)):
                cells += [""] * (column + 1 - len(cells))
                cells[column] = first[column]
    return Grid(rows, sheet=name)


def _value(cell: Any, formula: Any) -> Any:
    if cell.value is None:
        # A formula whose result is empty text is typed as text; one never computed is not.
        return UNCOMPUTED if formula.data_type == "f" and cell.data_type == "n" else ""
    return _trimmed(cell.value) if isinstance(cell.value, str) else cell.value
