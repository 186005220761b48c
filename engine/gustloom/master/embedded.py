"""The master as a model: entry points through which another simulator steps a whole simulation."""

from __future__ import annotations

from collections.abc import Sequence

from gustloom.component.base import Model, kernel
from gustloom.component.fields import input, output, state
from gustloom.component.signals import Signal
from gustloom.master import loop
from gustloom.master.calls import carried
from gustloom.master.plan import Link, Plan, Trouble
from gustloom.native.machine import STATUS_BITS, Status, write_integer
from gustloom.native.structs import Integers, Struct

# Each model's messages follow these two.
UNBOUNDED, UNCONVERGED, OWN_MESSAGES = 0, 1, 2
_SAME_VALUE = 1e-10


class Inlet(Model):
    """Brings a real input in from outside."""

    outer: Signal = input()
    origin: float = state()
    value: float = output()

    @kernel
    def update(self, time: float) -> None:
        self.value = self.outer.at(time - self.origin)


class WholeInlet(Model):
    """Brings an integer or a boolean in from outside."""

    outer: int = input()
    value: int = output()

    @kernel
    def update(self, time: float) -> None:
        self.value = self.outer


class Embedded(Struct):
    plan: Plan
    inlets: Sequence[Inlet]
    whole_inlets: Sequence[WholeInlet]
    parameters: Sequence[Link]  # from `words` into the models
    outputs: Sequence[Link]  # from the models into `words`
    words: Integers
    first_messages: Integers  # for each node


def _carry(links: Sequence[Link]) -> None:
    for link in links:
        write_integer(link.target, carried(link))


def _outcome(embedded: Embedded) -> int:
    """The status of what has just been done, with the number of its message."""
    nodes = embedded.plan.nodes
    for index in range(len(nodes)):
        trouble, first = nodes[index].trouble, int(embedded.first_messages[index])
        if trouble != Trouble.NONE:
            own = OWN_MESSAGES + (nodes[index].detail >> STATUS_BITS)
            number = own if trouble == Trouble.STATUS else UNBOUNDED if trouble == Trouble.UNBOUNDED else UNCONVERGED
            return Status.FAILED + (first + number << STATUS_BITS)
    _carry(embedded.outputs)
    for index in range(len(nodes)):
        if nodes[index].ending:
            number = int(embedded.first_messages[index]) + OWN_MESSAGES + (nodes[index].ending >> STATUS_BITS)
            return Status.ENDED + (number << STATUS_BITS)
    return 0


def _take_inputs(embedded: Embedded, time: float) -> bool:
    """An input that does not go on from where it was is a jump, like that of any source."""
    has_jumped = False
    for inlet in embedded.inlets:
        inlet.origin = time
        size = abs(inlet.value) + abs(inlet.outer.linear) * max(abs(time), embedded.plan.control.first)
        has_jumped |= not abs(inlet.outer.value - inlet.value) <= _SAME_VALUE * size
    for whole in embedded.whole_inlets:
        has_jumped |= whole.outer != whole.value
    if not has_jumped:
        return True
    attempt = embedded.plan.attempt
    attempt.on_grid, attempt.after = False, max(attempt.after, embedded.plan.clock.time)
    return loop.pass_jump(embedded.plan)


def start(embedded: Embedded, time: float) -> int:
    plan = embedded.plan
    plan.clock.origin, plan.clock.time = time * plan.clock.divisor, time
    plan.attempt.end = plan.attempt.before = plan.attempt.after = time
    for node in plan.nodes:
        node.time = time
    for inlet in embedded.inlets:
        inlet.origin = time
    _carry(embedded.parameters)
    loop.start_models(plan)
    return _outcome(embedded)


def update(embedded: Embedded, time: float) -> int:
    _take_inputs(embedded, time)
    return _outcome(embedded)


def step(embedded: Embedded, time: float, dt: float) -> int:
    if _take_inputs(embedded, time):
        loop.advance_to(embedded.plan, time + dt)
    return _outcome(embedded)
