"""Takes a group of models through a step or an instant, again and again until its values agree."""

from __future__ import annotations

import enum
import math

from gustloom.master import acceleration, feeding
from gustloom.master.calls import blame, carried, enter, outputs_are_bounded, restore, save
from gustloom.master.plan import Group, Node, Plan, Trouble
from gustloom.master.stepping import hold, step_node, step_plainly
from gustloom.native.machine import bits_of_real, read_integer, real_from_bits, ticks

_TIGHT = 1e-7  # of the tolerance: an instant is cheap, so it is solved to rounding
_PATIENCE = 8  # iterations, before a switch may chatter, noise is measured and an instant settles for the tolerance
_FREE_SWEEPS = 2
_WORST_NOISE = 0.01


class Phase(enum.IntEnum):
    START = 0
    STEP = 1
    REFRESH = 2  # the end of a step, for the models that can update
    JUMP = 3


def timed_step(plan: Plan, node: Node) -> bool:
    began = ticks() if plan.tally.timing_weight else 0
    went_well = step_plainly(plan, node) if plan.plain else step_node(plan, node)
    if began:
        node.ticks += (ticks() - began) * plan.tally.timing_weight
    return went_well


def visit(plan: Plan, node: Node, phase: Phase, guessing: bool) -> bool:
    """Bring a model's outputs in line with its inputs at one instant. While `guessing`, the unknowns stand."""
    time = plan.attempt.before if phase == Phase.REFRESH else plan.attempt.after
    is_owed = phase == Phase.JUMP and node.time < plan.attempt.end and not node.ending
    if phase != Phase.START and not (feeding.is_due(plan, node.every) and (node.update or is_owed)):
        return True
    for feed in node.feeds:
        if not (guessing and feed.early) and (phase == Phase.START or feeding.is_due(plan, feed.source_every)):
            feed.word = carried(feed.link)
        if feed.word != read_integer(feed.link.target) or phase != Phase.REFRESH:
            hold(feed, feed.word)
    if phase == Phase.START:
        return enter(node, node.start, time, 0.0) and enter(node, node.update, time, 0.0)
    if is_owed:
        if not enter(node, node.step, node.time, plan.attempt.sliver):
            return False
        node.time = plan.attempt.end
    return enter(node, node.update, time, 0.0) and outputs_are_bounded(node, plan.attempt.end)


def sweep(plan: Plan, group: Group, phase: Phase) -> bool:
    """Each model once, with the unknowns as they are guessed."""
    for node in group.nodes:
        if phase != Phase.STEP:
            if not visit(plan, node, phase, True):
                return False
        elif feeding.is_due(plan, node.every):
            for feed in node.feeds:
                if not feed.early:
                    feeding.follow_source(plan, feed)
            if not timed_step(plan, node):
                return False
    return True


def _compare(plan: Plan, group: Group, phase: Phase, state: acceleration.Accelerator) -> tuple[float, int, bool]:
    """The weighted norm of the residual (eq. 2 of Lüdecke et al., 2022), its worst unknown, and if switches agree."""
    total, worst, largest, count, switches_agree = 0.0, 0, -1.0, 0, True
    for index in range(len(group.unknowns)):
        feed, value, rate = group.unknowns[index], 2 * index, 2 * index + 1
        for at in (value, rate):
            state.guess[at] = state.result[at] = state.weights[at] = 0.0
        if phase != Phase.START and not feeding.is_due(plan, feed.every):
            continue
        if not feed.link.from_real:
            switches_agree = switches_agree and feed.word == carried(feed.link)
            continue
        state.guess[value], state.result[value] = real_from_bits(feed.word), real_from_bits(carried(feed.link))
        state.weights[value] = 1 / feeding.tolerance_for(feed, state.result[value])
        if feed.rate and phase == Phase.STEP:
            # An error in the derivative matters by how far it bends the spline.
            state.guess[rate], state.result[rate] = feed.end_rate, feeding.current_rate(feed)
            state.weights[rate] = state.weights[value] * plan.attempt.dt * feed.every
        error = 0.0
        for at in (value, rate):
            error += ((state.result[at] - state.guess[at]) * state.weights[at]) ** 2
        total, count = total + error, count + 1
        if not error <= largest:
            worst, largest = index, error
    return math.sqrt(total / max(count, 1)), worst, switches_agree


