import math
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import gustloom as gl
from simulating import attempt, column, model, workflow

closed = []


class Fragile(gl.Model):
    way: str = gl.parameter()
    y: float = gl.output()

    def prepare(self):
        if self.way == "unprepared":
            raise gl.ModelError("no licence")

    def step(self, time, dt):
        self.y = time + dt
        if self.y > 0.25:
            troubles = {"fail": gl.ModelError("it broke"), "end": gl.EndSimulation("pull-in"), "exit": SystemExit(0)}
            if self.way in troubles:
                raise troubles[self.way]
            self.y = {"nan": math.nan, "infinite": math.inf, "fine": 1.0}[self.way]

    def close(self):
        closed.append(self.way)


@pytest.mark.parametrize(
    ("way", "message"),
    [
        ("fail", "part failed at t = 0.2 s: it broke"),
        ("bug", "part failed at t = 0.2 s: KeyError: 'bug' ("),
        ("exit", "part failed at t = 0.2 s: SystemExit"),
        ("nan", "part failed at t = 0.3 s: part.y is NaN"),
        ("infinite", "part failed at t = 0.3 s: part.y is infinite"),
    ],
)
def test_a_failure_names_the_model_and_the_time_and_keeps_the_rows_so_far(way, message):
    closed.clear()
    flow = workflow({"part": model(Fragile, way=way)})
    flow["stages"]["later"] = model("signal.statistics", data="$s.part.y")
    result = gl.load(gl.run(flow).folder)
    assert result.status == "failed"
    assert message in result.error
    assert column(result.stages["s"], "part.y") == [0, 0.1, 0.2]
    assert result.stages["later"].status == "skipped"
    assert closed == [way]


def test_nan_is_caught_in_an_output_that_is_not_recorded():
    result = attempt({"part": model(Fragile, way="nan"), "c": "signal.constant"}, record=["c.value"])
    assert "part.y is NaN" in result.error


def test_models_that_started_are_closed_when_another_cannot():
    closed.clear()
    result = attempt({"a": model(Fragile, way="fine"), "b": model(Fragile, way="unprepared")})
    assert "b could not start, at t = 0 s: no licence" in result.error
    assert closed == ["fine"]


def test_a_model_can_end_the_simulation():
    result = attempt({"part": model(Fragile, way="end")}, record_every=0.5)
    assert result.ok
    assert column(result.stages["s"], "time") == [0, 0.3]
    assert result.stages["s"].stats["ended"] == "part ended the simulation at t = 0.3 s: pull-in"


SLEEPER = """
    import sys, time
    import gustloom as gl
    from gustloom.cli.main import main

    class Sleeper(gl.Model):
        y: float = gl.output()
        def step(self, now, dt):
            if now > 0.0015:
                time.sleep(600)

    class Plugin:
        @gl.hook
        def gustloom_components(self):
            return {"test.sleeper": Sleeper}

    gl.plugins().register(Plugin())
    main()
"""


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
@pytest.mark.parametrize(
    ("use", "every", "number"),
    [("signal.sine", 1e9, signal.SIGINT), ("signal.sine", 1e3, signal.SIGTERM), ("test.sleeper", 1e-3, signal.SIGINT)],
)
def test_an_interrupt_ends_an_endless_run_with_its_rows_and_summary(write, use, every, number):
    write(SLEEPER, "script.py")
    write(
        f"stages: {{s: {{simulate: {{stop: 1e9, step: 1e-3, record_every: {every}, models: {{m: {{use: {use}}}}}}}}}}}"
    )
    child = subprocess.Popen(
        [sys.executable, "script.py", "run", "flow.yaml", "--out", "out"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    try:
        table = Path("out/s.csv")
        while child.poll() is None and not (table.exists() and table.read_text().count("\n") > 1):
            time.sleep(0.05)
        child.send_signal(number)
        printed = child.communicate(timeout=120)[1]
    finally:
        child.kill()
    assert child.returncode == 1
    assert "interrupted at t =" in printed
    assert "Traceback" not in printed
    result = gl.load("out")
    assert result.status == "failed"
    assert column(result.stages["s"], "time")[0] == 0
