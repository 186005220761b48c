import math

import numpy as np
import pytest

import gustloom as gl
import oscillator
from c_fmus import edited
from c_fmus.sources import COUNTER, GAIN, LEFT, PICKY, RIGHT, STUBBORN
from simulating import attempt, column, mistakes, model, simulate, workflow


@pytest.fixture(params=["kernels", "FMI 2 with slopes", "FMI 2", "FMI 3"])
def halves(request, fmu):
    if request.param == "kernels":
        return oscillator.Half, oscillator.Half
    options = {"version": int(request.param[4]), "interpolates": "slopes" in request.param}
    return fmu(LEFT, **options), fmu(RIGHT, **options)


def observed_order(halves, step=0.01, **settings):
    return math.log2(oscillator.error(step, *halves, **settings) / oscillator.error(step / 2, *halves, **settings))


@pytest.mark.parametrize(
    ("order", "hermite", "step", "expected"), [(0, False, 0.001, 1), (1, False, 0.01, 2), (3, True, 0.01, 4)]
)
def test_held_linear_and_hermite_inputs_converge_at_orders_one_two_and_four(halves, order, hermite, step, expected):
    assert observed_order(halves, step, scheme="iterative", order=order, hermite=hermite) == pytest.approx(
        expected, abs=0.15
    )


def test_the_hermite_error_at_a_hundred_steps(halves):
    assert oscillator.error(0.01, *halves, scheme="iterative", order=3, hermite=True) <= 5e-6


# An independent solution with exact subsystem steps gives these.
@pytest.mark.parametrize(
    ("scheme", "order", "expected"),
    [("jacobi", 0, 0.292), ("gauss-seidel", 0, 0.087), ("iterative", 0, 0.281), ("iterative", 1, 6.2e-3)],
)
def test_the_errors_of_the_simpler_schemes_are_the_known_ones(scheme, order, expected):
    assert oscillator.error(0.01, scheme=scheme, order=order) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("scheme", ["iterative", "gauss-seidel", "jacobi"])
@pytest.mark.parametrize("order", [3, "auto"])
def test_without_derivatives_cubic_inputs_still_converge_at_fourth_order(halves, scheme, order):
    assert observed_order(halves, scheme=scheme, order=order) > 3.5


def test_auto_iterates_where_it_can_and_says_why_where_it_cannot(fmu):
    reversible = oscillator.run(0.01)
    assert (reversible.stats["scheme"], reversible.stats["order"]) == ("iterative", 3)
    stuck = oscillator.run(0.01, fmu(LEFT), fmu(RIGHT, rollback=False))
    assert (stuck.stats["scheme"], stuck.stats["why"]) == ("gauss-seidel", "right cannot roll back")
    assert oscillator.error_of(reversible) < oscillator.error_of(stuck) < 1e-3


def test_iterative_is_refused_for_an_fmu_that_cannot_roll_back(fmu):
    flow = workflow(
        {"left": fmu(LEFT), "right": fmu(RIGHT, rollback=False)}, oscillator.wires(False), scheme="iterative"
    )
    assert "right (" in mistakes(flow)
    assert "Right2.fmu) cannot roll back" in mistakes(flow)


class DeclaredHalf(oscillator.Half):
    v: float = gl.output(derivative_of="x")


def test_a_declared_derivative_needs_no_naming():
    assert oscillator.error(0.01, DeclaredHalf, DeclaredHalf) == oscillator.error(0.01, hermite=True)


class Integrator(gl.Model):
    u: gl.Signal = gl.input()
    y: float = gl.output()
    lowest: float = gl.output()
    highest: float = gl.output()

    def step(self, time, dt):
        self.y += dt * self.u.mean(dt)
        seen = [self.u.at(share * dt) for share in np.linspace(0, 1, 9)]
        self.lowest, self.highest = min(self.lowest, *seen), max(self.highest, *seen)


@pytest.mark.parametrize("scheme", ["auto", "jacobi"])
@pytest.mark.parametrize("jump", [0.3, 0.37])
def test_a_jump_is_landed_on_and_not_smeared_even_behind_a_gain(scheme, jump):
    models = {"i": Integrator, "gain": model("signal.gain", gain=2), "step": model("signal.step", time=jump)}
    stage = simulate(models, ["step.value -> gain.input", "gain.output -> i.u"], scheme=scheme)
    times = [count / 10 for count in range(11)]
    assert column(stage, "time") == times
    assert column(stage, "gain.output") == [2 * (time >= jump) for time in times]
    assert column(stage, "i.y") == pytest.approx([2 * max(time - jump, 0) for time in times], abs=1e-14)
    assert (stage.values["i.lowest"], stage.values["i.highest"]) == (0, 2)


