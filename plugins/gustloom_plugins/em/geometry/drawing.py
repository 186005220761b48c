"""Straight and circular curves that meet only at their ends, with a region on each side. Points are complex numbers."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gustloom.extend import IntegerMatrix, Integers, Matrix, Reals

Points: TypeAlias = NDArray[np.complex128]
Flags: TypeAlias = NDArray[np.bool_]

OUTSIDE = -1


class Pair(NamedTuple):
    """Two curves with the same potential along them, up to a sign."""

    curve: int
    image: int
    backwards: bool
    sign: int


@dataclass(frozen=True, eq=False)
class Drawing:
    points: Points
    ends: IntegerMatrix
    angles: Reals  # through which each curve turns, anticlockwise
    tolerance: float  # points that are closer are one
    sides: IntegerMatrix = field(default_factory=lambda: np.empty((0, 2), np.int64))  # left, then right
    fixed: Matrix = field(default_factory=lambda: np.empty((0, 3)))  # A = a + b x + c y, or NaN
    pairs: tuple[Pair, ...] = ()
    fixed_points: tuple[tuple[int, float], ...] = ()
    names: dict[str, list[int]] = field(default_factory=dict)  # of groups of curves

    def along(self, curves: Integers | slice, shares: Reals | float) -> Points:
        starts, ends = self.points[self.ends[curves]].T
        return point_along(starts, ends, self.angles[curves], shares)

    @property
    def chords(self) -> Points:
        return np.asarray(self.points[self.ends[:, 1]] - self.points[self.ends[:, 0]])

    @property
    def lengths(self) -> Reals:
        return np.asarray(abs(self.chords) / np.sinc(self.angles / (2 * np.pi)))

    @property
    def headings(self) -> Matrix:
        """The direction in which each curve leaves each of its two ends."""
        bends = np.exp(0.5j * np.outer(self.angles, [-1, 1]))
        return np.asarray(np.angle(np.column_stack([self.chords, -self.chords]) * bends))

    @property
    def is_boundary(self) -> Flags:
        return np.asarray((self.sides == OUTSIDE).sum(axis=1) == 1)

    def turning(self, points: Points) -> Matrix:
        """The angle that each curve (columns) sweeps, as seen from each point (rows)."""
        start, end = (self.points[self.ends[:, which]] - points[:, None] for which in (0, 1))
        return np.asarray(np.angle(end * start.conj() * np.exp(-0.5j * self.angles)) + self.angles / 2)

    def on_line(self, start: complex, end: complex) -> Flags:
        """Which curves lie on the straight line between two points."""
        local = (self.points[self.ends] - start) * abs(end - start) / (end - start)
        within = (abs(local.imag) < self.tolerance) & (
            abs(local.real - abs(end - start) / 2) < abs(end - start) / 2 + self.tolerance
        )
        return np.asarray(within.all(axis=1) & (self.angles == 0))

    def on_circle(self, radius: float) -> Flags:
        """Which curves have both ends on a circle about the origin."""
        return np.asarray((abs(abs(self.points[self.ends]) - radius) < 10 * self.tolerance).all(axis=1))

    def moved(self, shifts: Points) -> Drawing:
        return replace(self, points=self.points + shifts)


def point_along(start: Points, end: Points, angle: Reals, share: Reals | float) -> Points:
    """The point that lies this share of the way along an arc, which may be straight."""
    stretch = share * np.sinc(angle * share / (2 * np.pi)) / np.sinc(angle / (2 * np.pi))
    return np.asarray(start + (end - start) * stretch * np.exp(0.5j * angle * (share - 1)))


def as_rows(points: Points) -> Matrix:
    return np.ascontiguousarray(points, complex).view(float).reshape(-1, 2)


def as_points(rows: Matrix) -> Points:
    return np.ascontiguousarray(rows, float).view(complex).ravel()


def spot(point: complex) -> str:
    """A place, as an error names it."""
    x, y = (round(1e3 * part, 4) + 0.0 for part in (point.real, point.imag))
    return f"({x:.6g} mm, {y:.6g} mm)"
