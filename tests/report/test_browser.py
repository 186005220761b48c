"""Opens a report as its readers do. The browser has no network."""

import json
import os
import re
import shutil
import subprocess

import pytest
from lxml import html

import gustloom as gl
from gustloom.report.page import write_report
from simulating import model, workflow

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome", "chrome"))), None)
MARKUP = "</script><img id=injected src=x><b>bold</b>"
# The page as the browser leaves it holds no sizes, so this writes them down.
MEASURE = """<script>
  console.log("measuring");
  addEventListener("load", () => setTimeout(() => {
    const heights = [...document.querySelectorAll(".figure")].map((figure) => [
      figure.getBoundingClientRect().height, figure.querySelector(".main-svg")?.getBoundingClientRect().height]);
    document.body.dataset.heights = JSON.stringify(heights);
    document.body.dataset.requests = performance.getEntriesByType("resource").length;
  }, 500));
</script>"""

pytestmark = pytest.mark.skipif(BROWSER is None, reason="Chromium is not on PATH")


def opened(path, profile):
    """The page after its scripts have run, and the lines of its console."""
    flags = [
        "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
        "--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
        f"--user-data-dir={profile}", "--enable-logging=stderr", "--virtual-time-budget=10000", "--dump-dom",
    ]  # fmt: skip
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")  # Chromium does not start as root without it
    done = subprocess.run([BROWSER, *flags, path.as_uri()], capture_output=True, timeout=180, check=True)
    console = re.findall(r':CONSOLE\S* "(.*?)", source', done.stderr.decode(errors="replace"), re.DOTALL)
    return html.fromstring(done.stdout, parser=html.HTMLParser(huge_tree=True)), console


def test_plots_draw_offline_with_a_quiet_console_and_markup_stays_text(plugin, tmp_path):
    class Painter:
        @gl.hook
        def gustloom_figures(self, stage):
            if stage.kind == "task":
                yield {"data": [{"type": "bar", "y": [1, 2]}], "layout": {"height": 520}}

    plugin(Painter())
    flow = workflow({"wave": model("signal.sine", amplitude="2 A")}) | {"name": MARKUP, "findings": MARKUP}
    flow["stages"]["level"] = model("signal.statistics", data="$s.wave.value") | {"description": MARKUP}
    result = gl.run(flow)
    # A workflow refuses such a name for a stage, but an FMU may give it to a variable, and a summary.json to either.
    stage = result.stages[MARKUP] = result.stages.pop("s")
    stage.name, stage._outlines = MARKUP, {MARKUP: stage._outlines["wave.value"]}
    result.stages["level"].needs = [MARKUP]
    write_report(result)
    report = result.folder / "report.html"
    report.write_text(report.read_text(encoding="utf-8") + MEASURE, encoding="utf-8")

    page, console = opened(report, tmp_path / "profile")
    assert console == ["measuring"]
    assert page.body.get("data-requests") == "0"
    assert json.loads(page.body.get("data-heights")) == [[520, 520], [350, 350]]
    assert len(page.xpath("//g[@class='trace bars']//path")) == 2
    assert page.xpath("//path[@class='js-line']/@d")[0].count("L") > 5
    assert not page.xpath("//img | //b[.='bold']")
    assert page.xpath("//text[@class='legendtext']")[0].text_content() == MARKUP
    for place in ("h1", "h2", "div[@class='findings']/p", "p[@class='description']"):
        assert MARKUP in [text.strip() for text in page.xpath(f"//{place}/text()")]


def test_a_stage_cannot_be_named_with_markup():
    with pytest.raises(gl.InputError, match="cannot be the name of a stage"):
        gl.check({"stages": {MARKUP: model("signal.calculate", formula=1)}})
