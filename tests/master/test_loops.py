import math

import numpy as np
import pytest

import gustloom as gl
import oscillator
from c_fmus.sources import GAIN, SLOPPY
from simulating import attempt, column, model, simulate

LOOP = ["source.value -> sum.a", "sum.output -> gain.{}", "gain.{} -> sum.b"]


def algebraic_loop(gain, source="signal.sine", **settings):
    """y = source + k y, through a kernel or an FMU."""
    ports = ("u", "y") if str(gain["use"]).endswith(".fmu") else ("input", "output")
    wires = [LOOP[0], LOOP[1].format(ports[0]), LOOP[2].format(ports[1])]
    source = model(source, offset=1) if source == "signal.sine" else source
    return attempt({"source": source, "sum": "signal.sum", "gain": gain}, wires, **{"step": 0.02} | settings)


def assert_solved(result, gain=-3):
    assert result.ok, result.error
    table = result.stages["s"].table()
    np.testing.assert_allclose(table["sum.output"], table["source.value"] / (1 - gain), atol=3e-6)


@pytest.mark.parametrize("scheme", ["auto", "gauss-seidel", "jacobi"])
@pytest.mark.parametrize("order", [0, "auto"])
def test_a_loop_of_gain_minus_three_is_solved_in_every_row_under_every_scheme(scheme, order):
    result = algebraic_loop(model("signal.gain", gain=-3), scheme=scheme, order=order)
    assert_solved(result)
    assert result.stages["s"].stats["most_iterations"] <= 4


@pytest.mark.parametrize("acceleration", ["iqn-ils", "aitken"])
@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("source", ["signal.sine", model("signal.step", time=0.5, before=1, after=-2)])
def test_so_is_one_through_an_fmu_by_calls_that_fmi_allows(fmu, version, acceleration, source):
    result = algebraic_loop(model(fmu(GAIN, version), k=-3), source, acceleration=acceleration)
    assert_solved(result)
    assert result.stages["s"].stats["most_iterations"] <= 4


def test_plain_iteration_diverges_on_it_and_says_what_to_try():
    error = algebraic_loop(model("signal.gain", gain=-3), scheme="iterative", acceleration="none").error
    assert "the loop gain -> sum -> gain diverges" in error
    assert "try `acceleration: iqn-ils`" in error


def test_a_loop_with_no_solution_is_named():
    assert "does not converge at the start" in algebraic_loop(model("signal.gain", gain=1)).error


def test_a_loop_through_an_fmu_that_cannot_roll_back_starts_solved_and_then_lags_with_a_warning(fmu):
    result = algebraic_loop(model(fmu(GAIN, rollback=False), k=-0.5), step=0.001)
    assert result.warnings == ["the algebraic loop gain -> sum -> gain lags by a step, since gain cannot roll back"]
    table = result.stages["s"].table()
    assert table["sum.output"][0] == pytest.approx(1 / 1.5)
    np.testing.assert_allclose(table["sum.output"], table["source.value"] / 1.5, atol=5e-3)
    error = algebraic_loop(model(fmu(GAIN, rollback=False), k=-3), step=0.001).error
    assert "diverges" in error
    assert "FMUs that can roll back" in error


class Cosine(gl.Model):
    input: float = gl.input()
    output: float = gl.output()

    def update(self, time):
        self.output = 2 * math.cos(self.input)


def test_a_nonlinear_loop_is_solved():
    table = algebraic_loop(model(Cosine)).stages["s"].table()
    np.testing.assert_allclose(table["sum.output"], table["source.value"] + 2 * np.cos(table["sum.output"]), atol=1e-5)


class Light(gl.Model):
    """A mass of 1 kg on a spring of 100 N/m."""

    force: gl.Signal = gl.input("N")
    position: float = gl.output("m", start=1.0, depends_on=())
    speed: float = gl.output("m/s", depends_on=())
    acceleration: float = gl.output("m/s^2")

    def rates(self, elapsed, state):
        return state[1], self.force.at(elapsed) - 100 * state[0]

    @gl.kernel
    def step(self, time, dt):
        self.position, self.speed = gl.integrate(self, (self.position, self.speed), dt, dt / 4)

    @gl.kernel
    def update(self, time):
        self.acceleration = self.force.value - 100 * self.position


