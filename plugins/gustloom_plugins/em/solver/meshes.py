"""The meshes of a device along its travel. One morphs only so far, and then the next takes over."""

from __future__ import annotations

import functools
from dataclasses import replace

import numpy as np

import gustloom as gl
from gustloom_plugins.em.curves import MU_0
from gustloom_plugins.em.device import Device
from gustloom_plugins.em.geometry.bodies import Bodies, outlines_of
from gustloom_plugins.em.geometry.drawing import spot
from gustloom_plugins.em.geometry.mesh import doubled_areas
from gustloom_plugins.em.geometry.mesher import Demands, make_mesh
from gustloom_plugins.em.geometry.pieces import Crossing, Pieces, arc_counts
from gustloom_plugins.em.solver.domain import Domain

# Distortion is how much the most strained element is stretched or squeezed.
SOFT_DISTORTION, HARD_DISTORTION = 0.3, 0.55
_BETWEEN_STATIONS = 0.4
_SHEAR = 0.4  # what a shear of 1 counts as
_SKIN = 0.4  # the size at a conductor's surface, in skin depths


class Meshes:
    """Stations are numbered from 0, where the device is drawn. Each follows from the last, whatever the motion was."""

    def __init__(self, device: Device, order: int, refinement: float, frequency: float, has_eddies: bool) -> None:
        self.device, self._order, self._refinement, self._has_eddies = device, order, refinement, has_eddies
        regions = device.regions
        diffusions = np.array(
            [np.pi * frequency * MU_0 * each.material.permeability * each.conductivity for each in regions]
        )
        self._demands = Demands(
            np.array([each.size for each in regions]),
            np.divide(_SKIN, np.sqrt(diffusions), out=np.full(len(regions), np.inf), where=diffusions > 0),
            np.array([each.material.is_magnetic for each in regions]),
        )
        self.travels = not device.band and any(each.moving for each in regions)
        self._positions, self._reaches = {0: 0.0}, dict[int, float]()
        self.made_at = functools.lru_cache(48)(self._make)

    @functools.cached_property
    def _bodies(self) -> Bodies:
        pieces = Pieces(self.device.drawing, arc_counts(self.device.drawing, np.radians(1)))
        return Bodies(self.device, pieces.vertices[pieces.edges], pieces.curves)

    @functools.cached_property
    def room(self) -> tuple[float, float]:
        return self._bodies.room() if self.travels else (-np.inf, np.inf)

    def _make(self, position: float) -> Domain:
        device = self.device
        if position:
            if not self.travels:
                raise gl.InputError("nothing in this device travels", "mark a region as `moving`; a rotor has an angle")
            if not self.room[0] < position < self.room[1]:
                fix = f"keep it between {1e3 * self.room[0]:.6g} mm and {1e3 * self.room[1]:.6g} mm"
                raise gl.InputError(f"at a position of {1e3 * position:.6g} mm, what moves has hit what stays", fix)
            drawing, (moves, stays) = device.drawing, outlines_of(device)
            shares = self._bodies.weights(drawing.points)
            shares[drawing.ends[stays]], shares[drawing.ends[moves]] = 0, 1
            device = replace(device, drawing=drawing.moved(np.asarray(shares * position * device.direction)), mesh=None)
        if device.mesh:
            return Domain(device, device.mesh.of_order(self._order), position, self._has_eddies)
        try:
            mesh = make_mesh(device.drawing, self._demands, self._order, self._refinement)
        except Crossing as crossing:
            cause = f"outlines meet at {spot(crossing.point)}, at a position of {1e3 * position:.6g} mm"
            raise gl.InputError(cause, "draw the air round what moves as one region") from None
        return Domain(device, mesh, position, self._has_eddies)

    def at(self, station: int) -> Domain:
        return self.made_at(self._position(station))

    def _position(self, station: int) -> float:
        if station not in self._positions:
            way = 1 if station > 0 else -1
            self._positions[station] = self._position(station - way) + way * _BETWEEN_STATIONS * self._reach(
                station - way
            )
        return self._positions[station]

    def _reach(self, station: int) -> float:
        """The travel that would distort this station's mesh by 1."""
        if station not in self._reaches:
            domain = self.at(station)
            triangles = domain.mesh.elements[:, :3]
            corners = domain.mesh.nodes[triangles] / self.device.direction
            opposite = np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)
            slopes = 1j * (domain.weights[triangles] * opposite).sum(axis=1) / doubled_areas(corners)
            self._reaches[station] = 1 / max(abs(slopes.real).max(), _SHEAR * abs(slopes.imag).max())
        return self._reaches[station]

    def station_for(self, position: float, station: int, distortion: float) -> int:
        """This station if its mesh is distorted no more than so, and otherwise the nearest one that is not."""
        way = 1 if position > self._position(station) else -1
        while self.travels and way * (position - self._position(station)) > distortion * self._reach(station):
            station += way
        return station
