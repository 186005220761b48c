import json
from pathlib import Path

import jsonschema
import pytest

import gustloom as gl
from c_fmus.sources import SCALARS
from gustloom.component.registry import components
from gustloom.workflow.document import read_document
from simulating import WORKFLOWS

FLOW = """
    params: {level: 1 m}
    stages: {s: {simulate: {stop: 1, step: 1, models: {c: {use: signal.constant, with: {value: $level}}}}}}
    expect: {s.c.value: {max: 2 m}}
"""


def test_the_exit_code_tells_done_from_missed_from_bad_input(write, command):
    write(FLOW)
    assert command("run", "flow.yaml", "--quiet", "--out", "out") == (0, "")
    code, printed = command("run", "flow.yaml", "--set", "level=2500 mm", "--out", "out")
    assert code == 1
    assert "MISSED: s.c.value is 2.5 m; expected at most 2 m" in printed
    assert gl.load("out").status == "failed"
    for arguments in (["flow.yaml", "--set", "level"], ["flw.yaml"], ["flow.yaml", "--out", "flow.yaml"], ["."]):
        assert command("run", *arguments)[0] == 2


def test_a_path_in_set_is_relative_to_the_working_folder(write, command):
    write("params: {data: }\nstages: {t: {use: signal.statistics, with: {data: $data}}}", "deep/flow.yaml")
    write("time,x\n0,4\n", "mine.csv")
    assert command("run", "deep/flow.yaml", "--set", "data={file: mine.csv, column: x}", "--out", "out")[0] == 0
    assert gl.load("out")["t.mean"] == 4


@pytest.mark.parametrize("name", components())
def test_every_component_is_listed_and_shown(name, command):
    (line,) = (line for line in command("list")[1].splitlines() if line.startswith(f"{name} "))
    code, shown = command("show", name)
    assert code == 0
    assert line.split(maxsplit=1)[1] in shown
    assert "outputs" in shown


def test_show_gives_units_defaults_and_ranges(command, fmu):
    assert "radius m = 2.65 The rotor's radius (R). (above 0)" in " ".join(command("show", "vawt.rotor")[1].split())
    assert "real km = 1 (at least 0)" in " ".join(command("show", fmu(SCALARS))[1].split())
    assert command("show", "vawt.rotr") == (2, "unknown component vawt.rotr\n  did you mean vawt.rotor?\n")


def test_examples_are_copied_with_their_data_and_never_over_the_users_edits(command):
    assert "vawt_10kw.yaml" in command("examples")[1]
    assert command("examples", "mine")[0] == command("examples", "mine")[0] == 0
    assert command("check", "mine/vawt_10kw.yaml")[0] == 0
    Path("mine/vawt_10kw.yaml").write_text("edited")
    assert command("examples", "mine")[0] == 2
    assert Path("mine/vawt_10kw.yaml").read_text() == "edited"


def test_the_schema_accepts_the_examples_and_refuses_a_misspelt_key(command):
    validator = jsonschema.Draft202012Validator(json.loads(command("schema")[1]))
    validator.check_schema(validator.schema)
    for path in WORKFLOWS.glob("*.yaml"):
        validator.validate(read_document(path, []).plain())
    assert not validator.is_valid({"stages": {"t": {"use": "a.b", "wiht": {}}}})


def test_a_log_is_told_which_stage_is_running(command, write, monkeypatch):
    monkeypatch.setattr("gustloom.cli.terminal._SECONDS_A_LINE", 0.001)
    write("stages: {long: {simulate: {stop: 20000, step: 0.01, record_every: 100, models: {m: {use: signal.sine}}}}}")
    assert "s: long" in command("run", "flow.yaml")[1]
    assert command("run", "flow.yaml", "--quiet", "--no-cache") == (0, "")
