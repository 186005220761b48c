"""A whole simulation as one model, with the ports that its `expose` names."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any

import networkx as nx
import numpy as np

from gustloom.component.classes import ModelClass, ModelInstance
from gustloom.component.definition import Abilities, Entries, ModelDefinition, Port, Setup, Simulator
from gustloom.component.variables import Kind, Role, Variable
from gustloom.master import diagnosis, embedded
from gustloom.master.assembly import Assembly
from gustloom.master.plan import Link
from gustloom.master.planning import Planner
from gustloom.master.simulation import Connection, Participant, Simulation, Terminal
from gustloom.master.strategy import Lessons, Strategy
from gustloom.native.machine import STATUS_MASK, Status
from gustloom.native.program import Program, compile_program
from gustloom.native.structs import WORD, address_of


@dataclass(frozen=True)
class Outer:
    """An exposed variable, and for each of its elements the terminals that it stands for."""

    variable: Variable
    terminals: list[list[Terminal]]


@functools.cache
def _program() -> Program:
    entries: dict[str, Any] = {"start": embedded.start, "step": embedded.step, "update": embedded.update}
    return compile_program(embedded.Embedded, entries, "the embedded master")


@functools.cache
def _inlet(is_real: bool) -> ModelClass:
    return ModelClass(embedded.Inlet if is_real else embedded.WholeInlet, "an exposed input")


class SimulationModel(ModelDefinition):
    def __init__(self, name: str, simulation: Simulation, outers: Mapping[str, Outer]) -> None:
        self.name, self.simulation, self.outers = name, simulation, outers
        members = [model.definition for model in simulation.models.values()]
        self.abilities = Abilities(
            # An FMU within, or an isolated model, keeps its state where it cannot be copied.
            rollback=all(isinstance(each, ModelClass) and each.abilities.rollback for each in members)
            and not any(model.time_limit for model in simulation.models.values()),
            variable_step=all(each.abilities.variable_step for each in members),
            input_degree=3,
        )
        followed = self._followed_inputs()
        self._variables = {name: replace(outer.variable, depends_on=followed[name]) for name, outer in outers.items()}

    def _followed_inputs(self) -> dict[str, frozenset[str]]:
        graph, simulation = nx.DiGraph(), self.simulation
        for each in simulation.connections:
            graph.add_edge((each.source.model, each.source.variable), (each.target.model, each.target.variable))
        for name, model in simulation.models.items():
            for variable in model.variables.values():
                graph.add_edges_from(((name, source), (name, variable.name)) for source in variable.depends_on)
        for name, outer in self.outers.items():
            graph.add_node(name)
            for inner in {(each.model, each.variable) for terminals in outer.terminals for each in terminals}:
                graph.add_edge(*((inner, name) if outer.variable.role is Role.OUTPUT else (name, inner)))
        inputs = {name for name, outer in self.outers.items() if outer.variable.role is Role.INPUT}
        return {name: frozenset(nx.ancestors(graph, name) & inputs) for name in self.outers}

    def variables(self, values: Mapping[str, Any]) -> Mapping[str, Variable]:
        return self._variables

    def instantiate(self, setup: Setup) -> Simulator:
        return SimulationInstance(self, setup)

    def with_inlets(self, setup: Setup) -> Simulation:
        """The simulation with a source for each exposed input, and with the given parameters."""
        models, connections = {}, list(self.simulation.connections)
        given: dict[str, dict[str, Any]] = {name: {} for name in self.simulation.models}
        for name, outer in self.outers.items():
            value = setup.values.get(name, outer.variable.default)
            if outer.variable.role is Role.PARAMETER:
                for terminal in outer.terminals[0]:
                    given[terminal.model][terminal.variable] = value
            elif outer.variable.role is Role.INPUT:
                inlet, starts = _inlet(outer.variable.kind is Kind.REAL), np.resize(value, len(outer.terminals))
                for element, targets in enumerate(outer.terminals):
                    label = inlet_name(name, element)
                    models[label] = Participant(label, inlet, {"outer": starts[element].item()}, inlet.variables({}))
                    connections += [Connection(Terminal(label, "value", 0, name), target) for target in targets]
        for name, model in self.simulation.models.items():
            models[name] = replace(model, values={**model.values, **given[name]})
        shown = [outer for outer in self.outers.values() if outer.variable.role is Role.OUTPUT]
        recorded = [terminals[0] for outer in shown for terminals in outer.terminals]
        stop = setup.start + self.simulation.stop - self.simulation.start
        return replace(
            self.simulation,
            models=models,
            connections=connections,
            recorded=recorded,
            start=setup.start,
            stop=stop,
            endless=True,
        )


def inlet_name(name: str, element: int) -> str:
    return f"the input {name}" + (f", element {element + 1}" if element else "")


class SimulationInstance(Simulator):
    def __init__(self, model: SimulationModel, setup: Setup) -> None:
        self._outers = model.outers
        # It cannot start over, so it is careful from the first step.
        strategy = Strategy(model.with_inlets(setup), Lessons(careful=True, untried=True))
        with ExitStack() as cleanup:
            self.assembly = Assembly(strategy, cleanup)
            self._planner = Planner(self.assembly, strategy)
            self._cleanup = cleanup.pop_all()
        self.members = {
            name: each for name, each in self.assembly.simulators.items() if isinstance(each, ModelInstance)
        }
        inner = [each.model for each in self.members.values()]
        self.root = embedded.Embedded(
            plan=self._planner.plan,
            inlets=[each for each in inner if isinstance(each, embedded.Inlet)],
            whole_inlets=[each for each in inner if isinstance(each, embedded.WholeInlet)],
        )
        self._lay_out_words(setup)
        self._number_messages()
        self.entries = Entries(address_of(self.root), **_program().addresses)

    def _lay_out_words(self, setup: Setup) -> None:
        kept = {name: outer for name, outer in self._outers.items() if outer.variable.role is not Role.INPUT}
        self.root.words = np.zeros(sum(len(outer.terminals) for outer in kept.values()), np.int64)
        self._addresses: dict[str, int] = {}
        parameters, outputs, columns, first = [], [], iter(self._planner.plan.columns), 0
        for name, outer in kept.items():
            words = self.root.words[first : first + len(outer.terminals)]
            self._addresses[name], first = words.ctypes.data, first + len(words)
            if outer.variable.role is Role.PARAMETER:
                value = setup.values.get(name, outer.variable.default)
                words.view(np.float64 if outer.variable.kind is Kind.REAL else np.int64)[:] = np.ravel(value)
            for element, terminals in enumerate(outer.terminals):
                word = self.port(name, element).address
                if outer.variable.role is Role.OUTPUT:
                    outputs.append(next(columns))
                    outputs[-1].target = word
                else:
                    ours = [each for each in terminals if each.model in self.members]
                    parameters += [Link(source=word, target=self.assembly.port(each).address) for each in ours]
        self.root.parameters, self.root.outputs = parameters, outputs

    def _number_messages(self) -> None:
        self.messages: list[str] = []
        firsts = []
        for name in self._planner.nodes:
            firsts.append(len(self.messages))
            own = self.members[name].messages if name in self.members else []
            self.messages += [f"an output of {name} is NaN, or diverges", f"the loop through {name} does not converge"]
            self.messages += [f"{name}: {message}" for message in own]
        self.root.first_messages = np.array(firsts)

    def port(self, variable: str, element: int) -> Port:
        if self._outers[variable].variable.role is Role.INPUT:
            return self.members[inlet_name(variable, element)].port("outer", 0)
        return Port(self._addresses[variable] + WORD * element)

    def explain(self, status: int) -> str:
        if status & STATUS_MASK == Status.ENDED:
            name, node = next((name, node) for name, node in self._planner.nodes.items() if node.ending)
            return f"{name}: {self.assembly.simulators[name].explain(node.ending)}"
        return diagnosis.explain(self._planner, started=math.isfinite(self._planner.plan.tally.shortest))

    def close(self) -> None:
        self._cleanup.close()
