"""The compiled entry points of a Model Exchange FMU, which CVODE integrates from one event to the next.

CVODE goes on from one step of the master to the next, unless there is an event, an input jumps, or the state is saved.
What it remembers cannot be saved, so starting it anew is what makes a repeated step come out the same.
"""

from __future__ import annotations

import math

from gustloom.extend import Address, Status, Struct, machine
from gustloom_fmi import bridge as plain
from gustloom_fmi import events
from gustloom_fmi.bridge import DISCARD, WORD, Bridge, Call, fail, have_changed, read_back, send, succeeded

MOST_STEPS = 5_000_000  # of the solver, in one of the master's
_ONE_STEP, _AT_STOP_TIME, _AT_ROOT = 2, 1, 2  # CVODE's constants
_TOO_CLOSE = 2.0**-43  # of the time, for the solver to step
_BELOW_ZERO = -1e-100


class Solver(Struct):
    """CVODE's memory and functions. The two vectors lie over `states` and `tolerances` of the `Exchange`."""

    memory: Address
    states: Address
    tolerances: Address
    advance: Address
    restart: Address
    set_stop_time: Address
    set_tolerances: Address


class Exchange(Struct):
    # The callbacks put their arguments in these first two.
    given: Address  # a vector of CVODE's
    wanted: Address  # another for derivatives, or plain doubles for indicators
    bridge: Bridge
    solver: Solver
    set_time: Address
    set_states: Address
    get_states: Address
    get_derivatives: Address
    get_indicators: Address
    get_nominals: Address
    complete_step: Address
    state_count: int
    indicator_count: int
    states: Address
    tolerances: Address
    indicators: Address  # as they were after the last event
    new_indicators: Address
    tolerance: float
    origin: float  # of the inputs' polynomials
    is_solving: bool  # the solver can go on from where it is


def _data_of(vector: int) -> int:
    """Where a serial N_Vector keeps its elements (NV_DATA_S)."""
    return machine.read_integer(machine.read_integer(vector) + 2 * WORD)


def _exchange(model: Exchange, call: Call, function: int, values: int, count: int) -> bool:
    return count == 0 or succeeded(model.bridge, call, machine.call(function, model.bridge.instance, values, count))


def _evaluate_inputs(bridge: Bridge, elapsed: float) -> None:
    for batch in bridge.inputs:
        for index in range(batch.scalars):
            curve, value = batch.curves + 4 * WORD * index, 0.0
            for power in range(3, -1, -1):
                value = value * elapsed + machine.read_real(curve + WORD * power)
            machine.write_real(batch.words + WORD * index, value)


def _move_to(model: Exchange, time: float, states: int) -> bool:
    bridge = model.bridge
    _evaluate_inputs(bridge, time - model.origin)
    return (
        succeeded(bridge, Call.SET_TIME, machine.call(model.set_time, bridge.instance, time))
        and send(bridge, bridge.inputs)
        and _exchange(model, Call.SET_CONTINUOUS_STATES, model.set_states, states, model.state_count)
    )


def _get_indicators(model: Exchange, values: int) -> bool:
    return _exchange(model, Call.GET_EVENT_INDICATORS, model.get_indicators, values, model.indicator_count)


def derivatives(model: Exchange, time: float) -> int:
    """CVODE's right-hand side. On a positive answer, it tries a shorter step."""
    rates, call = _data_of(model.wanted), Call.GET_CONTINUOUS_STATE_DERIVATIVES
    machine.write_real(rates, 0.0)  # for the state that stands in where the FMU has none
    if not (
        _move_to(model, time, _data_of(model.given))
        and _exchange(model, call, model.get_derivatives, rates, model.state_count)
    ):
        return 1 if model.bridge.failed_status == DISCARD else -1
    for index in range(model.state_count):
        if not math.isfinite(machine.read_real(rates + WORD * index)):
            return 1
    return 0


def indicators(model: Exchange, time: float) -> int:
    """CVODE's root function. To FMI, zero is on the negative side."""
    if not (_move_to(model, time, _data_of(model.given)) and _get_indicators(model, model.wanted)):
        return -1
    for index in range(model.indicator_count):
        if machine.read_real(model.wanted + WORD * index) == 0:
            machine.write_real(model.wanted + WORD * index, _BELOW_ZERO)
    return 0


def _take_up_states(model: Exchange) -> bool:
    """After an event."""
    model.is_solving = model.bridge.progress.jumped = False
    return model.bridge.progress.ended or (
        _exchange(model, Call.GET_CONTINUOUS_STATES, model.get_states, model.states, model.state_count)
        and _get_indicators(model, model.indicators)
    )


def _pass_event(model: Exchange) -> bool:
    return events.pass_event(model.bridge, Call.ENTER_CONTINUOUS_TIME_MODE) and _take_up_states(model)


