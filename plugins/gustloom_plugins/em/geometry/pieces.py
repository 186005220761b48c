"""A drawing's curves cut into straight pieces, and the constrained Delaunay triangulation that keeps them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pythoncdt as cdt
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from gustloom.extend import IntegerMatrix, Integers, Reals
from gustloom_plugins.em.geometry.drawing import OUTSIDE, Drawing, Flags, Points, as_rows
from gustloom_plugins.em.geometry.mesh import doubled_areas, edge_keys, sides_of, triangles_beside

_ACUTE = np.radians(59)
_ACUTE_PIECES = 24  # Refinement never ends in an acute corner, so pieces there stop at this part of its shortest curve.


class Crossing(Exception):
    """Curves cross or touch at a point that is not their end."""

    def __init__(self, point: complex, curves: tuple[int, int]) -> None:
        super().__init__(point, curves)
        self.point, self.curves = point, curves


@dataclass(frozen=True)
class Triangulation:
    vertices: Points
    triangles: IntegerMatrix
    faces: Integers  # of each triangle: the pieces part one face from the next
    beside: IntegerMatrix  # the face on the left and on the right of each piece, or OUTSIDE


class Pieces:
    """Paired curves are always cut alike."""

    def __init__(self, drawing: Drawing, counts: Integers) -> None:
        self.drawing, counts = drawing, counts.copy()
        for pair in drawing.pairs:
            counts[[pair.curve, pair.image]] = max(counts[pair.curve], counts[pair.image])
        self.curves = np.repeat(np.arange(len(counts)), counts)
        self.spans = 1 / counts[self.curves]
        self.starts = (np.arange(len(self.curves)) - np.searchsorted(self.curves, self.curves)) * self.spans
        self._acute, self._reaches = _acute_corners(drawing)
        self._place()
        self.conform()

    def _place(self) -> None:
        drawing, is_inner = self.drawing, self.starts > 0
        self.vertices = np.append(drawing.points, drawing.along(self.curves[is_inner], self.starts[is_inner]))
        first = np.where(is_inner, len(drawing.points) - 1 + np.cumsum(is_inner), drawing.ends[self.curves, 0])
        last = np.where(np.roll(is_inner, -1), np.roll(first, -1), drawing.ends[self.curves, 1])
        self.edges = np.column_stack([first, last])
        self.centres = (self.vertices[first] + self.vertices[last]) / 2
        self.lengths = abs(self.vertices[last] - self.vertices[first])

    @property
    def middles(self) -> Points:
        return self.drawing.along(self.curves, self.starts + self.spans / 2)

    def may_shrink(self) -> Flags:
        """Which pieces may be cut for the sake of a triangle's shape."""
        if not len(self._acute):
            return np.ones(len(self.curves), bool)
        distances, nearest = cKDTree(as_rows(self._acute)).query(as_rows(self.centres))
        reaches = self._reaches[nearest]
        return np.asarray((distances > reaches / 2) | (self.lengths > reaches / _ACUTE_PIECES))

    def halve(self, chosen: Flags) -> None:
        chosen = chosen.copy()
        for curve, image, backwards, _ in self.drawing.pairs:
            one, other = (chosen[slice(*np.searchsorted(self.curves, [each, each + 1]))] for each in (curve, image))
            other = other[:: -1 if backwards else 1]
            one[:] = other[:] = one | other
        counts = 1 + chosen
        self.curves, self.starts = np.repeat(self.curves, counts), np.repeat(self.starts, counts)
        self.spans = np.repeat(self.spans / counts, counts)
        seconds = (np.cumsum(counts) - 1)[chosen]
        self.starts[seconds] += self.spans[seconds]
        self._place()

    def conform(self) -> None:
        """Cut until no piece has another's end in the circle on it (Ruppert). Chords then cross only if curves do."""
        while True:
            distances, nearest = cKDTree(as_rows(self.vertices)).query(as_rows(self.centres))
            chosen = (distances < 0.4999 * self.lengths) & self.may_shrink()
            if not chosen.any():
                return
            for piece in np.flatnonzero(chosen & (self.lengths < self.drawing.tolerance)):
                other = self.curves[np.argmax((self.edges == nearest[piece]).any(axis=1))]
                raise Crossing(self.centres[piece], (self.curves[piece], other))
            self.halve(chosen)

    def triangulate(self, interior: Points) -> Triangulation:
        vertices = np.append(self.vertices, interior)
        mesh = cdt.Triangulation(cdt.VertexInsertionOrder.AUTO, cdt.IntersectingConstraintEdges.NOT_ALLOWED, 0.0)
        mesh.insert_vertices(as_rows(vertices))
        try:
            mesh.insert_edges(self.edges.astype(np.uint32))
        except RuntimeError:
            raise self._crossing() from None
        mesh.erase_outer_triangles()
        found = mesh.triangles_array()
        triangles, count = found["vertices"].astype(np.int64).reshape(-1, 3), len(found)
        if not count:
            return Triangulation(vertices, triangles, triangles[:, 0], np.full_like(self.edges, OUTSIDE))
        neighbours = found["neighbors"].astype(np.int64).ravel()
        is_wall = np.isin(edge_keys(sides_of(triangles), len(vertices)), edge_keys(self.edges, len(vertices)))
        open_sides = np.flatnonzero(~is_wall & (neighbours < count))
        links = sparse.coo_array((np.ones(len(open_sides)), (open_sides // 3, neighbours[open_sides])), (count, count))
        faces = connected_components(links, False)[1].astype(np.int64)
        beside = np.append(faces, OUTSIDE)[triangles_beside(self.edges, triangles, len(vertices))]
        return Triangulation(vertices, triangles, faces, beside)

    def _crossing(self) -> Crossing:
        starts, ends = self.vertices[self.edges].T
        for piece, (start, end) in enumerate(zip(starts, ends, strict=True)):
            first, second = (starts - start) / (end - start), (ends - start) / (end - start)
            for other in np.flatnonzero(
                (first.imag * second.imag < 0) & ~np.isin(self.edges, self.edges[piece]).any(axis=1)
            ):
                span = second[other] - first[other]
                if 0 < (share := first[other].real - span.real * first[other].imag / span.imag) < 1:
                    return Crossing(start + share * (end - start), (self.curves[piece], self.curves[other]))
        shortest = np.argmin(self.lengths)
        return Crossing(self.centres[shortest], (self.curves[shortest],) * 2)


def _acute_corners(drawing: Drawing) -> tuple[Points, Reals]:
    """Where two curves meet at a sharp angle, and the length of the shorter."""
    points, headings, lengths = drawing.ends.ravel(), drawing.headings.ravel(), np.repeat(drawing.lengths, 2)
    # Each heading is there again a turn later, so that the last one at a point has the first for its neighbour.
    points, headings, lengths = np.tile(points, 2), np.append(headings, headings + 2 * np.pi), np.tile(lengths, 2)
    order = np.lexsort((headings, points))
    sharp = np.flatnonzero((np.diff(points[order]) == 0) & (np.diff(headings[order]) < _ACUTE))
    return drawing.points[points[order[sharp]]], np.minimum(lengths[order[sharp]], lengths[order[sharp + 1]])


def arc_counts(drawing: Drawing, longest_turn: float) -> Integers:
    return np.maximum(np.ceil(abs(drawing.angles) / longest_turn - 1e-9), 1).astype(np.int64)


def find_faces(drawing: Drawing) -> tuple[IntegerMatrix, Points]:
    """The faces on the two sides of each curve, and a point well inside each face."""
    pieces = Pieces(drawing, arc_counts(drawing, np.radians(10)))
    found = pieces.triangulate(np.empty(0, complex))
    corners = found.vertices[found.triangles]
    fatness = doubled_areas(corners) / abs(corners - np.roll(corners, 1, axis=1)).sum(axis=1)
    order = np.lexsort((-fatness, found.faces))
    fattest = order[np.unique(found.faces[order], return_index=True)[1]]
    return found.beside[pieces.starts == 0], corners[fattest].mean(axis=1)
