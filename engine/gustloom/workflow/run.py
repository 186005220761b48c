"""A whole run: reads the workflow, sets up its cache and workers, and writes its results."""

from __future__ import annotations

import hashlib
import logging
import os
import platform
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from functools import partial
from importlib.metadata import entry_points, version
from os import PathLike
from pathlib import Path
from typing import Any

from gustloom.component.hooks import PROJECT
from gustloom.data.folder import clear_folder, new_folder, write_summary
from gustloom.data.results import SUMMARY, Result
from gustloom.data.scratch import one_run
from gustloom.data.text import existing_file, shown
from gustloom.errors import InputError, ModelError, log
from gustloom.master import crashes
from gustloom.report.page import REPORT, write_report
from gustloom.study.executor import Executor
from gustloom.study.processes import Processes
from gustloom.workflow.cache import Cache
from gustloom.workflow.dispatch import Dispatcher
from gustloom.workflow.document import Item, from_python, read_document
from gustloom.workflow.resuming import files_to_keep, savers
from gustloom.workflow.runner import Progress, Runner
from gustloom.workflow.scope import Scope, Shared
from gustloom.workflow.stage import Stage
from gustloom.workflow.transcript import StageFailed
from gustloom.workflow.workflow import Workflow, read_workflow

Source = str | PathLike[str] | Mapping[str, Any]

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
    jobs: int = 1,
    scheduler: str | None = None,
    cache: bool = True,
    resume: str | PathLike[str] | None = None,
) -> Result:
    """Run a workflow file, or the mapping that one would hold, into `out` or a new folder under `results/`.

    Bad input raises `InputError` before anything runs. A run that fails returns a result whose `ok` is false.
    Ctrl-C writes the results so far, and is then raised again. `progress` gets a stage's name and its share done.

    Independent stages and cases run on `jobs` processes, or on the workers of a dask `scheduler`. With one job, cases
    run in a process of their own, which may crash without harm; with none, everything runs in this one.

    `resume` is the folder of an earlier run, in place of `out`. Simulations go on from their checkpoints there.
    """
    if resume is not None and out is not None and Path(out).resolve() != Path(resume).resolve():
        raise InputError("a run that is resumed writes into the folder that it is resumed from", "leave out --out")
    out = out if resume is None else resume
    with _gathered_warnings() as warnings, ExitStack() as cleanup:
        cleanup.enter_context(one_run())
        checked = _read(workflow, params or {})
        if executor := _executor(jobs, scheduler):
            cleanup.callback(executor.close)
        files, inputs = [SUMMARY, *checked.files(""), *([REPORT] if report else [])], list(checked.scope.shared.inputs)
        checkpoints = [saver.file for saver in savers(checked)]
        files += checkpoints
        folder = (
            new_folder(checked.file.stem if checked.file else checked.title) if out is None else Path(out).absolute()
        )
        result = Result(folder, checked.title, warnings=warnings, provenance=_provenance(checked, inputs), files=files)
        result.description = checked.description
        # Written first, so that the folder of a killed run is still known as ours.
        result.status, result.error = "failed", "the run did not finish"
        try:
            kept = [] if resume is None else files_to_keep(checked, folder, result.provenance)
            clear_folder(folder, files, inputs, kept)
            write_summary(result)
        except OSError as error:
            raise InputError(f"cannot write in {shown(folder)}: {error.strerror}", "choose another --out") from error
        dispatcher = Dispatcher(Runner, Cache() if cache else None, executor, bool(scheduler) or jobs > 1)
        try:
            with crashes.before_dying(partial(_die, result)):
                Runner(result, progress, dispatcher).run(checked)
        except KeyboardInterrupt:
            raise KeyboardInterrupt(f"{result.error}; the results so far are in {shown(folder)}") from None
        finally:
            cleanup.close()
            _tidy_checkpoints(result, checkpoints)
            write_summary(result)
            if report:
                write_report(result)
                write_summary(result)
    return result


def _die(result: Result, message: str) -> None:
    """A model has crashed in this process."""
    for stage in result.stages.values():
        if stage.status == "failed" and not stage.error:
            stage.error, result.error = message, f"{stage.name}: {message}"
    try:
        write_summary(result)
    finally:
        os._exit(1)


def _tidy_checkpoints(result: Result, names: list[str]) -> None:
    """A stage that came from the cache has not removed its own."""
    for name in names:
        stage = result.stages.get(Path(name).stem)
        if stage and stage.status == "ok":
            (result.folder / name).unlink(missing_ok=True)
        if (result.folder / name).exists():
            log.info("`--resume %s` goes on from the last checkpoint of %s", shown(result.folder), Path(name).stem)
        else:
            result.files.remove(name)


def _executor(jobs: int, scheduler: str | None) -> Executor | None:
    if jobs < 0 or (scheduler and jobs > 1):
        raise InputError(
            f"cannot run on {jobs} jobs" + " and a scheduler" * bool(scheduler), "give a count, or an address"
        )
    if scheduler:
        from gustloom.study.cluster import Cluster

        return Cluster(scheduler)
    return Processes(jobs) if jobs else None


@contextmanager
def ready_stage(
    source: Source,
    params: Mapping[str, Any],
    choose: Callable[[Workflow], list[str]],
    progress: Progress | None = None,
    cache: bool = True,
) -> Iterator[tuple[Workflow, Stage]]:
    """The stage that `choose` leads to, with every value that it refers to, and the workflow that holds it.

    `choose` gives a name for each level of nesting. Only the stages that give those values are run.
    """
    outermost = _read(source, params)
    stage: Stage = outermost
    with tempfile.TemporaryDirectory() as folder, one_run():
        runner, prefix = Runner(Result(Path(folder)), progress, Dispatcher(Runner, Cache() if cache else None)), ""
        for name in choose(outermost):
            assert isinstance(stage, Workflow)
            workflow, stage = stage, stage.stages[name]
            if needed := workflow.all_needs(name):
                workflow.leave_out(workflow.stages.keys() - needed)
                try:
                    runner.run_stages(workflow, prefix)
                except StageFailed as error:
                    raise ModelError(str(error)) from None
                stage = workflow.read_again(name)
            prefix += f"{name}."
        yield workflow, stage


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
        shared.reads(path)
    scope = Scope(shared)
    with scope.at(document):
        workflow = Workflow(document, settings, shared, chain)
    scope.raise_problems()
    return workflow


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
