"""Temporary folders, and other things that a run may keep for its next case but must not leave behind."""

from __future__ import annotations

import contextlib
import functools
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack
from contextvars import ContextVar
from pathlib import Path

_PREFIX = "gustloom-scratch-"
_MOST_KEPT = 64
_YOUNG = 10  # seconds in which a new folder may not be locked yet

_kept: ContextVar[tuple[ExitStack, set[object]] | None] = ContextVar("kept", default=None)
_in_use: set[Path] = set()


@contextlib.contextmanager
def one_run() -> Iterator[None]:
    """What `kept_for_run` is given within this block ends with it."""
    with ExitStack() as cleanup:
        cleanup.callback(_kept.reset, _kept.set((cleanup, set())))
        yield


def kept_for_run(key: object, hold: Callable[[], AbstractContextManager[object]]) -> None:
    """Enter `hold()`, once for each key, and leave it when the run ends. Outside a run, do nothing."""
    if (kept := _kept.get()) and key not in kept[1] and len(kept[1]) < _MOST_KEPT:
        kept[1].add(key)
        kept[0].enter_context(hold())


@contextlib.contextmanager
def scratch_folder(again: Path | None = None) -> Iterator[Path]:
    """A new folder, under the path `again` if that is free. It is removed after use, also if this process crashes.

    If the process is killed outright, the next one to ask for a folder removes it.
    """
    _remove_abandoned()
    folder = again if again and _made(again) else Path(tempfile.mkdtemp(prefix=_PREFIX))
    with ExitStack() as cleanup:
        _in_use.add(folder)
        _lock(folder, cleanup)
        cleanup.callback(_in_use.discard, folder)
        cleanup.callback(shutil.rmtree, folder, ignore_errors=True)
        yield folder


def _made(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700)
    except OSError:
        return False
    return True


def remove_all_scratch() -> None:
    """For a process that is about to die."""
    for folder in list(_in_use):
        shutil.rmtree(folder, ignore_errors=True)


def _lock(folder: Path, cleanup: ExitStack) -> bool:
    """The system drops such a lock when its process ends, however that happens."""
    if sys.platform != "win32":
        import fcntl

        with contextlib.suppress(OSError):
            handle = os.open(folder, os.O_RDONLY | os.O_NOFOLLOW | os.O_DIRECTORY)
            cleanup.callback(os.close, handle)
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return os.fstat(handle).st_uid == os.getuid()
    return False


@functools.cache
def _remove_abandoned() -> None:
    for folder in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        with contextlib.suppress(OSError), ExitStack() as cleanup:
            if time.time() - folder.stat().st_mtime > _YOUNG and _lock(folder, cleanup):
                shutil.rmtree(folder, ignore_errors=True)
