"""Reads dates and clock times as nanoseconds. Names of months are English."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np
import polars as pl

from gustloom.data.cells import is_missing
from gustloom.data.table import option_fix
from gustloom.errors import InputError, Place, shorten

SECOND = 10**9
DAY = 86_400 * SECOND

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAME = f"(?:{'|'.join(_MONTHS)})[a-z]*"
_PART = f"[0-9]{{1,2}}|{_NAME}"
_DATE = (
    rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(?P<first>[0-9]{{4}}|{_PART})"
    rf"(?P<mark>[-/.]|\.? )(?P<middle>{_PART})(?:[-/.]|[.,]? )(?P<last>[0-9]{{4}}|[0-9]{{1,2}})"
)
_CLOCK = (
    r"(?P<hour>[0-9]{1,5}):(?P<minute>[0-9]{1,2})(?::(?P<second>[0-9]{1,2}))?(?:[.,](?P<fraction>[0-9]+))?"
    r"(?:\s?(?P<half>[ap])\.?m\.?)?\s?(?:z|utc|gmt)?(?:(?P<zone>[-+][0-9]{2}):?(?P<zone_minute>[0-9]{2})?)?"
)
_PATTERN = rf"(?i)^(?:{_DATE})?(?:(?:^|t|_|,?\s+){_CLOCK})?$"
_COMPILED = re.compile(_PATTERN)
_ORDERS = {
    "day-first": ("last", "middle", "first"),
    "month-first": ("last", "first", "middle"),
    "year-first": ("first", "middle", "last"),
}
_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}([T ])[0-9]{2}:[0-9]{2}:[0-9]{2}(?:\.[0-9]+)?(Z?)")


def is_date(cell: str) -> bool:
    """Whether it is a date, a clock time or both."""
    match = _COMPILED.match(cell)
    # Three numbers between spaces are a row, and no date.
    return bool(cell and match and (match["mark"] != " " or re.search(_NAME, cell.lower())))


def parts_of(cell: str) -> set[str]:
    """Which of `date`, `clock` and `seconds` a date has."""
    match = _COMPILED.match(cell)
    groups = {"date": "first", "clock": "hour", "seconds": "second"}
    return {part for part, group in groups.items() if match and match[group]}


def read_dates(
    cells: pl.Series, order: str | None, place: Callable[[int], Place | None], absolute: bool = False
) -> pl.Series:
    """Nanoseconds since 1970, or since midnight if there are no dates; null where a cell is missing.

    Unless `absolute`, two orders of day and month that give the same intervals are not in doubt.
    """
    if iso := _ISO.fullmatch(cells[0] or ""):
        quick = cells.str.to_datetime(f"%Y-%m-%d{iso[1]}%H:%M:%S%.f{iso[2]}", time_unit="ns", strict=False, cache=False)
        if not quick.has_nulls():
            return quick.to_physical()
    present = (~is_missing(cells)).arg_true()
    text = cells.gather(present)

    def refuse(is_faulty: pl.Series, fault: str, fix: str) -> None:
        for row in is_faulty.fill_null(True).arg_true().head(1):
            raise InputError(f"{shorten(text[row])!r} {fault}", fix, place(present[row]))

    parts = text.str.to_lowercase().str.extract_groups(_PATTERN).struct.unnest()
    clock, has_date = _clock(parts), parts["first"].is_not_null()
    like_the_first = (has_date == has_date[0]) & (has_date | parts["hour"].is_not_null())
    refuse(clock.is_null() | ~like_the_first, "is not a date or time like the others", "write 2024-04-03 14:30:00")
    if has_date[0]:
        readings = {name: _days(parts, name) * DAY + clock for name in _possible_orders(parts, order)}
        fewest = min(readings.values(), key=pl.Series.null_count)
        refuse(fewest.is_null(), "is not a date of the calendar" + f" if read {order}" * bool(order), "correct it")
        readings = _plausible({name: each for name, each in readings.items() if not each.has_nulls()})
        clock, *others = readings.values()
        for other in others:
            if absolute or (other - clock).n_unique() > 1:
                refuse(other != clock, f"could be {' or '.join(readings)}", option_fix("dates", *readings))
    else:
        past_midnight = (clock.diff() < -DAY // 2).fill_null(False)
        clock += past_midnight.cast(pl.Int64).cum_sum() * DAY
    return pl.Series([None], dtype=pl.Int64).new_from_index(0, len(cells)).scatter(present, clock)


def _clock(parts: pl.DataFrame) -> pl.Series:
    def number(name: str) -> pl.Expr:
        return pl.col(name).cast(pl.Int64).fill_null(0)

    half, minute, second = pl.col("half"), number("minute"), number("second")
    hour = pl.when(half.is_null()).then(number("hour")).otherwise(number("hour") % 12 + 12 * (half == "p"))
    zone = 60 * number("zone") + pl.when(pl.col("zone").str.head(1) == "-").then(-1).otherwise(1) * number(
        "zone_minute"
    )
    # 12:30.5 is minutes and seconds.
    is_short = pl.col("second").is_null() & pl.col("fraction").is_not_null()
    seconds = pl.when(is_short).then(60 * hour + minute).otherwise(60 * (60 * hour + minute - zone) + second)
    fraction = pl.col("fraction").str.head(9).str.pad_end(9, "0").cast(pl.Int64).fill_null(0)
    is_sound = (minute < 60) & (second <= 60) & (pl.col("first").is_null() | (hour <= 24))
    return parts.select(pl.when(is_sound).then(seconds * SECOND + fraction)).to_series()


def _possible_orders(parts: pl.DataFrame, given: str | None) -> list[str]:
    first, mark, middle, last = parts.select("first", "mark", "middle", "last").row(0)
    if first.isalpha():
        return ["month-first"]
    if len(first) == 4:
        return ["year-first"]
    if middle.isalpha():
        return ["year-first" if given == "year-first" else "day-first"]
    if given or mark.startswith("."):
        return [given or "day-first"]
    return list(_ORDERS)[: 3 if len(last) < 4 and mark == "-" else 2]


def _days(parts: pl.DataFrame, order: str) -> pl.Series:
    """Days since 1970, or null for a date that does not exist."""
    names = {name: str(number) for number, name in enumerate(_MONTHS, 1)}
    years, months, days = (parts[part] for part in _ORDERS[order])
    year, month, day = (
        each.cast(pl.Int64, strict=False).fill_null(-1).to_numpy()
        for each in (years, months.str.head(3).replace(names), days)
    )
    year = np.where((year >= 0) & (year < 100), year + np.where(year < 69, 2000, 1900), year)
    elapsed = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    begin, end = ((elapsed + shift).astype("datetime64[D]").astype(np.int64) for shift in (0, 1))
    exists = (year > 1700) & (year < 2250) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= end - begin)
    return pl.Series(begin + day - 1).scatter(np.flatnonzero(~exists), None)


def _plausible(readings: dict[str, pl.Series]) -> dict[str, pl.Series]:
    """The readings under which time runs forward and, if it does so under one, on from each day into the next."""
    steps = {name: np.diff(each.to_numpy()) for name, each in readings.items()}
    forward = [name for name in readings if (steps[name] >= 0).all()]
    if not forward:
        return dict([min(readings.items(), key=lambda each: np.count_nonzero(steps[each[0]] < 0))])
    differ = np.any([steps[name] != steps[forward[0]] for name in forward], axis=0)
    unbroken = [name for name in forward if (steps[name][differ] < DAY).all()]
    return {name: readings[name] for name in unbroken or forward}
