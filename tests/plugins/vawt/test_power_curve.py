import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import brentq

import measured_rotors
from gustloom_plugins.vawt import branchless, geometry
from gustloom_plugins.vawt.components.power_curve import PowerCurve
from shared_files import shared
from simulating import mistakes, model, run_task

ANGLES = np.radians(np.arange(-180, 180.25, 0.5))
DARRIEUS = {"blades": 2, "radius": 17.1, "height": 41.9, "chord": 1.0, "shape": "troposkien", "speed": 3.5}


def curve(**values):
    task = PowerCurve(**values)
    task.check()
    task.prepare()
    task.run()
    return task


def airfoil(lift, drag):
    """A synthetic section, with coefficients that are functions of the angle."""
    rows = np.column_stack(np.broadcast_arrays(np.degrees(ANGLES), lift(ANGLES), drag(ANGLES)))
    np.savetxt("section.csv", rows, delimiter=",", header="alpha,cl,cd", comments="")
    return Path("section.csv")


@pytest.mark.parametrize("name", [name for name in measured_rotors.TITLES if name != "unh_rvat"])
def test_with_tabulated_polars_the_peak_is_near_the_measured_one(name, warned):
    folder = shared("reference/vawt/data")
    ratios, cp = measured_rotors.measurement(folder, name)
    stage = run_task("vawt.power_curve", **measured_rotors.rotor(folder, name))
    assert stage.values["peak_cp"] == pytest.approx(cp.max(), rel=0.15)
    assert stage.values["best_tip_speed_ratio"] == pytest.approx(ratios[cp.argmax()], abs=1)
    assert warned() == []


def test_a_rotor_with_a_file_of_polars_is_in_stall_without_a_warning(warned):
    stage = run_task("vawt.power_curve", speed=17, wind_speed=20, airfoil=airfoil(lift_of, drag_of))
    assert (stage.values["lowest_reliable_ratio"], warned()) == (0, [])


def test_a_rotor_of_high_solidity_gets_a_warning(warned):
    run_task("vawt.power_curve", radius=0.5, height=1, chord=0.14, wind_speed=10)
    (warning,) = warned()
    assert "solidity is 0.42" in warning


def lift_of(angle):
    return np.interp(angle, ANGLES, 3 * np.sin(2 * ANGLES))


def drag_of(angle):
    return np.interp(angle, ANGLES, 0.01 + 1.5 * np.sin(ANGLES) ** 2)


def by_the_textbook(ratio, blades, chord, height, slices, tubes, shear):
    """Cp and Ct of a parabolic rotor of radius 1, with one root search for each tube, in vectors."""
    totals, step = np.zeros(2), height / slices
    for low in np.arange(slices) / slices:
        length = quad(lambda z: math.hypot(height, 4 - 8 * z), low, low + 1 / slices)[0]
        radius = slices * quad(lambda z: 4 * z * (1 - z), low, low + 1 / slices)[0]
        for upwind in (np.arange(tubes) + 0.5) * math.pi / tubes:
            wind = (0.5 + low + 0.5 / slices) ** shear
            for azimuth in (upwind, -upwind):
                forward = np.array([-math.cos(azimuth), -math.sin(azimuth), 0])
                lean = step / length
                inward = np.array([lean * math.sin(azimuth), -lean * math.cos(azimuth), math.sqrt(1 - lean**2)])

                def force(induction, forward=forward, inward=inward, wind=wind, radius=radius, length=length):
                    flow = np.array([wind * (1 - induction), 0, 0]) - ratio * radius * forward
                    angle = math.atan2(flow @ inward, -flow @ forward)
                    with_flow = math.sin(angle) * inward - math.cos(angle) * forward
                    across = math.cos(angle) * inward + math.sin(angle) * forward
                    scale = ((flow @ inward) ** 2 + (flow @ forward) ** 2) * chord * length * blades / (2 * tubes)
                    return scale * (lift_of(angle) * across + drag_of(angle) * with_flow)

                area = radius * math.sin(upwind) * math.pi / tubes * step

                def excess(a, force=force, momentum=area * wind**2):
                    return force(a)[0] - momentum * 4 * a * (1 - a if a < 1 / 3 else 1 - (5 - 3 * a) * a / 4)

                induction = 1 if excess(1) > 0 else -1 if excess(-1) < 0 else brentq(excess, -1, 1)
                totals += force(induction) @ forward * ratio * radius, force(induction)[0]
                wind *= max(1 - 2 * induction, 0)
    return totals / (4 / 3 * height)


