"""A stage that couples models in time."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from gustloom.component.definition import ModelDefinition
from gustloom.component.player import player_for
from gustloom.component.units import parse_unit
from gustloom.component.variables import Bounds, Kind, Role, Variable
from gustloom.data.results import StageResult
from gustloom.master.driver import Driver
from gustloom.master.simulation import SCHEMES, Connection, Participant, Simulation, Terminal
from gustloom.workflow import keys
from gustloom.workflow.binding import Binding, plain
from gustloom.workflow.document import Item
from gustloom.workflow.scope import PENDING, AlreadyReported, Offer, Scope
from gustloom.workflow.stage import Runner, Stage
from gustloom.workflow.values import Values
from gustloom.workflow.wiring import Wiring

_INSTANT = Variable("time", Role.PARAMETER, Kind.REAL, parse_unit("s"))
_INTERVAL = replace(_INSTANT, bounds=Bounds(above=0))
_SETTINGS = {
    "start": _INSTANT, "stop": _INSTANT, "step": _INTERVAL, "record_every": _INTERVAL,
    "scheme": Variable("scheme", Role.PARAMETER, Kind.CHOICE, choices={name: name for name in SCHEMES}),
    "order": Variable("order", Role.PARAMETER, Kind.CHOICE, choices={"auto": "auto", "0": 0}),
}  # fmt: skip


class SimulateStage(Stage):
    def __init__(self, scope: Scope, item: Item) -> None:
        given = scope.section(item, keys.SIMULATE, "simulate")
        settings = _read_settings(scope, given)
        self.bindings = {
            name: _read_model(scope, name, each) for name, each in scope.named(given.get("models"), "model").items()
        }
        if not self.bindings:
            if "models" in given:
                scope.report(given["models"], "there are no models", "add one, such as `wave: {use: signal.sine}`")
            raise AlreadyReported
        wiring = Wiring(scope, self.bindings)
        connections = wiring.connections(scope.items(given.get("connect")))
        faults = scope.faults
        recorded = wiring.recorded(scope.items(given["record"]) if "record" in given else None)
        if None in self.bindings.values() or scope.faults > faults:
            raise AlreadyReported
        settings.pop("order", None)
        self.simulation = Simulation({}, connections, recorded, **settings)
        for name, binding in self.bindings.items():
            assert binding is not None
            self._add(name, binding)
        self.offers = {
            terminal.label: Offer(
                replace(self.simulation.variable(terminal), name=terminal.label, shape=()), recorded=True
            )
            for terminal in recorded
        }

    def _add(self, name: str, binding: Binding) -> None:
        """Add a model, after a player for each series that its inputs were given."""
        simulation, variables = self.simulation, binding.reader.with_units()
        for target, series in binding.played.items():
            player, label = player_for(variables[target]), f"the series of {name}.{target}"
            simulation.models[label] = Participant(label, player, {"series": series}, player.variables({}))
            ends = Terminal(label, "value", 0, label), Terminal(name, target, 0, f"{name}.{target}")
            simulation.connections.append(Connection(*ends))
        assert isinstance(binding.definition, ModelDefinition)
        simulation.models[name] = Participant(name, binding.definition, binding.values, variables)

    def files(self, name: str) -> list[str]:
        return [f"{name}.csv"]

    def describe(self, result: StageResult) -> None:
        result.kind = "simulation"
        result.units = {name: offer.variable.unit.name for name, offer in self.offers.items() if offer.variable.unit}
        result.models = {
            name: {"use": binding.definition.name, "parameters": plain(binding.values | binding.played)}
            for name, binding in self.bindings.items()
            if binding
        }
        wires = [each for each in self.simulation.connections if each.source.model in self.bindings]
        result.connections = [[each.source.label, each.target.label] for each in wires]

    def run(self, result: StageResult, runner: Runner) -> None:
        driver, (file_name,) = Driver(self.simulation), self.files(result.name)
        try:
            with (result.folder / file_name).open("wb") as file:
                driver.run(file, runner.progress)
        finally:
            result.stats |= driver.stats
            if driver.writer:
                result.table_file, result._outlines = file_name, driver.writer.outlines()
                result.values = {
                    name: bool(value) if self.offers[name].variable.kind is Kind.BOOLEAN else value
                    for name, value in driver.writer.last_values().items()
                    if name in self.offers
                }


def _read_model(scope: Scope, name: str, item: Item) -> Binding | None:
    given = scope.section(item, keys.MODEL, f"the model {name}")
    if "use" in given:
        with scope.at(given["use"]):
            definition = scope.definition(given["use"])
            if not isinstance(definition, ModelDefinition):
                raise given["use"].error(f"{definition.name} is a task, not a model", "give it a stage of its own")
            return Binding(scope, definition, scope.mapping(given.get("with"), "with"), item)
    return None


def _read_settings(scope: Scope, given: dict[str, Item]) -> dict[str, Any]:
    settings: dict[str, Any] = {"start": 0.0, "stop": PENDING, "step": PENDING}
    for name, variable in _SETTINGS.items():
        if name in given:
            settings[name] = PENDING
            with scope.at(given[name], name):
                settings[name] = Values(scope).read(variable, given[name])
    start, stop, step, every = (settings.get(name, PENDING) for name in ("start", "stop", "step", "record_every"))
    if PENDING not in (start, stop) and stop <= start:
        scope.report(given["stop"], f"stop ({stop:g} s) is not after start ({start:g} s)", "give a later stop")
    elif PENDING not in (start, stop, step) and step < 1e-13 * max(abs(start), abs(stop)):
        scope.report(given["step"], f"a step of {step:g} s is lost in rounding at these times", "give a longer step")
    if PENDING not in (step, every) and not (every / step < 2**62 and math.isclose(every, step * round(every / step))):
        cause = f"record_every ({every:g} s) is not a whole number of steps ({step:g} s)"
        scope.report(given["record_every"], cause, "make it a multiple of step")
    return settings
