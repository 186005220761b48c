"""The `expect` of a workflow: limits on its values."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from gustloom.component.units import parse_unit
from gustloom.component.variables import Bounds, Kind, Role, Variable
from gustloom.workflow import keys
from gustloom.workflow.document import Item
from gustloom.workflow.scope import PENDING, AlreadyReported, Scope
from gustloom.workflow.values import Values

_SHARE = Variable("within", Role.PARAMETER, Kind.REAL, parse_unit("1"), bounds=Bounds(min=0))


def read_limits(scope: Scope, reference: str, item: Item, variable: Variable) -> dict[str, Any] | None:
    """The limits on a value, in its unit, or None while one is pending."""
    faults = scope.faults
    given = scope.section(item, keys.EXPECTATION, f"the expectation on {reference}")
    if scope.faults > faults:
        raise AlreadyReported
    if variable.shape or variable.kind not in (Kind.REAL, Kind.INTEGER, Kind.BOOLEAN):
        raise item.error(f"{reference} is not a single number", "expect a number, or a boolean")
    if not given:
        raise item.error(f"nothing is expected of {reference}", "give min, max, or near with within")
    if ("within" in given) != ("near" in given) and ("within" in given or variable.kind is Kind.REAL):
        raise item.error("near and within go together", "write {near: 11.69 rad/s, within: 1 %}")
    limits = _limits(scope, variable, given)
    if PENDING in limits.values():
        return None
    if limits.get("min", -float("inf")) > limits.get("max", float("inf")):
        raise item.error(f"min is above max, so no {reference} can pass", "swap them")
    return limits


def judge(scope: Scope, reference: str, item: Item) -> dict[str, Any] | None:
    """One expectation's entry in the summary, or None while its value is pending."""
    offer = scope.offer(reference.removeprefix("$"), item)
    variable = offer.variable
    limits = read_limits(scope, reference, item, variable)
    if limits is None or offer.value is PENDING:
        return None
    value = offer.value
    passed = limits.get("min", value) <= value <= limits.get("max", value)
    passed = passed and ("near" not in limits or abs(value - limits["near"]) <= limits.get("within", 0))
    return {
        "name": reference.removeprefix("$"),
        "value": value,
        "unit": str(variable.unit or ""),
        **limits,
        "passed": passed,
    }


def _limits(scope: Scope, variable: Variable, given: dict[str, Item]) -> dict[str, Any]:
    """The limits in the value's unit. `within` is a share of `near` if it is in percent, unless the value is too."""
    limits = dict.fromkeys(given, PENDING)
    level = Variable("limit", Role.PARAMETER, Kind.REAL, variable.unit)
    for key in [key for key in keys.EXPECTATION if key in given]:
        with scope.at(given[key], key):
            written, reader = scope.resolved(given[key]).value, Values(scope, in_si=True)
            if isinstance(written, bool) and variable.kind is Kind.BOOLEAN:
                limits[key] = written
            elif key != "within":
                limits[key] = reader.read(level, given[key])
            elif isinstance(written, str) and re.search(r"%\s*$", written) and str(variable.unit) != "%":
                share = reader.read(_SHARE, given[key])
                limits[key] = PENDING if limits["near"] is PENDING else share * abs(limits["near"])
            else:
                limits[key] = reader.read(replace(level, difference=True, bounds=Bounds(min=0)), given[key])
    return limits
