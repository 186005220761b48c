"""What the compiled entry points of every kind of FMU share: moving values, and saving state.

They call the FMU's C functions directly. `stepping`, `events` and `exchange` hold the entries themselves.
"""

from __future__ import annotations

import enum
from collections.abc import Sequence

from gustloom.extend import Address, Status, Struct, machine

WARNING, DISCARD, ERROR, FATAL = 1, 2, 3, 4
WORD = 8


class Call(enum.IntEnum):
    """What failed: one of FMI's functions, or, from `OUT_OF_RANGE` on, something else."""

    NONE = 0
    SET = 1
    GET = 2
    EXIT_INITIALIZATION_MODE = 3
    DO_STEP = 4
    SET_REAL_INPUT_DERIVATIVES = 5
    GET_STATE = 6
    SET_STATE = 7
    ENTER_EVENT_MODE = 8
    UPDATE_DISCRETE_STATES = 9
    ENTER_STEP_MODE = 10
    ENTER_CONTINUOUS_TIME_MODE = 11
    SET_TIME = 12
    SET_CONTINUOUS_STATES = 13
    GET_CONTINUOUS_STATES = 14
    GET_CONTINUOUS_STATE_DERIVATIVES = 15
    GET_EVENT_INDICATORS = 16
    GET_NOMINALS_OF_CONTINUOUS_STATES = 17
    COMPLETED_INTEGRATOR_STEP = 18
    OUT_OF_RANGE = 19
    ENDLESS_EVENT = 20
    CHATTER = 21
    CRAWL = 22
    SOLVER = 23


class Batch(Struct):
    """Variables of one type, set or got in one call. The master sees them as words; the FMU, in `packed`."""

    function: Address
    references: Address
    count: int
    scalars: int
    words: Address
    packed: Address
    sent: Address  # the words as the FMU has them, where a change matters
    curves: Address  # in Model Exchange, the master writes four coefficients a scalar here, in place of `words`
    width: int
    is_real: bool
    is_boolean: bool
    lowest: int
    highest: int


class Slopes(Struct):
    """The continuous inputs' derivatives. The master writes three coefficients an input; the FMU gets the first."""

    function: Address
    references: Address
    orders: Address
    count: int
    curves: Address
    packed: Address


class Progress(Struct):
    """What is known of the FMU's state outside it."""

    time: float
    next_event: float
    ended: bool
    has_slopes: bool
    jumped: bool  # a continuous input has, since the last event


class Kept(Struct):
    """Memory that is saved and restored with the FMU."""

    live: Address
    copy: Address
    size: int


class Bridge(Struct):
    instance: Address
    version: int
    do_step: Address
    exit_initialization_mode: Address
    get_boolean_status: Address
    get_real_status: Address
    enter_event_mode: Address
    update_discrete_states: Address
    leave_event_mode: Address
    get_state: Address
    set_state: Address
    free_state: Address
    state: Address  # of the pointer to the saved state
    has_saved: bool
    has_moved: bool  # since it was saved
    wants_promise: bool
    kept: Sequence[Kept]
    progress: Progress
    slopes: Slopes
    inputs: Sequence[Batch]
    switches: Sequence[Batch]  # these are set only when they change, and in event mode if the FMU has it
    outputs: Sequence[Batch]
    others: Sequence[Batch]  # these may be read only after initialisation
    replies: Address  # eight words for what a call hands back
    running: bool
    follows_inputs: bool  # something that is read follows a continuous input with no delay
    takes_any_step: bool
    meets_jumps: bool
    stop: float
    failed_call: Call
    failed_status: int


def _pack(batch: Batch) -> bool:
    for index in range(batch.scalars):
        word, packed = batch.words + WORD * index, batch.packed + batch.width * index
        if batch.is_real:
            machine.write_single(packed, machine.read_real(word))
        elif batch.lowest <= machine.read_integer(word) <= batch.highest:
            machine.copy_bytes(packed, word, batch.width)  # every FMI platform puts the low bytes first
        else:
            return False
    return True


