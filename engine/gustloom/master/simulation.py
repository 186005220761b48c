"""A checked simulation: what the master is asked to run."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from gustloom.component.definition import ModelDefinition
from gustloom.component.variables import Variable

SCHEMES = ("auto", "gauss-seidel", "jacobi")


@dataclass(frozen=True, eq=False)
class Participant:
    """One model of a simulation."""

    name: str
    definition: ModelDefinition
    values: Mapping[str, Any]
    variables: Mapping[str, Variable]


@dataclass(frozen=True)
class Terminal:
    """One scalar of a model: a variable, or an element of an array."""

    model: str
    variable: str
    element: int
    label: str = field(compare=False)  # as the user writes it: `model.x[2]`


@dataclass(frozen=True)
class Connection:
    source: Terminal
    target: Terminal
    scale: float = 1.0
    offset: float = 0.0


@dataclass
class Simulation:
    models: dict[str, Participant]
    connections: list[Connection]
    recorded: list[Terminal]
    start: float
    stop: float
    step: float
    record_every: float | None = None
    scheme: str = "auto"

    def variable(self, terminal: Terminal) -> Variable:
        return self.models[terminal.model].variables[terminal.variable]
