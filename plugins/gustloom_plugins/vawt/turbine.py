"""A rotor and a generator on one shaft, as converters in cascade (section 5 of the paper)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from gustloom_plugins.vawt import converter
from gustloom_plugins.vawt.converter import Converter, share, within_range
from gustloom_plugins.vawt.cp_curve import CpCurve
from gustloom_plugins.vawt.generator import Generator


class Point(NamedTuple):
    """Both machines, linearised where they work."""

    rotor: Converter
    generator: Converter
    wind_power: float
    circuit_power: float

    @property
    def whole(self) -> Converter:
        return converter.in_cascade(self.rotor, self.generator)

    @property
    def efficiency(self) -> float:
        return share(self.generator.output_power, self.wind_power)

    @property
    def circuit_efficiency(self) -> float:
        return share(self.circuit_power, self.wind_power)

    @property
    def connection(self) -> float:
        return converter.connection(self.rotor, self.generator)

    @property
    def best_connection(self) -> float:
        return converter.best_connection(within_range(self.rotor.coupling), self.generator.coupling)

    @property
    def best_coupling(self) -> float:
        return converter.best_coupling(within_range(self.rotor.coupling), self.generator.coupling)

    @property
    def ideal_force_ratio(self) -> float:
        """The reduced force ratio under the best connection (eq. 23)."""
        return self.rotor.reduced_force_ratio * self.generator.reduced_force_ratio

    @property
    def ideal_efficiency(self) -> float:
        return converter.efficiency(self.best_coupling, self.ideal_force_ratio)


def point_at(rotor: CpCurve, generator: Generator, wind: float, ratio: float, speed_in_calm: float = 0.0) -> Point:
    speed, torque = ratio * wind / rotor.radius if wind else speed_in_calm, rotor.torque(wind, ratio)
    return Point(
        converter.linearised_rotor(rotor, wind, ratio),
        generator.linearised(speed, torque),
        rotor.wind_force(wind) * wind,
        generator.circuit_power(speed, torque),
    )


def best_ratio(rotor: CpCurve, generator: Generator, wind: float, by_circuit: bool = False) -> float:
    """The tip speed ratio of the most electrical power, by the paper's converter or by the circuit."""

    def shortfall(ratio: float) -> float:
        speed, torque = ratio * wind / rotor.radius, rotor.torque(wind, ratio)
        if by_circuit:
            return -generator.circuit_power(speed, torque)
        linear = generator.linearised(speed, torque)
        # Where voltage and current are both reversed, their product would pass for power.
        return -linear.output_power if linear.output_force > 0 else abs(linear.output_power)

    ratios = np.linspace(rotor.lowest, rotor.highest, 49)
    ratios = np.append(ratios[rotor.cp(ratios) > 0], rotor.best_ratio)
    start, reach = min(ratios, key=shortfall), (rotor.highest - rotor.lowest) / 48
    if shortfall(start) >= 0:  # the losses take all, at any speed
        return rotor.best_ratio
    bounds = (max(start - reach, rotor.lowest), min(start + reach, rotor.highest))
    return float(minimize_scalar(shortfall, bounds=bounds, method="bounded", options={"xatol": 1e-7}).x)
