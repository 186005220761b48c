"""Damped Newton's method for a field whose residual grows along every line, as that of any real material does."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

import numpy as np

from gustloom.extend import Matrix, Reals

Inverse = Callable[[Reals], Reals]

_TOLERANCE = 1e-6  # of the field, in the norm of its energy. The last correction, of this size, is still applied.
_SLOW = 0.2  # a correction that is this share of the last one calls for a new tangent
_MOST_STEPS = 100


class NoSolution(Exception):
    """The field cannot be found."""


class Equations(Protocol):
    is_linear: bool
    energy: float  # the size of the field whose residual was last taken, in joules

    def residual(self, potential: Reals) -> Reals: ...

    def inverse(self, potential: Reals) -> Inverse: ...


def with_low_rank(inverse: Inverse, rows: Matrix, middle: Matrix) -> Inverse:
    """The inverse after `rows.T @ middle @ rows` is added to the matrix, by Woodbury's identity."""
    if not len(rows):
        return inverse
    responses = np.array([inverse(row) for row in rows])
    gains = np.linalg.solve(np.eye(len(rows)) + middle @ rows @ responses.T, middle)

    def corrected(load: Reals) -> Reals:
        plain = inverse(load)
        return np.asarray(plain - gains @ (rows @ plain) @ responses)

    return corrected


def solve(equations: Equations, potential: Reals) -> Reals:
    """One tangent serves for as long as it converges quickly."""
    residual, inverse, last = equations.residual(potential), equations.inverse(potential), np.inf
    scale = equations.energy
    for _ in range(_MOST_STEPS):
        correction = inverse(residual)
        work = abs(float(correction @ residual))
        if not np.isfinite(work):
            break
        if equations.is_linear or work <= _TOLERANCE**2 * max(scale, equations.energy):
            return potential - correction
        if work > _SLOW**2 * last:
            inverse, last = equations.inverse(potential), np.inf
            continue
        potential, residual, share = _descend(equations, potential, correction, work)
        last = work if share == 1 else 0.0
    raise NoSolution("Newton's method did not converge")


def _descend(equations: Equations, potential: Reals, correction: Reals, work: float) -> tuple[Reals, Reals, float]:
    """Go along the correction to about where the residual is normal to it, which is the least energy on that line."""
    short, long, share = 0.0, 1.0, 1.0
    for _ in range(40):
        trial = potential - share * correction
        residual = equations.residual(trial)
        left = float(correction @ residual) / work
        if abs(left) < 0.5 or (left > 0 and share == 1):
            break
        short, long = (share, long) if left > 0 else (short, share)
        share = (short + long) / 2
    return trial, residual, share
