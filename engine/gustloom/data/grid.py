"""Rows of text cells, as delimited text and a spreadsheet both give them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}

# A spreadsheet's #N/A or #DIV/0! is a cell, and no comment.
REMARK = r"^(?:[#%!]|//|```|[-=_*~]{4,}$)"
FAULT_CODE = r"^#(?:N/A|NV|[A-Z/0]+[!?])$"
_QUOTED = r'"(?:[^"]|"")*"'


class Row(NamedTuple):
    line: int
    cells: list[str]
    is_remark: bool = False  # its cells are without the comment's sign

    @property
    def width(self) -> int:
        return next((index for index in range(len(self.cells), 0, -1) if self.cells[index - 1]), 0)

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


class Grid:
    """`frame` has the columns `line`, `cells`, `is_remark` and `is_empty`. Cells may still have padding."""

    def __init__(self, lines: pl.Series, cells: pl.Series, separator: str = "") -> None:
        first = pl.col("cells").list.first().str.strip_chars()
        self.separator = separator
        self.frame = pl.DataFrame({"line": lines, "cells": cells}).with_columns(
            is_remark=(first.str.contains(REMARK) & ~first.str.contains(FAULT_CODE)).fill_null(False),
            is_empty=~pl.col("cells").list.join("").str.contains(r"\S"),
        )

    @classmethod
    def of_rows(cls, rows: Sequence[Sequence[str]]) -> Grid:
        return cls(pl.int_range(1, len(rows) + 1, eager=True), pl.Series(rows, dtype=pl.List(pl.String)))

    @classmethod
    def of_text(cls, text: str, separator: str) -> Grid:
        """A cell in quotes may hold separators and line ends. Any other quote is an ordinary character."""
        if separator == " " or '"' not in text:
            lines = pl.Series([text]).str.split("\n")[0]
            cells = lines.str.extract_all(rf"{_QUOTED}\B|\S+") if separator == " " else lines.str.split(separator)
            cells = cells.list.eval(_unquoted(pl.element())) if '"' in text else cells
            return cls(pl.int_range(1, len(lines) + 1, eager=True), cells, separator)
        ends, cell = f"{separator}\n", pl.col("cell")
        found = pl.Series("cell", [text + "\n"]).str.extract_all(f"(?: *{_QUOTED} *|[^{ends}]*)[{ends}]")[0]
        rows = (
            pl.DataFrame({"cell": found})
            .select(
                _unquoted(cell.str.head(-1).str.strip_chars()),
                row=cell.str.ends_with("\n").cum_sum().shift(fill_value=0).set_sorted(),
                line=cell.str.count_matches("\n", literal=True).cum_sum().shift(fill_value=0).cast(pl.Int64) + 1,
            )
            .group_by("row", maintain_order=True)
            .agg(cell, pl.col("line").first())
        )
        return cls(rows["line"], rows["cell"], separator)

    def rows(self, count: int | None = None) -> list[Row]:
        """The first rows that are not empty."""
        rows = []
        for line, padded, is_remark, _ in self.frame.filter(~pl.col("is_empty")).slice(0, count).iter_rows():
            cells = [cell.strip() for cell in padded]
            if is_remark:
                cells[0] = cells[0].lstrip("#%!/`-=_*~ ")
                cells = cells[1:] if self.separator == " " and not cells[0] else cells
            rows.append(Row(line, _with_units_joined(cells) if self.separator == " " else cells, is_remark))
        return rows


def _unquoted(cell: pl.Expr) -> pl.Expr:
    inner = cell.str.strip_prefix('"').str.strip_suffix('"').str.replace_all('""', '"', literal=True)
    return pl.when(cell.str.contains(f"^{_QUOTED}$")).then(inner).otherwise(cell)


def _with_units_joined(cells: list[str]) -> list[str]:
    """Between spaces, `speed [m/s]` is one heading, while `(s) (m/s)` are two."""
    joined: list[str] = []
    for cell in cells:
        is_open = bool(joined) and len(re.findall(r"[(\[]", joined[-1])) > len(re.findall(r"[)\]]", joined[-1]))
        if is_open or (joined and cell.startswith(("[", "(")) and not joined[-1].endswith(("]", ")"))):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined
