"""Units, as engineers and FMUs spell them.

Angle is a dimension of its own here, so that Hz is never taken for rad/s. Expressions are parsed here; a name that is
not in the tables below is looked up in pint, which is slow to start.
"""

from __future__ import annotations

import functools
import math
import re
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeAlias

from gustloom.errors import InputError, shorten

BASES = ("kg", "m", "s", "A", "K", "mol", "cd", "rad", "USD")
Dimension: TypeAlias = tuple[Fraction, ...]

_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_LONGEST, _HIGHEST_POWER = 100, 48
_TURN = Fraction(2 * math.pi)

_COHERENT = {
    "N": "kg*m/s^2", "Pa": "N/m^2", "W": "N*m/s", "V": "W/A", "ohm": "V/A", "S": "A/V", "C": "A*s", "F": "C/V",
    "Wb": "V*s", "T": "Wb/m^2", "H": "Wb/A", "Hz": "1/s", "J": "N*m",
}  # fmt: skip
_PREFIXABLE: dict[str, tuple[Fraction | int, str]] = {
    **{name: (1, meaning) for name, meaning in _COHERENT.items()},
    "g": (Fraction(1, 1000), "kg"), "Ohm": (1, "ohm"), "Ω": (1, "ohm"), "Nm": (1, "N*m"), "Ns": (1, "N*s"),
    "Nms": (1, "N*m*s"), "Vs": (1, "Wb"), "VA": (1, "W"), "var": (1, "W"), "Wh": (3600, "J"), "Ah": (3600, "C"),
    "bar": (100_000, "Pa"), "L": (Fraction(1, 1000), "m^3"), "l": (1, "L"),
}  # fmt: skip
_OTHERS: dict[str, tuple[Fraction | int, str]] = {
    "min": (60, "s"), "h": (3600, "s"), "sec": (1, "s"), "t": (1000, "kg"), "kgm": (1, "kg*m"), "$": (1, "USD"),
    "deg": (_TURN / 360, "rad"), "°": (1, "deg"), "rev": (_TURN, "rad"), "r": (1, "rev"), "rpm": (1, "rev/min"),
    "RPM": (1, "rpm"), "rps": (1, "rev/s"), "%": (Fraction(1, 100), "1"), "G": (Fraction(1, 10_000), "T"),
    "degC": (1, "K"), "degF": (Fraction(5, 9), "K"),
}  # fmt: skip
_ZERO_POINTS = {"degC": Fraction("273.15"), "degF": Fraction("459.67") * 5 / 9}
_PREFIXES = {"p": -12, "n": -9, "u": -6, "µ": -6, "c": -2, "m": -3, "k": 3, "M": 6, "G": 9}
_PINT_BASES = {
    "gram": "g", "meter": "m", "second": "s", "ampere": "A", "kelvin": "K", "mole": "mol", "candela": "cd",
    "radian": "rad", "count": "1",
}  # fmt: skip
_LOOKALIKES = str.maketrans("\u03bc\u2126\u00ba\u2212\u00b7\u22c5\u00d7\u00a0", "µΩ°-*** ")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_SPELLINGS = (
    (r"°\s?C\b|℃|\bdeg[ _]C\b|\b(?:degree_)?[Cc]elsius\b", "degC"),
    (r"°\s?F\b|℉|\bdeg[ _]F\b|\b(?:degree_)?[Ff]ahrenheit\b", "degF"),
    (r"\bkgm\^?2\b", "kg*m^2"),
)
_NAME = re.compile(r"\s*((?:[^\W\d]|[°%$])+|1(?![0-9]))")
_POWER = re.compile(r"\s*(?:\^|\*\*)\s*(?:\(([+-]?\d+(?:/[1-9]\d*|\.\d+)?)\)|([+-]?\d+(?:\.\d+)?))|([+-]?\d+)")
_OPERATOR = re.compile(r"\s*([*./-])|\s+(?=[^\s)])")


