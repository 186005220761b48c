"""Events, in Model Exchange and in the event mode of FMI 3's co-simulation, and the rest of co-simulation."""

import math

import numpy as np
import pytest

import gustloom as gl
from c_fmus import edited, replacing
from c_fmus.hybrid import BALL, FILTER, HASTY, TICKER
from c_fmus.sources import LAG, STUBBORN
from simulating import attempt, column, mistakes, model, simulate, workflow

WITH_EVENTS = [(2, "model-exchange"), (3, "model-exchange"), (3, "co-simulation")]
with_events = pytest.mark.parametrize(("version", "kind"), WITH_EVENTS)
every_scheme = pytest.mark.parametrize("scheme", ["jacobi", "gauss-seidel", "iterative"])
FIXED = replacing(b'StepSize="true"', b'StepSize="false"')


class Integral(gl.Model):
    u: gl.Signal = gl.input()
    y: float = gl.output()

    def step(self, time, dt):
        self.y += dt * self.u.mean(dt)


@with_events
@pytest.mark.parametrize("step", [0.01, 2])
def test_a_ball_bounces_at_the_times_of_the_closed_form(fmu, version, kind, step):
    stage = simulate({"m": {"use": fmu(BALL, version), "kind": kind}}, stop=2, step=step)
    times = math.sqrt(0.2) * (1 + 2 * np.cumsum([0, 0.7, 0.7**2, 0.7**3]))
    assert stage.values["m.bounces"] == 4
    assert sorted(set(column(stage, "m.bounced_at")))[1:] == pytest.approx(times[-4 if step < 1 else -1 :], abs=1e-6)


@with_events
def test_an_event_may_end_the_simulation(fmu, version, kind):
    stage = simulate({"m": model(fmu(BALL, version), last=2) | {"kind": kind}}, stop=2)
    assert column(stage, "time")[-1] == 1.1
    assert f"the FMU asked to stop at {2.4 * math.sqrt(0.2):.6f}"[:-1] in stage.stats["ended"]


@with_events
@pytest.mark.parametrize(("period", "step"), [(0.1, 0.1), (0.03, 0.1), (0.3, 0.1)])
def test_a_row_shows_the_time_events_up_to_its_time(fmu, version, kind, period, step):
    stage = simulate({"m": model(fmu(TICKER, version), period=period) | {"kind": kind}}, stop=0.95, step=step)
    assert column(stage, "m.ticks") == [math.floor(time / period + 1e-9) for time in column(stage, "time")]


@with_events
@every_scheme
def test_steps_end_at_a_time_event_so_that_others_see_its_jump(fmu, version, kind, scheme):
    models = {"m": model(fmu(TICKER, version), period=0.15) | {"kind": kind}, "sum": Integral}
    stage = simulate(models, ["m.ticks -> sum.u"], scheme=scheme, adaptive=True, record_every=0.1)
    assert stage.values["sum.y"] == pytest.approx(sum(1 - 0.15 * tick for tick in range(1, 7)), rel=1e-9)
    assert column(stage, "m.ticks") == [0, 0, 1, 2, 2, 3, 4, 4, 5, 6, 6]


@with_events
def test_a_discrete_input_changes_in_event_mode_and_shows_at_once(fmu, version, kind):
    gate = {"time": [0, 0.25, 0.3, 0.4, 0.5], "values": [0, 1, 0, 1, 0]}
    stage = simulate({"m": model(fmu(TICKER, version), gate=gate) | {"kind": kind}}, step=0.25)
    assert column(stage, "m.changes") == [0, 1, 4, 4, 4]


@with_events
@every_scheme
def test_an_algebraic_loop_is_solved_with_no_rollback(fmu, version, kind, scheme):
    path = fmu(FILTER, version, rollback=scheme == "iterative")
    models = {"m": model(path, k=-3) | {"kind": kind}, "add": "signal.sum", "ramp": "signal.ramp"}
    result = attempt(models, ["m.direct -> add.a", "ramp.value -> add.b", "add.output -> m.u"], scheme=scheme)
    stage = result.stages["s"]
    assert (result.error, result.warnings) == (None, [])
    assert column(stage, "add.output") == pytest.approx(np.array(column(stage, "time")) / 4, abs=1e-6)


