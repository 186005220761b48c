"""A whole workflow: its params, its stages in order, and its expectations."""

from __future__ import annotations

import contextlib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from gustloom.component.definition import TaskDefinition
from gustloom.component.registry import ask_first
from gustloom.component.units import Unit, parse_quantity
from gustloom.component.variables import Role, Variable
from gustloom.data.results import StageResult
from gustloom.data.text import shown
from gustloom.errors import InputError, suggest
from gustloom.workflow import keys
from gustloom.workflow.binding import plain
from gustloom.workflow.document import Item, from_python, read_document
from gustloom.workflow.expect import judge
from gustloom.workflow.findings import Writer
from gustloom.workflow.loops import Loop, arrange
from gustloom.workflow.optimize_stage import OptimizeStage
from gustloom.workflow.scope import PENDING, AlreadyReported, Offer, Scope, Shared, references_in
from gustloom.workflow.simulate_stage import SimulateStage
from gustloom.workflow.stage import Runner, Stage
from gustloom.workflow.subject import Subject, flag
from gustloom.workflow.sweep_stage import SweepStage
from gustloom.workflow.task_stage import TaskStage

MOST_NESTED = 16
MOST_STAGES = 10_000
_KINDS = ("simulate", "sweep", "optimize")
_HOW_RUN = ("guess", "loop", "cache", "description")  # keys with no bearing on what one run of a stage gives
YAML_SUFFIXES = (".yaml", ".yml", ".json")


def read_workflow(path: Path, shared: Shared) -> Item | None:
    """The document in a workflow file, or None if the file is of no kind that holds one."""
    if path.suffix.lower() in YAML_SUFFIXES:
        document = read_document(path, shared.problems)
    elif (content := ask_first("gustloom_read_workflow", shown(path), path=path)) is not None:
        document = from_python(content, shown(path), path.parent)
    else:
        return None
    shared.reads(path)
    return document


