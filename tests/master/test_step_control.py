import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gustloom as gl
import oscillator
import quarter_car
from c_fmus.sources import HEAVY, LAG, LEFT, PICKY, RIGHT
from simulating import attempt, column, mistakes, model, simulate, workflow


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("scheme", ["auto", "jacobi"])
def test_a_discarded_step_is_retried_shorter_and_the_rows_stay_on_the_grid(fmu, version, scheme):
    stage = simulate({"m": model(fmu(PICKY, version), longest=0.01, when=0.553)}, scheme=scheme)
    assert column(stage, "time") == [count / 10 for count in range(11)]
    assert column(stage, "m.y") == pytest.approx(column(stage, "time"))
    assert stage.stats["rejected"] >= 4
    assert stage.stats["shortest_step"] <= 0.01


def test_a_refusal_that_cannot_be_met_says_why(fmu):
    never = model(fmu(PICKY), longest=0, when=0.553)
    assert "m refused the step at t = 0.55" in attempt({"m": never}).error
    assert "the shortest step allowed" in attempt({"m": never}).error
    stuck = attempt({"m": model(fmu(PICKY), longest=0.01), "other": fmu(LAG, rollback=False)})
    assert "cannot be retried shorter, since other cannot roll back" in stuck.error


class Fussy(oscillator.Half):
    """Spoils its state, and then refuses any step that is too long."""

    longest: float = gl.parameter(1.0, "s")

    @gl.kernel
    def step(self, time, dt):
        self.x, self.v = gl.integrate(self, (self.x, self.v), dt, dt / 8)
        if dt > self.longest:
            self.x += 1e3
            raise gl.StepTooLong("too long")


@settings(max_examples=30)
@given(
    scheme=st.sampled_from(["iterative", "gauss-seidel", "jacobi"]),
    order=st.integers(0, 3),
    halvings=st.integers(1, 3),
    fussy=st.sampled_from(["left", "right"]),
    position=st.floats(-1, 1),
)
def test_a_rolled_back_step_leaves_no_trace(scheme, order, halvings, fussy, position):
    def run(step, longest):
        models = {"left": model(Fussy, x=1), "right": model(Fussy, x=position)}
        models[fussy]["with"]["longest"] = longest
        # Short first steps are a share of the nominal step, so they would differ for another reason.
        degree = order if scheme == "iterative" else order % 2
        options = {"scheme": scheme, "order": degree, "record_every": 2**-5, "stop": 0.5}
        return simulate(models, oscillator.wires(True), step=step, **options)

    short = 2 ** -(5 + halvings)
    refused, direct = run(2**-5, short), run(short, 1)
    assert refused.stats["rejected"] > halvings
    assert refused.table().equals(direct.table())


def test_runs_repeat_bit_for_bit(fmu):
    first, second = (oscillator.run(0.01, fmu(LEFT), fmu(RIGHT, 3), adaptive={"tolerance": 1e-6}) for _ in range(2))
    assert first.stats["rejected"] > 0
    assert (first.folder / "s.csv").read_bytes() == (second.folder / "s.csv").read_bytes()


@pytest.mark.parametrize("options", [{}, {"hermite": True}, {"order": 1}, {"scheme": "jacobi"}])
def test_a_hundredfold_tolerance_cuts_the_error_at_least_tenfold(options):
    loose, tight = (oscillator.error(0.01, adaptive={"tolerance": each}, **options) for each in (1e-3, 1e-5))
    assert tight < loose / 10


def test_without_rollback_only_the_next_step_is_controlled(fmu):
    halves = fmu(LEFT, rollback=False), fmu(RIGHT, rollback=False)
    loose, tight = (oscillator.run(1e-4, *halves, adaptive={"tolerance": each}) for each in (1e-3, 1e-5))
    assert loose.stats["rejected"] == tight.stats["rejected"] == 0
    assert oscillator.error_of(tight) < oscillator.error_of(loose) / 10


def test_adaptive_steps_land_on_jumps_on_rows_and_on_stop():
    models = {"step": model("signal.step", time=0.637), "pi": model("signal.pi", proportional_gain=0, integral_gain=1)}
    options = {"stop": 2.05, "step": 0.01, "adaptive": {"max_step": 0.4}}
    stage = simulate(models, ["step.value -> pi.setpoint"], **options)
    assert {0.637, 2.05} <= set(column(stage, "time"))
    assert stage.stats["steps"] < 16
    assert stage.stats["longest_step"] == pytest.approx(0.4)
    assert stage.values["pi.output"] == pytest.approx(2.05 - 0.637, abs=1e-14)
    gridded = simulate(models, ["step.value -> pi.setpoint"], record_every=0.7, **options)
    assert column(gridded, "time") == [0, 0.7, 1.4, 2.05]


