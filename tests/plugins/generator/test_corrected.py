"""The corrected equations against conservation of energy, and against circuits and bodies solved another way."""

from math import cos, isfinite, pi, radians, sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gustloom_plugins.generator.machines.catalogue import CLASSES, Type, outputs_of, parameters_of, runner
from gustloom_plugins.generator.machines.limits import Equations
from gustloom_plugins.generator.physics import structure
from gustloom_plugins.generator.sizing.space import REPORTED
from simulating import model, simulate

MACHINES = [kind.name.lower() for kind in Type]
RESISTIVITY, COPPER = 2.52e-8, 8900


@pytest.mark.parametrize("machine", MACHINES)
@pytest.mark.parametrize("power", [2e6, 5e6])
def test_the_shafts_power_is_delivered_or_lost(values_of, machine, power):
    values = values_of(machine, rated_power=power)
    at_stator = 3 * values["terminal_voltage"] * values["stator_current"] * values["power_factor"]
    assert at_stator + values.get("rotor_power", 0) - values.get("excitation_power", 0) == pytest.approx(power)
    losses = [value for name, value in values.items() if name.endswith("_loss") and name != "total_loss"]
    assert values["shaft_torque"] * values["shaft_speed"] == pytest.approx(power + sum(losses), rel=1e-12)
    assert values["efficiency"] == pytest.approx(power / values["shaft_power"], rel=1e-12)


def test_the_published_scig_does_not_carry_its_rating(values_of):
    assert values_of("scig", equations="published")["electrical_power"] < 0.7 * 5e6


def test_the_cage_machine_solves_its_equivalent_circuit_at_the_slip_that_it_gives(values_of):
    values, turning = values_of("scig"), 120 * pi
    stator = values["resistance"] + 1j * turning * values["stator_leakage_inductance"]
    rotor = values["rotor_resistance_referred"] / values["slip"] + 1j * turning * values["rotor_leakage_inductance"]
    current = values["terminal_voltage"] / (
        stator + 1 / (1 / rotor + 1 / (1j * turning * values["magnetising_inductance"]))
    )
    assert abs(current) == pytest.approx(values["stator_current"])
    assert -3 * values["terminal_voltage"] * current.real == pytest.approx(5e6)


@pytest.mark.parametrize("machine", MACHINES)
def test_each_windings_loss_is_that_of_its_current_density_in_its_copper(values_of, machine):
    values = values_of(machine)

    def loss(density, mass):
        return RESISTIVITY * values[density] ** 2 * values[mass] / COPPER

    assert values["stator_copper_loss"] == pytest.approx(1.2 * loss("stator_current_density", "stator_copper_mass"))
    if machine in ("eesg", "dfig"):
        density = "field_current_density" if machine == "eesg" else "rotor_current_density"
        assert values["rotor_copper_loss"] == pytest.approx(loss(density, "rotor_copper_mass"))


def test_the_cages_loss_and_mass_are_those_of_its_bars_and_two_rings(values_of):
    values = values_of("scig")
    bars = 72 * 1.274801242 * values["bar_area"]
    rings = values["rotor_copper_mass"] / COPPER - bars
    assert rings == pytest.approx(2 * pi * (2 * (0.48469 - 0.00215) - 0.043) * values["end_ring_area"], rel=1e-4)
    # A ring carries the sum of the bars' currents over half a pole.
    peaks = sqrt(2) * values["rotor_current_density"] * values["bar_area"] * np.sin((np.arange(6) + 0.5) * pi / 12)
    in_ring = peaks.sum() / sqrt(2) / values["end_ring_area"]
    expected = RESISTIVITY * (values["rotor_current_density"] ** 2 * bars + in_ring**2 * rings)
    assert values["rotor_copper_loss"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("machine", "length", "height"), [("scig", 1.274801242, 0.09833186812), ("dfig", 1.061735882, 0.1)]
)
def test_the_stators_copper_fills_its_slots_and_goes_round_the_ends(values_of, machine, length, height):
    values = values_of(machine)
    end = 0.03 + 0.8 * values["pole_pitch"] / cos(radians(40)) + pi * height
    section = 0.4 * values["stator_slots"] * values["stator_slot_width"] * (height - 0.005)
    assert values["stator_copper_mass"] == pytest.approx(COPPER * section * (length + end))
    assert values.get("rotor_end_length", end) == pytest.approx(end, rel=0.05)


