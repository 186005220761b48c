"""A rotor's loads in time, from its geometry."""

from __future__ import annotations

import math

import numpy as np

import gustloom as gl
from gustloom_plugins.vawt import inflow
from gustloom_plugins.vawt.blade_element import Loads
from gustloom_plugins.vawt.components.blades import BladeSet
from gustloom_plugins.vawt.paper_rotor import CALM

_LONGEST_TURN = math.radians(5)  # of an inner step


class BladedRotor(BladeSet, gl.Model):
    """The torque and the horizontal forces of a rotor's blades as they turn. It has no inertia of its own.

    In a steady wind, their means are those of `vawt.power_curve`. The slowing of the wind lags behind a change.
    """

    inflow_lag: float = gl.parameter(
        1.0, "1", above=0, help="The inflow's time constant, over the time that the wind takes for a radius. Assumed."
    )
    wind_speed: gl.Signal = gl.input("m/s", help="The free wind at the rotor's middle.")
    speed: gl.Signal = gl.input("rad/s", help="The rotor's speed.")
    lagged_wind: float = gl.state(0.0, "m/s", help="The wind to which the inflow has adjusted.")
    lagged_speed: float = gl.state(0.0, "rad/s", help="The speed to which the inflow has adjusted.")
    highest_speed: float = gl.state(0.0, "rad/s", hidden=True, help="Of the flow past the blades, over the radius.")
    torque: float = gl.output("N*m", help="Positive drives the rotor.")
    thrust: float = gl.output("N", help="The force on the shaft along the wind.")
    side_force: float = gl.output("N", help="Across the wind, toward the side on which the blades move upwind.")
    power: float = gl.output("W", derivative_of="energy", help="Torque times speed.")
    tip_speed_ratio: float = gl.output("1", help="Blade speed over wind speed; 0 in a calm.")
    azimuth: float = gl.output("rad", depends_on=(), help="Of the first blade; at 0 it heads into the wind.")
    energy: float = gl.output("J", depends_on=(), help="The work done on the rotor so far.")

    solved_nodes: gl.IntegerArray = gl.table(3)
    solved_flows: gl.Array = gl.table(4)

    def check(self) -> None:
        self.check_blades()

    def prepare(self) -> None:
        self.build_tables()
        self.solved_nodes = np.full((2, 2, 2), inflow.UNSOLVED)
        self.solved_flows = np.zeros((2, 2, len(self.slice_table), 2 * self.tubes))

    def close(self) -> None:
        self.warn_of_reynolds_number(self.highest_speed)

    def loads(self, wind: float, speed: float, azimuth: float) -> Loads:
        return inflow.rotor_loads(self, wind, speed, azimuth, self.lagged_wind, self.lagged_speed)

    def adjust_inflow(self, wind: float, speed: float, dt: float) -> None:
        crossings = dt * max(abs(wind), abs(self.lagged_wind)) / self.radius
        share = -math.expm1(-crossings / self.inflow_lag)
        self.lagged_wind += share * (wind - self.lagged_wind)
        self.lagged_speed += share * (speed - self.lagged_speed)

    @gl.kernel
    def start(self, time: float) -> None:
        self.lagged_wind, self.lagged_speed, self.highest_speed = self.wind_speed.value, self.speed.value, 0.0

    @gl.kernel
    def step(self, time: float, dt: float) -> None:
        turn = dt * max(abs(self.speed.value), abs(self.speed.at(dt)))
        if not turn < 1e6 * _LONGEST_TURN:
            raise gl.StepTooLong("the rotor would need over a million inner steps")
        count = max(math.ceil(turn / _LONGEST_TURN - 1e-6), 1)
        inner = dt / count
        for index in range(count):
            middle = (index + 0.5) * inner
            wind, speed = self.wind_speed.at(middle), self.speed.at(middle)
            self.adjust_inflow(wind, speed, inner / 2)
            torque = self.loads(wind, speed, self.azimuth + middle * self.speed.mean(middle)).torque
            self.energy += inner * speed * torque * self.density / 2
            self.adjust_inflow(wind, speed, inner / 2)
        self.azimuth += dt * self.speed.mean(dt)
        passing = math.hypot(self.speed.at(dt), self.wind_speed.at(dt) / self.radius)
        self.highest_speed = max(self.highest_speed, passing)

    @gl.kernel
    def update(self, time: float) -> None:
        wind, speed, scale = self.wind_speed.value, self.speed.value, self.density / 2
        loads = self.loads(wind, speed, self.azimuth)
        self.torque, self.thrust, self.side_force = scale * loads.torque, scale * loads.thrust, scale * loads.side_force
        self.power = self.torque * speed
        self.tip_speed_ratio = speed * self.radius / abs(wind) if abs(wind) > CALM else 0.0
