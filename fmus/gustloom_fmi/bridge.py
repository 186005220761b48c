"""The compiled entry points through which the master drives an FMU. They call its C functions directly."""

from __future__ import annotations

import enum
from collections.abc import Sequence

from gustloom.extend import Address, Status, Struct, machine

WARNING, DISCARD, ERROR, FATAL = 1, 2, 3, 4
_TERMINATED = 3  # fmi2StatusKind
_WORD = 8
# This flag promises no rollback to before the call, which a step taken in pieces does not keep. But FMUs built on
# fmiCpp take a false one to mean "repeat the last step", and freeze. The trial of rollback goes back over two steps, so
# an FMU that does rely on the promise is found out.
_NO_EARLIER_STATE = 1


class Call(enum.IntEnum):
    NONE = 0
    SET = 1
    GET = 2
    EXIT_INITIALIZATION_MODE = 3
    DO_STEP = 4
    OUT_OF_RANGE = 5
    SET_REAL_INPUT_DERIVATIVES = 6
    GET_FMU_STATE = 7
    SET_FMU_STATE = 8


class Batch(Struct):
    """Variables of one type, set or got in one call. The master sees them as words; the FMU, in `packed`."""

    function: Address
    references: Address
    count: int
    scalars: int
    words: Address
    packed: Address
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
    in_use: bool


class Bridge(Struct):
    instance: Address
    version: int
    do_step: Address
    exit_initialization_mode: Address
    get_boolean_status: Address
    get_state: Address
    set_state: Address
    free_state: Address
    state: Address  # of the pointer to the saved state
    has_saved: bool
    slopes: Slopes
    inputs: Sequence[Batch]
    outputs: Sequence[Batch]
    others: Sequence[Batch]  # these may be read only after initialisation
    replies: Address  # four words for what a call hands back
    running: bool
    failed_call: Call
    failed_status: int


def _pack(batch: Batch) -> bool:
    for index in range(batch.scalars):
        word, packed = batch.words + _WORD * index, batch.packed + batch.width * index
        if batch.is_real:
            machine.write_single(packed, machine.read_real(word))
        elif batch.lowest <= machine.read_integer(word) <= batch.highest:
            machine.copy_bytes(packed, word, batch.width)  # every FMI platform puts the low bytes first
        else:
            return False
    return True


def _unpack(batch: Batch) -> None:
    for index in range(batch.scalars):
        word, packed = batch.words + _WORD * index, batch.packed + batch.width * index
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


def _succeeded(bridge: Bridge, call: Call, status: int) -> bool:
    if status == 0 or status == WARNING:
        return True
    bridge.failed_call, bridge.failed_status = call, status
    return False


def _transfer(bridge: Bridge, batch: Batch) -> int:
    if bridge.version == 2:
        return machine.call(batch.function, bridge.instance, batch.references, batch.count, batch.packed)
    return machine.call(batch.function, bridge.instance, batch.references, batch.count, batch.packed, batch.scalars)


def _set_inputs(bridge: Bridge) -> bool:
    for batch in bridge.inputs:
        if batch.packed != batch.words and not _pack(batch):
            bridge.failed_call = Call.OUT_OF_RANGE
            return False
        if not _succeeded(bridge, Call.SET, _transfer(bridge, batch)):
            return False
    return True


def _set_slopes(bridge: Bridge) -> bool:
    slopes, all_zero = bridge.slopes, True
    for index in range(slopes.count):
        slope = machine.read_real(slopes.curves + 3 * _WORD * index)
        machine.write_real(slopes.packed + _WORD * index, slope)
        all_zero = all_zero and slope == 0
    if all_zero and not slopes.in_use:
        return True
    slopes.in_use = True
    status = machine.call(
        slopes.function, bridge.instance, slopes.references, slopes.count, slopes.orders, slopes.packed
    )
    return _succeeded(bridge, Call.SET_REAL_INPUT_DERIVATIVES, status)


def _get(bridge: Bridge, batches: Sequence[Batch]) -> bool:
    for batch in batches:
        if not _succeeded(bridge, Call.GET, _transfer(bridge, batch)):
            return False
        if batch.packed != batch.words:
            _unpack(batch)
    return True


def _read_back(bridge: Bridge, status: Status) -> Status:
    return status if _get(bridge, bridge.outputs) and _get(bridge, bridge.others) else Status.FAILED


def start(bridge: Bridge) -> Status:
    """Once an FMU is running, FMI allows no reading after setting without a step between, so this does nothing."""
    return Status.OK if bridge.running or (_set_inputs(bridge) and _get(bridge, bridge.outputs)) else Status.FAILED


def begin(bridge: Bridge) -> Status:
    status = machine.call(bridge.exit_initialization_mode, bridge.instance)
    if not _succeeded(bridge, Call.EXIT_INITIALIZATION_MODE, status):
        return Status.FAILED
    bridge.running = True
    return _read_back(bridge, Status.OK)


def step(bridge: Bridge, time: float, dt: float) -> Status:
    if not (_set_inputs(bridge) and _set_slopes(bridge)):
        return Status.FAILED
    ended = bridge.replies
    machine.write_integer(ended, 0)
    if bridge.version == 2:
        status = machine.call(bridge.do_step, bridge.instance, time, dt, _NO_EARLIER_STATE)
        if status == DISCARD:
            machine.call(bridge.get_boolean_status, bridge.instance, _TERMINATED, ended)
    else:
        event, early, reached = ended + _WORD, ended + 2 * _WORD, ended + 3 * _WORD
        status = machine.call(
            bridge.do_step, bridge.instance, time, dt, _NO_EARLIER_STATE, event, ended, early, reached
        )
    if machine.read_integer(ended) and status <= DISCARD:
        return _read_back(bridge, Status.ENDED)
    if not _succeeded(bridge, Call.DO_STEP, status):
        return Status.TOO_LONG if status == DISCARD else Status.FAILED
    return _read_back(bridge, Status.OK)


def save(bridge: Bridge) -> Status:
    # FMI lets a state be overwritten in place, but some FMUs leak the old one then.
    if bridge.has_saved:
        machine.call(bridge.free_state, bridge.instance, bridge.state)
    machine.write_integer(bridge.state, 0)
    bridge.has_saved = _succeeded(
        bridge, Call.GET_FMU_STATE, machine.call(bridge.get_state, bridge.instance, bridge.state)
    )
    return Status.OK if bridge.has_saved else Status.FAILED


def restore(bridge: Bridge) -> Status:
    bridge.failed_call, bridge.failed_status = Call.NONE, 0
    status = machine.call(bridge.set_state, bridge.instance, machine.read_integer(bridge.state))
    return Status.OK if _succeeded(bridge, Call.SET_FMU_STATE, status) else Status.FAILED
