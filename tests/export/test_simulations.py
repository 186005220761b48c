import json

import fmpy
import numpy as np
import pytest
from fmpy.validation import validate_fmu

import gustloom as gl
import oscillator
from c_fmus.sources import LEFT
from exported_models import Diary, Lag
from gustloom.workflow.document import read_document
from simulating import WORKFLOWS, attempt, mistakes, model, simulate, workflow

VAWT = WORKFLOWS / "vawt_10kw.yaml"
WIND = {"file": str(WORKFLOWS / "wind_steps.csv")}
LINUX = {"platforms": ["linux"]}


@pytest.fixture(scope="module")
def turbine(tmp_path_factory):
    return gl.run(VAWT, out=tmp_path_factory.mktemp("turbine"), report=False).stages["turbine"].table()


@pytest.mark.parametrize(("runtime", "fmi"), [("native", 2), ("native", 3), ("worker", 2)])
def test_the_turbine_exports_as_one_fmu_with_wind_in_and_power_out(exported, turbine, runtime, fmi):
    path = exported(str(VAWT), runtime, fmi)
    assert validate_fmu(path) == []
    ours = simulate({"t": model(path, wind_speed=WIND)}, stop=160, step=0.1).table()
    np.testing.assert_allclose(ours["t.power"], turbine["generator.power"], rtol=1e-9, atol=1e-9)
    steady = fmpy.simulate_fmu(path, stop_time=100, output_interval=0.1)
    np.testing.assert_allclose(steady["power"], turbine["generator.power"][:1001], rtol=1e-9, atol=1e-9)


def test_an_exposed_parameter_reaches_every_model_that_it_stands_for(exported):
    result = fmpy.simulate_fmu(
        exported(str(VAWT), "native", 2), stop_time=200, output_interval=1, start_values={"radius": 3, "wind_speed": 10}
    )
    assert result["rotor_speed"][-1] == pytest.approx(3.87027 * 10 / 3, rel=1e-5)


@pytest.mark.parametrize("fmi", [2, 3])
def test_exported_one_by_one_and_wired_up_again_its_models_give_the_same_result(exported, turbine, fmi):
    flow = read_document(VAWT, []).plain()
    flow["params"]["wind"] = WIND
    for each in flow["stages"]["turbine"]["simulate"]["models"].values():
        each["use"] = exported(each["use"], "native", fmi)
    del flow["expect"]
    table = gl.run(flow, report=False).stages["turbine"].table()
    for name in turbine.columns:
        np.testing.assert_allclose(table[name], turbine[name], rtol=1e-9, atol=1e-9, err_msg=name)


def chain(second, **settings):
    expose = {"inputs": {"drive": "a.u"}, "outputs": ["b.y"], "parameters": ["a.time_constant"]}
    return workflow({"a": Lag, "b": second}, ["a.y -> b.u"], expose=expose, **settings)


@pytest.mark.parametrize(("second", "runtime"), [(Lag, "native"), (Diary, "worker"), (Diary, "pythonfmu")])
def test_a_held_input_that_changes_is_a_jump_and_the_hosts_steps_need_not_fit_the_grid(second, runtime):
    assert runtime in gl.export(
        chain(second), "chain.fmu", runtime=runtime if runtime == "pythonfmu" else None, **LINUX
    )
    jump = np.array([(0, 1), (0.5, 1), (0.5, 4), (1, 4)], [("time", float), ("drive", float)])
    options = {"stop_time": 1, "input": jump, "start_values": {"a.time_constant": 0.3}}
    first = model(Lag, time_constant=0.3, u={"time": jump["time"], "values": jump["drive"]})
    expected = simulate({"a": first, "b": second}, ["a.y -> b.u"]).values["b.y"]
    assert fmpy.simulate_fmu("chain.fmu", output_interval=0.5, **options)["b.y"][-1] == pytest.approx(
        expected, rel=1e-9
    )
    assert fmpy.simulate_fmu("chain.fmu", output_interval=0.125, **options)["b.y"][-1] == pytest.approx(
        expected, rel=3e-3
    )


@pytest.mark.parametrize("runtime", ["native", "worker"])
def test_a_failure_within_names_the_model(runtime):
    gl.export(chain(Lag), "chain.fmu", runtime=runtime, **LINUX)
    error = attempt({"m": model("chain.fmu", drive=-1)}).error
    assert 'the "valve" is 100% shut' in error
    assert "a: " in error or "a failed" in error


