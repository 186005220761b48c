import math

import numpy as np
import pytest
from scipy.signal import welch

from simulating import mistakes, model, run_task, simulate

YEAR = 8766 * 3600
# Cp is 0.4 at a ratio of 4, so the power is 0.5 V^3.
CURVE = {"radius": 1, "swept_area": 2, "density": 1.25, "tip_speed_ratios": [1, 8], "polynomial": [0, 0.2, -0.025]}


def blown(use, stop, step, **values):
    stage = simulate({"w": model(f"vawt.{use}", **values)}, stop=stop, step=step)
    return stage.series("w.speed").values


@pytest.mark.parametrize(("mean", "intensity", "height", "length"), [(8, 0.2, 20, 113.4), (15, 0.1, 90, 340.2)])
def test_turbulence_has_the_mean_the_intensity_and_kaimals_spectrum(mean, intensity, height, length):
    speeds = blown("kaimal_wind", 3600, 0.05, mean_speed=mean, intensity=intensity, hub_height=height, duration=3600)
    assert [speeds.mean(), speeds.std()] == pytest.approx([mean, mean * intensity], rel=1e-3)
    frequencies, density = welch(speeds, 20, nperseg=12_000)
    kaimal = (mean * intensity) ** 2 * 4 * length / mean / (1 + 6 * frequencies * length / mean) ** (5 / 3)
    for low in (0.01, 0.04, 0.16, 0.64, 2.5):
        band = (frequencies >= low) & (frequencies < 4 * low)
        assert (density / kaimal)[band].mean() == pytest.approx(1, abs=0.06 if low < 0.04 else 0.02)


def test_the_seed_alone_decides_the_wind():
    first, other = (blown("kaimal_wind", 10, 0.1, seed=seed) for seed in (3, 4))
    assert blown("kaimal_wind", 10, 0.02, seed=3)[::5] == pytest.approx(first, rel=1e-12)
    assert np.abs(first - other).max() > 0.5


def test_a_calm_stays_calm_and_a_wind_that_repeats_says_so(warned):
    assert not blown("kaimal_wind", 20, 1, mean_speed=0, duration=10).any()
    assert "repeats itself after 10 s" in warned()[0]


def test_the_gust_is_that_of_iec_61400():
    speeds = blown("operating_gust", 14, 0.05, mean_speed=25, diameter=42, hub_height=30, start_time=2)
    # Class IA: 3.3 x 0.16 x (0.75 x 25 + 5.6) / (1 + 0.1 x 42 / 21) = 10.714 m/s.
    assert (speeds.argmax(), speeds.max()) == (145, pytest.approx(25 + 0.74 * 10.714, abs=1e-3))
    assert speeds.min() == pytest.approx(25 - 0.268 * 10.714, abs=0.01)
    assert set(speeds[:41]) == set(speeds[251:]) == {25}


def test_a_measured_wind_is_carried_to_the_hub_across_the_loggers_gaps(warned):
    data = {"time": [100, 101, 102, 103], "values": [4, -999, 8, 6]}
    speeds = blown("measured_wind", 4, 1, data=data, measurement_height=10, hub_height=40, shear_exponent=0.5)
    assert speeds == pytest.approx([8, 12, 16, 12, 12])
    gaps, overrun = warned()
    assert "1 of the wind's 4 samples" in gaps
    assert "1 s beyond the measured wind" in overrun


@pytest.mark.parametrize("shape", [1.5, 2, 3])
def test_an_unlimited_rotor_yields_the_third_moment_of_a_weibull_wind(shape):
    values = run_task(
        "vawt.annual_energy", curve=CURVE, weibull_scale=7, weibull_shape=shape, cut_in=0, cut_out=70
    ).values
    assert values["energy"] == pytest.approx(YEAR * 0.5 * 7**3 * math.gamma(1 + 3 / shape), rel=1e-4)
    assert sum(values["energies"]) == pytest.approx(values["energy"])


def test_a_masts_file_yields_what_its_distribution_does(write, warned):
    count = 8766
    speeds = 6 * np.sqrt(-np.log((np.arange(count) + 0.5) / count))
    hours = np.datetime64("2024-01-01T00:00") + np.arange(count) * np.timedelta64(1, "h")
    write(
        "Timestamp,Wind (m/s)\n" + "".join(f"{at},{speed:.3f}\n" for at, speed in zip(hours, speeds, strict=True)),
        "mast.csv",
    )
    given = {"curve": CURVE, "rated_power": 600, "max_speed": 40, "measurement_height": 10, "hub_height": 30}
    mast = run_task("vawt.annual_energy", data={"file": "mast.csv", "column": "Wind"}, **given)
    assert mast.values["energy"] == pytest.approx(
        run_task("vawt.annual_energy", weibull_scale=6, **given).values["energy"], rel=1e-3
    )
    assert warned() == []


def test_limits_and_losses_act_on_the_power(warned):
    data = {"time": [0, 600, 1200, 1800, 2400], "values": [2, 5, 10, 20, 30]}
    limits = {"max_speed": 30, "rated_power": 1000, "efficiency": 0.9, "availability": 0.5}
    stage = run_task("vawt.annual_energy", curve=CURVE, data=data, **limits)
    # Below cut-in; at the peak; held at a ratio of 3, where Cp is 0.375; at rated; above cut-out.
    assert stage.values["mean_power"] == pytest.approx(0.45 * (0 + 62.5 + 468.75 + 1000 + 0) / 5)
    assert "may not stand for a whole year" in warned()[0]


def test_a_site_with_no_wind_yields_nothing():
    assert run_task("vawt.annual_energy", mean_speed=0).values["energy"] == 0


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({}, "in one way"),
        ({"mean_speed": 6, "hub_height": 30}, "go together"),
        ({"mean_speed": 6, "cut_in": 30}, "cut_in is above cut_out"),
        ({"data": {"time": [0, 1], "values": [-999, 9999]}}, "no sample of the wind"),
    ],
)
def test_a_faulty_site_is_refused(values, cause):
    assert cause in mistakes({"stages": {"t": model("vawt.annual_energy", **values)}})
