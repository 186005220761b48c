"""Standard FSV against the transforms that it cannot do without: `python benchmarks/fsv.py`."""

import functools
import math

import numpy as np
from scipy import fftpack
from timing import cpu_seconds, describe_machine, medians

import gustloom as gl
from gustloom_plugins.fsv.components import Compare


def compare(count: int) -> None:
    time = np.arange(count) / 1e5
    signals = np.sin(50 * time) + np.random.default_rng(1).normal(0, 0.05, (2, count))
    data, reference = (gl.Series(time, each) for each in signals)

    def task() -> None:
        """All of it: the common grid, the measures, histograms, densities, RMSE and correlation."""
        Compare(data=data, reference=reference).run()

    def transforms() -> float:
        """Two forward and six back, as the task does them: in place."""
        seconds, scratch = 0.0, np.empty(count)
        for transform in [fftpack.rfft] * 2 + [fftpack.irfft] * 6:
            scratch[:] = signals[0]
            seconds += cpu_seconds(functools.partial(transform, scratch, overwrite_x=True))
        return seconds

    task()
    times = medians({"task": lambda: cpu_seconds(task), "fft": transforms}, 9 if count < 2e6 else 3)
    each = {name: 1e9 * seconds / (count * math.log2(count)) for name, seconds in times.items()}
    print(
        f"| {count:,} | {times['task']:.3f} s | {times['fft']:.3f} s | {times['task'] / times['fft']:.2f} "
        f"| {each['task']:.1f} ns | {each['fft']:.1f} ns |"
    )


def main() -> None:
    describe_machine()
    print("| Samples | fsv.compare | Its 8 FFTs | Ratio | fsv.compare over n log2 n | The FFTs over n log2 n |")
    print("|---|---|---|---|---|---|")
    for count in (10**5, 10**6, 10**7):
        compare(count)


if __name__ == "__main__":
    main()
