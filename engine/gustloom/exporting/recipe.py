"""An export that runs in Python, written as JSON and files from which another process builds it again."""

from __future__ import annotations

import enum
import hashlib
import importlib
import importlib.util
import inspect
import sys
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from gustloom.component.base import Component, sized_variables
from gustloom.component.classes import ModelClass, TaskClass, define
from gustloom.component.definition import Definition, ModelDefinition, TaskDefinition
from gustloom.component.fields import declared_in
from gustloom.component.registry import components, resolve
from gustloom.component.signals import Series
from gustloom.component.variables import Kind, Role, Variable
from gustloom.errors import InputError
from gustloom.exporting.package import Exposed, Package
from gustloom.exporting.plain_data import decode, encode
from gustloom.exporting.simulation_model import Outer, SimulationModel
from gustloom.exporting.task_model import TaskModel
from gustloom.master.simulation import Adaptive, Bond, Connection, Participant, Simulation, Terminal, Tolerance

FORMAT = 1
_SETTINGS = ("start", "stop", "step", "record_every", "scheme", "order", "tolerance", "acceleration", "max_iterations")


class Recipe:
    """`content` is the JSON, and `files` are what it names, by their path beside it."""

    def __init__(self, package: Package, exposed: list[Exposed]) -> None:
        self.files: dict[str, bytes] = {}
        self.content: dict[str, Any] = {
            "format": FORMAT,
            "name": package.name,
            "step": package.span[2],
            "variables": [[each.variable.name, each.constant, each.variable.settable, each.words] for each in exposed],
        }
        if isinstance(package.definition, SimulationModel):
            self.content["simulation"] = self._simulation(package.definition)
        else:
            self.content["component"] = self._bound(package.definition, package.values)
            self.content["fixed"] = sorted(package.fixed(native=False))

    def _pack(self, path: Path) -> str:
        data = path.read_bytes()
        name = f"files/{hashlib.sha256(data).hexdigest()[:12]}/{path.name}"
        self.files[name] = data
        return name

    def _bound(self, definition: Definition, values: Mapping[str, Any]) -> dict[str, Any]:
        stored: dict[str, Any] = {"with": {name: self._value(value) for name, value in values.items()}}
        if not isinstance(definition, ModelClass | TaskClass) and definition.files:
            return stored | {"file": self._pack(definition.files[0])}
        if definition.name in components() or not isinstance(definition, ModelClass | TaskClass):
            return stored | {"component": definition.name}
        owner = definition.owner
        if owner.__module__.startswith("gustloom."):
            return stored | {"module": owner.__module__, "class": owner.__qualname__}
        source = (
            inspect.getsourcefile(owner)
            if "<locals>" not in owner.__qualname__ and owner.__module__ != "__main__"
            else None
        )
        if source is None:
            raise InputError(f"another process could not import {definition.name}", "define it at the top of a module")
        return stored | {"source": self._pack(Path(source)), "class": owner.__qualname__}

    def _value(self, value: Any) -> Any:
        if isinstance(value, Series):
            return {"series": [encode(value.time), encode(value.values), value.unit]}
        if isinstance(value, Path):
            return {"file": self._pack(value)}
        if isinstance(value, enum.Enum):
            return {"choice": value.name.lower()}
        if isinstance(value, Component):
            return {
                "settings": {
                    name: self._value(getattr(value, name)) for name in declared_in(value._layout.owner).variables
                }
            }
        is_nested = isinstance(value, list | tuple) and any(isinstance(each, Component | Series) for each in value)
        return list(map(self._value, value)) if is_nested else encode(value)

    def _simulation(self, model: SimulationModel) -> dict[str, Any]:
        simulation = model.simulation
        position = {connection: index for index, connection in enumerate(simulation.connections)}
        return {
            "settings": {name: getattr(simulation, name) for name in _SETTINGS},
            "adaptive": simulation.adaptive and asdict(simulation.adaptive),
            "models": {
                name: self._bound(each.definition, each.values) | {"step": each.step}
                for name, each in simulation.models.items()
            },
            "connections": [asdict(each) for each in simulation.connections],
            "bonds": [[position[bond.effort], position[bond.flow], bond.watts] for bond in simulation.bonds],
            "outers": {
                name: {
                    "role": outer.variable.role.value,
                    "shape": outer.variable.shape,
                    "start": self._value(outer.variable.default),
                    "terminals": [[asdict(terminal) for terminal in each] for each in outer.terminals],
                }
                for name, outer in model.outers.items()
            },
        }