@pytest.mark.parametrize("ratio", [2, 5, 9])
def test_the_curve_is_that_of_a_plain_search_in_each_tube(ratio):
    size = {"blades": 3, "chord": 0.06, "height": 2.0, "slices": 6, "tubes": 10}
    site = {"wind_speed": 10, "shear_exponent": 0.3, "hub_height": 2.0}
    task = curve(radius=1, shape="parabolic", airfoil=airfoil(lift_of, drag_of), finite_span=False, **site, **size)
    found = task.cp[4 * ratio], task.ct[4 * ratio]
    assert np.array(found) == pytest.approx(by_the_textbook(ratio, shear=0.3, **size), abs=3e-4)


def test_a_lightly_loaded_rotor_has_the_thrust_of_thin_airfoil_theory_and_loses_nothing():
    section = airfoil(lambda angle: 2 * np.pi * np.sin(angle), lambda angle: 0)
    task = curve(chord=2.65e-5, airfoil=section, finite_span=False, wind_speed=10)
    # Ct = pi (B c / R) lambda / 2, and with no drag and no induction the power is the thrust times the wind.
    thin = math.pi * 3e-5 * task.tip_speed_ratios / 2
    assert task.ct == pytest.approx(thin, rel=1e-3, abs=1e-9)
    assert task.cp == pytest.approx(thin, rel=1e-3, abs=1e-9)


def test_without_drag_the_peak_nears_the_limit_of_two_discs():
    section = airfoil(lambda angle: 2 * np.pi * np.sin(angle), lambda angle: 0)
    assert 0.55 < curve(airfoil=section, finite_span=False, wind_speed=10).peak_cp < 16 / 25


def test_struts_cost_what_their_drag_integrates_to():
    bare, held = curve(wind_speed=10), curve(wind_speed=10, struts=2, strut_chord=0.1)
    ratios = bare.tip_speed_ratios[12:]
    loss = 3 * 2 * 0.1 * 0.02 * (ratios**3 + ratios) / (8 * 4.78)
    assert (bare.cp - held.cp)[12:] == pytest.approx(loss, rel=3e-3)


def test_a_finite_blade_has_the_lift_and_drag_of_a_lifting_line():
    downwash = 0.2 / (math.pi * 4.78)

    def lift(angle):
        return 6 * np.clip(angle, -0.8, 0.8)

    def finite_lift(angle):
        return lift(angle / (1 + 6 * downwash))

    finite = curve(airfoil=airfoil(lift, lambda angle: 0.01), wind_speed=10)
    section = airfoil(finite_lift, lambda angle: 0.01 + downwash * finite_lift(angle) ** 2)
    assert finite.cp[12:] == pytest.approx(curve(airfoil=section, finite_span=False, wind_speed=10).cp[12:], abs=1e-3)


def test_the_curve_depends_on_size_only_through_the_reynolds_number():
    small, large = curve(speed=16), {"radius": 5.3, "height": 9.56, "chord": 0.4}
    assert curve(speed=4, **large).cp == pytest.approx(small.cp, abs=1e-6)
    assert curve(speed=16, **large).peak_cp > small.peak_cp + 0.01


def test_dynamic_stall_adds_power_in_stall_and_none_without():
    static, dynamic = curve(**DARRIEUS), curve(**DARRIEUS, dynamic_stall=True)
    assert dynamic.cp[10] > 1.05 * static.cp[10]
    linear = {"airfoil": airfoil(lambda angle: 6 * np.clip(angle, -0.5, 0.5), lambda angle: 0.01), "wind_speed": 10}
    assert curve(**linear, dynamic_stall=True).cp[16:] == pytest.approx(curve(**linear).cp[16:], abs=2e-3)


def test_a_finer_grid_hardly_moves_the_peak():
    usual, fine = curve(**DARRIEUS), curve(**DARRIEUS, slices=80, tubes=144, points=193)
    assert usual.peak_cp == pytest.approx(fine.peak_cp, abs=1e-3)
    assert usual.best_tip_speed_ratio == pytest.approx(fine.best_tip_speed_ratio, abs=0.05)


def test_the_single_values_lie_on_the_curve():
    task = curve(**DARRIEUS, wind_speed=3.5 * 17.1 / 5)
    force = 1.225 / 2 * task.swept_area * task.wind_speed**2
    assert [task.power, task.thrust] == pytest.approx([force * task.wind_speed * task.cp[20], force * task.ct[20]])
    at_peak = curve(**DARRIEUS)
    assert at_peak.torque == pytest.approx(at_peak.torque_gain * 3.5**2, rel=1e-3)


