"""The coils and the conducting regions of a mesh. They are rigid, so none of this changes as they move.

A side of a coil links the flux `c @ A`, and a current `I` in it loads the nodes with `I c`. If it is solid, with the
conductance `G`, the voltage along it is `I / G + c @ dA/dt`, and its eddy currents load them with
`-(M - G c c') dA/dt`.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from gustloom.extend import Matrix, Reals
from gustloom_plugins.em.device import Device
from gustloom_plugins.em.geometry.drawing import Points, as_points, as_rows
from gustloom_plugins.em.geometry.mesh import Mesh
from gustloom_plugins.em.solver.elements import DEGREE_4
from gustloom_plugins.em.solver.quadrature import Quadrature


class Conductors:
    """Resistances and flux linkages are those of the whole device, and all else is of the part that is drawn."""

    def __init__(self, device: Device, mesh: Mesh, nodes: int) -> None:
        carries = np.array([bool(each.conductivity or each.coil or each.current_density) for each in device.regions])
        self.sampled = np.flatnonzero(carries[mesh.regions])  # the elements that can carry a current
        places = as_rows(np.append(mesh.nodes, np.zeros(nodes - len(mesh.nodes))))
        samples = Quadrature(places, mesh.elements[self.sampled], device.depth, DEGREE_4)
        (value, *self._curls), lengths, volumes = samples.operators(), samples.lengths(), samples.volumes
        self._value, self._handedness = value, 1 if device.depth else -1
        self._samples, self._owners = samples, samples.at_points(mesh.regions[self.sampled])
        self._conductivities = np.array([each.conductivity for each in device.regions])[self._owners]
        self.copies, numbers = device.copies, {coil.name: number for number, coil in enumerate(device.coils)}
        self.coils = np.zeros((len(numbers), value.shape[1]))  # `c` of each coil, over its sides
        self.own_resistances = np.array([coil.resistance for coil in device.coils])
        self.resistances = self.own_resistances.copy()
        self._given = np.array([each.current_density for each in device.regions])[self._owners]
        self._moves = np.array([each.moving for each in device.regions])[self._owners]
        self.source = value.T @ (self._given * volumes)
        self._strands = np.zeros((len(numbers), len(volumes)))  # the current density of 1 A in each coil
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
                else:
                    self._strands[numbers[region.coil]] += region.turns * density / total
        self.solids, self.conductances = np.reshape(solids, (-1, value.shape[1])), np.array(conductances)
        weights = self._conductivities * volumes
        self.mass = sparse.csr_array(value.T @ sparse.diags_array(weights) @ value)
        self.mass.eliminate_zeros()
        by_element = weights.reshape(-1, len(DEGREE_4.weights))
        chosen = np.flatnonzero(by_element[:, 0])
        self.elements = self.sampled[chosen]
        rows, columns = np.triu_indices(samples.elements.shape[1])
        self.matrices = by_element[chosen] @ (samples.rule_shapes[:, rows] * samples.rule_shapes[:, columns])

    def eddy_load(self, rate: Reals) -> Reals:
        """The nodal currents that oppose this rate of change of the potential."""
        load = self.mass @ rate
        return np.asarray(load - self.conductances * (self.solids @ rate) @ self.solids if len(self.solids) else load)

    def couplings(self, by_voltage: np.ndarray) -> tuple[Matrix, Reals]:
        """Rows `c` and gains `g`: a solid side, or a coil with a voltage, loads the nodes with `g c c' dA/dt`."""
        gains = np.append(-self.conductances, self.copies / self.resistances[by_voltage])
        return np.vstack([self.solids, self.coils[by_voltage]]), gains

    def induced(self, rate: Reals) -> Reals:
        """The electric field at the samples, from the potential's rate of change."""
        return np.asarray(-(self._value @ rate))

    def _electric_field(self, induced: np.ndarray | None, currents: np.ndarray) -> Points:
        """What is induced, and in solid sides what their ends add to it."""
        lengths, volumes = self._samples.lengths(), self._samples.volumes
        induced = np.zeros(len(volumes)) if induced is None else induced
        field = induced.astype(complex)
        for (region, coil, turns), conductance in zip(self._solid_sides, self.conductances, strict=True):
            own = self._owners == region
            induced_current = (self._conductivities * induced * volumes / lengths)[own].sum()
            field[own] += (turns * currents[coil] - induced_current) / conductance / lengths[own]
        return np.asarray(field)

    def losses(self, induced: np.ndarray | None, currents: np.ndarray, regions: int) -> Reals:
        """The heat in each region."""
        heat = self._conductivities * abs(self._electric_field(induced, currents)) ** 2 * self._samples.volumes
        return np.asarray(self.copies * np.bincount(self._owners, heat, regions), float)

    def lorentz(self, potential: np.ndarray, induced: np.ndarray | None, currents: np.ndarray) -> tuple[complex, float]:
        """J x B on the moving regions, and its moment about the origin where the mesh was made."""
        given = self._given if np.iscomplexobj(potential) else self._given.real
        densities = self._conductivities * self._electric_field(induced, currents) + currents @ self._strands + given
        along_x, along_y = ((densities * (curl @ potential).conj()).real for curl in self._curls)
        forces = self._handedness * self._moves * self._samples.volumes * (1j * along_x - along_y)
        return complex(forces.sum()), float((as_points(self._samples.points).conj() * forces).imag.sum())
