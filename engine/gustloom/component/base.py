"""The classes that plugin authors derive from."""

from __future__ import annotations

import copy
import enum
import functools
import math
import typing
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from gustloom.component.fields import declared_in
from gustloom.component.signals import Series, Signal
from gustloom.component.variables import NUMERIC, Kind, Role, Variable
from gustloom.errors import suggest
from gustloom.native.structs import Layout, Member, Storage, Struct, is_subclass

_Method = TypeVar("_Method", bound=Callable[..., Any])


def kernel(method: _Method) -> _Method:
    """Have the engine compile this method, and the functions that it calls, to native code.

    Called from Python, it still runs as Python, on the same memory.
    """
    method._is_kernel = True  # type: ignore[attr-defined]
    return method


class Component(Struct):
    """An object with declared fields. Keywords set them, in their declared units."""

    _roles: ClassVar[tuple[Role, ...]] = (Role.PARAMETER,)
    _methods: ClassVar[tuple[str, ...]] = ("check",)

    def __new__(cls, **values: Any) -> Self:
        shapes = tuple(variable.shape for variable in sized_variables(cls, values).values())
        return typing.cast(Self, _layout_for(typing.cast(type, cls), shapes).allocate())

    def __init__(self, **values: Any) -> None:
        owner = self._layout.owner
        variables = sized_variables(owner, values)
        for name in values.keys() - variables.keys():
            raise TypeError(f"{owner.__name__} has no field {name}; {suggest(name, variables, 'its fields')}")
        for name, variable in variables.items():
            if variable.required and name not in values:
                raise TypeError(f"{owner.__name__} needs {name}")
            setattr(self, name, _stored(owner, variable, values.get(name, variable.default)))

    def __reduce__(self) -> tuple[Any, ...]:
        owner = self._layout.owner
        return functools.partial(owner, **{name: getattr(self, name) for name in declared_in(owner).variables}), ()

    def __repr__(self) -> str:
        values = (f"{name}={getattr(self, name)!r}" for name in declared_in(self._layout.owner).variables)
        return f"{type(self).__name__}({', '.join(values)})"

    @classmethod
    def _members(cls) -> tuple[Member, ...]:
        return _members_for(cls, sized_variables(cls, {}))

    def check(self) -> None:
        """Raise `InputError` if the parameters do not go together. `gustloom check` calls this, so keep it quick."""


class Settings(Component):
    """A group of parameters, to nest in a component."""

    _is_settings: ClassVar[bool] = True


class Task(Component):
    """A function from parameters to values. Define `run(self)`, which sets the outputs."""

    _roles = (Role.PARAMETER, Role.OUTPUT)
    _methods = ("check", "prepare", "run")

    def prepare(self) -> None:
        """Build tables, in Python, before a kernel's `run`."""


class Model(Component):
    """Has inputs, outputs and state, and advances in time. Define any of:

    `start(self, time)`: set the state from the parameters and inputs. It may be called more than once.
    `step(self, time, dt)`: advance from `time` to `time + dt`.
    `update(self, time)`: set the outputs from the state and inputs. It is called after each `start` and `step`, and
    whenever an input that an output depends on has changed.
    """

    _roles = tuple(Role)
    _methods = ("check", "prepare", "start", "step", "update", "save", "restore", "close", "can_roll_back")
    can_roll_back: ClassVar[bool] = True  # False for a model whose steps cannot be undone, as with hardware

    def prepare(self) -> None:
        """Build tables and open resources, in Python, once before the run."""

    def save(self) -> Any:
        """Return a copy of whatever a Python model remembers outside its declared fields."""

    def restore(self, saved: Any) -> None:
        """Go back to what `save` returned, which may be used again."""

    def close(self) -> None:
        """Release what `prepare` opened. It is called after a failure too."""


def sized_variables(owner: type, values: Mapping[str, Any]) -> dict[str, Variable]:
    """A class's variables, with the lengths that parameters give filled in."""
    variables = declared_in(owner).variables

    def length(given: int | str | None) -> int | None:
        return int(values.get(given, variables[given].default) or 0) if isinstance(given, str) else given

    return {
        name: replace(variable, shape=tuple(map(length, variable.shape))) if variable.shape else variable
        for name, variable in variables.items()
    }


@functools.cache
def _layout_for(owner: type, shapes: tuple[Any, ...]) -> Layout:
    pairs = zip(declared_in(owner).variables.items(), shapes, strict=True)
    return Layout(owner, _members_for(owner, {name: replace(each, shape=shape) for (name, each), shape in pairs}))


def _members_for(owner: type, variables: Mapping[str, Variable]) -> tuple[Member, ...]:
    declared = declared_in(owner)
    members = [_member(variable, declared.hints[name]) for name, variable in variables.items()]
    members += [
        Member(name, Storage.TABLE, _dtype(kind), (0,) * rank) for name, (kind, rank) in declared.tables.items()
    ]
    return tuple(filter(None, members))


def _dtype(kind: Kind) -> str:
    # Arrays of booleans take a word an element, like every other port.
    return "float64" if kind is Kind.REAL else "int64"


def _is_signal(hint: Any) -> bool:
    return hint is Signal or Signal in typing.get_args(hint)


def _member(variable: Variable, hint: Any) -> Member | None:
    """How kernels see a field. They do not see text, files, plain data, or what may be None."""
    name, kind = variable.name, variable.kind
    if variable.optional or (kind is Kind.SERIES and variable.role is Role.OUTPUT):
        return None
    if _is_signal(hint) or kind in (Kind.SERIES, Kind.SETTINGS):
        target = Series if kind is Kind.SERIES else variable.settings or Signal
        return Member(name, Storage.ROWS if variable.shape else Storage.STRUCT, target=target)
    if kind is Kind.CHOICE:
        return Member(name, Storage.SCALAR, target=hint) if is_subclass(hint, enum.IntEnum) else None
    if kind not in NUMERIC:
        return None
    if None in variable.shape:
        return Member(name, Storage.TABLE, _dtype(kind), (0,) * len(variable.shape))
    if variable.shape:
        return Member(name, Storage.ARRAY, _dtype(kind), typing.cast(tuple[int, ...], variable.shape))
    return Member(name, Storage.SCALAR, "bool" if kind is Kind.BOOLEAN else _dtype(kind))


def _stored(owner: type, variable: Variable, value: Any) -> Any:
    """A field's value as the instance keeps it. Nothing that can change is shared with another instance."""
    if value is None and variable.optional:
        return None
    if _is_signal(declared_in(owner).hints[variable.name]):
        if not variable.shape:
            return value if isinstance(value, Signal) else Signal(value=value)
        count = math.prod(typing.cast(tuple[int, ...], variable.shape))
        given = np.array(value, object).ravel() if np.ndim(value) else [value] * count
        return [each if isinstance(each, Signal) else Signal(value=each) for each in given]
    if variable.kind is Kind.SETTINGS and value is None:
        return () if variable.shape else variable.settings()
    if variable.kind in NUMERIC and variable.shape:
        array = np.array(value, _dtype(variable.kind))
        return np.empty([0] * len(variable.shape), array.dtype) if None in variable.shape and not array.ndim else array
    return copy.deepcopy(value) if variable.kind is Kind.DATA else value
