"""Runs a workflow's stages in order, and writes its results."""

from __future__ import annotations

import hashlib
import logging
import platform
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from importlib.metadata import entry_points, version
from os import PathLike
from pathlib import Path
from typing import Any

from gustloom.component.hooks import PROJECT
from gustloom.component.registry import tell_each
from gustloom.data.folder import clear_folder, new_folder, write_summary
from gustloom.data.results import SUMMARY, Result, StageResult
from gustloom.data.text import existing_file, shown
from gustloom.errors import InputError, ModelError, describe_exception, log
from gustloom.report.page import REPORT, write_report
from gustloom.workflow.document import Item, from_python, read_document
from gustloom.workflow.scope import Scope, Shared
from gustloom.workflow.stage import Stage
from gustloom.workflow.workflow import Workflow, read_workflow

Source = str | PathLike[str] | Mapping[str, Any]
Progress = Callable[[str, float], None]

_MOST_WARNINGS = 100


def check(workflow: Source, params: Mapping[str, Any] | None = None) -> None:
    """Raise an `InputError` with every mistake that can be found without running."""
    _read(workflow, params or {})


def run(
    workflow: Source,
    params: Mapping[str, Any] | None = None,
    *,
    out: str | PathLike[str] | None = None,
    report: bool = True,
    progress: Progress | None = None,
) -> Result:
    """Run a workflow file, or the mapping that one would hold, into `out` or a new folder under `results/`.

    Bad input raises `InputError` before anything runs. A run that fails returns a result whose `ok` is false.
    Ctrl-C writes the results so far, and is then raised again. `progress` gets a stage's name and its share done.
    """
    with _gathered_warnings() as warnings:
        checked = _read(workflow, params or {})
        files, inputs = [SUMMARY, *checked.files(""), *([REPORT] if report else [])], list(checked.scope.shared.inputs)
        folder = (
            new_folder(checked.file.stem if checked.file else checked.title) if out is None else Path(out).absolute()
        )
        result = Result(folder, checked.title, warnings=warnings, provenance=_provenance(checked, inputs), files=files)
        result.description = checked.description
        # Written first, so that the folder of a killed run is still known as ours.
        result.status, result.error = "failed", "the run did not finish"
        try:
            clear_folder(folder, files, inputs)
            write_summary(result)
        except OSError as error:
            raise InputError(f"cannot write in {shown(folder)}: {error.strerror}", "choose another --out") from error
        runner = _Runner(result, progress)
        try:
            runner.run(checked)
        except KeyboardInterrupt:
            raise KeyboardInterrupt(f"{result.error}; the results so far are in {shown(folder)}") from None
        finally:
            write_summary(result)
            if report:
                write_report(result)
                write_summary(result)
    return result


@contextmanager
def ready_stage(
    source: Source, params: Mapping[str, Any], choose: Callable[[Workflow], str]
) -> Iterator[tuple[Workflow, Stage]]:
    """The stage that `choose` names, with every value that it refers to. Only the stages that give those are run."""
    workflow = _read(source, params)
    name = choose(workflow)
    needed, waiting = set(), [name]
    while waiting:
        waiting += [need for need in workflow.needs[waiting.pop()] if need not in needed]
        needed.update(waiting)
    with tempfile.TemporaryDirectory() as folder:
        result, stage = Result(Path(folder)), workflow.stages[name]
        workflow.stages = {other: each for other, each in workflow.stages.items() if other in needed}
        try:
            _Runner(result, None).run_nested(workflow, "")
        except _StageFailed:
            raise ModelError(result.error) from None
        yield workflow, workflow.read_again(name) if needed else stage


def _read(source: Source, params: Mapping[str, Any]) -> Workflow:
    shared, here = Shared(), Path.cwd()
    settings = {
        name: value if isinstance(value, Item) else from_python(value, f"params.{name}", here)
        for name, value in params.items()
    }
    if isinstance(source, Mapping):
        chain: tuple[Path, ...] = ()
        document = from_python(source, "workflow", here)
    else:
        path = existing_file(Path(source), here)
        document, chain = read_workflow(path, shared) or read_document(path, shared.problems), (path.resolve(),)
        shared.inputs[path] = None
    scope = Scope(shared)
    with scope.at(document):
        workflow = Workflow(document, settings, shared, chain)
    scope.raise_problems()
    return workflow


