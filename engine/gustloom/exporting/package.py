"""What an exporter is given: any component or simulation as one model, with a flat list of variables."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from gustloom.component.base import Component
from gustloom.component.classes import ModelClass, ModelInstance, TaskClass
from gustloom.component.definition import ModelDefinition, Port, Setup, Simulator, TaskDefinition
from gustloom.component.fields import declared_in
from gustloom.component.signals import Series
from gustloom.component.variables import Kind, Role, Variable
from gustloom.errors import InputError, listing, warn
from gustloom.exporting import inspection
from gustloom.exporting.plain_data import encode
from gustloom.exporting.simulation_model import SimulationInstance, SimulationModel
from gustloom.exporting.task_model import TaskModel, has_numbers, to_words
from gustloom.native.image import Image
from gustloom.native.program import Program, entry_at
from gustloom.native.structs import Struct, address_of


@dataclass(frozen=True)
class Exposed:
    """A variable of the export. Its `default` is its start value; it is `settable` if that has an effect."""

    variable: Variable
    initial: inspection.Initial = "exact"
    constant: bool = False

    @property
    def words(self) -> list[int]:
        """Its start value, as doubles' bits or integers. Text has none."""
        variable = self.variable
        return [] if variable.kind is Kind.TEXT else to_words(variable, variable.default).tolist()


@dataclass(frozen=True)
class Options:
    """What the user asked of an export, beside its file."""

    fmi: int = 2
    runtime: str | None = None
    platforms: tuple[str, ...] = ()


@dataclass
class NativeModel:
    """A model as memory and code. Offsets are in bytes, from the start of `content`."""

    content: bytes
    state_size: int
    root: int
    pointers: list[tuple[int, int]]  # where an address goes, and the offset that it points to
    functions: list[tuple[int, Program, str]]  # where a function's address goes
    entries: dict[str, tuple[Program, str]]  # of `start`, `step` and `update`, those that it has
    ports: dict[str, list[Port]]  # as offsets, for the variables that are not constant
    messages: list[str]

    @property
    def programs(self) -> list[Program]:
        used = [*(program for program, _ in self.entries.values()), *(program for _, program, _ in self.functions)]
        return list(dict.fromkeys(used))


@dataclass
class Trial:
    """What making the model once has shown."""

    has_step: bool
    has_update: bool
    curved_inputs: set[str]  # those that follow a polynomial
    unstorable: str | None  # why its saved state cannot be written as bytes


def image_of(roots: list[Struct]) -> Image:
    return Image(roots, lambda struct: isinstance(struct, Component | Series))


def members_of(simulator: Simulator) -> list[ModelInstance]:
    """The instances of `Model` classes that a running export consists of."""
    if isinstance(simulator, SimulationInstance):
        return list(simulator.members.values())
    return [simulator] if isinstance(simulator, ModelInstance) else []


def roots_of(simulator: Simulator) -> list[Struct]:
    own = [getattr(simulator, "root")] if hasattr(simulator, "root") else []  # noqa: B009
    return [*own, *(member.model for member in members_of(simulator))]


