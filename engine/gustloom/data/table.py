"""A data file as named columns, whatever its format."""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import polars as pl

from gustloom.data import cells
from gustloom.errors import InputError, Place, listing, shorten, suggest, warn
from gustloom.native.structs import Integers, Reals

_CHOICES = {"decimal": (".", ","), "dates": ("day-first", "month-first", "year-first")}


@dataclass(frozen=True)
class Options:
    """The keys that may stand beside `file` and `column`."""

    time: str | int | None = None
    unit: str | None = None
    decimal: str | None = None
    dates: str | None = None
    origin: str | None = None
    missing: str | None = None
    header: int | None = None
    sheet: str | int | None = None
    encoding: str | None = None

    @classmethod
    def of(cls, given: dict[str, Any]) -> Options:
        """Check what a user gave. A number may come as text."""
        known, kept = [each.name for each in fields(cls)], {}
        for key, value in given.items():
            if key not in known:
                raise InputError(f"unknown option {key} for a data file", suggest(key, known, "the options"))
            if value is None:
                continue
            if key in _CHOICES and value not in _CHOICES[key]:
                raise InputError(f"{key} cannot be {value!r}", f"it is {' or '.join(map(repr, _CHOICES[key]))}")
            if key == "header" and not re.fullmatch("[0-9]{1,9}", str(value)):
                raise InputError(f"header cannot be {value!r}", "give the number of its line, or 0 for none")
            is_position = key == "header" or (key in ("time", "sheet") and type(value) is int)
            kept[key] = int(value) if is_position else str(value)
        return cls(**kept)  # type: ignore[arg-type]


def option_fix(key: str, *values: str) -> str:
    written = " or ".join(f"`{key}: {value!r}`" if len(value) == 1 else f"`{key}: {value}`" for value in values)
    return f"add {written} beside `file`; for a command, `--read {key}={values[0]}`"


@dataclass(eq=False)
class Column:
    name: str
    read: Callable[[], pl.Series]  # gives numbers, dates or text
    rows: int
    unit: str = ""
    heading: str = ""  # as the file has it
    time: Reals | None = None  # if the format gives the column its own
    group: str = ""  # the structure that it is part of
    is_axis: bool = False  # the format makes the time of the others from it

    @functools.cached_property
    def cells(self) -> pl.Series:
        found = self.read()
        return found.cast(pl.String).str.strip_chars() if found.dtype in (pl.String, pl.Categorical, pl.Enum) else found

    @functools.cached_property
    def has_numbers(self) -> bool:
        """Whether it is meant to hold numbers, to judge by its first values."""
        found = self.cells
        if found.dtype != pl.String:
            return (found.dtype.is_numeric() or found.dtype == pl.Boolean) and found.null_count() < len(found)
        sample = found.filter(~cells.is_missing(found)).head(50)
        return 4 * sum(bool(cells.NUMBER.match(cell)) or cell.lower() in cells.TRUTHS for cell in sample) > len(sample)

    @classmethod
    def of(cls, name: str, values: Any, **facts: Any) -> Column:
        return cls(name, lambda: pl.Series(values), len(values), **facts)


