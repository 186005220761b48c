"""From the settings of a workflow, and the file that they may name, to a device."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

import gustloom as gl
from gustloom.extend import suggest
from gustloom_plugins.em import curves, materials, settings
from gustloom_plugins.em.device import Band, Coil, Device, Material, Region
from gustloom_plugins.em.geometry import boundaries, outlines
from gustloom_plugins.em.geometry.drawing import OUTSIDE, as_points, spot
from gustloom_plugins.em.geometry.femm_file import read_femm
from gustloom_plugins.em.geometry.gmsh_file import UNSET, read_gmsh
from gustloom_plugins.em.geometry.outlines import Edge

_OF_REGIONS = ("coil", "turns", "solid", "magnetisation", "radial", "moving", "size")
_OF_COILS = ("current", "voltage", "phase", "resistance")


def device_of(geometry: settings.Geometry) -> Device:
    known = {each.name: _material(each) for each in geometry.materials}
    band = Band(*geometry.band.tolist()) if len(geometry.band) == 2 else None
    if len(geometry.band) and not (band and band.inner < band.outer):
        raise gl.InputError("the band needs two rising radii", "give [inner, outer], both within the air gap")
    device = _read(geometry, known, band) if geometry.file else _draw(geometry, known, band)
    if geometry.axisymmetric and geometry.depth:
        raise gl.InputError("an axisymmetric device has no depth", "remove one of the two")
    stays_round = not device.depth and geometry.axisymmetric is None
    depth = 0.0 if geometry.axisymmetric or stays_round else geometry.depth or device.depth or 1.0
    direction = complex(*geometry.direction)
    if not direction or (not depth and direction.real):
        raise gl.InputError(f"nothing can travel along {geometry.direction.tolist()}", "along the axis is [0, 1]")
    device = replace(device, depth=depth, direction=direction / abs(direction), coils=_coils(device, geometry.coils))
    _check_regions(device)
    return boundaries.with_rotor(boundaries.apply(device, geometry.boundaries))


def _given(source: Any, names: Sequence[str]) -> dict[str, Any]:
    return {name: getattr(source, name) for name in names if getattr(source, name) is not None}


def _material(given: settings.Material) -> Material:
    base = _material_named(given.base, {}, f"the material {given.name}")
    material = replace(base, name=given.name, **_given(given, ("permeability", "conductivity", "remanence")))
    curve = None if given.permeability else base.curve
    if given.field_strength.size or given.flux_density.size:
        curve = curves.from_table(given.field_strength, given.flux_density, given.name)
    elif given.saturation:
        if not material.permeability > 1:
            raise gl.InputError(f"{given.name} has a saturation but is not magnetic", "give its initial permeability")
        knee = given.saturation / (curves.MU_0 * (material.permeability - 1))
        curve = materials.steel_curve(((given.saturation, knee, 1),))
    if curve and material.remanence:
        raise gl.InputError(f"the magnet {given.name} is not linear", "give it a recoil `permeability` and no curve")
    return materials.laminated(material, curve, given.stacking)


def _material_named(name: str, known: dict[str, Material], user: str) -> Material:
    if (material := known.get(name) or materials.built_in(name)) is None:
        fix = suggest(name, [*known, *materials.NAMES], "add it to `materials`, or take one of")
        raise gl.InputError(f"{user} is of the unknown material {name}", fix)
    return material


def _filled(region: Region, given: settings.Region, known: dict[str, Material]) -> Region:
    region = replace(region, **_given(given, _OF_REGIONS))
    if given.material is None and not (region.coil and region.material is UNSET):
        return region
    return replace(region, material=_material_named(given.material or "air", known, f"the region {given.name}"))


def _outline(region: settings.Region) -> list[Edge]:
    if region.radii.size:
        first, last = region.angles if region.angles.size else (0, 2 * np.pi)
        return outlines.sector(complex(*region.centre), region.radii[0], region.radii[1], first, last)
    if region.rectangle.size:
        left, low, right, high = region.rectangle
        corners = [complex(x, y) for x, y in ((left, low), (right, low), (right, high), (left, high))]
        return outlines.polygon(corners)
    return outlines.polygon(as_points(region.outline).tolist(), region.arcs.tolist()) if region.outline.size else []


def _draw(geometry: settings.Geometry, known: dict[str, Material], band: Band | None) -> Device:
    if not geometry.regions:
        raise gl.InputError("the geometry is empty", "give `regions`, or a `file`")
    regions = [_filled(Region(each.name, UNSET), each, known) for each in geometry.regions]
    shapes, names = list(map(_outline, geometry.regions)), [each.name for each in regions]
    for region, shape in zip(regions, shapes, strict=True):
        if not shape:
            raise gl.InputError(f"the region {region.name} has no shape", "give it an outline, a rectangle or radii")
    bodies = [shape for region, shape in zip(regions, shapes, strict=True) if not region.is_air] or shapes
    tolerance = 1e-6 * max(max(abs(edge.start), abs(edge.end)) for shape in bodies for edge in shape)
    if band:
        rays = next((each.angles for each in geometry.boundaries if each.angles.size), (0, 2 * np.pi))
        shapes.append(outlines.sector(0j, band.inner, band.outer, rays[0], rays[1]))
        names.append("the band")
    closing, marks = boundaries.periodic_sides(geometry.boundaries, shapes, tolerance)
    drawing, uses = outlines.arrange([*shapes, closing], marks, tolerance)
    sides = outlines.regions_beside(drawing, uses[:, :-1], names)
    if band:
        sides = np.where(sides == len(regions), OUTSIDE, np.minimum(sides, len(regions)))
    drawing = replace(drawing, sides=sides, fixed=np.full((len(sides), 3), np.nan))
    drawing.fixed[drawing.is_boundary] = 0
    return Device(outlines.without_loose_curves(drawing), (*regions, Region("air")), band=band)


def _read(geometry: settings.Geometry, known: dict[str, Material], band: Band | None) -> Device:
    assert geometry.file
    if geometry.file.suffix.lower() == ".msh":
        device = read_gmsh(geometry.file, geometry.file_unit, band)
    elif geometry.file.suffix.lower() != ".fem":
        raise gl.InputError(f"{geometry.file.name} is of an unknown kind", "give a Gmsh .msh or a FEMM .fem file")
    elif band:
        raise gl.InputError("a FEMM model takes no `band`", "draw an air-gap boundary in FEMM")
    else:
        device = read_femm(geometry.file)
    regions = [replace(each, material=known.get(each.material.name, each.material)) for each in device.regions]
    known = {each.material.name: each.material for each in regions if each.material is not UNSET} | known
    for given in geometry.regions:
        meant = [index for index, each in enumerate(regions) if given.name in (each.name, *each.aliases)]
        if not meant:
            fix = suggest(given.name, [name for each in regions for name in (each.name, *each.aliases)], "its regions")
            raise gl.InputError(f"{geometry.file.name} has no region {given.name}", fix)
        if _outline(given):
            raise gl.InputError(f"the region {given.name} has its shape from {geometry.file.name}", "remove the shape")
        for index in meant:
            regions[index] = _filled(regions[index], given, known)
    return replace(device, regions=tuple(regions))


def _coils(device: Device, given: Sequence[settings.Coil]) -> tuple[Coil, ...]:
    """Those of the settings in their order, then those of the file."""
    of_file, used = {each.name: each for each in device.coils}, [each.coil for each in device.regions if each.coil]
    coils = {each.name: replace(of_file.get(each.name, Coil(each.name)), **_given(each, _OF_COILS)) for each in given}
    if len(coils) < len(given):
        raise gl.InputError("two coils have the same name", "rename one")
    for name in [name for name in coils if name not in used]:
        raise gl.InputError(f"no region is a side of the coil {name}", suggest(name, used, "the regions name"))
    coils |= {name: coil for name, coil in of_file.items() if name in used and name not in coils}
    for name in [name for name in used if name not in coils]:
        raise gl.InputError(
            f"a region names the unknown coil {name}", suggest(name, coils, "add it to `coils`, which has")
        )
    for coil in coils.values():
        is_solid = any(each.solid for each in device.regions if each.coil == coil.name)
        if coil.voltage is not None and not (coil.resistance or is_solid):
            raise gl.InputError(f"the coil {coil.name} has a voltage but no resistance", "give its `resistance`")
    return tuple(coils.values())


def _check_regions(device: Device) -> None:
    drawing = device.drawing
    missing = [index for index, each in enumerate(device.regions) if each.material is UNSET]
    if missing:
        near = spot(drawing.along(np.flatnonzero((drawing.sides == missing[0]).any(axis=1)), 0.5).mean())
        others = ", ".join(device.regions[each].name for each in missing[1:])
        fix = "give it a `material` under `regions`" + (f", and likewise {others}" if others else "")
        raise gl.InputError(f"the region {device.regions[missing[0]].name}, about {near}, has no material", fix)
    for index, region in enumerate(device.regions):
        if region.solid and not (region.coil and region.material.conductivity):
            fix = "give it a `coil` and a material with a conductivity"
            raise gl.InputError(f"the solid conductor {region.name} can carry no current", fix)
        if not region.is_air and not (drawing.sides == index).any():
            raise gl.InputError(f"the region {region.name} is wholly covered by others", "remove it")
    if not device.depth and (leftmost := min(drawing.along(slice(None), 0.5), key=np.real)).real < -drawing.tolerance:
        raise gl.InputError(f"{spot(leftmost)} lies beyond the axis", "draw an axisymmetric device at x >= 0")
