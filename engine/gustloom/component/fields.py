"""Declaring the fields of a component. Checks, help and schemas all follow from these declarations."""

from __future__ import annotations

import enum
import functools
import math
import re
import types
import typing
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gustloom.component.signals import Series, Signal
from gustloom.component.units import parse_unit
from gustloom.component.variables import Bounds, Kind, Role, Variable
from gustloom.native.structs import is_subclass

Array: TypeAlias = NDArray[np.float64]
IntegerArray: TypeAlias = NDArray[np.int64]
BooleanArray: TypeAlias = NDArray[np.bool_]
Shape: TypeAlias = int | str | tuple[int | str | None, ...] | None

_SCALARS = {
    float: Kind.REAL, Signal: Kind.REAL, int: Kind.INTEGER, bool: Kind.BOOLEAN, str: Kind.TEXT, Path: Kind.FILE,
    Series: Kind.SERIES, bytes: Kind.ATTACHMENT,
}  # fmt: skip
_ARRAYS = {Array: Kind.REAL, np.ndarray: Kind.REAL, IntegerArray: Kind.INTEGER, BooleanArray: Kind.BOOLEAN}


@dataclass(frozen=True)
class Field:
    """A declaration, waiting for the name and annotation that the class gives it. A table has no variable."""

    variable: Variable | None
    depends_on_all: bool = False
    dimensions: int = 1
    is_next_jump: bool = False


def _field(role: Role, unit: str, shape: Shape, depends_on_all: bool = False, **facts: Any) -> Any:
    lengths = shape if isinstance(shape, tuple) else () if shape is None else (shape,)
    variable = Variable("", role, Kind.DATA, parse_unit(unit) if unit else None, shape=lengths, **facts)
    return Field(variable, depends_on_all)


def parameter(
    default: Any = ...,
    unit: str = "",
    *,
    help: str = "",
    min: float | None = None,
    max: float | None = None,
    above: float | None = None,
    below: float | None = None,
    shape: Shape = None,
    like: str | None = None,
    difference: bool = False,
) -> Any:
    """A value that the workflow sets before the run. With no default, or with `...`, it must."""
    required, bounds = default is ..., Bounds(min, max, above, below)
    facts: dict[str, Any] = {"help": help, "bounds": bounds, "like": like, "difference": difference}
    return _field(Role.PARAMETER, unit, shape, default=None if required else default, required=required, **facts)


def input(unit: str = "", *, default: Any = None, help: str = "", shape: Shape = None, like: str | None = None) -> Any:
    """A value that comes from another model. It is `default`, or zero, while nothing is connected to it."""
    return _field(Role.INPUT, unit, shape, default=default, help=help, like=like)


def output(
    unit: str = "",
    *,
    start: Any = None,
    help: str = "",
    shape: Shape = None,
    like: str | None = None,
    depends_on: str | Iterable[str] | None = None,
    derivative_of: str | None = None,
    discrete: bool = False,
) -> Any:
    """A value that the component gives.

    `depends_on` names the inputs that `update` reads to set it. It is all of them unless you say otherwise.
    """
    inputs = frozenset([depends_on] if isinstance(depends_on, str) else depends_on or ())
    facts = {"help": help, "like": like, "derivative_of": derivative_of, "discrete": discrete}
    return _field(Role.OUTPUT, unit, shape, depends_on is None, default=start, depends_on=inputs, **facts)


def attachment(suffix: str, *, help: str = "") -> Any:
    """The bytes of a file that a task adds to the results, as `STAGE.NAME` with this suffix."""
    return _field(Role.OUTPUT, "", None, default=b"", help=help, suffix=suffix)


def state(
    start: Any = None,
    unit: str = "",
    *,
    help: str = "",
    shape: Shape = None,
    like: str | None = None,
    hidden: bool = False,
) -> Any:
    """What else a model remembers from step to step. If `hidden`, it is left out of help, wildcards and exports."""
    return _field(Role.STATE, unit, shape, default=start, help=help, like=like, hidden=hidden)


def next_jump() -> Any:
    """A state in which `update` keeps the time of the outputs' next jump or corner, so that a step can end there."""
    return replace(state(math.inf, "s", help="When the output next jumps or turns a corner."), is_next_jump=True)


def table(dimensions: int = 1) -> Any:
    """An array of any size that `prepare` builds and later methods only read. Rollback does not copy it."""
    return Field(None, dimensions=dimensions)


@dataclass(frozen=True)
class Declared:
    """The fields of a class."""

    variables: dict[str, Variable]
    tables: dict[str, tuple[Kind, int]]
    hints: dict[str, Any]
    next_jump: str | None


@functools.cache
def declared_in(owner: Any) -> Declared:
    """Read a class's fields. A faulty declaration is a TypeError that names it."""
    fields = {
        name: field
        for base in reversed(owner.__mro__)
        for name in vars(base)
        if isinstance(field := getattr(owner, name, None), Field)
    }
    jump = next((name for name, field in fields.items() if field.is_next_jump), None)
    declared = Declared({}, {}, typing.get_type_hints(owner), jump)
    inputs = [name for name, field in fields.items() if field.variable and field.variable.role is Role.INPUT]
    for name, field in fields.items():
        hint = declared.hints.get(name)
        if name in getattr(owner, "_methods", ()) or name.startswith("_"):
            raise TypeError(f"{owner.__name__}.{name}: that name is taken by the engine; choose another")
        if hint is None:
            raise TypeError(f"{owner.__name__}.{name} needs an annotation, such as `{name}: float`")
        if field.variable is None:
            declared.tables[name] = (_ARRAYS.get(hint, Kind.REAL), field.dimensions)
            continue
        variable = _with_kind(replace(field.variable, name=name), hint)
        if field.depends_on_all and hasattr(owner, "update"):
            variable = replace(variable, depends_on=frozenset(inputs))
        declared.variables[name] = replace(variable, hidden=True) if field.is_next_jump else variable
    for name, variable in declared.variables.items():
        if fault := _fault(owner, variable, declared):
            raise TypeError(f"{owner.__name__}.{name}: {fault}")
    return declared


