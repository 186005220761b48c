"""The program of an isolated model's process. It answers `isolation` on its standard input and output."""

from __future__ import annotations

import contextlib
import ctypes
import logging
import os
import pickle
import shutil
import signal
import sys
import threading
import time
from typing import Any

import numpy as np

from gustloom.component.classes import define
from gustloom.component.definition import Simulator
from gustloom.errors import describe_exception, log
from gustloom.master import states
from gustloom.native.machine import STATUS_MASK, Entry, Status
from gustloom.native.structs import WORD

_ENTRIES = ("start", "begin", "step", "update", "save", "restore")
_CURVE_WORDS = 3


class _Host(logging.Handler):
    """Its public methods are the requests."""

    def __init__(self) -> None:
        super().__init__()
        self.logged: list[tuple[int, str]] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.logged.append((record.levelno, record.getMessage()))

    def make(self, package: bytes, level: int) -> tuple[dict[str, Any], bytes]:
        log.setLevel(level)
        sent, setup = pickle.loads(package)
        definition: Any = define(*sent) if isinstance(sent, tuple) else sent
        self._simulator: Simulator = definition.instantiate(setup)
        entries, variables = self._simulator.entries, definition.variables(setup.values)
        addresses: list[int] = []
        places = {}
        for name in (*sorted(setup.connected), *sorted(setup.observed - setup.connected)):
            for element in range(len(variables[name].elements())):
                port = self._simulator.port(name, element)
                places[name, element] = len(addresses), bool(port.curve)
                addresses += [port.address, *(port.curve + WORD * power for power in range(_CURVE_WORDS) if port.curve)]
        observed = [index for (name, _), (index, _) in places.items() if name not in setup.connected]
        addresses += [entries.next_jump] * bool(entries.next_jump)
        self._words = [ctypes.c_int64.from_address(address) for address in addresses]
        self._inputs = self._words[: min(observed, default=len(addresses) - bool(entries.next_jump))]
        self._entries = {name: Entry(getattr(entries, name)) for name in _ENTRIES if getattr(entries, name)}
        self._saved = ctypes.create_string_buffer(entries.state_size)
        names = {*self._entries, *(("save", "restore") if entries.state_size else ())}
        return {"places": places, "entries": names, "jumps": bool(entries.next_jump)}, self._read()

    def _read(self) -> bytes:
        return np.array([word.value for word in self._words], np.int64).tobytes()

    def enter(self, entry: str, time: float, dt: float, words: bytes) -> tuple[Status, str, bytes]:
        for word, value in zip(self._inputs, memoryview(words).cast("q"), strict=False):
            word.value = value
        context = self._simulator.entries.context
        if entry == "save":
            ctypes.memmove(self._saved, context, len(self._saved))
        elif entry == "restore":
            ctypes.memmove(context, self._saved, len(self._saved))
        status = self._entries[entry](context, time, dt) if entry in self._entries else 0
        return Status(status & STATUS_MASK), self._simulator.explain(status) if status else "", self._read()

    def serialise(self) -> bytes:
        return states.serialise(self._simulator)

    def deserialise(self, state: bytes) -> bytes:
        states.deserialise(self._simulator, state)
        return self._read()

    def close_model(self) -> None:
        self._simulator.close()
        sys.stdout.flush()
        if sys.platform != "win32":
            ctypes.CDLL(None).fflush(None)


def _leave(scratch: str) -> None:
    shutil.rmtree(scratch, ignore_errors=True)
    if sys.platform != "win32":
        os.killpg(0, signal.SIGKILL)  # this process began a session, so the group is it and the model's children
    os._exit(0)


def _outlive_no_parent(parent: int, scratch: str) -> None:
    """A model that hangs never comes to see that its channel has closed."""
    while os.getppid() == parent:
        time.sleep(0.1)
    _leave(scratch)


def serve() -> None:
    parent, scratch, host = int(sys.argv[2]), sys.argv[3], _Host()
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what the model prints
    if sys.platform != "win32":
        threading.Thread(target=_outlive_no_parent, args=(parent, scratch), daemon=True).start()
    log.addHandler(host)
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            verb, *arguments = pickle.load(requests)
            try:
                error, answer = "", getattr(host, verb)(*arguments)
            except (Exception, SystemExit) as raised:
                error, answer = describe_exception(raised) or "failed", None
            answers.write(pickle.dumps((error, answer, host.logged)))
            answers.flush()
            host.logged.clear()
    _leave(scratch)
