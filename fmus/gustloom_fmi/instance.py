"""One running FMU. FMPy instantiates it and sets its values; compiled code steps it."""

from __future__ import annotations

import ctypes
import logging
import math
import mmap
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from fmpy.fmi1 import FMICallException

import gustloom as gl
from gustloom.extend import Entries, Kind, Port, Setup, Simulator, log, machine
from gustloom_fmi import bridge, events
from gustloom_fmi.bridge import Bridge, Call, Slopes
from gustloom_fmi.direct import Direct
from gustloom_fmi.library import loaded
from gustloom_fmi.linkage import FMI2_NAMES, Linkage
from gustloom_fmi.messages import Messages
from gustloom_fmi.scalars import accessor

if TYPE_CHECKING:
    from gustloom_fmi.definition import Fmu

_TIGHTEST_SOLVER = 1e-10
_EXCHANGE_TOLERANCE = 1e-8
_STATUSES = ("OK", "Warning", "Discard", "Error", "Fatal", "Pending")
# FMUs built on fmiCpp export this. They take a false noSetFMUStatePriorToCurrentPoint to mean "undo the last step".
_FMICPP = b"RejectLastCommunicatedStates"


class Instance(Simulator):
    def __init__(self, fmu: Fmu, setup: Setup) -> None:
        self._fmu, self._setup, self._version = fmu, setup, fmu.xml.version
        self._variables, self._declared = fmu.variables(setup.values), fmu.xml.declared
        self._messages, self._bridge = Messages(setup.name), Bridge(version=fmu.xml.version, slopes=Slopes())
        with ExitStack() as cleanup:
            self._slave = cleanup.enter_context(loaded(fmu))
            self._instantiate()
            cleanup.callback(self._free)
            with self._calling():
                self._enter_initialisation()
            self._direct = fmu.xml.offer and Direct(self._slave, fmu.xml.offer, self._declared)
            self._linkage = None if self._direct else Linkage(fmu, setup, self._slave, self._bridge)
            self.entries = self._entries(cleanup)
            self._cleanup = cleanup.pop_all()

    @contextmanager
    def _calling(self) -> Iterator[None]:
        try:
            yield
        except FMICallException as error:
            self._bridge.failed_status = error.status
            raise gl.ModelError(self._account(error.function, error.status)) from error

    def _instantiate(self) -> None:
        self._slave.instanceName, fmu = self._setup.name, self._fmu
        options: dict[str, Any] = {"loggingOn": log.isEnabledFor(logging.DEBUG)}
        if self._version == 2:
            options["callbacks"] = self._messages.for_fmi2()
        else:
            options["logMessage"] = self._messages.for_fmi3
        if self._version == 3 and not fmu.exchanges:
            may_return_early = fmu.has_event_mode or "mightReturnEarlyFromDoStep" in fmu.flags
            options |= {"eventModeUsed": fmu.has_event_mode, "earlyReturnAllowed": may_return_early}
        try:
            self._slave.instantiate(**options)
        except Exception as error:
            reason = self._messages.take_errors() or "it gave no reason"
            raise gl.ModelError(f"{fmu.name} refused to instantiate: {reason}") from error

    def _tolerance(self) -> float | None:
        """The user's, or else the one that its maker suggests, as in other tools, unless we need a tighter one."""
        suggested = getattr(self._fmu.xml.model.defaultExperiment, "tolerance", None)
        iterated = self._setup.tolerance and max(self._setup.tolerance, _TIGHTEST_SOLVER)
        wanted = [float(suggested or 0), iterated, _EXCHANGE_TOLERANCE * self._fmu.exchanges]
        return self._fmu.variant.tolerance or min(filter(None, wanted), default=None)

    def _enter_initialisation(self) -> None:
        setup, slave = self._setup, self._slave
        experiment = {
            "startTime": setup.start,
            "stopTime": setup.stop if math.isfinite(setup.stop) else None,
            # In Model Exchange the solver is ours, and Dymola's FMUs warn if they are told its tolerance.
            "tolerance": None if self._fmu.exchanges else self._tolerance(),
        }
        by_causality: dict[str, dict[str, Any]] = defaultdict(dict)
        for name, value in setup.values.items():
            by_causality[self._declared[name].causality][name] = value
        inputs = by_causality.pop("input", {})
        if structural := by_causality.pop("structuralParameter", {}):
            slave.fmi3EnterConfigurationMode(slave.component)
            self._set(structural)
            slave.fmi3ExitConfigurationMode(slave.component)
        self._counts = self._fmu.xml.model.numberOfContinuousStates, self._fmu.xml.model.numberOfEventIndicators
        if self._version == 2:
            slave.setupExperiment(**experiment)
        elif self._fmu.exchanges:
            self._counts = self._count("ContinuousStates"), self._count("EventIndicators")
        for values in by_causality.values():
            self._set(values)
        if self._version == 2:
            slave.enterInitializationMode()
        else:
            slave.enterInitializationMode(**experiment)
        self._set(inputs)

    def _count(self, things: str) -> int:
        """In FMI 3 these may be arrays, whose lengths follow the structural parameters."""
        count = ctypes.c_size_t()
        getattr(self._slave, f"fmi3GetNumberOf{things}")(self._slave.component, ctypes.byref(count))
        return count.value

    def _set(self, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            declared, elements = self._declared[name], np.array(value, object).ravel().tolist()
            if declared.type == "Binary":
                elements = [bytes.fromhex(text) for text in elements]
            suffix = (
                declared.type if self._variables[name].kind is Kind.TEXT else accessor(declared.type, self._version)[0]
            )
            getattr(self._slave, f"set{suffix}")([declared.valueReference], elements)

    def _entries(self, cleanup: ExitStack) -> Entries:
        if not self._linkage:
            assert self._direct
            return self._direct.entries
        if self._fmu.exchanges:
            return self._linkage.for_exchange(*self._counts, self._tolerance() or _EXCHANGE_TOLERANCE, cleanup)
        if self._fmu.abilities.rollback:
            library = Path(self._slave.unzipDirectory, self._fmu.library)
            with library.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
                self._bridge.wants_promise = content.find(_FMICPP) >= 0
        return self._linkage.for_co_simulation()

    def port(self, variable: str, element: int) -> Port:
        source = self._direct or self._linkage
        assert source
        return source.port(variable, element)

    def serialise(self) -> bytes:
        with self._calling():
            state = self._slave.getFMUState()
            own: bytes = self._slave.serializeFMUState(state)
            self._slave.freeFMUState(state)
        if not self._linkage:
            return own
        self._linkage.restart_solver()
        return b"".join(each.tobytes() for each in self._linkage.remembered) + own

    def deserialise(self, state: bytes) -> None:
        for each in self._linkage.remembered if self._linkage else ():
            each[...] = np.frombuffer(state, each.dtype, each.size).reshape(each.shape)
            state = state[each.nbytes :]
        with self._calling():
            own = self._slave.deserializeFMUState(state)
            self._slave.setFMUState(own)
            self._slave.freeFMUState(own)

    def _account(self, function: str, status: int) -> str:
        name = f"fmi{self._version}{_STATUSES[status]}" if 0 <= status < len(_STATUSES) else str(status)
        said = self._messages.take_errors()
        return f"{said} ({function} returned {name})" if said else f"{function} returned {name}"

    def explain(self, status: int) -> str:
        if self._direct:
            return self._direct.message()
        call, when = self._bridge.failed_call, f"at {self._bridge.progress.time:.12g} s"
        if call is Call.NONE:
            return self._messages.take_errors() or f"the FMU asked to stop {when}"
        if call is Call.SOLVER:
            from gustloom_fmi.cvode import explain_failure

            reason = explain_failure(self._bridge.failed_status)
            return f"the solver stopped {when}, since {reason}; check its values, or try another `tolerance`"
        if call >= Call.OUT_OF_RANGE:
            return {
                Call.OUT_OF_RANGE: "an integer input does not fit the FMU's type",
                Call.ENDLESS_EVENT: f"its event {when} does not settle in {events.MOST_ITERATIONS:,} iterations",
                Call.CHATTER: f"it chatters {when}, with {events.MOST_EVENTS:,} events or early returns in one step",
                Call.CRAWL: f"the solver crawls {when}; try a looser `tolerance`, or a shorter `step`",
            }[call]
        name = call.name.title().replace("_", "")
        name = name.replace("State", "FMUState") if call in (Call.GET_STATE, Call.SET_STATE) else name
        name = FMI2_NAMES.get(name, name) if self._version == 2 else name
        return self._account(f"fmi{self._version}{name}", self._bridge.failed_status)

    def _free(self) -> None:
        """FMI allows only freeing after an error, and no call at all after a fatal one."""
        slave, link = self._slave, self._bridge
        if link.failed_status == bridge.FATAL:
            return
        try:
            if link.has_saved:
                machine.call(link.free_state, link.instance, link.state)
            if link.running and link.failed_status <= bridge.DISCARD:
                slave.terminate()
        finally:
            getattr(slave, f"fmi{self._version}FreeInstance")(slave.component)
            if said := self._messages.take_errors():
                gl.warn(f"{self._setup.name}: {said}")

    def close(self) -> None:
        self._cleanup.close()
