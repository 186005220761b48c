"""Rotors known by their Cp curve. The defaults are those of Shchur, Lis and Biletskyi (Energies 16, 2023, 5234)."""

import math

import numpy as np

import gustloom as gl
from gustloom_plugins.vawt import paper_rotor
from gustloom_plugins.vawt.components.machines import CURVE_HELP, CurveSettings

_TABLE_STEPS = 1000


class _Turbine(gl.Model):
    # The paper's Table 1 swaps the height and the density.
    radius: float = gl.parameter(2.65, "m", above=0, help="The rotor's radius (R).")
    height: float = gl.parameter(4.78, "m", above=0, help="The length of the blades (H).")
    air_density: float = gl.parameter(1.25, "kg/m^3", above=0, help="The density of the air (rho).")

    def torque_scale(self) -> float:
        return paper_rotor.torque_scale(self.radius, self.height, self.air_density)


class _MeanRotor(gl.Model):
    wind_speed: gl.Signal = gl.input("m/s", help="The free wind (V).")
    speed: gl.Signal = gl.input("rad/s", help="The rotor's speed (omega).")
    torque: float = gl.output("N*m", help="The mean torque over a turn; positive drives the rotor.")
    power: float = gl.output("W", derivative_of="energy", help="Torque times speed.")
    tip_speed_ratio: float = gl.output("1", help="Blade speed over wind speed (lambda); 0 in a calm.")
    power_coefficient: float = gl.output("1", help="The share of the wind's power that is caught (C_P).")
    energy: float = gl.output("J", depends_on=(), help="The work done on the rotor so far.")
    lowest_ratio: float = gl.state(0.0, "1", hidden=True, help="Of those above 0; it is 0 until there is one.")
    highest_ratio: float = gl.state(0.0, "1", hidden=True)

    def torque_scale(self) -> float:
        raise NotImplementedError

    def ratio_at(self, speed: float, wind_speed: float) -> float:
        raise NotImplementedError

    def torque_coefficient(self, ratio: float) -> float:
        raise NotImplementedError

    def torque_at(self, speed: float, wind_speed: float) -> float:
        return self.torque_scale() * self.torque_coefficient(self.ratio_at(speed, wind_speed)) * wind_speed**2

    def rates(self, elapsed: float, state: tuple[float]) -> tuple[float]:
        speed = self.speed.at(elapsed)
        return (speed * self.torque_at(speed, self.wind_speed.at(elapsed)),)

    @gl.kernel
    def start(self, time: float) -> None:
        self.lowest_ratio = self.highest_ratio = 0.0

    @gl.kernel
    def step(self, time: float, dt: float) -> None:
        (self.energy,) = gl.integrate(self, (self.energy,), dt, dt)
        speed, wind_speed = self.speed.at(dt), self.wind_speed.at(dt)
        if speed > 0 and abs(wind_speed) > paper_rotor.CALM:
            ratio = self.ratio_at(speed, wind_speed)
            self.lowest_ratio = min(self.lowest_ratio, ratio) if self.highest_ratio > 0 else ratio
            self.highest_ratio = max(self.highest_ratio, ratio)

    @gl.kernel
    def update(self, time: float) -> None:
        speed, wind_speed = self.speed.value, self.wind_speed.value
        self.torque = self.torque_at(speed, wind_speed)
        self.power = self.torque * speed
        self.tip_speed_ratio = self.ratio_at(speed, wind_speed) if abs(wind_speed) > paper_rotor.CALM else 0.0
        self.power_coefficient = self.tip_speed_ratio * self.torque_coefficient(self.tip_speed_ratio)


class Rotor(_Turbine, _MeanRotor):
    """The paper's H-rotor: its mean torque, from its power coefficient curve. It has no inertia of its own."""

    def ratio_at(self, speed: float, wind_speed: float) -> float:
        return paper_rotor.tip_speed_ratio(speed, self.radius, wind_speed)

    def torque_coefficient(self, ratio: float) -> float:
        return paper_rotor.torque_coefficient(ratio)

    def close(self) -> None:
        CurveSettings().warn_if_beyond(self.highest_ratio)


class CurveRotor(_MeanRotor):
    """Any rotor's mean torque, from its power coefficient curve. It has no inertia of its own."""

    curve: CurveSettings = gl.parameter(None, help=CURVE_HELP)
    ratios: gl.Array = gl.table()
    coefficients: gl.Array = gl.table()

    def prepare(self) -> None:
        curve = self.curve.built()
        # The last step lies beyond the curve, so that continuing it follows the tangent.
        self.ratios = np.arange(_TABLE_STEPS + 2) * curve.highest / _TABLE_STEPS
        self.coefficients = curve.torque_coefficient(self.ratios)

    def torque_scale(self) -> float:
        return self.curve.density / 2 * self.curve.swept_area * self.curve.radius

    def ratio_at(self, speed: float, wind_speed: float) -> float:
        return paper_rotor.tip_speed_ratio(speed, self.curve.radius, wind_speed)

    def torque_coefficient(self, ratio: float) -> float:
        position = max(ratio, 0.0) / self.ratios[1]
        index = int(min(position, _TABLE_STEPS))
        below, above = self.coefficients[index], self.coefficients[index + 1]
        return float(below + (position - index) * (above - below))

    def close(self) -> None:
        # Every start passes below the paper's curve, whose torque there is part of the model.
        lowest = self.lowest_ratio if len(self.curve.tip_speed_ratios) else self.highest_ratio
        self.curve.warn_if_beyond(lowest, self.highest_ratio)


class OptimalTorque(_Turbine):
    """Asks for the torque K omega^2, under which the rotor settles at its best tip speed ratio in any wind."""

    gear_ratio: float = gl.parameter(1.0, "1", above=0, help="Generator speed over rotor speed.")
    max_torque: float = gl.parameter(math.inf, "N*m", above=0, help="The most that it asks for.")
    speed: float = gl.input("rad/s", help="The generator's speed.")
    torque: float = gl.output("N*m", help="The braking torque that the generator should give.")

    @gl.kernel
    def update(self, time: float) -> None:
        at_rotor = paper_rotor.optimal_torque(self.speed / self.gear_ratio, self.radius, self.torque_scale())
        self.torque = min(max(at_rotor / self.gear_ratio, -self.max_torque), self.max_torque)
