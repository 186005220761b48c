import math

import numpy as np
import pytest

from simulating import mistakes, model, simulate, workflow

DRAG = 1.225 * 0.0144 * 1.11 / 2


def history(stop=2, step=0.02, **values):
    table = simulate({"m": model("drivetrain.suspended_mass", **values)}, stop=stop, step=step).table()
    return [table[name].to_numpy() for name in ("time", "m.position", "m.velocity", "m.acceleration")]


def test_a_sudden_force_rings_as_a_damped_oscillator():
    time, position, velocity, acceleration = history(force=-2, drag_area=0)
    decay = 0.06 / (2 * 1.1)
    frequency = math.sqrt(960 / 1.1 - decay**2)
    swing = np.exp(-decay * time) * (np.cos(frequency * time) + decay / frequency * np.sin(frequency * time))
    np.testing.assert_allclose(position, -2 / 960 * (1 - swing), atol=1e-4 * 2 / 960)
    np.testing.assert_allclose(1.1 * acceleration, -2 - 960 * position - 0.06 * velocity, atol=1e-12)


@pytest.mark.parametrize("force", [50, -50])
@pytest.mark.parametrize("step", [0.1, 10])
def test_drag_opposes_the_motion_up_to_the_terminal_speed(force, step):
    time, _, velocity, _ = history(stop=20, step=step, force=force, stiffness=0, damping=0)
    terminal = math.copysign(math.sqrt(abs(force) / DRAG), force)
    np.testing.assert_allclose(velocity, terminal * np.tanh(force * time / (1.1 * terminal)), rtol=1e-6)


def test_a_free_mass_coasts():
    time, position, _, _ = history(stiffness=0, damping=0, drag_area=0, velocity=3, position=1)
    np.testing.assert_allclose(position, 1 + 3 * time)


FREE = {"stiffness": 0, "damping": 0, "drag_area": 0, "mass": 2, "gravity": 10}


def test_a_dropped_mass_falls_freely_and_stays_on_the_floor():
    time, position, velocity, acceleration = history(floor=-1, **FREE)
    np.testing.assert_allclose(position, np.maximum(-5 * time**2, -1), atol=1e-12)
    assert [velocity[-1], acceleration[-1]] == [0, 0]


def test_it_lifts_off_when_the_force_exceeds_its_weight():
    time, position, _, _ = history(floor=0, force={"time": [0, 2], "values": [0, 60]}, **FREE)
    np.testing.assert_allclose(position, 15 / 6 * np.maximum(time - 2 / 3, 0) ** 3, atol=1e-6)


def test_a_start_below_the_floor_is_refused():
    assert "starts below its floor" in mistakes(workflow({"m": model("drivetrain.suspended_mass", floor=0.1)}))
