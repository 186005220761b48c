"""The conditions on a device's outer edges, and the two rings between which its rotor slides."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

import gustloom as gl
from gustloom.extend import suggest
from gustloom_plugins.em.device import Device
from gustloom_plugins.em.geometry.drawing import OUTSIDE, Drawing, Flags, Pair, Points, as_points, spot
from gustloom_plugins.em.geometry.outlines import Edge
from gustloom_plugins.em.settings import Boundary


def _lines(boundary: Boundary, reach: float) -> tuple[Points, Points]:
    """The ends of a periodic boundary's two sides."""
    if boundary.angles.size:
        first, second = np.outer(np.exp(1j * boundary.angles), [0, reach])
        return first, second
    return as_points(boundary.line), as_points(boundary.image)


def periodic_sides(
    boundaries: Sequence[Boundary], shapes: Sequence[Sequence[Edge]], tolerance: float
) -> tuple[list[Edge], Points]:
    """Edges that close the air between regions along periodic sides, and the points at which both sides are cut."""
    corners = np.array([edge.start for shape in shapes for edge in shape])
    closing, marks = [], [np.empty(0, complex)]
    for boundary in [each for each in boundaries if "periodic" in each.kind]:
        lines = _lines(boundary, 2 * abs(corners).max())
        local = np.concatenate([(corners - start) / (end - start) for start, end in lines])
        slack = tolerance / abs(lines[0][1] - lines[0][0])
        shares = np.sort(local.real[(abs(local.imag) < slack) & (abs(local.real - 0.5) < 0.5 + slack)])
        for start, end in lines if len(shares) else ():
            marks.append(start + shares * (end - start))
            closing.append(Edge(marks[-1][0], marks[-1][-1]))
    return closing, np.concatenate(marks)


def _pairs(drawing: Drawing, boundary: Boundary) -> list[Pair]:
    sides = []
    for start, end in _lines(boundary, 2 * abs(drawing.points).max()):
        curves = np.flatnonzero(drawing.on_line(start, end) & drawing.is_boundary)
        if not len(curves):
            fix = "draw the regions up to both sides, and no further"
            raise gl.InputError(
                f"no outer edge lies on the {boundary.kind} side from {spot(start)} to {spot(end)}", fix
            )
        distances = abs(drawing.points[drawing.ends[curves]] - start)
        order = np.argsort(distances.sum(axis=1))
        sides.append((curves[order], distances[order]))
    (curves, own), (images, theirs) = sides
    if own.shape != theirs.shape or abs(np.sort(own) - np.sort(theirs)).max() > 10 * drawing.tolerance:
        cause = f"the {boundary.kind} sides near {spot(drawing.along(curves, 0.5)[0])} do not match"
        raise gl.InputError(cause, "give them the same length; in a mesh, their nodes must match too")
    backwards = (np.diff(own) * np.diff(theirs) < 0).ravel()
    sign = 1 if boundary.kind == "periodic" else -1
    return [Pair(*each, sign) for each in zip(curves.tolist(), images.tolist(), backwards.tolist(), strict=True)]


def _chosen(drawing: Drawing, boundary: Boundary) -> Flags:
    if boundary.name:
        if boundary.name not in drawing.names:
            fix = suggest(boundary.name, drawing.names, "the groups of edges")
            raise gl.InputError(f"there is no boundary {boundary.name}", fix)
        return np.isin(np.arange(len(drawing.ends)), drawing.names[boundary.name])
    if not boundary.line.size:
        return drawing.is_boundary
    start, end = as_points(boundary.line)
    if not (chosen := drawing.on_line(start, end) & drawing.is_boundary).any():
        cause = f"no outer edge lies on the {boundary.kind} line from {spot(start)} to {spot(end)}"
        raise gl.InputError(cause, "let the line cover whole edges")
    return chosen


def sectors_in(span: float, sign: int) -> int:
    count = round(2 * np.pi / span)
    if count < 1 or abs(count * span - 2 * np.pi) > 1e-3 or sign**count < 0:
        kind = "a whole" if sign > 0 else "an even"
        raise gl.InputError(f"a sector of {np.degrees(span):.6g} deg does not go into a circle {kind} number of times")
    return count


def apply(device: Device, boundaries: Sequence[Boundary]) -> Device:
    """A later condition replaces an earlier one."""
    drawing = device.drawing
    fixed, pairs = drawing.fixed.copy(), list(drawing.pairs)
    for boundary in boundaries:
        if "periodic" in boundary.kind:
            pairs += _pairs(drawing, boundary)
            if boundary.angles.size:
                band, sign = device.band, pairs[-1].sign
                sectors = sectors_in(boundary.angles[1] - boundary.angles[0], sign)
                device = replace(device, sectors=sectors, band=band and replace(band, sign=sign))
            continue
        along_x, along_y = boundary.flux_density
        slopes = (-along_y, along_x) if device.depth else (along_y / 2, 0)
        fixed[_chosen(drawing, boundary)] = (boundary.potential, *slopes) if boundary.kind == "dirichlet" else np.nan
        if boundary.kind == "mirror":
            start, end = as_points(boundary.line)
            device = replace(device, mirrors=(*device.mirrors, (end - start) / abs(end - start)))
    fixed[[curve for pair in pairs for curve in pair[:2]]] = np.nan
    if not device.depth:
        reach = 2j * abs(drawing.points).max()
        fixed[drawing.on_line(-reach, reach)] = 0
    return replace(device, drawing=replace(drawing, fixed=fixed, pairs=tuple(pairs)))


def ring(drawing: Drawing, radius: float) -> Flags:
    return np.asarray(drawing.on_circle(radius) & drawing.is_boundary)


def with_rotor(device: Device) -> Device:
    """Free the band's rings, and set all that is inside it moving, unless something outside it already is."""
    drawing, band = device.drawing, device.band
    if band is None:
        return device
    if not device.depth or device.mirrors:
        raise gl.InputError("a rotor cannot turn in an axisymmetric or a mirrored device", "remove the band")
    fixed, corners = drawing.fixed.copy(), drawing.points[drawing.ends]
    for radius in (band.inner, band.outer):
        chosen = ring(drawing, radius)
        span = abs(drawing.turning(np.zeros(1, complex))[0, chosen]).sum() * device.sectors
        beside = drawing.sides[chosen].max(axis=1, initial=OUTSIDE)
        if abs(span - 2 * np.pi) > 1e-3 or not all(device.regions[each].is_air for each in beside):
            cause = f"the band's ring at a radius of {1e3 * radius:.6g} mm does not lie in air all round"
            raise gl.InputError(cause, "keep it clear of rotor and stator; a mesh needs edges along it")
        fixed[chosen] = np.nan
    inside = set(drawing.sides[abs(corners).max(axis=1) < (band.inner + band.outer) / 2].ravel())
    bodies = {index: each for index, each in enumerate(device.regions) if not each.is_air}
    is_outer = any(each.moving for index, each in bodies.items() if index not in inside)
    regions = [
        replace(each, moving=index in bodies and (index in inside) != is_outer)
        for index, each in enumerate(device.regions)
    ]
    band = replace(band, rotor_is_outside=is_outer)
    return replace(device, drawing=replace(drawing, fixed=fixed), regions=tuple(regions), band=band)
