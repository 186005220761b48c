"""Runs the compiled loop from Python: writes its rows, reports progress, and starts over when it must."""

from __future__ import annotations

import functools
import math
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO

from gustloom.data.table_writer import TableWriter
from gustloom.errors import ModelError, log, warn
from gustloom.master import checkpoints, crashes, diagnosis, loop, rollback_trial, threads
from gustloom.master.assembly import Assembly
from gustloom.master.interrupts import interruptible
from gustloom.master.plan import Plan, Trouble
from gustloom.master.planning import Planner
from gustloom.master.simulation import Simulation
from gustloom.master.strategy import Lessons, Strategy
from gustloom.native.program import Program, compile_program

_STEPS_BEFORE_THREADS = 3


@functools.cache
def _program() -> Program:
    entries: dict[str, Any] = {"initialise": loop.initialise, "advance": loop.advance, "work": loop.work}
    return compile_program(Plan, entries, "the master")


class _StartOver(Exception):
    """A lesson has been learnt, and the run begins again with it.

    So a run pays for saving every model at every step only if it needs that, and a rollback that turns out not to work
    spoils nothing.
    """


class Driver:
    """One run of a simulation. Whatever ends `run`, `writer`, `stats` and `course` tell how far it came."""

    def __init__(self, simulation: Simulation) -> None:
        self.simulation, self._lessons = simulation, Lessons()
        self.writer: TableWriter | None = None
        self.stats: dict[str, Any] = {"steps": 0, "rejected": 0, "iterations": 0}
        self.course: dict[str, Any] = {}

    def run(self, table: Path, progress: Callable[[float], None]) -> None:
        """Write the rows to a file. If there is a checkpoint beside it, go on from that."""
        self._checkpoint = checkpoints.Checkpoint(table)
        self._stored = self._checkpoint.read(self.simulation) if self.simulation.checkpoint_every else None
        if self._stored:
            self._lessons = checkpoints.lessons_in(self._stored)
        with table.open("r+b" if self._stored else "wb") as file, crashes.watching():
            while True:
                try:
                    with ExitStack() as cleanup:
                        self._run(file, progress, cleanup)
                    break
                except _StartOver as reason:
                    log.info("starting over, since %s", reason)
                    self._forget_checkpoint()
                    file.seek(0)
                    file.truncate()
        self._forget_checkpoint()

    def _forget_checkpoint(self) -> None:
        self._stored = None
        if self.simulation.checkpoint_every:
            self._checkpoint.remove()

    def _plan(self, file: BinaryIO, cleanup: ExitStack) -> tuple[Planner, TableWriter]:
        simulation, strategy = self.simulation, Strategy(self.simulation, self._lessons)
        assembly = Assembly(strategy, cleanup)
        planner = Planner(assembly, strategy)
        plan, labels = planner.plan, [terminal.label for terminal in simulation.recorded]
        writer = self.writer = TableWriter(file, ["time", *labels], [True, *map(assembly.is_real, simulation.recorded)])
        plan.words, plan.halt = writer.words, -math.inf if simulation.checkpoint_every else math.inf
        cleanup.enter_context(crashes.suspecting(lambda: diagnosis.being_called(planner)))
        cleanup.enter_context(crashes.before_dying(lambda _: writer.write(plan.rows)))
        return planner, writer

    def _run(self, file: BinaryIO, progress: Callable[[float], None], cleanup: ExitStack) -> None:
        simulation, program, began = self.simulation, _program(), time.perf_counter()
        planner, writer = self._plan(file, cleanup)
        plan, in_loop = planner.plan, 0.0
        with interruptible(plan) as interrupted:
            program.run("initialise", plan)
            started = not plan.failed
            if self._stored:
                in_loop = self._resume(self._stored, planner, writer, file)
            elif started and not plan.finished:
                self._try_rollbacks(planner, interrupted.is_set)
            for warning in diagnosis.lag_warnings(planner):
                warn(warning)
            stepping = time.perf_counter()
            while True:
                writer.write(plan.rows)
                plan.rows, planner.assembly.reached = 0, plan.clock.time
                progress((plan.clock.time - simulation.start) / (simulation.stop - simulation.start))
                if plan.finished or plan.failed or interrupted.is_set():
                    break
                if plan.clock.time >= plan.halt:
                    self._checkpoint.write(planner, writer, file, in_loop)
                if in_loop and plan.jacobi and len(plan.shares) == 1:
                    self._consider_threads(planner, in_loop / plan.tally.ticks, cleanup)
                plan.pause, entered = False, time.perf_counter()
                program.run("advance", plan)
                in_loop += time.perf_counter() - entered
        self.stats = diagnosis.statistics(planner, in_loop / max(plan.tally.ticks, 1))
        self.stats |= {"setup_seconds": stepping - began, "stepping_seconds": time.perf_counter() - stepping}
        self.course = diagnosis.course(planner)
        if self._stored:
            self.stats["resumed_at"] = self._stored["master"]["clock"]["time"]
        if interrupted.is_set():
            raise KeyboardInterrupt(f"interrupted at t = {plan.clock.time:.12g} s")
        if plan.failed:
            if started:
                self._learn_from_failure(planner)
            raise ModelError(diagnosis.explain(planner, started))
        self._conclude(planner)

    def _resume(self, stored: dict[str, Any], planner: Planner, writer: TableWriter, file: BinaryIO) -> float:
        """Return the seconds that stepping has taken so far."""
        if planner.plan.failed:
            raise ModelError(diagnosis.explain(planner, False))
        checkpoints.resume(stored, planner, writer, file)
        log.info("resuming %s at t = %.12g s", self._checkpoint.path.stem, planner.plan.clock.time)
        return float(stored["seconds"])

    def _try_rollbacks(self, planner: Planner, is_interrupted: Callable[[], bool]) -> None:
        simulation, strategy, faults = self.simulation, planner.strategy, {}
        for name in strategy.to_try:
            own = simulation.models[name].step or simulation.step
            if 2 * own > simulation.stop - simulation.start and name in strategy.rigid:
                continue
            try:
                dt = min(own, (simulation.stop - simulation.start) / 2)
                if fault := rollback_trial.fault_of(planner.nodes[name], simulation.start, dt):
                    faults[name] = fault
            except rollback_trial.Inconclusive:
                self._lessons.untried = True
            if is_interrupted():
                return
        for name, fault in faults.items():
            if simulation.scheme == "iterative" and strategy.group_of[name] in strategy.iterated:
                raise ModelError(f"{name} {fault}, so it cannot be iterated; use `scheme: auto`")
            warn(f"{name} {fault}, so its rollback is not used")
        self._lessons.distrusted |= faults
        if faults or (strategy.to_try and self._lessons.untried):
            raise _StartOver("the trial of rollback has spoilt a model's state")

    def _consider_threads(self, planner: Planner, seconds_per_tick: float, cleanup: ExitStack) -> None:
        steps = max(planner.plan.clock.count, planner.plan.tally.steps)
        seconds = {node: node.ticks * seconds_per_tick / max(steps, 1) for node in planner.nodes.values()}
        models = self.simulation.models
        free = {name for name, model in models.items() if model.definition.abilities.native and not model.time_limit}
        pinned = {node for name, node in planner.nodes.items() if name not in free}
        shares = threads.divide(seconds, pinned, self.simulation.threads or threads.available_threads())
        if len(shares) > 1 and steps >= _STEPS_BEFORE_THREADS:
            threads.start_workers(planner.plan, shares, _program(), cleanup)

    def _learn_from_failure(self, planner: Planner) -> None:
        (name, node), strategy, lessons = diagnosis.in_trouble(planner), planner.strategy, self._lessons
        simulation, group = self.simulation, strategy.group_of[name]
        if getattr(planner.assembly.simulators[name], "lost", None):
            return
        if node.trouble is Trouble.NOISY and simulation.scheme == "auto":
            suspects = [
                each for each in strategy.groups[group] if not simulation.models[each].definition.abilities.exact
            ]
            lessons.distrusted |= dict.fromkeys(suspects or [name], "may not repeat a step after rolling back")
            raise _StartOver(f"the loop through {name} gives other values when a step is repeated")
        mendable = diagnosis.is_refusal(node) or node.trouble is Trouble.UNCONVERGED
        mendable = mendable or (node.trouble is Trouble.UNBOUNDED and group in strategy.iterated)
        if mendable and not (planner.plan.careful or strategy.irreversible or strategy.rigid):
            lessons.careful = True
            raise _StartOver(
                f"a step at t = {planner.plan.clock.time:.12g} s must be retried, which needs every state saved"
            )
        was_cut = (
            not strategy.plain and node.input_degree < 3 and name not in strategy.rigid and not simulation.adaptive
        )
        if node.trouble is Trouble.STATUS and was_cut and planner.plan.clock.count == 0:
            lessons.rigid.add(name)
            raise _StartOver(f"{name} failed in its first step, and may take only whole ones")

    def _conclude(self, planner: Planner) -> None:
        for name, node in planner.nodes.items():
            if node.ending:
                reason = planner.assembly.simulators[name].explain(node.ending)
                self.stats["ended"] = f"{name} ended the simulation at t = {planner.plan.clock.time:.12g} s: {reason}"
                log.info("%s", self.stats["ended"])
