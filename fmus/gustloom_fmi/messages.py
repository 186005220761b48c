"""What FMUs log."""

from __future__ import annotations

import contextlib
import ctypes
import itertools
import logging
import weakref
from collections import deque
from typing import Any

import fmpy
from fmpy import fmi2

from gustloom.extend import log
from gustloom_fmi.bridge import ERROR

_MOST_SHOWN = 50
_numbers = itertools.count(1)
_logs: weakref.WeakValueDictionary[int, Messages] = weakref.WeakValueDictionary()


class Messages:
    """One instance's log. Errors are held back, to explain the failure that follows them."""

    def __init__(self, name: str) -> None:
        self.name, self.number, self._shown = name, next(_numbers), 0
        self.errors: deque[str] = deque(maxlen=5)
        _logs[self.number] = self

    def receive(self, status: int, message: bytes | None) -> None:
        text = " ".join((message or b"").decode("utf-8", "replace").split())[:2000]
        if status >= ERROR:
            self.errors.append(text)
        elif text:
            self._shown += 1
            if self._shown <= _MOST_SHOWN or log.isEnabledFor(logging.DEBUG):
                log.log(logging.WARNING if status else logging.INFO, "%s: %s", self.name, text)
            elif self._shown == _MOST_SHOWN + 1:
                log.warning("%s: further messages are left out; --verbose shows them all", self.name)

    def take_errors(self) -> str:
        text = "; ".join(dict.fromkeys(self.errors))
        self.errors.clear()
        return text

    def for_fmi3(self, environment: Any, status: int, category: bytes, message: bytes) -> None:
        self.receive(status, message)

    def for_fmi2(self) -> Any:
        callbacks = fmi2.fmi2CallbackFunctions()
        callbacks.logger = _FMI2_LOGGER
        callbacks.allocateMemory = ctypes.cast(fmpy.calloc, fmi2.fmi2CallbackAllocateMemoryTYPE)
        callbacks.freeMemory = ctypes.cast(fmpy.free, fmi2.fmi2CallbackFreeMemoryTYPE)
        callbacks.componentEnvironment = self.number
        # FMI 2 logs through printf arguments, which only C can format. FMPy has no such proxy on some platforms.
        with contextlib.suppress(OSError, ImportError):
            from fmpy.logging import addLoggerProxy

            addLoggerProxy(ctypes.byref(callbacks))
        return callbacks


def _route(environment: int | None, name: bytes | None, status: int, category: bytes, message: bytes) -> None:
    """FMPy's proxy knows one logger for the whole process, and some FMUs hand back the wrong environment."""
    by_name = (each for each in reversed(list(_logs.values())) if each.name.encode() == name)
    if messages := _logs.get(environment or 0) or next(by_name, None):
        messages.receive(status, message)
    else:
        fmi2.printLogMessage(environment, name, status, category, message)


_FMI2_LOGGER = fmi2.fmi2CallbackLoggerTYPE(_route)
