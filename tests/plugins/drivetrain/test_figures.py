import numpy as np
import pytest

from gustloom_plugins.drivetrain.figures import figures_of
from simulating import model, run_task, simulate


def titled(stage):
    return {each["layout"]["title"]["text"]: each["data"] for each in figures_of(stage)}


def test_a_spectrum_and_an_orbit_show_what_was_recorded():
    fault = {"body": "gear3", "mass_offset": "10 mm"}
    values = {"initial_speed": "60 rpm", "mesh_law": "constant", "eccentricities": [fault], "probe": "gear3"}
    record = ["g.mesh_force[4]", "g.probe_x", "g.probe_y"]
    stage = simulate({"g": model("drivetrain.gearbox", damping_ratio=0.5, **values)}, stop=4, step=1e-3, record=record)
    figures = titled(stage)
    assert list(figures) == ["The force in stage23, close up", "Spectrum of the force in stage23", "Orbit of gear3"]
    (spectrum,) = figures["Spectrum of the force in stage23"]
    assert spectrum["x"][np.argmax(spectrum["y"])] == pytest.approx(34.654, abs=0.25)
    assert max(spectrum["y"]) == pytest.approx(np.ptp(stage.series("g.mesh_force[4]").values[-500:]) / 2, rel=0.2)


def test_a_start_up_gets_a_spectrogram():
    stage = simulate(
        {"g": model("drivetrain.gearbox", rotor_torque=1e6)}, step=1e-3, record=["g.mesh_force[1]", "*speed"]
    )
    assert list(titled(stage)) == ["g: the force in planetary.planet.sun"]


def test_a_bodys_name_stays_text():
    stage = run_task("drivetrain.modes", bodies=[{"name": "<b>", "mass": 1, "inertia": 1, "motion": "spin"}])
    assert figures_of(stage)[0]["data"][0]["y"] == ["&lt;b&gt;"]


def test_a_drivetrain_with_no_mode_and_a_load_with_no_cycle_can_be_drawn():
    body = {"name": "a", "mass": 1, "inertia": 1, "motion": "spin"}
    assert list(titled(run_task("drivetrain.campbell", bodies=[body]))) == ["Campbell diagram"]
    assert list(titled(run_task("drivetrain.fatigue", data={"time": [0, 1], "values": [1, 1]}))) == ["Rainflow cycles"]
