"""Writes a workflow that a plugin reads from a file of its own kind as YAML."""

from __future__ import annotations

import io
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from gustloom.component.registry import ask_first
from gustloom.data.text import existing_file, shown
from gustloom.errors import InputError


def convert(source: Path, target: Path) -> None:
    source = existing_file(source, Path.cwd())
    if (content := ask_first("gustloom_read_workflow", shown(source), path=source)) is None:
        raise InputError(f"no plugin reads a system from {shown(source)}", "give an .ssp or an .ssd")
    if target.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{shown(target)} is no name for a workflow", "end it with .yaml")
    yaml, text = YAML(), io.StringIO()
    yaml.width = 4096
    yaml.indent(mapping=2, sequence=4, offset=2)
    yaml.dump(_moved(content, source.parent, target.parent), text)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("x", encoding="utf-8") as file:
            file.write(text.getvalue())
    except OSError as error:
        raise InputError(f"cannot write {shown(target)}: {error.strerror}", "choose another name with -o") from error


def _moved(value: Any, old: Path, new: Path) -> Any:
    """Plain data, in which the files that `use` names are found from the new folder."""
    if isinstance(value, list | tuple):
        return [_moved(each, old, new) for each in value]
    if not isinstance(value, Mapping):
        return value
    moved = {key: each if key == "with" else _moved(each, old, new) for key, each in value.items()}
    use = moved.get("use")
    if isinstance(use, str) and any((old / part).is_file() for part in (Path(use), *Path(use).parents)):
        moved["use"] = Path(os.path.relpath(old.resolve() / use, new.resolve())).as_posix()
    return moved