def _unpack(batch: Batch) -> None:
    for index in range(batch.scalars):
        word, packed = batch.words + WORD * index, batch.packed + batch.width * index
        if batch.is_real:
            machine.write_real(word, machine.read_single(packed))
            continue
        machine.write_integer(word, 0)
        machine.copy_bytes(word, packed, batch.width)
        number = machine.read_integer(word)
        if batch.is_boolean:
            machine.write_integer(word, number != 0)
        elif number > batch.highest:
            machine.write_integer(word, number + 2 * batch.lowest)


def fail(bridge: Bridge, call: Call, status: int) -> bool:
    bridge.failed_call, bridge.failed_status = call, status
    return False


def succeeded(bridge: Bridge, call: Call, status: int) -> bool:
    return status == 0 or status == WARNING or fail(bridge, call, status)


def _transfer(bridge: Bridge, batch: Batch) -> int:
    if bridge.version == 2:
        return machine.call(batch.function, bridge.instance, batch.references, batch.count, batch.packed)
    return machine.call(batch.function, bridge.instance, batch.references, batch.count, batch.packed, batch.scalars)


def send(bridge: Bridge, batches: Sequence[Batch]) -> bool:
    for batch in batches:
        if batch.packed != batch.words and not _pack(batch):
            return fail(bridge, Call.OUT_OF_RANGE, 0)
        if not succeeded(bridge, Call.SET, _transfer(bridge, batch)):
            return False
        if batch.sent:
            machine.copy_bytes(batch.sent, batch.words, WORD * batch.scalars)
    return True


def have_changed(batches: Sequence[Batch]) -> bool:
    for batch in batches:
        for index in range(batch.scalars):
            if machine.read_integer(batch.words + WORD * index) != machine.read_integer(batch.sent + WORD * index):
                return True
    return False


def _get(bridge: Bridge, batches: Sequence[Batch]) -> bool:
    for batch in batches:
        if not succeeded(bridge, Call.GET, _transfer(bridge, batch)):
            return False
        if batch.packed != batch.words:
            _unpack(batch)
    return True


def read_back(bridge: Bridge) -> Status:
    if not (_get(bridge, bridge.outputs) and _get(bridge, bridge.others)):
        return Status.FAILED
    return Status.ENDED if bridge.progress.ended else Status.OK


def start(bridge: Bridge) -> Status:
    """Once an FMU is running, FMI allows no reading after setting without a step between, so this does nothing."""
    if bridge.running or (
        send(bridge, bridge.switches) and send(bridge, bridge.inputs) and _get(bridge, bridge.outputs)
    ):
        return Status.OK
    return Status.FAILED


def leave_initialisation(bridge: Bridge) -> bool:
    status = machine.call(bridge.exit_initialization_mode, bridge.instance)
    bridge.running = succeeded(bridge, Call.EXIT_INITIALIZATION_MODE, status)
    return bridge.running


def save(bridge: Bridge) -> Status:
    # FMI lets a state be overwritten in place, but some FMUs leak the old one then.
    if bridge.has_saved:
        machine.call(bridge.free_state, bridge.instance, bridge.state)
    machine.write_integer(bridge.state, 0)
    bridge.has_saved = succeeded(bridge, Call.GET_STATE, machine.call(bridge.get_state, bridge.instance, bridge.state))
    bridge.has_moved = False
    for kept in bridge.kept:
        machine.copy_bytes(kept.copy, kept.live, kept.size)
    return Status.OK if bridge.has_saved else Status.FAILED


def restore(bridge: Bridge) -> Status:
    bridge.failed_call, bridge.failed_status, bridge.has_moved = Call.NONE, 0, False
    for kept in bridge.kept:
        machine.copy_bytes(kept.live, kept.copy, kept.size)
    status = machine.call(bridge.set_state, bridge.instance, machine.read_integer(bridge.state))
    return Status.OK if succeeded(bridge, Call.SET_STATE, status) else Status.FAILED
