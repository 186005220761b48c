"""Runs the compiled loop from Python: writes its rows, reports progress, and stops it on Ctrl-C."""

from __future__ import annotations

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType
from typing import Any, BinaryIO

from gustloom.component.classes import is_inside_model
from gustloom.data.table_writer import TableWriter
from gustloom.errors import ModelError, log
from gustloom.master import loop
from gustloom.master.assembly import Assembly
from gustloom.master.plan import Plan, Trouble
from gustloom.master.simulation import Simulation
from gustloom.native.machine import STATUS_MASK, Status, read_real
from gustloom.native.program import compile_program

_PAUSE_EVERY = 0.1  # seconds


class Driver:
    """One run of a simulation. Whatever ends `run`, `writer` and `stats` tell how far it came."""

    def __init__(self, simulation: Simulation) -> None:
        self.simulation = simulation
        self.writer: TableWriter | None = None
        self.stats: dict[str, Any] = {"steps": 0, "rejected": 0, "iterations": 0}
        self._interrupted = False

    def run(self, file: BinaryIO | None, progress: Callable[[float], None] = lambda share: None) -> None:
        simulation, began = self.simulation, time.perf_counter()
        program = compile_program(Plan, {"initialise": loop.initialise, "advance": loop.advance}, "the master")
        with ExitStack() as cleanup:
            assembly = Assembly(simulation, cleanup)
            plan, labels = assembly.plan, [terminal.label for terminal in simulation.recorded]
            self.writer = TableWriter(file, ["time", *labels], [True, *map(assembly.is_real, simulation.recorded)])
            plan.words = self.writer.words
            self.stats |= {"scheme": assembly.scheme, "order": 0}
            with self._interruptible(plan):
                program.run("initialise", plan)
                stepping = time.perf_counter()
                while True:
                    self.writer.write(plan.rows)
                    progress((plan.clock.time - simulation.start) / (simulation.stop - simulation.start))
                    if plan.finished or plan.trouble or self._interrupted:
                        break
                    plan.rows, plan.pause = 0, False
                    program.run("advance", plan)
            seconds = {"setup_seconds": stepping - began, "stepping_seconds": time.perf_counter() - stepping}
            self.stats |= {
                "steps": plan.clock.count,
                "iterations": plan.clock.count,
                "time": plan.clock.time,
                **seconds,
            }
            self._conclude(assembly)

    def _conclude(self, assembly: Assembly) -> None:
        plan = assembly.plan
        if self._interrupted:
            raise KeyboardInterrupt(f"interrupted at t = {plan.clock.time:.12g} s")
        if plan.trouble:
            raise ModelError(_explain(assembly))
        if plan.detail:
            name = assembly.names[plan.culprit]
            reason = assembly.simulators[name].explain(plan.detail)
            self.stats["ended"] = f"{name} ended the simulation at t = {plan.clock.time:.12g} s: {reason}"
            log.info("%s", self.stats["ended"])

    @contextmanager
    def _interruptible(self, plan: Plan) -> Iterator[None]:
        """Python handles a signal only when it runs, so a thread has the loop return at intervals.

        ctypes loses an exception in a callback, so the handler raises one only where a model's guard will catch it.
        """

        def interrupt(number: int, frame: FrameType | None) -> None:
            self._interrupted = plan.pause = True
            if is_inside_model(frame):
                raise KeyboardInterrupt

        def pause_at_intervals() -> None:
            while not done.wait(_PAUSE_EVERY):
                plan.pause = True

        done = threading.Event()
        with ExitStack() as cleanup:
            ours = threading.current_thread() is threading.main_thread()
            for number in (signal.SIGINT, signal.SIGTERM):
                if ours and signal.getsignal(number) is signal.default_int_handler:
                    cleanup.callback(signal.signal, number, signal.signal(number, interrupt))
            timer = threading.Thread(target=pause_at_intervals, daemon=True)
            timer.start()
            cleanup.callback(timer.join)
            cleanup.callback(done.set)
            yield


def _explain(assembly: Assembly) -> str:
    plan = assembly.plan
    name, when = assembly.names[plan.culprit], f"at t = {plan.trouble_time:.12g} s"
    if plan.trouble is Trouble.NOT_FINITE:
        terminal = assembly.watched[name][plan.detail]
        value = read_real(assembly.port(terminal).address)
        return f"{name} failed {when}: {terminal.label} is {'NaN' if value != value else 'infinite'}"
    if plan.trouble is Trouble.UNSETTLED:
        return f"the inputs of {name} do not settle {when}; it lies in an algebraic loop"
    message = assembly.simulators[name].explain(plan.detail)
    if plan.detail & STATUS_MASK == Status.TOO_LONG:
        return f"{name} refused the step {when}: {message}; try a shorter `step`"
    return f"{name} failed {when}: {message}"
