"""An export that runs in Python, driven through one array of words."""

from __future__ import annotations

import ctypes
import json
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from gustloom.component.definition import Setup, Simulator
from gustloom.component.variables import Role
from gustloom.data.plain_data import decode, encode
from gustloom.errors import ModelError, describe_exception
from gustloom.exporting.package import image_of, members_of, roots_of
from gustloom.exporting.recipe import cook
from gustloom.exporting.task_model import from_words
from gustloom.native.machine import STATUS_MASK, Entry, Status
from gustloom.native.structs import WORD

CURVE_WORDS = 3


def word_layout(counts: Iterable[tuple[str, int]]) -> tuple[dict[str, slice], int]:
    """Where each variable's words lie, and how many there are. After them, each word has three for its curve."""
    places, total = {}, 0
    for name, count in counts:
        places[name], total = slice(total, total + count), total + count
    return places, total


class Session:
    """Put inputs and start values in `words`, call an entry, and find the outputs there, or why not in `message`."""

    def __init__(self, recipe: Mapping[str, Any], folder: Path) -> None:
        self._name, self._step = recipe["name"], recipe["step"]
        self._model, self._values = cook(recipe, folder)
        self.variables = self._model.variables(self._values)
        self.places, self.count = word_layout((name, len(words)) for name, _, _, words in recipe["variables"])
        self._starts = np.array([word for *_, words in recipe["variables"] for word in words], np.int64)
        self.words = np.r_[self._starts, np.zeros(CURVE_WORDS * self.count, np.int64)]
        live = [(name, settable) for name, constant, settable, _ in recipe["variables"] if not constant]
        self._inputs = [name for name, _ in live if self.variables[name].role is Role.INPUT]
        self._settings = [name for name, settable in live if settable and name not in self._inputs]
        self._results = [name for name, _ in live if self.variables[name].role in (Role.OUTPUT, Role.STATE)]
        self._simulator: Simulator | None = None
        self._made_with: Any = None
        self._is_fresh, self.message = False, ""

    def _make(self, time: float, changed: dict[str, list[int]]) -> None:
        self.close()
        values = {name: from_words(self.variables[name], np.array(words, np.int64)) for name, words in changed.items()}
        for name, value in values.items():
            if not all(map(self.variables[name].bounds.admit, np.ravel(value))):
                raise ModelError(f"{name} is {value}, but must be {self.variables[name].bounds}")
        self._model.check(self._values | values)
        names = frozenset(self._inputs), frozenset(self._results)
        self._simulator = simulator = self._model.instantiate(
            Setup(self._name, self._values | values, *names, time, math.inf, self._step)
        )
        self._made_with, self._is_fresh, self._image = [time, changed], True, image_of(roots_of(simulator))
        self._entries = {
            name: Entry(at) for name in ("start", "step", "update") if (at := getattr(simulator.entries, name))
        }
        self._inward: list[tuple[int, ctypes.c_int64]] = []
        self._outward: list[tuple[int, ctypes.c_int64]] = []
        for name in (*self._inputs, *self._results):
            for element, index in enumerate(range(self.places[name].start, self.places[name].stop)):
                port = simulator.port(name, element)
                (self._inward if name in self._inputs else self._outward).append(
                    (index, ctypes.c_int64.from_address(port.address))
                )
                for power in range(CURVE_WORDS if port.curve else 0):
                    self._inward.append(
                        (
                            self.count + CURVE_WORDS * index + power,
                            ctypes.c_int64.from_address(port.curve + WORD * power),
                        )
                    )

    def call(self, entry: str, time: float, dt: float = 0.0) -> Status:
        """Run `start`, `step` or `update`."""
        try:
            if entry == "start":
                self._prepare_start(time)
            assert self._simulator is not None
            self._is_fresh, words = self._is_fresh and entry != "step", self.words.tolist()
            for index, word in self._inward:
                word.value = words[index]
            status = self._entries[entry](self._simulator.entries.context, time, dt) if entry in self._entries else 0
            for index, word in self._outward:
                self.words[index] = word.value
            self.message = self._simulator.explain(status) if status else ""
        except Exception as error:
            status, self.message = Status.FAILED, describe_exception(error)
        return Status(status & STATUS_MASK)

    def advance(self, time: float, dt: float) -> Status:
        """A step with held inputs, and the update after it."""
        status, message = self.call("step", time, dt), self.message
        if status <= Status.ENDED and "update" in self._entries:
            if later := self.call("update", time + dt):
                return later
            self.message = message
        return status

    def _prepare_start(self, time: float) -> None:
        """Parameters take effect in `prepare`, so the model is made anew if one has changed."""
        given = {name: self.words[self.places[name]].tolist() for name in self._settings}
        changed = {name: words for name, words in given.items() if words != self._starts[self.places[name]].tolist()}
        if not self._is_fresh or self._made_with != [time, changed]:
            self._make(time, changed)

    def save(self) -> bytes:
        assert self._simulator is not None
        own = [encode(member.model.save()) for member in members_of(self._simulator)]
        return json.dumps([self._made_with, own]).encode() + b"\n" + self._image.content(state_only=True)

    def restore(self, state: bytes) -> None:
        line, _, memory = state.partition(b"\n")
        made_with, own = json.loads(line)
        if made_with != self._made_with:
            self._make(*made_with)
        assert self._simulator is not None
        self._is_fresh = False
        self._image.restore(memory)
        for member, saved in zip(members_of(self._simulator), own, strict=True):
            member.model.restore(decode(saved))

    def close(self) -> None:
        simulator, self._simulator, self._made_with = self._simulator, None, None
        if simulator:
            simulator.close()
