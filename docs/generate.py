"""Writes components.md from the components' docstrings and fields. A test holds the page to it."""

import itertools
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path

from gustloom.cli.browsing import _rows
from gustloom.component.registry import components, resolve
from gustloom.extend import Definition, Kind, Role, TaskDefinition

Fields = dict[str, list[str]]  # the rows of each, with those of its nested settings

FEWEST_SHARED_ROWS = 10
PREFACE = """# Components

Every task and model, as `gustloom show NAME` gives it. `python docs/generate.py` writes this page from their fields.
A kernel runs as native code, and exports as an FMU that needs no Python. `[:]` marks a list of any length.
"""


def _escaped(text: str) -> str:
    """Backticks stay code, and all else is plain text."""
    parts = re.split(r"(`[^`]*`)", text)
    parts[::2] = [re.sub(r"[*<\[\\]|(?<!\w)_", r"\\\g<0>", part) for part in parts[::2]]
    return "".join(parts)


def _link(name: str) -> str:
    return f"[`{name}`](#{name.replace('.', '')})"


def _fields_of(definition: Definition) -> Fields:
    fields = {}
    shown = [variable for variable in definition.variables({}).values() if not variable.hidden]
    for variable in sorted(shown, key=lambda variable: list(Role).index(variable.role)):
        fields[variable.name] = []
        for field, unit, default, meaning in _rows(variable, ""):
            default = "" if variable.kind is Kind.ATTACHMENT else default.removeprefix("= ")
            cells = [f"`{field}`", variable.role, *map(_escaped, (unit, default, meaning))]
            fields[variable.name].append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    return fields


def _section(name: str, earlier: dict[str, Fields]) -> Iterator[str]:
    """Where many fields are those of an earlier component, they are only named."""
    definition = resolve(name, Path())
    kind = "task" if isinstance(definition, TaskDefinition) else "model"
    language = "kernel" if getattr(definition, "is_kernel", False) else "Python"
    yield f"### {name}\n\nA {language} {kind}. {_escaped(definition.description)}\n"
    own = _fields_of(definition)
    left = dict(own)
    while True:
        alike = {other: [key for key in left if left[key] == fields.get(key)] for other, fields in earlier.items()}
        other = max(alike, key=lambda other: sum(len(left[key]) for key in alike[other]), default="")
        if sum(len(left[key]) for key in alike.get(other, ())) < FEWEST_SHARED_ROWS:
            break
        yield textwrap.fill(f"As in {_link(other)}: {', '.join(f'`{key}`' for key in alike[other])}.", 120) + "\n"
        left = {key: rows for key, rows in left.items() if key not in alike[other]}
    if left:
        yield "| Field | Role | Type or unit | Default | Meaning |\n|---|---|---|---|---|"
        yield from (*itertools.chain(*left.values()), "")
    earlier[name] = own


def reference() -> str:
    by_plugin = {
        plugin: list(names)
        for plugin, names in itertools.groupby(sorted(components()), lambda name: name.split(".")[0])
    }
    lines, earlier = [PREFACE, "| Plugin | Components |\n|---|---|"], {}
    lines += [f"| {plugin} | {', '.join(map(_link, names))} |" for plugin, names in by_plugin.items()] + [""]
    for plugin, names in by_plugin.items():
        lines += [f"## {plugin}\n", *(line for name in names for line in _section(name, earlier))]
    return "\n".join(lines)


if __name__ == "__main__":
    Path(__file__).with_name("components.md").write_text(reference(), encoding="utf-8", newline="\n")
