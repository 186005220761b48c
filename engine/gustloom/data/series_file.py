"""Turns `{file, column}` into a series."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from gustloom.component.signals import Series
from gustloom.component.units import parse_quantity, parse_unit
from gustloom.data.formats import open_table
from gustloom.data.table import Column, Options, option_fix
from gustloom.data.text import existing_file
from gustloom.data.time_axis import TimeAxes
from gustloom.errors import InputError, listing, warn


def read_series(path: str | PathLike[str], column: str | int | None = None, **options: Any) -> Series:
    """One column of a data file over its time. The options are the keys that a workflow has beside `file`."""
    return DataFile(existing_file(Path(path), Path.cwd()), Options.of(options)).series(column)


def read_columns(path: str | PathLike[str], **options: Any) -> Mapping[str, Series]:
    """The columns of numbers in a data file, other than its time. Each is read when it is looked up."""
    return DataFile(existing_file(Path(path), Path.cwd()), Options.of(options))


class DataFile(Mapping[str, Series]):
    def __init__(self, path: Path, options: Options) -> None:
        if options.unit:
            parse_quantity(f"1 {options.unit}")
        self.table = open_table(path, options)
        self.axes, self._series = TimeAxes(self.table), dict[Column, Series]()

    def __iter__(self) -> Iterator[str]:
        """Columns that share a name go by their numbers."""
        counts, measured = Counter(column.name for column in self.table.columns), set(self.measured())
        numbered = enumerate(self.table.columns, 1)
        return (each.name if counts[each.name] == 1 else str(number) for number, each in numbered if each in measured)

    def __len__(self) -> int:
        return len(self.measured())

    def __contains__(self, name: object) -> bool:
        try:
            return isinstance(name, str) and self.table.find(name) in self.measured()
        except InputError:
            return False

    def __getitem__(self, name: str) -> Series:
        return self.series(name)

    def measured(self) -> list[Column]:
        """The columns that hold numbers, and are no time axis."""
        return [column for column in self.table.columns if column.has_numbers and not self.axes.is_time(column)]

    def series(self, wanted: str | int | None) -> Series:
        """`wanted` may be None where there is only one column to choose."""
        if wanted is not None:
            return self.series_of(self.table.find(wanted))
        choice = self.measured() or [column for column in self.table.columns if not self.axes.is_time(column)]
        if len(choice) > 1:
            raise InputError(f"{self.table.file} has several columns", f"add `column`, one of: {listing(self)}")
        return self.series_of((choice or self.table.columns)[0])

    def series_of(self, column: Column) -> Series:
        if column not in self._series:
            self._series[column] = self._read(column)
        return self._series[column]

    def _read(self, column: Column) -> Series:
        table, file, name = self.table, self.table.file, column.name
        values, axis, unit = table.numbers(column), self.axes.axis_of(column), table.options.unit or column.unit
        times = axis.seconds if axis else np.arange(len(values), dtype=float)
        is_whole = np.isfinite(values) & np.isfinite(times)
        kept = None if is_whole.all() else np.flatnonzero(is_whole)
        if kept is not None:
            if not len(kept):
                raise InputError(f"column {name} of {file} has no values, or no times", "choose another column")
            place = table.place(int(np.argmin(is_whole)))
            warn(f"{place}: left out {len(times) - len(kept)} of {len(times)} rows, which lack {name} or a time")
            times, values = times[kept], values[kept]
        if (backwards := times[1:] < times[:-1]).any():
            at = int(np.argmax(backwards))
            cause = f"time runs backwards, from {times[at]:.12g} s to {times[at + 1]:.12g} s"
            raise InputError(cause, "sort the rows by time", table.place(at + 1 if kept is None else kept[at + 1]))
        if unit and parse_unit(unit).dimension is None:
            warn(f"{file}: the unit {unit!r} of {name} is unknown, so its values pass unconverted")
        if not axis:
            warn(f"{file} has no time column, so the sample number is the time; {option_fix('time', 'COLUMN')}")
        return Series(times, values, unit)
