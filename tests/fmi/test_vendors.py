"""FMUs from other tools. None is in the repository: GUSTLOOM_TEST_FMUS names a folder of them (see docs/fmus.md)."""

import os
from pathlib import Path

import fmpy
import numpy as np
import pytest

from simulating import attempt, column, model, simulate


def vendor(name):
    path = Path(os.environ.get("GUSTLOOM_TEST_FMUS", "."), f"{name}.fmu")
    if not path.exists():
        pytest.skip(f"{path.name} is not in GUSTLOOM_TEST_FMUS")
    return str(path)


@pytest.mark.parametrize(
    ("name", "stop", "step", "values"),
    [
        ("TorsionBar", 1, 2**-10, {}),  # 20-sim
        ("Threetank", 8, 2**-7, {}),  # 20-sim
        ("FmuExportCrossCompile", 2, 2**-9, {}),  # OpenModelica
        ("MassSpringSystem", 2, 2**-9, {"m1": 2.0}),  # OpenModelica
        ("Drivetrain", 1, 2**-7, {"tau": 3.0}),  # Dymola
        ("SpringPendulum1D", 2, 2**-7, {}),  # Dymola, FMI 3
        ("SpringFrictionPendulum1D", 2, 2**-7, {}),  # Dymola, FMI 3
        ("StateInitExample", 2, 2**-3, {"Parameters.Integrator1_x0": 10.0}),  # Simulink
    ],
)
def test_alone_a_vendors_fmu_gives_what_fmpy_gives(name, stop, step, values):
    path = vendor(name)
    declared = fmpy.read_model_description(path, validate=False).modelVariables
    names = [
        each.name for each in declared if each.type in ("Real", "Float64") and each.causality in ("output", "local")
    ]
    names = [each for each in names if each != "time"][:40]
    options = {"output": names, "start_values": dict(values), "fmi_type": "CoSimulation", "validate": False}
    if name == "Drivetrain":
        # FMPy sets start values before initialisation, where FMI 2 does not allow inputs, and this FMU then differs.
        torque = np.array([(0, values["tau"]), (stop, values["tau"])], [("time", float), ("tau", float)])
        options |= {"start_values": {}, "input": torque}
    expected = fmpy.simulate_fmu(path, start_time=0, stop_time=stop, output_interval=step, **options)
    assert any(np.any(expected[each]) for each in names)
    for _ in range(2):
        table = simulate(
            {"m": model(path, **values)}, stop=stop, step=step, record=[f"m.{each}" for each in names]
        ).table()
        for each in names:
            np.testing.assert_allclose(table[f"m.{each}"], expected[each], rtol=1e-9, atol=1e-12, err_msg=each)


def speed_step(step, **settings):
    models = {"demand": model("signal.step", time=0.1), "control": vendor("Controller"), "drive": vendor("Drivetrain")}
    wires = ["demand.value -> control.u_s", "drive.w -> control.u_m", "control.y -> drive.tau"]
    return simulate(models, wires, stop=4, step=step, **settings)


def test_dymolas_controller_and_drivetrain_track_a_speed_step():
    speeds = column(speed_step(1e-3), "drive.w")
    assert speeds[0] == 0
    assert speeds[-500:] == pytest.approx([1] * 500, abs=0.01)


def test_two_subsystems_converge_to_the_system_in_one_piece():
    def error(step):
        settings = {"stop": 5, "step": step, "record_every": 0.1}
        whole = simulate({"whole": vendor("MassSpringSystem")}, **settings)
        parts = {"one": vendor("MassSpringSubSystem1"), "two": vendor("MassSpringSubSystem2")}
        split = simulate(parts, ["one.x1 -> two.x1", "two.x2 -> one.x2"], scheme="gauss-seidel", order=0, **settings)
        return np.abs(np.subtract(column(split, "one.x1"), column(whole, "whole.x1"))).max()

    errors = [error(step) for step in (1e-2, 1e-3, 1e-4)]
    assert np.log10(np.divide(errors[:-1], errors[1:])) == pytest.approx([1, 1], abs=0.15)
    assert errors[-1] < 1e-3


def test_a_missing_shared_library_is_named():
    result = attempt({"m": vendor("PID_Controller")})  # JModelica
    if result.ok:
        pytest.skip("libgfortran.so.3 is installed")
    assert "it needs the library libgfortran.so.3" in result.error


def quarter_truck(step, **settings):
    wires = ["chassis.velocity -> wheel.in_vel", "wheel.out_spring_damper_f -> chassis.force"]
    return simulate({"chassis": vendor("Chassis"), "wheel": vendor("Wheel")}, wires, stop=4, step=step, **settings)


@pytest.mark.parametrize(("system", "name"), [(speed_step, "drive.w"), (quarter_truck, "chassis.position")])
def test_auto_lands_nearer_the_small_step_result_than_held_inputs_do(system, name):
    held = {"scheme": "gauss-seidel", "order": 0, "record_every": 0.02}
    reference = np.array(column(system(1e-5, **held), name))
    plain, auto = (
        np.abs(column(stage, name) - reference).max()
        for stage in (system(0.01, **held), system(0.01, record_every=0.02))
    )
    assert auto < plain / 2
