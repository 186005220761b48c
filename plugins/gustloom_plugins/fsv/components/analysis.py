"""What the user sees of the tasks that stand beside FSV in a validation."""

import math
from collections.abc import Sequence

import numpy as np

import gustloom as gl
from gustloom_plugins.fsv import alignment, decay, sampling, spectra
from gustloom_plugins.fsv.alignment import Align

_FEWEST = 16


class Spectrum(gl.Task):
    """The power spectral density of a series, and its peaks."""

    data: gl.Series = gl.parameter(help="The series.")
    start: float = gl.parameter(-math.inf, "s", help="Leave out the samples before this time.")
    stop: float = gl.parameter(math.inf, "s", help="Leave out the samples after this time.")
    resolution: float = gl.parameter(0.0, "Hz", min=0, help="Coarser averages noise out; 0 is the finest there is.")
    peaks: int = gl.parameter(10, min=1, help="How many peaks to give, at most.")
    near: gl.Array = gl.parameter((), "Hz", min=0, help="Frequencies at which peaks are expected.")
    peak_frequency: float = gl.output("Hz", help="Of the strongest peak; 0 if there is none.")
    peak_amplitude: float = gl.output(like="data", help="Of the sine that would make the strongest peak.")
    peak_frequencies: gl.Array = gl.output("Hz", help="Strongest first.")
    peak_amplitudes: gl.Array = gl.output(like="data")
    nearest_frequencies: gl.Array = gl.output("Hz", help="The peak that is nearest to each of `near`.")
    largest_miss: float = gl.output("Hz", help="The largest distance from one of `near` to its nearest peak.")
    bin_width: float = gl.output("Hz", help="The resolution that was reached.")
    density: gl.Series = gl.output(help="One-sided, over the frequency in Hz.")

    def _samples(self) -> gl.Series:
        return sampling.evenly(sampling.between(self.data, self.start, self.stop, "data", _FEWEST))

    def check(self) -> None:
        step = sampling.mean_step(self._samples().time)
        if self.resolution * step * _FEWEST > 1:
            cause = f"a resolution of {self.resolution:g} Hz is too coarse for {1 / step:g} samples a second"
            raise gl.InputError(cause, f"ask for at most {1 / (step * _FEWEST):g} Hz")

    def run(self) -> None:
        self.check()
        samples = self._samples()
        step = sampling.mean_step(samples.time)
        length = round(min(1 / (self.resolution * step), 2 * len(samples))) if self.resolution else len(samples)
        if length > len(samples):
            gl.warn(f"fsv.spectrum: a resolution of {self.resolution:g} Hz needs {1 / self.resolution:g} s of data")
        density = spectra.welch(samples.values, step, min(length, len(samples)))
        frequencies, amplitudes = (each[: self.peaks] for each in spectra.peaks(density))
        self.peak_frequencies, self.peak_amplitudes, self.bin_width = frequencies, amplitudes, density.resolution
        if len(frequencies):
            self.peak_frequency, self.peak_amplitude = frequencies[0], amplitudes[0]
            self.nearest_frequencies = frequencies[np.abs(self.near[:, None] - frequencies).argmin(axis=1)]
            self.largest_miss = np.abs(self.nearest_frequencies - self.near).max(initial=0)
        elif len(self.near):
            self.largest_miss = math.inf
        unit = f"({self.data.unit})^2/Hz" if self.data.unit else ""
        self.density = gl.Series(density.resolution * np.arange(len(density.power)), density.power, unit)


class Correlation(gl.Task):
    """The normalised cross-correlation of two series, and the lag at which they agree best."""

    data: gl.Series = gl.parameter(help="One series, such as a simulation.")
    reference: gl.Series = gl.parameter(help="The other, in any unit.")
    start: float = gl.parameter(-math.inf, "s", help="Leave out the samples of both before this time.")
    stop: float = gl.parameter(math.inf, "s", help="Leave out the samples of both after this time.")
    max_lag: float = gl.parameter(math.inf, "s", above=0, help="The largest lag to try, either way.")
    lag: float = gl.output("s", help="How much later the data are than the reference.")
    peak: float = gl.output("1", help="The coefficient at that lag. Above 0.7 is commonly called strong.")
    coefficients: gl.Series = gl.output("1", help="Over the lag.")

    def _samples(self) -> list[gl.Series]:
        named = {"data": self.data, "reference": self.reference}
        return [sampling.between(each, self.start, self.stop, name, _FEWEST) for name, each in named.items()]

    def check(self) -> None:
        self._samples()

    def run(self) -> None:
        data, reference = self._samples()
        found = alignment.cross_correlation(data, reference, self.max_lag)
        self.lag, self.peak = alignment.best_lag(found)
        self.coefficients = gl.Series(found.lags, found.coefficients)


