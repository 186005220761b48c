"""Known values are from Shchur, Lis and Biletskyi (Energies 16, 2023, 5234), as printed or recomputed from the text."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gustloom_plugins.vawt import converter
from gustloom_plugins.vawt.converter import Converter
from simulating import mistakes, model, run_task

couplings = st.floats(-0.995, -0.05)
PARABOLA = {"radius": 1, "swept_area": 2, "tip_speed_ratios": [1, 7], "polynomial": [0, 0.2, -0.025]}


def test_the_rotor_has_the_printed_indicators():
    values = run_task("vawt.rotor_converter", at_tip_speed_ratio=3.873).values
    printed = {"peak_cp": 0.3661, "coupling": -0.9192, "reduced_force_ratio": 0.4602, "max_normalised_power": 0.2112}
    assert {name: values[name] for name in printed} == pytest.approx(printed, abs=5e-5)
    assert values["best_tip_speed_ratio"] == pytest.approx(3.873, abs=0.003)
    assert [values["power"], values["speed"], values["torque"]] == pytest.approx([1e4, 17.54, 570.2], rel=0.002)


@pytest.mark.parametrize(
    ("wind", "known"),
    [
        (8, [11.6921, 253.849, 21.7678, 508.360, 219.542, -63.5450]),
        (10, [14.6151, 396.639, 27.2097, 794.312, 274.427, -79.4312]),
        (12, [17.5381, 571.161, 32.6517, 1143.809, 329.312, -95.3174]),
    ],
)
def test_the_rotors_kinetic_coefficients(wind, known):
    values = run_task("vawt.rotor_converter", wind_speed=wind, at_tip_speed_ratio=3.873).values
    names = ("speed", "torque", "l_oo", "torque_offset", "l_ii", "l_io")
    assert [values[name] for name in names] == pytest.approx(known, rel=5e-6)


def table_of_parabola():
    ratios = np.linspace(1, 7, 25)
    return PARABOLA | {
        "polynomial": [],
        "tip_speed_ratios": ratios.tolist(),
        "cp": (ratios / 5 - ratios**2 / 40).tolist(),
    }


@pytest.mark.parametrize("curve", [PARABOLA, table_of_parabola()], ids=["polynomial", "table"])
def test_at_the_peak_of_any_curve_the_coupling_follows_from_cp(curve):
    values, peak = run_task("vawt.rotor_converter", curve=curve).values, 0.4
    coupling = -2 * math.sqrt(peak / (1 + 2 * peak))
    found = [values[name] for name in ("tip_speed_ratio", "efficiency", "coupling", "reduced_force_ratio")]
    assert found == pytest.approx([4, peak, coupling, -coupling / 2], rel=1e-6)
    assert values["max_normalised_power"] == pytest.approx(peak / (1 + 2 * peak), rel=1e-6)


@pytest.mark.parametrize(
    ("share", "known"),
    [
        (0.25, [0.98306, 0.6585, 0.7775, 0.7758]),
        (0.5, [0.96274, 0.8055, 0.8637, 0.8616]),
        (1, [0.92210, 0.8483, 0.8762, 0.8739]),
    ],
)
def test_the_generator_by_the_converter_and_by_the_circuit(share, known):
    values = run_task("vawt.generator_converter", torque=570.2 * share).values
    names = ("reduced_force_ratio", "efficiency", "unrounded_efficiency", "circuit_efficiency")
    assert [values[name] for name in names] == pytest.approx(known, abs=5e-5)
    assert [values["coupling"], values["z"]] == pytest.approx([-0.99663, 0.08270], abs=5e-6)
    assert [values["l_ii"], values["current"]] == pytest.approx([401.279, 38.631 * share], rel=2e-5)


@pytest.mark.parametrize(
    ("given", "known"),
    [
        ({}, [38.63, 0.3363, 6.589e-3, 99.30]),
        ({"pole_pairs": 22, "magnet_flux": 0.4124}, [41.90, 0.2858, 6.11e-3, 84.40]),
    ],
)
def test_the_design_equations_give_table_2_only_with_22_pole_pairs(given, known):
    values = run_task("vawt.generator_design", **given).values
    names = ("rated_current", "resistance", "inductance", "iron_resistance")
    assert [values[name] for name in names] == pytest.approx(known, rel=5e-4)


CASCADE = ("speed", "efficiency", "connection", "best_connection", "coupling", "best_coupling", "reduced_force_ratio")


@pytest.mark.parametrize(
    ("designed", "wind", "known", "ideal", "gain"),
    [
        (False, 8, [11.301, 0.28872, 21.73, 3.789, -0.8459, -0.8975, 0.4537], 0.31953, 0.107),
        (False, 10, [14.507, 0.30455, 15.71, 4.437, -0.8638, -0.8884, 0.4498], 0.31746, 0.042),
        (False, 12, [17.736, 0.31067, 12.03, 4.926, -0.8718, -0.8832, 0.4459], 0.31507, 0.014),
        (True, 8, [11.418, 0.29433, 18.47, 3.920, -0.8525, -0.8926, 0.4516], 0.31733, 0.078),
        (True, 10, [14.636, 0.30657, 13.50, 4.540, -0.8667, -0.8848, 0.4478], 0.31513, 0.028),
        (True, 12, [17.889, 0.31045, 10.43, 5.019, -0.8725, -0.8801, 0.4437], 0.31256, 0.007),
    ],
)
def test_the_cascade_at_its_best_speed(designed, wind, known, ideal, gain):
    generator = run_task("vawt.generator_design").values["generator"] if designed else {}
    values = run_task("vawt.cascade", wind_speed=wind, generator=generator).values
    assert [values[name] for name in CASCADE] == pytest.approx(known, rel=5e-4)
    assert values["ideal_efficiency"] == pytest.approx(ideal, abs=1e-5)
    assert values["gain"] == pytest.approx(gain, abs=5e-4)


def test_the_best_speeds_are_the_printed_ones():
    stage = run_task("vawt.best_speed", wind_speeds=[8, 12])
    assert stage.values["speeds"] == pytest.approx([11.35, 17.75], rel=0.01)
    assert stage.values["circuit_efficiencies"] == pytest.approx([0.3134, 0.3201], abs=5e-5)


def test_the_best_angle_is_the_converters_alone():
    values = run_task("vawt.angle_study", angles=np.radians([0, 20, 30, 40, 50]).tolist()).values
    paper, circuit = np.array(values["efficiencies"]), np.array(values["circuit_efficiencies"])
    assert paper[:, 2] == pytest.approx([0.3087, 0.3099, 0.3107, 0.3097, 0.3033], abs=5e-5)
    assert circuit[:, 2] == pytest.approx([0.3258, 0.3236, 0.3201, 0.3138, 0.3016], abs=5e-5)
    assert (paper @ np.array([8, 10, 12]) ** 3).argmax() == 3
    assert (np.diff(circuit, axis=0) < 0).all()


@given(coupling=couplings)
def test_each_optimal_point_is_the_highest_of_its_curve(coupling):
    ratios = np.linspace(0, -coupling, 20_001)
    flow = -(coupling + ratios)
    efficiency = flow * ratios / (1 + coupling * ratios)
    searched = [
        ratios[each.argmax()] for each in (efficiency, flow * ratios, flow * efficiency, flow * ratios * efficiency)
    ]
    laws = ("best_efficiency", "most_power", "economic_flow", "economic_power")
    assert [getattr(converter, f"ratio_of_{law}")(coupling) for law in laws] == pytest.approx(searched, abs=1e-4)


@given(first=couplings, second=couplings, connection=st.floats(0.01, 100))
def test_a_cascade_has_the_flows_of_its_two_converters_joined(first, second, connection):
    def whole(connection):
        pair = Converter(1, first, 1, 2, 0), Converter(connection, second * math.sqrt(connection), 1, 0, 0.3)
        return *pair, converter.in_cascade(*pair)

    one, other, both = whole(connection)
    joint = -(one.cross * 2 + other.cross * 0.3) / (1 + connection)
    one, other = one._replace(output_force=joint), other._replace(input_force=joint)
    assert one.output_flow == pytest.approx(-other.input_flow)
    assert [both.input_flow, both.output_flow] == pytest.approx([one.input_flow, other.output_flow])
    best = whole(converter.best_connection(first, second))[2].coupling
    assert best == pytest.approx(converter.best_coupling(first, second))
    assert best <= both.coupling + 1e-12


def is_real(values):
    return all(isinstance(value, int | float) and not math.isnan(value) for value in values.values())


@pytest.mark.parametrize(
    ("use", "values", "warning"),
    [
        ("converter", {"l_io": -1.2}, "the theory holds only from -1 to 0"),
        ("rotor_converter", {"at_tip_speed_ratio": 3.2}, "the theory holds only from -1 to 0"),
        ("cascade", {"at_tip_speed_ratio": 3.2}, "the theory holds only from -1 to 0"),
        ("cascade", {"at_tip_speed_ratio": 2}, "as for a rotor in stall"),
        ("rotor_converter", {"at_tip_speed_ratio": 11}, "11 is beyond the Cp curve"),
        ("rotor_converter", {"curve": PARABOLA, "at_tip_speed_ratio": 0.5}, "0.5 is beyond the Cp curve"),
        ("rotor_converter", {"curve": PARABOLA | {"tip_speed_ratios": [1, 3]}}, "still rises"),
        ("cascade", {"curve": PARABOLA | {"tip_speed_ratios": [1, 3]}}, "at an end of the Cp curve"),
        ("generator_converter", {"speed": 0.5}, "reverses the generator's voltage"),
    ],
)
def test_outside_the_theory_there_is_a_warning_and_no_complex_number(use, values, warning, warned):
    stage = run_task(f"vawt.{use}", **values)
    assert any(warning in each for each in warned()), warned()
    assert is_real(stage.values)


@pytest.mark.parametrize(
    ("use", "values"),
    [
        ("converter", {"input_force": 0, "output_force": 0}),
        ("generator_converter", {"speed": 0}),
        ("generator_converter", {"speed": 0, "torque": 0}),
        *((use, values) for use in ("rotor_converter", "cascade") for values in (
            {"wind_speed": 0}, {"at_speed": 0}, {"wind_speed": 0, "at_speed": 0}, {"wind_speed": 0, "at_speed": 10}
        )),
    ],
)  # fmt: skip
def test_no_wind_and_no_speed_are_ordinary(use, values, warned):
    stage = run_task(f"vawt.{use}", **values)
    # To hold a rotor still in a wind costs the copper loss.
    assert (
        (stage.values["efficiency"] < 0)
        if (use, values) == ("cascade", {"at_speed": 0})
        else stage.values["efficiency"] == 0
    )
    assert warned() == []
    assert is_real(stage.values)


@pytest.mark.parametrize(
    ("curve", "cause"),
    [
        ({"tip_speed_ratios": [1, 2, 3], "cp": [0.1, 0.2]}, "3 tip_speed_ratios and 2 values of cp"),
        ({"tip_speed_ratios": [1, 3, 2], "cp": [0.1, 0.2, 0.1]}, "do not rise"),
        ({"polynomial": [0, 1]}, "has no range"),
        ({"radius": 5}, "no swept_area"),
    ],
)
def test_a_faulty_curve_is_refused(curve, cause):
    assert cause in mistakes({"stages": {"t": model("vawt.cascade", curve=curve)}})
