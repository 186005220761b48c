from math import pi

import meshio
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from em_devices import machine, pot, refusal, ring, solve, wire
from gustloom_plugins.em import curves
from gustloom_plugins.em.description import device_of
from gustloom_plugins.em.geometry.mesh import doubled_areas, smallest_sines
from gustloom_plugins.em.settings import from_plain
from gustloom_plugins.em.solver.meshes import Meshes
from simulating import run_task


def square(name, left, low, side, material="air", **more):
    return {"name": name, "rectangle": [left, low, left + side, low + side], "material": material, **more}


@settings(max_examples=25)
@given(st.lists(st.floats(0.3, 1), min_size=4, max_size=12), st.floats(-4, 2))
def test_any_star_is_meshed_whole_and_well_at_any_scale(radii, power):
    scale = 10**power
    corners = scale * np.array(radii) * np.exp(2j * pi * np.arange(len(radii)) / len(radii))
    star = {"name": "star", "material": "st37", "outline": [[each.real, each.imag] for each in corners]}
    device = device_of(from_plain({"regions": [square("air", -2 * scale, -2 * scale, 4 * scale), star]}))
    mesh = Meshes(device, 1, 1, 0, False).at(0).mesh
    triangles = mesh.nodes[mesh.elements]
    areas, own = doubled_areas(triangles) / 2, [each.name for each in device.regions].index("star")
    assert areas.min() > 0
    assert areas.sum() == pytest.approx(16 * scale**2)
    assert areas[mesh.regions == own].sum() == pytest.approx((corners.conj() * np.roll(corners, -1)).imag.sum() / 2)
    assert np.quantile(smallest_sines(triangles), 0.05) > np.sin(np.radians(25))


@given(st.lists(st.tuples(st.floats(1.2, 10), st.floats(0.05, 0.4)), min_size=2, max_size=6))
def test_any_rising_table_gives_a_rising_curve_through_its_points(steps):
    strengths, fluxes = 20 * np.cumprod([each[0] for each in steps]), np.cumsum([each[1] for each in steps])
    curve = curves.from_table(strengths, fluxes, "steel")
    assert (np.diff(curve.strength(np.linspace(0, 12, 5000))) > 0).all()
    assert (curve.strength(fluxes - 0.003) < strengths).all()
    assert (curve.strength(fluxes + 0.003) > strengths).all()


AIR = square("air", -1, -1, 2)
BENT = {"name": "steel", "field_strength": [100, 300, 900], "flux_density": [1, 1.4, 1.3]}


@pytest.mark.parametrize(
    ("geometry", "words"),
    [
        ({"regions": [{"name": "arm", "material": "air", "outline": [[0, 0], [1, 0]]}]}, ["arm", "open"]),
        (
            {"regions": [AIR, square("one", 0, 0, 0.4, "st37"), square("two", 0.2, 0.2, 0.4, "m19")]},
            ["one", "two", "overlap", "200"],
        ),
        ({"regions": [AIR, {"name": "core", "rectangle": [0, 0, 0.5, 0.5]}]}, ["core", "no material", "250"]),
        ({"regions": [square("core", 0, 0, 1, "steel")], "materials": [BENT]}, ["not monotone", "point 3", "1.3 T"]),
        ({"regions": [square("core", 0, 0, 1, "m400")]}, ["core", "unknown material", "m400-50a"]),
        ({"regions": [square("core", 0, 0, 1, coil="x")]}, ["unknown coil x"]),
        ({"regions": [AIR], "axisymmetric": True}, ["beyond the axis"]),
        (wire(voltage=1), ["coil c", "no resistance"]),
        (machine() | {"band": [0.083, 0.085]}, ["band"]),
        (machine(sector=1) | {"boundaries": [{"kind": "periodic", "angles": [0, 0.5]}]}, ["periodic"]),
    ],
)
def test_a_faulty_geometry_is_named_with_its_place(geometry, words):
    message = refusal(geometry)
    assert all(word in message for word in words), message


def test_a_sector_cannot_be_eccentric():
    assert "draw the full circle" in refusal(machine(sector=1), eccentricity=[1e-4, 0])


def test_a_mirror_gives_the_values_of_the_whole():
    def slab(left):
        regions = [{"name": "air", "material": "air", "rectangle": [left, -1, 1, 1]}]
        regions.append({"name": "bar", "material": "st37", "rectangle": [left / 5, 0.1, 0.2, 0.2], "moving": True})
        sides = [ring("wire", 0, 0.02, centre=[x, 0], coil="c") for x in (-0.1, 0.1) if x > left]
        return {"regions": regions + sides, "coils": [{"name": "c", "current": 500}]}

    whole, half = solve(slab(-1)), solve(slab(0) | {"boundaries": [{"kind": "mirror", "line": [[0, -1], [0, 1]]}]})
    assert (half.force, half.flux_linkage["c"]) == pytest.approx((whole.force, whole.flux_linkage["c"]), rel=5e-3)


def test_the_field_is_written_for_paraview():
    stage = run_task("em.solve", geometry=pot())
    field = meshio.read(stage.folder / stage.attachments["field"])
    assert (field.cells[0].type, len(field.cells[0])) == ("triangle6", stage.values["triangles"])
    assert np.linalg.norm(field.cell_data["flux_density"][0], axis=1).max() > stage.values["peak_flux_density"]["pot"]


def test_an_empty_list_of_probes_is_no_probe():
    assert len(run_task("em.solve", geometry=wire(), probes=[]).values["flux_density"]) == 0
