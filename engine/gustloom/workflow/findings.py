"""A workflow's own words: its `findings` and its stages' descriptions, with values in place of `{references}`."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from gustloom.component.units import Unit, conversion, parse_quantity, parse_unit
from gustloom.component.variables import NUMERIC, Kind
from gustloom.errors import InputError, shorten, warn
from gustloom.report.wording import quantity, rounded, typeset
from gustloom.workflow import keys
from gustloom.workflow.arithmetic import differ_in_angle_only, is_arithmetic
from gustloom.workflow.document import Item
from gustloom.workflow.scope import PENDING, Offer, Scope

DIGITS = 3
_UNKNOWN = "(no value)"
_LONGEST = 600
_BRACES = re.compile(r"\{\{|\}\}|\{([^{}]*)\}|[{}]")
_FIELD = re.compile(r"(.*?)(?: in (.+?))?(?: to ([1-9]|1[0-5]) digits?)?( with sign)?")
_FORM = "write {stage.value}, or as much as {$a.x - $b.x in mm to 2 digits with sign}; {{ and }} give braces"


class Writer:
    """Fills in text. Before the run that checks it. After the run, a value that cannot be had costs only a warning."""

    def __init__(self, scope: Scope, has_run: bool = False) -> None:
        self._scope, self._has_run = scope, has_run

    def findings(self, item: Item | None) -> list[dict[str, Any]]:
        """Each is `{text}`, `{heading}` or `{table}`."""
        parts = [] if item is None or item.value is None else item.value if isinstance(item.value, list) else [item]
        found: list[dict[str, Any]] = []
        for part in parts:
            if not isinstance(part.value, dict) or not part.value or _is_unquoted(part):
                found += [{"text": text} for text in self.paragraphs(part)]
                continue
            for key, each in self._scope.section(part, keys.FINDING, "a finding").items():
                found.append({key: self._table(each) if key == "table" else self._text(each)})
        return found

    def paragraphs(self, item: Item) -> list[str]:
        return [line.strip() for line in self._text(item).splitlines() if line.strip()]

    def _table(self, item: Item) -> list[list[str]]:
        rows = item.value if isinstance(item.value, list) else []
        if not rows or not all(isinstance(row.value, list) for row in rows):
            self._scope.report(item, "a table is a list of rows", "write each as `- [Air gap, $size.gap in mm]`")
            return []
        for row in rows:
            if len(row.value) != len(rows[0].value):
                cause = f"this row has {len(row.value)} cells, and the first has {len(rows[0].value)}"
                self._scope.report(row, cause, "quote a cell that holds a comma, and write '' for an empty one")
        return [[self._cell(cell) for cell in row.value] for row in rows]

    def _cell(self, item: Item) -> str:
        """A cell that is one value needs no braces, and so no quotes."""
        is_bare = isinstance(item.value, str) and "{" not in item.value
        if is_bare and (re.match(r"\$[^\W\d]", item.value) or is_arithmetic(item.value)):
            return self._field(item.value, item)
        return self._text(item)

    def _text(self, item: Item) -> str:
        def filled(match: re.Match[str]) -> str:
            if match[1] is not None:
                return self._field(match[1], item)
            if len(match[0]) == 1:
                self._scope.report(
                    item, f"the brace at {shorten(match.string[match.start() :], 30)!r} has no mate", _FORM
                )
            return match[0][0]

        if isinstance(item.value, dict | list):
            self._scope.report(item, f"text is wanted here, not {item.describe()}", "put it in quotes, or after `>`")
            return ""
        return "" if item.value is None else _BRACES.sub(filled, item.written or str(item.value))

    def _field(self, text: str, item: Item) -> str:
        text = " ".join(text.split())
        about = f"{{{shorten(text)}}}"
        if not self._has_run:
            with self._scope.at(item, about):
                return self._value(text, item)
            return _UNKNOWN
        try:
            return self._value(text, item)
        except InputError as error:
            warn(f"{item.place}: {about}: {error.problems[0].cause}")
            return _UNKNOWN

    def _value(self, text: str, item: Item) -> str:
        match = _FIELD.fullmatch(text) if len(text) <= _LONGEST else None
        if not match or not match[1] or (" " in match[1] and "$" not in match[1] and "[" not in match[1]):
            raise InputError("this is no reference", _FORM)
        formula, wanted, digits, signed = match.groups()
        found = self._scope.resolved(replace(item, value=formula if "$" in formula else f"${formula}", written=None))
        if found.place == item.place and found.value == formula:
            raise InputError("this is no reference", _FORM)
        if not isinstance(found.value, Offer | dict | list) and not (wanted or digits or signed):
            return found.written or quantity(found.value)  # a param, as its author wrote it
        value, unit = _number_and_unit(found, must_be_number=bool(wanted))
        if wanted:
            target = parse_quantity(f"1 {wanted}", unit)[1] or unit or parse_unit(wanted)
            is_computed = isinstance(found.value, Offer) and found.value.computed
            # A number with no unit is in SI, as it is between models.
            if not unit or (is_computed and differ_in_angle_only(unit, target)):
                unit = target.coherent()
            if unit.dimension is None and unit != target:
                raise InputError(f"the unit {unit} is unknown, so it cannot be converted", f"drop `in {wanted}`")
            scale, offset = conversion(unit, target)
            value, unit = (
                value if value is PENDING or (scale, offset) == (1, 0) else _scaled(value, scale, offset),
                target,
            )
        if value is PENDING or value is None:
            return _UNKNOWN
        words = rounded(value, int(digits or DIGITS), bool(signed))
        return words if not unit or unit.name == "1" else f"{words}\u00a0{typeset(unit.name)}"


def _is_unquoted(item: Item) -> bool:
    """YAML takes text that holds a colon and a space, or is all in braces, for a mapping."""
    return any(" " in key or "." in key or "$" in key for key in item.value)


def _number_and_unit(found: Item, must_be_number: bool) -> tuple[Any, Unit | None]:
    if isinstance(offer := found.value, Offer):
        variable = offer.variable
        if variable.kind is Kind.SERIES:
            raise InputError(f"{variable.name} is a series", "take one number of it with signal.statistics")
        if must_be_number and variable.kind not in (*NUMERIC, Kind.DATA):
            raise InputError(f"{variable.name} is {variable.kind}, and has no unit", "drop the unit")
        return offer.value, variable.unit
    if isinstance(found.value, dict | list):
        raise InputError(f"it is {found.describe()}, not one value", "make a param of the part that is wanted")
    return parse_quantity(found.value) if isinstance(found.value, str) else (found.value, None)


def _scaled(value: Any, scale: float, offset: float) -> Any:
    if isinstance(value, list):
        return [_scaled(each, scale, offset) for each in value]
    if isinstance(value, dict):
        return {name: _scaled(each, scale, offset) for name, each in value.items()}
    return value * scale + offset if isinstance(value, int | float) else value
