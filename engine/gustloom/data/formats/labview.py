"""LabVIEW's measurement files: .lvm, which is text, and .tdms."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from gustloom.data.formats.source import Source
from gustloom.data.grid import Grid, Row
from gustloom.data.headings import spelt
from gustloom.data.layout import Layout
from gustloom.data.table import Column, Options, Table, no_numbers
from gustloom.data.text import shown
from gustloom.errors import InputError, Place, warn
from gustloom.native.structs import Reals

_Segment = tuple[int, dict[str, Row]]  # the line of its headings, and the settings above them


def read_lvm(source: Source, options: Options) -> Table:
    """A file is a run of segments. Each has its settings, a row of headings that starts with X_Value, and its data."""
    declared = re.search(r"(?m)^Separator([\t,;])", source.head)
    frame = Grid.of_text(source.text, declared[1] if declared else "\t").frame.filter(~pl.col("is_empty"))
    is_setting = pl.col("cells").list.first().str.contains(r"^\s*[A-Za-z*]")
    settings: dict[str, Row] = {}
    segments: list[_Segment] = []
    for line, cells in frame.filter(is_setting).select("line", "cells").iter_rows():
        settings[cells[0].strip()] = Row(line, [cell.strip() for cell in cells])
        segments += [(line, dict(settings))] if cells[0].strip() == "X_Value" else []
    if not segments:
        raise no_numbers(source.file)
    first_line, settings = segments[0]
    headings = settings["X_Value"].cells[: settings["X_Value"].width]
    for line, later in segments:
        if later["X_Value"].cells[: later["X_Value"].width] != headings:
            cause = "this segment has other channels than the first"
            raise InputError(cause, "save the segments as separate files", Place(source.file, line))
    # Settings start in the second cell, though with an X column for each channel they stand over every other.
    units = ["", *settings.get("Y_Unit_Label", Row(0, [])).cells[1:]]
    body = frame.filter(~is_setting & (pl.col("line") > first_line))
    cells = body.select(pl.col("cells").list.get(at, null_on_oob=True).alias(str(at)) for at in range(len(headings)))
    columns = Layout(first_line, headings, units).columns(cells)
    mark = settings.get("Decimal_Separator", Row(0, [])).cell(1)
    facts = {"format": "LabVIEW measurement", "encoding": source.encoding, "segments": str(len(segments))}
    table = Table(source.file, columns, options, facts, body["line"].to_numpy(), mark if mark in (".", ",") else None)
    axis = columns[0]
    for at, column in enumerate(columns):
        axis = column if column.heading == "X_Value" else axis
        column.is_axis = column is axis
        if not column.is_axis and column.heading != "Comment":
            given = table.numbers(axis)
            column.time = given if np.isfinite(given).any() else _time_from_settings(table, segments, at)
    return table


def _time_from_settings(table: Table, segments: list[_Segment], at: int) -> Reals | None:
    assert table.lines is not None
    starts = np.searchsorted(table.lines, [line for line, _ in segments]).tolist()
    time, following = np.empty(len(table.lines)), -np.inf
    for (_, settings), begin, end in zip(segments, starts, [*starts[1:], len(time)], strict=True):
        try:
            start, step = (float(settings[key].cell(at).replace(",", ".")) for key in ("X0", "Delta_X"))
        except (KeyError, ValueError):
            return None
        if start < following - step / 2:
            warn(f"{table.file}: time starts again in each segment, so the segments are joined with no gap")
            start = following
        time[begin:end], following = start + step * np.arange(end - begin), start + step * (end - begin)
    return time


def read_tdms(path: Path, options: Options) -> Table:
    from nptdms import TdmsFile

    content = TdmsFile.read(path)
    if content.file_status.incomplete_final_segment:
        warn(f"{shown(path)} is cut short, so its last samples are missing")
    groups = [group for group in content.groups() if any(len(channel) for channel in group.channels())]
    columns = [
        _channel(channel, group.name if len(groups) > 1 else "")
        for group in groups
        for channel in group.channels()
        if len(channel) and channel.dtype.kind in "biufMO"
    ]
    return Table(shown(path), columns, options, {"format": "TDMS"})


def _channel(channel: Any, group: str) -> Column:
    facts, values = channel.properties, channel[:]
    column = Column.of(
        f"{group}/{channel.name}" if group else channel.name,
        values.tolist() if values.dtype == object else values,
        unit=spelt(str(facts.get("unit_string") or facts.get("NI_UnitDescription") or "")),
        heading=f"{channel.group_name}/{channel.name}",
        group=group,
    )
    if facts.get("wf_increment", 0) > 0:
        column.time = facts.get("wf_start_offset", 0.0) + facts["wf_increment"] * np.arange(len(values), dtype=float)
    return column
