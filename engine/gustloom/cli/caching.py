"""The command `cache`."""

from __future__ import annotations

import contextlib
import enum
from pathlib import Path
from typing import Annotated

import typer

from gustloom.cli.terminal import say, say_table


class Action(enum.StrEnum):
    SHOW = "show"
    CLEAR = "clear"


def cache(action: Annotated[Action, typer.Argument(help="`clear` removes every kept result.")] = Action.SHOW) -> None:
    """Show or clear the results that are kept for later runs."""
    from gustloom.native.cache import cache_folder
    from gustloom.workflow.cache import clear, entries, results_folder

    if action is Action.CLEAR:
        before = _size(entries())
        clear()
        say(f"removed {before} from {results_folder()}")
        return
    kernels = cache_folder() / "kernels"
    rows = [("results", _size(entries()), results_folder()), ("compiled code", _size(list(kernels.glob("*"))), kernels)]
    say_table([list(map(str, row)) for row in rows], indent="")


def _size(paths: list[Path]) -> str:
    total = 0
    for path in paths:
        with contextlib.suppress(OSError):  # another run may be replacing it
            total += path.stat().st_size
    return f"{len(paths):,} {'entry' if len(paths) == 1 else 'entries'}, {total / 2**20:,.1f} MiB"
