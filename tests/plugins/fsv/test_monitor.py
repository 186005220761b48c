import fmpy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gustloom as gl
from gustloom_plugins.fsv import fourier
from simulating import model, run_task, simulate


@given(st.integers(1, 70))
def test_the_kernels_transform_is_numpys_at_any_length(count):
    values, back = np.random.default_rng(count).normal(size=count), np.empty(count)
    spectrum, tools = np.empty(2 * (count // 2 + 1)), (np.empty((2, 2 * count)), fourier.roots_of_unity(count))
    fourier.forward(values, spectrum, *tools)
    fourier.inverse(spectrum, back, *tools)
    np.testing.assert_allclose(spectrum.view(complex), np.fft.rfft(values), atol=1e-12)
    np.testing.assert_allclose(back, values, atol=1e-12)


def test_the_monitor_gives_what_the_task_gives_on_its_window_whatever_the_step():
    time = np.arange(200) / 32
    pair = np.random.default_rng(1).normal(size=(2, 200)).cumsum(axis=1)
    data, reference = gl.Series(time, pair[0] + pair[1] / 5), gl.Series(time, pair[0])
    expected = run_task("fsv.compare", data=data, reference=reference, start=2, stop=2.99).values
    watch = model("fsv.monitor", data=data, reference=reference, samples=32)
    for step in (1 / 32, 1 / 256):
        stage = simulate({"m": watch}, stop=3, step=step)
        for name in ("adm", "fdm", "gdm", "rmse", "correlation"):
            assert stage.values[f"m.{name}"] == pytest.approx(expected[name], rel=1e-9)
        assert [stage.series("m.ready").held_at(when) for when in (0.9, 1)] == [0, 1]


def test_the_exported_monitor_raises_its_alarm_after_a_fault_in_another_simulator():
    pytest.importorskip("ziglang")
    gl.export("fsv.monitor", "monitor.fmu", {"samples": 32}, runtime="native", platforms=["linux"])
    time = np.arange(0, 6, 1 / 32)
    healthy = np.sin(40 * time) + np.sin(7 * time)
    inputs = np.rec.fromarrays([time, healthy * np.where(time < 3, 1, 3), healthy], names="time,data,reference")
    rows = fmpy.simulate_fmu("monitor.fmu", stop_time=5.5, output_interval=1 / 32, input=inputs)
    assert not rows["alarm"][rows["time"] < 3].any()
    assert rows["alarm"][rows["time"] > 4.3].all()
    assert rows["fdm"][-1] == pytest.approx(29 / 18 * 2 / 4)
