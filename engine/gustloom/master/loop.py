"""The master loop. All of it is compiled, allocates nothing, and knows models only by their entry points."""

from __future__ import annotations

from gustloom.data.outline import add_last_row
from gustloom.master import control, coupling, feeding
from gustloom.master.calls import (
    carried,
    enter,
    outputs_are_bounded,
    restore,
    restore_block,
    save,
    save_block,
    take_inputs,
)
from gustloom.master.coupling import Phase
from gustloom.master.plan import Group, Plan, Share, Trouble
from gustloom.master.stepping import step_plainly
from gustloom.native.machine import STATUS_MASK, Status, bits_of_real, call, read_integer, ticks

# Reading the clock costs a few dozen ticks, so a step is timed about once in this many ticks for each model.
_TICKS_PER_TIMING = 10_000


def _record(plan: Plan) -> None:
    row = plan.words[plan.rows]
    row[0] = bits_of_real(plan.clock.time)
    for index in range(len(plan.columns)):
        row[index + 1] = carried(plan.columns[index])
    plan.rows += 1
    plan.steps_to_row = plan.steps_per_row


def _start_group(plan: Plan, group: Group) -> bool:
    # An FMU's outputs are zero until it has started, and then the input's own start value is the better guess.
    for feed in group.unknowns:
        is_set = read_integer(feed.link.source) != 0
        feed.word = carried(feed.link) if is_set else read_integer(feed.link.target)
    if not coupling.solve(plan, group, Phase.START):
        return False
    # Some FMUs compute their outputs only as they leave initialisation, so the others take those up again.
    has_begun = False
    for node in group.nodes:
        if node.begin:
            if has_begun and not plan.begins_together and not coupling.visit(plan, node, Phase.START, True):
                return False
            has_begun = True
            if not enter(node, node.begin, plan.clock.time, 0.0):
                return False
    return not has_begun or coupling.settle(plan, group, Phase.START)


def _restart_histories(plan: Plan, at_start: bool) -> None:
    for feed in plan.feeds:
        if at_start or feeding.is_due(plan, feed.every):
            feeding.forget(feed, plan.clock.time)
    plan.control.restarted = plan.clock.time


def _has_ended(plan: Plan) -> bool:
    for node in plan.nodes:
        if node.ending:
            return True
    return False


def start_models(plan: Plan) -> bool:
    """Make every input equal its source."""
    for group in plan.groups:
        if not _start_group(plan, group):
            return False
    for node in plan.nodes:
        if not outputs_are_bounded(node, plan.clock.time):
            return False
    _restart_histories(plan, True)
    return True


def initialise(plan: Plan) -> None:
    plan.failed = not start_models(plan)
    if not plan.failed:
        _record(plan)
        plan.finished = _has_ended(plan)


def _step_share(plan: Plan, share: Share) -> None:
    for node in share.nodes:
        if feeding.is_due(plan, node.every):
            coupling.timed_step(plan, node)


def work(plan: Plan, number: float) -> None:
    """The life of a thread that helps with Jacobi steps."""
    share = plan.shares[int(number)]
    while call(plan.acquire, share.go, 1) and not plan.dismissed:
        _step_share(plan, share)
        call(plan.release, share.done)


def _step_side_by_side(plan: Plan) -> bool:
    for index in range(1, len(plan.shares)):
        call(plan.release, plan.shares[index].go)
    _step_share(plan, plan.shares[0])
    for index in range(1, len(plan.shares)):
        call(plan.acquire, plan.shares[index].done, 1)
    for node in plan.nodes:
        if node.trouble != Trouble.NONE:
            return False
    return True


def _plain_step(plan: Plan) -> bool:
    clock, attempt = plan.clock, plan.attempt
    attempt.end, attempt.is_last = control.next_grid_time(clock), clock.count + 1 == clock.last_count
    attempt.dt = min(clock.step, attempt.end - clock.time) if attempt.is_last else clock.step
    for node in plan.nodes:
        take_inputs(node)
        if plan.jacobi:
            continue
        # `timed_step` is too large to be inlined, and the call would cost as much as a light model's step.
        if not (coupling.timed_step(plan, node) if plan.tally.timing_weight else step_plainly(plan, node)):
            return False
    if plan.jacobi and not _step_side_by_side(plan):
        return False
    for node in plan.stale:
        take_inputs(node)
        if not (enter(node, node.update, attempt.end, 0.0) and outputs_are_bounded(node, attempt.end)):
            return False
    return True


def _refresh(plan: Plan, group: Group, phase: Phase) -> bool:
    """After a step or a jump, bring up to date the outputs that follow inputs which have changed since."""
    if group.loop_updates or (group.iterates and phase == Phase.JUMP):
        return coupling.settle(plan, group, phase)
    if phase == Phase.JUMP:
        for node in group.nodes:
            if not coupling.visit(plan, node, phase, False):
                return False
    for node in group.stale:
        if not coupling.visit(plan, node, phase, False):
            return False
    return True


