"""The double-multiple-streamtube method: each tube's momentum balances the blades' force, upwind and then downwind.

All tubes of a slice search for their induction together. Each stage of a pass is a loop of its own over columns that
lie a constant apart, which is what lets the compiler work on several tubes at once.
"""

from __future__ import annotations

import math
from typing import Protocol

import numpy as np

from gustloom_plugins.vawt import blade_element
from gustloom_plugins.vawt.blade_element import Array, Blades, Cell, Levels, Loads, Passing, Slice, added, between

TOLERANCE = 1e-5  # of the induction factor
LAST_STEP = 2e-3  # one so short needs no further pass: the loads follow it along their secant
MOST_PASSES, SECANT_PASSES = 40, 12
MOST_TUBES = 360
_LANES = 4  # copies of the last tube fill the columns up to a multiple of this, which vectors take whole
# Where each column starts in `Streamtubes.search`.
SEARCH_SIZE = 24 * MOST_TUBES
(
    SINE, COSINE, INFLOW, INDUCTION, LAST_INDUCTION, LAST_RESIDUAL, COMPLIANCE, LOW, HIGH, BELOW, TORQUE, THRUST,
    LAST_TORQUE, LAST_THRUST, ALONG, ACROSS, RELATIVE, LEVEL, ANGLE, START, PART, SHARE, LIFT, DRAG,
) = range(0, SEARCH_SIZE, MOST_TUBES)  # fmt: skip
# The bracket starts beyond the limits of -1 and 1, so that halving it tries the limit itself.
UNBRACKETED = 3.0


class Streamtubes(Blades, Protocol):
    tubes: int
    search: Array  # it comes with the sine and cosine at the middle of each upwind tube


def momentum_thrust(induction: float) -> float:
    """A tube's thrust coefficient, with Glauert's correction above an induction factor (a) of 1/3."""
    return 4 * induction * (1 - induction * min(1.0, (5 - 3 * induction) / 4))


def _flow_in(search: Array, tube: int) -> Passing:
    return Passing(search[ALONG + tube], search[ACROSS + tube], search[RELATIVE + tube])


def _meet_blades(search: Array, tubes: int, piece: Slice, speed: float, side: float) -> None:
    for tube in range(tubes):
        wind = search[INFLOW + tube] * (1 - search[INDUCTION + tube])
        flow = blade_element.passing_flow(piece, wind, speed, side * search[SINE + tube], search[COSINE + tube])
        search[ALONG + tube], search[ACROSS + tube], search[RELATIVE + tube] = flow


def _find_cells(search: Array, tubes: int, piece: Slice, levels: Levels, log_scale: float) -> None:
    for tube in range(tubes):
        search[ANGLE + tube] = blade_element.angle_of(_flow_in(search, tube))
    for tube in range(tubes):
        search[LEVEL + tube] = blade_element.level_of(piece, _flow_in(search, tube), levels, log_scale)
    for tube in range(tubes):
        cell = blade_element.cell_of(search[LEVEL + tube], search[ANGLE + tube])
        search[START + tube], search[PART + tube], search[SHARE + tube] = cell


def _read_polars(search: Array, tubes: int, polars: Array) -> None:
    for tube in range(tubes):
        cell = Cell(search[START + tube], search[PART + tube], search[SHARE + tube])
        search[LIFT + tube], search[DRAG + tube] = blade_element.interpolate(polars, cell)


def _delay_stall(rotor: Streamtubes, tubes: int, piece: Slice, speed: float, passes: int) -> None:
    search = rotor.search
    for tube in range(tubes):
        if passes == 0 or search[INDUCTION + tube] != search[LAST_INDUCTION + tube]:
            rate = blade_element.pitch_rate(piece, _flow_in(search, tube), speed)
            found = blade_element.delayed_stall(rotor, piece, search[LEVEL + tube], search[ANGLE + tube], rate)
            search[LIFT + tube], search[DRAG + tube] = found


