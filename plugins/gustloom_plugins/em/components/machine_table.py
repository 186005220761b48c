"""A three-phase machine with magnets as a table over angle, current and air gap."""

from __future__ import annotations

from typing import Any

import numpy as np

import gustloom as gl
from gustloom.extend import Reals
from gustloom_plugins.em.components.solve import Meshed, failing_plainly
from gustloom_plugins.em.description import device_of
from gustloom_plugins.em.device import Device
from gustloom_plugins.em.field_file import write_field
from gustloom_plugins.em.geometry.drawing import Points
from gustloom_plugins.em.machine_series import QUANTITIES, RIPPLE_PERIOD, MachineSeries
from gustloom_plugins.em.settings import Geometry
from gustloom_plugins.em.solver.domain import Domain, Pose
from gustloom_plugins.em.solver.equations import Instant
from gustloom_plugins.em.solver.meshes import Meshes
from gustloom_plugins.em.solver.solution import Solution

_REACH = 0.9  # of the gap
_COARSE = 0.01  # the mismatch that gets a warning


def _knots(count: int) -> Reals:
    """From -1 to 1, closer at the ends, so that a polynomial through them does not swing."""
    return np.asarray(np.sin(np.pi / 2 * np.linspace(-1, 1, count)))


class _Machine:
    """Finds its own pole pairs, phase sequence and d axis from the field of its magnets."""

    def __init__(self, domain: Domain, count: int) -> None:
        self.take(domain)
        device = domain.device
        assert device.band
        self._inwards = -1 if device.band.rotor_is_outside else 1
        harmonic = int(abs(np.fft.rfft(Solution(domain, currents=np.zeros(3)).round_the_gap()))[1:].argmax()) + 1
        self.pole_pairs = harmonic * device.sectors // (1 if device.band.sign > 0 else 2)
        self.angles = RIPPLE_PERIOD * np.arange(count) / count
        linkages = np.array([self._solve(each / self.pole_pairs, 0, np.zeros(3))[0] for each in self.angles])
        forwards = np.exp(2j * np.pi / 3 * np.arange(3))
        seen = {way: np.mean(linkages @ forwards**way * np.exp(-1j * self.angles)) for way in (1, -1)}
        way = max(seen, key=lambda each: abs(seen[each]))
        self._axes: Points = forwards**way
        self.d_axis_angle = float(-np.angle(seen[way]) / self.pole_pairs)

    def _solve(self, turned: float, amplitude: float, currents: Reals) -> tuple[Reals, float, float]:
        """It starts from the last field at the nearest amplitude."""
        self.domain.move(Pose(angle=turned))
        instant = Instant(self.domain, currents, np.zeros(3, bool))
        nearest = min(self._fields, key=lambda each: abs(each - amplitude), default=0)
        self._fields[amplitude] = potential = instant.solve(self._fields.get(nearest))
        loads = self.domain.loads(potential, currents)
        return instant.linkages(potential), loads.torque, loads.radial_pull

    def currents(self, angle: float, current: float) -> Reals:
        """Of the phases, when generating with none on the d axis."""
        return np.asarray(current * (np.exp(1j * angle) / self._axes).imag)

    def take(self, domain: Domain) -> None:
        self.domain, self._fields = domain, dict[float, Reals]()

    def at(self, angle: float, current: float) -> tuple[float, float, float, float]:
        turned = self.d_axis_angle + angle / self.pole_pairs
        linkages, torque, pull = self._solve(turned, current, self.currents(angle, current))
        linkage = 2 / 3 * linkages @ self._axes * np.exp(-1j * angle)
        return -torque, linkage.real, linkage.imag, self._inwards * pull


