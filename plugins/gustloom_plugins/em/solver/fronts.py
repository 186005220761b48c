"""The plan of a multifrontal factorisation: what each part of a dissection eliminates, and what it passes on.

A part's front is the unknowns that its elements touch and its halves have not eliminated. Its pivots, which no element
outside it touches, come first. Parts are worked from the last to the first, so that both halves precede their parent.
"""

from __future__ import annotations

import functools

import numpy as np

from gustloom.extend import IntegerMatrix, Integers, Matrix, Program, Struct, compile_program
from gustloom_plugins.em.solver.dissection import Dissection

_LEAF_SIZES = {3: 16, 6: 6}  # in elements, by their nodes


class Fronts(Struct):
    tree: Dissection
    order: Integers
    unknowns: IntegerMatrix  # of each element, or -1
    ranks: Integers  # when each unknown is eliminated
    pivots: Integers  # how many each part has
    sizes: Integers
    starts: Integers  # of each front in `members`
    members: Integers  # as ranks, ascending
    in_parent: Integers  # the place of each member in the parent's front
    in_leaf: IntegerMatrix  # the place of each element's unknowns in its leaf's front
    rows_at: Integers  # where each part's rows of the factor start
    rests_at: Integers  # and where the matrix that it passes on does
    extents: Integers  # the two stacks of those matrices, the factor, and the stacks' present heights
    lows: Integers
    highs: Integers

    def __init__(self, unknowns: IntegerMatrix, count: int, centres: Matrix) -> None:
        self.tree = Dissection(unknowns[:, :3], count, centres, _LEAF_SIZES[unknowns.shape[1]])
        self.order, self.unknowns, self.in_leaf = self.tree.order, unknowns, np.empty_like(unknowns)
        self.ranks, self.lows, self.highs = np.zeros((3, count), np.int64)
        self.pivots, self.sizes, self.starts, self.rows_at, self.rests_at = np.zeros((5, self.tree.parts), np.int64)
        _program().run("rank", self)
        room = 2 * unknowns.size
        while True:
            self.members, self.in_parent = np.empty((2, room), np.int64)
            self.extents = np.zeros(5, np.int64)
            if not _program().run("lay_out", self):
                break
            room *= 2
        # Halves lie on the other stack than their parent, which is therefore assembled in its final place.
        self.rests_at += self.extents[2] + self.tree.depths[: self.tree.parts] % 2 * self.extents[0]

    @property
    def words(self) -> int:
        return int(self.extents[:3].sum())


def _rank(self: Fronts) -> None:
    tree, lows, highs = self.tree, self.lows, self.highs
    for place in range(len(self.order)):
        for unknown in self.unknowns[self.order[place]]:
            if unknown >= 0:
                lows[unknown] = lows[unknown] if highs[unknown] else place
                highs[unknown] = place + 1
    for unknown in range(len(lows)):
        part = 0
        while tree.seconds[part]:
            middle = tree.ends[part + 1]
            if lows[unknown] < middle < highs[unknown]:
                break
            part = tree.seconds[part] if lows[unknown] >= middle else part + 1
        lows[unknown] = part
        self.pivots[part] += 1
    rank = 0
    for part in range(tree.parts - 1, -1, -1):
        self.starts[part] = rank
        rank += self.pivots[part]
    for unknown in range(len(lows)):
        self.ranks[unknown] = self.starts[lows[unknown]]
        self.starts[lows[unknown]] += 1


def _gather_leaf(self: Fronts, part: int, front: Integers) -> int:
    size, places = 0, self.highs
    elements = self.order[self.tree.begins[part] : self.tree.ends[part]]
    for element in elements:
        for unknown in self.unknowns[element]:
            if unknown >= 0 and self.lows[unknown] != -1 - part:
                self.lows[unknown], place = -1 - part, size
                while place and front[place - 1] > self.ranks[unknown]:
                    front[place] = front[place - 1]
                    place -= 1
                front[place] = self.ranks[unknown]
                size += 1
    for place in range(size):
        places[front[place]] = place
    for element in elements:
        for index in range(self.unknowns.shape[1]):
            unknown = self.unknowns[element, index]
            self.in_leaf[element, index] = places[self.ranks[unknown]] if unknown >= 0 else -1
    return size


def _merge_halves(self: Fronts, part: int, front: Integers) -> int:
    one, other, size, beyond = part + 1, self.tree.seconds[part], 0, len(self.ranks)
    first, first_end = self.starts[one] + self.pivots[one], self.starts[one] + self.sizes[one]
    second, second_end = self.starts[other] + self.pivots[other], self.starts[other] + self.sizes[other]
    while first < first_end or second < second_end:
        from_first = self.members[first] if first < first_end else beyond
        from_second = self.members[second] if second < second_end else beyond
        front[size] = min(from_first, from_second)
        if from_first == front[size]:
            self.in_parent[first] = size
            first += 1
        if from_second == front[size]:
            self.in_parent[second] = size
            second += 1
        size += 1
    return size


def _lay_out(self: Fronts) -> int:
    """Returns 1 if `members` is too short."""
    tree, extents, used = self.tree, self.extents, 0
    for unknown in range(len(self.lows)):
        self.lows[unknown] = 0
    for part in range(tree.parts - 1, -1, -1):
        second, stack = tree.seconds[part], tree.depths[part] % 2
        most = self.sizes[part + 1] + self.sizes[second] if second else tree.leaf_size * self.unknowns.shape[1]
        if used + most > len(self.members):
            return 1
        front = self.members[used:]
        size = _merge_halves(self, part, front) if second else _gather_leaf(self, part, front)
        self.starts[part], self.sizes[part], self.rows_at[part] = used, size, extents[2]
        used += size
        extents[2] += self.pivots[part] * size
        self.rests_at[part] = extents[3 + stack]
        extents[3 + stack] += (size - self.pivots[part]) ** 2
        extents[stack] = max(extents[stack], extents[3 + stack])
        if second:
            extents[4 - stack] = self.rests_at[second]
    return 0


@functools.cache
def _program() -> Program:
    return compile_program(Fronts, {"rank": _rank, "lay_out": _lay_out}, "em's fronts")
