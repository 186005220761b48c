"""The five machines by name, and how to evaluate one from Python at native speed."""

import enum
import functools
import os
import typing
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import gustloom as gl
from gustloom.extend import Role, Variable, compile_program
from gustloom_plugins.generator.machines.dfig import Dfig
from gustloom_plugins.generator.machines.eesg import Eesg
from gustloom_plugins.generator.machines.machine import Machine
from gustloom_plugins.generator.machines.pmsg import PmsgArms, PmsgDisc
from gustloom_plugins.generator.machines.scig import Scig


class Type(enum.IntEnum):
    PMSG_ARMS = 0
    PMSG_DISC = 1
    EESG = 2
    SCIG = 3
    DFIG = 4


CLASSES: dict[Type, type[Machine]] = dict(zip(Type, (PmsgArms, PmsgDisc, Eesg, Scig, Dfig), strict=True))


@functools.cache
def _variables_of(kind: Type) -> Mapping[str, Variable]:
    owner = CLASSES[kind]
    fields = {name: getattr(owner, name) for name in typing.get_type_hints(owner) if not name.startswith("_")}
    return {name: replace(field.variable, name=name) for name, field in fields.items()}


def parameters_of(kind: Type) -> dict[str, Variable]:
    return {name: each for name, each in _variables_of(kind).items() if each.role is Role.PARAMETER}


def outputs_of(kind: Type) -> dict[str, Variable]:
    return {name: each for name, each in _variables_of(kind).items() if each.role is Role.OUTPUT}


def type_of(machine: Machine) -> Type:
    return next(kind for kind, owner in CLASSES.items() if isinstance(machine, owner))


def runner(machine: Machine) -> Callable[[], None]:
    """A function that runs this machine's kernel on it, with the code that its task is compiled to."""
    kind = type_of(machine)
    if os.environ.get("GUSTLOOM_KERNELS") == "python":
        return machine.run
    program = compile_program(CLASSES[kind], {"run": CLASSES[kind].run}, f"generator.{kind.name.lower()}", checked=True)

    def run() -> None:
        if status := program.run("run", machine):
            raise gl.ModelError(program.message(status))

    return run


def evaluated(kind: Type, values: Mapping[str, Any]) -> Any:
    """A machine with its outputs set. Once is quicker in Python than loading its kernel is."""
    machine = CLASSES[kind](**values)
    machine.run()
    return machine