class TabulateMachine(Meshed, gl.Task):
    """The torque, flux linkage and radial pull of a three-phase machine with magnets, over angle, current and air gap.

    One sector is enough. Currents are amplitudes on the q axis, and a positive one generates when the rotor turns
    anticlockwise. The single values are at `current`, with the rotor centred.
    """

    geometry: Geometry = gl.parameter()
    current: float = gl.parameter(..., "A", above=0, help="The rated amplitude.")
    overload: float = gl.parameter(2.0, "1", min=1, help="The table reaches this many times that.")
    motoring: bool = gl.parameter(False, help="Whether it has as much negative current too. Then give more `currents`.")
    angles: int = gl.parameter(15, min=3, max=360, help="How many, over the 60 electrical degrees of the ripple.")
    currents: int = gl.parameter(6, min=3, max=15, help="How many.")
    airgaps: int = gl.parameter(5, min=3, max=11, help="How many, from a tenth of the gap to 1.9 times it.")

    table: dict[str, Any] = gl.output(help="For em.tabulated_machine.")
    pole_pairs: int = gl.output()
    airgap: float = gl.output("m")
    magnet_flux: float = gl.output("Wb", help="The magnets' peak flux linkage, with no current.")
    torque: float = gl.output("N*m", help="Its mean. Positive brakes.")
    torque_ripple: float = gl.output("N*m", help="From valley to peak.")
    stiffness: float = gl.output("N/m", help="The unbalanced pull over a small eccentricity.")
    mismatch: float = gl.output("1", help="Of the torque that the linkages imply, as a share of that of the stresses.")
    triangles: int = gl.output()
    field: bytes = gl.attachment(".vtu")

    def check(self) -> None:
        device = device_of(self.geometry)
        if not device.band or len(device.coils) != 3:
            raise gl.InputError("the geometry is no three-phase machine", "give it a `band`, and three coils")
        if not any(each.moving and each.material.remanence for each in device.regions):
            raise gl.InputError("the rotor has no magnets", "turn other machines in time with em.actuator")

    def _meshed(self, device: Device) -> Domain:
        return Meshes(device, self.order, self.refinement, 0, False).at(0)

    def run(self) -> None:
        domain = self._meshed(device_of(self.geometry))
        self.airgap, self.triangles = domain.gap[1] - domain.gap[0], len(domain.elements)
        shares = _knots(self.currents)
        currents = self.overload * self.current * (shares if self.motoring else (shares + 1) / 2)
        closures = _REACH * self.airgap * _knots(self.airgaps)
        values = np.empty((len(QUANTITIES), self.angles, self.currents, self.airgaps))
        with failing_plainly():
            machine = _Machine(domain, self.angles)
            for gap, closure in enumerate(closures.tolist()):
                machine.take(self._meshed(domain.narrowed(closure)) if closure else domain)
                for row, angle in enumerate(machine.angles):
                    values[:, row, :, gap] = np.transpose([machine.at(angle, current) for current in currents])
            domain.move(Pose(angle=machine.d_axis_angle))
            self.field = write_field(Solution(domain, currents=machine.currents(0, self.current)))
        self.pole_pairs = machine.pole_pairs
        self.table = {
            "pole_pairs": self.pole_pairs,
            "d_axis_angle": machine.d_axis_angle,
            "airgap": self.airgap,
            "currents": currents.tolist(),
            "airgaps": (self.airgap - closures).tolist(),
            **dict(zip(QUANTITIES, values.tolist(), strict=True)),
        }
        self._summarise(MachineSeries(self.table))

    def _summarise(self, series: MachineSeries) -> None:
        self.torque, linkage, _, self.stiffness = series.at(self.current)
        self.magnet_flux = series.at(0).linkage_d
        angles = np.linspace(0, RIPPLE_PERIOD, 200)
        self.torque_ripple = np.ptp([series.at(self.current, angle=each).torque for each in angles])
        self.mismatch = abs(1.5 * self.pole_pairs * linkage * self.current / self.torque - 1)
        if self.mismatch > _COARSE:
            gl.warn(
                f"the table's torques and linkages disagree by {self.mismatch:.1%}; give more `currents` or `angles`"
            )
