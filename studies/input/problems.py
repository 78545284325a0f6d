"""What is wrong with a study, and where."""

import difflib
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

Key: TypeAlias = tuple[str | int, ...]
"""The steps from the top of a study to one of its values."""

MOST_SHOWN = 50


class StudyError(ValueError):
    """A study cannot be used. `problems` has one line for each thing to mend."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        lines = list(self.problems[:MOST_SHOWN])
        if len(self.problems) > MOST_SHOWN:
            lines.append(f"... and {len(self.problems) - MOST_SHOWN} more")
        return "\n".join(lines)


class Problem(NamedTuple):
    """An error or a warning about the value at `key`."""

    key: Key
    text: str


@dataclass(frozen=True)
class Origin:
    """Where a study came from: its file, and the table row behind each entry that has one."""

    file: str = ""
    rows: Mapping[Key, str] = field(default_factory=dict)

    def describe(self, problem: Problem) -> str:
        """One line: the file or row, the key, and what is wrong."""
        key = problem.key
        place = self.rows.get(key[:3]) or self.rows.get(key[:2]) or self.file
        return printable(": ".join(filter(None, (place, dotted(key), problem.text))))

    def error(self, problems: Iterable[Problem], remarks: Iterable[str] = ()) -> StudyError:
        """The exception that reports these problems, with remarks that may explain them."""
        notes = (f"note: {remark}" for remark in remarks)
        return StudyError(*dict.fromkeys(map(self.describe, problems)), *notes)


def dotted(key: Key) -> str:
    """A key as `--set` takes it."""
    return ".".join(f'"{step}"' if "." in str(step) else str(step) for step in key)


def printable(text: str) -> str:
    """The text with its control characters spelled out, so that it cannot steer a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def shown(value: object) -> str:
    """A user's value for a message, cut short if it is long."""
    if isinstance(value, Mapping):
        return "a table"
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def listed(names: Iterable[object], most: int = 8) -> str:
    """Names with commas between them, cut short if there are many."""
    texts = [str(name) for name in names]
    rest = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known word most like `word`, whatever its letter case, if one is close."""
    folded = {name.casefold(): name for name in known}
    word = unicodedata.normalize("NFKC", word[:100]).casefold()
    if word in folded:
        return folded[word]
    matches = difflib.get_close_matches(word, folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """How to mend an unknown word: the nearest known one, or else the choices."""
    choices: Sequence[str] = list(known)
    if not choices:
        return "none is defined"
    match = nearest(word, choices)
    return f"did you mean {match!r}?" if match else f"choose from {listed(choices, 14)}"


def unknown(kind: str, word: str, known: Iterable[str]) -> str:
    """The message for a name or key that does not exist."""
    return f"unknown {kind} {shown(word)}; {suggestion(word, known)}"
