"""A rotor's steady performance, from its geometry."""

from __future__ import annotations

import functools
import math
from typing import Any, cast

import numpy as np

import gustloom as gl
from gustloom.extend import Program, compile_program
from gustloom_plugins.vawt import streamtubes
from gustloom_plugins.vawt.components.blades import BladeSet

# Of the best ratio. Below it, the shipped polars give measured wind turbines a fifth too much power, or more.
_RELIABLE_SHARE = 0.75
_SLOWEST = 1e-9  # m/s; keeps the logarithm of the Reynolds number finite


def _solve_all(rotor: PowerCurve) -> None:
    for point in rotor.operating_points:
        loads = streamtubes.solve(rotor, point[0], point[1], point[2], rotor.flows)
        point[3], point[4] = loads.torque, loads.thrust


@functools.cache
def _solver(owner: type) -> Program:
    """The task is no kernel, so that its export keeps the geometry free, and this loop need not check its indices."""
    return compile_program(owner, {"solve": _solve_all}, "vawt.power_curve")


class PowerCurve(BladeSet, gl.Task):
    """A rotor's power and thrust over the tip speed ratio, by double multiple streamtubes.

    Along the curve `speed` is held and the wind varies, as in a field test. Without a speed, `wind_speed` is held, as
    in a tunnel. The single values are at both; one that is left out is taken from the curve's peak.
    """

    speed: float | None = gl.parameter(None, "rad/s", min=0, help="The rotor's speed.")
    wind_speed: float | None = gl.parameter(None, "m/s", min=0, help="The wind at the rotor's middle.")
    max_tip_speed_ratio: float = gl.parameter(12.0, "1", above=0, max=100, help="The curve runs from 0 to this.")
    points: int = gl.parameter(49, min=3, max=10_000, help="How many the curve has.")

    peak_cp: float = gl.output("1", help="The highest power coefficient.")
    best_tip_speed_ratio: float = gl.output("1", help="Where that lies. The ratio is that of the greatest radius.")
    lowest_reliable_ratio: float = gl.output("1", help="Below it the shipped polars give too much power; 0 with files.")
    torque_gain: float = gl.output("N*m*s^2/rad^2", help="Torque over speed squared at the peak (K), for control.")
    power: float = gl.output("W", help="At `speed` and `wind_speed`.")
    torque: float = gl.output("N*m", help="At `speed` and `wind_speed`; the mean over a turn.")
    thrust: float = gl.output("N", help="At `speed` and `wind_speed`; the mean over a turn.")
    swept_area: float = gl.output("m^2", help="The outline that the wind sees.")
    blade_length: float = gl.output("m")
    solidity: float = gl.output("1", help="The blades' area over the swept area.")
    tip_speed_ratios: gl.Array = gl.output("1")
    cp: gl.Array = gl.output("1", help="The power coefficient at each ratio.")
    ct: gl.Array = gl.output("1", help="The thrust coefficient at each ratio.")
    curve: dict[str, Any] = gl.output(help="The curve with the rotor's size, for the `curve` of other components.")

    operating_points: gl.Array = gl.table(2)
    flows: gl.Array = gl.table(2)

    def check(self) -> None:
        if self.speed is None and self.wind_speed is None:
            fix = "give `speed`, `wind_speed` or both; they set the Reynolds number"
            raise gl.InputError("the rotor has no speed and no wind", fix)
        self.check_blades()

    def prepare(self) -> None:
        self.build_tables()
        self.flows = np.zeros((len(self.slice_table), 2 * self.tubes))

    def solve(self, wind: gl.Array, speed: gl.Array, log_scale: gl.Array) -> gl.Array:
        """Rows of torque and of thrust, over half the density."""
        self.operating_points = np.column_stack([wind, speed, log_scale, np.zeros((len(wind), 2))])
        _solver(cast(type, type(self))).run("solve", self)
        return self.operating_points[:, 3:].T

    def _loads(self, wind: Any, speed: Any, scale: Any) -> gl.Array:
        """The same, with Reynolds numbers that are `scale` times as high as these speeds would give."""
        log_scale = np.log(np.maximum(np.atleast_1d(scale), _SLOWEST) / self.kinematic_viscosity)
        return self.solve(*np.broadcast_arrays(wind, speed, log_scale))

    def _wind_at(self, ratios: Any) -> Any:
        if not self.speed:
            return self.wind_speed or 0.0
        return self.speed * self.radius / np.maximum(ratios, min(0.25, self.max_tip_speed_ratio))

    def coefficients(self, ratios: gl.Array) -> tuple[gl.Array, gl.Array]:
        """The power and thrust coefficients at these tip speed ratios."""
        torque, thrust = self._loads(1.0, ratios / self.radius, self._wind_at(ratios))
        return torque * ratios / self.radius / self.swept_area + 0.0, thrust / self.swept_area

    def _find_peak(self) -> None:
        """Look closer between the neighbours of the highest point, and then put a parabola through the best three."""
        ratios, top = self.tip_speed_ratios, int(self.cp.argmax())
        if top == len(ratios) - 1:
            gl.warn(f"the power still rises at a tip speed ratio of {ratios[-1]:g}; raise max_tip_speed_ratio")
        close = np.linspace(ratios[max(top - 1, 0)], ratios[min(top + 1, len(ratios) - 1)], 7)
        cp = self.coefficients(close)[0]
        top = int(cp.argmax())
        self.best_tip_speed_ratio, self.peak_cp = close[top], cp[top]
        if 0 < top < len(close) - 1 and (bend := 2 * cp[top] - cp[top - 1] - cp[top + 1]) > 0:
            slope = (cp[top + 1] - cp[top - 1]) / 2
            self.best_tip_speed_ratio += slope / bend * (close[1] - close[0])
            self.peak_cp += slope**2 / (2 * bend)

    def run(self) -> None:
        self.tip_speed_ratios = np.linspace(0, self.max_tip_speed_ratio, self.points)
        self.cp, self.ct = self.coefficients(self.tip_speed_ratios)
        self._find_peak()
        best = self.best_tip_speed_ratio
        wind = float(self._wind_at(best)) if self.wind_speed is None else self.wind_speed
        speed = best * wind / self.radius if self.speed is None else self.speed
        self.warn_of_reynolds_number(best * float(self._wind_at(best)) / self.radius)
        self.lowest_reliable_ratio = _RELIABLE_SHARE * best if self.has_shipped_airfoil() else 0.0
        if 0 < speed * self.radius < self.lowest_reliable_ratio * wind:
            gl.warn(
                f"the tip speed ratio is {speed * self.radius / wind:.2g}, and the shipped polars stall late, so below "
                f"{self.lowest_reliable_ratio:.2g} the power is too high, in deep stall severalfold; give a file "
                "of measured polars as the airfoil"
            )
        self.torque, self.thrust = self.density / 2 * self._loads(wind, speed, 1.0)[:, 0]
        self.power = self.torque * speed + 0.0
        scale = self.density / 2 * self.swept_area
        self.torque_gain = scale * self.peak_cp * math.pow(self.radius / best, 3) if best else 0.0
        self.curve = {
            "radius": self.radius, "swept_area": self.swept_area, "density": self.density,
            "tip_speed_ratios": self.tip_speed_ratios.tolist(), "cp": self.cp.tolist(),
        }  # fmt: skip
