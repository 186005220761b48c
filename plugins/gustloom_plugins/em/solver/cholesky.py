"""A multifrontal Cholesky factorisation, straight from the elements' matrices. No global matrix is ever built.

Fronts are dense, and only their upper triangles are kept up. They are reached by address, a vector of the processor at
a time; what that spills below a diagonal or beyond a row is never read back as a result.
"""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

import numpy as np

from gustloom.extend import Address, IntegerMatrix, Integers, Matrix, Program, Reals, Struct, compile_program
from gustloom.extend import machine as raw
from gustloom_plugins.em.solver.fronts import Fronts, padded
from gustloom_plugins.em.solver.unknowns import Unknowns

_WORD = 8
_VECTOR = _WORD * raw.LANES


class Cholesky(Struct):
    """Solves for nodal values. Each node is one unknown times a sign, or is fixed."""

    fronts: Fronts
    element_signs: Matrix
    # Where each entry of each element goes, in the fronts' order. An address's spare low bits say which share of it.
    targets: IntegerMatrix
    shares: Reals
    node_ranks: Integers
    signs: Reals
    matrices: Matrix
    memory: Address
    nodal: Reals
    ranked: Reals
    local: Reals
    zeros: Reals

    def __init__(self, elements: IntegerMatrix, unknowns: Unknowns, centres: Matrix) -> None:
        self.fronts = fronts = Fronts(unknowns.numbers[elements], unknowns.count, centres)
        self.element_signs, self.signs, self.zeros = unknowns.signs[elements], unknowns.signs, np.zeros(raw.LANES)
        self.node_ranks = np.append(fronts.ranks, unknowns.count)[unknowns.numbers]
        self.ranked, self.local = np.zeros(unknowns.count + 1), np.zeros(fronts.sizes.max() + raw.LANES)
        self._memory = np.zeros(fronts.words + 3 * raw.LANES)
        self.memory = -(-self._memory.ctypes.data // _VECTOR) * _VECTOR
        self.shares = np.array([0.0, 1, 2, 0, 0, 0, -2, -1])
        self.targets = np.empty((len(elements), math.comb(elements.shape[1] + 1, 2)), np.int64)
        _program().run("aim", self)
        self.element_signs, fronts.in_leaf = np.empty((0, 0)), np.empty((0, 0), np.int64)

    def factorise(self, matrices: Matrix) -> bool:
        """Whether the elements' matrices add up to one that is positive definite."""
        self.matrices = matrices
        return not _program().run("factorise", self)

    def solve(self, load: Reals) -> Reals:
        self.nodal = load.copy()
        _program().run("solve", self)
        return self.nodal


class _Front(NamedTuple):
    """Where a part's matrix lies. Its pivot rows become the factor, and the rest goes to its parent."""

    size: int
    pivots: int
    rows: int
    stride: int
    rest: int
    rest_stride: int


def _front(self: Cholesky, part: int) -> _Front:
    size, pivots = self.fronts.sizes[part], self.fronts.pivots[part]
    rows, rest = self.memory + _WORD * self.fronts.rows_at[part], self.memory + _WORD * self.fronts.rests_at[part]
    return _Front(size, pivots, rows, _WORD * padded(size), rest, _WORD * padded(size - pivots))


def _row_at(front: _Front, row: int) -> int:
    """The address that column 0 of a row would have."""
    in_rest = front.rest + (row - front.pivots) * front.rest_stride - _WORD * front.pivots
    return front.rows + row * front.stride if row < front.pivots else in_rest


def _add(address: int, value: float) -> None:
    raw.write_real(address, raw.read_real(address) + value)


def _clear(address: int, length: int, zeros: int) -> None:
    lanes = raw.read_lanes(zeros)
    for at in range(0, length, _VECTOR):
        raw.write_lanes(address + at, lanes)


def _aim(self: Cholesky) -> None:
    """Work out `targets`. A fixed node has the sign 0, and adds that to the first entry, which saves a branch."""
    tree, places, signs = self.fronts.tree, self.fronts.in_leaf, self.element_signs
    for part in range(tree.parts):
        front = _front(self, part)
        for at in range(tree.begins[part], tree.begins[part] if tree.seconds[part] else tree.ends[part]):
            element, entry = self.fronts.order[at], 0
            for row in range(places.shape[1]):
                for column in range(row, places.shape[1]):
                    first, second = max(places[element, row], 0), max(places[element, column], 0)
                    share = signs[element, row] * signs[element, column] * (1 + (first == second and row != column))
                    address = _row_at(front, min(first, second)) + _WORD * max(first, second)
                    self.targets[at, entry] = address + int(share) % _WORD
                    entry += 1


def _add_elements(self: Cholesky, part: int) -> None:
    tree, length, shares = self.fronts.tree, _WORD * self.targets.shape[1], self.shares.ctypes.data
    targets, matrices = self.targets.ctypes.data + length * tree.begins[part], self.matrices.ctypes.data
    for element in self.fronts.order[tree.begins[part] : tree.ends[part]]:
        for at in range(0, length, _WORD):
            target, value = raw.read_integer(targets + at), raw.read_real(matrices + length * element + at)
            _add(target & -_WORD, raw.read_real(shares + _WORD * (target & (_WORD - 1))) * value)
        targets += length


def _add_half(self: Cholesky, half: int, front: _Front) -> None:
    own = _front(self, half)
    count, places = (
        own.size - own.pivots,
        self.fronts.in_parent.ctypes.data + _WORD * (self.fronts.starts[half] + own.pivots),
    )
    for row in range(count):
        source, target = own.rest + row * own.rest_stride, _row_at(front, raw.read_integer(places + _WORD * row))
        for column in range(row, count):
            _add(target + _WORD * raw.read_integer(places + _WORD * column), raw.read_real(source + _WORD * column))


def _reduce_one(front: _Front, row: int, first: int, last: int) -> None:
    """Take these pivot rows from one pivot row."""
    target = front.rows + row * front.stride
    for at in range(row // raw.LANES * _VECTOR, front.stride, _VECTOR):
        lanes = raw.read_lanes(target + at)
        for source in range(first, last):
            above = front.rows + source * front.stride
            lanes = raw.less_multiple(lanes, raw.read_real(above + _WORD * row), raw.read_lanes(above + at))
        raw.write_lanes(target + at, lanes)


def _reduce_four(front: _Front, row: int, pivots: int) -> None:
    """Take the first pivot rows from four rows at once, so that each number that is loaded serves four times."""
    stride, origin = (front.stride, 0) if row < front.pivots else (front.rest_stride, front.pivots)
    for at in range((row - origin) // raw.LANES * _VECTOR + _WORD * origin, _WORD * front.size, _VECTOR):
        target, above = _row_at(front, row) + at, front.rows
        one, two = raw.read_lanes(target), raw.read_lanes(target + stride)
        three, four = raw.read_lanes(target + 2 * stride), raw.read_lanes(target + 3 * stride)
        for _ in range(pivots):
            lanes, factors = raw.read_lanes(above + at), above + _WORD * row
            one = raw.less_multiple(one, raw.read_real(factors), lanes)
            two = raw.less_multiple(two, raw.read_real(factors + _WORD), lanes)
            three = raw.less_multiple(three, raw.read_real(factors + 2 * _WORD), lanes)
            four = raw.less_multiple(four, raw.read_real(factors + 3 * _WORD), lanes)
            above += front.stride
        raw.write_lanes(target, one)
        raw.write_lanes(target + stride, two)
        raw.write_lanes(target + 2 * stride, three)
        raw.write_lanes(target + 3 * stride, four)


def _eliminate(front: _Front, zeros: int) -> bool:
    done = 0
    for row in range(front.pivots):
        if row % 4 == 0 and row + 4 <= front.pivots:
            _reduce_four(front, row, row)
            done = row
        _reduce_one(front, row, done if row < done + 4 else 0, row)
        target = front.rows + row * front.stride
        pivot = raw.read_real(target + _WORD * row)
        if not pivot > 0:
            return False
        scale = 1 / math.sqrt(pivot)
        for at in range(row // raw.LANES * _VECTOR, front.stride, _VECTOR):
            raw.write_lanes(target + at, raw.less_multiple(raw.read_lanes(zeros), -scale, raw.read_lanes(target + at)))
        raw.write_real(target + _WORD * row, scale)  # the inverse, so that solving divides by nothing
    for row in range(front.pivots, front.size if front.pivots else 0, 4):
        _reduce_four(front, row, front.pivots)
    return True


def _factorise(self: Cholesky) -> int:
    tree, zeros = self.fronts.tree, self.zeros.ctypes.data
    for part in range(tree.parts - 1, -1, -1):
        front = _front(self, part)
        _clear(front.rows, front.pivots * front.stride, zeros)
        _clear(front.rest, (front.size - front.pivots) * front.rest_stride, zeros)
        if tree.seconds[part]:
            _add_half(self, part + 1, front)
            _add_half(self, tree.seconds[part], front)
        elif front.size:
            _add_elements(self, part)
        if not _eliminate(front, zeros):
            return 1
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


def _forward(front: _Front, local: int) -> None:
    for row in range(front.pivots):
        value = raw.read_real(local + _WORD * row)
        for above in range(row):
            value -= raw.read_real(front.rows + above * front.stride + _WORD * row) * raw.read_real(
                local + _WORD * above
            )
        raw.write_real(local + _WORD * row, value * raw.read_real(front.rows + row * (front.stride + _WORD)))
    for at in range(_WORD * front.pivots, _WORD * front.size, _VECTOR):
        lanes = raw.read_lanes(local + at)
        for row in range(front.pivots):
            value = raw.read_real(local + _WORD * row)
            lanes = raw.less_multiple(lanes, value, raw.read_lanes(front.rows + row * front.stride + at))
        raw.write_lanes(local + at, lanes)


def _backward(front: _Front, local: int) -> None:
    for row in range(front.pivots - 1, -1, -1):
        diagonal, own = front.rows + row * (front.stride + _WORD), local + _WORD * row
        known = _dot(own + _WORD, diagonal + _WORD, front.size - row - 1)
        raw.write_real(own, raw.read_real(diagonal) * (raw.read_real(own) - known))


def _substitute(self: Cholesky, part: int, forward: bool) -> None:
    front, local, ranked = _front(self, part), self.local, self.ranked
    members = self.fronts.members[self.fronts.starts[part] :]
    for place in range(front.size):
        local[place] = ranked[max(members[place], 0)]
    _forward(front, local.ctypes.data) if forward else _backward(front, local.ctypes.data)
    for place in range(front.size if forward else front.pivots):
        ranked[max(members[place], 0)] = local[place]


def _solve(self: Cholesky) -> None:
    nodal, ranked, ranks, signs = self.nodal, self.ranked, self.node_ranks, self.signs
    for rank in range(len(ranked)):
        ranked[rank] = 0.0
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
    return compile_program(Cholesky, {"aim": _aim, "factorise": _factorise, "solve": _solve}, "em's factorisation")