@dataclass(frozen=True)
class Unit:
    """A value in this unit is `scale * value + offset` in SI. An unknown unit has no dimension."""

    name: str
    dimension: Dimension | None = None
    scale: Fraction = Fraction(1)
    offset: Fraction = Fraction(0)

    def __str__(self) -> str:
        return self.name

    @property
    def is_coherent(self) -> bool:
        return self.scale == 1 and self.offset == 0

    def as_difference(self) -> Unit:
        """The unit of a difference between two values, to which no zero point applies."""
        return replace(self, offset=Fraction(0))

    def per_second(self) -> Unit:
        """The unit of a rate of change."""
        rate = self.dimension and tuple(
            power - (base == "s") for base, power in zip(BASES, self.dimension, strict=True)
        )
        return Unit(f"{self.name}/s", rate, self.scale)

    def coherent(self) -> Unit:
        """The SI unit of the same dimension."""
        if self.is_coherent or self.dimension is None:
            return self
        named = ("1", *BASES, "N*m", "rad/s", "m/s", "m/s^2", "N/m", "N*s/m", "N*m/rad", "N*m*s/rad", *_COHERENT)
        if self.name.endswith(("J", "Wh")):
            named = ("J", *named)
        for name in named:
            if parse_unit(name).dimension == self.dimension:
                return parse_unit(name)
        powers = [(base, power) for base, power in zip(BASES, self.dimension, strict=True) if power]
        above = "*".join(_raised(base, power) for base, power in powers if power > 0) or "1"
        return Unit(above + "".join(f"/{_raised(base, -power)}" for base, power in powers if power < 0), self.dimension)


def _raised(base: str, power: Fraction) -> str:
    return base if power == 1 else f"{base}^{power}" if power.denominator == 1 else f"{base}^({power})"


def dimension_of(**powers: int) -> Dimension:
    return tuple(Fraction(powers.get(base, 0)) for base in BASES)


def _times(left: Unit, right: Unit, power: Fraction) -> Unit:
    assert left.dimension is not None
    assert right.dimension is not None
    dimension = tuple(mine + power * other for mine, other in zip(left.dimension, right.dimension, strict=True))
    if max(map(abs, dimension)) > _HIGHEST_POWER or not 1e-100 < right.scale**power * left.scale < 1e100:
        raise ValueError("too large")
    return Unit("", dimension, left.scale * Fraction(right.scale**power))


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.position = text, 0

    def take(self, pattern: re.Pattern[str] | str) -> re.Match[str] | None:
        match = re.compile(pattern).match(self.text, self.position)
        if match:
            self.position = match.end()
        return match

    def product(self) -> Unit:
        unit, sign = Unit("", dimension_of()), 1
        while True:
            unit = _times(unit, self.factor(), sign * self.power())
            if not (operator := self.take(_OPERATOR)):
                return unit
            sign = -1 if operator[1] == "/" else 1

    def factor(self) -> Unit:
        if self.take(r"\s*\("):
            unit = self.product()
            if self.take(r"\s*\)"):
                return unit
        elif name := self.take(_NAME):
            return _named(name[1])
        raise ValueError("malformed")

    def power(self) -> Fraction:
        match = self.take(_POWER)
        power = Fraction(match[1] or match[2] or match[3]) if match else Fraction(1)
        if abs(power) > _HIGHEST_POWER:
            raise ValueError("too large")
        return power


@functools.cache
def _named(name: str) -> Unit:
    if name == "1" or name in BASES:
        return Unit(name, dimension_of(**{name: 1}))
    if name in _PREFIXABLE or name in _OTHERS:
        scale, meaning = _PREFIXABLE.get(name) or _OTHERS[name]
    elif name[0] in _PREFIXES and (name[1:] in _PREFIXABLE or name[1:] in BASES[1:]):
        scale, meaning = Fraction(10) ** _PREFIXES[name[0]], name[1:]
    else:
        scale, meaning = _from_pint(name)
    unit = parse_unit(meaning)
    return Unit(name, unit.dimension, scale * unit.scale)


@functools.cache
def _pint() -> Any:
    import pint

    return pint.UnitRegistry()


