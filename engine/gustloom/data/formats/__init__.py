"""Opens a data file with the reader of its format. The first bytes decide, and then the name."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import polars as pl

from gustloom.component.registry import ask_first
from gustloom.data.formats import delimited, labview, matlab, openfast, parquet, workbook
from gustloom.data.formats.source import Source
from gustloom.data.grid import Grid
from gustloom.data.table import Column, Options, Table
from gustloom.data.text import read_bytes, shown
from gustloom.errors import InputError, Place, shorten

_BINARY = (
    (workbook.SIGNATURES, (), workbook.read, "a workbook"),
    ((b"PAR1",), (), parquet.read, "Parquet"),
    ((b"TDSm",), (), labview.read_tdms, "TDMS"),
    ((b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT"), (".mat",), matlab.read, "a MAT-file"),
    ((), (".outb",), openfast.read_binary, "OpenFAST's binary output"),
)


def open_table(path: Path, options: Options) -> Table:
    file = shown(path)
    if (given := ask_first("gustloom_read_columns", file, path=path)) is not None:
        columns = [
            Column.of(name, each.values, unit=each.unit, time=None if _is_counted(each.time) else each.time)
            for name, each in given.items()
        ]
        return Table(file, columns, options, {"format": "read by a plugin"})
    start = read_bytes(path, 16)
    for signatures, suffixes, read, kind in _BINARY:
        if start.startswith(signatures) or path.suffix.lower() in suffixes:
            try:
                return read(path, options)
            except InputError:
                raise
            except (Exception, pl.exceptions.PanicException) as error:  # each library has its own, for a damaged file
                cause = f"the file cannot be read as {kind}: {shorten(str(error) or type(error).__name__, 120)}"
                raise InputError(cause, "it may be damaged or cut short; save it again", Place(file)) from error
    source = Source(path, options.encoding)
    if source.head.startswith("LabVIEW Measurement"):
        return labview.read_lvm(source, options)
    return openfast.read_wind(source, options) if path.suffix.lower() == ".wnd" else delimited.read(source, options)


def grids_of(path: Path) -> list[Grid]:
    """The ways to read a file as cells of text: each sheet of a workbook, or the text under each separator."""
    if read_bytes(path, 16).startswith(workbook.SIGNATURES):
        return [grid for _, grid in workbook.sheets(path)]
    source = Source(path)
    return [Grid.of_text(source.text, separator) for separator in source.separators()]


def _is_counted(time: np.ndarray) -> bool:
    return np.array_equal(time, np.arange(len(time)))
