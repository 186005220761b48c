"""A workflow as written: plain values, each with the place where it stands."""

from __future__ import annotations

import enum
import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from gustloom.data.text import read_text, shown
from gustloom.errors import InputError, Place, Problem, shorten

MOST_BYTES = 2**20
MOST_DEPTH = 40
MOST_VALUES = 200_000  # with every alias counted as what it stands for

_WORDS = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
    **dict.fromkeys((".nan", ".NaN", ".NAN"), math.nan),
    **{sign + word: float(f"{sign}inf") for sign in ("", "+", "-") for word in (".inf", ".Inf", ".INF")},
}
_REAL = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_QUOTES = "put quotes round a name that holds brackets or starts with *, as in ['p.e[1]', '*.speed']"


@dataclass(frozen=True)
class Item:
    """A scalar, a list of items, or a dictionary of items by text. Paths in it are relative to `folder`."""

    value: Any
    place: Place
    folder: Path
    written: str | None = None  # a plain scalar's text, for a field that wants `1.10` as text

    def plain(self) -> Any:
        if isinstance(self.value, dict):
            return {key: item.plain() for key, item in self.value.items()}
        return [item.plain() for item in self.value] if isinstance(self.value, list) else self.value

    def describe(self) -> str:
        if isinstance(self.value, dict | list):
            return "a mapping" if isinstance(self.value, dict) else "a list"
        return "nothing" if self.value is None else shorten(self.written or repr(self.value))

    def error(self, cause: str, fix: str = "") -> InputError:
        return InputError(cause, fix, self.place)


def scalar(text: str) -> Any:
    """The core schema of YAML 1.2."""
    if text in _WORDS:
        return _WORDS[text]
    if re.fullmatch(r"[-+]?[0-9]{1,300}|0x[0-9a-fA-F]{1,200}|0o[0-7]{1,200}", text):
        return int(text, 0) if text[1:2] in ("x", "o") else int(text)
    return float(text) if _REAL.fullmatch(text) else text


class _Reader:
    """Builds items from the parser's events, so that a limit holds before the memory is spent."""

    def __init__(self, text: str, file: str, folder: Path, problems: list[Problem], numbered: bool) -> None:
        self._numbered = numbered
        self._lines, self._file, self._folder, self._problems = text.split("\n"), file, folder, problems
        self._events = YAML(typ="safe", pure=True).parse(text)
        self._anchors: dict[str, tuple[Item, int, int]] = {}
        self._count = self._deepest = 0

    def place(self, mark: Any) -> Place:
        if not self._numbered:
            return Place(self._file)
        line = min(mark.line, len(self._lines) - 1)
        return Place(self._file, line + 1, self._lines[line][:200].rstrip())

    def document(self) -> Item:
        found: list[Item] = []
        for event in self._events:
            if isinstance(event, events.NodeEvent):
                if found:
                    raise InputError("a second document starts here", "remove the ---", self.place(event.start_mark))
                found.append(self._item(event, 0))
        return found[0] if found else Item(None, Place(self._file), self._folder)

    def _spend(self, count: int, depth: int, place: Place) -> None:
        self._count += count
        self._deepest = max(self._deepest, depth)
        if depth > MOST_DEPTH:
            raise InputError(f"the nesting is deeper than {MOST_DEPTH} levels", "flatten it", place)
        if self._count > MOST_VALUES:
            cause = f"the file has more than {MOST_VALUES:,} values, counting what its aliases stand for"
            raise InputError(cause, "keep tables in data files", place)

    def _item(self, event: Any, depth: int, place: Place | None = None) -> Item:
        place = place or self.place(event.start_mark)
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self._anchors:
                raise InputError(f"YAML reads *{event.anchor} as an alias, and none has that name", _QUOTES, place)
            item, count, height = self._anchors[event.anchor]
            self._spend(count, depth + height, place)
            return Item(item.value, place, item.folder, item.written)
        if event.tag not in (None, "!", "tag:yaml.org,2002:str"):
            raise InputError(f"the YAML tag {shorten(str(event.tag))} has no meaning here", "remove it", place)
        count_before, deepest_before, self._deepest = self._count, self._deepest, depth
        self._spend(1, depth, place)
        if isinstance(event, events.ScalarEvent):
            is_plain = event.style is None and event.tag is None
            item = Item(scalar(event.value) if is_plain else event.value, place, self._folder, event.value)
        else:
            is_list = isinstance(event, events.SequenceStartEvent)
            item = Item(self._list(depth + 1) if is_list else self._mapping(depth + 1), place, self._folder)
        if event.anchor:
            self._anchors[event.anchor] = item, self._count - count_before, self._deepest - depth
        self._deepest = max(self._deepest, deepest_before)
        return item

    def _list(self, depth: int) -> list[Item]:
        items = []
        while not isinstance(event := next(self._events), events.SequenceEndEvent):
            items.append(self._item(event, depth))
        return items

    def _mapping(self, depth: int) -> dict[str, Item]:
        own: dict[str, Item] = {}
        merged: dict[str, Item] = {}
        while not isinstance(event := next(self._events), events.MappingEndEvent):
            key = self._item(event, depth)
            value = self._item(next(self._events), depth, key.place)
            if key.written is None:
                raise key.error(f"a key must be text, not {key.describe()}", _QUOTES)
            if key.written == "<<":
                for part in value.value if isinstance(value.value, list) else [value]:
                    if not isinstance(part.value, dict):
                        raise key.error(f"<< merges mappings, not {part.describe()}")
                    merged = part.value | merged
            elif key.written in own:
                cause = f"{key.written} is given twice; it is on line {own[key.written].place.line} too"
                self._problems.append(Problem(cause, "remove or rename one", key.place))
            else:
                own[key.written] = value
        return merged | own


