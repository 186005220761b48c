"""The linear energy converter of Shchur, Lis and Biletskyi (Energies 16, 2023, 5234). Equation numbers are theirs.

A converter has a force X and a flow J at its input and at its output. A flow counts inward, so J_o is negative.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from gustloom_plugins.vawt.cp_curve import CpCurve


def share(part: float, whole: float) -> float:
    """A ratio that is 0 where there is nothing to take a share of, as at a standstill or in a calm."""
    return part / whole if whole > 0 else 0.0


class Converter(NamedTuple):
    """The kinetic coefficients of eq. 4, and the forces at which it works."""

    own_input: float  # L_ii
    cross: float  # L_io = L_oi
    own_output: float  # L_oo
    input_force: float
    output_force: float

    @property
    def input_flow(self) -> float:
        return self.own_input * self.input_force + self.cross * self.output_force

    @property
    def output_flow(self) -> float:
        return self.cross * self.input_force + self.own_output * self.output_force

    @property
    def coupling(self) -> float:
        """The degree of coupling (q, eq. 7). Where its root would be imaginary, it keeps its limit, an infinity."""
        if min(self.own_input, self.own_output) <= 0:
            return math.copysign(math.inf, self.cross) if self.cross else 0.0
        return self.cross / math.sqrt(self.own_input) / math.sqrt(self.own_output)

    @property
    def stoichiometry(self) -> float:
        """The phenomenological relationship (Z, eq. 9)."""
        return math.sqrt(share(max(self.own_output, 0), self.own_input))

    @property
    def force_ratio(self) -> float:
        """chi, eq. 8."""
        return share(self.output_force, self.input_force)

    @property
    def reduced_force_ratio(self) -> float:
        return self.stoichiometry * self.force_ratio

    @property
    def output_power(self) -> float:
        return 0.0 - self.output_flow * self.output_force

    @property
    def efficiency(self) -> float:
        return share(self.output_power, self.input_flow * self.input_force)

    @property
    def normalised_power(self) -> float:
        return share(self.output_power, self.own_input * self.input_force**2)


def within_range(coupling: float) -> float:
    """The nearest degree of coupling that the second law allows (eq. 6)."""
    return min(max(coupling, -1.0), 0.0)


def efficiency(coupling: float, ratio: float) -> float:
    """At a reduced force ratio (eta, eq. 12). Under full coupling, it is that ratio."""
    return ratio if coupling == -1 else share(normalised_power(coupling, ratio), coupling * ratio + 1)


def normalised_power(coupling: float, ratio: float) -> float:
    """At a reduced force ratio (p, eq. 15)."""
    return -(ratio + coupling) * ratio


def ratio_of_best_efficiency(coupling: float) -> float:
    """Eq. 13. The efficiency there is its square (eq. 14)."""
    return -coupling / (1 + math.sqrt(1 - coupling**2))


def ratio_of_most_power(coupling: float) -> float:
    """Eq. 16. The normalised power there is its square (eq. 17)."""
    return -coupling / 2


def ratio_of_economic_flow(coupling: float) -> float:
    """Where the output flow times the efficiency is greatest."""
    return -2 * coupling / (3 + math.sqrt(9 - 8 * coupling**2))


def ratio_of_economic_power(coupling: float) -> float:
    """Where the output power times the efficiency is greatest."""
    middle = 4 + coupling**2
    return -4 * coupling / (middle + math.sqrt(middle**2 - 24 * coupling**2))


def in_cascade(first: Converter, second: Converter) -> Converter:
    """The equivalent converter, with the force at the joint eliminated. It is eq. 19 with its minus sign restored."""
    joint = first.own_output + second.own_input
    give = 1 / joint if joint else 0.0
    return Converter(
        first.own_input - first.cross**2 * give,
        -first.cross * second.cross * give,
        second.own_output - second.cross**2 * give,
        first.input_force,
        second.output_force,
    )


def connection(first: Converter, second: Converter) -> float:
    """The connection coefficient (gamma, eq. 20)."""
    return second.own_input / first.own_output if first.own_output else math.inf


def best_connection(first_coupling: float, second_coupling: float) -> float:
    """Eq. 21."""
    return math.sqrt((1 - first_coupling**2) / (1 - second_coupling**2)) if second_coupling > -1 else math.inf


def best_coupling(first_coupling: float, second_coupling: float) -> float:
    """Of a cascade under the best connection (eq. 22, with its minus sign restored)."""
    return -first_coupling * second_coupling / (1 + math.sqrt((1 - first_coupling**2) * (1 - second_coupling**2)))


def linearised_rotor(rotor: CpCurve, wind: float, ratio: float) -> Converter:
    """From the wind to the shaft, along the tangent to the torque at this tip speed ratio (eqs. 30 to 36)."""
    speed, force = ratio * wind / rotor.radius, rotor.wind_force(wind)
    slope = share(force * rotor.radius**2 * float(rotor.torque_slope(ratio)), wind)
    # The paper prints a plus here, which misses its own operating point.
    offset = rotor.torque(wind, ratio) - slope * speed
    cross = -share(offset, wind)
    return Converter(share(force - cross * speed, wind), cross, -slope, wind, speed)
