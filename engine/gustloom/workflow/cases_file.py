"""Reads a table of cases: a column for each param, and a row for each case. Cells are numbers, quantities or text."""

from __future__ import annotations

import re
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING

from gustloom.data.text import shown
from gustloom.errors import InputError, Place, listing
from gustloom.workflow.document import Item, scalar

if TYPE_CHECKING:
    from gustloom.data.grid import Row

_HEADING = re.compile(r"(.*?)\s*(?:[\[(](.*)[\])])?", re.DOTALL)
_QUANTITY = re.compile(r"([-+\u2212]?[\d.,'\u2019\s]*\d(?:[eE][+-]?\d+)?)(\s*[^\d\s,.].*)?")
_SEARCHED_ROWS = 50


def read_cases(path: Path, known: Collection[str]) -> list[dict[str, Item]]:
    """The header is the row that names most of the `known` params. An empty cell leaves its param at the default."""
    # Every run imports this module, and the reader is slow to load.
    from gustloom.data.formats import grids_of
    from gustloom.data.headings import spelt
    from gustloom.data.table import folded

    file, spelling = shown(path), {folded(name): name for name in known} | {name: name for name in known}

    def headings(row: Row) -> list[tuple[str, str]]:
        found = [match for cell in row.cells if (match := _HEADING.fullmatch(cell))]
        return [(spelling.get(each[1]) or spelling.get(folded(each[1]), each[1]), each[2] or "") for each in found]

    def score(row: Row) -> tuple[int, int, bool]:
        names = [name for name, _ in headings(row) if name]
        return sum(name in known for name in names), -sum(name not in known for name in names), not row.is_remark

    places = [(grid, row) for grid in grids_of(path) for row in grid.rows(_SEARCHED_ROWS) if score(row)[0]]
    if not places:
        raise InputError("no row names the params", f"head the columns with some of: {listing(known)}", Place(file))
    grid, header = max(places, key=lambda place: score(place[1]))
    columns, body = headings(header), [row for row in grid.rows() if row.line > header.line and not row.is_remark]
    if body and _is_units_row(body[0], body[1:]):
        units = body.pop(0)
        columns = [(name, unit or spelt(units.cell(at))) for at, (name, unit) in enumerate(columns)]
    names = [name for name, _ in columns if name]
    if len(set(names)) < len(names) or not body:
        fault = "a column is given twice" if body else "there are no cases below the header"
        raise InputError(fault, "give each param one column, and each case a row", Place(file, header.line))
    cases, respelt = [], _with_points(body, file, grid.separator == ";")
    for row in body:
        place, case = Place(file, row.line), {}
        for position, cell in enumerate(row.cells):
            name, unit = columns[position] if position < len(columns) else ("", "")
            if cell and not name:
                raise InputError(f"{cell!r} is in a column with no name", "name it, or check the separators", place)
            if cell:
                text = respelt.get(cell, cell)
                value = scalar(text.replace("\u2212", "-"))
                value = f"{value} {unit}" if unit not in ("", "-") and type(value) in (int, float) else value
                case[name] = Item(value, place, path.parent, text)
        cases.append(case)
    return cases


def _is_units_row(row: Row, below: list[Row]) -> bool:
    """With no brackets, a word such as A is a unit only if it stands over bare numbers."""
    from gustloom.data.cells import NUMBER
    from gustloom.data.headings import is_unit

    def is_unit_at(at: int, cell: str) -> bool:
        if cell in ("", "-") or cell[0] + cell[-1] == "[]":
            return True
        column = [each.cell(at) for each in below if each.cell(at)]
        return bool(column) and not NUMBER.match(cell) and is_unit(cell) and all(map(NUMBER.match, column))

    return all(is_unit_at(at, cell) for at, cell in enumerate(row.cells))


def _with_points(body: list[Row], file: str, doubts_points: bool) -> dict[str, str]:
    """The numbers and quantities that have a decimal comma or part thousands, each written with a point alone."""
    import polars as pl

    from gustloom.data import cells

    found = {
        cell: (row.line, match)
        for row in reversed(body)
        for cell in row.cells
        if (match := _QUANTITY.fullmatch(cell)) and cells.NUMBER.match(match[1])
    }
    own = {cell: cells.mark_of(match[1]) for cell, (_, match) in found.items()}
    shown_marks = set(filter(None, own.values()))
    respelt = {}
    for cell, (line, match) in reversed(found.items()):
        mark = own[cell]
        if not mark and re.match(cells.EITHER_WAY, match[1]):
            if len(shown_marks) > 1 or (not shown_marks and ("," in match[1] or doubts_points)):
                cause = f"the {'comma' if ',' in match[1] else 'point'} in {cell} could mark decimals or thousands"
                fix = "write decimals with a point and not three digits, as 1.2 or 1.2340, and no thousands separator"
                raise InputError(cause, fix, Place(file, line))
            mark = next(iter(shown_marks), None)
        if mark == "," or isinstance(scalar(match[1].replace("\u2212", "-")), str):
            respelt[cell] = f"{cells.to_numbers(pl.Series([match[1]]), mark or '.')[0][0]!r}{match[2] or ''}"
    return respelt