@pytest.mark.parametrize("machine", ["pmsg_arms", "eesg"])
def test_the_iron_loses_at_the_electrical_frequency(values_of, machine):
    values = values_of(machine)
    loaded = sum(
        values[f"stator_{part}_mass"] * (values[f"stator_{part}_flux_density"] / 1.5) ** 2 for part in ("tooth", "yoke")
    )
    cycles = values["pole_pairs"] * 12.1 / 60 / 60
    assert (values["hysteresis_loss"], values["eddy_loss"]) == pytest.approx((4 * loaded * cycles, loaded * cycles**2))


def test_the_pmsgs_teeth_are_stacked_and_its_ends_leak(values_of):
    old, new = (values_of("pmsg_arms", equations=each) for each in ("published", "corrected"))
    assert new["stator_tooth_flux_density"] / old["stator_tooth_flux_density"] == pytest.approx(1.1156, abs=1e-4)
    ends = 2 * 4e-7 * pi * 234**2 / 117 * 0.34 * (2 - 0.64) * pi * 3.264386847 / 117
    assert new["stator_leakage_inductance"] - old["stator_leakage_inductance"] == pytest.approx(
        ends - 4.054e-6, rel=1e-3
    )


def test_the_field_needs_the_voltage_that_its_resistance_asks(values_of):
    values = values_of("eesg")
    assert values["field_voltage"] == pytest.approx(68.956 * 19.9, rel=0.02)
    assert values["reason"] == "field_voltage_too_high"
    rewound = values_of("eesg", field_turns=25, field_current=4 * 68.95648483)
    assert rewound["field_voltage"] < 500
    assert rewound["rotor_copper_loss"] == pytest.approx(values["rotor_copper_loss"])


@pytest.mark.parametrize("machine", ["pmsg_arms", "eesg"])
def test_turns_trade_current_for_voltage_and_change_nothing_else(values_of, machine):
    two, six = (values_of(machine, turns_per_coil=turns) for turns in (2, 6))
    assert (six["phase_voltage"], 3 * six["stator_current"]) == pytest.approx(
        (3 * two["phase_voltage"], two["stator_current"])
    )
    for name in ("efficiency", "total_mass", "current_loading", "power_factor"):
        assert six[name] == pytest.approx(two[name])


def test_the_circuit_parameters_give_the_sized_voltage_and_losses_in_time(values_of):
    sized = values_of("pmsg_arms")
    names = ("pole_pairs", "magnet_flux", "resistance", "inductance", "iron_resistance", "eddy_to_hysteresis")
    circuit = {name: sized[name] for name in names} | {
        "rated_speed": sized["shaft_speed"],
        "speed": sized["shaft_speed"],
    }
    idle = simulate({"g": model("generator.pmsg_dq", **circuit)}, stop=0.1, step=0.01).values
    assert idle["g.voltage_q"] / sqrt(2) == pytest.approx(sized["phase_voltage"], rel=1e-3)
    assert idle["g.iron_loss"] == pytest.approx(sized["total_loss"] - sized["stator_copper_loss"], rel=1e-3)
    # With no current on the d axis, the copper loses a little less than at the sized point, and the iron more.
    loaded = simulate(
        {"g": model("generator.pmsg_dq", torque_demand=sized["shaft_torque"], **circuit)}, stop=0.1, step=0.01
    )
    assert loaded.values["g.power"] == pytest.approx(5e6, rel=0.02)


def test_the_inertia_is_that_of_the_rotors_rings_and_disc(values_of):
    values = values_of("pmsg_disc", drive_end_position=2)
    seat, length = 3.494618182 * 0.998 - 0.0090100202, 1.506103927
    parts = [
        (7700 * length, seat - 0.05457896876, seat),
        (7450 * 0.7 * length, seat, seat + 0.0090100202),
        (7850 * 0.1, 0.43, seat - 0.05457896876 / 2),
    ]
    for name, power in (("rotor_mass", 2), ("rotor_inertia", 4)):
        expected = sum(2 * pi * density * (outer**power - inner**power) / power for density, inner, outer in parts)
        assert values[name] == pytest.approx(expected, rel=1e-4)
    assert values["total_mass"] == pytest.approx(
        sum(values[f"{part}_mass"] for part in ("iron", "copper", "magnet", "structural"))
    )
    spread = values["transverse_inertia"] - values["polar_inertia"] / 2
    assert 0 < spread < values["total_mass"] * length**2 / 4
    assert values["centre_of_mass"] == pytest.approx(2 + length / 2 + pi * 3.494618182 / 146)


