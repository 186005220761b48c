import json
import math
from pathlib import Path

import pytest

import gustloom as gl
from simulating import model, workflow

WAVE = workflow({"wave": model("signal.sine", amplitude="2 A")}, step=0.01)


def test_load_gives_what_run_gave():
    result = gl.run(WAVE)
    assert result.folder.parent == Path("results").absolute()
    assert gl.load(result.folder) == result
    series = gl.load(result.folder).series("s.wave.value")
    assert series.values.tolist() == [2 * math.sin(2 * math.pi * time) for time in series.time]
    assert series.unit == "A"
    with pytest.raises(KeyError, match=r"did you mean s\.wave\.value"):
        result["s.wave.valu"]


def test_the_summary_has_the_documented_shape(write):
    path = write("params: {n: 2}\nstages: {s: {simulate: {stop: 1, step: 0.5, models: {c: {use: signal.constant}}}}}")
    summary = json.loads((gl.run(path, {"n": 3}).folder / "summary.json").read_text())
    assert (summary["format"], summary["status"], summary["provenance"]["params"]) == (1, "ok", {"n": 3})
    assert summary["stages"]["s"]["values"] == {"c.value": 0}
    assert summary["stages"]["s"]["stats"].items() >= {"steps": 2, "rejected": 0, "iterations": 2}.items()
    assert summary["provenance"]["inputs"]["flow.yaml"].startswith("sha256:")


class Unbounded(gl.Task):
    margin: float = gl.output(start=math.inf)

    def run(self):
        pass


def test_infinity_is_stored_as_strict_json():
    folder = gl.run({"stages": {"t": {"use": Unbounded}}}).folder
    json.loads((folder / "summary.json").read_text(), parse_constant=pytest.fail)
    assert gl.load(folder)["t.margin"] == math.inf


def test_each_run_gets_a_folder_of_its_own():
    assert gl.run(WAVE, report=False).folder != gl.run(WAVE, report=False).folder


def test_out_replaces_only_the_files_of_an_earlier_run(write):
    write("mine", "out/notes.txt")
    gl.run(WAVE, out="out")
    gl.run({"stages": {"other": WAVE["stages"]["s"]}}, out="out", report=False)
    assert sorted(path.name for path in Path("out").iterdir()) == ["notes.txt", "other.csv", "summary.json"]
    write("mine too", "out/s.csv")
    with pytest.raises(gl.InputError, match=r"holds s\.csv"):
        gl.run(WAVE, out="out")
    assert Path("out/s.csv").read_text() == "mine too"
    assert Path("out/other.csv").exists()


def test_an_earlier_result_that_this_run_reads_is_kept():
    gl.run(WAVE, out="out", report=False)
    gl.run({"stages": {"t": model("signal.statistics", data={"file": "out/s.csv"})}}, out="out", report=False)
    assert Path("out/s.csv").exists()


@pytest.mark.parametrize(("text", "message"), [("{", "damaged"), ("[]", "damaged"), ('{"format": 9}', "upgrade")])
def test_a_summary_that_cannot_be_read_is_refused(write, text, message):
    write(text, "out/summary.json")
    with pytest.raises(gl.InputError, match=message):
        gl.load("out")