@dataclass
class Table:
    file: str
    columns: list[Column]
    options: Options
    facts: dict[str, str]  # what was detected, for `gustloom show`
    lines: Sequence[int] | Integers | None = None  # of each row
    mark: str | None = None  # the decimal mark that the format declares, or that columns already read have shown
    doubts_points: bool = False  # 1.234 may well be a thousand and more
    _numbers: dict[Column, Reals] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not any(column.rows for column in self.columns):
            raise no_numbers(self.file)

    def place(self, row: int) -> Place:
        return Place(f"{self.file}, row {row + 1}") if self.lines is None else Place(self.file, int(self.lines[row]))

    def find(self, wanted: str | int) -> Column:
        """A column by its number, its name or its whole heading. Case, padding and underscores do not matter."""
        names = [column.name for column in self.columns]
        if isinstance(wanted, str):
            bare = re.sub(r"\s*(\[.*\]|\(.*\))\s*$", "", wanted)
            for matches in (
                [each for each in self.columns if wanted in (each.name, each.heading)],
                [each for each in self.columns if folded(wanted) in (folded(each.name), folded(each.heading))],
                [each for each in self.columns if folded(bare) == folded(each.name) and each.unit],
                [each for each in self.columns if folded(wanted) == folded(each.name[len(each.group) + 1 :])],
            ):
                if len(matches) == 1:
                    return matches[0]
                if matches and wanted:
                    numbers = listing(str(self.columns.index(each) + 1) for each in matches)
                    raise InputError(f"{self.file} has several columns {wanted}", f"give one's number: {numbers}")
            if not re.fullmatch("[0-9]{1,9}", wanted):
                raise InputError(f"{self.file} has no column {wanted}", suggest(wanted, names, "its columns"))
        if not 1 <= int(wanted) <= len(names):
            raise InputError(f"{self.file} has no column {wanted}", f"its columns count from 1 to {len(names)}")
        return self.columns[int(wanted) - 1]

    def text(self, column: Column) -> pl.Series:
        """A column of text, with null for what the option `missing` names."""
        return column.cells.replace(self.options.missing, None) if self.options.missing else column.cells

    def numbers(self, column: Column) -> Reals:
        """A column's numbers, with NaN for each that is missing."""
        if column not in self._numbers:
            found = self._parsed(column) if column.cells.dtype == pl.String else column.cells
            if not (found.dtype.is_numeric() or found.dtype in (pl.Boolean, pl.Null)):
                kind = "dates or times" if found.dtype.is_temporal() else "no plain numbers"
                raise InputError(f"column {column.name} of {self.file} holds {kind}", "choose another column")
            values = found.cast(pl.Float64).to_numpy(writable=True)
            if self.options.missing and cells.NUMBER.match(self.options.missing):
                code = pl.Series([self.options.missing.replace(",", ".")]).cast(pl.Float64, strict=False)
                values = np.where(values == code.cast(found.dtype, strict=False).cast(pl.Float64)[0], np.nan, values)
            self._numbers[column] = values
        return self._numbers[column]

    def _parsed(self, column: Column) -> pl.Series:
        text = self.text(column)
        own = self.options.decimal or cells.decimal_mark([text])
        mark = own or self._mark_of_file
        if not mark and (row := cells.first_in_doubt(text, ",")) is not None:
            cause = f"the comma in {text[row]}, in column {column.name}, could mark decimals or thousands"
            raise InputError(cause, option_fix("decimal", ",", "."), self.place(row))
        if not mark and self.doubts_points and (row := cells.first_in_doubt(text, ".")) is not None:
            cause = f"the point in {text[row]}, in column {column.name}, could mark decimals or thousands"
            raise InputError(cause, option_fix("decimal", ".", ","), self.place(row))
        other = "," if mark == "." else "."
        if mark and not own and (row := cells.first_in_doubt(text, other)) is not None:
            warn(f"{self.place(row)}: the {other!r} in {text[row]} is taken to part thousands")
        numbers, row = cells.to_numbers(text, mark or ".")
        if row is not None:
            cause = f"{shorten(text[row])!r} in column {column.name} is not a number"
            fix = f"write a number, with the unit in the header; if it stands for none, {option_fix('missing', 'TEXT')}"
            if cells.NUMBER.match(text[row]):
                fix = f"the decimal mark here is {mark!r}; write every number with the same one"
            raise InputError(cause, fix, self.place(row))
        return numbers

    @functools.cached_property
    def _mark_of_file(self) -> str | None:
        return self.mark or cells.decimal_mark(self._texts())

    def _texts(self) -> Iterator[pl.Series]:
        return (column.cells for column in self.columns if column.cells.dtype == pl.String)


def no_numbers(file: str) -> InputError:
    return InputError("the file has no rows of numbers", "save it as a table, with a row for each sample", Place(file))


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").replace("\u200b", "").split())
