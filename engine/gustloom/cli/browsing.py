"""The commands that tell what there is: `list`, `show`, `examples` and `schema`."""

from __future__ import annotations

import json
import shutil
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gustloom.cli.terminal import say, say_table
from gustloom.component import registry
from gustloom.errors import InputError, listing

if TYPE_CHECKING:
    from gustloom.component.variables import Variable


def list_components() -> None:
    """List the tasks and models of every plugin."""
    say_table(((name, registry.summary_of(target)) for name, target in registry.components().items()), indent="")


def show(name: Annotated[str, typer.Argument(metavar="COMPONENT|FILE.fmu", show_default=False)]) -> None:
    """Show a component's or an FMU's parameters, inputs and outputs."""
    from gustloom.component.definition import TaskDefinition
    from gustloom.component.variables import Role

    definition = registry.resolve(name, Path.cwd())
    say(f"{definition.name} ({'task' if isinstance(definition, TaskDefinition) else 'model'})")
    say(definition.description)
    say_table(((f"{fact}:", text) for fact, text in definition.facts().items()), indent="")
    variables = [variable for variable in definition.variables({}).values() if not variable.hidden]
    for role in Role:
        if rows := [row for variable in variables if variable.role is role for row in _rows(variable, "")]:
            say(f"\n{role}s")
            say_table(rows)


def _rows(variable: Variable, prefix: str) -> list[tuple[str, ...]]:
    from gustloom.component.base import sized_variables
    from gustloom.component.variables import Kind, Role
    from gustloom.report.wording import quantity
    from gustloom.workflow.binding import plain

    shape = f"[{','.join(str(length or ':') for length in variable.shape)}]" if variable.shape else ""
    unit = str(variable.unit or (f"as {variable.like}" if variable.like else ""))
    kind = "|".join(variable.choices) or ("" if variable.kind is Kind.REAL and unit else variable.kind)
    kind += "|file" if variable.choices and variable.kind is Kind.FILE else ""
    has_default = variable.default is not None and (variable.role is not Role.OUTPUT or bool(plain(variable.default)))
    default = "required" if variable.required else f"= {quantity(plain(variable.default))}" if has_default else ""
    notes = [
        variable.help,
        f"({variable.bounds})" if str(variable.bounds) else "",
        "" if variable.settable or variable.role is not Role.PARAMETER else "(cannot be set)",
        f"(follows {listing(sorted(variable.depends_on), 4)})" if variable.depends_on else "",
    ]
    note = " ".join(filter(None, notes))
    rows: list[tuple[str, ...]] = [(prefix + variable.name + shape, f"{kind} {unit}".strip(), default, note)]
    for inner in sized_variables(variable.settings, {}).values() if variable.settings else ():
        rows += _rows(inner, f"{prefix}{variable.name}.")
    return rows


def examples_folder() -> Path:
    """A wheel has the examples in the package; a checkout, at its top."""
    package = Path(__file__).parents[1]
    return package / "examples" if (package / "examples").is_dir() else package.parents[1] / "workflows"


def examples(folder: Annotated[Path | None, typer.Argument(metavar="[DIR]", show_default=False)] = None) -> None:
    """List the example workflows, or copy them to a folder."""
    files = sorted(path for path in examples_folder().iterdir() if path.is_file())
    if folder is None:
        from gustloom.workflow.document import read_document

        titles = ((path.name, read_document(path, []).value["name"].value) for path in files if path.suffix == ".yaml")
        say_table(titles, indent="")
        say("\n`gustloom examples DIR` copies them, with their data.")
        return
    try:
        present = [path for path in files if (folder / path.name).exists()]
        if edited := [path.name for path in present if (folder / path.name).read_bytes() != path.read_bytes()]:
            raise InputError(f"{folder} has its own {listing(edited)}", "choose another folder, or move those away")
        folder.mkdir(parents=True, exist_ok=True)
        for path in files:
            if path not in present:
                shutil.copyfile(path, folder / path.name)
    except OSError as error:
        raise InputError(f"cannot write in {folder}: {error.strerror}", "choose another folder") from error
    say(f"copied {len(files)} files; try `gustloom run {folder / 'vawt_10kw.yaml'}`")


def schema() -> None:
    """Print the JSON Schema of workflow files, for editors."""
    from gustloom.workflow.keys import json_schema

    say(json.dumps(json_schema(), indent=2))