class Workflow(Stage):
    """Reading a workflow checks all of it; the problems gather in `shared`. It is also a stage, of another workflow."""

    has_parts = True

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
        self._findings, self._descriptions = given.get("findings"), self._take_descriptions()
        if "stages" in given and not given["stages"].value:
            scope.report(
                given["stages"], "there are no stages", "add one, with `use`, `simulate`, `sweep` or `optimize`"
            )
        scope.stages = dict.fromkeys(self._items)
        self._read_params(scope.named(given.get("params"), "param"), settings)
        self.needs = {name: self._needs(item) for name, item in self._items.items()}
        self.stages: dict[str, Stage] = {}
        self.loops: dict[str, Loop] = {}  # by each of their stages
        self._check_names()
        for group in arrange(scope, self._items):
            if isinstance(group, Loop):
                self.loops |= dict.fromkeys(group.stages, group)
                group.check(self._add_stage)
            else:
                self._add_stage(group)
        self._expected = scope.mapping(given.get("expect"), "expect")
        self.expectations()
        self.findings(has_run=False)
        self.descriptions(has_run=False)
        self.offers = self._all_offers()

    def _add_stage(self, name: str) -> None:
        with self.scope.at(self._items[name]):
            self.stages[name] = read_stage(self.scope, name, self._items[name])
            self.scope.stages[name] = self.stages[name].offers

    def _take_descriptions(self) -> dict[str, Item]:
        """They leave their stages, since what they refer to must not order the run."""
        taken = {}
        for name, item in self._items.items():
            if isinstance(item.value, dict) and "description" in item.value:
                rest = dict(item.value)
                taken[name], self._items[name] = rest.pop("description"), replace(item, value=rest)
        return taken

    def _words(self, item: Item | None) -> str:
        return "" if item is None or item.value is None else item.written or str(item.plain())

    def _read_params(self, declared: dict[str, Item], settings: Mapping[str, Item]) -> None:
        scope = self.scope
        scope.params = dict.fromkeys(declared)
        for name, item in settings.items():
            if name not in declared:
                scope.report(item, f"{self.title} has no param {name}", suggest(name, declared, "its params"))
        later = set(declared)
        self._param_needs: dict[str, set[str]] = {}
        for name, item in (declared | {name: settings[name] for name in declared if name in settings}).items():
            with scope.at(item):
                for reference, where in references_in(item):
                    if "." in reference or reference in later:
                        fix = "a param may refer only to earlier params"
                        raise where.error(f"the param {name} refers to ${reference}", fix)
                scope.params[name] = scope.deeply_resolved(item)
            self._param_needs[name] = set() if name in settings else {each for each, _ in references_in(item)}
            if name in settings and (unit := _usual_unit(declared[name])):
                scope.usual_units[name] = unit
            later.remove(name)

    def _needs(self, item: Item) -> list[str]:
        stages = (reference.partition(".")[0] for reference, _ in references_in(item) if "." in reference)
        return list(dict.fromkeys(stage for stage in stages if stage in self._items))

    def all_needs(self, name: str) -> set[str]:
        """The stages that this one refers to, directly or through others."""
        needed, waiting = set[str](), [name]
        while waiting:
            waiting += [need for need in self.needs[waiting.pop()] if need not in needed]
            needed.update(waiting)
        return needed

    def parts_without(self, values: Iterable[str]) -> tuple[str, ...]:
        givers = {name.partition(".")[0] for name in values}
        needed = givers.union(*map(self.all_needs, givers))
        return tuple(name for name in self.stages if name not in needed)

    def parts_apart_from(self, parameters: Iterable[str]) -> tuple[str, ...]:
        varied = set(parameters)
        for name, needs in self._param_needs.items():
            varied |= {name} if needs & varied else set()
        direct = {name for name, item in self._items.items() if any(each in varied for each, _ in references_in(item))}
        return tuple(name for name in self.stages if not direct & {name, *self.all_needs(name)})

    def leave_out(self, parts: Collection[str]) -> None:
        self.stages = {name: stage for name, stage in self.stages.items() if name not in parts}

    def _check_names(self) -> None:
        by_case: dict[str, str] = {}
        for name, item in self._items.items():
            if (other := by_case.setdefault(name.casefold(), name)) != name:
                self.scope.report(
                    item, f"the stages {other} and {name} would share a file on some systems", "rename one"
                )

    def read_again(self, name: str) -> Stage:
        """A stage, now that the values that it refers to are known."""
        self.scope.shared.stages_read = 0
        with self.scope.at(self._items[name]):
            stage = read_stage(self.scope, name, self._items[name])
        self.scope.raise_problems()
        return stage

    def standalone(self, name: str) -> Item:
        """A stage with values in place of its references: all that its key, or a worker, needs."""
        item = self.scope.resolved(self._items[name])
        kept = {key: each for key, each in item.value.items() if key not in _HOW_RUN}
        return self.scope.deeply_resolved(replace(item, value=kept))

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

    def findings(self, has_run: bool = True) -> list[dict[str, Any]]:
        return Writer(self.scope, has_run).findings(self._findings)

    def descriptions(self, has_run: bool = True) -> dict[str, str]:
        writer = Writer(self.scope, has_run)
        return {name: "\n".join(writer.paragraphs(item)) for name, item in self._descriptions.items()}

    def params(self) -> dict[str, Any]:
        def known(value: Any) -> Any:
            if isinstance(value, dict):
                return {key: known(each) for key, each in value.items()}
            if isinstance(value, list):
                return list(map(known, value))
            if isinstance(value, Offer) and value.computed and value.variable.unit:
                return f"{value.value} {value.variable.unit}"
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
        result.values = {
            name: offer.value for name, offer in offers if offer.value is not None and offer.value is not PENDING
        }

    def fulfilled(self, result: StageResult) -> Mapping[str, Offer]:
        return self._all_offers()


def _usual_unit(default: Item) -> Unit | None:
    with contextlib.suppress(InputError):
        if isinstance(default.value, str) and (unit := parse_quantity(default.value)[1]) and unit.dimension:
            return unit.coherent()
    return None


