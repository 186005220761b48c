"""Turns cells of text into numbers, in any of the ways that people write them. The patterns suit `re` and polars."""

from __future__ import annotations

import re
from collections.abc import Iterable

import polars as pl

MISSING = (
    "", "nan", "+nan", "-nan", "nat", "na", "n/a", "n.a.", "#n/a", "#nv", "<na>", "null", "none", "nil", "missing", "?",
    "-", "--", "---", "\u2013", "\u2014", "inf", "+inf", "-inf", "infinity", "-infinity", "∞", "-∞",
)  # fmt: skip
TRUTHS = {"true": "1", "false": "0"}

_SPACING = " '\u2019\u00a0\u202f\u2009"
_SIGN, _EXPONENT = "[-+\u2212]?", "(?:[eEdD][-+\u2212]?[0-9]+)?"


def _grouping(mark: str) -> str:
    return f"[{_SPACING}{'.' if mark == ',' else ','}]"


def _form(mark: str) -> str:
    whole = f"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{_grouping(mark)}[0-9]{{3}})+)"
    fraction = r"\.[0-9]*" if mark == "." else ",[0-9]+"
    return f"^{_SIGN}(?:{whole}(?:{fraction})?|[{mark}][0-9]+){_EXPONENT}$"


_FORMS = {mark: _form(mark) for mark in ".,"}
NUMBER = re.compile("|".join(_FORMS.values()))
EITHER_WAY = f"^{_SIGN}[1-9][0-9]{{0,2}}[.,][0-9]{{3}}$"


def mark_of(number: str) -> str | None:
    """The decimal mark of a number that can be read in only one way."""
    marks = [mark for mark, form in _FORMS.items() if re.match(form, number)]
    return marks[0] if len(marks) == 1 else None


def decimal_mark(columns: Iterable[pl.Series]) -> str | None:
    """The mark of the first number that can be read in only one way."""
    for cells in columns:
        for part in (cells.head(1000), cells.slice(1000)):
            point, comma = (part.str.contains(form) for form in _FORMS.values())
            if len(clear := point.filter(point != comma)):
                return "." if clear[0] else ","
    return None


def first_in_doubt(cells: pl.Series, mark: str) -> int | None:
    """The first row in which this mark could part decimals or thousands."""
    rows = (cells.str.contains(EITHER_WAY) & cells.str.contains(mark, literal=True)).arg_true()
    return int(rows[0]) if len(rows) else None


def is_missing(cells: pl.Series) -> pl.Series:
    return cells.str.to_lowercase().is_in(MISSING).fill_null(True)


def to_numbers(cells: pl.Series, mark: str) -> tuple[pl.Series, int | None]:
    """The numbers, with null where one is missing, and the first row that holds something else."""
    plain = cells if mark == "." else cells.str.replace(".", "_", literal=True).str.replace(",", ".", literal=True)
    numbers = plain.cast(pl.Float64, strict=False)
    rows = numbers.is_null().arg_true()
    rows = rows.filter(~is_missing(cells.gather(rows)))
    if not len(rows):
        return numbers, None
    rest = cells.gather(rows).str.to_lowercase().replace(TRUTHS)
    if len(faulty := rows.filter(~rest.str.contains(_FORMS[mark]))):
        return numbers, int(faulty[0])
    rest = rest.str.replace_all(_grouping(mark), "").str.replace_many([",", "d", "\u2212"], [".", "e", "-"])
    return numbers.scatter(rows, rest.cast(pl.Float64)), None
