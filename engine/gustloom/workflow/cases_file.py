"""Reads a table of cases: a column for each param, and a row for each case. Cells are numbers, quantities or text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Collection
from pathlib import Path

from gustloom.data.text import read_text, shown
from gustloom.errors import InputError, Place, listing
from gustloom.workflow.document import Item, scalar

_HEADING = re.compile(r"(.*?)\s*(?:[\[(](.*)[\])])?", re.DOTALL)
_WITH_COMMA = re.compile(r"[+-]?\d*,\d+(?:[eE][+-]?\d+)?(?:\s*[^\d\s,.].*)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}(?!\d)")
_REMARK = re.compile(r"#(?![A-Z])|```")  # but not a spreadsheet's #DIV/0! or #N/A
_SEARCHED_ROWS = 50

Row = tuple[int, list[str]]


def read_cases(path: Path, known: Collection[str]) -> list[dict[str, Item]]:
    """The header is the row that names most of the `known` params. An empty cell leaves its param at the default."""
    file, text, spelling = shown(path), read_text(path), {_folded(name): name for name in known}
    spelling |= {name: name for name in known}

    def headings(cells: list[str]) -> list[tuple[str, str]]:
        found = [match for cell in cells if (match := _HEADING.fullmatch(cell))]
        return [(spelling.get(each[1]) or spelling.get(_folded(each[1]), each[1]), each[2] or "") for each in found]

    tables = [_rows(text, separator, file) for separator in "\t;|, "]
    places = [(rows, index) for rows in tables for index in range(min(len(rows), _SEARCHED_ROWS))]
    scores = [
        (sum(name in known for name in names), -sum(name not in known for name in names if name))
        for names in ([name for name, _ in headings(rows[index][1])] for rows, index in places)
    ]
    if not places or not max(scores)[0]:
        raise InputError("no row names the params", f"head the columns with some of: {listing(known)}", Place(file))
    rows, index = places[scores.index(max(scores))]
    columns, body = headings(rows[index][1]), rows[index + 1 :]
    if body and all(cell in ("", "-") or (cell[0], cell[-1]) == ("[", "]") for cell in body[0][1]):
        units = [cell.strip("[]") for cell in body.pop(0)[1]] + [""] * len(columns)
        columns = [(name, unit or below) for (name, unit), below in zip(columns, units, strict=False)]
    names = [name for name, _ in columns if name]
    if len(set(names)) < len(names) or not body:
        fault = "a column is given twice" if body else "there are no cases below the header"
        raise InputError(fault, "give each param one column, and each case a row", Place(file, rows[index][0]))
    commas = [cell for _, cells in body for cell in cells if _WITH_COMMA.fullmatch(cell)]
    in_doubt, cases = all(map(_EITHER_WAY.match, commas)), []
    for line, cells in body:
        place, case = Place(file, line), {}
        for position, cell in enumerate(cells):
            name, unit = columns[position] if position < len(columns) else ("", "")
            if cell and not name:
                raise InputError(f"{cell!r} is in a column with no name", "name it, or check the separators", place)
            if _WITH_COMMA.fullmatch(cell):
                if in_doubt:
                    cause = f"the comma in {cell} could mark decimals or thousands"
                    raise InputError(cause, "write decimals with a point, and no thousands separator", place)
                cell = cell.replace(",", ".", 1)
            if cell:
                value = scalar(cell.replace("\u2212", "-"))
                value = f"{value} {unit}" if unit not in ("", "-") and type(value) in (int, float) else value
                case[name] = Item(value, place, path.parent, cell)
        cases.append(case)
    return cases


def _folded(name: str) -> str:
    return "_".join(name.casefold().split())


def _rows(text: str, separator: str, file: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"cannot read this row: {error}", "check its quotes", Place(file, reader.line_num)) from error
    return [(line, cells) for line, cells in rows if any(cells) and not _REMARK.match(cells[0])]