def light_and_heavy(**settings):
    """The light mass drags one of 99 kg, which pushes back: together they swing at 1 rad/s."""
    wires = ["light.acceleration -> heavy.input", "heavy.output -> light.force"]
    return attempt({"light": Light, "heavy": model("signal.gain", gain=-99)}, wires, stop=6, step=0.02, **settings)


@pytest.mark.parametrize("acceleration", ["iqn-ils", "aitken"])
def test_a_light_mass_coupled_to_a_heavy_one_converges_where_plain_iteration_diverges(acceleration):
    table = light_and_heavy(acceleration=acceleration).stages["s"].table()
    np.testing.assert_allclose(table["light.position"], np.cos(table["time"]), atol=1e-5)
    assert "diverges" in light_and_heavy(acceleration="none").error


def test_an_explicit_scheme_that_blows_up_names_the_loop_and_what_to_try():
    models = {"left": model(oscillator.Half, x=1), "right": oscillator.Half}
    error = attempt(models, oscillator.wires(False), stop=100, step=0.1, scheme="jacobi", order=0).error
    assert "the loop left -> right -> left diverges" in error
    assert "try `scheme: iterative` or a shorter `step`" in error


class Tally(gl.Model):
    calls = 0
    u: float = gl.input()

    def step(self, time, dt):
        Tally.calls += 1


def test_only_the_coupled_group_is_iterated():
    Tally.calls = 0
    models = {"left": model(oscillator.Half, x=1), "right": oscillator.Half, "tally": Tally}
    stats = simulate(models, [*oscillator.wires(True), "left.x -> tally.u"], step=0.02).stats
    assert (stats["steps"], Tally.calls) == (50, 50)
    assert stats["iterations"] > 75


def sloppy_loop(fmu, **values):
    models = {"lag": model(fmu(SLOPPY), **values), "gain": model("signal.gain", gain=-1)}
    return models, ["lag.y -> gain.input", "gain.output -> lag.u"]


def test_iteration_stops_at_the_noise_of_an_inexact_rollback(fmu):
    stage = simulate(*sloppy_loop(fmu, noise=1e-5), step=0.01, tolerance=1e-9)
    assert (stage.stats["scheme"], stage.stats["rejected"]) == ("iterative", 0)
    assert stage.stats["iterations"] < 3 * stage.stats["steps"]
    assert stage.values["lag.y"] == pytest.approx(math.exp(-2), abs=3e-4)


@pytest.mark.parametrize("after", [-1, 0.5])
def test_a_rollback_that_does_not_work_is_not_used_whenever_that_shows(fmu, after):
    stage = simulate(*sloppy_loop(fmu, noise=0.2, after=after))
    assert stage.stats["scheme"] == "gauss-seidel"
    assert "repeat a step after rolling back" in stage.stats["why"]
    assert column(stage, "time") == [count / 10 for count in range(11)]
    assert "`scheme: auto`" in attempt(*sloppy_loop(fmu, noise=0.2, after=after), scheme="iterative").error


class Forgetful(gl.Model):
    """Keeps its state outside its fields."""

    u: gl.Signal = gl.input()
    y: float = gl.output(start=1.0)

    def prepare(self):
        self.levels = [1.0]

    def step(self, time, dt):
        self.levels.append(self.levels[-1] + dt * self.u.mean(dt))
        self.y = self.levels[-1]


class Mindful(Forgetful):
    def save(self):
        return len(self.levels)

    def restore(self, saved):
        del self.levels[saved:]


@pytest.mark.parametrize(("kind", "scheme"), [(Forgetful, "gauss-seidel"), (Mindful, "iterative")])
def test_a_python_model_is_iterated_only_if_it_saves_all_that_it_remembers(kind, scheme):
    stage = simulate({"m": kind, "gain": model("signal.gain", gain=-1)}, ["m.y -> gain.input", "gain.output -> m.u"])
    assert stage.stats["scheme"] == scheme
    assert stage.values["m.y"] == pytest.approx(1 / math.e, abs=1e-3)
