"""A system's tree, flattened: its FMUs, what feeds each connector, and the values that connectors are given."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

import gustloom as gl
from gustloom.extend import Role, Unit, Variable, Variant, listing, suggest
from gustloom_fmi.definition import CO_SIMULATION, MODEL_EXCHANGE, Fmu
from gustloom_fmi.ssp.documents import MAIN, Location, Node
from gustloom_fmi.ssp.parameters import Value, values_in

MOST_NESTED, MOST_ELEMENTS = 16, 10_000
SSD = "SystemStructureDescription"
FMU_TYPE, _SSD_TYPE, _SSP_TYPE = (
    f"application/x-{each}" for each in ("fmu-sharedlibrary", "ssp-definition", "ssp-package")
)
KINDS = {"CoSimulation": CO_SIMULATION, "ModelExchange": MODEL_EXCHANGE, "any": None}
_TAKING, _EITHER = ("input", "parameter", "structuralParameter"), ("inout", "unspecified")

Path = tuple[str, ...]  # the names of the elements that lead to one, below the root


class Pin(NamedTuple):
    """A connector, or a variable of an FMU."""

    owner: Path
    name: str

    def __str__(self) -> str:
        return ".".join((*self.owner, self.name))


@dataclass(frozen=True)
class Component:
    fmu: Fmu
    kind: str | None
    node: Node


@contextmanager
def _at(node: Node) -> Iterator[None]:
    """Give this place to an error that has none."""
    try:
        yield
    except gl.InputError as error:
        raise gl.InputError.of(replace(each, place=each.place or node.place) for each in error.problems) from None


class Structure:
    def __init__(self, root: Node) -> None:
        self.components: dict[Path, Component] = {}
        self.feeds: dict[Pin, tuple[Pin, Node]] = {}  # each with its source and the connection
        self.values: dict[Pin, Value] = {}
        self._connectors: dict[Pin, Node] = {}
        self._children: dict[Path, list[str]] = {}
        self._entries: dict[Pin, Pin] = {}  # the entry of a signal dictionary that a connector stands for
        self._dictionaries: set[Pin] = set()
        self._fmus: dict[str, Fmu] = {}
        self._count = 0
        self._system(_system_of(root), (), 0)

    def variable(self, pin: Pin) -> Variable | None:
        component = self.components.get(pin.owner)
        return component.fmu.xml.variables.get(pin.name) if component else None

    def unit(self, pin: Pin) -> Unit | None:
        """An FMU's own word on its variable comes first."""
        variable, connector = self.variable(pin), self._connectors.get(pin)
        if variable and variable.unit and variable.unit.dimension:
            return variable.unit
        stated = (each.unit() for each in (connector.all("*") if connector else ()))
        return next(filter(None, stated), variable.unit if variable else None)

    def _system(self, node: Node, path: Path, depth: int) -> None:
        if depth > MOST_NESTED:
            raise node.error(f"systems nest deeper than {MOST_NESTED} levels, or one holds itself", "flatten it")
        self._connectors |= {Pin(path, each.need("name")): each for each in node.all("Connectors/Connector")}
        self._dictionaries |= {Pin(path, each.need("name")) for each in node.all("SignalDictionaries/SignalDictionary")}
        names = self._children[path] = []
        for element in node.all("Elements/*"):
            self._count += 1
            if self._count > MOST_ELEMENTS:
                raise element.error(f"there are more than {MOST_ELEMENTS:,} elements", "split the system")
            if (name := element.need("name")) in names:
                raise element.error(f"two elements are named {name}", "rename one")
            names.append(name)
            if element.tag == "System":
                self._system(element, (*path, name), depth + 1)
            elif element.tag == "Component":
                self._component(element, (*path, name), depth + 1)
            else:
                self._dictionary_reference(element, (*path, name))
        for connection in node.all("Connections/Connection"):
            self._connect(connection, path)
        self._bind(node, path, None)

    def _component(self, node: Node, path: Path, depth: int) -> None:
        kind, inside = node.get("type", FMU_TYPE), None
        if kind not in (FMU_TYPE, _SSD_TYPE, _SSP_TYPE) or not node.get("source"):
            what = f"is of the type {kind}" if node.get("source") else "has no source"
            raise node.error(f"the component {path[-1]} {what}", "give it an FMU, an SSD or an SSP")
        location, fragment = node.source()
        with _at(node):
            if kind == FMU_TYPE and not fragment and not location.path.lower().endswith((".ssp", ".ssd")):
                inside = Location(location.folder, "", self._fmu(node, path, location).archive)
            elif location.path.lower().endswith(".ssp"):
                inside = Location(location.folder, "", location.opened())
                self._system(_system_of(Node.root_of(replace(inside, path=fragment or MAIN), SSD)), path, depth)
            else:
                self._system(_system_of(Node.root_of(location, SSD), fragment), path, depth)
        self._bind(node, path, inside or location)

    def _fmu(self, node: Node, path: Path, location: Location) -> Fmu:
        if not location.path.lower().endswith(".fmu"):
            raise node.error(f"the name of {location.reference} does not end with .fmu", "rename it")
        if location.reference not in self._fmus:
            self._fmus[location.reference] = Fmu(location.opened())
        fmu, wanted = self._fmus[location.reference], node.get("implementation", "any")
        if wanted not in KINDS:
            raise node.error(f"Gustloom does not run {path[-1]} as {wanted}", "use CoSimulation or ModelExchange")
        fmu.as_variant(Variant(KINDS[wanted])).check_usable()
        self.components[path] = Component(fmu, KINDS[wanted], node)
        self._connectors |= {Pin(path, each.need("name")): each for each in node.all("Connectors/Connector")}
        return fmu

    def _dictionary_reference(self, node: Node, path: Path) -> None:
        name = node.need("dictionary")
        homes = [path[:end] for end in range(len(path)) if Pin(path[:end], name) in self._dictionaries]
        if not homes:
            raise node.error(f"there is no signal dictionary {name}", "define it in this system or one round it")
        for connector in node.all("Connectors/Connector"):
            pin = Pin(path, connector.need("name"))
            self._entries[pin] = entry = Pin((*homes[-1], f"<{name}>"), pin.name)
            self._connectors[pin] = connector
            self._connectors.setdefault(entry, connector)

    def _end(self, connection: Node, side: str, system: Path) -> tuple[Pin, bool | None]:
        """One end of a connection, and whether it is the source, if that is known."""
        element, name = connection.get(f"{side}Element"), connection.need(f"{side}Connector")
        if element and element not in self._children[system]:
            raise connection.error(
                f"there is no element {element}", suggest(element, self._children[system], "there are")
            )
        if connection.get(f"{side}Indices"):
            cause = f"this connects a part of the array {name}, and SSP does not say whether indices count from 0 or 1"
            raise connection.error(cause, "connect it whole, or remove this, `gustloom convert` and connect x[1] there")
        pin = Pin((*system, element) if element else system, name)
        if variable := self.variable(pin):
            return pin, variable.role in (Role.OUTPUT, Role.STATE) or not variable.settable
        if pin.owner in self.components or pin not in self._connectors:
            component = self.components.get(pin.owner)
            known = (
                component.fmu.xml.variables
                if component
                else [each.name for each in self._connectors if each.owner == pin.owner]
            )
            raise connection.error(f"{element or 'this system'} has no {name}", suggest(name, known, "it has"))
        kind = self._connectors[pin].get("kind", "unspecified")
        return self._entries.get(pin, pin), None if kind in _EITHER else (kind in _TAKING) != bool(element)

    def _connect(self, connection: Node, system: Path) -> None:
        """Start and end say nothing of the direction; the connectors' kinds do."""
        (source, gives), (target, gives_too) = (self._end(connection, side, system) for side in ("start", "end"))
        if gives is not None and gives == gives_too:
            both = "give" if gives else "take"
            raise connection.error(f"{source} and {target} both {both} a value", "connect an output to an input")
        if gives is False or gives_too:
            source, target = target, source
        if target in self.feeds:
            raise connection.error(f"{target} has two sources: {self.feeds[target][0]} and {source}", "keep one")
        self.feeds[target] = source, connection

    def _pins_named(self, path: Path, name: str) -> Iterator[Pin]:
        """A name may hold dots itself, so it can stand for several."""
        variable = self.variable(Pin(path, name))
        if variable.settable if variable else path not in self.components and Pin(path, name) in self._connectors:
            yield Pin(path, name)
        for child in self._children.get(path, ()):
            if name.startswith(f"{child}."):
                yield from self._pins_named((*path, child), name[len(child) + 1 :])

    def _bind(self, node: Node, path: Path, inside: Location | None) -> None:
        """An element's bindings are applied after those within it, and so replace them."""
        for binding in node.all("ParameterBindings/ParameterBinding"):
            unused = []
            with _at(binding):
                for name, value, entry in values_in(binding, inside):
                    pins = list(self._pins_named(path, name))
                    self.values |= {pin: self.arriving(value, entry, pin) for pin in pins}
                    unused += [] if pins else [name]
            if unused:
                gl.warn(f"{binding.place}: nothing that can be set is named {listing(unused, 4)}, so it is left out")

    def arriving(self, value: Value, way: Node | None, pin: Pin) -> Value:
        variable = self.variable(pin)
        return value.sent(way, self.unit(pin), bool(variable and variable.difference))

    def route_to(self, pin: Pin) -> tuple[Pin, list[tuple[Node, Pin]]]:
        """Where a connector's value comes from, and each connection on the way, with where it arrives."""
        route: list[tuple[Node, Pin]] = []
        while pin in self.feeds:
            source, connection = self.feeds[pin]
            if any(pin == passed for _, passed in route):
                raise connection.error(f"{pin} is its own source", "connect it to an FMU's output")
            route.insert(0, (connection, pin))
            pin = source
        return pin, route


def _system_of(root: Node, identifier: str = "") -> Node:
    systems = [each for each in root.all(".//System") if each.get("id") == identifier or not identifier]
    if not systems:
        raise root.error(f"there is no system {identifier}".strip(), "export it again")
    return systems[0]
