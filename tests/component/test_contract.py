import enum
import math
import pickle
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pytest

import gustloom as gl
from simulating import attempt, column, mistakes, model, run_task, simulate, workflow


class Flywheel(gl.Model):
    """A rigid inertia driven by a torque."""

    inertia: float = gl.parameter(10.0, "kg*m^2", above=0)
    torque: gl.Signal = gl.input("N*m")
    angle: float = gl.output("rad")
    speed: float = gl.output("rad/s", derivative_of="angle")

    @gl.kernel
    def step(self, time: float, dt: float) -> None:
        gain = dt * self.torque.at(dt / 2) / self.inertia
        self.angle += dt * (self.speed + gain / 2)
        self.speed += gain


@pytest.mark.parametrize("kernels", ["native", "python"])
def test_a_kernel_obeys_newton_compiled_or_not(kernels, monkeypatch):
    monkeypatch.setenv("GUSTLOOM_KERNELS", kernels)
    values = simulate({"wheel": model(Flywheel, torque="0.02 kN*m", speed=1)}, stop=3).values
    assert values == pytest.approx({"wheel.angle": 1 * 3 + 2 * 3**2 / 2, "wheel.speed": 1 + 2 * 3})


def test_an_author_can_drive_a_model_by_hand():
    wheel, other = Flywheel(inertia=2, torque=4), Flywheel()
    wheel.step(0, 0.5)
    assert (wheel.speed, other.speed) == (1, 0)
    assert pickle.loads(pickle.dumps(wheel)).speed == 1
    with pytest.raises(TypeError, match="did you mean inertia"):
        Flywheel(inertai=2)


class Lookup(gl.Model):
    size: int = gl.parameter(3, min=1)
    count: int = gl.parameter(2, min=1)
    squares: gl.Array = gl.table()
    loads: list[gl.Signal] = gl.input("N", shape="count", default=1.0)
    scaled: gl.Array = gl.output("N", shape="count")
    heavy: gl.BooleanArray = gl.output(shape="count")

    def prepare(self):
        self.squares = np.arange(self.size) ** 2

    @gl.kernel
    def update(self, time):
        for index in range(self.count):
            self.scaled[index] = self.loads[index].value * self.squares.sum()
            self.heavy[index] = self.scaled[index] > 20


def test_tables_and_arrays_take_their_size_from_parameters():
    models = {"a": model(Lookup, count=3, loads=[1, 2, "0.005 kN"]), "b": model(Lookup, size=4)}
    values = simulate(models, ["a.scaled[2] -> b.loads[1]"]).values
    assert [values[f"a.scaled[{index}]"] for index in (1, 2, 3)] == [5, 10, 25]
    assert [values[f"b.{name}"] for name in ("scaled[1]", "scaled[2]", "heavy[1]", "heavy[2]")] == [
        140,
        14,
        True,
        False,
    ]


class Verdict(enum.IntEnum):
    LIGHT = 0
    TOO_HEAVY = 1


class Blade(gl.Settings):
    mass: float = gl.parameter(unit="kg", above=0)
    copies: int = gl.parameter(1)


class Weigh(gl.Task):
    blades: list[Blade] = gl.parameter()
    limit: float = gl.parameter(100.0, "kg")
    mass: float = gl.output("kg")
    verdict: Verdict = gl.output()

    @gl.kernel
    def run(self):
        for blade in self.blades:
            self.mass += blade.copies * blade.mass
        self.verdict = Verdict.TOO_HEAVY if self.mass > self.limit else Verdict.LIGHT


def test_a_kernel_task_reads_nested_settings_and_gives_a_choice():
    stage = run_task(Weigh, blades=[{"mass": "0.05 t", "copies": 3}, {"mass": 2}])
    assert (stage.values, stage.units) == ({"mass": 152, "verdict": "too_heavy"}, {"mass": "kg"})
    assert "did you mean mass" in mistakes({"stages": {"t": model(Weigh, blades=[{"mas": 1}])}})


