"""Worker processes on this machine.

The standard library's pool fails every call when one worker dies, and outlives a parent that is killed. Here a death
costs one retry of the call that was running, and a worker ends with its parent.
"""

from __future__ import annotations

import contextlib
import json
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Sequence
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from gustloom.errors import ModelError
from gustloom.study.executor import Crash, Executor, Work

_MOST_KEPT = 8  # pieces of work that a worker keeps unpacked
_PROGRAM = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from gustloom.study.worker import serve; serve(sys.argv[2])"
)


class Process:
    """One worker, started when it is first needed and again after it dies."""

    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None
        self._known: list[str] = []
        self._scratch, self._ended, self._lock = "", False, threading.Lock()

    def call(self, work: Work, argument: bytes, mirror: Path | None = None) -> Any:
        for _ in range(2):
            child = self._started()
            assert child.stdin is not None
            assert child.stdout is not None
            is_new = work.key not in self._known
            self._known += [work.key] * is_new
            forgotten = self._known.pop(0) if len(self._known) > _MOST_KEPT else ""
            try:
                child.stdin.write(pickle.dumps((work.key, work.packed if is_new else b"", forgotten, argument, mirror)))
                child.stdin.flush()
                succeeded, answer = pickle.load(child.stdout)
            except (OSError, EOFError, ValueError, pickle.UnpicklingError):
                with contextlib.suppress(subprocess.TimeoutExpired):
                    child.wait(5)
                self._stop()
                continue
            if not succeeded:
                raise ModelError(answer)
            return answer
        if self._ended:
            raise KeyboardInterrupt
        raise Crash(f"crashed: its process {_ending(child.returncode)}")

    def _started(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._ended:
                raise KeyboardInterrupt
            if self._child is None:
                # All that the worker unpacks lies in one folder, which can be removed even after a crash.
                self._scratch, self._known = tempfile.mkdtemp(prefix="gustloom-worker-"), []
                self._child = subprocess.Popen(
                    [sys.executable, "-P", "-c", _PROGRAM, json.dumps(list(map(str, sys.path))), self._scratch],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | {"TMPDIR": self._scratch},
                    start_new_session=True,  # Ctrl-C is for the parent, which then ends its workers
                )
            return self._child

    def _stop(self) -> None:
        with self._lock:
            if child := self._child:
                self._child = None
                child.kill()
                child.wait()
                for pipe in filter(None, (child.stdin, child.stdout)):
                    with contextlib.suppress(OSError):
                        pipe.close()
                shutil.rmtree(self._scratch, ignore_errors=True)

    def end(self) -> None:
        self._ended = True
        self._stop()


def _ending(code: int) -> str:
    with contextlib.suppress(ValueError):
        return f"was ended by {signal.Signals(-code).name}"
    return f"exited with code {code}"


class Processes(Executor):
    def __init__(self, count: int) -> None:
        self._count, self._closed = count, False
        self._waiting: queue.SimpleQueue[tuple[Future[Any], Work, bytes] | None] = queue.SimpleQueue()
        self._feeders: dict[Process, threading.Thread] = {}

    def width(self) -> int:
        return self._count

    def submit(self, work: Work, argument: Any, files: Sequence[Path] = ()) -> Future[Any]:
        if self._closed:
            raise KeyboardInterrupt
        future: Future[Any] = Future()
        self._waiting.put((future, work, pickle.dumps(argument)))
        if len(self._feeders) < self._count:
            process = Process()
            self._feeders[process] = threading.Thread(target=self._feed, args=(process,), daemon=True)
            self._feeders[process].start()
        return future

    def _feed(self, process: Process) -> None:
        while call := self._waiting.get():
            future, work, argument = call
            try:
                future.set_result(process.call(work, argument))
            except BaseException as error:
                future.set_exception(error)

    def close(self) -> None:
        self._closed = True
        for process in self._feeders:
            self._waiting.put(None)
            process.end()
        for feeder in self._feeders.values():
            feeder.join()
