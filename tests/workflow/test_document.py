import contextlib
import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gustloom as gl
from gustloom.workflow.document import parse
from simulating import mistakes

FLOW = (
    "name: Größe\nstages:\n  t:\n    use: signal.statistics\n    with: {data: {time: [0, 1], values: [1e-6, 3e-6]}}\n"
)


def read(text):
    return parse(text, "flow.yaml", Path(), []).plain()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_workflow_reads_the_same_however_it_was_saved(encoding, line_end):
    Path("flow.yaml").write_bytes(FLOW.replace("\n", line_end).encode(encoding))
    result = gl.run("flow.yaml", report=False)
    assert (result.name, result["t.mean"]) == ("Größe", 2e-6)


def test_scalars_follow_yaml_1_2():
    expected = [1e-6, "no", "on", 10, 16, "1:30", "2024-01-02", "1_000", "7", None, True]
    assert read("[1e-6, no, on, 010, 0x10, 1:30, 2024-01-02, 1_000, '7', ~, true]") == expected


def test_aliases_and_merges_work():
    assert read("a: &base {x: 1, y: 2}\nb: {<<: *base, y: 3}")["b"] == {"x": 1, "y": 3}


PLAIN = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text("ab :#'$é"),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text("abc", min_size=1), inner, max_size=3),
)


@given(PLAIN)
def test_json_reads_as_json_does(value):
    assert read(json.dumps(value)) == value


@given(st.text("ab:-[]{},&*!|>'\"#%?\n\t 1\x07", max_size=30))
def test_any_text_is_read_or_refused_with_a_place(text):
    try:
        read(text)
    except gl.InputError as error:
        assert str(error).startswith("flow.yaml:")  # noqa: PT017


BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{level}: &a{level} [{', '.join([f'*a{level - 1}'] * 9)}]\n" for level in range(1, 12)
)
TOWER = "a0: &a0 [x]\n" + "".join(f"a{level}: &a{level} [*a{level - 1}]\n" for level in range(1, 60))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# " + "x" * 2**20, "larger than 1 MiB"),
        ("a: " + "[" * 5000, "deeper than 40"),
        (BOMB, "more than 200,000 values"),
        (TOWER, "deeper than 40"),
        ("a: &a [*a]", "none has that name"),
        ("a: !!python/object/apply:os.getcwd []", "has no meaning here"),
        ("record: [m.p.e[1]]", "put quotes round"),
        ("record: [*.speed]", "put quotes round"),
        ("a:\n\tb: 1", "flow.yaml:2: this is not valid YAML"),
        ("a: 1\n---\nb: 2", "a second document"),
        ("stages: {}\nstages: {}", "flow.yaml:2: stages is given twice; it is on line 1 too"),
        ("", "the workflow needs the key stages"),
        ("- a", "the workflow must be a mapping, not a list"),
        ("format: 2\nstages: {}", "upgrade Gustloom"),
    ],
    ids=range(14),
)
def test_a_faulty_or_oversized_file_is_refused(write, text, message):
    assert message in mistakes(write(text))


KEYS = [
    "stages",
    "simulate",
    "models",
    "use",
    "with",
    "connect",
    "record",
    "stop",
    "step",
    "params",
    "expect",
    "near",
    "within",
    "s",
    "m",
    "file",
    "time",
    "values",
]
WORDS = ["signal.sine", "signal.statistics", "$p", "$s.m.value", "m.value -> m.value", "m.*", "1 m", "", "flow.yaml"]
ANYTHING = st.recursive(
    st.sampled_from([None, True, 0, -1, 0.5, 1e308, *WORDS]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(KEYS), inner, max_size=3),
    max_leaves=5,
)


def places(tree):
    for key, value in tree.items() if isinstance(tree, dict) else enumerate(tree):
        yield tree, key
        if isinstance(value, dict | list):
            yield from places(value)


@given(st.lists(ANYTHING, min_size=40, max_size=40))
def test_a_wrong_value_anywhere_is_an_input_error_and_never_a_crash(wrong):
    wave = {"use": "signal.sine", "with": {"amplitude": "$p"}}
    table = {"use": "signal.gain", "with": {"input": {"time": [0], "values": [1], "unit": "m"}}}
    models = {"m": wave, "n": table, "o": {"use": "signal.gain"}}
    simulate = {"stop": 1, "step": 0.5, "models": models, "connect": ["m.value -> o.input"], "record": ["m.*"]}
    stages = {"s": {"simulate": simulate}, "t": {"use": "signal.statistics", "with": {"data": "$s.m.value"}}}
    flow = {"params": {"p": 1}, "stages": stages, "expect": {"t.mean": {"near": 1, "within": "1 %"}}}
    gl.check(flow)
    for (parent, key), value in zip(list(places(flow)), wrong, strict=False):
        original, parent[key] = parent[key], value
        with contextlib.suppress(gl.InputError):
            gl.check(flow)
        parent[key] = original
