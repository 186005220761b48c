"""The control of a rotor whose blades cannot pitch."""

from __future__ import annotations

import enum
import math

import numpy as np

import gustloom as gl
from gustloom_plugins.vawt import paper_rotor

_STEP_SHARE = 0.25  # of the quickest time scale


class Mode(enum.IntEnum):
    OPTIMAL_TORQUE = 0
    OPTIMAL_SPEED = 1


class Controller(gl.Model):
    """Asks a generator for the torque that catches the most power, up to a rated speed and a rated power.

    Above rated power it slows the rotor into stall. For that the generator must give more than rated for a while.
    Every setting is on the rotor's side of the gear; the defaults suit the paper's turbine.
    """

    mode: Mode = gl.parameter(Mode.OPTIMAL_TORQUE, help="Below the limits: K omega^2, or a speed for each wind.")
    torque_gain: float = gl.parameter(
        paper_rotor.TORQUE_GAIN, "N*m*s^2/rad^2", min=0, help="K: `$stage.torque_gain` of a vawt.power_curve."
    )
    wind_speeds: gl.Array = gl.parameter(None, "m/s", above=0, help="For optimal_speed: winds, rising.")
    speeds: gl.Array = gl.parameter(
        None, "rad/s", min=0, help="The speed for each: `$stage.speeds` of vawt.best_speed."
    )
    rated_power: float = gl.parameter(math.inf, "W", above=0, help="The mean power that it holds by stall.")
    rated_speed: float = gl.parameter(math.inf, "rad/s", above=0, help="The highest speed that it aims for.")
    min_speed: float = gl.parameter(0.0, "rad/s", min=0, help="The lowest speed that it aims for.")
    max_power: float = gl.parameter(math.inf, "W", above=0, help="Never asked for more, even if the rotor speeds up.")
    max_torque: float = gl.parameter(math.inf, "N*m", above=0, help="Never asked for more, likewise.")
    motor_torque: float = gl.parameter(0.0, "N*m", min=0, help="The most with which it may drive the rotor.")
    inertia: float = gl.parameter(505.0, "kg*m^2", above=0, help="Of all that turns. It scales the speed loop.")
    response_time: float = gl.parameter(1.0, "s", above=0, help="Of the speed loop. Keep it above a blade passage.")
    averaging_time: float = gl.parameter(5.0, "s", above=0, help="Of the wind and the power that set the target speed.")
    gear_ratio: float = gl.parameter(1.0, "1", above=0, help="Generator speed over rotor speed.")

    speed: gl.Signal = gl.input("rad/s", help="The generator's speed.")
    wind_speed: gl.Signal = gl.input("m/s", help="Only optimal_speed reads it.")
    observer: float = gl.state(0.0, "N*m", help="The estimate of the wind's torque, less J omega / response_time.")
    mean_torque: float = gl.state(0.0, "N*m", help="That estimate, averaged.")
    mean_wind: float = gl.state(0.0, "m/s")
    torque: float = gl.output("N*m", depends_on="speed", help="The braking torque that the generator should give.")

    def check(self) -> None:
        if self.mode is Mode.OPTIMAL_SPEED and not len(self.wind_speeds) == len(self.speeds) > 0:
            cause = f"there are {len(self.wind_speeds)} wind_speeds and {len(self.speeds)} speeds"
            raise gl.InputError(cause, "optimal_speed needs a speed for each wind; vawt.best_speed finds them")
        if self.mode is Mode.OPTIMAL_TORQUE and len(self.speeds):
            raise gl.InputError("speeds are given, but the mode does not use them", "add `mode: optimal_speed`")
        if np.any(np.diff(self.wind_speeds) <= 0):
            raise gl.InputError("the wind_speeds do not rise", "sort them, and the speeds with them")
        if self.min_speed > self.rated_speed:
            raise gl.InputError("min_speed is above rated_speed", "swap them")

    def scheduled_speed(self, wind: float) -> float:
        """The tip speed ratio is linear between the listed winds, and is held beyond them."""
        winds, speeds = self.wind_speeds, self.speeds
        above = min(int(np.searchsorted(winds, wind)), len(winds) - 1)
        below = max(above - 1, 0)
        share = min((wind - winds[below]) / (winds[above] - winds[below]), 1.0) if above else 0.0
        return float(wind * ((1 - share) * speeds[below] / winds[below] + share * speeds[above] / winds[above]))

    def demand(self, speed: float, observer: float, mean_torque: float, mean_wind: float) -> float:
        gain = self.inertia / self.response_time
        highest = min(self.rated_speed, self.rated_power / mean_torque) if mean_torque > 0 else self.rated_speed
        # The speed loop gives the wind's torque, and `gain` for each rad/s above a target: this, less gain * target.
        holding = observer + 2 * gain * speed
        if self.mode == Mode.OPTIMAL_SPEED:
            torque = holding - gain * min(self.scheduled_speed(mean_wind), highest)
        else:
            torque = max(self.torque_gain * speed * abs(speed), holding - gain * highest)
        if self.min_speed > 0:
            torque = min(torque, holding - gain * self.min_speed)
        most = min(self.max_torque, self.max_power / speed) if speed > 0 else self.max_torque
        return min(max(torque, -self.motor_torque), most)

    def rates(self, elapsed: float, state: tuple[float, ...]) -> tuple[float, ...]:
        observer, mean_torque, mean_wind = state
        speed = self.speed.at(elapsed) / self.gear_ratio
        estimate = observer + self.inertia / self.response_time * speed
        return (
            (self.demand(speed, observer, mean_torque, mean_wind) - estimate) / self.response_time,
            (estimate - mean_torque) / self.averaging_time,
            (abs(self.wind_speed.at(elapsed)) - mean_wind) / self.averaging_time,
        )

    @gl.kernel
    def start(self, time: float) -> None:
        speed = self.speed.value / self.gear_ratio
        self.mean_torque, self.mean_wind = self.torque_gain * speed**2, abs(self.wind_speed.value)
        if speed > 0:
            self.mean_torque = min(self.mean_torque, self.rated_power / speed)
        self.observer = self.mean_torque - self.inertia / self.response_time * speed

    @gl.kernel
    def step(self, time: float, dt: float) -> None:
        state, quickest = (
            (self.observer, self.mean_torque, self.mean_wind),
            min(self.response_time, self.averaging_time),
        )
        self.observer, self.mean_torque, self.mean_wind = gl.integrate(self, state, dt, _STEP_SHARE * quickest)

    @gl.kernel
    def update(self, time: float) -> None:
        speed = self.speed.value / self.gear_ratio
        self.torque = self.demand(speed, self.observer, self.mean_torque, self.mean_wind) / self.gear_ratio
