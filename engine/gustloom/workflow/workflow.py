"""A whole workflow: its params, its stages in order, and its expectations."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import networkx as nx

from gustloom.component.definition import TaskDefinition
from gustloom.component.registry import ask_first
from gustloom.data.results import StageResult
from gustloom.data.text import existing_file, shown
from gustloom.errors import InputError, suggest
from gustloom.workflow import keys
from gustloom.workflow.binding import plain
from gustloom.workflow.document import Item, from_python, read_document
from gustloom.workflow.expect import judge
from gustloom.workflow.scope import AlreadyReported, Offer, Scope, Shared, references_in
from gustloom.workflow.simulate_stage import SimulateStage
from gustloom.workflow.stage import Runner, Stage
from gustloom.workflow.task_stage import TaskStage

MOST_NESTED = 16
MOST_STAGES = 10_000
_YAML = (".yaml", ".yml", ".json")


def read_workflow(path: Path, shared: Shared) -> Item | None:
    """The document in a workflow file, or None if the file is of no kind that holds one."""
    if path.suffix.lower() in _YAML:
        document = read_document(path, shared.problems)
    elif (content := ask_first("gustloom_read_workflow", shown(path), path=path)) is not None:
        document = from_python(content, shown(path), path.parent)
    else:
        return None
    shared.inputs[path] = None
    return document


class Workflow(Stage):
    """Reading a workflow checks all of it; the problems gather in `shared`. It is also a stage, of another workflow."""

    def __init__(self, document: Item, settings: Mapping[str, Item], shared: Shared, chain: tuple[Path, ...]) -> None:
        self.scope = scope = Scope(shared, chain)
        self.file = chain[-1] if chain else None
        given = scope.section(document, keys.WORKFLOW, "the workflow")
        if "format" in given and given["format"].value not in (keys.FORMAT, str(keys.FORMAT)):
            cause = f"this Gustloom reads format {keys.FORMAT}, not {given['format'].describe()}"
            raise given["format"].error(cause, "upgrade Gustloom, or correct the number")
        self.title = self._words(given.get("name")) or (self.file.stem if self.file else "workflow")
        self.description = self._words(given.get("description"))
        self._items = scope.named(given.get("stages"), "stage")
        if "stages" in given and not given["stages"].value:
            scope.report(given["stages"], "there are no stages", "add one, with `use` or `simulate`")
        scope.stages = dict.fromkeys(self._items)
        self._read_params(scope.named(given.get("params"), "param"), settings)
        self.needs = {name: self._needs(item) for name, item in self._items.items()}
        self.stages: dict[str, Stage] = {}
        for name in self._order():
            with scope.at(self._items[name]):
                self.stages[name] = self._read_stage(name)
                scope.stages[name] = self.stages[name].offers
        self._expected = scope.mapping(given.get("expect"), "expect")
        self.expectations()
        self.offers = self._all_offers()

    def _words(self, item: Item | None) -> str:
        return "" if item is None or item.value is None else item.written or str(item.plain())

    def _read_params(self, declared: dict[str, Item], settings: Mapping[str, Item]) -> None:
        scope = self.scope
        scope.params = dict.fromkeys(declared)
        for name, item in settings.items():
            if name not in declared:
                scope.report(item, f"{self.title} has no param {name}", suggest(name, declared, "its params"))
        later = set(declared)
        for name, item in (declared | {name: settings[name] for name in declared if name in settings}).items():
            with scope.at(item):
                for reference, where in references_in(item):
                    if "." in reference or reference in later:
                        fix = "a param may refer only to earlier params"
                        raise where.error(f"the param {name} refers to ${reference}", fix)
                scope.params[name] = scope.deeply_resolved(item)
            later.remove(name)

    def _needs(self, item: Item) -> list[str]:
        stages = (reference.partition(".")[0] for reference, _ in references_in(item) if "." in reference)
        return list(dict.fromkeys(stage for stage in stages if stage in self._items))

    def _order(self) -> list[str]:
        """Each stage after those that it refers to, and otherwise as written."""
        position = {name: index for index, name in enumerate(self._items)}
        graph = nx.DiGraph()
        graph.add_nodes_from(self._items)
        graph.add_edges_from((need, name) for name, needs in self.needs.items() for need in needs)
        for group in list(nx.strongly_connected_components(graph)):
            first = min(group, key=position.__getitem__)
            if len(group) > 1 or graph.has_edge(first, first):
                path = [source for source, _ in nx.find_cycle(graph.subgraph(group), first)]
                cause = f"these stages need each other: {' -> '.join([*path, path[0]])}"
                self.scope.report(self._items[path[0]], cause, "remove one of the references")
                graph.remove_edges_from(list(graph.subgraph(group).edges))
        by_case: dict[str, str] = {}
        for name, item in self._items.items():
            if (other := by_case.setdefault(name.casefold(), name)) != name:
                self.scope.report(
                    item, f"the stages {other} and {name} would share a file on some systems", "rename one"
                )
        return list(nx.lexicographical_topological_sort(graph, key=position.__getitem__))

    def read_again(self, name: str) -> Stage:
        """A stage, now that the values that it refers to are known."""
        self.scope.shared.stages_read = 0
        with self.scope.at(self._items[name]):
            stage = self._read_stage(name)
        self.scope.raise_problems()
        return stage

    def _read_stage(self, name: str) -> Stage:
        scope, item, faults = self.scope, self._items[name], self.scope.faults
        scope.shared.stages_read += 1
        if scope.shared.stages_read > MOST_STAGES:
            if scope.shared.stages_read > MOST_STAGES + 1:
                raise AlreadyReported
            raise InputError(f"there are more than {MOST_STAGES:,} stages, counting nested ones", "split the workflow")
        given = scope.section(item, keys.STAGE, f"the stage {name}")
        if "simulate" in given:
            for key in given.keys() - {"simulate"}:
                scope.report(given[key], f"a stage that simulates has no {key}", "move it to a model, or another stage")
            return SimulateStage(scope, given["simulate"])
        if "use" not in given:
            if scope.faults > faults:
                raise AlreadyReported
            raise item.error(f"the stage {name} does nothing", "give it `use` or `simulate`")
        with scope.at(given["use"]):
            return self._used(given["use"], scope.mapping(given.get("with"), "with"), item)
        raise AlreadyReported

    def _used(self, use: Item, given: dict[str, Item], place: Item) -> Stage:
        scope, found = self.scope, self.scope.resolved(use)
        if isinstance(found.value, str) and (
            found.value.lower().endswith(_YAML) or _is_file(found.folder / found.value)
        ):
            path = existing_file(found.value, found.folder)
            if document := scope.once(("workflow", path), lambda: read_workflow(path, scope.shared)):
                return self._nested(path, document, given, use)
        definition = scope.definition(use)
        if not isinstance(definition, TaskDefinition):
            raise use.error(f"{definition.name} is a model, not a task", "put it under `simulate:` and `models:`")
        return TaskStage(scope, definition, given, place)

    def _nested(self, path: Path, document: Item, given: dict[str, Item], use: Item) -> Workflow:
        chain = (*self.scope.chain, path.resolve())
        if chain[-1] in chain[:-1] or len(chain) > MOST_NESTED:
            cause = "a workflow uses itself" if chain[-1] in chain[:-1] else f"more than {MOST_NESTED} workflows nest"
            raise use.error(f"{cause}: {' -> '.join(file.name for file in chain)}")
        settings = {name: self.scope.deeply_resolved(item) for name, item in given.items()}
        inner = Workflow(document, settings, self.scope.shared, chain)
        if inner.scope.faults:
            raise AlreadyReported
        return inner

    def _all_offers(self) -> dict[str, Offer]:
        return {
            f"{stage}.{name}": offer
            for stage, offers in self.scope.stages.items()
            for name, offer in (offers or {}).items()
        }

    def expectations(self) -> list[dict[str, Any]]:
        """The verdict on each expectation whose value is known."""
        verdicts = []
        for reference, item in self._expected.items():
            with self.scope.at(item):
                verdicts.append(judge(self.scope, reference, item))
        return [verdict for verdict in verdicts if verdict]

    def params(self) -> dict[str, Any]:
        def known(value: Any) -> Any:
            if isinstance(value, dict):
                return {key: known(each) for key, each in value.items()}
            if isinstance(value, list):
                return list(map(known, value))
            return plain(value.value if isinstance(value, Offer) else value)

        return {name: known(item.plain()) for name, item in self.scope.params.items() if item}

    def files(self, name: str) -> list[str]:
        prefix = f"{name}." if name else ""
        return [file for inner, stage in self.stages.items() for file in stage.files(prefix + inner)]

    def describe(self, result: StageResult) -> None:
        result.kind, result.use = "workflow", self.file.name if self.file else None
        result.units = {name: offer.variable.unit.name for name, offer in self.offers.items() if offer.variable.unit}

    def run(self, result: StageResult, runner: Runner) -> None:
        result.parameters = self.params()
        runner.run_nested(self, f"{result.name}.")
        offers = self._all_offers().items()
        result.values = {name: offer.value for name, offer in offers if offer.value is not None}

    def fulfilled(self, result: StageResult) -> Mapping[str, Offer]:
        return self._all_offers()


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False
