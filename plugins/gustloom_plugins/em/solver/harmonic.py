"""The field at one frequency, as complex amplitudes.

Iron that saturates takes the first harmonic of H for a sinusoidal B. That is not linear in complex numbers, so Newton's
method works on the real parts followed by the imaginary ones.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from gustloom.extend import Reals
from gustloom_plugins.em.geometry.drawing import Points, as_rows
from gustloom_plugins.em.solver import newton
from gustloom_plugins.em.solver.domain import Domain
from gustloom_plugins.em.solver.elements import DEGREE_4
from gustloom_plugins.em.solver.quadrature import Quadrature

_TIMES_J = np.array([[0.0, -1.0], [1.0, 0.0]])


def _apart(values: Points) -> Reals:
    return np.append(values.real, values.imag)


def _joined(parts: Reals) -> Points:
    return np.asarray(parts[: len(parts) // 2] + 1j * parts[len(parts) // 2 :])


class Harmonic:
    """A rotor with a `speed` must look the same at every angle. Magnets have no part at a frequency."""

    def __init__(self, domain: Domain, drives: Points, by_voltage: np.ndarray, pulsation: float, speed: float) -> None:
        self._domain, self._by_voltage, self._pulsation = domain, by_voltage, pulsation
        conductors, quadrature, regions = domain.conductors, domain.quadrature, domain.device.regions
        self._resistances = np.where(by_voltage, conductors.resistances, 1)
        self._steady = drives / self._resistances
        self._load = _apart(self._steady @ conductors.coils + conductors.source)
        self._curls, owners = quadrature.operators()[1:], quadrature.at_points(domain.regions)
        self._reluctivities = quadrature.at_points(domain.assembly.reluctivities)
        self._steels = [
            (each.material.curve.fundamental, owners == index)
            for index, each in enumerate(regions)
            if each.material.curve
        ]
        self.is_linear, self.energy = not self._steels, 0.0
        samples = Quadrature(as_rows(domain.nodes), domain.elements[conductors.sampled], domain.device.depth, DEGREE_4)
        value, along_x, along_y = samples.operators()
        x, y = (samples.points - domain.pose[2:]).T * speed * samples.at_points(domain.moves[conductors.sampled])
        # E = -dA/dt + v x B
        self._induction = -1j * pulsation * value - sparse.diags_array(x) @ along_x - sparse.diags_array(y) @ along_y
        sampled = samples.at_points(domain.regions[conductors.sampled])
        conductivities = np.array([each.conductivity for each in regions])[sampled]
        self._eddies = -value.T @ sparse.diags_array(conductivities * samples.volumes) @ self._induction
        rows, gains = conductors.couplings(by_voltage)
        self._rows: np.ndarray = np.kron(np.eye(2), rows)
        self._middle: np.ndarray = np.kron(_TIMES_J, np.diag(pulsation * gains))

    def _response(self, potential: Points) -> tuple[np.ndarray, Reals, Reals]:
        """At each point: the real and the imaginary parts of B's two components, then H/B and dH/dB."""
        fluxes = np.array([curl @ part for part in (potential.real, potential.imag) for curl in self._curls])
        sizes = np.maximum(np.sqrt((fluxes**2).sum(axis=0)), 1e-12)
        across, along = self._reluctivities.copy(), self._reluctivities.copy()
        for curve, own in self._steels:
            across[own], along[own] = curve.strength(sizes[own]) / sizes[own], curve.slope(sizes[own])
        return fluxes, across, along

    def residual(self, potential: Reals) -> Reals:
        fluxes, across, _ = self._response(_joined(potential))
        strengths = across * self._domain.quadrature.volumes * fluxes
        self.energy = float((strengths * fluxes).sum() / 2)
        reaction = [self._curls[0].T @ strengths[part] + self._curls[1].T @ strengths[part + 1] for part in (0, 2)]
        coupled = self._middle @ (self._rows @ potential) @ self._rows
        return np.asarray(np.concatenate(reaction) + _apart(self._eddies @ _joined(potential)) + coupled - self._load)

    def inverse(self, potential: Reals) -> newton.Inverse:
        (fluxes, across, along), volumes = self._response(_joined(potential)), self._domain.quadrature.volumes
        matrix = self._eddies + sum(curl.T @ sparse.diags_array(across * volumes) @ curl for curl in self._curls)
        free = self._domain.unknowns.matrix()
        if not self.is_linear:
            parts = [sparse.diags_array(flux) @ self._curls[index % 2] for index, flux in enumerate(fluxes)]
            growth = sparse.hstack([parts[0] + parts[1], parts[2] + parts[3]])
            extra = sparse.diags_array(volumes * (along - across) / np.maximum((fluxes**2).sum(axis=0), 1e-24))
            matrix = (
                sparse.kron(np.eye(2), matrix.real) + sparse.kron(_TIMES_J, matrix.imag) + growth.T @ extra @ growth
            )
            free = sparse.block_diag([free, free])
        try:
            factors = splu(
                sparse.csc_array(free.T @ matrix @ free), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True}
            )
        except RuntimeError:
            raise newton.NoSolution("its equations are singular") from None

        def plain(load: Reals) -> Reals:
            if self.is_linear:
                return _apart(free @ factors.solve(free.T @ _joined(load)))
            return np.asarray(free @ factors.solve(free.T @ load))

        return newton.with_low_rank(plain, self._rows, self._middle)

    def solve(self) -> Points:
        return _joined(newton.solve(self, _apart(self._domain.unknowns.fixed.astype(complex))))

    def linkages(self, potential: Points) -> Points:
        return np.asarray(self._domain.conductors.copies * (self._domain.conductors.coils @ potential))

    def currents(self, potential: Points) -> Points:
        induced = 1j * self._pulsation * self.linkages(potential) * self._by_voltage
        return np.asarray(self._steady - induced / self._resistances)

    def mean_energy(self, potential: Points) -> float:
        """The mean of B H / 2 over the device and over a period."""
        self.residual(_apart(potential))
        return self.energy / 2

    def induced(self, potential: Points) -> Points:
        """The electric field that the conductors feel, at their samples."""
        return np.asarray(self._induction @ potential)
