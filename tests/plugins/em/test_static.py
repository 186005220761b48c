import json
from math import log, log2, pi

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import ellipe, ellipk

from em_devices import MU_0, machine, pot, ring, solve, wire
from gustloom_plugins.em import materials
from gustloom_plugins.em.components.bench import UCoreStatic
from shared_files import shared


def ucore(**values):
    task = UCoreStatic(**values)
    task.run()
    return task


def test_the_ucore_meets_every_converged_case():
    for case in json.loads(shared("reference/em/ucore_reference.json").read_text())["cases"]:
        task = ucore(gap=case["gap_mm"] / 1e3, current=case["current_A"])
        assert task.force == pytest.approx(case["force_y_N"], rel=5e-3), case
        assert task.flux_linkage == pytest.approx(case["flux_linkage_Wb"], rel=5e-3), case


@pytest.mark.parametrize(("gap", "current"), [(0.023, 4), (0.005, 40)])
def test_the_force_is_the_slope_of_the_coenergy(gap, current):
    near, here, far = (ucore(gap=gap * share, current=current, refinement=3) for share in (0.97, 1, 1.03))
    assert here.force == pytest.approx((far.coenergy - near.coenergy) / (0.06 * gap), rel=3e-3)


def test_the_linkage_is_the_slope_of_the_coenergy_in_saturation():
    low, here, high = (solve(pot(current=current)) for current in (11.99, 12, 12.01))
    assert here.flux_linkage["c"] == pytest.approx((high.coenergy - low.coenergy) / 0.02, rel=1e-5)
    assert here.energy + here.coenergy == pytest.approx(12 * here.flux_linkage["c"], rel=1e-6)
    assert here.energy < 0.8 * here.coenergy


def test_no_current_gives_no_field():
    task = ucore(current=0)
    assert (task.force, task.flux_linkage, task.coenergy) == (0, 0, 0)


@pytest.mark.parametrize("order", [1, 2])
def test_the_error_in_energy_falls_at_twice_the_order(order):
    """A square with a uniform current has the series of a twisted bar: W = mu_0 J^2 a^4 k / 8."""
    odd = np.arange(1, 4000, 2.0)
    exact = MU_0 / 8 * (1 - 192 / pi**5 * (np.tanh(odd * pi / 2) / odd**5).sum()) / 3
    errors, counts = [], []
    for size in (1 / 8, 1 / 32):
        square = {"name": "bar", "rectangle": [0, 0, 1, 1], "coil": "c", "size": size}
        task = solve({"regions": [square], "coils": [{"name": "c", "current": 1}]}, order=order)
        errors.append(1 - task.energy / exact)
        counts.append(task.triangles)
    # The corners' weak singularity takes a logarithm's worth off the fourth order.
    assert 2 * log2(errors[0] / errors[1]) / log2(counts[1] / counts[0]) == pytest.approx(2 * order, abs=0.35)


def test_a_coaxial_line_has_its_inductance():
    assert solve(wire()).flux_linkage["c"] == pytest.approx(MU_0 / (2 * pi) * (log(5) + 0.25), rel=1e-3)


@settings(max_examples=8)
@given(st.floats(1, 3e4))
def test_a_steel_ring_follows_its_curve_by_amperes_law(current):
    geometry = wire(current=current)
    geometry["materials"] = [{"name": "steel", "saturation": 2.0, "permeability": 2001}]
    geometry["regions"].append(ring("ring", 0.02, 0.03, "steel"))

    def polarisation(radius):
        strength = current / (2 * pi * radius)
        return 2 * strength / (strength + 1e-3 / MU_0)

    exact = MU_0 * current / (2 * pi) * (log(5) + 0.25) + quad(polarisation, 0.02, 0.03)[0]
    assert solve(geometry).flux_linkage["c"] == pytest.approx(exact, rel=1e-3)