def read_stage(scope: Scope, name: str, item: Item) -> Stage:
    shared = scope.shared
    shared.stages_read += 1
    if shared.stages_read > MOST_STAGES:
        if shared.stages_read > MOST_STAGES + 1:
            raise AlreadyReported
        raise InputError(f"there are more than {MOST_STAGES:,} stages, counting nested ones", "split the workflow")
    with shared.recording() as usage:
        stage = _of_its_kind(scope, name, item)
    stage.usage = usage
    return stage


def _of_its_kind(scope: Scope, name: str, item: Item) -> Stage:
    faults = scope.faults
    given = scope.section(item, keys.STAGE, f"the stage {name}")
    if ("cache" in given and not flag(scope, given["cache"])) or scope.afresh:
        scope.shared.usage.repeatable = False
    if kind := next((kind for kind in _KINDS if kind in given), None):
        for key in [key for key in given if key not in (kind, *_HOW_RUN)]:
            where = "to a model" if kind == "simulate" else f"under `{kind}`"
            scope.report(given[key], f"a stage that {kind}s has no {key}", f"move it {where}, or to another stage")
        if kind == "simulate":
            return SimulateStage(scope, given[kind])
        faults = scope.faults
        study = scope.section(given[kind], keys.SWEEP if kind == "sweep" else keys.OPTIMIZE, kind)
        if scope.faults > faults:
            raise AlreadyReported
        subject = Subject(scope, study, given[kind], read_stage, _parameters_of(scope, study["use"]))
        return (SweepStage if kind == "sweep" else OptimizeStage)(scope, study, given[kind], subject)
    if "use" not in given:
        if scope.faults > faults:
            raise AlreadyReported
        raise item.error(f"the stage {name} does nothing", "give it `use`, `simulate`, `sweep` or `optimize`")
    with scope.at(given["use"]):
        used, settings = _used(scope, given["use"]), scope.mapping(given.get("with"), "with")
        if isinstance(used, TaskDefinition):
            return TaskStage(scope, used, settings, item)
        return _nested(scope, *used, settings, given["use"])
    raise AlreadyReported


def _used(scope: Scope, use: Item) -> TaskDefinition | tuple[Path, Item]:
    """A task, or a workflow's file and document."""
    found, shared = scope.resolved(use), scope.shared
    name = found.value
    if isinstance(name, str) and (
        name.lower().endswith(YAML_SUFFIXES)
        or scope.once(("is a file", name, found.folder), lambda: _is_file(shared.located(name, found.folder)))
    ):
        path = shared.file(name, found.folder)
        if document := scope.once(("workflow", path), lambda: read_workflow(path, shared)):
            shared.reads(path)
            return path, document
    definition = scope.definition(use)
    if not isinstance(definition, TaskDefinition):
        raise use.error(f"{definition.name} is a model, not a task", "put it under `simulate:` and `models:`")
    return definition


def _parameters_of(scope: Scope, use: Item) -> dict[str, Variable | None]:
    """What a study may set: a task's parameters, or a workflow's params, of which nothing is declared."""
    with scope.at(use):
        used = _used(scope, use)
        if isinstance(used, TaskDefinition):
            return {name: each for name, each in used.variables({}).items() if each.role is Role.PARAMETER}
        return dict.fromkeys(scope.mapping(scope.mapping(used[1], "the workflow").get("params"), "params"))
    raise AlreadyReported


def _nested(scope: Scope, path: Path, document: Item, given: dict[str, Item], use: Item) -> Workflow:
    chain = (*scope.chain, scope.once(("real path", path), path.resolve))
    if chain[-1] in chain[:-1] or len(chain) > MOST_NESTED:
        cause = "a workflow uses itself" if chain[-1] in chain[:-1] else f"more than {MOST_NESTED} workflows nest"
        raise use.error(f"{cause}: {' -> '.join(file.name for file in chain)}")
    inner = Workflow(document, {name: scope.deeply_resolved(item) for name, item in given.items()}, scope.shared, chain)
    if inner.scope.faults:
        raise AlreadyReported
    return inner


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False
