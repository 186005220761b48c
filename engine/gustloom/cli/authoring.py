"""The commands `export`, `convert` and `new`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from gustloom.cli.running import Settings, parse_settings
from gustloom.cli.terminal import progress_bar, say


def export(
    target: Annotated[str, typer.Argument(metavar="COMPONENT|WORKFLOW", show_default=False)],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The .fmu or .ssp to write.")],
    fmi: Annotated[int, typer.Option(metavar="2|3", help="The version of FMI.")] = 2,
    runtime: Annotated[str | None, typer.Option(metavar="R", help="native, worker or pythonfmu.")] = None,
    platforms: Annotated[list[str] | None, typer.Option("--platform", metavar="P", help="Build only these.")] = None,
    stage: Annotated[str | None, typer.Option(metavar="NAME", help="A workflow's stage, or STAGE.MODEL.")] = None,
    cache: Annotated[bool, typer.Option(help="Reuse the results of the stages that it refers to.")] = True,
    settings: Settings = None,
) -> None:
    """Export a component, or a workflow's simulation, as an FMU; or a simulation as an SSP."""
    from gustloom.exporting.targets import export

    with progress_bar(quiet=False) as progress:
        made = export(
            target, output, parse_settings(settings),
            fmi=fmi, runtime=runtime, platforms=platforms or (), stage=stage, cache=cache, progress=progress,
        )  # fmt: skip
    say(f"{output}: {made}")


def convert(
    source: Annotated[Path, typer.Argument(metavar="FILE", help="An .ssp or .ssd.", show_default=False)],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE.yaml", help="Beside the source unless given.")
    ] = None,
) -> None:
    """Write another tool's system as a workflow, to edit."""
    from gustloom.workflow.conversion import convert

    output = output or source.with_suffix(".yaml")
    convert(source, output)
    say(f"wrote {output}; try `gustloom run {output}`")


def new(name: Annotated[str, typer.Argument(metavar="NAME", show_default=False)]) -> None:
    """Start a plugin package in a new folder: a task, a model, a workflow and tests."""
    from gustloom.cli.scaffold import write_plugin

    folder = write_plugin(name)
    say(f"wrote {folder}; next:\n  cd {folder}\n  pip install -e '.[test]'\n  pytest\n  gustloom run workflow.yaml")
