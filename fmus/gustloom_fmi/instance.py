"""One running FMU. FMPy instantiates it and sets its values; the bridge steps it."""

from __future__ import annotations

import ctypes
import functools
import logging
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from fmpy.fmi1 import FMICallException

import gustloom as gl
from gustloom.extend import (
    Entries,
    Kind,
    Port,
    Program,
    Role,
    Setup,
    Simulator,
    address_of,
    compile_program,
    log,
    machine,
)
from gustloom_fmi import bridge
from gustloom_fmi.bridge import Batch, Bridge, Call, Slopes
from gustloom_fmi.direct import Direct
from gustloom_fmi.library import loaded
from gustloom_fmi.messages import Messages
from gustloom_fmi.scalars import accessor

if TYPE_CHECKING:
    from gustloom_fmi.definition import Fmu

_TIGHTEST_SOLVER = 1e-10
_STATUSES = ("OK", "Warning", "Discard", "Error", "Fatal", "Pending")


@functools.cache
def _program() -> Program:
    entries = {name: getattr(bridge, name) for name in ("start", "begin", "step", "save", "restore")}
    return compile_program(Bridge, entries, "the FMI bridge")


class Instance(Simulator):
    def __init__(self, fmu: Fmu, setup: Setup) -> None:
        self._fmu, self._setup, self._version = fmu, setup, fmu.xml.version
        self._variables, self._declared = fmu.variables(setup.values), fmu.xml.declared
        self._messages, self._bridge = Messages(setup.name), Bridge(version=fmu.xml.version, slopes=Slopes())
        self._words: dict[str, np.ndarray] = {}
        self._curves: dict[str, int] = {}
        self._buffers: list[np.ndarray] = []
        with ExitStack() as cleanup:
            self._slave = cleanup.enter_context(loaded(fmu))
            self._instantiate()
            cleanup.callback(self._free)
            try:
                self._enter_initialisation()
            except FMICallException as error:
                self._bridge.failed_status = error.status
                raise gl.ModelError(self._account(error.function, error.status)) from error
            self._direct = fmu.xml.offer and Direct(self._slave, fmu.xml.offer, self._declared)
            self.entries = self._direct.entries if self._direct else self._connect()
            self._cleanup = cleanup.pop_all()

    def _instantiate(self) -> None:
        self._slave.instanceName, verbose = self._setup.name, log.isEnabledFor(logging.DEBUG)
        try:
            if self._version == 2:
                self._slave.instantiate(callbacks=self._messages.for_fmi2(), loggingOn=verbose)
            else:
                self._slave.instantiate(logMessage=self._messages.for_fmi3, loggingOn=verbose)
        except Exception as error:
            reason = self._messages.take_errors() or "it gave no reason"
            raise gl.ModelError(f"{self._fmu.name} refused to instantiate: {reason}") from error

    def _enter_initialisation(self) -> None:
        setup, slave = self._setup, self._slave
        # An FMU's solver gets the tolerance that its maker suggests, as in other tools, unless an iteration needs more.
        suggested = getattr(self._fmu.xml.model.defaultExperiment, "tolerance", None)
        wanted = [float(suggested or 0), setup.tolerance and max(setup.tolerance, _TIGHTEST_SOLVER)]
        experiment = {
            "startTime": setup.start,
            "stopTime": setup.stop if math.isfinite(setup.stop) else None,
            "tolerance": min(filter(None, wanted), default=None),
        }
        by_causality: dict[str, dict[str, Any]] = defaultdict(dict)
        for name, value in setup.values.items():
            by_causality[self._declared[name].causality][name] = value
        inputs = by_causality.pop("input", {})
        if structural := by_causality.pop("structuralParameter", {}):
            slave.fmi3EnterConfigurationMode(slave.component)
            self._set(structural)
            slave.fmi3ExitConfigurationMode(slave.component)
        if self._version == 2:
            slave.setupExperiment(**experiment)
        for values in by_causality.values():
            self._set(values)
        if self._version == 2:
            slave.enterInitializationMode()
        else:
            slave.enterInitializationMode(**experiment)
        self._set(inputs)

    def _set(self, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            declared, elements = self._declared[name], np.array(value, object).ravel().tolist()
            if declared.type == "Binary":
                elements = [bytes.fromhex(text) for text in elements]
            suffix = (
                declared.type if self._variables[name].kind is Kind.TEXT else accessor(declared.type, self._version)[0]
            )
            getattr(self._slave, f"set{suffix}")([declared.valueReference], elements)

    def _function(self, name: str) -> int:
        return ctypes.cast(getattr(self._slave.dll, f"fmi{self._version}{name}"), ctypes.c_void_p).value or 0

    def _connect(self) -> Entries:
        setup, link = self._setup, self._bridge
        observed = setup.observed - setup.connected
        outputs = {name for name in observed if self._variables[name].role is Role.OUTPUT}
        link.inputs = self._batches("Set", setup.connected)
        link.outputs, link.others = self._batches("Get", outputs), self._batches("Get", observed - outputs)
        # The elements of an array that nothing feeds are set with the rest, so they need their values.
        for name in setup.connected:
            if (start := setup.values.get(name, self._variables[name].default)) is not None:
                is_real = self._variables[name].kind is Kind.REAL
                words = self._words[name].view(np.float64 if is_real else np.int64)
                words[:] = np.resize(np.ravel(start), len(words))
        link.instance, link.replies = self._slave.component, self._keep(np.zeros(4, np.int64))
        link.do_step, link.exit_initialization_mode = self._function("DoStep"), self._function("ExitInitializationMode")
        if self._version == 2:
            link.get_boolean_status = self._function("GetBooleanStatus")
        if self._fmu.abilities.rollback:
            state = "FMUstate" if self._version == 2 else "FMUState"
            link.get_state, link.set_state, link.free_state = (
                self._function(verb + state) for verb in ("Get", "Set", "Free")
            )
            link.state = self._keep(np.zeros(1, np.int64))
        if self._fmu.abilities.input_degree:
            self._connect_slopes(sorted(name for name in setup.connected if self._variables[name].is_continuous))
        return Entries(address_of(link), **_program().addresses)

    def _connect_slopes(self, names: list[str]) -> None:
        curves = np.zeros((len(names), 3))
        self._curves = {name: row.ctypes.data for name, row in zip(names, curves, strict=True)}
        self._bridge.slopes = Slopes(
            function=self._function("SetRealInputDerivatives"),
            references=self._keep(np.array([self._declared[name].valueReference for name in names], np.uint32)),
            orders=self._keep(np.ones(len(names), np.int32)),
            count=len(names),
            curves=self._keep(curves),
            packed=self._keep(np.zeros(len(names))),
        )

    def _keep(self, buffer: np.ndarray) -> int:
        self._buffers.append(buffer)
        return int(buffer.ctypes.data)

    def _batches(self, verb: str, names: Iterable[str]) -> list[Batch]:
        by_type = defaultdict(list)
        for name in sorted(names):
            by_type[accessor(self._declared[name].type, self._version)].append(name)
        return [self._batch(verb, suffix, np.dtype(dtype), group) for (suffix, dtype), group in by_type.items()]

    def _batch(self, verb: str, suffix: str, dtype: np.dtype, names: list[str]) -> Batch:
        sizes = [math.prod(cast(tuple[int, ...], self._variables[name].shape)) for name in names]
        words = np.zeros(sum(sizes), np.int64)
        self._words.update(zip(names, np.split(words, np.cumsum(sizes)[:-1]), strict=True))
        references = np.array([self._declared[name].valueReference for name in names], np.uint32)
        batch = Batch(
            function=self._function(verb + suffix), references=self._keep(references), count=len(names),
            scalars=len(words), words=self._keep(words), width=dtype.itemsize, is_real=dtype.kind == "f",
            is_boolean=suffix == "Boolean",
        )  # fmt: skip
        batch.packed = batch.words if dtype.name in ("float64", "int64") else self._keep(np.zeros(len(words), dtype))
        if dtype.kind != "f":
            batch.lowest, batch.highest = np.iinfo(dtype).min, min(np.iinfo(dtype).max, 2**63 - 1)
        return batch

    def port(self, variable: str, element: int) -> Port:
        if self._direct:
            return self._direct.port(variable, element)
        return Port(self._words[variable][element:].ctypes.data, self._curves.get(variable, 0))

    def _account(self, function: str, status: int) -> str:
        name = f"fmi{self._version}{_STATUSES[status]}" if 0 <= status < len(_STATUSES) else str(status)
        said = self._messages.take_errors()
        return f"{said} ({function} returned {name})" if said else f"{function} returned {name}"

    def explain(self, status: int) -> str:
        if self._direct:
            return self._direct.message()
        call = self._bridge.failed_call
        if call is Call.NONE:
            return self._messages.take_errors() or "the FMU asked to stop"
        if call is Call.OUT_OF_RANGE:
            return "an integer input does not fit the FMU's type"
        return self._account(f"fmi{self._version}{call.name.title().replace('_', '')}", self._bridge.failed_status)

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