def cook(content: Mapping[str, Any], folder: Path) -> tuple[ModelDefinition, dict[str, Any]]:
    """The model of a recipe, and its values."""
    if content["format"] > FORMAT:
        raise InputError("this was exported by a later Gustloom", "upgrade Gustloom")
    if "simulation" in content:
        return _read_simulation(content["name"], content["simulation"], folder), {}
    definition, values = _read_bound(content["component"], folder)
    if isinstance(definition, TaskDefinition):
        return TaskModel(definition, definition.variables(values), frozenset(content["fixed"])), values
    return definition, values


def _read_bound(stored: Mapping[str, Any], folder: Path) -> tuple[Any, dict[str, Any]]:
    if "class" not in stored:
        definition = resolve(stored.get("component") or stored["file"], folder)
    else:
        owner: Any = (
            importlib.import_module(stored["module"]) if "module" in stored else _import(folder / stored["source"])
        )
        for name in stored["class"].split("."):
            owner = getattr(owner, name)
        definition = define(owner, stored["class"])
    return definition, _read_values(stored["with"], definition.variables({}), folder)


def _import(path: Path) -> Any:
    """Under a name that holds its content's hash, so that two modules of one name stay apart."""
    name = f"{path.stem}_{path.parent.name}"
    if name not in sys.modules:
        specification: Any = importlib.util.spec_from_file_location(name, path)
        sys.modules[name] = importlib.util.module_from_spec(specification)
        specification.loader.exec_module(sys.modules[name])
    return sys.modules[name]


def _read_values(stored: Mapping[str, Any], variables: Mapping[str, Variable], folder: Path) -> dict[str, Any]:
    return {name: _read_value(value, variables[name], folder) for name, value in stored.items()}


def _read_value(stored: Any, variable: Variable, folder: Path) -> Any:
    if variable.kind in (Kind.SETTINGS, Kind.SERIES) and isinstance(stored, list):
        return [_read_value(each, variable, folder) for each in stored]
    match stored:
        case {"series": [time, values, unit]}:
            return Series(decode(time), decode(values), unit)
        case {"file": name}:
            return folder / name
        case {"choice": name}:
            return variable.choices[name]
        case {"settings": values}:
            return variable.settings(**_read_values(values, sized_variables(variable.settings, {}), folder))
    return decode(stored)


def _read_simulation(name: str, stored: Mapping[str, Any], folder: Path) -> SimulationModel:
    models = {}
    for label, each in stored["models"].items():
        definition, values = _read_bound(each, folder)
        models[label] = Participant(label, definition, values, definition.variables(values), each["step"])
    connections = [
        Connection(
            **each
            | {end: each[end] and Terminal(**each[end]) for end in ("source", "target", "rate")}
            | {"tolerance": Tolerance(**each["tolerance"])}
        )
        for each in stored["connections"]
    ]
    bonds = [Bond(connections[effort], connections[flow], watts) for effort, flow, watts in stored["bonds"]]
    adaptive = stored["adaptive"] and Adaptive(**stored["adaptive"])
    simulation = Simulation(models, connections, [], adaptive=adaptive, bonds=bonds, **stored["settings"])
    outers = {}
    for label, each in stored["outers"].items():
        terminals = [[Terminal(**terminal) for terminal in element] for element in each["terminals"]]
        variable = replace(
            simulation.variable(terminals[0][0]), name=label, role=Role(each["role"]), shape=tuple(each["shape"])
        )
        outers[label] = Outer(replace(variable, default=_read_value(each["start"], variable, folder)), terminals)
    return SimulationModel(name, simulation, outers)
