"""Finds the best feasible design, or the Pareto front of two goals.

The solvers only propose designs. The answer is picked from those that were evaluated and met every limit, so what a
solver claims can never make an infeasible design the solution.
"""

from __future__ import annotations

import math
import statistics
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gustloom.errors import InputError, ModelError, suggest, warn
from gustloom.study.archive import Archive, Design, Evaluate, Exhausted, Goal, Limit, Problem, Trial
from gustloom.study.descent import Descent
from gustloom.study.sampling import Span, unit_samples

METHODS = ("auto", "slsqp", "differential-evolution")
_ACTIVE_WITHIN = 2e-4  # of a limit's scale, or of a variable's range
_TIED_WITHIN = 1e-6  # of a goal's range over the front
_SAMPLES_A_START = 4


@dataclass(frozen=True)
class Solution:
    """A feasible design, its goals and limited values, and the limits and bounds that it rests on."""

    design: dict[str, float]
    values: dict[str, float]
    active: list[str]


class Infeasible(ModelError):
    """No design that was tried met every limit."""


class Search:
    def __init__(self, problem: Problem, evaluate: Evaluate, progress: Callable[[float], None] | None = None) -> None:
        self._problem, self._progress = problem, progress or (lambda share: None)
        self.archive, self.limits = Archive(problem, evaluate), list(problem.limits)
        self._free = [index for index, span in enumerate(problem.spans.values()) if not span.integer]
        by_kind = "slsqp" if len(self._free) == len(problem.spans) else "differential-evolution"
        self.method = by_kind if problem.method == "auto" else problem.method
        self._parts: list[tuple[list[Goal], list[Limit]]] = []  # the problems whose solutions make the front
        self._done, self.finished = 0, False

    def run(self) -> list[Solution]:
        """One solution, or a front in the order of the first goal, best first."""
        problem = self._problem
        try:
            starts = self._survey()
            for goal in problem.goals if starts else ():
                self._solve(goal, starts)
            if len(problem.goals) == 2 and starts:
                self._trace_front(*problem.goals)
            self.finished = True
        except Exhausted:
            warn(f"the search used all its {problem.max_evaluations:,} evaluations, so a better design may exist")
        best = self._best(problem.goals, self.limits)
        if best.violation(self.limits):
            raise Infeasible(self._why_not(best))
        return [self._solution(trial) for trial in (self._front() if len(problem.goals) == 2 else [best])]

    def _advance(self) -> None:
        problem, self._done = self._problem, self._done + 1
        parts = len(problem.goals) * ((problem.starts if self.method == "slsqp" else 1) + 1)
        self._progress(min(self._done / (parts + (len(problem.goals) - 1) * (problem.points - 2)), 1))

    def _best(self, goals: Sequence[Goal], limits: Sequence[Limit]) -> Trial:
        return self.archive.ranked(goals, limits)[0]

    def _survey(self) -> list[Trial]:
        """The first design and a Latin hypercube, less those that failed. They give the limits their scales."""
        problem = self._problem
        first = [s.share_of(problem.start[name]) if name in problem.start else 0.5 for name, s in problem.spans.items()]
        count, sound = _SAMPLES_A_START * problem.starts, list[Trial]()
        for size in (count, 8 * count):
            samples = unit_samples("latin-hypercube", size, len(first), problem.seed).tolist()
            if sound := [trial for trial in self.archive.at([first, *samples]) if trial.values]:
                break
        for index, limit in enumerate(self.limits if sound else ()):
            usual = statistics.median(abs(trial.values[limit.name]) for trial in sound if trial.values)
            level = max((abs(side) for side in (limit.low, limit.high) if math.isfinite(side)), default=0)
            self.limits[index] = replace(limit, scale=level or usual or 1.0)
        return sound

    def _solve(self, goal: Goal, sound: list[Trial]) -> None:
        if self.method == "slsqp":
            first, *others = sound
            others.sort(key=lambda trial: (trial.violation(self.limits), trial.cost(goal)))
            for start in [first, *others][: self._problem.starts]:
                Descent(self.archive, goal, self.limits, self._free, start).run(polish=False)
                self._advance()
        else:
            self._evolve(goal, sound[0])
            self._advance()
        self._refine(goal, self.limits)
        self._advance()

    def _evolve(self, goal: Goal, first: Trial) -> None:
        from scipy.optimize import NonlinearConstraint, differential_evolution

        # A population never lands on an equality, so it gets a band, and the polish closes that.
        limits = [
            replace(each, low=each.low - 0.01 * each.scale, high=each.high + 0.01 * each.scale)
            if each.low == each.high
            else each
            for each in self.limits
        ]

        def trials(points: Any) -> list[Trial]:
            return self.archive.at(np.reshape(points, (len(first.shares), -1)).T.tolist())

        def violations(points: Any) -> Any:
            missed = np.minimum([trial.violation(limits) for trial in trials(points)], 1e300)
            return missed[None] if np.ndim(points) == 2 else missed

        differential_evolution(
            lambda points: np.array([trial.cost(goal) for trial in trials(points)]),
            [(0, 1)] * len(first.shares),
            constraints=NonlinearConstraint(violations, -np.inf, 0),
            x0=first.shares,
            maxiter=200,
            tol=1e-3,
            rng=self._problem.seed,
            polish=False,
            vectorized=True,
            updating="deferred",
        )
        Descent(self.archive, goal, self.limits, self._free, self._best([goal], limits)).run(polish=False)

    def _refine(self, goal: Goal, limits: Sequence[Limit]) -> None:
        """Polish the best design, and step its integers by one for as long as that helps."""
        spans, seen = list(self._problem.spans.values()), set()
        while True:
            best = self._best([goal], limits)
            whole = tuple(value for value, span in zip(best.design.values(), spans, strict=True) if span.integer)
            if whole in seen:
                return
            seen.add(whole)
            Descent(self.archive, goal, limits, self._free, best).run(polish=True)
            neighbours = [
                [*best.shares[:index], span.share_of(span.at(best.shares[index]) + step), *best.shares[index + 1 :]]
                for index, span in enumerate(spans)
                for step in ((-1, 1) if span.integer else ())
            ]
            for neighbour in self.archive.at(neighbours):
                Descent(self.archive, goal, limits, self._free, neighbour).run(polish=False)

    def _trace_front(self, first: Goal, second: Goal) -> None:
        """The epsilon-constraint method: the best of the first goal, at even levels of the second."""
        orders = (first, second), (second, first)
        ends = [self._best(goals, self.limits) for goals in orders]
        reach = {goal: abs(ends[0].cost(goal) - ends[1].cost(goal)) for goal in (first, second)}
        if ends[0].violation(self.limits) or not all(reach.values()):
            return

        def best_within(goal: Goal, held: Goal, level: float) -> Trial:
            side = {"high": level} if held.sign > 0 else {"low": -level}
            limits = [*self.limits, Limit(held.name, scale=reach[held], **side)]
            self._parts.append(([goal, held], limits))
            self._refine(goal, limits)
            return self._best([goal, held], limits)

        # Many designs may tie for the best of one goal, and only the best of those in the other is on the front.
        ends = [
            best_within(goal, held, end.cost(held) + _TIED_WITHIN * reach[held])
            for (held, goal), end in zip(orders, ends, strict=True)
        ]
        for level in np.linspace(ends[0].cost(second), ends[1].cost(second), self._problem.points)[1:-1].tolist():
            best_within(first, second, level)
            self._advance()

    def _front(self) -> list[Trial]:
        first, second = self._problem.goals
        found = [self._best(*part) for part in self._parts]
        if len(found) < 2:
            found += [self._best(goals, self.limits) for goals in ((first, second), (second, first))]
        front: list[Trial] = []
        for trial in sorted(found, key=lambda trial: (trial.cost(first), trial.cost(second))):
            if not trial.violation(self.limits) and (not front or trial.cost(second) < front[-1].cost(second)):
                front.append(trial)
        return front

    def _solution(self, trial: Trial) -> Solution:
        values, active = dict(trial.values or {}), []
        sides = [(each.name, values[each.name], each.low, each.high, each.scale) for each in self.limits]
        sides += [(name, trial.design[name], s.low, s.high, s.high - s.low) for name, s in self._problem.spans.items()]
        for name, value, low, high, scale in sides:
            signs = {"=": low} if low == high else {">=": low, "<=": high}
            active += [
                f"{name} {sign} {at:g}" for sign, at in signs.items() if abs(value - at) <= _ACTIVE_WITHIN * scale
            ]
        return Solution(trial.design, values, active)

    def _why_not(self, nearest: Trial) -> str:
        tried = f"{len(self.archive.trials):,}"
        if (values := nearest.values) is None:
            return f"all {tried} designs that were tried failed"
        missed = [
            f"{limit.name} = {values[limit.name]:.6g}, "
            + (f"below {limit.low:g}" if values[limit.name] < limit.low else f"above {limit.high:g}")
            for limit in self.limits
            if limit.violation(values[limit.name])
        ]
        return f"no feasible design among the {tried} that were tried; the nearest has {'; '.join(missed)}"


