"""Event mode, and the compiled entry points of an FMI 3 co-simulation FMU that has it."""

from __future__ import annotations

import math

from gustloom.extend import Status, machine
from gustloom_fmi.bridge import (
    WORD,
    Bridge,
    Call,
    fail,
    have_changed,
    leave_initialisation,
    read_back,
    send,
    succeeded,
)
from gustloom_fmi.stepping import EARLY, EVENT, REACHED, do_fmi3_step

MOST_ITERATIONS = 1000  # of one event
MOST_EVENTS = 100_000  # in one step
_SAME_TIME, _ROUNDING = 1e-7, 2.0**-49


def nearness(end: float, dt: float) -> float:
    """How far a time may be from the end of a step, and count as that."""
    return _SAME_TIME * dt + _ROUNDING * abs(end)


def _update_discrete_states(bridge: Bridge) -> tuple[bool, bool]:
    """Whether it went well, and whether the FMU needs another pass."""
    at, progress, function = bridge.replies, bridge.progress, bridge.update_discrete_states
    for index in range(6):
        machine.write_integer(at + WORD * index, 0)
    if bridge.version == 2:
        # fmi2EventInfo is five 32-bit flags and a double.
        status = machine.call(function, bridge.instance, at)
        again, ended = machine.read_integer(at) & 0xFFFFFFFF, machine.read_integer(at) >> 32
        is_known, when = machine.read_integer(at + 2 * WORD) & 0xFFFFFFFF, machine.read_real(at + 3 * WORD)
    else:
        status = machine.call(
            function, bridge.instance, at, at + WORD, at + 2 * WORD, at + 3 * WORD, at + 4 * WORD, at + 5 * WORD
        )
        again, ended = machine.read_integer(at), machine.read_integer(at + WORD)
        is_known, when = machine.read_integer(at + 4 * WORD), machine.read_real(at + 5 * WORD)
    progress.ended = ended != 0
    progress.next_event = when if is_known and when > progress.time else math.inf
    return succeeded(bridge, Call.UPDATE_DISCRETE_STATES, status), again != 0


def settle(bridge: Bridge, leaving: Call) -> bool:
    """Iterate until the FMU's discrete states stand, and leave event mode unless it has ended."""
    for _ in range(MOST_ITERATIONS):
        went_well, again = _update_discrete_states(bridge)
        if not went_well or bridge.progress.ended:
            return went_well
        if not again:
            return succeeded(bridge, leaving, machine.call(bridge.leave_event_mode, bridge.instance))
    return fail(bridge, Call.ENDLESS_EVENT, 0)


def pass_event(bridge: Bridge, leaving: Call) -> bool:
    """Take the FMU through event mode, with its inputs as they are now."""
    if not succeeded(bridge, Call.ENTER_EVENT_MODE, machine.call(bridge.enter_event_mode, bridge.instance)):
        return False
    if have_changed(bridge.switches) and not send(bridge, bridge.switches):
        return False
    return send(bridge, bridge.inputs) and settle(bridge, leaving)


def is_due(bridge: Bridge, time: float) -> bool:
    """Whether a time event was left for the master to see both sides of, and it now asks for the later."""
    return bridge.progress.next_event <= min(time, bridge.progress.time)


def begin(bridge: Bridge) -> Status:
    if not leave_initialisation(bridge) or (bridge.enter_event_mode and not settle(bridge, Call.ENTER_STEP_MODE)):
        return Status.FAILED
    return read_back(bridge)


def update(bridge: Bridge, time: float) -> Status:
    """Event mode lets outputs be read after inputs are set, with no step between."""
    if not bridge.running or bridge.progress.ended:
        return Status.OK
    has_changed = have_changed(bridge.switches) or (bridge.follows_inputs and have_changed(bridge.inputs))
    if not (has_changed or is_due(bridge, time)):
        return Status.OK
    return read_back(bridge) if pass_event(bridge, Call.ENTER_STEP_MODE) else Status.FAILED


def _take_inputs(bridge: Bridge) -> bool:
    if have_changed(bridge.switches):
        return pass_event(bridge, Call.ENTER_STEP_MODE) if bridge.enter_event_mode else send(bridge, bridge.switches)
    return True


def step(bridge: Bridge, time: float, dt: float) -> Status:
    """The FMU may stop short, at an event or for no reason, so this goes on until it has reached the end."""
    progress, end, now = bridge.progress, time + dt, time
    near, has_event = nearness(end, dt), False
    if not (_take_inputs(bridge) and (progress.ended or send(bridge, bridge.inputs))):
        return Status.FAILED
    for _ in range(MOST_EVENTS):
        is_over, is_time = now >= end - near, progress.next_event <= now + near
        if is_time:
            progress.time = max(progress.time, progress.next_event)
        if not progress.ended and (has_event or is_time) and not (is_time and is_over and bridge.meets_jumps):
            has_event = False
            if not pass_event(bridge, Call.ENTER_STEP_MODE):
                return Status.FAILED
        if is_over or progress.ended:
            return read_back(bridge)
        is_cut = bridge.takes_any_step and progress.next_event < end - near
        length = progress.next_event - now if is_cut else dt if now == time else end - now
        status = do_fmi3_step(bridge, now, length)
        if status != Status.OK:
            return status
        has_event = bridge.enter_event_mode != 0 and machine.read_integer(bridge.replies + EVENT) != 0
        is_early = machine.read_integer(bridge.replies + EARLY) != 0 or progress.ended
        progress.time = now = machine.read_real(bridge.replies + REACHED) if is_early else now + length
    fail(bridge, Call.CHATTER, 0)
    return Status.FAILED
