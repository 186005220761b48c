"""How long each step is: to the grid and to jumps, shorter after a refusal, and by the coupling error if asked."""

from __future__ import annotations

import math

from gustloom.master import feeding, waveform
from gustloom.master.calls import carried
from gustloom.master.plan import Clock, Feed, Plan, PowerBond
from gustloom.native.machine import read_real, real_from_bits

_SAME_TIME = 1e-9  # of a step
NEAR_ENOUGH = 1e-6  # of a step, for the times of another simulator, which may sum its steps
_FIRST_SHARE = 1 / 64  # of a step, to start an empty history with
_SLIVER = 1e-6  # of a step
_ROUNDING = 2.0**-52
_SAFETY, _MOST_GROWTH, _MOST_SHRINKING = 0.8, 2.0, 0.2
# The error of interpolating, by degree, over that of extrapolating through as many equally spaced samples.
_INTERPOLATION_SHARES = (1.0, 1 / 8, 1 / 16, 1 / 24)
_HERMITE_SHARE = 1 / 64
_GAUSS = ((0.5 - math.sqrt(0.15), 5 / 18), (0.5, 8 / 18), (0.5 + math.sqrt(0.15), 5 / 18))


def next_grid_time(clock: Clock) -> float:
    if clock.count + 1 == clock.last_count:
        return clock.stop
    return (clock.origin + (clock.count + 1) * clock.stride) / clock.divisor


def _next_jump(plan: Plan) -> float:
    soonest = math.inf
    for node in plan.jumpers:
        if plan.clock.time < read_real(node.next_jump) < soonest:
            soonest = read_real(node.next_jump)
    return soonest


def is_starting(plan: Plan) -> bool:
    """Whether steps are still short, since the first polynomials are of a low degree and would spoil all the rest."""
    control = plan.control
    return control.starts_short and plan.clock.time - control.restarted < 0.99 * min(control.allowed, control.first)


def choose_step(plan: Plan) -> None:
    clock, attempt, control = plan.clock, plan.attempt, plan.control
    time, grid, jump, allowed = clock.time, next_grid_time(clock), _next_jump(plan), control.allowed
    if is_starting(plan):
        allowed = max(time - control.restarted, _FIRST_SHARE * min(allowed, control.first))
    close = max(_SAME_TIME * control.allowed, 8 * _ROUNDING * abs(grid))
    end = clock.until if clock.until < grid - NEAR_ENOUGH * control.first else grid
    end = max(jump, time + close) if jump < end - close else end
    count = math.ceil((end - time - close) / allowed)
    if count > 1:
        # Equal steps leave no stub before the end.
        end = time + (allowed if count > 2 else (end - time) / 2)
    attempt.end, attempt.on_grid = end, end == grid
    attempt.is_last = attempt.on_grid and clock.count + 1 == clock.last_count
    attempt.dt = clock.step if abs(end - time - clock.step) <= close and not attempt.is_last else end - time
    attempt.at_jump = jump <= end + close
    attempt.before = attempt.after = end
    if attempt.at_jump:
        attempt.before, attempt.after = math.nextafter(min(jump, end), -math.inf), max(jump, end)
    attempt.sliver = min(max(_SLIVER * attempt.dt, 1024 * _ROUNDING * abs(end)), attempt.dt / 8)
    attempt.iterations = 1


def shorten(plan: Plan, factor: float) -> bool:
    """Make the next attempt shorter than this one, unless that is at the floor."""
    control = plan.control
    if not control.can_cut or plan.attempt.dt <= control.shortest * (1 + 1e-6):
        return False
    control.allowed, control.successes = max(plan.attempt.dt * factor, control.shortest), 0
    return True


def recover(plan: Plan) -> None:
    """Work back up to the fixed step after a refusal."""
    control = plan.control
    control.successes += 1
    if control.successes >= 4 and plan.attempt.on_grid:
        control.allowed, control.successes = min(2 * control.allowed, control.longest), 0


def _outcome(plan: Plan, feed: Feed, scratch: waveform.History) -> waveform.Cubic:
    """The best account of what a source did over the step."""
    feeding.with_outcome(plan, feed, scratch)
    return waveform.expand(scratch, max(feed.order, 1), plan.clock.time)