def parse(text: str, file: str, folder: Path, problems: list[Problem], numbered: bool = True) -> Item:
    """Read YAML. Mistakes that leave the rest readable go to `problems`."""
    # Text pasted from a web page often has no-break spaces where YAML needs plain ones.
    text = re.sub(r"(?m)^[ \u00a0]+|(?<=[:-])\u00a0", lambda match: " " * len(match[0]), text)
    reader = _Reader(text, file, folder, problems, numbered)
    try:
        return reader.document()
    except MarkedYAMLError as error:
        place = reader.place(error.problem_mark or error.context_mark)
        raise InputError(f"this is not valid YAML: {error.problem}", _advice(error, place), place) from None
    except (YAMLError, AssertionError) as error:
        cause = f"this is not valid YAML: {str(error).splitlines()[0]}"
        line = text.count("\n", 0, getattr(error, "position", 0)) + 1
        raise InputError(cause, "remove that character", Place(file, line)) from None


def _advice(error: MarkedYAMLError, place: Place) -> str:
    if "\t" in place.text:
        return "indent with spaces, not tabs"
    if place.text.startswith("```"):
        return "remove the lines of backticks"
    if "alias" in (error.context or "") or re.search(r"[\w)]\[", place.text):
        return _QUOTES
    if error.context_mark and error.context_mark.line + 1 != place.line:
        return f"check the indentation, quotes and brackets from line {error.context_mark.line + 1} on"
    return "check the indentation, and that a space follows each colon"


def read_document(path: Path, problems: list[Problem]) -> Item:
    return parse(read_text(path, MOST_BYTES), shown(path), path.parent, problems)


def from_python(value: Any, where: str, folder: Path, depth: int = 0) -> Item:
    """Items from Python values. Their place is the path of keys that leads to them."""
    place = Place(where)
    if depth > MOST_DEPTH:
        raise InputError(f"the nesting is deeper than {MOST_DEPTH} levels", "flatten it", Place(shorten(where)))
    if hasattr(value, "tolist") and not isinstance(value, type):
        value = value.tolist()
    if isinstance(value, Mapping):
        value = {str(key): from_python(each, f"{where}.{key}", folder, depth + 1) for key, each in value.items()}
    elif isinstance(value, list | tuple):
        value = [from_python(each, f"{where}[{at}]", folder, depth + 1) for at, each in enumerate(value, 1)]
    elif isinstance(value, os.PathLike):
        value = os.fspath(value)
    elif isinstance(value, enum.Enum):
        value = value.name.lower()
    return Item(value, place, folder)
