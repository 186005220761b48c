"""The compiled entry points of a co-simulation FMU with no event mode."""

from __future__ import annotations

from gustloom.extend import Status, machine
from gustloom_fmi.bridge import (
    DISCARD,
    WORD,
    Bridge,
    Call,
    have_changed,
    leave_initialisation,
    read_back,
    send,
    succeeded,
)

_LAST_SUCCESSFUL_TIME, _TERMINATED = 2, 3  # fmi2StatusKind
ENDED, EVENT, EARLY, REACHED = (WORD * index for index in range(4))  # places in `replies`


def _set_slopes(bridge: Bridge) -> bool:
    slopes, all_zero = bridge.slopes, True
    for index in range(slopes.count):
        slope = machine.read_real(slopes.curves + 3 * WORD * index)
        machine.write_real(slopes.packed + WORD * index, slope)
        all_zero = all_zero and slope == 0
    if all_zero and not bridge.progress.has_slopes:
        return True
    bridge.progress.has_slopes = True
    status = machine.call(
        slopes.function, bridge.instance, slopes.references, slopes.count, slopes.orders, slopes.packed
    )
    return succeeded(bridge, Call.SET_REAL_INPUT_DERIVATIVES, status)


def _outcome(bridge: Bridge, status: int) -> Status:
    replies = bridge.replies
    if machine.read_integer(replies + ENDED) and status <= DISCARD:
        bridge.progress.ended, bridge.progress.time = True, machine.read_real(replies + REACHED)
    elif not succeeded(bridge, Call.DO_STEP, status):
        return Status.TOO_LONG if status == DISCARD else Status.FAILED
    return Status.OK


def _fmi2_outcome(bridge: Bridge, status: int, end: float) -> Status:
    """An FMU that has ended gives a discard, and tells the rest when it is asked."""
    replies = bridge.replies
    machine.write_integer(replies + ENDED, 0)
    machine.write_real(replies + REACHED, end)
    if status == DISCARD:
        machine.call(bridge.get_boolean_status, bridge.instance, _TERMINATED, replies + ENDED)
        if machine.read_integer(replies + ENDED):
            machine.call(bridge.get_real_status, bridge.instance, _LAST_SUCCESSFUL_TIME, replies + REACHED)
    return _outcome(bridge, status)


def _promise(bridge: Bridge) -> int:
    """A step's flag, which promises no rollback to before its start. That holds if no state was saved earlier."""
    if not bridge.has_saved:
        return 1
    promise, bridge.has_moved = bridge.wants_promise or not bridge.has_moved, True
    return int(promise)


def _do_fmi2_step(bridge: Bridge, time: float, dt: float) -> Status:
    status = machine.call(bridge.do_step, bridge.instance, time, dt, _promise(bridge))
    return Status.OK if status == 0 else _fmi2_outcome(bridge, status, time + dt)


def do_fmi3_step(bridge: Bridge, time: float, dt: float) -> Status:
    replies = bridge.replies
    event, ended, early, reached = replies + EVENT, replies + ENDED, replies + EARLY, replies + REACHED
    for flag in (event, ended, early):
        machine.write_integer(flag, 0)
    machine.write_real(reached, time + dt)
    status = machine.call(bridge.do_step, bridge.instance, time, dt, _promise(bridge), event, ended, early, reached)
    return _outcome(bridge, status)


def begin(bridge: Bridge) -> Status:
    return read_back(bridge) if leave_initialisation(bridge) else Status.FAILED


def step(bridge: Bridge, time: float, dt: float) -> Status:
    if not (send(bridge, bridge.inputs) and _set_slopes(bridge)):
        return Status.FAILED
    outcome = _do_fmi2_step(bridge, time, dt) if bridge.version == 2 else do_fmi3_step(bridge, time, dt)
    return read_back(bridge) if outcome == Status.OK else outcome


def tuned_step(bridge: Bridge, time: float, dt: float) -> Status:
    """Setting a tunable parameter is an event to some FMUs, so that is done only for a new value."""
    if have_changed(bridge.switches) and not send(bridge, bridge.switches):
        return Status.FAILED
    return step(bridge, time, dt)
