"""The cross-section, solved by finite elements, against closed forms and the report's own finite elements."""

from math import cosh, pi, sin, sinh, sqrt, tanh

import numpy as np
import pytest

import gustloom as gl
from gustloom_plugins.generator.machines.catalogue import Type, evaluated
from gustloom_plugins.generator.machines.limits import Equations
from gustloom_plugins.generator.probes import POINTS, necks_of

# The FE columns of Tables 10, 15, 19 and 22, in T.
REPORTED = {
    "pmsg_arms": {"stator_yoke": 0.283, "rotor_yoke": 0.293, "stator_tooth": 1.32},
    "eesg": {"stator_yoke": 0.443, "rotor_yoke": 0.565, "stator_tooth": 1.63, "pole_core": 1.94},
    "scig": {"stator_yoke": 1.86, "rotor_yoke": 1.79, "stator_tooth": 1.607, "rotor_tooth": 1.85},
    "dfig": {"stator_yoke": 1.44, "rotor_yoke": 1.44, "stator_tooth": 1.32, "rotor_tooth": 1.52},
}


@pytest.fixture
def solved(values_of):
    """The values of em.solve and of generator.field_check."""

    def solve(machine, equations="published", angle="d_axis_angle", ideal=False, more_probes=(), **settings):
        design = {"machine": machine, "equations": equations}
        section = values_of("cross_section", design=design, **settings)
        for iron in section["geometry"]["materials"][:2] if ideal else ():
            del iron["field_strength"], iron["flux_density"]
            iron["permeability"] = 1e6
        given = {
            "geometry": section["geometry"],
            "angle": section[angle],
            "refinement": 0.3 if machine in ("scig", "dfig") else 1,
        }
        if angle == "d_axis_angle":
            given["probes"] = [*section["probes"], *([at.real, at.imag] for at in more_probes)]
        result = gl.run({"stages": {"it": {"use": "em.solve", "with": given}}}, report=False, cache=False)
        assert result.ok, result.error
        field = result.stages["it"].values
        taken = {name: field[name] for name in ("flux_linkage", "airgap_fundamental")}
        if angle == "d_axis_angle":
            taken["flux_density_vector"] = field["flux_density_vector"][: len(section["probes"])]
        return field, values_of("field_check", design=design, **taken)

    return solve


def over_reported(machine, checked):
    return {part: checked[f"{part}_flux_density"] / value for part, value in REPORTED[machine].items()}


def published(kind):
    return evaluated(kind, {"equations": Equations.PUBLISHED})


def test_the_eesg_meets_the_reports_finite_elements(solved):
    ratios = over_reported("eesg", solved("eesg")[1])
    assert ratios == pytest.approx(dict.fromkeys(ratios, 1), abs=0.1)


def test_the_pmsgs_teeth_meet_the_reports_and_its_yokes_carry_the_magnets_flux(solved):
    (field, checked), machine = solved("pmsg_arms"), published(Type.PMSG_ARMS)
    assert over_reported("pmsg_arms", checked)["stator_tooth"] == pytest.approx(1, abs=0.1)
    flux = 1.2 * machine.magnet_height / (machine.magnet_height + 1.06 * machine.airgap) * machine.magnet_width / 2
    local, parts = np.reshape(field["flux_density"], (-1, POINTS)), np.array([each.part for each in necks_of(machine)])
    for part in ("stator_yoke", "rotor_yoke"):
        mean = flux / getattr(machine, f"{part}_height")
        assert checked[f"{part}_flux_density"] == pytest.approx(mean, rel=0.05)
        # No section has the report's value as its mean, but each has it at some depth.
        assert REPORTED["pmsg_arms"][part] > 1.1 * mean
        assert local[parts == part].min(axis=1).max() < REPORTED["pmsg_arms"][part] < local[parts == part][0].max()


def test_the_scigs_flux_is_shared_out_as_in_the_report_and_its_level_is_set_by_the_steel(solved):
    real, ideal = (list(over_reported("scig", solved("scig", ideal=each)[1]).values()) for each in (False, True))
    assert max(real) < 1 < min(ideal)
    assert real == pytest.approx([np.mean(real)] * 4, rel=0.03)


