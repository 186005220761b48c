"""One mesh of a device, ready to solve on, in any pose that it can morph or slide to."""

from __future__ import annotations

import functools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gustloom.extend import Matrix, Reals
from gustloom_plugins.em.device import AIR, Device
from gustloom_plugins.em.geometry.bodies import Bodies, outlines_of
from gustloom_plugins.em.geometry.drawing import Points, as_points, as_rows, spot
from gustloom_plugins.em.geometry.mesh import Mesh
from gustloom_plugins.em.solver.assembly import Assembly, Loads
from gustloom_plugins.em.solver.band import SlidingBand
from gustloom_plugins.em.solver.cholesky import Cholesky
from gustloom_plugins.em.solver.conductors import Conductors
from gustloom_plugins.em.solver.elements import stiffness_rule
from gustloom_plugins.em.solver.newton import NoSolution
from gustloom_plugins.em.solver.quadrature import Quadrature
from gustloom_plugins.em.solver.unknowns import number_nodes


class Pose(NamedTuple):
    position: float = 0.0
    angle: float = 0.0
    offset_x: float = 0.0  # of the rotor's centre
    offset_y: float = 0.0

    @property
    def offset(self) -> complex:
        return complex(self.offset_x, self.offset_y)


class Domain:
    """`station` is the position at which the mesh was made. The band's nodes and elements follow the mesh's."""

    def __init__(self, device: Device, mesh: Mesh, station: float, has_eddies: bool) -> None:
        self.device, self.mesh, self.station = device, mesh, station
        self._band = band = SlidingBand(device, mesh) if device.band else None
        size, added, spokes = mesh.elements.shape[1], band.triangles if band else 0, band.spokes if band else 0
        self._rest = np.append(mesh.nodes, np.zeros(spokes))
        self.count = len(self._rest) + added * size
        self.elements = np.vstack([mesh.elements, np.arange(len(self._rest), self.count).reshape(-1, size)])
        self.regions = np.append(mesh.regions, np.full(added, len(device.regions))).astype(np.int64)
        self.conductors = Conductors(device, mesh, self.count)
        anchored = has_eddies and any(each.conductivity and not each.coil for each in device.regions)
        used = np.append(mesh.elements, np.arange(len(mesh.nodes), len(self._rest)))
        prescribed = np.append(mesh.prescribed(device.drawing), np.full(spokes, np.nan))
        self._unknowns = self.unknowns = number_nodes(prescribed, mesh.ties(device.drawing), used, anchored)
        self.moves = np.array([*(each.moving for each in device.regions), False])[self.regions]
        self.weights = self._travel_weights() if self.moves.any() and not band else np.zeros(self.count)
        self.pose = Pose(station)
        self.nodes = self._placed(self.pose)
        self.quadrature = Quadrature(as_rows(self.nodes), self.elements, device.depth, stiffness_rule(size))
        self.assembly = Assembly(self.quadrature, [*(each.material for each in device.regions), AIR], self.regions)
        self._magnetise()

    def _travel_weights(self) -> Reals:
        mesh = self.mesh
        weights = Bodies(self.device, mesh.nodes[mesh.pieces[:, :2]], mesh.curves).weights(mesh.nodes)
        is_body = np.array([not each.is_air for each in self.device.regions])[mesh.regions]
        weights[mesh.elements[is_body]] = weights[mesh.pieces[outlines_of(self.device)[1][mesh.curves]]] = 0
        weights[mesh.elements[self.moves]] = 1
        return self._straightened(weights)

    def _straightened(self, weights: Reals) -> Reals:
        """So that straight edges stay straight."""
        if self.elements.shape[1] > 3:
            corners = weights[self.elements[:, :3]]
            weights[self.elements[:, 3:]] = (corners + np.roll(corners, -1, axis=1)) / 2
        return weights

    @functools.cached_property
    def gap(self) -> tuple[float, float]:
        """The radii between which there is only air, round the band."""
        assert self.device.band
        radii = abs(self.mesh.nodes)
        is_body = np.array([not each.is_air for each in self.device.regions])[self.mesh.regions]
        of_bodies, band = radii[self.mesh.elements[is_body]], self.device.band
        inner, outer = of_bodies[of_bodies < band.outer * (1 - 1e-9)], of_bodies[of_bodies > band.inner * (1 + 1e-9)]
        # Where an outer edge is nearer than any body, it bounds the gap.
        is_edge = self.device.drawing.is_boundary & ~np.isnan(self.device.drawing.fixed[:, 0])
        is_edge[[curve for pair in self.device.drawing.pairs for curve in pair[:2] if self.device.sectors == 1]] = True
        of_edges = radii[self.mesh.pieces[is_edge[self.mesh.curves]]]
        inner, outer = (
            np.append(inner, of_edges[of_edges < band.inner]),
            np.append(outer, of_edges[of_edges > band.outer]),
        )
        return float(inner.max() if inner.size else band.inner), float(outer.min() if outer.size else band.outer)

    def _rotor_shares(self, points: Points) -> Reals:
        """1 in the rotor and 0 in the stator, and falling evenly across the gap."""
        assert self.device.band
        outwards = np.clip((abs(points) - self.gap[0]) / (self.gap[1] - self.gap[0]), 0, 1)
        return np.asarray(outwards if self.device.band.rotor_is_outside else 1 - outwards)

    def narrowed(self, closure: float) -> Device:
        """The device with its rotor scaled, so that the gap is narrower by this all round."""
        band, drawing = self.device.band, self.device.drawing
        assert band
        strain = closure / (-self.gap[1] if band.rotor_is_outside else self.gap[0])

        def shifts(points: Points) -> Points:
            return np.asarray(strain * self._rotor_shares(points) * points)

        rings = np.array([band.inner, band.outer], complex)
        inner, outer = abs(rings + shifts(rings)).tolist()
        band = replace(band, inner=inner, outer=outer)
        return replace(self.device, drawing=drawing.moved(shifts(drawing.points)), band=band, mesh=None)

    def _placed(self, pose: Pose) -> Points:
        if not self._band or not (band := self.device.band):
            return np.asarray(self._rest + self.weights * ((pose.position - self.station) * self.device.direction))
        angle = pose.angle + band.angle
        angles = (0.0, angle) if band.rotor_is_outside else (angle, 0.0)
        copies = self._band.join(*angles)
        self.unknowns = self._unknowns.with_copies(copies.sources, copies.signs)
        self.__dict__.pop("cholesky", None)
        turns = np.exp(1j * np.array(angles))[(np.abs(self._rest) > (band.inner + band.outer) / 2).astype(int)]
        nodes = np.append(self._rest * turns, copies.places)
        self.weights = self._straightened(self._rotor_shares(nodes))
        return np.asarray(nodes + self.weights * pose.offset)

    def move(self, pose: Pose) -> None:
        if pose != self.pose:
            self.pose, self.nodes = pose, self._placed(pose)
            self.quadrature.place(as_rows(self.nodes))
            if self._band:
                self._magnetise()
        if self.quadrature.inverted >= 0:
            raise NoSolution(
                f"the element at {spot(self.nodes[self.elements[self.quadrature.inverted]].mean())} is inverted"
            )

    def _magnetise(self) -> None:
        self.assembly.remanences = self.remanences(self.quadrature)

    def remanences(self, quadrature: Quadrature) -> Matrix:
        regions, band, owners = self.device.regions, self.device.band, quadrature.at_points(self.regions)
        own = np.array([*(each.material.remanence * np.exp(1j * each.magnetisation) for each in regions), 0])[owners]
        if own.any():
            moves, pose = quadrature.at_points(self.moves), self.pose
            shift = pose.offset + pose.position * self.device.direction
            outward = np.exp(1j * np.angle(as_points(quadrature.points) - moves * shift))
            is_radial = np.array([*(each.radial for each in regions), False])[owners]
            own *= np.where(is_radial, outward, np.exp(1j * moves * (pose.angle + band.angle)) if band else 1)
        return as_rows(own)

    @functools.cached_property
    def cholesky(self) -> Cholesky:
        """It depends on nothing but the mesh and the pose, so that a step that is repeated repeats its rounding."""
        centres = (self.nodes if self._band else self._rest)[self.elements[:, :3]].mean(axis=1)
        if self._band and self.device.sectors > 1:  # bring the rotor back beside the stator
            span, middle = 2 * np.pi / self.device.sectors, self.mesh.nodes.mean()
            centres = centres * np.exp(-1j * span * np.rint(np.angle(centres / middle) / span))
        return Cholesky(self.elements, self.unknowns, as_rows(centres))

    def _loads_as_drawn(self, potential: np.ndarray, currents: np.ndarray, induced: np.ndarray | None) -> Loads:
        """By the weighted stress tensor, unless what travels is not magnetic.

        The force on a bare conductor is a small difference of large stresses, and J x B gives it far better.
        """
        if self._band or any(each.moving and each.material.is_magnetic for each in self.device.regions):
            if not np.iscomplexobj(potential):
                return self.assembly.loads(potential, self.weights)
            parts = (np.ascontiguousarray(part) for part in (potential.real, potential.imag))
            return Loads(*np.sum([self.assembly.loads(part, self.weights) for part in parts], axis=0).tolist())
        force, moment = self.conductors.lorentz(potential, induced, currents)
        shift = (self.pose.position - self.station) * self.device.direction
        return Loads(force.real, force.imag, moment + (shift.conjugate() * force).imag, 0.0)

    def loads(self, potential: np.ndarray, currents: np.ndarray, induced: np.ndarray | None = None) -> Loads:
        """On the moving body of the whole device. The torque is about the rotor's own centre, or the origin.

        Complex amplitudes give twice the mean.
        """
        device, part = self.device, self._loads_as_drawn(potential, currents, induced)
        force = complex(part.force_x, part.force_y)
        torque = part.torque - (self.pose.offset_x * force.imag - self.pose.offset_y * force.real)
        for line in device.mirrors:
            force = line * (force / line).real
        force = 0j if device.sectors > 1 else force if device.depth else 1j * force.imag
        is_whole = bool(device.depth and not device.mirrors)
        return Loads(
            *(device.copies * each + 0.0 for each in (force.real, force.imag, is_whole * torque, part.radial_pull))
        )
