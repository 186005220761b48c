"""What the user sees. The defaults are the turbine of Shchur, Lis and Biletskyi (Energies 16, 2023, 5234)."""

import math

import gustloom as gl
from gustloom_plugins.vawt import power_curve


class _Turbine(gl.Model):
    # The paper's Table 1 swaps the height and the density.
    radius: float = gl.parameter(2.65, "m", above=0, help="The rotor's radius (R).")
    height: float = gl.parameter(4.78, "m", above=0, help="The length of the blades (H).")
    air_density: float = gl.parameter(1.25, "kg/m^3", above=0, help="The density of the air (rho).")

    def torque_scale(self) -> float:
        return power_curve.torque_scale(self.radius, self.height, self.air_density)


class Rotor(_Turbine):
    """An H-rotor's aerodynamic torque, from its power coefficient curve. It has no inertia of its own."""

    wind_speed: gl.Signal = gl.input("m/s", help="The free wind (V).")
    speed: gl.Signal = gl.input("rad/s", help="The rotor's speed (omega).")
    torque: float = gl.output("N*m", help="The mean torque over a turn; positive drives the rotor.")
    power: float = gl.output("W", derivative_of="energy", help="Torque times speed.")
    tip_speed_ratio: float = gl.output("1", help="Blade speed over wind speed (lambda).")
    power_coefficient: float = gl.output("1", help="The share of the wind's power that is caught (C_P).")
    energy: float = gl.output("J", depends_on=(), help="The work done on the rotor so far.")

    def torque_at(self, speed: float, wind_speed: float) -> float:
        ratio = power_curve.tip_speed_ratio(speed, self.radius, wind_speed)
        return self.torque_scale() * power_curve.torque_coefficient(ratio) * wind_speed**2

    def rates(self, elapsed: float, state: tuple[float]) -> tuple[float]:
        speed = self.speed.at(elapsed)
        return (speed * self.torque_at(speed, self.wind_speed.at(elapsed)),)

    @gl.kernel
    def step(self, time: float, dt: float) -> None:
        (self.energy,) = gl.integrate(self, (self.energy,), dt, dt)

    @gl.kernel
    def update(self, time: float) -> None:
        speed, wind_speed = self.speed.value, self.wind_speed.value
        self.torque = self.torque_at(speed, wind_speed)
        self.power = self.torque * speed
        self.tip_speed_ratio = power_curve.tip_speed_ratio(speed, self.radius, wind_speed)
        self.power_coefficient = self.tip_speed_ratio * power_curve.torque_coefficient(self.tip_speed_ratio)


class OptimalTorque(_Turbine):
    """Asks for the torque K omega^2, under which the rotor settles at its best tip speed ratio in any wind."""

    gear_ratio: float = gl.parameter(1.0, "1", above=0, help="Generator speed over rotor speed.")
    max_torque: float = gl.parameter(math.inf, "N*m", above=0, help="The most that it asks for.")
    speed: float = gl.input("rad/s", help="The generator's speed.")
    torque: float = gl.output("N*m", help="The braking torque that the generator should give.")

    @gl.kernel
    def update(self, time: float) -> None:
        at_rotor = power_curve.optimal_torque(self.speed / self.gear_ratio, self.radius, self.torque_scale())
        self.torque = min(max(at_rotor / self.gear_ratio, -self.max_torque), self.max_torque)
