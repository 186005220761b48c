"""Sources of wind. Each gives one speed, that at the rotor's middle."""

from __future__ import annotations

import numpy as np

import gustloom as gl
from gustloom_plugins.vawt import geometry, wind

_MOST_SAMPLES = 20_000_000
_FASTEST = 120.0  # m/s; loggers mark a gap with a number beyond this, or a negative one


class KaimalWind(gl.Model):
    """Synthetic turbulent wind with Kaimal's spectrum. The same seed gives the same wind."""

    mean_speed: float = gl.parameter(10.0, "m/s", min=0, help="The mean over `duration`.")
    intensity: float = gl.parameter(0.15, "1", min=0, max=1, help="The standard deviation over the mean.")
    hub_height: float = gl.parameter(30.0, "m", above=0, help="Gives the length scale, as in IEC 61400-1.")
    length_scale: float | None = gl.parameter(None, "m", above=0, help="The integral scale (L), in place of that.")
    seed: int = gl.parameter(0, min=0)
    duration: float = gl.parameter(600.0, "s", above=0, help="After this, the wind repeats itself.")
    sample_time: float = gl.parameter(0.05, "s", above=0, help="A smooth curve joins samples this far apart.")
    speed: float = gl.output("m/s")
    elapsed: float = gl.state(0.0, "s", hidden=True)
    samples: gl.Array = gl.table()

    def check(self) -> None:
        if not 8 <= self.duration / self.sample_time <= _MOST_SAMPLES:
            cause = f"duration is {self.duration / self.sample_time:.3g} times sample_time"
            raise gl.InputError(cause, f"make it from 8 to {_MOST_SAMPLES:,} times as long")

    def prepare(self) -> None:
        time_scale = (self.length_scale or wind.kaimal_length(self.hub_height)) / max(self.mean_speed, 1e-3)
        self.samples = wind.kaimal_samples(
            time_scale, self.duration, round(self.duration / self.sample_time), self.seed
        )

    def close(self) -> None:
        if self.elapsed > 1.001 * self.duration:
            gl.warn(
                f"the turbulent wind repeats itself after {self.duration:g} s; raise its duration to that of the run"
            )

    @gl.kernel
    def step(self, time: float, dt: float) -> None:
        self.elapsed += dt

    @gl.kernel
    def update(self, time: float) -> None:
        swing = wind.periodic_spline(self.samples, time / self.duration * len(self.samples))
        self.speed = self.mean_speed * (1 + self.intensity * swing)


class OperatingGust(gl.Model):
    """A steady wind with the extreme operating gust of IEC 61400-1. The defaults are of class IA."""

    mean_speed: float = gl.parameter(10.0, "m/s", min=0, help="Before and after the gust (V_hub).")
    start_time: float = gl.parameter(0.0, "s", help="When the gust begins.")
    duration: float = gl.parameter(wind.GUST_DURATION, "s", above=0, help="T.")
    diameter: float = gl.parameter(5.3, "m", above=0, help="The rotor's (D).")
    hub_height: float = gl.parameter(30.0, "m", above=0, help="Of the rotor's middle.")
    reference_intensity: float = gl.parameter(0.16, "1", min=0, help="I_ref: 0.16, 0.14 or 0.12 for class A, B or C.")
    reference_speed: float = gl.parameter(50.0, "m/s", above=0, help="V_ref: 50, 42.5 or 37.5 for class I, II or III.")
    speed: float = gl.output("m/s")
    size: float = gl.output("m/s", help="V_gust. The wind peaks at 0.74 of this above its mean.")

    @gl.kernel
    def update(self, time: float) -> None:
        intensity, extreme = self.reference_intensity, self.reference_speed
        self.size = wind.gust_size(self.mean_speed, intensity, extreme, self.diameter, self.hub_height)
        self.speed = self.mean_speed + self.size * wind.gust_shape((time - self.start_time) / self.duration)


class Mast:
    """Where a wind was measured, and how it is carried to the rotor's height."""

    measurement_height: float | None = gl.parameter(
        None, "m", above=0, help="Where the wind is given, if not at the hub."
    )
    hub_height: float | None = gl.parameter(None, "m", above=0, help="Of the rotor's middle.")
    shear_exponent: float = gl.parameter(0.2, "1", min=-1, max=1, help="Between the two heights. Assumed.")

    def check_heights(self) -> None:
        if (self.measurement_height is None) != (self.hub_height is None):
            raise gl.InputError("measurement_height and hub_height go together", "give both, or neither")

    def speed_up(self) -> float:
        return float(geometry.sheared_wind(self.hub_height or 1, self.measurement_height or 1, self.shear_exponent))


def plausible(series: gl.Series) -> gl.BooleanArray:
    """Which samples can be wind speeds."""
    kept = (series.values >= 0) & (series.values <= _FASTEST)
    if not kept.any():
        raise gl.InputError(f"no sample of the wind lies between 0 and {_FASTEST:g} m/s", "check its column and unit")
    return kept


def warn_of_gaps(kept: gl.BooleanArray) -> None:
    if dropped := np.count_nonzero(~kept):
        gl.warn(f"{dropped} of the wind's {len(kept)} samples are negative or above {_FASTEST:g} m/s, and are left out")


class MeasuredWind(Mast, gl.Model):
    """Plays a measured wind, carried to the rotor's height, and without the logger's marks for gaps."""

    data: gl.Series = gl.parameter(unit="m/s", help="The wind, as {file, column}.")
    offset: float = gl.parameter(0.0, "s", help="How long after the first sample the simulation's time is zero.")
    speed: float = gl.output("m/s")
    overrun: float = gl.state(0.0, "s", hidden=True)

    def check(self) -> None:
        self.check_heights()
        plausible(self.data)

    def prepare(self) -> None:
        warn_of_gaps(kept := plausible(self.data))
        self.data = gl.Series(self.data.time[kept] - self.data.time[0], self.data.values[kept] * self.speed_up())

    def close(self) -> None:
        if self.overrun > 1e-6:
            gl.warn(f"the run goes {self.overrun:.4g} s beyond the measured wind, whose nearest sample is held there")

    @gl.kernel
    def step(self, time: float, dt: float) -> None:
        self.overrun = max(self.overrun, -time - self.offset, time + dt + self.offset - self.data.time[-1])

    @gl.kernel
    def update(self, time: float) -> None:
        self.speed = self.data.at(time + self.offset)
