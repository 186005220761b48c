"""A component together with the values of its `with`."""

from __future__ import annotations

import contextlib
import enum
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gustloom.component.base import Component
from gustloom.component.definition import Definition, TaskDefinition
from gustloom.component.fields import declared_in
from gustloom.component.variables import Kind, Role, Variable
from gustloom.errors import InputError, describe_exception
from gustloom.workflow.document import Item
from gustloom.workflow.scope import PENDING, AlreadyReported, Scope, Shared
from gustloom.workflow.values import Values


class Binding:
    """Reads `with`. A series given to an input is kept apart, in `played`."""

    def __init__(self, scope: Scope, definition: Definition, given: Mapping[str, Item], place: Item) -> None:
        self.definition, self.given = definition, given
        with scope.at(place):
            definition.check_usable()
        is_task = isinstance(definition, TaskDefinition)
        variables = definition.variables(_sizes(scope, definition, given))
        if is_task:
            variables = {name: replace(each, settable=each.role is Role.PARAMETER) for name, each in variables.items()}
        self.reader = Values(scope, variables, in_si=not is_task)
        self.played: dict[str, Any] = {}
        faults = scope.faults
        for name, item in given.items():
            variable = variables.get(name)
            if variable and variable.role is Role.INPUT and variable.is_port and not variable.shape:
                self._play(scope, variable, item)
        rest = {name: item for name, item in given.items() if name not in self.played}
        self.values = self.reader.read_all(rest, place, definition.name)
        if scope.faults == faults and not any(value is PENDING for value in self.values.values()):
            with scope.at(place, definition.name):
                try:
                    definition.check(self.values)
                except InputError:
                    raise
                except Exception as error:
                    raise InputError(f"its check failed: {describe_exception(error)}") from error

    def _play(self, scope: Scope, variable: Variable, item: Item) -> None:
        with contextlib.suppress(InputError, AlreadyReported):  # reading it as a value will report that
            if self.reader.is_series(item):
                self.played[variable.name] = PENDING
                with scope.at(item, variable.name):
                    self.played[variable.name] = self.reader.series(variable, item)


def _sizes(scope: Scope, definition: Definition, given: Mapping[str, Item]) -> dict[str, int]:
    """The integers among the given values, since shapes may depend on them. Their faults are reported later."""
    quiet = Scope(Shared())
    quiet.params, quiet.stages, quiet.guesses = scope.params, scope.stages, scope.guesses
    variables, sizes = definition.variables({}), {}
    for name, item in given.items():
        if name in variables and variables[name].kind is Kind.INTEGER and not variables[name].shape:
            with quiet.at(item):
                sizes[name] = Values(quiet).read(variables[name], item)
    return {name: size for name, size in sizes.items() if size is not PENDING}


def plain(value: Any) -> Any:
    """A value as JSON can hold it."""
    if isinstance(value, enum.Enum):
        return value.name.lower()
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Component):
        value = {name: getattr(value, name) for name in declared_in(value._layout.owner).variables}
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if value is None or isinstance(value, bool | int | float):
        return value
    return str(value) if isinstance(value, str | Path) else repr(value)