def test_an_fmu_that_returns_early_is_stepped_on_to_the_end(fmu):
    assert column(simulate({"m": fmu(HASTY, 3)}, step=0.25), "m.y") == pytest.approx([0, 0.25, 0.5, 0.75, 1])


@pytest.mark.parametrize(("version", "kind"), [*WITH_EVENTS, (2, "co-simulation")])
@pytest.mark.parametrize("settings", [{}, {"order": 0}, {"scheme": "jacobi"}])
def test_a_tunable_parameter_changes_at_its_times(fmu, version, kind, settings):
    series = {"rate": {"time": [0, 0.33], "values": [1, 3]}, "k": {"time": [0, 0.5], "values": [1, 2]}}
    stage = simulate({"m": model(fmu(FILTER, version), u=1, **series) | {"kind": kind}}, **settings)
    assert stage.values["m.y"] == pytest.approx(1 - math.exp(-0.33 - 3 * 0.67), rel=1e-6)
    assert column(stage, "m.direct") == [1] * 5 + [2] * 6


def test_an_fmu_with_a_fixed_step_gets_a_new_parameter_at_its_next_step(fmu):
    path = edited(fmu(FILTER), "fixed.fmu", FIXED)
    stage = simulate({"m": model(path, u=1, rate={"time": [0, 0.33], "values": [1, 3]})})
    assert stage.values["m.y"] == pytest.approx(1 - math.exp(-0.4 - 3 * 0.6))


def test_a_fixed_parameter_takes_no_series(fmu):
    said = mistakes(workflow({"m": model(fmu(FILTER), b={"time": [0, 1], "values": [1, 2]})}))
    assert "is no tunable scalar" in said
    assert "its tunable parameters: rate, k" in said


@every_scheme
def test_an_fmu_with_a_fixed_step_gets_no_other(fmu, scheme):
    models = {"m": edited(fmu(STUBBORN), "fixed.fmu", FIXED), "lag": fmu(LAG)}
    wires = ["m.y -> lag.u", "lag.y -> m.u"]
    assert simulate(models, wires, scheme=scheme).stats["steps"] == 10
    assert "1.05 s is no whole number of 0.1 s" in mistakes(workflow(models, wires, stop=1.05, scheme=scheme))


def test_a_step_that_misses_an_fmus_own_gets_a_warning(fmu):
    path = edited(fmu(LAG, 3), "grid.fmu", replacing(b"<CoSimulation", b"<CoSimulation fixedInternalStepSize='0.04'"))
    assert "steps by 0.04 s inside" in attempt({"m": path}).warnings[0]
    assert not attempt({"m": path}, step=0.2).warnings


@pytest.mark.parametrize("version", [2, 3])
def test_an_fmu_with_sources_alone_is_compiled_once(fmu, version, monkeypatch):
    path = fmu(LAG, version, compiled=False)
    assert simulate({"m": path}, step=0.5).values == {"m.y": 0.75}
    monkeypatch.setattr("gustloom_fmi.building._compile", None)
    assert simulate({"m": path}, step=0.5).values == {"m.y": 0.75}
    monkeypatch.setattr("gustloom_fmi.building.has_zig", lambda: False)
    assert "install Gustloom's extra `export`" in mistakes(workflow({"m": path}))


def test_sources_that_do_not_compile_or_lie_outside_are_named(fmu):
    path = fmu(LAG, compiled=False)
    broken = edited(path, "broken.fmu", lambda files: files.update({"sources/physics.h": b"nonsense"}))
    assert "do not compile: sources/physics.h:1" in attempt({"m": broken}).error
    outside = edited(path, "outside.fmu", replacing(b'"unused.c"', b'"../../unused.c"'))
    assert "leaves its folder" in mistakes(workflow({"m": outside}))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"CoSimulation", b"ScheduledExecution", "is for Scheduled Execution"),
        (
            b"</ModelVariables>",
            b'<Clock name="tick" valueReference="99" intervalVariability="triggered"/></ModelVariables>',
            "has clocks (tick)",
        ),
    ],
)
def test_clocks_and_scheduled_execution_are_refused_by_name(fmu, old, new, message):
    assert message in mistakes(workflow({"m": edited(fmu(LAG, 3), "other.fmu", replacing(old, new))}))
