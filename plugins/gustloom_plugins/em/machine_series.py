"""A machine's table as smooth functions, and their integrals round the gap of an eccentric rotor.

A rotor that is off centre by e closes the gap by e cos(phi). Each place is taken to be like a centred machine with that
gap. The table is a polynomial in the closure, so the integral round the gap needs only the means of cos(phi)^k.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

import gustloom as gl

RIPPLE_PERIOD = math.pi / 3  # electrical, of any balanced three-phase machine
QUANTITIES = ("torque", "linkage_d", "linkage_q", "radial_pull")


class Response(NamedTuple):
    torque: float
    linkage_d: float
    linkage_q: float
    stiffness: float  # the unbalanced pull over the eccentricity


def _summed(terms: gl.Array, current: float, eccentricity: float, first: int) -> float:
    """Over powers of the current and over every second power of the closure, each with its mean round the gap."""
    total, weight = 0.0, 0.5 if first else 1.0
    for power in range(first, terms.shape[0], 2):
        value = 0.0
        for term in terms[power]:
            value = value * current + term
        total += weight * value
        weight *= eccentricity**2 * (power + first + 1) / (power + first + 2)
    return total


def respond(terms: gl.Array, angle: float, current: float, eccentricity: float) -> Response:
    """The current and the eccentricity are shares of the table's largest, and so is that of the stiffness."""
    torque = linkage_d = linkage_q = stiffness = 0.0
    for row in range(terms.shape[0]):
        phase = 2 * math.pi * ((row + 1) // 2) * angle / RIPPLE_PERIOD
        wave = math.sin(phase) if row % 2 else math.cos(phase)
        torque += wave * _summed(terms[row, 0], current, eccentricity, 0)
        linkage_d += wave * _summed(terms[row, 1], current, eccentricity, 0)
        linkage_q += wave * _summed(terms[row, 2], current, eccentricity, 0)
        stiffness += wave * _summed(terms[row, 3], current, eccentricity, 1)
    return Response(torque, linkage_d, linkage_q, stiffness)


class MachineSeries:
    """`terms` runs over the waves (1, sin, cos, ...), the quantities, and powers of closure (rising) and current."""

    def __init__(self, table: Mapping[str, Any]) -> None:
        currents, closures = np.asarray(table["currents"]), table["airgap"] - np.asarray(table["airgaps"])
        self.largest_current, self.reach = float(abs(currents).max()), float(closures.max())
        values = np.array([table[name] for name in QUANTITIES])
        count = values.shape[1]
        spectrum = np.fft.rfft(values, axis=1)[:, : (count + 1) // 2] / count
        waves = np.stack([-2 * spectrum.imag, 2 * spectrum.real], axis=2).reshape(4, -1, *values.shape[2:])[:, 1:]
        waves[:, 0] /= 2
        by_current = np.linalg.inv(np.vander(currents / self.largest_current))
        by_closure = np.linalg.inv(np.vander(closures / self.reach, increasing=True))
        self.terms = np.ascontiguousarray(np.einsum("qwig,pg,ni->wqpn", waves, by_closure, by_current))

    def at(self, current: float, eccentricity: float = 0.0, angle: float | None = None) -> Response:
        """With no electrical angle, the means over it."""
        terms = self.terms[:1] if angle is None else self.terms
        found = respond(terms, angle or 0.0, current / self.largest_current, eccentricity / self.reach)
        return found._replace(stiffness=found.stiffness / self.reach)
