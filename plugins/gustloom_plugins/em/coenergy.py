"""Co-energy over position and current as one smooth function. Force and flux linkage are its two slopes."""

from __future__ import annotations

import numpy as np
from scipy.interpolate import CubicSpline

import gustloom as gl

_TERMS = 5


def patches_of(positions: gl.Array, currents: gl.Array, forces: gl.Array, linkages: gl.Array) -> gl.Array:
    """The polynomial of each cell, in falling powers of position and then of current.

    It is the integral of the forces, from that of the linkages at the middle position. The co-energies themselves will
    not do: each comes from another mesh, and their differences drown in that noise.
    """
    middle = len(positions) // 2
    work = CubicSpline(positions, forces).antiderivative()
    work.c[-1] -= work(positions[middle])
    patches = np.zeros((len(positions) - 1, len(currents) - 1, _TERMS, _TERMS))
    patches[..., 1:] = CubicSpline(currents, work.c, axis=2).c.transpose(3, 1, 2, 0)
    charging = CubicSpline(currents, linkages[middle]).antiderivative()
    charging.c[-1] -= charging(np.clip(0, currents[0], currents[-1]))
    patches[:, :, -1] += charging.c.T
    return patches


def _cell(knots: gl.Array, value: float) -> int:
    return min(max(int(np.searchsorted(knots, value, side="right")) - 1, 0), len(knots) - 2)


def evaluate(
    patches: gl.Array, positions: gl.Array, currents: gl.Array, position: float, current: float
) -> tuple[float, float, float, float]:
    """The co-energy, the force, the flux linkage, and the linkage's slope over current."""
    row, column = _cell(positions, position), _cell(currents, current)
    along, above = position - positions[row], current - currents[column]
    coenergy = force = linkage = inductance = 0.0
    for terms in patches[row, column]:
        value = slope = bend = 0.0
        for term in terms:
            value, slope, bend = value * above + term, slope * above + value, bend * above + 2 * slope
        coenergy, force = coenergy * along + value, force * along + coenergy
        linkage, inductance = linkage * along + slope, inductance * along + bend
    return coenergy, force, linkage, inductance
