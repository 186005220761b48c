"""The sliding band: one layer of triangles between two rings of edges, joined anew at each angle."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gustloom.extend import IntegerMatrix, Integers, Reals
from gustloom_plugins.em.device import Device
from gustloom_plugins.em.geometry.boundaries import ring
from gustloom_plugins.em.geometry.drawing import Points
from gustloom_plugins.em.geometry.mesh import Mesh


class Copies(NamedTuple):
    """Nodes of the band. Each repeats a node of the mesh, which may lie some sectors away."""

    places: Points
    sources: Integers
    signs: Reals


class SlidingBand:
    """At second order, the middles of the spokes are nodes of their own, numbered after the mesh's."""

    def __init__(self, device: Device, mesh: Mesh) -> None:
        assert device.band
        self._nodes, self._sign, self._span = mesh.nodes, device.band.sign, 2 * np.pi / device.sectors
        self._rings = [self._ring(device, mesh, radius) for radius in (device.band.inner, device.band.outer)]
        self.triangles = sum(map(len, self._rings))
        self.spokes = self.triangles if mesh.elements.shape[1] > 3 else 0

    def _ring(self, device: Device, mesh: Mesh, radius: float) -> IntegerMatrix:
        """Its edges, each anticlockwise."""
        edges = mesh.pieces[ring(device.drawing, radius)[mesh.curves]]
        is_backwards = (self._nodes[edges[:, 1]] * self._nodes[edges[:, 0]].conj()).imag < 0
        edges[is_backwards, :2] = edges[is_backwards, 1::-1]
        return np.asarray(edges)

    def join(self, inner_angle: float, outer_angle: float) -> Copies:
        """Every node of every triangle, with the rings turned by these angles."""
        middles = [np.angle(self._nodes[edges[:, :2]].sum(axis=1)) for edges in self._rings]
        # Both rings are carried, by whole sectors, into the one that starts just before an edge of the outer.
        start = float(np.angle(self._nodes[self._rings[1][np.argmin(middles[1]), 0]])) + outer_angle
        rings, offsets = [], []
        for edges, middle, angle in zip(self._rings, middles, (inner_angle, outer_angle), strict=True):
            sectors, offset = np.divmod(middle + angle - start, self._span)
            order = np.argsort(offset)
            sources, sectors = edges[order], sectors[order, None]
            places = self._nodes[sources] * np.exp(1j * (angle - sectors * self._span))
            rings.append(Copies(places, sources, np.broadcast_to(float(self._sign) ** sectors, sources.shape)))
            offsets.append(offset[order])
        order = np.argsort(np.concatenate(offsets), kind="stable")
        is_inner = order < len(offsets[0])
        inner_passed = np.append(0, np.cumsum(is_inner))
        passed = inner_passed, np.arange(len(inner_passed)) - inner_passed
        # Spoke k runs from the inner ring to the outer, between triangle k - 1 and triangle k.
        feet, heads = (
            Copies(*(np.append(part[:, 0], part[-1, 1])[count] for part in each))
            for each, count in zip(rings, passed, strict=True)
        )
        corners: list[tuple[np.ndarray, ...]] = [
            (foot[:-1], head[:-1], np.where(is_inner, foot[1:], head[1:]))
            for foot, head in zip(feet, heads, strict=True)
        ]
        if self.spokes:
            spokes = self._middles(feet.places, heads.places)
            for index, spoke in enumerate(spokes):
                on_ring = np.append(rings[0][index][:, 2], rings[1][index][:, 2])[order]
                sides = spoke[:-1], np.where(is_inner, spoke[1:], on_ring), np.where(is_inner, on_ring, spoke[1:])
                corners[index] += sides
        return Copies(*(np.column_stack(columns).ravel() for columns in corners))

    def _middles(self, feet: Points, heads: Points) -> Copies:
        """The last spoke is the first again, a sector on."""
        places = (feet + heads) / abs(feet + heads) * (abs(feet) + abs(heads)) / 2
        sources = len(self._nodes) + np.arange(self.spokes + 1) % self.spokes
        return Copies(places, sources, np.append(np.ones(self.spokes), self._sign))
