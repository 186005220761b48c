"""The FMI boundary: lets a workflow use FMUs of FMI 2 and FMI 3 and run SSP systems, and exports both."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import gustloom as gl

if TYPE_CHECKING:
    import typer

    from gustloom.extend import Definition, Options, Package


@gl.hook
def gustloom_resolve(reference: str, folder: Path) -> Definition | None:
    if reference.lower().endswith((".ssp", ".ssd")):
        fix = f"run it, `gustloom convert` it, or name one of its FMUs, as in {reference}/resources/NAME.fmu"
        raise gl.InputError(f"{reference} is a system, not one model", fix)
    if not reference.lower().endswith(".fmu"):
        return None
    from gustloom_fmi.archive import open_archive
    from gustloom_fmi.definition import Fmu

    return Fmu(open_archive(reference, folder))


@gl.hook
def gustloom_export(package: Package, path: Path, options: Options) -> str | None:
    if path.suffix.lower() == ".fmu":
        from gustloom_fmi.export.writer import write_fmu

        return write_fmu(package, path, options)
    if path.suffix.lower() == ".ssp":
        from gustloom_fmi.ssp.writer import write_ssp

        return write_ssp(package, path, options)
    return None


@gl.hook
def gustloom_read_workflow(path: Path) -> dict[str, Any] | None:
    if path.suffix.lower() not in (".ssp", ".ssd"):
        return None
    from gustloom_fmi.ssp.workflow import workflow_of

    return workflow_of(path)


@gl.hook
def gustloom_commands(app: typer.Typer) -> None:
    @app.command("fmu-worker", hidden=True)
    def serve_a_worker_fmu(resources: Path) -> None:
        from gustloom_fmi.worker import serve

        serve(resources)
