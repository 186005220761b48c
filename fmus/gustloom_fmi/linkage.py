"""Lays out the memory through which compiled code drives one FMU."""

from __future__ import annotations

import ctypes
import functools
import math
from collections import defaultdict
from collections.abc import Iterable
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from gustloom.extend import Entries, Kind, Port, Program, Role, Setup, address_of, compile_program
from gustloom_fmi import bridge, events, stepping
from gustloom_fmi.bridge import Batch, Bridge, Kept, Progress, Slopes
from gustloom_fmi.scalars import accessor

if TYPE_CHECKING:
    from gustloom_fmi.definition import Fmu

# Of the functions that the two versions name differently, FMI 2's names by FMI 3's.
FMI2_NAMES = {
    "UpdateDiscreteStates": "NewDiscreteStates", "GetContinuousStateDerivatives": "GetDerivatives",
    "GetFMUState": "GetFMUstate", "SetFMUState": "SetFMUstate", "FreeFMUState": "FreeFMUstate",
}  # fmt: skip


@functools.cache
def _program(with_events: bool, is_tuned: bool) -> Program:
    entries: dict[str, Any] = {"start": bridge.start, "save": bridge.save, "restore": bridge.restore}
    if with_events:
        entries |= {"begin": events.begin, "step": events.step, "update": events.update}
    else:
        entries |= {"begin": stepping.begin, "step": stepping.tuned_step if is_tuned else stepping.step}
    return compile_program(Bridge, entries, "the FMI bridge" + " with events" * with_events)


