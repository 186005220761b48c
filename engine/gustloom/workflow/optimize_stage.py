"""A stage that finds the best design of a task or a workflow."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from gustloom.component.variables import Kind, Variable
from gustloom.data.results import StageResult
from gustloom.errors import ModelError
from gustloom.study.archive import Design, Goal, Limit, Problem
from gustloom.study.optimiser import METHODS, Infeasible, Search, Solution
from gustloom.study.sampling import Span
from gustloom.workflow import keys
from gustloom.workflow.case_table import case_table
from gustloom.workflow.document import Item
from gustloom.workflow.expect import read_limits
from gustloom.workflow.scope import PENDING, AlreadyReported, Offer, Scope
from gustloom.workflow.stage import Runner, Stage
from gustloom.workflow.subject import Case, Subject, choice, count, item_of


class OptimizeStage(Stage):
    has_parts = True

    def __init__(self, scope: Scope, given: Mapping[str, Item], place: Item, subject: Subject) -> None:
        self._scope, self._subject, faults = scope, subject, scope.faults
        self._vary = scope.mapping(given["vary"], "vary")
        self._columns: dict[str, Variable] = {}
        self._watched: dict[str, Variable] = {}  # the goals, and what is limited
        spans: dict[str, Span | None] = {}
        start: dict[str, Any] = {}
        for name, item in self._vary.items():
            with scope.at(item):
                self._columns[name], spans[name], start[name] = subject.span(name, item, keys.VARIED)
        if scope.faults > faults:
            raise AlreadyReported
        if not spans:
            raise given["vary"].error("nothing is varied", "add a variable, as `name: [min, max]`")
        subject.probe(
            self._case({name: span.at(share) if span else PENDING for name, span in spans.items()})
            for share in (0.5, 0.25, 0.75, 0, 1)
        )
        self._problem = Problem(
            {name: span for name, span in spans.items() if span},
            self._read_goals(given, place),
            list(self._read_limits(given.get("subject_to"))),
            {name: value for name, value in start.items() if value is not None},
            choice(scope, given, "method", METHODS),
            count(scope, given, "starts", Problem.starts, most=1000),
            count(scope, given, "seed", Problem.seed, 0, 2**63 - 1),
            count(scope, given, "points", Problem.points, 2, 1000),
            count(scope, given, "max_evaluations", Problem.max_evaluations),
        )
        if scope.faults > faults:
            raise AlreadyReported
        self._is_front = len(self._problem.goals) == 2
        if self._is_front:
            variables = {name: replace(each, shape=(None,)) for name, each in (self._columns | self._watched).items()}
        else:
            given_back = {name: offer.variable for name, offer in subject.offers.items()}
            variables = self._columns | {
                name: each for name, each in given_back.items() if each.kind is not Kind.SERIES
            }
        self.offers = {name: Offer(variable) for name, variable in variables.items()}

    def _case(self, design: Mapping[str, Any]) -> Case:
        return {name: item_of(value, self._columns[name], self._vary[name]) for name, value in design.items()}

    def _watch(self, name: str, item: Item) -> Variable:
        if name in self._columns:
            return self._columns[name]
        variable = self._watched[name] = self._subject.offer(name, item).variable
        if variable.shape or variable.kind not in (Kind.REAL, Kind.INTEGER, Kind.BOOLEAN):
            raise item.error(f"{name} is not a single number", "name one that is")
        return variable

    def _read_goals(self, given: Mapping[str, Item], place: Item) -> list[Goal]:
        scope, goals = self._scope, []
        named = [
            (sign, item) for sign, key in ((1, "minimize"), (-1, "maximize")) for item in scope.items(given.get(key))
        ]
        for sign, item in named:
            with scope.at(item):
                goals.append(Goal(scope.text(item, "a goal"), sign))
                self._watch(goals[-1].name, item)
        if len(named) not in (1, 2) or len({goal.name for goal in goals}) < len(goals):
            fix = "name one value under `minimize` or `maximize`, or two different ones for a Pareto front"
            scope.report(place, f"the optimisation has {len(named)} goals", fix)
        return goals

    def _read_limits(self, given: Item | None) -> Iterator[Limit]:
        for name, item in self._scope.mapping(given, "subject_to").items():
            sides = None
            with self._scope.at(item):
                sides = read_limits(self._scope, name, item, self._watch(name, item))
            if sides:
                low, high = sides.get("min", -math.inf), sides.get("max", math.inf)
                if "near" in sides:
                    within = sides.get("within", 0)
                    low, high = max(low, sides["near"] - within), min(high, sides["near"] + within)
                yield Limit(name, low, high)

    def files(self, name: str) -> list[str]:
        return [f"{name}.csv", *([f"{name}.front.csv"] if self._is_front else [])]

    def describe(self, result: StageResult) -> None:
        result.kind, result.use, result.varied = "optimisation", self._subject.name, list(self._columns)
        result.units = {name: offer.variable.unit.name for name, offer in self.offers.items() if offer.variable.unit}

    def run(self, result: StageResult, runner: Runner) -> None:
        stats, result.table_file, errors = result.stats, self.files(result.name)[0], list[str]()
        stats |= {"cases": 0, "failed_cases": 0, "cached_cases": 0}
        stats["goals"] = {goal.name: "minimize" if goal.sign > 0 else "maximize" for goal in self._problem.goals}
        with case_table(result.folder / result.table_file, [*self._columns, *self._watched, "status"]) as add:

            def evaluate(designs: list[Design]) -> Iterator[dict[str, float] | None]:
                self._subject.want_only(self._watched)
                outcomes = runner.evaluate(self._subject, map(self._case, designs))
                for design, outcome in zip(designs, outcomes, strict=True):
                    values = {name: outcome.value(name, each.unit) for name, each in self._watched.items()}
                    add([*design.values(), *values.values(), outcome.error or self._verdict(design | values, search)])
                    stats["cases"] += 1
                    stats["cached_cases"] += outcome.cached
                    stats["failed_cases"] += bool(outcome.error)
                    errors.extend([outcome.error] if outcome.error and not errors else [])
                    yield None if outcome.error else values

            search = Search(self._problem, evaluate, runner.progress)
            stats["method"] = search.method
            try:
                solutions = search.run()
            except Infeasible as error:
                raise ModelError(f"{error}; the first failure: {errors[0]}" if errors else str(error)) from None
        stats["finished"] = search.finished
        if self._is_front:
            self._give_front(result, solutions)
            return
        self._subject.want_only(self._subject.offers)
        (outcome,) = runner.evaluate(self._subject, [self._case(solutions[0].design)])
        given = {name: outcome.value(name, offer.variable.unit) for name, offer in self.offers.items()}
        given |= solutions[0].design
        if outcome.error or self._verdict(given, search) != "ok":
            raise ModelError(f"the best design did not repeat its result: {outcome.error or 'it now misses a limit'}")
        result.values, stats["active"] = given, solutions[0].active

    def _verdict(self, values: Mapping[str, Any], search: Search) -> str:
        return "infeasible" if any(limit.violation(values[limit.name]) for limit in search.limits) else "ok"

    def _give_front(self, result: StageResult, front: list[Solution]) -> None:
        result.values = {name: [(each.values | each.design)[name] for each in front] for name in self.offers}
        result.stats["points"] = len(front)
        with case_table(result.folder / self.files(result.name)[1], [*self.offers, "active"]) as add:
            for *row, solution in zip(*result.values.values(), front, strict=True):
                add([*row, "; ".join(solution.active)])
