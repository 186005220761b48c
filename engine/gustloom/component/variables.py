"""What the engine knows of one variable, whether a Python class or an FMU declared it."""

from __future__ import annotations

import enum
import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from gustloom.component.units import Unit


class Role(enum.StrEnum):
    PARAMETER = "parameter"
    INPUT = "input"
    OUTPUT = "output"
    STATE = "state"  # also an FMU's local variables


class Kind(enum.StrEnum):
    REAL = "real"
    INTEGER = "integer"
    BOOLEAN = "boolean"
    CHOICE = "choice"
    TEXT = "text"
    FILE = "file"
    SERIES = "series"
    SETTINGS = "settings"
    ATTACHMENT = "attachment"  # the content of a file that a task adds to the results
    DATA = "data"  # lists and mappings, passed on as written


NUMERIC = (Kind.REAL, Kind.INTEGER, Kind.BOOLEAN, Kind.CHOICE)


@dataclass(frozen=True)
class Bounds:
    min: float | None = None
    max: float | None = None
    above: float | None = None
    below: float | None = None

    def admit(self, value: float) -> bool:
        return not (
            (self.min is not None and value < self.min)
            or (self.max is not None and value > self.max)
            or (self.above is not None and value <= self.above)
            or (self.below is not None and value >= self.below)
        )

    def __str__(self) -> str:
        limits = {"at least": self.min, "above": self.above, "at most": self.max, "below": self.below}
        return " and ".join(f"{words} {limit:.12g}" for words, limit in limits.items() if limit is not None)


@dataclass(frozen=True)
class Variable:
    name: str
    role: Role
    kind: Kind
    unit: Unit | None = None
    help: str = ""
    default: Any = None
    required: bool = False
    settable: bool = True
    optional: bool = False  # takes null
    bounds: Bounds = Bounds()
    shape: tuple[int | str | None, ...] = ()  # each a length, the parameter that gives it, or None for any
    choices: Mapping[str, Any] = field(default_factory=dict)
    like: str | None = None  # the variable whose unit this one shares
    difference: bool = False  # converts with no zero point
    discrete: bool = False  # a real that changes only in jumps
    depends_on: frozenset[str] = frozenset()  # the inputs that this output follows with no delay
    derivative_of: str | None = None
    hidden: bool = False  # from wildcards, help and exports
    suffix: str = ""  # of an attachment's file
    settings: Any = None  # the class of nested settings

    @property
    def is_continuous(self) -> bool:
        return self.kind is Kind.REAL and not self.discrete

    @property
    def is_port(self) -> bool:
        """Whether the master can carry and record it."""
        return self.kind in NUMERIC and None not in self.shape

    def elements(self) -> list[str]:
        """The names of its scalars in row-major order, counted from 1: `x`, or `x[1]`, `x[2]` and so on."""
        if not self.shape:
            return [self.name]
        indices = itertools.product(*(range(1, int(length or 0) + 1) for length in self.shape))
        return [f"{self.name}[{','.join(map(str, index))}]" for index in indices]
