"""Drives one model by hand, with synthetic inputs."""

from __future__ import annotations

import ctypes
import math

from gustloom.component.definition import Simulator
from gustloom.component.variables import Kind, Role
from gustloom.exporting.package import Package
from gustloom.native.machine import STATUS_MASK, Entry, Status, copy_bytes, read_integer, read_real, write_real


class Bench:
    """Each real input that is not `held` swings about its start value. A row is the bits of every output and state."""

    def __init__(self, package: Package, simulator: Simulator, step: float, held: set[str]) -> None:
        self._simulator, self._entries, self._step = simulator, simulator.entries, step
        self._inputs, self._results = [], {}
        for variable in package.variables.values():
            for element, name in enumerate(variable.elements() if variable.role is not Role.PARAMETER else ()):
                address = simulator.port(variable.name, element).address
                if variable.name in held and variable.role is Role.INPUT:
                    continue
                if variable.role is not Role.INPUT:
                    self._results[name] = address
                elif variable.kind is Kind.REAL:
                    self._inputs.append((address, read_real(address)))
        self._call(self._entries.start, 0.0)
        self._call(self._entries.update, 0.0)

    def _call(self, entry: int, time: float, dt: float = 0.0) -> None:
        status = Entry(entry)(self._entries.context, time, dt) if entry else 0
        if status & STATUS_MASK > Status.ENDED:
            raise AssertionError(f"it failed at t = {time:g} s: {self._simulator.explain(status)}")

    def step(self, count: int, swing: float = 0.1) -> dict[str, int]:
        """Take the step of this number, and return the row after it."""
        for index, (address, start) in enumerate(self._inputs):
            write_real(address, start + swing * (abs(start) or 1) * math.sin(1 + count + index))
        self._call(self._entries.step, count * self._step, self._step)
        self._call(self._entries.update, (count + 1) * self._step)
        return {name: read_integer(address) for name, address in self._results.items()}

    def update_again(self, count: int) -> dict[str, int]:
        self._call(self._entries.update, (count + 1) * self._step)
        return {name: read_integer(address) for name, address in self._results.items()}

    def save(self) -> None:
        self._saved = ctypes.create_string_buffer(self._entries.state_size)
        copy_bytes(ctypes.addressof(self._saved), self._entries.context, self._entries.state_size)
        self._call(self._entries.save, 0.0)

    def restore(self) -> None:
        copy_bytes(self._entries.context, ctypes.addressof(self._saved), self._entries.state_size)
        self._call(self._entries.restore, 0.0)
