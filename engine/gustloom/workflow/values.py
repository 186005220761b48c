"""Turns what the user wrote into the value that a field takes: of its kind, in its unit and within its bounds."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gustloom.component.base import sized_variables
from gustloom.component.signals import Series
from gustloom.component.units import Unit, conversion, convert, parse_quantity, parse_unit
from gustloom.component.variables import Kind, Role, Variable
from gustloom.data.series_file import read_series
from gustloom.errors import InputError, listing, suggest, warn
from gustloom.workflow import keys
from gustloom.workflow.arithmetic import differ_in_angle_only
from gustloom.workflow.document import Item
from gustloom.workflow.scope import PENDING, AlreadyReported, Offer, Scope

_SECONDS = Variable("time", Role.PARAMETER, Kind.REAL, parse_unit("s"), shape=(None,))
_NUMBERS = Variable("values", Role.PARAMETER, Kind.REAL, shape=(None,))
_WIDER = {Kind.INTEGER: (Kind.BOOLEAN, Kind.CHOICE), Kind.REAL: (Kind.BOOLEAN, Kind.CHOICE, Kind.INTEGER)}


def fits(source: Kind, target: Kind) -> bool:
    """Whether every value of one kind is a value of another."""
    return source is target or source in _WIDER.get(target, ())


class Values:
    """Reads the values of one component.

    Fields with no unit of their own take that of the first value given to them, and share it with those `like` them.
    With `in_si`, what they take is the SI unit of that kind.
    """

    def __init__(self, scope: Scope, variables: Mapping[str, Variable] | None = None, in_si: bool = False) -> None:
        self.scope, self.variables, self._in_si = scope, variables or {}, in_si
        self._adopted: dict[str, Unit] = {}
        self._shared = {variable.like for variable in self.variables.values() if variable.like}

    def unit_of(self, variable: Variable) -> Unit | None:
        return variable.unit or self._adopted.get(variable.like or variable.name)

    def shares_unit(self, variable: Variable) -> bool:
        return bool(variable.like) or variable.name in self._shared

    def adopt(self, variable: Variable, unit: Unit | None) -> Unit | None:
        """The variable's unit, which becomes `unit` if it has none yet."""
        if unit and not self.unit_of(variable):
            owner = self.variables.get(variable.like or "")
            self._adopted[variable.like or variable.name] = (owner and owner.unit) or unit
        return self.unit_of(variable)

    def with_units(self) -> dict[str, Variable]:
        """The variables, each with the unit that it has come to have."""
        return {
            name: replace(variable, unit=self.unit_of(variable)) if self._adopted and not variable.unit else variable
            for name, variable in self.variables.items()
        }

    def read_all(self, given: Mapping[str, Item], place: Item, owner: str) -> dict[str, Any]:
        """The values of a `with`. Each mistake is reported, and its value left pending."""
        values: dict[str, Any] = {}
        settable = [name for name, variable in self.variables.items() if variable.settable]
        for name, item in given.items():
            with self.scope.at(item):
                if name not in self.variables:
                    raise item.error(f"{owner} has no parameter {name}", suggest(name, settable, "it takes"))
                if not self.variables[name].settable:
                    raise item.error(
                        f"{name} of {owner} is computed, and cannot be set", f"it takes {listing(settable)}"
                    )
                values[name] = PENDING
                with self.scope.at(item, name):
                    values[name] = self.read(self.variables[name], item)
        for name, variable in self.variables.items():
            if variable.required and name not in given:
                values[name] = PENDING
                if not any(suggest(other, settable, "") == f"did you mean {name}?" for other in given):
                    self.scope.report(place, f"{owner} needs {name}", f"add it under `with`. {variable.help}".strip())
        return values

    def read(self, variable: Variable, item: Item) -> Any:
        found = self.scope.resolved(item)
        try:
            return self._read(variable, found)
        except InputError as error:
            if found.place == item.place:
                raise
            problem = error.problems[0]
            if problem.place not in (None, found.place):
                raise
            raise item.error(f"{problem.cause} ({item.value} is set at {found.place})", problem.fix) from None

    def _read(self, variable: Variable, item: Item) -> Any:
        if item.value is None and variable.optional:
            return None
        if variable.kind is Kind.SERIES:
            return self.series(variable, item)
        if variable.kind is Kind.DATA:
            return self._data(item)
        if isinstance(item.value, Offer):
            return self._offered(variable, item)
        if variable.shape:
            return self._array(variable, item)
        if variable.kind is Kind.SETTINGS:
            return self._settings(variable, item)
        if variable.kind is Kind.FILE:
            return self._name_or_file(variable, item) if variable.choices else self._file(item)
        if variable.kind is Kind.TEXT:
            return self.scope.text(item, "it")
        if variable.kind is Kind.CHOICE:
            return _choice(variable, item)
        if variable.kind is Kind.BOOLEAN:
            if item.value not in (True, False):
                raise item.error(f"{item.describe()} is neither true nor false", "write true or false")
            return bool(item.value)
        return self._number(variable, item)

    def _target_unit(self, variable: Variable, given: Unit | None) -> Unit | None:
        return self.adopt(variable, given.coherent() if given and self._in_si else given)

    def _number(self, variable: Variable, item: Item, unit: Unit | None = None) -> float | int:
        number = item.value
        if isinstance(number, str):
            number, unit = parse_quantity(number, variable.unit)
        if isinstance(number, bool) or not isinstance(number, int | float) or not abs(number) < 1.8e308:
            example = f"write one such as 1.5, or 1.5 {variable.unit}" if variable.unit else "write one such as 1.5"
            raise item.error(f"{item.describe()} is not a finite number", example)
        target = self._target_unit(variable, unit)
        if unit and target:
            if target.dimension is None:
                warn(f"{item.place}: the unit {target} of {variable.name} is unknown, so {item.value} is not converted")
            pair = (unit.as_difference(), target.as_difference()) if variable.difference else (unit, target)
            number = convert(number, *pair)
        if variable.kind is Kind.INTEGER and not (number % 1 == 0 and -(2**63) <= number < 2**63):
            raise item.error(f"{item.describe()} is not a whole number of 64 bits", "write one such as 3")
        if not (math.isfinite(number) and variable.bounds.admit(number)):
            fix = f"it must be {str(variable.bounds) or 'finite'} {variable.unit or ''}".strip()
            raise item.error(f"{item.describe()} is out of range", fix)
        return int(number) if variable.kind is Kind.INTEGER else float(number)

    def _array(self, variable: Variable, item: Item) -> Any:
        inner, length = replace(variable, shape=variable.shape[1:]), variable.shape[0]
        if not isinstance(item.value, list):
            if length is None or variable.kind is Kind.SETTINGS:
                raise item.error(f"it must be a list, not {item.describe()}", "write it in brackets: [a, b]")
            item = replace(item, value=[item] * int(length))
        if length is not None and len(item.value) != length:
            raise item.error(f"it has {len(item.value)} values where {length} are needed")
        elements = [self.read(inner, each) for each in item.value]
        if any(each is PENDING for each in elements):
            return PENDING
        if inner.shape and variable.kind is not Kind.SETTINGS and len({np.shape(each) for each in elements}) > 1:
            raise item.error("its rows differ in length")
        return elements

    def _offered(self, variable: Variable, item: Item) -> Any:
        offer: Offer = item.value
        source = offer.variable
        alike = {source.kind, variable.kind} <= {Kind.TEXT, Kind.CHOICE, Kind.FILE} or source.kind is Kind.DATA
        if offer.computed and source.kind is Kind.REAL and variable.kind in (Kind.REAL, Kind.INTEGER):
            alike, wanted = True, self.unit_of(variable)
            if source.unit and wanted and differ_in_angle_only(source.unit, wanted):
                source = replace(source, unit=wanted.coherent())
        if not (alike or fits(source.kind, variable.kind)) or (source.shape and not variable.shape):
            gives = f"an array of {source.kind}s" if source.shape else source.kind
            raise item.error(f"it takes {variable.kind}, but {source.name} is {gives}", "refer to another value")
        if variable.kind in (Kind.REAL, Kind.INTEGER):
            conversion(source.unit, self._target_unit(variable, source.unit))
        if offer.value is PENDING:
            if variable.kind in (Kind.FILE, Kind.SETTINGS):  # which file it names is not known in advance
                self.scope.shared.usage.repeatable = False
            return PENDING

        def itemised(value: Any) -> Item:
            if isinstance(value, dict):
                return replace(item, value={key: itemised(each) for key, each in value.items()})
            if isinstance(value, list):
                return replace(item, value=list(map(itemised, value)))
            if isinstance(value, int | float) and variable.kind in (Kind.REAL, Kind.INTEGER):
                known = source.unit and source.unit.dimension and math.isfinite(value)
                return replace(item, value=f"{+value!r} {source.unit}" if known else +value)
            return replace(item, value=value)

        return self._read(variable, itemised(offer.value))

    def _data(self, item: Item) -> Any:
        item = self.scope.resolved(item)
        if isinstance(item.value, Offer):
            return item.value.value
        if not isinstance(item.value, dict | list):
            return item.value
        elements = [self._data(each) for each in (item.value if isinstance(item.value, list) else item.value.values())]
        if any(each is PENDING for each in elements):
            return PENDING
        return elements if isinstance(item.value, list) else dict(zip(item.value, elements, strict=True))

    def _settings(self, variable: Variable, item: Item) -> Any:
        faults = self.scope.faults
        given = self.scope.mapping(item, variable.name)
        values = Values(self.scope, sized_variables(variable.settings, {}), True).read_all(given, item, variable.name)
        if self.scope.faults > faults:
            raise AlreadyReported
        if any(value is PENDING for value in values.values()):
            return PENDING
        settings = variable.settings(**values)
        settings.check()
        return settings

    def _file(self, item: Item) -> Path:
        found = self.scope.resolved(item)
        path = self.scope.shared.file(self.scope.text(found, "a file's name"), found.folder)
        self.scope.shared.reads(path)
        return path

    def _name_or_file(self, variable: Variable, item: Item) -> Any:
        text = self.scope.text(item, "a name or a file")
        for name, choice in variable.choices.items():
            if name.lower() == text.lower().replace(" ", ""):
                return choice
        try:
            return self._file(item)
        except InputError:
            if any(mark in text for mark in "./\\"):
                raise
            fix = f"give a file, or one of {listing(variable.choices)}"
            raise item.error(f"{item.describe()} is neither a known name nor a file", fix) from None

    def is_series(self, item: Item) -> bool:
        value = self.scope.resolved(item).value
        if isinstance(value, Offer):
            return value.is_series
        return isinstance(value, dict | Series)

    def series(self, variable: Variable, item: Item) -> Any:
        item = self.scope.resolved(item)
        if not self.is_series(item):
            given = item.value.variable.name if isinstance(item.value, Offer) else item.describe()
            fix = "give {file: PATH, column: NAME}, {time: [...], values: [...]} or $stage.model.variable"
            raise item.error(f"{given} is not a series", fix)
        if isinstance(item.value, Offer):
            series, unit = item.value.samples.series if item.value.samples else PENDING, item.value.variable.unit
        else:
            series = item.value if isinstance(item.value, Series) else self._written_series(item)
            unit = parse_unit(series.unit) if series is not PENDING and series.unit else None
        target = self._target_unit(variable, unit)
        scale, offset = conversion(unit, target)
        if series is PENDING:
            return PENDING
        if not len(series) or np.any(np.diff(series.time) < 0):
            raise item.error("the series is empty, or its time runs backwards", "give samples in the order of time")
        values = series.values if (scale, offset) == (1, 0) else series.values * scale + offset
        return Series(series.time, values, str(target or ""))

    def _written_series(self, item: Item) -> Any:
        faults, inline = self.scope.faults, "values" in item.value
        given = self.scope.section(item, keys.SERIES_INLINE if inline else keys.SERIES_FILE, "a series")
        if self.scope.faults > faults:
            raise AlreadyReported
        unit = self.scope.text(given["unit"], "unit") if "unit" in given else ""
        if unit:
            parse_quantity(f"1 {unit}")
        if inline:
            numbers = Values(self.scope)
            time = numbers.read(_SECONDS, given["time"])
            values = numbers.read(replace(_NUMBERS, unit=parse_unit(unit) if unit else None), given["values"])
            if time is PENDING or values is PENDING:
                return PENDING
            if len(time) != len(values):
                raise item.error(f"the series has {len(time)} times but {len(values)} values")
            return Series(time, values, unit or str(numbers.unit_of(_NUMBERS) or ""))
        path = self._file(given["file"])
        column, time, decimal = (self._option(given.get(key), key) for key in ("column", "time", "decimal"))
        if decimal not in (None, ".", ","):
            raise given["decimal"].error("the decimal mark is '.' or ','")
        series = self.scope.once((path, column, time, decimal), lambda: read_series(path, column, time, decimal))
        return Series(series.time, series.values, unit) if unit else series

    def _option(self, item: Item | None, what: str) -> Any:
        if item is None:
            return None
        value = self.scope.resolved(item).value
        return value if type(value) is int else self.scope.text(item, what)


def _choice(variable: Variable, item: Item) -> Any:
    text = str(item.value if item.written is None else item.written)
    for name, choice in variable.choices.items():
        same_number = type(item.value) is int and type(choice) is int and item.value == choice
        if same_number or name.lower().replace("-", "_") == text.lower().replace("-", "_"):
            return choice
    raise item.error(f"{item.describe()} is not a choice", suggest(text, variable.choices, "the choices"))
