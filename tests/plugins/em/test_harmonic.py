import json
from math import log, pi, sqrt

import numpy as np
import pytest
from scipy.special import jv

from em_devices import MU_0, ring, solve, team30, wire
from gustloom_plugins.em import materials
from shared_files import shared


def impedance(frequency, radius=0.01, conductivity=58e6):
    """Of a metre of round wire within its return, by Kelvin's solution."""
    number = np.sqrt(-2j * pi * frequency * MU_0 * conductivity)
    inner = number * jv(0, number * radius) / (2 * pi * radius * conductivity * jv(1, number * radius))
    return inner + 1j * frequency * MU_0 * log(5)


@pytest.mark.parametrize("frequency", [10, 300, 5000])
def test_a_solid_wire_has_the_impedance_of_its_skin_effect(frequency):
    task, exact = solve(wire(material="copper", current=2), frequency=frequency), impedance(frequency)
    assert task.voltage["c"] * np.exp(1j * task.voltage_phase["c"]) == pytest.approx(2 * exact, rel=1e-3)
    assert task.loss == pytest.approx(2 * exact.real, rel=2e-3)


def test_a_voltage_drives_the_current_that_the_impedance_allows():
    task = solve(wire(material="copper", voltage=0.01, phase=0.5, resistance=1e-4), frequency=300)
    exact = 0.01 * np.exp(0.5j) / (impedance(300) + 1e-4)
    assert task.current["c"] * np.exp(1j * task.current_phase["c"]) == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize("flux", [0.5, 1.9])
def test_a_sinusoidal_flux_in_a_thin_ring_draws_the_first_harmonic_of_its_curve(flux):
    sines = np.sin((np.arange(500) + 0.5) * pi / 1000)
    curve = materials.built_in("st37").curve
    current = 2 * pi * 0.02 * 2 * np.mean(curve.strength(flux * sines) * sines)
    linkage = 0.0004 * flux + MU_0 * current / (2 * pi) * (log(5) + 0.25 - 0.02)
    geometry = wire(voltage=100 * pi * linkage, resistance=1e-9)
    geometry["regions"].append(ring("ring", 0.0198, 0.0202, "st37"))
    assert solve(geometry, frequency=50).current["c"] == pytest.approx(current, rel=5e-3)


@pytest.mark.parametrize(("name", "phases"), [("three_phase", 3), ("single_phase", 1)])
def test_team_30a_meets_the_published_table(name, phases):
    case = json.loads(shared("reference/em/team30a.json").read_text())[name]
    for published, recomputed in zip(case["published"], case["recomputed"], strict=True):
        speed, torque, voltage, loss, steel_loss = published
        torque = recomputed[1] if speed == 39.79351 else torque  # a known misprint
        task = solve(team30(phases), frequency=60, speed=speed)
        assert task.torque == pytest.approx(torque, rel=5e-3, abs=1e-5), speed
        ours = task.voltage["a"] / sqrt(2), task.loss, task.losses["rotor steel"]
        assert ours == pytest.approx((voltage, loss, steel_loss), rel=5e-3), speed