def _with_kind(variable: Variable, hint: Any) -> Variable:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    names = [name for each in arguments if typing.get_origin(each) is Literal for name in typing.get_args(each)]
    if origin is typing.Union and names and Path in arguments:
        choices = {str(name): name for name in names}
        return replace(variable, kind=Kind.FILE, choices=choices, optional=type(None) in arguments)
    if origin in (typing.Union, types.UnionType) and len(arguments) == 2 and type(None) in arguments:
        (inner,) = (argument for argument in arguments if argument is not type(None))
        return replace(_with_kind(variable, inner), optional=True, default=variable.default)
    if hint in _SCALARS:
        variable = replace(variable, kind=_SCALARS[hint])
    elif origin in (list, Sequence) and arguments[0] is Signal:
        variable = replace(variable, kind=Kind.REAL, shape=variable.shape or (None,))
    elif origin in (list, Sequence) and arguments[0] is Series:
        variable = replace(variable, kind=Kind.SERIES, shape=(None,), default=variable.default or ())
    elif hint in _ARRAYS:
        variable = replace(variable, kind=_ARRAYS[hint], shape=variable.shape or (None,))
    elif is_subclass(hint, enum.Enum):
        variable = replace(variable, kind=Kind.CHOICE, choices={member.name.lower(): member for member in hint})
    elif origin is Literal:
        variable = replace(variable, kind=Kind.CHOICE, choices={str(choice): choice for choice in arguments})
    elif hasattr(hint, "_is_settings"):
        variable = replace(variable, kind=Kind.SETTINGS, settings=hint)
    elif origin in (list, Sequence) and hasattr(arguments[0], "_is_settings"):
        variable = replace(variable, kind=Kind.SETTINGS, settings=arguments[0], shape=(None,))
    if variable.default is None and not variable.required:
        zeros = {Kind.REAL: 0.0, Kind.INTEGER: 0, Kind.BOOLEAN: False, Kind.TEXT: ""}
        variable = replace(variable, default=next(iter(variable.choices.values()), zeros.get(variable.kind)))
    return variable


def _fault(owner: Any, variable: Variable, declared: Declared) -> str | None:
    others, hint = declared.variables, declared.hints[variable.name]
    if variable.unit and variable.unit.dimension is None:
        return f"unknown unit {variable.unit.name!r}"
    if variable.like and (variable.like not in others or others[variable.like].like or variable.unit):
        return "`like` stands in place of a unit, and names a field that has no `like` itself"
    if (hint is bytes or variable.suffix) and not (hint is bytes and re.fullmatch(r"(\.\w+)+", variable.suffix)):
        return 'an attachment is declared as `name: bytes = gl.attachment(".suffix")`'
    if variable.role not in owner._roles:
        return f"this kind of class has no {variable.role} fields"
    if variable.shape and hint in _SCALARS:
        return "a field with a shape is annotated gl.Array, gl.IntegerArray, gl.BooleanArray or list[gl.Signal]"
    if (hint is Signal or Signal in typing.get_args(hint)) and variable.role is not Role.INPUT:
        return "only an input is a gl.Signal"
    if variable.kind is Kind.SERIES and variable.shape and variable.role is not Role.PARAMETER:
        return "only a parameter is a list of series"
    for length in variable.shape:
        if isinstance(length, str) and (length not in others or declared.hints[length] is not int):
            return f"its shape names {length}, which is no integer parameter"
    if Role.INPUT in owner._roles and variable.role is not Role.PARAMETER:
        whole_numbers = all(isinstance(choice, enum.IntEnum) for choice in variable.choices.values())
        if not variable.is_port or variable.optional or not whole_numbers:
            return f"a model's {variable.role} is a float, int, bool or IntEnum, or an array with a `shape`"
    if wrong := [name for name in variable.depends_on if name not in others or others[name].role is not Role.INPUT]:
        return f"it depends on {wrong[0]}, which is no input"
    if variable.depends_on and not hasattr(owner, "update"):
        return "it depends directly on an input, so the class needs an `update` method that sets it"
    if variable.derivative_of:
        return _derivative_fault(variable, others.get(variable.derivative_of))
    has_number = (
        variable.role is Role.PARAMETER and None not in variable.shape and isinstance(variable.default, int | float)
    )
    if has_number and not variable.bounds.admit(variable.default):
        return f"its default must be {variable.bounds}"
    return None


def _derivative_fault(rate: Variable, base: Variable | None) -> str | None:
    if base is None or base.role is not Role.OUTPUT or not base.is_continuous or base.shape != rate.shape:
        return "`derivative_of` names a real output of the same shape"
    if rate.unit and base.unit and base.unit.per_second().dimension != rate.unit.dimension:
        return f"the derivative of {base.name} is in {base.unit}/s, not {rate.unit}"
    return None
