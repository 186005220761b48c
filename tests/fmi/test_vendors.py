"""FMUs from other tools. None is in the repository: GUSTLOOM_TEST_FMUS names a folder of them (see docs/fmus.md)."""

import os
from pathlib import Path

import fmpy
import numpy as np
import pytest

import gustloom as gl
from c_fmus import edited
from other_masters import run_in_libcosim
from simulating import attempt, column, model, simulate

CO_SIMULATION, BOTH, EXCHANGE = ["co-simulation"], ["co-simulation", "model-exchange"], ["model-exchange"]
SPRINGS = (
    "Pendulum1D",
    "PendulumExtForce1D",
    "FrictionPendulum1D",
    "FrictionPendulumExtForce1D",
    "TimeFrictionPendulum1D",
)
FMUS = [
    ("TorsionBar", CO_SIMULATION, 1, 2**-10, {}),  # 20-sim
    ("Threetank", CO_SIMULATION, 8, 2**-7, {}),
    ("CraneController", CO_SIMULATION, 2**-3, 2**-13, {}),
    ("KnuckleBoomCrane", CO_SIMULATION, 2**-3, 2**-13, {}),
    ("FmuExportCrossCompile", BOTH, 2, 2**-9, {}),  # OpenModelica
    ("MassSpringSystem", BOTH, 2, 2**-9, {"m1": 2.0}),
    ("MassSpringSubSystem1", BOTH, 2, 2**-7, {"x2": 1.0}),
    ("MassSpringSubSystem2", BOTH, 2, 2**-7, {"x1": 1.0}),
    ("Drivetrain", CO_SIMULATION, 1, 2**-7, {"tau": 3.0}),  # Dymola
    ("Controller", CO_SIMULATION, 1, 2**-7, {"u_s": 1.0, "u_m": 0.25}),
    ("Ball", EXCHANGE, 2, 2**-7, {}),
    ("Ticker", EXCHANGE, 4, 2**-7, {}),
    ("IO", BOTH, 2, 2**-7, {"u_real": 2.0}),  # Dymola, FMI 3
    *((f"Spring{name}", BOTH, 2, 2**-7, {}) for name in SPRINGS),
    ("StateInitExample", CO_SIMULATION, 2, 2**-3, {"Parameters.Integrator1_x0": 10.0}),  # Simulink
    ("Chassis", CO_SIMULATION, 2, 2**-7, {"force": 100.0}),  # fmiCpp
    ("Wheel", CO_SIMULATION, 2, 2**-7, {}),
]


def vendor(name):
    path = Path(os.environ.get("GUSTLOOM_TEST_FMUS", "."), name if "." in name else f"{name}.fmu")
    if not path.exists():
        pytest.skip(f"{name} is not in GUSTLOOM_TEST_FMUS")
    return str(path)


@pytest.mark.parametrize(
    ("name", "kind", "stop", "step", "values"), [(name, kind, *rest) for name, kinds, *rest in FMUS for kind in kinds]
)
def test_alone_a_vendors_fmu_gives_what_fmpy_gives(name, kind, stop, step, values):
    path = vendor(name)
    declared = fmpy.read_model_description(path, validate=False).modelVariables
    numbers = [each for each in declared if each.type in ("Real", "Float64", "Integer") and each.name != "time"]
    names = [each.name for causality in ("output", "local") for each in numbers if each.causality == causality][:40]
    inputs = {each.name: values[each.name] for each in declared if each.causality == "input" and each.name in values}
    options = {"output": names, "start_values": {key: values[key] for key in values.keys() - inputs}, "validate": False}
    if inputs:  # FMPy sets start values before initialisation, where FMI 2 does not allow inputs
        rows = [(time, *inputs.values()) for time in (0, stop)]
        options["input"] = np.array(rows, [(key, float) for key in ("time", *inputs)])
    if kind == "model-exchange":
        options |= {"fmi_type": "ModelExchange", "relative_tolerance": 1e-8, "record_events": False}
    else:
        options["fmi_type"] = "CoSimulation"
    expected = fmpy.simulate_fmu(path, start_time=0, stop_time=stop, output_interval=step, **options)
    assert any(np.any(expected[each]) for each in names)
    for _ in range(2):
        models, record = {"m": model(path, **values) | {"kind": kind}}, [f"m.{each}" for each in names]
        table = simulate(models, stop=stop, step=step, record=record).table()
        for each in names:
            allowed = 1e-5 * max(np.abs(expected[each]).max(), 1e-3) if kind == "model-exchange" else 1e-12
            np.testing.assert_allclose(table[f"m.{each}"], expected[each], rtol=1e-9, atol=allowed, err_msg=each)


def turning_times(time, speed):
    """When a ball that falls at 9.81 m/s^2 and keeps 0.7 of its speed bounced, from the rows on either side."""
    time, speed = np.asarray(time), np.asarray(speed)
    rows = np.flatnonzero((speed[:-1] < 0) & (speed[1:] > speed[:-1]))
    return (speed[rows + 1] + 0.7 * speed[rows] + 9.81 * (time[rows + 1] + 0.7 * time[rows])) / (1.7 * 9.81)


