import json
import math

import numpy as np
import pytest

from shared_files import shared
from simulating import run_task

YOUNG, SHEAR, DENSITY = 210e9, 210e9 / 2.6, 7850
# Lin and Parker (J. Vib. Acoust. 121, 1999, 316), Table 2, for three planets.
ROTATIONAL = [0, 1475.7, 1930.3, 2658.3, 7462.8, 11775.3]
TRANSLATIONAL = [743.2, 1102.4, 1896.0, 2276.4, 6986.3, 9647.9]


def modes(**values):
    return run_task("drivetrain.modes", **values).values


def lin_and_parker(planets):
    """Their frequencies depend on no radius, so any teeth that assemble will do."""
    base = 0.003 * math.cos(math.radians(24.6)) / 2
    radii = {"carrier": 0.09, "ring": 90 * base, "sun": 30 * base}
    masses = {"carrier": (5.43, 6.29), "ring": (2.35, 3.0), "sun": (0.4, 0.39)}
    stage = {
        "name": "stage", "sun": "sun", "carrier": "carrier", "ring": "ring", "sun_teeth": 30, "planet_teeth": 30,
        "ring_teeth": 90, "module": "3 mm", "pressure_angle": "24.6 deg", "stiffness": 5e8, "planets": planets,
        "planet_mass": 0.66, "planet_inertia": 0.61 * (30 * base) ** 2, "planet_bearing_stiffness": 1e8,
    }  # fmt: skip
    return modes(
        bodies=[
            {"name": name, "mass": mass, "inertia": turning * radii[name] ** 2, "motion": "planar"}
            for name, (mass, turning) in masses.items()
        ],
        bearings=[
            {"name": name, "holds": name, "stiffness": 1e8, "torsional_stiffness": (name == "ring") * 1e9 * radius**2}
            for name, radius in radii.items()
        ],
        planetary_stages=[stage],
    )["frequencies"]


def test_three_planets_have_the_frequencies_of_lin_and_parker():
    assert lin_and_parker(3) == pytest.approx(sorted(ROTATIONAL + 2 * TRANSLATIONAL), abs=0.5)


def test_all_63_frequencies_of_lin_and_parker_are_met():
    cases = json.loads(shared("reference/drivetrain/planetary_benchmark.json").read_text())["cases"]
    published, ours = [], []
    for case in cases:
        kinds = case["published_hz"].items()
        published += sorted(each for kind, hertz in kinds for each in hertz * case["multiplicity"][kind])
        ours += lin_and_parker(case["planets"])
    assert len(published) == 63
    assert ours == pytest.approx(published, abs=0.5)


@pytest.mark.parametrize("preset", ["park", "park_torsional", "park_full"])
def test_the_ratio_is_the_papers(preset):
    assert modes(preset=preset)["ratio"] == pytest.approx(34.654, abs=5e-4)


def test_the_papers_models_have_the_frequencies_of_an_independent_assembly():
    reference = json.loads(shared("reference/drivetrain/drivetrain_parameters.json").read_text())
    reference = reference["computed_not_published"]
    torsional = reference["torsional_8dof_hz"]
    assert modes()["frequencies"] == pytest.approx(reference["model_36dof_hz"], rel=1e-3)
    assert modes(preset="park_torsional")["frequencies"] == pytest.approx(torsional["table3"], rel=1e-3)
    at_base_radii = modes(preset="park_torsional", pressure_angle="20 deg")
    assert at_base_radii["frequencies"] == pytest.approx(torsional["table3_base_radii"], rel=1e-3)


@pytest.mark.parametrize(("stiffness", "hertz"), [(1e8, 1.903), (1e9, 2.969), (1e10, 3.208), (1e14, 3.2385)])
def test_stiffer_bearings_approach_the_torsional_model(stiffness, hertz):
    assert modes(bearing_stiffness=stiffness)["first_torsional"] == pytest.approx(hertz, rel=1e-3)


def test_the_shapes_solve_a_problem_with_a_known_answer():
    bodies = [{"name": "a", "mass": 1, "inertia": 3}, {"name": "b", "mass": 1, "inertia": 1}]
    found = modes(
        bodies=bodies, shafts=[{"name": "s", "start": "a", "end": "b", "torsional_stiffness": 300}], torsional=True
    )
    assert found["frequencies"] == pytest.approx([0, 20 / (2 * math.pi)])
    np.testing.assert_allclose(found["shapes"], [[1, 1], [-1 / 3, 1]])
    assert found["coordinates"] == ["a.spin", "b.spin"]
    assert found["energy_shares"] == {"a": [0.75, 0.25], "b": [0.25, 0.75]}


