"""Integrates a model's differential equations over a step, in Python and in kernels alike."""

from __future__ import annotations

import math
from typing import Any

from gustloom.errors import StepTooLong
from gustloom.native.machine import with_element

State = tuple[float, ...]
_MOST_STEPS = 1_000_000


def _moved(state: State, rates: State, dt: float) -> State:
    for index in range(len(state)):
        state = with_element(state, index, state[index] + dt * rates[index])
    return state


def integrate(model: Any, state: State, dt: float, longest: float) -> State:
    """The state after `dt`, by the classical Runge-Kutta method in equal steps of at most `longest`.

    `model.rates(elapsed, state)` returns a tuple with the derivative of each float in `state`.
    """
    if not dt <= _MOST_STEPS * longest:
        raise StepTooLong("it would need over a million inner steps")
    # A step that is longer only by rounding must not change the count, or results would depend on the host.
    count = max(math.ceil(dt / longest - 1e-6), 1)
    inner = dt / count
    for index in range(count):
        elapsed = index * inner
        first = model.rates(elapsed, state)
        second = model.rates(elapsed + inner / 2, _moved(state, first, inner / 2))
        third = model.rates(elapsed + inner / 2, _moved(state, second, inner / 2))
        fourth = model.rates(elapsed + inner, _moved(state, third, inner))
        state = _moved(state, _moved(_moved(first, fourth, 1.0), _moved(second, third, 1.0), 2.0), inner / 6)
    return state
