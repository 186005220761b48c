"""Runs the stages of a workflow: each after those that it needs, side by side where there are workers."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from functools import partial

from gustloom.component.registry import tell_each
from gustloom.data.results import Result, StageResult
from gustloom.errors import InputError, ModelError
from gustloom.workflow.dispatch import Dispatcher
from gustloom.workflow.reuse import StageCache, run_here
from gustloom.workflow.subject import Case, Outcome, Subject
from gustloom.workflow.transcript import StageFailed, explain
from gustloom.workflow.workflow import Workflow

Progress = Callable[[str, float], None]


class Runner:
    """With no dispatcher it runs one case of a study: here, with no `expect`, and no word to plugins.

    Of a case's stages only those that are `common` to all cases are kept, in `stage_cache`.
    """

    def __init__(
        self,
        result: Result,
        progress: Progress | None = None,
        dispatcher: Dispatcher | None = None,
        common: tuple[str, ...] = (),
        stage_cache: StageCache | None = None,
    ) -> None:
        self._common, self._stage_cache = common, stage_cache
        self._result, self._progress, self._is_case = result, progress, dispatcher is None
        self._dispatcher, self._current = dispatcher or Dispatcher(Runner), threading.local()

    def progress(self, share: float) -> None:
        if self._progress:
            self._progress(self._current.name, share)

    def evaluate(self, subject: Subject, cases: Iterable[Case]) -> Iterator[Outcome]:
        return self._dispatcher.evaluate(subject, cases)

    def run(self, workflow: Workflow) -> None:
        result = self._result
        result.error = None
        try:
            self.run_nested(workflow, "")
        except (StageFailed, InputError) as error:  # the latter for a limit that refers to a value, and cannot take it
            result.error = str(error)
            return
        except KeyboardInterrupt:
            result.error = result.error or "interrupted"
            raise
        missed = [verdict["name"] for verdict in result.expectations if not verdict["passed"]]
        result.status, result.error = ("failed", f"not as expected: {', '.join(missed)}") if missed else ("ok", None)

    def run_stages(self, workflow: Workflow, prefix: str) -> None:
        """Without its expectations and findings."""
        result, jobs = self._result, dict[tuple[str, ...], Callable[[], None]]()
        for name, stage in workflow.stages.items():
            needs = [prefix + need for need in workflow.needs[name]]
            result.stages[prefix + name] = StageResult(prefix + name, result.folder, status="skipped", needs=needs)
            stage.describe(result.stages[prefix + name])
            names, job = (
                (workflow.loops[name].stages, self._run_loop) if name in workflow.loops else ([name], self._run_stage)
            )
            jobs[tuple(names)] = partial(job, workflow, name, prefix)
        if self._dispatcher.side_by_side and len(jobs) > 1:
            self._side_by_side(workflow, jobs)
        else:
            for run in jobs.values():
                run()

    def run_nested(self, workflow: Workflow, prefix: str) -> None:
        result = self._result
        if prefix:  # in a design loop, only the last pass counts
            result.expectations = [each for each in result.expectations if not each["name"].startswith(prefix)]
        try:
            self.run_stages(workflow, prefix)
        finally:
            for verdict in () if self._is_case else workflow.expectations():
                result.expectations.append(verdict | {"name": prefix + verdict["name"]})
            for name, text in () if self._is_case else workflow.descriptions().items():
                result.stages[prefix + name].description = text
        workflow.scope.raise_problems()
        if not self._is_case:
            (result.stages[prefix[:-1]] if prefix else result).findings = workflow.findings()

    def _side_by_side(self, workflow: Workflow, jobs: dict[tuple[str, ...], Callable[[], None]]) -> None:
        """After a failure, the stages under way finish, and no other starts."""
        dispatcher, done, failures = self._dispatcher, set[str](), list[BaseException]()
        assert dispatcher.executor is not None
        needs = {names: {need for name in names for need in workflow.needs[name]} - set(names) for names in jobs}
        running: dict[Future[None], tuple[str, ...]] = {}
        while running or (jobs and not failures):
            try:
                ready = [] if failures else [names for names in jobs if needs[names] <= done]
                for names in ready[: max(dispatcher.executor.width() - len(running), 0)]:
                    running[self._on_a_thread(jobs.pop(names))] = names
                for future in dispatcher.wait(running):
                    done.update(running.pop(future))
                    failures += filter(None, [future.exception()])
            except KeyboardInterrupt as interrupt:
                failures.insert(0, interrupt)
                dispatcher.executor.close()
        if failures:
            raise failures[0]

    def _on_a_thread(self, job: Callable[[], None]) -> Future[None]:
        future: Future[None] = Future()

        def run() -> None:
            try:
                with self._dispatcher.baton:
                    job()
            except BaseException as error:
                future.set_exception(error)
            else:
                future.set_result(None)

        threading.Thread(target=run, daemon=True).start()
        return future

    def _run_loop(self, workflow: Workflow, name: str, prefix: str) -> None:
        loop = workflow.loops[name]
        records = [self._result.stages[prefix + each] for each in loop.stages]

        def one_pass() -> None:
            for each in loop.stages:
                self._run_stage(workflow, each, prefix)

        try:
            outcome = loop.solve(one_pass, StageFailed)  # each pass gives the record new stats
            records[0].stats |= outcome
        except BaseException as error:
            # Values from the middle of an iteration are no results.
            for each, record in zip(loop.stages, records, strict=True):
                record.status, record.values, workflow.scope.stages[each] = "failed", {}, workflow.stages[each].offers
                record.error = record.error or (explain(error) if isinstance(error, Exception) else "interrupted")
            if isinstance(error, ModelError | InputError):
                raise StageFailed(f"{records[0].name}: {error}") from error
            raise

    def _run_stage(self, workflow: Workflow, name: str, prefix: str) -> None:
        record, scope, began = self._result.stages[prefix + name], workflow.scope, time.perf_counter()
        record.status, record.error, record.stats, self._current.name = "failed", None, {}, record.name
        try:
            if not self._is_case:
                tell_each("gustloom_stage_started", name=record.name)
            self.progress(0.0)
            stage = workflow.stages[name]
            if workflow.needs[name]:
                stage = workflow.read_again(name)
                stage.describe(record)
            if self._stage_cache and not stage.has_parts and record.name.split(".")[1] in self._common:
                compute = partial(run_here, stage, record, self)
                self._stage_cache.fill(stage, workflow.standalone(name), scope.shared, record, compute)
            elif stage.has_parts or self._is_case:
                stage.run(record, self)
            else:
                self._dispatcher.run_stage(stage, workflow.standalone(name), scope.shared, record, self)
            scope.stages[name], record.status = stage.fulfilled(record), "ok"
            self._current.name = record.name
            self.progress(1.0)
        except KeyboardInterrupt as error:
            record.error = self._result.error or str(error) or "interrupted"
            self._result.error = self._result.error or f"{record.name}: {record.error}"
            raise
        except BaseException as error:
            record.error = explain(error)
            within = isinstance(error, StageFailed)
            raise StageFailed(record.error if within else f"{record.name}: {record.error}") from error
        finally:
            record.stats["seconds"] = time.perf_counter() - began
            if not self._is_case:
                tell_each("gustloom_stage_finished", stage=record)
