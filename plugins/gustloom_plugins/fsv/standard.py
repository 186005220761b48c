"""Standard FSV on whole records: scipy's transforms round the compiled measures."""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

import numpy as np

import gustloom as gl
from gustloom.extend import Matrix, Program, Struct, compile_program
from gustloom_plugins.fsv import measures
from gustloom_plugins.fsv.measures import Profile


class _Work(Struct):
    profile: Profile
    signals: Matrix
    size: float
    spectra: Matrix
    break_bin: int
    bands: Matrix  # first as spectra, and then as samples
    points: Matrix
    rmse: float
    correlation: float
    about_zero: float


def _split(work: _Work) -> None:
    work.size = measures.size_of(work.signals[0], work.signals[1])
    work.break_bin = measures.break_bin(work.spectra[0], work.spectra[1], work.size, work.profile)
    for row in range(6):
        measures.keep_band(work.spectra[row // 3], row % 3, work.break_bin, work.bands[row])


def _measure(work: _Work) -> None:
    measures.measure(work.bands, 1, work.size, work.profile, work.points)


def _agree(work: _Work) -> None:
    work.rmse, work.correlation, work.about_zero = measures.agreement(work.signals[0], work.signals[1])


@functools.cache
def _program() -> Program:
    return compile_program(_Work, {"split": _split, "measure": _measure, "agree": _agree}, "FSV")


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
    # Unlike scipy.fft, these transform in place, and at ten million samples fresh memory costs more than arithmetic.
    # Their spectra lack the first bin's imaginary part, so they lie one place further on than ours.
    from scipy.fftpack import irfft, rfft

    count, program = signals.shape[1], _program()
    spectra, bands, packed = np.zeros((2, count // 2 * 2 + 2)), np.empty((6, count // 2 * 2 + 2)), slice(1, count + 1)
    work = _Work(profile=profile, signals=signals, spectra=spectra, bands=bands, points=np.empty((3, count)))
    for spectrum, signal in zip(spectra, signals, strict=True):
        spectrum[packed] = signal
        spectrum[packed] = rfft(spectrum[packed], overwrite_x=True)
        spectrum[:2] = spectrum[1], 0
    program.run("split", work)
    for band in bands:
        band[1] = band[0]
        band[packed] = irfft(band[packed], overwrite_x=True)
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
