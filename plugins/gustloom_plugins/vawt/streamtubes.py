"""The double-multiple-streamtube method: each tube's momentum balances the blades' force, upwind and then downwind."""

from __future__ import annotations

import math
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from gustloom_plugins.vawt.blade_element import Array, Blades, Loads, Slice, added, element_loads, slice_at, strut_loads

TOLERANCE = 1e-5  # of the induction factor
MOST_PASSES, SECANT_PASSES = 40, 12
# What the search keeps for each tube, as the columns of `Streamtubes.search`.
INFLOW, INDUCTION, LAST_INDUCTION, LAST_RESIDUAL, LOW, HIGH, TORQUE, THRUST = range(8)
SEARCH_COLUMNS = 8
# The bracket starts beyond the limits of -1 and 1, so that halving it tries the limit itself.
UNBRACKETED = 3.0


class Streamtubes(Blades, Protocol):
    azimuths: Array  # the sine and cosine at the middle of each upwind tube
    search: Array
    unsettled: NDArray[np.int64]


def momentum_thrust(induction: float) -> float:
    """A tube's thrust coefficient, with Glauert's correction above an induction factor (a) of 1/3."""
    return 4 * induction * (1 - induction * min(1.0, (5 - 3 * induction) / 4))


def next_induction(tube: Array, residual: float, passes: int) -> float:
    """A secant step from no induction, or half the bracket where that step would leave it."""
    induction, change = tube[INDUCTION], residual - tube[LAST_RESIDUAL]
    low, high = (induction, tube[HIGH]) if residual < 0 else (tube[LOW], induction)
    secant = induction - residual * (induction - tube[LAST_INDUCTION]) / (change if change != 0 else 1e-300)
    tube[LAST_INDUCTION], tube[LAST_RESIDUAL], tube[LOW], tube[HIGH] = induction, residual, low, high
    chosen = secant if (low <= secant) & (secant <= high) & (passes < SECANT_PASSES) else (low + high) / 2
    return float(min(max(chosen, -1.0), 1.0))


def balance(rotor: Streamtubes, piece: Slice, speed: float, side: float, log_scale: float) -> None:
    """Find the induction of each tube of one slice from its inflow. `side` is 1 upwind and -1 downwind.

    A pass takes one step in every unsettled tube, so that the processor can work on several at a time.
    """
    search, unsettled, count = rotor.search, rotor.unsettled, len(rotor.unsettled)
    solidity = rotor.blades * piece.chord / (math.tau * piece.radius * piece.upright)
    for index in range(count):
        tube, unsettled[index] = search[index], index
        tube[INDUCTION], tube[LOW], tube[HIGH] = 0.0, -UNBRACKETED, UNBRACKETED
    for passes in range(MOST_PASSES):
        remaining = 0
        for at in range(count):
            index = unsettled[at]
            tube, sine, cosine = search[index], rotor.azimuths[index, 0], rotor.azimuths[index, 1]
            inflow, induction = tube[INFLOW], tube[INDUCTION]
            loads = element_loads(rotor, piece, inflow * (1 - induction), speed, side * sine, cosine, log_scale)
            momentum = sine * inflow * inflow
            residual = momentum * momentum_thrust(induction) - solidity * loads.thrust
            if passes == 0:  # the first step follows the slope of the momentum alone
                tube[LAST_INDUCTION], tube[LAST_RESIDUAL] = -1.0, residual - 4 * momentum
            tube[INDUCTION] = next_induction(tube, residual, passes)
            tube[TORQUE], tube[THRUST], unsettled[remaining] = loads.torque, loads.thrust, index
            remaining += abs(tube[INDUCTION] - induction) > TOLERANCE
        count = remaining
        if count == 0:
            return


def solve(rotor: Streamtubes, wind: float, speed: float, log_scale: float, flows: Array) -> Loads:
    """The mean torque and thrust over a turn. `flows[slice, azimuth]` is filled with the wind that a blade meets.

    `log_scale` is the logarithm of the Reynolds number at a speed and a chord of 1.
    """
    tubes, total = len(rotor.azimuths), Loads(0.0, 0.0, 0.0)
    weight = rotor.blades / (2 * tubes)
    for row in range(len(rotor.slice_table)):
        piece = slice_at(rotor.slice_table, row)
        for index in range(tubes):
            rotor.search[index, INFLOW] = wind * piece.wind_share
        for side in (1.0, -1.0):
            balance(rotor, piece, speed, side, log_scale + math.log(piece.chord))
            for index in range(tubes):
                tube = rotor.search[index]
                total = added(total, Loads(tube[TORQUE], tube[THRUST], 0.0), weight * piece.area)
                flows[row, index if side > 0 else 2 * tubes - 1 - index] = tube[INFLOW] * (1 - tube[INDUCTION])
                tube[INFLOW] *= max(1 - 2 * tube[INDUCTION], 0.0)
    for index in range(tubes):  # both halves alike, and their side forces cancel
        total = added(total, strut_loads(rotor, wind, speed, 0.0, rotor.azimuths[index, 1]), 2 * weight)
    return total
