import contextlib
import math
from fractions import Fraction

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import gustloom as gl
from gustloom.workflow.arithmetic import Amount, evaluate, parse
from simulating import mistakes, model, workflow

PARAMS = {"r": "20 mm", "n": 3, "air-gap": "1 mm", "speed": "60 rpm", "heat": "20 degC", "double": "2 * $r"}


def taking(text, unit):
    class Echo(gl.Task):
        x: float = gl.parameter(unit=unit)
        y: float = gl.output(unit)

        def run(self):
            self.y = self.x

    return {"params": PARAMS, "stages": {"t": model(Echo, x=text)}}


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("2 * $r + 5 mm", "mm", 45),
        ("$double-$air-gap", "mm", 39),
        ("-$n^2 + 2^-1 - 8/4/2", "kg", -9.5),
        ("pi * $r**2", "cm^2", 4 * math.pi),
        ("sqrt(($r * $n)^2 + (8 cm)^2)", "m", 0.1),
        ("max($r, 1 cm, 0.1 m) / 2 s", "m/s", 0.05),
        ("10 N*m * $speed", "W", 20 * math.pi),
        ("$speed / 1 rev", "Hz", 1),
        ("$heat + 5 K", "degC", 25),
        ("$heat - -5 degC", "K", 25),
        ("$r * sin(30 deg) * 50 %", "mm", 5),
        ("2 W/(m*K) * $r", "W/K", 0.04),
    ],
)
def test_arithmetic_keeps_its_units(text, unit, value):
    assert gl.run(taking(text, unit), report=False)["t.y"] == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "unit", "message"),
    [
        ("$r + 1 kg", "m", "+ cannot join mm and kg"),
        ("$r + 1", "m", "mm and a bare number"),
        ("$r * $r", "m", "m^2 does not convert to m"),
        ("2 * $speed", "Hz", "angle counts as a dimension"),
        ("$heat + 5 degC", "K", "write the difference in K"),
        ("$r / ($n - 3)", "m", "no finite value"),
        ("$n**9**9**9", "m", "no finite value"),
        ("$n-1", "m", "put spaces round a minus"),
        ("$r + __import__('os')", "m", "cannot read the arithmetic"),
        ("exp($r)", "m", "takes a pure number"),
        ("(" * 99 + "$r" + ")" * 99, "m", "nests deeper"),
    ],
)
def test_faulty_arithmetic_is_found_before_anything_runs(text, unit, message):
    assert message in mistakes(taking(text, unit))


def test_arithmetic_on_a_recorded_variable_is_a_series_and_a_last_value():
    flow = workflow({"r": model("signal.ramp", after="2 m")}, step=0.5)
    flow["stages"]["t"] = model("signal.statistics", data="$s.r.value^2 + 1 m^2")
    flow["expect"] = {"t.last": {"near": "$s.r.value * 2.5 m", "within": 0}}
    result = gl.run(flow, report=False)
    assert result.ok, result.error
    assert result["t.mean"] == pytest.approx((1 + 2 + 5) / 3)


@given(st.lists(st.tuples(st.sampled_from("+-*/"), st.integers(1, 99)), max_size=8))
def test_precedence_agrees_with_exact_fractions(steps):
    terms = [Fraction(7)]
    for operator, number in steps:
        if operator in "+-":
            terms.append(Fraction(f"{operator}{number}"))
        else:
            terms[-1] *= number if operator == "*" else Fraction(1, number)
    found = evaluate(parse("$a" + "".join(f" {operator} {number}" for operator, number in steps)), {"a": Amount(7)})
    assert found.value == pytest.approx(float(sum(terms)), abs=1e-12 * float(max(map(abs, terms))))


@given(st.lists(st.sampled_from([*"+-*/^(), 0", "$a", "2 mm", "1e308", "sqrt(", "min(", "pi", "1 degF"]), max_size=9))
def test_any_text_gives_a_finite_number_or_a_clear_error(parts):
    assume(parts)
    with contextlib.suppress(gl.InputError, KeyError):  # the latter for a reference such as $a0
        assert math.isfinite(evaluate(parse("".join(parts)), {"a": Amount(2.0)}).value)


def test_a_bare_number_over_a_default_with_a_unit_is_in_si():
    stages = {"s": {"use": "signal.statistics", "with": {"data": {"time": [0], "values": ["min(2 s, $stop / 4)"]}}}}
    assert gl.run({"params": {"stop": "1 min"}, "stages": stages}, {"stop": 2}, report=False)["s.mean"] == 0.5


def test_a_param_that_is_a_series_takes_part_and_its_values_are_in_the_caches_key(write):
    write("time [s],x [mm]\n0,1000\n1,3000\n", "x.csv")
    stages = {"s": {"use": "signal.statistics", "with": {"data": "$given - 1 m"}}}
    flow = {"params": {"given": {"file": "x.csv"}}, "stages": stages}
    written = [{"given": {"time": [0, 1], "values": [0, last], "unit": "m"}} for last in (4, 8)]
    assert [gl.run(flow, params, report=False)["s.last"] for params in ({}, *written)] == pytest.approx([2, 3, 7])
