import math

import pytest

import gustloom as gl
from simulating import WORKFLOWS, mistakes, model, workflow

INNER = """
    params: {height: 1 m, data: {file: wave.csv}}
    stages:
      size: {use: signal.statistics, with: {data: $sim.source.value}}
      sim:
        simulate:
          stop: 1
          step: 0.25
          models:
            source: {use: signal.ramp, with: {after: $height}}
            table: {use: signal.table, with: {data: $data}}
    expect:
      size.max: {max: 10 m}
"""
OUTER = """
    params: {height: 200 cm}
    stages:
      last: {use: signal.statistics, with: {data: $second.sim.table.value}}
      second: {use: parts/inner.yaml, with: {height: $first.size.mean, data: $first.sim.source.value}}
      first: {use: parts/inner.yaml, with: {height: $height}}
"""


@pytest.fixture
def outer(write):
    write(INNER, "parts/inner.yaml")
    write("time,x\n0,7\n", "parts/wave.csv")
    return write(OUTER)


def test_stages_run_after_those_that_they_refer_to_and_workflows_nest(outer):
    result = gl.run(outer)
    assert [name for name in result.stages if "." not in name] == ["first", "second", "last"]
    assert (result["first.sim.table.value"], result["first.size.mean"], result["second.size.max"]) == (7, 1, 1)
    assert (result["last.max"], result.unit("last.max")) == (2, "m")
    assert result.series("second.sim.source.value").values.tolist() == [0, 0.25, 0.5, 0.75, 1]
    assert (result.folder / "second.sim.csv").exists()


def test_a_nested_workflow_keeps_its_expectations(outer):
    result = gl.run(outer, {"height": "15 m"}, report=False)
    assert result.error == "not as expected: first.size.max"


def test_a_workflow_cannot_use_itself(write):
    write("stages: {a: {use: flow.yaml}}", "other.yaml")
    assert "flow.yaml -> other.yaml -> flow.yaml" in mistakes(write("stages: {a: {use: other.yaml}}"))


def test_workflows_that_multiply_without_end_are_refused(write):
    for level in range(9):
        write("stages:\n" + "".join(f"  s{n}: {{use: f{level + 1}.yaml}}\n" for n in range(9)), f"f{level}.yaml")
    write("stages: {t: {use: signal.statistics, with: {data: {time: [0], values: [1]}}}}", "f9.yaml")
    assert "more than 10,000 stages" in mistakes("f0.yaml")


def test_a_value_out_of_range_from_another_stage_fails_the_run_at_its_place():
    flow = workflow({"c": model("signal.constant", value="-1 m")})
    flow["stages"]["next"] = workflow({"r": model("vawt.rotor", radius="$s.c.value")})["stages"]["s"]
    result = gl.run(flow, report=False)
    assert "next.simulate.models.r.with.radius: radius: '-1.0 m' is out of range" in result.error


@pytest.mark.parametrize(
    ("limits", "passes"),
    [
        ({"min": "59 rpm", "max": 6.3}, True),
        ({"min": "61 rpm"}, False),
        ({"max": 6.2}, False),
        ({"near": 6.25, "within": "1 %"}, True),
        ({"near": 6.2, "within": "1%"}, False),
        ({"near": "61 rpm", "within": "1.1 rpm"}, True),
        ({"near": 6.2, "within": 0.05}, False),
        ({"near": "$s.c.value", "within": 0}, True),
    ],
)
def test_expectations_compare_in_the_values_unit(limits, passes):
    flow = workflow({"c": model("signal.constant", value=f"{2 * math.pi} rad/s")}) | {"expect": {"s.c.value": limits}}
    result = gl.run(flow, report=False)
    assert (result.ok, result.expectations[0]["passed"]) == (passes, passes)


@pytest.mark.parametrize("path", sorted(WORKFLOWS.glob("*.yaml")), ids=lambda path: path.name)
def test_every_example_meets_its_expectations(path, command):
    shorter = ["--set", "stop=10 s"] if path.stem.startswith("turbine") else []
    code, printed = command("run", path, "--out", "out", *shorter)
    assert code == 0, printed
    result = gl.load("out")
    assert result.expectations
    assert not result.warnings
    assert all("seconds" in stage.stats for stage in result.stages.values())
