"""Brings samples onto the even grids that Fourier methods need."""

from __future__ import annotations

import numpy as np

import gustloom as gl

# Times that were rounded for printing still count as even, if they are within this share of a step.
_JITTER = 0.01
# Adaptive steps can be tiny for a while, so an even grid is at most this much denser than the series is on average.
_MOST_REFINEMENT = 4


def between(series: gl.Series, start: float, stop: float, what: str, fewest: int) -> gl.Series:
    """The samples from `start` to `stop`, which must be enough, and finite."""
    part = slice(np.searchsorted(series.time, start), series.samples_until(stop))
    time, values = series.time[part], series.values[part]
    if len(time) < fewest or time[0] == time[-1]:
        span = f"it has {len(series)} samples from {series.time[0]:g} s to {series.time[-1]:g} s"
        cause = f"too few samples: {what} has {len(np.unique(time))} in the span, and {fewest} are needed"
        raise gl.InputError(cause, f"{span}; record more, or widen `start` and `stop`")
    if not np.isfinite(values).all():
        when = time[np.argmin(np.isfinite(values))]
        raise gl.InputError(f"{what} is not a finite number at {when:g} s", "leave that out with `start` and `stop`")
    return gl.Series(time, values, series.unit)


def mean_step(time: gl.Array) -> float:
    return float(time[-1] - time[0]) / (len(time) - 1)


def is_even(time: gl.Array) -> bool:
    error = np.linspace(time[0], time[-1], len(time))
    error -= time
    return bool(max(error.max(), -error.min()) <= _JITTER * mean_step(time))


def even_grid(time: gl.Array) -> gl.Array:
    """The times themselves if they are even, and otherwise a grid with their usual step."""
    if is_even(time):
        return time
    step = max(float(np.median(np.diff(time))), mean_step(time) / _MOST_REFINEMENT)
    return time[0] + step * np.arange(int((time[-1] - time[0]) / step + _JITTER) + 1, dtype=float)


def values_on(grid: gl.Array, series: gl.Series) -> gl.Array:
    if len(grid) == len(series) and np.array_equal(grid, series.time):
        return series.values
    return np.asarray(np.interp(grid, series.time, series.values))


def evenly(series: gl.Series) -> gl.Series:
    grid = even_grid(series.time)
    return gl.Series(grid, values_on(grid, series), series.unit)
