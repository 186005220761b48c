"""Writes modelDescription.xml."""

from __future__ import annotations

import math
import re
import struct
from collections import defaultdict
from typing import Any

from lxml import etree
from lxml.builder import E

import gustloom as gl
from gustloom.extend import Kind, Role, Unit, parse_unit
from gustloom_fmi.direct import ANNOTATION, INTERFACE
from gustloom_fmi.export.interface import Interface, Shown

_BASES = ("kg", "m", "s", "A", "K", "mol", "cd", "rad")
_TYPES = {
    Kind.REAL: ("Real", "Float64"), Kind.INTEGER: ("Integer", "Int64"), Kind.BOOLEAN: ("Boolean", "Boolean"),
    Kind.CHOICE: ("Enumeration", "Enumeration"), Kind.TEXT: ("String", "String"),
}  # fmt: skip
_STRUCTURED = re.compile(r"([A-Za-z_]\w*(\[\d+(,\d+)*\])?)(\.[A-Za-z_]\w*(\[\d+(,\d+)*\])?)*", re.ASCII)


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(value) if math.isfinite(value) else "NaN" if math.isnan(value) else "INF" if value > 0 else "-INF"
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "?", str(value))


def _attributes(**values: Any) -> dict[str, str]:
    return {name: _text(value) for name, value in values.items() if value is not None}


def start_values(shown: Shown) -> list[Any]:
    kind = shown.variable.kind
    if kind is Kind.REAL:
        return [struct.unpack("d", struct.pack("q", word))[0] for word in shown.words]
    return (
        [shown.variable.default]
        if kind is Kind.TEXT
        else [bool(word) if kind is Kind.BOOLEAN else word for word in shown.words]
    )


def causality_of(shown: Shown) -> str:
    role = shown.variable.role
    return "local" if shown.exposed.constant or role is Role.STATE else role.value


def limits_of(shown: Shown) -> tuple[float | None, float | None]:
    """The lowest and highest value allowed. FMI's limits are inclusive, so an open one becomes the next number in."""
    bounds, kind = shown.variable.bounds, shown.variable.kind
    if kind is Kind.CHOICE:
        return min(map(int, shown.variable.choices.values())), max(map(int, shown.variable.choices.values()))
    if kind is Kind.INTEGER:
        low = [] if bounds.min is None else [math.ceil(bounds.min)]
        low += [] if bounds.above is None else [math.floor(bounds.above) + 1]
        high = [] if bounds.max is None else [math.floor(bounds.max)]
        high += [] if bounds.below is None else [math.ceil(bounds.below) - 1]
        return max(low, default=None), min(high, default=None)
    # The least normal number stands for "above zero", since some parsers refuse a subnormal one.
    above = (
        None
        if bounds.above is None
        else math.nextafter(bounds.above, math.inf)
        if bounds.above
        else 2.2250738585072014e-308
    )
    below = (
        None
        if bounds.below is None
        else math.nextafter(bounds.below, -math.inf)
        if bounds.below
        else -2.2250738585072014e-308
    )
    lows, highs = (
        [float(each) for each in pair if each is not None] for pair in ((bounds.min, above), (bounds.max, below))
    )
    return max(lows, default=None), min(highs, default=None)


def _variable(shown: Shown, version: int) -> Any:
    variable, causality = shown.variable, causality_of(shown)
    is_result = causality in ("output", "local") and not shown.exposed.constant
    variability = "continuous" if variable.is_continuous else "discrete"
    outer = _attributes(
        name=shown.name, valueReference=shown.reference, description=variable.help or None, causality=causality,
        variability="constant" if shown.exposed.constant else "fixed" if causality == "parameter" else variability,
        initial=shown.exposed.initial if is_result else None,
    )  # fmt: skip
    start = None if is_result and not variable.settable else " ".join(map(_text, start_values(shown)))
    is_real, tag = variable.kind is Kind.REAL, _TYPES[variable.kind][version - 2]
    low, high = limits_of(shown) if variable.kind in (Kind.REAL, Kind.INTEGER) else (None, None)
    inner = _attributes(
        declaredType=_type_name(shown) if variable.choices else None, unit=variable.unit if is_real else None,
        relativeQuantity=True if is_real and variable.difference else None, min=low, max=high,
    )  # fmt: skip
    if version == 2:
        return E.ScalarVariable(E(tag, inner | _attributes(start=start)), outer)
    if variable.kind is Kind.TEXT:
        return E(tag, E.Start(value=start), outer)
    return E(tag, *(E.Dimension(start=str(length)) for length in shown.shape), outer | inner | _attributes(start=start))


def _type_name(shown: Shown) -> str:
    return f"{shown.variable.name}_choices"


