"""What the cases of a workflow leave out, and what they share."""

from pathlib import Path

import pytest

import gustloom as gl
from simulating import model

CASE = """
    params: {x: 1, twice: 2 * $x, level: 5, reference: {time: [0, 1], values: [0, 0], unit: m}}
    stages:
      table: {use: test.noted, with: {name: table, x: $level}}
      near: {use: test.noted, with: {name: near, x: $twice + $table.y}}
      aside: {use: test.noted, with: {name: aside, x: $x}}
      given: {use: signal.statistics, with: {data: $reference}}
"""


class Noted(gl.Task):
    name: str = gl.parameter()
    x: float = gl.parameter()
    y: float = gl.output()

    def run(self):
        with Path("runs.txt").open("a") as file:
            print(self.name, file=file)
        self.y = self.x


@pytest.fixture(autouse=True)
def _case(plugin, write):
    class Notes:
        @gl.hook
        def gustloom_components(self):
            return {"test.noted": Noted}

    plugin(Notes())
    write(CASE)


def runs():
    return Path("runs.txt").read_text().split()


@pytest.mark.parametrize("cache", [True, False])
def test_a_sweep_runs_what_it_collects_and_what_no_varied_param_reaches_once(cache):
    gl.run("flow.yaml", report=False)
    sweep = {"use": "flow.yaml", "over": {"x": [2, 3]}, "collect": ["near.y"]}
    result = gl.run({"stages": {"s": {"sweep": sweep}}}, report=False, cache=cache)
    assert result.stages["s"].table()["near.y"].to_list() == [9, 11]
    assert runs()[3:] == ["table"] * (not cache) + ["near", "near"]
    sweep["collect"].append("aside.y")
    assert gl.run({"stages": {"s": {"sweep": sweep}}}, report=False).stages["s"].table()["aside.y"].to_list() == [2, 3]


def test_an_optimisation_runs_every_stage_only_for_its_best_design():
    search = {"use": "flow.yaml", "vary": {"x": [1, 2]}, "minimize": "near.y", "starts": 1}
    assert gl.run({"stages": {"s": {"optimize": search}}}, report=False)["s.aside.y"] == pytest.approx(1)
    assert (runs().count("table"), runs().count("aside")) == (1, 1)


def test_workers_share_the_runs_cache_and_follow_the_series_that_they_are_given(write):
    write("""
        params: {x: 1, reference: {time: [0, 1], values: [0, 0], unit: m}}
        stages:
          given: {use: signal.statistics, with: {data: $reference}}
          fixed: {use: signal.statistics, with: {data: {time: [0], values: [7]}}}
    """)

    def mean(level):
        simulate = {"stop": 1, "step": 1, "models": {"c": model("signal.constant", value=f"{level} m")}}
        sweep = model("flow.yaml", reference="$first.c.value") | {"over": {"x": [1, 2]}}
        result = gl.run({"stages": {"first": {"simulate": simulate}, "s": {"sweep": sweep}}}, report=False)
        return result.stages["s"].table()["given.mean"].to_list()

    assert (mean(3), mean(4)) == ([3, 3], [4, 4])
    assert gl.run("flow.yaml", report=False).stages["fixed"].stats["cached"]
