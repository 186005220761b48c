"""Speeds up a fixed-point iteration x = H(x), or makes one converge that would not.

Fill in `guess` (x), `result` (H of x) and `weights`, then call `improve`, which replaces the guess.
"""

from __future__ import annotations

import enum
import math

import numpy as np

from gustloom.native.structs import Matrix, Reals, Struct

_MOST_COLUMNS = 30
_INDEPENDENT = 1e-4  # the least share of a column that newer ones must leave unexplained


class Method(enum.IntEnum):
    NONE = 0
    AITKEN = 1
    IQN_ILS = 2


class Accelerator(Struct):
    method: Method
    guess: Reals
    result: Reals
    weights: Reals  # make the components comparable
    last_residual: Reals
    last_result: Reals
    relaxation: float
    # The secants, newest first, a row each (V and W), and the QR factors of the weighted first.
    columns: int
    residual_changes: Matrix
    result_changes: Matrix
    basis: Matrix
    triangle: Matrix
    mix: Reals


def new_accelerator(method: Method, size: int) -> Accelerator:
    columns = min(size, _MOST_COLUMNS) + 1 if method is Method.IQN_ILS else 0
    vectors = {name: np.zeros(size) for name in ("guess", "result", "weights", "last_residual", "last_result")}
    matrices = {name: np.zeros((columns, size)) for name in ("residual_changes", "result_changes", "basis")}
    triangle, mix = np.zeros((columns, columns)), np.zeros(columns)
    return Accelerator(method=method, relaxation=1.0, triangle=triangle, mix=mix, **vectors, **matrices)


def _dot(left: Reals, right: Reals) -> float:
    total = 0.0
    for index in range(len(left)):
        total += left[index] * right[index]
    return total


def _move_secant(state: Accelerator, source: int, target: int) -> None:
    for index in range(len(state.guess)):
        state.residual_changes[target, index] = state.residual_changes[source, index]
        state.result_changes[target, index] = state.result_changes[source, index]


def _add_secant(state: Accelerator) -> None:
    state.columns = min(state.columns + 1, len(state.mix))
    for column in range(state.columns - 1, 0, -1):
        _move_secant(state, column - 1, column)
    for index in range(len(state.guess)):
        state.residual_changes[0, index] = state.result[index] - state.guess[index] - state.last_residual[index]
        state.result_changes[0, index] = state.result[index] - state.last_result[index]


def _factorise(state: Accelerator) -> None:
    """Modified Gram-Schmidt. A secant that newer ones already explain is dropped for good."""
    kept = 0
    for column in range(state.columns):
        vector = state.basis[kept]
        for index in range(len(vector)):
            vector[index] = state.residual_changes[column, index] * state.weights[index]
        length = math.sqrt(_dot(vector, vector))
        for earlier in range(kept):
            overlap = state.triangle[earlier, kept] = _dot(state.basis[earlier], vector)
            for index in range(len(vector)):
                vector[index] -= overlap * state.basis[earlier, index]
        rest = state.triangle[kept, kept] = math.sqrt(_dot(vector, vector))
        if rest > _INDEPENDENT * length:
            for index in range(len(vector)):
                vector[index] /= rest
            _move_secant(state, column, kept)
            kept += 1
    state.columns = kept


def _quasi_newton(state: Accelerator) -> None:
    """IQN-ILS (Degroote, Bathe and Vierendeels, 2009), with the secants of earlier solves kept."""
    _factorise(state)
    for column in range(state.columns - 1, -1, -1):
        total = 0.0
        for index in range(len(state.guess)):
            total -= state.basis[column, index] * state.weights[index] * state.last_residual[index]
        for later in range(column + 1, state.columns):
            total -= state.triangle[column, later] * state.mix[later]
        state.mix[column] = total / state.triangle[column, column]
    for index in range(len(state.guess)):
        state.guess[index] = state.result[index]
        for column in range(state.columns):
            state.guess[index] += state.mix[column] * state.result_changes[column, index]


def _aitken(state: Accelerator) -> None:
    """The relaxation factor of Irons and Tuck (1969)."""
    along = length = 0.0
    for index in range(len(state.guess)):
        change = (state.result[index] - state.guess[index] - state.last_residual[index]) * state.weights[index]
        along += state.last_residual[index] * state.weights[index] * change
        length += change**2
    factor = -state.relaxation * along / length if length > 0 else 1.0
    state.relaxation = factor if 1e-12 < abs(factor) < 1e12 else 1.0


def learn(state: Accelerator, is_first: bool) -> None:
    """Take in the newest pair. `is_first` says that it belongs to another problem than the last."""
    if not is_first and state.method == Method.IQN_ILS:
        _add_secant(state)
    elif not is_first and state.method == Method.AITKEN:
        _aitken(state)
    for index in range(len(state.guess)):
        state.last_residual[index] = state.result[index] - state.guess[index]
        state.last_result[index] = state.result[index]


def improve(state: Accelerator) -> None:
    """Replace the guess, after `learn`."""
    if state.method == Method.IQN_ILS:
        _quasi_newton(state)
    else:
        for index in range(len(state.guess)):
            state.guess[index] = state.result[index] + (state.relaxation - 1) * state.last_residual[index]
