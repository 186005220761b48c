"""The folder that a run writes into. Only files of an earlier run are ever replaced."""

from __future__ import annotations

import contextlib
import itertools
import os
import re
import time
from collections.abc import Sequence
from pathlib import Path

from gustloom.data.results import SUMMARY, Result, load, summary_text
from gustloom.data.text import shown
from gustloom.errors import InputError, listing


def new_folder(name: str) -> Path:
    """A folder under `results/` that no other run has."""
    stem = f"{re.sub(r'[^A-Za-z0-9_]+', '-', name).strip('-')[:40] or 'run'}-{time.strftime('%Y%m%d-%H%M%S')}"
    for count in itertools.count(1):
        folder = Path.cwd() / "results" / (stem if count == 1 else f"{stem}-{count}")
        if not folder.is_symlink() and _make(folder):
            break
    return folder


def _make(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True)
    except OSError as error:
        if isinstance(error, FileExistsError) and folder.is_dir():
            return False
        cause = f"cannot make the folder {shown(folder)}: {error.strerror}"
        raise InputError(cause, "choose another with --out") from error
    return True


def clear_folder(folder: Path, files: Sequence[str], inputs: Sequence[Path], kept: Sequence[str] = ()) -> None:
    """Make way for `files`: remove an earlier run's, except `kept`, and refuse if the user's own would be lost."""
    _make(folder)
    earlier: set[str] = set()
    with contextlib.suppress(InputError):
        earlier = {name for name in load(folder).files if isinstance(name, str) and Path(name).name == name}
    read = {path.resolve() for path in inputs}
    earlier = {name for name in earlier if (folder / name).resolve() not in read and not (folder / name).is_dir()}
    if taken := [name for name in files if name not in {*earlier, *kept} and os.path.lexists(folder / name)]:
        cause = f"{shown(folder)} holds {listing(taken)}, which this run reads or no earlier run wrote"
        raise InputError(cause, "choose another folder with --out, or move that away")
    for name in earlier - {SUMMARY, *kept}:
        (folder / name).unlink(missing_ok=True)


def write_summary(result: Result) -> None:
    """Replace the summary in one move, so that a killed run never leaves half of one."""
    draft = result.folder / f".{SUMMARY}.part"
    draft.write_text(summary_text(result), encoding="utf-8", errors="backslashreplace")
    draft.replace(result.folder / SUMMARY)
