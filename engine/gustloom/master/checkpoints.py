"""A simulation's state on disk, from which a later run goes on.

The file is `MARK`, the SHA-256 of the rest, and then JSON packed with zlib.
"""

from __future__ import annotations

import base64
import enum
import hashlib
import json
import math
import os
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from gustloom.component.base import Component
from gustloom.component.fields import declared_in
from gustloom.component.signals import Series
from gustloom.data.table_writer import TableWriter
from gustloom.data.text import shown
from gustloom.errors import InputError, ModelError, describe_exception
from gustloom.master import crashes, states
from gustloom.master.planning import Planner
from gustloom.master.simulation import Simulation
from gustloom.master.strategy import Lessons

FORMAT, MARK, SUFFIX = 1, b"GUSTLOOM CHECKPOINT\n", ".checkpoint"
AFRESH = "run without --resume, to start from the beginning"
_DIGEST, _CHUNK, _ROUNDING = 32, 2**20, 1e-9
_SETTINGS = ("start", "stop", "step", "record_every", "scheme", "order", "tolerance", "acceleration", "max_iterations")


def _described(value: Any) -> Any:
    """What JSON cannot hold, for a digest."""
    if isinstance(value, Path):
        with value.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    if isinstance(value, Series):
        return hashlib.sha256(value.time.tobytes() + value.values.tobytes()).hexdigest()
    if isinstance(value, Component):
        return {name: getattr(value, name) for name in declared_in(value._layout.owner).variables}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return value.name if isinstance(value, enum.Enum) else str(value)


def identity_of(simulation: Simulation) -> str:
    """A digest of all that the user has set, and that the rows follow from."""
    models = [
        [name, list(each.definition.files) or each.definition.name, each.definition.member, each.values, each.step,
         each.definition.variant.kind, each.definition.variant.tolerance]
        for name, each in simulation.models.items()
    ]  # fmt: skip
    connections = [
        [each.source.label, each.target.label, each.scale, each.offset, each.rate and each.rate.label, each.order,
         each.tolerance.relative, each.tolerance.absolute]
        for each in simulation.connections
    ]  # fmt: skip
    adaptive = simulation.adaptive
    facts = [
        models, connections, [getattr(simulation, name) for name in _SETTINGS],
        adaptive and [adaptive.tolerance, adaptive.min_step, adaptive.max_step],
        [each.label for each in simulation.recorded],
        [[each.effort.target.label, each.flow.target.label] for each in simulation.bonds],
    ]  # fmt: skip
    return hashlib.sha256(json.dumps(facts, default=_described).encode()).hexdigest()


def _structs(planner: Planner, writer: TableWriter) -> dict[str, Any]:
    """What the master itself carries from one step to the next."""
    plan = planner.plan
    structs = {"clock": plan.clock, "attempt": plan.attempt, "control": plan.control, "tally": plan.tally}
    structs |= {f"feed {target.label}": feed for target, feed in planner.feeds.items()}
    structs |= {f"bond {index}": bond for index, bond in enumerate(plan.bonds)}
    for names, group in zip(planner.strategy.groups, plan.groups, strict=True):
        if group.unknowns:
            structs |= {f"step of {names[0]}": group.over_step, f"instant of {names[0]}": group.at_instant}
    return structs | {"outline": writer.outline}


@contextmanager
def _asking(name: str, what: str, time: float) -> Iterator[None]:
    try:
        with crashes.suspecting(lambda: (name, time)):
            yield
    except Exception as error:
        raise ModelError(
            f"{name} could not {what} its state at t = {time:.12g} s: {describe_exception(error)}"
        ) from error


