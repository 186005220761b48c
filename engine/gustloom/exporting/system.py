"""A simulation for an exporter that keeps its models apart. What only Gustloom knows is given as a workflow's keys."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from gustloom.component.classes import ModelClass
from gustloom.component.definition import ModelDefinition
from gustloom.component.variables import Variable
from gustloom.errors import InputError
from gustloom.exporting.package import Package
from gustloom.master.simulation import Connection, Participant, Simulation, Terminal

_SETTINGS = (
    "step", "scheme", "order", "tolerance", "acceleration", "max_iterations", "threads", "record_every",
    "checkpoint_every",
)  # fmt: skip


@dataclass(frozen=True)
class Part:
    """One model. It has a `package` if it is a component, and otherwise came from a file."""

    name: str
    definition: ModelDefinition
    values: Mapping[str, Any]
    package: Package | None
    keys: dict[str, Any]


@dataclass(frozen=True)
class Wire:
    """One scalar's connection. Each end is a part's name, a variable, and an element that counts from 0."""

    source: tuple[str, Variable, int]
    target: tuple[str, Variable, int]
    scale: float
    offset: float
    keys: dict[str, Any]


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def span_of(simulation: Simulation) -> tuple[float, float, float]:
    return simulation.start, simulation.stop, simulation.step


def package_of_model(simulation: Simulation, model: Participant, name: str) -> Package | None:
    """One model with the values that its simulation gives it, unless it came from a file."""
    if not isinstance(definition := model.definition, ModelClass):
        return None
    return Package(name, definition.description, definition, model.values, model.variables, span_of(simulation))


class System:
    """A series that an input is given is a part too."""

    def __init__(self, package: Package) -> None:
        if package.simulation is None:
            raise InputError(f"{package.name} is no simulation", "export a workflow that simulates, or to an .fmu")
        self._simulation = package.simulation
        self._names = _names_in(package.simulation)
        self.parts = [self._part(each) for each in package.simulation.models.values()]
        self.wires = [self._wire(each) for each in package.simulation.connections]
        self.keys = self._settings(package.simulation)

    def _part(self, model: Participant) -> Part:
        name, definition = self._names[model.name], model.definition
        isolate = model.time_limit and {"time_limit": model.time_limit}
        keys = _given(step=model.step, tolerance=definition.variant.tolerance, isolate=isolate)
        return Part(name, definition, model.values, package_of_model(self._simulation, model, name), keys)

    def _end(self, terminal: Terminal) -> tuple[str, Variable, int]:
        return self._names[terminal.model], self._simulation.variable(terminal), terminal.element

    def _wire(self, connection: Connection) -> Wire:
        rate = connection.rate
        is_declared = rate is None or self._simulation.variable(rate).derivative_of == connection.source.variable
        keys = _given(
            order=1 if connection.timed and not self._simulation.is_real(connection) else connection.order,
            tolerance=_given(**asdict(connection.tolerance)) or None,
            derivative=None if is_declared or rate is None else rate.label,
        )
        return Wire(
            self._end(connection.source), self._end(connection.target), connection.scale, connection.offset, keys
        )

    def _settings(self, simulation: Simulation) -> dict[str, Any]:
        bonds = [{"effort": each.effort.source.label, "flow": each.flow.source.label} for each in simulation.bonds]
        return _given(
            **{name: getattr(simulation, name) for name in _SETTINGS},
            adaptive=simulation.adaptive and _given(**asdict(simulation.adaptive)),
            bonds=bonds or None,
            record=[each.label for each in simulation.recorded],
        )


def _names_in(simulation: Simulation) -> dict[str, str]:
    """A series, whose name is in words, is named for the input that it feeds."""
    names = {name: name for name in simulation.models if " " not in name}
    for connection in simulation.connections:
        if connection.source.model not in names:
            name = re.sub(r"\W+", "_", connection.target.label)[:56]
            while name in names.values():
                name += "_"
            names[connection.source.model] = name
    return names
