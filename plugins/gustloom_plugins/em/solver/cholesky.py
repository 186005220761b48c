"""A multifrontal Cholesky factorisation, straight from the elements' matrices. No global matrix is ever built.

Fronts are dense, and only their upper triangles are kept up. They are reached by address, since indices that might
count from the end would keep the compiler from using vector instructions.
"""

from __future__ import annotations

import functools
import math

import numpy as np

from gustloom.extend import Address, IntegerMatrix, Integers, Matrix, Program, Reals, Struct, compile_program
from gustloom.extend import machine as raw
from gustloom_plugins.em.solver.fronts import Fronts
from gustloom_plugins.em.solver.unknowns import Unknowns

_WORD = 8


class Cholesky(Struct):
    """Solves for nodal values. Each node is one unknown times a sign, or is fixed."""

    fronts: Fronts
    elements: IntegerMatrix
    node_ranks: Integers
    signs: Reals
    matrices: Matrix
    memory: Address
    nodal: Reals
    ranked: Reals
    local: Reals

    def __init__(self, elements: IntegerMatrix, unknowns: Unknowns, centres: Matrix) -> None:
        self.fronts = fronts = Fronts(unknowns.numbers[elements], unknowns.count, centres)
        self.elements, self.signs = elements, unknowns.signs
        self.node_ranks = np.append(fronts.ranks, unknowns.count)[unknowns.numbers]
        self.ranked, self.local = np.zeros(unknowns.count + 1), np.zeros(fronts.sizes.max() + 1)
        self._memory = np.empty(fronts.words + 1)
        self.memory = self._memory.ctypes.data

    def factorise(self, matrices: Matrix) -> bool:
        """Whether the elements' matrices add up to one that is positive definite."""
        self.matrices = matrices
        return not _program().run("factorise", self)

    def solve(self, load: Reals) -> Reals:
        self.nodal = load.copy()
        _program().run("solve", self)
        return self.nodal


def _row_at(self: Cholesky, part: int, row: int) -> int:
    """The address that column 0 of a front's row would have."""
    fronts = self.fronts
    size, pivots = fronts.sizes[part], fronts.pivots[part]
    rest = fronts.rests_at[part] + (row - pivots) * (size - pivots) - pivots
    return int(self.memory + _WORD * (fronts.rows_at[part] + row * size if row < pivots else rest))


def _add(address: int, value: float) -> None:
    raw.write_real(address, raw.read_real(address) + value)


def _clear(address: int, count: int) -> None:
    for index in range(count):
        raw.write_real(address + _WORD * index, 0.0)


def _add_elements(self: Cholesky, part: int) -> None:
    fronts, size = self.fronts, self.elements.shape[1]
    for element in fronts.order[fronts.tree.begins[part] : fronts.tree.ends[part]]:
        places, nodes, matrix = fronts.in_leaf[element], self.elements[element], self.matrices[element]
        for row in range(size):
            if places[row] >= 0:
                target, sign = _row_at(self, part, places[row]), self.signs[max(nodes[row], 0)]
                for column in range(size):
                    # What falls below the diagonal is added to it as zero, which is quicker than a branch.
                    share = (places[column] >= places[row]) * sign * self.signs[max(nodes[column], 0)]
                    _add(target + _WORD * max(places[column], places[row]), share * matrix[row * size + column])


def _add_half(self: Cholesky, part: int, half: int) -> None:
    fronts = self.fronts
    size, places = fronts.sizes[half], fronts.in_parent.ctypes.data + _WORD * fronts.starts[half]
    for row in range(fronts.pivots[half], size):
        source, target = _row_at(self, half, row), _row_at(self, part, raw.read_integer(places + _WORD * row))
        for column in range(row, size):
            value = raw.read_real(source + _WORD * column)
            _add(target + _WORD * raw.read_integer(places + _WORD * column), value)


