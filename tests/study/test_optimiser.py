import math

import numpy as np
import pytest

import gustloom as gl
from simulating import mistakes

SELLAR = """
    params: {x: 1, z1: 5, z2: 2}
    stages:
      first: {use: sellar.first, with: {x: $x, z1: $z1, z2: $z2, y2: $second.y2}}
      second: {use: sellar.second, with: {x: $x, z1: $z1, z2: $z2, y1: $first.y1}, guess: {y2: 1}}
"""


class First(gl.Task):
    x: float = gl.parameter()
    z1: float = gl.parameter()
    z2: float = gl.parameter()
    y2: float = gl.parameter()
    y1: float = gl.output()

    def run(self):
        self.y1 = self.z1**2 + self.z2 + self.x - 0.2 * self.y2


class Second(gl.Task):
    x: float = gl.parameter()
    z1: float = gl.parameter()
    z2: float = gl.parameter()
    y1: float = gl.parameter()
    y2: float = gl.output()
    cost: float = gl.output()

    def run(self):
        self.y2 = math.sqrt(self.y1) + self.z1 + self.z2
        self.cost = self.x**2 + self.z2 + self.y1 + math.exp(-self.y2)


class Sellar:
    @gl.hook
    def gustloom_components(self):
        return {"sellar.first": First, "sellar.second": Second}


class Can(gl.Task):
    radius: float = gl.parameter(unit="m")
    height: float = gl.parameter(unit="m")
    area: float = gl.output("m^2")
    volume: float = gl.output("m^3")

    def run(self):
        self.area = 2 * math.pi * self.radius * (self.radius + self.height)
        self.volume = math.pi * self.radius**2 * self.height


def can(**keys):
    vary = {"radius": ["1 mm", "0.5 m"], "height": ["1 mm", "2 m"]}
    return {"stages": {"best": {"optimize": {"use": Can, "vary": vary, "minimize": "area", **keys}}}}


def test_the_sellar_problem_as_two_stages_in_a_cycle(plugin, write):
    """Sellar, Batill and Renaud (1996): the least cost is 3.18339, at z1 = 1.9776."""
    plugin(Sellar())
    search = {
        "use": str(write(SELLAR)),
        "vary": {"x": [0, 10], "z1": [-10, 10], "z2": [0, 10]},
        "minimize": "second.cost",
        "subject_to": {"first.y1": {"min": 3.16}, "second.y2": {"max": 24}},
    }
    result = gl.run({"stages": {"best": {"optimize": search}}})
    assert result["best.second.cost"] == pytest.approx(3.18339, abs=5e-6)
    assert result["best.z1"] == pytest.approx(1.9776, abs=1e-4)
    assert result["best.first.y1"] >= 3.16
    assert result.stages["best"].stats["active"] == ["first.y1 >= 3.16", "x >= 0", "z2 >= 0"]


@pytest.mark.parametrize("method", ["slsqp", "differential-evolution"])
@pytest.mark.parametrize("limit", [{"min": "1 L"}, {"min": "1 L", "max": "1 L"}])
def test_the_best_can_is_as_high_as_it_is_wide(method, limit):
    result = gl.run(can(subject_to={"volume": limit}, method=method), report=False)
    radius = (0.001 / (2 * math.pi)) ** (1 / 3)
    assert (result["best.radius"], result["best.height"]) == pytest.approx((radius, 2 * radius), rel=1e-3)
    assert result["best.area"] == pytest.approx(6 * math.pi * radius**2, rel=2e-6)
    assert "max" in limit or result["best.volume"] >= 0.001


def test_an_infeasible_problem_has_no_solution():
    result = gl.run(can(subject_to={"volume": {"min": "2 m^3"}}))
    assert "no feasible design" in result.error
    assert "volume = 1.5708, below 2" in result.error
    assert not result.stages["best"].values
    assert set(result.stages["best"].table()["status"]) == {"infeasible"}


def test_the_front_of_area_and_volume_is_the_cans_of_the_best_shape():
    result = gl.run(can(maximize="volume", subject_to={"volume": {"min": "1 L", "max": "100 L"}}, points=8))
    area, volume = np.array(result["best.area"]), np.array(result["best.volume"])
    assert volume == pytest.approx(np.linspace(0.001, 0.1, 8), rel=1e-4)
    assert area == pytest.approx(3 * (2 * math.pi * volume**2) ** (1 / 3), rel=1e-5)
    assert len((result.folder / "best.front.csv").read_text().splitlines()) == 9
    assert "Pareto front" in (result.folder / "report.html").read_text()


@pytest.mark.parametrize("method", ["auto", "slsqp"])
def test_integers_stay_whole_and_match_enumeration(method):
    def cost(n, x):
        assert type(n) is int
        return {"cost": (n - 6.4) ** 2 + (x - n) ** 2, "reach": x}

    limits = {"reach": {"max": 4.5}}
    (best,) = gl.optimize(
        cost, {"n": (0, 20), "x": (0, 20)}, minimize="cost", subject_to=limits, integers=["n"], method=method
    )
    assert best.design == pytest.approx({"n": min(range(21), key=lambda n: cost(n, min(n, 4.5))["cost"]), "x": 4.5})


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_rosenbrocks_valley_is_solved_at_any_scale(scale):
    def valley(x, y):
        return {"cost": scale * ((1 - x / scale) ** 2 + 100 * (y - (x / scale) ** 2) ** 2)}

    (best,) = gl.optimize(valley, {"x": (-2 * scale, 2 * scale), "y": (-1, 3)}, minimize="cost")
    assert best.design == pytest.approx({"x": scale, "y": 1}, rel=1e-4, abs=0)


def test_more_starts_leave_a_local_minimum_and_failed_designs_are_avoided():
    def wells(x):
        if x > 1.5:
            raise gl.ModelError("too far")
        return {"cost": (x * x - 1) ** 2 + 0.3 * x}

    (best,) = gl.optimize(wells, {"x": (-2, 2)}, minimize="cost", start={"x": 1})
    assert best.design["x"] == pytest.approx(min(np.roots([4, 0, -4, 0.3])), abs=1e-5)


def test_a_spent_budget_gives_the_best_so_far_with_a_warning():
    result = gl.run(can(max_evaluations=10), report=False)
    assert result["best.area"] == result.stages["best"].table()["area"].min()
    assert "a better design may exist" in result.warnings[0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"minimize": "aera"}, "did you mean area?"),
        ({"minimize": []}, "0 goals"),
        ({"subject_to": {"volume": {"min": "1 kg"}}}, "kg does not convert to m^3"),
        ({"vary": {"radius": [1], "height": [1, 2]}}, "needs two ends"),
        ({"vary": {"radius": [1, 2]}}, "needs height"),
        ({"method": "slsq"}, "did you mean slsqp?"),
    ],
)
def test_mistakes_in_an_optimisation_are_found_before_it_runs(keys, message):
    assert message in mistakes(can(**keys))
