import math

import numpy as np
import pytest

from em_devices import machine, solve, wire
from gustloom_plugins.em.components.machine_table import TabulateMachine
from gustloom_plugins.em.machine_series import MachineSeries
from gustloom_plugins.em.settings import from_plain
from simulating import attempt, mistakes, model, simulate, workflow

CURRENT = 30.0

pytestmark = pytest.mark.xdist_group("machine")


def tabulated(geometry, **values):
    task = TabulateMachine(geometry=from_plain(geometry), current=CURRENT, **values)
    task.run()
    return task


@pytest.fixture(scope="module")
def task():
    return tabulated(machine(poles=12, sector=1), currents=3, refinement=0.6)


def loaded(geometry, task, angle):
    """The geometry with the currents that the converter sets at this angle of the rotor."""
    electrical = task.pole_pairs * (angle - task.table["d_axis_angle"])
    currents = [CURRENT * math.sin(electrical - 2 * math.pi / 3 * phase) for phase in range(3)]
    return geometry | {"coils": [{"name": name, "current": each} for name, each in zip("abc", currents, strict=True)]}


def played(task, **values):
    demand = 1.5 * task.pole_pairs * task.magnet_flux * CURRENT
    return model("em.tabulated_machine", table=task.table, torque_demand=demand, **values)


@pytest.mark.parametrize(("x", "y"), [(2e-4, 0), (-0.9e-3, 1.2e-3)])
def test_the_pull_from_sectors_is_that_of_the_full_circle(task, x, y):
    whole = solve(loaded(machine(poles=12), task, 0.1), angle=0.1, eccentricity=[x, y], refinement=0.6)
    values = simulate({"m": played(task, angle=0.1, x=x, y=y)}, stop=0.1).values
    pull, exact = complex(values["m.force_x"], values["m.force_y"]), complex(whole.force_x, whole.force_y)
    assert abs(pull / exact - 1) < 0.05
    assert values["m.torque"] == pytest.approx(-whole.torque, rel=0.02)


def test_scaling_the_rotor_gives_the_field_of_a_machine_that_is_drawn_with_that_gap(task):
    geometry = loaded(machine(poles=12, sector=1), task, task.table["d_axis_angle"]) | {"band": [0.08587, 0.08593]}
    for region in geometry["regions"]:
        if region["name"] in ("rotor", "magnet"):
            region["radii"] = [each * 85.8 / 84 for each in region["radii"]]
    drawn = solve(geometry, angle=task.table["d_axis_angle"])
    assert task.table["airgaps"][-1] == pytest.approx(2e-4)
    pull = np.polyval(np.polyfit(task.table["currents"], np.array(task.table["radial_pull"])[0, :, -1], 2), CURRENT)
    assert pull == pytest.approx(drawn.radial_pull, rel=0.01)


def test_the_order_of_the_coils_does_not_matter(task):
    geometry = machine(poles=12, sector=1)
    swapped = tabulated(
        geometry | {"coils": geometry["coils"][::-1]}, currents=3, motoring=True, airgaps=3, angles=5, refinement=0.3
    )
    assert (swapped.pole_pairs, task.pole_pairs) == (6, 6)
    assert (swapped.torque, swapped.magnet_flux) == pytest.approx((task.torque, task.magnet_flux), rel=0.02)


def test_the_work_of_the_stresses_is_the_energy_of_the_linkages(task):
    turning = {"time": [0, 1], "values": [0, 2 * math.pi]}
    generator = played(task, angle=turning, speed=2 * math.pi, x=1e-3, resistance=0.01)
    stage = simulate({"m": generator}, stop=1 / 6, step=1 / 3600)
    torques = stage.table()["m.torque"][1:]
    energy = stage.values["m.energy"] + stage.values["m.dissipated_energy"]
    assert energy == pytest.approx(torques.mean() * math.pi / 3, rel=3e-3)
    assert stage.values["m.dissipated_energy"] == pytest.approx(1.5 * 0.01 * CURRENT**2 / 6)
    assert torques.max() - torques.min() > 0.8 * task.torque_ripple


def test_the_closed_form_is_the_integral_round_the_gap(task):
    series, table = MachineSeries(task.table), task.table
    pulls = np.polyfit(table["airgaps"], np.mean(table["radial_pull"], axis=0)[0], 4)
    cosines = np.cos((np.arange(50) + 0.5) * math.pi / 50)
    exact = np.mean(np.polyval(pulls, table["airgap"] - 1.5e-3 * cosines) * cosines)
    assert 1.5e-3 * series.at(0, 1.5e-3).stiffness == pytest.approx(exact, rel=1e-8)


def test_closing_the_gap_ends_the_run_and_a_long_step_is_warned_of(task):
    closing, turning = {"time": [0, 1], "values": [0, 2e-3]}, {"time": [0, 1], "values": [0, 10]}
    result = attempt({"m": played(task, x=closing, angle=turning)}, step=0.04)
    assert result.stages["s"].table()["time"][-1] == pytest.approx(0.92)
    assert "pull-in" in str(result.stages["s"].stats) + str(result.warnings)
    assert "ripple: false" in str(result.warnings)


def test_what_is_no_machine_or_no_table_is_refused(task):
    assert "three-phase" in mistakes({"stages": {"t": model("em.tabulate_machine", geometry=wire(), current=1)}})
    cut = task.table | {"torque": task.table["torque"][1:]}
    assert "lacks values" in mistakes(workflow({"m": model("em.tabulated_machine", table=cut)}))
