"""Ctrl-C during compiled code."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType

from gustloom.component.classes import is_inside_model
from gustloom.master.plan import Plan

_PAUSE_EVERY = 0.1  # seconds


@contextmanager
def interruptible(plan: Plan) -> Iterator[threading.Event]:
    """Yield an event that an interrupt sets. Python handles signals only while it runs, so the loop is made to pause.

    ctypes loses an exception in a callback, so the handler raises one only where a model's guard will catch it.
    """
    interrupted, done = threading.Event(), threading.Event()

    def interrupt(number: int, frame: FrameType | None) -> None:
        interrupted.set()
        plan.pause = True
        if is_inside_model(frame):
            raise KeyboardInterrupt

    def pause_at_intervals() -> None:
        while not done.wait(_PAUSE_EVERY):
            plan.pause = True

    with ExitStack() as cleanup:
        ours = threading.current_thread() is threading.main_thread()
        for number in (signal.SIGINT, signal.SIGTERM):
            if ours and signal.getsignal(number) is signal.default_int_handler:
                cleanup.callback(signal.signal, number, signal.signal(number, interrupt))
        timer = threading.Thread(target=pause_at_intervals, daemon=True)
        timer.start()
        cleanup.callback(timer.join)
        cleanup.callback(done.set)
        yield interrupted