class Everything(gl.Task):
    label: str = gl.parameter("none")
    path: Path = gl.parameter()
    method: Literal["fast", "very-exact"] = gl.parameter("fast")
    cap: float | None = gl.parameter(None, "m")
    grid: gl.Array = gl.parameter(unit="m", shape=(None, None))
    extra: dict[str, Any] = gl.parameter({})
    told: list[Any] = gl.output()
    sums: gl.Array = gl.output("m")
    history: gl.Series = gl.output("m")

    def run(self):
        self.told = [self.label, self.path.read_text(), self.method, self.cap, self.extra]
        self.sums = self.grid.sum(axis=1)
        self.history = gl.Series([0, 1], [5, 6], "mm")


def test_a_python_task_takes_and_gives_every_kind_of_value(write):
    write("hello", "note.txt")
    stage = run_task(
        Everything, label="$$5", path="note.txt", method="very_exact", grid=[[1, "2 km"], [3, 4]], extra={"a": [1]}
    )
    assert stage.values == {"told": ["$5", "hello", "very-exact", None, {"a": [1]}], "sums": [2001, 7]}
    assert list(gl.load(stage.folder).series("t.history").values) == [0.005, 0.006]


class Divider(gl.Model):
    ratio: float = gl.output()

    @gl.kernel
    def step(self, time, dt):
        self.ratio = 1 / (time - 0.5)


def test_a_kernel_fails_on_a_division_by_zero_as_python_would():
    assert attempt({"d": Divider}).error == "s: d failed at t = 0.5 s: ZeroDivisionError: division by zero"


class Pendulum(gl.Model):
    angle: float = gl.output("rad", start=1.0)
    speed: float = gl.output("rad/s")

    def rates(self, elapsed, state):
        return state[1], -state[0]

    def step(self, time, dt):
        self.angle, self.speed = gl.integrate(self, (self.angle, self.speed), dt, dt)


def test_integrate_is_of_fourth_order():
    coarse, fine = (column(simulate({"p": Pendulum}, step=step), "p.angle")[-1] - math.cos(1) for step in (0.1, 0.05))
    assert math.log2(coarse / fine) == pytest.approx(4, abs=0.1)


def faulty(annotations, **members):
    return type("Faulty", (gl.Model,), {"__annotations__": annotations, "step": lambda self, time, dt: None, **members})


@pytest.mark.parametrize(
    ("component", "fault"),
    [
        (faulty({}, x=gl.output("m")), "x needs an annotation"),
        (faulty({"x": float}, x=gl.output("metrez")), "unknown unit 'metrez'"),
        (faulty({"x": str}, x=gl.output()), "a model's output is a float"),
        (faulty({"x": float}, x=gl.output(depends_on="u")), "u, which is no input"),
        (faulty({"x": float, "u": float}, x=gl.output(depends_on="u"), u=gl.input()), "needs an `update` method"),
        (faulty({"x": float, "v": float}, x=gl.output("m"), v=gl.output("N", derivative_of="x")), "in m/s, not N"),
        (faulty({"x": float}, x=gl.parameter(0.0, above=0)), "default must be above 0"),
        (faulty({"close": float}, close=gl.parameter(0.0)), "taken by the engine"),
        (faulty({"start": float}, start=gl.parameter(0.0)), "taken by the engine"),
        (faulty({}, step=lambda self, dt: None), "step takes (self, time, dt)"),
        (int, "derives from neither"),
    ],
)
def test_a_faulty_declaration_is_named(component, fault):
    assert fault in mistakes(workflow({"m": component}))


def test_rounding_in_the_step_does_not_change_how_integrate_divides_it():
    exact, rounded = (gl.integrate(Pendulum(), (1.0, 0.0), dt, 0.15) for dt in (0.3, 0.1 + 0.2))
    assert rounded == pytest.approx(exact, abs=1e-14)
