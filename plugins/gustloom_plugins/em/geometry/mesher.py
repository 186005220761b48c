"""Delaunay refinement, a batch of points at a time, that follows arcs and is fine at corners and in gaps.

The triangulation is pythoncdt's. Its own refinement knows no arcs, no sizes and no periodic boundaries.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

import gustloom as gl
from gustloom.extend import IntegerMatrix, Integers, Reals
from gustloom_plugins.em.geometry.drawing import OUTSIDE, Drawing, Flags, Points, as_rows
from gustloom_plugins.em.geometry.mesh import Mesh, doubled_areas, sides_of, smallest_sines
from gustloom_plugins.em.geometry.pieces import Pieces, arc_counts

# Sizes at a refinement of 1. The feature size is how far it is to the next curve, as a mesh of good shape finds it.
_IN_GAPS = 1.0  # of the feature size
_AT_CORNERS = 0.04  # of the feature size
_GROWTH = 0.6  # of the distance from there
_LONGEST_TURN = {1: np.radians(5), 2: np.radians(15)}  # of a piece of an arc, by the order
_CORNER = np.radians(15)  # the least turn that makes one
_SMALLEST_SINE = np.sin(np.radians(26))
_MOST_TRIANGLES = 3_000_000


class Demands(NamedTuple):
    """What each region asks of the mesh."""

    sizes: Reals  # within it
    skins: Reals  # the size along its outline
    has_singular_corners: Flags


class _Sizes:
    """The least, over some points, of a size that grows with the distance from each."""

    def __init__(self, points: Points, sizes: Reals, growth: float) -> None:
        self._growth, octaves = growth, np.floor(np.log2(sizes))
        # Among points of much the same size, the nearest one decides.
        self._groups = [(cKDTree(as_rows(points[octaves == each])), sizes[octaves == each]) for each in set(octaves)]

    def __call__(self, points: Points) -> Reals:
        least = np.full(len(points), np.inf)
        for tree, sizes in self._groups:
            distances, nearest = tree.query(as_rows(points))
            least = np.minimum(least, sizes[nearest] + self._growth * distances)
        return least


def make_mesh(drawing: Drawing, demands: Demands, order: int, refinement: float) -> Mesh:
    limits = np.append(demands.sizes, np.inf) / refinement
    along = np.append(np.minimum(demands.sizes, demands.skins), np.inf)[drawing.sides].min(axis=1)
    counts = np.maximum(arc_counts(drawing, _LONGEST_TURN[order]), np.ceil(drawing.lengths / along))
    _refuse_if_many(counts.sum())
    pieces = Pieces(drawing, counts.astype(np.int64))
    vertices, triangles, _ = _refine(pieces, lambda points: np.full(len(points), np.inf), limits + np.inf)
    edges, features = sides_of(triangles), np.full(len(vertices), np.inf)
    np.minimum.at(features, edges.ravel(), np.repeat(abs(np.diff(vertices[edges])), 2))
    sizes = _IN_GAPS * features
    corners = _corners(drawing, demands.has_singular_corners)
    sizes[corners] = np.maximum(_AT_CORNERS * features[corners], 20 * drawing.tolerance)
    sources = np.flatnonzero(np.isfinite(features[: len(pieces.vertices)]))
    field = _Sizes(vertices[sources], sizes[sources] / refinement, _GROWTH / refinement)
    vertices, triangles, regions = _refine(pieces, field, limits)
    mesh = Mesh(_smoothed(vertices, triangles, len(pieces.vertices)), triangles, regions, pieces.edges, pieces.curves)
    return mesh.of_order(order, pieces.middles)


def _refuse_if_many(count: float) -> None:
    if count > _MOST_TRIANGLES:
        fix = "lower `refinement`, or raise the regions' `size`; a bare number is in metres"
        raise gl.InputError(f"the mesh would have more than {_MOST_TRIANGLES:,} triangles", fix)


def _corners(drawing: Drawing, is_singular: Flags) -> Integers:
    """The points at which the outline of such a region turns, leaving aside the outer boundary."""
    found = [np.empty(0, np.int64)]
    for region in np.flatnonzero(is_singular):
        own = ((drawing.sides == region).sum(axis=1) == 1) & ~drawing.is_boundary
        points, sums = drawing.ends[own].ravel(), np.zeros(len(drawing.points), complex)
        np.add.at(sums, points, np.exp(1j * drawing.headings[own].ravel()))
        found.append(np.flatnonzero((abs(sums) > _CORNER) & (np.bincount(points, minlength=len(sums)) > 1)))
    return np.concatenate(found)


def _refine(
    pieces: Pieces, size_at: Callable[[Points], Reals], limits: Reals
) -> tuple[Points, IntegerMatrix, Integers]:
    """Vertices, triangles and their regions, once none is too large or too thin."""
    while (too_long := pieces.lengths > 1.4 * size_at(pieces.centres)).any():
        _refuse_if_many(len(too_long))
        pieces.halve(too_long)
    pieces.conform()
    interior = np.empty(0, complex)
    for remaining in range(200, -1, -1):
        found = pieces.triangulate(interior)
        of_faces = np.full(len(found.faces) + 1, OUTSIDE)
        of_faces[found.beside] = pieces.drawing.sides[pieces.curves]
        regions = of_faces[found.faces]
        triangles, regions = found.triangles[regions != OUTSIDE], regions[regions != OUTSIDE]
        corners = found.vertices[triangles]
        _refuse_if_many(len(triangles))
        centres, radii = _circumcircles(corners)
        is_large = radii > 0.8 * np.minimum(size_at(corners.mean(axis=1)), limits[regions])
        is_thin = (smallest_sines(corners) < _SMALLEST_SINE) & (radii > 10 * pieces.drawing.tolerance)
        wanted = _spread_out(centres, radii, np.flatnonzero(is_large | is_thin))
        # A point that is too near a piece gives way to that piece's middle.
        near = cKDTree(as_rows(centres[wanted])).query_ball_point(as_rows(pieces.centres), pieces.lengths / 2)
        rejected = np.fromiter(itertools.chain.from_iterable(near), np.int64)
        owners = np.repeat(np.arange(len(near)), list(map(len, near)))
        chosen = np.zeros(len(near), bool)
        chosen[owners[pieces.may_shrink()[owners] | is_large[wanted[rejected]]]] = True
        added = centres[np.delete(wanted, rejected)]
        if not (remaining and (len(added) or chosen.any())):
            break
        interior = np.append(interior, added)
        pieces.halve(chosen)
        pieces.conform()
    used = np.zeros(len(found.vertices), bool)
    used[triangles] = used[: len(pieces.vertices)] = True
    return found.vertices[used], (np.cumsum(used) - 1)[triangles], regions


def _circumcircles(corners: Points) -> tuple[Points, Reals]:
    first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    offsets = 0.5j * (abs(second) ** 2 * first - abs(first) ** 2 * second) / doubled_areas(corners)
    return corners[:, 0] + offsets, np.abs(offsets)


def _spread_out(centres: Points, radii: Reals, chosen: Integers) -> Integers:
    """Of circles whose centres are close together, the largest."""
    chosen = chosen[np.argsort(-radii[chosen], kind="stable")]
    while len(chosen) > 1:
        rows, own = as_rows(centres[chosen]), np.arange(len(chosen))[:, None]
        distances, nearest = cKDTree(rows).query(rows, min(6, len(chosen)))
        beaten_by = (nearest < own) & (distances < 0.9 * radii[chosen, None])
        is_beaten = beaten_by.any(axis=1)
        if not is_beaten.any():
            break
        # One that only yields to others that yield may stay, for now.
        is_sure = (beaten_by & ~is_beaten[nearest]).any(axis=1) | (beaten_by.sum(axis=1) > 2)
        chosen = chosen[~is_sure]
    return chosen


def _smoothed(vertices: Points, triangles: IntegerMatrix, fixed: int) -> Points:
    """Inner vertices move towards the mean of their neighbours, unless that makes a thin triangle thinner."""
    starts, ends = sides_of(triangles).T
    counts = np.maximum(np.bincount(starts, minlength=len(vertices)), 1)
    for _ in range(4):
        sums = [np.bincount(starts, part, len(vertices)) for part in as_rows(vertices[ends]).T]
        moved = np.asarray((sums[0] + 1j * sums[1]) / counts, complex)
        least = np.minimum(smallest_sines(vertices[triangles]), 0.55)
        moved[:fixed] = vertices[:fixed]
        while (worse := smallest_sines(moved[triangles]) < least).any():
            moved[triangles[worse]] = vertices[triangles[worse]]
        vertices = moved
    return vertices
