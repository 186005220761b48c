import json
import random
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

import gustloom as gl
from c_fmus.hybrid import BALL, FILTER, HALF, TICKER
from c_fmus.sources import LAG, LEFT, PICKY, RIGHT, TROUBLE
from simulating import attempt, mistakes, model, workflow


class Diary(gl.Model):
    """Keeps state outside its fields, and fails at a time that is no part of the workflow."""

    u: float = gl.input()
    y: float = gl.output()

    def prepare(self):
        self.seen = [0.0]

    def step(self, time, dt):
        if time + dt > fuse[0]:
            raise gl.ModelError("the fuse has blown")
        self.seen = [*self.seen[-2:], self.u]
        self.y += dt * sum(self.seen)

    def save(self):
        return list(self.seen)

    def restore(self, saved):
        self.seen = list(saved)


fuse = [1e9]


def run(flow, until=1e9, **options):
    fuse[0] = until
    return gl.run(flow, report=False, cache=False, **options)


def system(fmu, **settings):
    models = {
        "left": fmu(LEFT, interpolates=True),
        "right": fmu(RIGHT, 3),
        "half": fmu(HALF, 3),
        "ball": {"use": fmu(BALL), "kind": "model-exchange"},
        "ticker": model(fmu(TICKER, 3), period=0.13),
        "tuned": model(fmu(FILTER), rate={"time": [0, 0.2, 0.7], "values": [1, 3, 2]}),
        "picky": model(fmu(PICKY), longest=0.004 if "scheme" not in settings else 1, when=0.155),
        "wave": "signal.sine",
    }
    wires = ["left.x -> right.other", "right.x -> left.other", "left.x -> half.other", "ticker.ticks -> tuned.u"]
    return workflow(models, [*wires, "wave.value -> picky.u"], **{"step": 0.01, "checkpoint_every": 0.11} | settings)


def with_diary(flow, **keys):
    simulation = flow["stages"]["s"]["simulate"]
    simulation["models"]["diary"] = {"use": Diary} | keys
    simulation["connect"].append("left.x -> diary.u")
    return flow


@pytest.mark.parametrize(
    ("settings", "keys"),
    [
        ({}, {}),
        ({"scheme": "jacobi", "order": 0, "record_every": 0.03}, {}),
        ({"scheme": "gauss-seidel"}, {"step": 0.04}),
        ({"adaptive": True}, {}),
    ],
)
def test_a_run_that_is_resumed_twice_gives_the_same_rows_and_counts(fmu, settings, keys):
    flow = with_diary(system(fmu, **settings), **keys)
    whole = run(flow, out="whole")
    assert "the fuse has blown" in run(flow, 0.4, out="parts").error
    assert "s.checkpoint" in run(flow, 0.8, resume="parts").files
    resumed = run(flow, resume="parts")
    assert (resumed.error, resumed.stages["s"].stats["resumed_at"]) == (None, pytest.approx(0.77, abs=0.02))
    assert Path("parts/s.csv").read_bytes() == Path("whole/s.csv").read_bytes()
    for key in ("steps", "rejected", "iterations"):
        assert resumed.stages["s"].stats[key] == whole.stages["s"].stats[key]
    assert (resumed.stages["s"].outline("left.x").values == whole.stages["s"].outline("left.x").values).all()
    assert sorted(path.name for path in Path("parts").iterdir()) == sorted(resumed.files) == ["s.csv", "summary.json"]


def test_a_run_that_is_killed_at_random_moments_gives_the_same_rows(fmu):
    flow = system(fmu, stop=2, step=2e-4, checkpoint_every=0.05, scheme="iterative")
    flow["stages"]["s"]["simulate"]["models"]["picky"]["isolate"] = True
    Path("flow.json").write_text(json.dumps(flow))
    assert run("flow.json", out="whole").ok
    chance, table, size = random.Random(1), Path("parts/s.csv"), Path("whole/s.csv").stat().st_size
    for share in sorted(chance.uniform(0.05, 0.6) for _ in range(2)):
        with subprocess.Popen([sys.executable, "-m", "gustloom", "run", "flow.json", "--resume", "parts"]) as child:
            while child.poll() is None and not (table.exists() and table.stat().st_size > share * size):
                time.sleep(0.005)
            time.sleep(chance.uniform(0, 0.05))
            child.kill()
        assert child.returncode < 0
    assert run("flow.json", resume="parts").stages["s"].stats["resumed_at"] > 0
    assert table.read_bytes() == Path("whole/s.csv").read_bytes()


