"""The `expose` of a simulation: the ports and parameters that it shows when it is exported."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from gustloom.component.units import are_compatible
from gustloom.component.variables import Role
from gustloom.master.simulation import Connection
from gustloom.workflow import keys
from gustloom.workflow.document import Item
from gustloom.workflow.scope import Scope
from gustloom.workflow.wiring import End, Wiring

_ROLES = {"inputs": Role.INPUT, "outputs": None, "parameters": Role.PARAMETER}


@dataclass
class Exposure:
    """Each outer name, with what it stands for. An input or a parameter may stand for several."""

    inputs: dict[str, list[End]] = field(default_factory=dict)
    outputs: dict[str, list[End]] = field(default_factory=dict)
    parameters: dict[str, list[End]] = field(default_factory=dict)


def read_exposure(scope: Scope, item: Item | None, wiring: Wiring, connections: list[Connection]) -> Exposure:
    exposure, names = Exposure(), set()
    taken = {each.target: f"is connected to {each.source.label}" for each in connections}
    for key, listed in (scope.section(item, keys.EXPOSE, "expose") if item else {}).items():
        for name, place in _named(scope, listed):
            with scope.at(place):
                if name in names or name == "time" or not re.fullmatch(r"[^\W\d][^\x00-\x1f]{0,200}", name):
                    raise place.error(f"{name!r} cannot be the name of an exposed variable", "give it another")
                names.add(name)
                ends = [wiring.end(scope.text(each, key), each, _ROLES[key]) for each in scope.items(place)]
                _check_alike(ends, key, place)
                for terminal in (each for end in ends for each in end.terminals if key != "outputs"):
                    if terminal in taken:
                        raise place.error(f"{terminal.label} {taken[terminal]}", "it can have only one source")
                    taken[terminal] = f"is exposed as {name}"
                getattr(exposure, key)[name] = ends
    return exposure


def _named(scope: Scope, listed: Item) -> list[tuple[str, Item]]:
    if isinstance(listed.value, dict):
        return list(listed.value.items())
    return [(str(each.value), each) for each in scope.items(listed)]


def _check_alike(ends: list[End], key: str, place: Item) -> None:
    if not ends or (key == "outputs" and len(ends) > 1):
        raise place.error("an exposed name stands for one variable, or for several inputs or parameters")
    first, unit = ends[0], ends[0].reader.unit_of(ends[0].variable)
    for end in ends:
        other = end.reader.unit_of(end.variable)
        same_unit = are_compatible(unit, other) and (
            not (unit and other) or (unit.scale, unit.offset) == (other.scale, other.offset)
        )
        if not (same_unit and end.variable.kind is first.variable.kind and end.shape == first.shape):
            raise place.error(f"{first.label} and {end.label} differ in unit, kind or shape", "expose them apart")
        if key == "parameters" and not (end.variable.settable and len(end.terminals) == len(end.variable.elements())):
            raise place.error(f"{end.label} cannot be set by itself", "expose a whole parameter that `with` could set")
