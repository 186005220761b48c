"""Newmark's method of average acceleration, in the coordinates of the modes.

There the mean structure is diagonal, so a step needs no factorisation. What varies acts through a few *ports*: the
meshes, then the two tilts of each gyroscope. Their forces come from a system with one equation a port.
"""

from __future__ import annotations

import numpy as np

import gustloom as gl
from gustloom_plugins.drivetrain import dense
from gustloom_plugins.drivetrain.description import Drivetrain
from gustloom_plugins.drivetrain.meshing import Meshing

_MOST_CONTACT_PASSES = 8
_STATIC_GAP_SHARE = 1e-9  # of a mesh's stiffness, without which an unloaded gear would have no place of balance


class Newmark(Meshing):
    """A part of the gearbox's kernel. `rate` is one over the inner step, and a rate of zero finds a static balance."""

    damping_ratio: float = gl.parameter(0.02, "1", min=0, help="Of each elastic mode. Assumed.")
    coordinate_slots: int = gl.parameter(96, min=1, max=1500, help="Room for the coordinates.")
    # The modal coordinates and their rates.
    displacement: gl.Array = gl.state(0.0, "1", shape="coordinate_slots", hidden=True)
    velocity: gl.Array = gl.state(0.0, "1/s", shape="coordinate_slots", hidden=True)
    excess_work: float = gl.state(0.0, "J", hidden=True)
    dissipated_energy: float = gl.output("J", depends_on=(), help="Lost in damping so far.")
    work: float = gl.output("J", depends_on=(), help="Done so far by the inputs, gravity and unbalance.")

    eigenvalues: gl.Array = gl.table()
    critical_damping: gl.Array = gl.table()
    rotation_scale: gl.Array = gl.table()  # the rotor's angle for a unit of the first mode, or 0 if it is locked
    port_rows: gl.Array = gl.table(2)
    momenta: gl.Array = gl.table()  # of each gyroscope, at unit rotor speed

    # These follow from the rate and the damping ratio in `factorised_for` alone, so rollback may leave them be.
    factorised_for: gl.Array = gl.table()
    gains: gl.Array = gl.table()  # a mode's change for a unit of force
    port_responses: gl.Array = gl.table(2)  # the modes' change for a unit of force at each port
    flexibility: gl.Array = gl.table(2)  # the ports' change
    angle_responses: gl.Array = gl.table(2)  # and the angles'

    # Scratch, for each mode.
    load: gl.Array = gl.table()  # its mean over the inner step
    change: gl.Array = gl.table()
    ahead: gl.Array = gl.table()
    modal_work: gl.Array = gl.table()
    squared_changes: gl.Array = gl.table()
    # Scratch, for each port.
    stretch: gl.Array = gl.table()
    held_excess: gl.Array = gl.table()  # at the start of the inner step
    free_change: gl.Array = gl.table()
    port_change: gl.Array = gl.table()
    port_force: gl.Array = gl.table()
    turned_flexibility: gl.Array = gl.table(2)
    system: gl.Array = gl.table(2)

    def prepare_modes(self, drivetrain: Drivetrain) -> None:
        basis, meshes = drivetrain.basis, drivetrain.structure.meshes
        tilts = [part for _, slope in drivetrain.gyroscopes for part in (slope.real, slope.imag)]
        modes, ports = len(basis.shapes), len(meshes) + len(tilts)
        self.eigenvalues, self.critical_damping = basis.eigenvalues, 2 * np.sqrt(basis.eigenvalues)
        self.rotation_scale = np.array([basis.turns * drivetrain.rotor.spin @ basis.shapes[:, 0]])
        self.port_rows = basis.elastic_rows([*(mesh.compression for mesh in meshes), *tilts])
        self.momenta = np.array([momentum for momentum, _ in drivetrain.gyroscopes])
        self.factorised_for, self.port_responses = np.full(2, -1.0), np.zeros((ports, modes))
        self.angle_responses = np.zeros((ports, len(self.angles)))
        self.gains, self.load, self.change, self.ahead, self.modal_work, self.squared_changes = np.zeros((6, modes))
        self.stretch, self.held_excess, self.free_change, self.port_change, self.port_force = np.zeros((5, ports))
        self.flexibility, self.turned_flexibility, self.system = np.zeros((3, ports, ports))

    def factorise(self, rate: float) -> None:
        if self.factorised_for[0] == rate and self.factorised_for[1] == self.damping_ratio:
            return
        self.factorised_for[0], self.factorised_for[1] = rate, self.damping_ratio
        gains = self.gains
        for mode in range(len(gains)):
            resistance = (
                rate * (2 * rate + self.damping_ratio * self.critical_damping[mode]) + self.eigenvalues[mode] / 2
            )
            gains[mode] = 1 / resistance if resistance > 0 else 0.0
        for port in range(len(self.port_rows)):
            row, response = self.port_rows[port], self.port_responses[port]
            for mode in range(min(len(row), len(response), len(gains))):
                response[mode] = row[mode] * gains[mode]
            dense.multiply(self.flexibility[port], self.port_rows, response)
            dense.multiply(self.angle_responses[port], self.angle_rows, response)

    def engage(self, since_start: float) -> None:
        """Bring the meshes in line with the state. `stretch` and `held_excess` are left as the planets feel them."""
        dense.multiply(self.angles, self.angle_rows, self.displacement)
        self.roll(since_start)
        dense.multiply(self.stretch, self.port_rows, self.displacement)
        self.turn_meshes(self.stretch, 1.0)
        for mesh in range(len(self.flanks)):
            self.flanks[mesh] = self.flank_at(mesh, self.stretch[mesh])
            self.held_excess[mesh] = self.excess(mesh, self.stretch[mesh])

    def turn_history(self, sense: float) -> None:
        self.turn_meshes(self.stretch, sense)
        self.turn_meshes(self.held_excess, sense)

    def begin_steps(self, since_start: float, rate: float) -> None:
        self.factorise(rate)
        self.engage(since_start)
        self.turn_history(-1.0)
        dense.fill(self.modal_work, 0.0)
        dense.fill(self.squared_changes, 0.0)

    def end_steps(self, rate: float) -> None:
        for mode in range(len(self.modal_work)):
            self.work += self.modal_work[mode]
        self.dissipated_energy += rate * self.damping_ratio * dense.dot(self.critical_damping, self.squared_changes)

    def predict(self, rate: float) -> None:
        """The change that the step would make if the ports exerted nothing."""
        change, ahead, gains, load, eigenvalues = self.change, self.ahead, self.gains, self.load, self.eigenvalues
        displacement, velocity = self.displacement, self.velocity
        modes = min(len(change), len(ahead), len(gains), len(load), len(eigenvalues), len(velocity))
        for mode in range(modes):
            free = gains[mode] * (load[mode] + 2 * rate * velocity[mode] - eigenvalues[mode] * displacement[mode])
            change[mode], ahead[mode] = free, displacement[mode] + free

    def solve_ports(self, rate: float, flexibility: gl.Array) -> None:
        """The ports' mean forces over the step, and their changes, with each mesh on the flank that it is given."""
        system, force, free, meshes = self.system, self.port_force, self.free_change, len(self.flanks)
        speed = self.rotation_scale[0] * self.change[0] * rate
        for port in range(len(force)):
            if port < meshes:
                touching, source = abs(self.flanks[port]), port
                share = touching if rate else max(touching, _STATIC_GAP_SHARE)
                slope = (share * self.stiffness_now[port] - self.mean_stiffness[port]) / 2
                slope += touching * self.mesh_dampers[port] * rate
                unmoved = (self.held_excess[port] + self.excess(port, self.stretch[port])) / 2
            else:
                # A rate of either tilt makes a moment about the other.
                gyroscope, is_second = divmod(port - meshes, 2)
                source, unmoved = port + 1 - 2 * is_second, 0.0
                slope = (1 - 2 * is_second) * self.momenta[gyroscope] * speed * rate
            force[port] = unmoved + slope * free[source]
            for other in range(len(force)):
                system[port, other] = slope * flexibility[source, other]
            system[port, port] += 1
        dense.solve(system, force)
        for port in range(len(force)):
            self.port_change[port] = free[port] - dense.dot(flexibility[port], force)

    def correct(self, rate: float) -> None:
        """Take the ports' forces off the predicted change. The meshes have been rolled to the end of the step."""
        dense.multiply(self.free_change, self.port_rows, self.change)
        flexibility = self.flexibility
        if len(self.orbits):
            self.turn_meshes(self.free_change, 1.0)
            self.turn_history(1.0)
            self.turn_flexibility()
            flexibility = self.turned_flexibility
        for _ in range(_MOST_CONTACT_PASSES):
            self.solve_ports(rate, flexibility)
            if not self.change_flanks():
                break
        for mesh in range(len(self.flanks)):
            change = self.port_change[mesh]
            damping = abs(self.flanks[mesh]) * self.mesh_dampers[mesh] * rate * change
            self.dissipated_energy += damping * change
            self.excess_work += (self.port_force[mesh] - damping) * change
            self.stretch[mesh] += change
            self.held_excess[mesh] = self.excess(mesh, self.stretch[mesh])
        if len(self.orbits):
            self.turn_meshes(self.port_force, -1.0)
            self.turn_history(-1.0)
        for port in range(len(self.port_force)):
            dense.add_scaled(self.change, -self.port_force[port], self.port_responses[port])

    def turn_flexibility(self) -> None:
        turned = self.turned_flexibility
        for port in range(len(turned)):
            dense.copy(self.system[port], self.flexibility[port])
            self.turn_meshes(self.system[port], 1.0)
        for port in range(len(turned)):
            for other in range(len(turned)):
                turned[port, other] = self.system[other, port]
            self.turn_meshes(turned[port], 1.0)

    def change_flanks(self) -> bool:
        """Put each mesh on the flank that the step would leave it on, and say whether any had another."""
        changed = False
        for mesh in range(len(self.flanks)):
            flank = self.flank_at(mesh, self.stretch[mesh] + self.port_change[mesh])
            changed |= flank != self.flanks[mesh]
            self.flanks[mesh] = flank
        return changed

    def advance(self, since_start: float, rate: float) -> None:
        """One inner step under `load`, which ends at this time."""
        self.predict(rate)
        if len(self.port_rows):
            # The angles that the meshes' present forces would lead to are of third order, so they need no iteration.
            dense.multiply(self.angles, self.angle_rows, self.ahead)
            for mesh in range(len(self.flanks)):
                dense.add_scaled(self.angles, -self.held_excess[mesh], self.angle_responses[mesh])
            self.roll(since_start)
            self.correct(rate)
        change, load, work, squares = self.change, self.load, self.modal_work, self.squared_changes
        displacement, velocity = self.displacement, self.velocity
        for mode in range(min(len(change), len(load), len(work), len(squares), len(velocity))):
            moved = change[mode]
            displacement[mode] += moved
            velocity[mode] = 2 * rate * moved - velocity[mode]
            work[mode] += load[mode] * moved
            squares[mode] += moved * moved

    def settle(self) -> None:
        """Deflect statically under `load`, which this spoils, with the meshes at the angles that they have now."""
        self.factorise(0.0)
        self.engage(0.0)
        for mode in range(len(self.load)):
            # It is a step from no deflection and no load.
            self.load[mode] /= 2
            if self.eigenvalues[mode] > 0:
                self.displacement[mode] = 0.0
        dense.fill(self.stretch, 0.0)
        dense.fill(self.held_excess, 0.0)
        self.predict(0.0)
        dense.multiply(self.free_change, self.port_rows, self.change)
        self.turn_meshes(self.free_change, 1.0)
        for mesh in range(len(self.flanks)):
            self.flanks[mesh] = -1.0 if self.free_change[mesh] < 0 else 1.0
        self.correct(0.0)
        dense.add_scaled(self.displacement, 1.0, self.change)
