"""The force on one slice of a blade. Forces here are divided by half the fluid's density.

The wind blows along x. The rotor turns anticlockwise seen from above, and a blade at azimuth 0 is on the side of +y,
heading into the wind. The angle of attack is positive where the flow points toward the axis, as it does upwind.
"""

from __future__ import annotations

import math
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from gustloom_plugins.vawt import branchless

Array = NDArray[np.float64]

ANGLE_STEPS = 720  # round the circle, in the tables of lift and drag
_ROW = 2 * (ANGLE_STEPS + 1)
_STILL = 1e-30  # added to a squared speed, so that still air needs no branch
_FULL_STALL = 6.0  # stall angles, at which dynamic stall has faded out (Berg's A_M)
# Three-point Gauss rule along a strut: each share of its length, with the weight.
_STRUT_POINTS = ((0.5 - math.sqrt(0.15), 5 / 18), (0.5, 8 / 18), (0.5 + math.sqrt(0.15), 5 / 18))


class Blades(Protocol):
    """The tables and settings that a rotor's blades are computed from."""

    slice_table: Array  # a `Slice` in each row
    level_table: Array  # the `Levels`
    polars: Array  # flattened: [each airfoil's levels in turn, angle of the flow from -pi to pi] -> lift, profile drag
    stall_angles: Array  # [level] -> how far stall lies above, and below, the angle of no lift
    strut_table: Array  # the length of the struts, and the drag area of those of one blade
    blades: int
    dynamic_stall: bool


class Slice(NamedTuple):
    radius: float
    chord: float
    area: float  # of one blade, in all the slices that are like this one
    upright: float  # the cosine of the blade's lean from the vertical
    wind_share: float  # of the wind at mid-height
    first_level: float  # of its airfoil
    downwash: float
    thickness: float
    zero_lift: float  # the angle of the flow
    log_chord: float


class Levels(NamedTuple):
    """The Reynolds numbers of the tables, which are evenly spaced in their logarithm."""

    first: float
    density: float
    number: float


class Cell(NamedTuple):
    """A place in the tables of lift and drag."""

    start: float
    part: float  # of the way to the next angle
    share: float  # of the way to the next level


class Passing(NamedTuple):
    """The flow past a blade's section."""

    along: float  # from nose to tail
    across: float  # toward the axis
    relative: float


class Loads(NamedTuple):
    torque: float
    thrust: float
    side_force: float


def slice_at(table: Array, row: int) -> Slice:
    each = table[row]
    return Slice(each[0], each[1], each[2], each[3], each[4], each[5], each[6], each[7], each[8], each[9])


def levels_of(rotor: Blades) -> Levels:
    return Levels(rotor.level_table[0], rotor.level_table[1], rotor.level_table[2])


def between(first: float, second: float, share: float) -> float:
    return first + share * (second - first)


def passing_flow(piece: Slice, flow: float, speed: float, sine: float, cosine: float) -> Passing:
    """What a blade meets in a local wind `flow`, at the azimuth with this sine and cosine."""
    along, across = speed * piece.radius + flow * cosine, flow * sine * piece.upright
    return Passing(along, across, math.sqrt(along * along + across * across + _STILL))


def table_position(levels: Levels, log_reynolds: float) -> float:
    """A Reynolds number's place among the levels. Beyond their ends, the nearest holds."""
    return min(max((log_reynolds - levels.first) * levels.density, 0.0), levels.number - 1.000000001)


def cell_of(level: float, angle: float) -> Cell:
    position = min(max((angle + math.pi) * (ANGLE_STEPS / math.tau), 0.0), ANGLE_STEPS - 1e-9)
    row, column = np.floor(level), np.floor(position)
    return Cell(row * _ROW + 2 * column, position - column, level - row)


