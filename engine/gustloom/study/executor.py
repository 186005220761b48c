"""The one interface through which work leaves this process."""

from __future__ import annotations

import os
import uuid
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gustloom.errors import ModelError


class Crash(ModelError):
    """The process that did the work died, and so did the one that tried it again."""


@dataclass(frozen=True)
class Work:
    """A packed `function(argument, mirror)`. A worker unpacks it once, however often it is called.

    `mirror` is None on a worker that shares our disk, and otherwise the folder that holds copies of the call's files.
    """

    key: str
    packed: bytes

    @classmethod
    def of(cls, function: Callable[[Any, Path | None], Any]) -> Work:
        import cloudpickle

        try:
            return cls(uuid.uuid4().hex, cloudpickle.dumps(function))
        except Exception as error:
            raise ModelError(f"this cannot be sent to another process ({error}); run it without jobs") from error


class Executor(ABC):
    @abstractmethod
    def width(self) -> int:
        """How many calls can run at once."""

    @abstractmethod
    def submit(self, work: Work, argument: Any, files: Sequence[Path] = ()) -> Future[Any]:
        """Start a call that reads these files."""

    @abstractmethod
    def close(self) -> None:
        """End all calls; their futures, and later submissions, raise KeyboardInterrupt."""


def mirrored(path: Path) -> Path:
    """Where the copy of a file lies, below a mirror."""
    whole = Path(os.path.normpath(path.absolute()))
    return whole.relative_to(whole.anchor)
