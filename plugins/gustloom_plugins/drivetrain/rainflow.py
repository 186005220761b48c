"""Rainflow counting, by the rules of ASTM E1049."""

from __future__ import annotations

import itertools

import numpy as np

import gustloom as gl


def reversals(samples: gl.Array) -> gl.Array:
    """The peaks and valleys, with the first sample and the last."""
    distinct = samples[np.r_[True, samples[1:] != samples[:-1]]]
    rising = distinct[1:] > distinct[:-1]
    return np.asarray(distinct[np.r_[True, rising[1:] != rising[:-1], True]] if len(distinct) > 1 else distinct)


def count_cycles(samples: gl.Array) -> tuple[gl.Array, gl.Array]:
    """Each cycle's range, and its count: 1, or a half for what never closes."""
    closed: list[float] = []
    open_points: list[float] = []
    for point in reversals(samples).tolist():
        while len(open_points) >= 3:
            inner = abs(open_points[-1] - open_points[-2])
            if inner > abs(point - open_points[-1]) or inner > abs(open_points[-2] - open_points[-3]):
                break
            closed.append(inner)
            del open_points[-2:]
        open_points.append(point)
    halves = [abs(after - before) for before, after in itertools.pairwise(open_points)]
    return np.array(closed + halves), np.repeat([1.0, 0.5], [len(closed), len(halves)])


def power_mean(values: gl.Array, weights: gl.Array, exponent: float) -> float:
    """(sum w |v|^m)^(1/m), scaled so that a high exponent cannot overflow."""
    largest = np.abs(values).max(initial=0)
    return float(largest * (weights @ np.abs(values / largest) ** exponent) ** (1 / exponent)) if largest else 0.0