def simple(amplitude=1, name="s"):
    models = {"wave": model("signal.sine", amplitude=amplitude), "diary": Diary}
    return {"stages": {name: workflow(models, ["wave.value -> diary.u"], checkpoint_every=0.2)["stages"]["s"]}}


def flip_a_bit(content):
    return content[:-20] + bytes([content[-20] ^ 1]) + content[-19:]


@pytest.mark.parametrize(
    ("flow", "file", "damage", "message"),
    [
        (simple(2), "s.csv", bytes, "is of another workflow"),
        (simple(name="other"), "s.csv", bytes, "is of another workflow"),
        (simple(), "s.checkpoint", flip_a_bit, "is damaged"),
        (simple(), "s.checkpoint", lambda content: content[:-1], "is damaged"),
        (simple(), "s.checkpoint", lambda content: b"", "is damaged"),
        (simple(), "s.csv", lambda content: content[:40], "s.csv has changed"),
        (simple(), "s.csv", lambda content: content.replace(b"0.1,", b"0.7,"), "s.csv has changed"),
    ],
)
def test_a_foreign_or_damaged_checkpoint_is_refused_and_nothing_is_touched(flow, file, damage, message):
    run(simple(), 0.5, out="out")
    Path("out", file).write_bytes(damage(Path("out", file).read_bytes()))
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    with pytest.raises(gl.InputError, match=message):
        run(flow, resume="out")
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_a_simulation_that_follows_another_stage_is_resumed_with_the_same_params_only():
    flow = simple("$first.wave.value") | {"params": {"size": 1}}
    flow["stages"]["first"] = workflow({"wave": model("signal.constant", value="$size")})["stages"]["s"]
    flow["stages"]["first"]["simulate"]["models"]["wave"] = model("signal.sine", offset="$size")
    run(flow, 0.5, out="out")
    with pytest.raises(gl.InputError, match="is of another workflow"):
        run(flow, params={"size": 2}, resume="out")
    assert run(flow, resume="out").stages["s"].stats["resumed_at"] == 0.4


def test_a_checkpoint_of_format_1_still_resumes():
    """Its files were written once, and must never be made anew."""
    expected = run(simple(), out="whole")["s.diary.y"]
    run(simple(), 0.3, out="out")
    shutil.copytree(Path(__file__).with_name("format_1"), "out", dirs_exist_ok=True)
    resumed = run(simple(), resume="out")
    assert resumed.stages["s"].stats["resumed_at"] == pytest.approx(0.6)
    assert resumed["s.diary.y"] == pytest.approx(expected, rel=1e-12)


def test_a_stage_on_a_worker_is_resumed_too(fmu):
    """Under `jobs`, the checkpoint is written and read by another process."""
    flow = workflow({"part": model(fmu(TROUBLE), after=0.5)}, checkpoint_every=0.2)
    assert "s.checkpoint" in run(flow, out="out", jobs=2).files
    assert run(flow, resume="out", jobs=2).stages["s"].stats["resumed_at"] == pytest.approx(0.4)


def test_a_run_that_is_not_resumed_starts_from_the_beginning():
    run(simple(), 0.5, out="out")
    assert "resumed_at" not in run(simple(2), out="out").stages["s"].stats
    assert run(simple(), resume="new").ok


def test_a_model_that_cannot_serialise_is_named(fmu):
    class Opaque(Diary):
        def save(self):
            return {1, 2}

    assert "cannot serialise its state" in mistakes(workflow({"m": fmu(LAG, rollback=False)}, checkpoint_every=1))
    assert "m could not write its state at t = 0 s: a set cannot" in attempt({"m": Opaque}, checkpoint_every=9).error
