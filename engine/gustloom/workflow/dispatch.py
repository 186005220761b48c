"""Gets the result of one stage or case: from the cache, from a worker, or by running it here."""

from __future__ import annotations

import concurrent.futures
import threading
from collections import deque
from collections.abc import Collection, Iterable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakKeyDictionary

from gustloom.data.results import StageResult
from gustloom.errors import InputError, ModelError, warn
from gustloom.study.executor import Crash, Executor, Work
from gustloom.workflow.cache import Cache
from gustloom.workflow.document import Item
from gustloom.workflow.errand import Call, Errand, NewRunner, run_case
from gustloom.workflow.fingerprint import Fingerprints
from gustloom.workflow.reuse import StageCache, run_here
from gustloom.workflow.scope import Shared
from gustloom.workflow.stage import Runner, Stage
from gustloom.workflow.subject import Case, Outcome, Subject, with_case
from gustloom.workflow.transcript import in_a_line, replay
from gustloom.workflow.usage import Usage

_CALLS_A_WORKER = 3  # under way at once, so that a worker never waits for us


@dataclass
class _Slot:
    """A case's place in the order."""

    outcome: Outcome | None = None
    key: str | None = None
    usage: Usage | None = None


class Dispatcher:
    """With `side_by_side`, all work goes to the executor. Without, it only shields the run from a case that crashes.

    Stages that run side by side each have a thread. Only the one that holds the `baton` runs, and it hands that on
    only while it waits, so that nothing else in a run need be thread-safe.
    """

    def __init__(
        self,
        new_runner: NewRunner,
        cache: Cache | None = None,
        executor: Executor | None = None,
        side_by_side: bool = False,
    ) -> None:
        self._new_runner, self._cache, self.executor, self.side_by_side = new_runner, cache, executor, side_by_side
        self._fingerprints = Fingerprints()
        self._stages = StageCache(cache, self._fingerprints)
        self._work: WeakKeyDictionary[Subject, Work] = WeakKeyDictionary()
        self.baton = threading.Lock()
        self.baton.acquire()

    def wait(self, futures: Collection[Future[Any]]) -> set[Future[Any]]:
        """Those that are done, once one is."""
        self.baton.release()
        try:
            return concurrent.futures.wait(futures, return_when=concurrent.futures.FIRST_COMPLETED).done
        finally:
            self.baton.acquire()

    def run_stage(self, stage: Stage, item: Item, shared: Shared, result: StageResult, runner: Runner) -> None:
        def compute() -> list[str]:
            if not (self.executor and self.side_by_side):
                return run_here(stage, result, runner)
            names, usage = stage.files(result.name), stage.usage
            call = Call(self._fingerprints.sources(usage), None, result.name, result.folder)
            future = self.executor.submit(Work.of(Errand(item, usage, self._new_runner)), call, list(usage.files))
            self.wait([future])
            answer = future.result()
            for name in answer["files"].keys() & set(names):
                (result.folder / name).write_bytes(answer["files"][name])
            replay(answer, result, names)
            if answer["error"] is not None:
                raise ModelError(answer["error"])
            return list(answer["warnings"])

        if self._cache:
            self._stages.fill(stage, item, shared, result, compute)
        else:
            compute()

    def evaluate(self, subject: Subject, cases: Iterable[Case]) -> Iterator[Outcome]:
        """The outcomes in order. Each is stored as soon as it is known, whatever is still ahead of it."""
        slots: deque[_Slot] = deque()
        running: dict[Future[Any], _Slot] = {}

        def gather() -> None:
            for future in self.wait(running):
                try:
                    answer = future.result()
                except Crash as crash:
                    answer = {"error": str(crash), "warnings": []}
                self._settle(running.pop(future), answer, subject)

        def ready() -> Iterator[Outcome]:
            while slots and (outcome := slots[0].outcome):
                slots.popleft()
                yield outcome

        for case in cases:
            slots.append(_Slot())
            if future := self._start(subject, case, slots[-1]):
                running[future] = slots[-1]
            while self.executor and len(running) >= _CALLS_A_WORKER * self.executor.width():
                gather()
            yield from ready()
        while running:
            gather()
            yield from ready()

    def _start(self, subject: Subject, case: Case, slot: _Slot) -> Future[Any] | None:
        try:
            stage = subject.read(case)
        except InputError as error:
            slot.outcome = Outcome(error=in_a_line(error))
            return None
        usage = slot.usage = stage.usage
        if self._cache:
            kind = " without ".join(("case", *subject.unneeded))
            slot.key = self._fingerprints.key(kind, with_case(subject.item, case), usage, subject.shared)
            if slot.key and (answer := self._cache.load(slot.key)):
                slot.outcome = _outcome(answer, cached=True)
                return None
        common = () if subject.is_wanted_afresh else stage.parts_apart_from(case)
        call = Call({}, case, unneeded=subject.unneeded, common=common)
        if self.executor and (self.side_by_side or self._fingerprints.is_installed(usage)):
            if subject not in self._work:
                self._work[subject] = Work.of(Errand(subject.item, subject.usage, self._new_runner, self._cache))
            call = replace(call, sources=self._fingerprints.sources(usage))
            return self.executor.submit(self._work[subject], call, list(usage.files))
        self._settle(slot, run_case(lambda _: stage, call, self._new_runner, self._stages), subject)
        return None

    def _settle(self, slot: _Slot, answer: dict[str, Any], subject: Subject) -> None:
        slot.outcome = _outcome(answer, cached=False)
        is_sound = slot.usage and not answer["error"] and self._fingerprints.is_unchanged(slot.usage, subject.shared)
        if self._cache and slot.key and is_sound:
            self._cache.store(slot.key, answer)


def _outcome(answer: dict[str, Any], cached: bool) -> Outcome:
    for message in answer["warnings"]:
        warn(message)
    return Outcome(answer.get("values", {}), answer.get("units", {}), answer["error"], cached)
