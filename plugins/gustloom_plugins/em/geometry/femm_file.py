"""FEMM models. A region goes by its material's name, by `label N` in the order of the file, and by `group N`."""

from __future__ import annotations

import cmath
import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

import gustloom as gl
from gustloom.extend import IntegerMatrix
from gustloom_plugins.em import curves, materials
from gustloom_plugins.em.device import Band, Coil, Device, Material, Region
from gustloom_plugins.em.geometry.boundaries import sectors_in
from gustloom_plugins.em.geometry.drawing import OUTSIDE, Drawing, Pair, spot
from gustloom_plugins.em.geometry.femm_text import Row, Section, read_sections
from gustloom_plugins.em.geometry.outlines import merge_points, without_loose_curves
from gustloom_plugins.em.geometry.pieces import Crossing, find_faces

_UNITS = {"inches": 0.0254, "millimeters": 1e-3, "centimeters": 1e-2, "meters": 1.0, "mils": 2.54e-5, "microns": 1e-6}
_PRESCRIBED, _MIXED, _PERIODIC, _ANTIPERIODIC, _PERIODIC_GAP, _ANTIPERIODIC_GAP = 0, 2, 4, 5, 6, 7
_OTHER_BOUNDARIES = {1: "a small-skin-depth boundary", 2: "a mixed boundary", 3: "a strategic dual image"}
_FIRST_WIRE = 3  # among the kinds of lamination


def _lacking(place: str, feature: str, fix: str = "take it out of the model in FEMM") -> gl.InputError:
    return gl.InputError(f"{place}: em does not support {feature}", fix)


def read_femm(path: Path) -> Device:
    model = read_sections(path)
    if (unit := _UNITS.get(model.text("lengthunits").lower())) is None:
        raise _lacking(model.place_of("lengthunits"), "this unit of length", f"use one of {', '.join(_UNITS)}")
    if model.text("prevsoln") and model.number("prevtype"):
        raise _lacking(model.place_of("prevsoln"), "incremental or frozen permeability")
    rows = model.tables.get("numsegments", []), model.tables.get("numarcsegments", [])
    drawing = _drawing(model, *rows, unit)
    labels = model.tables["numblocklabels"]
    drawing = replace(drawing, sides=_sides(model, drawing, labels, unit))
    properties = model.blocks.get("bdry", [])
    marks = [row.index(3 + is_arc, len(properties)) for is_arc in (0, 1) for row in rows[is_arc]]
    depth = 0.0 if model.text("problemtype").lower() == "axisymmetric" else unit * model.number("depth", 1)
    coils = tuple(map(_coil, model.blocks.get("circuit", [])))
    regions = tuple(
        _region(model, label, index + 1, unit) if index in drawing.sides else Region("air")
        for index, label in enumerate(labels)
    )
    device = Device(drawing, regions, coils, depth, frequency=model.number("frequency"))
    for index, boundary in enumerate(properties):
        if chosen := [curve for curve, mark in enumerate(marks) if mark == index]:
            device = _with_boundary(device, boundary, chosen, unit)
    return replace(device, drawing=without_loose_curves(device.drawing))


def _drawing(model: Section, segments: list[Row], arcs: list[Row], unit: float) -> Drawing:
    rows, properties = model.tables.get("numpoints", []), model.blocks.get("point", [])
    if not rows or not (segments or arcs):
        raise gl.InputError(f"{model.place} has no outline", "draw one in FEMM")
    given = unit * np.array([complex(*row.numbers[:2]) for row in rows])
    tolerance = 1e-7 * abs(given).max()
    points, numbers = merge_points(given, tolerance)
    ends = numbers[[[row.index(end, len(rows), 0) for end in (0, 1)] for row in segments + arcs]]
    for row, (start, end) in zip(segments + arcs, ends, strict=True):
        if start == end or (row in arcs and not 0 < row.numbers[2] < 350):
            raise gl.InputError(f"{row.place}: the curve at {spot(points[start])} has no length", "delete it in FEMM")
    fixed = []
    for row, number in zip(rows, numbers.tolist(), strict=True):
        if (index := row.index(2, len(properties))) >= 0:
            if properties[index].number("i_re") or properties[index].number("i_im"):
                raise _lacking(row.place, "a point current", "draw a small region with a circuit")
            fixed.append((number, properties[index].number("a_re")))
    angles = np.radians([0.0] * len(segments) + [row.numbers[2] for row in arcs])
    return Drawing(points, ends, angles, tolerance, fixed=np.full((len(ends), 3), np.nan), fixed_points=tuple(fixed))


