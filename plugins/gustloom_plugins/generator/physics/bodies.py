"""The mass and inertia of parts that are symmetric about the shaft and about the core's middle plane."""

from math import pi
from typing import NamedTuple


class Body(NamedTuple):
    mass: float
    polar_moment: float  # about the shaft
    planar_moment: float  # the integral of the squared distance from the middle plane


def annulus_area(inner: float, outer: float) -> float:
    return pi * (outer**2 - inner**2)


def ring(mass: float, inner: float, outer: float, length: float) -> Body:
    """A mass that is spread evenly over a hollow cylinder."""
    return Body(mass, mass * (inner**2 + outer**2) / 2, mass * length**2 / 12)


def spokes(mass: float, inner: float, outer: float, offset: float) -> Body:
    """Slender radial arms, at this distance from the middle plane."""
    return Body(mass, mass * (inner**2 + inner * outer + outer**2) / 3, mass * offset**2)