def optimize(
    function: Callable[..., Mapping[str, float]],
    vary: Mapping[str, tuple[float, float]],
    *,
    minimize: str | Sequence[str] = (),
    maximize: str | Sequence[str] = (),
    subject_to: Mapping[str, Mapping[str, float]] | None = None,
    integers: Collection[str] = (),
    start: Mapping[str, float] | None = None,
    method: str = "auto",
    starts: int = Problem.starts,
    seed: int = Problem.seed,
    points: int = Problem.points,
    max_evaluations: int = Problem.max_evaluations,
) -> list[Solution]:
    """The optimiser of the `optimize` stage, for a function that takes the variables as keywords and names its values.

    It returns one solution for one goal, and the Pareto front for two. A design for which the function raises
    `ModelError` or `ArithmeticError` counts as infeasible. If no design is feasible, it raises `ModelError`.
    """
    goals = [
        Goal(name, sign)
        for sign, names in ((1, minimize), (-1, maximize))
        for name in ([names] if isinstance(names, str) else names)
    ]
    if len(goals) not in (1, 2) or not vary or min(starts, max_evaluations, points - 1) < 1:
        raise InputError("there is nothing to optimise", "give variables, one or two goals, and counts above zero")
    if method not in METHODS:
        raise InputError(f"there is no method {method}", suggest(method, METHODS, "the methods"))
    for name in {*integers, *(start or {})} - vary.keys():
        raise InputError(f"{name} is not varied", suggest(name, vary, "the variables"))
    for name, (low, high) in vary.items():
        if not -math.inf < low < high < math.inf or (name in integers and (low % 1 or high % 1)):
            raise InputError(f"{name} has no range", "give finite ends, the lower first, and whole ones for an integer")
    limits = []
    for name, sides in (subject_to or {}).items():
        if not sides or sides.keys() - {"min", "max"}:
            raise InputError(f"the limit on {name} is unclear", "give min, max or both")
        limits.append(Limit(name, sides.get("min", -math.inf), sides.get("max", math.inf)))

    def attempt(design: Design) -> Mapping[str, float] | None:
        try:
            return function(**design)
        except (ModelError, ArithmeticError):
            return None

    spans = {name: Span(low, high, name in integers) for name, (low, high) in vary.items()}
    problem = Problem(spans, goals, limits, start or {}, method, starts, seed, points, max_evaluations)
    return Search(problem, lambda designs: map(attempt, designs)).run()
