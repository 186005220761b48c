"""The order of stages, and design loops: stages whose references form a cycle, iterated from a guess."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from gustloom.component.units import parse_quantity, parse_unit
from gustloom.component.variables import Bounds, Kind, Role, Variable
from gustloom.errors import InputError, ModelError, suggest
from gustloom.native.structs import Reals
from gustloom.study import fixed_point
from gustloom.workflow import keys
from gustloom.workflow.document import Item
from gustloom.workflow.scope import PENDING, Offer, Scope, references_in
from gustloom.workflow.subject import choice, count
from gustloom.workflow.values import Values

_TOLERANCE = Variable("tolerance", Role.PARAMETER, Kind.REAL, parse_unit("1"), bounds=Bounds(above=0, below=1))


def arrange(scope: Scope, items: Mapping[str, Item]) -> list[str | Loop]:
    """Each stage or loop after those that it refers to, and otherwise as written."""
    position = {name: index for index, name in enumerate(items)}
    graph = nx.DiGraph()
    graph.add_nodes_from(items)
    for name, item in items.items():
        for reference, _ in references_in(item):
            if "." in reference and (source := reference.partition(".")[0]) in items:
                graph.add_edge(source, name)
                graph.edges[source, name].setdefault("references", set()).add(reference)
    groups = nx.condensation(graph)
    members = {node: sorted(names, key=position.__getitem__) for node, names in groups.nodes(data="members")}
    order: list[str | Loop] = []
    for node in nx.lexicographical_topological_sort(groups, key=lambda node: position[members[node][0]]):
        names = members[node]
        if len(names) > 1 or graph.has_edge(names[0], names[0]):
            loop = Loop(scope, {name: items[name] for name in names}, graph)
            order += [loop] if loop.stages else names
            continue
        order += names
        for key in ("guess", "loop"):
            if entry := _entry(items[names[0]], key):
                scope.report(entry, f"{names[0]} is in no cycle of references, so it takes no {key}", "remove it")
    return order


def _entry(stage: Item, key: str) -> Item | None:
    return stage.value.get(key) if isinstance(stage.value, dict) else None


class Loop:
    """Each pass runs the stages in turn, with the guessed values held; a pass that gives them back ends the loop."""

    def __init__(self, scope: Scope, items: dict[str, Item], whole: Any) -> None:
        self._scope, self._items, self.stages = scope, items, list[str]()
        self._guesses: dict[str, Item] = {}
        graph = nx.DiGraph()
        graph.add_nodes_from(items)
        graph.add_edges_from((a, b, whole.edges[a, b]) for a in items for b in whole[a] if b in items)
        passed = sorted({each for _, _, references in graph.edges(data="references") for each in references})
        faults = scope.faults
        for name, item in items.items():
            for key, guess in scope.mapping(_entry(item, "guess"), "guess").items():
                with scope.at(guess):
                    self._guesses[self._guessed(name, key.removeprefix("$"), passed)] = guess
        graph.remove_edges_from([(a, b) for a, b, refs in graph.edges(data="references") if refs <= set(self._guesses)])
        if scope.faults > faults:
            return
        if nx.is_directed_acyclic_graph(graph):
            self.stages = list(nx.lexicographical_topological_sort(graph, key=list(items).index))
            return
        cycle = nx.find_cycle(graph)
        path, unguessed = [source for source, _ in cycle], graph.edges[cycle[-1]]["references"] - set(self._guesses)
        starts = ", ".join(f"{each.partition('.')[2]}: START" for each in sorted(unguessed))
        cause = f"these stages need each other: {' -> '.join([*path, path[0]])}"
        fix = f"to iterate them, add `guess: {{{starts}}}` to {path[-1]}; or else remove one of the references"
        scope.report(items[path[0]], cause, fix)

    def _guessed(self, stage: str, key: str, passed: list[str]) -> str:
        """The value that a key of `guess` names: the stage's own, any in full, or one that the stage takes."""
        given = _entry(self._items[stage], "with")
        taken = given and _entry(given, key)
        for reference in (f"{stage}.{key}", key, str(taken and taken.value)[1:]):
            if reference in passed:
                if reference in self._guesses:
                    raise InputError(f"{reference} has two guesses", "keep one")
                return reference
        raise InputError(f"{key} is no value that the cycle passes round", suggest(key, passed, "those are"))

    def check(self, add_stage: Callable[[str], None]) -> None:
        """Read the stages: first to learn what the guessed values are, and then with their true kinds and units."""
        scope, faults = self._scope, self._scope.faults
        for reference, item in self._guesses.items():
            unit = None
            with contextlib.suppress(InputError):
                unit = parse_quantity(str(item.value))[1]
            scope.guesses[reference] = Offer(Variable(reference, Role.OUTPUT, Kind.DATA, unit))
        for name in self.stages:
            add_stage(name)
        scope.guesses.clear()
        self._settings()
        if scope.faults == faults:
            self._start()
        for name in self.stages if scope.faults == faults else ():
            add_stage(name)

    def _settings(self) -> tuple[float, int, str]:
        scope, given = self._scope, dict[str, Item]()
        for entry in filter(None, (_entry(item, "loop") for item in self._items.values())):
            if given:
                scope.report(entry, "another stage of this cycle has a `loop` too", "keep one")
            given = scope.section(entry, keys.LOOP, "loop")
        tolerance = 1e-9
        if "tolerance" in given:
            with scope.at(given["tolerance"], "tolerance"):
                tolerance = Values(scope).read(_TOLERANCE, given["tolerance"])
        acceleration = choice(scope, given, "acceleration", ("iqn-ils", "aitken", "none"))
        return tolerance, count(scope, given, "max_iterations", 100), acceleration

    def _start(self) -> dict[str, Offer]:
        scope, offers = self._scope, {}
        for reference, item in self._guesses.items():
            with scope.at(item, f"the guess of {reference}"):
                if any(name.partition(".")[0] in self._items for name, _ in references_in(item) if "." in name):
                    raise item.error("it refers to the cycle that it starts", "give a number")
                variable = scope.offer(reference, item).variable
                if variable.kind not in (Kind.REAL, Kind.INTEGER):
                    raise item.error(f"it is {variable.kind}", "guess a number that the cycle passes round")
                offers[reference] = Offer(variable, Values(scope).read(replace(variable, bounds=Bounds()), item))
        return offers

    def solve(self, one_pass: Callable[[], None], refusal: type[Exception]) -> dict[str, Any]:
        """Iterate, and say how it went. `one_pass` runs the stages, and raises `refusal` if one fails."""
        scope, start, (tolerance, most, acceleration) = self._scope, self._start(), self._settings()
        scope.raise_problems()
        assert all(offer.value is not PENDING for offer in start.values())
        names = [name for name, offer in start.items() for _ in range(np.size(offer.value))]

        def mapping(guess: Reals) -> Reals:
            for name, offer in start.items():
                value = guess[[each == name for each in names]].reshape(np.shape(offer.value))
                value = value.round().astype(int) if offer.variable.kind is Kind.INTEGER else value
                scope.guesses[name] = replace(offer, value=value.tolist())
            try:
                one_pass()
            finally:
                scope.guesses = {name: offer for name, offer in scope.guesses.items() if name not in start}
            given = _flat({name: scope.offer(name, item) for name, item in self._guesses.items()})
            if len(given) != len(guess):
                raise ModelError(f"the loop was started with {len(guess)} numbers, but gives back {len(given)}")
            return given

        history: list[float] = []
        for moved in fixed_point.iterate(mapping, _flat(start), acceleration, refusal):
            history.append(float(moved.max()))
            if history[-1] <= tolerance:
                return {"loop": self.stages, "loop_iterations": len(history), "loop_residuals": history}
            if len(history) >= most:
                break
        worst = f"{names[int(moved.argmax())]} still moves by {history[-1]:.2g} of its size"
        fix = "try another guess, or set `loop: {tolerance, max_iterations}`"
        path = " -> ".join([*self.stages, self.stages[0]])
        raise ModelError(f"the loop {path} did not converge in {len(history)} iterations: {worst}; {fix}")


def _flat(offers: Mapping[str, Offer]) -> Reals:
    return np.concatenate([np.ravel(offer.value) for offer in offers.values()], dtype=float)
