"""Finds the header and the first row of data among titles and notes, and makes a table of what lies below."""

from __future__ import annotations

import functools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import polars as pl

from gustloom.data.cells import MISSING, NUMBER, TRUTHS
from gustloom.data.dates import is_date
from gustloom.data.grid import FAULT_CODE, Grid, Row
from gustloom.data.headings import is_unit, names_and_units
from gustloom.data.table import Column, option_fix
from gustloom.errors import InputError, Place, warn
from gustloom.native.structs import Integers

HEAD_ROWS = 400
_SAMPLED_ROWS = 40
_ROWS_TO_HEADER = 6

Body = tuple[pl.DataFrame, Sequence[int] | Integers]  # the cells, and the line of each row


@dataclass
class Layout:
    first_line: int  # of the data
    headings: list[str]
    units: list[str] = field(default_factory=list)
    header: Sequence[Row] = ()

    def facts(self) -> dict[str, str]:
        lines = [f"{what} on line {row.line}" for what, row in zip(("names", "units"), self.header, strict=False)]
        return {"header": f"{', '.join(lines) or 'none'}; data from line {self.first_line}"}

    def columns(self, frame: pl.DataFrame) -> list[Column]:
        named = names_and_units(self.headings, self.units)
        return [
            Column(name, functools.partial(frame.to_series, index), len(frame), unit, self.headings[index])
            for index, (name, unit) in enumerate(named)
        ]


def is_value(cell: str) -> bool:
    return bool(NUMBER.match(cell)) or cell.lower() in TRUTHS or is_date(cell)


def _is_text(cell: str) -> bool:
    return not (cell.lower() in MISSING or is_value(cell) or re.match(FAULT_CODE, cell))


def _values_in(row: Row) -> frozenset[int]:
    return frozenset(index for index, cell in enumerate(row.cells) if is_value(cell))


def find_layout(rows: list[Row], header: int | None = None) -> Layout | None:
    """The layout that the first rows of a file show, or None if they hold no numbers. `header` gives its line."""
    live = [row for row in rows if not row.is_remark and row.line > (header or 0)]
    sample = [(row, found) for row in live[-_SAMPLED_ROWS:] if (found := _values_in(row))]
    if not (sample := sample or [(row, found) for row in live if (found := _values_in(row))]):
        return None
    # Notes such as "Rate,1000" may outnumber the rows of data, but those hold more numbers, and come later.
    counts = Counter(found for _, found in sample)
    usual, numeric = max(reversed(sample), key=lambda each: min(counts[each[1]], 2) * len(each[1]))
    anchor = next(row for row in live if all(is_value(row.cell(index)) for index in numeric))
    above = [row for row in rows if row.line < anchor.line]
    heads = _given_header(above, header, numeric) if header is not None else _header(above, usual, numeric)
    first = anchor
    for row in reversed([row for row in above if not row.is_remark and row.line > (heads[-1].line if heads else 0)]):
        texts, values = _tally(row, numeric)
        is_note = (texts and not values and row.width == 1) or (not heads and (texts or len(row.cells) < usual.width))
        first = first if is_note else row
        if is_note and not heads:
            break
    widest = max(row.width for row in live if row.line >= first.line and (row is usual or _values_in(row)))
    count = max(heads[0].width, min(widest, len(heads[0].cells))) if heads else widest
    headings = [heads[0].cell(index) if heads else "" for index in range(count)]
    return Layout(first.line, headings, heads[1].cells if len(heads) > 1 else [], heads)


def _tally(row: Row, numeric: frozenset[int]) -> tuple[int, int]:
    """How many words and how many values a row has in the columns of numbers."""
    cells = [row.cell(index) for index in numeric]
    return sum(map(_is_text, cells)), sum(map(is_value, cells))


def _given_header(above: list[Row], line: int, numeric: frozenset[int]) -> list[Row]:
    heads = [row for row in above if row.line >= line > 0][:2]
    has_units = len(heads) == 2 and _tally(heads[1], numeric)[0] and _is_units_row(heads[1], heads[0])
    return heads if has_units else heads[:1]


