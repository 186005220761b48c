"""Streams the table of a sweep or an optimisation: a row a case."""

from __future__ import annotations

import csv
import json
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

_FLUSH_EVERY = 0.2  # seconds


def _cell(value: Any) -> Any:
    if value is None or isinstance(value, int | float):
        return int(value) if isinstance(value, bool) else value
    text = " ".join((value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)).split())
    # A spreadsheet would run such text as a formula.
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text


@contextmanager
def case_table(path: Path, names: Sequence[str]) -> Iterator[Callable[[Iterable[Any]], None]]:
    """Yield the function that adds a row."""
    with path.open("w", newline="", encoding="utf-8", errors="backslashreplace") as file:
        writer, due = csv.writer(file, lineterminator="\n"), 0.0

        def add(row: Iterable[Any]) -> None:
            nonlocal due
            writer.writerow(map(_cell, row))
            if (now := time.monotonic()) >= due:
                due = now + _FLUSH_EVERY
                file.flush()

        add(names)
        yield add
