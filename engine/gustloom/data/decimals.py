"""Writes numbers as the shortest decimals that read back exactly, in compiled code.

Formatting is most of the cost of a recorded step. polars' writer takes half as long again, and importing it would add a
fifth to the start of every run. The method is Schubfach (R. Giulietti, "The Schubfach way to render doubles", 2020);
the spelling is that of Python's `repr`.
"""

from __future__ import annotations

import functools

import numpy as np

from gustloom.native.machine import wide_product
from gustloom.native.structs import Bytes, IntegerMatrix

LONGEST_NUMBER = 25
_LOWEST_POWER, _HIGHEST_POWER = -292, 324
_ZERO, _POINT, _MINUS, _PLUS, _EXPONENT = b"0.-+e"
_NAN, _INFINITY, _SMALLEST_INTEGER = (np.frombuffer(text, np.uint8) for text in (b"NaN", b"inf", b"%d" % 2**63))
_PAIRS = np.frombuffer(b"".join(b"%02d" % pair for pair in range(100)), np.uint8)
_TENS = np.array([10**power for power in range(19)])


def _log2_of_ten_to(power: int) -> int:
    return (power * 1741647) >> 19


@functools.cache
def powers_of_ten() -> IntegerMatrix:
    """The leading 128 bits of each power of ten, rounded up, as an upper and a lower word (g)."""
    rows = []
    for power in range(_LOWEST_POWER, _HIGHEST_POWER + 1):
        shift = 127 - _log2_of_ten_to(power)
        above, below = 10 ** max(power, 0) << max(shift, 0), 10 ** max(-power, 0) << max(-shift, 0)
        rows.append(divmod(-(-above // below), 2**64))
    return np.array(rows, np.uint64).view(np.int64)


def _scaled(upper: int, lower: int, value: int) -> int:
    """The top word of a 128-bit factor times `value`, rounded to odd so that inexactness still shows."""
    top, rest = wide_product(upper, value, wide_product(lower, value, 0)[0])
    return top | (rest < 0 or rest > 1)


def _shortest(fraction: int, biased_exponent: int, powers: IntegerMatrix) -> tuple[int, int]:
    """The digits and the power of ten of the shortest decimal within a positive double's rounding interval."""
    significand = fraction | 1 << 52 if biased_exponent else fraction
    exponent = max(biased_exponent, 1) - 1075
    narrow_below = fraction == 0 and biased_exponent > 1
    power = (exponent * 1262611 - 524031 * narrow_below) >> 22
    shift = exponent + _log2_of_ten_to(-power) + 1
    upper, lower = powers[-power - _LOWEST_POWER, 0], powers[-power - _LOWEST_POWER, 1]
    # In quarters of a digit. An odd significand does not own the ends of its interval.
    lowest = _scaled(upper, lower, (4 * significand - 2 + narrow_below) << shift) + (significand & 1)
    middle = _scaled(upper, lower, (4 * significand) << shift)
    highest = _scaled(upper, lower, (4 * significand + 2) << shift) - (significand & 1)
    digits = middle >> 2
    tens = digits // 10
    down, up = lowest <= 40 * tens, 40 * tens + 40 <= highest
    if digits >= 10 and down != up:
        return tens + up, power + 1
    down, up = lowest <= 4 * digits, 4 * digits + 4 <= highest
    if down != up:
        return digits + up, power
    return digits + (middle + (digits & 1) > 4 * digits + 2), power


def _without_zeros(digits: int, power: int) -> tuple[int, int]:
    if digits % 10 == 0:
        while digits % 10_000 == 0:
            digits, power = digits // 10_000, power + 4
        while digits % 10 == 0:
            digits, power = digits // 10, power + 1
    return digits, power


def _digit_count(number: int) -> int:
    count = 19
    while count > 1 and number < _TENS[count - 1]:
        count -= 1
    return count


def _write_digits(text: Bytes, position: int, number: int, count: int) -> int:
    # Unsigned numbers divide faster, and index with no test for counting from the end.
    rest, place = np.uint64(number), np.uint64(position + count)
    one, two, hundred = np.uint64(1), np.uint64(2), np.uint64(100)
    for _ in range(count >> 1):
        pair = rest % hundred * two
        rest //= hundred
        place -= two
        text[place], text[place + one] = _PAIRS[pair], _PAIRS[pair + one]
    if count & 1:
        text[position] = _ZERO + np.int64(rest)
    return position + count


def _write_word(text: Bytes, position: int, word: Bytes) -> int:
    for index in range(len(word)):
        text[position + index] = word[index]
    return position + len(word)


def _write_with_point(text: Bytes, position: int, digits: int, count: int, whole: int) -> int:
    end = _write_digits(text, position + 1, digits, count)
    carried = _POINT
    for place in range(position + whole, position - 1, -1):
        text[place], carried = carried, text[place]
    return end


def write_integer(text: Bytes, position: int, number: int) -> int:
    """Write at `position`, and return where the number ends."""
    if number >= 0:
        return _write_digits(text, position, number, _digit_count(number))
    text[position] = _MINUS
    if number < -(2**63 - 1):
        return _write_word(text, position + 1, _SMALLEST_INTEGER)
    return _write_digits(text, position + 1, -number, _digit_count(-number))


def write_real(text: Bytes, position: int, bits: int, powers: IntegerMatrix) -> int:
    """Write the double that has these bits at `position`, and return where it ends."""
    fraction, biased_exponent = bits & (1 << 52) - 1, bits >> 52 & 0x7FF
    if biased_exponent == 0x7FF and fraction:
        return _write_word(text, position, _NAN)
    text[position] = _MINUS
    position += bits < 0
    if biased_exponent == 0x7FF:
        return _write_word(text, position, _INFINITY)
    digits, power = 0, 0
    if fraction or biased_exponent:
        digits, power = _shortest(fraction, biased_exponent, powers)
        digits, power = _without_zeros(digits, power)
    count = _digit_count(digits)
    whole = count + power
    if whole < -3 or whole > 16:
        position = _write_with_point(text, position, digits, count, 1) - (count == 1)
        text[position], text[position + 1] = _EXPONENT, _PLUS if whole > 0 else _MINUS
        return _write_digits(text, position + 2, abs(whole - 1), 2 + (abs(whole - 1) > 99))
    if whole <= 0:
        text[position], text[position + 1] = _ZERO, _POINT
        return _write_digits(text, position + 2, digits, -power)
    if power >= 0:
        return _write_with_point(text, position, digits * _TENS[power + 1], whole + 1, whole)
    return _write_with_point(text, position, digits, count, whole)
