"""Values that vary in time: an input over one step, and a series over a whole run."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gustloom.native.structs import Reals, Struct


class Signal(Struct):
    """A real input over the coming step: a polynomial in the time since the step began.

    `value` is the input now: at the start of the step in `step`, and at `time` in `start` and `update`.
    """

    value: float
    linear: float
    quadratic: float
    cubic: float

    def at(self, elapsed: float) -> float:
        """The input, `elapsed` seconds into the step."""
        return self.value + elapsed * (self.linear + elapsed * (self.quadratic + elapsed * self.cubic))

    def rate(self, elapsed: float) -> float:
        """The input's derivative, `elapsed` seconds into the step."""
        return self.linear + elapsed * (2 * self.quadratic + elapsed * 3 * self.cubic)

    def mean(self, dt: float) -> float:
        """The input's mean over the first `dt` seconds of the step."""
        return self.value + dt * (self.linear / 2 + dt * (self.quadratic / 3 + dt * self.cubic / 4))


class Series(Struct):
    """Samples over time, in seconds. Two samples at one time make a jump."""

    time: Reals
    values: Reals
    jumps: Reals
    unit: str

    def __init__(self, time: ArrayLike, values: ArrayLike, unit: str = "") -> None:
        self.time, self.values, self.unit = np.asarray(time), np.asarray(values), unit
        if len(self.time) != len(self.values):
            raise ValueError(f"a series has {len(self.time)} times but {len(self.values)} values")

    def __len__(self) -> int:
        return len(self.time)

    def __repr__(self) -> str:
        return f"Series({len(self)} samples{' in ' if self.unit else ''}{self.unit})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Series, (self.time, self.values, self.unit)

    def samples_until(self, time: float) -> int:
        """How many samples lie at or before `time`."""
        return int(np.searchsorted(self.time, time, side="right"))

    def at(self, time: float) -> float:
        """The value at `time`: linear between samples, and constant beyond the first and the last."""
        after = self.samples_until(time)
        if after == 0 or after == len(self.time):
            return float(self.values[max(after - 1, 0)])
        share = (time - self.time[after - 1]) / (self.time[after] - self.time[after - 1])
        return float(self.values[after - 1] + share * (self.values[after] - self.values[after - 1]))

    def held_at(self, time: float) -> float:
        """The value of the last sample at or before `time`, or of the first sample."""
        return float(self.values[max(self.samples_until(time) - 1, 0)])

    def with_jumps(self, held: bool) -> Series:
        """The same series, ready for `next_jump`. With `held`, every change is a jump."""
        series, changes = Series(self.time, self.values, self.unit), np.diff(self.values) != 0
        series.jumps = np.unique(self.time[1:][changes if held else changes & (np.diff(self.time) == 0)])
        return series

    def next_jump(self, time: float) -> float:
        """The time of the first jump after `time`, or infinity."""
        index = np.searchsorted(self.jumps, time, side="right")
        return float(self.jumps[index]) if index < len(self.jumps) else math.inf
