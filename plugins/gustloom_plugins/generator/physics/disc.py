"""A rim on a central disc: a cylindrical shell on an annular plate (Tables 4 and A1 of the report, after Roark)."""

from math import cos, cosh, log, sin, sinh
from typing import NamedTuple

from gustloom_plugins.generator.physics.structure import GRAVITY, Rim


class Disc(NamedTuple):
    thickness: float
    bore: float  # the shaft's radius
    modulus: float
    poisson_ratio: float


def _rigidity(disc: Disc, thickness: float) -> float:
    return disc.modulus * thickness**3 / (12 * (1 - disc.poisson_ratio**2))


def _even(phase: float) -> float:
    """F_1."""
    return cosh(phase) * cos(phase)


def _odd(phase: float) -> float:
    """F_2."""
    return cosh(phase) * sin(phase) + sinh(phase) * cos(phase)


def radial_deflection(rim: Rim, disc: Disc, stress: float, core_length: float) -> float:
    """At the rim's free edge, under the magnetic pull (U_ar).

    The published tables take one shell function at the core's length, and the rest at the rim's.
    """
    inner, outer, poisson = rim.radius - rim.thickness / 2, rim.radius + rim.thickness / 2, disc.poisson_ratio
    decay: float = (3 * (1 - poisson**2) / (outer * rim.thickness) ** 2) ** 0.25
    # Beyond these lengths the shell is a ring, or endless, and the functions would cancel or overflow.
    phase = min(max(decay * rim.length, 0.01), 100.0)
    product, difference = sinh(phase) * sin(phase), cosh(phase) * sin(phase) - sinh(phase) * cos(phase)
    determinant = sinh(phase) ** 2 - sin(phase) ** 2
    edge_slope = (_odd(phase) * _odd(phase / 2) - 2 * product * _even(phase / 2)) / (2 * determinant)
    edge_shift = (product * _odd(phase / 2) - difference * _even(phase / 2)) / determinant
    middle_shift = edge_slope * _odd(phase / 2) - 2 * edge_shift * _even(phase / 2 * core_length / rim.length)

    free = stress * inner**2 / (disc.modulus * rim.thickness)
    stretch = inner * ((1 - poisson) * inner**2 + (1 + poisson) * disc.bore**2) / (inner**2 - disc.bore**2)
    compliance = disc.thickness / (4 * _rigidity(disc, rim.thickness) * decay**3)
    pull = free / (stretch / disc.modulus - compliance * middle_shift)
    return abs(free - 2 * pull * compliance * edge_shift)


def axial_deflection(rim: Rim, disc: Disc, density: float) -> float:
    """Under the rim's weight and the disc's own (Y_ar).

    The plate's constant L_14 is left out, as it is in the published tables, which then agree with the report's FE.
    """
    radius, bore = rim.radius, disc.bore
    inner, outer = radius - rim.thickness / 2, radius + rim.thickness / 2
    mean_ratio, inner_ratio, outer_ratio = bore / radius, bore / inner, bore / outer
    by_moment = (1 - mean_ratio**2 * (1 - 2 * log(mean_ratio))) / 4  # C_2
    by_shear = mean_ratio / 4 * (mean_ratio**2 - 1 - (1 + mean_ratio**2) * log(mean_ratio))  # C_3
    slope_by_moment = (1 - mean_ratio**2) / 2  # C_5
    slope_by_shear = outer_ratio / 4 * (outer_ratio**2 - 1 - 2 * log(outer_ratio))  # C_6
    square = inner_ratio**2
    by_pressure = (1 + 4 * square - 5 * square**2 + 4 * square * (2 + square) * log(inner_ratio)) / 64  # L_11

    line_load = density * GRAVITY * max(rim.length - disc.thickness, 0.0) * rim.thickness / 2
    pressure = density * GRAVITY * disc.thickness
    shear = pressure * (radius**2 - bore**2) / (2 * bore)
    moment = -shear * radius * slope_by_shear / slope_by_moment
    of_rim = -line_load * inner**3 * (1 / inner_ratio - 1) * (by_moment * slope_by_shear / slope_by_moment - by_shear)
    of_disc = moment * outer**2 * by_moment + shear * outer**3 * by_shear - pressure * outer**4 * by_pressure
    return abs(of_rim + of_disc) / _rigidity(disc, disc.thickness)
