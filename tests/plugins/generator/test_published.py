"""The published equations against the report's own numbers."""

import json
import re
from math import pi
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import least_squares

from gustloom_plugins.generator.machines.catalogue import CLASSES, Type, outputs_of, parameters_of, runner
from gustloom_plugins.generator.machines.limits import Equations
from shared_files import shared

MACHINES = [kind.name.lower() for kind in Type]
POWERS = (0.75e6, 1.5e6, 3e6, 5e6, 10e6)
SPEEDS = (28.6, 20.5, 16, 12.1, 10)
SHAFT_RADII = (0.17625, 0.2775, 0.363882632, 0.43, 0.523950817)
SCALES = {"mm": 1e-3, "%": 0.01, "t": 1e3, "kUSD": 1e3, "kA/m": 1e3, "A/mm2": 1e6}


def column(machine, index):
    """Each printed cell's value, the size of its last digit, and whether it is misprinted."""
    text = Path(__file__).with_name("report_tables.txt").read_text().partition(f"[{machine}]\n")[2].partition("\n\n")[0]
    cells = {}
    for name, unit, *printed in map(str.split, text.splitlines()):
        number, scale = printed[index].rstrip("*"), SCALES.get(unit, 1)
        digit = 0 if unit == "-" else 10.0 ** -len(number.partition(".")[2])
        cells[name] = (float(number) * scale, digit * scale, printed[index].endswith("*"))
    return cells


def misses(values, cells):
    """How far each value is from its cell, in tolerances of one printed digit and 0.1 %."""
    return {
        name: (values[name] - printed) / (digit + 1e-3 * abs(printed))
        for name, (printed, digit, is_misprint) in cells.items()
        if name in values and not is_misprint
    }


@pytest.mark.parametrize("machine", MACHINES)
def test_the_defaults_give_the_5_mw_column(values_of, machine):
    found = misses(values_of(machine, equations="published"), column(machine, 3))
    assert len(found) > 20
    assert {name: miss for name, miss in found.items() if abs(miss) > 1} == {}


@pytest.mark.parametrize("index", range(5))
@pytest.mark.parametrize("kind", Type)
def test_dimensions_that_print_as_the_tables_do_give_every_other_cell(kind, index):
    """The tables cut the dimensions short, so their lost digits are searched for, within the last one printed."""
    cells, rating = column(kind.name.lower(), index), {"rated_power": POWERS[index]}
    if "shaft_radius" in parameters_of(kind):
        rating |= {"rated_speed": SPEEDS[index] * pi / 30, "shaft_radius": SHAFT_RADII[index]}
    inputs = {name: cell for name, cell in cells.items() if name in parameters_of(kind)}
    machine = CLASSES[kind](equations=Equations.PUBLISHED, **rating, **{name: cell[0] for name, cell in inputs.items()})
    slack = {
        name: 0.03 * value if wrong else min(digit, 0.04 * abs(value)) for name, (value, digit, wrong) in inputs.items()
    }
    run = runner(machine)

    def residuals(digits):
        for (name, reach), digit in zip(slack.items(), digits, strict=True):
            setattr(machine, name, inputs[name][0] + reach * digit)
        run()
        return np.array(list(misses({name: getattr(machine, name) for name in outputs_of(kind)}, cells).values()))

    def worst(start):
        found = least_squares(lambda digits: residuals(digits) ** 4, start, bounds=(-1, 1), max_nfev=60)
        return abs(residuals(found.x)).max()

    assert len(residuals([0] * len(slack))) > 20
    # Several starts, since the rounding of the poles makes steps.
    assert any(worst(start) <= 1 for start in np.random.default_rng(0).uniform(-1, 1, (30, len(slack))))


# Tables 11, 12 and 16, in mm: the radial, axial and twist deflections of the rotor and the stator, then their limits.
DEFLECTIONS = {
    "pmsg_arms": "0.273 0.303 0.207 0.889 2.73 2.81  0.320 0.336 35.54 2.79 2.94",
    "pmsg_disc": "0.319 0.312 3.864 1.29 - 2.89  0.345 0.359 33.14 - 3.14",
    "eesg": "0.29 0.335 0.385 0.784 2.58 3.03  0.319 0.354 30.47 2.788 3.09",
}


@pytest.mark.parametrize("machine", DEFLECTIONS)
def test_the_deflections_are_those_of_tables_11_12_and_16(values_of, machine):
    names = [f"{part}_{way}_deflection" for way in ("radial", "axial", "twist") for part in ("rotor", "stator")]
    names += ["rotor_radial_limit", "stator_radial_limit", "axial_limit", "rotor_twist_limit", "stator_twist_limit"]
    values = values_of(machine, equations="published")
    for name, printed in zip(names, DEFLECTIONS[machine].split(), strict=True):
        if printed != "-":
            assert 1e3 * values[name] == pytest.approx(float(printed), abs=10.0 ** -len(printed.partition(".")[2])), (
                name
            )


def test_the_reports_dfig_keeps_its_values_despite_its_negative_end_winding(values_of):
    values = values_of("dfig", equations="published")
    assert values["stator_end_length"] < 0 < values["margin_coil_length"]
    assert values["material_cost"] == pytest.approx(17.67e3, abs=10)
    assert values_of("dfig", equations="published", mend_end_winding=True)["stator_end_length"] > 0


def in_our_terms(machine, entries):
    renamed = {
        "airgap_g1_flux_density": "flat_top_flux_density" if machine == "eesg" else "fundamental_flux_density",
        "synchronous_inductance": "inductance",
        "saturated_airgap": "effective_airgap",
    }
    for key, value in entries.items():
        name, unit = re.fullmatch(
            r"(.+?)(?:_(A_per_mm2|A_per_m|rpm|pct|m|m2|W|Nm|T|A|V|Hz|kg|usd|ohm|H|Pa))?", key
        ).groups()
        name = f"{name[2:]}_flux_density" if name.startswith("B_") else name
        if key != "excitation_power_pct":
            yield renamed.get(name, name), value * {"A_per_mm2": 1e6, "rpm": pi / 30, "pct": 0.01}.get(unit, 1)


@pytest.mark.parametrize("index", range(25))
def test_the_full_precision_designs_give_the_authors_values(values_of, index):
    design = json.loads(shared("reference/generator/generator_designs.json").read_text())["designs"][index]
    machine, reference = design["machine"], design["reference_code"]
    values = values_of(machine, equations="published", **dict(in_our_terms(machine, design["inputs"])))
    for name, value in in_our_terms(machine, reference["outputs"]):
        assert values[name] == pytest.approx(value, rel=1e-6), name
    for name, value in in_our_terms(machine, reference["intermediates"]):
        assert values.get(name, value) == pytest.approx(value, rel=1e-6), name

    misprinted = {each["key"] for each in design["misprints"]}
    printed = {key: value for key, value in design["published"].items() if key not in misprinted}
    digits = dict(in_our_terms(machine, design["published_last_digit"]))
    for name, value in in_our_terms(machine, printed):
        assert abs(values[name] - value) <= digits[name] + 1e-3 * abs(value), name

    ours = np.array([value for name, value in values.items() if name.startswith("margin_")])
    for name, margin in reference["constraint_margins"].items():
        # The stator's volume follows from the rotor's, and the brushes' margin is here that of their current.
        if name not in ("torque_volume_stator", "brushes<=6"):
            assert abs(ours - margin).min() < 2e-6, name
