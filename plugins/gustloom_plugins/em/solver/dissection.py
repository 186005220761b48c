"""Nested dissection: the elements, halved again and again along the line that cuts the fewest unknowns."""

from __future__ import annotations

import functools

import numpy as np

from gustloom.extend import IntegerMatrix, Integers, Matrix, Program, Struct, compile_program

_DIRECTIONS = np.array([[1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, -1.0]])
_SMALLER_SHARE = 0.25  # at least


class Dissection(Struct):
    """A binary tree of parts, each before its two halves. A part holds `order[begins[part] : ends[part]]`."""

    corners: IntegerMatrix  # each element's unknowns at its corners, or -1
    leaf_size: int
    orders: IntegerMatrix  # the elements of each part, along each direction
    begins: Integers
    ends: Integers
    seconds: Integers  # the second half, or 0 for a leaf; the first is the next part
    depths: Integers
    parts: int
    waiting: IntegerMatrix
    lasts: Integers
    stamps: Integers
    stamp: int
    changes: Integers
    is_second: Integers

    def __init__(self, corners: IntegerMatrix, unknowns: int, centres: Matrix, leaf_size: int) -> None:
        count = len(corners)
        self.corners, self.leaf_size = corners, leaf_size
        self.orders = np.argsort(_DIRECTIONS @ centres.T, axis=1)
        self.begins, self.ends, self.seconds, self.depths = np.zeros((4, 2 * count), np.int64)
        self.waiting, self.changes = np.zeros((200, 4), np.int64), np.zeros(count + 1, np.int64)
        self.lasts, self.stamps = np.zeros((2, unknowns + 1), np.int64)
        self.is_second = np.zeros(count, np.int64)
        _program().run("dissect", self)

    @property
    def order(self) -> Integers:
        return np.asarray(self.orders[0])


def _best_cut(self: Dissection, order: Integers) -> tuple[float, int]:
    """The cost of the best place at which to cut these elements in two, and that place."""
    count, changes, lasts, stamps, corners = len(order), self.changes, self.lasts, self.stamps, self.corners
    self.stamp += 1
    stamp = self.stamp
    # An unknown is cut from its first element to its last.
    for place in range(count):
        changes[place] = 0
        for corner in range(3):
            unknown = corners[order[place], corner] + 1
            if unknown > 0:
                changes[lasts[unknown] if stamps[unknown] == stamp else place] += 1
                changes[place] -= 1
                lasts[unknown], stamps[unknown] = place, stamp
    least, best, cut, margin = np.inf, count // 2, 0, max(int(_SMALLER_SHARE * count), 1)
    for place in range(1, count - margin + 1):
        cut += changes[place - 1]
        if place >= margin and cut + 1 < least * (place * (count - place)):
            least, best = (cut + 1) / (place * (count - place)), place
    return least, best


def _halve(self: Dissection, begin: int, end: int) -> int:
    least, chosen, middle = np.inf, 0, 0
    for direction in range(len(self.orders)):
        cost, place = _best_cut(self, self.orders[direction, begin:end])
        if cost < least:
            least, chosen, middle = cost, direction, begin + place
    is_second, spare = self.is_second, self.changes
    for place in range(begin, end):
        is_second[self.orders[chosen, place]] = place >= middle
    for direction in range(len(self.orders)):
        order, kept, moved = self.orders[direction], begin, 0
        for place in range(begin, end):
            element = order[place]
            order[kept] = spare[moved] = element
            kept += 1 - is_second[element]
            moved += is_second[element]
        for place in range(moved):
            order[middle + place] = spare[place]
    return middle


def _put_off(self: Dissection, slot: int, begin: int, end: int, depth: int, second_of: int) -> None:
    row = self.waiting[slot]
    row[0], row[1], row[2], row[3] = begin, end, depth, second_of


def _dissect(self: Dissection) -> None:
    _put_off(self, 0, 0, len(self.corners), 0, -1)
    left, part = 1, 0
    while left:
        left -= 1
        row = self.waiting[left]
        begin, end, depth, second_of = row[0], row[1], row[2], row[3]
        self.begins[part], self.ends[part], self.depths[part] = begin, end, depth
        if second_of >= 0:
            self.seconds[second_of] = part
        if end - begin > self.leaf_size:
            middle = _halve(self, begin, end)
            _put_off(self, left, middle, end, depth + 1, part)
            _put_off(self, left + 1, begin, middle, depth + 1, -1)
            left += 2
        part += 1
    self.parts = part


@functools.cache
def _program() -> Program:
    return compile_program(Dissection, {"dissect": _dissect}, "em's ordering")