def _restart_solver(model: Exchange) -> bool:
    solver, call = model.solver, Call.GET_NOMINALS_OF_CONTINUOUS_STATES
    machine.write_real(model.tolerances, 1.0)
    if not _exchange(model, call, model.get_nominals, model.tolerances, model.state_count):
        return False
    for index in range(max(model.state_count, 1)):
        nominal = abs(machine.read_real(model.tolerances + WORD * index))
        machine.write_real(model.tolerances + WORD * index, model.tolerance * (nominal if nominal > 0 else 1.0))
    machine.call(solver.restart, solver.memory, model.bridge.progress.time, solver.states)
    machine.call(solver.set_tolerances, solver.memory, model.tolerance, solver.tolerances)
    model.is_solving = True
    return True


def _solve_towards(model: Exchange, target: float) -> tuple[bool, bool]:
    """One step of the solver. Return whether it went well, and whether it ended in a state or step event."""
    bridge, solver, progress, flag = model.bridge, model.solver, model.bridge.progress, _AT_STOP_TIME
    if target - progress.time > _TOO_CLOSE * abs(target):
        if not (model.is_solving or _restart_solver(model)):
            return False, False
        machine.call(solver.set_stop_time, solver.memory, target)
        flag = machine.call(solver.advance, solver.memory, target, solver.states, bridge.replies, _ONE_STEP)
        if flag < 0:
            return bridge.failed_call == Call.NONE and fail(bridge, Call.SOLVER, flag), False
        bridge.failed_call, bridge.failed_status = Call.NONE, 0  # the solver got round what the FMU discarded
    progress.time = target if flag == _AT_STOP_TIME else min(machine.read_real(bridge.replies), target)
    if not _move_to(model, progress.time, model.states):
        return False, False
    if not model.complete_step:
        return True, flag == _AT_ROOT
    event, ended = bridge.replies, bridge.replies + WORD
    machine.write_integer(event, 0)
    machine.write_integer(ended, 0)
    status = machine.call(model.complete_step, bridge.instance, int(not bridge.has_saved), event, ended)
    progress.ended = machine.read_integer(ended) != 0
    is_event = flag == _AT_ROOT or machine.read_integer(event) != 0
    return succeeded(bridge, Call.COMPLETED_INTEGRATOR_STEP, status), is_event and not progress.ended


def _note_jumps(model: Exchange) -> None:
    for batch in model.bridge.inputs:
        for index in range(batch.scalars):
            new, old = machine.read_real(batch.words + WORD * index), machine.read_real(batch.sent + WORD * index)
            model.bridge.progress.jumped |= not abs(new - old) <= model.tolerance * abs(old)


def _has_crossed(model: Exchange) -> bool:
    for index in range(model.indicator_count):
        at = WORD * index
        if (machine.read_real(model.indicators + at) > 0) != (machine.read_real(model.new_indicators + at) > 0):
            return True
    return False


def _take_inputs(model: Exchange, is_event: bool) -> bool:
    """Give the FMU the inputs' present values, which may be an event."""
    bridge = model.bridge
    _evaluate_inputs(bridge, 0.0)
    if is_event or have_changed(bridge.switches):
        return _pass_event(model)
    if not have_changed(bridge.inputs):
        return True
    _note_jumps(model)
    if not (send(bridge, bridge.inputs) and _get_indicators(model, model.new_indicators)):
        return False
    return not _has_crossed(model) or _pass_event(model)


def start(model: Exchange) -> Status:
    _evaluate_inputs(model.bridge, 0.0)
    return plain.start(model.bridge)


def begin(model: Exchange) -> Status:
    bridge = model.bridge
    has_begun = plain.leave_initialisation(bridge) and events.settle(bridge, Call.ENTER_CONTINUOUS_TIME_MODE)
    return read_back(bridge) if has_begun and _take_up_states(model) else Status.FAILED


def update(model: Exchange, time: float) -> Status:
    bridge = model.bridge
    if not bridge.running or bridge.progress.ended:
        return Status.OK
    return read_back(bridge) if _take_inputs(model, events.is_due(bridge, time)) else Status.FAILED


def step(model: Exchange, time: float, dt: float) -> Status:
    """The outputs are read by the `update` that follows every step."""
    bridge, progress, end = model.bridge, model.bridge.progress, min(time + dt, model.bridge.stop)
    near, count, model.origin = events.nearness(end, dt), 0, time
    if not (progress.ended or _take_inputs(model, False)):
        return Status.FAILED
    is_event = progress.jumped
    for _ in range(MOST_STEPS):
        if progress.ended:
            return read_back(bridge)
        is_time = progress.next_event <= progress.time
        if is_time and bridge.meets_jumps and progress.time >= end - near:
            return Status.OK
        target = progress.next_event if progress.next_event <= min(end + near, bridge.stop) else end
        if is_event or is_time:
            count, is_event = count + 1, False
            went_well = _pass_event(model) if count < events.MOST_EVENTS else fail(bridge, Call.CHATTER, 0)
        elif target > progress.time:
            went_well, is_event = _solve_towards(model, target)
        else:
            return Status.OK
        if not went_well:
            return Status.FAILED
    fail(bridge, Call.CRAWL, 0)
    return Status.FAILED


def save(model: Exchange) -> Status:
    model.is_solving = False
    return plain.save(model.bridge)


def restore(model: Exchange) -> Status:
    model.is_solving = False
    return plain.restore(model.bridge)
