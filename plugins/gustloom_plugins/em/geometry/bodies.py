"""The air between what travels and what stays: how it shares out the motion, and how much room it leaves."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

import gustloom as gl
from gustloom.extend import Integers, Reals
from gustloom_plugins.em.device import Device
from gustloom_plugins.em.geometry.drawing import Flags, Points, as_rows, spot


def outlines_of(device: Device) -> tuple[Flags, Flags]:
    """The curves of what moves, and those of what stays. An outer edge that the first slides along is neither."""
    drawing = device.drawing
    moves = np.array([*(each.moving for each in device.regions), False])[drawing.sides].any(axis=1)
    bodies = np.array([*(not (each.moving or each.is_air) for each in device.regions), False])
    stays = drawing.is_boundary
    across = (drawing.points[drawing.ends] / device.direction).imag
    for curve in np.flatnonzero(moves & stays):
        rail = (abs(across - across[curve, 0]) < drawing.tolerance).all(axis=1) & (drawing.angles == 0)
        stays = stays & ~rail
    stays |= bodies[drawing.sides].any(axis=1)
    for point in np.intersect1d(drawing.ends[moves], drawing.ends[stays]):
        fix = "leave air between them, or mark both as `moving`"
        raise gl.InputError(f"what moves touches what stays, at {spot(drawing.points[point])}", fix)
    return np.asarray(moves), stays


class Bodies:
    """The two outlines, as straight pieces."""

    def __init__(self, device: Device, pieces: Points, curves: Integers) -> None:
        self._moving, self._fixed = (pieces[chosen[curves]] for chosen in outlines_of(device))
        self._direction = device.direction

    def weights(self, points: Points) -> Reals:
        """The share of the travel that each point in the air takes. It falls evenly across a gap."""
        shares = np.linspace(0, 1, 9)
        near, far = (
            cKDTree(as_rows(each @ np.array([shares, 1 - shares]))).query(as_rows(points))[0]
            for each in (self._moving, self._fixed)
        )
        return np.asarray(far / (near + far))

    def room(self) -> tuple[float, float]:
        """The positions, below and above zero, at which the two first touch."""
        moving, fixed = self._moving / self._direction, self._fixed / self._direction
        travels = np.append(_hits(moving.ravel(), fixed), -_hits(fixed.ravel(), moving))
        return float(travels[travels < 0].max(initial=-np.inf)), float(travels[travels > 0].min(initial=np.inf))


def _hits(points: Points, pieces: Points) -> Reals:
    """How far along the real axis each point is from each piece that lies in its way."""
    order = np.argsort(points.imag)
    points, pieces = points[order], pieces[abs(np.diff(pieces)[:, 0].imag) > 1e-9 * abs(np.diff(pieces)[:, 0])]
    slack = 1e-9 * abs(points).max()
    firsts = np.searchsorted(points.imag, pieces.imag.min(axis=1) - slack)
    counts = np.searchsorted(points.imag, pieces.imag.max(axis=1) + slack) - firsts
    met = points[np.arange(counts.sum()) + np.repeat(firsts - np.cumsum(counts) + counts, counts)]
    start, end = np.repeat(pieces, counts, axis=0).T
    return np.asarray((start + (end - start) * (met - start).imag / (end - start).imag - met).real)
