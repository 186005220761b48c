import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gustloom as gl
from gustloom_plugins.signal.components import Statistics
from simulating import column, model, run_task, simulate

SAMPLES = {"time": [0.25, 0.75], "values": [1, 3]}


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (model("signal.constant", value="3 km"), [3000] * 5),
        (model("signal.step", time=0.5, before=1, after=2), [1, 1, 2, 2, 2]),
        (model("signal.ramp", time=0.25, duration=0.5, after=4), [0, 0, 2, 4, 4]),
        (model("signal.sine", amplitude=2, phase="90 deg", offset=1), [3, 1, -1, 1, 3]),
        (model("signal.sine", amplitude="5 degC", offset="20 degC"), [293.15, 298.15, 293.15, 288.15, 293.15]),
        (model("signal.table", data=SAMPLES), [1, 1, 2, 3, 3]),
        (model("signal.table", data=SAMPLES, interpolation="hold"), [1, 1, 1, 3, 3]),
    ],
)
def test_sources_give_their_shapes(source, expected):
    assert column(simulate({"m": source}, step=0.25), "m.value") == pytest.approx(expected)


def test_a_sum_takes_its_unit_from_what_feeds_it():
    models = {
        "second": model("signal.sum", gain_b=-1),
        "first": "signal.sum",
        "c": model("signal.constant", value="2 kN"),
    }
    stage = simulate(models, ["first.output -> second.b", "c.value -> first.a", "c.value -> first.b"])
    assert (stage.values["second.output"], stage.units["second.output"]) == (-4000, "N")


def test_a_pi_controller_integrates_a_steady_error():
    control = model("signal.pi", proportional_gain=2, integral_gain=3, setpoint=5, measurement=1)
    assert column(simulate({"pi": control}, step=0.5), "pi.output") == [8, 14, 20]


def test_a_limited_controller_does_not_wind_up():
    setpoint = {"time": [0, 10, 10], "values": [1, 1, -1]}
    control = model("signal.pi", proportional_gain=0.5, integral_gain=1, max=1, setpoint=setpoint)
    outputs = column(simulate({"pi": control}, stop=11, step=0.001, record_every=0.5), "pi.output")
    assert outputs[19] == 1
    assert outputs[22] == pytest.approx(-0.5 + 0.5 - 1, abs=2e-3)


def test_statistics_are_in_the_unit_of_the_series():
    stage = run_task("signal.statistics", data={"time": [0, 1, 2, 3], "values": [9, 3, -4, 1], "unit": "mm"}, start=1)
    expected = {"count": 3, "first": 3, "last": 1, "mean": 0, "min": -4, "max": 3, "rms": math.sqrt(26 / 3)}
    assert stage.values == pytest.approx(expected)
    assert stage.units == dict.fromkeys(list(expected)[1:], "mm")


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False, allow_subnormal=False), min_size=1, max_size=10))
def test_the_rms_neither_overflows_nor_underflows(values):
    task = Statistics(data=gl.Series(np.arange(len(values)), values))
    task.run()
    assert task.rms == pytest.approx(
        math.hypot(*(value / 4 for value in values)) / math.sqrt(len(values)) * 4, rel=1e-12, abs=0
    )
