"""A band of stripes round a shaft: the pulses that it gives a probe, and the motion that those pulses show."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

import gustloom as gl
from gustloom_plugins.fsv.edges import two_level_edges

FEWEST_TURNS = 3
_PRIME = 2**31 - 1
_IRREGULAR = 0.35  # the share by which the speed may differ from one edge to the next


def scattered(seed: int, index: int) -> float:
    """A number in (0, 1) that looks random, and depends on nothing else. So a step can be repeated exactly."""
    state = (index % _PRIME + 7919 * (seed % _PRIME)) % _PRIME
    for _ in range(3):
        state = ((state ^ (state >> 15)) * 1_597_334_677 + 12_345) % _PRIME
    return (state + 0.5) / _PRIME


def gaussian(seed: int, index: int) -> float:
    radius = math.sqrt(-2 * math.log(scattered(seed, 2 * index)))
    return radius * math.cos(2 * math.pi * scattered(seed, 2 * index + 1))


def brightness(angle: float, stripes: int, unevenness: float, edge_width: float, seed: int) -> float:
    """From 0 on a dark stripe to 1 on a light one. The first rising edge is near the angle zero."""
    width = math.pi / stripes
    nearest = math.floor(angle / width + 0.5)
    edge = width * (nearest + unevenness * (2 * scattered(seed, nearest % (2 * stripes)) - 1))
    past = min(max((angle - edge) / edge_width, -0.5), 0.5)
    return 0.5 + (1 - 2 * (nearest % 2)) * math.sin(math.pi * past) / 2


class Motion(NamedTuple):
    """The angle at each edge. On average, the rising edges lie at multiples of the stripes' pitch."""

    times: gl.Array
    angles: gl.Array
    unevenness: float  # the largest error of an edge, as a share of a stripe's width


def motion_of(pulses: gl.Series, stripes: int, level: float | None, name: str) -> Motion:
    """Each stripe's width is learnt as its usual share of the time of a turn, so it need not be the nominal one."""
    times, first_rises = two_level_edges(pulses, level, outliers=0.02)
    times, per_turn = times if first_rises else times[1:], 2 * stripes
    if len(times) <= FEWEST_TURNS * per_turn:
        cause = (
            f"too few pulses: {name} has {len(times)} edges, and {FEWEST_TURNS} turns take {FEWEST_TURNS * per_turn}"
        )
        raise gl.InputError(cause, "record for longer, or check `stripes` and `level`")
    spans, turns = np.diff(times), times[per_turn:] - times[:-per_turn]
    # The mean of the two turns that are centred on either end of a stripe is exact under a steady acceleration.
    shares = np.full(-(-len(spans) // per_turn) * per_turn, np.nan)
    inner = slice(stripes, stripes + len(turns) - 1)
    shares[inner] = 2 * spans[inner] / (turns[1:] + turns[:-1])
    widths = np.nanmedian(shares.reshape(-1, per_turn), axis=0)
    steps = np.resize(2 * math.pi * widths / widths.sum(), len(spans))
    _require_regular(times, spans / steps, turns, name)
    angles = np.r_[0, np.cumsum(steps)]
    errors = angles[:per_turn] - math.pi / stripes * np.arange(per_turn)
    return Motion(times, angles - errors[::2].mean(), float(np.abs(errors - errors.mean()).max() * stripes / math.pi))


def _require_regular(times: gl.Array, paces: gl.Array, turns: gl.Array, name: str) -> None:
    """A missed or a false pulse would shift every later angle by a whole stripe."""
    jumps = np.abs(np.diff(np.log(paces)))
    if jumps.max() > _IRREGULAR:
        # The widths are learnt wrongly once the count has slipped, so the place is taken from whole turns.
        changes = np.abs(np.diff(np.log(turns)))
        at = int(np.argmax(changes > changes.max() / 2))
        when = times[at + len(times) - len(turns)]
        cause = f"the pulses of {name} are irregular near {when:.6g} s: one is missed or false, or the shaft stops"
        raise gl.InputError(cause, "check `stripes` and `level`, or leave that part out with `start` and `stop`")


def twist_between(first: Motion, second: Motion, stripes: int) -> gl.Series:
    """How far the first end leads, at its edges. At the start it is taken to be within half a pitch of zero."""
    from scipy.interpolate import CubicSpline

    within = (first.times >= second.times[0]) & (first.times <= second.times[-1])
    if np.count_nonzero(within) < 2:
        raise gl.InputError("the pulse trains have no overlap", "record both over the same time")
    twist = first.angles[within] - CubicSpline(second.times, second.angles)(first.times[within])
    return gl.Series(first.times[within], twist - whole_pitches(twist[0], stripes), "rad")


def whole_pitches(angle: float, stripes: int) -> float:
    """The multiple of the stripes' pitch that is nearest to an angle. Pulses cannot show it."""
    pitch = 2 * math.pi / stripes
    return pitch * round(angle / pitch)


def speed_of(motion: Motion) -> gl.Series:
    return gl.Series(motion.times, np.gradient(motion.angles, motion.times, edge_order=2), "rad/s")
