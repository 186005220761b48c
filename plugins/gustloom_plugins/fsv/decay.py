"""Damping from a free decay (Lüdecke et al., eq. 5)."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

import gustloom as gl
from gustloom_plugins.fsv.edges import crossings

_FEWEST_LOBES = 3
_IRREGULAR = 0.4  # a half cycle that differs from the first by this share is noise


class Decay(NamedTuple):
    decrement: float
    frequency: float
    scatter: float
    level: float
    peaks: gl.Series


def damping_ratio(decrement: float) -> float:
    return decrement / math.hypot(2 * math.pi, decrement)


def _noise(values: gl.Array) -> float:
    """The standard deviation of white noise, from the median of the fourth differences."""
    return float(np.median(np.abs(np.diff(values, 4)))) / (0.6745 * math.sqrt(70))


def free_decay(series: gl.Series, floor: float) -> Decay:
    """Fit the half cycles from the largest on, until they fall under `floor` times the largest excursion.

    The areas of the half cycles decay just as their peaks do, and noise averages out of them. Each is added to its
    neighbour, so that an error in the level of rest cancels.
    """
    time, values = series.time, series.values
    tail = values[len(values) // 2 :]
    level = float(np.average(tail, weights=np.hanning(len(tail) + 2)[1:-1]))
    height = values - level
    zeros = crossings(series, level, max(floor * np.abs(height).max(), 3 * _noise(values))).times
    running = np.r_[0, np.cumsum(np.diff(time) * (height[1:] + height[:-1]) / 2)]
    before = np.minimum(np.searchsorted(time, zeros, "right") - 1, len(time) - 1)
    areas = np.abs(np.diff(running[before] + (zeros - time[before]) * height[before] / 2))
    first = int(np.argmax(areas >= 0.9 * areas.max())) if len(areas) else 0
    spans = np.diff(zeros[first:])
    count = int(np.argmax(np.r_[np.abs(spans - spans[:1]) > _IRREGULAR * spans[:1], True]))
    if count < _FEWEST_LOBES:
        cause = f"too few cycles: the largest swing starts {count} regular half cycles, and {_FEWEST_LOBES} are needed"
        raise gl.InputError(cause, "choose a free decay with `start` and `stop`, or lower `floor`")
    zeros, areas = zeros[first : first + count + 1], areas[first : first + count]
    swings, numbers = areas[1:] + areas[:-1], np.arange(count - 1)
    slope, intercept = np.polyfit(numbers, np.log(swings), 1, w=swings)
    scatter = math.sqrt(np.average((np.log(swings) - slope * numbers - intercept) ** 2, weights=swings**2))
    half_period = np.polyfit(numbers, (zeros[:-2] + 2 * zeros[1:-1] + zeros[2:]) / 4, 1, w=swings)[0]
    starts = np.searchsorted(time, zeros)
    tops = [begin + np.argmax(np.abs(height[begin : end + 1])) for begin, end in pairwise(starts)]
    return Decay(-2 * slope, 0.5 / half_period, scatter, level, gl.Series(time[tops], values[tops], series.unit))
