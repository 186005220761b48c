"""Thins a stream of rows for plotting, in constant memory and without losing a peak.

Rows fall into buckets, and each bucket keeps each column's lowest and highest sample. When the buckets run out,
neighbours merge.
"""

from __future__ import annotations

import numpy as np

from gustloom.native.structs import Matrix, Reals, Struct

BUCKETS = 1500
_LOW_TIME, _LOW, _HIGH_TIME, _HIGH = range(4)


class Outline(Struct):
    extremes: Matrix  # a row a bucket, and four numbers a column
    first: Reals  # the time, then the columns
    last: Reals
    bucket: int
    bucket_size: int
    filled: int  # rows in the current bucket


def new_outline(columns: int) -> Outline:
    extremes = np.full((BUCKETS, 4 * columns), np.nan)
    return Outline(extremes=extremes, first=np.zeros(columns + 1), last=np.zeros(columns + 1), bucket_size=1)


def _take_in(extremes: Reals, at: int, time: float, value: float) -> None:
    # Written so that a number replaces NaN, which an empty bucket holds, and NaN replaces nothing.
    if value == value:
        if not value >= extremes[at + _LOW]:
            extremes[at + _LOW_TIME], extremes[at + _LOW] = time, value
        if not value <= extremes[at + _HIGH]:
            extremes[at + _HIGH_TIME], extremes[at + _HIGH] = time, value


def _merge_neighbours(outline: Outline) -> None:
    extremes = outline.extremes
    for bucket in range(BUCKETS):
        for at in range(0, extremes.shape[1], 4):
            low_time, low = extremes[bucket, at + _LOW_TIME], extremes[bucket, at + _LOW]
            high_time, high = extremes[bucket, at + _HIGH_TIME], extremes[bucket, at + _HIGH]
            extremes[bucket, at + _LOW] = extremes[bucket, at + _HIGH] = np.nan
            _take_in(extremes[bucket // 2], at, low_time, low)
            _take_in(extremes[bucket // 2], at, high_time, high)
    outline.bucket, outline.bucket_size = BUCKETS // 2, 2 * outline.bucket_size


def add_last_row(outline: Outline) -> None:
    """Take in the row that has just been put in `last`."""
    row = outline.last
    if outline.bucket == 0 and outline.filled == 0:
        for column in range(len(row)):
            outline.first[column] = row[column]
    if outline.filled == outline.bucket_size:
        outline.bucket, outline.filled = outline.bucket + 1, 0
        if outline.bucket == BUCKETS:
            _merge_neighbours(outline)
    extremes = outline.extremes[outline.bucket]
    for column in range(1, len(row)):
        _take_in(extremes, 4 * column - 4, row[0], row[column])
    outline.filled += 1


def points_of(outline: Outline, column: int) -> tuple[Reals, Reals]:
    """The times and values that are left of a column, which counts from 1."""
    if outline.filled == 0:
        return np.empty(0), np.empty(0)
    kept = outline.extremes[:, 4 * column - 4 : 4 * column].reshape(-1, 2)
    points = np.vstack([outline.first[[0, column]], kept, outline.last[[0, column]]])
    points = points[~np.isnan(points[:, 1])]
    points = points[np.argsort(points[:, 0], kind="stable")]
    points = points[np.r_[True, np.any(points[1:] != points[:-1], axis=1)][: len(points)]]
    return points[:, 0], points[:, 1]
