"""FSV

All of `fsv.compare` with the standard method, on two noisy sines: the common grid, the measures, histograms, densities,
RMSE and correlation. The peer is the work that it cannot do without, its two forward and six inverse transforms, done
in place by SciPy. Each figure is the median CPU time over n log2 n, so a level column is growth as n log n.
"""

import functools
import math

import numpy as np
from scipy import fftpack
from timing import cpu_seconds, medians

import gustloom as gl
from figures import record
from gustloom_plugins.fsv.components.comparison import Compare


def compare(count: int) -> None:
    time = np.arange(count) / 1e5
    signals = np.sin(50 * time) + np.random.default_rng(1).normal(0, 0.05, (2, count))
    data, reference = (gl.Series(time, each) for each in signals)

    def task() -> None:
        Compare(data=data, reference=reference).run()

    def transforms() -> float:
        seconds, scratch = 0.0, np.empty(count)
        for transform in [fftpack.rfft] * 2 + [fftpack.irfft] * 6:
            scratch[:] = signals[0]
            seconds += cpu_seconds(functools.partial(transform, scratch, overwrite_x=True))
        return seconds

    task()
    times = medians({"task": lambda: cpu_seconds(task), "fft": transforms}, 9 if count < 2e6 else 3)
    ours, theirs = (1e9 * seconds / (count * math.log2(count)) for seconds in times.values())
    record(f"{count:,} samples, over n log2 n", ours, "ns", "its own FFTs", theirs)


def main() -> None:
    for count in (10**5, 10**6, 10**7):
        compare(count)


if __name__ == "__main__":
    main()
