"""Instantiates a simulation's models, and lays out the plan that joins them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import asdict
from fractions import Fraction

from gustloom.component.definition import Port, Setup, Simulator
from gustloom.component.variables import Kind, Role
from gustloom.errors import ModelError, describe_exception, warn
from gustloom.master import ordering
from gustloom.master.plan import Clock, Link, Node, Plan
from gustloom.master.simulation import Connection, Simulation, Terminal


def make_clock(start: float, stop: float, step: float) -> Clock:
    origin, stride = Fraction(repr(start)), Fraction(repr(step))
    # A remainder of a billionth of a step is rounding, not a step.
    last_count = max(math.ceil((Fraction(repr(stop)) - origin) / stride - Fraction(1, 10**9)), 1)
    divisor = math.lcm(origin.denominator, stride.denominator)
    if Fraction(max(abs(start), abs(stop), 1)) * divisor > 2**53:
        divisor = 1
    return Clock(
        origin=float(origin * divisor), stride=float(stride * divisor), divisor=divisor,
        step=step, stop=stop, last_count=last_count, time=start,
    )  # fmt: skip


class Assembly:
    """The running models, and the plan. `cleanup` closes the models."""

    def __init__(self, simulation: Simulation, cleanup: ExitStack) -> None:
        self.simulation = simulation
        self.names = list(simulation.models)
        self._feeding = {connection.target: connection for connection in simulation.connections}
        self._observed = _by_model([*(each.source for each in simulation.connections), *simulation.recorded])
        for name, model in simulation.models.items():
            outputs = (each for each in model.variables.values() if each.role is Role.OUTPUT and each.is_port)
            self._observed[name].update(each.name for each in outputs if each.kind is Kind.REAL)
        self.simulators: dict[str, Simulator] = {}
        connected = _by_model(list(self._feeding))
        for name in self.names:
            self.simulators[name] = self._instantiate(name, connected[name])
            cleanup.callback(_close, name, self.simulators[name].close)
        self.watched = {name: self._watched(name) for name in self.names}
        self.scheme = "gauss-seidel" if simulation.scheme == "auto" else simulation.scheme
        self.order = [name for group in ordering.coupled_groups(simulation) for name in group]
        self.plan = self._plan()

    def _instantiate(self, name: str, connected: set[str]) -> Simulator:
        simulation, model = self.simulation, self.simulation.models[name]
        span = simulation.start, simulation.stop, simulation.step
        setup = Setup(name, model.values, frozenset(connected), frozenset(self._observed[name]), *span)
        try:
            return model.definition.instantiate(setup)
        except (Exception, SystemExit) as error:
            raise ModelError(f"{name} could not start, at t = {span[0]:.12g} s: {describe_exception(error)}") from error

    def _watched(self, name: str) -> list[Terminal]:
        """The real outputs, which must stay finite."""
        variables = self.simulation.models[name].variables
        return [
            Terminal(name, variable.name, element, f"{name}.{label}")
            for variable in map(variables.__getitem__, sorted(self._observed[name]))
            if variable.role is Role.OUTPUT and variable.kind is Kind.REAL
            for element, label in enumerate(variable.elements())
        ]

    def port(self, terminal: Terminal) -> Port:
        return self.simulators[terminal.model].port(terminal.variable, terminal.element)

    def is_real(self, terminal: Terminal) -> bool:
        return self.simulation.variable(terminal).kind is Kind.REAL

    def _link(self, connection: Connection) -> Link:
        source, target = connection.source, connection.target
        return Link(
            source=self.port(source).address, target=self.port(target).address, scale=connection.scale,
            offset=connection.offset, from_real=self.is_real(source), to_real=self.is_real(target),
        )  # fmt: skip

    def _nodes(self) -> Mapping[str, Node]:
        links = defaultdict(list)
        for connection in self.simulation.connections:
            links[connection.target.model].append(self._link(connection))
        return {
            name: Node(
                number=number,
                links=links[name],
                watched=[self.port(terminal).address for terminal in self.watched[name]],
                **asdict(self.simulators[name].entries),
            )
            for number, name in enumerate(self.names)
        }

    def _plan(self) -> Plan:
        simulation, nodes, jacobi = self.simulation, self._nodes(), self.scheme == "jacobi"
        can_update = {name for name, node in nodes.items() if node.update}
        instant = [each.target.model for connections, _ in ordering.instant_order(simulation) for each in connections]
        return Plan(
            nodes=[nodes[name] for name in self.order],
            start_order=[nodes[name] for name in (*self.order, *instant)],
            stale=[nodes[name] for name in ordering.stale_after_step(simulation, self.order, jacobi, can_update)],
            jacobi=jacobi,
            clock=make_clock(simulation.start, simulation.stop, simulation.step),
            # A connected input is recorded from its source, since what it holds belongs to the step just taken.
            columns=[self._link(self._feeding.get(each) or Connection(each, each)) for each in simulation.recorded],
            steps_per_row=round((simulation.record_every or simulation.step) / simulation.step),
        )


def _by_model(terminals: list[Terminal]) -> dict[str, set[str]]:
    variables = defaultdict(set)
    for terminal in terminals:
        variables[terminal.model].add(terminal.variable)
    return variables


def _close(name: str, close: Callable[[], None]) -> None:
    try:
        close()
    except Exception as error:
        warn(f"{name} did not close cleanly: {describe_exception(error)}")
