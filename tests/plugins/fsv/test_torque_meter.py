import math

import numpy as np
import pytest

import gustloom as gl
from gustloom_plugins.fsv import barcode
from gustloom_plugins.fsv.components.torque_meter import TorqueMeter
from simulating import model, simulate

STIFFNESS, OFFSET = 2500.0, 0.2
TIME = np.arange(100_000) / 1e5


def angle(time):
    return 150 * time + 10 * time**2


def torque(time):
    return 20 * np.sin(2 * np.pi * 3 * np.maximum(time - 0.2, 0)) ** 3


def train(angles, seed):
    """Made here, and not by the model: stripes that are up to a tenth of their width out of place."""
    edges = np.pi / 8 * (np.arange(16) + np.random.default_rng(seed).uniform(-0.1, 0.1, 16))
    corners = np.ravel([edges - 0.003, edges + 0.003], order="F")
    return gl.Series(TIME, np.interp(angles, corners, np.tile([0, 5, 5, 0], 8), period=2 * np.pi))


FIRST, SECOND = train(angle(TIME), 1), train(angle(TIME) - torque(TIME) / STIFFNESS - OFFSET, 2)


def measure(first=FIRST, second=SECOND, **settings):
    task = TorqueMeter(first=first, second=second, **settings)
    task.check()
    task.run()
    return task


def rms_error(series, truth):
    return math.sqrt(np.mean((series.values - truth(series.time)) ** 2))


def test_torque_and_speed_come_back_far_finer_than_a_sample_despite_uneven_stripes():
    found = measure(stiffness=STIFFNESS, no_load=[0, 0.2])
    one_sample = STIFFNESS * 150 * 1e-5
    assert rms_error(found.torque, torque) < one_sample / 100
    assert rms_error(found.speed, lambda time: 150 + 20 * time) < 0.01
    assert 0.05 < found.unevenness < 0.13


@pytest.mark.parametrize("known", [{}, {"stiffness": STIFFNESS}, {"no_load": [0, 0.2]}])
def test_a_known_torque_calibrates_what_is_not_given(known):
    found = measure(calibration=gl.Series(TIME[:50_000], torque(TIME[:50_000])), **known)
    assert found.calibrated_stiffness == pytest.approx(STIFFNESS, rel=2e-3)
    assert rms_error(found.torque, torque) < 0.05


def test_an_offset_from_one_record_serves_another_that_starts_on_another_stripe():
    offset = measure(stiffness=STIFFNESS, no_load=[0, 0.2]).calibrated_offset
    for start in (0.3, 0.3031, 0.3079):
        assert rms_error(measure(stiffness=STIFFNESS, offset=offset, start=start).torque, torque) < 0.2


def test_a_missed_pulse_is_found_and_not_turned_into_torque():
    dirty = gl.Series(TIME, np.where((TIME > 0.6) & (TIME < 0.606), 0, SECOND.values))
    with pytest.raises(gl.InputError, match=r"the pulses of second are irregular near 0\.(59|60)"):
        measure(second=dirty, stiffness=STIFFNESS)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "give `stiffness`"),
        ({"stiffness": 1, "stop": 0.05}, "too few pulses"),
        ({"first": SECOND, "second": FIRST, "calibration": gl.Series(TIME, torque(TIME))}, "swap"),
        ({"calibration": gl.Series([0, 1], [5, 5])}, "only one torque"),
    ],
)
def test_what_cannot_give_a_torque_is_named(settings, message):
    with pytest.raises(gl.InputError, match=message):
        measure(**settings)


def test_the_models_pulses_have_the_stripes_rate_and_the_twists_delay():
    probes = model("fsv.pulses", angle={"time": [0, 1], "values": [-0.1, 99.9]}, twist=0.02)
    stage = simulate({"m": probes}, stop=0.1, step=1e-5)
    first, second = (stage.series(name) for name in ("m.first", "m.second"))
    rises = [each.time[1:][np.diff((each.values > 2.5).astype(int)) == 1] for each in (first, second)]
    assert rises[0] == pytest.approx((0.1 + np.pi / 4 * np.arange(13)) / 100, abs=1.1e-5)
    assert rises[1] - rises[0] == pytest.approx(0.02 / 100, abs=1.1e-5)


def test_the_noise_is_white_and_normal():
    noise = np.array([barcode.gaussian(5, 10_000 * index) for index in range(20_000)])
    assert (noise.mean(), noise.std(), np.mean(noise**4) / 3) == pytest.approx((0, 1, 1), abs=0.05)
    assert abs(np.corrcoef(noise[1:], noise[:-1])[0, 1]) < 0.03
