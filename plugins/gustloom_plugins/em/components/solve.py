"""One field of any device."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

import numpy as np

import gustloom as gl
from gustloom_plugins.em.description import device_of
from gustloom_plugins.em.device import Device
from gustloom_plugins.em.field_file import write_field
from gustloom_plugins.em.geometry.drawing import as_points, spot
from gustloom_plugins.em.settings import Geometry
from gustloom_plugins.em.solver.domain import Pose
from gustloom_plugins.em.solver.meshes import Meshes
from gustloom_plugins.em.solver.newton import NoSolution
from gustloom_plugins.em.solver.solution import Solution


class Meshed:
    """The fields that every finite-element component has."""

    order: int = gl.parameter(2, min=1, max=2, help="Of the triangles.")
    refinement: float = gl.parameter(1.0, "1", min=0.2, max=100, help="Divides every size of the mesh.")


@contextlib.contextmanager
def failing_plainly() -> Iterator[None]:
    try:
        yield
    except NoSolution as error:
        raise gl.ModelError(f"the field has no solution: {error}") from None


def check_pose(device: Device, pose: Pose) -> None:
    if (pose.angle or pose.offset_x or pose.offset_y) and not device.band:
        raise gl.InputError("an angle or an eccentricity needs a rotor", "give the geometry a `band`")
    if (pose.offset_x or pose.offset_y) and device.sectors > 1:
        raise gl.InputError("an eccentric rotor is not periodic", "draw the full circle")
    if pose.position and (device.band or not any(each.moving for each in device.regions)):
        raise gl.InputError("nothing in this device travels", "mark a region as `moving`; a rotor has an `angle`")


class Solve(Meshed, gl.Task):
    """The static or time-harmonic magnetic field of a device, by finite elements.

    Values are those of the whole device, even if only a sector or a half is drawn. At a frequency, currents, voltages,
    linkages and flux densities are amplitudes, and the rest are means over a period.
    """

    geometry: Geometry = gl.parameter()
    frequency: float | None = gl.parameter(None, "Hz", min=0, help="By default that of a FEMM file, or else 0.")
    position: float = gl.parameter(0.0, "m", help="How far the moving regions have travelled.")
    angle: float = gl.parameter(0.0, "rad", help="How far the rotor has turned, anticlockwise.")
    eccentricity: gl.Array = gl.parameter(0.0, "m", shape=2, help="Where the rotor's centre is.")
    speed: float = gl.parameter(0.0, "rad/s", help="Of a rotor that is the same all round, at a frequency.")
    probes: gl.Array = gl.parameter(None, "m", shape=(None, 2), help="Points at which the flux density is wanted.")

    force: float = gl.output("N", help="On the moving regions, along their direction.")
    force_x: float = gl.output("N")
    force_y: float = gl.output("N")
    torque: float = gl.output("N*m", help="Anticlockwise, about the rotor's centre or the origin.")
    radial_pull: float = gl.output("N", help="The outward stress on the rotor, added up round the gap.")
    flux_linkage: dict[str, float] = gl.output("Wb", help="By coil.")
    current: dict[str, float] = gl.output("A")
    voltage: dict[str, float] = gl.output("V")
    current_phase: dict[str, float] = gl.output("rad")
    voltage_phase: dict[str, float] = gl.output("rad")
    energy: float = gl.output("J")
    coenergy: float = gl.output("J")
    loss: float = gl.output("W", help="In conducting regions and in the coils' resistance.")
    losses: dict[str, float] = gl.output("W", help="By conducting region.")
    mean_flux_density: dict[str, float] = gl.output("T", help="By region.")
    peak_flux_density: dict[str, float] = gl.output("T", help="By region: what 5 % of its volume exceeds.")
    airgap_flux_density: float = gl.output("T", help="The largest radial one in the middle of the band.")
    airgap_fundamental: float = gl.output("T", help="The amplitude of its strongest harmonic round the gap.")
    flux_density: gl.Array = gl.output("T", help="Its size at each probe.")
    flux_density_vector: gl.Array = gl.output("T", shape=(None, None), help="Its x and y parts there.")
    triangles: int = gl.output()
    field: bytes = gl.attachment(".vtu")

    def _device(self) -> tuple[Device, Pose, float]:
        device, pose = device_of(self.geometry), Pose(self.position, self.angle, *self.eccentricity.tolist())
        check_pose(device, pose)
        frequency = device.frequency if self.frequency is None else self.frequency
        if self.speed and not (device.band and frequency):
            raise gl.InputError("a speed needs a band and a frequency", "for other rotors, use em.actuator")
        if self.speed:
            _check_roundness(device)
        return device, pose, frequency

    def check(self) -> None:
        self._device()

    def run(self) -> None:
        device, pose, frequency = self._device()
        # A turning rotor sees the field's frequency plus or minus its own, for one pair of poles.
        meshes = Meshes(device, self.order, self.refinement, frequency + abs(self.speed) / (2 * np.pi), bool(frequency))
        with failing_plainly():
            domain = meshes.made_at(pose.position)
            domain.move(pose)
            solution = Solution(domain, frequency, self.speed)
        self.force_x, self.force_y, self.torque, pull = solution.loads
        self.force = device.along(solution.loads)
        self.energy, self.coenergy, self.loss = solution.energy, solution.coenergy, solution.loss
        self.triangles, self.field = len(domain.elements), write_field(solution)
        self._give_coils(solution, bool(frequency))
        self._give_regions(solution)
        fluxes, is_outside = solution.probe(as_points(self.probes))
        for point in as_points(self.probes)[is_outside]:
            raise gl.InputError(f"the probe at {spot(point)} is outside the mesh", "a bare number is in metres")
        self.flux_density_vector = abs(fluxes) if frequency else fluxes
        self.flux_density = np.linalg.norm(fluxes, axis=1)
        if device.band:
            radial = solution.round_the_gap()
            strongest = abs(np.fft.fft(radial)).max() / len(radial)
            self.radial_pull, self.airgap_flux_density = pull, abs(radial).max()
            self.airgap_fundamental = strongest if frequency else 2 * strongest

    def _give_coils(self, solution: Solution, is_harmonic: bool) -> None:
        def by_coil(values: Any) -> dict[str, float]:
            return {coil.name: float(value) for coil, value in zip(solution.domain.device.coils, values, strict=True)}

        size = np.abs if is_harmonic else np.real
        self.flux_linkage = by_coil(size(solution.linkages))
        self.current, self.voltage = by_coil(size(solution.currents)), by_coil(size(solution.voltages))
        self.current_phase = by_coil(np.angle(solution.currents)) if is_harmonic else {}
        self.voltage_phase = by_coil(np.angle(solution.voltages)) if is_harmonic else {}

    def _give_regions(self, solution: Solution) -> None:
        regions, named = solution.domain.device.regions, dict[str, list[int]]()
        for index in np.unique(solution.domain.mesh.regions).tolist():
            named.setdefault(regions[index].name, []).append(index)
        self.losses, self.mean_flux_density, self.peak_flux_density = {}, {}, {}
        for name, indices in named.items():
            self.mean_flux_density[name], self.peak_flux_density[name] = solution.flux_density_in(indices)
            if any(regions[index].conductivity for index in indices):
                self.losses[name] = float(solution.losses[indices].sum())


def _check_roundness(device: Device) -> None:
    drawing = device.drawing
    radii = abs(drawing.points[drawing.ends])
    is_round = (abs(radii[:, 0] - radii[:, 1]) < 10 * drawing.tolerance) | drawing.is_boundary
    for curve in np.flatnonzero(~is_round):
        left, right = (device.regions[each] for each in drawing.sides[curve])
        if (left.moving or right.moving) and left.material != right.material:
            cause = f"the rotor is not the same all round, as at {spot(drawing.along(np.array([curve]), 0.5)[0])}"
            raise gl.InputError(cause, "turn it in time with em.actuator, or solve at the slip frequency with no speed")
    for region in [each for each in device.regions if each.moving and each.coil]:
        raise gl.InputError(f"the coil side {region.name} cannot have a speed", "turn it in time with em.actuator")
