"""A stage, or the cases of a study, as a worker gets them: complete in themselves."""

from __future__ import annotations

import contextlib
import os
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gustloom.data.results import Result, StageResult
from gustloom.errors import ModelError
from gustloom.workflow.cache import Cache
from gustloom.workflow.document import Item
from gustloom.workflow.fingerprint import Fingerprints
from gustloom.workflow.reuse import StageCache
from gustloom.workflow.scope import Scope, Shared
from gustloom.workflow.stage import Runner, Stage
from gustloom.workflow.subject import Case, with_case
from gustloom.workflow.transcript import explain, in_a_line, overheard, transcribe
from gustloom.workflow.usage import Usage
from gustloom.workflow.workflow import read_stage

NewRunner = Callable[..., Runner]  # takes a result, and for a case also `common` and `stage_cache`


@dataclass(frozen=True)
class Call:
    """One case of the errand's stage, or else that stage itself, which goes by `name` and writes into `folder`."""

    sources: dict[str, str]
    case: Case | None = None
    name: str = ""
    folder: Path = Path()
    unneeded: tuple[str, ...] = ()  # the stages of a case that are left out
    common: tuple[str, ...] = ()  # and those that are the same in every case


class Errand:
    def __init__(self, stage: Item, usage: Usage, new_runner: NewRunner, cache: Cache | None = None) -> None:
        self._stage, self._new_runner, self._cache = stage, new_runner, cache
        self._stage_cache: StageCache | None = None
        named = [each for each, is_given in usage.definitions.items() if not is_given]
        # A plugin that the program registered itself is unknown to the worker, so classes travel with the work.
        classes = {each.name: each.owner for each in named if hasattr(each, "owner")}
        self._shared, self._fingerprints = Shared(classes=classes, home=Path.home()), Fingerprints()

    def __call__(self, call: Call, mirror: Path | None) -> dict[str, Any]:
        for package, source in call.sources.items():
            if self._fingerprints.source_of(package) != source:
                fix = "install the same version on every worker, and do not edit it during a run"
                raise ModelError(f"its copy of {package} differs from the one that started the run; {fix}")
        self._shared.mirror = mirror
        if call.case is None:
            answer = self._run_stage(call, mirror)
        else:
            # A worker with no shared disk cannot reach the run's cache.
            self._stage_cache = self._stage_cache or StageCache(None if mirror else self._cache, self._fingerprints)
            answer = run_case(self._read, call, self._new_runner, self._stage_cache)
        if mirror:  # messages name the user's files, not our copies
            answer["error"] = answer["error"] and answer["error"].replace(str(mirror), "")
            answer["warnings"] = [each.replace(str(mirror), "") for each in answer["warnings"]]
        return answer

    def _read(self, call: Call) -> Stage:
        scope = Scope(self._shared.apart())
        item = self._stage if call.case is None else with_case(self._stage, call.case)
        with overheard(shown=False), scope.at(item):  # the sender has read it too, and given those warnings
            stage = read_stage(scope, call.name or "case", item)
        scope.raise_problems()
        return stage

    def _run_stage(self, call: Call, mirror: Path | None) -> dict[str, Any]:
        with contextlib.ExitStack() as cleanup, overheard(shown=False) as warnings:
            folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory())) if mirror else call.folder
            result, error = StageResult(call.name, folder), None
            try:
                stage = self._read(call)
                stage.describe(result)
                stage.run(result, self._new_runner(Result(folder)))
            except (Exception, SystemExit) as raised:
                error = explain(raised)
            files = {path.name: path.read_bytes() for path in folder.iterdir()} if mirror else {}
            return transcribe(result, warnings) | {"error": error, "files": files}


def run_case(
    read: Callable[[Call], Stage], call: Call, new_runner: NewRunner, stage_cache: StageCache
) -> dict[str, Any]:
    """Run a case, and keep only its values. Its `expect` is for the workflow run by itself, and is not applied."""
    with contextlib.ExitStack() as cleanup, overheard(shown=False) as warnings:
        try:
            stage = read(call)
            stage.leave_out(call.unneeded)
            folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()) if stage.files("case") else os.devnull)
            result = StageResult("case", folder)
            stage.describe(result)
            stage.run(result, new_runner(Result(folder), common=call.common, stage_cache=stage_cache))
        except (Exception, SystemExit) as error:
            return {"error": in_a_line(error).removeprefix("case."), "warnings": warnings}
    return {"values": result.values, "units": result.units, "error": None, "warnings": warnings}
