"""Polynomials through a signal's latest samples, kept as Newton's divided differences.

A derivative is a second sample at the same time, so Hermite splines need no code of their own. Extrapolating reads the
history as it is; interpolating reads it after the value at the end of the step has been pushed.
"""

from __future__ import annotations

from gustloom.native.structs import Struct

Cubic = tuple[float, float, float, float]

# How much of a difference's size is remembered a step later. Below 0.75, each extremum of a sine would look rough.
_MEMORY = 0.8


class History(Struct):
    count: int
    newest: float  # times
    second: float
    third: float
    value: float
    slope: float  # the divided differences of order 1 to 3
    bend: float
    twist: float


class Smoothness(Struct):
    """The recent size of a signal's backward differences of order 1 to 3."""

    first: float
    second: float
    third: float


def restart(history: History, time: float, value: float) -> None:
    history.count, history.newest, history.value = 1, time, value
    history.second = history.third = time
    history.slope = history.bend = history.twist = 0.0


def copy_history(source: History, target: History) -> None:
    target.count, target.newest, target.second, target.third = source.count, source.newest, source.second, source.third
    target.value, target.slope, target.bend, target.twist = source.value, source.slope, source.bend, source.twist


def _extend(old: History, new: History, time: float, value: float, slope: float) -> None:
    bend = (slope - old.slope) / (time - old.second) if old.count > 1 else 0.0
    twist = (bend - old.bend) / (time - old.third) if old.count > 2 else 0.0
    new.count, new.newest, new.second, new.third = min(old.count + 1, 5), time, old.newest, old.second
    new.value, new.slope, new.bend, new.twist = value, slope, bend, twist


def push(old: History, new: History, time: float, value: float) -> None:
    """Make `new` the history `old` with one more sample. The two may be the same."""
    _extend(old, new, time, value, (value - old.value) / (time - old.newest))


def push_rate(history: History, rate: float) -> None:
    """Add the derivative at the newest sample."""
    _extend(history, history, history.newest, history.value, rate)


def expand(history: History, degree: int, start: float) -> Cubic:
    """The coefficients, in the time since `start`, of the polynomial through the newest `degree + 1` samples."""
    cubic = history.twist if degree > 2 else 0.0
    quadratic = (history.bend if degree > 1 else 0.0) + cubic * (start - history.third)
    linear = (history.slope if degree > 0 else 0.0) + quadratic * (start - history.second)
    quadratic += cubic * (start - history.second)
    lead = start - history.newest
    return history.value + linear * lead, linear + quadratic * lead, quadratic + cubic * lead, cubic


def value_at(polynomial: Cubic, elapsed: float) -> float:
    return polynomial[0] + elapsed * (polynomial[1] + elapsed * (polynomial[2] + elapsed * polynomial[3]))


def legendre(polynomial: Cubic, dt: float) -> tuple[float, float, float]:
    """The first three Legendre coefficients over a step: the mean, the tilt and the bulge."""
    linear, quadratic, cubic = polynomial[1] * dt, polynomial[2] * dt**2, polynomial[3] * dt**3
    mean = polynomial[0] + linear / 2 + quadratic / 3 + cubic / 4
    return mean, linear / 2 + quadratic / 2 + 0.45 * cubic, quadratic / 6 + cubic / 4


def stair(polynomial: Cubic, dt: float, third: int) -> float:
    """The value to hold over one third of a step, so that the three have the polynomial's first three moments.

    Holding each third's own mean would be of second order; this keeps the fourth.
    """
    mean, tilt, bulge = legendre(polynomial, dt)
    return mean - 0.9 * bulge if third == 1 else mean + 0.75 * (third - 1) * tilt + 0.45 * bulge


def observe(smoothness: Smoothness, history: History, dt: float) -> None:
    smoothness.first = max(abs(history.slope) * dt, _MEMORY * smoothness.first)
    smoothness.second = max(2 * abs(history.bend) * dt**2, _MEMORY * smoothness.second)
    smoothness.third = max(6 * abs(history.twist) * dt**3, _MEMORY * smoothness.third)


def trusted_degree(smoothness: Smoothness, history: History, dt: float) -> int:
    """The degree up to which the differences fall. After a jump, or in noise, they do not, and a cubic would ring."""
    first = max(abs(history.slope) * dt, smoothness.first)
    second = max(2 * abs(history.bend) * dt**2, smoothness.second)
    third = max(6 * abs(history.twist) * dt**3, smoothness.third)
    if third < 0.99 * second:
        return 3
    return 1 if second < 0.99 * first else 0
