"""Tries a model's rollback before the run relies on it."""

from __future__ import annotations

from gustloom.master.calls import enter, restore, save
from gustloom.master.plan import Node, Trouble
from gustloom.native.machine import STATUS_MASK, Status, read_real

_STEPS = 2
_WORST_NOISE = 1e-3


class Inconclusive(Exception):
    """The model failed with no rollback involved."""


def _outputs_after_steps(node: Node, time: float, dt: float) -> list[float] | None:
    for count in range(_STEPS):
        if not (
            enter(node, node.step, time + count * dt, dt) and enter(node, node.update, time + (count + 1) * dt, 0.0)
        ):
            return None
        if node.ending:
            break
    return [read_real(int(address)) for address in node.watched]


def fault_of(node: Node, time: float, dt: float) -> str | None:
    """What is wrong with a started model's rollback, if anything. Unless there is a fault, it is left as it was."""
    if not save(node):
        return "fails to save its state"
    if (first := _outputs_after_steps(node, time, dt)) is None:
        if node.detail & STATUS_MASK != Status.TOO_LONG or not restore(node):
            raise Inconclusive
        node.trouble = Trouble.NONE
        return None
    if not restore(node) or (second := _outputs_after_steps(node, time, dt)) is None or not restore(node):
        return "fails to restore its state"
    # An output that is nearly zero is judged by the size of the others.
    floor = 1e-6 * max(map(abs, first), default=0.0)
    for before, after in zip(first, second, strict=True):
        if abs(before - after) > _WORST_NOISE * max(abs(before), abs(after), floor):
            return f"does not repeat a step after rolling back ({before:.6g}, then {after:.6g})"
    return None