class Linkage:
    """`remembered` is all that a checkpoint needs beside the FMU's own state."""

    def __init__(self, fmu: Fmu, setup: Setup, slave: Any, link: Bridge) -> None:
        self._fmu, self._setup, self._slave, self._link = fmu, setup, slave, link
        self._variables, self._declared, self._version = fmu.variables(setup.values), fmu.xml.declared, fmu.xml.version
        self._buffers: list[np.ndarray] = []
        self._curves: dict[str, int] = {}
        self._ports: dict[str, np.ndarray] = {}  # a row a scalar: its word, and in Model Exchange its curve
        self.remembered: list[np.ndarray] = []
        self._exchange: Any = None
        self._connect_variables()
        self._connect_functions()
        link.progress = Progress(time=setup.start, next_event=math.inf)
        self._remember(np.frombuffer(cast(Any, link.progress), np.int64))

    def _keep(self, buffer: np.ndarray) -> int:
        self._buffers.append(buffer)
        return int(buffer.ctypes.data)

    def _remember(self, buffer: np.ndarray) -> int:
        self.remembered.append(buffer)
        kept = Kept(live=buffer.ctypes.data, copy=self._keep(buffer.copy()), size=buffer.nbytes)
        self._link.kept = [*self._link.kept, kept]
        return kept.live

    def _function(self, name: str) -> int:
        name = FMI2_NAMES.get(name, name) if self._version == 2 else name
        return ctypes.cast(getattr(self._slave.dll, f"fmi{self._version}{name}"), ctypes.c_void_p).value or 0

    def _connect_variables(self) -> None:
        fmu, setup, link, variables = self._fmu, self._setup, self._link, self._variables
        observed = setup.observed - setup.connected
        outputs = {name for name in observed if variables[name].role is Role.OUTPUT}
        discrete = {name for name in setup.connected if not variables[name].is_continuous}
        switches = discrete if fmu.has_event_mode else set(fmu.variant.tuned)
        link.inputs = self._batches("Set", setup.connected - switches, fmu.has_event_mode, fmu.exchanges)
        link.switches = self._batches("Set", switches, True)
        link.outputs, link.others = self._batches("Get", outputs), self._batches("Get", observed - outputs)
        followed = {source for name in outputs for source in variables[name].depends_on}
        link.follows_inputs = bool(observed - outputs or followed & (setup.connected - switches))
        # The elements of an array that nothing feeds are set with the rest, so they need their values.
        for name in setup.connected:
            if (start := setup.values.get(name, variables[name].default)) is not None:
                words = self._ports[name].view(np.float64 if variables[name].kind is Kind.REAL else np.int64)
                words[:, 0] = np.resize(np.ravel(start), len(words))
        if fmu.abilities.input_degree == 1:
            self._connect_slopes(sorted(setup.connected - discrete))

    def _connect_functions(self) -> None:
        fmu, link = self._fmu, self._link
        link.instance, link.replies = self._slave.component, self._keep(np.zeros(8, np.int64))
        link.takes_any_step, link.meets_jumps, link.stop = fmu.takes_any_step, self._setup.meets_jumps, self._setup.stop
        names = {"exit_initialization_mode": "ExitInitializationMode"}
        if not fmu.exchanges:
            names["do_step"] = "DoStep"
            if self._version == 2:
                names |= {"get_boolean_status": "GetBooleanStatus", "get_real_status": "GetRealStatus"}
        if fmu.has_event_mode:
            names |= {"enter_event_mode": "EnterEventMode", "update_discrete_states": "UpdateDiscreteStates"}
            names["leave_event_mode"] = "EnterContinuousTimeMode" if fmu.exchanges else "EnterStepMode"
        if fmu.abilities.rollback:
            names |= {f"{verb.lower()}_state": f"{verb}FMUState" for verb in ("Get", "Set", "Free")}
            link.state = self._keep(np.zeros(1, np.int64))
        for member, name in names.items():
            setattr(link, member, self._function(name))

    def _connect_slopes(self, names: list[str]) -> None:
        curves = np.zeros((len(names), 3))
        self._curves = {name: row.ctypes.data for name, row in zip(names, curves, strict=True)}
        self._link.slopes = Slopes(
            function=self._function("SetRealInputDerivatives"),
            references=self._keep(np.array([self._declared[name].valueReference for name in names], np.uint32)),
            orders=self._keep(np.ones(len(names), np.int32)),
            count=len(names),
            curves=self._keep(curves),
            packed=self._keep(np.zeros(len(names))),
        )

    def _batches(self, verb: str, names: Iterable[str], watched: bool = False, curved: bool = False) -> list[Batch]:
        by_type, batches = defaultdict(list), []
        for name in sorted(names):
            by_type[accessor(self._declared[name].type, self._version)].append(name)
        for (suffix, dtype), group in by_type.items():
            sizes = [math.prod(cast(tuple[int, ...], self._variables[name].shape)) for name in group]
            ports = np.zeros((sum(sizes), 4 if curved else 1), np.int64)
            self._ports.update(zip(group, np.split(ports, np.cumsum(sizes)[:-1]), strict=True))
            words = self._keep(np.zeros(len(ports))) if curved else ports.ctypes.data
            batch = self._batch(verb, suffix, np.dtype(dtype), group, words, len(ports))
            batch.curves = ports.ctypes.data if curved else 0
            batch.sent = self._remember(np.zeros(len(ports), np.int64)) if watched else 0
            # An `update` that finds nothing changed reads nothing, so a rollback must put its outputs back.
            if verb == "Get" and self._fmu.has_event_mode:
                self._remember(ports)
            else:
                self.remembered.append(ports)
            batches.append(batch)
        return batches

    def _batch(self, verb: str, suffix: str, dtype: np.dtype, names: list[str], words: int, scalars: int) -> Batch:
        references = np.array([self._declared[name].valueReference for name in names], np.uint32)
        batch = Batch(
            function=self._function(verb + suffix), references=self._keep(references), count=len(names),
            scalars=scalars, words=words, width=dtype.itemsize, is_real=dtype.kind == "f",
            is_boolean=suffix == "Boolean",
        )  # fmt: skip
        batch.packed = words if dtype.name in ("float64", "int64") else self._keep(np.zeros(scalars, dtype))
        if dtype.kind != "f":
            batch.lowest, batch.highest = np.iinfo(dtype).min, min(np.iinfo(dtype).max, 2**63 - 1)
        return batch

    def port(self, variable: str, element: int) -> Port:
        row = self._ports[variable][element]
        return Port(row.ctypes.data, row[1:].ctypes.data if len(row) > 1 else self._curves.get(variable, 0))

    def for_co_simulation(self) -> Entries:
        fmu, link = self._fmu, self._link
        with_events = fmu.has_event_mode or "mightReturnEarlyFromDoStep" in fmu.flags
        addresses = dict(_program(with_events, bool(fmu.variant.tuned) and not with_events).addresses)
        if fmu.has_event_mode:
            return Entries(address_of(link), next_jump=address_of(link.progress, "next_event"), **addresses)
        return Entries(address_of(link), **addresses | {"update": 0})

    def for_exchange(self, states: int, indicators: int, tolerance: float, cleanup: ExitStack) -> Entries:
        from gustloom_fmi import cvode
        from gustloom_fmi.exchange import Exchange

        names = {
            "set_time": "SetTime", "set_states": "SetContinuousStates", "get_states": "GetContinuousStates",
            "get_derivatives": "GetContinuousStateDerivatives", "get_indicators": "GetEventIndicators",
            "get_nominals": "GetNominalsOfContinuousStates",
        }  # fmt: skip
        flags = self._fmu.flags
        by_default = self._version == 2 and "completedIntegratorStepNotNeeded" not in flags
        if by_default or "needsCompletedIntegratorStep" in flags:
            names["complete_step"] = "CompletedIntegratorStep"
        self._exchange = Exchange(
            **{member: self._function(name) for member, name in names.items()},
            bridge=self._link, state_count=states, indicator_count=indicators, tolerance=tolerance,
            states=self._remember(np.zeros(max(states, 1))), tolerances=self._keep(np.ones(max(states, 1))),
            indicators=self._remember(np.zeros(indicators)), new_indicators=self._keep(np.zeros(indicators)),
        )  # fmt: skip
        cvode.attach_solver(self._exchange, cleanup)
        addresses = {name: at for name, at in cvode.program().addresses.items() if hasattr(Entries, name)}
        return Entries(address_of(self._exchange), next_jump=address_of(self._link.progress, "next_event"), **addresses)

    def restart_solver(self) -> None:
        if self._exchange:
            self._exchange.is_solving = False