def test_on_the_quarter_car_adaptive_steps_leave_far_less_residual_energy_than_as_many_fixed_ones():
    adaptive = quarter_car.run(1e-3, adaptive={"tolerance": 3e-4})
    fixed = quarter_car.run(4 / adaptive.stats["steps"])
    for measure in ("created", "residual"):
        assert abs(adaptive.stats["bonds"][0][measure]) < 0.3 * abs(fixed.stats["bonds"][0][measure])


class Spring(gl.Model):
    speed: gl.Signal = gl.input("mm/s")
    force: float = gl.output("kN", start=0.004)

    def step(self, time, dt):
        self.force -= 4e-6 * dt * self.speed.mean(dt)


@pytest.mark.parametrize(("scheme", "order"), [("jacobi", 0), ("jacobi", 1), ("iterative", 0)])
def test_the_energy_that_a_bond_creates_is_what_a_lossless_system_gains(scheme, order):
    wires = ["spring.force -> mass.force", "mass.speed -> spring.speed"]
    options = {"scheme": scheme, "order": order, "bonds": [{"effort": "spring.force", "flow": "mass.speed"}]}
    stage = simulate({"mass": quarter_car.Chassis, "spring": Spring}, wires, stop=200, step=0.5, **options)
    energy = 400 * stage.values["mass.speed"] ** 2 / 2 + (1000 * stage.values["spring.force"]) ** 2 / (2 * 4)
    assert stage.stats["bonds"][0]["created"] == pytest.approx(energy - 2, rel=0.02 if order == 0 else 0.25)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bonds": [{"effort": "rotor.power", "flow": "shaft.rotor_speed"}]}, "do not run between the same two models"),
        ({"bonds": [{"effort": "rotor.torque"}]}, "a bond needs the key flow"),
        ({"adaptive": {"min_step": 2, "max_step": 1}}, "min_step is above max_step"),
        ({"adaptive": {"tolerence": 1e-3}}, "did you mean tolerance"),
        ({"acceleration": "anderson"}, "the choices: iqn-ils, aitken, none"),
    ],
)
def test_a_mistake_in_the_coupling_settings_is_named(options, message):
    wires = ["rotor.torque -> shaft.rotor_torque", "shaft.rotor_speed -> rotor.speed"]
    assert message in mistakes(workflow({"shaft": "drivetrain.two_mass", "rotor": "vawt.rotor"}, wires, **options))


class Logbook(gl.Model):
    u: gl.Signal = gl.input()
    steps: int = gl.output()
    integral: float = gl.output()

    def step(self, time, dt):
        self.steps += 1
        self.integral += dt * self.u.mean(dt)


def test_each_model_steps_at_its_own_rate():
    models = {"ramp": "signal.ramp", "fast": {"use": Logbook, "step": 0.025}, "slow": {"use": Logbook, "step": 0.3}}
    stage = simulate(models, ["ramp.value -> fast.u", "ramp.value -> slow.u"], stop=0.8)
    assert column(stage, "fast.steps") == list(range(0, 33, 4))
    assert column(stage, "slow.steps") == [0, 0, 0, 1, 1, 1, 2, 2, 3]
    assert [stage.values["fast.integral"], stage.values["slow.integral"]] == pytest.approx([0.32, 0.32])
    assert "neither a multiple nor a whole part" in mistakes(workflow({"m": {"use": Logbook, "step": 0.25}}))


@pytest.mark.parametrize("scheme", ["iterative", "gauss-seidel", "jacobi"])
@pytest.mark.parametrize("slow", ["left", "right"])
def test_a_loop_of_two_rates_converges(scheme, slow):
    def error(step):
        models = {"left": model(oscillator.Half, x=1), "right": model(oscillator.Half)}
        models[slow]["step"] = 4 * step
        return oscillator.error_of(
            simulate(models, oscillator.wires(True), step=step, record_every=0.02, scheme=scheme)
        )

    assert error(0.00125) < error(0.0025) / 3.5 < 2e-3


@pytest.mark.parametrize("order", [0, 3])
def test_threads_are_used_for_heavy_models_alone_and_change_no_result(fmu, order):
    def run(work, threads):
        models = {"a": model(fmu(HEAVY), work=work), "b": model(fmu(HEAVY), work=work, y=-1)}
        return simulate(models, ["a.y -> b.u", "b.y -> a.u"], step=0.01, scheme="jacobi", order=order, threads=threads)

    alone, together = run(1e5, 1), run(1e5, 2)
    assert (alone.stats["threads"], together.stats["threads"], run(1, 2).stats["threads"]) == (1, 2, 1)
    assert together.table().equals(alone.table())
    assert set(together.stats["model_seconds"]) == {"a", "b"}
    assert math.isfinite(np.sum(list(together.stats["model_seconds"].values())))
