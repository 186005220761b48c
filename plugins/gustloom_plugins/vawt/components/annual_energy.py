"""What a turbine yields in a year."""

from __future__ import annotations

import math

import numpy as np

import gustloom as gl
from gustloom_plugins.vawt import wind
from gustloom_plugins.vawt.components.machines import CURVE_HELP, CurveSettings
from gustloom_plugins.vawt.components.wind import Mast, plausible, warn_of_gaps
from gustloom_plugins.vawt.cp_curve import CpCurve

YEAR = 8766 * 3600.0  # s
_BINS = 2000


class AnnualEnergy(Mast, gl.Task):
    """The energy of a year, in a Weibull wind or in that of a met mast.

    The rotor turns at its best tip speed ratio as far as its limits of speed allow, and its power is cut off at rated.
    """

    curve: CurveSettings = gl.parameter(None, help=CURVE_HELP)
    mean_speed: float | None = gl.parameter(None, "m/s", min=0, help="Of a Weibull wind.")
    weibull_scale: float | None = gl.parameter(None, "m/s", min=0, help="Its scale (A), in place of the mean.")
    weibull_shape: float = gl.parameter(2.0, "1", min=0.5, max=20, help="Its shape (k); 2 is Rayleigh's.")
    data: gl.Series | None = gl.parameter(None, "m/s", help="A measured wind, as {file, column}, in place of those.")
    min_speed: float = gl.parameter(0.0, "rad/s", min=0, help="The rotor's lowest speed.")
    max_speed: float = gl.parameter(math.inf, "rad/s", min=0, help="Its highest. Make both the same for a fixed speed.")
    rated_power: float = gl.parameter(math.inf, "W", above=0, help="The most that the rotor gives, at its shaft.")
    efficiency: float = gl.parameter(1.0, "1", above=0, max=1, help="From the shaft to the grid.")
    availability: float = gl.parameter(1.0, "1", min=0, max=1, help="The share of the time that it can run.")
    cut_in: float = gl.parameter(3.0, "m/s", min=0, help="It stands in less wind.")
    cut_out: float = gl.parameter(25.0, "m/s", above=0, max=200, help="It stands in more wind.")

    energy: float = gl.output("J", help="In a year of 8766 hours.")
    mean_power: float = gl.output("W")
    capacity_factor: float = gl.output("1", help="The mean power over the most that it delivers in any wind.")
    hub_mean_speed: float = gl.output("m/s", help="The mean wind at the rotor's middle.")
    wind_speeds: gl.Array = gl.output("m/s", help="The middles of bins 1 m/s wide.")
    powers: gl.Array = gl.output("W", help="Delivered at each.")
    energies: gl.Array = gl.output("J", help="Each bin's part of the year's energy.")

    def check(self) -> None:
        self.check_heights()
        if sum(each is not None for each in (self.mean_speed, self.weibull_scale, self.data)) != 1:
            raise gl.InputError("the wind must be given in one way", "give one of mean_speed, weibull_scale and data")
        for low, high in (("min_speed", "max_speed"), ("cut_in", "cut_out")):
            if getattr(self, low) > getattr(self, high):
                raise gl.InputError(f"{low} is above {high}", "swap them")
        if self.data is not None:
            plausible(self.data)

    def _ratios(self, rotor: CpCurve, winds: gl.Array) -> gl.Array:
        speeds = np.clip(rotor.best_ratio * winds / rotor.radius, self.min_speed, self.max_speed)
        ratios: gl.Array = speeds * rotor.radius / np.maximum(winds, 1e-9)
        return ratios

    def _delivered(self, rotor: CpCurve, winds: gl.Array) -> gl.Array:
        at_shaft = np.clip(rotor.wind_force(winds) * winds * rotor.cp(self._ratios(rotor, winds)), 0, self.rated_power)
        return np.where((winds >= self.cut_in) & (winds <= self.cut_out), self.efficiency * at_shaft, 0.0)

    def _measured(self, series: gl.Series) -> tuple[gl.Array, gl.Array]:
        """The speeds, and their shares of the time. A sample that borders on a gap does not stand for the gap."""
        warn_of_gaps(kept := plausible(series))
        intervals = np.diff(series.time)
        # The logger's interval may change along the record, so each is judged by the shorter of its neighbours.
        padded = np.concatenate([[np.inf], np.where(intervals > 0, intervals, np.inf), [np.inf]])
        spans = np.minimum(padded[:-1], padded[1:])
        usual = spans[np.isfinite(spans)]
        spans = np.minimum(spans, np.quantile(usual, 0.99) if len(usual) else 1.0)[kept]
        if spans.sum() < 0.75 * YEAR:
            gl.warn(f"the wind's samples cover {spans.sum() / 86400:.3g} days, which may not stand for a whole year")
        return series.values[kept] * self.speed_up(), spans / spans.sum()

    def run(self) -> None:
        rotor, edges = self.curve.built(), np.linspace(self.cut_in, self.cut_out, _BINS + 1)
        middles = (edges[:-1] + edges[1:]) / 2
        if self.data is not None:
            winds, shares = self._measured(self.data)
            self.hub_mean_speed = float(winds @ shares)
        else:
            mean = self.mean_speed or (self.weibull_scale or 0) * math.gamma(1 + 1 / self.weibull_shape)
            self.hub_mean_speed = mean * self.speed_up()
            winds, shares = middles, wind.weibull_shares(edges, self.hub_mean_speed, self.weibull_shape)
        powers = self._delivered(rotor, winds)
        if len(used := self._ratios(rotor, winds[(powers > 0) & (shares > 0)])):
            self.curve.warn_if_beyond(used.min(), used.max())
        energies = YEAR * self.availability * powers * shares
        self.energy, most = float(energies.sum()), self._delivered(rotor, edges).max()
        self.mean_power = self.energy / YEAR
        self.capacity_factor = self.mean_power / most if most else 0.0
        self.wind_speeds = np.arange(math.ceil(self.cut_out) + 1.0)
        self.powers = self._delivered(rotor, self.wind_speeds)
        self.energies = np.histogram(
            winds, np.append(self.wind_speeds, self.wind_speeds[-1] + 1) - 0.5, weights=energies
        )[0]
