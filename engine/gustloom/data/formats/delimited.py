"""Delimited text: CSV and its relatives.

The first lines show the separator and the header. Clean data below them go straight to polars; anything that it
stumbles on is split into text cells, which takes longer and can name every fault.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from gustloom.data.cells import MISSING, decimal_mark
from gustloom.data.formats import instruments
from gustloom.data.formats.source import Source
from gustloom.data.grid import FAULT_CODE, REMARK, SEPARATORS, Grid, Row
from gustloom.data.layout import Body, Layout, body_of, find_layout, is_value, warn_of_skipped, without_empty_rows
from gustloom.data.table import Options, Table, no_numbers, option_fix
from gustloom.errors import Place, warn
from gustloom.native.structs import Integers

_PLAIN = {mark: re.compile(rf"(?:[-+]?[0-9]*[{mark}]?[0-9]*(?:[eE][-+]?[0-9]+)?|NaN|nan)(?<![-+])") for mark in ".,"}
_SCORED_ROWS = 40
_LONGEST_PREAMBLE = 10**6


def read(source: Source, options: Options) -> Table:
    found = list(_readings(source, options))
    if not found and len(source.head) < len(source.text):
        longer = source.text[:_LONGEST_PREAMBLE]
        source.head = longer if longer == source.text else longer.rpartition("\n")[0]
        found = list(_readings(source, options))
    if not found:
        raise no_numbers(source.file)
    _, separator, rows, layout = max(found, key=lambda each: each[0])
    instrument = instruments.recognise(rows, layout) if options.header is None else None
    layout = instrument.layout if instrument else layout
    sample = [row for row in rows if row.line >= layout.first_line and not row.is_remark]
    mark = options.decimal or decimal_mark([pl.Series([cell for row in sample for cell in row.cells], dtype=pl.String)])
    clean = _read_clean(source, separator, layout, sample, mark)
    frame, lines = clean or body_of(Grid.of_text(source.text, separator), layout, source.file)
    facts = {
        "format": instrument.name if instrument else "delimited text",
        "encoding": source.encoding,
        "separator": SEPARATORS[separator] if len(layout.headings) > 1 else "none",
        **({"decimal mark": "comma" if mark == "," else "point"} if mark else {}),
        **layout.facts(),
    }
    table = Table(source.file, layout.columns(frame), options, facts, lines, mark, doubts_points=separator == ";")
    if separator == "," and not layout.header and not mark and all(row.width == 2 for row in sample):
        fix = option_fix("decimal", ",", ".")
        warn(f"{source.file} is read as two columns of whole numbers, but may be one with decimal commas; {fix}")
    return instrument.finish(table) if instrument else table


def _readings(source: Source, options: Options) -> Iterator[tuple[tuple[float, ...], str, list[Row], Layout]]:
    """Each separator's rows and layout, with a score: the most numbers, under a header that fits."""
    for separator in source.separators():
        if separator == options.decimal and '"' not in source.head:
            continue
        rows = Grid.of_text(source.head, separator).rows()
        if (layout := find_layout(rows, options.header)) is None:
            continue
        body = [row for row in rows if row.line >= layout.first_line and not row.is_remark][-_SCORED_ROWS:]
        cells = [cell for row in body for cell in row.cells if cell.lower() not in MISSING]
        share, width = sum(map(is_value, cells)) / max(len(cells), 1), sorted(row.width for row in body)[len(body) // 2]
        has_titles = any(row.line < layout.first_line and not row.is_remark for row in rows)
        fits = len(layout.headings) >= width if layout.header else not has_titles or options.header == 0
        # Commas and spaces may stand within a number, so the others come first.
        is_sure = width > 1 and separator in "\t;|"
        yield (is_sure, fits, width > 1, share * width if separator != " " else share), separator, rows, layout


def _read_clean(source: Source, separator: str, layout: Layout, sample: list[Row], mark: str | None) -> Body | None:
    """The data, if each line is a full row, an empty one or a comment, and its numbers are plain."""
    count, signs = len(layout.headings), source.signs_from(layout.first_line)
    is_undecided = not mark and separator != "," and bool(signs & {".", ","})
    # With decimal commas, polars would take the point in 1.250 for a decimal one too.
    if separator in (" ", mark) or is_undecided or (mark == "," and "." in signs):
        return None
    plain = _PLAIN[mark or "."].fullmatch
    kinds = [
        pl.Float64 if at < count and all(plain(row.cell(at)) for row in sample) else pl.String
        for at in range(max(len(sample[0].cells), count))
    ]
    if pl.Float64 not in kinds:
        return None
    last_line, hashed = source.lines() if signs & {'"', "#"} else (None, {})
    comments = [line for line in hashed if line >= layout.first_line]
    if any(re.match(FAULT_CODE, hashed[line].partition(separator)[0].strip()) for line in comments):
        return None
    try:
        frame = pl.read_csv(
            source.content,
            has_header=False,
            separator=separator,
            skip_lines=layout.first_line - 1,
            schema={str(at): kind for at, kind in enumerate(kinds)},
            decimal_comma=mark == ",",
            comment_prefix="#" if comments else None,
            glob=False,
        )
    except (pl.exceptions.PolarsError, OSError):
        return None
    lines: Sequence[int] | Integers = range(layout.first_line, layout.first_line + len(frame) + len(comments))
    if last_line is not None and lines[-1] != last_line:  # a cell in quotes holds a line end
        return None
    is_empty = pl.all_horizontal(pl.all().is_null())
    faults = [pl.all_horizontal(pl.col(pl.Float64).is_null()) & ~is_empty]  # a note, perhaps
    faults += [pl.nth(at).str.contains(r"\S") for at in range(count, len(kinds))]
    if kinds[0] == pl.String:
        last = pl.first().drop_nulls().last()
        faults += [pl.first().str.strip_chars().str.contains(REMARK)]
        faults += [~last.str.contains(r"^\s*\d")] if is_value(sample[0].cell(0)) else []  # a row of totals
    if frame.select(pl.any_horizontal(faults).any()).item():
        return None
    if comments:
        warn_of_skipped("comments", Place(source.file, comments[0]), len(comments))
        lines = np.delete(np.arange(lines[0], lines[-1] + 1), np.subtract(comments, lines[0]))
    if not frame.to_series().has_nulls():
        return frame, lines
    rows = frame.with_columns(line=pl.Series(lines), is_empty=frame.select(is_empty).to_series())
    rows = without_empty_rows(rows, count, source.file)
    return rows.drop("line", "is_empty"), rows["line"].to_numpy()
