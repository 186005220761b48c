"""Spreadsheets: xlsx, xls and ods. A sheet's cells become text, so that it is read just as a CSV would be."""

from __future__ import annotations

import datetime
import io
import re
from collections.abc import Iterator
from pathlib import Path

from gustloom.data.cells import EITHER_WAY
from gustloom.data.grid import Grid
from gustloom.data.layout import HEAD_ROWS, body_of, find_layout
from gustloom.data.table import Options, Table, folded, no_numbers, option_fix
from gustloom.data.text import read_bytes, shown
from gustloom.errors import InputError, Place, listing, shorten, suggest, warn

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read(path: Path, options: Options) -> Table:
    file = shown(path)
    grids = dict(sheets(path, options.sheet))
    layouts = {
        name: found for name, grid in grids.items() if (found := find_layout(grid.rows(HEAD_ROWS), options.header))
    }
    if not layouts:
        raise no_numbers(file)
    # A cover sheet may have a date or a number too, but no table of them.
    tables = [name for name, layout in layouts.items() if len(grids[name].frame) > layout.first_line] or list(layouts)
    name, layout = tables[0], layouts[tables[0]]
    if len(tables) > 1:
        warn(f"{file}: read the sheet {name}, and not {listing(tables[1:])}; to choose, {option_fix('sheet', 'NAME')}")
    frame, lines = body_of(grids[name], layout, file)
    facts = {"format": "workbook", "sheet": name + f" (of {listing(grids)})" * (len(grids) > 1), **layout.facts()}
    return Table(file, layout.columns(frame), options, facts, lines)


def sheets(path: Path, wanted: str | int | None = None) -> Iterator[tuple[str, Grid]]:
    """Every sheet, or the one that is wanted."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(read_bytes(path)))
        names = [name for name in book.sheet_names if wanted is None or folded(name) == folded(str(wanted))]
        names = names or [name for number, name in enumerate(book.sheet_names, 1) if str(number) == str(wanted)]
        if not names:
            raise InputError(
                f"{shown(path)} has no sheet {wanted}", suggest(str(wanted), book.sheet_names, "its sheets")
            )
        for name in names:
            sheet = book.get_sheet_by_name(name)
            margin = sheet.start[1] if sheet.start else 0
            rows = sheet.to_python(skip_empty_area=False) if sheet.start else []
            yield name, Grid.of_rows([[_text(cell) for cell in row[margin:]] for row in rows])
    except CalamineError as error:
        cause = f"the file cannot be read as a workbook: {shorten(str(error), 120)}"
        raise InputError(cause, "unpack it, or save it as xlsx with no password", Place(shown(path))) from error


def _text(cell: object) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # A fourth decimal keeps 1.234 from being taken for a thousand and more.
        return f"{text}0" if text[-4:-3] == "." and re.match(EITHER_WAY, text) else text
    if isinstance(cell, datetime.timedelta):
        hours, rest = divmod(cell, datetime.timedelta(hours=1))
        return f"{hours}:{rest.seconds // 60:02}:{rest.seconds % 60:02}.{rest.microseconds:06}"
    return str(cell).lower() if isinstance(cell, bool) else str(cell)
