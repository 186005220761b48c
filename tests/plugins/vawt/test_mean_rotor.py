"""Known values are from Shchur, Lis and Biletskyi (Energies 16, 2023, 5234), recomputed from their equations."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gustloom as gl
from gustloom_plugins.vawt import paper_rotor
from gustloom_plugins.vawt.components.mean_rotor import Rotor
from simulating import WORKFLOWS, model, simulate


def rotor_at(wind_speed, speed):
    rotor = Rotor(wind_speed=wind_speed, speed=speed)
    rotor.update(0)
    return rotor


def test_the_curve_peaks_where_the_paper_says():
    peak = paper_rotor.BEST_POWER_COEFFICIENT, paper_rotor.BEST_RATIO
    assert peak == (pytest.approx(0.3661, abs=5e-5), pytest.approx(3.873, abs=0.003))


@pytest.mark.parametrize(
    ("wind", "speed", "torque"), [(8, 11.6921, 253.849), (10, 14.6151, 396.639), (12, 17.5381, 571.161)]
)
def test_the_torque_at_the_best_speed(wind, speed, torque):
    values = simulate({"r": model("vawt.rotor", wind_speed=wind, speed=speed)}, stop=2).values
    assert values["r.torque"] == pytest.approx(torque, rel=1e-5)
    assert values["r.energy"] == pytest.approx(2 * torque * speed, rel=1e-5)


@given(wind=st.floats(-60, 60), speed=st.floats(-50, 50))
def test_the_rotor_is_finite_everywhere_and_never_beats_its_best(wind, speed):
    rotor = rotor_at(wind, speed)
    assert math.isfinite(rotor.torque)
    assert rotor.power <= 0.36612 * 0.5 * 1.25 * 2 * 2.65 * 4.78 * abs(wind) ** 3 + 1e-9


def test_the_rotor_starts_itself_and_its_torque_has_no_jump():
    torques = [rotor_at(8, speed).torque for speed in np.linspace(0, 35, 3501)]
    assert 0 < torques[0] < max(torques)
    assert np.abs(np.diff(torques)).max() < 0.5
    assert rotor_at(0, 10).torque == 0


def test_through_a_gear_the_controller_asks_for_the_rotors_best_power():
    control = model("vawt.optimal_torque", gear_ratio=10, speed=175.26)
    assert simulate({"c": control}).values["c.torque"] * 175.26 == pytest.approx(10_017, rel=1e-3)


def test_the_turbine_settles_at_the_papers_speeds_and_its_energy_balances():
    result = gl.run(WORKFLOWS / "vawt_10kw.yaml", report=False)
    speed = result.series("turbine.shaft.rotor_speed")
    assert [speed.at(100), speed.at(160)] == pytest.approx([11.69, 17.54], rel=0.01)

    # From the recorded powers and the inertias, and not from the models' own accounts.
    def energy(name):
        series = result.series(f"turbine.{name}")
        return np.trapezoid(series.values, series.time)

    spent = sum(energy(f"generator.{name}") for name in ("power", "copper_loss", "iron_loss"))
    assert spent + 505 * speed.at(160) ** 2 / 2 == pytest.approx(energy("rotor.power"), rel=1e-3)


def test_in_a_calm_the_ratio_and_the_coefficient_are_zero(warned):
    stage = simulate({"r": model("vawt.rotor", wind_speed=0, speed=10)})
    assert [stage.values[f"r.{name}"] for name in ("torque", "tip_speed_ratio", "power_coefficient")] == [0, 0, 0]
    assert warned() == []


TABLE = {"radius": 1, "swept_area": 2, "density": 1, "tip_speed_ratios": [2, 4, 6], "cp": [0.2, 0.4, 0.1]}


@pytest.mark.parametrize(("speed", "cp"), [(20, 0.2), (40, 0.4), (60, 0.1)])
def test_a_rotor_from_a_table_passes_through_its_points(speed, cp, warned):
    stage = simulate({"r": model("vawt.curve_rotor", curve=TABLE, wind_speed=10, speed=speed)})
    assert stage.values["r.power"] == pytest.approx(1000 * cp, rel=1e-3)
    assert warned() == []


def test_a_run_that_leaves_the_table_at_either_end_says_so(warned):
    speed = {"time": [0, 0.3, 0.6, 1], "values": [40, 10, 70, 40]}
    simulate({"r": model("vawt.curve_rotor", curve=TABLE, wind_speed=10, speed=speed)})
    below, above = warned()
    assert "ratio 1 is beyond the Cp curve, which runs from 2 to 6" in below
    assert "ratio 7 is beyond" in above


def test_an_export_warns_of_nothing(warned):
    gl.export("vawt.rotor", "rotor.fmu", platforms=["linux"])
    assert warned() == []
