"""A stage that uses a task."""

from __future__ import annotations

import math

import numpy as np

from gustloom.component.definition import TaskDefinition
from gustloom.component.signals import Series
from gustloom.component.units import conversion, parse_unit
from gustloom.component.variables import Kind, Role
from gustloom.data.results import StageResult
from gustloom.data.table_writer import write_series
from gustloom.errors import ModelError
from gustloom.workflow.binding import Binding, plain
from gustloom.workflow.document import Item
from gustloom.workflow.scope import PENDING, Offer, Scope
from gustloom.workflow.stage import Runner, Stage


class TaskStage(Stage):
    def __init__(self, scope: Scope, definition: TaskDefinition, given: dict[str, Item], place: Item) -> None:
        self.definition, self.binding = definition, Binding(scope, definition, given, place)
        variables = self.binding.reader.with_units()
        outputs = [variable for variable in variables.values() if variable.role is Role.OUTPUT]
        self._attached = [variable for variable in outputs if variable.kind is Kind.ATTACHMENT]
        self.offers = {variable.name: Offer(variable) for variable in outputs if variable.kind is not Kind.ATTACHMENT}
        if any(offer.variable.kind is Kind.FILE for offer in self.offers.values()):
            scope.shared.usage.repeatable = False  # the cache would bring back the name, and not the file

    def _series_files(self, stage: str) -> dict[str, str]:
        return {
            name: f"{stage}.{name}.csv" for name, offer in self.offers.items() if offer.variable.kind is Kind.SERIES
        }

    def _attachments(self, stage: str) -> dict[str, str]:
        return {variable.name: f"{stage}.{variable.name}{variable.suffix}" for variable in self._attached}

    def files(self, name: str) -> list[str]:
        return [*self._series_files(name).values(), *self._attachments(name).values()]

    def describe(self, result: StageResult) -> None:
        result.kind, result.use = "task", self.definition.name
        result.attachments = self._attachments(result.name)
        result.parameters = plain({name: value for name, value in self.binding.values.items() if value is not PENDING})
        result.units = {name: offer.variable.unit.name for name, offer in self.offers.items() if offer.variable.unit}

    def run(self, result: StageResult, runner: Runner) -> None:
        outputs, files = self.definition.run(self.binding.values), self._series_files(result.name)
        for name, file_name in result.attachments.items():
            (result.folder / file_name).write_bytes(outputs[name])
        for name, offer in self.offers.items():
            if name in files:
                self._store_series(result, name, files[name], outputs[name])
                continue
            is_flags = offer.variable.kind is Kind.BOOLEAN and offer.variable.shape
            result.values[name] = plain(np.asarray(outputs[name], bool) if is_flags else outputs[name])
        for name, value in result.values.items():
            if isinstance(value, float) and math.isnan(value):
                raise ModelError(f"{self.definition.name} gave NaN for {name}")

    def _store_series(self, result: StageResult, name: str, file_name: str, series: object) -> None:
        if not isinstance(series, Series):
            raise ModelError(f"{self.definition.name} did not set {name} to a gl.Series")
        offer, own = self.offers[name], parse_unit(series.unit) if series.unit else None
        if own and not offer.variable.unit:
            result.units[name] = own.name
        scale, offset = conversion(own, offer.variable.unit)
        with (result.folder / file_name).open("wb") as file:
            result._outlines[name] = write_series(file, name, Series(series.time, series.values * scale + offset))
        result.series_files[name] = file_name
