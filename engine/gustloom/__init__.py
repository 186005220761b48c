"""Multiphysics workflows on a compiled co-simulation master.

The names here, and those in `gustloom.extend`, are public. They load on first use, so importing this is quick.
"""

import importlib
import time
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gustloom.component.base import Model, Settings, Task, kernel
    from gustloom.component.fields import (
        Array,
        BooleanArray,
        IntegerArray,
        attachment,
        input,
        next_jump,
        output,
        parameter,
        state,
        table,
    )
    from gustloom.component.hooks import hook
    from gustloom.component.integration import integrate
    from gustloom.component.registry import plugins
    from gustloom.component.signals import Series, Signal
    from gustloom.data.results import Result, StageResult, load
    from gustloom.data.series_file import read_columns, read_series
    from gustloom.errors import EndSimulation, InputError, ModelError, StepTooLong, warn
    from gustloom.exporting.targets import export
    from gustloom.report.figure import figure
    from gustloom.study.optimiser import optimize
    from gustloom.workflow.run import check, run

__version__ = "0.1.0"

_IMPORTED_AT = time.time()  # source that is newer than this may not be what the process runs

__all__ = [
    "Array", "BooleanArray", "EndSimulation", "InputError", "IntegerArray", "Model", "ModelError", "Result", "Series",
    "Settings", "Signal", "StageResult", "StepTooLong", "Task", "attachment", "check", "export", "figure", "hook",
    "input", "integrate", "kernel", "load", "next_jump", "optimize", "output", "parameter", "plugins",
    "read_columns", "read_series", "run", "state", "table", "warn",
]  # fmt: skip

_HOMES = {
    "component.base": ("Model", "Settings", "Task", "kernel"),
    "component.fields": (
        "Array",
        "BooleanArray",
        "IntegerArray",
        "attachment",
        "input",
        "next_jump",
        "output",
        "parameter",
        "state",
        "table",
    ),
    "component.hooks": ("hook",),
    "component.integration": ("integrate",),
    "component.registry": ("plugins",),
    "component.signals": ("Series", "Signal"),
    "data.results": ("Result", "StageResult", "load"),
    "data.series_file": ("read_columns", "read_series"),
    "errors": ("EndSimulation", "InputError", "ModelError", "StepTooLong", "warn"),
    "exporting.targets": ("export",),
    "report.figure": ("figure",),
    "study.optimiser": ("optimize",),
    "workflow.run": ("check", "run"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(importlib.import_module(f"gustloom.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module 'gustloom' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
