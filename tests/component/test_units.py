import contextlib
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gustloom as gl
from gustloom.component.units import conversion, convert, parse_quantity, parse_unit


def converted(text, target):
    return convert(*parse_quantity(text), parse_unit(target))


@pytest.mark.parametrize(
    ("text", "target", "expected"),
    [
        ("60 rpm", "rad/s", 2 * math.pi), ("180°", "rad", math.pi), ("20 °C", "K", 293.15), ("212 degF", "degC", 100),
        ("2 kN-m", "N*m", 2000), ("3 Nm", "N.m", 3), ("5 kg.m2", "kg*m^2", 5), ("5 kg·m²", "kgm2", 5),
        ("9.81 m/s2", "m.s-2", 9.81), ("1 kOhm", "V/A", 1000), ("2 kUSD", "USD", 2000), ("36 km/h", "m/s", 10),
        ("1 kWh", "J", 3.6e6), ("5 %", "1", 0.05), ("1 ft", "in", 12), ("1 psi", "Pa", 6894.757293168),
        ("2 1/s", "Hz", 2), ("1 W/(m.K)", "W/m/K", 1), ("4 µs", "us", 4), ("1e3mm", "m", 1), ("1 degC/s", "K/s", 1),
    ],
)  # fmt: skip
def test_engineers_spellings_convert(text, target, expected):
    assert converted(text, target) == pytest.approx(expected, rel=1e-12)


def test_a_decimal_prefix_adds_no_rounding():
    assert converted("9 mm", "m") == 0.009


@pytest.mark.parametrize(("text", "target"), [("2 Hz", "rad/s"), ("60 rpm", "Hz"), ("1 N*m", "N*m/rad")])
def test_cycles_are_not_radians(text, target):
    with pytest.raises(gl.InputError, match="angle counts as a dimension"):
        converted(text, target)


@pytest.mark.parametrize(
    "text", ["1,5 mm", "1 000 mm", "9**9**9 m", "1 m^999999", "2 parsnips", "1e999 m", "mm", "3 dB"]
)
def test_an_unclear_quantity_is_refused(text):
    with pytest.raises(gl.InputError):
        parse_quantity(text)


@given(st.text("mskgNK°Cµ0123456789.,*/^()-e ²", max_size=24) | st.text(max_size=12))
def test_any_text_is_a_finite_quantity_or_an_input_error(text):
    with contextlib.suppress(gl.InputError):
        assert math.isfinite(parse_quantity(f"1 {text}")[0])


@given(
    st.lists(
        st.tuples(st.sampled_from(["mm", "kN", "h", "deg", "kW", "g"]), st.integers(-3, 3)), min_size=1, max_size=4
    )
)
def test_a_compound_unit_scales_as_the_product_of_its_parts(parts):
    unit = parse_unit("*".join(f"{name}^{power}" for name, power in parts))
    scales = {"mm": 1e-3, "kN": 1e3, "h": 3600, "deg": math.pi / 180, "kW": 1e3, "g": 1e-3}
    expected = math.prod(scales[name] ** power for name, power in parts)
    assert conversion(unit, parse_unit(unit.coherent().name)) == (pytest.approx(expected), 0)
