import json
from math import log, log2, pi, sqrt

import numpy as np
import pytest

import gustloom as gl
from em_devices import MU_0, TEAM30_CURRENT, pot, solve, team30, wire
from gustloom_plugins.em.description import device_of
from gustloom_plugins.em.settings import from_plain
from gustloom_plugins.em.solver.domain import Pose
from gustloom_plugins.em.solver.meshes import Meshes
from gustloom_plugins.em.solver.stepping import Stepper
from shared_files import shared
from simulating import WORKFLOWS, attempt, model, simulate


def test_a_coil_charges_with_its_time_constant_at_second_order():
    geometry = wire(voltage=0, resistance=1e-3)
    constant = solve(wire()).flux_linkage["c"] / 1e-3

    def error(steps):
        coil = model("em.actuator", geometry=geometry, voltage=[1e-3])
        stage = simulate({"m": coil}, stop=constant, step=constant / steps)
        return stage.values["m.coil_current[1]"] - (1 - np.exp(-1))

    assert constant == pytest.approx(MU_0 / (2 * pi) * (log(5) + 0.25) / 1e-3, rel=1e-3)
    assert log2(error(8) / error(16)) == pytest.approx(2, abs=0.1)


def test_eddy_currents_in_time_settle_to_those_at_the_frequency():
    geometry = wire(material="copper", current=2)
    steady = solve(geometry, frequency=300)
    models = {
        "i": model("signal.sine", amplitude=2, frequency=300),
        "m": model("em.actuator", geometry=geometry, frequency=300),
    }
    period = simulate(models, ["i.value -> m.current[1]"], stop=3 / 300, step=1 / 30000).table()[-100:]
    assert period["m.loss"].mean() == pytest.approx(steady.loss, rel=5e-3)
    assert period["m.coil_voltage[1]"].max() == pytest.approx(steady.voltage["c"], rel=5e-3)


def test_team_30a_turning_in_time_meets_the_published_values():
    """At 200 rad/s: 6.505013 N m, 0.845368 V rms and 1179.541 W (TEAM problem 30a)."""
    models = {
        name: model("signal.sine", amplitude=TEAM30_CURRENT, frequency=60, phase=pi / 2 - 2 * pi / 3 * k)
        for k, name in enumerate("abc")
    }
    turning = {"time": [0, 1], "values": [0, 200]}
    models["m"] = model("em.actuator", geometry=team30(), coils=3, frequency=60, angle=turning, refinement=0.5)
    connect = [f"{name}.value -> m.current[{k + 1}]" for k, name in enumerate("abc")]
    period = simulate(models, connect, stop=5 / 60, step=1 / 3600).table()[-60:]
    ours = period["m.torque"].mean(), sqrt((period["m.coil_voltage[1]"] ** 2).mean()), period["m.loss"].mean()
    assert ours == pytest.approx((6.505013, 0.845368, 1179.541), rel=0.02)


def test_team_28_follows_the_recomputed_and_the_measured_heights():
    recomputed = json.loads(shared("reference/em/team28.json").read_text())["recomputed"]["z_mm_at_measured_times"]
    times, measured = np.loadtxt(shared("reference/em/team28_measured.csv"), delimiter=",", skiprows=1).T
    table = gl.run(WORKFLOWS / "team28.yaml", report=False).stages["lift"].table()
    heights = 3.8 + 1e3 * np.interp(times / 1e3, table["time"], table["plate.position"])
    assert np.sqrt(np.mean((heights - recomputed) ** 2)) < 0.3
    assert np.sqrt(np.mean((heights - measured) ** 2)) < 1.2


def test_a_step_across_a_rebuild_repeats_bit_for_bit():
    geometry = pot(voltage=0, resistance=3)
    geometry["materials"] = [{"name": "solid", "base": "st37", "conductivity": 2e6}]
    geometry["regions"][-1]["material"] = "solid"

    def stepper():
        return Stepper(Meshes(device_of(from_plain(geometry)), 2, 0.5, 0, True))

    def moving(start, speed):
        return lambda elapsed: (Pose(start + speed * elapsed), np.array([12.0]))

    one = stepper()
    saved = one.advance(one.settle(Pose(), np.zeros(1)), 2e-3, moving(0, 0))
    first = one.advance(saved, 1e-3, moving(0, -1.5))
    assert first.station != saved.station
    assert one.advance(saved, 1e-3, moving(0, 4)).station > saved.station
    for again in (one.advance(saved, 1e-3, moving(0, -1.5)), stepper().advance(saved, 1e-3, moving(0, -1.5))):
        assert again.loads == first.loads
        assert (again.potential == first.potential).all()


def test_a_closing_magnet_balances_its_energy_through_rebuilds():
    travel = {"time": [0, 0.03], "values": [0, -0.0017]}
    magnet = model("em.actuator", geometry=pot(voltage=0, resistance=3), voltage=[9], position=travel)
    table = simulate({"m": magnet}, stop=0.03, step=5e-4).table()
    supplied = np.trapezoid(9 * table["m.coil_current[1]"] - table["m.loss"], table["time"])
    work = np.trapezoid(table["m.force"], table["time"]) * -0.0017 / 0.03
    assert work > 0.3 * supplied
    assert work + table["m.energy"][-1] == pytest.approx(supplied, rel=5e-3)


def test_a_field_that_cannot_be_solved_refuses_the_step():
    shifting = model("signal.ramp", after=0.004, duration=1)
    geometry = team30(air=0)
    models = {"x": shifting, "m": model("em.actuator", geometry=geometry, coils=3, refinement=0.3)}
    result = attempt(models, ["x.value -> m.eccentricity[1]"], step=0.25)
    assert "is inverted" in result.error
    assert result.stages["s"].stats["rejected"] > 0
    assert result.stages["s"].table()["time"][-1] >= 0.25
