"""Parquet files. A column is read when it is asked for."""

from __future__ import annotations

import functools
from pathlib import Path

import polars as pl

from gustloom.data.headings import names_and_units
from gustloom.data.table import Column, Options, Table
from gustloom.data.text import shown
from gustloom.errors import InputError, Place, shorten


def read(path: Path, options: Options) -> Table:
    frame = pl.scan_parquet(path, glob=False, hive_partitioning=False)
    headings, rows = frame.collect_schema().names(), frame.select(pl.len()).collect().item()

    def column(index: int) -> pl.Series:
        try:
            return frame.select(pl.nth(index)).collect().to_series()
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
            cause = f"column {headings[index]} cannot be read: {shorten(str(error), 120)}"
            raise InputError(cause, "the file may be damaged; save it again", Place(shown(path))) from error

    columns = [
        Column(name, functools.partial(column, index), rows, unit, headings[index])
        for index, (name, unit) in enumerate(names_and_units(headings))
    ]
    return Table(shown(path), columns, options, {"format": "Parquet"})
