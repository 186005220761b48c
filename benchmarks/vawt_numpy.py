"""Double multiple streamtubes in vectorised NumPy: the peer of `vawt.power_curve`, with the same tables and tolerance.

All ratios, slices and tubes go into one array, from which each pass drops those that have settled. There is no dynamic
stall, and there are no struts.
"""

import numpy as np

from gustloom_plugins.vawt.blade_element import ANGLE_STEPS, Slice
from gustloom_plugins.vawt.streamtubes import MOST_PASSES, SECANT_PASSES, TOLERANCE, UNBRACKETED


def element(rotor, corners, flow, blade_speed, sine, cosine, upright, log_scale, offset):
    """The forward force and the thrust."""
    along, across = blade_speed + flow * cosine, flow * sine * upright
    relative = np.sqrt(along * along + across * across + 1e-30)
    first, density, number = rotor.level_table
    height = ((log_scale + np.log(relative) - first) * density).clip(0, number - 1.000000001)
    position = (np.arctan2(across, along) + np.pi) * (ANGLE_STEPS / (2 * np.pi) * (1 - 1e-15))
    level, index = height.astype(np.intp), position.astype(np.intp)
    share, part, at = height - level, position - index, offset + level * (ANGLE_STEPS + 1) + index
    lift, drag = (
        value.take(at) + part * slope.take(at) + share * (rise.take(at) + part * twist.take(at))
        for value, slope, rise, twist in corners
    )
    drag += Slice(*rotor.slice_table[0]).downwash * lift * lift
    forward = relative * (lift * across - drag * along)
    return forward, relative * (lift * along + drag * across) * upright * sine - forward * cosine


def balance(rotor, corners, inflow, solidity, *geometry):
    """Each tube's induction, forward force and thrust."""
    found, unsettled = np.empty((3, len(inflow))), np.arange(len(inflow))
    induction, last = np.zeros(len(inflow)), np.full(len(inflow), -1.0)
    low, high = induction - UNBRACKETED, induction + UNBRACKETED
    momentum = np.abs(geometry[1]) * inflow**2
    for passes in range(MOST_PASSES):
        forward, thrust = element(rotor, corners, inflow * (1 - induction), *geometry)
        glauert = 4 * induction * (1 - induction * np.minimum(1, (5 - 3 * induction) / 4))
        residual = momentum * glauert - solidity * thrust
        if passes == 0:
            last_residual = residual - 4 * momentum
        low, high = np.where(residual < 0, induction, low), np.where(residual < 0, high, induction)
        with np.errstate(all="ignore"):
            secant = induction - residual * (induction - last) / (residual - last_residual)
        is_good = (low <= secant) & (secant <= high) & (passes < SECANT_PASSES)
        last, last_residual, induction = induction, residual, np.where(is_good, secant, (low + high) / 2).clip(-1, 1)
        found[0, unsettled], found[1, unsettled], found[2, unsettled] = induction, forward, thrust
        kept = np.flatnonzero(np.abs(induction - last) > TOLERANCE)
        if len(kept) == 0:
            break
        if len(kept) < 0.75 * len(unsettled):
            arrays = (unsettled, induction, last, last_residual, low, high, momentum, inflow, solidity, *geometry)
            unsettled, induction, last, last_residual, low, high, momentum, inflow, solidity, *geometry = (
                each.take(kept) for each in arrays
            )
    return found


def loads(rotor, wind, speed, log_scale):
    """Rows of the mean torque and thrust over half the density, for arrays of operating points."""
    corners = []
    for table in np.moveaxis(rotor.polars.reshape(-1, ANGLE_STEPS + 1, 2), 2, 0):
        slope, rise = np.roll(table, -1, 1) - table, np.roll(table, -1, 0) - table
        corners.append([each.ravel() for each in (table, slope, rise, np.roll(rise, -1, 1) - rise)])
    piece = Slice(*rotor.slice_table.T[:, :, None])
    wind, speed, log_scale = (each[:, None, None] for each in (wind, speed, log_scale))
    azimuths = (np.arange(rotor.tubes) + 0.5) * np.pi / rotor.tubes
    spread = np.broadcast_arrays(
        wind * piece.wind_share, rotor.blades * piece.chord / (2 * np.pi * piece.radius * piece.upright),
        speed * piece.radius, np.sin(azimuths), np.cos(azimuths), piece.upright, log_scale + piece.log_chord,
        piece.first_level.astype(np.intp) * (ANGLE_STEPS + 1),
    )  # fmt: skip
    inflow, solidity, blade_speed, sine, *rest = (each.ravel() for each in spread)
    upwind = balance(rotor, corners, inflow, solidity, blade_speed, sine, *rest)
    downwind = balance(rotor, corners, inflow * np.maximum(1 - 2 * upwind[0], 0), solidity, blade_speed, -sine, *rest)
    forward, thrust = (upwind + downwind)[1:].reshape(2, *spread[0].shape) * piece.area * rotor.blades / 2
    return np.array([(forward * piece.radius).mean(axis=2).sum(axis=1), thrust.mean(axis=2).sum(axis=1)])
