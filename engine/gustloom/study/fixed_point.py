"""Solves x = H(x) for a design loop, with the master's acceleration run as plain Python."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from gustloom.master.acceleration import Method, improve, learn, new_accelerator
from gustloom.native.structs import Reals

METHODS = {"none": Method.NONE, "aitken": Method.AITKEN, "iqn-ils": Method.IQN_ILS}
_NEARLY_ZERO = 1e-6  # a value below this share of its largest so far is judged on that scale


def iterate(
    mapping: Callable[[Reals], Reals], start: Reals, acceleration: str, refusal: type[Exception]
) -> Iterator[Reals]:
    """After each call of H, yield how far each value moved, as a share of its size. The caller decides when to stop.

    Where H raises `refusal` at an extrapolated point, the plain step is taken in its place.
    """
    state, largest, is_first = new_accelerator(METHODS[acceleration], len(start)), np.zeros(len(start)), True
    state.guess[:] = start
    while True:
        try:
            state.result[:] = mapping(state.guess.copy())
        except refusal:
            if is_first or np.array_equal(state.guess, state.last_result):
                raise
            state.guess[:] = state.last_result
            continue
        if not np.isfinite(state.result).all():
            yield np.where(np.isfinite(state.result), 0.0, math.inf)
            return
        size = np.maximum(abs(state.guess), abs(state.result))
        largest = np.maximum(largest, size)
        size = np.maximum(size, _NEARLY_ZERO * largest)
        size[size == 0] = 1
        yield abs(state.result - state.guess) / size
        state.weights[:] = 1 / np.where(largest > 0, largest, 1)
        learn(state, is_first)
        improve(state)
        is_first = False
