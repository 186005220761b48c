import math

import numpy as np
import pytest

from c_fmus.hybrid import FILTER, HALF, UNSOLVABLE, WRAPPER
from c_fmus.sources import LAG
from simulating import attempt, column, mistakes, model, simulate, workflow

both_versions = pytest.mark.parametrize("version", [2, 3])


def exchanged(path, tolerance=None, **values):
    return model(path, **values) | {"kind": "model-exchange"} | ({"tolerance": tolerance} if tolerance else {})


@both_versions
def test_a_stiff_model_follows_its_input_in_long_steps(fmu, version):
    models = {"ramp": model("signal.ramp", before=0, after=1), "lag": exchanged(fmu(FILTER, version), rate=1e9, y=5)}
    stage = simulate(models, ["ramp.value -> lag.u"], step=0.25)
    assert column(stage, "lag.y") == pytest.approx([5, 0.25, 0.5, 0.75, 1], abs=1e-7)


def test_the_error_follows_the_tolerance(fmu):
    def error(tolerance):
        return abs(simulate({"m": exchanged(fmu(FILTER), tolerance, y=1)}, step=1).values["m.y"] - 1 / math.e)

    assert 1e-7 < error(1e-3) < 1e-2
    assert error(None) < 1e-7
    assert error(1e-12) < 1e-10


def test_an_fmu_of_both_kinds_is_co_simulated_unless_told_otherwise(fmu):
    def error(lag):
        """The test FMU holds its input over a step of its own, and in Model Exchange follows the ramp."""
        models = {"ramp": model("signal.ramp", before=0, after=1), "lag": lag}
        return abs(simulate(models, ["ramp.value -> lag.u"], step=1).values["lag.y"] - 1 / math.e)

    assert error(model(fmu(FILTER))) == error(model(fmu(FILTER)) | {"kind": "co-simulation"}) > 1e-6
    assert error(exchanged(fmu(FILTER))) < 1e-7


def test_a_kind_that_is_not_there_is_refused(fmu):
    assert "is not for model-exchange\n  its kinds: co-simulation" in mistakes(workflow({"m": exchanged(fmu(LAG))}))
    assert "did you mean model-exchange?" in mistakes(workflow({"m": {"use": fmu(FILTER), "kind": "ModelExchange"}}))
    assert "signal.sine has no kind" in mistakes(workflow({"m": exchanged("signal.sine")}))


@both_versions
def test_a_step_event_may_change_the_states(fmu, version):
    values = simulate({"m": fmu(WRAPPER, version)}, stop=3.5, step=0.5).values
    assert values == pytest.approx({"m.angle": 0.5, "m.turns": 3})


@both_versions
@pytest.mark.parametrize(("scheme", "most"), [("iterative", 2e-4), ("gauss-seidel", 1e-3), ("jacobi", 1e-3)])
def test_two_coupled_halves_give_the_oscillator(fmu, version, scheme, most):
    models = {"a": model(fmu(HALF, version), x=1), "b": fmu(HALF, version)}
    stage = simulate(models, ["a.x -> b.other", "b.x -> a.other"], step=0.01, scheme=scheme)
    time = np.array(column(stage, "time"))
    assert column(stage, "a.x") == pytest.approx((np.cos(2 * np.pi * time) + np.cos(6 * np.pi * time)) / 2, abs=most)
    assert stage.stats["rejected"] == 0


@both_versions
@pytest.mark.parametrize(
    ("way", "message"),
    [(1, "the solver stopped at 0.4"), (2, "it chatters at 0.45"), (3, "its event at 0.45 s does not settle")],
)
def test_a_model_that_cannot_be_solved_ends_the_run(fmu, version, way, message):
    result = attempt({"m": model(fmu(UNSOLVABLE, version), way=way)})
    assert f"m failed at t = 0.4 s: {message}" in result.error
    assert column(result.stages["s"], "time")[-1] == 0.4
