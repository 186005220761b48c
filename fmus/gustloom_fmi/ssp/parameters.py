"""Parameter sets, and the mappings that rename and transform their values."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from gustloom.extend import Unit
from gustloom_fmi.ssp.documents import Location, Node
from gustloom_fmi.ssp.transformations import Linear, looked_up

_REALS, _TEXTS = ("Real", "Float64", "Float32"), ("String", "Enumeration", "Binary")


@dataclass(frozen=True)
class Value:
    """`node` is where it was last given or changed."""

    elements: list[Any]
    shape: tuple[int, ...]
    unit: Unit | None
    node: Node

    def sent(self, way: Node | None, unit: Unit | None, is_difference: bool) -> Value:
        """The value as it arrives at a connector, directly or through a mapping entry or a connection."""
        start = Linear(self.unit)
        end = start.through(way, unit, is_difference) if way else start.converted(unit, self.node, is_difference)
        elements = [
            end.factor * each + end.offset if isinstance(each, float) else looked_up(way, each) if way else each
            for each in self.elements
        ]
        return Value(elements, self.shape, end.unit, way or self.node)

    def plain(self) -> Any:
        return np.array(self.elements, object).reshape(self.shape).tolist()


def _element(typed: Node, text: str) -> Any:
    if typed.tag in _TEXTS:
        return text
    if typed.tag == "Boolean":
        if text not in ("true", "false", "1", "0"):
            raise typed.error(f"{text[:40]!r} is neither true nor false", "write true or false")
        return text in ("true", "1")
    number = typed.as_number(text)
    return number if typed.tag in _REALS or not text.lstrip("+-").isdecimal() else int(text)


def _value(parameter: Node) -> Value:
    typed = next((each for each in parameter.all("*") if each.tag not in ("Dimension", "Annotations")), None)
    if typed is None:
        raise parameter.error(f"the parameter {parameter.get('name')} has no value", "give it one, or remove it")
    texts = [each.need("value") for each in typed.all("Value")] or [typed.need("value")]
    texts = texts if typed.tag in _TEXTS else texts[0].split()
    shape = tuple(int(each.number("size", 0)) for each in parameter.all("Dimension"))
    shape = shape or (() if len(texts) == 1 else (len(texts),))
    if math.prod(shape) != len(texts) or min(shape, default=1) < 1:
        raise typed.error(f"{len(texts)} values do not fill {parameter.get('name')}", "correct them, or its dimensions")
    return Value([_element(typed, text) for text in texts], shape, typed.unit(), typed)


def _content(node: Node, inline: str, tag: str, kind: str, component: Location | None) -> Node | None:
    if node.get("type", kind) != kind:
        raise node.error(f"Gustloom does not read parameters of the type {node.get('type')}", f"save them as {kind}")
    if not node.get("source"):
        return node.first(inline)
    return Node.root_of(node.source(component if node.get("sourceBase") == "component" else None)[0], tag)


def values_in(binding: Node, component: Location | None) -> Iterator[tuple[str, Value, Node | None]]:
    """Each name that a binding sets, with the value and its mapping entry. `component` is the top of its archive."""
    given = _content(
        binding, "ParameterValues/ParameterSet", "ParameterSet", "application/x-ssp-parameter-set", component
    )
    parameters = given.all("Parameters/Parameter") if given else []
    values = {binding.get("prefix") + each.need("name"): _value(each) for each in parameters}
    if not (mapping := binding.first("ParameterMapping")):
        yield from ((name, value, None) for name, value in values.items())
        return
    entries = _content(
        mapping, "ParameterMapping", "ParameterMapping", "application/x-ssp-parameter-mapping", component
    )
    for entry in entries.all("MappingEntry") if entries else ():
        if entry.need("source") in values:
            yield entry.need("target"), values[entry.get("source")], entry
