"""Seeded samples that fill a box evenly."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass

from gustloom.native.structs import Matrix

SAMPLERS = ("latin-hypercube", "sobol")


@dataclass(frozen=True)
class Span:
    """The range of one variable, with both ends in it."""

    low: float
    high: float
    integer: bool = False

    def at(self, share: float) -> float:
        """The value at a share from 0 to 1. Each integer has an equal part of that."""
        if self.integer:
            return int(min(max(math.floor(self.low + share * (self.high - self.low + 1)), self.low), self.high))
        return float(min(max((1 - share) * self.low + share * self.high, self.low), self.high))

    def share_of(self, value: float) -> float:
        return (value - self.low + self.integer / 2) / (self.high - self.low + self.integer)


def unit_samples(method: str, count: int, dimensions: int, seed: int) -> Matrix:
    """Points of the unit cube, a row each."""
    from scipy.stats import qmc

    sampler = qmc.Sobol if method == "sobol" else qmc.LatinHypercube
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The balance properties")
        points: Matrix = sampler(dimensions, rng=seed).random(count)
    return points
