"""The text of a FEMM file: settings, blocks of properties, and tables of numbers."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import gustloom as gl
from gustloom.extend import read_text

_AGAIN = "save the model again from FEMM"
_TABLES = {"numpoints": 3, "numsegments": 4, "numarcsegments": 5, "numholes": 2, "numblocklabels": 8, "bhpoints": 2}


@dataclass
class Row:
    """A line of a table: numbers, and perhaps a text in quotes after them."""

    place: str
    numbers: list[float]
    text: str = ""

    def index(self, column: int, count: int, first: int = 1) -> int:
        """The position in a list of `count` that a column refers to. With a `first` of 1, -1 is for none."""
        if not (0 <= self.numbers[column] < count + first and self.numbers[column].is_integer()):
            raise gl.InputError(f"{self.place}: column {column + 1} refers to something that the file lacks", _AGAIN)
        return int(self.numbers[column]) - first


@dataclass
class Section:
    """The whole file, or one block of properties. Keys are in lower case."""

    place: str
    entries: dict[str, tuple[str, str]] = field(default_factory=dict)  # each with its place
    tables: dict[str, list[Row]] = field(default_factory=dict)
    blocks: dict[str, list[Section]] = field(default_factory=dict)

    def text(self, key: str) -> str:
        return self.entries.get(key, ("", ""))[0].strip('"')

    def number(self, key: str, default: float = 0.0) -> float:
        return _number(*self.entries[key]) if key in self.entries else default

    def place_of(self, key: str) -> str:
        return self.entries.get(key, ("", self.place))[1]


def _number(word: str, place: str) -> float:
    try:
        if math.isfinite(number := float(word)):
            return number
    except ValueError:
        pass
    raise gl.InputError(f"{place}: {word[:40]!r} is not a number", _AGAIN)


def _rows(lines: Iterator[tuple[str, str]], count: float, columns: int, start: str) -> list[Row]:
    rows: list[Row] = []
    while len(rows) < count:
        place, line = next(lines, (start, ""))
        numbers, _, text = line.partition('"')
        if len(numbers.split()) < columns or line[0] in "[<":
            raise gl.InputError(f"{place}: the table that starts at {start} is cut short", _AGAIN)
        rows.append(Row(place, [_number(word, place) for word in numbers.split()], text.strip('"')))
    return rows


def read_sections(path: Path) -> Section:
    numbered = enumerate(map(str.strip, read_text(path).splitlines()), 1)
    lines = ((f"{path.name}:{number}", line) for number, line in numbered if line)
    whole = current = Section(path.name)
    for place, line in lines:
        if match := re.fullmatch(r"<begin(\w+)>", line.lower()):
            current = Section(place)
            whole.blocks.setdefault(match[1], []).append(current)
        elif match := re.fullmatch(r"([\[<])(\w+)[\]>]\s*=\s*(.*)", line):
            key, section = match[2].lower(), whole if match[1] == "[" else current
            section.entries[key] = match[3], place
            if key in _TABLES:
                section.tables[key] = _rows(lines, section.number(key), _TABLES[key], place)
    if "format" not in whole.entries or "numblocklabels" not in whole.entries:
        raise gl.InputError(f"{path.name} is not a FEMM magnetics model, or it is cut short", _AGAIN)
    return whole
