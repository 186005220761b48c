"""A field's values at given points."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from gustloom.extend import IntegerMatrix, Matrix
from gustloom_plugins.em.geometry.drawing import Points, as_rows
from gustloom_plugins.em.solver.elements import shapes, slopes


class Probes:
    """A point that is in no element is taken to be in the one that it is least outside."""

    def __init__(self, nodes: Points, elements: IntegerMatrix, points: Points) -> None:
        self.points, corners = points, nodes[elements[:, :3]]
        tree, found = cKDTree(as_rows(corners.mean(axis=1))), np.zeros(len(points), np.int64)
        self.outside = np.full(len(points), np.inf)  # as a share of the element's height
        for count in (8, 200):
            left = np.flatnonzero(self.outside > 1e-9)
            near = tree.query(as_rows(points[left]), list(range(1, 1 + min(count, len(elements)))))[1]
            origins = corners[near, 0]
            first, second = _solved(
                corners[near, 1] - origins, corners[near, 2] - origins, points[left, None] - origins
            )
            outside = np.maximum(np.maximum(-first, -second), first + second - 1)
            found[left], self.outside[left] = near[np.arange(len(left)), outside.argmin(axis=1)], outside.min(axis=1)
        self.elements, self._local = elements[found], np.full((len(points), 2), 1 / 3)
        self._nodes, self._size = nodes[self.elements], elements.shape[1]
        for _ in range(3):  # Newton's method, for curved elements
            missed = points - (shapes(self._size, self._local) * self._nodes).sum(axis=1)
            self._local = np.clip(self._local + np.column_stack(_solved(*self._slopes(self._nodes), missed)), -0.3, 1.3)

    def _slopes(self, nodal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        both = slopes(self._size, self._local)
        return (both[:, : self._size] * nodal).sum(axis=1), (both[:, self._size :] * nodal).sum(axis=1)

    def potentials(self, potential: np.ndarray) -> np.ndarray:
        return np.asarray((shapes(self._size, self._local) * potential[self.elements]).sum(axis=1))

    def flux_densities(self, potential: np.ndarray, depth: float) -> Matrix:
        (first, second), (along_first, along_second) = self._slopes(self._nodes), self._slopes(potential[self.elements])
        jacobian = (first.conj() * second).imag
        by_x = (along_first * second.imag - along_second * first.imag) / jacobian
        by_y = (along_second * first.real - along_first * second.real) / jacobian
        if depth:
            return np.column_stack([by_y, -by_x])
        radii = self.points.real
        is_off_axis = radii > 1e-6 * abs(first)
        hoop = np.where(is_off_axis, self.potentials(potential) / np.where(is_off_axis, radii, 1), by_x)
        return np.column_stack([-by_y, by_x + hoop])


def _solved(first: Points, second: Points, target: Points) -> tuple[np.ndarray, np.ndarray]:
    """The real multiples of two vectors that add up to a third."""
    area = (first.conj() * second).imag
    return (target.conj() * second).imag / area, (first.conj() * target).imag / area
