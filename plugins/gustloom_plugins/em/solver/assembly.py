"""The integrals of the magnetic field over a mesh: its reaction, its tangent, its energy and its forces.

`max(node, 0)` tells the compiler that an index does not count from the end.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gustloom.extend import IntegerMatrix, Integers, Matrix, Program, Reals, Struct, compile_program
from gustloom_plugins.em.curves import KNOTS, MU_0
from gustloom_plugins.em.device import Material
from gustloom_plugins.em.solver.elements import LINEAR, QUADRATIC
from gustloom_plugins.em.solver.quadrature import Quadrature


class Loads(NamedTuple):
    force_x: float
    force_y: float
    torque: float  # about the origin, anticlockwise
    radial_pull: float  # the outward force, added up as a scalar all round


class Assembly(Struct):
    quadrature: Quadrature
    reluctivities: Reals  # of each element
    curve_numbers: Integers  # of each element, or -1 where it is linear
    spacings: Reals  # of each curve's knots, in tesla
    cubics: Matrix  # `Curve.cubics`, one curve after the other
    remanences: Matrix  # at each point
    potential: Reals
    reaction: Reals
    matrices: Matrix
    filled_at: int  # the quadrature's placing for which the linear elements' matrices hold
    nonlinear: Integers
    weight: Reals  # 1 on the body whose force is wanted, and 0 on all other bodies
    sums: Reals
    energy: float
    coenergy: float

    def __init__(self, quadrature: Quadrature, materials: Sequence[Material], of_elements: Integers) -> None:
        curves = list(dict.fromkeys(each.curve for each in materials if each.curve))
        numbers = [curves.index(each.curve) if each.curve else -1 for each in materials]
        self.quadrature, self.curve_numbers = quadrature, np.array(numbers)[of_elements]
        self.reluctivities = np.array([1 / (MU_0 * each.permeability) for each in materials])[of_elements]
        self.nonlinear = np.flatnonzero(self.curve_numbers >= 0)
        self.spacings = np.array([each.spacing for each in curves])
        self.cubics = np.vstack([np.empty((0, 5)), *(each.cubics for each in curves)])
        self.remanences, self.sums = np.zeros_like(quadrature.points), np.zeros(len(Loads._fields))
        self.matrices = np.empty((len(of_elements), math.comb(quadrature.elements.shape[1] + 1, 2)))

    def reaction_to(self, potential: Reals) -> Reals:
        """The nodal currents that hold this field. It also sets `energy` and `coenergy`."""
        self.potential, self.reaction = potential, np.zeros(len(potential))
        _program().run("react", self)
        return self.reaction

    def tangent_at(self, potential: Reals) -> Matrix:
        """The upper triangle of each element's matrix, as a row. Whoever changes them calls `forget`."""
        self.potential = potential
        _program().run("linearise", self)
        return self.matrices

    def forget(self) -> None:
        self.filled_at = 0

    def loads(self, potential: Reals, weight: Reals) -> Loads:
        """By the weighted stress tensor, which is the virtual work of moving each node by its weight."""
        self.potential, self.weight = potential, weight
        _program().run("stress", self)
        return Loads(*self.sums.tolist())


class _Tables(NamedTuple):
    """What the loops read. Held in the struct, each would be looked up again after every write."""

    elements: IntegerMatrix
    curls: Matrix
    volumes: Reals
    reluctivities: Reals
    curve_numbers: Integers
    spacings: Reals
    cubics: Matrix


def _tables(self: Assembly) -> _Tables:
    mesh = self.quadrature
    return _Tables(
        mesh.elements, mesh.curls, mesh.volumes, self.reluctivities, self.curve_numbers, self.spacings, self.cubics
    )


def _curl_of(tables: _Tables, field: Reals, element: int, point: int, local: tuple[int, ...]) -> tuple[float, float]:
    along_x = along_y = 0.0
    for index in range(len(local)):
        value = field[max(tables.elements[element, index], 0)]
        along_x += tables.curls[point, index] * value
        along_y += tables.curls[point, len(local) + index] * value
    return along_x, along_y


def _response(tables: _Tables, element: int, squared: float) -> tuple[float, float, float]:
    """H/B, (dH/dB - H/B) / B^2 and the energy density, where the flux density has this square."""
    number = tables.curve_numbers[element]
    if number < 0:
        reluctivity = tables.reluctivities[element]
        return reluctivity, 0.0, reluctivity * squared / 2
    size, spacing = math.sqrt(squared) + 1e-100, tables.spacings[number]
    knot = int(size / spacing) if size < spacing * (KNOTS - 1) else KNOTS - 1
    row, past, inverse = tables.cubics[max(number * KNOTS + knot, 0)], size - knot * spacing, 1 / size
    across = inverse * (row[0] + past * (row[1] + past * (row[2] + past * row[3])))
    along = row[1] + past * (2 * row[2] + past * 3 * row[3])
    energy = row[4] + past * (row[0] + past * (row[1] / 2 + past * (row[2] * (1 / 3) + past * row[3] / 4)))
    return across, (along - across) * inverse * inverse, energy if squared else 0.0


