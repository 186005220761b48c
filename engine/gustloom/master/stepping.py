"""Takes one model through a step, in as many pieces as it needs to follow its inputs."""

from __future__ import annotations

import math

from gustloom.master import waveform
from gustloom.master.calls import carried, enter, outputs_are_bounded
from gustloom.master.plan import Feed, Node, Plan
from gustloom.native.machine import real_from_bits, write_integer, write_real
from gustloom.native.structs import WORD

# The share of a step that an FMU keeps for its inputs' final values. Some FMUs' solvers go on at the length of the last
# step that they were given, so it must not be tiny.
_CLOSING_SHARE = 1 / 64


def _write_curve(feed: Feed, linear: float, quadratic: float, cubic: float) -> None:
    if feed.curve:
        write_real(feed.curve, linear)
        write_real(feed.curve + WORD, quadratic)
        write_real(feed.curve + 2 * WORD, cubic)


def hold(feed: Feed, word: int) -> None:
    write_integer(feed.link.target, word)
    _write_curve(feed, 0.0, 0.0, 0.0)


def _varies(feed: Feed) -> bool:
    if feed.discrete:
        return feed.order > 0 and feed.word != feed.past_word
    given = feed.given
    return feed.degree > 0 and (given.slope != 0 or (feed.degree > 1 and (given.bend != 0 or given.twist != 0)))


def _write_piece(node: Node, feed: Feed, start: float, dt: float, third: int) -> None:
    """Give an input as much of its polynomial as the model takes. `third` is the stair to hold, or -1."""
    if not _varies(feed):
        hold(feed, feed.word)
    elif feed.direct and node.input_degree < 3 and not (node.closes or node.update):
        hold(feed, feed.word)  # the only way to keep its output from lagging
    elif feed.discrete:
        hold(feed, feed.past_word)
    elif third >= 0:
        polynomial = waveform.expand(feed.given, feed.degree, start - third * dt)
        write_real(feed.link.target, waveform.stair(polynomial, 3 * dt, third) + feed.shift)
    else:
        polynomial = waveform.expand(feed.given, feed.degree, start)
        if feed.curve and node.input_degree == 3:
            write_real(feed.link.target, polynomial[0])
            _write_curve(feed, polynomial[1], polynomial[2], polynomial[3])
        else:
            mean, tilt, _ = waveform.legendre(polynomial, dt)
            write_real(feed.link.target, (mean - tilt if feed.curve else mean) + feed.shift)
            _write_curve(feed, 2 * tilt / dt, 0.0, 0.0)


def _write_ends(plan: Plan, node: Node) -> None:
    for feed in node.feeds:
        hold(feed, feed.word)
        if feed.curve and node.update and feed.degree > 0:
            ahead = waveform.expand(feed.given, feed.degree, plan.attempt.end)
            _write_curve(feed, ahead[1], ahead[2], ahead[3])


def _take_samples(plan: Plan, node: Node) -> bool:
    for third in range(1, 3):
        if not enter(node, node.update, plan.clock.time + third * plan.attempt.dt / 3, 0.0):
            return False
        for feed in node.samples:
            feed.first_third, feed.second_third = feed.second_third, real_from_bits(carried(feed.link))
    return True


def _advance(node: Node, length: float, degree: int) -> bool:
    count, in_stairs = max(math.ceil(length / node.longest - 1e-9), 1), False
    if count == 1 and degree > node.input_degree:
        count, in_stairs = node.pieces, node.pieces == 3
    dt = length / count
    for piece in range(count):
        start = node.time + piece * dt
        for feed in node.feeds:
            _write_piece(node, feed, start, dt, piece if in_stairs else -1)
        if not enter(node, node.step, start, dt):
            return False
        if node.ending:
            break
    return True


def _make_up_for_closing(node: Node, length: float, closing: float) -> None:
    """Holding the final value over the closing step is too much or too little, so shift the rest the other way."""
    for feed in node.feeds:
        feed.shift = 0.0
        if closing and not feed.discrete:
            mean = waveform.legendre(waveform.expand(feed.given, feed.degree, node.time + length), closing)[0]
            feed.shift = (mean - real_from_bits(feed.word)) * closing / length


def step_node(plan: Plan, node: Node) -> bool:
    """Take a model to the end of the step, with its outputs as they are for the inputs there.

    An FMU shows the effect of an input only after a step, so it keeps a little of this one for the final values. If a
    source jumps at the end, it keeps a sliver more for the values after the jump.
    """
    attempt, degree, closing = plan.attempt, 0, 0.0
    owed = attempt.sliver if attempt.at_jump and node.closes else 0.0
    length = (attempt.dt if node.every == 1 else attempt.end - node.time) - owed
    for feed in node.feeds:
        if _varies(feed):
            degree = degree if feed.discrete else max(degree, feed.degree)
            closing = _CLOSING_SHARE * min(length, node.longest) if feed.direct and node.closes else closing
    if node.closes:
        _make_up_for_closing(node, length - closing, closing)
    if node.step and not _advance(node, length - closing, degree):
        return False
    if len(node.samples) and not _take_samples(plan, node):
        return False
    node.time = attempt.end - owed
    if closing or node.update:
        _write_ends(plan, node)
    if closing and not node.ending and not enter(node, node.step, node.time - closing, closing):
        return False
    return enter(node, node.update, attempt.before, 0.0) and outputs_are_bounded(node, attempt.end)


def step_plainly(plan: Plan, node: Node) -> bool:
    """The same, for held inputs that are already in place."""
    attempt = plan.attempt
    stepped = enter(node, node.step, plan.clock.time, attempt.dt) and enter(node, node.update, attempt.end, 0.0)
    return stepped and outputs_are_bounded(node, attempt.end)