def _open_ends(drawing: Drawing) -> str:
    loose = np.flatnonzero(np.bincount(drawing.ends.ravel()) == 1)
    return f"; an outline is open at {' and '.join(map(spot, drawing.points[loose[:2]]))}" if len(loose) else ""


def _sides(model: Section, drawing: Drawing, labels: list[Row], unit: float) -> IntegerMatrix:
    """The label on each side of each curve."""
    try:
        faces, within = find_faces(drawing)
    except Crossing as crossing:
        cause = f"{model.place}: outlines overlap at {spot(crossing.point)}"
        raise gl.InputError(cause, "put a point there in FEMM, or part them") from None
    rows, numbers = labels + model.tables.get("numholes", []), np.arange(len(within))
    points = unit * np.array([complex(*row.numbers[:2]) for row in rows])
    outlines = (faces[:, :1] == numbers).astype(float) - (faces[:, 1:] == numbers)
    defaults = [index for index, row in enumerate(labels) if len(row.numbers) > 8 and int(row.numbers[8]) & 2]
    owners: dict[int, int] = {}
    for index, windings in enumerate(drawing.turning(points) @ outlines > np.pi):
        is_label, what = index < len(labels), f"{rows[index].place}: the label at {spot(points[index])}"
        if is_label and not windings.any() and index not in defaults:
            if _open_ends(drawing):
                raise gl.InputError(f"{what} lies in no closed region{_open_ends(drawing)}", "close it in FEMM")
            gl.warn(f"{what} lies outside the model, and is left out")
        for face in np.flatnonzero(windings).tolist():
            other = owners.setdefault(face, index)
            if other != index and other < len(labels):
                cause = f"{what} shares its region with that at {spot(points[other])}{_open_ends(drawing)}"
                raise gl.InputError(cause, "close the outline between them, or delete one")
    for face in [face for face in range(len(within)) if face not in owners]:
        if not defaults:
            cause = f"{model.place}: the region at {spot(within[face])} has no material"
            raise gl.InputError(cause, "give it a block label in FEMM")
        owners[face] = defaults[0]
    of_faces = [owners[face] if owners[face] < len(labels) else OUTSIDE for face in range(len(within))]
    return np.asarray(np.array([*of_faces, OUTSIDE])[faces])


def _coil(circuit: Section) -> Coil:
    current = complex(circuit.number("totalamps_re"), circuit.number("totalamps_im"))
    size, phase = cmath.polar(current) if current.imag else (current.real, 0.0)
    return Coil(circuit.text("circuitname"), size, phase=phase)


def _material(block: Section, frequency: float) -> Material:
    name, lamination, fill = block.text("blockname"), block.number("lamtype"), block.number("lamfill", 1)
    permeability, table = (
        block.number("mu_x", 1),
        np.array([row.numbers[:2] for row in block.tables.get("bhpoints", [])]),
    )
    if (not table.size and block.number("mu_y", 1) != permeability) or (lamination in (1, 2) and fill < 1):
        raise _lacking(block.place, f"the anisotropic material {name}", "make it the same along x and y")
    if table.size and block.number("h_c"):
        raise _lacking(block.place, f"the nonlinear magnet {name}", "give it a linear recoil permeability")
    if frequency and any(block.number(key) for key in ("phi_h", "phi_hx", "phi_hy")):
        raise _lacking(block.place, f"the hysteresis lag of {name}", "set it to zero")
    if not (table.size or permeability > 0) or not 0 < fill <= 1 or block.number("sigma") < 0:
        raise gl.InputError(f"{block.place}: {name} is not physical", "mend its permeability, fill or conductivity")
    is_solid = lamination == 0 and not block.number("d_lam")
    if frequency and block.number("sigma") and not is_solid and lamination < _FIRST_WIRE:
        gl.warn(f"{block.place}: the eddy currents within the laminations of {name} are left out")
    curve = curves.from_table(table[:, 1], table[:, 0], f"{name} at {block.place}") if table.size else None
    remanence = curves.MU_0 * permeability * block.number("h_c")
    material = Material(name, permeability, None, 1e6 * block.number("sigma") * is_solid, remanence)
    return materials.laminated(material, curve, fill if lamination == 0 else 1)


