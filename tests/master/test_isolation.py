"""Models that crash or hang, in a process of their own and in ours."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
import pytest

import gustloom as gl
from c_fmus.hybrid import BALL, HALF
from c_fmus.sources import ABORT, EXIT, HANG, LAG, NAN, PICKY, SEGFAULT, TROUBLE
from simulating import attempt, column, mistakes, model, simulate, workflow

SCHEMES = ["jacobi", "gauss-seidel", "iterative"]
WIRES = ["part.y -> lag.u", "lag.y -> part.u"]
DISCARD, ERROR = 2, 3


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Nothing may be left in the temporary folder, and no child process."""
    folder, before = tmp_path / "temporary", set(psutil.Process().children(recursive=True))
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setenv("TMPDIR", str(folder))
    yield folder
    assert not list(folder.iterdir())
    assert set(psutil.Process().children(recursive=True)) <= before


def troubled(fmu, status, version=2, **keys):
    return {"part": model(fmu(TROUBLE, version), status=status) | keys, "lag": fmu(LAG)}


def start(flow):
    Path("flow.json").write_text(json.dumps(flow))
    command = [sys.executable, "-m", "gustloom", "run", "flow.json", "--out", "out", "--no-report"]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize(
    ("status", "version", "message"),
    [
        (DISCARD, 2, "part refused the step at t = 0.4"),
        (ERROR, 3, "the bearing is 100% worn"),
        (NAN, 2, "part.y is NaN"),
        (ABORT, 3, "it crashed: its process was ended by SIGABRT"),
        (HANG, 2, "it hung: there was no answer within its time limit of 1 s"),
    ],
)
def test_trouble_ends_the_run_with_the_model_the_time_and_the_rows(fmu, scheme, status, version, message):
    isolate = {"time_limit": "1 s"} if status == HANG else status == ABORT
    result = attempt(troubled(fmu, status, version, isolate=isolate), WIRES, scheme=scheme)
    assert message in result.error
    assert "part" in result.error
    assert "at t = 0.4" in result.error or "at t = 0.5 s" in result.error
    assert column(gl.load(result.folder).stages["s"], "time") == [0, 0.1, 0.2, 0.3, 0.4]


@pytest.mark.parametrize(("status", "message"), [(SEGFAULT, "ended by SIGSEGV"), (EXIT, "exited with code 0")])
def test_an_isolated_crash_is_exit_1(fmu, write, command, status, message):
    code, printed = command("run", write(json.dumps(workflow(troubled(fmu, status, isolate=True), order=0))))
    assert code == 1
    assert "part failed at t = 0.4 s: it crashed" in printed
    assert message in printed


@pytest.mark.parametrize(
    ("status", "how", "scheme"),
    [(ABORT, "SIGABRT", "jacobi"), (SEGFAULT, "SIGSEGV", "gauss-seidel"), (EXIT, "it called exit", "iterative")],
)
def test_a_crash_in_our_own_process_names_the_model_and_suggests_isolation(fmu, status, how, scheme):
    child = start(workflow(troubled(fmu, status), WIRES, scheme=scheme, order=0))
    message = f"part crashed at t = 0.4 s ({how}); with `isolate: true`"
    assert message in child.communicate(timeout=300)[1]
    assert child.returncode == 1
    assert message in gl.load("out").error
    assert column(gl.load("out").stages["s"], "time") == [0, 0.1, 0.2, 0.3, 0.4]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_hanging_model_ends_with_its_master(fmu, scratch, number):
    master = start(workflow({"part": model(fmu(TROUBLE), status=HANG, after=0) | {"isolate": True}}))
    while not Path("out/s.csv").exists() or not Path("out/s.csv").stat().st_size:
        assert master.poll() is None
        time.sleep(0.05)
    (child,) = psutil.Process(master.pid).children()
    master.send_signal(number)
    master.communicate(timeout=30)  # the child shares that pipe
    assert master.returncode == (1 if number == signal.SIGINT else -number)
    deadline = time.monotonic() + 10
    while child.is_running() and child.status() != psutil.STATUS_ZOMBIE:
        assert time.monotonic() < deadline


def test_what_a_killed_run_left_is_removed_by_the_next(fmu, scratch):
    from gustloom.data.scratch import _remove_abandoned, scratch_folder

    (left := scratch / "gustloom-scratch-left").mkdir()
    with scratch_folder() as in_use:
        for folder in (left, in_use):
            os.utime(folder, (0, 0))
        _remove_abandoned.cache_clear()
        simulate({"m": fmu(LAG)})
        assert list(scratch.iterdir()) == [in_use]


def test_isolation_changes_no_result(fmu):
    models = {
        "a": model(fmu(HALF, 3), x=1),
        "b": model(fmu(HALF)),
        "picky": model(fmu(PICKY), longest=0.004, when=0.055),
        "jump": model("signal.step", time=0.033),
        "ball": model(fmu(BALL, 3), last=1),
    }
    wires = ["a.x -> b.other", "b.x -> a.other", "jump.value -> picky.u"]
    plain, isolated = (
        simulate({name: each | {"isolate": isolate and name != "b"} for name, each in models.items()}, wires, step=0.01)
        for isolate in (False, True)
    )
    assert isolated.table().equals(plain.table())
    assert isolated.stats["rejected"] == plain.stats["rejected"] > 0
    assert isolated.stats["ended"] == plain.stats["ended"]


def test_an_isolated_models_warnings_and_refusal_to_start_arrive(fmu):
    class Unlicensed(gl.Model):
        y: float = gl.output()

        def prepare(self):
            gl.warn("the licence server is slow")
            raise gl.ModelError("no licence")

        def step(self, time, dt):
            pass

    result = attempt({"m": {"use": Unlicensed, "isolate": True}})
    assert (result.error, result.warnings) == (
        "s: m could not start, at t = 0 s: no licence",
        ["the licence server is slow"],
    )
    assert "isolate: {time_limit: 10 s}" in mistakes(workflow({"m": {"use": fmu(LAG), "isolate": "10 s"}}))