def _padded(tubes: int) -> int:
    return min(-(-tubes // _LANES) * _LANES, MOST_TUBES)


def _improve(search: Array, tubes: int, piece: Slice, solidity: float, side: float, passes: int) -> int:
    """Take a secant step in each tube, or halve its bracket where that step would leave it. Count those that moved."""
    moved = 0
    for tube in range(tubes):
        sine, induction, last = search[SINE + tube], search[INDUCTION + tube], search[LAST_INDUCTION + tube]
        lift, drag, momentum = search[LIFT + tube], search[DRAG + tube], sine * search[INFLOW + tube] ** 2
        loads = blade_element.resolved_loads(
            piece, _flow_in(search, tube), lift, drag, side * sine, search[COSINE + tube]
        )
        residual = momentum * momentum_thrust(induction) - solidity * loads.thrust
        change = residual - search[LAST_RESIDUAL + tube]
        compliance = (induction - last) / (change if change != 0 else 1e-300)
        compliance = compliance if induction != last else search[COMPLIANCE + tube]
        low, high = search[LOW + tube], search[HIGH + tube]
        low, high = (induction if residual < 0 else low), (high if residual < 0 else induction)
        secant = induction - residual * compliance
        is_good = (low <= secant) & (secant <= high) & ((passes < SECANT_PASSES) | (induction == last))
        chosen = min(max(secant if is_good else (low + high) / 2, -1.0), 1.0)
        chosen = chosen if abs(chosen - induction) > TOLERANCE else induction
        onward = (chosen - induction) / (induction - last) if induction != last else 0.0
        search[TORQUE + tube] = between(loads.torque, search[LAST_TORQUE + tube], -onward)
        search[THRUST + tube] = between(loads.thrust, search[LAST_THRUST + tube], -onward)
        search[LAST_TORQUE + tube], search[LAST_THRUST + tube] = loads.torque, loads.thrust
        search[LAST_INDUCTION + tube], search[LAST_RESIDUAL + tube] = induction, residual
        search[INDUCTION + tube], search[COMPLIANCE + tube] = chosen, compliance
        search[LOW + tube], search[HIGH + tube] = low, high
        moved += abs(chosen - induction) > min(LAST_STEP, abs(induction - last))
    return moved


def _guess(search: Array, tubes: int, row: int) -> None:
    """The lowest slice starts from no induction. Each other continues the trend of the two below it."""
    if row == 0:
        for tube in range(tubes):
            search[INDUCTION + tube] = 0.0
            search[COMPLIANCE + tube] = 1 / (4 * search[SINE + tube] * search[INFLOW + tube] ** 2 + 1e-30)
    trend = 1.0 if row > 1 else 0.0
    for tube in range(tubes):
        below = search[INDUCTION + tube]
        guess = min(max(below + trend * (below - search[BELOW + tube]), -1.0), 1.0)
        search[INDUCTION + tube], search[LAST_INDUCTION + tube], search[BELOW + tube] = guess, guess, below
        search[LOW + tube], search[HIGH + tube] = -UNBRACKETED, UNBRACKETED


def _let_in(search: Array, tubes: int, free: float, side: float, around: Array) -> None:
    for tube in range(tubes):
        # The wake of the upwind half has slowed twice as much as the wind at its blades.
        search[INFLOW + tube] = free if side > 0 else max(2 * around[tube] - free, 0.0)
    for tube in range(tubes, _padded(tubes)):
        search[INFLOW + tube] = search[INFLOW + tubes - 1]


def _collect(search: Array, tubes: int, side: float, around: Array) -> Loads:
    """The sum of the tubes' loads. The wind at their blades goes into `around`, by rising azimuth."""
    torque = thrust = 0.0
    for tube in range(tubes):
        torque, thrust = torque + search[TORQUE + tube], thrust + search[THRUST + tube]
    if side > 0:
        for tube in range(tubes):
            around[tube] = search[INFLOW + tube] * (1 - search[INDUCTION + tube])
    else:
        for tube in range(tubes):
            around[2 * tubes - 1 - tube] = search[INFLOW + tube] * (1 - search[INDUCTION + tube])
    return Loads(torque, thrust, 0.0)


def balance(rotor: Streamtubes, piece: Slice, speed: float, side: float, log_scale: float) -> None:
    """Find the induction of each tube of one slice, from a guess. `side` is 1 upwind and -1 downwind."""
    search, tubes, levels = rotor.search, _padded(rotor.tubes), blade_element.levels_of(rotor)
    solidity = rotor.blades * piece.chord / (math.tau * piece.radius * piece.upright)
    for passes in range(MOST_PASSES):
        _meet_blades(search, tubes, piece, speed, side)
        _find_cells(search, tubes, piece, levels, log_scale)
        if rotor.dynamic_stall:
            _delay_stall(rotor, tubes, piece, speed, passes)
        else:
            _read_polars(search, tubes, rotor.polars)
        if not _improve(search, tubes, piece, solidity, side, passes):
            return


def solve(rotor: Streamtubes, wind: float, speed: float, log_scale: float, flows: Array) -> Loads:
    """The mean torque and thrust over a turn. `flows[slice, azimuth]` is filled with the wind that a blade meets.

    `log_scale` is the logarithm of the Reynolds number at a speed and a chord of 1.
    """
    search, tubes, total = rotor.search, rotor.tubes, Loads(0.0, 0.0, 0.0)
    weight = rotor.blades / (2 * tubes)
    for side in (1.0, -1.0):
        for row in range(len(rotor.slice_table)):
            piece, around = blade_element.slice_at(rotor.slice_table, row), flows[row]
            _let_in(search, tubes, wind * piece.wind_share, side, around)
            _guess(search, _padded(tubes), row)
            balance(rotor, piece, speed, side, log_scale)
            total = added(total, _collect(search, tubes, side, around), weight * piece.area)
    for tube in range(tubes):  # both halves alike, and their side forces cancel
        total = added(total, blade_element.strut_loads(rotor, wind, speed, 0.0, search[COSINE + tube]), 2 * weight)
    return total


def new_search(tubes: int) -> Array:
    room = np.zeros(SEARCH_SIZE + _LANES)
    search = room[-room.ctypes.data // 8 % _LANES :][:SEARCH_SIZE]  # it starts on a cache line
    azimuths = (np.minimum(np.arange(MOST_TUBES), tubes - 1) + 0.5) * math.pi / tubes
    search[SINE:][:MOST_TUBES], search[COSINE:][:MOST_TUBES] = np.sin(azimuths), np.cos(azimuths)
    return search
