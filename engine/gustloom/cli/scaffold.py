"""Writes a new plugin package from the files in `template`."""

from __future__ import annotations

import keyword
import re
from pathlib import Path
from string import Template

from gustloom.component.registry import components, plugins
from gustloom.errors import InputError

_FILES = {
    "pyproject.toml": "pyproject.toml",
    "README.md": "README.md",
    "workflow.yaml": "workflow.yaml",
    "hooks.py": "src/{package}/__init__.py",
    "components.py": "src/{package}/components.py",
    "physics.py": "src/{package}/physics.py",
    "tests.py": "tests/test_{name}.py",
}


class _Template(Template):
    delimiter = "@@"  # a workflow has dollar signs of its own


def write_plugin(wanted: str) -> Path:
    folder = Path(wanted)
    name = folder.name.lower().replace("-", "_")
    if not re.fullmatch(r"[a-z]([a-z0-9_]{0,40}[a-z0-9])?", name) or keyword.iskeyword(name):
        raise InputError(
            f"{folder.name!r} cannot be the name of a plugin", "use letters, digits and _, and start with a letter"
        )
    taken = {each.partition(".")[0] for each in components()} | {"plugins"}
    if name in taken or plugins().has_plugin(name):
        raise InputError(f"a plugin named {name} is already installed", "choose another name")
    names = {"name": name, "package": f"gustloom_{name}", "distribution": f"gustloom-{name.replace('_', '-')}"}
    try:
        if folder.exists() and any(folder.iterdir()):
            raise InputError(f"{folder} is not empty", "choose another name, or empty it")
        for source, target in _FILES.items():
            text = Path(__file__).with_name("template").joinpath(f"{source}.txt").read_text(encoding="utf-8")
            path = folder / target.format(**names)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(_Template(text).substitute(names), encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write in {folder}: {error.strerror}", "choose another place") from error
    return folder