@pytest.mark.parametrize("arm_length_per_area", [20.0, 1e6])
def test_a_rim_bulges_between_its_arms_as_a_fourier_series_says(arm_length_per_area):
    radius, area, moment, modulus, arms = 3.0, 0.08, 0.08**3 / 12, 2e11, 5
    free, orders = 2e5 * radius**2 / (modulus * 0.08), arms * np.arange(1, 200)

    def drawn_in(angle):
        bending = radius**3 / moment * (np.cos(orders * angle) / (orders**2 - 1) ** 2).sum()
        return arms / (pi * modulus) * (radius / (2 * area) + bending)

    pull = free / (drawn_in(0) + arm_length_per_area / modulus)
    found = structure.radial_deflection(structure.Rim(radius, 0.08, 1.0), 2e5, modulus, arms, arm_length_per_area)
    # The report's formula leaves out that the arms' pull shortens the rim, so it errs on the safe side.
    assert 1 <= found / (free - pull * drawn_in(pi / arms)) < 1.02


@pytest.mark.parametrize(
    ("machine", "values", "reason"),
    [
        (
            "pmsg_arms",
            {"rotor_arm_width": 0.1, "rotor_arm_depth": 0.1, "rotor_arm_wall": 0.2},
            "rotor_arm_walls_overlap",
        ),
        ("pmsg_disc", {"stator_arm_wall": 0.2}, "stator_arm_walls_overlap"),
        ("pmsg_arms", {"magnet_height": "1 mm"}, "no_real_current"),
        ("pmsg_disc", {"airgap_radius": 0.45}, "no_room_for_rotor"),
        ("pmsg_arms", {"stator_slot_height": "4 mm"}, "stator_slot_within_wedge"),
        ("pmsg_arms", {"pole_pitch": "20 mm"}, "stator_slot_narrower_than_opening"),
        ("eesg", {"field_current": 5}, "no_real_current"),
        ("scig", {"rotor_slot_height": 0.3}, "no_room_for_rotor_teeth"),
        ("scig", {"rotor_slot_height": 0.004}, "rotor_slot_within_wedge"),
        ("dfig", {"stator_yoke_flux_density": 0.2}, "no_room_for_rotor"),
    ],
)
@pytest.mark.parametrize("equations", ["published", "corrected"])
def test_a_design_that_cannot_exist_is_a_result_with_its_reason(values_of, machine, values, reason, equations):
    found = values_of(machine, equations=equations, **values)
    assert (found["feasible"], found["reason"]) == (False, reason)
    assert min(value for name, value in found.items() if name.endswith("_mass") and not name.startswith("margin")) >= 0


def test_a_published_dfig_whose_coils_have_no_length_cannot_exist(values_of):
    values = values_of("dfig", equations="published", airgap_radius=1, core_length=0.4)
    assert values["reason"] == "negative_coil_length"
    assert values["stator_copper_mass"] >= 0


@pytest.mark.parametrize("kind", Type)
def test_no_dimensions_give_nan_or_a_negative_mass_and_the_margins_tell_feasibility(kind):
    machine, defaults = CLASSES[kind](), parameters_of(kind)
    run, names = runner(machine), ["rated_power", "rated_speed", *REPORTED[kind]]

    @given(st.integers(0, 2**32), st.sampled_from(Equations), st.sampled_from([0.02, 0.5, 3]))
    def holds(seed, equations, decades):
        for factors in 10 ** np.random.default_rng(seed).uniform(-decades, decades, (20, len(names))):
            for name, factor in zip(names, factors, strict=True):
                value = defaults[name].default * factor
                setattr(machine, name, value if defaults[name].bounds.admit(value) else defaults[name].default)
            machine.equations = equations
            run()
            values = {name: getattr(machine, name) for name in outputs_of(kind)}
            margins = [values.pop(name) for name in list(values) if name.startswith("margin_")]
            assert all(map(isfinite, [*values.values(), *margins]))
            for ending in ("_mass", "_inertia", "_area", "_loss", "_cost", "resistance"):
                assert min(value for name, value in values.items() if name.endswith(ending)) >= 0, ending
            assert 0 <= machine.efficiency <= 1
            assert machine.feasible == (min(margins) >= -1e-6) == (machine.reason == 0)

    holds()


def test_a_rating_far_outside_the_report_gets_a_warning(task):
    assert "100 MW is far outside the report's 0.75 to 10 MW" in task("pmsg_arms", rated_power="100 MW").warnings[0]
    assert "12 rpm is far outside the report's 1200 rpm" in task("scig", rated_speed="12 rpm").warnings[0]
    assert task("pmsg_arms", rated_power="0.5 MW", rated_speed="37.5 rpm").warnings == []