def test_the_troposkien_is_the_shape_of_a_spinning_rope():
    heights = np.linspace(0, 2.45, 2001)
    radii = geometry.troposkien(heights / 2.45, 2.45)
    slope = np.gradient(radii, heights)
    # The vertical tension is constant, and the radial changes with the radius times the length.
    load = (np.gradient(slope, heights) / np.hypot(1, slope))[5:-5] / radii[5:-5]
    assert load == pytest.approx(load.mean(), rel=1e-4)
    assert [radii[0], radii[1000], radii[-1]] == pytest.approx([0, 1, 0], abs=1e-9)


def test_a_table_gives_the_shape_that_it_lists():
    heights = np.linspace(0, 1, 61)
    named = curve(**DARRIEUS | {"shape": "parabolic"})
    assert named.swept_area == pytest.approx(4 / 3 * 17.1 * 41.9, rel=1e-4)
    for table in (heights * (1 - heights), np.column_stack([7 + 3 * heights, heights * (1 - heights)])):
        assert curve(**DARRIEUS | {"shape": table.tolist()}).peak_cp == pytest.approx(named.peak_cp, abs=5e-4)


def test_each_section_works_with_its_own_chord_and_airfoil():
    given = {"speed": 17, "finite_span": False}
    lower, upper = {"chord": 0.15, "airfoil": "naca0012"}, {"chord": 0.25, "airfoil": "naca0021"}
    mixed = run_task("vawt.power_curve", sections=[lower | {"up_to": 4.78 / 4}, upper], **given).values
    assert mixed["cp"] == pytest.approx(curve(**lower, **given).cp / 4 + 3 / 4 * curve(**upper, **given).cp, abs=2e-3)
    assert curve(tip_chord=0.1, **given).solidity == pytest.approx(3 * 0.15 / 5.3, rel=1e-4)


@given(
    blades=st.integers(1, 5), chord=st.floats(0.02, 0.6), pitch=st.floats(-0.2, 0.2), wind=st.floats(0, 40),
    speed=st.floats(0, 60), shape=st.sampled_from(geometry.SHAPES), dynamic_stall=st.booleans(),
)  # fmt: skip
def test_any_rotor_is_finite_and_below_the_limit_of_two_discs(wind, **values):
    task = curve(wind_speed=wind, slices=8, tubes=13, points=13, **values)
    assert np.isfinite([*task.cp, *task.ct, task.power, task.thrust, task.torque_gain]).all()
    assert task.peak_cp < 16 / 25


@pytest.mark.parametrize(("speed", "wind"), [(0, 0), (0, 10), (17, 0)])
def test_no_wind_and_no_speed_are_ordinary(speed, wind, warned):
    stage = run_task("vawt.power_curve", speed=speed, wind_speed=wind)
    assert warned() == []
    assert (stage.values["power"] < 0) if speed else (stage.values["power"] == 0)
    assert (stage.values["thrust"] > 1e-6) == (wind > 0)


@pytest.mark.parametrize(
    ("values", "warning"),
    [
        ({"speed": 17, "max_tip_speed_ratio": 3}, "still rises"),
        ({"speed": 0.02}, "beyond the tables of naca0018"),
        ({"speed": 17, "wind_speed": 20}, "the shipped polars stall late"),
    ],
)
def test_leaving_a_range_gets_a_warning(values, warning, warned):
    run_task("vawt.power_curve", **values)
    assert any(warning in each for each in warned())


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"speed": None}, "no speed and no wind"),
        ({"shape": "troposkein"}, "troposkien"),
        ({"shape": [[0, 1], [0, 2]]}, "do not rise"),
        ({"shape": [0, "2 m", 0]}, "not a table of numbers"),
        ({"airfoil": "naca0019"}, "naca0018"),
        ({"sections": [{"up_to": 3}, {"up_to": 2}]}, "out of order"),
        ({"sections": [{"up_to": 9}, {"chord": 0.1}]}, "the blade is 4.78 m long"),
        ({"shear_exponent": 0.2}, "needs hub_height"),
        ({"hub_height": 1}, "below the ground"),
        ({"strut_chord": 0.1}, "there are none"),
    ],
)
def test_a_faulty_rotor_is_refused_before_the_run(values, cause):
    assert cause in mistakes({"stages": {"t": model("vawt.power_curve", **{"speed": 10} | values)}})


@given(y=st.floats(-1e6, 1e6), x=st.floats(-1e6, 1e6).filter(lambda x: abs(x) > 1e-9))
def test_the_polynomials_match_the_librarys_functions(y, x):
    assert branchless.atan2(y, x) == pytest.approx(math.atan2(y, x), abs=1e-5)
    assert branchless.log(abs(x)) == pytest.approx(math.log(abs(x)), abs=2e-5)
