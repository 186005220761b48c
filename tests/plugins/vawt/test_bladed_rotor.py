import math

import numpy as np
import pytest

import gustloom as gl
from simulating import model, run_task, simulate

DARRIEUS = {"blades": 2, "radius": 17.1, "height": 41.9, "chord": 1.0, "shape": "troposkien"}
ROTORS = {
    "darrieus": (DARRIEUS, 3.9),
    "in shear": (DARRIEUS | {"shear_exponent": 0.2, "hub_height": 29, "dynamic_stall": True}, 3.9),
    "with struts": ({"struts": 2, "tip_chord": 0.12, "pitch": 0.03}, 17),
}


def turns(rotor, speed, wind, count=1, rows=360):
    """The recorded series over whole turns in a steady wind, without the last row."""
    period = math.tau / speed
    models = {"r": model("vawt.bladed_rotor", speed=speed, wind_speed=wind, **rotor)}
    stage = simulate(models, stop=count * period, step=period / rows)
    return {name: stage.series(f"r.{name}").values[:-1] for name in ("torque", "thrust", "side_force")}, stage


@pytest.mark.parametrize("ratio", [2, 3.3, 4.5, 6])
@pytest.mark.parametrize("name", ROTORS)
def test_the_mean_loads_are_those_of_the_power_curve(name, ratio):
    rotor, speed = ROTORS[name]
    wind = speed * rotor.get("radius", 2.65) / ratio
    steady = run_task("vawt.power_curve", speed=speed, wind_speed=wind, **rotor).values
    loads, stage = turns(rotor, speed, wind)
    assert [loads["torque"].mean(), loads["thrust"].mean()] == pytest.approx(
        [steady["torque"], steady["thrust"]], rel=0.002
    )
    assert stage.values["r.energy"] == pytest.approx(math.tau * steady["torque"], rel=0.01)


@pytest.mark.parametrize("blades", [2, 3])
def test_the_ripple_is_at_the_blade_passing_frequency_and_its_multiples(blades):
    for series in turns({"blades": blades}, 17, 11, count=2)[0].values():
        lines = np.abs(np.fft.rfft(series - series.mean()))
        assert lines.argmax() == 2 * blades
        assert lines[np.arange(len(lines)) % (2 * blades) > 0].max() < 1e-9 * lines.max()


def test_one_light_blade_has_the_forces_of_thin_airfoil_theory():
    degrees = np.arange(-180, 181)
    rows = np.column_stack([degrees, 2 * np.pi * np.sin(np.radians(degrees)), 0 * degrees])
    np.savetxt("thin.csv", rows, delimiter=",", header="alpha,cl,cd", comments="")
    loads = turns({"blades": 1, "chord": 1e-5, "airfoil": "thin.csv", "finite_span": False}, 20, 10)[0]
    # Kutta and Joukowski: rho Gamma times the flow turned by a right angle, with Gamma = pi c V sin(azimuth).
    sine, cosine = np.sin(np.radians(np.arange(360))), np.cos(np.radians(np.arange(360)))
    strength = 1.225 * 4.78 * np.pi * 1e-5 * 10 * sine
    known = {"torque": 2.65 * 10 * sine, "thrust": 53 * sine, "side_force": -10 - 53 * cosine}
    for name, flow in known.items():
        assert loads[name] == pytest.approx(strength * flow, abs=1e-3 * np.abs(strength * flow).max())


def test_a_wind_from_behind_gives_the_same_torque_and_opposite_forces():
    ahead, behind = (turns(DARRIEUS, 3.9, wind)[0] for wind in (12, -12))
    for name, sign in {"torque": 1, "thrust": -1, "side_force": -1}.items():
        assert behind[name] == pytest.approx(sign * ahead[name], rel=1e-6, abs=1)


def test_after_a_rise_of_the_speed_the_inflow_lags_and_the_torque_overshoots():
    speed, period = {"time": [0, 1e-6, 20], "values": [3, 3.9, 3.9]}, math.tau / 3.9
    models = {"r": model("vawt.bladed_rotor", speed=speed, wind_speed=10, **DARRIEUS)}
    stage = simulate(models, stop=10 * period, step=period / 100, record=["r.energy", "r.lagged_speed"])
    assert stage.series("r.lagged_speed").at(17.1 / 10) == pytest.approx(3.9 - 0.9 / math.e, abs=0.005)
    torques = np.diff(stage.series("r.energy").values[::100]) / math.tau
    settled = run_task("vawt.power_curve", speed=3.9, wind_speed=10, **DARRIEUS).values["torque"]
    assert torques[0] > 1.05 * settled
    assert torques[-1] == pytest.approx(settled, rel=0.01)


def coupled(wind, stop, step, start=0):
    models = {
        "r": model("vawt.bladed_rotor", wind_speed=wind),
        "s": model("drivetrain.two_mass", rotor_inertia=100, rotor_speed=start),
    }
    return simulate(models, ["r.torque -> s.rotor_torque", "s.rotor_speed -> r.speed"], stop=stop, step=step)


def test_it_starts_from_rest_and_its_work_becomes_motion(warned):
    stage = coupled(10, stop=60, step=0.005)
    speed = stage.values["s.rotor_speed"]
    assert speed * 2.65 / 10 > 4
    assert stage.values["r.energy"] == pytest.approx(105 * speed**2 / 2, rel=0.005)
    assert warned() == []


def test_in_a_calm_it_stands_or_coasts(warned):
    standing, coasting = coupled(0, stop=1, step=0.01), coupled(0, stop=1, step=0.01, start=10)
    assert [standing.values[f"r.{name}"] for name in ("torque", "thrust", "azimuth")] == pytest.approx(
        [0] * 3, abs=1e-20
    )
    assert 9 < coasting.values["s.rotor_speed"] < 10
    assert warned() == []


def test_the_loads_do_not_depend_on_where_the_rotor_has_been():
    """The streamtubes that it keeps are no state, so a rollback leaves them as they are."""

    def last_torque(detour):
        wind = {"time": [0, 0.5, 1, 40], "values": [10, detour, 10, 10]}
        return simulate({"r": model("vawt.bladed_rotor", speed=15, wind_speed=wind)}, stop=40).values["r.torque"]

    assert last_torque(25) == pytest.approx(last_torque(10), rel=1e-12)


def test_it_exports_as_a_native_fmu_with_no_warning(warned):
    assert "native" in gl.export("vawt.bladed_rotor", "rotor.fmu", DARRIEUS, platforms=["linux"])
    assert warned() == []
    wind = {"time": [0, 3], "values": [8, 16]}
    ours, theirs = (
        simulate({"r": model(use, speed=3.9, wind_speed=wind, **values)}, stop=3, step=0.01).table()
        for use, values in (("vawt.bladed_rotor", DARRIEUS), ("rotor.fmu", {}))
    )
    for name in ("r.torque", "r.thrust", "r.side_force"):
        np.testing.assert_allclose(theirs[name], ours[name], rtol=1e-9)
