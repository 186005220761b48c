"""Standard FSV (Zhang et al., section 2.1), less its Fourier transforms. These functions are compiled.

A spectrum is a row of real and imaginary parts in turn, for the bins 0 to N/2.
"""

import enum
import math

import gustloom as gl


class Profile(enum.IntEnum):
    PAPER = 0
    IEEE2022 = 1


FEWEST = 32
DC, LOW, HIGH = range(3)

_DC_BINS = 5
_RAMP = (1.0, 0.834, 0.667, 0.5, 0.334, 0.167, 0.0)
_NEGLIGIBLE = 1e-12  # of the signals' size: what lies below is rounding


def size_of(first: gl.Array, second: gl.Array) -> float:
    """mean(|y1| + |y2|)."""
    total = 0.0
    for at in range(len(first)):
        total += abs(first[at]) + abs(second[at])
    return total / len(first)


def _magnitude(spectrum: gl.Array, bin: int) -> float:
    return math.sqrt(spectrum[2 * bin] ** 2 + spectrum[2 * bin + 1] ** 2)


def _forty_percent_bin(spectrum: gl.Array, lowest: int, size: float) -> int:
    """N_40% (eq. 1)."""
    bins, total = len(spectrum) // 2, 0.0
    for bin in range(lowest, bins):
        total += _magnitude(spectrum, bin)
    if total <= _NEGLIGIBLE * size * bins:
        return lowest
    reached, bin = _magnitude(spectrum, lowest), lowest
    while reached < 0.4 * total:
        bin += 1
        reached += _magnitude(spectrum, bin)
    return bin


def break_bin(first: gl.Array, second: gl.Array, size: float, profile: Profile) -> int:
    """The bin that parts the low band from the high one (N_bp, eq. 2)."""
    lowest = _DC_BINS if profile == Profile.PAPER else _DC_BINS - 1
    return min(_forty_percent_bin(first, lowest, size), _forty_percent_bin(second, lowest, size)) + 5


def keep_band(spectrum: gl.Array, band: int, break_at: int, kept: gl.Array) -> None:
    """The filter of Fig. 2."""
    for bin in range(len(spectrum) // 2):
        on_ramp = min(max(bin - break_at + 3, 0), 6)
        if band == DC or bin < _DC_BINS:
            weight = 1.0 if band == DC and bin < _DC_BINS else 0.0
        else:
            weight = _RAMP[on_ramp if band == LOW else 6 - on_ramp]
        kept[2 * bin], kept[2 * bin + 1] = weight * spectrum[2 * bin], weight * spectrum[2 * bin + 1]


def _slope(values: gl.Array, at: int) -> float:
    return values[at + 2] - values[at - 2] if 2 <= at < len(values) - 2 else 0.0


def _curvature(values: gl.Array, at: int) -> float:
    return _slope(values, at + 3) - _slope(values, at - 3) if 3 <= at < len(values) - 3 else 0.0


def _gap(first: float, second: float) -> float:
    return abs(first) - abs(second)


def _sum(first: float, second: float) -> float:
    return abs(first) + abs(second)


def _reciprocal(total: float, count: int, size: float) -> float:
    """One over a mean, or zero for a band that holds only rounding."""
    return count / total if total > _NEGLIGIBLE * size * count else 0.0


def measure(bands: gl.Array, first: int, size: float, profile: Profile, points: gl.Array) -> None:
    """Fill the rows of `points` with ADM, FDM and GDM (eqs. 3 to 8).

    The rows of `bands` have DC, Lo and Hi of each signal, from the column `first` on.
    """
    end = first + points.shape[1]
    dc_1, low_1, high_1 = bands[0][first:end], bands[1][first:end], bands[2][first:end]
    dc_2, low_2, high_2 = bands[3][first:end], bands[4][first:end], bands[5][first:end]
    count, with_low = len(dc_1), 0.0 if profile == Profile.PAPER else 1.0
    offsets = lows = low_slopes = high_slopes = curvatures = 0.0
    for at in range(count):
        offsets += _sum(dc_1[at] + with_low * low_1[at], dc_2[at] + with_low * low_2[at])
        lows += _sum(low_1[at], low_2[at])
        low_slopes += _sum(_slope(low_1, at), _slope(low_2, at))
        high_slopes += _sum(_slope(high_1, at), _slope(high_2, at))
        curvatures += _sum(_curvature(high_1, at), _curvature(high_2, at))
    # Eq. 3a prints a sum where a mean must be, as in the other equations.
    per_offset, per_low = _reciprocal(offsets, count, size), _reciprocal(lows, count, size)
    per_low_slope, per_high_slope = _reciprocal(low_slopes, count, size) / 2, _reciprocal(high_slopes, count, size) / 6
    per_curvature = _reciprocal(curvatures, count, size) / 7.2
    for at in range(count):
        offset = abs(_gap(dc_1[at], dc_2[at])) * per_offset
        amplitude = abs(_gap(low_1[at], low_2[at])) * per_low + offset * math.exp(offset)
        feature = 2 * abs(
            _gap(_slope(low_1, at), _slope(low_2, at)) * per_low_slope
            + _gap(_slope(high_1, at), _slope(high_2, at)) * per_high_slope
            + _gap(_curvature(high_1, at), _curvature(high_2, at)) * per_curvature
        )
        points[0, at], points[1, at], points[2, at] = amplitude, feature, math.sqrt(amplitude**2 + feature**2)


def mean_of(values: gl.Array) -> float:
    total = 0.0
    for value in values:
        total += value
    return total / len(values)


def _normalised(product: float, first: float, second: float, floor: float) -> float:
    """Two signals that do not vary agree wholly, and one that does agrees with such a one not at all."""
    if min(first, second) <= floor:
        return 1.0 if max(first, second) <= floor else 0.0
    return min(max(product / (math.sqrt(first) * math.sqrt(second)), -1.0), 1.0)


def agreement(first: gl.Array, second: gl.Array) -> tuple[float, float, float]:
    """The rms error, Pearson's correlation, and the correlation about zero. Unlike FSV, these see a sign."""
    count, mean_1, mean_2 = len(first), mean_of(first), mean_of(second)
    errors = product = spread_1 = spread_2 = 0.0
    for at in range(count):
        errors += (first[at] - second[at]) ** 2
        product += (first[at] - mean_1) * (second[at] - mean_2)
        spread_1 += (first[at] - mean_1) ** 2
        spread_2 += (second[at] - mean_2) ** 2
    # A sum of many equal numbers is rounded at each term, so the mean of a constant is not quite that constant.
    floor = count * (max(count * 1e-16, _NEGLIGIBLE) * max(abs(mean_1), abs(mean_2))) ** 2
    power_1, power_2 = spread_1 + count * mean_1**2, spread_2 + count * mean_2**2
    about_zero = _normalised(product + count * mean_1 * mean_2, power_1, power_2, 0.0)
    return math.sqrt(errors / count), _normalised(product, spread_1, spread_2, floor), about_zero
