"""Fingerprints of all that a stage's result follows from: its values, its files, its components' code, and versions."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import importlib.util
import os
import platform
import re
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

import gustloom
from gustloom.component.definition import Definition, ModelDefinition
from gustloom.component.hooks import PROJECT
from gustloom.component.registry import plugins
from gustloom.component.signals import Series
from gustloom.workflow.arithmetic import Amount
from gustloom.workflow.document import Item
from gustloom.workflow.offer import Offer
from gustloom.workflow.scope import Shared
from gustloom.workflow.usage import Stamp, Usage, stamp_of

_IMPORT = re.compile(
    rb"""(?m)(?:^|[:;])[ \t]*(?:from[ \t]+(\w+)[\w.]*[ \t]+import|import[ \t]+([\w., \t]+))"""
    rb"""|(?:import_module|__import__)\(\s*f?["'](\w+)"""
)
_INSTALLED = {"site-packages", "dist-packages"}
_ENGINE = "gustloom"


class _Unknown(Exception):
    """This has no sound fingerprint."""


def _digest(facts: Any) -> str:
    return hashlib.sha256(repr(facts).encode(errors="backslashreplace")).hexdigest()


@dataclass(frozen=True)
class _Package:
    source: str  # of its Python files, which a worker's copy must match
    whole: str
    imports: frozenset[str]
    is_own: bool  # it lies outside the folders that releases are installed in
    is_loaded_as_stored: bool  # false once a file has changed under this process, which may still run the old one


def _files_of(name: str, whole: bool) -> Iterator[tuple[str, Path]]:
    """A top-level module's files. Of one that was installed and is only imported, the first will do."""
    try:
        found = importlib.util.find_spec(name)
    except (ImportError, ValueError):
        return
    if found and found.origin and found.has_location:
        yield Path(found.origin).name, Path(found.origin)
    for folder in map(Path, (found and found.submodule_search_locations) or ()):
        for parent, folders, files in os.walk(folder, followlinks=True) if whole or _is_own(folder) else ():
            folders[:] = sorted(each for each in folders if each != "__pycache__" and not each.startswith("."))
            paths = (Path(parent, each) for each in sorted(files) if not each.startswith("."))
            yield from ((path.relative_to(folder).as_posix(), path) for path in paths)


def _is_own(path: Path) -> bool:
    return not _INSTALLED & set(path.parts)


@functools.cache
def _environment() -> str:
    """Python, the platform, and every installed distribution as it was when this process first asked."""
    installed = []
    for folder in dict.fromkeys(sys.path):
        with contextlib.suppress(OSError):
            installed += [(each.name, stamp_of(each / "RECORD")) for each in Path(folder).glob("*.dist-info")]
    return _digest([sys.version, platform.machine(), sys.platform, sorted(installed, key=repr)])


class Fingerprints:
    """Those of one run. Each file and package is read once."""

    def __init__(self) -> None:
        self._files: dict[tuple[Path, Stamp | None], str] = {}
        self._packages: dict[tuple[str, bool], _Package] = {}
        self._code: dict[str, str | None] = {}
        self._reached: dict[str, dict[str, _Package]] = {}
        self._series: dict[int, tuple[Series, str]] = {}

    def key(self, kind: str, stage: Item, usage: Usage, shared: Shared) -> str | None:
        """The key of a stage with no references left in it, or None if its result must not be kept."""
        if not (usage.repeatable and self.is_unchanged(usage, shared)):
            return None
        try:
            code = [self._of_definition(*each) for each in usage.definitions.items()]
            code += [self._of_code(name) for name in (_ENGINE, *(self._readers if usage.files else ()))]
            files = [self._of_file(path, shared.inputs[path]) for path in usage.files]
            setting = _environment(), os.environ.get("GUSTLOOM_KERNELS")
            return _digest([kind, self._of_value(stage), files, code, setting])
        except (_Unknown, OSError):
            return None

    def is_unchanged(self, usage: Usage, shared: Shared) -> bool:
        return all(stamp_of(path) == shared.inputs[path] for path in usage.files)

    def is_installed(self, usage: Usage) -> bool:
        """Whether a new process would run the same code, which it need not for classes that the program made."""
        if self._has_own_plugins:
            return False
        names = [None if is_given else _package_name(each) for each, is_given in usage.definitions.items()]
        return all(name and all(each.is_loaded_as_stored for each in self._reach(name).values()) for name in names)

    @functools.cached_property
    def _has_own_plugins(self) -> bool:
        installed = entry_points(group=PROJECT).names
        return any(name not in installed for name, _ in plugins().list_name_plugin())

    def sources(self, usage: Usage) -> dict[str, str]:
        """The packages whose Python source a worker must share with us."""
        names = [_package_name(each) for each, is_given in usage.definitions.items() if not is_given]
        return {
            other: package.source
            for name in filter(None, (_ENGINE, *names))
            for other, package in self._reach(name).items()
            if other == name or package.is_own
        }

    def source_of(self, name: str) -> str:
        return self._package(name, True).source

    @functools.cached_property
    def _readers(self) -> list[str]:
        hooks = plugins().hook.gustloom_read_columns, plugins().hook.gustloom_read_workflow
        return sorted({each.function.__module__.partition(".")[0] for hook in hooks for each in hook.get_hookimpls()})

    def _of_definition(self, definition: Definition, is_given: bool) -> str:
        name, owner = _package_name(definition), getattr(definition, "owner", None)
        is_hardware = isinstance(definition, ModelDefinition) and owner and not owner.can_roll_back
        if is_given or not name or is_hardware or not (owner or definition.files):
            raise _Unknown
        homes = {base.__module__.partition(".")[0] for base in (owner or type(definition)).__mro__}
        homes -= {*sys.stdlib_module_names, _ENGINE}
        return f"{owner and (owner.__module__, owner.__qualname__)} {[self._of_code(each) for each in sorted(homes)]}"

    def _reach(self, name: str) -> dict[str, _Package]:
        """A package, what it imports, and what those import in turn unless they were installed as releases."""
        if name not in self._reached:
            found, waiting = {name: self._package(name, True)}, [name]
            while waiting:
                for other in sorted(found[waiting.pop()].imports - found.keys() - sys.stdlib_module_names - {_ENGINE}):
                    found[other] = self._package(other, False)
                    waiting.append(other)
            self._reached[name] = found
        return self._reached[name]

    def _of_code(self, name: str) -> str:
        if name not in self._code:
            found = self._reach(name)
            sound = found[name].source and all(each.is_loaded_as_stored for each in found.values())
            self._code[name] = _digest([(other, each.whole) for other, each in found.items()]) if sound else None
        if (code := self._code[name]) is None:
            raise _Unknown
        return code

    def _package(self, name: str, whole: bool) -> _Package:
        if (name, whole) not in self._packages:
            digests, imports, sound, is_own = {}, set[str](), True, False
            for label, path in _files_of(name, whole):
                is_own = _is_own(path)
                try:
                    status = path.stat()
                    digests[label] = self._of_file(path, stamp_of(path))
                    text = path.read_bytes() if path.suffix == ".py" and name != _ENGINE else b""
                except OSError:
                    sound = False
                    continue
                changed = status.st_mtime if os.name == "nt" else status.st_ctime
                sound &= not gustloom._IMPORTED_AT < changed <= time.time() + 60
                for match in _IMPORT.findall(text) if whole or is_own else ():
                    imports.update(re.findall(r"(?:^|,)\s*(\w+)", b"".join(match).decode()))
            python = sorted(each for each in digests.items() if each[0].endswith((".py", ".pyc", ".so", ".pyd")))
            package = _Package(_digest(python) if python else "", _digest(digests), frozenset(imports), is_own, sound)
            self._packages[name, whole] = package
        return self._packages[name, whole]

    def _of_file(self, path: Path, stamp: Stamp | None) -> str:
        if (path, stamp) not in self._files:
            with path.open("rb") as file:
                self._files[path, stamp] = hashlib.file_digest(file, "sha256").hexdigest()
        return self._files[path, stamp]

    def _of_value(self, value: Any) -> Any:
        if isinstance(value, Item):
            inner = self._of_value(value.value)
            return inner if value.written is None or isinstance(value.value, str) else (inner, value.written)
        if value is None or isinstance(value, str | int | float):
            return value
        if isinstance(value, dict):
            return {key: self._of_value(each) for key, each in value.items()}
        if isinstance(value, list | tuple):
            return [self._of_value(each) for each in value]
        if isinstance(value, Offer):
            variable, origin = value.variable, value.samples and value.samples.origin
            return variable.name, variable.kind.value, variable.unit, self._of_value([value.value, origin])
        if isinstance(value, Amount):
            return value
        if isinstance(value, Path):  # a result of this run
            return self._of_file(value, stamp_of(value))
        if isinstance(value, Series):
            if id(value) not in self._series:
                content = hashlib.sha256(value.time.tobytes() + value.values.tobytes()).hexdigest()
                self._series[id(value)] = value, content
            return "series", self._series[id(value)][1], value.unit
        raise _Unknown

    def forget(self, path: Path) -> None:
        """A design loop may write a result again within one tick of the clock, which its stamp would not show."""
        self._files = {key: digest for key, digest in self._files.items() if key[0] != path}


def _package_name(definition: Definition) -> str | None:
    """The top-level package of a component's class, if that class can be found there by its name."""
    owner = getattr(definition, "owner", type(definition))
    module = sys.modules.get(owner.__module__)
    found = owner.__module__ != "__main__" and getattr(module, "__file__", None)
    return owner.__module__.partition(".")[0] if found and getattr(module, owner.__qualname__, None) is owner else None
