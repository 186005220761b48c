import pytest

from gustloom_plugins.drivetrain.teeth import standard_contact_ratio
from simulating import attempt, mistakes, model, run_task, workflow

PLANETARY = {
    "name": "planetary", "sun": "sun", "carrier": "carrier", "sun_teeth": 22, "planet_teeth": 32, "ring_teeth": 86,
    "module": "10 mm", "stiffness": 1e9, "planet_mass": 80, "planet_inertia": 1, "planet_bearing_stiffness": 1e9,
}  # fmt: skip
BODY = {"name": "brake", "mass": 50, "inertia": 2, "position": 1}
SHAFT = {"name": "stub", "start": "generator", "end": "brake"}
BEARING = {"name": "extra", "holds": "brake", "stiffness": 1e8, "tilt_stiffness": 1e6}


def amended(**values):
    return {"preset": "park", **values}


def planetary(**values):
    return amended(planetary_stages=[PLANETARY | values])


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (planetary(ring_teeth=89), "planetary cannot assemble: a sun of 22 teeth and planets of 32 need a ring of 86"),
        (planetary(planets=5), "108 teeth together, which 5 planets do not divide"),
        (planetary(planets=6), "the tips of its 6 planets touch"),
        (planetary(centre_distance=0.2), "do not mesh at a centre distance of 0.2 m"),
        (planetary(contact_ratio=0.9), "contact_ratio: 0.9 is out of range"),
        (planetary(ring_contact_ratio=2.5), "ring_contact_ratio: 2.5 is out of range"),
        (planetary(pressure_angle="12 deg"), "standard teeth would have a contact ratio of 2.06"),
        (planetary(sun="son"), "names son, which is no body\n  did you mean sun?"),
        (planetary(ring="sun"), "joins sun to itself"),
        (amended(bodies=[BODY]), "nothing holds the body brake in x, y, tilt_x, tilt_y, spin"),
        (amended(bodies=[BODY], bearings=[BEARING]), "nothing holds the body brake in spin"),
        (amended(bodies=[BODY], shafts=[SHAFT | {"torsional_stiffness": 1e6}]), "brake in x, y, tilt_x, tilt_y\n"),
        ({"bodies": [BODY]}, "nothing holds the body brake in x, y, tilt_x, tilt_y\n"),
        (amended(bodies=[BODY | {"mass": 0}]), "mass: 0 is out of range"),
        ({"rotor_mass": "-3 kg"}, "rotor_mass: '-3 kg' is out of range"),
        (amended(bodies=[BODY, BODY]), "2 bodies are named brake"),
        (amended(bodies=[BODY | {"name": "low_speed"}]), "are named low_speed"),
        (amended(bodies=[BODY | {"name": "planetary.planet"}]), "has the name of a planet"),
        (amended(bodies=[BODY], shafts=[SHAFT]), "either a beam or a joint"),
        (amended(bodies=[BODY | {"position": 0}], shafts=[SHAFT | {"diameter": 0.1}]), "stub has no length"),
        (amended(bearings=[BEARING | {"holds": "low_speed"}]), "names low_speed, which is no body or beam"),
        ({"preset": "direct_drive", "bearings": [BEARING | {"holds": "main"}]}, "say where, with `position`"),
        ({"preset": "direct_drive", "shaft_bore": 0.5}, "a bore of 0.5 m in a diameter of 0.4 m"),
        ({"preset": "direct_drive", "generator_radial_stiffness": -1e9}, "pulls in"),
        ({"shaft_diameter": 0.3}, "shaft_diameter has no effect on the preset park"),
        ({"bodies": [BODY], "bearing_stiffness": 1e9}, "has no effect without a preset"),
        ({"bearings": [BEARING]}, "say which `preset`"),
        ({"bearing_stiffness": 1e25}, "span more than seven decades"),
        ({"coordinate_slots": 10}, "set coordinate_slots: 36"),
        ({"probe": "moon"}, "names moon"),
        ({"rotor_speed": 1}, "set initial_speed"),
        ({"mesh_law": "time"}, "give nominal_speed"),
        ({"eccentricities": [{"body": "rotor", "runout": 1e-5}]}, "rotor has no teeth"),
        (
            {"preset": "park_full", "eccentricities": [{"body": "planetary.planet1", "mass_offset": 0.1}]},
            "no mass_offset",
        ),
    ],
)
def test_a_faulty_description_is_named(values, message):
    assert message in mistakes(workflow({"g": model("drivetrain.gearbox", **values)}))


def test_a_locked_rotor_twists_but_cannot_start_turning():
    lock = {"name": "lock", "holds": "generator", "stiffness": 0, "torsional_stiffness": 1e6}
    values = {"preset": "direct_drive", "bearings": [lock], "rotor_torque": 1e3}
    assert attempt({"g": model("drivetrain.gearbox", **values)})["s.g.generator_angle"] == pytest.approx(1e-3)
    assert "locks the rotor" in attempt({"g": model("drivetrain.gearbox", initial_speed=1, **values)}).error


def test_elements_join_a_preset_or_take_their_namesakes_place():
    extended = amended(bodies=[BODY], shafts=[SHAFT | {"diameter": 0.1}], planetary_stages=[PLANETARY | {"planets": 4}])
    found = run_task("drivetrain.modes", **extended).values
    assert len(found["frequencies"]) == 36 + 2 * 5 + 3 * 3
    assert found["shaft_names"] == ["low_speed", "intermediate", "high_speed", "stub"]


@pytest.mark.parametrize(
    ("teeth", "mate", "ratio"), [(22, 32, 1.624), (32, -86, 1.934), (58, 19, 1.662), (37, 16, 1.598)]
)
def test_standard_teeth_have_their_contact_ratio(teeth, mate, ratio):
    assert standard_contact_ratio(teeth, mate, 0.3490658504) == pytest.approx(ratio, abs=1e-3)
