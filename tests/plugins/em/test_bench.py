import json
import re

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import gustloom as gl
from gustloom_plugins.em.components.bench import UCoreStatic
from shared_files import shared
from simulating import WORKFLOWS, attempt, model, run_task, simulate


def bench(**params):
    result = gl.run(WORKFLOWS / "ucore_bench.yaml", params, report=False)
    assert result.ok, result.error
    return result


@pytest.fixture
def coupled():
    return json.loads(shared("reference/em/ucore_reference.json").read_text())["coupled"]


@pytest.mark.parametrize(("current", "gap"), [(2, 23), (2, 42.5), (3, 23), (4, 42.5)])
def test_alternating_currents_give_the_converged_motion(coupled, current, gap):
    (case,) = (each for each in coupled["ac"] if (each["amplitude_A"], each["gap0_mm"]) == (current, gap))
    positions = bench(current=current, gap=gap / 1e3, stop=2).stages["bench"].table()["anchor.position"]
    np.testing.assert_allclose(1e3 * positions[::4], case["y_mm_every_50ms"], atol=-0.02 * case["y_min_mm"])


def test_a_direct_current_gives_the_converged_deflection_over_whole_periods():
    table = bench(current=4, frequency=0, stop=3).stages["bench"].table()[120:]
    lowest = np.flatnonzero(np.diff(np.sign(table["anchor.velocity"])) > 0)
    assert table["anchor.position"][int(lowest[0]) : int(lowest[-1])].mean() == pytest.approx(-1.491e-3, rel=0.01)


def test_the_largest_current_that_the_spring_can_hold_is_6_46_amperes():
    def holding_current(deflection):
        current = 6.0
        for _ in range(3):  # the force goes nearly as the square
            task = UCoreStatic(gap=0.023 - deflection, current=current)
            task.run()
            current *= (960 * deflection / -task.force) ** 0.5
        return current

    fold = minimize_scalar(lambda each: -holding_current(each), bounds=(0.005, 0.011), options={"xatol": 3e-4})
    assert -fold.fun == pytest.approx(6.46, rel=0.01)


def test_a_slowly_rising_current_pulls_in_there_and_the_run_says_when():
    rising = {"time": [0, 4, 24], "values": [0, 6.35, 6.55]}
    models = {"m": model("em.ucore", current=rising), "anchor": model("drivetrain.suspended_mass", damping=20)}
    result = attempt(models, ["anchor.position -> m.position", "m.force -> anchor.force"], stop=24, step=0.05)
    stage = result.stages["s"]
    moment = float(re.search(r"pull-in at ([\d.]+) s", str(stage.stats) + str(result.warnings))[1])
    assert np.interp(moment, rising["time"], rising["values"]) == pytest.approx(6.46, rel=0.01)
    assert stage.values["anchor.position"] == pytest.approx(-0.023, rel=0.02)


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    task = UCoreStatic()
    positions, currents = np.linspace(-0.008, 0.004, 7).tolist(), [0, 3, 6, 10, 15]
    stage = {"t": model("em.tabulate", geometry=task.layout(), positions=positions, currents=currents)}
    return gl.run({"stages": stage}, report=False, cache=False, out=tmp_path_factory.mktemp("t")).stages["t"].values


def test_the_table_gives_the_full_models_values_between_its_knots(table):
    full = run_task("em.ucore_static", gap=0.018, current=-4.4).values
    played = simulate({"m": model("em.tabulated", table=table["table"], position=-0.005, current=-4.4)}, stop=0.1)
    assert played.values["m.force"] == pytest.approx(full["force"], rel=3e-3)
    assert played.values["m.flux_linkage"] == pytest.approx(full["flux_linkage"], rel=3e-3)


def test_the_played_table_conserves_energy(table):
    models = {
        "m": model("em.tabulated", table=table["table"], by_voltage=True, current=4),
        "anchor": model("drivetrain.suspended_mass", damping=0, drag_coefficient=0),
    }
    connect = ["anchor.position -> m.position", "m.force -> anchor.force"]
    rows = simulate(models, connect, stop=5, step=1e-3, tolerance=1e-9).table()
    mechanical = 0.55 * rows["anchor.velocity"] ** 2 + 480 * rows["anchor.position"] ** 2
    assert np.ptp((mechanical + rows["m.energy"]).to_numpy()) < 1e-5 * mechanical.max()


def test_leaving_the_table_is_an_error(table):
    assert "left the table" in attempt({"m": model("em.tabulated", table=table["table"], current=16)}).error