@pytest.mark.parametrize("settings", [{"order": 0, "scheme": "jacobi"}, {"adaptive": {"tolerance": 1e-5}}])
def test_with_no_expose_the_recorded_variables_are_the_outputs(settings):
    models = {"left": model(oscillator.Half, x=1), "right": oscillator.Half}
    options = {"step": 0.01, "record_every": 0.1, **settings}
    gl.export(workflow(models, oscillator.wires(True), **options), "pair.fmu", **LINUX)
    expected = simulate(models, oscillator.wires(True), **options).table()["left.x"]
    np.testing.assert_allclose(fmpy.simulate_fmu("pair.fmu", output_interval=0.1)["left.x"], expected, atol=1e-9)


def test_an_fmu_within_is_packed(fmu, tmp_path):
    models = {"left": fmu(LEFT), "gain": model("signal.gain", gain=0.5)}
    wires = ["left.x -> gain.input", "gain.output -> left.other"]
    assert "worker" in gl.export(workflow(models, wires, step=0.01), "outer.fmu", **LINUX)
    assert not fmpy.read_model_description("outer.fmu").coSimulation.canGetAndSetFMUstate
    expected = simulate(models, wires, step=0.01).values["left.x"]
    assert fmpy.simulate_fmu("outer.fmu", output_interval=0.1)["left.x"][-1] == pytest.approx(expected, rel=1e-9)


def test_the_stages_that_a_simulation_refers_to_are_run_first():
    flow = workflow({"a": model(Lag, u="$level.mean")})
    flow["stages"]["level"] = model("signal.statistics", data={"time": [0, 1], "values": [2, 4]})
    gl.export(flow, "m.fmu", **LINUX)
    assert fmpy.simulate_fmu("m.fmu", stop_time=50)["a.y"][-1] == pytest.approx(3)
    flow["stages"]["other"] = flow["stages"]["s"]
    with pytest.raises(gl.InputError, match="add --stage, one of: s, other, level"):
        gl.export(flow, "m.fmu", **LINUX)


def test_a_nested_stage_or_one_of_its_models_is_exported_with_values_from_the_cache(write, command, monkeypatch):
    inner = workflow({"wave": model("signal.constant", value="$twice.mean"), "gain": model("signal.gain", gain="$k")})
    inner["stages"]["s"]["simulate"]["connect"] = ["wave.value -> gain.input"]
    inner["stages"]["twice"] = model("signal.statistics", data={"time": [0, 1], "values": ["$k", "3 * $k"]})
    write(json.dumps(inner | {"params": {"k": 1}, "findings": ["It gives {$s.gain.output}."]}), "inner.yaml")
    level = model("signal.statistics", data={"time": [0, 1], "values": [2, 4]})
    write(json.dumps({"stages": {"level": level, "a": model("inner.yaml"), "b": model("inner.yaml", k="$level.mean")}}))
    assert gl.run("flow.yaml", report=False)["b.s.gain.output"] == 18
    monkeypatch.setattr("gustloom.workflow.task_stage.TaskStage.run", None)

    def export(stage, file, *more):
        return command("export", "flow.yaml", "--stage", stage, "-o", file, "--platform", "linux", *more)

    assert [export(*each)[0] for each in (("b.s", "all.fmu"), ("b.s", "all.ssp"), ("b.s.gain", "one.fmu"))] == [0] * 3
    assert fmpy.simulate_fmu("all.fmu")["gain.output"][-1] == 18
    assert gl.run("all.ssp", report=False)["system.gain.output"] == 18
    assert simulate({"m": model("one.fmu", input=5)}).values == {"m.output": 15}
    assert export("b.s", "all.fmu", "--no-cache")[0] == 1
    assert "did you mean b.s.gain" in export("b.s.gian", "no.fmu")[1]


@pytest.mark.parametrize(
    ("expose", "message"),
    [
        ({"inputs": ["b.u"]}, "b.u is connected to a.y"),
        ({"inputs": ["a.y"]}, "a.y is no input"),
        ({"outputs": {"time": "a.y"}}, "'time' cannot be the name"),
        ({"outputs": {"y": ["a.y", "b.y"]}}, "stands for one variable"),
        ({"parameters": ["a.time_constnt"]}, "did you mean time_constant"),
        ({"parameters": {"p": ["a.time_constant", "r.radius"]}}, "differ in unit"),
        ({"input": []}, "did you mean inputs"),
    ],
)
def test_check_finds_a_mistake_in_expose(expose, message):
    assert message in mistakes(workflow({"a": Lag, "b": Lag, "r": "vawt.rotor"}, ["a.y -> b.u"], expose=expose))
