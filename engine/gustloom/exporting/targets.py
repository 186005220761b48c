"""Reads what the user asked to export: a component, or the simulation or task of a workflow."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gustloom.component.classes import ModelClass
from gustloom.component.definition import TaskDefinition
from gustloom.component.registry import plugins
from gustloom.component.variables import Bounds, Role, Variable
from gustloom.data.text import shown
from gustloom.errors import InputError, ModelError, Place, describe_exception, listing, suggest
from gustloom.exporting.package import Options, Package
from gustloom.exporting.simulation_model import Outer, SimulationModel
from gustloom.exporting.system import package_of_model, span_of
from gustloom.master.simulation import Simulation, Terminal
from gustloom.workflow.binding import Binding
from gustloom.workflow.document import Item, from_python
from gustloom.workflow.run import ready_stage
from gustloom.workflow.runner import Progress
from gustloom.workflow.scope import Scope, Shared
from gustloom.workflow.simulate_stage import SimulateStage
from gustloom.workflow.task_stage import TaskStage
from gustloom.workflow.transcript import overheard
from gustloom.workflow.wiring import End
from gustloom.workflow.workflow import YAML_SUFFIXES, Workflow, read_workflow

Target = str | os.PathLike[str] | type | Mapping[str, Any]


def export(
    target: Target,
    path: str | os.PathLike[str],
    params: Mapping[str, Any] | None = None,
    *,
    fmi: int = 2,
    runtime: str | None = None,
    platforms: tuple[str, ...] | list[str] = (),
    stage: str | None = None,
    cache: bool = True,
    progress: Progress | None = None,
) -> str:
    """Export a component or a workflow to a file, and return a line that says what was made.

    `params` are a component's values or a workflow's params. An earlier file stays until the new one is whole.

    `stage` is a stage, `outer.inner` for a nested one, or `stage.model` for one model of a simulation. The stages that
    it refers to run first, with `cache` and `progress` as in `run`.
    """
    path, options = Path(path), Options(fmi, runtime, tuple(platforms))
    try:
        with package_of(target, params or {}, stage, progress, cache) as package:
            if path.is_dir() or path.resolve() in {source.resolve() for source in package.sources}:
                raise InputError(f"{shown(path)} is a folder, or a file that the export reads", "choose another name")
            path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=path.parent, prefix=".export-") as folder:
                draft = Path(folder, path.name)
                made: str | None = plugins().hook.gustloom_export(package=package, path=draft, options=options)
                if made is None:
                    raise InputError(f"no plugin writes a file such as {path.name}", "end its name with .fmu or .ssp")
                draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {shown(path)}: {error.strerror or error}", "choose another place") from error
    except (InputError, ModelError):
        raise
    except Exception as error:
        raise ModelError(describe_exception(error)) from error
    return made


@contextmanager
def package_of(
    target: Target,
    params: Mapping[str, Any],
    stage: str | None = None,
    progress: Progress | None = None,
    cache: bool = True,
) -> Iterator[Package]:
    if not (isinstance(target, Mapping) or (isinstance(target, str | os.PathLike) and _is_workflow(Path(target)))):
        if stage is not None:
            raise InputError(f"{target} is no workflow, so it has no stage {stage}", "leave out --stage")
        yield _component(target, params)
        return
    assert not isinstance(target, type)
    model = None

    def choose(workflow: Workflow) -> list[str]:
        nonlocal model
        chosen, model = _choose(workflow, stage)
        return chosen.split(".")

    with ready_stage(target, params, choose, progress, cache) as (workflow, ready):
        if isinstance(ready, TaskStage):
            package = _bound(ready.binding)
        else:
            assert isinstance(ready, SimulateStage)
            package = _one_model(ready.simulation, model) if model else _whole_simulation(workflow, ready)
        package.sources = list(workflow.scope.shared.inputs)
        yield package


def _is_workflow(path: Path) -> bool:
    """A workflow file, or another tool's that a plugin reads as one."""
    if path.suffix.lower() in YAML_SUFFIXES:
        return True
    with overheard(shown=False):  # it is read again, with its warnings
        return os.path.isfile(path) and read_workflow(path, Shared()) is not None  # noqa: PTH113


def _exportable(workflow: Workflow, prefix: str = "") -> Iterator[tuple[str, SimulateStage | TaskStage]]:
    for name, stage in workflow.stages.items():
        if isinstance(stage, Workflow):
            yield from _exportable(stage, f"{prefix}{name}.")
        elif isinstance(stage, SimulateStage | TaskStage):
            yield prefix + name, stage


