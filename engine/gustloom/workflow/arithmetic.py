"""Arithmetic on references, with units: `2 * $size.radius + 5 mm`. It is parsed here, and never run as code."""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from gustloom.component.units import BASES, Unit, dimension_of, parse_quantity, parse_unit
from gustloom.errors import InputError, shorten, suggest

_WORD = r"\w+(?:-\w+)*"
_SUFFIX = r"\[[\w, -]*\]|\((?:[^()$]|\([^()$]*\))*\)"
REFERENCE = re.compile(rf"\$((?!\d){_WORD}(?:\.{_WORD}(?:{_SUFFIX})*)*)")
_ATOM = r"(?:[^\W\d]|[°%]|\$(?!\w))++(?!\()(?:\^-?\d+(?:\.\d+)?|\d+)?"
_UNIT = rf"(?:1/)?{_ATOM}(?:\s*[*/·]\s*(?!pi\b){_ATOM}|[.-]{_ATOM}|/\({_ATOM}(?:[*.·]{_ATOM})*\))*"
_QUANTITY = re.compile(rf"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]+)?(?:\s*{_UNIT})?")
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "abs": np.abs, "min": np.minimum, "max": np.maximum, "sqrt": np.sqrt, "exp": np.exp, "log": np.log,
    "sin": np.sin, "cos": np.cos, "tan": np.tan,
}  # fmt: skip
_OPERATORS: dict[str, Callable[..., Any]] = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
_OPENING = re.compile(r"\s*(?:[-+(\d$]|\.\d|pi\b|[a-z]+\()")
_LONGEST, _DEEPEST = 500, 30
_NONE, _ANGLE = dimension_of(), BASES.index("rad")
_FIX = "arithmetic has numbers with units, $references, + - * / ^, brackets, pi and " + ", ".join(_FUNCTIONS)

ANY_UNIT = Unit("?")  # of a value whose unit is not known yet


@dataclass(frozen=True)
class Amount:
    """A number or an array in a unit, which is None for a bare number. The value is None while it is pending."""

    value: Any
    unit: Unit | None = None


Tree: TypeAlias = "Amount | str | tuple[str, list[Tree]]"  # a number, a reference, or an operation


def is_arithmetic(text: str) -> bool:
    return bool(_OPENING.match(text) and REFERENCE.search(text)) and not REFERENCE.fullmatch(text)


class _Parser:
    def __init__(self, text: str) -> None:
        self._text, self._position, self._depth = text, 0, 0

    def _take(self, pattern: str | re.Pattern[str]) -> str:
        self._position = len(self._text) - len(self._text[self._position :].lstrip())
        match = re.compile(pattern).match(self._text, self._position)
        self._position = match.end() if match else self._position
        return match[0] if match else ""

    def _stuck(self) -> InputError:
        rest = self._text[self._position :]
        where = f"at {shorten(rest, 20)!r}" if rest else "at its end"
        return InputError(f"cannot read the arithmetic {shorten(self._text)!r} {where}", _FIX)

    def whole(self) -> Tree:
        tree = self._sum()
        if self._position < len(self._text):
            raise self._stuck()
        return tree

    def _sum(self) -> Tree:
        tree = self._product()
        while operator := self._take("[-+]"):
            tree = operator, [tree, self._product()]
        return tree

    def _product(self) -> Tree:
        tree = self._power()
        while operator := self._take("[*/]"):
            tree = operator, [tree, self._power()]
        return tree

    def _power(self) -> Tree:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise InputError(f"the arithmetic nests deeper than {_DEEPEST} levels", "move parts of it to params")
        if sign := self._take("[-+]"):
            tree = self._power()
            if sign == "-":  # -5 degC is not the opposite of 5 degC
                tree = Amount(-tree.value, tree.unit) if isinstance(tree, Amount) else ("*", [Amount(-1.0), tree])
        else:
            tree = self._operand()
            if self._take(r"\^|\*\*"):
                tree = "^", [tree, self._power()]
        self._depth -= 1
        return tree

    def _operand(self) -> Tree:
        if reference := self._take(REFERENCE):
            return reference[1:]
        if quantity := self._take(_QUANTITY):
            return Amount(*parse_quantity(quantity))
        if self._take(r"pi\b"):
            return Amount(math.pi)
        if not (opening := self._take(r"\w*\(")):
            raise self._stuck()
        name, parts = opening[:-1], [self._sum()]
        while name and self._take(","):
            parts.append(self._sum())
        if not self._take(r"\)"):
            raise self._stuck()
        if name and name not in _FUNCTIONS:
            raise InputError(f"there is no function {name}", suggest(name, _FUNCTIONS, "the functions"))
        if name in ("min", "max"):
            return functools.reduce(lambda left, right: (name, [left, right]), parts)
        if len(parts) > 1:
            raise InputError(f"{name} takes one value", "write decimals with a point")
        return (name, parts) if name else parts[0]


