"""What the user sees of the contactless torque meter (Zhang et al., section 4)."""

import math

import numpy as np

import gustloom as gl
from gustloom_plugins.fsv import barcode, sampling

_STRIPES = "Pairs of a light and a dark stripe, round each end of the shaft."
_TICKS = 1e9  # the noise is new every nanosecond


class Pulses(gl.Model):
    """Synthetic pulse trains, from two optical probes over stripes on a twisting shaft. Defaults are assumed."""

    stripes: int = gl.parameter(8, min=1, help=_STRIPES)
    unevenness: float = gl.parameter(0.0, "1", min=0, max=0.2, help="The largest error of an edge, in stripe widths.")
    edge_width: float = gl.parameter(0.01, "rad", above=0, help="The angle over which a probe's spot crosses an edge.")
    misalignment: float = gl.parameter(0.0, "rad", help="How far the first band leads the second with no load.")
    low: float = gl.parameter(0.0, "V", help="On a dark stripe.")
    high: float = gl.parameter(5.0, "V", help="On a light stripe.")
    noise: float = gl.parameter(0.0, "V", min=0, help="Its standard deviation.")
    seed: int = gl.parameter(1, min=0, max=10**8, help="Of the edges' errors and the noise.")
    angle: float = gl.input("rad", help="Of the shaft at the first probe.")
    twist: float = gl.input("rad", help="How far that end leads the other.")
    first: float = gl.output("V")
    second: float = gl.output("V")

    def check(self) -> None:
        if self.edge_width > (widest := (1 - 2 * self.unevenness) * math.pi / self.stripes):
            raise gl.InputError("the edges are wider than the stripes", f"keep `edge_width` under {widest:.3g} rad")

    def probe(self, angle: float, time: float, seed: int) -> float:
        light = barcode.brightness(angle, self.stripes, self.unevenness, self.edge_width, seed)
        noise = self.noise * barcode.gaussian(seed + 1, math.floor(time * _TICKS + 0.5)) if self.noise else 0.0
        return self.low + (self.high - self.low) * light + noise

    @gl.kernel
    def update(self, time: float) -> None:
        self.first = self.probe(self.angle, time, 4 * self.seed)
        self.second = self.probe(self.angle - self.twist - self.misalignment, time, 4 * self.seed + 2)


class TorqueMeter(gl.Task):
    """Speed and torque from the pulse trains of two probes along a shaft."""

    first: gl.Series = gl.parameter(help="The pulses at the end that leads under a positive torque.")
    second: gl.Series = gl.parameter(like="first", help="The pulses at the other end.")
    stripes: int = gl.parameter(8, min=1, help=_STRIPES)
    level: float | None = gl.parameter(None, like="first", help="Where an edge lies; midway, unless it is given.")
    start: float = gl.parameter(-math.inf, "s", help="Leave out the samples before this time.")
    stop: float = gl.parameter(math.inf, "s", help="Leave out the samples after this time.")
    stiffness: float | None = gl.parameter(None, "N*m/rad", above=0, help="Between the probes: G J / L.")
    offset: float | None = gl.parameter(None, "rad", help="The twist that shows with no load, if it is known.")
    no_load: gl.Array = gl.parameter((), "s", help="[from, to]: a time with no torque, which gives the offset.")
    calibration: gl.Series | None = gl.parameter(None, "N*m", help="A known torque, to fit what is not given.")
    mean_torque: float = gl.output("N*m")
    mean_speed: float = gl.output("rad/s")
    calibrated_stiffness: float = gl.output("N*m/rad", help="As given or fitted.")
    calibrated_offset: float = gl.output("rad", help="As given or fitted.")
    unevenness: float = gl.output("1", help="The largest error of an edge that was found, in stripe widths.")
    torque: gl.Series = gl.output("N*m", help="At each edge of the first train.")
    twist: gl.Series = gl.output("rad", help="Less the offset.")
    speed: gl.Series = gl.output("rad/s", help="Of the first end.")

    def check(self) -> None:
        if self.stiffness is None and self.calibration is None:
            raise gl.InputError("the twist alone gives no torque", "give `stiffness`, or a torque as `calibration`")
        if len(self.no_load) and (len(self.no_load) != 2 or self.no_load[0] >= self.no_load[1]):
            raise gl.InputError("no_load is not a span of time", "write [from, to], such as [0 s, 0.2 s]")
        if len(self.no_load) and self.offset is not None:
            raise gl.InputError("the offset is given twice", "keep `offset` or `no_load`")

    def _motion(self, name: str) -> barcode.Motion:
        pulses = sampling.between(getattr(self, name), self.start, self.stop, name, 2)
        return barcode.motion_of(pulses, self.stripes, self.level, name)

    def _known_offset(self, twist: gl.Series) -> float | None:
        if len(self.no_load):
            return float(
                sampling.between(twist, self.no_load[0], self.no_load[1], "the twist in no_load", 2).values.mean()
            )
        if self.offset is None:
            return None
        return self.offset + barcode.whole_pitches(twist.values[0] - self.offset, self.stripes)

    def _calibrated(self, twist: gl.Series) -> tuple[float, float]:
        """The stiffness and the offset. The twist is fitted to the torque, since it is the one that has the noise."""
        offset = self._known_offset(twist)
        if self.calibration is None:
            if offset is None:
                gl.warn("fsv.torque_meter takes the stripes to be in line; give `offset`, `no_load` or `calibration`")
            return self.stiffness or 0.0, offset or 0.0
        start, stop = self.calibration.time[[0, -1]]
        twist = sampling.between(twist, start, stop, "the twist during the calibration", 3)
        (torque,) = sampling.finite_values_on(twist.time, {"calibration": self.calibration})
        if self.stiffness is not None:
            return self.stiffness, float(np.mean(twist.values - torque / self.stiffness)) if offset is None else offset
        load = torque - torque.mean() if offset is None else torque
        if np.abs(load).max() <= 1e-9 * np.abs(torque).max():
            raise gl.InputError("the calibration has only one torque", "give two or more, or `stiffness` or `no_load`")
        compliance = float(load @ (twist.values - (offset or 0.0)) / (load @ load))
        if compliance <= 0:
            raise gl.InputError("the twist falls as the calibration's torque rises", "swap `first` and `second`")
        return 1 / compliance, float(np.mean(twist.values - compliance * torque)) if offset is None else offset

    def run(self) -> None:
        first, second = self._motion("first"), self._motion("second")
        twist = barcode.twist_between(first, second, self.stripes)
        self.calibrated_stiffness, self.calibrated_offset = self._calibrated(twist)
        self.twist = gl.Series(twist.time, twist.values - self.calibrated_offset)
        self.torque = gl.Series(twist.time, self.calibrated_stiffness * self.twist.values)
        self.speed, self.unevenness = barcode.speed_of(first), max(first.unevenness, second.unevenness)
        self.mean_torque = float(np.trapezoid(self.torque.values, twist.time) / np.ptp(twist.time))
        self.mean_speed = np.ptp(first.angles) / np.ptp(first.times)
