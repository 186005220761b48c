"""Gmsh meshes. A region is a physical surface, or else an elementary one, and goes by its name or its number."""

from __future__ import annotations

import contextlib
import io
import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import gustloom as gl
from gustloom.extend import IntegerMatrix, Integers, read_text
from gustloom_plugins.em.device import Band, Device, Material, Region
from gustloom_plugins.em.geometry.drawing import OUTSIDE, Drawing, Points, as_points, spot
from gustloom_plugins.em.geometry.mesh import Mesh, doubled_areas, edge_keys, sides_of, triangles_beside

UNSET = Material("", permeability=np.nan)  # that of a region until the workflow gives it one
_REVERSED = [0, 2, 1, 5, 4, 3]


def _load(path: Path) -> Any:
    import meshio

    try:
        with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stderr(io.StringIO()):
            with path.open("rb") as file:
                is_binary = re.search(rb"\$MeshFormat\s+\S+ 1 ", file.read(200))
            plain = Path(folder, "plain.msh")
            if not is_binary:
                lines = filter(None, map(str.strip, read_text(path).splitlines()))
                plain.write_text("\n".join(lines) + "\n", "utf-8", newline="\n")
            return meshio.gmsh.read(path if is_binary else plain)
    except gl.InputError:
        raise
    except Exception as error:  # meshio lets through whatever its parsing raises
        cause = f"{path.name} is not a Gmsh mesh, or it is damaged ({type(error).__name__}: {error})"
        raise gl.InputError(cause, "save it again from Gmsh, in format 2.2 or 4.1") from None


def _cells(content: Any, kind: str) -> tuple[list[IntegerMatrix], Integers]:
    """The blocks of cells of one kind, and each cell's group."""
    numbers = [number for number, block in enumerate(content.cells) if block.type.startswith(kind)]
    blocks = [content.cells[number].data.astype(np.int64) for number in numbers]
    for source in ("gmsh:physical", "gmsh:geometrical"):
        tags = content.cell_data.get(source, [])
        if blocks and len(tags) == len(content.cells) and any(tags[number].any() for number in numbers):
            return blocks, np.concatenate([tags[number] for number in numbers]).astype(np.int64)
    return blocks, np.ones(sum(map(len, blocks)), np.int64)


def _upright(elements: IntegerMatrix, tags: Integers, nodes: Points, name: str) -> IntegerMatrix:
    """Gmsh numbers a surface's triangles either way round. Neighbours that then lie on each other are folded."""
    areas = doubled_areas(nodes[elements[:, :3]])
    elements = np.where(areas[:, None] < 0, elements[:, _REVERSED[: elements.shape[1]]], elements)
    _, which, counts = np.unique(sides_of(elements) @ [len(nodes), 1], return_inverse=True, return_counts=True)
    folds = (counts[which] > 1).reshape(-1, 3).sum(axis=1) + 4 * (areas == 0)
    if folds.any():
        worst = np.argmax(folds)
        place = f"triangle {worst + 1} of {name}, in surface {tags[worst]} at {spot(nodes[elements[worst]].mean())}"
        fix = "mesh it again, with each surface in one physical group"
        raise gl.InputError(f"{place}, is inverted, flat, or on top of another", fix)
    return elements


def read_gmsh(path: Path, unit: float, band: Band | None) -> Device:
    content = _load(path)
    blocks, tags = _cells(content, "triangle")
    kinds = {block.type for block in content.cells if block.dim > 1}
    if kinds not in ({"triangle"}, {"triangle6"}) or np.ptp(content.points[:, 2:], axis=0).any():
        cause = f"{path.name} is no flat mesh of triangles; it has {', '.join(sorted(kinds)) or 'no surfaces'}"
        raise gl.InputError(cause, "mesh it in the x-y plane with triangles of first or second order")
    nodes = unit * as_points(content.points[:, :2])
    elements = _upright(np.vstack(blocks), tags, nodes, path.name)
    if band:
        radii = abs(nodes[elements[:, :3]]).mean(axis=1)
        kept = (radii < band.inner * (1 + 1e-6)) | (radii > band.outer * (1 - 1e-6))
        elements, tags = elements[kept], tags[kept]
    numbers, regions = np.unique(tags, return_inverse=True)
    names = {(int(dimension), int(tag)): name for name, (tag, dimension) in content.field_data.items()}
    lines, line_tags = _cells(content, "line")
    line_keys = edge_keys(np.vstack([np.empty((0, 2), np.int64), *(each[:, :2] for each in lines)]), len(nodes))
    groups = {names.get((1, tag), str(tag)): line_keys[line_tags == tag] for tag in np.unique(line_tags).tolist()}
    drawing, mesh = _outlined(nodes, elements, regions, groups)
    named = [Region(names.get((2, tag), str(tag)), UNSET, aliases=(str(tag),)) for tag in numbers.tolist()]
    return Device(drawing, tuple(named), band=band, mesh=mesh)


def _outlined(
    nodes: Points, elements: IntegerMatrix, regions: Integers, groups: dict[str, Integers]
) -> tuple[Drawing, Mesh]:
    """Each edge between two regions, or on the outside, becomes a curve, from which the mesh can be made again."""
    edges = sides_of(elements)
    sides = np.append(regions, OUTSIDE)[triangles_beside(edges, elements, len(nodes))]
    chosen = np.flatnonzero(sides[:, 0] > sides[:, 1])
    pieces = np.column_stack([edges[chosen], *([elements[:, 3:].ravel()[chosen]] if elements.shape[1] > 3 else [])])
    keys, corners = edge_keys(pieces, len(nodes)), np.unique(pieces[:, :2])
    order = np.append(corners, np.setdiff1d(elements, corners))
    numbers = np.empty(len(nodes), np.int64)
    numbers[order] = np.arange(len(order))
    start, middle, end = nodes[pieces[:, 0]], nodes[pieces[:, -1]], nodes[pieces[:, 1]]
    angles = 2 * np.angle((end - middle) * (middle - start).conj())
    drawing = Drawing(
        nodes[corners],
        numbers[pieces[:, :2]],
        np.where((abs(angles) > 1e-7) & (pieces.shape[1] > 2), angles, 0),
        min(1e-6 * abs(nodes[corners]).max(), 1e-2 * abs(end - start).min()),
        sides[chosen],
        np.where(sides[chosen, 1:] == OUTSIDE, np.zeros(3), np.nan),
        names={name: np.flatnonzero(np.isin(keys, group)).tolist() for name, group in groups.items()},
    )
    return drawing, Mesh(nodes[order], numbers[elements], regions, numbers[pieces], np.arange(len(chosen)))