@pytest.mark.parametrize("name", ["Ball", "FmuExportCrossCompile"])
def test_a_ball_bounces_at_fmpys_event_times(name):
    """OpenModelica's finds the floor itself. Dymola's is told of it by an input."""
    times, values = [0, 0.4515, 0.7, 1.0837, 1.3], [0, 1, 0, 1, 0]
    resets = np.array(list(zip(np.repeat([*times, 2], 2)[1:-1], np.repeat(values, 2), strict=True)), object)
    options = (
        {"input": np.array(list(map(tuple, resets)), [("time", float), ("reset", bool)])} if name == "Ball" else {}
    )
    options |= {"stop_time": 1.4, "output_interval": 0.01, "relative_tolerance": 1e-10, "output": ["v"]}
    rows = fmpy.simulate_fmu(vendor(name), fmi_type="ModelExchange", validate=False, **options)
    expected = rows["time"][1:][(np.diff(rows["time"]) == 0) & (np.diff(rows["v"]) > 1)]
    ball = model(vendor(name), **({"reset": {"time": times, "values": values}} if name == "Ball" else {}))
    stage = simulate({"m": ball | {"kind": "model-exchange"}}, stop=1.4, step=0.01, record=["m.v"])
    assert len(expected) == 2
    assert turning_times(column(stage, "time"), column(stage, "m.v")) == pytest.approx(expected, abs=1e-7)


def test_dymolas_ball_and_floor_bounce_within_a_step_of_the_closed_form():
    wires = ["ball.h -> floor.h", "floor.reset -> ball.reset"]
    stage = simulate({"ball": vendor("Ball"), "floor": vendor("Bounce")}, wires, step=1e-3, record=["ball.v"])
    assert turning_times(column(stage, "time"), column(stage, "ball.v")) == pytest.approx([(2 / 9.81) ** 0.5], abs=1e-3)


def speed_step(step, kind="co-simulation", **settings):
    models = {
        name: {"use": vendor(file), "kind": kind} for name, file in (("control", "Controller"), ("drive", "Drivetrain"))
    }
    models["demand"] = model("signal.step", time=0.1)
    wires = ["demand.value -> control.u_s", "drive.w -> control.u_m", "control.y -> drive.tau"]
    return simulate(models, wires, stop=4, step=step, **settings)


def test_dymolas_controller_and_drivetrain_track_a_speed_step():
    speeds = column(speed_step(1e-3), "drive.w")
    assert speeds[0] == 0
    assert speeds[-500:] == pytest.approx([1] * 500, abs=0.01)


def test_in_model_exchange_they_give_the_same():
    """FMPy cannot run these two so, since their nominal values are zero."""
    speeds = [column(speed_step(1e-3, kind, record_every=0.02), "drive.w") for kind in BOTH]
    assert speeds[1] == pytest.approx(speeds[0], abs=2e-3)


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


def test_a_missing_shared_library_is_named(command):
    result = attempt({"m": vendor("PID_Controller")})  # JModelica
    if result.ok:
        pytest.skip("libgfortran.so.3 is installed")
    assert "it needs the library libgfortran.so.3" in result.error
    assert "no: it needs libgfortran.so.3" in command("show", vendor("PID_Controller"))[1]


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


@pytest.mark.parametrize("name", ["Threetank", "Ball"])
def test_compiled_from_its_sources_an_fmu_gives_what_its_binary_does(name):
    bare = edited(
        vendor(name), "bare.fmu", lambda files: [files.pop(each) for each in list(files) if "binaries" in each]
    )
    theirs, ours = (simulate({"m": path}, record=["m.*"]).values for path in (vendor(name), bare))
    assert ours == pytest.approx(theirs, rel=1e-6, abs=1e-9)


def test_libcosims_demo_gives_what_libcosim_gives():
    stage = gl.run(vendor("demo.ssp"), {"scheme": "jacobi", "order": 0, "stop": 0.1}, report=False).stages["system"]
    expected = run_in_libcosim(vendor("demo.ssp"), 1000, list(stage.values))
    assert stage.stats["steps"] == 1000
    assert stage.values == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("name", "expected"),
    [("LinearTransformation", 2 * 0 + 3), ("LinearTransformation3", (2 * 2 + 10) * (4 * 2 + 5))],
)
def test_omsimulators_transformations_give_the_values_that_they_imply(name, expected):
    assert gl.run(vendor(f"{name}/SystemStructure.ssd"), report=False)["system.Add1.y"] == expected


def test_omsimulators_dc_motor_settles_where_its_equations_balance():
    """12 V = 0.5 ohm * I + 0.1 V s * w, and 0.1 N m / A * I = 0.5 N m + 0.001 N m s * w."""
    result = gl.run(vendor("dcmotor/SystemStructure.ssd"), {"stop": 3}, report=False)
    assert result["system.SuT_edrive_mass.wB"] == pytest.approx(9.5 / 0.105, rel=1e-6)
