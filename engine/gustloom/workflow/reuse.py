"""Stages that need not run again: those of a run, and those that all the cases of a study share."""

from __future__ import annotations

import functools
import shutil
import tempfile
import weakref
from collections.abc import Callable
from pathlib import Path

from gustloom.data.results import StageResult
from gustloom.workflow.cache import Cache
from gustloom.workflow.document import Item
from gustloom.workflow.fingerprint import Fingerprints
from gustloom.workflow.scope import Shared
from gustloom.workflow.stage import Runner, Stage
from gustloom.workflow.transcript import overheard, replay, transcribe

Compute = Callable[[], list[str]]  # fills in a result, and returns the warnings


class StageCache:
    """With no cache given, results are kept in a temporary folder for as long as this lives."""

    def __init__(self, cache: Cache | None, fingerprints: Fingerprints) -> None:
        self._given, self._fingerprints = cache, fingerprints

    @functools.cached_property
    def _cache(self) -> Cache:
        if self._given:
            return self._given
        folder = tempfile.mkdtemp()
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        return Cache(Path(folder))

    def fill(self, stage: Stage, item: Item, shared: Shared, result: StageResult, compute: Compute) -> None:
        names, usage = stage.files(result.name), stage.usage
        paths = [result.folder / name for name in names]
        for path in paths:
            self._fingerprints.forget(path)
        key = self._fingerprints.key("stage", item, usage, shared)
        if key and (transcript := self._cache.load(key, paths)):
            replay(transcript, result, names)
            result.stats["cached"] = True
            return
        warnings = compute()
        if key and self._fingerprints.is_unchanged(usage, shared):
            self._cache.store(key, transcribe(result, warnings), paths)


def run_here(stage: Stage, result: StageResult, runner: Runner) -> list[str]:
    with overheard(shown=True) as warnings:
        stage.run(result, runner)
    return warnings
