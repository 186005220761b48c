"""What `gustloom show` says of an FMU, beside its variables. Nothing here loads its binary."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import gustloom as gl
from gustloom.extend import Variant, listing
from gustloom_fmi.building import build_of
from gustloom_fmi.dependencies import missing_libraries

if TYPE_CHECKING:
    from gustloom_fmi.definition import Fmu


def facts_of(fmu: Fmu) -> dict[str, str]:
    model, experiment = fmu.xml.model, fmu.xml.model.defaultExperiment
    kinds = {
        "co-simulation": model.coSimulation,
        "Model Exchange": model.modelExchange,
        "Scheduled Execution": model.scheduledExecution,
    }
    has_sources = fmu.interface is not None and bool(build_of(fmu).files)
    facts = {
        "FMI": f"{model.fmiVersion}, {' and '.join(name for name, offered in kinds.items() if offered)}",
        "made by": model.generationTool or "unknown",
        "platforms": ", ".join([*fmu.archive.platforms(), *["sources"] * has_sources]) or "none",
        "runs here": _runs_here(fmu),
    }
    suggested = {"start": "startTime", "stop": "stopTime", "step": "stepSize", "tolerance": "tolerance"}
    given = {key: getattr(experiment, name, None) for key, name in suggested.items()}
    if line := ", ".join(f"{key} {float(value):g}" for key, value in given.items() if value is not None):
        facts["suggests"] = line
    if tunable := [name for name, each in fmu.xml.declared.items() if _is_tunable(each)]:
        facts["tunable"] = listing(tunable, 6)
    for number, kind in enumerate(fmu.interfaces):
        variant = fmu.as_variant(Variant(kind))
        has = [name for name, offered, _ in _capabilities(variant) if offered]
        facts[f"kind {kind}"] = (
            "the default; " if len(fmu.interfaces) > 1 and not number else ""
        ) + f"has {listing(has)}"
        for name, offered, cost in _capabilities(variant):
            if not offered:
                facts[f"  {'its ' * number}lack of {name}"] = cost
    return facts


def _is_tunable(declared: object) -> bool:
    return (getattr(declared, "causality", ""), getattr(declared, "variability", "")) == ("parameter", "tunable")


def _runs_here(fmu: Fmu) -> str:
    try:
        fmu.check_usable()
    except gl.InputError as error:
        return f"no: {error.problems[0].cause}"
    if fmu.library not in fmu.archive.entries:
        return "yes, once its sources are compiled, which the first run does"
    if missing := missing_libraries(fmu.archive, fmu.library):
        return f"no: it needs {listing(missing)}, which this machine lacks"
    return "yes, with its own tool installed" if "needsExecutionTool" in fmu.flags else "yes"


def _capabilities(fmu: Fmu) -> Iterator[tuple[str, bool, str]]:
    """Each with whether the FMU has it, and what it costs not to."""
    abilities = fmu.abilities
    yield "rollback", abilities.rollback, "its loops are not iterated and need shorter steps; no step is retried"
    yield "serialisation", abilities.rollback and abilities.serialises, "no checkpoints"
    if not fmu.exchanges:
        own = f"; `step` should be a multiple of {fmu.own_step:g} s" if fmu.own_step else ""
        yield "variable steps", abilities.variable_step, f"no `adaptive`, held inputs, and jumps wait for a step{own}"
        yield "input slopes", abilities.input_degree > 0, "up to three calls a step to follow an input"
        updates = fmu.has_event_mode or fmu.xml.offer is not None
        yield "event mode", updates, "an algebraic loop through it needs rollback, or it lags by a step"
    once = "canBeInstantiatedOnlyOncePerProcess" in fmu.flags
    yield "shared instances", not once, "it is unpacked and loaded again for each instance and case"