class Damping(gl.Task):
    """Damping from the logarithmic decrement of a free decay, such as the response to a step."""

    data: gl.Series = gl.parameter(help="A series in which one mode rings down.")
    start: float = gl.parameter(-math.inf, "s", help="Leave out the samples before this time.")
    stop: float = gl.parameter(math.inf, "s", help="Leave out the samples after this time.")
    floor: float = gl.parameter(0.02, "1", above=0, below=1, help="Ignore swings under this share of the largest.")
    mass: float = gl.parameter(0.0, "kg", min=0, help="The moving mass (m), for `damping`.")
    stiffness: float = gl.parameter(0.0, "N/m", min=0, help="(k); 0 takes it from the mass and the frequency.")
    decrement: float = gl.output("1", help="The logarithm of the ratio of two peaks a cycle apart (Λ).")
    damping_ratio: float = gl.output("1", help="The share of critical damping.")
    damping: float = gl.output("N*s/m", help="The viscous coefficient (d); 0 if no mass is given.")
    frequency: float = gl.output("Hz", help="Of the decay.")
    natural_frequency: float = gl.output("Hz", help="With no damping.")
    cycles: float = gl.output("1", help="How many were fitted.")
    scatter: float = gl.output("1", help="The rms share by which the swings miss one exponential.")
    rest: float = gl.output(like="data", help="The level round which it swings.")
    swings: gl.Series = gl.output(like="data", help="The part of the series that was fitted.")
    peaks: gl.Series = gl.output(like="data", help="Its crests and troughs.")

    def check(self) -> None:
        sampling.between(self.data, self.start, self.stop, "data", _FEWEST)
        if self.stiffness and not self.mass:
            raise gl.InputError("a stiffness alone gives no damping coefficient", "add `mass`")

    def run(self) -> None:
        samples = sampling.between(self.data, self.start, self.stop, "data", _FEWEST)
        self.decrement, self.frequency, self.scatter, self.rest, self.peaks = decay.free_decay(samples, self.floor)
        self.damping_ratio, self.cycles = decay.damping_ratio(self.decrement), len(self.peaks) / 2
        self.natural_frequency = self.frequency / math.sqrt(1 - self.damping_ratio**2)
        stiffness = self.stiffness or self.mass * (2 * math.pi * self.natural_frequency) ** 2
        self.damping = 2 * math.sqrt(self.mass * stiffness) * self.damping_ratio
        margin = 0.5 / self.frequency
        self.swings = sampling.between(samples, self.peaks.time[0] - margin, self.peaks.time[-1] + margin, "data", 2)
        if self.scatter > 0.1:
            miss = f"its swings miss one exponential by {100 * self.scatter:.0f} %"
            gl.warn(f"fsv.damping: {miss}, so it is not the free decay of one viscously damped mode")


class Band(gl.Task):
    """The tolerance band of repeated measurements, and the share of a simulation that lies inside it."""

    measurements: Sequence[gl.Series] = gl.parameter(help="The repeats; a file or a column may hold *.")
    data: gl.Series = gl.parameter(like="measurements", help="The simulation.")
    tolerance: float = gl.parameter(0.0, like="measurements", min=0, difference=True, help="Of the sensor (Δ_tol).")
    relative_tolerance: float = gl.parameter(0.0, "1", min=0, help="More of it, as a share of each reading.")
    start: float = gl.parameter(-math.inf, "s", help="Leave out what lies before this time of the simulation.")
    stop: float = gl.parameter(math.inf, "s", help="Leave out what lies after it.")
    align: Align = gl.parameter("none", help="How each repeat is brought onto the simulation's time.")
    max_lag: float = gl.parameter(math.inf, "s", above=0, help="The largest lag that correlation tries.")
    triggers: Sequence[gl.Series] = gl.parameter((), help="A channel beside each repeat, to align on in its place.")
    data_trigger: gl.Series | None = gl.parameter(None, like="triggers", help="The same beside the simulation.")
    share_inside: float = gl.output("1", help="Of the simulation's samples.")
    largest_excess: float = gl.output(like="measurements", help="How far it leaves the band, at most.")
    mean_difference: float = gl.output(like="measurements", help="Its mean, less that of the measurements.")
    lags: gl.Array = gl.output("s", help="How much later each repeat was.")
    mean: gl.Series = gl.output(like="measurements")
    lower: gl.Series = gl.output(like="measurements")
    upper: gl.Series = gl.output(like="measurements")
    compared_data: gl.Series = gl.output(like="measurements", help="The simulation, on the band's times.")

    def check(self) -> None:
        if not self.measurements:
            raise gl.InputError("there are no measurements", "list them, or give {file: run_*.csv, column: NAME}")
        if len(self.triggers) != (0 if self.data_trigger is None else len(self.measurements)):
            fix = f"give `data_trigger`, and in `triggers` one for each of the {len(self.measurements)} measurements"
            raise gl.InputError("the triggers do not match the series", fix)

    def run(self) -> None:
        how: Align = "trigger" if self.triggers and self.align == "none" else self.align
        clock = self.data if self.data_trigger is None else self.data_trigger
        self.lags = np.array(
            [alignment.lag_of(each, clock, how, self.max_lag) for each in self.triggers or self.measurements]
        )
        pairs = enumerate(zip(self.measurements, self.lags, strict=True), 1)
        named = {"data": self.data} | {f"measurement {number}": alignment.earlier(*pair) for number, pair in pairs}
        time = sampling.common_grid(named, self.start, self.stop, 1)
        data, *repeats = sampling.finite_values_on(time, named)
        margins = self.tolerance + self.relative_tolerance * np.abs(repeats)
        # Lüdecke et al., eqs. 7 to 9.
        mean, lower, upper = (
            np.mean(repeats, axis=0),
            np.min(repeats - margins, axis=0),
            np.max(repeats + margins, axis=0),
        )
        excess = np.maximum(lower - data, data - upper)
        self.share_inside, self.largest_excess = np.mean(excess <= 0), excess.max(initial=0)
        self.mean_difference = np.mean(data - mean)
        self.mean, self.lower, self.upper, self.compared_data = (
            gl.Series(time, each) for each in (mean, lower, upper, data)
        )
