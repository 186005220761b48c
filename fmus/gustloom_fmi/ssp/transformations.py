"""What happens to a value on its way along a connection, or through a parameter mapping."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from gustloom.extend import Unit
from gustloom_fmi.ssp.documents import Node
from gustloom_fmi.units import differ_only_in_angle


@dataclass(frozen=True)
class Linear:
    """`factor * value + offset`, which is then in `unit`."""

    unit: Unit | None
    factor: float = 1.0
    offset: float = 0.0

    def _then(self, unit: Unit | None, factor: float, offset: float) -> Linear:
        return Linear(unit, factor * self.factor, factor * self.offset + offset)

    def converted(self, target: Unit | None, node: Node, is_difference: bool = False) -> Linear:
        source = self.unit
        if not (source and target and source.dimension and target.dimension):
            return self._then(target or source, 1.0, 0.0)
        if not differ_only_in_angle(source, target):
            fix = 'correct a unit, or pass the number as it is, with suppressUnitConversion="true"'
            raise node.error(f"cannot convert {source} to {target}", fix)
        shift = 0 if is_difference else (source.offset - target.offset) / target.scale
        return self._then(target, float(source.scale / target.scale), float(shift))

    def through(self, node: Node, target: Unit | None, is_difference: bool = False) -> Linear:
        """Along a connection or a mapping entry: the units are converted first, and the transformation follows."""
        if node.flag("suppressUnitConversion"):
            result = self._then(target, 1.0, 0.0)
        else:
            result = self.converted(target, node, is_difference)
        if linear := node.first("LinearTransformation"):
            return result._then(result.unit, linear.number("factor", 1.0), linear.number("offset", 0.0))
        return result


def table_in(node: Node) -> Node | None:
    tables = (node.first(f"{kind}MappingTransformation") for kind in ("Boolean", "Integer", "Enumeration"))
    return next(filter(None, tables), None)


def looked_up(node: Node, value: Any) -> Any:
    """A boolean, an integer or an item's name, after the table of a connection or a mapping entry, if it has one."""
    if table := table_in(node):
        for entry in table.all("MapEntry"):
            source, target = (
                entry.flag(key)
                if table.tag[0] == "B"
                else int(entry.number(key, 0))
                if table.tag[0] == "I"
                else entry.need(key)
                for key in ("source", "target")
            )
            if source == value:
                return target
    return value