def _region(model: Section, label: Row, number: int, unit: float) -> Region:
    blocks, circuits = model.blocks.get("block", []), model.blocks.get("circuit", [])
    x, y, _, size, _, direction, group, turns, *flags = label.numbers
    if (block := label.index(2, len(blocks))) < 0:
        cause = f"{label.place}: the region at {spot(unit * complex(x, y))} has no material"
        raise gl.InputError(cause, "choose its block type in FEMM")
    if flags and int(flags[0]) & 1 and model.text("problemtype").lower() == "axisymmetric":
        raise _lacking(label.place, "an external region", "draw far air, with a potential of zero round it")
    if not (formula := re.fullmatch(r"(theta)?\s*([+-]?\s*\d+\.?\d*)?", label.text.strip())):
        raise _lacking(label.place, f"the magnetisation {label.text}", "give an angle, or theta plus one")
    material, circuit = _material(blocks[block], model.number("frequency")), label.index(4, len(circuits))
    if circuit >= 0 and not circuits[circuit].number("circuittype"):
        turns = 1
        if sum(other.numbers[4] == circuit + 1 for other in model.tables["numblocklabels"]) > 1:
            raise _lacking(circuits[circuit].place, "a parallel circuit of several regions", "make it a series one")
    return Region(
        material.name,
        material,
        circuits[circuit].text("circuitname") if circuit >= 0 else "",
        turns,
        solid=circuit >= 0 and abs(turns) == 1 and material.conductivity > 0,
        magnetisation=math.radians(float((formula[2] or "0").replace(" ", "")) if formula[0] else direction),
        radial=bool(formula[1]),
        current_density=1e6 * complex(blocks[block].number("j_re"), blocks[block].number("j_im")),
        # FEMM's sizes are for first-order triangles, whose nodes lie twice as far apart.
        size=2 * unit * size if size > 0 else math.inf,
        aliases=(f"label {number}", f"group {group:.0f}"),
    )


def _with_boundary(device: Device, boundary: Section, chosen: list[int], unit: float) -> Device:
    drawing, kind, name = device.drawing, boundary.number("bdrytype"), boundary.text("bdryname")
    drawing = replace(drawing, names={**drawing.names, name: chosen})
    potential = boundary.number("a_0"), boundary.number("a_1") / unit, boundary.number("a_2") / unit
    if kind == _PRESCRIBED and not (boundary.number("phi") and any(potential)):
        drawing.fixed[chosen] = potential
    elif kind in (_PERIODIC, _ANTIPERIODIC):
        if len(chosen) != 2 or not math.isclose(*drawing.lengths[chosen], rel_tol=1e-4):
            raise gl.InputError(f"{boundary.place}: {name} is not on two curves of one length", "mend it in FEMM")
        # Glued together, the two have the model on opposite sides.
        backwards = len(set(drawing.sides[chosen, 0] == OUTSIDE)) == 1
        pair = Pair(chosen[0], chosen[1], backwards, 1 if kind == _PERIODIC else -1)
        drawing = replace(drawing, pairs=(*drawing.pairs, pair))
    elif kind in (_PERIODIC_GAP, _ANTIPERIODIC_GAP):
        radii, sign = abs(drawing.points[drawing.ends[chosen]]), 1 if kind == _PERIODIC_GAP else -1
        is_round = (drawing.on_circle(radii.min()) | drawing.on_circle(radii.max()))[chosen].all()
        if device.band or not is_round or not drawing.angles[chosen].all():
            raise _lacking(boundary.place, "a second air gap, or one off the origin", "move its centre there")
        turned = math.radians(boundary.number("innerangle") - boundary.number("outerangle"))
        sectors = sectors_in(drawing.angles[chosen].sum() / 2, sign)
        device = replace(device, band=Band(radii.min(), radii.max(), sign, turned), sectors=sectors)
    elif kind != _MIXED or any(boundary.number(key) for key in ("c0", "c0i", "c1", "c1i")):
        feature = _OTHER_BOUNDARIES.get(int(kind), "a phase on a boundary" if kind == _PRESCRIBED else "this boundary")
        raise _lacking(boundary.place, f"{feature} ({name})", "draw far air, with a potential of zero round it")
    return replace(device, drawing=drawing)
