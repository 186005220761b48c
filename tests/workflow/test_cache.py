import os
from dataclasses import replace
from pathlib import Path

import pytest

import gustloom as gl
from c_fmus.sources import GAIN
from simulating import model, workflow

FLOW = """
    params: {k: 2, start: 0}
    stages:
      sim:
        simulate: {stop: 1, step: 0.5, models: {gain: {use: Gain.fmu, with: {k: $k, u: {file: wave.csv}}}}}
      level: {use: signal.statistics, with: {data: $sim.gain.y, start: $start}}
      other: {use: signal.statistics, with: {data: {time: [0], values: [1]}}}
"""


@pytest.fixture
def flow(write, fmu):
    write("time,u\n0,5\n1,7\n", "wave.csv")
    Path("Gain.fmu").write_bytes(Path(fmu(GAIN)).read_bytes())
    return write(FLOW)


def rerun(flow, params=None, **options):
    """The stages that ran, and the mean that they gave."""
    result = gl.run(flow, params, report=False, **options)
    return [name for name, stage in result.stages.items() if not stage.stats.get("cached")], result["level.mean"]


def stored():
    return [path for path in Path(os.environ["GUSTLOOM_RESULT_CACHE"]).rglob("*") if path.is_file()]


def test_an_edit_reruns_the_stage_and_what_depends_on_it(flow):
    assert rerun(flow) == (["sim", "level", "other"], 12)
    assert rerun(flow) == ([], 12)
    assert rerun(flow, {"start": 0.5}) == (["level"], 13)
    assert rerun(flow, {"k": 3}) == (["sim", "level"], 18)
    assert rerun(flow, cache=False) == (["sim", "level", "other"], 12)


def test_a_result_from_the_cache_has_the_same_files_and_plots(flow):
    first, second = gl.run(flow), gl.run(flow)
    assert second.stages["sim"].stats["cached"]
    assert (second.folder / "sim.csv").read_bytes() == (first.folder / "sim.csv").read_bytes()
    assert second.stages["sim"]._outlines["gain.y"][1].tolist() == [10, 12, 14]


def test_files_count_by_their_content(flow, write, fmu):
    rerun(flow)
    Path("wave.csv").touch()
    assert rerun(flow)[0] == []
    before = Path("wave.csv").stat()
    write("time,u\n0,6\n1,8\n", "wave.csv")
    os.utime("wave.csv", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert rerun(flow) == (["sim", "level"], 14)
    Path("Gain.fmu").write_bytes(Path(fmu(replace(GAIN, name="Gain3", update="$y = 3 * $u"))).read_bytes())
    assert rerun(flow) == (["sim", "level"], 21)


def test_a_sweep_reruns_when_the_data_of_one_case_changes(write):
    write("time,u\n0,5\n", "a.csv")
    write("time,u\n0,6\n", "b.csv")
    write("stages: {s: {sweep: {use: signal.statistics, over: {data: [{file: a.csv}, {file: b.csv}]}}}}")
    gl.run("flow.yaml", report=False, jobs=0)
    write("time,u\n0,8\n", "b.csv")
    result = gl.run("flow.yaml", report=False, jobs=0)
    assert (result.series("s.mean").values.tolist(), result.stages["s"].stats["cached_cases"]) == ([5, 8], 1)


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-3], lambda data: data.replace(b"12.0", b"99.0")]
)
def test_a_damaged_entry_is_recomputed(flow, damage):
    rerun(flow)
    for path in stored():
        path.write_bytes(damage(path.read_bytes()))
    ran, mean = rerun(flow)
    assert (ran[:2], mean) == (["sim", "level"], 12)
    assert rerun(flow) == ([], 12)


def test_a_class_from_python_and_a_stage_that_says_so_are_never_kept(write):
    class Dice(gl.Task):
        roll: int = gl.output()

        def run(self):
            self.roll = 4

    flow = workflow({"c": "signal.constant"})
    flow["stages"]["s"]["cache"] = False
    write("stages: {t: {use: signal.statistics, with: {data: {time: [0], values: [1]}}}}")
    flow["stages"]["nested"] = {"use": "flow.yaml", "cache": False}
    flow["stages"]["dice"] = {"use": Dice}
    assert gl.run(flow, report=False).ok
    assert not stored()


def test_a_cache_that_cannot_be_written_costs_a_warning(write, monkeypatch):
    monkeypatch.setenv("GUSTLOOM_RESULT_CACHE", str(write("a file", "cache")))
    result = gl.run({"stages": {"t": model("signal.statistics", data={"time": [0], "values": [1]})}}, report=False)
    assert result.ok
    assert "results cannot be kept" in result.warnings[0]


def test_the_command_shows_and_clears_the_cache(flow, command):
    rerun(flow)
    assert "3 entries" in command("cache")[1]
    assert "removed 3 entries" in command("cache", "clear")[1]
    assert not stored()
