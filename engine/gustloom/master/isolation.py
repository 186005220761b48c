"""A model in a process of its own. The other end is `isolated`."""

from __future__ import annotations

import contextlib
import json
import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from contextlib import ExitStack
from functools import partial
from typing import Any

import numpy as np

from gustloom.component.classes import Callbacks, ModelClass
from gustloom.component.definition import Entries, ModelDefinition, Port, Setup, Simulator
from gustloom.data.scratch import scratch_folder
from gustloom.errors import EndSimulation, ModelError, StepTooLong, describe_exception, log
from gustloom.native.machine import Status
from gustloom.native.structs import WORD

TIME_LIMIT = 60.0  # seconds, unless the workflow gives another
_TO_LOAD = 300.0  # more seconds for the first answer, since the model may have to be compiled
_WATCH_EVERY = 0.05
_PROGRAM = "import json, sys; sys.path[:] = json.loads(sys.argv[1]); import gustloom.master.isolated as it; it.serve()"
_RAISED = {Status.ENDED: EndSimulation, Status.TOO_LONG: StepTooLong}


class Isolated(Simulator):
    """The master works on a copy of the model's ports, which goes there and back with each call."""

    def __init__(self, definition: ModelDefinition, setup: Setup, time_limit: float) -> None:
        self._limit, self._deadline, self._is_waiting, self.lost = time_limit, math.inf, False, ""
        self._callbacks, self._done, self._lock = Callbacks(), threading.Event(), threading.Lock()
        package = _packed(
            (definition.owner, definition.name) if isinstance(definition, ModelClass) else definition, setup
        )
        with ExitStack() as cleanup:
            scratch = str(cleanup.enter_context(scratch_folder()))
            self._child: Any = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM, json.dumps(list(map(str, sys.path))), str(os.getpid()), scratch],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), scratch),
                start_new_session=True,  # Ctrl-C is for the master, and the model's own children end with it
            )
            cleanup.callback(self._end)
            threading.Thread(target=self._watch, daemon=True).start()
            layout, words = self._ask("make", package, log.getEffectiveLevel(), longer=_TO_LOAD)
            self._cleanup = cleanup.pop_all()
        self._places, self._words = layout["places"], np.frombuffer(words, np.int64).copy()
        addresses = {name: self._callbacks.add(partial(self._enter, name), True) for name in layout["entries"]}
        jump = self._words[-1:].ctypes.data if layout["jumps"] else 0
        self.entries = Entries(self._words.ctypes.data, next_jump=jump, **addresses)

    def _watch(self) -> None:
        while not self._done.wait(_WATCH_EVERY):
            if time.monotonic() > self._deadline:
                self.lost = f"it hung: there was no answer within its time limit of {self._limit:g} s"
                self._kill()

    def _kill(self) -> None:
        with self._lock, contextlib.suppress(OSError):
            if self._child.returncode is None:
                self._child.kill() if sys.platform == "win32" else os.killpg(self._child.pid, signal.SIGKILL)

    def _end(self) -> None:
        self._done.set()
        self._kill()
        with self._lock:
            self._child.wait()
        for pipe in (self._child.stdin, self._child.stdout):
            with contextlib.suppress(OSError):
                pipe.close()

    def _ask(self, *request: Any, longer: float = 0.0) -> Any:
        if self.lost:
            raise ModelError(self.lost)
        self._deadline, self._is_waiting = time.monotonic() + self._limit + longer, True
        try:
            self._child.stdin.write(pickle.dumps(request))
            self._child.stdin.flush()
            error, answer, logged = pickle.load(self._child.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            self._end()
            code = self._child.returncode
            how = (
                f"was ended by {signal.Signals(-code).name}"
                if -code in set(signal.Signals)
                else f"exited with code {code}"
            )
            self.lost = self.lost or f"it crashed: its process {how}"
            raise ModelError(self.lost) from None
        finally:
            self._deadline = math.inf
        self._is_waiting = False
        for level, message in logged:
            log.log(level, "%s", message)
        if error:
            raise ModelError(error)
        return answer

    def _enter(self, entry: str, time: float, dt: float) -> None:
        status, message, words = self._ask("enter", entry, time, dt, self._words.tobytes())
        self._words.data.cast("B")[:] = words
        if status:
            raise _RAISED.get(status, ModelError)(message)

    def port(self, variable: str, element: int) -> Port:
        index, has_curve = self._places[variable, element]
        address = self._words.ctypes.data + WORD * index
        return Port(address, address + WORD if has_curve else 0)

    def explain(self, status: int) -> str:
        return describe_exception(self._callbacks.raised) if self._callbacks.raised else "failed"

    def serialise(self) -> bytes:
        return bytes(self._ask("serialise"))

    def deserialise(self, state: bytes) -> None:
        self._words.data.cast("B")[:] = self._ask("deserialise", state)

    def close(self) -> None:
        with self._cleanup:
            if not (self.lost or self._is_waiting):
                self._ask("close_model")


def _packed(*things: Any) -> bytes:
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(things))
    except Exception as error:
        raise ModelError(f"it cannot be sent to another process ({error}); remove `isolate`") from error
