"""The coils and the conducting regions of a mesh. They are rigid, so none of this changes as they move.

A side of a coil links the flux `c @ A`, and a current `I` in it loads the nodes with `I c`. If it is solid, with the
conductance `G`, the voltage along it is `I / G + c @ dA/dt`, and its eddy currents load them with `-(M - G c c') dA/dt`.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from gustloom.extend import Integers, Matrix, Reals
from gustloom_plugins.em.device import Device
from gustloom_plugins.em.solver.quadrature import Quadrature


class Conductors:
    """Resistances and flux linkages are those of the whole device, and all else is of the part that is drawn."""

    def __init__(self, device: Device, samples: Quadrature, regions: Integers) -> None:
        value, lengths, volumes = samples.operators()[0], samples.lengths(), samples.volumes
        self._samples, self._owners = samples, samples.at_points(regions)
        self._conductivities = np.array([each.conductivity for each in device.regions])[self._owners]
        self.copies, numbers = device.copies, {coil.name: number for number, coil in enumerate(device.coils)}
        self.coils = np.zeros((len(numbers), value.shape[1]))  # `c` of each coil, over its sides
        self.own_resistances = np.array([coil.resistance for coil in device.coils])
        self.resistances = self.own_resistances.copy()
        self.source = value.T @ (np.array([each.current_density for each in device.regions])[self._owners] * volumes)
        self._solid_sides: list[tuple[int, int, float]] = []  # region, coil, turns
        solids, conductances = [], []
        for index, region in enumerate(device.regions):
            if region.coil:
                density = (self._owners == index) * (self._conductivities / lengths if region.solid else 1.0)
                total = density @ (volumes / lengths)
                linkage = value.T @ (density * volumes / total)
                self.coils[numbers[region.coil]] += region.turns * linkage
                if region.solid:
                    self.resistances[numbers[region.coil]] += self.copies * region.turns**2 / total
                    self._solid_sides.append((index, numbers[region.coil], region.turns))
                    solids.append(linkage)
                    conductances.append(total)
        self.solids, self.conductances = np.reshape(solids, (-1, value.shape[1])), np.array(conductances)
        weights = self._conductivities * volumes
        self.mass = sparse.csr_array(value.T @ sparse.diags_array(weights) @ value)
        self.mass.eliminate_zeros()
        by_element = weights.reshape(len(regions), -1)
        self.elements = np.flatnonzero(by_element[:, 0])
        products = np.einsum("pi,pj->pij", samples.rule_shapes, samples.rule_shapes).reshape(by_element.shape[1], -1)
        self.matrices = by_element[self.elements] @ products

    def eddy_load(self, rate: Reals) -> Reals:
        """The nodal currents that oppose this rate of change of the potential."""
        load = self.mass @ rate
        return np.asarray(load - self.conductances * (self.solids @ rate) @ self.solids if len(self.solids) else load)

    def couplings(self, by_voltage: np.ndarray) -> tuple[Matrix, Reals]:
        """Rows `c` and gains `g`: each solid side, and each coil with a voltage, loads the nodes with `g c c' dA/dt`."""
        gains = np.append(-self.conductances, self.copies / self.resistances[by_voltage])
        return np.vstack([self.solids, self.coils[by_voltage]]), gains

    def losses(self, induced: np.ndarray, currents: np.ndarray, regions: int) -> Reals:
        """The heat in each region, from the electric field that is induced at the samples and the coils' currents."""
        lengths, volumes, field = self._samples.lengths(), self._samples.volumes, induced.astype(complex)
        for (region, coil, turns), conductance in zip(self._solid_sides, self.conductances, strict=True):
            own = self._owners == region
            induced_current = (self._conductivities * induced * volumes / lengths)[own].sum()
            field[own] += (turns * currents[coil] - induced_current) / conductance / lengths[own]
        return self.copies * np.bincount(self._owners, self._conductivities * abs(field) ** 2 * volumes, regions)
