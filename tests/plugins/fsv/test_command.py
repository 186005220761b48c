import json
from pathlib import Path

import numpy as np
import pytest
from lxml import html

import gustloom as gl
from shared_files import shared

TIME = np.arange(400) / 100
STEP = np.tanh(8 * (TIME - 2)) + np.sin(30 * TIME) / 10


def save(name, time=TIME, **columns):
    rows = np.column_stack([time, *columns.values()])
    np.savetxt(name, rows, delimiter=",", header=",".join(["time", *columns]), comments="")


def test_the_verdict_is_printed_and_the_report_shows_why(command):
    save("a.csv", **{"torque [kN*m]": STEP * 1.02e-3})
    save("b.csv", **{"<b>M</b> [N*m]": STEP})
    code, printed = command("fsv", "a.csv", "b.csv", "--method", "generalized", "--out", "out")
    assert (code, "torque  Excellent" in printed, "N*m" in printed) == (0, True, True)
    figures = [json.loads(text)["layout"] for text in html.parse("out/report.html").xpath("//div/script/text()")]
    titles = [figure["title"]["text"].partition(":")[0] for figure in figures]
    assert titles == ["Overlay", "Difference measures", "Histograms", "Densities"]
    assert figures[0]["shapes"][0]["x0"] < 2 < figures[0]["shapes"][0]["x1"]
    assert set(gl.load("out").provenance["inputs"]) == {"a.csv", "b.csv"}


@pytest.mark.parametrize(
    ("options", "code", "words"),
    [
        (["--max-gdm", 2], 0, "left out 1 columns"),
        (["--max-gdm", 0.1], 1, "MISSED: the gdm of large"),
        (["--max-gdm", 0.1, "-c", "FLIPPED"], 0, "blind to sign"),
        (["--min-correlation", 0.9], 1, "MISSED: the correlation of flipped"),
        (["-c", "extra", "--reference-column", "large", "--max-gdm", 0.001], 0, "Excellent"),
        (["-c", "larg"], 2, "did you mean large?"),
        (["--start", "3.9s"], 2, "too few samples"),
        (["--read", "decimals=,"], 2, "did you mean decimal?"),
        (["--max-gdm", "nan"], 2, "not a finite number"),
    ],
)
def test_the_exit_code_tells_a_miss_from_bad_input(options, code, words, command):
    save("a.csv", large=2 * STEP, flipped=-STEP, extra=STEP)
    save("b.csv", large=STEP, flipped=STEP)
    found, printed = command("fsv", "a.csv", "b.csv", "--no-report", *options)
    assert (found, words in printed, "workflow" in printed) == (code, True, False), printed


def test_files_are_aligned_on_a_trigger_column(command):
    save("a.csv", TIME + 50, x=STEP, go=TIME > 1)
    save("b.csv", x=STEP, go=TIME > 1)
    assert "no overlap" in command("fsv", "a.csv", "b.csv", "--no-report")[1]
    code, printed = command("fsv", "a.csv", "b.csv", "-c", "x", "--trigger", "go", "--max-gdm", 1e-6, "--no-report")
    assert (code, "50 s" in printed) == (0, True)


def test_every_channel_of_openfasts_text_and_binary_twins_is_excellent(command):
    twins = [shared(f"reference/measurements/openfast_aoc.{suffix}") for suffix in ("out", "outb")]
    code, printed = command("fsv", *twins, "--max-gdm", 0.1, "--no-report", "--out", "out")
    assert (code, printed.count("Excellent"), "warning" in printed) == (0, 27, False)
    assert {stage.values["samples"] for stage in gl.load(Path("out")).stages.values()} == {601}
