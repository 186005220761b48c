"""The wind: turbulence and the gust of IEC 61400-1 (third edition), and the distribution of its speed."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

GUST_DURATION = 10.5  # s


def turbulence_scale(hub_height: float) -> float:
    """Lambda_1."""
    return 0.7 * min(hub_height, 60.0)


def kaimal_length(hub_height: float) -> float:
    """The integral scale along the wind (L_1)."""
    return 8.1 * turbulence_scale(hub_height)


def variance_above(frequency: Array, time_scale: float) -> Array:
    """The share of the variance above a frequency, in Kaimal's spectrum 4 T / (1 + 6 f T)^(5/3), with T = L / V."""
    return np.power(1 + 6 * frequency * time_scale, -2 / 3)


def kaimal_samples(time_scale: float, duration: float, count: int, seed: int) -> Array:
    """One period of turbulence with a mean of 0 and a variance of 1: fixed amplitudes, and random phases.

    Each line has the variance of its band. The first band reaches down to zero, so that what is slower than the period
    is not lost, nor made up for at the frequencies that a rotor feels.
    """
    lines = (count - 1) // 2
    edges = np.append(0, np.arange(1, lines + 1) + 0.5) / duration
    variances = -np.diff(variance_above(edges, time_scale))
    phases = np.random.Generator(np.random.PCG64(seed)).random(lines)
    spectrum = np.sqrt(variances / variances.sum() / 2) * np.exp(2j * np.pi * phases)
    return np.fft.irfft(np.append(0, spectrum), count, norm="forward")


def periodic_spline(samples: Array, position: float) -> float:
    """The Catmull-Rom curve through samples that repeat. Its slope has no jumps."""
    index, count = math.floor(position), len(samples)
    before, start = samples[(index - 1) % count], samples[index % count]
    end, after = samples[(index + 1) % count], samples[(index + 2) % count]
    part, square, cube = position - index, 2 * before - 5 * start + 4 * end - after, 3 * (start - end) + after - before
    return float(start + part / 2 * (end - before + part * (square + part * cube)))


def gust_size(wind: float, intensity: float, reference_speed: float, diameter: float, hub_height: float) -> float:
    """V_gust. `intensity` is I_ref and `reference_speed` is V_ref, of the turbine's class."""
    deviation, yearly_extreme = intensity * (0.75 * wind + 5.6), 0.8 * 1.4 * reference_speed
    turbulent = 3.3 * deviation / (1 + 0.1 * diameter / turbulence_scale(hub_height))
    return max(min(1.35 * (yearly_extreme - wind), turbulent), 0.0)


def gust_shape(phase: float) -> float:
    """The extreme operating gust over V_gust, as its phase runs from 0 to 1: a dip, a peak of 0.74, and a dip."""
    return -0.37 * math.sin(3 * math.pi * phase) * (1 - math.cos(math.tau * phase)) if 0 < phase < 1 else 0.0


def weibull_shares(edges: Array, mean: float, shape: float) -> Array:
    """The share of the time that the wind spends between each two speeds."""
    if mean == 0:
        return np.zeros(len(edges) - 1)
    return -np.diff(np.exp(-np.power(edges / mean * math.gamma(1 + 1 / shape), shape)))
