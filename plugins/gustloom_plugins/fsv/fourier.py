"""A Fourier transform of any length that allocates nothing, since a kernel cannot call scipy's.

`work` has two rows of real and imaginary parts in turn. `roots` has exp(-2 pi i k / N) in the same form.
"""

import numpy as np

import gustloom as gl


def roots_of_unity(count: int) -> gl.Array:
    return np.asarray(np.exp(-2j * np.pi * np.arange(count) / count).view(float))


def _transform(work: gl.Array, roots: gl.Array) -> int:
    """Transform the first row by Stockham's method, a prime factor at a time, and say which row has the result."""
    count = length = len(roots) // 2
    row, radix = 0, 2
    while length > 1:
        while length % radix:
            radix += 1
        stride, length = count // length, length // radix
        source, target = work[row], work[1 - row]
        for group in range(length):
            for branch in range(radix):
                to = 2 * stride * (radix * group + branch)
                target[to : to + 2 * stride] = 0.0
                for term in range(radix):
                    at = 2 * stride * (group + length * term)
                    root = branch * at % (2 * count)
                    for lane in range(0, 2 * stride, 2):
                        real, imaginary = source[at + lane], source[at + lane + 1]
                        target[to + lane] += real * roots[root] - imaginary * roots[root + 1]
                        target[to + lane + 1] += real * roots[root + 1] + imaginary * roots[root]
        row = 1 - row
    return row


def forward(values: gl.Array, spectrum: gl.Array, work: gl.Array, roots: gl.Array) -> None:
    """The bins 0 to N/2 of real values."""
    for at in range(len(values)):
        work[0, 2 * at], work[0, 2 * at + 1] = values[at], 0.0
    row = _transform(work, roots)
    for at in range(len(spectrum)):
        spectrum[at] = work[row, at]


def inverse(spectrum: gl.Array, values: gl.Array, work: gl.Array, roots: gl.Array) -> None:
    count = len(values)
    work[0, :] = 0.0
    for bin in range(len(spectrum) // 2):
        weight = (1 if bin == 0 or 2 * bin == count else 2) / count  # a bin stands for its mirror too
        work[0, 2 * bin], work[0, 2 * bin + 1] = weight * spectrum[2 * bin], -weight * spectrum[2 * bin + 1]
    row = _transform(work, roots)
    for at in range(count):
        values[at] = work[row, 2 * at]