def test_a_magnetised_sphere_has_two_thirds_of_its_remanence():
    half = {"angles": [-pi / 2, pi / 2]}
    regions = [ring("air", 0, 1, "air", **half), ring("ball", 0, 0.01, "hard", magnetisation=pi / 2, **half)]
    geometry = {"axisymmetric": True, "regions": regions, "materials": [{"name": "hard", "remanence": 1.2}]}
    task = solve(geometry, probes=[[0, 0], [0.004, 0.003]], refinement=2)
    np.testing.assert_allclose(task.flux_density_vector, [[0, 0.8]] * 2, atol=2e-3)


def test_two_loops_attract_by_maxwells_formula():
    def mutual(distance):
        square = 4 * 0.05**2 / (4 * 0.05**2 + distance**2)
        return MU_0 * 0.05 / square**0.5 * ((2 - square) * ellipk(square) - 2 * ellipe(square))

    loops = [ring(f"loop {y}", 0, 0.001, centre=[0.05, y], coil="c", moving=y > 0) for y in (0, 0.03)]
    air = ring("air", 0, 3, "air", angles=[-pi / 2, pi / 2])
    task = solve({"axisymmetric": True, "regions": [air, *loops], "coils": [{"name": "c", "current": 100}]})
    assert task.force == pytest.approx(1e4 * (mutual(0.030001) - mutual(0.029999)) / 2e-6, rel=5e-3)


def test_a_wire_in_a_uniform_field_feels_its_current_times_that_field():
    geometry = wire(current=3) | {"boundaries": [{"kind": "dirichlet", "flux_density": [0.5, 0.2]}]}
    geometry["regions"][0]["moving"] = True
    task = solve(geometry, position=0.002)
    assert (task.force_x, task.force_y) == pytest.approx((-0.6, 1.5), rel=1e-3)
    assert task.torque == pytest.approx(0.002 * 0.6, rel=1e-2)


@pytest.mark.parametrize("angle", [0.3, 2, -4])
def test_a_magnet_in_a_uniform_field_feels_the_sine_of_its_angle(angle):
    geometry = {
        "regions": [ring("air", 0, 0.1, "air"), ring("magnet", 0, 0.01, "hard")],
        "materials": [{"name": "hard", "remanence": 1}],
        "boundaries": [{"kind": "dirichlet", "flux_density": [0.1, 0]}],
        "band": [0.012, 0.014],
    }
    assert solve(geometry, angle=angle).torque == pytest.approx(-pi * 1e-4 / MU_0 * 0.1 * np.sin(angle), rel=1e-3)


@pytest.mark.parametrize("angle", [0.05, 1.9])
def test_torque_and_linkage_do_not_depend_on_the_sector_that_is_drawn(angle):
    whole, *sectors = (solve(machine(sector=sector), angle=angle) for sector in (None, 1, 2))
    for sector in sectors:
        assert sector.torque == pytest.approx(whole.torque, rel=0.01)
        assert sector.radial_pull == pytest.approx(whole.radial_pull, rel=2e-3)
        assert sector.flux_linkage == pytest.approx(whole.flux_linkage, abs=2e-3 * max(whole.flux_linkage.values()))


def test_an_eccentric_rotor_is_pulled_towards_the_narrow_side_by_the_slope_of_the_coenergy():
    near, here, far = (solve(machine(), eccentricity=[0.6e-3 * share, 0.8e-3 * share]) for share in (0.45, 0.5, 0.55))
    pull = (far.coenergy - near.coenergy) / 1e-4
    assert pull > 100
    assert (here.force_x, here.force_y) == pytest.approx((0.6 * pull, 0.8 * pull), rel=0.01)


def test_the_steels_follow_their_published_curves():
    names = {"M-19": "m19", "M270": "m270-35a", "M400": "m400-50a", "St 3": "st37", "AISI": "aisi-1008"}
    for published in json.loads(shared("reference/em/bh_curves.json").read_text())["curves"]:
        curve = materials.built_in(names[published["name"][:4]]).curve
        for strength, flux in zip(published["H_A_per_m"][1:], published["B_T"][1:], strict=True):
            fitted = brentq(lambda b, h=strength, curve=curve: curve.strength(b) - h, 0, 10)
            assert fitted == pytest.approx(flux, abs=0.025), published["name"]
