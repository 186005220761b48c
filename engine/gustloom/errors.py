"""What can go wrong, and how it is told to the user."""

from __future__ import annotations

import difflib
import logging
from collections.abc import Iterable
from dataclasses import dataclass

log = logging.getLogger("gustloom")


@dataclass(frozen=True)
class Place:
    """Where in the user's input something stands."""

    file: str
    line: int | None = None
    text: str = ""

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}:{self.line}"


@dataclass(frozen=True)
class Problem:
    """One mistake in the user's input, and how to mend it."""

    cause: str
    fix: str = ""
    place: Place | None = None

    def __str__(self) -> str:
        lines = [f"{self.place}: {self.cause}" if self.place else self.cause]
        if self.place and self.place.text:
            lines.append(f"{self.place.line:>5} | {shorten(self.place.text, 160)}")
        if self.fix:
            lines.append(f"  {self.fix}")
        return "\n".join(lines)


class InputError(Exception):
    """Bad input. Give the cause and the fix; the engine adds the place in the workflow."""

    def __init__(self, cause: str, fix: str = "", place: Place | None = None) -> None:
        super().__init__(cause, fix, place)
        self.problems = [Problem(cause, fix, place)]

    @classmethod
    def of(cls, problems: Iterable[Problem]) -> InputError:
        """One error that carries several problems."""
        error = cls("")
        error.problems = list(problems)
        return error

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class ModelError(Exception):
    """Raised by a model or task that cannot go on. The run ends with this message."""


class StepTooLong(Exception):
    """Raised by a model's `step` to refuse the step."""


class EndSimulation(Exception):
    """Raised by a model that has finished its step and wants the simulation to end there, successfully."""


def warn(message: str) -> None:
    """Show a warning, and keep it in the run's summary and report."""
    log.warning("%s", message)


def shorten(text: str, length: int = 60) -> str:
    return text if len(text) <= length else text[: length - 3] + "..."


def listing(names: Iterable[str], most: int = 12) -> str:
    names = list(names)
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return (", ".join(names[:most]) or "none") + more


def suggest(name: str, known: Iterable[str], what: str) -> str:
    """The fix for a misspelt name: the nearest known one, or else `what` there is."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    nearest = difflib.get_close_matches(name.lower()[:200], by_lower_case, n=1)
    if nearest:
        return f"did you mean {by_lower_case[nearest[0]]}?"
    return f"{what}: {listing(by_lower_case.values())}"


def describe_exception(error: BaseException) -> str:
    """An exception from a component as one message: a deliberate one as it stands, any other with its origin."""
    if isinstance(error, ModelError | StepTooLong | EndSimulation | InputError):
        return str(error)
    origin, trace = "", error.__traceback__
    while trace:
        origin = f" ({trace.tb_frame.f_code.co_filename}:{trace.tb_lineno})"
        trace = trace.tb_next
    log.debug("%s", error, exc_info=error)
    return f"{type(error).__name__}: {error}{origin}"
