import math

import fmpy
import numpy as np
import pytest

import gustloom as gl
from gearbox_runs import Run
from numpy_gearbox import RATIO, NumpyGearbox
from simulating import attempt, model, simulate

LOADED = {"rotor_torque": 15000, "generator_torque": 15000 / RATIO}
RUNNING = {**LOADED, "initial_speed": "6 rpm"}
STATIC_FORCES = [9259.26, 9259.26, 10536.40, 5410.58]


@pytest.mark.parametrize("preset", ["park", "park_torsional"])
def test_the_mesh_forces_balance_the_torque_at_rest_and_on_average(preset):
    resting = Run(preset=preset, mesh_law="constant", **LOADED)
    np.testing.assert_allclose(resting.mesh_force[:4].T, [STATIC_FORCES] * len(resting.time), rtol=1e-6)
    assert resting.shaft_torque[:, -1] == pytest.approx([15000, 15000 * 22 / 108, 15000 / RATIO])
    running = Run(preset=preset, stop=10, step=1e-3, **RUNNING)
    assert running.mesh_force[:4].mean(axis=1) == pytest.approx(STATIC_FORCES, rel=1e-3)
    assert running.generator_angle[-1] / running.rotor_angle[-1] == pytest.approx(34.654, rel=1e-4)


def test_the_history_is_that_of_the_papers_equations_in_plain_numpy():
    run = Run(settled=False, stop=0.2, **RUNNING)
    assert run.mesh_force[:4, -1] == pytest.approx(NumpyGearbox().run(15000, math.pi / 5, 1e-4, 2000), rel=1e-4)


def test_tooth_set_b_has_the_papers_mesh_frequencies():
    run = Run(
        teeth="B", stop=10, step=5e-4, rotor_torque=15000, generator_torque=15000 / 34.6622, initial_speed="6 rpm"
    )
    frequencies = np.fft.rfftfreq(200_000, 5e-4)
    for force, printed in zip(run.mesh_force[1:4], (18.30, 63.06, 128.50), strict=True):
        spectrum = np.abs(np.fft.rfft((force - force.mean()) * np.hanning(len(force)), 200_000))
        # The line of gears 1 and 2 is weak, and 64.9 Hz, the difference of the two higher ones, lies 3 % from it.
        near = np.abs(frequencies / printed - 1) < 0.02
        assert frequencies[near][spectrum[near].argmax()] == pytest.approx(printed, rel=0.005)
        assert spectrum[near].max() > 10 * np.median(spectrum[near])


@pytest.mark.parametrize("preset", ["park", "park_full", "direct_drive"])
def test_undamped_and_with_constant_stiffness_energy_is_conserved(preset):
    blow = {"time": [0, 0.02, 0.02], "values": [1e5, 1e5, 0]}
    run = Run(
        preset=preset, mesh_law="constant", damping_ratio=0, gravity=0, gyroscopic=True, settled=False, stop=2,
        rotor_torque=blow, rotor_moment_x=blow, generator_force_x=blow, initial_speed=0.01,
    )  # fmt: skip
    assert run.stored_energy[3] - run.stored_energy[0] > 10
    np.testing.assert_allclose(run.stored_energy[3:], run.stored_energy[3], rtol=1e-10)
    assert run.work[-1] == pytest.approx(run.stored_energy[-1] - run.stored_energy[0], rel=1e-10)


def test_the_energy_account_closes_with_everything_at_work():
    faults = [{"body": "gear2", "mass_offset": "5 mm", "runout": "20 um"}]
    run = Run(preset="park_full", backlash=1e-4, mesh_damping=1e4, gyroscopic=True, eccentricities=faults, **RUNNING)
    assert run.dissipated_energy[-1] > 1
    np.testing.assert_allclose(run.absorbed_energy, run.work + run.mesh_work, atol=1e-6)