def _step_group(plan: Plan, group: Group) -> bool:
    for feed in group.unknowns:
        feeding.extrapolate(plan, feed)
        if group.iterates and feeding.is_due(plan, feed.every):
            feeding.interpolate(plan, feed)
    if group.iterates:
        return coupling.solve(plan, group, Phase.STEP)
    return coupling.sweep(plan, group, Phase.STEP) and _refresh(plan, group, Phase.REFRESH)


def _try_step(plan: Plan) -> bool:
    if plan.jacobi:
        for feed in plan.feeds:
            feeding.extrapolate(plan, feed)
        if not _step_side_by_side(plan):
            return False
    for group in plan.groups:
        if not (_refresh(plan, group, Phase.REFRESH) if plan.jacobi else _step_group(plan, group)):
            return False
    return True


def _could_be_mended(plan: Plan) -> bool:
    """Whether a shorter step might get past the trouble. An iteration's wild guess may be what made a NaN."""
    for group in plan.groups:
        for node in group.nodes:
            if node.trouble == Trouble.STATUS and node.detail & STATUS_MASK != Status.TOO_LONG:
                return False
            if node.trouble == Trouble.NOISY or (node.trouble == Trouble.UNBOUNDED and not group.iterates):
                return False
    return True


def _save_all(plan: Plan) -> bool:
    for group in plan.groups:
        for block in group.memory:
            save_block(block)
    for node in plan.nodes:
        if not save(node):
            return False
    return True


def _roll_back(plan: Plan) -> bool:
    plan.tally.rejected += 1
    for group in plan.groups:
        for block in group.memory:
            restore_block(block)
    for node in plan.nodes:
        node.trouble = Trouble.NONE
        if not restore(node):
            return False
    return True


def _controlled_step(plan: Plan) -> bool:
    if plan.careful and not _save_all(plan):
        return False
    while True:
        control.choose_step(plan)
        went_well = _try_step(plan)
        plan.tally.iterations += plan.attempt.iterations
        if went_well and (not plan.control.adaptive or control.judge(plan)):
            break
        if not (went_well or (plan.careful and _could_be_mended(plan) and control.shorten(plan, 0.5))):
            return False
        if not _roll_back(plan):
            return False
    _count_step(plan)
    control.account(plan)
    for feed in plan.feeds:
        feeding.remember(plan, feed)
    plan.clock.time = plan.attempt.end
    return not plan.attempt.at_jump or pass_jump(plan)


def pass_jump(plan: Plan) -> bool:
    for group in plan.groups:
        if not _refresh(plan, group, Phase.JUMP):
            return False
    _restart_histories(plan, False)
    return True


def advance_to(plan: Plan, time: float) -> None:
    """Step to a time that need not be on the grid, with no rows."""
    clock = plan.clock
    clock.until = time
    while clock.time < time - control.NEAR_ENOUGH * plan.control.first and not _has_ended(plan):
        if not _controlled_step(plan):
            return
        clock.count += plan.attempt.on_grid


def _count_step(plan: Plan) -> None:
    attempt, tally = plan.attempt, plan.tally
    is_starting = control.is_starting(plan)
    if is_starting and not (attempt.on_grid or attempt.at_jump):
        tally.start_steps += 1
    else:
        # The short steps that start a history are parts of one step.
        dt = attempt.end - plan.control.restarted if is_starting and not plan.control.adaptive else attempt.dt
        tally.steps, tally.shortest, tally.longest = tally.steps + 1, min(tally.shortest, dt), max(tally.longest, dt)
        if len(tally.course.last):
            tally.course.last[0], tally.course.last[1], tally.course.last[2] = attempt.end, dt, attempt.iterations
            add_last_row(tally.course)
    tally.most_iterations = max(tally.most_iterations, attempt.iterations)
    if not plan.control.adaptive:
        control.recover(plan)


def _schedule_timing(plan: Plan) -> None:
    """Time every step of slow models, and a sample of the steps of quick ones."""
    tally = plan.tally
    tally.timing_weight, tally.steps_to_timing = 0, tally.steps_to_timing - 1
    if tally.steps_to_timing <= 0:
        now, stride = ticks(), tally.stride
        each = max(now - tally.timed_since, 1) / stride
        tally.stride = int(min(max(_TICKS_PER_TIMING * len(plan.nodes) / each, 1.0), 2 * stride))
        tally.timed_since, tally.timing_weight, tally.steps_to_timing = now, tally.stride, tally.stride


def advance(plan: Plan) -> None:
    """Step until the end, trouble, a full block of rows, a pause or a halt."""
    clock, attempt, began = plan.clock, plan.attempt, ticks()
    while not plan.finished and plan.rows < len(plan.words):
        _schedule_timing(plan)
        if not (_plain_step(plan) if plan.plain else _controlled_step(plan)):
            plan.failed = True
            break
        clock.time, plan.finished = attempt.end, attempt.is_last or _has_ended(plan)
        clock.count += attempt.on_grid
        plan.steps_to_row -= attempt.on_grid
        if plan.steps_to_row <= 0 or plan.finished:
            _record(plan)
        if plan.pause or clock.time >= plan.halt:
            break
    plan.tally.ticks += ticks() - began
