"""Loggers and oscilloscopes whose CSV needs more than finding its header."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from gustloom.data.cells import NUMBER
from gustloom.data.grid import Row
from gustloom.data.layout import Layout
from gustloom.data.table import Table


@dataclass
class Instrument:
    name: str
    layout: Layout
    finish: Callable[[Table], Table] = lambda table: table


def recognise(rows: list[Row], layout: Layout) -> Instrument | None:
    if rows[0].cell(0) == "TOA5" and len(rows) > 4:
        return Instrument(
            "Campbell TOA5", Layout(rows[4].line, rows[1].cells[: rows[1].width], rows[2].cells, rows[1:3])
        )
    for index, row in enumerate(rows[:-2][:10]):
        if row.cells[: row.width][-2:] == ["Start", "Increment"] and (found := _rigol(*rows[index : index + 3])):
            return found
    if rows[0].cell(0) == "Record Length" and NUMBER.match(rows[0].cell(3)) and NUMBER.match(rows[0].cell(4)):
        return _tektronix(rows)
    notes = {row.cell(0): row for row in rows if row.line < layout.first_line}
    if "Vertical Units" in notes and layout.header and not layout.units:
        units = [notes.get("Horizontal Units", Row(0, [])).cell(1), *notes["Vertical Units"].cells[1:]]
        if notes["Vertical Units"].width == len(layout.headings) and "Vertical Units" not in units:
            return Instrument("Tektronix oscilloscope", replace(layout, units=units))
    return None


def _rigol(names: Row, units: Row, first: Row) -> Instrument | None:
    """The first column counts samples. The start and the increment stand at the end of the row of units."""
    count = names.width - 2
    try:
        start, increment = (float(units.cell(at).replace(",", ".")) for at in (count, count + 1))
    except ValueError:
        return None

    def finish(table: Table) -> Table:
        time = start + increment * table.numbers(table.columns[0])
        for column in table.columns:
            column.time = time
        table.columns[0].is_axis = True
        return table

    layout = Layout(first.line, names.cells[:count], ["", *units.cells[1:count]], [names, units])
    return Instrument("Rigol oscilloscope", layout, finish)


def _tektronix(rows: list[Row]) -> Instrument:
    """Each channel has six columns: three of settings, then the time and the value, then an empty one."""
    starts = [at for at in range(0, rows[0].width, 6) if rows[0].cell(at) == "Record Length"]
    headings, units = [""] * rows[0].width, [""] * rows[0].width
    for at in starts:
        settings = {row.cell(at): row.cell(at + 1) for row in rows}
        headings[at + 3 : at + 5] = "time", settings.get("Source", "")
        units[at + 3 : at + 5] = settings.get("Horizontal Units", ""), settings.get("Vertical Units", "")

    def finish(table: Table) -> Table:
        return replace(table, columns=[table.columns[at + shift] for at in starts for shift in (3, 4)])

    return Instrument("Tektronix oscilloscope", Layout(rows[0].line, headings, units), finish)