def _definitions(interface: Interface) -> list[Any]:
    reals = [each.variable for each in interface.shown if each.variable.kind is Kind.REAL]
    units = {each.unit.name: each.unit for each in reals if each.unit}
    if interface.version == 3:
        units.setdefault("s", parse_unit("s"))
    types = []
    for name, choices in {
        _type_name(each): each.variable.choices for each in interface.shown if each.variable.choices
    }.items():
        items = [E.Item(name=_text(choice), value=str(int(value))) for choice, value in choices.items()]
        types.append(
            E.SimpleType(E.Enumeration(*items), name=name)
            if interface.version == 2
            else E.EnumerationType(*items, name=name)
        )
    sections = [E.UnitDefinitions(*map(_unit, units.values())), E.TypeDefinitions(*types)]
    return [section for section in sections if len(section)]


def _unit(unit: Unit) -> Any:
    powers = unit.dimension
    if powers is None or any(power % 1 for power in powers) or any(powers[len(_BASES) :]):
        return E.Unit(name=unit.name)
    base = {name: int(power) for name, power in zip(_BASES, powers, strict=False) if power}
    scaling = {"factor": None if unit.scale == 1 else float(unit.scale), "offset": float(unit.offset) or None}
    return E.Unit(E.BaseUnit(_attributes(**base, **scaling)), name=unit.name)


def _structure(interface: Interface) -> Any:
    is_two, by_field = interface.version == 2, defaultdict(list)
    for each in interface.shown:
        by_field[each.variable.name].append(each.reference + is_two)

    def unknown(tag: str, shown: Shown, listed: bool) -> Any:
        needs = sorted(index for name in shown.variable.depends_on for index in by_field[name])
        own = {"index": shown.reference + 1} if is_two else {"valueReference": shown.reference}
        return E(
            "Unknown" if is_two else tag, _attributes(**own, dependencies=" ".join(map(str, needs)) if listed else None)
        )

    # At the start, an output may follow any parameter or input, which is what no list says.
    outputs = [unknown("Output", each, True) for each in interface.shown if each.is_output]
    computed = [
        unknown("InitialUnknown", each, False)
        for each in interface.shown
        if each.is_output and each.exposed.initial != "exact"
    ]
    if is_two:
        return E.ModelStructure(E.Outputs(*outputs), *([E.InitialUnknowns(*computed)] if computed else []))
    return E.ModelStructure(*outputs, *computed)


def _annotation(interface: Interface) -> list[Any]:
    if interface.runtime == "pythonfmu":
        return []
    names = defaultdict(list)
    for each in interface.shown:
        names[each.variable.name].append(each.name)
    derivatives = [
        E.Derivative({"of": base, "is": rate})
        for each in interface.exposed
        for base, rate in zip(names.get(each.variable.derivative_of or "", ()), names[each.variable.name], strict=False)
    ]
    facts = {"step": interface.has_step, "update": interface.has_update, "native": interface.runtime == "native"}
    direct = E.Direct(*derivatives, _attributes(interface=INTERFACE, nextJump=interface.package.next_jump(), **facts))
    if interface.version == 2:
        return [E.VendorAnnotations(E.Tool(direct, name=ANNOTATION))]
    return [E.Annotations(E.Annotation(direct, type=ANNOTATION))]


def model_description(interface: Interface) -> bytes:
    package, version, abilities = interface.package, interface.version, interface.abilities
    state = "FMUstate" if version == 2 else "FMUState"
    offered = {
        "modelIdentifier": interface.identifier,
        "needsExecutionTool": interface.runtime != "native",
        "canHandleVariableCommunicationStepSize": abilities.variable_step,
        f"canGetAndSet{state}": abilities.rollback,
        f"canSerialize{state}": abilities.rollback,
    }
    variables = [_variable(each, version) for each in interface.shown]
    if version == 2:
        offered |= {
            "canInterpolateInputs": interface.runtime != "pythonfmu",
            "canNotUseMemoryManagementFunctions": True,
        }
    else:
        variables.append(E.Float64(name="time", valueReference=str(len(variables)), causality="independent", unit="s"))
    is_structured = all(_STRUCTURED.fullmatch(each.name) for each in interface.shown)
    header = _attributes(
        fmiVersion=f"{version}.0", modelName=package.name,
        **{"guid" if version == 2 else "instantiationToken": interface.identity},
        description=package.description.partition("\n")[0] or None, generationTool=f"Gustloom {gl.__version__}",
        variableNamingConvention="structured" if is_structured else "flat",
    )  # fmt: skip
    start, stop, step = package.span
    categories = ("logStatusError", "logStatusDiscard", "logEvents")
    body, annotation = [E.ModelVariables(*variables), _structure(interface)], _annotation(interface)
    root = E.fmiModelDescription(
        E.CoSimulation(_attributes(**offered)),
        *_definitions(interface),
        E.LogCategories(*(E.Category(name=name) for name in categories)),
        E.DefaultExperiment(_attributes(startTime=start, stopTime=stop, stepSize=step)),
        *(annotation + body if version == 2 else body + annotation),
        header,
    )
    return bytes(etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True))
