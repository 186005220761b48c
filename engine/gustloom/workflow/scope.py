"""What the names in a workflow stand for, and the problems found while reading it.

Every stage is read twice by the same code: once to check it, while other stages' values are still pending, and again
just before it runs.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from gustloom.component.classes import define
from gustloom.component.definition import Definition
from gustloom.component.registry import resolve
from gustloom.component.signals import Series
from gustloom.component.units import Unit
from gustloom.component.variables import Kind, Role, Variable
from gustloom.data.text import existing_file
from gustloom.errors import InputError, Problem, suggest
from gustloom.study.executor import mirrored
from gustloom.workflow.arithmetic import REFERENCE, is_arithmetic
from gustloom.workflow.document import Item
from gustloom.workflow.keys import NAME, Keys
from gustloom.workflow.offer import PENDING as PENDING
from gustloom.workflow.offer import Offer as Offer
from gustloom.workflow.offer import calculated, offer_named, offer_of_series
from gustloom.workflow.usage import Stamp, Usage, stamp_of


class AlreadyReported(Exception):
    """This cannot be checked, because of a problem elsewhere that the user has been told of."""


@dataclass
class Shared:
    """What a workflow shares with those nested in it."""

    problems: list[Problem] = field(default_factory=list)
    inputs: dict[Path, Stamp | None] = field(default_factory=dict)  # each as it was when first seen
    memory: dict[Any, Any] = field(default_factory=dict)  # definitions and series, each read once
    stages_read: int = 0
    usage: Usage = field(default_factory=Usage)
    # On a worker: the components that came with the work, the folder with copies of its files, and the sender's home.
    classes: dict[str, type] = field(default_factory=dict)
    mirror: Path | None = None
    home: Path | None = None

    def apart(self) -> Shared:
        """One that has read the same files, but has its own problems and usage."""
        return Shared([], self.inputs, self.memory, 0, Usage(), self.classes, self.mirror, self.home)

    def reads(self, path: Path) -> None:
        self.usage.files[path] = None
        if path not in self.inputs:
            self.inputs[path] = stamp_of(path)

    @contextmanager
    def recording(self) -> Iterator[Usage]:
        outer, self.usage = self.usage, Usage()
        try:
            yield self.usage
        finally:
            outer.include(self.usage)
            self.usage = outer

    def located(self, name: str, folder: Path) -> Path:
        """Where a path in the workflow leads. On a worker with no shared disk, that is to the file's copy."""
        if self.mirror is None:
            return folder / name
        name = name.replace("\\", "/")
        name = f"{self.home}{name[1:]}" if name.startswith("~/") else name
        if folder.is_relative_to(self.mirror):
            folder = Path(folder.anchor) / folder.relative_to(self.mirror)
        return self.mirror / mirrored(folder / name)

    def file(self, name: str, folder: Path) -> Path:
        return existing_file(self.located(name, folder) if self.mirror else name, folder)