def _add_reactions(self: Assembly, local: tuple[int, ...]) -> None:
    tables, size, count = _tables(self), len(local), len(local) // 2
    curls, reaction, potential, remanences = tables.curls, self.reaction, self.potential, self.remanences
    energy = product = 0.0
    for element in range(len(tables.elements)):
        for place in range(count):
            point = max(element * count + place, 0)
            flux_x, flux_y = _curl_of(tables, potential, element, point, local)
            own_x, own_y = flux_x - remanences[point, 0], flux_y - remanences[point, 1]
            reluctivity, _, density = _response(tables, element, own_x * own_x + own_y * own_y)
            volume = tables.volumes[point]
            strength_x, strength_y = volume * reluctivity * own_x, volume * reluctivity * own_y
            energy += volume * density
            product += strength_x * flux_x + strength_y * flux_y
            for index in range(size):
                share = curls[point, index] * strength_x + curls[point, size + index] * strength_y
                reaction[max(tables.elements[element, index], 0)] += share
    self.energy, self.coenergy = energy, product - energy


def _tensor(
    tables: _Tables, potential: Reals, element: int, point: int, local: tuple[int, ...]
) -> tuple[float, float, float]:
    """The xx, xy and yy entries of dH/dB at a point, times its volume."""
    flux_x = flux_y = 0.0
    if tables.curve_numbers[element] >= 0:
        flux_x, flux_y = _curl_of(tables, potential, element, point, local)
    across, extra, _ = _response(tables, element, flux_x * flux_x + flux_y * flux_y)
    across, extra = tables.volumes[point] * across, tables.volumes[point] * extra
    return across + extra * flux_x * flux_x, extra * flux_x * flux_y, across + extra * flux_y * flux_y


def _fill_matrices(self: Assembly, local: tuple[int, ...]) -> None:
    tables, size, count = _tables(self), len(local), len(local) // 2
    curls, matrices, potential = tables.curls, self.matrices, self.potential
    nonlinear, has_moved = self.nonlinear, self.filled_at != self.quadrature.placings
    self.filled_at = self.quadrature.placings
    for at in range(len(matrices) if has_moved else len(nonlinear)):
        element = at if has_moved else max(nonlinear[at], 0)
        for place in range(count):
            point, entry = max(element * count + place, 0), 0
            xx, xy, yy = _tensor(tables, potential, element, point, local)
            for row in range(size):
                first = xx * curls[point, row] + xy * curls[point, size + row]
                second = xy * curls[point, row] + yy * curls[point, size + row]
                for column in range(size):
                    if column >= row:
                        share = first * curls[point, column] + second * curls[point, size + column]
                        matrices[element, entry] = matrices[element, entry] + share if place else share
                        entry += 1


def _add_stresses(self: Assembly, local: tuple[int, ...]) -> None:
    quadrature, count, weight = self.quadrature, len(local) // 2, self.weight
    tables = _tables(self)
    force_x = force_y = torque = pull = 0.0
    for element in range(len(quadrature.elements)):
        corners = quadrature.elements[element]
        if weight[corners[0]] == weight[corners[1]] == weight[corners[2]]:
            continue
        for place in range(count):
            point = element * count + place
            x, y = quadrature.points[point, 0], quadrature.points[point, 1]
            curl_x, curl_y = _curl_of(tables, weight, element, point, local)
            slope_x, slope_y = -curl_y, curl_x
            if not quadrature.depth:
                slope_x, slope_y = curl_y, -curl_x
                for index in range(len(local)):
                    slope_x -= quadrature.rule_shapes[place, index] * weight[corners[index]] / x
            flux_x, flux_y = _curl_of(tables, self.potential, element, point, local)
            through, pressure = flux_x * slope_x + flux_y * slope_y, (flux_x * flux_x + flux_y * flux_y) / 2
            scale = quadrature.volumes[point] * self.reluctivities[element]
            part_x, part_y = (
                scale * (pressure * slope_x - flux_x * through),
                scale * (pressure * slope_y - flux_y * through),
            )
            force_x += part_x
            force_y += part_y
            torque += x * part_y - y * part_x
            pull += (x * part_x + y * part_y) / math.sqrt(x * x + y * y + 1e-300)
    self.sums[0], self.sums[1], self.sums[2], self.sums[3] = force_x, force_y, torque, pull


def _is_linear(self: Assembly) -> bool:
    return bool(self.quadrature.elements.shape[1] == len(LINEAR))


def _react(self: Assembly) -> None:
    _add_reactions(self, LINEAR) if _is_linear(self) else _add_reactions(self, QUADRATIC)


def _linearise(self: Assembly) -> None:
    _fill_matrices(self, LINEAR) if _is_linear(self) else _fill_matrices(self, QUADRATIC)


def _stress(self: Assembly) -> None:
    _add_stresses(self, LINEAR) if _is_linear(self) else _add_stresses(self, QUADRATIC)


@functools.cache
def _program() -> Program:
    return compile_program(Assembly, {"react": _react, "linearise": _linearise, "stress": _stress}, "em's integrals")
