"""The commands `export` and `new`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from gustloom.cli.running import Settings, parse_settings
from gustloom.cli.terminal import say


def export(
    target: Annotated[str, typer.Argument(metavar="COMPONENT|WORKFLOW", show_default=False)],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.fmu", help="The file to write.")],
    fmi: Annotated[int, typer.Option(metavar="2|3", help="The version of FMI.")] = 2,
    runtime: Annotated[str | None, typer.Option(metavar="R", help="native, worker or pythonfmu.")] = None,
    platforms: Annotated[list[str] | None, typer.Option("--platform", metavar="P", help="Build only these.")] = None,
    stage: Annotated[str | None, typer.Option(metavar="NAME", help="The stage of a workflow, if in doubt.")] = None,
    settings: Settings = None,
) -> None:
    """Export a component, or a workflow's simulation, as an FMU."""
    from gustloom.exporting.targets import export

    options = {"fmi": fmi, "runtime": runtime, "platforms": platforms or (), "stage": stage}
    say(f"{output}: {export(target, output, parse_settings(settings), **options)}")  # type: ignore[arg-type]


def new(name: Annotated[str, typer.Argument(metavar="NAME", show_default=False)]) -> None:
    """Start a plugin package in a new folder: a task, a model, a workflow and tests."""
    from gustloom.cli.scaffold import write_plugin

    folder = write_plugin(name)
    say(f"wrote {folder}; next:\n  cd {folder}\n  pip install -e '.[test]'\n  pytest\n  gustloom run workflow.yaml")
