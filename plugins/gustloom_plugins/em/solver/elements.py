"""Lagrange triangles of first and second order, and the rules that integrate over them.

Nodes 0 to 2 are the corners, anticlockwise. Nodes 3 to 5 lie on the edges that start at those corners.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gustloom.extend import Matrix, Reals

# Compiled code knows the length of a tuple, and so unrolls the loops over an element's nodes.
LINEAR = (0, 1, 2)
QUADRATIC = (0, 1, 2, 3, 4, 5)


class Rule(NamedTuple):
    """Points of the unit triangle, and weights that add up to its area."""

    points: Matrix
    weights: Reals


def _rule(*orbits: tuple[float, float]) -> Rule:
    points = [point for near, _ in orbits for point in ((near, near), (1 - 2 * near, near), (near, 1 - 2 * near))]
    return Rule(np.array(points), np.repeat([weight / 2 for _, weight in orbits], 3))


CENTROID = Rule(np.full((1, 2), 1 / 3), np.array([0.5]))
DEGREE_2 = _rule((1 / 6, 1 / 3))
# Dunavant, Int. J. Numer. Methods Eng. 21 (1985) 1129.
DEGREE_4 = _rule((0.445948490915965, 0.223381589678011), (0.091576213509771, 0.109951743655322))


def stiffness_rule(nodes: int) -> Rule:
    """The cheapest rule that keeps the order of an element with this many nodes."""
    return CENTROID if nodes == len(LINEAR) else DEGREE_2


def shapes(nodes: int, points: Matrix) -> Matrix:
    """Each node's shape function (columns) at each point (rows)."""
    share = np.column_stack([1 - points.sum(axis=1), points])
    if nodes == len(LINEAR):
        return share
    return np.hstack([share * (2 * share - 1), 4 * share * np.roll(share, -1, axis=1)])


def slopes(nodes: int, points: Matrix) -> Matrix:
    """The shape functions' derivatives along the first axis, then along the second."""
    # A central difference is exact for a quadratic, over any distance.
    return np.hstack([(shapes(nodes, points + axis) - shapes(nodes, points - axis)) / 2 for axis in np.eye(2)])
