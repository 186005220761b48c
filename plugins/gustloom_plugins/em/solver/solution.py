"""One static or time-harmonic field of a device, and what follows from it. A field at a frequency is complex."""

from __future__ import annotations

import functools

import numpy as np

from gustloom.extend import Matrix, Reals
from gustloom_plugins.em.geometry.drawing import Points
from gustloom_plugins.em.solver.assembly import Loads
from gustloom_plugins.em.solver.domain import Domain
from gustloom_plugins.em.solver.equations import Instant
from gustloom_plugins.em.solver.harmonic import Harmonic
from gustloom_plugins.em.solver.probing import Probes

_PEAK_SHARE = 0.05  # of a region's volume; the field at a sharp corner has no finite peak


class Solution:
    """At a frequency, loads, energies and losses are means over a period. `currents` replace the coils' own drives."""

    def __init__(self, domain: Domain, frequency: float = 0, speed: float = 0, currents: Reals | None = None) -> None:
        self.domain, device, conductors = domain, domain.device, domain.conductors
        by_voltage = np.array([coil.voltage is not None for coil in device.coils], bool)
        sizes = np.array([coil.current if coil.voltage is None else coil.voltage for coil in device.coils])
        drives = sizes * np.exp(1j * np.array([coil.phase for coil in device.coils]))
        if currents is not None:
            drives, by_voltage = currents + 0j, np.zeros(len(currents), bool)
        self.potential: np.ndarray
        self.currents: np.ndarray
        self.linkages: np.ndarray
        if frequency:
            harmonic = Harmonic(domain, drives, by_voltage, 2 * np.pi * frequency, speed)
            self.potential = harmonic.solve()
            self.currents, self.linkages = harmonic.currents(self.potential), harmonic.linkages(self.potential)
            induced: np.ndarray | None
            induced, share = harmonic.induced(self.potential), 0.5
            self.energy = self.coenergy = device.copies * harmonic.mean_energy(self.potential)
        else:
            instant = Instant(domain, drives.real, by_voltage)
            self.potential = instant.solve()
            self.currents, self.linkages = instant.currents(self.potential), instant.linkages(self.potential)
            induced, share = None, 1.0
            domain.assembly.reaction_to(self.potential)
            self.energy, self.coenergy = (
                device.copies * domain.assembly.energy,
                device.copies * domain.assembly.coenergy,
            )
        self.voltages = conductors.resistances * self.currents + 2j * np.pi * frequency * self.linkages + 0
        self.loads = Loads(*(share * each for each in domain.loads(self.potential, self.currents, induced)))
        self.losses = share * conductors.losses(induced, self.currents, len(device.regions))
        self.loss = float(self.losses.sum() + share * conductors.own_resistances @ abs(self.currents) ** 2)

    @functools.cached_property
    def flux_densities(self) -> Matrix:
        """At the domain's quadrature points."""
        return np.column_stack([curl @ self.potential for curl in self.domain.quadrature.operators()[1:]])

    def flux_density_in(self, regions: list[int]) -> tuple[float, float]:
        """The mean of its size, and its peak."""
        quadrature = self.domain.quadrature
        chosen = quadrature.at_points(np.isin(self.domain.regions, regions))
        sizes, volumes = np.linalg.norm(self.flux_densities[chosen], axis=1), quadrature.volumes[chosen]
        peak = np.quantile(sizes, 1 - _PEAK_SHARE, weights=volumes, method="inverted_cdf")
        return float(sizes @ volumes / volumes.sum()), float(peak)

    def probe(self, points: Points) -> tuple[Matrix, np.ndarray]:
        """The flux density at each point, and whether that lies outside the mesh."""
        probes = Probes(self.domain.nodes, self.domain.elements, points)
        return probes.flux_densities(self.potential, self.domain.device.depth), probes.outside > 0.2

    def round_the_gap(self, count: int = 720) -> Reals:
        """The radial flux density in the middle of the band, at even angles over one period of the model."""
        domain, band = self.domain, self.domain.device.band
        assert band
        span, start = (
            2 * np.pi / domain.device.sectors,
            np.angle(domain.nodes[domain.elements[len(domain.mesh.elements), 1]]),
        )
        outward = np.exp(1j * (start + span * (np.arange(count) + 0.5) / count))
        fluxes = self.probe((band.inner + band.outer) / 2 * outward + domain.pose.offset / 2)[0]
        radial = fluxes[:, 0] * outward.real + fluxes[:, 1] * outward.imag
        return np.asarray(radial if band.sign > 0 else np.append(radial, -radial))
