"""What an export shows of itself in one version of FMI: its variables by value reference, and its abilities."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cached_property

from gustloom.extend import Abilities, Exposed, Kind, Package, Role, Variable


@dataclass(frozen=True)
class Shown:
    """One FMI variable. In FMI 2, an array is shown element by element."""

    reference: int
    name: str
    exposed: Exposed
    elements: range
    shape: tuple[int, ...] = ()

    @property
    def variable(self) -> Variable:
        return self.exposed.variable

    @property
    def words(self) -> list[int]:
        return self.exposed.words[self.elements.start : self.elements.stop]

    @property
    def is_input(self) -> bool:
        return self.variable.role is Role.INPUT

    @property
    def is_output(self) -> bool:
        return self.variable.role is Role.OUTPUT


@dataclass
class Interface:
    package: Package
    exposed: list[Exposed]
    version: int
    runtime: str
    abilities: Abilities
    has_step: bool = True
    has_update: bool = True
    identity: str = ""
    platforms: list[str] = field(default_factory=list)

    @property
    def identifier(self) -> str:
        """The model's name as C can spell it."""
        name = re.sub(r"[^A-Za-z0-9]+", "_", self.package.name).strip("_")[:60]
        return name if re.match("[A-Za-z]", name) else f"model_{name}"

    @cached_property
    def shown(self) -> list[Shown]:
        shown: list[Shown] = []
        for each in self.exposed:
            variable, names = each.variable, each.variable.elements()
            name = self.outer_name(variable.name)
            if self.version == 3 or variable.kind is Kind.TEXT:
                shape = tuple(int(length or 0) for length in variable.shape)
                shown += [Shown(len(shown), name, each, range(len(names)), shape)] if names else []
            else:
                labels = [name + label.removeprefix(variable.name) for label in names]
                shown += [Shown(len(shown) + at, label, each, range(at, at + 1)) for at, label in enumerate(labels)]
        return shown

    @staticmethod
    def outer_name(name: str) -> str:
        """Importers take `time` for the simulation's own, so a field of that name gets another."""
        return "time_parameter" if name == "time" else name
