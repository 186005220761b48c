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
