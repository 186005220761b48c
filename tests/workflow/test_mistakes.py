import re
from pathlib import Path

import pytest

from simulating import mistakes, model, workflow

FAULTY = """
    params:
      gap: 23 mm
    stages:
      bench:
        simulate:
          stop: 10 kg
          stepp: 10 ms
          models:
            supply: {use: signal.sin}
            wave: {use: signal.sine, with: {frequncy: 2 Hz}}
            rotor: {use: vawt.rotor, with: {radius: -1 m, height: $gapp}}
            shaft: {use: drivetrain.two_mass, with: {rotor_speed: 2 Hz}}
            anchor: {use: Anchor.fmu}
          connect:
            - shaft.rotor_sped -> rotor.speed
            - shaft.rotor_angle -> rotor.speed
            - rotor.torque -> shaft.rotor_torque
            - wave.value -> shaft.rotor_torque
            - supply.value -> anchor.force
      match:
        use: signal.statistics
        with: {data: $nothing.value}
    expect:
      match.meen: {max: 0.4}
"""


def test_every_mistake_is_reported_at_once_with_its_line_and_fix(write, command):
    code, printed = command("run", write(FAULTY))
    problems = re.findall(r"^flow.yaml:(\d+): (.*)\n +\1 \| .*\n  (.*)", printed, re.MULTILINE)
    assert [(int(line), fix) for line, _, fix in problems] == [
        (6, "give it in s, or in another unit of that kind"),
        (7, "did you mean step?"),
        (9, "did you mean signal.sine?"),
        (10, "did you mean frequency?"),
        (11, "it must be above 0 m"),
        (11, "did you mean gap?"),
        (12, "angle counts as a dimension: Hz and 1/s count cycles, while rad/s and rpm measure an angle"),
        (13, "such files in .: none"),
        (15, "did you mean rotor_speed?"),
        (16, "shaft's outputs in rad/s: rotor_speed, generator_speed"),
        (18, "keep one, or add them with signal.sum"),
        (22, "the stages: bench, match"),
        (24, "did you mean mean?"),
    ]
    assert code == 2
    assert "13 mistakes; nothing was run" in printed
    assert not Path("results").exists()


SERIES = {"time": [0], "values": [1]}
PAIR = {"a": "signal.sine", "b": "signal.gain"}


@pytest.mark.parametrize(
    ("flow", "message"),
    [
        (workflow(PAIR, ["b.input -> a.value"]), "b.input is no output; it is an input"),
        (workflow(PAIR, ["a.value b.input"]), "a connection has one arrow"),
        (workflow(PAIR, ["c.value -> b.input"]), "there is no model c"),
        (workflow(PAIR | {"b": model("signal.gain", input=SERIES)}, ["a.value -> b.input"]), "two sources: a series"),
        (workflow(PAIR, record=["a.x*"]), "a.x* matches no variable"),
        (workflow(PAIR, stop=-1), "stop (-1 s) is not after start"),
        (workflow(PAIR, step=0), "step: 0 is out of range"),
        (workflow(PAIR, step=1e-30), "lost in rounding"),
        (workflow(PAIR, scheme="jakobi"), "did you mean jacobi"),
        (workflow({}), "there are no models"),
        (workflow({"a.b": "signal.sine"}), "'a.b' cannot be the name of a model"),
        (workflow({"a": "signal.statistics"}), "is a task, not a model"),
        (workflow({"a": "signal.table"}), "signal.table needs data"),
        (workflow({"a": model("signal.table", data=3)}), "3 is not a series"),
        (workflow({"a": model("signal.sine", amplitude=True)}), "True is not a finite number"),
        (workflow({"a": model("signal.sine", amplitude=float("nan"))}), "nan is not a finite number"),
        (workflow({"a": model("signal.sine", amplitude="1 A", offset="1 V")}), "V does not convert to A"),
        (workflow({"a": model("signal.sine", amplitude="__import__('os')")}), "is not a number"),
        (workflow({"a": model("signal.pi", min=2, max=1)}), "min is above max"),
        (workflow({"a": model("generator.pmsg_dq", pole_pairs=2.5)}), "not a whole number"),
        ({"stages": {"t": {"use": "signal.sine"}}}, "is a model, not a task"),
        ({"stages": {"t": {}}}, "the stage t does nothing"),
        ({"stages": {"../t": model("signal.statistics", data=SERIES)}}, "cannot be the name of a stage"),
        ({"stages": {"t": model("signal.statistics", data=SERIES, mean=1)}}, "mean of signal.statistics is computed"),
        ({"stages": {name: model("signal.statistics", data=SERIES) for name in "tT"}}, "would share a file"),
        (workflow(PAIR) | {"expect": {"s.a.value": {"near": 1}}}, "near and within go together"),
        (workflow(PAIR, record=["b.output"]) | {"expect": {"s.a.value": {"min": 1}}}, "only what is in its `record`"),
    ],
)
def test_a_mistake_is_named(flow, message):
    assert message in mistakes(flow)


def test_a_cycle_of_references_shows_its_path():
    stages = {
        name: model("signal.statistics", data=SERIES, start=f"${other}.mean") for name, other in ("ab", "bc", "ca")
    }
    assert "a -> c -> b -> a" in mistakes({"stages": stages})


def test_a_reference_in_the_wrong_unit_is_found_before_anything_runs():
    flow = workflow({"a": model("signal.sine", amplitude="1 A")})
    flow["stages"]["next"] = workflow({"r": model("vawt.rotor", radius="$s.a.value")})["stages"]["s"]
    assert "radius: A does not convert to m" in mistakes(flow)


def test_a_faulty_param_is_shown_where_it_is_used_and_where_it_is_set(write, command):
    write(
        "params: {r: 2 m}\n"
        "stages: {s: {simulate: {stop: 1, step: 1, models: {a: {use: vawt.rotor, with: {radius: $r}}}}}}"
    )
    code, printed = command("check", "flow.yaml", "--set", "r=2 kg", "--set", "rr=1")
    assert code == 2
    assert "flow.yaml:2: radius: kg does not convert to m ($r is set at --set r=2 kg)" in printed
    assert "--set rr=1: flow has no param rr\n  did you mean r?" in printed
