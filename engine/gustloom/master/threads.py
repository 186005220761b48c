"""Steps heavy native models side by side, in a Jacobi step."""

from __future__ import annotations

import ctypes
import os
import threading
from contextlib import ExitStack

from gustloom.master.plan import Node, Plan, Share
from gustloom.native.program import Program

# Waking a thread and waiting for it takes some tens of microseconds.
_LEAST_SAVING = 100e-6  # seconds a step


def available_threads() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def divide(seconds: dict[Node, float], pinned: set[Node], most: int) -> list[list[Node]]:
    """Share out the models, heaviest first, by their seconds a step. The pinned ones stay on the first thread."""
    shares: list[list[Node]] = [[node for node in seconds if node in pinned], *([] for _ in range(most - 1))]
    loads = [sum(seconds[node] for node in share) for share in shares]
    for node in sorted((node for node in seconds if node not in pinned), key=seconds.__getitem__, reverse=True):
        lightest = loads.index(min(loads))
        shares[lightest].append(node)
        loads[lightest] += seconds[node]
    pays = sum(loads) - max(loads) > max(_LEAST_SAVING, sum(loads) / 5)
    return [share for share in shares if share] if pays else [list(seconds)]


def start_workers(plan: Plan, shares: list[list[Node]], program: Program, cleanup: ExitStack) -> None:
    """Python's own C locks are portable, and need no interpreter to use, so the threads never leave compiled code."""
    word = ctypes.c_void_p
    allocate = ctypes.PYFUNCTYPE(word)(("PyThread_allocate_lock", ctypes.pythonapi))
    acquire = ctypes.CFUNCTYPE(ctypes.c_int, word, ctypes.c_int)(("PyThread_acquire_lock", ctypes.pythonapi))
    release, free = (
        ctypes.CFUNCTYPE(None, word)((f"PyThread_{verb}_lock", ctypes.pythonapi)) for verb in ("release", "free")
    )
    plan.acquire, plan.release = (ctypes.cast(function, word).value or 0 for function in (acquire, release))

    def held_lock() -> int:
        lock: int = allocate()
        cleanup.callback(free, lock)
        acquire(lock, 1)
        return lock

    plan.shares = [Share(nodes=nodes, go=held_lock(), done=held_lock()) for nodes in shares]
    for number, share in enumerate(plan.shares[1:], 1):
        thread = threading.Thread(target=program.run, args=("work", plan, number), daemon=True)
        thread.start()
        cleanup.callback(thread.join)
        cleanup.callback(release, share.go)
    cleanup.callback(setattr, plan, "dismissed", True)