def test_rigid_meshes_agree_with_opentorsion():
    torsion = pytest.importorskip("opentorsion")
    stiff = {"module": "10 mm", "stiffness": 1e16}
    planetary = {
        "name": "planetary", "sun": "sun", "carrier": "carrier", "sun_teeth": 22, "planet_teeth": 32, "ring_teeth": 86,
        "planet_mass": 87.5, "planet_inertia": 1.12, "planet_bearing_stiffness": 1e9, **stiff,
    }  # fmt: skip
    pairs = [
        {"name": "stage12", "driver": "gear1", "driven": "gear2", "driver_teeth": 58, "driven_teeth": 19, **stiff},
        {"name": "stage23", "driver": "gear2", "driven": "gear3", "driver_teeth": 37, "driven_teeth": 16, **stiff},
    ]
    ours = modes(preset="park_torsional", planetary_stages=[planetary], parallel_stages=pairs)["frequencies"]

    # openTorsion has pairs of gears only, so the planetary stage is a pair with its ratio, and the planets join the
    # carrier. Gear 2's two wheels are two gears on a very stiff shaft.
    carrier = 57.72 + 3 * 87.5 * 0.27**2 + 3 * 1.12 * (27 / 16) ** 2
    gears = []
    for node, inertias, radii in (
        (1, (carrier, 0.86), (108, 22)),
        (3, (14.32, 0.81), (58, 19)),
        (5, (0.81, 0.2), (37, 16)),
    ):
        gears.append(torsion.Gear(node, inertias[0], radii[0]))
        gears.append(torsion.Gear(node + 1, inertias[1], radii[1], parent=gears[-1]))
    springs = ((0, 7.19e7), (2, 1.4e7), (4, 1e13), (6, 1.5e6))
    shafts = [torsion.Shaft(node, node + 1, k=stiffness, I=0) for node, stiffness in springs]
    assembly = torsion.Assembly(shafts, [torsion.Disk(0, 4.18e6), torsion.Disk(7, 93.22)], gears)
    theirs = np.sort(np.sqrt(np.abs(assembly.undamped_modal_analysis()[0]))) / (2 * math.pi)
    assert ours[1:4] == pytest.approx(theirs[1:4], rel=1e-5)


def beam(elements, length=1.0, diameter=0.2, bore=0.0, bearings=(), **values):
    ends = [{"name": name, "mass": 1e-9, "inertia": 1e-12, "position": at} for name, at in (("a", 0), ("b", length))]
    shaft = {"name": "s", "start": "a", "end": "b", "diameter": diameter, "bore": bore, "elements": elements}
    return modes(bodies=ends, shafts=[shaft], bearings=list(bearings), **values)


def pinned_timoshenko_beam(number, length=1.0, diameter=0.2):
    """The lower root of the frequency equation, with shear and rotary inertia."""
    area, moment, wave = math.pi * diameter**2 / 4, math.pi * diameter**4 / 64, number * math.pi / length
    shear = 6 * 1.3 / (7 + 6 * 0.3) * SHEAR
    middle = DENSITY * area + DENSITY * moment * wave**2 * (1 + YOUNG / shear)
    return math.sqrt(min(np.roots([DENSITY**2 * moment / shear, -middle, YOUNG * moment * wave**4]))) / (2 * math.pi)


def test_a_stout_pinned_shaft_converges_to_the_timoshenko_beam():
    def errors(elements):
        found = beam(elements, bearings=[{"name": name, "holds": name, "stiffness": 1e16} for name in "ab"])
        spins = [name.endswith("spin") for name in found["coordinates"]]
        is_bending = np.abs(found["shapes"])[:, spins].max(axis=1) < 1e-3
        bending = np.array(found["frequencies"])[is_bending][:6:2]
        exact = [*map(pinned_timoshenko_beam, (1, 2, 3)), math.sqrt(SHEAR / DENSITY) / 2]
        return np.array([*bending, found["first_torsional"]]) / exact - 1

    coarse, fine = errors(20), errors(40)
    assert np.abs(fine).max() < 1e-3
    np.testing.assert_allclose(np.log2(coarse / fine), 2, atol=0.15)