def test_the_dfigs_yokes_meet_the_reports_and_its_rotor_teeth_do_along_their_length(solved):
    machine = published(Type.DFIG)
    middle = machine.airgap_radius - machine.airgap - machine.rotor_slot_height / 2
    teeth = [neck.normal * middle for neck in necks_of(machine) if neck.part == "rotor_tooth"][1:]
    field, checked = solved("dfig", more_probes=teeth)
    ratios = over_reported("dfig", checked)
    assert [ratios["stator_yoke"], ratios["rotor_yoke"]] == pytest.approx([1, 1], abs=0.1)
    assert max(field["flux_density"][-len(teeth) :]) < 1.52 < checked["rotor_tooth_flux_density"]
    # With a sinusoidal field, the yoke's flux sets a stator tooth's. The report's tooth carries more than that.
    of_yoke = machine.stator_tooth_flux_density / machine.stator_yoke_flux_density
    assert 0.85 < checked["stator_tooth_flux_density"] / (of_yoke * checked["stator_yoke_flux_density"]) < 1
    assert REPORTED["dfig"]["stator_tooth"] > 1.09 * of_yoke * REPORTED["dfig"]["stator_yoke"]


@pytest.mark.parametrize("machine", ["scig", "dfig"])
def test_with_ideal_iron_an_induction_machine_has_the_field_of_its_winding_on_phase_a(solved, machine):
    field, checked = solved(machine, ideal=True)
    # The sizing leaves the iron 0.3 of the gap's ampere-turns.
    for name in ("phase_voltage", "fundamental_flux_density"):
        assert checked["over_sized"][name] == pytest.approx(1.3, rel=0.02)
    linkages = field["flux_linkage"]
    assert [linkages["b"], linkages["c"]] == pytest.approx([-linkages["a"] / 2] * 2, rel=0.01)


def test_the_pmsgs_voltage_falls_short_of_the_sized_by_what_leaks_between_its_magnets(solved):
    machine = evaluated(Type.PMSG_ARMS, {})
    wave, gap, height = machine.pole_pairs / machine.airgap_radius, machine.airgap, machine.magnet_height
    # The fundamental at a smooth bore, from Laplace's equation in the gap and the magnets.
    at_bore = 1.2 * 4 / pi * sin(0.35 * pi) / (cosh(wave * gap) + 1.06 * sinh(wave * gap) / tanh(wave * height))
    expected = at_bore / machine.carter_factor / machine.airgap_flux_density
    checked = solved("pmsg_arms", "corrected", "voltage_angle", ideal=True)[1]
    assert checked["over_sized"]["phase_voltage"] == pytest.approx(expected, rel=0.01)
    assert expected < 0.97


def test_a_generating_current_brakes_with_the_torque_of_the_circuit(solved):
    machine, peak = evaluated(Type.PMSG_ARMS, {}), 300.0
    currents = [peak * sin(pi / 12 - 2 * pi * phase / 3) for phase in range(3)]
    idle, checked = solved("pmsg_arms", "corrected", "voltage_angle")
    loaded, _ = solved("pmsg_arms", "corrected", "voltage_angle", stator_currents=currents)
    # At this angle the torque has its cogging, and none of the ripple of the fifth and seventh harmonics.
    power = (idle["torque"] - loaded["torque"]) * machine.rated_speed
    assert power == pytest.approx(3 * checked["phase_voltage"] * peak / sqrt(2), rel=0.02)


def test_the_full_circle_has_the_field_of_one_pole(values_of):
    design = {
        "machine": "eesg",
        "rated_power": 10,
        "rated_speed": 100,
        "shaft_radius": 0.02,
        "airgap_radius": 0.2,
        "pole_pitch": 0.1,
    }
    design |= {"stator_slot_height": 0.02, "stator_yoke_height": 0.03, "rotor_yoke_height": 0.03, "field_current": 30}
    found = []
    for full_circle in (False, True):
        section = values_of("cross_section", design=design, full_circle=full_circle, stator_currents=[0, 50, -50])
        given = {"geometry": section["geometry"], "angle": section["d_axis_angle"], "refinement": 0.4}
        field = gl.run({"stages": {"it": {"use": "em.solve", "with": given}}}, report=False).stages["it"].values
        found.append([field["torque"], field["radial_pull"], *field["flux_linkage"].values()])
        assert section["sectors"] == (1 if full_circle else 12)
    assert found[1] == pytest.approx(found[0], rel=0.01)


@pytest.mark.parametrize(
    ("values", "message"),
    [({"flux_linkage": {"a": 1}}, "each of a, b and c"), ({"flux_density_vector": [[0, 1]]}, "give em.solve the")],
)
def test_a_field_of_something_else_is_refused(values, message):
    given = {"design": {"machine": "eesg"}, "flux_linkage": dict.fromkeys("abc", 1), "airgap_fundamental": 1} | values
    with pytest.raises(gl.InputError, match=message):
        gl.check({"stages": {"it": {"use": "generator.field_check", "with": given}}})
