"""Names and units, from the headings of columns."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from gustloom.component.units import parse_unit

_IN_BRACKETS = re.compile(r"(.*?[^\s_])([\s_]*)(?:\[([^\]]*)\]|\((.*)\))", re.DOTALL)
_AFTER_WORD = re.compile(r"(.*?\S) (?:/|in) (\S+)")
_WORDS = {
    "second": "s", "sec": "s", "millisecond": "ms", "minute": "min", "hour": "h", "meter": "m", "metre": "m",
    "volt": "V", "amp": "A", "ampere": "A", "watt": "W", "newton": "N", "hertz": "Hz", "pascal": "Pa", "kelvin": "K",
    "degree": "deg", "deg": "deg", "radian": "rad", "percent": "%", "millibar": "mbar",
}  # fmt: skip
_WHOLE = {"U/min": "rpm", "-": "", "n/a": "", "Deg C": "degC", "DegC": "degC", "Degrees C": "degC", "Deg F": "degF"}


def spelt(unit: str) -> str:
    """A unit as instruments write it, such as `(Metres/Second)`, in symbols."""
    unit = re.sub(r"^\[(.*)\]$|^\(((?:[^()]|\([^()]*\))*)\)$", r"\1\2", unit.strip()).strip()
    if unit in _WHOLE:
        return _WHOLE[unit]
    return re.sub("[A-Za-z]{3,}", lambda word: _WORDS.get(word[0].lower().removesuffix("s"), word[0]), unit)


def is_unit(text: str) -> bool:
    return len(text) < 40 and (not spelt(text) or parse_unit(spelt(text)).dimension is not None)


def split_heading(heading: str) -> tuple[str, str]:
    """`speed [m/s]`, `speed(m/s)` and `speed in m/s` have a unit; `x[1]` and `der(h)` do not."""
    if len(heading) > 300:
        return heading, ""
    if match := _IN_BRACKETS.fullmatch(heading):
        name, gap, unit = match[1], match[2], match[3] or match[4] or ""
        if gap or not (name.endswith("der") or re.fullmatch(r"[\d, ]*", unit) or not is_unit(unit)):
            return name, spelt(unit)
    elif (match := _AFTER_WORD.fullmatch(heading)) and is_unit(match[2]):
        return match[1], spelt(match[2])
    return heading, ""


def names_and_units(headings: Sequence[str], units: Sequence[str] = ()) -> list[tuple[str, str]]:
    """A column with no name has its number. Those that differ only in their brackets keep them in their names."""
    headings = [" ".join(heading.split()) for heading in headings]
    below = [spelt(unit) for unit in units] + [""] * len(headings)
    pairs = []
    for heading, unit in zip(headings, below, strict=False):
        name, own = split_heading(heading)
        pairs.append((heading, unit) if unit and own != unit else (name, own))
    counts = Counter(name for name, _ in pairs)
    return [
        (heading, unit if is_unit(unit) else "") if counts[name] > 1 and name else (name or str(number), unit)
        for number, (heading, (name, unit)) in enumerate(zip(headings, pairs, strict=True), 1)
    ]
