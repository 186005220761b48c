"""Classes whose fields are those of all five machines, for the tasks that take any one of them."""

import typing
from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import gustloom as gl
from gustloom.extend import Variable
from gustloom_plugins.generator.machines.catalogue import CLASSES, Type, evaluated, outputs_of, parameters_of
from gustloom_plugins.generator.sizing.space import COUNTS, REPORTED

Declaration = tuple[Any, Any]  # an annotation and a field


def _merged(of_type: Callable[[Type], Mapping[str, Variable]]) -> dict[str, tuple[Any, Variable, list[Type]]]:
    """Each name's annotation and variable, and the machines that have it."""
    merged: dict[str, tuple[Any, Variable, list[Type]]] = {}
    for kind in Type:
        hints = typing.get_type_hints(CLASSES[kind])
        for name, variable in of_type(kind).items():
            merged.setdefault(name, (hints[name], variable, []))[2].append(kind)
    return merged


def _help(variable: Variable, kinds: list[Type]) -> str:
    only = "" if len(kinds) == len(Type) else f" Only {', '.join(kind.name.lower() for kind in kinds)}."
    return (variable.help + only).strip()


def _optional_parameters(
    of_type: Callable[[Type], Mapping[str, Variable]], pairs: bool = False
) -> dict[str, Declaration]:
    return {
        name: (
            (gl.Array if pairs else hint) | None,
            gl.parameter(
                None, str(each.unit or ""), help=_help(each, kinds), shape=2 if pairs else None, **asdict(each.bounds)
            ),
        )
        for name, (hint, each, kinds) in _merged(of_type).items()
    }


def _values() -> dict[str, Declaration]:
    declared = {}
    for name, (hint, each, kinds) in _merged(lambda kind: {**outputs_of(kind), **dimensions_of(kind)}).items():
        hint = int if name in COUNTS else hint
        field = gl.output("" if hint is int else str(each.unit or ""), help=_help(each, kinds))
        declared[name] = (hint if len(kinds) == len(Type) else hint | None, field)
    # What a reader looks for first comes first.
    first = [*list(declared)[:6], *(name for kind in Type for name in REPORTED[kind])]
    last = [name for name in declared if name.startswith("margin_")]
    return {name: declared[name] for name in (*first, *(name for name in declared if name not in last), *last)}


def _class(name: str, base: type, declared: Mapping[str, Declaration]) -> Any:
    hints = {name: hint for name, (hint, _) in declared.items()}
    fields = {name: field for name, (_, field) in declared.items()}
    return type(name, (base,), {**fields, "__annotations__": hints, "__module__": __name__})


def dimensions_of(kind: Type) -> dict[str, Variable]:
    """The parameters that a search varies."""
    return {name: parameters_of(kind)[name] for name in REPORTED[kind]}


def _constants_of(kind: Type) -> dict[str, Variable]:
    """The parameters that a search leaves as they are, less those that `generator.design` declares or sets itself."""
    taken = {*REPORTED[kind], "equations", "rated_power", "rated_speed", "whole_numbers", "mend_end_winding"}
    return {name: each for name, each in parameters_of(kind).items() if name not in taken}


CONSTANTS, DIMENSIONS, PARAMETERS = (list(_merged(each)) for each in (_constants_of, dimensions_of, parameters_of))

if TYPE_CHECKING:

    class Constants(gl.Task): ...

    class Values(gl.Task): ...

    class Bounds(gl.Settings): ...

    class _Parameters(gl.Settings): ...

else:
    Constants = _class("Constants", gl.Task, _optional_parameters(_constants_of))
    Values = _class("Values", gl.Task, _values())
    Bounds = _class("Bounds", gl.Settings, _optional_parameters(dimensions_of, pairs=True))
    _Parameters = _class("_Parameters", gl.Settings, _optional_parameters(parameters_of))


def given(holder: object, names: list[str]) -> dict[str, Any]:
    """Those of some optional fields that are set."""
    return {name: value for name in names if holder is not None and (value := getattr(holder, name)) is not None}


class Described(_Parameters):
    """One machine: its type, and the parameters of its task that are not to keep their defaults."""

    machine: Type = gl.parameter(help="Its type.")

    def check(self) -> None:
        values = given(self, PARAMETERS)
        if foreign := [name for name in values if name not in parameters_of(self.machine)]:
            task = f"generator.{self.machine.name.lower()}"
            raise gl.InputError(f"{task} has no parameter {foreign[0]}", f"`gustloom show {task}` lists those it has")
        CLASSES[self.machine](**values).check()

    def evaluated(self) -> Any:
        return evaluated(self.machine, given(self, PARAMETERS))

    def built(self) -> Any:
        """The machine, evaluated, for a use that needs one that can exist."""
        machine = self.evaluated()
        if not machine.exists():
            raise gl.ModelError(f"this {self.machine.name.lower()} cannot exist: {machine.reason.name.lower()}")
        return machine


def design_parameter() -> Any:
    return gl.parameter(
        help="The `design` that generator.design gives, or {machine: TYPE} with that task's parameters."
    )
