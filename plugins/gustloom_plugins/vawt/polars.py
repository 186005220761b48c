"""An airfoil's lift and drag: filled in round the circle, and corrected for a blade's finite span."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

BROADSIDE_DRAG = 1.8  # of a NACA section at 90 degrees (Sheldahl and Klimas, SAND80-2114)
_BACKWARD_LIFT = 0.7  # the customary share of its lift that a section keeps with the sharp edge leading
_DEGREE = math.radians(1)
_EARLIEST_STALL, _LATEST_STALL = 3 * _DEGREE, 30 * _DEGREE


class Polar(NamedTuple):
    """Coefficients over the rising angle of attack, at one Reynolds number."""

    reynolds: float
    angle: Array
    lift: Array
    drag: Array

    def at(self, angle: Array) -> Polar:
        lift, drag = np.interp(angle, self.angle, self.lift), np.interp(angle, self.angle, self.drag)
        return Polar(self.reynolds, angle, lift, drag)

    def mirrored(self) -> Polar:
        return Polar(self.reynolds, -self.angle[::-1], -self.lift[::-1], self.drag[::-1])

    def continued(self, other: Polar) -> Polar:
        """This polar, and beyond its last angle the other."""
        beyond = other.angle > self.angle[-1] + 1e-9
        pairs = zip(self[1:], other[1:], strict=True)
        return Polar(self.reynolds, *(np.concatenate([own, more[beyond]]) for own, more in pairs))


def viterna(angle: Array, last_angle: float, last_lift: float, last_drag: float) -> tuple[Array, Array]:
    """Lift and drag from the last known angle to 90 degrees, tending to a flat plate's (Viterna and Corrigan)."""
    sine, cosine = math.sin(last_angle), math.cos(last_angle)
    # A table that reaches nearly to 90 degrees knows its own drag there.
    trust = min(max((last_angle - 45 * _DEGREE) / (35 * _DEGREE), 0), 1)
    broadside = BROADSIDE_DRAG + trust * (last_drag / sine**2 - BROADSIDE_DRAG)
    extra_lift = (last_lift - broadside * sine * cosine) * sine / cosine**2
    extra_drag = (last_drag - broadside * sine**2) / cosine
    sines, cosines = np.sin(angle), np.cos(angle)
    lift = broadside * sines * cosines + extra_lift * cosines**2 / sines
    return lift, broadside * sines**2 + extra_drag * cosines


def _is_symmetric(polar: Polar) -> bool:
    angles = np.linspace(0, min(-polar.angle[0], polar.angle[-1], 5 * _DEGREE), 6)
    return bool(np.abs(polar.at(angles).lift + polar.at(-angles).lift).max() < 0.03)


def _to_half_circle(polar: Polar) -> Polar:
    """The polar, continued to 180 degrees."""
    if polar.angle[-1] < math.pi / 2 - 1e-6:
        angles = np.linspace(polar.angle[-1], math.pi / 2, 66)
        ahead = viterna(angles, polar.angle[-1], polar.lift[-1], polar.drag[-1])
        polar = polar.continued(Polar(polar.reynolds, angles, *ahead))
    if polar.angle[-1] > math.pi - 1e-6:
        return polar
    angles = np.linspace(polar.angle[-1], math.pi, 91)
    front, fade = polar.at(math.pi - angles), np.linspace(1, 0, len(angles))
    lift = -_BACKWARD_LIFT * front.lift
    lift, drag = lift + fade * (polar.lift[-1] - lift[0]), front.drag + fade * (polar.drag[-1] - front.drag[0])
    return polar.continued(Polar(polar.reynolds, angles, lift, np.maximum(drag, 0)))


def full_circle(polar: Polar) -> Polar:
    """The polar from -180 to 180 degrees. The values that it has stay as they are."""
    below = polar.mirrored()
    if _is_symmetric(polar):
        polar, below = polar.continued(below), below.continued(polar)
    elif below.angle[-1] < min(8 * _DEGREE, polar.angle[-1]):
        # A cambered section's data often stop near zero. Upside down, it is taken to stall as it would backward.
        stall = polar.at(np.array([min(polar.angle[-1], 15 * _DEGREE)]))
        below = below.continued(stall._replace(lift=_BACKWARD_LIFT * stall.lift))
    return _to_half_circle(below).mirrored().continued(_to_half_circle(polar))


def with_downwash(polar: Polar, downwash: float) -> Polar:
    """The lift and profile drag of a lifting line over its geometric angle, where `downwash` is 1 / (pi AR)."""
    return polar._replace(angle=np.maximum.accumulate(polar.angle + downwash * polar.lift))


def zero_lift_angle(polar: Polar) -> float:
    near = polar.at(np.linspace(-12, 12, 49) * _DEGREE)
    rising = np.flatnonzero((near.lift[:-1] <= 0) & (near.lift[1:] > 0))
    angles = [np.interp(0, near.lift[at : at + 2], near.angle[at : at + 2]) for at in rising]
    return float(min(angles, key=abs, default=0.0))


def stall_angle(polar: Polar, zero_lift: float) -> float:
    """How far above the angle of no lift the lift first stops rising."""
    offsets = np.linspace(_EARLIEST_STALL, _LATEST_STALL, 55)
    falling = np.diff(polar.at(zero_lift + offsets).lift) <= 0
    return float(offsets[falling.argmax()]) if falling.any() else _LATEST_STALL
