"""What the commands print. Users' text is never read as markup or as control codes."""

from __future__ import annotations

import logging
import re
import shutil
import sys
import textwrap
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from gustloom.errors import log

_SECONDS_A_LINE = 5.0


def say(text: str = "", error: bool = False) -> None:
    print(re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text), file=sys.stderr if error else sys.stdout, flush=True)


def say_table(rows: Iterable[Sequence[str]], indent: str = "  ") -> None:
    rows = list(rows)
    widths = [min(max(map(len, column)), 44) for column in zip(*rows, strict=True)]
    for row in rows:
        say(indent + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True) if width).rstrip())


def say_findings(findings: Sequence[dict[str, Any]]) -> None:
    """They come last, where the eye is when a run ends."""
    width = min(shutil.get_terminal_size().columns, 100)
    for finding in findings:
        say()
        if "table" in finding:
            say_table([cell.replace("\u00a0", " ") for cell in row] for row in finding["table"])
        else:
            text = textwrap.fill(finding.get("text", finding.get("heading", "")), width, break_on_hyphens=False)
            say(text.replace("\u00a0", " "))
    if findings:
        say()


class _Messages(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._warned: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        text = self.format(record)
        if record.levelno < logging.WARNING:
            say(text, error=True)
        elif text not in self._warned and len(self._warned) < 1000:
            self._warned.add(text)
            say(f"warning: {text}", error=True)


@contextmanager
def showing_messages() -> Iterator[None]:
    handler, level = _Messages(), log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


@contextmanager
def _progress_lines() -> Iterator[Callable[[str, float], None]]:
    running, ended, began = dict[str, float](), threading.Event(), time.monotonic()

    def advance(stage: str, share: float) -> None:
        running[stage] = share
        if share >= 1:
            del running[stage]

    def tell() -> None:
        while not ended.wait(_SECONDS_A_LINE):
            stages = [f"{name} {share:.0%}" if share else name for name, share in running.copy().items()]
            say(f"after {time.monotonic() - began:.0f} s: {', '.join(stages) or 'working'}", error=True)

    threading.Thread(target=tell, daemon=True).start()
    try:
        yield advance
    finally:
        ended.set()


@contextmanager
def progress_bar(quiet: bool) -> Iterator[Callable[[str, float], None] | None]:
    """A bar for each running stage, with the time left. A log gets a line now and then instead."""
    if quiet:
        yield None
        return
    if not sys.stderr.isatty():
        with _progress_lines() as advance:
            yield advance
        return
    from rich.console import Console
    from rich.progress import (
        BarColumn,
        Progress,
        SpinnerColumn,
        TaskID,
        TaskProgressColumn,
        TextColumn,
        TimeRemainingColumn,
    )

    title = TextColumn("{task.description}", markup=False)
    columns = SpinnerColumn(), title, BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
    # The pace is taken over an hour, since one case may last longer than the usual half minute.
    with Progress(
        *columns, console=Console(stderr=True), transient=True, refresh_per_second=5, speed_estimate_period=3600
    ) as bar:
        tasks: dict[str, TaskID] = {"": bar.add_task("preparing", total=1)}

        def advance_bar(stage: str, share: float) -> None:
            for name in {"", stage if share >= 1 else ""} & tasks.keys():
                bar.remove_task(tasks.pop(name))
            if share < 1:
                if stage not in tasks:
                    tasks[stage] = bar.add_task(stage, total=1)
                bar.update(tasks[stage], completed=share)

        yield advance_bar