def interpolate(polars: Array, cell: Cell) -> tuple[float, float]:
    """Lift and profile drag, linear in the angle and between the levels."""
    low = int(cell.start) & 0x7FFFFFFF  # tells the compiler that it does not count from the end
    return _bilinear(polars, low, cell.part, cell.share), _bilinear(polars, low + 1, cell.part, cell.share)


def look_up(polars: Array, level: float, angle: float) -> tuple[float, float]:
    return interpolate(polars, cell_of(level, angle))


def _bilinear(polars: Array, low: int, part: float, share: float) -> float:
    below, above = (
        between(polars[low], polars[low + 2], part),
        between(polars[low + _ROW], polars[low + _ROW + 2], part),
    )
    return between(below, above, share)


def pitch_rate(piece: Slice, flow: Passing, speed: float) -> float:
    """How fast the turning changes the angle of attack, without dimension: c (d alpha / dt) / (2 W)."""
    turning = flow.along * (flow.along - speed * piece.radius) * piece.upright + flow.across**2 / piece.upright
    return piece.chord * speed * turning / (2 * flow.relative**3)


def delayed_stall(rotor: Blades, piece: Slice, level: float, flow_angle: float, rate: float) -> tuple[float, float]:
    """Lift and drag under Gormont's dynamic stall with Berg's fade, at a `pitch_rate`."""
    lift, drag = look_up(rotor.polars, level, flow_angle)
    sign, angle = math.copysign(1.0, flow_angle - piece.zero_lift), abs(flow_angle - piece.zero_lift)
    side, row = int(sign < 0), max(int(level), 0)
    stall = between(rotor.stall_angles[row, side], rotor.stall_angles[row + 1, side], level - row)
    # Berg starts at full weight. Fading in from the angle of no lift keeps the force free of jumps.
    weight = min(angle / stall, (_FULL_STALL - angle / stall) / (_FULL_STALL - 1))
    if weight <= 0:
        return lift, drag
    delay, excess = math.sqrt(abs(rate)) * (1.0 if sign * rate > 0 else -0.5), piece.thickness - 0.06
    for_lift = max(angle - (1.4 + 6 * excess) * delay, stall / 10)
    for_drag = max(angle - (1 + 2.5 * excess) * delay, 0.0)
    late_lift = look_up(rotor.polars, level, piece.zero_lift + sign * for_lift)[0]
    late_drag = look_up(rotor.polars, level, piece.zero_lift + sign * for_drag)[1]
    return between(lift, late_lift * angle / for_lift, weight), between(drag, late_drag, weight)


def resolved_loads(piece: Slice, flow: Passing, lift: float, profile_drag: float, sine: float, cosine: float) -> Loads:
    """The loads for each unit of blade area."""
    drag = profile_drag + piece.downwash * lift * lift
    forward = flow.relative * (lift * flow.across - drag * flow.along)
    inward = flow.relative * (lift * flow.along + drag * flow.across) * piece.upright
    return Loads(forward * piece.radius, inward * sine - forward * cosine, -inward * cosine - forward * sine)


def angle_of(flow: Passing) -> float:
    return branchless.atan2(flow.across, flow.along)


def level_of(piece: Slice, flow: Passing, levels: Levels, log_scale: float) -> float:
    """The place of the flow's Reynolds number in the tables. `log_scale` is ln Re at a speed and a chord of 1."""
    return piece.first_level + table_position(levels, log_scale + piece.log_chord + branchless.log(flow.relative))


def element_loads(
    rotor: Blades, piece: Slice, wind: float, speed: float, sine: float, cosine: float, log_scale: float
) -> Loads:
    flow = passing_flow(piece, wind, speed, sine, cosine)
    level, angle = level_of(piece, flow, levels_of(rotor), log_scale), angle_of(flow)
    if rotor.dynamic_stall:
        lift, drag = delayed_stall(rotor, piece, level, angle, pitch_rate(piece, flow, speed))
    else:
        lift, drag = look_up(rotor.polars, level, angle)
    return resolved_loads(piece, flow, lift, drag, sine, cosine)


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