def _header(above: list[Row], usual: Row, numeric: frozenset[int]) -> list[Row]:
    """The row of names, and the row of units if there is one."""

    def is_wordy(row: Row) -> bool:
        texts, values = _tally(row, numeric)
        is_counted = row.cells == ["", *map(str, range(len(row.cells) - 1))]  # as pandas heads an array
        return texts > values or is_counted or (texts > 0 and all(map(is_unit, row.cells)))

    wordy = [row for row in above if is_wordy(row) and row.width > (usual.width > 1)][-_ROWS_TO_HEADER:]
    wide = [row for row in above if row.width > max(numeric) and not row.is_remark]
    candidates = (
        [row for row in wordy if row in wide and (row.width >= usual.width or len(row.cells) >= usual.width)],
        [row for row in wordy if row.is_remark and row.width == usual.width],
        [row for row in wordy if row in wide],
        [row for row in wide if _tally(row, numeric)[0]],  # such as "time,10,20"
        # A header that is too narrow is still one, so that the rows that do not fit it are refused.
        [row for row in wordy if row is above[-1] and not row.is_remark],
    )
    if not (found := next(filter(None, candidates), None)):
        return []
    last, index = found[-1], above.index(found[-1])
    # Names that are numbers, such as heights, under a title that is as wide as they are.
    if index + 1 < len(above) and _is_time_name(above[index + 1].cell(0)) and above[index + 1] in wide:
        return [above[index + 1]]
    names = above[index - 1]
    if index and names.width >= max(last.width, max(numeric) + 1) and _is_units_row(last, names):
        return [names, last]
    return [last]


def _is_time_name(cell: str) -> bool:
    return bool(re.match(r"(?i)t$|time|date", cell))


def _is_units_row(row: Row, names: Row) -> bool:
    cells = [cell for cell in row.cells if cell]
    if 2 * sum(cell.startswith(("[", "(")) for cell in cells) > len(cells):
        return True
    if _is_time_name(row.cell(0)) or "time" in map(str.lower, cells) or names.is_remark != row.is_remark:
        return False
    known = sum(map(is_unit, cells))
    return 2 * known >= len(cells) if any(map(_is_time_name, names.cells)) else 3 * known > 2 * len(cells)


def body_of(grid: Grid, layout: Layout, file: str) -> Body:
    """The cells of the data, with a column for each heading. Other rows are counted."""
    cells, count = pl.col("cells"), len(layout.headings)
    frame = without_empty_rows(grid.frame.filter(pl.col("line") >= layout.first_line), count, file)
    frame = _without(frame, pl.col("is_remark"), "comments", file)
    for row in layout.header:
        if any(map(_is_text, start := row.cells[:3])):
            same = (cells.list.get(at, null_on_oob=True).str.strip_chars() == cell for at, cell in enumerate(start))
            frame = _without(frame, pl.all_horizontal(same).fill_null(False), "repeated headers", file)
    frame = _without_footer(frame, file)
    surplus = cells.list.slice(count).list.join("").str.contains(r"\S")
    unclear = cells.list.len() < count if grid.separator == " " else pl.lit(False)
    for line, found in frame.filter(surplus | (unclear & (count > 1))).head(1).select("line", cells).iter_rows():
        width = Row(line, [cell.strip() for cell in found]).width
        cause = f"this row has {width} values, but there are {count} columns"
        fix = f"if the header was not found, {option_fix('header', 'LINE')}"
        if width > count and grid.separator == ",":
            fix = f"where commas part the columns, write decimals with a point; {fix}"
        raise InputError(cause, fix if width > count else f"write NaN for a missing one; {fix}", Place(file, line))
    return frame.select(cells.list.get(at, null_on_oob=True).alias(str(at)) for at in range(count)), frame[
        "line"
    ].to_numpy()


def without_empty_rows(frame: pl.DataFrame, columns: int, file: str) -> pl.DataFrame:
    """Those at the end are not worth a warning. In a lone column, an empty row is a missing value."""
    frame = frame.head(frame["is_empty"].not_().arg_true()[-1] + 1)
    return _without(frame, pl.col("is_empty"), "empty rows", file) if columns > 1 else frame


def _without(frame: pl.DataFrame, is_skipped: pl.Expr, what: str, file: str) -> pl.DataFrame:
    skipped = frame.select(is_skipped).to_series()
    if not skipped.any():
        return frame
    warn_of_skipped(what, Place(file, frame["line"].filter(skipped)[0]), int(skipped.sum()))
    return frame.filter(~skipped)


def warn_of_skipped(what: str, first: Place, count: int) -> None:
    warn(f"{first}: skipped {what} among the data, {count} in all")


def _without_footer(frame: pl.DataFrame, file: str) -> pl.DataFrame:
    """Leave out notes and totals at the end: they start with a word where the data start with a value."""
    end, starts_with_value = len(frame), bool(len(frame)) and is_value("".join(frame["cells"][0][:1]).strip())
    for padded in reversed(frame["cells"].tail(HEAD_ROWS).to_list()[1:]):
        cells = [cell.strip() for cell in padded] or [""]
        is_total = starts_with_value and _is_text(cells[0]) and cells[0][0].isalpha() and len(cells) > 1
        if not (is_total or (any(map(_is_text, cells)) and not any(map(is_value, cells)))):
            break
        end -= 1
    if end < len(frame):
        warn(f"{Place(file, frame['line'][end])}: skipped lines that are no data at the end, {len(frame) - end} in all")
    return frame.head(end)
