"""The program of a worker process. It answers calls on its standard input and output, until its parent has gone."""

from __future__ import annotations

import os
import pickle
import queue
import shutil
import sys
import threading
from typing import Any, BinaryIO

from gustloom.data.scratch import one_run
from gustloom.errors import describe_exception


def _listen(calls: BinaryIO, waiting: queue.SimpleQueue[Any], scratch: str) -> None:
    """Reading on a thread of its own notices the parent's death even in the middle of a long call."""
    try:
        while True:
            waiting.put(pickle.load(calls))
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        os._exit(0)


@one_run()
def serve(scratch: str) -> None:
    # FMUs and users' code print, and must not do so into the answers.
    calls, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    waiting: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(calls, waiting, scratch), daemon=True).start()
    packed: dict[str, bytes] = {}
    functions: dict[str, Any] = {}
    while True:
        key, package, forgotten, argument, mirror = waiting.get()
        packed.pop(forgotten, None)
        functions.pop(forgotten, None)
        if package:
            packed[key] = package
        try:
            if key not in functions:
                functions[key] = pickle.loads(packed[key])
            answer = pickle.dumps((True, functions[key](pickle.loads(argument), mirror)))
        except Exception as error:
            answer = pickle.dumps((False, f"a worker could not take the work: {describe_exception(error)}"))
        sys.stdout.flush()
        try:
            answers.write(answer)
            answers.flush()
        except OSError:
            threading.Event().wait()  # the parent has gone, and the listener is tidying up
