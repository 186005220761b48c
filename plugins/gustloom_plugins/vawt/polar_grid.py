"""Airfoils on one even grid of angles and Reynolds numbers, as the blade elements read them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gustloom_plugins.vawt import polars
from gustloom_plugins.vawt.blade_element import ANGLE_STEPS, Array, Levels
from gustloom_plugins.vawt.polars import Polar

_WIDEST_LEVEL = math.log(2) / 2


class Airfoil(NamedTuple):
    given: list[Polar]
    whole: list[Polar]  # round the circle
    zero_lift: float
    stall_angles: Array  # of each polar, above and below the angle of no lift


class Grid(NamedTuple):
    levels: Levels
    polars: Array
    stall_angles: Array


def completed(given: list[Polar]) -> Airfoil:
    whole = [polars.full_circle(each) for each in given]
    zero = polars.zero_lift_angle(whole[-1])
    stalls = [(polars.stall_angle(each, zero), polars.stall_angle(each.mirrored(), -zero)) for each in whole]
    return Airfoil(given, whole, zero, np.array(stalls))


def tabulate(airfoils: Sequence[Airfoil], downwash: float, pitch: float) -> Grid:
    """Over the angle of the flow to the blade's path, which is the angle of attack plus the pitch and the downwash."""
    numbers = {polar.reynolds for each in airfoils for polar in each.given if len(each.given) > 1} or {1.0, 1.1}
    first, last = math.log(min(numbers)), math.log(max(numbers))
    steps = math.ceil((last - first) / _WIDEST_LEVEL - 1e-9) or 1
    levels = np.linspace(first, last, steps + 1)
    angles = (np.linspace(0, math.tau, ANGLE_STEPS + 1) - pitch) % math.tau - math.pi
    tables, stalls = [], []
    for airfoil in airfoils:
        logarithms = np.log([each.reynolds or 1.0 for each in airfoil.given])
        places = np.interp(levels, logarithms, np.arange(len(logarithms)))
        shares = np.maximum(1 - np.abs(places[:, None] - np.arange(len(logarithms))), 0)
        # As complex numbers, lift and drag take one search, and come out side by side.
        shifted = (polars.with_downwash(each, downwash) for each in airfoil.whole)
        sampled = np.array([np.interp(angles, each.angle, each.lift + 1j * each.drag) for each in shifted])
        tables.append(shares @ sampled.view(float))
        stalls.append(shares @ airfoil.stall_angles)
    return Grid(
        Levels(first, steps / (last - first), steps + 1), np.concatenate(tables).ravel(), np.concatenate(stalls)
    )
