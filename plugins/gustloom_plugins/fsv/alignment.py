"""How much later one series is than another: by cross-correlation, or by an edge."""

from __future__ import annotations

import math
from typing import Literal, NamedTuple

import numpy as np

import gustloom as gl
from gustloom_plugins.fsv import sampling
from gustloom_plugins.fsv.edges import two_level_edges
from gustloom_plugins.fsv.standard import scaled

Align = Literal["none", "start", "correlation", "trigger"]

FEWEST = 16
_LEAST_OVERLAP = 0.5  # of the shorter series
_PERFECT = 0.999  # higher peaks count as equal, since sampling alone parts them
_AS_GOOD = 0.98


class Correlation(NamedTuple):
    lags: gl.Array
    coefficients: gl.Array
    overlaps: gl.Array  # in samples


def _centred(series: gl.Series, step: float) -> gl.Array:
    values = sampling.values_on(sampling.grid_of(series.time, step), series)
    values = scaled(values, values)[0][0]
    values -= values[0]
    return np.asarray(values - values.mean())


def cross_correlation(data: gl.Series, reference: gl.Series, max_lag: float = math.inf) -> Correlation:
    """Pearson's coefficient over the overlap at each lag, so that a step or a trend does not pull the peak to zero."""
    from scipy import fft

    data = sampling.between(data, -math.inf, math.inf, "data", FEWEST)
    reference = sampling.between(reference, -math.inf, math.inf, "reference", FEWEST)
    step = max(sampling.mean_step(data.time), sampling.mean_step(reference.time))
    first, second = _centred(data, step), _centred(reference, step)
    shorter = min(len(first), len(second))
    if shorter < FEWEST:
        cause = f"too few samples: at the coarser step of {step:g} s, one series has {shorter}, and {FEWEST} are needed"
        raise gl.InputError(cause, "record more often, or for longer")
    least = math.ceil(_LEAST_OVERLAP * shorter)
    shifts = np.arange(least - len(second), len(first) - least + 1)  # first[n + shift] meets second[n]
    lags = data.time[0] - reference.time[0] + step * shifts
    shifts, lags = (each[np.abs(lags) <= max_lag * (1 + 1e-9)] for each in (shifts, lags))
    if not len(shifts):
        cause = f"the series have no overlap of half their length at any lag up to {max_lag:g} s"
        raise gl.InputError(cause, "raise `max_lag`")
    length = fft.next_fast_len(len(first) + len(second), real=True)
    products = fft.irfft(fft.rfft(first, length) * fft.rfft(second, length).conj(), length)[shifts]
    begin, end = np.maximum(-shifts, 0), np.minimum(len(second), len(first) - shifts)
    sums_1, spreads_1 = _moments(first, begin + shifts, end + shifts)
    sums_2, spreads_2 = _moments(second, begin, end)
    covariances, spreads = products - sums_1 * sums_2 / (end - begin), np.sqrt(spreads_1 * spreads_2)
    coefficients = np.divide(covariances, spreads, out=np.zeros(len(shifts)), where=spreads > 0)
    return Correlation(lags, np.clip(coefficients, -1, 1), (end - begin).astype(float))


def _moments(values: gl.Array, begin: gl.IntegerArray, end: gl.IntegerArray) -> tuple[gl.Array, gl.Array]:
    """The sum over each stretch, and the sum of squares about its mean, which is zero if it is only rounding."""
    running, running_squares = (np.r_[0, np.cumsum(each)] for each in (values, values**2))
    sums = running[end] - running[begin]
    spreads = running_squares[end] - running_squares[begin] - sums**2 / (end - begin)
    return sums, np.where(spreads > 1e-9 * running_squares[-1], spreads, 0)


def best_lag(correlation: Correlation) -> tuple[float, float]:
    """The lag and the height of the most significant peak, by Fisher's z. Of equal ones it is the nearest to zero."""
    lags, coefficients, overlaps = correlation
    level = np.r_[-np.inf, coefficients.round(12), -np.inf]
    peaks = np.flatnonzero((level[1:-1] >= level[:-2]) & (level[1:-1] >= level[2:]))
    below, top, above = (coefficients[np.clip(peaks + shift, 0, len(lags) - 1)] for shift in (-1, 0, 1))
    bend = 2 * top - below - above
    is_inner = (bend > 1e-12) & (peaks > 0) & (peaks < len(lags) - 1)
    offsets = np.divide(above - below, 2 * bend, out=np.zeros(len(peaks)), where=is_inner)
    heights = np.minimum(top + offsets * (above - below) / 4, 1)
    scores = np.arctanh(np.clip(heights, -_PERFECT, _PERFECT)) * np.sqrt(overlaps[peaks])
    found = np.interp(peaks + offsets, np.arange(len(lags)), lags)
    best = np.argmin(np.where(scores >= scores.max() - (1 - _AS_GOOD) * abs(scores.max()), np.abs(found), np.inf))
    return float(found[best]), float(heights[best])


def _edge_lag(data: gl.Series, reference: gl.Series, level: float | None) -> float:
    """From the reference's first edge to the data's first in the same direction."""
    ours, theirs = two_level_edges(data, level), two_level_edges(reference, level)
    matching = ours.times if ours.first_rises == theirs.first_rises else ours.times[1:]
    if not len(theirs.times) or not len(matching):
        whose = (
            f"data has no {'rising' if theirs.first_rises else 'falling'}" if len(theirs.times) else "reference has no"
        )
        raise gl.InputError(f"the trigger of the {whose} edge", "choose another channel, or another `trigger_level`")
    return float(matching[0] - theirs.times[0])


def lag_of(
    data: gl.Series, reference: gl.Series, how: Align, max_lag: float = math.inf, level: float | None = None
) -> float:
    if how == "correlation":
        lag, height = best_lag(cross_correlation(data, reference, max_lag))
        if height < 0.5:
            gl.warn(f"the alignment by {lag:.6g} s is doubtful, since the correlation there is only {height:.2f}")
        return lag
    if how == "trigger":
        return _edge_lag(data, reference, level)
    return float(data.time[0] - reference.time[0]) if how == "start" else 0.0


def earlier(series: gl.Series, lag: float) -> gl.Series:
    return gl.Series(series.time - lag, series.values, series.unit) if lag else series
