import csv
import json
import tempfile
from pathlib import Path

import numpy as np
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import html

import gustloom as gl
from c_fmus.sources import LAG
from gustloom.workflow.cases_file import read_cases
from simulating import mistakes, model


class Plate(gl.Task):
    width: float = gl.parameter(1.0, "m", above=0)
    height: float = gl.parameter(1.0, "m")
    layers: int = gl.parameter(1)
    label: str = gl.parameter("")
    area: float = gl.output("m^2")

    def run(self):
        self.area = self.width * self.height * self.layers


def flow(**keys):
    return {"stages": {"cases": {"sweep": {"use": Plate, **keys}}}}


def rows(result):
    return list(csv.reader((result.folder / "cases.csv").read_text().splitlines()))


def swept(**keys):
    result = gl.run(flow(**keys), report=False)
    assert result.ok, result.error
    return result


def test_a_grid_has_every_combination_in_the_fields_units():
    result = swept(over={"width": ["2 m", "500 mm"], "height": {"from": 0.1, "to": "30 cm", "count": 3}})
    assert [row[:2] for row in rows(result)] == [
        ["width", "height"], *([width, height] for width in ("2.0", "0.5") for height in ("0.1", "0.2", "0.3"))
    ]  # fmt: skip
    assert result.series("cases.area").values == pytest.approx([0.2, 0.4, 0.6, 0.05, 0.1, 0.15])
    assert gl.load(result.folder) == result


def test_listed_cases_combine_with_a_grid_and_keep_their_defaults():
    result = swept(cases=[{"width": 2}, {"height": 3}], over={"layers": [1, 2]}, collect="area")
    assert result.stages["cases"].table()["area"].to_list() == [2, 4, 3, 6]


def test_columns_are_series_over_the_only_param():
    workflow = flow(over={"width": [1, 2, 6]}, **{"with": {"height": 2}})
    workflow["stages"]["mean"] = model("signal.statistics", data="$cases.area / $cases.width")
    result = gl.run(workflow, report=False)
    assert (result["mean.mean"], result.unit("mean.mean")) == (2, "m")
    assert result.series("cases.area").time.tolist() == [1, 2, 6]


@pytest.mark.parametrize("method", ["latin-hypercube", "sobol"])
def test_samples_put_one_case_in_each_stratum_and_follow_the_seed(method):
    def sampled(seed):
        over = {"width": ["1 m", "300 cm"], "layers": [1, 4]}
        return swept(over=over, sample={"method": method, "count": 16, "seed": seed}).stages["cases"].table()

    table = sampled(1)
    assert sorted(((table["width"].to_numpy() - 1) * 8).astype(int)) == list(range(16))
    assert np.bincount(table["layers"]).tolist() == [0, 4, 4, 4, 4]
    assert table.equals(sampled(1))
    assert not table.equals(sampled(2))


@pytest.mark.parametrize(
    "text",
    [
        "width,label\n0.25,a b\n1.5,$x\n",
        "\ufeffPlates\r\n\r\nWidth [mm];label;\r\n250,0;a b;\r\n;;\r\n1500;$x;\r\n",
        "# two plates\nwidth,label\n[cm],-\n25,a b\n150,$x\n",
        'label\twidth\n"a b"\t25 cm\n$x\t1,5 m\n',
    ],
)
def test_a_file_of_cases_reads_as_people_save_it(text):
    Path("cases.csv").write_bytes(text.encode())
    table = swept(cases={"file": "cases.csv"}).stages["cases"].table()
    assert (table["area"].to_list(), table["label"].to_list()) == ([0.25, 1.5], ["a b", "$x"])


@given(
    st.lists(st.tuples(*[st.floats(allow_nan=False, allow_infinity=False)] * 2), min_size=1), st.sampled_from(",;\t|")
)
def test_numbers_in_a_file_of_cases_read_back_exactly(cases, separator):
    Path("cases.csv").write_text("".join(f"{a}{separator}{b}\n" for a, b in [("a", "b"), *cases]))
    assert [(case["a"].value, case["b"].value) for case in read_cases(Path("cases.csv"), ["a", "b"])] == cases


def test_cases_of_an_fmu_leave_no_files_and_ignore_their_expectations(write, fmu, monkeypatch, tmp_path_factory):
    simulation = {"stop": "$stop", "step": 0.5, "models": {"m": {"use": fmu(LAG)}}}
    case = {"params": {"stop": 1}, "stages": {"s": {"simulate": simulation}}, "expect": {"s.m.y": {"max": 0}}}
    scratch, opened = tmp_path_factory.mktemp("scratch"), psutil.Process().open_files()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    workflow = flow(use=str(write(json.dumps(case))), over={"stop": list(range(1, 21))})
    result = gl.run(workflow, report=False, jobs=0)
    assert result.ok, result.error
    assert result.series("cases.s.m.y").values == pytest.approx(1 - 0.25 ** np.arange(1, 21))
    assert sorted(path.name for path in result.folder.iterdir()) == ["cases.csv", "summary.json"]
    assert not list(scratch.iterdir())
    assert len(psutil.Process().open_files()) <= len(opened)


def test_a_case_out_of_range_fails_alone_and_text_stays_text():
    result = gl.run(flow(over={"width": [-1, 2], "label": ["=cmd()<img src=x>"]}))
    assert "1 of 2 cases failed" in result.error
    assert rows(result)[1:] == [
        ["-1", "'=cmd()<img src=x>", "", "width: -1 is out of range (it must be above 0 m)"],
        ["2", "'=cmd()<img src=x>", "2.0", "ok"],
    ]
    page = html.parse(str(result.folder / "report.html"))
    assert not page.xpath("//img")
    assert len(page.xpath("//div[@class='cases']//tr[@class='failed']")) == 1


@pytest.mark.parametrize(("heights", "kinds"), [([1, 2], [None, None]), ([1, 2, 3, 4], ["heatmap"])])
def test_the_report_draws_curves_or_a_heat_map(heights, kinds):
    result = gl.run(flow(over={"width": [1, 2, 3, 4, 5], "height": heights}))
    (figure,) = map(json.loads, html.parse(str(result.folder / "report.html")).xpath("//div/script/text()"))
    assert [trace.get("type") for trace in figure["data"]] == kinds
    assert max(figure["data"][-1].get("z") or figure["data"][-1]["y"]) == 5 * heights[-1]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "varies nothing"),
        ({"over": {"widht": [1]}}, "did you mean width?"),
        ({"over": {"width": [1, "2 kg"]}}, "kg does not convert to m"),
        ({"over": {"width": []}}, "has no values"),
        ({"over": {"width": [-1]}}, "out of range"),
        ({"over": {"width": [1]}, "with": {"width": 2}}, "also fixed"),
        ({"over": {"width": [1]}, "collect": ["aera"]}, "did you mean area?"),
        ({"over": {"width": [2, 1]}, "sample": {"count": 4}}, "lower end first"),
        ({"over": {name: {"from": 1, "to": 2, "count": 2000} for name in ("width", "height")}}, "4,000,000 cases"),
        ({"cases": "faulty.csv"}, "faulty.csv:3: '#DIV/0!' is not a number"),
        ({"cases": "doubt.csv"}, "doubt.csv:2: the comma in 1,250"),
    ],
)
def test_mistakes_in_a_sweep_are_found_before_it_runs(keys, message):
    Path("faulty.csv").write_text("width,height\n1,2\n#DIV/0!,2\n")
    Path("doubt.csv").write_text("width;height\n1,250;2\n")
    assert message in mistakes(flow(**keys))
