"""Small drivetrains whose motion is known."""

import math

import numpy as np
import pytest

from gearbox_runs import Run


def held(name, stiffness=1e8, **values):
    return {"name": name, "holds": name, "stiffness": stiffness, **values}


def pair(motion="spin", **values):
    """Gears of 20 and 40 teeth, whose base radii are 0.1 and 0.2 m times the cosine of 20 degrees."""
    gears = [{"name": name, "mass": 5, "inertia": size, "motion": motion} for name, size in (("a", 0.1), ("b", 0.8))]
    stage = {"name": "m", "driver": "a", "driven": "b", "driver_teeth": 20, "driven_teeth": 40, "module": 0.01}
    bearings = [held("a"), held("b")]
    return {
        "bodies": gears,
        "bearings": bearings,
        "parallel_stages": [{**stage, "stiffness": 1e7, **values}],
        "gravity": 0,
    }


BASE = 0.1 * math.cos(math.radians(20))
PAIR_MASS = 1 / (BASE**2 / 0.1 + (2 * BASE) ** 2 / 0.8)


def test_the_stiffness_is_that_of_one_and_two_pairs_of_teeth_in_turn():
    run = Run(**pair(contact_ratio=1.6), initial_speed=2 * math.pi / 20, step=1e-3)
    stiffness = run.mesh_stiffness[0, :-1] / 1e7
    assert [stiffness.mean(), stiffness[100:500].mean(), stiffness[700:900].mean()] == pytest.approx(
        [1, 1.25, 0.625], abs=0.01
    )


def test_the_law_of_time_matches_that_of_angle_only_at_its_speed():
    by_angle = Run(**pair(), initial_speed=3).mesh_stiffness[0]
    np.testing.assert_allclose(Run(**pair(), initial_speed=3, mesh_law="time").mesh_stiffness[0], by_angle, rtol=1e-8)
    np.testing.assert_allclose(Run(**pair(), nominal_speed=3, mesh_law="time").mesh_stiffness[0], by_angle, rtol=1e-8)
    assert np.ptp(Run(**pair(), nominal_speed=3).mesh_stiffness[0]) == 0


@pytest.mark.parametrize(("modal", "damper"), [(0.05, 0), (0, 700), (0.02, 300)])
def test_a_struck_pair_rings_as_a_damped_oscillator(modal, damper):
    values = {"mesh_law": "constant", "settled": False, "inner_step": 1e-6, "rotor_torque": 10, "generator_torque": 20}
    run = Run(**pair(damping=damper), damping_ratio=modal, stop=0.02, step=1e-4, **values)
    natural = math.sqrt(1e7 / PAIR_MASS)
    decay = modal * natural + damper / (2 * PAIR_MASS)
    ringing = math.sqrt(natural**2 - decay**2)
    swing = np.exp(-decay * run.time) * (np.cos(ringing * run.time) + decay / ringing * np.sin(ringing * run.time))
    np.testing.assert_allclose(
        BASE * (run.rotor_angle - 2 * run.generator_angle) * 1e7 * BASE / 10, 1 - swing, atol=1e-4
    )


def test_a_gear_flies_through_its_backlash_and_strikes_the_other_flank():
    """From resting on one flank, a reversed force F carries it over the play b. Energy gives the peak force."""
    force, play = 10 / BASE, 1e-4

    def reversed_at_once(torque):
        return {"time": [0, 1e-3, 1e-3], "values": [torque, torque, -torque]}

    torques = {"rotor_torque": reversed_at_once(10), "generator_torque": reversed_at_once(20)}
    run = Run(
        **pair(backlash=play), mesh_law="constant", damping_ratio=0, stop=0.012, step=1e-5, inner_step=1e-6, **torques
    )
    mesh = run.mesh_force[0]
    assert mesh[0] == pytest.approx(force)
    assert -mesh.min() == pytest.approx(force + math.sqrt(4 * force**2 + 2 * force * 1e7 * play), rel=1e-4)
    assert np.count_nonzero(mesh == 0) > 100


def test_the_teeth_push_the_gears_apart_along_the_line_of_action():
    run = Run(**pair("planar", angle="90 deg"), rotor_torque=10, generator_torque=20, mesh_law="constant")
    on_driven = np.array([-100, 100 * math.tan(math.radians(20))])
    np.testing.assert_allclose([run.bearing_force_x[:2, -1], run.bearing_force_y[:2, -1]], np.outer(on_driven, [-1, 1]))


