"""OpenFAST's binary output and its uniform wind files. Its text output is plain delimited text."""

from __future__ import annotations

import functools
import re
from pathlib import Path

import numpy as np
import polars as pl

from gustloom.data.formats.source import Source
from gustloom.data.grid import Grid
from gustloom.data.headings import spelt
from gustloom.data.layout import HEAD_ROWS, Layout, body_of, find_layout
from gustloom.data.table import Column, Options, Table, no_numbers
from gustloom.data.text import read_bytes, shown

_WITH_TIME, _WITHOUT_TIME, _UNCOMPRESSED, _WITH_NAME_LENGTH = range(1, 5)
_WIND = {
    "time": "s", "wind_speed": "m/s", "wind_direction": "deg", "vertical_speed": "m/s", "horizontal_shear": "",
    "vertical_shear": "", "linear_vertical_shear": "", "gust_speed": "m/s", "upflow_angle": "deg",
}  # fmt: skip


def read_binary(path: Path, options: Options) -> Table:
    data, offset = read_bytes(path), 0

    def take(kind: str, count: int = 1) -> np.ndarray:
        nonlocal offset
        if count < 0 or offset + count * np.dtype(kind).itemsize > len(data):
            raise ValueError("it is shorter than its header says")
        values = np.frombuffer(data, kind, count, offset)
        offset += values.nbytes
        return values

    variant = int(take("<i2")[0])
    if not _WITH_TIME <= variant <= _WITH_NAME_LENGTH:
        raise ValueError(f"its format number is {variant}, and not 1 to 4")
    name_length = int(take("<i2")[0]) if variant == _WITH_NAME_LENGTH else 10
    channels, rows = take("<i4", 2).tolist()
    timing = take("<f8", 2)  # a scale and an offset for packed times, or else the first time and the step
    scales, offsets = take("<f4", 0 if variant == _UNCOMPRESSED else 2 * channels).astype(float).reshape(2, -1)
    take("u1", int(take("<i4")[0]))
    names, units = (
        [text.decode("latin-1").strip() for text in take(f"S{name_length}", channels + 1)] for _ in range(2)
    )
    packed_time = take("<i4", rows if variant == _WITH_TIME else 0)
    packed = take("<f8" if variant == _UNCOMPRESSED else "<i2", rows * channels).reshape(rows, channels)
    time = (packed_time - timing[1]) / timing[0] if variant == _WITH_TIME else timing[0] + timing[1] * np.arange(rows)

    def channel(at: int) -> pl.Series:
        return pl.Series(packed[:, at] if variant == _UNCOMPRESSED else (packed[:, at] - offsets[at]) / scales[at])

    columns = [Column.of(names[0], time, unit=spelt(units[0]))]
    columns += [
        Column(names[at + 1], functools.partial(channel, at), rows, spelt(units[at + 1])) for at in range(channels)
    ]
    return Table(shown(path), columns, options, {"format": f"OpenFAST binary output, variant {variant}"})


def read_wind(source: Source, options: Options) -> Table:
    """The columns are known by their position, since the names above them are comments of any form."""
    text = re.sub(r"(?m)(?<=\d)[ \t]*!.*$", "", source.text)
    grid = Grid.of_text(text.replace(";", " ").replace(",", " ") if "." in text else text, " ")
    if (found := find_layout(grid.rows(HEAD_ROWS), 0)) is None:
        raise no_numbers(source.file)
    count = min(len(found.headings), len(_WIND))
    layout = Layout(found.first_line, list(_WIND)[:count], list(_WIND.values())[:count])
    frame, lines = body_of(grid, layout, source.file)
    facts = {"format": "OpenFAST uniform wind", "encoding": source.encoding}
    return Table(source.file, layout.columns(frame), options, facts, lines)
