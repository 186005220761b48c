"""Which of the checkpoints in a folder a run may go on from."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gustloom.data.results import load
from gustloom.data.text import shown
from gustloom.errors import InputError, log
from gustloom.master.checkpoints import AFRESH, SUFFIX, Checkpoint
from gustloom.master.simulation import Simulation
from gustloom.workflow.simulate_stage import SimulateStage
from gustloom.workflow.workflow import Workflow


@dataclass(frozen=True)
class Saver:
    """A stage that writes checkpoints."""

    name: str
    simulation: Simulation | None  # None while it waits for other stages' values
    in_loop: bool  # a design loop starts again from its guess, so the checkpoint of a later pass is of no use

    @property
    def file(self) -> str:
        return self.name + SUFFIX


def savers(workflow: Workflow, prefix: str = "", waits: bool = False, in_loop: bool = False) -> Iterator[Saver]:
    for name, stage in workflow.stages.items():
        own = waits or bool(workflow.needs[name]), in_loop or name in workflow.loops
        if isinstance(stage, Workflow):
            yield from savers(stage, f"{prefix}{name}.", *own)
        elif isinstance(stage, SimulateStage) and stage.simulation.checkpoint_every:
            yield Saver(prefix + name, None if own[0] else stage.simulation, own[1])


def files_to_keep(workflow: Workflow, folder: Path, provenance: Mapping[str, Any]) -> list[str]:
    """The checkpoints that are there, and their tables. Nothing has been touched if one is refused."""
    ours, kept = {saver.file: saver for saver in savers(workflow)}, []
    for path in sorted(folder.glob(f"*{SUFFIX}")):
        saver = ours.get(path.name)
        if saver is None or not (saver.simulation or _has_same_inputs(folder, provenance)):
            raise InputError(f"{shown(path)} is of another workflow, or of other values or files", AFRESH)
        if not saver.in_loop:
            Checkpoint(path.with_suffix(".csv")).read(saver.simulation)
            kept += [path.name, path.with_suffix(".csv").name]
    if not ours:
        raise InputError(f"{workflow.title} writes no checkpoints", "give its simulation `checkpoint_every`")
    if not kept:
        log.info("%s holds no checkpoint, so the run starts from the beginning", shown(folder))
    return kept


def _has_same_inputs(folder: Path, provenance: Mapping[str, Any]) -> bool:
    both = load(folder).provenance, provenance
    earlier, now = ([repr(each.get("params")), sorted(each.get("inputs", {}).values())] for each in both)
    return earlier == now