def energy_of(plan: Plan, bond: PowerBond) -> tuple[float, float]:
    """The energy that a bond's two sides disagree by over the step, and that which passed through it.

    One side takes in the effort that it was given times its own flow; the other gives out its own effort times the
    flow that it was given.
    """
    time, dt = plan.clock.time, plan.attempt.dt
    effort, flow = _outcome(plan, bond.effort, plan.scratch), _outcome(plan, bond.flow, plan.other_scratch)
    given_effort = waveform.expand(bond.effort.given, bond.effort.degree, time)
    given_flow = waveform.expand(bond.flow.given, bond.flow.degree, time)
    created = passed = 0.0
    for share, weight in _GAUSS:
        taken = waveform.value_at(given_effort, share * dt) * waveform.value_at(flow, share * dt)
        spent = waveform.value_at(effort, share * dt) * waveform.value_at(given_flow, share * dt)
        created, passed = created + weight * (taken - spent), passed + weight * abs(taken + spent) / 2
    return created * dt * bond.watts, passed * dt * bond.watts


def account(plan: Plan) -> None:
    for bond in plan.bonds:
        created, passed = energy_of(plan, bond)
        bond.created += created
        bond.residual += abs(created)
        bond.transferred += passed


def _energy_error(plan: Plan) -> tuple[float, int]:
    """Each step may leave the same residual energy, which is how a given number of steps leaves the least.

    That allowance is a share of the bond's peak power over the whole span, such that the total goes with the tolerance.
    """
    total, power = 0.0, 5
    for bond in plan.bonds:
        effort, flow = real_from_bits(carried(bond.effort.link)), real_from_bits(carried(bond.flow.link))
        scale = feeding.peak_of(bond.effort, effort) * feeding.peak_of(bond.flow, flow) * bond.watts * plan.control.span
        order = min(bond.effort.order, bond.flow.order)
        allowed = scale * plan.control.tolerance ** ((order + 2) / (order + 1))
        total += (energy_of(plan, bond)[0] / allowed) ** 2
        power = min(power, bond.effort.degree + 2, bond.flow.degree + 2)
    return math.sqrt(total / max(len(plan.bonds), 1)), power


def _prediction_error(plan: Plan) -> tuple[float, int]:
    """How far each input was from the truth, judged by how well its past would have predicted its end."""
    largest, power = 0.0, 4
    for feed in plan.feeds:
        if feed.discrete or (feed.bonded and plan.control.by_energy):
            continue
        degree, value = min(feed.degree, feed.past.count - 1), real_from_bits(carried(feed.link))
        error = abs(value - waveform.expand(feed.past, degree, plan.attempt.end)[0])
        if feed.given.newest == plan.attempt.end:
            error *= _HERMITE_SHARE if feed.rate and feed.degree == 3 else _INTERPOLATION_SHARES[feed.degree]
        error /= plan.control.tolerance * feeding.size_of(feed, value) + feed.absolute + 4 * feed.noise
        if error > largest:
            largest, power = error, degree + 1
    return largest, power


def judge(plan: Plan) -> bool:
    """Set the next step's length from this one's error, by a PI controller. Return whether this one stands."""
    control, dt = plan.control, plan.attempt.dt
    error, power = _prediction_error(plan)
    if control.by_energy:
        by_energy = _energy_error(plan)
        if by_energy[0] > error:
            error, power = by_energy
    error = max(error, 1e-10)
    if error > 1:
        factor = max(_SAFETY * error ** (-1 / power), _MOST_SHRINKING)
        if plan.careful and shorten(plan, factor):
            return False
        plan.tally.too_coarse += 1
    else:
        factor = min(_SAFETY * error ** (-0.7 / power) * control.last_error ** (0.3 / power), _MOST_GROWTH)
    # A step that was cut short to land somewhere is no reason to slow down.
    wanted = max(dt * factor, control.allowed) if factor >= 1 and dt >= control.allowed / 4 else dt * factor
    control.allowed = min(max(wanted, control.shortest), control.longest)
    control.last_error = min(max(error, 1e-2), 1.0)
    return True
