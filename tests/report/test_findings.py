import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import html

import gustloom as gl
from gustloom.report.wording import rounded, typeset

STAGES = """
params: {speed: 37.5 rpm, torque: 100 kN*m}
stages:
  a: {use: signal.statistics, with: {data: {time: [0, 1], values: [0.004, 0.005], unit: m}}}
  b: {use: signal.statistics, with: {data: {time: [0, 1], values: [0.003, 0.005], unit: m}}}
"""


def worded(text, write):
    result = gl.run(write(f"{STAGES}findings: {json.dumps(text)}"), report=False)
    return result.findings[0]["text"].replace("\u00a0", " ")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("{a.min} of {a.count}", "0.00400 m of 2"),
        ("{$a.mean in mm}", "4.50 mm"),
        ("{$a.min - $b.min in mm to 1 digit with sign}", "+1 mm"),
        ("{$b.min / $a.min - 1 in %}", "-25.0 %"),
        ("at {speed}, or {speed in rad/s to 4 digits}", "at 37.5 rpm, or 3.927 rad/s"),
        ("{$torque * $speed in kW}", "393 kW"),
        ("{$torque * $a.max}", "500 kg·m³/s²"),
        ("$5 for {{a.min}}", "$5 for {a.min}"),
    ],
)
def test_a_reference_becomes_its_value(text, expected, write):
    assert worded(text, write) == expected


def test_findings_open_the_report_end_the_terminal_and_are_stored(write, command):
    flow = write(
        STAGES
        + """\
  change:
    use: signal.calculate
    description: 2 gaps, the smaller {$b.min in mm}, differ by {change.value in %}.
    with: {formula: $b.min / $a.min - 1}
expect:
  change.value: {max: -20 %}
findings:
  - >
    The gap <b>closes</b>: it is
    {b.min in mm}.

    A second paragraph.
  - heading: Gaps
  - table:
      - ['', One way, Two ways]
      - [Least, $a.min in mm, 'only {b.min in mm}']
"""
    )
    code, printed = command("run", flow, "--out", "out")
    assert code == 0
    assert [line.partition(":")[0] for line in printed.splitlines()[:5]] == ["a", "b", "change", "met", ""]
    assert "met: 1 expectation," in printed
    assert "The gap <b>closes</b>: it is 3.00 mm.\n\nA second paragraph.\n\nGaps\n" in printed
    assert "  Least  4.00 mm  only 3.00 mm\n\nresults:" in printed
    stored = gl.load("out")
    assert stored["change.value"] == pytest.approx(-0.25)
    assert stored.findings[-1] == {"table": [["", "One way", "Two ways"], ["Least", "4.00\xa0mm", "only 3.00\xa0mm"]]}
    page = html.parse("out/report.html")
    assert page.xpath("//h1/following::div[1]/p/text()")[0] == "The gap <b>closes</b>: it is 3.00\xa0mm."
    assert page.xpath("//p[@class='description']/text()") == ["2 gaps, the smaller 3.00\xa0mm, differ by -25.0\xa0%."]


@pytest.mark.parametrize(
    ("findings", "words"),
    [
        ("'{a.mena}'", "did you mean mean?"),
        ("'{a.min in kg}'", "m does not convert to kg"),
        ("'{a.min in furlogns}'", "unknown unit"),
        ("'{a.min - b.min}'", "this is no reference"),
        ("'{half of $a.min}'", "this is no reference"),
        ("'{a.min to 0 digits}'", "this is no reference"),
        ("'{$a.min + $speed}'", "cannot join"),
        ("'it is {a.min'", "has no mate"),
        ("\n  - The answer: yes", "put it in quotes"),
        ("\n  - {a.min}", "put it in quotes"),
        ("\n  - tabel: []", "did you mean table?"),
        ("\n  - table: [a, b]", "a table is a list of rows"),
        ("\n  - table: [[a, b], [c]]", "this row has 1 cells"),
    ],
)
def test_a_mistake_is_found_before_the_run(findings, words, write, command):
    code, printed = command("check", write(f"{STAGES}findings: {findings}"))
    assert code == 2
    assert words in printed
    assert printed.count("flow.yaml:") == 1


def test_a_finding_that_has_no_value_does_not_fail_the_run(write):
    result = gl.run(write(STAGES + "findings: 'It is {$a.min / ($a.max - $b.max)}.'"), report=False)
    assert result.ok
    assert result.findings == [{"text": "It is (no value)."}]
    assert "has no finite value" in result.warnings[0]


def test_a_failed_run_has_no_findings(write):
    failing = "  c: {use: signal.calculate, with: {formula: $a.min / ($a.max - $b.max)}, description: 'Is {c.value}'}\n"
    result = gl.run(write(STAGES + failing + "findings: All is well."))
    assert (result.ok, result.findings, result.stages["c"].description) == (False, [], "Is (no value)")


def test_a_nested_workflow_keeps_its_findings_under_its_stage(write):
    write(STAGES + "findings: '{a.count} samples'", "inner.yaml")
    result = gl.run(write("stages: {part: {use: inner.yaml}}"), report=False)
    assert (result.findings, result.stages["part"].findings) == ([], [{"text": "2 samples"}])


def test_a_missed_expectation_is_told_in_full_beside_findings(write, command):
    code, printed = command("run", write(STAGES + "findings: Fine.\nexpect: {a.min: {min: 1 m}}"), "--no-report")
    assert (code, "MISSED: a.min is 0.004 m; expected at least 1 m" in printed, "Fine." in printed) == (1, True, True)


def test_new_words_repeat_no_stage(write):
    for words in ("First", "Second"):
        result = gl.run(write(STAGES.replace("a: {use", f"a: {{description: {words}, use")), report=False)
    assert result.stages["a"].stats["cached"]
    assert result.stages["a"].description == "Second"


@given(st.floats(-1e300, 1e300), st.integers(1, 15))
def test_a_rounded_number_reads_back_to_its_digits(value, digits):
    assert float(rounded(value, digits).replace(",", "")) == float(f"{value:.{digits}g}")


def test_numbers_and_units_are_set_as_in_print():
    assert [rounded(each, 3) for each in (508123.0, 999.6, 2.5e9, -0.0, True)] == [
        "508,000",
        "1,000",
        "2.50e9",
        "0",
        "yes",
    ]
    assert [typeset(each) for each in ("kN*m", "m^-1", "m^0.5", "degC")] == ["kN·m", "m⁻¹", "m^0.5", "°C"]
