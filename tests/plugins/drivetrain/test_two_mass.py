import math

import numpy as np
import pytest

from simulating import model, simulate


def shaft(stop=1, **values):
    return simulate({"d": model("drivetrain.two_mass", **values)}, stop=stop, step=0.01, record=["d.*"])


def test_a_twisted_shaft_rings_as_a_damped_oscillator():
    table = shaft(rotor_inertia=3, generator_inertia=0.5, gear_ratio=2, stiffness=1200, damping=2.4, twist=0.1).table()
    inertia = 1 / (1 / 3 + 1 / (0.5 * 2**2))
    decay, time = 2.4 / (2 * inertia), table["time"].to_numpy()
    frequency = math.sqrt(1200 / inertia - decay**2)
    expected = 0.1 * np.exp(-decay * time) * (np.cos(frequency * time) + decay / frequency * np.sin(frequency * time))
    np.testing.assert_allclose(table["d.twist"], expected, atol=1e-6)
    np.testing.assert_allclose(table["d.absorbed_energy"], 0, atol=1e-5 * 1200 * 0.1**2 / 2)


def test_the_torques_change_the_momentum_and_the_work_is_accounted_for():
    values = shaft(stop=2, gear_ratio=5, rotor_torque=900, generator_torque=0, rotor_speed=1).values
    momentum = 500 * values["d.rotor_speed"] + 5 * 5 * values["d.generator_speed"]
    assert momentum == pytest.approx(500 + 5 * 5**2 + 900 * 2)
    assert values["d.absorbed_energy"] == pytest.approx(900 * values["d.rotor_angle"])


def test_balanced_torques_keep_the_speed():
    values = shaft(stop=30, gear_ratio=5, rotor_torque=900, generator_torque=180, rotor_speed=1).values
    assert [values["d.generator_speed"], values["d.shaft_torque"]] == pytest.approx([5, 900], rel=1e-3)
