"""A task as a model: its numeric parameters become inputs, and its numeric values outputs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gustloom.component.classes import Callbacks
from gustloom.component.definition import Abilities, Entries, ModelDefinition, Port, Setup, Simulator, TaskDefinition
from gustloom.component.variables import Kind, Role, Variable
from gustloom.errors import describe_exception
from gustloom.native.structs import WORD, Integers, Struct


def has_numbers(variable: Variable) -> bool:
    """Whether it can lie in words: a number, an enumeration of integers, or an array of a fixed shape."""
    return (
        variable.is_port and not variable.optional and all(isinstance(each, int) for each in variable.choices.values())
    )


def to_words(variable: Variable, value: Any) -> Integers:
    dtype = np.float64 if variable.kind is Kind.REAL else np.int64
    return np.resize(np.array(value, dtype), len(variable.elements())).view(np.int64)


def from_words(variable: Variable, words: Integers) -> Any:
    numbers = (
        words.view(np.float64) if variable.kind is Kind.REAL else words != 0 if variable.kind is Kind.BOOLEAN else words
    )
    if variable.kind is Kind.CHOICE and not variable.shape:
        return next((choice for choice in variable.choices.values() if choice == numbers[0]), int(numbers[0]))
    return numbers.reshape(variable.shape).tolist()  # type: ignore[arg-type]


class TaskModel(ModelDefinition):
    """`fixed` names the parameters that stay as they were given."""

    abilities = Abilities(rollback=True, input_degree=3)

    def __init__(self, task: TaskDefinition, variables: Mapping[str, Variable], fixed: frozenset[str]) -> None:
        self.task, self.name, self.description, self.fixed = task, task.name, task.description, fixed
        inputs = (
            frozenset(name for name, each in variables.items() if each.role is Role.PARAMETER and has_numbers(each))
            - fixed
        )
        self._variables = {
            name: replace(each, role=Role.INPUT) if name in inputs else replace(each, depends_on=inputs, settable=False)
            for name, each in variables.items()
        }

    def variables(self, values: Mapping[str, Any]) -> Mapping[str, Variable]:
        return self._variables

    def instantiate(self, setup: Setup) -> Simulator:
        return TaskInstance(self, setup)


class _Ports(Struct):
    words: Integers


class TaskInstance(Simulator):
    def __init__(self, model: TaskModel, setup: Setup) -> None:
        self._task, self._values, self._last = model.task, dict(setup.values), b""
        self._variables = [
            each for each in model.variables({}).values() if each.role is not Role.PARAMETER and has_numbers(each)
        ]
        starts = [to_words(each, setup.values.get(each.name, each.default)) for each in self._variables]
        self.root = _Ports(words=np.concatenate(starts))
        parts = np.split(self.root.words, np.cumsum([len(each) for each in starts])[:-1])
        self._words = dict(zip((each.name for each in self._variables), parts, strict=True))
        self._callbacks = Callbacks()
        self.entries = Entries(self.root.words.ctypes.data, update=self._callbacks.add(self._evaluate))

    def _evaluate(self, time: float) -> None:
        if self.root.words.tobytes() == self._last:
            return
        inputs = {
            each.name: from_words(each, self._words[each.name]) for each in self._variables if each.role is Role.INPUT
        }
        self._task.check(self._values | inputs)
        outputs = self._task.run(self._values | inputs)
        for each in self._variables:
            if each.role is Role.OUTPUT:
                self._words[each.name][:] = to_words(each, outputs[each.name])
        self._last = self.root.words.tobytes()

    def port(self, variable: str, element: int) -> Port:
        return Port(self._words[variable].ctypes.data + WORD * element)

    def explain(self, status: int) -> str:
        return describe_exception(self._callbacks.raised) if self._callbacks.raised else "failed"

    def close(self) -> None:
        pass
