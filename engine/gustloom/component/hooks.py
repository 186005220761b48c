"""The hooks that a plugin may implement. Mark each implementation with `@gl.hook`, and take only what you need."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pluggy

if TYPE_CHECKING:
    import typer

    from gustloom.component.definition import Definition
    from gustloom.component.signals import Series
    from gustloom.data.results import StageResult
    from gustloom.exporting.package import Options, Package

PROJECT = "gustloom"
hook = pluggy.HookimplMarker(PROJECT)
_specification = pluggy.HookspecMarker(PROJECT)


@_specification
def gustloom_components() -> Mapping[str, str | type] | None:
    """Components by their full name. Give each as `"module:Class"`, so that it is imported only when it is used."""


@_specification(firstresult=True)
def gustloom_resolve(reference: str, folder: Path) -> Definition | None:
    """The component that a `use:` reference stands for, if it is of your kind. Paths are relative to `folder`."""


@_specification(firstresult=True)
def gustloom_read_workflow(path: Path) -> Mapping[str, Any] | None:
    """The workflow in a file of your kind, as the mapping that its YAML would give."""


@_specification(firstresult=True)
def gustloom_read_columns(path: Path) -> Mapping[str, Series] | None:
    """The columns of a data file of your kind, in order, by name."""


@_specification(firstresult=True)
def gustloom_export(package: Package, path: Path, options: Options) -> str | None:
    """Write the file, if its name is of your kind, and say in a line what you made."""


@_specification
def gustloom_commands(app: typer.Typer) -> None:
    """Add commands to the command line."""


@_specification
def gustloom_figures(stage: StageResult) -> Iterable[Any] | None:
    """Plotly figures, or their dictionaries, for this stage's part of the report."""


@_specification
def gustloom_stage_started(name: str) -> None:
    """A stage is about to run."""


@_specification
def gustloom_stage_finished(stage: StageResult) -> None:
    """A stage has run, or has failed."""
