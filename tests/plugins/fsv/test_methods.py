import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import gustloom as gl
from gustloom_plugins.fsv import grading, methods
from gustloom_plugins.fsv.components.comparison import Compare, Distance
from gustloom_plugins.fsv.grading import Category
from gustloom_plugins.fsv.measures import Profile
from gustloom_plugins.fsv.standard import standard
from shared_files import shared

METHODS = ["standard", "transient", "generalized"]
profiles = st.sampled_from(Profile)


@st.composite
def pairs(draw):
    """Two seeded random walks."""
    count, seed = draw(st.integers(32, 400)), draw(st.integers(0, 10**6))
    return np.random.default_rng(seed).normal(size=(2, count)).cumsum(axis=1)


def compare(first, second, **settings):
    time = np.arange(len(first))
    task = Compare(data=gl.Series(time, first), reference=gl.Series(time, second), **settings)
    task.check()
    task.run()
    return task


def means(task):
    return [task.adm, task.fdm, task.gdm]


def noisy_step(before, after):
    n = np.arange(-before, after) + 400.0
    return (
        6 - 4 * np.tanh((n - 400) / 25) + 0.02 * np.sin(0.011 * n**2),
        6.1 - 4 * np.tanh((n - 404) / 28) + 0.05 * np.sin(0.013 * n**2),
    )


@pytest.fixture(params=["resonances", "ring_down", "torque_step", "close_chirps"])
def case(request):
    cases = json.loads(shared("reference/fsv/fsv_cases.json").read_text())["cases"]
    assert len(cases) == 4
    (case,) = (each for each in cases if each["name"] == request.param)
    names = {name: getattr(np, name) for name in ("sin", "cos", "exp", "tanh", "maximum")}
    names |= {"__builtins__": {}, "n": np.arange(case["N"], dtype=float)}
    case["signals"] = np.array([eval(case[name], names) for name in ("y1", "y2")])
    assert case["signals"].sum(axis=1) == pytest.approx([case["sum_y1"], case["sum_y2"]], abs=1e-6)
    return case


def totals(expected):
    return pytest.approx([expected["ADM"], expected["FDM"], expected["GDM"]], abs=1e-6)


@pytest.mark.parametrize("profile", Profile)
def test_the_standard_method_meets_the_reference_cases(case, profile):
    expected, task = case["own"][profile.name.lower()], compare(*case["signals"], profile=profile)
    assert means(task) == totals(expected)
    assert standard(case["signals"], profile).break_bin == expected["break_bin"]
    assert task.gdm_histogram * case["N"] == pytest.approx(expected["GDM_counts"])
    assert [task.grade, task.spread] == expected["GDM_grade_spread"]
    assert task.gdm_points.values[100] == pytest.approx(expected["GDM_at_sample_100"], abs=1e-6)
    if profile is Profile.IEEE2022:
        assert means(task) == totals(case["independent"]["kt-fsv"])


def test_the_transient_method_meets_the_reference_cases(case):
    expected = case["own_transient"]
    if not expected["valid"]:
        assert list(methods.energy_boundaries(case["signals"])) == expected["boundaries"]
        with pytest.raises(gl.InputError, match=r"not applicable.*\n.*generalized"):
            compare(*case["signals"], method="transient")
        return
    task = compare(*case["signals"], method="transient")
    assert (means(task), task.boundaries.tolist()) == (totals(expected), expected["boundaries"])
    assert task.region_gdm == pytest.approx(expected["GDM_by_region"], abs=1e-6)


def test_the_generalized_method_meets_the_reference_cases(case):
    expected, task = case["own_generalized"], compare(*case["signals"], method="generalized")
    assert (means(task), task.boundaries.tolist()) == (totals(expected), expected["boundaries"])
    assert task.gdm_points.values.mean() == pytest.approx(expected["GDM_remapped_literal"], abs=1e-6)


@given(pairs(), profiles)
def test_equal_signals_give_zero_and_so_do_opposite_ones_with_a_warning(pair, profile):
    same, opposite = compare(pair[0], pair[0], profile=profile), compare(pair[0], -pair[0], profile=profile)
    assert means(same) == means(opposite) == [0, 0, 0]
    assert (same.sign_misleads, opposite.sign_misleads) == (False, True)
    assert (same.correlation, opposite.correlation) == pytest.approx((1, -1))


