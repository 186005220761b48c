"""One descent by SLSQP, over the real variables, in the unit cube."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from gustloom.native.structs import Matrix, Reals
from gustloom.study.archive import Archive, Goal, Limit, Trial

_FORWARD_STEP, _CENTRAL_STEP = 1e-6, 1e-5
_FAILED = 1e6  # the scaled cost and violation of a design that failed, from which the line search backs away
# SLSQP meets a limit only to rounding, from either side. So it aims this far inside, and farther if it still misses.
_MARGINS = (1e-8, 1e-6, 1e-4)


class Descent:
    def __init__(self, archive: Archive, goal: Goal, limits: Sequence[Limit], free: list[int], start: Trial) -> None:
        self._archive, self._goal, self._limits, self._free, self._start = archive, goal, limits, free, start
        sides = [(limit, 1, limit.low) for limit in limits]
        sides += [(limit, -1, limit.high) for limit in limits if limit.high != limit.low]
        self._sides = [side for side in sides if math.isfinite(side[2])]
        self._is_equality = np.array([limit.low == limit.high for limit, _, _ in self._sides], bool)

    def _trials(self, points: Sequence[Reals]) -> list[Trial]:
        whole = np.tile(self._start.shares, (len(points), 1))
        whole[:, self._free] = points
        return self._archive.at(whole.tolist())

    def _row(self, trial: Trial) -> Reals:
        """The cost, then the room that is left at each side of each limit."""
        if (values := trial.values) is None:
            return np.full(1 + len(self._sides), math.nan)
        room = [sign * (values[limit.name] - level) / limit.scale for limit, sign, level in self._sides]
        return np.array([trial.cost(self._goal), *room])

    def _slopes(self, point: Reals, central: bool) -> Matrix:
        """Finite differences, a column a variable. Beside a bound or a failed design they are one-sided."""
        steps = np.eye(len(point)) * (_CENTRAL_STEP if central else _FORWARD_STEP)
        ahead = np.where(point + steps > 1, point - steps, point + steps)
        behind = np.where(point - steps < 0, point, point - steps) if central else np.tile(point, (len(point), 1))
        middle, *rows = map(self._row, self._trials([point, *ahead, *behind]))
        slopes = np.zeros((len(middle), len(point)))
        for index in range(len(point)):
            known = {point[index]: middle, ahead[index, index]: rows[index]}
            known[behind[index, index]] = rows[len(point) + index]
            if np.isnan(rows[index][0]) and not central and point[index] >= _FORWARD_STEP:
                known[point[index] - _FORWARD_STEP] = self._row(self._trials([point - steps[index]])[0])
            places = sorted(place for place, row in known.items() if not np.isnan(row[0]))
            if len(places) > 1:
                slopes[:, index] = (known[places[-1]] - known[places[0]]) / (places[-1] - places[0])
        return slopes

    def _slsqp(self, point: Reals, scale: float, margin: float, central: bool) -> Reals:
        from scipy.optimize import minimize

        def row(at: Reals) -> Reals:
            return self._row(self._trials([at])[0])

        def constraint(kind: str, chosen: Any, inside: float) -> dict[str, Any]:
            return {
                "type": kind,
                "fun": lambda at: np.nan_to_num(row(at)[1:][chosen], nan=-_FAILED) - inside,
                "jac": lambda at: self._slopes(at, central)[1:][chosen],
            }

        kinds = (("eq", self._is_equality, 0.0), ("ineq", ~self._is_equality, margin))
        origin = row(point)[0]
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            found = minimize(
                lambda at: np.nan_to_num((row(at)[0] - origin) / scale, nan=_FAILED),
                point,
                jac=lambda at: self._slopes(at, central)[0] / scale,
                method="SLSQP",
                bounds=[(0, 1)] * len(point),
                constraints=[constraint(*kind) for kind in kinds if kind[1].any()],
                options={"ftol": 1e-10, "maxiter": 200},
            )
        return np.clip(found.x, 0, 1) if np.isfinite(found.x).all() else point

    def run(self, polish: bool) -> None:
        """Descend. The first pass takes cheap forward differences, and a polish central ones and a finer scale."""
        if not self._free or self._start.values is None:
            return
        point = np.array(self._start.shares)[self._free]
        cost = abs(self._start.cost(self._goal))
        slope = float(abs(self._slopes(point, polish)[0]).max())
        scale = (max(slope, 1e-6 * cost) if polish else slope) or cost or 1.0
        for margin in _MARGINS:
            point = self._slsqp(point, scale, margin, polish)
            missed = self._trials([point])[0].violation(self._limits)
            if not 0 < missed < 1e-3:
                return
