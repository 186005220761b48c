"""Finds the column that gives another its time, and turns it into seconds."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import polars as pl

from gustloom.component.units import Unit, conversion, parse_unit
from gustloom.data import dates
from gustloom.data.cells import is_missing
from gustloom.data.headings import spelt
from gustloom.data.table import Column, Table, folded, option_fix
from gustloom.errors import InputError, warn
from gustloom.native.structs import Reals

_SECOND = parse_unit("s")
_NAME = re.compile(
    r"(?:(?:elapsed|relative|rel\.?|sim|simulation|test|unix|epoch) ?)?"
    r"(?:time ?stamp|date(?:[ /]?time)?|time|tout|t|zeit|temps|tiempo|tempo|tijd|elapsed)(?:[ /]+(?:in )?(.+))?"
)
_NAMED_FOR_UNIT = {
    "seconds": "s", "second": "s", "sec": "s", "secs": "s", "ms": "ms", "millis": "ms", "milliseconds": "ms",
    "micros": "us", "minutes": "min", "hours": "h", "days": "d",
}  # fmt: skip
_COMPACT = {8: "%Y%m%d", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_LEAST_EPOCH, _MOST_EPOCH = 9e8, 4.2e9  # the seconds from 1970 to 1998, and to 2103
_SERIAL_DAYS, _DAYS_TO_1970 = (18_000, 73_000), 25_569  # as spreadsheets count, from 1949 to 2099

_BY_NAME, _BY_DATES, _BY_LOOKS, _BY_POSITION = range(4)


class Axis(NamedTuple):
    seconds: Reals
    origin: str  # where they come from, in words


class TimeAxes:
    def __init__(self, table: Table) -> None:
        self._table, self._axes = table, dict[Column, Axis]()
        if table.options.time is not None:
            self._ranks = {table.find(table.options.time): _BY_NAME}
        else:
            ranks = {column: self._rank(column) for column in table.columns if column.time is None}
            self._ranks = {column: rank for column, rank in ranks.items() if rank is not None}

    def source_of(self, column: Column) -> Column | None:
        """The best time column of the same length. Of equals, it is the nearest to the left."""
        position = {each: index for index, each in enumerate(self._table.columns)}

        def distance(other: Column) -> tuple[int, ...]:
            is_outside = not column.name.startswith(other.group)
            apart = position[column] - position[other]
            return is_outside, -len(other.group), self._ranks[other], apart < 0, abs(apart)

        fitting = [other for other in self._ranks if other.rows == column.rows]
        if self._table.options.time is None:
            return None if column.time is not None else min(fitting, key=distance, default=None)
        if not fitting:
            (other,) = self._ranks
            cause = f"{self._table.file} has {column.rows} values in {column.name}, but {other.rows} in {other.name}"
            raise InputError(cause, "name a time column of the same length")
        return fitting[0]

    def is_time(self, column: Column) -> bool:
        if self._table.options.time is not None:
            return column in self._ranks or column.is_axis
        return column.is_axis or (column in self._ranks and self.source_of(column) is column)

    def axis_of(self, column: Column) -> Axis | None:
        if (source := self.source_of(column)) is None:
            return None if column.time is None else Axis(column.time, "from the file's settings")
        if source not in self._axes:
            self._axes[source] = self._from_dates(source) if _has_dates(source) else self._from_numbers(source)
        return self._axes[source]

    def _rank(self, column: Column) -> int | None:
        name, is_first = _own_name(column), column is self._table.columns[0]
        match = _NAME.fullmatch(folded(name))
        if (match or is_first or self._table.lines is not None or "date" in name.lower()) and _has_dates(column):
            return _BY_DATES
        is_in_time = _is_time(parse_unit(column.unit.lower() if match else column.unit)) if column.unit else None
        # Beyond the first column, T and t_oil are more often temperatures.
        if match and re.match(r"[tT]([ _/]|$)", name) and is_in_time is not True:
            is_plain = is_in_time is None and (is_first or name == "t" or _is_time(_unit_in_name(column)))
            match = match if is_plain else None
        if folded(name) == "date":
            return (
                _BY_LOOKS
                if self._rises(column) and _as_stamps(self._table.numbers(column), column) is not None
                else None
            )
        if match and (not match[1] or _is_time(_unit_in_name(column))):
            return _BY_NAME
        if (match and is_in_time is not False) or folded(name) in _NAMED_FOR_UNIT:
            return _BY_LOOKS if self._rises(column) else None
        if is_first and is_in_time:
            return _BY_POSITION
        is_unnamed = name == "1" or name.lower() == "x" or name.endswith("[1]")
        return _BY_POSITION if is_unnamed and is_first and not column.unit and self._leads(column) else None

    def _leads(self, column: Column) -> bool:
        return len(self._table.columns) > 1 and self._rises(column)

    def _rises(self, column: Column) -> bool:
        try:
            values = self._table.numbers(column)
        except InputError:
            return False
        values = values[np.isfinite(values)]
        return (
            len(values) > 0 and bool(np.all(values[1:] >= values[:-1])) and (len(values) == 1 or values[-1] > values[0])
        )

    def _from_numbers(self, column: Column) -> Axis:
        values, file = self._table.numbers(column), self._table.file
        unit = parse_unit(column.unit) if column.unit else _unit_in_name(column)
        unit = parse_unit(column.unit.lower()) if column.unit and not _is_time(unit) else unit
        if not _is_time(unit) and (stamps := _as_stamps(values, column)) is not None:
            return self._since_origin(stamps, column.name)
        if column.unit and not _is_time(unit):
            cause = f"the time column {column.name} of {file} is in {column.unit}, which is no unit of time"
            if self._table.options.time is None:
                raise InputError(
                    cause, f"to name the right column, or to use this as it is, {option_fix('time', 'COLUMN')}"
                )
            warn(f"{cause}; its numbers stand for seconds")
        unit = unit if unit and _is_time(unit) else _SECOND
        # Dividing by 1000 gives the nearest number, where multiplying by 0.001 may not.
        if unit.scale != 1:
            values = values / conversion(_SECOND, unit)[0] if unit.scale < 1 else values * conversion(unit, _SECOND)[0]
        return Axis(values, f"from {column.name}, in {unit}")

    def _from_dates(self, column: Column) -> Axis:
        table, options = self._table, self._table.options
        if column.cells.dtype.is_temporal():
            cells = column.cells
            is_span = cells.dtype in (pl.Duration, pl.Time)
            return self._since_origin(
                cells.cast(pl.Duration("ns")).to_physical() if is_span else cells.dt.epoch("ns"), column.name
            )
        text, name, parts = table.text(column), column.name, _parts(column)
        at = table.columns.index(column)
        for other in table.columns[max(at - 1, 0) : at + 2] if not {"date", "clock"} <= parts else ():
            if _parts(other) and not _parts(other) & parts:
                day, clock = (column, other) if "date" in parts else (other, column)
                both = table.text(day) + " " + table.text(clock)
                text = both.scatter((is_missing(day.cells) | is_missing(clock.cells)).arg_true(), None)
                name, parts = f"{day.name} and {clock.name}", parts | _parts(other)
                break
        if parts == {"clock"} and not text.str.contains("(?i)[.,m]").any():
            if re.fullmatch("m+:s+", column.unit.lower()):
                text = text + ".0"
            elif not re.fullmatch("h+:m+", column.unit.lower()):
                warn(f"{table.file}: {name} is read as hours and minutes; if it is not, head it `time [mm:ss]`")
        return self._since_origin(dates.read_dates(text, options.dates, table.place, bool(options.origin)), name)

    def _since_origin(self, stamps: pl.Series, name: str) -> Axis:
        given, order = self._table.options.origin, self._table.options.dates
        start = dates.read_dates(pl.Series([given]), order, lambda _: None, True) if given else stamps.drop_nulls()
        first = start[0] if len(start) else 0
        moment = np.datetime_as_string(np.datetime64(first, "ns"), "s").replace("T", " ").removeprefix("1970-01-01 ")
        return Axis(
            (stamps - first).cast(pl.Float64).to_numpy() / dates.SECOND, f"from {name}, in seconds since {moment}"
        )


def _own_name(column: Column) -> str:
    return column.name[len(column.group) + 1 :] if column.group else column.name


def _is_time(unit: Unit | None) -> bool:
    return unit is not None and unit.dimension == _SECOND.dimension


def _unit_in_name(column: Column) -> Unit | None:
    """As in `time_ms` or `millis`."""
    name = folded(_own_name(column))
    match = _NAME.fullmatch(name)
    word = match[1] if match else _NAMED_FOR_UNIT.get(name)
    return parse_unit(spelt(word)) if word and word.isalpha() and word not in ("a", "y", "domain") else None


def _parts(column: Column) -> set[str]:
    """What the first value of a column of text has of a date."""
    if column.cells.dtype != pl.String:
        return set()
    for cells in (column.cells.head(50), column.cells):
        for cell in cells.filter(~is_missing(cells)).head(1):
            return dates.parts_of(cell) if dates.is_date(cell) else set()
    return set()


def _has_dates(column: Column) -> bool:
    return column.cells.dtype.is_temporal() or bool(_parts(column))


def _as_stamps(values: Reals, column: Column) -> pl.Series | None:
    """Numbers that are dates: 202404031430, a spreadsheet's days, or seconds or their thousandths since 1970."""
    if not (first := values[np.argmax(np.isfinite(values))]) > _SERIAL_DAYS[0]:
        return None
    numbers = pl.Series(values).fill_nan(None)
    if first < _SERIAL_DAYS[1]:
        # As days they are whole seconds, and as seconds they would have odd fractions.
        seconds = (numbers - _DAYS_TO_1970) * 86_400
        is_days = ((seconds - seconds.round()).abs() < 0.01).all() and (numbers != numbers.round(6)).any()
        is_named = "date" in column.name.lower()
        return ((seconds * 1000).round().cast(pl.Int64, strict=False) * 10**6) if is_days or is_named else None
    if (pattern := _COMPACT.get(len(f"{first:.0f}"))) and f"{first:.0f}"[:2] in ("19", "20"):
        digits = numbers.cast(pl.Int64, strict=False)
        stamps = digits.cast(pl.String).str.to_datetime(pattern, time_unit="ns", strict=False)
        if stamps.null_count() == numbers.null_count() and (digits == numbers).all():
            return stamps.to_physical()
    for per_second in () if column.unit else (1, 10**3, 10**6, 10**9):
        if _LEAST_EPOCH < first / per_second < _MOST_EPOCH:
            scale = dates.SECOND // per_second
            return ((numbers - int(first)) * scale).round().cast(pl.Int64, strict=False) + int(first) * scale
    return None