@pytest.mark.parametrize(("bore", "coefficient"), [(0, 7.8 / 8.8), (0.1999, 2.6 / 4.9)])
def test_one_element_has_a_cantilevers_stiffness_with_shear(bore, coefficient):
    """Cowper's coefficients for a solid section and a thin tube."""
    clamp = {"name": "clamp", "holds": "a", "stiffness": 1e17 * (0.2 - bore), "tilt_stiffness": 1e15 * (0.2 - bore)}
    area, moment = math.pi * (0.2**2 - bore**2) / 4, math.pi * (0.2**4 - bore**4) / 64
    flexibility = 0.3**3 / (3 * YOUNG * moment) + 0.3 / (coefficient * SHEAR * area)
    assert beam(1, 0.3, bore=bore, bearings=[clamp])["pull_in_stiffness"] == pytest.approx(1 / flexibility, rel=1e-5)


@pytest.mark.parametrize("overhang", [0.5, -0.4])
def test_the_direct_drives_stiffness_at_the_generator_is_that_of_a_beam_on_two_springs(overhang):
    span, spring = 1.2, 2e9
    rigidity, shear = YOUNG * math.pi * 0.4**4 / 64, 7.8 / 8.8 * SHEAR * math.pi * 0.4**2 / 4
    front, rear = -overhang / span, 1 + overhang / span
    if overhang > 0:
        shaft = overhang**2 * (span + overhang) / (3 * rigidity) + (overhang + front**2 * span) / shear
    else:
        shaft = (front * rear) ** 2 * span**3 / (3 * rigidity) + front * rear * span / shear
    found = modes(preset="direct_drive", generator_overhang=overhang)["pull_in_stiffness"]
    assert 1 / found == pytest.approx(shaft + (front**2 + rear**2) / spring, rel=1e-7)


def test_magnetic_pull_softens_the_shaft_until_it_pulls_in():
    def lowest(pull):
        return modes(preset="direct_drive", generator_radial_stiffness=-pull)

    alone = lowest(0)
    limit = alone["pull_in_stiffness"]
    near, beyond = lowest(0.999 * limit), lowest(1.001 * limit)
    assert 0 < near["first_bending"] < alone["first_bending"] / 5
    assert [near["stable"], beyond["stable"]] == [True, False]
    assert beyond["frequencies"] == sorted(beyond["frequencies"])
    assert beyond["first_bending"] == beyond["frequencies"][0] < 0
    assert near["first_torsional"] == pytest.approx(alone["first_torsional"])


def test_shifted_teeth_assemble_at_their_centre_distance():
    stage = {
        "name": "planetary", "sun": "sun", "carrier": "carrier", "sun_teeth": 19, "planet_teeth": 17, "ring_teeth": 56,
        "module": "45 mm", "centre_distance": 0.863, "stiffness": 1e9, "planet_mass": 100, "planet_inertia": 10,
        "planet_bearing_stiffness": 1e9, "contact_ratio": 1.2, "ring_contact_ratio": 1.3,
    }  # fmt: skip
    assert modes(preset="park", planetary_stages=[stage])["ratio"] == pytest.approx((1 + 56 / 19) * 58 / 19 * 37 / 16)


def test_orders_cross_the_modes_where_their_frequencies_meet():
    found = run_task("drivetrain.campbell", preset="park_torsional", teeth="B", max_speed="6 rpm", harmonics=1).values
    assert np.array(found["orders"]) / 10 == pytest.approx([0.1, 0.3, 18.3, 63.333, 128.25], rel=1e-4)
    first = modes(preset="park_torsional", teeth="B")["first_torsional"]
    assert found["crossing_orders"] == ["stage23 mesh 1x", "stage12 mesh 1x", "planetary mesh 1x"]
    assert found["crossing_speeds"] == pytest.approx(2 * math.pi * first / np.array(found["orders"][:1:-1]))


def test_a_spinning_disc_whirls_faster_forwards_and_slower_backwards():
    disc = {"name": "disc", "mass": 1, "inertia": 2, "tilt_inertia": 3}
    bearing = {"name": "b", "holds": "disc", "stiffness": 1e6, "tilt_stiffness": 300}
    found = run_task(
        "drivetrain.campbell",
        bodies=[disc],
        bearings=[bearing],
        gyroscopic=True,
        max_speed=30,
        rotor_orders=[1],
        points=300,
    ).values
    whirls = np.sort(np.abs(np.roots([3, -2 * 30, -300])))
    assert found["frequencies"][-1][:2] == pytest.approx(whirls / (2 * math.pi))
    critical = [math.sqrt(300 / (3 + 2)), math.sqrt(300 / (3 - 2))]
    assert found["crossing_speeds"] == pytest.approx(critical, rel=1e-5)
