"""The task or workflow that a sweep or an optimisation runs again and again, and the settings that both read."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from gustloom.component.units import Unit, conversion, parse_quantity, parse_unit
from gustloom.component.variables import Bounds, Kind, Role, Variable
from gustloom.data.parts import part_of, split_part
from gustloom.errors import InputError, suggest
from gustloom.study.sampling import Span
from gustloom.workflow.document import Item
from gustloom.workflow.keys import Keys
from gustloom.workflow.offer import offer_named
from gustloom.workflow.scope import PENDING, AlreadyReported, Offer, Scope
from gustloom.workflow.stage import Stage
from gustloom.workflow.usage import Usage
from gustloom.workflow.values import Values

Case = dict[str, Item]
_MOST_PROBES = 200


@dataclass(frozen=True)
class Outcome:
    """What one case gave, or why it failed."""

    values: dict[str, Any] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    error: str | None = None
    cached: bool = False

    def value(self, name: str, unit: Unit | None) -> Any:
        """A value in this unit. Cases may differ in theirs, since a field with no unit takes the one given to it."""
        whole, keys = split_part(name, self.values)
        value, own = part_of(self.values.get(whole), keys, whole), self.units.get(whole)
        if not (unit and own and own != unit.name and isinstance(value, float)):
            return value
        scale, offset = conversion(parse_unit(own), unit)
        return value * scale + offset


def with_case(stage: Item, case: Case) -> Item:
    fixed = stage.value["with"]
    return replace(stage, value={**stage.value, "with": replace(fixed, value=fixed.value | case)})


class Subject:
    def __init__(
        self,
        scope: Scope,
        given: Mapping[str, Item],
        place: Item,
        read_stage: Callable[[Scope, str, Item], Stage],
        parameters: Mapping[str, Variable | None],
    ) -> None:
        self._scope, self._read_stage, self.parameters = scope, read_stage, parameters
        self.shared, self.use = scope.shared, scope.resolved(given["use"])
        self.name = getattr(self.use.value, "__name__", str(self.use.value))
        self._fixed = {name: scope.deeply_resolved(it) for name, it in scope.mapping(given.get("with"), "with").items()}
        self.item = replace(place, value={"use": self.use, "with": replace(place, value=self._fixed)})
        self.offers: Mapping[str, Offer] = {}
        self.usage = Usage()
        self.unneeded: tuple[str, ...] = ()  # the stages that a case leaves out
        self.is_wanted_afresh = not scope.shared.usage.repeatable  # the study itself has `cache: false`

    def read(self, case: Case) -> Stage:
        """One case as a stage. Its mistakes are raised, and are no mistakes of the workflow."""
        scope = Scope(self.shared.apart(), self._scope.chain)
        with scope.at(self.item):
            stage = self._read_stage(scope, "case", with_case(self.item, case))
        scope.raise_problems()
        stage.usage.repeatable &= not self.is_wanted_afresh
        return stage

    def probe(self, cases: Iterable[Case]) -> Case:
        """Learn what a case offers from the first that is sound. If none is, the mistake is the workflow's."""
        errors = []
        for case in itertools.islice(cases, _MOST_PROBES):
            try:
                stage = self.read(case)
            except InputError as error:
                errors.append(error)
            else:
                self.offers, self.usage, self._probed = stage.offers, stage.usage, stage
                self.shared.usage.include(stage.usage)
                return case
        raise errors[0]

    def want_only(self, values: Iterable[str]) -> None:
        self.unneeded = self._probed.parts_without(values)

    def note_usage(self, case: Case) -> None:
        """Count the files and components of another case among those of the study."""
        with contextlib.suppress(InputError):
            self.shared.usage.include(self.read(case).usage)

    def check_free(self, name: str, item: Item) -> None:
        if name not in self.parameters:
            raise item.error(f"{self.name} has no parameter {name}", suggest(name, self.parameters, "it takes"))
        if name in self._fixed:
            raise item.error(f"{name} is varied, and also fixed at {self._fixed[name].place}", "remove one")
        if name == "status":
            raise item.error("status is the name of the table's last column", "rename the param")

    def offer(self, name: str, item: Item) -> Offer:
        if (offer := offer_named(name, self.offers)) is None:
            raise item.error(f"{self.name} has no value {name}", suggest(name, self.offers, "its values"))
        return offer

    def column(self, name: str, items: Sequence[Item]) -> Variable | None:
        """How a parameter is tabulated: in its field's unit, or else in SI. None if its values are no numbers."""
        declared = self.parameters[name]
        if declared and (declared.kind not in (Kind.REAL, Kind.INTEGER) or declared.shape):
            return None
        unit = declared.unit if declared else None
        try:
            units = [_unit_of(item, unit) for item in items]
        except InputError:
            if declared:
                raise
            return None
        if not unit and any(units):
            if not all(units):
                return None  # only the field that gets a bare number knows its unit
            unit = units[0] and (units[0] if units[0].offset else units[0].coherent())
        if declared:
            return Variable(name, Role.OUTPUT, declared.kind, unit, difference=declared.difference)
        return Variable(name, Role.OUTPUT, Kind.REAL, unit)

    def numbers(self, name: str, ends: Sequence[Item]) -> tuple[Variable, list[Any]]:
        """A parameter's column, and some values in its unit, which must be numbers."""
        ends = [self._scope.resolved(end) for end in ends]
        if (column := self.column(name, ends)) is None:
            raise ends[0].error(f"{name} cannot take a range", "give numbers, all with a unit or all without")
        return column, [Values(self._scope).read(column, end) for end in ends]

    def span(self, name: str, item: Item, table: Keys) -> tuple[Variable, Span | None, Any]:
        """A range, as [min, max] or a mapping, and its `start`. The span is None while an end is pending."""
        scope, found = self._scope, self._scope.resolved(item)
        self.check_free(name, item)
        if isinstance(found.value, list) and len(found.value) == 2:
            given = dict(zip(("min", "max"), found.value, strict=True))
        elif not isinstance(found.value, dict):
            raise item.error(f"the range of {name} needs two ends", "write [min, max]")
        elif not {"min", "max"} <= (given := scope.section(item, table, f"the range of {name}")).keys():
            raise AlreadyReported
        column, (low, high, *start) = self.numbers(
            name, [given[key] for key in ("min", "max", "start") if key in given]
        )
        if "integer" in given and flag(scope, given["integer"]):
            column = replace(column, kind=Kind.INTEGER)
        if PENDING in (low, high, *start):
            return column, None, None
        if low >= high or not all(low <= each <= high for each in start):
            raise item.error(f"the range of {name} is empty, or misses its start", "write the lower end first")
        if column.kind is Kind.INTEGER and (low % 1 or high % 1):
            raise item.error(f"{name} is an integer, and the ends of its range are not", "write whole numbers")
        return column, Span(low, high, column.kind is Kind.INTEGER), start[0] if start else None


