"""Reads columns of numbers from delimited text: CSV and its relatives."""

from __future__ import annotations

import csv
import io
import re
import statistics
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from gustloom.component.signals import Series
from gustloom.component.units import parse_unit
from gustloom.data.text import read_text, shown
from gustloom.errors import InputError, Place, shorten, warn

_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-"}
_TRUTHS = {"true": "1", "false": "0"}
_GROUPING = " '\u2019\u00a0\u202f"
_NUMBER = re.compile(rf"[+\-\u2212]?(?:\d+(?:[{_GROUPING}.,]\d{{3}})*(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][+-]?\d+)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_UNIT_IN_NAME = re.compile(r"(.*?\S)\s*(?:\[([^\]]*)\]|\((.*)\))")
_SNIFFED_LINES = 200

Row = tuple[int, list[str]]  # the line number, and the cells


class DelimitedColumns(Mapping[str, Series]):
    """The columns of a file, over the sample number. Each is parsed when asked for, so text beside it does no harm."""

    def __init__(self, path: Path, decimal: str | None = None) -> None:
        self._file = shown(path)
        rows = _split(read_text(path), self._file)
        first = _first_data_row(rows)
        if first is None:
            raise InputError("the file has no rows of numbers", "save it as CSV, a row a sample", Place(self._file))
        self._rows = rows[first:]
        self._names, self._units = _header(rows[:first], max(_width(row) for row in self._rows[:_SNIFFED_LINES]))
        self._decimal = decimal
        self._drop_footer()

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def line_of(self, sample: int) -> Place:
        return Place(self._file, self._rows[sample][0])

    def _drop_footer(self) -> None:
        end = len(self._rows)
        while not _numbers_in(self._rows[end - 1]):
            end -= 1
        if end < len(self._rows):
            warn(f"{self.line_of(end)}: skipped {len(self._rows) - end} lines with no numbers at the end")
            del self._rows[end:]
        for sample, row in enumerate(self._rows):
            if _width(row) > len(self._names):
                cause = f"this row has {_width(row)} values, but there are {len(self._names)} columns"
                fix = "where commas part the columns, write decimals with a point"
                raise InputError(cause, fix, self.line_of(sample))

    def __getitem__(self, name: str) -> Series:
        if name not in self._names:
            raise KeyError(name)
        index = self._names.index(name)
        cells = [cells[index] if index < len(cells) else "" for _, cells in self._rows]
        try:
            if re.search("[_,]", "".join(cells)) or self._mark(name, cells) == ",":
                raise ValueError
            values = np.array(cells, float)
        except ValueError:
            mark = self._mark(name, cells)
            values = np.array([self._number(cell, mark, name, sample) for sample, cell in enumerate(cells)])
        return Series(np.arange(len(values)), values, self._units[index])

    def _mark(self, name: str, cells: list[str]) -> str:
        """The decimal mark: what the column shows it to be, or else what the rest of the file does."""
        everything = (cell for _, row in self._rows for cell in row)
        if mark := self._decimal or _clear_mark(iter(cells)) or _clear_mark(everything):
            return mark
        for sample, cell in enumerate(cells):
            if "," in cell and _NUMBER.fullmatch(cell):
                cause = f"the comma in {cell}, in column {name}, could mark decimals or thousands"
                raise InputError(cause, "add `decimal: ','` or `decimal: '.'` beside `file`", self.line_of(sample))
        return "."

    def _number(self, cell: str, mark: str, name: str, sample: int) -> float:
        if cell.lower() in _MISSING:
            return float("nan")
        text = _TRUTHS.get(cell.lower(), cell).replace("\u2212", "-")
        grouping = _GROUPING + ("." if mark == "," else ",")
        digits = rf"(\d*|[1-9]\d{{0,2}}([{grouping}]\d{{3}})+)(\{mark}\d*)?([eEdD][+-]?\d+)?"
        if _NUMBER.fullmatch(text) and re.fullmatch(f"[+-]?{digits}", text):
            return float(re.sub(f"[{grouping}]", "", text).replace(",", ".").lower().replace("d", "e"))
        cause = f"{shorten(cell)!r} in column {name} is not a number"
        fix = "write a number, with the unit in the header, or leave the cell empty"
        raise InputError(cause, fix, self.line_of(sample))


def _clear_mark(cells: Iterator[str]) -> str | None:
    for cell in cells:
        marks = re.findall("[.,]", cell)
        if marks and _NUMBER.fullmatch(cell) and not _EITHER_WAY.fullmatch(cell):
            only_grouping = len(marks) > 1 and len(set(marks)) == 1
            return {".": ",", ",": "."}[marks[0]] if only_grouping else str(marks[-1])
    return None