class Scope:
    def __init__(self, shared: Shared, chain: tuple[Path, ...] = ()) -> None:
        self.shared, self.chain = shared, chain  # `chain` is the workflow files that lead here
        self.params: dict[str, Item | None] = {}  # None for one whose value is faulty
        self.usual_units: dict[str, Unit] = {}  # of params that were set: the SI unit of their default's dimension
        self.stages: dict[str, Mapping[str, Offer] | None] = {}  # None for one too faulty to say what it offers
        self.guesses: dict[str, Offer] = {}  # what stands for a value while its design loop iterates
        self.afresh = not shared.usage.repeatable  # within a stage that has `cache: false`
        self.faults = 0

    def report(self, item: Item, cause: str, fix: str = "") -> None:
        self.faults += 1
        self.shared.problems.append(Problem(cause, fix, item.place))

    @contextmanager
    def at(self, item: Item, about: str = "") -> Iterator[None]:
        """Collect an InputError, giving it this place if it has none, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.faults += 1
            for problem in error.problems:
                cause = f"{about}: {problem.cause}" if about else problem.cause
                self.shared.problems.append(Problem(cause, problem.fix, problem.place or item.place))
        except AlreadyReported:
            self.faults += 1

    def raise_problems(self) -> None:
        if problems := dict.fromkeys(self.shared.problems):
            self.shared.problems = []
            files = list(dict.fromkeys(problem.place and problem.place.file for problem in problems))
            rank = {file: index for index, file in enumerate(files)}
            raise InputError.of(
                sorted(problems, key=lambda each: (rank[each.place and each.place.file], _line_of(each)))
            )

    def resolved(self, item: Item) -> Item:
        """The item, or what it refers to: a param's value, or the `Offer` of a stage or of some arithmetic."""
        text = item.value
        if not isinstance(text, str) or isinstance(text, _Literal) or "$" not in text:
            return item
        if text.startswith("$$"):
            return replace(item, value=_Literal(text[1:]), written=None)
        if is_arithmetic(text) and not self._is_offered(text):
            operands = {name: self._operand(name, item) for name in REFERENCE.findall(text)}
            return replace(item, value=calculated(text, operands), written=None)
        if not text.startswith("$"):
            return item
        if "." in text:
            return replace(item, value=self.offer(text[1:], item), written=None)
        if text[1:] not in self.params:
            if text[1:] in self.stages:
                raise item.error(f"{text[1:]} is a stage", f"name one of its values, as in {text}.NAME")
            raise item.error(f"there is no param {text[1:]}", _meant(text[1:], self.params, "the params"))
        if (param := self.params[text[1:]]) is None:
            raise AlreadyReported
        return param

    def _operand(self, name: str, arithmetic: Item) -> Item:
        found = self.resolved(replace(arithmetic, value=f"${name}"))
        if type(found.value) in (int, float) and name in self.usual_units:
            return replace(found, value=f"{found.value!r} {self.usual_units[name]}")
        if isinstance(found.value, Series) or (isinstance(found.value, dict) and {"file", "values"} & set(found.value)):
            from gustloom.workflow.values import Values  # which reads with a scope

            series = Values(self).series(Variable(name, Role.PARAMETER, Kind.SERIES), found)
            return replace(found, value=offer_of_series(name, series))
        return found

    def _is_offered(self, text: str) -> bool:
        """An FMU's variable may have any sign in its name."""
        stage, _, name = text[1:].partition(".")
        return text.startswith("$") and name in (self.stages.get(stage) or ())

    def deeply_resolved(self, item: Item) -> Item:
        """The item with no reference left in it, so that it means the same in any scope."""
        if isinstance(item.value, dict):
            return replace(item, value={key: self.deeply_resolved(each) for key, each in item.value.items()})
        if isinstance(item.value, list):
            return replace(item, value=[self.deeply_resolved(each) for each in item.value])
        return self.resolved(item)

    def offer(self, reference: str, item: Item) -> Offer:
        if reference in self.guesses:
            return self.guesses[reference]
        stage, _, name = reference.partition(".")
        if stage not in self.stages:
            raise item.error(f"there is no stage {stage}", suggest(stage, self.stages, "the stages"))
        if (offers := self.stages[stage]) is None:
            raise AlreadyReported
        if (offer := offer_named(name, offers)) is None:
            fix = _meant(name, offers, "its values")
            if any(offer.recorded for offer in offers.values()):
                fix += " (a simulation offers only what is in its `record`)"
            raise item.error(f"the stage {stage} has no value {name}", fix)
        return offer

    def mapping(self, item: Item | None, what: str) -> dict[str, Item]:
        """The entries of a mapping, which may be empty or absent."""
        if item is None:
            return {}
        with self.at(item):
            found = self.resolved(item)
            if found.value is not None and not isinstance(found.value, dict):
                raise item.error(f"{what} must be a mapping, not {found.describe()}", "write it as `name: value` lines")
            return dict(found.value or {})
        return {}

    def named(self, item: Item | None, what: str) -> dict[str, Item]:
        """The entries of a mapping whose keys the user chooses."""
        entries = self.mapping(item, f"{what}s")
        for name, entry in entries.items():
            if not re.fullmatch(NAME, name):
                fix = "use up to 64 letters, digits, _ and -, and start with a letter"
                self.report(entry, f"{name!r} cannot be the name of a {what}", fix)
        return entries

    def section(self, item: Item, keys: Keys, what: str) -> dict[str, Item]:
        """The entries of a mapping with fixed keys. Unknown and missing ones are reported."""
        faults = self.faults
        entries = self.mapping(item, what)
        if self.faults > faults:
            return {}
        meant = set()
        for name in [name for name in entries if name not in keys]:
            fix = suggest(name, keys, "the keys there")
            meant.add(fix.removeprefix("did you mean ").removesuffix("?"))
            if ":" in name:
                fix = "put a space after the colon"
            self.report(entries.pop(name), f"unknown key {name} in {what}", fix)
        for name, key in keys.items():
            if key.required and name not in entries and name not in meant:
                self.report(item, f"{what} needs the key {name}", f"add `{name}:` {key.help[0].lower()}{key.help[1:]}")
        return entries

    def items(self, item: Item | None) -> list[Item]:
        """The elements of a list. A single one needs no brackets."""
        if item is not None:
            with self.at(item):
                found = self.resolved(item)
                return found.value if isinstance(found.value, list) else [] if found.value is None else [found]
        return []

    def text(self, item: Item, what: str) -> str:
        found = self.resolved(item)
        if isinstance(found.value, str):
            return str(found.value)
        if found.written is None or found.value is None:
            raise item.error(f"{what} must be text, not {found.describe()}")
        return found.written

    def definition(self, use: Item) -> Definition:
        found = self.resolved(use)
        reference = found.value if isinstance(found.value, type) else self.text(use, "use")
        definition: Definition = self.once((reference, found.folder), lambda: self._resolve(reference, found.folder))
        self.shared.usage.definitions[definition] = isinstance(reference, type)
        for path in definition.files:
            self.shared.reads(path)
        return definition

    def _resolve(self, reference: str | type, folder: Path) -> Definition:
        shared = self.shared
        if isinstance(reference, str) and reference in shared.classes:
            return define(shared.classes[reference], reference)
        if isinstance(reference, str) and shared.mirror and (copy := shared.located(reference, folder)).is_file():
            definition = resolve(str(copy), copy.parent)
            definition.name = reference
            return definition
        return resolve(reference, shared.located(".", folder))

    def once(self, key: Any, read: Callable[[], Any]) -> Any:
        if key not in self.shared.memory:
            self.shared.memory[key] = read()
        return self.shared.memory[key]


class _Literal(str):
    """Text that starts with a dollar sign and is no reference."""


def _meant(name: str, known: Mapping[str, Any], what: str) -> str:
    if "-" in name and name.partition("-")[0] in known:
        return "a name may hold -, so put spaces round a minus"
    return suggest(name, known, what)


def _line_of(problem: Problem) -> int:
    return (problem.place and problem.place.line) or 0


def references_in(item: Item) -> Iterator[tuple[str, Item]]:
    """Every `$name` and `$stage.value` under an item, without the dollar sign."""
    if isinstance(item.value, dict | list):
        for each in item.value.values() if isinstance(item.value, dict) else item.value:
            yield from references_in(each)
    elif type(item.value) is str and not item.value.startswith("$$"):
        if is_arithmetic(item.value):
            yield from ((name, item) for name in REFERENCE.findall(item.value))
        elif re.match(r"\$.", item.value):
            yield item.value[1:], item
