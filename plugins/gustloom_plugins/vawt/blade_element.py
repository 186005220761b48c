"""The force on one slice of a blade. Forces here are divided by half the fluid's density.

The wind blows along x. The rotor turns anticlockwise seen from above, and a blade at azimuth 0 is on the side of +y,
heading into the wind. The angle of attack is positive where the flow points toward the axis, as it does upwind.
"""

from __future__ import annotations

import math
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

ANGLE_STEPS = 720  # round the circle, in the tables of lift and drag
_STILL = 1e-30  # added to a squared speed, so that still air needs no branch
_FULL_STALL = 6.0  # stall angles, at which dynamic stall has faded out (Berg's A_M)
# Three-point Gauss rule along a strut: each share of its length, with the weight.
_STRUT_POINTS = ((0.5 - math.sqrt(0.15), 5 / 18), (0.5, 8 / 18), (0.5 + math.sqrt(0.15), 5 / 18))


class Blades(Protocol):
    """The tables and settings that a rotor's blades are computed from."""

    slice_table: Array  # a `Slice` in each row
    levels: Array  # the logarithms of the tables' Reynolds numbers; at least two
    polars: Array  # [airfoil, level, angle of the flow from -pi to pi] -> lift, profile drag
    stall_angles: Array  # [airfoil, level] -> how far stall lies above, and below, the angle of no lift
    strut_table: Array  # the length of the struts, and the drag area of those of one blade
    blades: int
    dynamic_stall: bool


class Slice(NamedTuple):
    radius: float
    chord: float
    area: float  # of one blade, in all the slices that are like this one
    upright: float  # the cosine of the blade's lean from the vertical
    wind_share: float  # of the wind at mid-height
    airfoil: int
    downwash: float
    thickness: float
    zero_lift: float  # the angle of the flow


class Loads(NamedTuple):
    torque: float
    thrust: float
    side_force: float


def slice_at(table: Array, row: int) -> Slice:
    each = table[row]
    return Slice(each[0], each[1], each[2], each[3], each[4], int(each[5]), each[6], each[7], each[8])


def find_level(levels: Array, log_reynolds: float) -> tuple[int, float]:
    """The table below a Reynolds number, and the share of the one above. Beyond the ends, the nearest holds."""
    level = 0
    while level < len(levels) - 2 and levels[level + 1] <= log_reynolds:
        level += 1
    share = (log_reynolds - levels[level]) / (levels[level + 1] - levels[level])
    return level, min(max(share, 0.0), 1.0)


def between(first: float, second: float, share: float) -> float:
    return first + share * (second - first)


def look_up(polars: Array, airfoil: int, level: int, share: float, angle: float) -> tuple[float, float]:
    """Lift and profile drag, linear in the angle and in the logarithm of the Reynolds number."""
    position = (angle + math.pi) * (ANGLE_STEPS / math.tau)
    index = min(max(int(position), 0), ANGLE_STEPS - 1)
    part, low, high = position - index, polars[airfoil, level], polars[airfoil, level + 1]
    lift = between(
        between(low[index, 0], low[index + 1, 0], part), between(high[index, 0], high[index + 1, 0], part), share
    )
    drag = between(
        between(low[index, 1], low[index + 1, 1], part), between(high[index, 1], high[index + 1, 1], part), share
    )
    return lift, drag


def delayed_stall(
    rotor: Blades, piece: Slice, level: int, share: float, flow_angle: float, pitch_rate: float
) -> tuple[float, float]:
    """Lift and drag under Gormont's dynamic stall with Berg's fade. `pitch_rate` is c (d alpha / dt) / (2 W)."""
    lift, drag = look_up(rotor.polars, piece.airfoil, level, share, flow_angle)
    sign, angle = math.copysign(1.0, flow_angle - piece.zero_lift), abs(flow_angle - piece.zero_lift)
    side, stalls = int(sign < 0), rotor.stall_angles[piece.airfoil]
    stall = between(stalls[level, side], stalls[level + 1, side], share)
    # Berg starts at full weight. Fading in from the angle of no lift keeps the force free of jumps.
    weight = min(angle / stall, (_FULL_STALL - angle / stall) / (_FULL_STALL - 1))
    if weight <= 0:
        return lift, drag
    delay, excess = math.sqrt(abs(pitch_rate)) * (1.0 if sign * pitch_rate > 0 else -0.5), piece.thickness - 0.06
    for_lift = max(angle - (1.4 + 6 * excess) * delay, stall / 10)
    for_drag = max(angle - (1 + 2.5 * excess) * delay, 0.0)
    late_lift = look_up(rotor.polars, piece.airfoil, level, share, piece.zero_lift + sign * for_lift)[0]
    late_drag = look_up(rotor.polars, piece.airfoil, level, share, piece.zero_lift + sign * for_drag)[1]
    return between(lift, late_lift * angle / for_lift, weight), between(drag, late_drag, weight)


def element_loads(
    rotor: Blades, piece: Slice, flow: float, speed: float, sine: float, cosine: float, log_scale: float
) -> Loads:
    """The loads for each unit of blade area, in a local wind `flow`, at the azimuth with this sine and cosine.

    `log_scale` is the logarithm of the Reynolds number at a relative speed of 1.
    """
    along, across = speed * piece.radius + flow * cosine, flow * sine * piece.upright
    squared = along * along + across * across + _STILL
    relative, angle = math.sqrt(squared), math.atan2(across, along)
    level, share = find_level(rotor.levels, log_scale + math.log(relative))
    if rotor.dynamic_stall:
        turning = speed * flow * (along * cosine * piece.upright + across * sine) / squared
        lift, drag = delayed_stall(rotor, piece, level, share, angle, piece.chord * turning / (2 * relative))
    else:
        lift, drag = look_up(rotor.polars, piece.airfoil, level, share, angle)
    drag += piece.downwash * lift * lift
    forward = relative * (lift * across - drag * along)
    inward = relative * (lift * along + drag * across) * piece.upright
    return Loads(forward * piece.radius, inward * sine - forward * cosine, -inward * cosine - forward * sine)


def strut_loads(rotor: Blades, wind: float, speed: float, sine: float, cosine: float) -> Loads:
    """The drag of one blade's struts, from the part of the free wind and of their own motion that crosses them."""
    length, drag_area = rotor.strut_table[0], rotor.strut_table[1]
    drag = torque = 0.0
    for share, weight in _STRUT_POINTS:
        flow = speed * share * length + wind * cosine
        force = weight * drag_area * flow * abs(flow)
        drag += force
        torque -= force * share * length
    return Loads(torque, drag * cosine, drag * sine)


def added(total: Loads, loads: Loads, factor: float) -> Loads:
    return Loads(
        total.torque + factor * loads.torque,
        total.thrust + factor * loads.thrust,
        total.side_force + factor * loads.side_force,
    )
