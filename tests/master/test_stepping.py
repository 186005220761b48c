import itertools
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gustloom as gl
from simulating import column, mistakes, model, simulate, workflow


class Clock(gl.Model):
    now: float = gl.output("s")

    def update(self, time):
        self.now = time


class Witness(gl.Model):
    """Shows what its input was during the last step, and how long that step was."""

    u: float = gl.input()
    held: float = gl.output()
    dt: float = gl.output()

    def step(self, time, dt):
        self.held, self.dt = self.u, dt


def test_time_does_not_drift_and_the_last_step_is_shortened():
    stage = simulate({"w": Witness}, start=0.1, stop=0.75, step=0.1)
    assert column(stage, "time") == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75]
    assert column(stage, "w.dt")[1:] == pytest.approx([0.1] * 6 + [0.05])


@given(start=st.floats(-100, 100), step=st.floats(1e-3, 1), steps=st.floats(0.5, 20))
def test_the_steps_cover_the_span_exactly(start, step, steps):
    stop = start + step * steps
    stage = simulate({"w": Witness}, start=start, stop=stop, step=step)
    times, lengths = column(stage, "time"), column(stage, "w.dt")[1:]
    assert (times[0], times[-1]) == (start, stop)
    assert lengths == pytest.approx([later - earlier for earlier, later in itertools.pairwise(times)], abs=1e-8)
    assert 0 < min(lengths) <= max(lengths) <= step


def test_record_every_thins_the_rows_and_keeps_the_last():
    assert column(simulate({"c": Clock}, record_every="300 ms"), "c.now") == [0, 0.3, 0.6, 0.9, 1]
    assert "not a whole number of steps" in mistakes(workflow({"c": Clock}, record_every=0.25))


@pytest.mark.parametrize(("scheme", "held"), [("jacobi", [0, 0.5]), ("gauss-seidel", [0.5, 1])])
def test_an_input_holds_the_old_value_under_jacobi_and_the_newest_under_gauss_seidel(scheme, held):
    stage = simulate({"w": Witness, "c": Clock}, ["c.now -> w.u"], step=0.5, scheme=scheme, order=0, record=["w.*"])
    assert column(stage, "w.held")[1:] == held
    assert column(stage, "w.u") == [0, 0.5, 1]


@given(order=st.permutations(range(5)), scheme=st.sampled_from(["jacobi", "gauss-seidel"]))
def test_a_chain_adds_no_delay_in_whatever_order_it_is_written(order, scheme):
    models = {f"g{index}": model("signal.gain", gain=2) for index in order} | {"c": Clock}
    wires = ["c.now -> g0.input", *(f"g{index - 1}.output -> g{index}.input" for index in order if index)]
    stage = simulate(models, wires, start=1, stop=2, step=0.5, scheme=scheme)
    assert column(stage, "g4.output") == [32, 48, 64]


class Mass(gl.Model):
    force: gl.Signal = gl.input("N")
    position: float = gl.output("m", start=1.0, depends_on=())
    speed: float = gl.output("m/s", depends_on=())
    acceleration: float = gl.output("m/s^2")

    def step(self, time, dt):
        self.position += dt * (self.speed + dt * self.force.at(dt / 3) / 2)
        self.speed += dt * self.force.mean(dt)

    def update(self, time):
        self.acceleration = self.force.value


@pytest.mark.parametrize("scheme", ["jacobi", "gauss-seidel"])
def test_every_row_of_a_feedback_loop_is_consistent(scheme):
    wires = ["mass.position -> spring.input", "spring.output -> mass.force"]
    stage = simulate({"mass": Mass, "spring": model("signal.gain", gain=-4)}, wires, scheme=scheme, order=0)
    assert column(stage, "mass.acceleration") == [-4 * position for position in column(stage, "mass.position")]


class Relaxed(gl.Model):
    """Starts in equilibrium with its input."""

    u: float = gl.input()
    y: float = gl.output()

    def start(self, time):
        self.y = self.u

    def step(self, time, dt):
        self.y += dt * (self.u - self.y)


def test_models_that_start_from_their_inputs_show_no_false_transient():
    models = {"b": Relaxed, "a": Relaxed, "source": model("signal.constant", value=7)}
    assert set(column(simulate(models, ["a.y -> b.u", "source.value -> a.u"]), "b.y")) == {7}


class Counter(gl.Model):
    count: int = gl.output(start=2**60)
    odd: bool = gl.output()

    def step(self, time, dt):
        self.count += 1
        self.odd = bool(self.count % 2)


class Sink(gl.Model):
    count: int = gl.input()
    flag: bool = gl.input()
    real: float = gl.input()
    celsius: float = gl.input("degC")
    rpm: float = gl.input("rpm")
    told: int = gl.output()

    def update(self, time):
        self.told = self.count - 2**60 + 100 * self.flag + 1000 * int(self.real)


def test_integers_and_booleans_arrive_exactly():
    wires = ["c.count -> k.count", "c.odd -> k.flag", "c.odd -> k.real"]
    stage = simulate({"c": Counter, "k": Sink}, wires, stop=0.3)
    assert column(stage, "k.told") == [0, 1101, 2, 1103]
    assert stage.values["c.odd"] is True


def test_connections_convert_scales_and_offsets():
    models = {
        "hot": model("signal.constant", value="300 K"),
        "fast": model("signal.constant", value="1 rev/s"),
        "k": Sink,
    }
    stage = simulate(models, ["hot.value -> k.celsius", "fast.value -> k.rpm"], record=["k.celsius", "k.rpm"])
    assert stage.values == pytest.approx({"k.celsius": 26.85, "k.rpm": 60})


def test_a_series_is_interpolated_into_a_real_input_and_held_into_an_integer():
    series = {"time": [0, 1], "values": [0, 2 * math.pi], "unit": "rad/s"}
    sink = model(Sink, rpm=series, count={"time": [0, 0.6], "values": [1, 5]})
    stage = simulate({"k": sink}, step=0.5, record=["k.rpm", "k.count"])
    assert column(stage, "k.rpm") == pytest.approx([0, 30, 60])
    assert column(stage, "k.count") == [1, 1, 5]


def test_a_long_run_streams_every_row():
    stage = simulate({"ramp": model("signal.ramp", duration=100, after=100)}, stop=100, step=0.001)
    assert column(stage, "time") == [count / 1000 for count in range(100_001)]
    assert column(stage, "ramp.value") == pytest.approx(column(stage, "time"))
