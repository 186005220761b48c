"""What acts on the drivetrain from outside: its inputs, gravity and unbalance."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

import gustloom as gl
from gustloom_plugins.drivetrain import dense
from gustloom_plugins.drivetrain.description import Drivetrain
from gustloom_plugins.drivetrain.elements import Eccentricity
from gustloom_plugins.drivetrain.newmark import Newmark


class Loading(Newmark):
    """A part of the gearbox's kernel."""

    gravity: float = gl.parameter(9.80665, "m/s^2", help="It pulls along -y. Give 0 for a vertical shaft.")

    rotor_torque: gl.Signal = gl.input("N*m", help="Positive drives.")
    rotor_force_x: gl.Signal = gl.input("N", help="At the rotor's centre.")
    rotor_force_y: gl.Signal = gl.input("N")
    rotor_moment_x: gl.Signal = gl.input("N*m", help="It bends the shaft, about x.")
    rotor_moment_y: gl.Signal = gl.input("N*m")
    generator_torque: gl.Signal = gl.input("N*m", help="Positive brakes.")
    generator_force_x: gl.Signal = gl.input("N", help="At the centre of the generator's rotor.")
    generator_force_y: gl.Signal = gl.input("N")
    nacelle_acceleration_x: gl.Signal = gl.input("m/s^2", help="Of the housing, at z = 0.")
    nacelle_acceleration_y: gl.Signal = gl.input("m/s^2")
    nacelle_tilt_acceleration_x: gl.Signal = gl.input("rad/s^2", help="Of the housing, about x through z = 0.")
    nacelle_tilt_acceleration_y: gl.Signal = gl.input("rad/s^2")
    nacelle_force_x: gl.Signal = gl.input("N", help="An inertia force, which all parts share by their mass.")
    nacelle_force_y: gl.Signal = gl.input("N")

    load_rows: gl.Array = gl.table(2)  # the modal load of a unit of each input, and last of gravity
    unbalance_rows: gl.Array = gl.table(3)  # for each: its body's x, y and spin
    unbalances: gl.Array = gl.table(2)  # for each: mass times offset, and phase
    load_terms: gl.Array = gl.table(2)  # scratch: the modal load, as a cubic in time

    def prepare_loads(self, drivetrain: Drivetrain, eccentricities: Sequence[Eccentricity]) -> None:
        structure, rotor, generator = drivetrain.structure, drivetrain.rotor, drivetrain.generator
        momentum, moment, shapes = structure.momentum, structure.moment_of_momentum, drivetrain.basis.shapes
        rows = [
            *(rotor.spin, rotor.shift.real, rotor.shift.imag, -rotor.slope.imag, rotor.slope.real),
            *(-drivetrain.generator_sense * generator.spin, generator.shift.real, generator.shift.imag),
            *(-momentum.real, -momentum.imag, moment.imag, -moment.real),
            *(momentum.real / structure.total_mass, momentum.imag / structure.total_mass, -momentum.imag),
        ]
        self.load_rows, self.load_terms = np.array(rows) @ shapes, np.zeros((4, len(shapes)))
        offset = [(each, structure.members[each.body]) for each in eccentricities if each.mass_offset]
        sections = [(body.section.shift.real, body.section.shift.imag, body.section.spin) for _, body in offset]
        self.unbalance_rows = np.reshape(sections, (-1, 3, len(shapes))) @ shapes
        self.unbalances = np.reshape([(body.mass * each.mass_offset, each.phase) for each, body in offset], (-1, 2))

    def gather_loads(self) -> bool:
        """Fill `load_terms`, and say whether the load varies over the step."""
        signals = (
            self.rotor_torque, self.rotor_force_x, self.rotor_force_y, self.rotor_moment_x, self.rotor_moment_y,
            self.generator_torque, self.generator_force_x, self.generator_force_y,
            self.nacelle_acceleration_x, self.nacelle_acceleration_y,
            self.nacelle_tilt_acceleration_x, self.nacelle_tilt_acceleration_y,
            self.nacelle_force_x, self.nacelle_force_y,
        )  # fmt: skip
        varies = len(self.unbalances) > 0
        for degree in range(4):
            dense.fill(self.load_terms[degree], 0.0)
        dense.add_scaled(self.load_terms[0], self.gravity, self.load_rows[len(signals)])
        for index in range(len(signals)):
            terms = (signals[index].value, signals[index].linear, signals[index].quadratic, signals[index].cubic)
            for degree in range(4):
                if terms[degree] != 0:
                    dense.add_scaled(self.load_terms[degree], terms[degree], self.load_rows[index])
                    varies |= degree > 0
        return varies

    def set_load(self, before: float, after: float) -> None:
        """The mean of the load at two times into the step, where the state is that of the first."""
        load, terms = self.load, self.load_terms
        linear, quadratic, cubic = (before + after) / 2, (before**2 + after**2) / 2, (before**3 + after**3) / 2
        for mode in range(min(len(load), terms.shape[1])):
            load[mode] = terms[0, mode] + linear * terms[1, mode] + quadratic * terms[2, mode] + cubic * terms[3, mode]
        if len(self.unbalances):
            self.add_unbalances(linear, (after - before) / 2)

    def add_unbalances(self, elapsed: float, lead: float) -> None:
        """The centrifugal force of each offset mass, and the torque of its weight, `lead` seconds after the state."""
        pull_x = -self.nacelle_acceleration_x.at(elapsed)
        pull_y = -self.nacelle_acceleration_y.at(elapsed) - self.gravity
        turning = self.velocity[0] + lead * self.load[0] if self.rotation_scale[0] else 0.0
        for index in range(len(self.unbalances)):
            rows, size, phase = self.unbalance_rows[index], self.unbalances[index, 0], self.unbalances[index, 1]
            speed = rows[2, 0] * turning
            angle = dense.dot(rows[2], self.displacement) + lead * dense.dot(rows[2], self.velocity) + phase
            along_x, along_y = size * math.cos(angle), size * math.sin(angle)
            dense.add_scaled(self.load, along_x * speed**2, rows[0])
            dense.add_scaled(self.load, along_y * speed**2, rows[1])
            dense.add_scaled(self.load, along_x * pull_y - along_y * pull_x, rows[2])
