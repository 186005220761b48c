"""A system as the workflow that runs it."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import gustloom as gl
from gustloom.extend import Kind, Role, Unit, Variable
from gustloom_fmi.ssp.documents import MAIN, Location, Node
from gustloom_fmi.ssp.structure import SSD, Pin, Structure
from gustloom_fmi.ssp.transformations import Linear, table_in

STAGE = "system"
_STEPS = 1000  # in the span, where nothing suggests a step
# Where libcosim and OMSimulator note their master's step.
_OTHERS_STEPS = {
    "FixedStepAlgorithm": "baseStepSize",
    "FixedStepMaster": "stepSize",
    "VariableStepMaster": "maximumStepSize",
}
_SETTINGS = (
    "step", "scheme", "order", "tolerance", "acceleration", "max_iterations", "adaptive", "threads", "bonds", "record",
    "record_every", "checkpoint_every",
)  # fmt: skip


def workflow_of(path: Path) -> dict[str, Any]:
    location = Location(path.parent, path.name)
    if path.suffix.lower() == ".ssp":
        location = Location(path.parent, MAIN, location.opened())
    root = Node.root_of(location, SSD)
    structure = Structure(root)
    if not structure.components:
        raise root.error("the system holds no FMU", "add a component")
    names = _model_names(structure)
    models: dict[str, dict[str, Any]] = {
        names[path]: {"use": _text(each.fmu.name)}
        | ({"kind": each.kind} if each.kind else {})
        | each.node.our_keys("step", "tolerance", "isolate")
        for path, each in structure.components.items()
    }
    connections = _connections(structure, names)
    for pin, value in structure.values.items():
        if pin.owner in names:
            models[names[pin.owner]].setdefault("with", {})[pin.name] = _text(value.plain())
    settings = _settings(root, structure)
    params = {name: settings.pop(name) for name in ("start", "stop", "step", "scheme", "order")}
    simulate = {name: f"${name}" for name in params} | {"models": models, "connect": connections} | settings
    system = root.first("System")
    description = (root.get("description") or (system.get("description") if system else "")).strip()
    titles = {"name": root.get("name") or path.stem} | ({"description": description} if description else {})
    return {"format": 1, **titles, "params": params, "stages": {STAGE: {"simulate": simulate}}}


def _text(value: Any) -> Any:
    """In a workflow, a dollar sign at the start would make it a reference."""
    if isinstance(value, list):
        return list(map(_text, value))
    return f"${value}" if isinstance(value, str) and value.startswith("$") else value


def _model_names(structure: Structure) -> dict[tuple[str, ...], str]:
    names, taken = {}, set()
    for path in structure.components:
        stem = re.sub(r"[^\w-]+", "_", "_".join(path))[-58:]
        name = stem = stem if re.match(r"[^\W\d]", stem) else f"_{stem}"
        count = 1
        while name in taken:
            name = f"{stem}_{(count := count + 1)}"
        names[path] = name
        taken.add(name)
    return names


def _settings(root: Node, structure: Structure) -> dict[str, Any]:
    experiment = root.first("DefaultExperiment") or root
    suggested = [each.fmu.xml.model.defaultExperiment for each in structure.components.values()]
    start = experiment.number("startTime", 0.0)
    stops = [stop for each in suggested if (stop := float(getattr(each, "stopTime", 0) or 0)) > start]
    stop = experiment.number("stopTime", max(stops, default=start + 1))
    noted = [each.number(name, 0) for tag, name in _OTHERS_STEPS.items() for each in root.all(f".//{tag}")]
    own = [float(getattr(each, "stepSize", 0) or 0) for each in suggested]
    step = min(filter(None, noted), default=0) or min(filter(None, own), default=0) or abs(stop - start) / _STEPS
    defaults = {"start": start, "stop": stop, "step": step, "scheme": "auto", "order": "auto"}
    return defaults | experiment.our_keys(*_SETTINGS)


def _connections(structure: Structure, names: dict[tuple[str, ...], str]) -> list[Any]:
    """Those between FMUs. A value that a system's connector passes on is added to the structure's."""
    connections = []
    for pin in structure.feeds:
        if not (target := structure.variable(pin)):
            continue
        origin, route = structure.route_to(pin)
        if source := structure.variable(origin):
            _check(origin, source, pin, target, route)
            ends = {"from": f"{names[origin.owner]}.{origin.name}", "to": f"{names[pin.owner]}.{pin.name}"}
            keys = _transformation(structure, origin, source, target, route)
            keys |= route[-1][0].our_keys("order", "tolerance", "derivative")
            connections.append(ends | keys if keys or "->" in origin.name + pin.name else " -> ".join(ends.values()))
        elif given := [each for each in (origin, *(at for _, at in route[:-1])) if each in structure.values]:
            value, started = structure.values[given[0]], origin == given[0]
            for connection, at in route:
                value, started = (
                    structure.arriving(value, connection, at) if started else value,
                    started or at == given[0],
                )
            structure.values[pin] = value
        elif target.role is Role.INPUT and pin not in structure.values:
            gl.warn(f"{route[0][0].place}: nothing feeds {origin}, so {pin} keeps its start value")
    return connections


def _check(origin: Pin, source: Variable, pin: Pin, target: Variable, route: list[tuple[Node, Pin]]) -> None:
    first = route[0][0]
    if source.role is not Role.OUTPUT or target.role is not Role.INPUT:
        cause = f"this connects {origin} to {pin}, and Gustloom connects only an FMU's output to another's input"
        raise first.error(cause, "give the parameter its value in a parameter set")
    if Kind.TEXT in (source.kind, target.kind):
        raise first.error(f"{origin} is text, and only numbers and booleans are connected", "give it as a parameter")
    for connection, _ in route:
        if table := table_in(connection):
            raise table.error(f"Gustloom applies a {table.tag} to parameters, not to connections", "remove it")


def _transformation(
    structure: Structure, origin: Pin, source: Variable, target: Variable, route: list[tuple[Node, Pin]]
) -> dict[str, Any]:
    """A connection's keys, where the FMUs' own units do not already say what happens on the way."""
    is_difference, whole = source.difference or target.difference, Linear(structure.unit(origin))
    for connection, at in route:
        whole = whole.through(connection, structure.unit(at), is_difference)
    if not _are_alike(source.unit, target.unit):
        usual, keys = Linear(None), {"convert": False}
    else:
        usual, keys = Linear(source.unit).converted(target.unit, route[0][0], is_difference), {}
    if (whole.factor, whole.offset) == (usual.factor, usual.offset):
        return keys
    keys = keys if (usual.factor, usual.offset) == (1, 0) else {"convert": False}
    return (
        keys
        | ({"factor": whole.factor} if whole.factor != 1 else {})
        | ({"offset": whole.offset} if whole.offset else {})
    )


def _are_alike(one: Unit | None, other: Unit | None) -> bool:
    return not (one and other and one.dimension and other.dimension) or one.dimension == other.dimension
