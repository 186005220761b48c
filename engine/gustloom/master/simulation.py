"""A checked simulation: what the master is asked to run."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from gustloom.component.definition import ModelDefinition
from gustloom.component.variables import Kind, Variable

SCHEMES = ("auto", "iterative", "gauss-seidel", "jacobi")
ACCELERATIONS = ("iqn-ils", "aitken", "none")


@dataclass(frozen=True, eq=False)
class Participant:
    """One model of a simulation."""

    name: str
    definition: ModelDefinition
    values: Mapping[str, Any]
    variables: Mapping[str, Variable]
    step: float | None = None
    time_limit: float | None = None  # with one, it runs in a process of its own


@dataclass(frozen=True)
class Terminal:
    """One scalar of a model: a variable, or an element of an array."""

    model: str
    variable: str
    element: int
    label: str = field(compare=False)  # as the user writes it: `model.x[2]`


@dataclass(frozen=True)
class Tolerance:
    """With no `absolute`, that is `relative` times the largest size that the value has had."""

    relative: float | None = None
    absolute: float | None = None


@dataclass(frozen=True)
class Connection:
    source: Terminal
    target: Terminal
    scale: float = 1.0
    offset: float = 0.0
    rate: Terminal | None = None  # the source's derivative
    rate_scale: float = 1.0
    tolerance: Tolerance = Tolerance()
    order: int | None = None
    timed: bool = False  # it carries changes at set times, which must not come early


@dataclass(frozen=True)
class Bond:
    """Two connections that run opposite ways between two models, and whose product is a power."""

    effort: Connection
    flow: Connection
    watts: float = 1.0  # the product of the two targets' units


@dataclass(frozen=True)
class Adaptive:
    tolerance: float = 1e-4
    min_step: float | None = None
    max_step: float | None = None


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
    order: int | None = None  # None is `auto`
    tolerance: float = 1e-6
    acceleration: str = "iqn-ils"
    max_iterations: int = 50
    adaptive: Adaptive | None = None
    bonds: list[Bond] = field(default_factory=list)
    threads: int | None = None
    checkpoint_every: float | None = None
    endless: bool = False  # another simulator says when it stops

    def variable(self, terminal: Terminal) -> Variable:
        return self.models[terminal.model].variables[terminal.variable]

    def is_real(self, connection: Connection) -> bool:
        return all(self.variable(end).kind is Kind.REAL for end in (connection.source, connection.target))

    def is_continuous(self, connection: Connection) -> bool:
        """Whether both ends say so, or the user does, by giving the connection an order."""
        declared = not any(self.variable(end).discrete for end in (connection.source, connection.target))
        return self.is_real(connection) and (declared or bool(connection.order))
