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

from gustloom.component.definition import Definition
from gustloom.component.registry import resolve
from gustloom.component.signals import Series
from gustloom.component.variables import Variable
from gustloom.errors import InputError, Problem, suggest
from gustloom.workflow.document import Item
from gustloom.workflow.keys import NAME, Keys


class _Pending:
    def __repr__(self) -> str:
        return "PENDING"


PENDING: Any = _Pending()  # the value of a stage that has not run


class AlreadyReported(Exception):
    """This cannot be checked, because of a problem elsewhere that the user has been told of."""


@dataclass(frozen=True)
class Offer:
    """A stage's value. A recorded variable is both a series and, as its last value, a scalar."""

    variable: Variable
    value: Any = PENDING
    recorded: bool = False
    series: Callable[[], Series] | None = None


@dataclass
class Shared:
    """What a workflow shares with those nested in it."""

    problems: list[Problem] = field(default_factory=list)
    inputs: dict[Path, None] = field(default_factory=dict)
    memory: dict[Any, Any] = field(default_factory=dict)  # definitions and series, each read once
    stages_read: int = 0


class Scope:
    def __init__(self, shared: Shared, chain: tuple[Path, ...] = ()) -> None:
        self.shared, self.chain = shared, chain  # `chain` is the workflow files that lead here
        self.params: dict[str, Item | None] = {}  # None for one whose value is faulty
        self.stages: dict[str, Mapping[str, Offer] | None] = {}  # None for one too faulty to say what it offers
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
        """The item, or what it refers to: a param's value, or a stage's `Offer`."""
        text = item.value
        if not isinstance(text, str) or isinstance(text, _Literal) or not text.startswith("$"):
            return item
        if text.startswith("$$"):
            return replace(item, value=_Literal(text[1:]), written=None)
        if "." in text:
            return replace(item, value=self.offer(text[1:], item), written=None)
        if text[1:] not in self.params:
            if text[1:] in self.stages:
                raise item.error(f"{text[1:]} is a stage", f"name one of its values, as in {text}.NAME")
            raise item.error(f"there is no param {text[1:]}", suggest(text[1:], self.params, "the params"))
        if (param := self.params[text[1:]]) is None:
            raise AlreadyReported
        return param

    def deeply_resolved(self, item: Item) -> Item:
        """The item with no reference left in it, so that it means the same in any scope."""
        if isinstance(item.value, dict):
            return replace(item, value={key: self.deeply_resolved(each) for key, each in item.value.items()})
        if isinstance(item.value, list):
            return replace(item, value=[self.deeply_resolved(each) for each in item.value])
        return self.resolved(item)

    def offer(self, reference: str, item: Item) -> Offer:
        stage, _, name = reference.partition(".")
        if stage not in self.stages:
            raise item.error(f"there is no stage {stage}", suggest(stage, self.stages, "the stages"))
        if (offers := self.stages[stage]) is None:
            raise AlreadyReported
        if name not in offers:
            fix = suggest(name, offers, "its values")
            if any(offer.recorded for offer in offers.values()):
                fix += " (a simulation offers only what is in its `record`)"
            raise item.error(f"the stage {stage} has no value {name}", fix)
        return offers[name]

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
        definition: Definition = self.once((reference, found.folder), lambda: resolve(reference, found.folder))
        self.shared.inputs.update(dict.fromkeys(definition.files))
        return definition

    def once(self, key: Any, read: Callable[[], Any]) -> Any:
        if key not in self.shared.memory:
            self.shared.memory[key] = read()
        return self.shared.memory[key]


class _Literal(str):
    """Text that starts with a dollar sign and is no reference."""


def _line_of(problem: Problem) -> int:
    return (problem.place and problem.place.line) or 0


def references_in(item: Item) -> Iterator[tuple[str, Item]]:
    """Every `$name` and `$stage.value` under an item, without the dollar sign."""
    if isinstance(item.value, dict | list):
        for each in item.value.values() if isinstance(item.value, dict) else item.value:
            yield from references_in(each)
    elif type(item.value) is str and re.match(r"\$[^$]", item.value):
        yield item.value[1:], item