def _choose(workflow: Workflow, wanted: str | None) -> tuple[str, str | None]:
    """The stage and perhaps the model that is named, or else the one simulation that exposes something, or is there."""
    stages = dict(_exportable(workflow))
    simulations = {name: each for name, each in stages.items() if isinstance(each, SimulateStage)}
    if wanted is not None:
        choices: dict[str, tuple[str, str | None]] = {name: (name, None) for name in stages}
        choices |= {f"{name}.{model}": (name, model) for name, each in simulations.items() for model in each.bindings}
        if wanted not in choices:
            raise InputError(f"{wanted} is no simulation, model or task", suggest(wanted, choices, "those there are"))
        return choices[wanted]
    candidates = [name for name, each in simulations.items() if each.exposes] or list(simulations) or list(stages)
    if len(candidates) != 1:
        fix = f"add --stage, one of: {listing([*simulations, *(name for name in stages if name not in simulations)])}"
        raise InputError(f"it is unclear which stage of {workflow.title} to export", fix)
    return candidates[0], None


def _whole_simulation(workflow: Workflow, stage: SimulateStage) -> Package:
    name, simulation = workflow.file.stem if workflow.file else "workflow", stage.simulation
    model, description = _simulation_model(name, stage), f"{workflow.title}\n\n{workflow.description}".strip()
    return Package(name, description, model, {}, model.variables({}), span_of(simulation), simulation=simulation)


def _one_model(simulation: Simulation, name: str) -> Package:
    model = simulation.models[name]
    if not (package := package_of_model(simulation, model, name)):
        raise InputError(f"{name} is a file already", f"use {model.definition.name} as it is")
    return package


def _component(target: Any, params: Mapping[str, Any]) -> Package:
    scope, here = Scope(Shared()), Path.cwd()
    use = Item(target if isinstance(target, type) else str(target), Place("export"), here)
    given = {
        name: each if isinstance(each, Item) else from_python(each, f"params.{name}", here)
        for name, each in params.items()
    }
    with scope.at(use):
        definition = scope.definition(use)
        if not isinstance(definition, ModelClass | TaskDefinition):
            raise InputError(
                f"{definition.name} cannot be exported by itself", "put it in a simulation, and export that"
            )
        binding = Binding(scope, definition, given, use)
        for name in binding.played:
            raise given[name].error(f"{name} becomes an input of the export, so it cannot be given a series")
    try:
        scope.raise_problems()
    except InputError as error:
        fixes = [
            replace(each, fix=each.fix.replace("under `with`", "with --set NAME=VALUE")) for each in error.problems
        ]
        raise InputError.of(fixes) from None
    return replace(_bound(binding), sources=list(scope.shared.inputs))


def _bound(binding: Binding) -> Package:
    definition: Any = binding.definition
    return Package(definition.name, definition.description, definition, binding.values, binding.reader.with_units())


def _simulation_model(name: str, stage: SimulateStage) -> SimulationModel:
    simulation, exposure = stage.simulation, stage.exposure
    outers = {name: _outer(name, ends, Role.INPUT, simulation) for name, ends in exposure.inputs.items()}
    outers |= {name: _outer(name, ends, Role.PARAMETER, simulation) for name, ends in exposure.parameters.items()}
    outers |= {name: _outer(name, ends, Role.OUTPUT, simulation) for name, ends in exposure.outputs.items()}
    for terminal in () if exposure.outputs else simulation.recorded:
        variable = _renamed(simulation.variable(terminal), terminal.label, Role.OUTPUT)
        outers.setdefault(terminal.label, Outer(replace(variable, shape=(), default=0), [[terminal]]))
    # An exposed input takes the place of the series that it was given.
    inputs = {terminal for ends in exposure.inputs.values() for end in ends for terminal in end.terminals}
    players = {each.source.model for each in simulation.connections if each.target in inputs}
    models = {name: model for name, model in simulation.models.items() if name not in players}
    connections = [each for each in simulation.connections if each.target not in inputs]
    return SimulationModel(name, replace(simulation, models=models, connections=connections, recorded=[]), outers)


def _renamed(variable: Variable, name: str, role: Role) -> Variable:
    bounds = variable.bounds if role is Role.PARAMETER else Bounds()
    return replace(variable, name=name, role=role, bounds=bounds, derivative_of=None, like=None, hidden=False)


def _outer(name: str, ends: list[End], role: Role, simulation: Simulation) -> Outer:
    first: Terminal = ends[0].terminals[0]
    inner, model = simulation.variable(first), simulation.models[first.model]
    start = model.values.get(first.variable, inner.default)
    for player in (each.source.model for each in simulation.connections if each.target == first and role is Role.INPUT):
        start = simulation.models[player].values["series"].at(simulation.start)
    if inner.shape and not ends[0].shape:
        start = np.resize(start or 0, len(inner.elements()))[first.element].item()
    variable = replace(
        _renamed(inner, name, role), default=0 if start is None else start, shape=inner.shape if ends[0].shape else ()
    )
    return Outer(variable, [list(each) for each in zip(*(end.terminals for end in ends), strict=True)])
