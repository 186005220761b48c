"""Instantiates a simulation's models."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from contextlib import ExitStack

from gustloom.component.definition import Port, Setup, Simulator
from gustloom.component.variables import Kind, Role
from gustloom.errors import ModelError, describe_exception, warn
from gustloom.master import crashes
from gustloom.master.isolation import Isolated
from gustloom.master.simulation import Terminal
from gustloom.master.strategy import Strategy


class Assembly:
    """The running models. `cleanup` closes them."""

    def __init__(self, strategy: Strategy, cleanup: ExitStack) -> None:
        self.simulation = simulation = strategy.simulation
        self._strategy, self.reached = strategy, simulation.start
        self.watched = {name: self._real_outputs(name) for name in simulation.models}
        sources = [end for each in simulation.connections for end in (each.source, each.rate) if end]
        self.observed = _by_model(
            [*sources, *simulation.recorded, *(t for each in self.watched.values() for t in each)]
        )
        self._feeding = {each.model for each in sources}
        connected = _by_model(each.target for each in simulation.connections)
        self.simulators: dict[str, Simulator] = {}
        for name in simulation.models:
            self.simulators[name] = self._instantiate(name, connected[name])
            cleanup.callback(self._close, name)

    def _instantiate(self, name: str, connected: set[str]) -> Simulator:
        simulation, model = self.simulation, self.simulation.models[name]
        span = simulation.start, math.inf if simulation.endless else simulation.stop, model.step or simulation.step
        tolerance = simulation.tolerance if self._strategy.group_of[name] in self._strategy.iterated else None
        meets_jumps = name in self._feeding and self._strategy.meets_jumps(name)
        ports = frozenset(connected), frozenset(self.observed[name])
        setup = Setup(name, model.values, *ports, *span, tolerance, meets_jumps)
        try:
            if model.time_limit:
                return Isolated(model.definition, setup, model.time_limit)
            with crashes.suspecting(lambda: (name, simulation.start)):
                return model.definition.instantiate(setup)
        except (Exception, SystemExit) as error:
            raise ModelError(f"{name} could not start, at t = {span[0]:.12g} s: {describe_exception(error)}") from error

    def _close(self, name: str) -> None:
        try:
            with crashes.suspecting(lambda: (f"{name}, as it was closed,", self.reached)):
                self.simulators[name].close()
        except Exception as error:
            warn(f"{name} did not close cleanly: {describe_exception(error)}")

    def _real_outputs(self, name: str) -> list[Terminal]:
        return [
            Terminal(name, variable.name, element, f"{name}.{label}")
            for variable in self.simulation.models[name].variables.values()
            if variable.role is Role.OUTPUT and variable.kind is Kind.REAL and variable.is_port
            for element, label in enumerate(variable.elements())
        ]

    def port(self, terminal: Terminal) -> Port:
        return self.simulators[terminal.model].port(terminal.variable, terminal.element)

    def is_real(self, terminal: Terminal) -> bool:
        return self.simulation.variable(terminal).kind is Kind.REAL


def _by_model(terminals: Iterable[Terminal]) -> dict[str, set[str]]:
    variables = defaultdict(set)
    for terminal in terminals:
        variables[terminal.model].add(terminal.variable)
    return variables
