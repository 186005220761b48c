"""Turns `{file, column}` into a series."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from gustloom.component.registry import ask_first
from gustloom.component.signals import Series
from gustloom.component.units import are_compatible, conversion, parse_unit
from gustloom.data.delimited import DelimitedColumns
from gustloom.data.text import shown
from gustloom.errors import InputError, Place, listing, suggest, warn

_TIME = re.compile(r"(?:t|time|zeit|temps|tiempo|tempo|seconds)(?:[ _/]+(?:in )?(.+))?", re.IGNORECASE)
_SECOND = parse_unit("s")


def read_series(
    path: Path, column: str | int | None, time: str | int | None = None, decimal: str | None = None
) -> Series:
    """One column of a data file over its time column. `column` may be left out where there is only one other."""
    columns: Mapping[str, Series] | None = ask_first("gustloom_read_columns", shown(path), path=path)
    if columns is None:
        columns = DelimitedColumns(path, decimal)
    axis = _time_column(columns) if time is None else _find(columns, time, path)
    others = [name for name in columns if name != axis]
    if column is None and len(others) != 1:
        raise InputError(f"{shown(path)} has several columns", f"add `column`, one of: {listing(columns)}")
    name = others[0] if column is None else _find(columns, column, path)
    series = columns[name]
    if series.unit and parse_unit(series.unit).dimension is None:
        warn(f"{shown(path)}: the unit {series.unit!r} of {name} is unknown, so its values pass unconverted")
    times = series.time if axis is None else _seconds(axis, columns[axis], path)
    if axis is None and np.array_equal(times, np.arange(len(times))):
        warn(f"{shown(path)} has no time column, so the sample number is the time; `time: COLUMN` names one")
    kept = np.flatnonzero(np.isfinite(times) & np.isfinite(series.values))
    if not len(kept):
        raise InputError(f"column {name} of {shown(path)} has no values", "choose another column")
    if len(kept) < len(times):
        warn(f"{shown(path)}: left out {len(times) - len(kept)} of {len(times)} rows, which lack {name} or a time")
    for index in np.flatnonzero(np.diff(times[kept]) < 0)[:1]:
        before, after = kept[index], kept[index + 1]
        place = columns.line_of(after) if isinstance(columns, DelimitedColumns) else Place(shown(path))
        cause = f"time runs backwards, from {times[before]:g} s to {times[after]:g} s"
        raise InputError(cause, "sort the rows by time", place)
    return Series(times[kept], series.values[kept], series.unit)


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _find(columns: Mapping[str, Series], wanted: str | int, path: Path) -> str:
    names = list(columns)
    if isinstance(wanted, int):
        if not 1 <= wanted <= len(names):
            raise InputError(f"{shown(path)} has no column {wanted}", f"its columns count from 1 to {len(names)}")
        return names[wanted - 1]
    if wanted in names:
        return wanted
    for spelling in (wanted, re.sub(r"\s*(\[.*\]|\(.*\))\s*$", "", wanted)):
        matches = [name for name in names if _folded(name) == _folded(spelling)]
        if len(matches) == 1:
            return matches[0]
    raise InputError(f"{shown(path)} has no column {wanted}", suggest(wanted, names, "its columns"))


def _time_column(columns: Mapping[str, Series]) -> str | None:
    names = list(columns)
    # Beyond the first column, T and t_oil are more often temperatures.
    for name in sorted(names, key=lambda name: _folded(name) != "time"):
        if _TIME.fullmatch(name) and (name == names[0] or name == "t" or not re.match(r"[tT]([ _/]|$)", name)):
            return name
    try:
        first = columns[names[0]]
    except InputError:
        return None
    in_seconds = bool(first.unit) and parse_unit(first.unit).dimension == _SECOND.dimension
    unnamed = names[0] == "1" and len(names) > 1 and bool(np.all(np.diff(first.values) >= 0))
    return names[0] if in_seconds or unnamed else None


def _seconds(name: str, axis: Series, path: Path) -> np.ndarray:
    match = _TIME.fullmatch(name)
    suffix = parse_unit(match[1].lower()) if match and match[1] else _SECOND
    unit = parse_unit(axis.unit.lower()) if axis.unit else suffix if suffix.dimension == _SECOND.dimension else _SECOND
    if unit.dimension is None or not are_compatible(unit, _SECOND):
        cause = f"the time column {name} of {shown(path)} is in {unit}, which is no unit of time"
        raise InputError(cause, "name the right column with `time: COLUMN`")
    # Dividing by 1000 gives the nearest number, where multiplying by 0.001 may not.
    return axis.values / conversion(_SECOND, unit)[0] if unit.scale < 1 else axis.values * conversion(unit, _SECOND)[0]
