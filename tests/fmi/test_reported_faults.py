"""The faults that users of other masters report. Those of SSP are in test_ssp.py."""

import json

import psutil
import pytest

import gustloom as gl
from c_fmus.hybrid import HALF
from c_fmus.sources import GAIN, LAG, LEFT, SCALARS, TROUBLE
from gustloom_fmi.archive import Archive
from simulating import attempt, column, model, simulate, workflow

every_scheme = pytest.mark.parametrize("scheme", ["jacobi", "gauss-seidel", "iterative"])


@every_scheme
def test_a_system_that_starts_at_rest_stays_there(fmu, scheme):
    models = {"lag": model(fmu(LAG), y=4, u=0), "half": model(fmu(GAIN, 3), k=0.5), "twice": fmu(GAIN)}
    stage = simulate(models, ["lag.y -> half.u", "half.y -> twice.u", "twice.y -> lag.u"], scheme=scheme)
    assert column(stage, "twice.y") == column(stage, "lag.y") == [4] * 11


@every_scheme
def test_a_direct_output_is_not_late_and_a_row_is_not_early(fmu, scheme):
    models = {"gain": fmu(GAIN), "clock": model(fmu(TROUBLE), after=9)}
    stage = simulate(models, ["clock.y -> gain.u"], scheme=scheme)
    assert column(stage, "clock.y") == pytest.approx(column(stage, "time"))
    # Jacobi has nothing to extrapolate from in its first step.
    assert column(stage, "gain.y")[2:] == pytest.approx([2 * time for time in column(stage, "time")[2:]])


def test_an_algebraic_loop_is_solved_or_else_the_user_is_told(fmu):
    def loop(k, rollback=True):
        models = {"a": model(fmu(GAIN, rollback=rollback), k=k, b=1), "b": model(fmu(GAIN, 3), k=1)}
        return attempt(models, ["a.y -> b.u", "b.y -> a.u"])

    assert column(loop(-3).stages["s"], "b.y") == pytest.approx([0.25] * 11, rel=1e-5)
    assert "does not converge at the start" in loop(1).error
    assert "lags by a step, since a cannot roll back" in loop(0.5, rollback=False).warnings[0]


@every_scheme
def test_an_error_ends_the_run_and_is_not_retried(fmu, scheme):
    models = {"part": fmu(TROUBLE), "lag": fmu(LAG)}
    result = attempt(models, ["part.y -> lag.u", "lag.y -> part.u"], scheme=scheme, adaptive=True)
    assert "fmi2DoStep returned fmi2Error" in result.error
    assert not result.warnings  # a call after the error would be illegal, and logged


@every_scheme
def test_integer_and_boolean_inputs_are_not_set_as_reals(fmu, scheme):
    models = {"a": model(fmu(SCALARS), n=2**29 + 1), "b": fmu(SCALARS, 3)}
    stage = simulate(models, ["a.off -> b.on", "a.off -> b.n"], scheme=scheme)
    assert (stage.values["a.twice"], stage.values["b.twice"], stage.values["b.off"]) == (2**30 + 2, 2, False)


def test_a_thousand_runs_in_one_process_unpack_once_and_leave_nothing_open(fmu, write, monkeypatch):
    models = {"shared": model(fmu(LAG), u="$u"), "unloaded": fmu(LAG, once=True)}
    write(json.dumps(workflow(models, ["shared.y -> unloaded.u"], step=1, order=0) | {"params": {"u": 1}}))
    study = {"stages": {"all": {"sweep": {"use": "flow.yaml", "over": {"u": {"from": 1, "to": 1100, "count": 1100}}}}}}
    gl.run("flow.yaml", report=False)
    unpack, unpacked, process = Archive.unpack, [], psutil.Process()
    monkeypatch.setattr(Archive, "unpack", lambda self, folder: (unpacked.append(self.name), unpack(self, folder)))
    handles = process.num_fds()
    result = gl.run(study, report=False, jobs=0, cache=False)
    assert result.stages["all"].table()["s.unloaded.y"].to_list() == pytest.approx(range(1, 1101))
    assert unpacked.count(fmu(LAG)) == 1
    assert process.num_fds() <= handles + 8


def test_memory_does_not_grow_through_a_long_run(fmu):
    sizes, process = [], psutil.Process()
    flow = workflow({"a": fmu(LEFT), "b": fmu(HALF, 3)}, ["a.x -> b.other", "b.x -> a.other"], stop=10, step=1e-4)
    assert gl.run(flow, report=False, progress=lambda _, share: sizes.append((share, process.memory_info().rss))).ok
    later = [size for share, size in sizes if 0.2 < share < 1]
    assert later[-1] - later[0] < 2**20  # a saved state a step would be 10 MiB