def test_the_work_is_force_times_distance():
    run = Run(
        preset="direct_drive", gravity=0, settled=False, rotor_torque=9e4, generator_torque=5e4, rotor_force_y=1e5
    )
    by_hand = 9e4 * run.rotor_angle - 5e4 * run.generator_angle + 1e5 * run.rotor_y
    np.testing.assert_allclose(run.absorbed_energy, by_hand, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("preset", ["park", "park_full"])
def test_the_integration_is_of_second_order(preset):
    def forces(inner_step):
        faults = [{"body": "gear3", "mass_offset": "5 mm", "runout": "10 um"}]
        torque = {"time": [0, 0.1], "values": [15000, 30000]}
        values = RUNNING | {"rotor_torque": torque, "eccentricities": faults, "mesh_damping": 1e4, "gyroscopic": True}
        return Run(preset=preset, stop=0.1, inner_step=inner_step, **values).mesh_force

    coarse, middle, fine = (forces(step) for step in (1e-5, 5e-6, 2.5e-6))
    assert math.log2(np.linalg.norm(coarse - middle) / np.linalg.norm(middle - fine)) == pytest.approx(2, abs=0.1)


def test_every_mesh_of_the_full_gearbox_pushes_its_gears_apart():
    run = Run(preset="park_full", gravity=0, mesh_law="constant", stop=0.01, **LOADED)
    cosine, forces = math.cos(math.radians(20)), run.mesh_force[:, -1]
    assert [forces[:3].mean(), *forces[6:]] == pytest.approx(np.array(STATIC_FORCES[1:]) / cosine, rel=1e-6)
    # Gear 2 lies below both of its mates.
    assert run.bearing_force_y[4, -1] == pytest.approx(-forces[6:].sum() * math.sin(math.radians(20)))
    assert run.bearing_force_y[7:, -1] == pytest.approx(-2 * cosine * forces[:3])


def test_a_bending_moment_reaches_the_meshes_of_the_full_preset_alone():
    def change(preset):
        values = {"preset": preset, "gravity": 0, "mesh_law": "constant", "stop": 0.01, **LOADED}
        return (Run(rotor_moment_x=1e5, **values).mesh_force - Run(**values).mesh_force)[:, -1]

    assert np.abs(change("park")).max() < 1e-6
    full = change("park_full")
    assert np.abs(full[:3]).max() > 0.2 * STATIC_FORCES[0]
    assert full[:3].sum() == pytest.approx(0, abs=1e-3)


def test_it_starts_in_balance_where_a_planet_has_lifted_off():
    run = Run(preset="park_full", backlash=2e-4, stop=0.1, **LOADED)
    assert run.mesh_force[:3, 0].min() == 0
    np.testing.assert_allclose(run.mesh_force.T, [run.mesh_force[:, 0]] * len(run.time), atol=1e-3)


def test_the_direct_drives_bearings_and_shaft_obey_the_lever_rule():
    run = Run(preset="direct_drive", gravity=0, rotor_force_x=6e4, generator_force_y=1.2e4, stop=0.01)
    assert run.bearing_force_x[:2, -1] == pytest.approx([1e5, -4e4])
    assert run.bearing_force_y[:2, -1] == pytest.approx([-5e3, 1.7e4])
    assert run.bearing_load[0, -1] == pytest.approx(math.hypot(1e5, 5e3))
    assert run.shaft_moment[0, -1] == pytest.approx(6e4 * 0.8)


def test_gravity_and_the_nacelle_load_the_bearings_with_the_mass_of_all_parts():
    shaft = 7850 * math.pi * 0.2**2 * 2.5
    mass = 15000 + 4000 + shaft
    run = Run(preset="direct_drive", nacelle_acceleration_x=2, nacelle_force_y=6250, stop=0.01)
    assert [run.bearing_force_x[:, -1].sum(), run.bearing_force_y[:, -1].sum()] == pytest.approx(
        [-2 * mass, 6250 - 9.80665 * mass]
    )
    pitching = Run(preset="direct_drive", gravity=0, nacelle_tilt_acceleration_x=0.1, stop=0.01)
    about_origin = 5e5 + 2500 + 4000 * 2.5**2 + shaft * (2.5**2 / 3 + 0.2**2 / 4)
    assert pitching.bearing_force_y[:2, -1] @ [0.8, 2.0] == pytest.approx(0.1 * about_origin)


def test_magnetic_pull_from_another_model_acts_as_a_negative_stiffness():
    shaft = {"preset": "direct_drive", "gravity": 0, "rotor_force_x": 1e5}
    models = {"g": model("drivetrain.gearbox", **shaft), "pull": model("signal.gain", gain=3e8)}
    coupled = simulate(
        models, ["g.generator_x -> pull.input", "pull.output -> g.generator_force_x"], stop=0.1, step=1e-3
    )
    built_in, alone = (Run(generator_radial_stiffness=each, stop=0.1, **shaft).generator_x[-1] for each in (-3e8, 0))
    assert coupled.values["g.generator_x"] == pytest.approx(built_in, rel=1e-4)
    assert built_in < 2 * alone < 0


def test_an_inner_step_too_long_for_the_mesh_frequency_gets_a_warning():
    def warnings(**values):
        return attempt({"g": model("drivetrain.gearbox", **values)}, stop=1, step=0.1).warnings

    (warning,) = warnings(inner_step=1e-3, **RUNNING)
    assert "0.001 s is too long for the mesh frequency of 55.4" in warning
    assert warnings(inner_step=1e-3, rotor_torque=4e6)  # it only gets that fast on the way
    assert not warnings(**RUNNING)


def test_a_resonance_that_feeds_on_the_changing_stiffness_gets_a_warning():
    overloaded = model("drivetrain.gearbox", rotor_torque=1e6, generator_torque=1e6 / RATIO, initial_speed=1.5)
    (warning,) = attempt({"g": overloaded}).warnings
    assert "of the energy that passed through" in warning


def test_the_native_fmu_gives_the_same_history_with_parameters_set_by_its_host(tmp_path):
    pytest.importorskip("ziglang")
    gl.export(
        "drivetrain.gearbox",
        tmp_path / "g.fmu",
        {"preset": "park_full", "backlash": 1e-4},
        runtime="native",
        platforms=["linux"],
    )
    values = {**LOADED, "initial_speed": 0.6, "gravity": 0, "damping_ratio": 0.05, "inner_step": 5e-5}
    theirs = fmpy.simulate_fmu(tmp_path / "g.fmu", stop_time=0.2, output_interval=0.01, start_values=values)
    ours = Run(preset="park_full", backlash=1e-4, stop=0.2, **values)
    np.testing.assert_allclose(theirs["mesh_force[8]"], ours.mesh_force[7], rtol=1e-7)
    names = [each.name for each in fmpy.read_model_description(tmp_path / "g.fmu").modelVariables]
    assert not [name for name in names if name.startswith("displacement")]
