import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

import gustloom as gl
from gustloom_plugins.fsv.components.analysis import Spectrum
from simulating import mistakes, model

TIME = np.arange(2000) / 200


def spectrum(values, time=TIME, **settings):
    task = Spectrum(data=gl.Series(time, values), **settings)
    task.run()
    return task


def sine(frequency, phase=0.0, time=TIME):
    return np.sin(2 * np.pi * frequency * time + phase)


@given(st.floats(2, 90), st.floats(1e-6, 1e6), st.floats(0, 6))
def test_a_sine_gives_one_peak_with_its_frequency_and_amplitude(frequency, amplitude, phase):
    found = spectrum(amplitude * (3 + sine(frequency, phase)))
    assert found.peak_frequencies == pytest.approx([frequency], abs=1e-4)
    assert found.peak_amplitude == pytest.approx(amplitude, rel=1e-4)


def test_the_density_is_scipys_and_integrates_to_the_variance():
    noise = np.random.default_rng(1).normal(0, 2, 20000)
    found = spectrum(noise, np.arange(20000) / 200, resolution=1)
    np.testing.assert_allclose(found.density.values[2:], signal.welch(noise, 200, nperseg=200)[1][2:], rtol=1e-9)
    assert found.density.values.sum() * found.bin_width == pytest.approx(4, rel=0.04)


@pytest.mark.parametrize("values", [np.random.default_rng(2).normal(size=2000), np.full(2000, 0.1), 2 * TIME])
def test_noise_a_constant_and_a_trend_have_no_peak_near_anything(values):
    found = spectrum(values, near=[4])
    assert (len(found.peak_frequencies), found.largest_miss) == (0, math.inf)


def test_uneven_samples_are_resampled():
    time = np.sort(np.random.default_rng(3).uniform(0, 10, 4000))
    assert spectrum(sine(4.7, time=time), time).peak_frequency == pytest.approx(4.7, abs=1e-3)


@pytest.mark.parametrize(("near", "is_met"), [(["4 Hz", "4.7 Hz", "12 Hz"], True), (["4 Hz", "8 Hz"], False)])
def test_a_workflow_expects_peaks_near_frequencies(near, is_met):
    data = gl.Series(TIME, 0.3 * sine(4.7) + sine(4) + 0.001 * sine(12), "m/s^2")
    stages = {"psd": model("fsv.spectrum", data=data, near=near)}
    result = gl.run({"stages": stages, "expect": {"psd.largest_miss": {"max": "0.01 Hz"}}})
    assert (result.ok, result.warnings) == (is_met, [])
    assert result["psd.peak_frequencies"] == pytest.approx([4, 4.7, 12], abs=1e-3)
    page = (result.folder / "report.html").read_text(encoding="utf-8")
    assert "frequency (Hz)" in page
    assert "time (s)" not in page


def test_too_few_samples_are_named():
    stages = {"psd": model("fsv.spectrum", data=gl.Series(TIME, sine(3)), start="9.99 s")}
    assert "too few samples: data has 2" in mistakes({"stages": stages})