@pytest.mark.parametrize("options", [{"version": 2, "interpolates": True}, {"version": 3}])
def test_fmus_follow_a_jump_and_a_sine_with_no_lag(fmu, options):
    models = {"sum": "signal.sum", "step": model("signal.step", time=0.5), "sine": "signal.sine"}
    models |= {"gain": fmu(GAIN, **options), "integral": fmu(PICKY, **options)}
    wires = ["step.value -> sum.a", "sine.value -> sum.b", "sum.output -> gain.u", "gain.y -> integral.u"]
    table = simulate(models, wires, step=0.01).table()
    time = table["time"].to_numpy()
    np.testing.assert_allclose(table["gain.y"], 2 * table["sum.output"], atol=1e-9)
    np.testing.assert_allclose(
        table["integral.y"], 2 * np.maximum(time - 0.5, 0) + (1 - np.cos(2 * np.pi * time)) / np.pi, atol=1e-5
    )


class Unannounced(gl.Model):
    y: float = gl.output()

    def step(self, time, dt):
        self.y = float(time > 0.35)


def test_under_auto_a_jump_that_nothing_announces_does_not_ring():
    def overshoot(order):
        values = simulate({"jump": Unannounced, "i": Integrator}, ["jump.y -> i.u"], order=order).values
        return max(-values["i.lowest"], values["i.highest"] - 1)

    assert overshoot("auto") == pytest.approx(0, abs=1e-12)
    assert overshoot(3) > 0.05


def test_a_discrete_signal_is_held():
    held = model("signal.table", data={"time": [0, 0.25, 0.5], "values": [1, 3, 3]}, interpolation="hold")
    assert simulate({"t": held, "i": Integrator}, ["t.value -> i.u"]).values["i.y"] == pytest.approx(0.25 + 3 * 0.75)


def test_a_series_is_followed_through_its_corners():
    series = {"time": [0, 0.3, 0.6, 1], "values": [0, 3, 7.5, 0]}
    assert simulate({"i": model(Integrator, u=series)}).values["i.y"] == pytest.approx(
        np.trapezoid(series["values"], series["time"])
    )


def test_an_fmu_that_only_claims_to_take_any_step_gets_whole_ones(fmu):
    stage = simulate({"ramp": "signal.ramp", "m": fmu(STUBBORN)}, ["ramp.value -> m.u"])
    assert stage.values["m.y"] == pytest.approx(0.5)


def test_a_connection_can_have_an_order_of_its_own():
    wire = {"from": "ramp.value", "to": "i.u", "order": 0}
    assert simulate({"ramp": "signal.ramp", "i": Integrator}, [wire]).values["i.y"] == pytest.approx(0.55)


@pytest.mark.parametrize("scheme", ["jacobi", "gauss-seidel"])
def test_the_general_path_at_order_zero_gives_what_the_plain_one_does(scheme):
    plain = oscillator.run(0.0625, scheme=scheme, order=0)
    models = {"left": model(oscillator.Half, x=1) | {"step": 0.0625}, "right": oscillator.Half}
    assert simulate(models, oscillator.wires(False), step=0.0625, scheme=scheme, order=0).table().equals(plain.table())


@pytest.mark.parametrize(
    ("wire", "message"),
    [
        ({"derivative": "rotor_angle"}, "is in rad/s/s, but rotor_angle is in rad"),
        ({"derivative": "acceleration"}, "shaft has no variable acceleration"),
        ({"tolerance": "1 mm"}, "mm does not convert to rad/s"),
        ({"tolerance": 0}, "0 is out of range"),
        ({"order": 4}, "4 is not a choice"),
    ],
)
def test_a_mistake_in_a_connections_options_is_named(wire, message):
    wire |= {"from": "shaft.rotor_speed", "to": "rotor.speed"}
    assert message in mistakes(workflow({"shaft": "drivetrain.two_mass", "rotor": "vawt.rotor"}, [wire]))


def test_a_connections_tolerance_overrides_the_simulations():
    def iterations(**options):
        wires = [wire | options for wire in oscillator.wires(False)]
        result = attempt(
            {"left": model(oscillator.Half, x=1), "right": oscillator.Half}, wires, step=0.01, acceleration="none"
        )
        return result.stages["s"].stats["iterations"]

    assert iterations(tolerance={"absolute": 0.1}) < iterations() < iterations(tolerance=1e-13)


def relabelled(path, name):
    """An FMU that calls all its reals discrete, as those of some tools do."""
    xml = "modelDescription.xml"
    return str(edited(path, name, lambda files: files.update({xml: files[xml].replace(b"continuous", b"discrete")})))


def test_a_signal_that_is_only_called_discrete_is_found_out(fmu):
    assert oscillator.error(0.01, relabelled(fmu(LEFT), "left.fmu"), relabelled(fmu(RIGHT), "right.fmu")) < 1e-3


def test_one_that_is_discrete_is_held_in_a_loop_too(fmu):
    models = {"counter": relabelled(fmu(COUNTER), "counter.fmu"), "witness": Stairs}
    assert simulate(models, ["counter.y -> witness.u", "witness.y -> counter.u"]).values["witness.sloped"] is False


class Stairs(gl.Model):
    u: gl.Signal = gl.input()
    y: float = gl.output()
    sloped: bool = gl.output()

    def step(self, time, dt):
        self.sloped = self.sloped or self.u.at(dt) != self.u.value or self.u.value % 1 != 0