@functools.lru_cache(maxsize=1024)
def parse(text: str) -> Tree:
    if len(text) > _LONGEST:
        raise InputError(f"the arithmetic is longer than {_LONGEST} characters", "move parts of it to params")
    return _Parser(text).whole()


def evaluate(tree: Tree, amounts: Mapping[str, Amount]) -> Amount:
    """The value in SI units. Units are checked even while values are pending."""
    if not isinstance(tree, tuple):
        return amounts[tree] if isinstance(tree, str) else tree
    name, operands = tree[0], [evaluate(each, amounts) for each in tree[1]]
    values = [_in_si(each) for each in operands]
    unit = ANY_UNIT if any(each.unit is ANY_UNIT for each in operands) else _unit_of(name, operands)
    if any(value is None for value in values):
        return Amount(None, unit)
    with np.errstate(all="ignore"):
        value = (np.power if name == "^" else _OPERATORS.get(name) or _FUNCTIONS[name])(*values)
    if not np.isfinite(value).all():
        given = " and ".join(f"{each:g}" if np.ndim(each) == 0 else "a series" for each in values)
        raise InputError(f"{name} of {given} has no finite value", "look for a division by zero, or a negative root")
    return Amount(value, unit)


def _in_si(amount: Amount) -> Any:
    if amount.value is None:
        return None
    value, unit = np.asarray(amount.value, float), amount.unit
    return value * unit.scale.numerator / float(unit.scale.denominator) + float(unit.offset) if unit else value


@functools.cache
def _si(dimension: tuple[Fraction, ...]) -> Unit:
    return parse_unit(Unit("", dimension, Fraction(2)).coherent().name)


def differ_in_angle_only(one: Unit, other: Unit) -> bool:
    """Whether radians may be dropped, as from torque times speed. Between rad/s and Hz they never may."""
    if not (one.dimension and other.dimension):
        return False
    differing = [base for base, a, b in zip(BASES, one.dimension, other.dimension, strict=True) if a != b]
    return differing == ["rad"] and any(one.dimension[BASES.index(base)] for base in BASES if base not in ("s", "rad"))


def _unit_of(name: str, operands: list[Amount]) -> Unit | None:
    units = [each.unit if each.unit and each.unit.dimension else None for each in operands]
    if not any(units):
        return None
    first, last = ((unit and unit.dimension) or _NONE for unit in (units[0], units[-1]))
    words = [str(unit or "a bare number") for unit in units]
    if name in ("*", "/"):
        return _si(tuple(a + b if name == "*" else a - b for a, b in zip(first, last, strict=True)))
    if name in ("+", "-", "min", "max"):
        if first != last and not differ_in_angle_only(_si(first), _si(last)):
            raise InputError(f"{name} cannot join {words[0]} and {words[1]}", "give both sides units of one kind")
        if name == "+" and units[1] and units[1].offset and (units[0] and units[0].offset):
            raise InputError("two temperatures cannot be added", "write the difference in K")
        return _si(min(first, last, key=lambda dimension: abs(dimension[_ANGLE])))
    if name == "abs":
        return _si(first)
    if name == "sqrt":
        return _si(tuple(power / 2 for power in first))
    if name == "^" and last == _NONE and first != _NONE:
        exponent = _in_si(operands[1])
        if exponent is None:
            return ANY_UNIT
        if np.ndim(exponent) or abs(exponent) > 12:
            raise InputError(f"{words[0]} cannot be raised to that power", "keep it a number from -12 to 12")
        return _si(tuple(power * Fraction(float(exponent)).limit_denominator(1000) for power in first))
    if last != _NONE and not (name in ("sin", "cos", "tan") and last == dimension_of(rad=1)):
        raise InputError(f"{name} takes a pure number, not {words[-1]}", f"divide it by 1 {words[-1]}")
    return _si(_NONE)