def _width(row: Row) -> int:
    return max((index + 1 for index, cell in enumerate(row[1]) if cell), default=0)


def _numbers_in(row: Row) -> int:
    return sum(_NUMBER.fullmatch(cell) is not None for cell in row[1])


def _rows(text: str, separator: str, file: str) -> list[Row]:
    if separator == " ":
        text = re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text).replace("\t", " ")
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"cannot read this row: {error}", "check its quotes", Place(file, reader.line_num)) from error
    kept: list[Row] = []
    started = False
    for number, cells in rows:
        if cells and cells[0].startswith(("#", "%", "//", "!")) and cells[0].lower() != "#n/a":
            # Above the data, a comment may be the header.
            first = cells[0].lstrip("#%/! ")
            cells = [first, *cells[1:]] if first or separator != " " else cells[1:]
            if started or _numbers_in((number, cells)):
                continue
        if any(cells):
            kept.append((number, cells))
            started = started or _NUMBER.fullmatch(cells[0]) is not None
    return kept


def _split(text: str, file: str) -> list[Row]:
    """Split by the separator that gives the largest share of numbers, under a header that fits."""
    if declared := re.match(r'"?sep=(.)"?\n', text):
        return _rows("\n" + text[declared.end() :], declared[1], file)
    head = "\n".join(text.split("\n", _SNIFFED_LINES)[:_SNIFFED_LINES])

    def score(separator: str) -> tuple[bool, bool, bool, float]:
        rows = _rows(head, separator, file)
        first = _first_data_row(rows)
        if first is None:
            return False, False, False, 0.0
        width = statistics.median_high(map(_width, rows[first:]))
        fits = first == 0 or any(_width(row) >= width for row in rows[max(first - 2, 0) : first])
        share = sum(map(_numbers_in, rows[first:])) / sum(map(_width, rows[first:]))
        # Commas and spaces may stand within a number, so they are tried last.
        return True, width > 1 and separator in "\t;|", fits, share + (width > 1) / 2

    best = max("\t;|, ", key=score)
    return _rows(text, best, file)


def _first_data_row(rows: list[Row]) -> int | None:
    """The first row that is like a usual row of numbers. Titles and notes above it start with text, or are narrower."""
    numeric = [index for index, row in enumerate(rows[:_SNIFFED_LINES]) if _numbers_in(row)]
    if not numeric:
        return None
    usual = rows[numeric[len(numeric) // 2]]
    for index in numeric:
        cells, is_followed = rows[index][1], index + 1 in numeric
        under_header = index > 0 and index - 1 not in numeric and _width(rows[index - 1]) >= _width(usual) > 1
        if under_header and is_followed and _width(rows[index]) == _width(usual):
            return index
        if not _NUMBER.fullmatch(usual[1][0]):
            if len(cells) >= _width(usual) and (is_followed or _numbers_in(rows[index]) == _numbers_in(usual)):
                return index
        elif (_NUMBER.fullmatch(cells[0]) or not cells[0]) and (len(cells) >= _width(usual) or is_followed):
            return index
    return numeric[0]


def _header(above: list[Row], width: int) -> tuple[list[str], list[str]]:
    """The columns' names and units, from the one or two rows above the data. A column with no name has its number."""
    names, units = above[-1][1] if above else [], [""] * width
    if len(above) > 1 and _width(above[-2]) >= width and all(map(_is_unit_cell, names)):
        bracketed = any(cell.startswith(("[", "(")) for cell in names)
        if bracketed or parse_unit(names[0]).dimension == parse_unit("s").dimension or width > 2:
            names, units = above[-2][1], [re.sub(r"^[\[(](.*)[\])]$", r"\1", cell) for cell in names]
    count = max(_width((0, names)), 0 if names and _width((0, names)) > 1 else width)
    found: dict[str, str] = {}
    for index in range(count):
        name, unit = (cells[index] if index < len(cells) else "" for cells in (names, units))
        match = _UNIT_IN_NAME.fullmatch(name)
        if match and _is_unit(name, match):
            name, unit = match[1], match[2] or match[3]
        name = name or str(index + 1)
        found[f"{name} ({index + 1})" if name in found else name] = unit
    return list(found), list(found.values())


def _is_unit_cell(cell: str) -> bool:
    return not cell or cell.startswith(("[", "(")) or parse_unit(cell).dimension is not None


def _is_unit(name: str, match: re.Match[str]) -> bool:
    """`x[1]` and `der(h)` are names; `speed [m/s]` and `speed(m/s)` have a unit."""
    text = match[2] or match[3] or ""
    if name[len(match[1])].isspace():
        return bool(text)
    return not (match[1].endswith("der") or re.fullmatch(r"[\d, ]*", text)) and _is_unit_cell(text)
