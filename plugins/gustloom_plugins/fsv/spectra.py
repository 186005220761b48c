"""Power spectral density by Welch's method with a Hann window, and its peaks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, special

import gustloom as gl

_HANN_BANDWIDTH = 1.5  # in bins
_PROMINENCE = 4.0  # a peak has this much more power than the valley towards any higher one
_DEPTH = 1e-12  # below this share of the strongest peak's power lies rounding
_FALSE_ALARM = 1e-3  # the chance that white noise shows a peak


class Density(NamedTuple):
    """One-sided, so that its integral is the variance."""

    resolution: float
    power: gl.Array
    segments: int


def welch(values: gl.Array, step: float, length: int) -> Density:
    """The mean over segments of `length` samples that overlap by half, each less its own mean."""
    window = np.sin(np.pi * np.arange(length) / length) ** 2
    segments = sliding_window_view(values - values[0], length)[:: length // 2]
    # The mean is weighted by the window, or what is left of it would show as a peak in the first bins.
    means = segments @ window / window.sum()
    power = np.mean(np.abs(fft.rfft((segments - means[:, None]) * window)) ** 2, axis=0) * step / (window @ window)
    power[1 : (length + 1) // 2] *= 2
    return Density(1 / (length * step), power, len(segments))


def noise_ceiling(density: Density) -> float:
    """What white noise at the spectrum's median level hardly ever exceeds. Its power has a gamma distribution."""
    independent = max(0.9 * density.segments, 1)  # overlapping segments are slightly correlated
    highest, median = special.gammainccinv(independent, [_FALSE_ALARM / len(density.power), 0.5])
    return float(np.median(density.power) * highest / median)


def peaks(density: Density) -> tuple[gl.Array, gl.Array]:
    """The frequencies of the peaks and the amplitudes of the sines that would make them, strongest first."""
    from scipy.signal import find_peaks

    if not density.power.any():
        return np.empty(0), np.empty(0)
    floor = _DEPTH * density.power.max()
    level = np.log(np.maximum(density.power, floor))
    bins, _ = find_peaks(level, height=np.log(max(noise_ceiling(density), floor)), prominence=np.log(_PROMINENCE))
    bins = bins[bins > 1]  # less than two cycles a segment is a trend
    below, top, above = (np.sqrt(density.power[bins + shift]) for shift in (-1, 0, 1))
    # Both corrections are exact for one sine under a Hann window.
    offset = np.clip(2 * (above - below) / (below + 2 * top + above), -0.5, 0.5)
    amplitudes = top * np.sqrt(2 * _HANN_BANDWIDTH * density.resolution) * (1 - offset**2) / np.sinc(offset)
    order = np.argsort(-amplitudes, kind="stable")
    return ((bins + offset) * density.resolution)[order], amplitudes[order]
