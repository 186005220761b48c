"""A stage that runs a task or a workflow for many cases, and tabulates them."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gustloom.component.variables import NUMERIC, Kind, Variable
from gustloom.data.results import StageResult
from gustloom.errors import InputError, ModelError
from gustloom.study.sampling import SAMPLERS, unit_samples
from gustloom.workflow import keys
from gustloom.workflow.binding import plain
from gustloom.workflow.case_table import case_table
from gustloom.workflow.cases_file import read_cases
from gustloom.workflow.document import Item
from gustloom.workflow.scope import PENDING, AlreadyReported, Offer, Scope
from gustloom.workflow.stage import Runner, Stage
from gustloom.workflow.subject import Case, Outcome, Subject, choice, count, item_of
from gustloom.workflow.values import Values

MOST_CASES = 1_000_000
Choices = list[tuple[Case, dict[str, Any]]]  # parts of cases, each with its cells of the table


class SweepStage(Stage):
    """The cases are every combination of one choice from each factor. The last factor changes fastest."""

    has_parts = True

    def __init__(self, scope: Scope, given: Mapping[str, Item], place: Item, subject: Subject) -> None:
        self._scope, self._subject, faults = scope, subject, scope.faults
        self._columns: dict[str, Variable | None] = {}
        self._factors: list[Choices] = []
        if "cases" in given:
            with scope.at(given["cases"]):
                self._add(self._listed(given["cases"]))
        over = scope.mapping(given.get("over"), "over")
        if "sample" in given and over:
            self._add(self._sampled(over, given["sample"]))
        for name, item in () if "sample" in given else over.items():
            with scope.at(item):
                self._add([{name: level} for level in self._levels(name, item)])
        if scope.faults > faults:
            raise AlreadyReported
        self._count = math.prod(map(len, self._factors))
        if not self._columns or ("sample" in given and not over):
            raise place.error(
                "the sweep varies nothing", "add `over` or `cases`; `sample` takes its ranges from `over`"
            )
        if self._count > MOST_CASES:
            raise place.error(f"the sweep has {self._count:,} cases", f"keep it to {MOST_CASES:,}, or use `sample`")
        sound = subject.probe(itertools.chain(itertools.islice(self._cases(), 100), self._cases(backwards=True)))
        for factor in self._factors:
            for part, _ in factor if any(self._columns[name] is None for name in _names(factor)) else ():
                subject.note_usage(sound | part)
        self._collected = self._read_collect(given.get("collect"))
        if scope.faults > faults:
            raise AlreadyReported
        self.offers = {
            name: Offer(replace(variable, name=name, kind=Kind.SERIES))
            for name, variable in (self._columns | self._collected).items()
            if variable and variable.kind in (Kind.REAL, Kind.INTEGER, Kind.BOOLEAN) and not variable.shape
        }

    def _add(self, parts: list[Case]) -> None:
        factor: Choices = [(part, {}) for part in parts]
        for name in _names(factor):
            items = [part[name] for part in parts if name in part]
            self._subject.check_free(name, items[0])
            if name in self._columns:
                raise items[0].error(f"{name} is in both `cases` and `over`", "keep one")
            column = self._columns[name] = self._subject.column(name, items)
            for part, cells in factor:
                if name in part:
                    cells[name] = self._cell(column, part[name])
        self._factors.append(factor)

    def _cell(self, column: Variable | None, item: Item) -> Any:
        if column is None:
            return plain(item.value.value if isinstance(item.value, Offer) else item.plain())
        if type(item.value) is int:
            return item.value
        with self._scope.at(item, column.name):
            return Values(self._scope).read(column, item)
        raise AlreadyReported

    def _levels(self, name: str, item: Item) -> list[Item]:
        scope, found = self._scope, self._scope.deeply_resolved(item)
        self._subject.check_free(name, item)
        if isinstance(offer := found.value, Offer) and offer.variable.shape:
            element = replace(offer.variable, shape=offer.variable.shape[1:])
            values = [PENDING] if offer.value is PENDING else offer.value
            levels = [replace(found, value=Offer(element, value)) for value in values]
        elif isinstance(found.value, dict):
            faults, given = scope.faults, scope.section(found, keys.STEPS, f"the steps of {name}")
            number = count(scope, given, "count", 2, least=2)
            if scope.faults > faults:
                raise AlreadyReported
            column, ends = self._subject.numbers(name, [given["from"], given["to"]])
            # Fifteen digits make 0.3 of the step that rounding leaves at 0.30000000000000004.
            values = (
                [PENDING] if PENDING in ends else [float(f"{x:.15g}") for x in np.linspace(ends[0], ends[1], number)]
            )
            levels = [item_of(value, column, item) for value in values]
        else:
            levels = scope.items(found)
        if not levels:
            raise item.error(f"{name} has no values", "write a list, or {from, to, count}")
        return levels

    def _listed(self, item: Item) -> list[Case]:
        scope, found = self._scope, self._scope.deeply_resolved(item)
        if isinstance(found.value, list):
            if not found.value:
                raise item.error("there are no cases", "list them, each as {param: value}")
            return [scope.mapping(each, "a case") for each in found.value]
        if isinstance(found.value, dict):
            if "file" not in (given := scope.section(found, keys.CASES_FILE, "cases")):
                raise AlreadyReported
            found = given["file"]
        path, known = scope.shared.file(scope.text(found, "cases"), found.folder), tuple(self._subject.parameters)
        scope.shared.reads(path)
        cases: list[Case] = scope.once(("cases", path, known), lambda: read_cases(path, known))
        # Text in a table is never a reference.
        return [{name: _literal(scope, each) for name, each in case.items()} for case in cases]

    def _sampled(self, over: dict[str, Item], item: Item) -> list[Case]:
        scope, faults, ranges = self._scope, self._scope.faults, {}
        given = scope.section(item, keys.SAMPLE, "sample")
        method, seed = choice(scope, given, "method", SAMPLERS), count(scope, given, "seed", 0, 0, 2**63 - 1)
        number = count(scope, given, "count", 1, most=MOST_CASES)
        for name, each in over.items():
            with scope.at(each):
                ranges[name] = self._subject.span(name, each, keys.RANGE)
        if scope.faults > faults:
            raise AlreadyReported
        return [
            {
                name: item_of(span.at(share) if span else PENDING, column, over[name])
                for (name, (column, span, _)), share in zip(ranges.items(), point, strict=True)
            }
            for point in unit_samples(method, number, len(ranges), seed).tolist()
        ]

    def _read_collect(self, item: Item | None) -> dict[str, Variable]:
        scope, offers, collected = self._scope, self._subject.offers, {}
        if item is None:
            single = [name for name, offer in offers.items() if not offer.variable.shape and name != "status"]
            return {
                name: offers[name].variable for name in single if offers[name].variable.kind in (*NUMERIC, Kind.TEXT)
            }
        for each in scope.items(item):
            with scope.at(each):
                name = scope.text(each, "a value in collect")
                collected[name] = self._subject.offer(name, each).variable
                if collected[name].kind is Kind.SERIES or name == "status":
                    fix = "collect a single value, such as one of signal.statistics"
                    raise each.error(f"{name} cannot be a column of the table", fix)
        return collected

    def _cases(self, backwards: bool = False) -> Iterator[Case]:
        for choices in itertools.product(*(factor[:: -1 if backwards else 1] for factor in self._factors)):
            yield {name: item for part, _ in choices for name, item in part.items()}

    def _axis(self) -> str | None:
        """The param that the columns run over as series: the only one, if it rises."""
        (name, column), *others = self._columns.items()
        levels = [cells.get(name, PENDING) for _, cells in self._factors[0]]
        return None if others or not column or PENDING in levels or levels != sorted(levels) else name

    def files(self, name: str) -> list[str]:
        return [f"{name}.csv"]

    def describe(self, result: StageResult) -> None:
        result.kind, result.use, result.axis = "sweep", self._subject.name, self._axis()
        result.varied, result.columns = list(self._columns), list(self.offers)
        variables = (self._columns | self._collected).items()
        result.units = {name: variable.unit.name for name, variable in variables if variable and variable.unit}

    def _row(self, outcome: Outcome) -> tuple[list[Any], str | None]:
        try:
            return [outcome.value(name, each.unit) for name, each in self._collected.items()], outcome.error
        except InputError as error:
            return [None] * len(self._collected), f"it cannot be tabulated: {error.problems[0].cause}"

    def run(self, result: StageResult, runner: Runner) -> None:
        stats, (result.table_file,), first_error = result.stats, self.files(result.name), ""
        stats |= {"cases": 0, "failed_cases": 0, "cached_cases": 0}
        with case_table(result.folder / result.table_file, [*self._columns, *self._collected, "status"]) as add:
            self._subject.want_only(self._collected)
            outcomes = runner.evaluate(self._subject, self._cases())
            for choices, outcome in zip(itertools.product(*self._factors), outcomes, strict=True):
                cells = {name: cell for _, each in choices for name, cell in each.items()}
                values, error = self._row(outcome)
                add([*map(cells.get, self._columns), *values, error or "ok"])
                stats["cases"] += 1
                stats["cached_cases"] += outcome.cached
                stats["failed_cases"] += bool(error)
                first_error = first_error or (f"case {stats['cases']}: {error}" if error else "")
                runner.progress(stats["cases"] / self._count)
        if first_error:
            raise ModelError(f"{stats['failed_cases']:,} of {self._count:,} cases failed; the first is {first_error}")


def _names(factor: Choices) -> list[str]:
    return list(dict.fromkeys(name for part, _ in factor for name in part))


def _literal(scope: Scope, item: Item) -> Item:
    is_dollar = isinstance(item.value, str) and item.value.startswith("$")
    return scope.resolved(replace(item, value=f"${item.value}")) if is_dollar else item
