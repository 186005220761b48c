from xml.etree import ElementTree

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

import gustloom as gl
from gustloom_plugins.generator import drawing
from gustloom_plugins.generator.machines.catalogue import Type, evaluated

MACHINES = [kind.name.lower() for kind in Type]


@pytest.mark.parametrize("machine", MACHINES)
@pytest.mark.parametrize("power", [2e6, 5e6])
def test_the_map_gives_the_rated_efficiency_at_the_rated_point(values_of, machine, power):
    mapped = values_of("efficiency_map", design={"machine": machine, "rated_power": power})
    sized = values_of(machine, rated_power=power)
    assert (mapped["speed"][-1], mapped["torque"][-1]) == pytest.approx((sized["shaft_speed"], sized["shaft_torque"]))
    assert mapped["efficiency"][-1][-1] == pytest.approx(sized["efficiency"], rel=1e-9)
    assert 0 <= np.min(mapped["efficiency"]) < mapped["best_efficiency"] == np.max(mapped["efficiency"]) < 1


def test_at_part_load_the_map_agrees_with_the_machine_rated_there(values_of):
    # The magnets' loss is given for the rated speed, whatever that is, so it is left out.
    sized = values_of("pmsg_arms", rated_power="1 MW", rated_speed="7 rpm", specific_magnet_loss=0)
    design = {"machine": "pmsg_arms", "specific_magnet_loss": 0}
    mapped = values_of("efficiency_map", design=design, speeds=["7 rpm"], torques=[sized["shaft_torque"], "20 MN*m"])
    assert mapped["efficiency"] == [[pytest.approx(sized["efficiency"], rel=1e-9), 0]]


def test_a_dfig_runs_only_within_its_slip(values_of):
    mapped = values_of(
        "efficiency_map", design={"machine": "dfig"}, speeds=["800 rpm", "900 rpm", "1600 rpm"], torques=[2e4]
    )
    assert [row[0] > 0.9 for row in mapped["efficiency"]] == [False, True, False]


def test_a_design_that_cannot_exist_has_no_map_and_a_foreign_parameter_is_refused():
    def stage(**design):
        return {
            "stages": {"it": {"use": "generator.efficiency_map", "with": {"design": {"machine": "scig", **design}}}}
        }

    assert "cannot exist: no_room_for_rotor_teeth" in gl.run(stage(rotor_slot_height=0.3), report=False).error
    with pytest.raises(gl.InputError, match="has no parameter magnet_height"):
        gl.check(stage(magnet_height=0.01))


def test_the_sheet_holds_table_a7_with_its_limits(task):
    stage = task("sheet", design={"machine": "eesg", "equations": "published"}).stages["it"]
    sheet = CalamineWorkbook.from_path(stage.folder / stage.attachments["workbook"]).get_sheet_by_name("eesg")
    rows = {row[0]: row[1:5] for row in sheet.to_python()}
    assert rows["rated_speed"][:2] == [pytest.approx(12.1), "rpm"]
    assert rows["phase_voltage"] == [pytest.approx(1990.6, abs=0.1), "V", 500, 5000]
    assert rows["field_current_density"] == [pytest.approx(1.49, abs=0.01), "A/mm^2", "", 6]
    assert rows["rotor_twist_deflection"][3] == pytest.approx(2.788e-3, abs=1e-6)
    assert rows["equations"][0] == "published"


@pytest.mark.parametrize("kind", Type)
def test_the_drawing_has_the_copper_and_magnets_that_were_weighed(kind):
    machine = evaluated(kind, {})
    areas = dict.fromkeys(drawing.COLOURS, 0.0)
    for label, points in drawing.detail(machine):
        corners = np.array(points)
        areas[label] += abs((corners.conj() * np.roll(corners, -1)).imag.sum()) / 2
    copies = machine.pole_pairs * (2 if machine.pole_pairs == 3 else 1)
    slots = machine.stator_slots * machine.stator_slot_width * (machine.stator_slot_height - 0.005)
    if kind is Type.DFIG:
        slots += 72 * machine.rotor_slot_width * (machine.rotor_slot_height - 0.005)
    assert [copies * areas[f"phase {phase}"] for phase in "abc"] == pytest.approx([slots / 3] * 3, rel=1e-3)
    magnets = copies * (areas["north magnet"] + areas["south magnet"]) * machine.core_length * 7450
    assert magnets == pytest.approx(machine.magnet_mass, rel=2e-3)
    farthest = max(abs(point) for _, points in drawing.whole(machine) for point in points)
    assert 2 * farthest == pytest.approx(machine.outer_diameter)
    assert len(ElementTree.fromstring(drawing.svg_of(machine))) > 20
