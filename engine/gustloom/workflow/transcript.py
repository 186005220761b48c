"""What running one stage gave, as plain data. The cache stores this, and a worker sends it back."""

from __future__ import annotations

import base64
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from gustloom.data.results import StageResult
from gustloom.errors import InputError, ModelError, describe_exception, log, warn

_MOST_WARNINGS = 100


class StageFailed(Exception):
    """A stage failed. The message starts with its name, and its result says how."""


def explain(error: BaseException) -> str:
    if isinstance(error, StageFailed):
        return str(error)
    if isinstance(error, OSError) and (error.strerror or isinstance(error, ConnectionError)):
        cause = error.strerror or str(error)
        error = ModelError(f"{cause}: {error.filename}" if error.filename else cause)
    return describe_exception(error)


def in_a_line(error: BaseException) -> str:
    """The cause of a case's failure. It has no place, since a table is the same wherever its cases ran."""
    while isinstance(error, StageFailed) and isinstance(error.__cause__, StageFailed | InputError):
        error = error.__cause__
    if isinstance(error, InputError):
        return "; ".join(each.cause + (f" ({each.fix})" if each.fix else "") for each in error.problems)
    return " ".join(explain(error).split()) or "failed"


@contextmanager
def overheard(shown: bool) -> Iterator[list[str]]:
    """Gather the warnings, so that they can be given again with the result."""
    messages: list[str] = []

    def listen(record: logging.LogRecord) -> bool:
        is_warning = record.levelno == logging.WARNING
        if is_warning and record.getMessage() not in messages and len(messages) < _MOST_WARNINGS:
            messages.append(record.getMessage())
        return shown or not is_warning

    log.filters.insert(0, listen)  # before an outer listener, which may silence it
    try:
        yield messages
    finally:
        log.removeFilter(listen)


def _each_array(curves: dict[str, Any], convert: Callable[[Any], Any]) -> dict[str, Any]:
    return {name: tuple(map(convert, curve)) for name, curve in curves.items()}


def _packed(array: Any) -> str:
    return base64.b64encode(np.asarray(array, "<f8").tobytes()).decode()


def _unpacked(text: str) -> Any:
    return np.frombuffer(base64.b64decode(text), "<f8").copy()


def transcribe(result: StageResult, warnings: list[str]) -> dict[str, Any]:
    """The stage's name is left out, so that the same work under another name is found again."""
    return {
        "values": result.values,
        "units": result.units,
        "stats": result.stats,
        "has_table": result.table_file is not None,
        "series": list(result.series_files),
        "outlines": _each_array(result._outlines, _packed),
        "course": _each_array(result._course, _packed),
        "warnings": warnings,
    }


def replay(transcript: dict[str, Any], result: StageResult, files: list[str]) -> None:
    result.values, result.units, result.stats = transcript["values"], transcript["units"], transcript["stats"]
    result.table_file = files[0] if transcript["has_table"] else None
    result.series_files = dict(zip(transcript["series"], files, strict=False))
    result._outlines = _each_array(transcript["outlines"], _unpacked)
    result._course = _each_array(transcript["course"], _unpacked)
    for message in transcript["warnings"]:
        warn(message)