@dataclass
class Package:
    name: str
    description: str
    definition: ModelDefinition | TaskDefinition
    values: Mapping[str, Any]
    variables: Mapping[str, Variable]
    span: tuple[float, float, float] = (0.0, 1.0, 1e-3)  # start, stop and step
    sources: list[Path] = field(default_factory=list)  # what it was read from

    @property
    def is_task(self) -> bool:
        return isinstance(self.definition, TaskDefinition)

    def obstacle(self) -> str | None:
        """Why it cannot run without Python, if it cannot."""
        parts = {self.name: self.definition}
        if isinstance(self.definition, SimulationModel):
            parts = {name: model.definition for name, model in self.definition.simulation.models.items()}
        others = [
            name for name, each in parts.items() if not (isinstance(each, ModelClass | TaskClass) and each.is_kernel)
        ]
        return (
            f"{listing(others, 4)} {'is not a kernel' if len(others) == 1 else 'are not kernels'}" if others else None
        )

    def _fixed(self, definition: Any, values: Mapping[str, Any], native: bool) -> frozenset[str]:
        if not isinstance(definition, ModelClass | TaskClass):
            return frozenset()
        sizing = inspection.sizing_parameters(definition.owner)
        return sizing | inspection.used_by_prepare(definition.owner, values) if native else sizing

    def fixed(self, native: bool) -> frozenset[str]:
        """The variables whose values are baked in."""
        if not isinstance(self.definition, SimulationModel):
            return self._fixed(self.definition, self.values, native)
        models = self.definition.simulation.models
        return frozenset(
            name
            for name, outer in self.definition.outers.items()
            for inner in outer.terminals[0]
            if outer.variable.role is Role.PARAMETER
            and inner.variable in self._fixed(models[inner.model].definition, models[inner.model].values, native)
        )

    def as_model(self, native: bool) -> ModelDefinition:
        if isinstance(self.definition, TaskDefinition):
            return TaskModel(self.definition, self.variables, self.fixed(native))
        return self.definition

    def exposed(self, native: bool) -> list[Exposed]:
        """The variables that can be shown, with parameters that cannot be set any more as constants."""
        fixed, variables = self.fixed(native), self.as_model(native).variables({}) if self.is_task else self.variables
        kinds: Mapping[str, inspection.Initial] = {}
        if isinstance(self.definition, ModelClass):
            kinds = inspection.initial_kinds(self.definition.owner, self.values, variables)
        exposed = []
        for name, variable in variables.items():
            if variable.hidden and name != self.next_jump():
                continue
            value = self.values.get(name, variable.default)
            if variable.role is Role.PARAMETER and not has_numbers(variable):
                exposed += _as_constant(variable, value)
            elif not has_numbers(variable):
                warn(f"{name} has no numbers of a fixed count, so it is left out of the export")
            elif variable.role in (Role.PARAMETER, Role.INPUT):
                constant = variable.role is Role.PARAMETER and name in fixed
                exposed.append(Exposed(replace(variable, default=value, settable=not constant), constant=constant))
            else:
                initial = "calculated" if name in fixed else kinds.get(name, "calculated")
                exposed.append(
                    Exposed(replace(variable, default=value or 0, settable=initial != "calculated"), initial)
                )
        if not any(each.variable.role is Role.OUTPUT for each in exposed):
            raise InputError(f"{self.name} has no scalar form: none of its outputs is a number", "use it in a workflow")
        return exposed

    @contextmanager
    def running(self, model: ModelDefinition) -> Iterator[Simulator]:
        names = frozenset(self.variables)
        simulator = model.instantiate(Setup(self.name, self.values, names, names, self.span[0], math.inf, self.span[2]))
        try:
            yield simulator
        finally:
            simulator.close()

    def trial(self, native: bool) -> Trial:
        model = self.as_model(native)
        inputs = [
            name for name, each in model.variables(self.values).items() if each.role is Role.INPUT and each.elements()
        ]
        with self.running(model) as simulator:
            curved = {name for name in inputs if simulator.port(name, 0).curve}
            trial = Trial(bool(simulator.entries.step), bool(simulator.entries.update), curved, None)
            try:
                encode([member.model.save() for member in members_of(simulator)])
            except TypeError as error:
                trial.unstorable = str(error)
        return trial

    def next_jump(self) -> str | None:
        return declared_in(self.definition.owner).next_jump if isinstance(self.definition, ModelClass) else None

    def native(self, exposed: list[Exposed]) -> NativeModel:
        if isinstance(self.definition, TaskClass):
            task = self.definition.owner(**self.values)
            task.prepare()
            program = self.definition.program(task, always=True)
            assert program is not None
            addresses = {"update": program.addresses["run"]}
            return _native(
                [task], addresses, exposed, lambda name, at: Port(address_of(task, name) + 8 * at), program.messages
            )
        assert isinstance(self.definition, ModelDefinition)
        with self.running(self.definition) as simulator:
            assert isinstance(simulator, ModelInstance | SimulationInstance)
            addresses = {name: getattr(simulator.entries, name) for name in ("start", "step", "update")}
            return _native(roots_of(simulator), addresses, exposed, simulator.port, simulator.messages)


def _as_constant(variable: Variable, value: Any) -> list[Exposed]:
    """A parameter that is no number of a fixed shape, if a constant can still show it."""
    if variable.kind in (Kind.TEXT, Kind.FILE, Kind.CHOICE) and value is not None:
        text = str(getattr(value, "name", value))
        variable = replace(variable, kind=Kind.TEXT, default=text, choices={})
    elif variable.kind in (Kind.REAL, Kind.INTEGER, Kind.BOOLEAN) and value is not None and 0 < np.size(value) <= 1000:
        variable = replace(variable, shape=np.shape(value), default=value)
    else:
        return []
    return [Exposed(replace(variable, settable=False), constant=True)]


def _native(
    roots: list[Struct], addresses: dict[str, int], exposed: list[Exposed], port: Any, messages: list[str]
) -> NativeModel:
    image = image_of(roots)
    inside, outside = image.relocations()
    try:
        functions = [(at, *entry_at(address)) for at, address in outside]
        entries = {name: entry_at(address) for name, address in addresses.items() if address}
    except KeyError:
        raise InputError("a kernel is running as Python", "unset GUSTLOOM_KERNELS") from None

    def moved(place: Port) -> Port:
        return Port(image.offset_of(place.address), place.curve and image.offset_of(place.curve))

    variables = [each.variable for each in exposed if not each.constant]
    ports = {each.name: [moved(port(each.name, at)) for at in range(len(each.elements()))] for each in variables}
    root = image.offset_of(address_of(roots[0]))
    return NativeModel(image.content(), image.state_size, root, inside, functions, entries, ports, messages)
