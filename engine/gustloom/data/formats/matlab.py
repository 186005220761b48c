"""MAT-files up to version 7. Each vector is a column, and so is each column of a matrix and each field of a struct."""

from __future__ import annotations

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from gustloom.data.table import Column, Options, Table
from gustloom.data.text import read_bytes, shown
from gustloom.errors import InputError, Place


def read(path: Path, options: Options) -> Table:
    from scipy.io import loadmat

    data = read_bytes(path)
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("MAT-files of version 7.3 are not read", "save it with save(..., '-v7')", Place(shown(path)))
    variables = {
        name: each for name, each in loadmat(io.BytesIO(data), simplify_cells=True).items() if name[:2] != "__"
    }
    columns = [column for name, value in variables.items() for column in _columns(name, value, "")]
    if not columns:
        fix = "save vectors, matrices or structs of numbers; a table or a timeseries is an object, which is not read"
        raise InputError("the file has no vectors of numbers", fix, Place(shown(path)))
    if np.shape(variables.get("Tstart", [])) == np.shape(variables.get("Tinterval", [])) == ():  # from a PicoScope
        for column in columns:
            column.time = variables["Tstart"] + variables["Tinterval"] * np.arange(column.rows, dtype=float)
    return Table(shown(path), columns, options, {"format": "MATLAB"})


def _columns(name: str, value: Any, group: str) -> Iterator[Column]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _columns(f"{name}.{key}", inner, name)
    elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object and value.ndim == 1):
        for number, inner in enumerate(value, 1):
            yield from _columns(f"{name}[{number}]", inner, group)
    elif isinstance(value, np.ndarray) and value.size > 1 and value.dtype.kind in "biufc":
        if value.dtype.kind == "c":
            yield from _columns(f"{name}.real", value.real, group)
            yield from _columns(f"{name}.imag", value.imag, group)
        elif value.ndim == 2:
            # Samples run along the longer side.
            yield from _columns(name, list(value.T if value.shape[0] >= value.shape[1] else value), group)
        elif value.ndim == 1:
            yield Column.of(name, value.astype(value.dtype.newbyteorder("=")), group=group)
