"""Brings series onto the grids that comparing them needs: an even one, or one that several share."""

from __future__ import annotations

from collections.abc import Mapping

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
    _require_finite(time, values, what)
    return gl.Series(time, values, series.unit)


def _require_finite(time: gl.Array, values: gl.Array, what: str) -> None:
    if not np.isfinite(values).all():
        when = time[np.argmin(np.isfinite(values))]
        raise gl.InputError(f"{what} is not a finite number at {when:g} s", "leave that out with `start` and `stop`")


def mean_step(time: gl.Array) -> float:
    return float(time[-1] - time[0]) / (len(time) - 1)


def is_even(time: gl.Array) -> bool:
    error = np.linspace(time[0], time[-1], len(time))
    error -= time
    return bool(max(error.max(), -error.min()) <= _JITTER * mean_step(time))


def grid_of(time: gl.Array, step: float) -> gl.Array:
    """Times a step apart, over the span of these."""
    return float(time[0]) + step * np.arange(int((time[-1] - time[0]) / step + _JITTER) + 1, dtype=float)


def even_grid(time: gl.Array) -> gl.Array:
    """The times themselves if they are even, and otherwise a grid with their usual step."""
    if is_even(time):
        return time
    step = max(float(np.median(np.diff(time))), mean_step(time) / _MOST_REFINEMENT)
    return grid_of(time, step)


def values_on(grid: gl.Array, series: gl.Series) -> gl.Array:
    if len(grid) == len(series) and np.array_equal(grid, series.time):
        return series.values
    return np.asarray(np.interp(grid, series.time, series.values))


def evenly(series: gl.Series) -> gl.Series:
    grid = even_grid(series.time)
    return gl.Series(grid, values_on(grid, series), series.unit)


def common_grid(named: Mapping[str, gl.Series], start: float, stop: float, fewest: int) -> gl.Array:
    """The times of the coarsest series, where all of them overlap."""
    spans = "; ".join(f"{name} runs from {each.time[0]:.8g} s to {each.time[-1]:.8g} s" for name, each in named.items())
    low, high = max(each.time[0] for each in named.values()), min(each.time[-1] for each in named.values())
    if low > high:
        raise gl.InputError(f"the series have no overlap: {spans}", "bring them together with `align` or `shift`")
    if max(low, start) > min(high, stop):
        cause = f"the series have no overlap between {start:g} s and {stop:g} s: {spans}"
        raise gl.InputError(cause, "widen `start` and `stop`")
    slack = 1e-3 * (high - low) / max(map(len, named.values()))  # the same end, rounded in two ways
    low, high = max(low, start) - slack, min(high, stop) + slack
    grids = {
        name: each.time[np.searchsorted(each.time, low) : each.samples_until(high)] for name, each in named.items()
    }
    # Equal counts are ranked by the times themselves, so that the order of the series does not matter.
    name = min(grids, key=lambda name: (len(grids[name]), grids[name].sum()))
    if len(grids[name]) < fewest:
        cause = f"too few samples: {name} has {len(grids[name])} where the series overlap, and {fewest} are needed"
        raise gl.InputError(cause, f"record more often, or for longer; {spans}")
    return grids[name]


def finite_values_on(grid: gl.Array, named: Mapping[str, gl.Series]) -> list[gl.Array]:
    rows = [values_on(grid, each) for each in named.values()]
    for name, values in zip(named, rows, strict=True):
        _require_finite(grid, values, name)
    return rows
