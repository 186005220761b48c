"""The line of a blade, and its division into slices of equal height."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

SHAPES = ("straight", "parabolic", "troposkien")
_PIECES = 12  # to a slice


class Line(NamedTuple):
    """A blade as short straight pieces, with one row of them for each slice."""

    radius: Array
    length: Array
    distance: Array  # along the blade, from its lower end to the piece's middle

    def by_slice(self, values: Array) -> Array:
        """The mean along each slice."""
        means: Array = (values * self.length).sum(axis=1) / self.length.sum(axis=1)
        return means


def troposkien(heights: Array, slenderness: float) -> Array:
    """The shape of a spinning rope without weight: radius over its greatest, at heights from 0 to 1.

    It is Jacobi's sn, whose modulus k gives the slope at the ends: 2 k / (1 - k^2). `slenderness` is H / R.
    """
    from scipy.optimize import brentq
    from scipy.special import ellipj, ellipk

    modulus = brentq(lambda k: ellipk(k * k) * (1 - k * k) - k * slenderness, 0, 1 - 1e-15)
    radii: Array = ellipj(2 * ellipk(modulus**2) * heights, modulus**2)[0]
    return radii


def relative_radii(shape: str | Array, heights: Array, slenderness: float) -> Array:
    """Radius over its greatest, at heights from 0 to 1. A table has rows of height and radius, to any scale."""
    if not isinstance(shape, str):
        listed = (shape[:, 0] - shape[0, 0]) / (shape[-1, 0] - shape[0, 0])
        return np.asarray(np.interp(heights, listed, shape[:, 1] / shape[:, 1].max()))
    if shape == "troposkien":
        return troposkien(heights, slenderness)
    return 4 * heights * (1 - heights) if shape == "parabolic" else np.ones_like(heights)


def blade_line(shape: str | Array, radius: float, height: float, slices: int) -> Line:
    count = slices * _PIECES
    ends = radius * relative_radii(shape, np.linspace(0, 1, count + 1), height / radius)
    length = np.hypot(np.diff(ends), height / count)
    pieces = ((ends[:-1] + ends[1:]) / 2, length, np.cumsum(length) - length / 2)
    return Line(*(each.reshape(slices, _PIECES) for each in pieces))


def tapered_chord(line: Line, chord: float, tip_chord: float) -> Array:
    """The chord of each piece, falling in a straight line from the blade's middle to both ends."""
    chords: Array = chord + (tip_chord - chord) * np.abs(2 * line.distance / line.length.sum() - 1)
    return chords


def downwash(length: float, mean_chord: float) -> float:
    """The induced angle of an elliptic lifting line for each unit of lift: 1 / (pi AR)."""
    return mean_chord / (math.pi * length)


def sheared_wind(height: Array | float, reference_height: float, exponent: float) -> Array:
    """The wind at a height over that at the reference height, by the power law."""
    ratio: Array = np.power(np.divide(height, reference_height), exponent)
    return ratio
