"""A device with one coil as a table, and the kernel that plays it back."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

import gustloom as gl
from gustloom_plugins.em import coenergy
from gustloom_plugins.em.components.solve import Meshed, check_pose, failing_plainly
from gustloom_plugins.em.description import device_of
from gustloom_plugins.em.settings import Geometry
from gustloom_plugins.em.solver.domain import Pose
from gustloom_plugins.em.solver.equations import Instant
from gustloom_plugins.em.solver.meshes import Meshes

_COARSE = 0.01  # the mismatch that gets a warning


def _check_knots(**axes: gl.Array) -> None:
    for name, knots in axes.items():
        if len(knots) < 3 or not (np.diff(knots) > 0).all():
            raise gl.InputError(f"{name} must be three or more rising values")


class Tabulate(Meshed, gl.Task):
    """A device's static force and flux linkage, over position and the current of its first coil.

    If the currents start at zero and nothing else drives the field, the table holds the negative ones too.
    """

    geometry: Geometry = gl.parameter()
    positions: gl.Array = gl.parameter(..., "m", help="Closer together where the gap is small.")
    currents: gl.Array = gl.parameter(..., "A", help="Closer together where the iron saturates.")

    table: dict[str, Any] = gl.output(help="For em.tabulated.")
    mismatch: float = gl.output("1", help="Of the linkages that the forces imply, as a share of the largest.")

    def check(self) -> None:
        _check_knots(positions=self.positions, currents=self.currents)
        check_pose(device := device_of(self.geometry), Pose(1.0))
        if not device.coils:
            raise gl.InputError("the geometry has no coil", "add one under `coils`")

    def run(self) -> None:
        device, currents = device_of(self.geometry), self.currents
        device = replace(device, coils=(replace(device.coils[0], voltage=None), *device.coils[1:]))
        meshes, by_voltage = (
            Meshes(device, self.order, self.refinement, 0, False),
            [c.voltage is not None for c in device.coils],
        )
        others = [coil.current if coil.voltage is None else coil.voltage for coil in device.coils[1:]]
        forces, linkages = np.empty((2, len(self.positions), len(currents)))
        for row, position in enumerate(self.positions.tolist()):
            domain, potential = meshes.made_at(position), None
            for column, current in enumerate(currents):
                instant = Instant(domain, np.array([current, *others]), np.array(by_voltage))
                with failing_plainly():
                    potential = instant.solve(potential)
                forces[row, column] = device.along(domain.loads(potential, instant.currents(potential)))
                linkages[row, column] = instant.linkages(potential)[0]
        if currents[0] == 0 and not linkages[:, 0].any() and not forces[:, 0].any():
            currents = np.append(-currents[:0:-1], currents)
            forces, linkages = np.hstack([forces[:, :0:-1], forces]), np.hstack([-linkages[:, :0:-1], linkages])
        table = {"positions": self.positions, "currents": currents, "force": forces, "flux_linkage": linkages}
        self.table = {name: values.tolist() for name, values in table.items()}
        patches = coenergy.patches_of(self.positions, currents, forces, linkages)
        implied = [
            [coenergy.evaluate(patches, self.positions, currents, x, i)[2] for i in currents] for x in self.positions
        ]
        self.mismatch = abs(implied - linkages).max() / abs(linkages).max()
        if self.mismatch > _COARSE:
            gl.warn(f"the table's forces and linkages disagree by {self.mismatch:.1%}; give more positions or currents")


class Table(gl.Settings):
    """Values with a row for each position and a column for each current."""

    positions: gl.Array = gl.parameter(..., "m")
    currents: gl.Array = gl.parameter(..., "A")
    force: gl.Array = gl.parameter(..., "N", shape=(None, None))
    flux_linkage: gl.Array = gl.parameter(..., "Wb", shape=(None, None))

    def check(self) -> None:
        _check_knots(positions=self.positions, currents=self.currents)
        if not self.force.shape == self.flux_linkage.shape == (len(self.positions), len(self.currents)):
            raise gl.InputError("force and flux_linkage need a row for each position and a column for each current")
        if not (np.diff(self.flux_linkage) > 0).all():
            raise gl.InputError("the flux linkage must rise with the current", "mend the table, or the coil's sign")


class Tabulated(gl.Model):
    """Plays back a table of em.tabulate. Force and flux linkage are slopes of one co-energy, so energy is conserved."""

    table: Table = gl.parameter()
    by_voltage: bool = gl.parameter(False, help="Whether `voltage` drives the coil. `current` is then the first one.")
    resistance: float = gl.parameter(0.0, "ohm", min=0)

    current: gl.Signal = gl.input("A")
    voltage: gl.Signal = gl.input("V")
    position: gl.Signal = gl.input("m")

    force: float = gl.output("N", depends_on=("current", "position"))
    flux_linkage: float = gl.output("Wb", depends_on=("current", "position"))
    coil_current: float = gl.output("A", depends_on=("current", "position"))
    energy: float = gl.output("J", depends_on=("current", "position"), help="In the field.")

    patches: gl.Array = gl.table(4)
    least_inductance: gl.Array = gl.table()

    def prepare(self) -> None:
        table = self.table
        self.patches = coenergy.patches_of(table.positions, table.currents, table.force, table.flux_linkage)
        self.least_inductance = np.array([(np.diff(table.flux_linkage) / np.diff(table.currents)).min()])

    def field_at(self, position: float, current: float) -> tuple[float, float, float, float]:
        return coenergy.evaluate(self.patches, self.table.positions, self.table.currents, position, current)

    def current_for(self, position: float, linkage: float) -> float:
        """By Newton's method, kept within a bracket."""
        low, high = self.table.currents[0], self.table.currents[-1]
        span, current = high - low, (low + high) / 2
        low, high = low - 0.01 * span, high + 0.01 * span
        for _ in range(60):
            _, _, found, inductance = self.field_at(position, current)
            low, high = (current, high) if found < linkage else (low, current)
            change = (linkage - found) / inductance if inductance > 0 else span
            if abs(change) < 1e-12 * span:
                return float(current + change)
            current = current + change if low < current + change < high else (low + high) / 2
        return float(current)

    def rates(self, elapsed: float, state: tuple[float]) -> tuple[float]:
        return (self.voltage.at(elapsed) - self.resistance * self.current_for(self.position.at(elapsed), state[0]),)

    @gl.kernel
    def start(self, time: float) -> None:
        self.coil_current = self.current.value
        self.flux_linkage = self.field_at(self.position.value, self.coil_current)[2]

    @gl.kernel
    def step(self, time: float, dt: float) -> None:
        if self.by_voltage:
            longest = 0.25 * self.least_inductance[0] / self.resistance if self.resistance else dt
            (self.flux_linkage,) = gl.integrate(self, (self.flux_linkage,), dt, longest)

    @gl.kernel
    def update(self, time: float) -> None:
        position, table = self.position.value, self.table
        if not table.positions[0] <= position <= table.positions[-1]:
            raise gl.ModelError("the position has left the table; extend its positions, unless this is a pull-in")
        current = self.current_for(position, self.flux_linkage) if self.by_voltage else self.current.value
        if not table.currents[0] - 1e-9 <= current <= table.currents[-1] + 1e-9:
            raise gl.ModelError("the current has left the table; extend its currents")
        field, self.force, linkage, _ = self.field_at(position, current)
        self.flux_linkage = self.flux_linkage if self.by_voltage else linkage
        self.coil_current, self.energy = current, current * linkage - field
