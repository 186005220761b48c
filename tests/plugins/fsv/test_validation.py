import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gustloom as gl
from gustloom_plugins.fsv.components.analysis import Damping
from simulating import WORKFLOWS, model, run_task

TIME = np.arange(4000) / 400


def step_response(ratio, frequency=4.7):
    """Of a mass on a spring, from rest at 2 to rest at 3, at one second."""
    angular, later = 2 * math.pi * frequency, np.maximum(TIME - 1, 0)
    damped = angular * math.sqrt(1 - ratio**2)
    swing = np.cos(damped * later) + ratio * angular / damped * np.sin(damped * later)
    return 3 - np.exp(-ratio * angular * later) * swing


def damping(values, **settings):
    task = Damping(data=gl.Series(TIME, values), **settings)
    task.run()
    return task


@given(st.floats(0.001, 0.25), st.floats(2, 10))
def test_a_step_response_gives_back_its_damping(ratio, frequency):
    found = damping(step_response(ratio, frequency), mass=1.1)
    assert found.decrement == pytest.approx(2 * math.pi * ratio / math.sqrt(1 - ratio**2), rel=5e-3)
    assert found.natural_frequency == pytest.approx(frequency, rel=1e-3)
    assert found.damping == pytest.approx(2 * ratio * 1.1 * 2 * math.pi * frequency, rel=5e-3)


def test_noise_does_not_bias_the_damping():
    noises = np.random.default_rng(1).normal(0, 0.02, (20, len(TIME)))
    found = [damping(step_response(0.02) + noise).damping_ratio for noise in noises]
    assert np.mean(found) == pytest.approx(0.02, rel=0.01)
    assert found == pytest.approx([0.02] * 20, rel=0.03)


@pytest.mark.parametrize("values", [np.ones(len(TIME)), 1 - np.exp(-TIME), step_response(0.9)])
def test_what_does_not_ring_has_no_decrement(values):
    with pytest.raises(gl.InputError, match="too few cycles"):
        damping(values)


def test_a_beat_is_not_passed_off_as_one_mode(caplog):
    damping(step_response(0.01) + 0.5 * step_response(0.01, 5.3))
    assert "not the free decay of one" in caplog.text


def test_the_band_spans_the_repeats_and_their_tolerance():
    repeats = [gl.Series(TIME, np.full(len(TIME), level), "N") for level in (9, 10, 14)]
    ramp = gl.Series(TIME, 2e-3 * TIME, "kN")
    stage = run_task("fsv.band", measurements=repeats, data=ramp, tolerance="0.5 N", relative_tolerance="10 %")
    assert [stage.series(name).values[0] for name in ("lower", "mean", "upper")] == pytest.approx([7.6, 11, 15.9])
    assert stage.values["share_inside"] == pytest.approx((15.9 - 7.6) / 20, abs=1e-3)
    assert stage.values["largest_excess"] == pytest.approx(7.6)


def test_repeats_that_were_started_by_hand_are_aligned_on_their_triggers():
    def later(values, lag):
        return gl.Series(TIME + lag, values)

    response, current, lags = step_response(0.02), np.tanh(50 * (TIME - 1)), [0.3, -0.2]
    values = run_task(
        "fsv.band",
        measurements=[later(response, lag) for lag in lags],
        triggers=[later(current, lag) for lag in lags],
        data=later(response, 0),
        data_trigger=later(current, 0),
        tolerance=1e-9,
    ).values
    assert (values["lags"], values["share_inside"]) == (pytest.approx(lags), 1)


def test_a_growing_gain_drifts_as_its_closed_form_says_and_raises_the_alarm():
    healthy, gains = step_response(0.02) - 3, np.array([1, 1.2, 1.4, 1.6, 1.8])
    records = [gl.Series(TIME + 3600 * day, gain * healthy) for day, gain in enumerate(gains)]
    stages = {"t": model("fsv.drift", baseline=gl.Series(TIME, healthy), records=records, limit=0.6)}
    result = gl.run({"stages": stages})
    assert result["t.fdm"] == pytest.approx(29 / 18 * (gains - 1) / (gains + 1), abs=1e-6)
    assert result["t.gdm"][result["t.first_alarm"] - 2] < 0.6 < result["t.gdm"][result["t.first_alarm"] - 1]
    assert (result["t.slope"] > 0, result["t.latest"], result.warnings) == (True, result["t.worst"], [])


def test_the_example_runs_are_what_the_head_of_their_file_says():
    runs = gl.read_columns(WORKFLOWS / "fsv_rig.csv").values()
    for run, (size, frequency, ratio) in zip(
        runs, [(100, 5, 0.03), (104, 5.01, 0.029), (96, 4.99, 0.031)], strict=True
    ):
        angle = 2 * np.pi * frequency * run.time
        noise = run.values - size * np.exp(-ratio * angle) * np.cos(math.sqrt(1 - ratio**2) * angle)
        assert (noise.mean(), noise.std()) == pytest.approx((0, 0.3), abs=0.04)