@given(pairs(), profiles, st.floats(-250, 250), st.sampled_from(["standard", "generalized"]))
def test_swapping_the_signals_or_scaling_both_changes_nothing(pair, profile, exponent, method):
    plain = compare(*pair, profile=profile, method=method)
    assert means(compare(*pair[::-1], profile=profile, method=method)) == pytest.approx(means(plain), rel=1e-12)
    assert means(compare(*pair * 10**exponent, profile=profile, method=method)) == pytest.approx(means(plain), rel=1e-8)


@given(pairs(), profiles, st.floats(0.01, 100))
def test_a_gain_gives_the_closed_form_of_fdm(pair, profile, gain):
    task = compare(pair[0], gain * pair[0], profile=profile)
    # In a short record the break can lie so high that no bin is left for the high band.
    if standard(pair[[0, 0]], profile).break_bin - 3 < len(pair[0]) // 2:
        assert task.fdm == pytest.approx(29 / 18 * abs(1 - gain) / (1 + gain), rel=1e-9, abs=1e-12)


def test_longer_tails_triple_standard_gdm_and_leave_the_generalized_one():
    steps = [noisy_step(*tails) for tails in [(150, 150), (400, 600), (1500, 1500), (150, 5000), (5000, 5000)]]
    plain = [compare(*step).gdm for step in steps]
    generalized = np.array([compare(*step, method="generalized").gdm for step in steps])
    assert plain == pytest.approx([0.084, 0.149, 0.224, 0.270, 0.278], abs=5e-4)  # by a separate implementation
    assert generalized == pytest.approx([0.146, 0.135, 0.127, 0.130, 0.127], abs=5e-4)
    assert plain[-1] > 3 * plain[0]
    assert np.abs(generalized / generalized.mean() - 1).max() < 0.15


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("first", "second"), [(0, 0), (0.1, 0.1), (3, 1), (0, 2)])
def test_constants_differ_only_by_their_offset(first, second, method):
    task = compare(np.full(101, first), np.full(101, second), method=method)
    offset = abs(first - second) / (first + second or 1)
    assert means(task) == pytest.approx([offset * np.exp(offset), 0, offset * np.exp(offset)], abs=1e-12)
    assert (task.rmse, task.correlation) == pytest.approx((abs(first - second), 1))


def test_a_mirrored_ripple_and_an_opposite_constant_are_warned_of(caplog):
    ripple = np.sin(np.arange(400) * np.pi / 10)
    task = compare(5 + ripple, 5 - ripple)
    assert (task.category, task.sign_misleads) == (Category.EXCELLENT, True)
    assert "blind to sign: it calls this pair Excellent, yet the correlation is -1.00" in caplog.text
    assert compare(np.full(40, 5.0), np.full(40, -5.0)).sign_misleads


@pytest.mark.parametrize("method", METHODS[1:])
def test_given_boundaries_are_used_and_an_outer_region_may_be_empty(method):
    task = compare(*noisy_step(400, 600), method=method, transient_start=-5, transient_stop=500)
    assert task.boundaries.tolist() == [0, 500]
    assert np.isfinite(task.gdm_points.values).all()
    with pytest.raises(gl.InputError, match="the transient is empty"):
        compare(*noisy_step(400, 600), method=method, transient_start=500, transient_stop=500)


@pytest.mark.parametrize("method", METHODS)
def test_the_density_and_the_histogram_hold_what_the_mean_is_of(method):
    task = compare(*noisy_step(100, 900), method=method)
    values, density = task.gdm_density.time, task.gdm_density.values * 2 * task.gdm_density.time[0]
    assert (density.sum(), task.gdm_histogram.sum()) == pytest.approx((1, 1))
    assert density @ values == pytest.approx(task.gdm, rel=0.02)


def test_a_value_on_a_limit_takes_the_better_category_only_in_the_paper():
    assert [grading.category(0.2, profile) for profile in Profile] == [Category.VERY_GOOD, Category.GOOD]
    shares = np.array([0.05, 0.05, 0.5, 0.3, 0.05, 0.05])
    assert (grading.grade(shares, Profile.PAPER), grading.spread(shares, Profile.PAPER)) == (4, 3)


@given(pairs())
def test_the_kolmogorov_smirnov_distance_is_scipys(pair):
    first, second = pair[0].round(), pair[1, 7:].round()
    task = Distance(data=gl.Series(np.arange(len(first)), first), reference=gl.Series(np.arange(len(second)), second))
    task.run()
    assert task.distance == pytest.approx(stats.ks_2samp(first, second, method="asymp").statistic)
