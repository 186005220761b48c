"""The three methods of FSV (Zhang et al., sections 2.1, 2.2 and 3.1). Signals are the two rows of an array."""

from __future__ import annotations

from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

import gustloom as gl
from gustloom_plugins.fsv.measures import FEWEST, Profile
from gustloom_plugins.fsv.standard import standard

Method = Literal["standard", "transient", "generalized"]
Boundaries = tuple[int, int]  # the samples at which the transient starts and ends

WARPED_POINTS = 1000
_WEIGHTS = (0.05, 0.75, 0.20)  # before, in and after the transient
_ONSET, _ENERGY = 0.05, 0.65


class Outcome(NamedTuple):
    """Measures are rows of ADM, FDM and GDM."""

    points: gl.Array  # at each sample
    parts: list[tuple[float, gl.Array]]  # the weights and the measures that the totals are of
    boundaries: Boundaries | None = None

    def means(self) -> gl.Array:
        return np.asarray(np.sum([weight * part.mean(axis=1) for weight, part in self.parts], axis=0))


def whole(signals: gl.Array, profile: Profile) -> Outcome:
    points = standard(signals, profile).measures
    return Outcome(points, [(1.0, points)])


def energy_boundaries(signals: gl.Array) -> Boundaries:
    """From the first departure of either signal to where both have spent 65 % of their energy (eq. 9)."""
    departures, energies = np.abs(signals - signals[:, :1]), np.cumsum(signals**2, axis=1)
    onsets = [int(np.argmax(each > _ONSET * each.max())) for each in departures if each.any()]
    ends = [int(np.searchsorted(each, _ENERGY * each[-1])) + 1 for each in energies if each[-1]]
    return min(onsets, default=0), max(ends, default=signals.shape[1])


def transient(signals: gl.Array, profile: Profile, boundaries: Boundaries) -> Outcome:
    """Standard FSV in each region. One that is too short for it joins the middle one."""
    count, (start, end) = signals.shape[1], boundaries
    start, end = 0 if start < FEWEST else start, count if count - end < FEWEST else end
    regions = [(weight, *span) for weight, span in zip(_WEIGHTS, pairwise((0, start, end, count)), strict=True)]
    parts = [(weight, standard(signals[:, low:high], profile).measures) for weight, low, high in regions if high > low]
    total = sum(weight for weight, _ in parts)
    return Outcome(np.hstack([part for _, part in parts]), [(each / total, part) for each, part in parts], (start, end))


def change_boundaries(signals: gl.Array) -> Boundaries | None:
    """Where the signals change faster than they do on average (eqs. 10 and 11), if they do anywhere."""
    energy = np.cumsum(np.sum(np.gradient(signals, axis=1) ** 2, axis=0))
    centred = np.arange(len(energy)) - (len(energy) - 1) / 2
    detrended = energy - centred * (centred @ energy) / (centred @ centred)
    # The largest rise, and not the highest crest: before a late, slow step that is the first sample.
    rise = detrended - np.minimum.accumulate(detrended)
    end = int(np.argmax(rise))
    is_rounding = rise[end] <= 1e-9 * energy[-1] or energy[-1] <= 1e-28 * len(energy)
    return None if is_rounding else (int(np.argmin(detrended[:end])), end)


def generalized(signals: gl.Array, profile: Profile, boundaries: Boundaries, points: int = WARPED_POINTS) -> Outcome:
    """Standard FSV on an axis that gives each region its weight. The totals are means on that axis."""
    count, (start, end) = signals.shape[1], boundaries
    samples, warped = np.arange(count), np.arange(points)
    knots = np.array([0, start, end, count - 1])
    weights = np.array(_WEIGHTS) * (np.diff(knots) > 0)
    weights /= weights.sum()
    knots, warped_knots = np.unique(knots), np.r_[0, points * np.cumsum(weights[weights > 0])[:-1], points - 1]
    positions = np.interp(warped, warped_knots, knots)
    measures = standard(np.array([np.interp(positions, samples, each) for each in signals]), profile).measures
    positions = np.interp(samples, knots, warped_knots)
    remapped = np.empty((3, count))
    remapped[:2] = [np.interp(positions, warped, each) for each in measures[:2]]
    # Eq. 12. The mean of this curve shrinks as the tails grow, so it is for plots and is no total.
    remapped[:2, :start] *= weights[0] * count / max(start, 1)
    remapped[:2, end:] *= weights[2] * count / (count - end) if weights[2] else 1
    remapped[2] = np.hypot(*remapped[:2])
    return Outcome(remapped, [(1.0, measures)], boundaries)


def judge(
    signals: gl.Array,
    method: Method,
    profile: Profile,
    given: tuple[int | None, int | None] = (None, None),
    points: int = WARPED_POINTS,
) -> Outcome:
    """Apply a method, between the `given` boundaries or else those that it finds."""
    if method == "standard":
        return whole(signals, profile)
    found = energy_boundaries(signals) if method == "transient" else change_boundaries(signals)
    if found is None and given == (None, None):
        gl.warn("the signals have no transient, so generalized FSV compares them as standard FSV does")
        return whole(signals, profile)
    pairs = zip(given, found or (0, signals.shape[1] - 1), strict=True)
    start, end = (own if chosen is None else chosen for chosen, own in pairs)
    fix = "set `transient_start` and `transient_stop`" + (" further apart" if given != (None, None) else "")
    if method == "generalized":
        if end <= start:
            raise gl.InputError(f"the transient is empty: it runs from sample {start + 1} to sample {end + 1}", fix)
        return generalized(signals, profile, (start, end), points)
    if end - start < FEWEST:
        cause = f"transient FSV is not applicable: its region runs from sample {start + 1} to {end}, and needs {FEWEST}"
        raise gl.InputError(cause, f"use the method generalized, which is made for steps, or {fix}")
    return transient(signals, profile, (start, end))
