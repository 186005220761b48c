"""Finds plugins by their entry points, and components by their names."""

from __future__ import annotations

import ast
import functools
import importlib
import importlib.util
import inspect
from collections.abc import Iterator
from importlib.metadata import entry_points
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pluggy

from gustloom.component import hooks
from gustloom.errors import InputError, describe_exception, suggest, warn

if TYPE_CHECKING:
    from gustloom.component.definition import Definition


@functools.cache
def plugins() -> pluggy.PluginManager:
    """The plugin manager. A program may register plugins of its own with it."""
    manager = pluggy.PluginManager(hooks.PROJECT)
    manager.add_hookspecs(hooks)
    for entry in sorted(entry_points(group=hooks.PROJECT), key=lambda entry: entry.name):
        if manager.has_plugin(entry.name):
            warn(f"the plugin {entry.name} ({entry.value}) is left out, since another has its name")
            continue
        try:
            manager.register(entry.load(), entry.name)
            manager.check_pending()
        except (Exception, SystemExit) as error:
            if manager.has_plugin(entry.name):
                manager.unregister(name=entry.name)
            warn(f"the plugin {entry.name} did not load: {describe_exception(error)}")
    return manager


def ask_each(name: str, /, **arguments: Any) -> Iterator[tuple[str, Any]]:
    """Call a hook in every plugin, and yield who answered what. One that fails gets a warning, and the rest go on."""
    for implementation in getattr(plugins().hook, name).get_hookimpls():
        try:
            answer = implementation.function(*(arguments[argument] for argument in implementation.argnames))
            answer = list(answer) if inspect.isgenerator(answer) else answer
        except Exception as error:
            warn(f"the plugin {implementation.plugin_name} failed in {name}: {describe_exception(error)}")
        else:
            if answer is not None:
                yield implementation.plugin_name, answer


def tell_each(name: str, /, **arguments: Any) -> None:
    for _ in ask_each(name, **arguments):
        pass


def ask_first(name: str, about: object, /, **arguments: Any) -> Any:
    """The first answer to a hook. Whatever goes wrong in it is a fault of the input that it was asked `about`."""
    try:
        return getattr(plugins().hook, name)(**arguments)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"a plugin could not read {about}: {describe_exception(error)}") from error


def components() -> dict[str, str | type]:
    """Every component's name, and where it is. No physics is imported."""
    found: dict[str, str | type] = {}
    for plugin, offered in ask_each("gustloom_components"):
        for name, target in offered.items():
            if found.setdefault(name, target) != target:
                warn(f"the component {name} of the plugin {plugin} is left out, since another has its name")
    return dict(sorted(found.items()))


def summary_of(target: str | type) -> str:
    """The first line of a component's docstring, read from its source if it is not yet imported."""
    text = target.__doc__
    if isinstance(target, str):
        module, _, name = target.partition(":")
        try:
            specification = importlib.util.find_spec(module)
            tree = ast.parse(Path((specification and specification.origin) or "").read_bytes())
        except (ImportError, OSError, SyntaxError, ValueError):
            return ""
        classes = [node for node in tree.body if isinstance(node, ast.ClassDef) and node.name == name]
        text = ast.get_docstring(classes[0]) if classes else ""
    return (text or "").strip().partition("\n")[0]


def resolve(reference: str | type, folder: Path) -> Definition:
    """The component that a `use:` names."""
    from gustloom.component.classes import define

    if isinstance(reference, type):
        return define(reference, reference.__name__)
    known = components()
    if reference in known:
        return define(_load(reference, known[reference]), reference)
    definition: Definition | None = ask_first("gustloom_resolve", reference, reference=reference, folder=folder)
    if definition is None:
        raise InputError(f"unknown component {reference}", suggest(reference, known, "`gustloom list` shows them all"))
    return definition


def _load(name: str, target: str | type) -> Any:
    if not isinstance(target, str):
        return target
    module, _, attribute = target.partition(":")
    try:
        return getattr(importlib.import_module(module), attribute)
    except Exception as error:
        raise InputError(
            f"the component {name} did not load: {describe_exception(error)}", "mend or reinstall its plugin"
        ) from error
