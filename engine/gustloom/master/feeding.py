"""What each input is given over a step, and what is remembered of it afterwards."""

from __future__ import annotations

from gustloom.master import waveform
from gustloom.master.calls import carried
from gustloom.master.plan import Feed, Plan
from gustloom.native.machine import bits_of_real, read_real, real_from_bits

# A signal that has been smaller than this, in its unit, is judged as if it had been this large.
_SMALLEST_PEAK = 1e-4


def is_due(plan: Plan, every: int) -> bool:
    """Whether something that happens every so many master steps happens at the end of this one."""
    return every == 1 or (plan.attempt.on_grid and (plan.attempt.is_last or (plan.clock.count + 1) % every == 0))


def current_rate(feed: Feed) -> float:
    return read_real(feed.rate) * feed.rate_scale if feed.rate else 0.0


def peak_of(feed: Feed, value: float) -> float:
    return max(abs(value), feed.peak, _SMALLEST_PEAK)


def size_of(feed: Feed, value: float) -> float:
    return abs(value) + max(feed.peak, _SMALLEST_PEAK)


def tolerance_for(feed: Feed, value: float) -> float:
    """How far a value may be off (eq. 3 of Lüdecke et al., 2022), never less than the noise of rollback."""
    allowed = feed.absolute + feed.relative * abs(value) if feed.absolute > 0 else feed.relative * size_of(feed, value)
    return allowed + 4 * feed.noise


def _degree(plan: Plan, feed: Feed, lowest: int) -> int:
    degree = min(feed.order, feed.given.count - 1)
    # A spline between two ends with their derivatives does not ring.
    if plan.flexible and degree > lowest and not feed.sampled and not (feed.rate and lowest):
        trusted = waveform.trusted_degree(feed.smoothness, feed.given, plan.attempt.dt * feed.every)
        return min(degree, max(trusted, lowest))
    return degree


def extrapolate(plan: Plan, feed: Feed) -> None:
    """Give the target what the past suggests."""
    feed.word, feed.degree = feed.past_word, 0
    if not feed.discrete:
        waveform.copy_history(feed.past, feed.given)
        feed.degree = _degree(plan, feed, 0)
        ahead = waveform.expand(feed.given, feed.degree, plan.attempt.end)
        feed.word, feed.end_rate = bits_of_real(ahead[0]), ahead[1]


def interpolate(plan: Plan, feed: Feed) -> None:
    """Give the target the way from the past to `word` and `end_rate`."""
    if feed.discrete:
        return
    time, dt, given = plan.clock.time, plan.attempt.dt, feed.given
    if feed.sampled:
        waveform.restart(given, time, feed.past.value)
        waveform.push(given, given, time + dt / 3, feed.first_third)
        waveform.push(given, given, time + 2 * dt / 3, feed.second_third)
    waveform.push(given if feed.sampled else feed.past, given, plan.attempt.end, real_from_bits(feed.word))
    if feed.rate:
        waveform.push_rate(given, feed.end_rate)
    degree = _degree(plan, feed, 1)
    feed.degree = max(min(degree, feed.degree), min(degree, 1)) if plan.attempt.degrees_only_fall else degree


def follow_source(plan: Plan, feed: Feed) -> None:
    """Give the target the way to where its source has stepped, if it has."""
    if is_due(plan, feed.source_every):
        feed.word, feed.end_rate = carried(feed.link), current_rate(feed)
        interpolate(plan, feed)
    else:
        extrapolate(plan, feed)


def with_outcome(plan: Plan, feed: Feed, history: waveform.History) -> None:
    """Make `history` the feed's past, and what its source has given at the end of the step."""
    waveform.push(feed.past, history, plan.attempt.end, real_from_bits(carried(feed.link)))
    if feed.rate:
        waveform.push_rate(history, current_rate(feed))


def _shows_it_is_continuous(plan: Plan, feed: Feed) -> bool:
    """The first steps double in length. A continuous signal's changes grow with them; a discrete one's do not."""
    change = abs(real_from_bits(carried(feed.link)) - real_from_bits(feed.past_word))
    feed.growths = feed.growths + 1 if change > 1.5 * feed.last_change > 0 else 0
    feed.last_change, feed.doubted = change, plan.tally.steps == 0
    return feed.growths == 3


def remember(plan: Plan, feed: Feed) -> None:
    if feed.doubted and _shows_it_is_continuous(plan, feed):
        feed.discrete = feed.doubted = False
        forget(feed, plan.attempt.end)
    elif is_due(plan, feed.every):
        feed.past_word = carried(feed.link)
        if not feed.discrete:
            with_outcome(plan, feed, feed.past)
            feed.peak = max(feed.peak, abs(feed.past.value))
            feed.noise *= 0.999
            if plan.flexible:
                waveform.observe(feed.smoothness, feed.past, plan.attempt.dt * feed.every)


def forget(feed: Feed, time: float) -> None:
    """Start the history anew, from what the source gives now."""
    feed.past_word = carried(feed.link)
    if not feed.discrete:
        waveform.restart(feed.past, time, real_from_bits(feed.past_word))
        if feed.rate:
            waveform.push_rate(feed.past, current_rate(feed))
        feed.peak = max(feed.peak, abs(feed.past.value))
        feed.smoothness.first = feed.smoothness.second = feed.smoothness.third = 0.0