def test_runout_is_a_transmission_error_once_a_turn():
    run = Run(**pair(), eccentricities=[{"body": "a", "runout": 1e-4}], initial_speed=2 * math.pi, mesh_law="constant")
    error = BASE * (run.rotor_angle - 2 * run.generator_angle)
    np.testing.assert_allclose(error, -1e-4 * np.sin(2 * math.pi * run.time + math.radians(20)), atol=1e-6)


def test_an_unbalanced_disc_whirls_as_a_jeffcott_rotor():
    disc = {"bodies": [{"name": "d", "mass": 10, "inertia": 1, "motion": "planar"}], "bearings": [held("d", 1e5)]}
    run = Run(
        **disc, eccentricities=[{"body": "d", "mass_offset": 1e-3}], initial_speed=80, damping_ratio=0.2, gravity=0
    )
    expected = 1e-3 * 0.8**2 / (1 - 0.8**2 + 2j * 0.2 * 0.8) * np.exp(80j * run.time)
    np.testing.assert_allclose((run.rotor_x + 1j * run.rotor_y)[-20:], expected[-20:], rtol=1e-4)


def test_an_unbalanced_disc_swings_as_a_pendulum():
    disc = {"bodies": [{"name": "d", "mass": 10, "inertia": 1, "motion": "spin"}], "gravity": 10}
    run = Run(
        **disc, eccentricities=[{"body": "d", "mass_offset": 0.04, "phase": "-90 deg"}], initial_angle=0.01, stop=5
    )
    np.testing.assert_allclose(run.rotor_angle, 0.01 * np.cos(2 * run.time), atol=1e-6)


def test_a_spinning_disc_whirls_forwards_at_the_higher_frequency():
    """A bearing away from its centre turns the tilt into a displacement."""
    disc = {"name": "d", "mass": 1e-3, "inertia": 2, "tilt_inertia": 3}
    bearing = held("d", 1e7, tilt_stiffness=300, position=-0.1)
    values = {"gyroscopic": True, "initial_speed": 30, "settled": False, "gravity": 0, "damping_ratio": 0}
    run = Run(bodies=[disc], bearings=[bearing], rotor_moment_y=3, **values)
    forward, backward = np.roots([3, -2 * 30, -300])
    swing = (forward * np.exp(1j * backward * run.time) - backward * np.exp(1j * forward * run.time)) / (
        forward - backward
    )
    np.testing.assert_allclose(run.rotor_x + 1j * run.rotor_y, 0.1 * 3 / 300 * (1 - swing), atol=1e-7)


def planetary(angle=0.0, planets=5):
    bodies = [{"name": name, "mass": 5, "inertia": 0.05, "motion": "planar"} for name in ("carrier", "sun")]
    stage = {
        "name": "p", "sun": "sun", "carrier": "carrier", "sun_teeth": 31, "planet_teeth": 29, "ring_teeth": 89,
        "module": 0.004, "stiffness": 3e8, "planet_mass": 1, "planet_inertia": 0.002, "planet_bearing_stiffness": 2e8,
        "planets": planets, "angle": angle,
    }  # fmt: skip
    loads = {"rotor_torque": 1200, "generator_torque": 310, "rotor_force_x": 3000, "generator_force_y": 2000}
    return {"bodies": bodies, "bearings": [held("carrier"), held("sun", 1e7)], "planetary_stages": [stage], **loads}


@pytest.mark.parametrize("planets", [3, 4, 5])
def test_planets_that_have_orbited_act_as_planets_that_were_built_there(planets):
    """Thirteen teeth on, each mesh has the stiffness that it started with."""
    angle = 2 * math.pi * 13 / 89
    faults = {"eccentricities": [{"body": "sun", "runout": 2e-6, "phase": 1}]}
    turned = Run(**planetary(planets=planets), mesh_law="time", nominal_speed=1e-9, initial_angle=angle, **faults)
    faults["eccentricities"][0]["phase"] += angle * 120 / 31
    built = Run(**planetary(angle, planets), mesh_law="time", nominal_speed=1e-9, **faults)
    assert np.ptp(built.mesh_force[:planets, -1]) > 300
    for name in ("mesh_force", "bearing_force_x", "bearing_force_y"):
        np.testing.assert_allclose(getattr(turned, name), getattr(built, name), rtol=1e-5, atol=0.01)


def test_each_planet_meets_the_stiffness_that_the_one_ahead_met_at_that_place():
    run = Run(**planetary(), initial_speed=2 * math.pi, stop=0.4, step=1e-3, mesh_law="time")
    for ahead in (1, 6):
        np.testing.assert_allclose(run.mesh_stiffness[ahead - 1, 200:], run.mesh_stiffness[ahead, :-200], rtol=1e-9)
    assert np.abs(run.mesh_stiffness[0] - run.mesh_stiffness[1]).max() > 1e8
