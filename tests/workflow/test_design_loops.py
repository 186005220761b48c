import math

import numpy as np
import pytest

import gustloom as gl
from simulating import mistakes, model


class Line(gl.Task):
    slope: float = gl.parameter(1.0)
    x: float = gl.parameter(unit="m")
    y: float = gl.output("m")

    def run(self):
        self.y = self.slope * self.x + 1


def pair(slope, **more):
    """b.y = slope * b.y + 2, which plain iteration solves only for slopes within 1."""
    stages = {"after": model(Line, x="$b.y"), "a": model(Line, x="$b.y", slope=slope), "b": model(Line, x="$a.y")}
    return {"stages": {name: stage | more.get(name, {}) for name, stage in stages.items()}}


@pytest.mark.parametrize(
    "start", [{"b": {"guess": {"y": "5 mm"}}}, {"a": {"guess": {"b.y": 0}}}, {"a": {"guess": {"x": 0}}}]
)
@pytest.mark.parametrize("slope", [0.5, -3])
def test_a_cycle_iterates_to_its_fixed_point(start, slope):
    result = gl.run(pair(slope, **start), report=False)
    assert result["after.y"] == pytest.approx(2 / (1 - slope) + 1)
    assert result.stages["a"].stats["loop_iterations"] == 3


def test_a_loop_that_does_not_converge_gives_no_values():
    result = gl.run(pair(-3, b={"guess": {"y": 0}, "loop": {"acceleration": "none", "max_iterations": 9}}))
    assert "the loop a -> b -> a did not converge in 9 iterations: b.y still moves" in result.error
    assert [(stage.status, stage.values) for stage in result.stages.values()] == [("failed", {})] * 2 + [
        ("skipped", {})
    ]


def test_an_array_goes_round_a_stage_that_refers_to_itself():
    matrix = np.array([[0.5, 2], [-1, 0.3]])

    class Mix(gl.Task):
        x: gl.Array = gl.parameter(shape=2)
        y: gl.Array = gl.output(shape=2)

        def run(self):
            self.y = matrix @ self.x + 1

    result = gl.run({"stages": {"a": model(Mix, x="$a.y") | {"guess": {"y": 0}}}}, report=False)
    assert result["a.y"] == pytest.approx(np.linalg.solve(np.eye(2) - matrix, [1, 1]))


def test_an_extrapolation_out_of_range_falls_back_on_the_plain_step():
    class Root(gl.Task):
        x: float = gl.parameter(above=0)
        y: float = gl.output()

        def run(self):
            self.y = math.sqrt(self.x)

    result = gl.run({"stages": {"a": model(Root, x="$a.y") | {"guess": {"y": 0.001}}}}, report=False)
    assert result.ok, result.error
    assert result["a.y"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({}, "a -> b -> a\n  to iterate them, add `guess: {y: START}` to b"),
        ({"b": {"guess": {"z": 0}}}, "z is no value that the cycle passes round"),
        ({"b": {"guess": {"y": "1 kg"}}}, "kg does not convert to m"),
        ({"b": {"guess": {"y": 0}}, "after": {"guess": {"y": 0}}}, "after is in no cycle"),
    ],
)
def test_mistakes_in_a_loop_are_found_before_it_runs(more, message):
    assert message in mistakes(pair(0.5, **more))
