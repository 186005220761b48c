"""The gearbox's outputs, from its state."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

import gustloom as gl
from gustloom_plugins.drivetrain import dense
from gustloom_plugins.drivetrain.description import Drivetrain
from gustloom_plugins.drivetrain.newmark import Newmark


def _output(unit: str, help: str = "", shape: str | None = None, derivative_of: str | None = None) -> Any:
    """No output follows an input at once."""
    return gl.output(unit, help=help, shape=shape, derivative_of=derivative_of, depends_on=())


class Sensing(Newmark):
    """A part of the gearbox's kernel."""

    probe: str | None = gl.parameter(None, help="The body that the probe's outputs follow. Default: the rotor.")
    mesh_slots: int = gl.parameter(8, min=1, max=1000, help="How many meshes the outputs show.")
    bearing_slots: int = gl.parameter(10, min=1, max=1000, help="How many bearings.")
    shaft_slots: int = gl.parameter(3, min=1, max=1000, help="How many shafts.")

    rotor_angle: float = _output("rad")
    rotor_speed: float = _output("rad/s", derivative_of="rotor_angle")
    rotor_x: float = _output("m")
    rotor_y: float = _output("m")
    generator_angle: float = _output("rad", "Positive the way that the rotor drives it.")
    generator_speed: float = _output("rad/s", derivative_of="generator_angle")
    generator_x: float = _output("m", "Of the generator's rotor, from the housing's axis.")
    generator_y: float = _output("m")
    generator_velocity_x: float = _output("m/s", derivative_of="generator_x")
    generator_velocity_y: float = _output("m/s", derivative_of="generator_y")
    probe_angle: float = _output("rad", "Positive about z.")
    probe_speed: float = _output("rad/s", derivative_of="probe_angle")
    probe_x: float = _output("m")
    probe_y: float = _output("m")
    mesh_force: gl.Array = _output("N", "Along the line of action; positive as the rotor drives.", "mesh_slots")
    mesh_stiffness: gl.Array = _output("N/m", shape="mesh_slots")
    bearing_load: gl.Array = _output("N", "The size of the radial force.", "bearing_slots")
    bearing_force_x: gl.Array = _output("N", "On the bearing. For a separate planet: outwards.", "bearing_slots")
    bearing_force_y: gl.Array = _output("N", "For a separate planet: along its orbit.", "bearing_slots")
    shaft_torque: gl.Array = _output("N*m", "Positive as its start drives its end.", "shaft_slots")
    shaft_moment: gl.Array = _output("N*m", "The largest bending moment along it.", "shaft_slots")
    stored_energy: float = _output("J", "Kinetic and elastic.")
    absorbed_energy: float = _output("J", "Dissipated, plus the gain in stored energy.")
    mesh_work: float = _output("J", "Put in so far by changing stiffness and runout: absorbed_energy less work.")

    starting_time: float = gl.state(0.0, "s", hidden=True)
    starting_energy: float = gl.state(0.0, "J", hidden=True)
    starting_excess: float = gl.state(0.0, "J", hidden=True)

    motion_rows: gl.Array = gl.table(2)  # the three angles, then x and y of generator, rotor and probe
    force_rows: gl.Array = gl.table(2)  # x of the bearings, y of the bearings, torques, then moments about both axes
    moment_shafts: gl.IntegerArray = gl.table()  # the shaft that each moment is in
    counts: gl.IntegerArray = gl.table()  # of bearings and shafts
    mesh_copies: gl.Array = gl.table()
    readings: gl.Array = gl.table()  # scratch

    def prepare_sensors(self, drivetrain: Drivetrain) -> None:
        structure, basis, rotor, generator = (
            drivetrain.structure,
            drivetrain.basis,
            drivetrain.rotor,
            drivetrain.generator,
        )
        probe = rotor if self.probe is None else structure.members[self.probe].section
        angles = [rotor.spin, drivetrain.generator_sense * generator.spin, probe.spin]
        shifts = [part for each in (generator, rotor, probe) for part in (each.shift.real, each.shift.imag)]
        self.motion_rows = np.array([*angles, *shifts]) @ basis.shapes
        bearings, shafts = structure.bearings.values(), list(structure.shafts.values())[: self.shaft_slots]
        self.force_rows = basis.elastic_rows(
            [
                *(force.real for force in bearings),
                *(force.imag for force in bearings),
                *(shaft.torque * (-1 if shaft.spin @ basis.rotation < 0 else 1) for shaft in shafts),
                *(part for shaft in shafts for moment in shaft.moments for part in (moment.real, moment.imag)),
            ]
        )
        self.moment_shafts = np.array([index for index, shaft in enumerate(shafts) for _ in shaft.moments])
        self.counts = np.array([len(bearings), len(shafts)])
        self.mesh_copies = np.array([mesh.copies for mesh in structure.meshes], float)
        self.readings = np.zeros(len(self.motion_rows) + len(self.force_rows))

    def sense_motion(self) -> None:
        read = self.readings
        dense.multiply(read, self.motion_rows, self.displacement)
        self.rotor_angle, self.generator_angle, self.probe_angle = read[0], read[1], read[2]
        self.generator_x, self.generator_y, self.rotor_x, self.rotor_y = read[3], read[4], read[5], read[6]
        self.probe_x, self.probe_y = read[7], read[8]
        dense.multiply(read, self.motion_rows[:5], self.velocity)
        self.rotor_speed, self.generator_speed, self.probe_speed = read[0], read[1], read[2]
        self.generator_velocity_x, self.generator_velocity_y = read[3], read[4]

    def sense_forces(self) -> None:
        """This and the methods below follow `engage`."""
        read, bearings, shafts = self.readings, self.counts[0], self.counts[1]
        for values in (
            self.bearing_load,
            self.bearing_force_x,
            self.bearing_force_y,
            self.shaft_torque,
            self.shaft_moment,
        ):
            dense.fill(values, 0.0)
        dense.multiply(read, self.force_rows, self.displacement)
        for orbit in range(len(self.orbits)):
            self.turn_planets(read, orbit, self.orbits[orbit, 3], 1.0)
            self.turn_planets(read, orbit, self.orbits[orbit, 3] + bearings, 1.0)
        for index in range(min(bearings, self.bearing_slots)):
            x, y = read[index], read[bearings + index]
            self.bearing_force_x[index], self.bearing_force_y[index] = x, y
            self.bearing_load[index] = math.sqrt(x * x + y * y)
        for index in range(shafts):
            self.shaft_torque[index] = read[2 * bearings + index]
        for index in range(len(self.moment_shafts)):
            at, shaft = 2 * (bearings + index) + shafts, self.moment_shafts[index]
            self.shaft_moment[shaft] = max(self.shaft_moment[shaft], math.sqrt(read[at] ** 2 + read[at + 1] ** 2))

    def sense_meshes(self) -> None:
        rates = self.free_change
        dense.multiply(rates, self.port_rows, self.velocity)
        self.turn_meshes(rates, 1.0)
        dense.fill(self.mesh_force, 0.0)
        dense.fill(self.mesh_stiffness, 0.0)
        for mesh in range(min(len(self.flanks), self.mesh_slots)):
            elastic = self.stiffness_now[mesh] * self.overlap(mesh, self.stretch[mesh])
            damping = abs(self.flanks[mesh]) * self.mesh_dampers[mesh] * rates[mesh]
            self.mesh_force[mesh] = (elastic + damping) / self.mesh_copies[mesh]
            self.mesh_stiffness[mesh] = self.stiffness_now[mesh] / self.mesh_copies[mesh]

    def energies(self) -> tuple[float, float]:
        """All that is stored, and the part of it by which the meshes differ from their mean."""
        modal = excess = 0.0
        for mode in range(len(self.eigenvalues)):
            modal += self.velocity[mode] ** 2 + self.eigenvalues[mode] * self.displacement[mode] ** 2
        for mesh in range(len(self.flanks)):
            excess += self.stiffness_now[mesh] * self.overlap(mesh, self.stretch[mesh]) ** 2
            excess -= self.mean_stiffness[mesh] * self.stretch[mesh] ** 2
        return (modal + excess) / 2, excess / 2

    def sense_energy(self) -> None:
        self.stored_energy, excess = self.energies()
        self.absorbed_energy = self.stored_energy - self.starting_energy + self.dissipated_energy
        self.mesh_work = excess - self.starting_excess - self.excess_work
