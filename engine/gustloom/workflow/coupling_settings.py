"""The settings of a simulation: its span, its steps and how its models are coupled."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gustloom.component.definition import ModelDefinition, Variant
from gustloom.component.signals import Series
from gustloom.component.units import Unit, parse_unit
from gustloom.component.variables import Bounds, Kind, Role, Variable
from gustloom.errors import InputError
from gustloom.master.isolation import TIME_LIMIT
from gustloom.master.simulation import ACCELERATIONS, SCHEMES, Adaptive, Tolerance
from gustloom.workflow import keys
from gustloom.workflow.document import Item
from gustloom.workflow.scope import PENDING, AlreadyReported, Scope
from gustloom.workflow.values import Values


def _choice(choices: Mapping[str, Any]) -> Variable:
    return Variable("choice", Role.PARAMETER, Kind.CHOICE, choices=choices)


_INSTANT = Variable("time", Role.PARAMETER, Kind.REAL, parse_unit("s"))
_INTERVAL = replace(_INSTANT, bounds=Bounds(above=0))
_SHARE = Variable("share", Role.PARAMETER, Kind.REAL, parse_unit("1"), bounds=Bounds(min=1e-15, below=1))
_COUNT = Variable("count", Role.PARAMETER, Kind.INTEGER, bounds=Bounds(min=1, max=10_000))
_ORDER = _choice({"auto": None, **{str(order): order for order in range(4)}})
_SETTINGS = {
    "start": _INSTANT, "stop": _INSTANT, "step": _INTERVAL, "record_every": _INTERVAL, "order": _ORDER,
    "scheme": _choice({name: name for name in SCHEMES}), "tolerance": _SHARE, "max_iterations": _COUNT,
    "acceleration": _choice({name: name for name in ACCELERATIONS}), "threads": _COUNT,
    "checkpoint_every": _INTERVAL,
}  # fmt: skip


def _read(scope: Scope, given: Mapping[str, Item], variables: Mapping[str, Variable]) -> dict[str, Any]:
    """The values that are given. A faulty one is reported, and left pending."""
    values = {}
    for name, variable in variables.items():
        if name in given:
            values[name] = PENDING
            with scope.at(given[name], name):
                values[name] = Values(scope).read(variable, given[name])
    return values


def _is_multiple(long: float, short: float) -> bool:
    return long / short < 2**62 and math.isclose(long, short * round(long / short))


def read_settings(scope: Scope, given: Mapping[str, Item]) -> dict[str, Any]:
    settings = {"start": 0.0, "stop": PENDING, "step": PENDING} | _read(scope, given, _SETTINGS)
    if "adaptive" in given:
        settings["adaptive"] = PENDING
        with scope.at(given["adaptive"]):
            settings["adaptive"] = _read_adaptive(scope, given["adaptive"])
    start, stop, step, every = (settings.get(name, PENDING) for name in ("start", "stop", "step", "record_every"))
    if PENDING not in (start, stop) and stop <= start:
        scope.report(given["stop"], f"stop ({stop:g} s) is not after start ({start:g} s)", "give a later stop")
    for name, length in (("step", step), ("record_every", every)):
        if PENDING not in (start, stop, length) and length < 1e-13 * max(abs(start), abs(stop)):
            scope.report(given[name], f"a step of {length:g} s is lost in rounding at these times", "give a longer one")
    if PENDING not in (step, every) and not settings.get("adaptive") and not _is_multiple(every, step):
        cause = f"record_every ({every:g} s) is not a whole number of steps ({step:g} s)"
        scope.report(given["record_every"], cause, "make it a multiple of step")
    return settings


def _read_adaptive(scope: Scope, item: Item) -> Adaptive | None:
    if isinstance(switch := scope.resolved(item).value, bool):
        return Adaptive() if switch else None
    variables = {"tolerance": _SHARE, "min_step": _INTERVAL, "max_step": _INTERVAL}
    adaptive = Adaptive(**_read(scope, scope.section(item, keys.ADAPTIVE, "adaptive"), variables))
    if (
        isinstance(adaptive.min_step, float)
        and isinstance(adaptive.max_step, float)
        and adaptive.min_step > adaptive.max_step
    ):
        raise item.error("min_step is above max_step", "swap them")
    return adaptive


def read_own_step(scope: Scope, given: Mapping[str, Item], settings: Mapping[str, Any]) -> Any:
    own: Any = _read(scope, given, {"step": _INTERVAL}).get("step")
    step = settings["step"]
    is_fixed = own and PENDING not in (own, step) and not settings.get("adaptive")
    if is_fixed and not _is_multiple(max(own, step), min(own, step)):
        cause = f"this step ({own:g} s) is neither a multiple nor a whole part of the master's ({step:g} s)"
        scope.report(given["step"], cause, "change one of them")
    return own


def read_time_limit(scope: Scope, item: Item | None) -> Any:
    """The seconds that an isolated model has for each call, or None if it is not isolated."""
    if item is not None:
        with scope.at(item):
            written = scope.resolved(item).value
            if isinstance(written, dict):
                given = scope.section(item, keys.ISOLATE, "isolate")
                return _read(scope, given, {"time_limit": _INTERVAL}).get("time_limit", TIME_LIMIT)
            if not isinstance(written, bool):
                raise item.error(
                    "isolate is true, false or a mapping", "write `isolate: {time_limit: 10 s}` for a limit"
                )
            return TIME_LIMIT if written else None
    return None


def read_variant(scope: Scope, given: Mapping[str, Item], definition: ModelDefinition) -> ModelDefinition:
    """The model as its `kind` and `tolerance` ask for it, with inputs for the parameters that are given a series."""
    variables, tuned = definition.variables({}), []
    for name, item in scope.mapping(given.get("with"), "with").items():
        with contextlib.suppress(InputError, AlreadyReported, KeyError):  # reading the values will report that
            if variables[name].role is Role.PARAMETER and variables[name].is_port and _is_a_series(scope, item):
                tuned.append(name)
    tolerance = _read(scope, given, {"tolerance": _SHARE}).get("tolerance")
    kind = scope.text(given["kind"], "kind") if "kind" in given else None
    variant = Variant(kind, None if tolerance is PENDING else tolerance, tuple(tuned))
    return definition if variant == Variant() else definition.as_variant(variant)


def _is_a_series(scope: Scope, item: Item) -> bool:
    """To a parameter, a recorded variable means its last value."""
    return isinstance(scope.resolved(item).value, dict | Series)


def check_abilities(
    scope: Scope,
    name: str,
    definition: ModelDefinition,
    own_step: Any,
    given: Mapping[str, Item],
    settings: Mapping[str, Any],
) -> None:
    """Report what the settings ask of a model that it cannot do."""
    if settings.get("scheme") == "iterative" and not definition.abilities.rollback:
        cause = f"{name} ({definition.name}) cannot roll back, which `iterative` needs"
        scope.report(given["scheme"], cause, "use `scheme: auto`, which iterates wherever it can")
    if isinstance(settings.get("adaptive"), Adaptive) and not definition.abilities.variable_step:
        cause = f"{name} ({definition.name}) takes only steps of one length"
        scope.report(given["adaptive"], cause, "remove `adaptive`, or export it with a variable step")
    if "checkpoint_every" in given and not (definition.abilities.rollback and definition.abilities.serialises):
        cause = f"{name} ({definition.name}) cannot serialise its state, which a checkpoint needs"
        scope.report(given["checkpoint_every"], cause, "remove `checkpoint_every`, or export it with that ability")
    step, start, stop = own_step or settings["step"], settings["start"], settings["stop"]
    if PENDING not in (step, start, stop) and stop > start:
        with scope.at(given["step"]):
            definition.check_steps(step, stop - start)


def read_connection_options(scope: Scope, given: Mapping[str, Item], unit: Unit | None) -> dict[str, Any]:
    options = _read(scope, given, {"order": _ORDER})
    if item := given.get("tolerance"):
        size = Variable("size", Role.PARAMETER, Kind.REAL, unit, bounds=Bounds(above=0), difference=True)
        written = scope.resolved(item).value
        if isinstance(written, dict):
            parts = scope.section(item, keys.TOLERANCE, "a tolerance")
        else:
            has_unit = isinstance(written, str) and not written.rstrip().endswith(("%", *"0123456789"))
            parts = {"absolute" if has_unit else "relative": item}
        options["tolerance"] = Tolerance(**_read(scope, parts, {"relative": _SHARE, "absolute": size}))
    return options


def read_transformation(scope: Scope, given: Mapping[str, Item], unit: Unit | None) -> tuple[bool, float, float]:
    """Whether a connection converts units, and the factor and the offset that follow."""
    variables = {
        "convert": Variable("convert", Role.PARAMETER, Kind.BOOLEAN),
        "factor": replace(_SHARE, bounds=Bounds()),
        "offset": Variable("offset", Role.PARAMETER, Kind.REAL, unit, difference=True),
    }
    known = {name: value for name, value in _read(scope, given, variables).items() if value is not PENDING}
    return known.get("convert", True), known.get("factor", 1.0), known.get("offset", 0.0)
