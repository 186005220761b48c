"""The master loop. All of it is compiled, allocates nothing, and knows models only by their entry points.

Functions that call a model return whether the run can go on. If it cannot, the plan says why.
"""

from __future__ import annotations

import math

from gustloom.master.plan import Clock, Link, Node, Plan, Trouble
from gustloom.native.machine import (
    STATUS_MASK,
    Status,
    bits_of_real,
    call,
    read_integer,
    read_real,
    real_from_bits,
    write_integer,
)

_MOST_SWEEPS = 200
_SETTLED = 1e-12


def _carried(link: Link) -> int:
    """The word that a link delivers now."""
    if not link.to_real:
        return read_integer(link.source)
    value = read_real(link.source) if link.from_real else float(read_integer(link.source))
    return bits_of_real(value * link.scale + link.offset)


def _take_inputs(node: Node) -> None:
    for link in node.links:
        write_integer(link.target, _carried(link))


def _inputs_differ(node: Node) -> bool:
    for link in node.links:
        old, new = read_integer(link.target), _carried(link)
        change = abs(real_from_bits(new) - real_from_bits(old))
        if old != new and not (link.to_real and change <= _SETTLED * abs(real_from_bits(new))):
            return True
    return False


def _blame(plan: Plan, node: Node, trouble: Trouble, detail: int, time: float) -> bool:
    plan.trouble, plan.culprit, plan.detail, plan.trouble_time = trouble, node.number, detail, time
    return False


def _call(plan: Plan, node: Node, entry: int, time: float, dt: float) -> bool:
    status = call(entry, node.context, time, dt) if entry else 0
    if status & STATUS_MASK == Status.ENDED:
        plan.finished, plan.culprit, plan.detail = True, node.number, status
    elif status:
        return _blame(plan, node, Trouble.STATUS, status, time)
    return True


def _outputs_are_finite(plan: Plan, node: Node, time: float) -> bool:
    for index in range(len(node.watched)):
        if not math.isfinite(read_real(node.watched[index])):
            return _blame(plan, node, Trouble.NOT_FINITE, index, time)
    return True


def _record(plan: Plan) -> None:
    row = plan.words[plan.rows]
    row[0] = bits_of_real(plan.clock.time)
    for index in range(len(plan.columns)):
        row[index + 1] = _carried(plan.columns[index])
    plan.rows += 1
    plan.steps_to_row = plan.steps_per_row


def _start(plan: Plan, node: Node) -> bool:
    _take_inputs(node)
    node.started, time = True, plan.clock.time
    return _call(plan, node, node.start, time, 0.0) and _call(plan, node, node.update, time, 0.0)


def _settle(plan: Plan) -> bool:
    """Start every model, and again whenever its inputs have changed, until every input equals its source."""
    restless = plan.nodes[0]
    for _ in range(_MOST_SWEEPS + len(plan.nodes)):
        settled = True
        for node in plan.start_order:
            if not node.started or _inputs_differ(node):
                settled, restless = False, node
                if not _start(plan, node):
                    return False
        if settled:
            return True
    return _blame(plan, restless, Trouble.UNSETTLED, 0, plan.clock.time)


def initialise(plan: Plan) -> None:
    """Make the first row consistent, and record it."""
    if not _settle(plan):
        return
    # Some FMUs compute their outputs only as they leave initialisation, so those that follow take them up first.
    for node in plan.nodes:
        if _inputs_differ(node) and not _start(plan, node):
            return
        if not _call(plan, node, node.begin, plan.clock.time, 0.0):
            return
    if not _settle(plan):
        return
    for node in plan.nodes:
        if not _outputs_are_finite(plan, node, plan.clock.time):
            return
    _record(plan)


def _step(plan: Plan, time: float, dt: float, end: float) -> bool:
    if plan.jacobi:
        for node in plan.nodes:
            _take_inputs(node)
    for node in plan.nodes:
        if not plan.jacobi:
            _take_inputs(node)
        if not (_call(plan, node, node.step, time, dt) and _call(plan, node, node.update, end, 0.0)):
            return False
        if not _outputs_are_finite(plan, node, end):
            return False
    for node in plan.stale:
        _take_inputs(node)
        if not (_call(plan, node, node.update, end, 0.0) and _outputs_are_finite(plan, node, end)):
            return False
    return True


def _next_time(clock: Clock) -> float:
    if clock.count + 1 == clock.last_count:
        return clock.stop
    return (clock.origin + (clock.count + 1) * clock.stride) / clock.divisor


def advance(plan: Plan) -> None:
    """Step until the end, trouble, a full block of rows, or a pause."""
    clock = plan.clock
    while not plan.finished and plan.rows < len(plan.words):
        end, is_last = _next_time(clock), clock.count + 1 == clock.last_count
        if not _step(plan, clock.time, min(clock.step, end - clock.time) if is_last else clock.step, end):
            return
        clock.time, clock.count = end, clock.count + 1
        plan.finished |= is_last
        plan.steps_to_row -= 1
        if plan.steps_to_row == 0 or plan.finished:
            _record(plan)
        if plan.pause:
            return