def _eliminate_from(target: int, count: int, source: int, stride: int, pivots: int) -> None:
    """Subtract from a row, from its diagonal on, each pivot row times that row's entry above the diagonal."""
    for _ in range(pivots // 4):
        second, third, fourth = source + stride, source + 2 * stride, source + 3 * stride
        one, two = raw.read_real(source), raw.read_real(second)
        three, four = raw.read_real(third), raw.read_real(fourth)
        for column in range(count):
            at = _WORD * column
            early = one * raw.read_real(source + at) + two * raw.read_real(second + at)
            _add(target + at, -early - (three * raw.read_real(third + at) + four * raw.read_real(fourth + at)))
        source += 4 * stride
    for _ in range(pivots % 4):
        _subtract(target, source, raw.read_real(source), count)
        source += stride


def _subtract(target: int, source: int, factor: float, count: int) -> None:
    for column in range(count):
        _add(target + _WORD * column, -factor * raw.read_real(source + _WORD * column))


def _factorise(self: Cholesky) -> int:
    fronts = self.fronts
    for part in range(fronts.tree.parts - 1, -1, -1):
        size, pivots, rows = fronts.sizes[part], fronts.pivots[part], self.memory + _WORD * fronts.rows_at[part]
        _clear(rows, pivots * size)
        _clear(self.memory + _WORD * fronts.rests_at[part], (size - pivots) ** 2)
        if fronts.tree.seconds[part]:
            _add_half(self, part, part + 1)
            _add_half(self, part, fronts.tree.seconds[part])
        else:
            _add_elements(self, part)
        for row in range(size):
            diagonal = _row_at(self, part, row) + _WORD * row
            _eliminate_from(diagonal, size - row, rows + _WORD * row, _WORD * size, min(row, pivots))
            if row < pivots:
                if not raw.read_real(diagonal) > 0:
                    return 1
                scale = 1 / math.sqrt(raw.read_real(diagonal))
                for column in range(1, size - row):
                    raw.write_real(diagonal + _WORD * column, scale * raw.read_real(diagonal + _WORD * column))
                raw.write_real(diagonal, scale)  # the inverse, so that solving divides by nothing
    return 0


def _dot(first: int, second: int, count: int) -> float:
    even = odd = 0.0
    for pair in range(count // 2):
        at = 2 * _WORD * pair
        even += raw.read_real(first + at) * raw.read_real(second + at)
        odd += raw.read_real(first + at + _WORD) * raw.read_real(second + at + _WORD)
    if count % 2:
        even += raw.read_real(first + _WORD * (count - 1)) * raw.read_real(second + _WORD * (count - 1))
    return even + odd


def _substitute(self: Cholesky, part: int, forward: bool) -> None:
    fronts, local, ranked = self.fronts, self.local, self.ranked
    size, pivots, start = fronts.sizes[part], fronts.pivots[part], max(fronts.starts[part], 0)
    if not pivots:
        return
    for place in range(size):
        local[place] = ranked[max(fronts.members[start + place], 0)]
    for count in range(pivots):
        row = count if forward else pivots - 1 - count
        diagonal = self.memory + _WORD * (fronts.rows_at[part] + row * (size + 1))
        after = local.ctypes.data + _WORD * (row + 1)
        if forward:
            local[row] *= raw.read_real(diagonal)
            _subtract(after, diagonal + _WORD, local[row], size - row - 1)
        else:
            local[row] = raw.read_real(diagonal) * (local[row] - _dot(after, diagonal + _WORD, size - row - 1))
    for place in range(size if forward else pivots):
        ranked[max(fronts.members[start + place], 0)] = local[place]


def _solve(self: Cholesky) -> None:
    nodal, ranked, ranks, signs = self.nodal, self.ranked, self.node_ranks, self.signs
    _clear(ranked.ctypes.data, len(ranked))
    for node in range(len(nodal)):
        ranked[max(ranks[node], 0)] += signs[node] * nodal[node]
    for part in range(self.fronts.tree.parts - 1, -1, -1):
        _substitute(self, part, True)
    for part in range(self.fronts.tree.parts):
        _substitute(self, part, False)
    for node in range(len(nodal)):
        nodal[node] = signs[node] * ranked[max(ranks[node], 0)]


@functools.cache
def _program() -> Program:
    return compile_program(Cholesky, {"factorise": _factorise, "solve": _solve}, "em's factorisation")
