"""What the user sees of the tasks that stand beside FSV in a validation."""

import math

import numpy as np

import gustloom as gl
from gustloom_plugins.fsv import sampling, spectra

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
