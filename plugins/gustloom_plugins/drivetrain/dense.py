"""Small dense algebra for kernels, which may not allocate.

Each loop runs to the least of its arrays' lengths. That lets the compiler drop the bounds checks, and vectorise.
"""

from __future__ import annotations

import gustloom as gl


def fill(target: gl.Array, value: float) -> None:
    for index in range(len(target)):
        target[index] = value


def copy(target: gl.Array, source: gl.Array) -> None:
    for index in range(min(len(target), len(source))):
        target[index] = source[index]


def add_scaled(target: gl.Array, factor: float, source: gl.Array) -> None:
    for index in range(min(len(target), len(source))):
        target[index] += factor * source[index]


def dot(left: gl.Array, right: gl.Array) -> float:
    total = 0.0
    for index in range(min(len(left), len(right))):
        total += left[index] * right[index]
    return total


def multiply(target: gl.Array, matrix: gl.Array, vector: gl.Array) -> None:
    """target = matrix @ vector, four rows at a time, since a single sum must wait for each of its additions."""
    last = len(matrix) - 1
    for row in range(0, len(matrix), 4):
        rows = (row, min(row + 1, last), min(row + 2, last), min(row + 3, last))
        first, second, third, fourth = matrix[rows[0]], matrix[rows[1]], matrix[rows[2]], matrix[rows[3]]
        sums = (0.0, 0.0, 0.0, 0.0)
        for index in range(min(matrix.shape[1], len(vector))):
            value = vector[index]
            sums = (
                sums[0] + first[index] * value,
                sums[1] + second[index] * value,
                sums[2] + third[index] * value,
                sums[3] + fourth[index] * value,
            )
        target[rows[0]], target[rows[1]], target[rows[2]], target[rows[3]] = sums


def solve(matrix: gl.Array, vector: gl.Array) -> None:
    """The solution replaces the vector, and the matrix is spoilt. With no pivoting, no leading minor may vanish."""
    size = len(vector)
    for pivot in range(size):
        inverse = matrix[pivot, pivot] = 1 / matrix[pivot, pivot]
        for row in range(pivot + 1, size):
            factor = matrix[row, pivot] * inverse
            vector[row] -= factor * vector[pivot]
            for column in range(pivot + 1, size):
                matrix[row, column] -= factor * matrix[pivot, column]
    for back in range(size):
        row = size - 1 - back
        total = vector[row]
        for column in range(row + 1, size):
            total -= matrix[row, column] * vector[column]
        vector[row] = total * matrix[row, row]
