"""Units as FMI and SSP define them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from gustloom.extend import Unit, dimension_of, parse_unit

BASES = ("kg", "m", "s", "A", "K", "mol", "cd", "rad")


def defined_unit(name: str | None, base: Mapping[str, Any] | None) -> Unit | None:
    """A unit as the attributes of its BaseUnit give it, unless that is absent, left empty, or lacks only the angle."""
    if not name or not name.strip():
        return None
    spelt, base = parse_unit(name), base or {}
    factor, offset = float(base.get("factor", 1)), float(base.get("offset", 0))
    powers = {symbol: int(base.get(symbol, 0)) for symbol in BASES}
    if not (math.isfinite(factor) and factor and math.isfinite(offset)) or (factor == 1 and not any(powers.values())):
        return spelt
    stated = Unit(name, dimension_of(**powers), Fraction(repr(factor)), Fraction(repr(offset)))
    if differ_only_in_angle(spelt, stated):
        agrees = math.isclose(spelt.scale, stated.scale, rel_tol=1e-6) and math.isclose(spelt.offset, stated.offset)
        return spelt if agrees else stated if powers["rad"] else replace(stated, dimension=spelt.dimension)
    return stated


def differ_only_in_angle(one: Unit, other: Unit) -> bool:
    """Both standards let such units be converted."""
    return bool(one.dimension and other.dimension and one.dimension[:7] == other.dimension[:7])
