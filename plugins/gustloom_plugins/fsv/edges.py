"""The times at which a signal crosses a level, between its samples and despite its noise."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

import gustloom as gl


class Edges(NamedTuple):
    """Rising and falling edges in turn."""

    times: gl.Array
    first_rises: bool


def crossings(series: gl.Series, level: float, margin: float) -> Edges:
    """An edge goes from beyond the margin on one side to beyond it on the other.

    Where noise makes it cross the level several times, it lies midway between the first and the last.
    """
    time, height = series.time, series.values - level
    clear = np.flatnonzero(np.abs(height) > margin)
    is_high = height[clear] > 0
    turns = np.flatnonzero(is_high[1:] != is_high[:-1])
    is_above = height > 0
    before = np.flatnonzero(is_above[1:] != is_above[:-1])
    times = time[before] + (time[before + 1] - time[before]) * height[before] / (height[before] - height[before + 1])
    first, last = np.searchsorted(before, clear[turns]), np.searchsorted(before, clear[turns + 1]) - 1
    return Edges((times[first] + times[last]) / 2, bool(len(turns)) and not is_high[0])


def two_level_edges(series: gl.Series, level: float | None = None, outliers: float = 0.0) -> Edges:
    """The edges of a signal that is low or high. `outliers` is the share at each end that does not set those levels."""
    low, high = np.quantile(series.values, [outliers, 1 - outliers])
    level = (low + high) / 2 if level is None else level
    return crossings(series, level, max(min(level - low, high - level), 0) / 2)