def _guess_anew(plan: Plan, group: Group, phase: Phase, state: acceleration.Accelerator, plainly: bool) -> None:
    if not plainly:
        acceleration.improve(state)
    better = state.result if plainly else state.guess
    for index in range(len(group.unknowns)):
        feed = group.unknowns[index]
        if phase == Phase.START or feeding.is_due(plan, feed.every):
            feed.word = bits_of_real(better[2 * index]) if feed.link.from_real else carried(feed.link)
            feed.end_rate = better[2 * index + 1]
            if phase == Phase.STEP:
                feeding.interpolate(plan, feed)


def _measure_noise(plan: Plan, group: Group, state: acceleration.Accelerator) -> bool:
    """The sweep just made had the same guess as the one before, so any difference is the models' own."""
    for index in range(len(group.unknowns)):
        feed, value = group.unknowns[index], state.result[2 * index]
        feed.noise = max(feed.noise, abs(value - state.last_result[2 * index]))
        if feed.rate:
            change = abs(state.result[2 * index + 1] - state.last_result[2 * index + 1])
            feed.noise = max(feed.noise, change * plan.attempt.dt)
        if feed.noise > _WORST_NOISE * feeding.size_of(feed, value):
            return blame(group.nodes[0], Trouble.NOISY, index, plan.clock.time)
    return True


def _go_back(group: Group) -> bool:
    for node in group.nodes:
        if not restore(node):
            return False
    return True


def solve(plan: Plan, group: Group, phase: Phase) -> bool:
    """Sweep until the unknowns come out as they were guessed. The first guess is in place."""
    went_well = _iterate(plan, group, phase)
    plan.attempt.degrees_only_fall = False
    return went_well


def _iterate(plan: Plan, group: Group, phase: Phase) -> bool:
    rolls_back = phase == Phase.STEP or (phase == Phase.JUMP and group.iterates)
    if rolls_back and (phase == Phase.JUMP or not plan.careful):
        for node in group.nodes:
            if not save(node):
                return False
    state = group.over_step if phase == Phase.STEP else group.at_instant
    # With no algebraic loop, plain sweeps of an instant end exactly, within one for each unknown.
    plain_sweeps = 0 if phase == Phase.STEP or group.has_loop else len(group.unknowns) + 1
    worst, repeated = 0, False
    for iteration in range(1, plan.max_iterations + plain_sweeps + 1):
        # An input's degree follows its guess. If it could swing to and fro, there might be no fixed point.
        plan.attempt.degrees_only_fall = iteration > _FREE_SWEEPS
        if (rolls_back and iteration > 1 and not _go_back(group)) or not sweep(plan, group, phase):
            return False
        if phase != Phase.START:
            plan.attempt.iterations = max(plan.attempt.iterations, iteration)
        norm, worst, switches_agree = _compare(plan, group, phase, state)
        if repeated:
            if not _measure_noise(plan, group, state):
                return False
            norm, worst, switches_agree = _compare(plan, group, phase, state)
        acceleration.learn(state, iteration == 1 or repeated)
        is_late = iteration > _PATIENCE + plain_sweeps
        if norm < (1.0 if rolls_back or is_late else _TIGHT) and (switches_agree or is_late):
            return True
        if not math.isfinite(norm):
            break
        repeated = rolls_back and iteration % _PATIENCE == 0
        if not repeated:
            _guess_anew(plan, group, phase, state, iteration <= plain_sweeps)
    return blame(group.nodes[0], Trouble.UNCONVERGED, worst, plan.clock.time)


def settle(plan: Plan, group: Group, phase: Phase) -> bool:
    """Solve an instant, from what the sources give now."""
    for feed in group.unknowns:
        if phase == Phase.START or feeding.is_due(plan, feed.source_every):
            feed.word = carried(feed.link)
    return solve(plan, group, phase)
