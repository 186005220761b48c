"""Polynomials for the arctangent and the logarithm. Unlike the C library's, they let a loop be vectorised."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from numpy.typing import NDArray

_MANTISSA_BITS, _EXPONENT_BIAS = 52, 1023
_LOG_2 = math.log(2)


def _quintic(
    function: Callable[[NDArray[np.float64]], NDArray[np.float64]], low: float, high: float
) -> tuple[float, ...]:
    series = Chebyshev.interpolate(function, 5, [low, high]).convert(kind=Polynomial)
    return tuple(series.coef.real.round(10).tolist())


_ARCTANGENT = _quintic(lambda square: np.arctan(np.sqrt(square)) / np.sqrt(square), 0, 1)
_LOGARITHM = _quintic(np.log, 1, 2)


def _evaluate(terms: tuple[float, ...], x: float) -> float:
    square = x * x
    return terms[0] + terms[1] * x + square * (terms[2] + terms[3] * x + square * (terms[4] + terms[5] * x))


def atan2(y: float, x: float) -> float:
    """Within 1e-5."""
    ratio = min(abs(x), abs(y)) / max(abs(x), abs(y), 1e-300)
    angle = ratio * _evaluate(_ARCTANGENT, ratio * ratio)
    angle = math.pi / 2 - angle if abs(y) > abs(x) else angle
    return math.copysign(math.pi - angle if x < 0 else angle, y)


def log(x: float) -> float:
    """Of a positive number, within 2e-5."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits >> _MANTISSA_BITS) - _EXPONENT_BIAS
    mantissa = np.int64(bits - (exponent << _MANTISSA_BITS)).view(np.float64)
    return float(exponent * _LOG_2 + _evaluate(_LOGARITHM, mantissa))