class Checkpoint:
    """That of one simulation, beside its table of rows."""

    def __init__(self, table: Path) -> None:
        self._table, self.path = table, table.with_suffix(SUFFIX)
        self._draft = self.path.with_name(f".{self.path.name}.part")
        self._rows, self._length, self._identity = hashlib.sha256(), 0, ""

    def _take_in_rows(self, length: int) -> str:
        """The digest of the table's first bytes."""
        with self._table.open("rb") as file:
            file.seek(self._length)
            while chunk := file.read(min(_CHUNK, length - file.tell())):
                self._rows.update(chunk)
        self._length = length
        return self._rows.hexdigest()

    def read(self, simulation: Simulation | None) -> dict[str, Any] | None:
        """What is stored, if anything. It must be whole, and of this simulation if one is given."""
        if not self.path.exists():
            return None
        name, content = shown(self.path), self.path.read_bytes()
        digest, packed = content[len(MARK) :][:_DIGEST], content[len(MARK) + _DIGEST :]
        if not content.startswith(MARK) or hashlib.sha256(packed).digest() != digest:
            raise InputError(f"{name} is damaged, or is no checkpoint", AFRESH)
        stored: dict[str, Any] = json.loads(zlib.decompress(packed))
        if stored["format"] > FORMAT:
            raise InputError(
                f"{name} has format {stored['format']}, and this Gustloom reads up to {FORMAT}", "upgrade it"
            )
        if simulation and stored["identity"] != identity_of(simulation):
            cause = f"{name} is of another workflow, or of other values or files"
            raise InputError(cause, f"resume with those that it was made with, or {AFRESH}")
        if not self._table.is_file() or self._take_in_rows(stored["length"]) != stored["rows"]:
            raise InputError(f"{shown(self._table)} has changed since {name} was written, or is damaged", AFRESH)
        return stored

    def write(self, planner: Planner, writer: TableWriter, file: BinaryIO, seconds: float) -> None:
        """Replace it in one move, once the rows so far are on the disk too. Then set the time of the next."""
        plan, simulation, lessons, models = planner.plan, planner.simulation, planner.strategy.lessons, {}
        for name, simulator in planner.assembly.simulators.items():
            with _asking(name, "write", plan.clock.time):
                state = base64.b64encode(states.serialise(simulator)).decode()
            models[name] = {"state": state, "time": planner.nodes[name].time, "ticks": planner.nodes[name].ticks}
        os.fsync(file.fileno())
        self._identity, length = self._identity or identity_of(simulation), file.tell()
        stored = {
            "format": FORMAT, "identity": self._identity, "length": length, "rows": self._take_in_rows(length),
            "lessons": vars(lessons) | {"rigid": sorted(lessons.rigid)}, "models": models, "seconds": seconds,
            "master": {name: states.state_of(each) for name, each in _structs(planner, writer).items()},
            "steps_to_row": plan.steps_to_row, "last_row": writer.last.tolist(),
        }  # fmt: skip
        packed = zlib.compress(json.dumps(stored).encode(), 1)
        with self._draft.open("wb") as draft:
            draft.write(MARK + hashlib.sha256(packed).digest() + packed)
            draft.flush()
            os.fsync(draft.fileno())
        self._draft.replace(self.path)
        _set_halt(planner)

    def remove(self) -> None:
        self._rows, self._length = hashlib.sha256(), 0
        for path in (self.path, self._draft):
            path.unlink(missing_ok=True)


def _set_halt(planner: Planner) -> None:
    start, every = planner.simulation.start, planner.simulation.checkpoint_every or math.inf
    count = math.floor((planner.plan.clock.time - start) / every + 2 * _ROUNDING) + 1
    planner.plan.halt = start + (count - _ROUNDING) * every


def lessons_in(stored: Mapping[str, Any]) -> Lessons:
    return Lessons(**stored["lessons"] | {"rigid": set(stored["lessons"]["rigid"])})


def resume(stored: Mapping[str, Any], planner: Planner, writer: TableWriter, file: BinaryIO) -> None:
    """Bring a simulation that has just been initialised to where the checkpoint was written."""
    for name, struct in _structs(planner, writer).items():
        states.put_back(struct, stored["master"][name])
    for name, simulator in planner.assembly.simulators.items():
        model, node = stored["models"][name], planner.nodes[name]
        with _asking(name, "take up", planner.plan.clock.time):
            states.deserialise(simulator, base64.b64decode(model["state"]))
        node.time, node.ticks = model["time"], model["ticks"]
    planner.plan.rows, planner.plan.steps_to_row = 0, stored["steps_to_row"]
    writer.last = np.array(stored["last_row"], np.int64)
    file.seek(stored["length"])
    file.truncate()
    _set_halt(planner)
