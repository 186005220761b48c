"""A mesh as the integrals see it: at each point of a rule, a volume and the curl of every shape function."""

from __future__ import annotations

import functools
import math

import numpy as np
from scipy import sparse

from gustloom.extend import IntegerMatrix, Matrix, Program, Reals, Struct, compile_program
from gustloom_plugins.em.solver.elements import LINEAR, QUADRATIC, Rule, shapes, slopes


class Quadrature(Struct):
    """Points are numbered element by element. `depth` is 0 for an axisymmetric field, whose x is the radius."""

    nodes: Matrix
    elements: IntegerMatrix
    depth: float
    rule_weights: Reals
    rule_shapes: Matrix
    rule_slopes: Matrix
    points: Matrix
    volumes: Reals
    curls: Matrix  # the x parts of an element's curls, then the y parts
    inverted: int  # an element that is turned inside out, or -1
    placings: int  # how often the nodes were set

    def __init__(self, nodes: Matrix, elements: IntegerMatrix, depth: float, rule: Rule) -> None:
        count, size = len(elements) * len(rule.weights), elements.shape[1]
        self.elements, self.depth, self.rule_weights = elements, depth, rule.weights
        self.rule_shapes, self.rule_slopes = shapes(size, rule.points), slopes(size, rule.points)
        self.points, self.volumes, self.curls = np.empty((count, 2)), np.empty(count), np.empty((count, 2 * size))
        self.place(nodes)

    def place(self, nodes: Matrix) -> None:
        self.nodes = nodes
        _program().run("place", self)

    def at_points(self, of_elements: np.ndarray) -> np.ndarray:
        return np.repeat(of_elements, len(self.rule_weights), axis=0)

    def lengths(self) -> Reals:
        """How long a conductor through each point is."""
        return np.full(len(self.volumes), self.depth) if self.depth else 2 * np.pi * self.points[:, 0]

    def operators(self) -> tuple[sparse.csr_array, sparse.csr_array, sparse.csr_array]:
        """The matrices that take nodal potentials to A, B_x and B_y at the points."""
        size, columns = self.elements.shape[1], self.at_points(self.elements).ravel()
        starts, shape = np.arange(0, len(columns) + 1, size), (len(self.volumes), len(self.nodes))
        values = np.tile(self.rule_shapes, (len(self.elements), 1))
        value, along_x, along_y = (
            sparse.csr_array((part.flatten(), columns.copy(), starts.copy()), shape=shape)
            for part in (values, self.curls[:, :size], self.curls[:, size:])
        )
        return value, along_x, along_y


def _place_points(self: Quadrature, local: tuple[int, ...]) -> None:
    size, count = len(local), len(self.rule_weights)
    nodes, elements, rule_shapes, rule_slopes = self.nodes, self.elements, self.rule_shapes, self.rule_slopes
    points, volumes, curls, weights, depth = self.points, self.volumes, self.curls, self.rule_weights, self.depth
    turn = 1.0 if depth else -1.0  # the azimuth points into the page, where z points out of it
    self.inverted, self.placings = -1, self.placings + 1
    for element in range(len(elements)):
        for place in range(count):
            x = y = x_first = x_second = y_first = y_second = 0.0
            for index in range(size):
                node = max(elements[element, index], 0)
                node_x, node_y = nodes[node, 0], nodes[node, 1]
                x += rule_shapes[place, index] * node_x
                y += rule_shapes[place, index] * node_y
                x_first += rule_slopes[place, index] * node_x
                y_first += rule_slopes[place, index] * node_y
                x_second += rule_slopes[place, size + index] * node_x
                y_second += rule_slopes[place, size + index] * node_y
            jacobian = x_first * y_second - x_second * y_first
            if not jacobian > 0:
                self.inverted = element
            point, scale, hoop = element * count + place, turn / jacobian, 0.0 if depth else 1 / x
            points[point, 0], points[point, 1] = x, y
            volumes[point] = weights[place] * jacobian * (depth if depth else 2 * math.pi * x)
            for index in range(size):
                first, second = rule_slopes[place, index], rule_slopes[place, size + index]
                curls[point, index] = scale * (second * x_first - first * x_second)
                curls[point, size + index] = (
                    scale * (second * y_first - first * y_second) + hoop * rule_shapes[place, index]
                )


def _place(self: Quadrature) -> None:
    if self.elements.shape[1] == len(LINEAR):
        _place_points(self, LINEAR)
    else:
        _place_points(self, QUADRATIC)


@functools.cache
def _program() -> Program:
    return compile_program(Quadrature, {"place": _place}, "em's elements")