class _StageFailed(Exception):
    """A stage failed, and its result says how."""


class _Runner:
    def __init__(self, result: Result, progress: Progress | None) -> None:
        self._result, self._progress, self._current = result, progress, ""

    def progress(self, share: float) -> None:
        if self._progress:
            self._progress(self._current, share)

    def run(self, workflow: Workflow) -> None:
        result = self._result
        result.error = None
        try:
            self.run_nested(workflow, "")
        except _StageFailed:
            return
        except InputError as error:  # a limit that refers to a value, and cannot take it
            result.error = str(error)
            return
        except KeyboardInterrupt:
            result.error = result.error or "interrupted"
            raise
        missed = [verdict["name"] for verdict in result.expectations if not verdict["passed"]]
        result.status, result.error = ("failed", f"not as expected: {', '.join(missed)}") if missed else ("ok", None)

    def run_nested(self, workflow: Workflow, prefix: str) -> None:
        records = {}
        for name, stage in workflow.stages.items():
            needs = [prefix + need for need in workflow.needs[name]]
            records[name] = StageResult(prefix + name, self._result.folder, status="skipped", needs=needs)
            stage.describe(records[name])
            self._result.stages[prefix + name] = records[name]
        try:
            for name, record in records.items():
                self._run_stage(workflow, name, record)
        finally:
            for verdict in workflow.expectations():
                self._result.expectations.append(verdict | {"name": prefix + verdict["name"]})
        workflow.scope.raise_problems()

    def _run_stage(self, workflow: Workflow, name: str, record: StageResult) -> None:
        began, record.status, self._current = time.perf_counter(), "failed", record.name
        try:
            tell_each("gustloom_stage_started", name=record.name)
            self.progress(0.0)
            stage, scope = workflow.stages[name], workflow.scope
            if workflow.needs[name]:
                stage = workflow.read_again(name)
                stage.describe(record)
            stage.run(record, self)
            scope.stages[name], record.status = stage.fulfilled(record), "ok"
            self._current = record.name
            self.progress(1.0)
        except BaseException as error:
            interrupted = isinstance(error, KeyboardInterrupt)
            if self._result.error is None:
                record.error = (str(error) or "interrupted") if interrupted else _explain(error)
                self._result.error = f"{record.name}: {record.error}"
            record.error = record.error or self._result.error
            if interrupted:
                raise
            raise _StageFailed from error
        finally:
            record.stats["seconds"] = time.perf_counter() - began
            tell_each("gustloom_stage_finished", stage=record)


def _explain(error: BaseException) -> str:
    if isinstance(error, OSError) and error.strerror:
        error = ModelError(f"{error.strerror}: {error.filename}" if error.filename else error.strerror)
    return describe_exception(error)


class _Warnings(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.getMessage() not in self.messages and len(self.messages) <= _MOST_WARNINGS:
            full = len(self.messages) == _MOST_WARNINGS
            self.messages.append("further warnings are left out" if full else record.getMessage())
            # With a handler of ours in place, logging would no longer fall back on standard error by itself.
            if log.handlers == [self] and not logging.root.handlers and logging.lastResort:
                logging.lastResort.handle(record)


@contextmanager
def _gathered_warnings() -> Iterator[list[str]]:
    handler = _Warnings()
    log.addHandler(handler)
    try:
        yield handler.messages
    finally:
        log.removeHandler(handler)


def _provenance(workflow: Workflow, inputs: list[Path]) -> dict[str, Any]:
    packages = {entry.dist.name: entry.dist.version for entry in entry_points(group=PROJECT) if entry.dist}
    packages |= {name: version(name) for name in ("numpy", "numba", "fmpy")}
    hashes = {}
    for path in inputs:
        with path.open("rb") as file:
            hashes[shown(path)] = f"sha256:{hashlib.file_digest(file, 'sha256').hexdigest()}"
    return {
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "workflow": shown(workflow.file) if workflow.file else None,
        "params": workflow.params(),
        "inputs": hashes,
        "versions": {"python": platform.python_version(), **packages},
        "platform": f"{platform.system()} {platform.machine()}",
    }
