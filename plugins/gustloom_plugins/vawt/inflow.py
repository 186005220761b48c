"""The loads at an instant: the blades meet the present wind, less what the streamtubes took from a lagged one.

The streamtubes are solved at the nodes of a fine grid over the tip speed ratio and the Reynolds number, and only when
a node is first needed. The four nodes round any point differ in whether their two numbers are even, so four places
hold them. What a place holds depends on its node alone: it is no state, and a rollback need not restore it.
"""

from __future__ import annotations

import math
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from gustloom_plugins.vawt import streamtubes
from gustloom_plugins.vawt.blade_element import Array, Loads, added, between, element_loads, slice_at, strut_loads

UNSOLVED = -(2**40)
# The grid is even in lambda / (|lambda| + 5), which covers a calm and a standstill. Nodes are 0.1 apart at lambda = 5.
_MIDDLE_RATIO, _RATIO_NODES = 5.0, 200
_LOG_SPACING = 0.1  # of the nodes, in the logarithm of |omega R| + 5 |V|
_SLOWEST = 1e-3  # m/s


class Rotor(streamtubes.Streamtubes, Protocol):
    radius: float
    kinematic_viscosity: float
    solved_nodes: NDArray[np.int64]
    solved_flows: Array


def _solve_node(rotor: Rotor, ratio_node: int, scale_node: int) -> None:
    held = rotor.solved_nodes[ratio_node & 1, scale_node & 1]
    if held[0] == ratio_node and held[1] == scale_node:
        return
    held[0], held[1] = ratio_node, scale_node
    blade_share = ratio_node / _RATIO_NODES
    wind_share = max(1 - abs(blade_share), 0.5 / _RATIO_NODES) / _MIDDLE_RATIO
    log_scale = scale_node * _LOG_SPACING + math.log(wind_share / rotor.kinematic_viscosity)
    flows = rotor.solved_flows[ratio_node & 1, scale_node & 1]
    streamtubes.solve(rotor, 1.0, blade_share / wind_share / rotor.radius, log_scale, flows)


def _parity_shares(rotor: Rotor, wind: float, speed: float) -> tuple[float, float]:
    """Solve the nodes round this point, and give the weight of the odd node on each axis."""
    scale = max(abs(speed) * rotor.radius + _MIDDLE_RATIO * abs(wind), _SLOWEST)
    if not scale < 1e9:
        raise ValueError("the rotor's speed or its wind has grown without bound")
    ratio_at, scale_at = _RATIO_NODES * speed * rotor.radius / scale, math.log(scale) / _LOG_SPACING
    ratio_node, scale_node = math.floor(ratio_at), math.floor(scale_at)
    for corner in range(4):
        _solve_node(rotor, ratio_node + corner // 2, scale_node + corner % 2)
    return abs((ratio_node & 1) - (ratio_at - ratio_node)), abs((scale_node & 1) - (scale_at - scale_node))


def _flow_share(flows: Array, shares: tuple[float, float], row: int, tube: int) -> float:
    even = between(flows[0, 0, row, tube], flows[0, 1, row, tube], shares[1])
    return between(even, between(flows[1, 0, row, tube], flows[1, 1, row, tube], shares[1]), shares[0])


def rotor_loads(
    rotor: Rotor, wind: float, speed: float, azimuth: float, lagged_wind: float, lagged_speed: float
) -> Loads:
    """The loads of all blades and struts, over half the density."""
    shares, flows, total = _parity_shares(rotor, lagged_wind, lagged_speed), rotor.solved_flows, Loads(0.0, 0.0, 0.0)
    tubes, log_scale = flows.shape[3], -math.log(rotor.kinematic_viscosity)
    for blade in range(rotor.blades):
        turns = azimuth / math.tau + blade / rotor.blades
        sine, cosine = math.sin(math.tau * turns), math.cos(math.tau * turns)
        position = (turns + 0.5 * (lagged_wind < 0)) * tubes - 0.5  # a wind from behind swaps the halves
        before = math.floor(position)
        part, first, second = position - before, before % tubes, (before + 1) % tubes
        for row in range(len(rotor.slice_table)):
            piece = slice_at(rotor.slice_table, row)
            settled = between(_flow_share(flows, shares, row, first), _flow_share(flows, shares, row, second), part)
            flow = piece.wind_share * (wind - lagged_wind) + settled * lagged_wind
            total = added(total, element_loads(rotor, piece, flow, speed, sine, cosine, log_scale), piece.area)
        total = added(total, strut_loads(rotor, wind, speed, sine, cosine), 1.0)
    return total
