"""Standard FSV on whole records: scipy's transforms round the compiled measures."""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

import numpy as np

import gustloom as gl
from gustloom.extend import Matrix, Program, Reals, Struct, compile_program
from gustloom_plugins.fsv import measures
from gustloom_plugins.fsv.measures import Profile


class _Work(Struct):
    profile: Profile
    signals: Matrix
    size: float
    spectra: Matrix
    break_bin: int
    row: int  # of `bands`: the signal and the band that `kept` is for
    kept: Reals
    bands: Matrix
    points: Matrix
    rmse: float
    correlation: float
    about_zero: float


def _find_break(work: _Work) -> None:
    work.size = measures.size_of(work.signals[0], work.signals[1])
    work.break_bin = measures.break_bin(work.spectra[0], work.spectra[1], work.size, work.profile)


def _keep_band(work: _Work) -> None:
    measures.keep_band(work.spectra[work.row // 3], work.row % 3, work.break_bin, work.kept)


def _measure(work: _Work) -> None:
    measures.measure(work.bands, work.size, work.profile, work.points)


def _agree(work: _Work) -> None:
    work.rmse, work.correlation, work.about_zero = measures.agreement(work.signals[0], work.signals[1])


@functools.cache
def _program() -> Program:
    entries = {"find_break": _find_break, "keep_band": _keep_band, "measure": _measure, "agree": _agree}
    return compile_program(_Work, entries, "FSV")


def scaled(first: gl.Array, second: gl.Array) -> tuple[gl.Array, float]:
    """Both signals as rows, divided by a power of two: that is exact, and keeps their squares in range."""
    signals = np.stack([first, second])
    scale = math.ldexp(1.0, math.frexp(max(signals.max(), -signals.min()))[1] - 1)
    signals /= scale
    return signals, scale


class Points(NamedTuple):
    measures: gl.Array  # rows of ADM, FDM and GDM
    break_bin: int


def standard(signals: gl.Array, profile: Profile) -> Points:
    from scipy import fft

    count, program = signals.shape[1], _program()
    work = _Work(profile=profile, signals=signals, bands=np.empty((6, count)), points=np.empty((3, count)))
    work.spectra = fft.rfft(work.signals).view(float)
    work.kept = np.empty_like(work.spectra[0])
    program.run("find_break", work)
    for row in range(6):
        work.row = row
        program.run("keep_band", work)
        work.bands[row] = fft.irfft(work.kept.view(complex), count)
    program.run("measure", work)
    return Points(work.points, work.break_bin)


class Agreement(NamedTuple):
    rmse: float
    correlation: float
    about_zero: float


def agreement(signals: gl.Array) -> Agreement:
    work = _Work(signals=signals)
    _program().run("agree", work)
    return Agreement(work.rmse, work.correlation, work.about_zero)
