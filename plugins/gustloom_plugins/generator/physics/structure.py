"""Rims on hollow rectangular arms (Tables 4 and A1 of the report, after McDonald)."""

from math import cos, pi, sin, tan
from typing import NamedTuple

GRAVITY = 9.81  # along the shaft, as in transport


class Section(NamedTuple):
    area: float
    axial_moment: float  # the second moment against bending along the shaft (I_axi)
    twist_moment: float  # against the torque (I_tor)


class Rim(NamedTuple):
    radius: float  # the mean
    thickness: float
    length: float


def box_section(width: float, depth: float, wall: float) -> Section:
    """Walls that would overlap make it solid."""
    hollow_width, hollow_depth = max(width - 2 * wall, 0.0), max(depth - 2 * wall, 0.0)
    whole, hollow = width * depth, hollow_width * hollow_depth
    return Section(
        whole - hollow,
        (whole * depth**2 - hollow * hollow_depth**2) / 12,
        (whole * width**2 - hollow * hollow_width**2) / 12,
    )


def radial_deflection(rim: Rim, stress: float, modulus: float, arms: float, arm_length_per_area: float) -> float:
    """Midway between two arms, under the magnetic pull (U_a)."""
    radius, angle = rim.radius, pi / arms
    area, moment = rim.length * rim.thickness, rim.length * rim.thickness**3 / 12
    bending, thickness_ratio = radius**3 / moment, moment / (area * radius**2)
    bulge = (sin(angle) - angle * cos(angle)) / (4 * sin(angle) ** 2) - 1 / (2 * sin(angle)) + 1 / (2 * angle)
    compliance = (
        (angle / sin(angle) ** 2 + 1 / tan(angle)) * (radius / area + bending) / 4
        - bending / (2 * angle * (thickness_ratio + 1))
        + arm_length_per_area
    )
    return abs(stress * radius**2 / (modulus * rim.thickness) * (1 + bending * bulge / compliance))


def axial_deflection(end_load: float, lever: float, line_load: float, length: float, stiffness: float) -> float:
    """Of an arm whose ends cannot turn, under a load at its end and one along it (Y_a)."""
    return (end_load * lever**3 / 12 + line_load * length**4 / 24) / stiffness


def twist_deflection(force: float, lever: float, stiffness: float) -> float:
    """Of an arm's free end, under its share of the torque (Z_a)."""
    return force * lever**3 / (3 * stiffness)


def bending_stress(force: float, lever: float, width: float, moment: float) -> float:
    """At an arm's root."""
    return force * lever * width / (2 * moment)
