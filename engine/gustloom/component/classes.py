"""Runs `Task` and `Model` classes: their kernels as native code, and their other methods as Python."""

from __future__ import annotations

import ctypes
import inspect
import os
from collections.abc import Callable, Mapping
from types import FrameType
from typing import Any

from gustloom.component.base import Component, Model, Task, sized_variables
from gustloom.component.definition import (
    Abilities,
    Definition,
    Entries,
    ModelDefinition,
    Port,
    Setup,
    Simulator,
    TaskDefinition,
)
from gustloom.component.fields import declared_in
from gustloom.component.signals import Signal
from gustloom.component.variables import Role, Variable
from gustloom.errors import EndSimulation, InputError, ModelError, StepTooLong, describe_exception
from gustloom.native.machine import Entry, Status
from gustloom.native.program import Program, compile_program
from gustloom.native.structs import WORD, Layout, address_of, is_subclass

_ARGUMENTS = {"start": ("time",), "step": ("time", "dt"), "update": ("time",), "run": ()}


def define(owner: Any, name: str) -> Definition:
    """The definition of a `Task` or `Model` class."""
    try:
        if is_subclass(owner, Task):
            return TaskClass(owner, name)
        if is_subclass(owner, Model):
            return ModelClass(owner, name)
        raise TypeError(f"{owner!r} derives from neither gl.Task nor gl.Model")
    except (TypeError, NameError) as error:
        raise InputError(f"the component {name} is faulty: {error}", "mend it in its plugin") from error


class _Class(Definition):
    methods: tuple[str, ...]

    def __init__(self, owner: Any, name: str) -> None:
        self.owner, self.name, self.description = owner, name, inspect.cleandoc(owner.__doc__ or "")
        self._programs: dict[Layout, Program] = {}
        declared_in(owner)
        self.defined = {method: getattr(owner, method) for method in self.methods if hasattr(owner, method)}
        if not self.defined:
            raise TypeError(f"{owner.__name__} needs a method {' or '.join(self.methods)}")
        for method, function in self.defined.items():
            if function.__code__.co_argcount != 1 + len(_ARGUMENTS[method]):
                raise TypeError(f"{owner.__name__}.{method} takes ({', '.join(('self', *_ARGUMENTS[method]))})")

    def variables(self, values: Mapping[str, Any]) -> Mapping[str, Variable]:
        return sized_variables(self.owner, values)

    def check(self, values: Mapping[str, Any]) -> None:
        if self.owner.check is not Component.check:
            self.owner(**values).check()

    @property
    def is_kernel(self) -> bool:
        """Whether it runs with no Python once it is prepared."""
        saves = getattr(self.owner, "save", Model.save) is not Model.save
        return not saves and all(hasattr(function, "_is_kernel") for function in self.defined.values())

    def facts(self) -> Mapping[str, str]:
        return {"runs as": "native code" if self.is_kernel else "Python"}

    def program(self, instance: Component, always: bool = False) -> Program | None:
        """The class's kernels, compiled for the shapes that this instance has."""
        kernels = {name: function for name, function in self.defined.items() if hasattr(function, "_is_kernel")}
        if not kernels or (os.environ.get("GUSTLOOM_KERNELS") == "python" and not always):
            return None
        if instance._layout not in self._programs:
            self._programs[instance._layout] = compile_program(instance._layout, kernels, self.name, checked=True)
        return self._programs[instance._layout]


class TaskClass(_Class, TaskDefinition):
    methods = ("run",)

    def run(self, values: Mapping[str, Any]) -> Mapping[str, Any]:
        task: Any = self.owner(**values)
        task.prepare()
        if not (program := self.program(task)):
            task.run()
        elif status := program.run("run", task):
            raise ModelError(program.message(status))
        variables = declared_in(self.owner).variables
        return {name: getattr(task, name) for name, variable in variables.items() if variable.role is Role.OUTPUT}


class ModelClass(_Class, ModelDefinition):
    methods = ("step", "update", "start")

    def __init__(self, owner: Any, name: str) -> None:
        super().__init__(owner, name)
        self.saves = owner.save is not Model.save
        if self.saves != (owner.restore is not Model.restore):
            raise TypeError(f"{owner.__name__} needs both `save` and `restore`, or neither")
        native = self.is_kernel and os.environ.get("GUSTLOOM_KERNELS") != "python"
        self.abilities = Abilities(owner.can_roll_back, exact=self.is_kernel, input_degree=3, native=native)

    def instantiate(self, setup: Setup) -> Simulator:
        return ModelInstance(self, setup)


class Callbacks:
    """Python methods as C entry points. ctypes would swallow an exception and report success, so it is kept here."""

    def __init__(self) -> None:
        self.raised: BaseException | None = None
        self._alive: list[Any] = []

    def add(self, method: Callable[..., Any], with_dt: bool = False) -> int:
        def guarded_call(context: int, time: float, dt: float) -> int:
            try:
                method(time, dt) if with_dt else method(time)
            except BaseException as error:
                self.raised = error
                if isinstance(error, EndSimulation):
                    return Status.ENDED
                return Status.TOO_LONG if isinstance(error, StepTooLong) else Status.FAILED
            return 0

        self._alive.append(Entry(guarded_call))
        return ctypes.cast(self._alive[-1], ctypes.c_void_p).value or 0


class ModelInstance(Simulator):
    def __init__(self, definition: ModelClass, setup: Setup) -> None:
        self.model: Any = definition.owner(**setup.values)
        self._program = definition.program(self.model)
        self.messages = self._program.messages if self._program else []
        self._callbacks = Callbacks()
        self.model.prepare()
        addresses = dict(self._program.addresses) if self._program else {}
        for name in definition.defined.keys() - addresses.keys():
            addresses[name] = self._callbacks.add(getattr(self.model, name), with_dt=name == "step")
        if definition.saves:
            self._saved: Any = None
            addresses |= {"save": self._callbacks.add(self._save), "restore": self._callbacks.add(self._restore)}
        if jump := declared_in(definition.owner).next_jump:
            addresses["next_jump"] = address_of(self.model, jump)
        self.entries = Entries(address_of(self.model), state_size=self.model._layout.size, **addresses)

    def _save(self, time: float) -> None:
        self._saved = self.model.save()

    def _restore(self, time: float) -> None:
        self.model.restore(self._saved)

    def port(self, variable: str, element: int) -> Port:
        value = getattr(self.model, variable)
        signal = value[element] if isinstance(value, tuple) else value
        if isinstance(signal, Signal):
            return Port(address_of(signal, "value"), address_of(signal, "linear"))
        return Port(address_of(self.model, variable) + WORD * element)

    def explain(self, status: int) -> str:
        if self._program and self._program.has_message(status):
            return self._program.message(status)
        return describe_exception(self._callbacks.raised) if self._callbacks.raised else "failed"

    def close(self) -> None:
        self.model.close()


def is_inside_model(frame: FrameType | None) -> bool:
    """Whether an exception raised in this frame would be caught on its way out of a Python model."""
    while frame and (frame := frame.f_back):
        if frame.f_code.co_name == "guarded_call" and frame.f_code.co_filename == __file__:
            return True
    return False
