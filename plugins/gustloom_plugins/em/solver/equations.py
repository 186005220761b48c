"""The field and its coils at one instant: static, or one implicit stage of a step in time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gustloom.extend import Reals
from gustloom_plugins.em.solver import newton
from gustloom_plugins.em.solver.domain import Domain


class Past(NamedTuple):
    """The rate of change of the potential is taken as `rate * (potential - past.potential)`, and so for linkages."""

    rate: float
    potential: Reals
    linkages: Reals


class Instant:
    """`drives` has each coil's current, or its voltage where it is `by_voltage`."""

    def __init__(self, domain: Domain, drives: Reals, by_voltage: np.ndarray, past: Past | None = None) -> None:
        self._domain, self._drives, self._by_voltage, self._past = domain, drives, by_voltage, past
        self._conductors = conductors = domain.conductors
        self._has_eddies = past is not None and len(conductors.elements) > 0
        self._has_circuits = past is not None and bool(by_voltage.any())
        self._steady = drives / np.where(by_voltage, conductors.resistances, 1)
        self._load = self._steady @ conductors.coils + conductors.source.real
        self.is_linear, self.energy = not len(domain.assembly.spacings), 0.0

    def linkages(self, potential: Reals) -> Reals:
        return np.asarray(self._conductors.copies * (self._conductors.coils @ potential))

    def currents(self, potential: Reals) -> Reals:
        if not (self._has_circuits and self._past):
            return np.asarray(self._steady)
        induced = self._past.rate * (self.linkages(potential) - self._past.linkages) * self._by_voltage
        return np.asarray(self._steady - induced / np.where(self._by_voltage, self._conductors.resistances, 1))

    def residual(self, potential: Reals) -> Reals:
        assembly = self._domain.assembly
        residual = assembly.reaction_to(potential)
        residual -= self._load
        self.energy = assembly.energy
        if self._has_circuits:
            residual -= (self.currents(potential) - self._steady) @ self._conductors.coils
        if self._has_eddies and self._past:
            residual += self._conductors.eddy_load(self._past.rate * (potential - self._past.potential))
        return residual

    def inverse(self, potential: Reals) -> newton.Inverse:
        cholesky, conductors = self._domain.cholesky, self._conductors
        matrices = self._domain.assembly.tangent_at(potential)
        if self._has_eddies and self._past:
            matrices[conductors.elements] += self._past.rate * conductors.matrices
            self._domain.assembly.forget()
        if not cholesky.factorise(matrices):
            raise newton.NoSolution("its equations are singular; does a part of the mesh hang loose from the rest?")
        if not self._past:
            return cholesky.solve
        rows, gains = conductors.couplings(self._by_voltage)
        return newton.with_low_rank(cholesky.solve, rows, np.diag(self._past.rate * gains))

    def solve(self, guess: Reals | None = None) -> Reals:
        unknowns = self._domain.unknowns
        return newton.solve(self, unknowns.fixed if guess is None else unknowns.nearest(guess))
