"""Names the model that takes this process down, and saves what can be saved.

The handler is Python, called from C on the thread that crashed. That is not safe in a damaged process, so it says what
it knows first, and an alarm ends it if it gets stuck.
"""

from __future__ import annotations

import contextlib
import ctypes
import functools
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any

from gustloom.data.scratch import remove_all_scratch

Suspect = Callable[[], tuple[str, float] | None]  # gives the model that is being called, and the time

_PATIENCE = 20  # seconds
_watchers: list[int] = []
_suspects: list[Suspect] = []
_last_deeds: list[Callable[[str], None]] = []


@contextlib.contextmanager
def _listed(entries: list[Any], entry: Any) -> Iterator[None]:
    entries.append(entry)
    try:
        yield
    finally:
        entries.remove(entry)


def suspecting(suspect: Suspect) -> contextlib.AbstractContextManager[None]:
    return _listed(_suspects, suspect)


def before_dying(deed: Callable[[str], None]) -> contextlib.AbstractContextManager[None]:
    """Have `deed` called with the message, after those that are given later."""
    return _listed(_last_deeds, deed)


def _take_leave(how: str) -> bool:
    if os.getpid() not in _watchers:  # the watch is over, or this is a model's own child
        return False
    if not (found := next(filter(None, (suspect() for suspect in reversed(_suspects))), None)):
        return False
    signal.alarm(_PATIENCE)
    fix = "with `isolate: true` it runs in a process of its own, and a crash ends only its simulation"
    message = f"{found[0]} crashed at t = {found[1]:.12g} s ({how}); {fix}"
    os.write(2, f"failed: {message}\n".encode(errors="backslashreplace"))
    remove_all_scratch()
    for deed in reversed(_last_deeds):
        with contextlib.suppress(Exception):
            deed(message)
    return True


def _signalled(number: int) -> None:
    _libc().signal(number, None)
    _take_leave(signal.Signals(number).name)
    os.kill(os.getpid(), number)


def _exiting(_: int) -> None:
    if _take_leave("it called exit"):
        os._exit(1)


_on_signal = ctypes.CFUNCTYPE(None, ctypes.c_int)(_signalled)
_on_exit = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(_exiting)


@functools.cache
def _libc() -> ctypes.CDLL:
    return ctypes.CDLL(None)


def _handler_of(number: int) -> int | None:
    action = (ctypes.c_void_p * 64)()  # a struct sigaction, which starts with its handler
    _libc().sigaction(number, None, action)
    handler: int | None = action[0]
    return handler


@contextlib.contextmanager
def watching() -> Iterator[None]:
    """A handler that someone else has set, such as that of a Java FMU's machine, is left alone."""
    if sys.platform == "win32" or threading.current_thread() is not threading.main_thread() or _watchers:
        yield
        return
    numbers, owner = (signal.SIGSEGV, signal.SIGBUS, signal.SIGABRT, signal.SIGFPE, signal.SIGILL), ctypes.c_int()
    for number in numbers:
        if not _handler_of(number):
            _libc().signal(number, _on_signal)
    _libc()["__cxa_atexit"](_on_exit, None, ctypes.byref(owner))
    try:
        with _listed(_watchers, os.getpid()):
            yield
    finally:
        _libc()["__cxa_finalize"](ctypes.byref(owner))  # calls the handler, and drops it
        for number in numbers:
            if _handler_of(number) == ctypes.cast(_on_signal, ctypes.c_void_p).value:
                _libc().signal(number, None)
