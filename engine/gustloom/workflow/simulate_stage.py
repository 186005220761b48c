"""A stage that couples models in time."""

from __future__ import annotations

from dataclasses import replace

from gustloom.component.definition import ModelDefinition
from gustloom.component.player import player_for
from gustloom.component.variables import Kind
from gustloom.data.results import StageResult
from gustloom.master import crashes
from gustloom.master.driver import Driver
from gustloom.master.simulation import Connection, Participant, Simulation, Terminal
from gustloom.workflow import keys
from gustloom.workflow.binding import Binding, plain
from gustloom.workflow.coupling_settings import (
    check_abilities,
    read_own_step,
    read_settings,
    read_time_limit,
    read_variant,
)
from gustloom.workflow.document import Item
from gustloom.workflow.expose import read_exposure
from gustloom.workflow.scope import AlreadyReported, Offer, Scope
from gustloom.workflow.stage import Runner, Stage
from gustloom.workflow.wiring import Wiring


class SimulateStage(Stage):
    def __init__(self, scope: Scope, item: Item) -> None:
        given = scope.section(item, keys.SIMULATE, "simulate")
        settings = read_settings(scope, given)
        self.bindings: dict[str, Binding | None] = {}
        self._own_steps: dict[str, float | None] = {}
        self._time_limits: dict[str, float | None] = {}
        for name, each in scope.named(given.get("models"), "model").items():
            entries = scope.section(each, keys.MODEL, f"the model {name}")
            self._own_steps[name] = read_own_step(scope, entries, settings)
            self._time_limits[name] = read_time_limit(scope, entries.get("isolate"))
            self.bindings[name] = binding = _read_model(scope, entries, each)
            if binding and isinstance(binding.definition, ModelDefinition):
                check_abilities(scope, name, binding.definition, self._own_steps[name], given, settings)
        if not self.bindings:
            if "models" in given:
                scope.report(given["models"], "there are no models", "add one, such as `wave: {use: signal.sine}`")
            raise AlreadyReported
        wiring = Wiring(scope, self.bindings)
        faults = scope.faults
        wires = [wire for each in scope.items(given.get("connect")) for wire in scope.items(each) or [each]]
        connections = wiring.connections(wires)
        if scope.faults == faults:
            settings["bonds"] = wiring.bonds(scope.items(given.get("bonds")), connections)
        faults = scope.faults
        recorded = wiring.recorded(scope.items(given["record"]) if "record" in given else None)
        self.exposes = "expose" in given
        self.exposure = read_exposure(scope, given.get("expose"), wiring, connections)
        if None in self.bindings.values() or scope.faults > faults:
            raise AlreadyReported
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
        assert isinstance(binding.definition, ModelDefinition)
        for target, series in binding.played.items():
            player, label = player_for(variables[target]), f"the series of {name}.{target}"
            simulation.models[label] = Participant(label, player, {"series": series}, player.variables({}))
            ends = Terminal(label, "value", 0, label), Terminal(name, target, 0, f"{name}.{target}")
            is_switch = simulation.order is None and not variables[target].is_continuous
            timed = is_switch or target in binding.definition.variant.tuned
            simulation.connections.append(Connection(*ends, timed=timed))
        simulation.models[name] = Participant(
            name, binding.definition, binding.values, variables, self._own_steps[name], self._time_limits[name]
        )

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
            with crashes.before_dying(lambda _: self._take_over(driver, result)):
                driver.run(result.folder / file_name, runner.progress)
        finally:
            self._take_over(driver, result)

    def _take_over(self, driver: Driver, result: StageResult) -> None:
        result.stats |= driver.stats
        result._course = driver.course
        if driver.writer:
            result.table_file, result._outlines = self.files(result.name)[0], driver.writer.outlines()
            result.values = {
                name: bool(value) if self.offers[name].variable.kind is Kind.BOOLEAN else value
                for name, value in driver.writer.last_values().items()
                if name in self.offers
            }


def _read_model(scope: Scope, given: dict[str, Item], item: Item) -> Binding | None:
    if "use" in given:
        with scope.at(given["use"]):
            definition = scope.definition(given["use"])
            if not isinstance(definition, ModelDefinition):
                raise given["use"].error(f"{definition.name} is a task, not a model", "give it a stage of its own")
            return Binding(
                scope, read_variant(scope, given, definition), scope.mapping(given.get("with"), "with"), item
            )
    return None
