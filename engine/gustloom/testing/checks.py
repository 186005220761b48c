"""What every component should pass."""

from __future__ import annotations

import importlib.util
import platform
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from gustloom.component.definition import ModelDefinition, TaskDefinition
from gustloom.component.signals import Series
from gustloom.component.variables import Kind, Role
from gustloom.data.results import StageResult
from gustloom.exporting.package import Package
from gustloom.exporting.targets import export, package_of
from gustloom.exporting.task_model import has_numbers
from gustloom.testing.bench import Bench
from gustloom.workflow.binding import plain
from gustloom.workflow.run import run

_STEPS = 8


def check_component(
    component: str | type, values: Mapping[str, Any] | None = None, *, step: float = 1e-3, exported: bool = True
) -> None:
    """Raise an AssertionError that says what is wrong with a task or a model, if anything is.

    It must have sound fields and units, repeat itself bit for bit, roll back exactly, keep its instances apart, and
    give the same answers after export. `values` are as a workflow's `with` would give them; choose inputs under which
    the model does something, since they are swung by a tenth. One that is given as 0 is left there.
    """
    with package_of(component, values or {}) as package:
        try:
            _check_fields(package)
            if isinstance(package.definition, TaskDefinition):
                _check_task(package.definition, package.values)
            else:
                _check_model(package, package.definition, step, values or {})
            if exported and any(each.role is Role.OUTPUT and has_numbers(each) for each in package.variables.values()):
                _check_export(package, component, values or {}, step)
        except AssertionError as error:
            raise AssertionError(f"{package.name}: {error}") from None


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise AssertionError(fault)


def _check_fields(package: Package) -> None:
    _require(package.description, "it has no docstring, whose first line `gustloom list` shows")
    variables = package.definition.variables(package.values).values()
    _require(any(each.role is Role.OUTPUT for each in variables), "it has no output")
    reals = [each for each in variables if each.kind is Kind.REAL]
    # A block that takes signals of any unit cannot give its own fields one.
    is_generic = any(each.like for each in variables) or not any(each.unit for each in reals)
    for each in reals:
        _require(each.unit or is_generic, f"{each.name} has no unit; a pure number has the unit '1'")
        if each.unit:
            _require(each.unit.is_coherent, f"{each.name} is in {each.unit}; declare it in {each.unit.coherent()}")


def _require_same(first: Mapping[str, Any], second: Mapping[str, Any], fault: str) -> None:
    for name in first:
        _require(first[name] == second[name], f"{name} {fault}")


def _check_task(task: TaskDefinition, values: Mapping[str, Any]) -> None:
    def outputs() -> dict[str, str]:
        given = task.run(values).items()
        return {name: repr(plain(value.values if isinstance(value, Series) else value)) for name, value in given}

    _require_same(outputs(), outputs(), "differs between two runs; seed what is random, and keep nothing in the class")


def _check_model(package: Package, model: ModelDefinition, step: float, values: Mapping[str, Any]) -> None:
    held = {name for name, value in values.items() if value == 0}

    def rows_alone() -> list[dict[str, int]]:
        with package.running(model) as simulator:
            bench = Bench(package, simulator, step, held)
            return [bench.step(count) for count in range(_STEPS)]

    rows = rows_alone()
    for row, again in zip(rows, rows_alone(), strict=True):
        _require_same(row, again, "differs between two runs; seed what is random, and keep nothing in the class")
    with package.running(model) as first, package.running(model) as second:
        bench, other = Bench(package, first, step, held), Bench(package, second, step, held)
        for count, row in enumerate(rows):
            other.step(count, swing=-0.05)
            _require_same(row, bench.step(count), "changes when another instance runs; they share something")
            _require_same(
                row, bench.update_again(count), "changes when `update` is called again; advance in `step` alone"
            )
    if model.abilities.rollback:
        with package.running(model) as simulator:
            bench = Bench(package, simulator, step, held)
            for count, row in enumerate(rows):
                bench.save()
                for _ in range(2):
                    bench.step(count, swing=-0.05)
                    bench.restore()
                fix = "declare all that it remembers with gl.state(), or define `save` and `restore`"
                _require_same(row, bench.step(count), f"differs after a rollback; {fix}")


def _stage(description: Mapping[str, Any], folder: Path) -> StageResult:
    result = run({"stages": {"check": description}}, out=folder, report=False, cache=False)
    _require(result.ok, f"it failed: {result.error}")
    return result.stages["check"]


def _check_export(package: Package, component: str | type, values: Mapping[str, Any], step: float) -> None:
    swung = {
        name: {"time": [0, _STEPS * step], "values": [start, 1.1 * start + 0.1]}
        for name, each in package.variables.items()
        if each.role is Role.INPUT and each.is_continuous and not each.shape and values.get(name) != 0
        for start in [package.values.get(name, each.default)]
    }

    def simulation(use: Any, given: Mapping[str, Any], **settings: Any) -> dict[str, Any]:
        return {
            "simulate": {"stop": _STEPS * step, "step": step, "models": {"m": {"use": use, "with": given}}, **settings}
        }

    has_zig = importlib.util.find_spec("ziglang") is not None
    here = (
        f"{'aarch64' if platform.machine().lower() in ('arm64', 'aarch64') else 'x86_64'}-{platform.system().lower()}"
    )
    settings = {} if has_zig else {"order": 0}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        export(
            component,
            folder / "m.fmu",
            values,
            fmi=3 if has_zig else 2,
            runtime=None if has_zig else "pythonfmu",
            platforms=[here],
        )
        after = _stage(simulation(folder / "m.fmu", swung, **settings), folder / "after")
        if package.is_task:
            assert isinstance(package.definition, TaskDefinition)
            outputs = package.definition.run(package.values)
            shown = [each for each in package.variables.values() if each.role is Role.OUTPUT and has_numbers(each)]
            expected = {
                f"m.{label}": value
                for each in shown
                for label, value in zip(each.elements(), np.ravel(outputs[each.name]), strict=True)
            }
        else:
            table = _stage(simulation(component, {**values, **swung}, **settings), folder / "before").table()
            expected = {label: table[label].to_numpy() for label in table.columns[1:]}
        table = after.table()
        for label, value in expected.items():
            is_same = np.allclose(table[label].to_numpy(), value, rtol=1e-9, atol=1e-12)
            _require(is_same, f"{label.removeprefix('m.')} differs after export")
