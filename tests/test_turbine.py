"""The flagship, in runs of 20 s that share one design and one table."""

import numpy as np
import pytest

import gustloom as gl
from other_masters import run_in_libcosim
from simulating import WORKFLOWS, model, simulate

TURBINE = WORKFLOWS / "turbine.yaml"
SHORT = {"stop": "20 s"}
FATIGUE = ("front_one_way", "front_two_way", "rear_one_way", "rear_two_way")

pytestmark = pytest.mark.xdist_group("turbine")


@pytest.fixture(scope="module")
def kept(tmp_path_factory):
    return tmp_path_factory.mktemp("kept")


@pytest.fixture
def run(kept, monkeypatch):
    monkeypatch.setenv("GUSTLOOM_RESULT_CACHE", str(kept))

    def run(**params):
        result = gl.run(TURBINE, SHORT | params, report=False)
        assert result.ok, result.error
        return result.stages

    return run


def reported(stages):
    one_way, two_way = (stages[name].values["generator.smallest_airgap"] for name in ("one_way", "two_way"))
    loads = [stages[name].values["equivalent_load"] for name in FATIGUE]
    return [one_way, two_way, one_way - two_way, *loads, loads[1] / loads[0] - 1, loads[3] / loads[2] - 1]


def test_halving_the_step_moves_no_reported_figure_by_a_per_cent(run):
    stages = run()
    assert reported(stages) == pytest.approx(reported(run(step="2.5 ms")), rel=0.01)
    assert stages["two_way"].stats["rejected"] == 0


def test_a_changed_param_repeats_only_what_depends_on_it(run):
    run()
    kept = {name for name, stage in run(seed=2).items() if stage.stats.get("cached")}
    assert kept == {"aero", "sizing", "section", "magnetics", "modes", "pulled_modes"}


def test_the_struck_shaft_rings_at_the_frequency_that_the_negative_stiffness_gives(run):
    stages = run()
    shaft = stages["modes"].parameters | {"gravity": 0, "damping_ratio": 0.002}
    models = {
        "blow": model("signal.ramp", before=1e5, after=0, duration=0.1),
        "shaft": model("drivetrain.gearbox", **shaft),
        "magnets": model("em.tabulated_machine", table=stages["magnetics"].values["table"], ripple=False),
    }
    models["magnets"]["with"]["torque_demand"] = stages["magnetics"].values["torque"]
    one_way = ["blow.value -> shaft.rotor_force_x", "shaft.generator_x -> magnets.x"]

    def frequency(connect):
        table = simulate(models, connect, stop=20, step=0.005, record=["magnets.x"]).table()[1000:]
        time, x = table["time"].to_numpy(), table["magnets.x"].to_numpy()
        rises = np.flatnonzero((x[:-1] < 0) & (x[1:] >= 0))
        return 1 / np.diff(time[rises] + 0.005 * x[rises] / (x[rises] - x[rises + 1])).mean()

    free, pulled = frequency(one_way), frequency([one_way, "magnets.force_x -> shaft.generator_force_x"])
    estimates = [stages[name].values["first_bending"] for name in ("modes", "pulled_modes")]
    assert free == pytest.approx(estimates[0], rel=1e-3)
    assert free - pulled == pytest.approx(estimates[0] - estimates[1], rel=0.02)


def test_the_coupled_stage_gives_the_same_from_exported_fmus_here_and_in_libcosim(run):
    original = run()["two_way"]
    gl.export(TURBINE, "turbine.ssp", SHORT, stage="two_way", platforms=["linux"])
    rebuilt = gl.run("turbine.ssp", report=False).stages["system"]
    assert all(str(each["use"]).endswith(".fmu") for each in rebuilt.models.values())
    ours, theirs = original.table(), rebuilt.table()
    for name in ours.columns:
        np.testing.assert_allclose(theirs[name], ours[name], atol=1e-9 * ours[name].abs().max())
    labels = ["generator.energy", "generator.smallest_airgap", "shaft.rotor_speed"]
    found = run_in_libcosim("turbine.ssp", 4000, labels)
    assert found == pytest.approx({label: original.values[label] for label in labels}, rel=0.01)
