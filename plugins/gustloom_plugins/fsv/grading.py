"""What is made of a measure's values: categories, histograms, densities, and the distance between two sets."""

from __future__ import annotations

import enum
from collections.abc import Sequence

import numpy as np

import gustloom as gl
from gustloom_plugins.fsv.measures import Profile

LIMITS = (0.1, 0.2, 0.4, 0.8, 1.6)  # Zhang et al., Table 1
_HELD, _ROUNDING = 0.85, 1e-12
_MOST_BINS = 2000

Weighted = Sequence[tuple[float, gl.Array]]  # sets of values, each with its share of the whole


class Category(enum.IntEnum):
    EXCELLENT = 1
    VERY_GOOD = 2
    GOOD = 3
    FAIR = 4
    POOR = 5
    VERY_POOR = 6

    @property
    def words(self) -> str:
        return self.name.replace("_", " ").capitalize()


def category(value: float, profile: Profile) -> Category:
    return Category(int(np.argmax(histogram([(1.0, np.array([value]))], profile))) + 1)


def histogram(parts: Weighted, profile: Profile) -> gl.Array:
    """The share of each category. A value on a limit takes the better one in the paper, and else the worse."""
    is_within = np.less_equal if profile is Profile.PAPER else np.less
    shares = np.zeros(len(Category))
    for weight, values in parts:
        counts = [np.count_nonzero(is_within(values, limit)) for limit in LIMITS]
        shares += weight * np.diff([0, *counts, len(values)]) / len(values)
    return shares


def _is_enough(shares: gl.Array, profile: Profile) -> bool:
    return bool(shares.sum() > _HELD + (-_ROUNDING if profile is Profile.PAPER else _ROUNDING))


def grade(shares: gl.Array, profile: Profile) -> int:
    """How many categories, from the best on, hold 85 % of the points."""
    return next(count for count in range(1, len(shares) + 1) if _is_enough(shares[:count], profile))


def spread(shares: gl.Array, profile: Profile) -> int:
    """How many categories round the fullest one hold 85 % of the points."""
    low = high = int(np.argmax(shares))
    while not _is_enough(shares[low : high + 1], profile):
        takes_better = low > 0 and (high == len(shares) - 1 or shares[low - 1] >= shares[high + 1])
        low, high = (low - 1, high) if takes_better else (low, high + 1)
    return high - low + 1


def density(parts: Weighted) -> gl.Series:
    """The probability density over the measure, at the centres of even bins.

    Their width follows Scott's rule with the mean in place of the deviation, so that far values do not blur the rest.
    """
    mean, top = sum(weight * values.mean() for weight, values in parts), max(values.max() for _, values in parts)
    width = max(2 * mean / sum(len(values) for _, values in parts) ** (1 / 3), top / _MOST_BINS, LIMITS[0] / 1000)
    count = int(top / width) + 2
    shares = sum(
        weight * np.bincount((values / width).astype(np.intp), minlength=count) / len(values)
        for weight, values in parts
    )
    return gl.Series((np.arange(count) + 0.5) * width, shares / width, "1")


def kolmogorov_smirnov(first: gl.Array, second: gl.Array) -> tuple[float, float]:
    """The largest gap between two cumulative distributions (D), and the value at which it lies."""
    first, second = np.sort(first), np.sort(second)
    values = np.concatenate([first, second])
    gaps = np.abs(
        np.searchsorted(first, values, "right") / len(first) - np.searchsorted(second, values, "right") / len(second)
    )
    return float(gaps.max()), float(values[gaps.argmax()])