def _from_pint(name: str) -> tuple[Fraction, str]:
    try:
        zero, one = (_pint().Quantity(value, _pint().get_name(name)).to_root_units() for value in (0.0, 1.0))
        meaning = "*".join(f"{_PINT_BASES[base]}^{power:g}" for base, power in one.unit_items()) or "1"
    except Exception as error:
        raise ValueError(name) from error
    if zero.magnitude != 0:
        raise ValueError("logarithmic, or with a zero point of its own")
    return Fraction(f"{one.magnitude:.15g}"), meaning


@functools.lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit:
    """The unit that `text` names. One that we do not know comes back with no dimension."""
    text = text.strip()
    if len(text) > _LONGEST:
        return Unit(shorten(text))
    plain = text.translate(_LOOKALIKES).translate(_SUPERSCRIPTS)
    for pattern, spelling in _SPELLINGS:
        plain = re.sub(pattern, spelling, plain)
    parser = _Parser("1" if plain == "-" else f"1{plain}" if plain.startswith("/") else plain)
    try:
        unit = parser.product()
    except (ValueError, OverflowError):
        return Unit(text)
    if parser.position < len(parser.text):
        return Unit(text)
    return Unit(text, unit.dimension, unit.scale, _ZERO_POINTS.get(plain, Fraction(0)))


def parse_quantity(text: str, own: Unit | None = None) -> tuple[float, Unit | None]:
    """Split text such as `23 mm` into its number and its unit. A field's `own` unit need not be one that we know."""
    shown = repr(shorten(text))
    match = re.fullmatch(rf"({_NUMBER})\s*(.*)", text.strip().replace("\u2212", "-"), re.DOTALL)
    if not match:
        raise InputError(f"{shown} is not a number", "write a number, or a number and its unit, such as 23 mm")
    number, rest = float(match[1]), match[2]
    if re.match(r"[,'.]?[0-9]", rest) and not re.match(r"1\s*(/|$)", rest):
        raise InputError(f"the number in {shown} is unclear", "write decimals with a point, and no thousands separator")
    if not math.isfinite(number):
        raise InputError(f"{shown} is too large a number", "numbers go up to 1e308")
    if own and rest == own.name:
        return number, None
    unit = parse_unit(rest) if rest else None
    if unit and unit.dimension is None:
        raise InputError(
            f"unknown unit {shorten(rest)!r}", "write units such as mm, N*m, kg*m^2, rad/s, rpm or degC; case matters"
        )
    return number, unit


def are_compatible(source: Unit | None, target: Unit | None) -> bool:
    """No unit, and an unknown one, go with any other."""
    if source is None or target is None or source.dimension is None or target.dimension is None:
        return True
    return source.dimension == target.dimension


def mismatch_advice(source: Unit, target: Unit) -> str:
    """What to do about two units that do not convert, if it is only the angle that they differ in."""
    pairs = zip(BASES, source.dimension or (), target.dimension or (), strict=True)
    if [base for base, mine, other in pairs if mine != other] == ["rad"]:
        return "angle counts as a dimension: Hz and 1/s count cycles, while rad/s and rpm measure an angle"
    return ""


def _exact_conversion(source: Unit | None, target: Unit | None) -> tuple[Fraction, Fraction]:
    if source is None or target is None or source.dimension is None or target.dimension is None:
        return Fraction(1), Fraction(0)
    if source.dimension != target.dimension:
        fix = mismatch_advice(source, target) or f"give it in {target}, or in another unit of that kind"
        raise InputError(f"{source} does not convert to {target}", fix)
    return source.scale / target.scale, (source.offset - target.offset) / target.scale


def conversion(source: Unit | None, target: Unit | None) -> tuple[float, float]:
    """The scale and offset that take values from one unit to another."""
    scale, offset = _exact_conversion(source, target)
    return float(scale), float(offset)


def convert(value: float, source: Unit | None, target: Unit | None) -> float:
    """Convert one value with a single rounding, so that 9 mm is 0.009 m and not 0.009000000000000001."""
    scale, offset = _exact_conversion(source, target)
    try:
        return float(Fraction(repr(float(value))) * scale + offset)
    except (ValueError, OverflowError):
        return float(value) * float(scale)
