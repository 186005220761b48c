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


def do_step(bridge: Bridge, time: float, dt: float) -> Status:
    """One call. Its flag promises no rollback to before `time`, which holds if none was saved earlier."""
    replies, instance = bridge.replies, bridge.instance
    promise = int(bridge.wants_promise or not (bridge.has_saved and bridge.has_moved))
    bridge.has_moved = True
    machine.write_integer(replies + ENDED, 0)
    machine.write_real(replies + REACHED, time + dt)
    if bridge.version == 2:
        status = machine.call(bridge.do_step, instance, time, dt, promise)
        if status == DISCARD:
            machine.call(bridge.get_boolean_status, instance, _TERMINATED, replies + ENDED)
            if machine.read_integer(replies + ENDED):
                machine.call(bridge.get_real_status, instance, _LAST_SUCCESSFUL_TIME, replies + REACHED)
    else:
        machine.write_integer(replies + EVENT, 0)
        machine.write_integer(replies + EARLY, 0)
        event, ended, early, reached = replies + EVENT, replies + ENDED, replies + EARLY, replies + REACHED
        status = machine.call(bridge.do_step, instance, time, dt, promise, event, ended, early, reached)
    if machine.read_integer(replies + ENDED) and status <= DISCARD:
        bridge.progress.ended, bridge.progress.time = True, machine.read_real(replies + REACHED)
    elif not succeeded(bridge, Call.DO_STEP, status):
        return Status.TOO_LONG if status == DISCARD else Status.FAILED
    return Status.OK


def begin(bridge: Bridge) -> Status:
    return read_back(bridge) if leave_initialisation(bridge) else Status.FAILED


def step(bridge: Bridge, time: float, dt: float) -> Status:
    # Setting a tunable parameter is an event to some FMUs, so that is done only for a new value.
    if have_changed(bridge.switches) and not send(bridge, bridge.switches):
        return Status.FAILED
    if not (send(bridge, bridge.inputs) and _set_slopes(bridge)):
        return Status.FAILED
    status = do_step(bridge, time, dt)
    return read_back(bridge) if status == Status.OK else status
