import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gustloom as gl
from gustloom_plugins.fsv.alignment import cross_correlation, lag_of
from simulating import mistakes, model, run_task


def burst(time):
    return np.exp(-((time - 4) ** 2)) * np.sin(9 * time)


def step(time):
    return np.tanh(5 * (time - 4))


def sampled(shape, rate, start=0.0, stop=10.0, lag=0.0, scale=1.0, unit=""):
    time = np.arange(start, stop, 1 / rate)
    return gl.Series(time, scale * shape(time - lag), unit)


def test_series_may_differ_in_rate_span_and_unit():
    data, reference = sampled(burst, 1000, 1, 12, scale=1e-3, unit="kN*m"), sampled(burst, 50, unit="N*m")
    stage = run_task("fsv.compare", reference=reference, data=data)
    assert (stage.values["samples"], stage.units["rmse"]) == (450, "N*m")
    assert stage.values["gdm"] < 1e-6


@pytest.mark.parametrize("shape", [burst, step])
@given(lag=st.floats(-2, 2))
def test_correlation_finds_a_lag_between_samples(shape, lag):
    data = sampled(shape, 170, 100, 109, lag=100 + lag, scale=3)
    assert lag_of(data, sampled(shape, 100), "correlation") == pytest.approx(100 + lag, abs=5e-4)


def test_the_coefficients_are_pearsons_over_the_overlap():
    first, second = np.random.default_rng(1).normal(size=(2, 60)).cumsum(axis=1)
    lags, coefficients, _ = cross_correlation(gl.Series(np.arange(60), first), gl.Series(np.arange(60), second))
    assert coefficients[lags == 7] == pytest.approx(np.corrcoef(first[7:], second[:-7])[0, 1])


@pytest.mark.parametrize("stop", [10, 30])
def test_of_a_periodic_signals_peaks_the_nearest_is_the_lag(stop):
    def tone(time):
        return np.sin(8 * np.pi * time)

    found = run_task(
        "fsv.correlation", data=sampled(tone, 100, 0, stop, lag=0.043), reference=sampled(tone, 100)
    ).values
    assert (found["lag"], found["peak"]) == pytest.approx((0.043, 1), abs=5e-4)


@pytest.mark.parametrize("align", ["none", "correlation"])
def test_a_trigger_channel_aligns_the_series_beside_it(align):
    trigger = sampled(step, 400, lag=0.7312, scale=5)
    trigger.values += np.random.default_rng(1).normal(0, 0.01, len(trigger))
    values = run_task(
        "fsv.compare",
        data=sampled(burst, 400, lag=0.7312),
        reference=sampled(burst, 100),
        data_trigger=trigger,
        reference_trigger=sampled(step, 100),
        align=align,
    ).values
    assert (values["lag"], values["category"]) == (pytest.approx(0.7312, abs=1e-3), "excellent")


def test_a_shift_moves_the_data_later():
    values = run_task("fsv.compare", data=sampled(burst, 100), reference=sampled(burst, 100, lag=1), shift="1 s").values
    assert (values["lag"], values["rmse"]) == pytest.approx((-1, 0), abs=1e-12)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"data": sampled(burst, 3)}, "too few samples: data has 30 where the series overlap, and 32 are needed"),
        ({"data": sampled(burst, 100, 20, 30)}, "no overlap: data runs from 20 s to 29.99 s; reference runs from 0 s"),
        ({"start": 11}, "no overlap between 11 s"),
        ({"data": {"time": [0, 2, 1], "values": [1, 2, 3]}}, "time runs backwards"),
        ({"data": sampled(burst, 100, unit="m")}, "does not convert"),
        ({"data_trigger": sampled(step, 100)}, "only one of the series has a trigger"),
    ],
)
def test_series_that_cannot_be_compared_are_named_before_the_run(settings, message):
    given = {"data": sampled(burst, 100), "reference": sampled(burst, 100, unit="N")} | settings
    assert message in mistakes({"stages": {"t": model("fsv.compare", **given)}})
