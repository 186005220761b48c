"""Triangles over a drawing."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gustloom.extend import IntegerMatrix, Integers, Reals
from gustloom_plugins.em.geometry.drawing import Drawing, Points


@dataclass(frozen=True, eq=False)
class Mesh:
    nodes: Points  # the drawing's points come first
    elements: IntegerMatrix
    regions: Integers
    pieces: IntegerMatrix  # the edges on the drawing's curves, in their order: start, end and, at second order, middle
    curves: Integers  # that each piece lies on, ascending

    def chain(self, curve: int) -> Integers:
        """The nodes along a curve."""
        pieces = self.pieces[slice(*np.searchsorted(self.curves, [curve, curve + 1]))]
        return np.append(pieces[:, ::2], pieces[-1, 1])

    def prescribed(self, drawing: Drawing) -> Reals:
        """Each node's potential where a boundary sets it, and elsewhere NaN."""
        values, is_fixed = np.full(len(self.nodes), np.nan), ~np.isnan(drawing.fixed[self.curves, 0])
        nodes, (constant, along_x, along_y) = self.pieces[is_fixed], drawing.fixed[self.curves[is_fixed]].T[:, :, None]
        values[nodes] = constant + along_x * self.nodes[nodes].real + along_y * self.nodes[nodes].imag
        for point, value in drawing.fixed_points:
            values[point] = value
        return values

    def ties(self, drawing: Drawing) -> IntegerMatrix:
        ties = [np.empty((0, 3), np.int64)]
        for curve, image, backwards, sign in drawing.pairs:
            nodes = self.chain(curve)
            ties.append(np.column_stack([nodes, self.chain(image)[:: -1 if backwards else 1], [sign] * len(nodes)]))
        return np.vstack(ties)

    def of_order(self, order: int, middles: Points | None = None) -> Mesh:
        """The mesh at first or second order. `middles` are those of the pieces, where they are curved."""
        if self.elements.shape[1] == 3 * order:
            return self
        if order == 1:
            return replace(self, elements=self.elements[:, :3], pieces=self.pieces[:, :2])
        count = len(self.nodes)
        keys, edges = np.unique(edge_keys(sides_of(self.elements), count), return_inverse=True)
        nodes = np.append(self.nodes, (self.nodes[keys // count] + self.nodes[keys % count]) / 2)
        on_pieces = count + np.searchsorted(keys, edge_keys(self.pieces, count))
        if middles is not None:
            nodes[on_pieces] = middles
        elements = np.hstack([self.elements, count + edges.reshape(-1, 3)])
        return replace(self, nodes=nodes, elements=elements, pieces=np.column_stack([self.pieces, on_pieces]))


def sides_of(triangles: IntegerMatrix) -> IntegerMatrix:
    """The three sides of each triangle in turn, which have it on their left."""
    return np.asarray(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2))


def edge_keys(edges: IntegerMatrix, nodes: int) -> Integers:
    """A number for each edge, which is the same in both directions."""
    return np.asarray(np.minimum(edges[:, 0], edges[:, 1]) * nodes + np.maximum(edges[:, 0], edges[:, 1]))


def triangles_beside(edges: IntegerMatrix, triangles: IntegerMatrix, nodes: int) -> IntegerMatrix:
    """The triangle on the left and on the right of each edge, or -1."""
    keys = sides_of(triangles) @ [nodes, 1]
    order = np.argsort(keys)
    wanted = edges[:, :2] @ np.array([[nodes, 1], [1, nodes]])
    found = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
    return np.where(keys[found] == wanted, found // 3, -1)


def doubled_areas(corners: Points) -> Reals:
    """Positive where a row of three corners runs anticlockwise."""
    return np.asarray(((corners[:, 1] - corners[:, 0]).conj() * (corners[:, 2] - corners[:, 0])).imag)


def smallest_sines(corners: Points) -> Reals:
    """The sine of each triangle's smallest angle, which is negative if it is inverted."""
    lengths = abs(corners - np.roll(corners, 1, axis=1))
    return np.asarray(doubled_areas(corners) * lengths.min(axis=1) / lengths.prod(axis=1))