def _unit_of(item: Item, own: Unit | None) -> Unit | None:
    value = item.value
    if isinstance(value, Offer) and value.variable.kind in (Kind.REAL, Kind.INTEGER) and not value.variable.shape:
        return value.variable.unit
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise item.error(f"{item.describe()} is not a number", "write a number, or a number and its unit")
    try:
        return parse_quantity(value, own)[1] if isinstance(value, str) else None
    except InputError as error:
        raise item.error(error.problems[0].cause, error.problems[0].fix) from None


def item_of(value: Any, column: Variable, place: Item) -> Item:
    """A number in a column's unit as the user might have written it."""
    if value is PENDING:
        return Item(Offer(column, computed=True), place.place, place.folder)
    value = int(value) if column.kind is Kind.INTEGER and value % 1 == 0 else value
    return Item(f"{value!r} {column.unit}" if column.unit else value, place.place, place.folder)


def flag(scope: Scope, item: Item) -> bool:
    return bool(Values(scope).read(Variable("flag", Role.PARAMETER, Kind.BOOLEAN), item))


def count(scope: Scope, given: Mapping[str, Item], key: str, default: int, least: int = 1, most: int = 10**6) -> int:
    """A whole number among some settings. While it is faulty or pending, the default stands in for it."""
    if key in given:
        with scope.at(given[key], key):
            variable = Variable(key, Role.PARAMETER, Kind.INTEGER, bounds=Bounds(least, most))
            value = Values(scope).read(variable, given[key])
            return default if value is PENDING else int(value)
    return default


def choice(scope: Scope, given: Mapping[str, Item], key: str, choices: Sequence[str]) -> str:
    """A word among some settings. The first choice is the default."""
    if key in given:
        with scope.at(given[key], key):
            variable = Variable(key, Role.PARAMETER, Kind.CHOICE, choices={each: each for each in choices})
            value = Values(scope).read(variable, given[key])
            return choices[0] if value is PENDING else str(value)
    return choices[0]
