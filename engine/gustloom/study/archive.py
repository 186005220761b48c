"""An optimisation problem, and every design that has been tried on it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from gustloom.study.sampling import Span

Design = dict[str, float]
Evaluate = Callable[[list[Design]], Iterable[Mapping[str, float] | None]]  # None for a design that failed

EQUAL_WITHIN = 1e-6  # of a limit's scale


@dataclass(frozen=True)
class Limit:
    name: str
    low: float = -math.inf
    high: float = math.inf
    scale: float = 1.0

    def violation(self, value: float) -> float:
        """How far outside the limit a value lies, in scales. An inequality has no tolerance."""
        outside = max(self.low - value, value - self.high, 0) / self.scale
        return max(outside - EQUAL_WITHIN, 0) if self.low == self.high else outside


@dataclass(frozen=True)
class Goal:
    name: str
    sign: int = 1  # -1 to maximise


@dataclass(frozen=True)
class Problem:
    spans: Mapping[str, Span]
    goals: Sequence[Goal]
    limits: Sequence[Limit] = ()
    start: Mapping[str, float] = field(default_factory=dict)
    method: str = "auto"
    starts: int = 4
    seed: int = 0
    points: int = 15
    max_evaluations: int = 20_000


@dataclass(frozen=True)
class Trial:
    shares: tuple[float, ...]  # the design, scaled to the unit cube
    design: Design
    values: Mapping[str, float] | None  # the design's, and what it gave

    def cost(self, goal: Goal) -> float:
        return math.inf if self.values is None else goal.sign * self.values[goal.name]

    def violation(self, limits: Iterable[Limit]) -> float:
        values = self.values
        return math.inf if values is None else sum(limit.violation(values[limit.name]) for limit in limits)


class Exhausted(Exception):
    """No evaluations are left."""


class Archive:
    """Evaluates designs in batches, which may run side by side, and none twice."""

    def __init__(self, problem: Problem, evaluate: Evaluate) -> None:
        self._problem, self._evaluate = problem, evaluate
        self._names = [each.name for each in problem.goals] + [each.name for each in problem.limits]
        self.trials: dict[tuple[float, ...], Trial] = {}

    def at(self, points: Iterable[Iterable[float]]) -> list[Trial]:
        spans = self._problem.spans
        keys = [tuple(span.at(share) for span, share in zip(spans.values(), each, strict=True)) for each in points]
        new = [key for key in dict.fromkeys(keys) if key not in self.trials]
        allowed = new[: self._problem.max_evaluations - len(self.trials)]
        designs = [dict(zip(spans, key, strict=True)) for key in allowed]
        for key, design, given in zip(allowed, designs, self._evaluate(designs) if designs else (), strict=True):
            values = None if given is None else {name: float({**design, **given}[name]) for name in self._names}
            if values and not all(map(math.isfinite, values.values())):
                values = None
            shares = tuple(span.share_of(value) for span, value in zip(spans.values(), key, strict=True))
            self.trials[key] = Trial(shares, design, values)
        if len(allowed) < len(new):
            raise Exhausted
        return [self.trials[key] for key in keys]

    def ranked(self, goals: Sequence[Goal], limits: Sequence[Limit]) -> list[Trial]:
        """Feasible designs first, by their goals in turn; then the others, by how far they miss."""
        return sorted(self.trials.values(), key=lambda trial: (trial.violation(limits), *map(trial.cost, goals)))
