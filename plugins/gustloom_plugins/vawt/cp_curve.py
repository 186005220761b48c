"""A rotor that is known by its power coefficient curve (Shchur, Lis and Biletskyi, eqs. 24 to 28)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import Akima1DInterpolator, PPoly

Array = NDArray[np.float64]


def through_points(ratios: Array, cp: Array) -> Any:
    """A curve with a smooth slope that, unlike a spline, does not swing between noisy points."""
    return Akima1DInterpolator(ratios, cp, method="makima")


def from_coefficients(coefficients: ArrayLike, highest: float) -> Any:
    return PPoly(np.array(coefficients, float)[::-1, None], [0, highest])


@dataclass
class CpCurve:
    """Below the tip speed ratio `lowest` the torque coefficient is held. Above `highest` it follows its tangent."""

    pieces: Any  # C_P, as a piecewise polynomial
    lowest: float
    highest: float
    radius: float
    swept_area: float
    density: float

    @cached_property
    def best_ratio(self) -> float:
        turns = self.pieces.derivative().roots(extrapolate=False)
        ratios = np.array([self.lowest, self.highest, *turns[(turns > self.lowest) & (turns < self.highest)]])
        return float(ratios[self.pieces(ratios).argmax()])

    def torque_slope(self, ratio: ArrayLike) -> Array:
        """The derivative of C_P / lambda."""
        inside = np.clip(ratio, self.lowest, self.highest)
        slope = (self.pieces(inside, 1) - self.pieces(inside) / inside) / inside
        # Beyond the curve, the torque may fall but never rise.
        slope = np.where(np.greater(ratio, self.highest), np.minimum(slope, 0), slope)
        return np.where(np.less(ratio, self.lowest), 0.0, slope)

    def torque_coefficient(self, ratio: ArrayLike) -> Array:
        """C_P / lambda."""
        inside = np.clip(ratio, self.lowest, self.highest)
        coefficient: Array = self.pieces(inside) / inside + self.torque_slope(ratio) * (ratio - inside)
        return coefficient

    def cp(self, ratio: ArrayLike) -> Array:
        return np.multiply(ratio, self.torque_coefficient(ratio), dtype=float)

    def wind_force(self, wind: Any) -> Any:
        """The wind's dynamic pressure on the swept area (F)."""
        return self.density / 2 * self.swept_area * wind**2

    def torque(self, wind: float, ratio: float) -> float:
        return float(self.wind_force(wind) * self.radius * self.torque_coefficient(ratio))
