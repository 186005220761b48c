"""What `gustloom show` says of a data file."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from gustloom.cli.terminal import say, say_table
from gustloom.data.series_file import DataFile
from gustloom.data.table import Column, Options
from gustloom.data.text import existing_file
from gustloom.errors import InputError


def show_data_file(name: str, options: dict[str, str]) -> None:
    """A column that cannot be read is listed all the same, and the faults are raised at the end."""
    data = DataFile(existing_file(name, Path.cwd()), Options.of(options))
    times: dict[str, None] = {}
    rows, problems = [("", "name", "unit", "values", "min", "max", "")], []
    for number, column in enumerate(data.table.columns, 1):
        if data.axes.is_time(column) or not column.has_numbers:
            summary = ("", "", "", "the time" if data.axes.is_time(column) else "no numbers")
        else:
            try:
                summary = _summary(data, column)
                times[_time(data, column)] = None
            except InputError as error:
                summary = ("", "", "", "cannot be read")
                problems += error.problems
        rows.append((str(number), column.name, column.unit, *summary))
    say(f"{data.table.file} (data)")
    say_table(
        [*((f"{fact}:", text) for fact, text in data.table.facts.items()), *(("time:", each) for each in times)], ""
    )
    say("\ncolumns")
    say_table(rows)
    if problems:
        raise InputError("\n".join(map(str, dict.fromkeys(problems))))


def _summary(data: DataFile, column: Column) -> tuple[str, str, str, str]:
    values = data.table.numbers(column)
    present = values[np.isfinite(values)]
    ends = [f"{pick(present):.6g}" if len(present) else "" for pick in (np.min, np.max)]
    missing = len(values) - len(present)
    return f"{len(present):,}", ends[0], ends[1], f"{missing:,} missing" if missing else ""


def _time(data: DataFile, column: Column) -> str:
    if not (axis := data.axes.axis_of(column)):
        return f"none for {column.rows:,} rows, so the sample number"
    seconds = axis.seconds[np.isfinite(axis.seconds)]
    if len(seconds) < 2:
        return axis.origin
    steps = np.diff(seconds)
    shortest, longest = steps.min(), steps.max()
    pace = (
        f"every {steps.mean():.6g} s"
        if longest - shortest < 0.02 * longest
        else f"steps of {shortest:.6g} to {longest:.6g} s"
    )
    return f"{axis.origin}; {seconds[0]:.8g} to {seconds[-1]:.8g} s, {'it runs backwards' if shortest < 0 else pace}"
