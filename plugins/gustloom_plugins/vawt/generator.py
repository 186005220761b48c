"""The paper's PM generator in steady state with no d current: as its linear converter, and as the full circuit."""

from __future__ import annotations

import math
from typing import NamedTuple

from gustloom_plugins.vawt.converter import Converter, share

_THREE_PHASES = math.sqrt(1.5)


class Generator(NamedTuple):
    pole_pairs: int
    magnet_flux: float
    resistance: float
    inductance: float
    iron_resistance: float
    eddy_to_hysteresis: float
    rated_speed: float

    def current(self, torque: float) -> float:
        """The magnetising current on the q axis (i_q0, eq. 41)."""
        return torque / (1.5 * self.pole_pairs * self.magnet_flux)

    def iron_conductance(self, speed: float) -> float:
        """1 / R_c, by eq. 58. A field that stands still has no hysteresis."""
        ratio = self.eddy_to_hysteresis
        return (ratio + share(self.rated_speed, speed)) / (self.iron_resistance * (ratio + 1))

    def _reaction(self, speed: float) -> float:
        """A, eq. 46."""
        reactance, conductance = self.pole_pairs * speed * self.inductance, self.iron_conductance(speed)
        return 1 + reactance**2 * conductance / self.resistance * (1 + self.resistance * conductance)

    def linearised(self, speed: float, torque: float) -> Converter:
        """From the shaft to the terminals (eqs. 45 and 50)."""
        constant, impedance = self.pole_pairs * self.magnet_flux, self._reaction(speed) * self.resistance
        iron = 1 + 2 * self.resistance * self.iron_conductance(speed)
        voltage = constant * speed * iron - impedance * self.current(torque)
        coefficients = (1.5 * constant**2 * iron / impedance, -_THREE_PHASES * constant / impedance, 1 / impedance)
        return Converter(*coefficients, speed, _THREE_PHASES * voltage)

    def unrounded_power(self, speed: float, torque: float) -> float:
        """The converter's output if the bracket of eq. 48 is kept, which eq. 49 rounds to 1."""
        converter = self.linearised(speed, torque)
        excess = self.resistance * self.iron_conductance(speed) * (2 - self._reaction(speed))
        return converter.output_power - excess * converter.cross * speed * converter.output_force

    def circuit_power(self, speed: float, torque: float) -> float:
        """What the equivalent circuit of Figure 10 delivers."""
        turning, conductance = self.pole_pairs * speed, self.iron_conductance(speed)
        magnetising_q = self.current(torque)
        magnetising_d = magnetising_q * turning * self.inductance * conductance
        voltage = turning * (self.magnet_flux - self.inductance * magnetising_d)
        current = magnetising_q - voltage * conductance
        return 1.5 * (voltage - self.resistance * current) * current


def winding_resistance(voltage: float, current: float, copper_share: float) -> float:
    """Eq. 54, which has a motor's signs. `voltage` is that of the magnets, p omega psi."""
    return voltage / (current * (1 / copper_share - 1))


def reactance(voltage: float, current: float, resistance: float, angle: float) -> float:
    """That puts this angle between the voltage and the current (eq. 55, which has a motor's signs)."""
    return (voltage / current + resistance) * math.tan(angle)


def iron_resistance(voltage: float, power: float, iron_share: float) -> float:
    """Eq. 57, which leaves out the factor 3/2 of three phases."""
    return voltage**2 / (iron_share * power)
