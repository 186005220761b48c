import json

import numpy as np
import plotly.graph_objects as go
from lxml import html

import gustloom as gl
from simulating import model, workflow


def page_of(result):
    return html.parse(str(result.folder / "report.html"))


def figures_in(page):
    return [json.loads(text) for text in page.xpath("//div[@class='figure']/script/text()")]


def test_the_report_shows_the_graph_the_values_and_the_expectations_and_needs_no_network():
    flow = workflow({"wave": model("signal.constant", value="2 A")}) | {"expect": {"level.mean": {"max": "1 A"}}}
    flow["stages"]["level"] = model("signal.statistics", data="$s.wave.value")
    page = page_of(gl.run(flow))
    assert page.xpath("//path[@class='arrow']/title/text()") == ["level uses s"]
    assert page.xpath("//span[.='mean']/following-sibling::span/text()") == ["2 A"]
    assert [cell.text_content().strip() for cell in page.xpath("//tr[td='level.mean']/td")] == [
        "level.mean", "2 A", "at most 1 A", "missed",
    ]  # fmt: skip
    assert page.xpath("//@src | //@href") == ["data:,", "s.csv"]


def test_a_million_rows_make_a_light_plot_that_keeps_a_spike_of_one_sample():
    spike = {"time": [0, 612.344, 612.345, 612.346], "values": [0, 0, 9, 0]}
    result = gl.run(workflow({"table": model("signal.table", data=spike)}, stop=1000, step=0.001))
    ((trace,),) = (figure["data"] for figure in figures_in(page_of(result)))
    assert len(trace["x"]) < 4000
    assert trace["x"][trace["y"].index(9)] == 612.345


def test_users_text_stays_text():
    text = "</script><img src=x onerror=alert(1)>{{ 7 * 7 }}"

    class Loud(gl.Model):
        y: float = gl.output()

        def step(self, time, dt):
            raise gl.ModelError(text)

    page = page_of(gl.run(workflow({"m": Loud}) | {"name": text, "description": text, "params": {"p": text}}))
    assert not page.xpath("//img")
    assert page.xpath("//title/text()")[0] == text
    assert page.xpath("//div[@class='error']/text()")[0].endswith(text)


def test_plugins_add_figures(plugin):
    class Painter:
        @gl.hook
        def gustloom_figures(self, stage):
            yield go.Figure(go.Bar(x=["a"], y=[stage.values["max"]]))
            yield {"data": [{"y": np.array([1.0, np.nan]), "name": "</script>"}]}

    plugin(Painter())
    result = gl.run({"stages": {"t": model("signal.statistics", data={"time": [0], "values": [4]})}})
    first, second = figures_in(page_of(result))
    assert first["data"][0]["y"] == [4]
    assert second["data"] == [{"y": [1, None], "name": "</script>"}]


def test_large_values_are_tables_and_files_are_linked():
    class Lister(gl.Task):
        few: gl.Array = gl.output()
        many: gl.Array = gl.output("Hz")
        masses: dict = gl.output("kg")
        columns: dict = gl.output()
        parts: dict = gl.output()
        sheet: bytes = gl.attachment(".txt")

        def run(self):
            self.few, self.many, self.sheet = np.ones(2), np.arange(500.0), b"x"
            self.masses = {f"part {at}": at / 3 for at in range(5)}
            self.columns = {"angle": [1 / 3, 2 / 3, 1.0], "force": [4 / 3, 5 / 3]}
            self.parts = {"rotor": {"mass": 1 / 3, "cost": 2 / 3}, "stator": {"cost": 4 / 3}}

    page = page_of(gl.run({"stages": {"t": {"use": Lister}}}))

    def rows(name):
        found = page.xpath(f"//details[starts-with(summary, '{name}')]//tr")
        return [[cell.text_content() for cell in row] for row in found]

    assert page.xpath("//div[@class='values']//span/text()") == ["few", "[1, 1]"]
    assert page.xpath("//details[@class='grid' and not(@open)]/summary/text()") == ["many (Hz): 500 values"]
    assert rows("masses (kg)")[3] == ["part 3", "1"]
    assert rows("columns")[::3] == [["", "angle", "force"], ["3", "1", ""]]
    assert rows("parts")[::2] == [["", "mass", "cost"], ["stator", "", "1.33333"]]
    assert page.xpath("//a/@href") == ["t.sheet.txt"]


def test_the_graph_leaves_out_an_arrow_that_others_imply():
    formulas = {"a": 1, "b": "2 * $a.value", "c": "$a.value + $b.value"}
    page = page_of(
        gl.run({"stages": {name: model("signal.calculate", formula=each) for name, each in formulas.items()}})
    )
    assert page.xpath("//path[@class='arrow']/title/text()") == ["b uses a", "c uses b"]


def test_many_values_are_folded_and_empty_ones_left_out():
    fields = {f"v{at}": gl.output() for at in range(30)} | {"note": gl.output()}
    annotations = dict.fromkeys(fields, float) | {"note": str}
    task = type("Many", (gl.Task,), {**fields, "__annotations__": annotations, "run": lambda self: None})
    page = page_of(gl.run({"stages": {"t": {"use": task}}}))
    assert len(page.xpath("/html/body/div[@class='values']/div")) == 18
    assert page.xpath("//details[summary='12 more values']//span[1]/text()") == [f"v{at}" for at in range(18, 30)]
