"""The meshes as the gears turn: their stiffness, runout and backlash, and the planets' orbit.

The modes hold each mesh at its mean stiffness. What a mesh exerts beyond that is its *excess*.
"""

from __future__ import annotations

import cmath
import enum
import math
from collections.abc import Sequence

import numpy as np

import gustloom as gl
from gustloom_plugins.drivetrain.description import Drivetrain
from gustloom_plugins.drivetrain.elements import Eccentricity
from gustloom_plugins.drivetrain.structure import Row
from gustloom_plugins.drivetrain.teeth import HARMONICS


class MeshLaw(enum.IntEnum):
    ANGLE = 0
    TIME = 1
    CONSTANT = 2


def _pairs(numbers: Sequence[complex]) -> gl.Array:
    return np.array(numbers, complex).view(float).reshape(-1, 2)


class Meshing:
    """A part of the gearbox's kernel. Its rows act on the modal coordinates."""

    mesh_law: MeshLaw = gl.parameter(MeshLaw.ANGLE, help="What the mesh stiffness is a function of.")
    initial_angle: float = gl.parameter(0.0, "rad", help="The rotor's.")
    initial_speed: float = gl.parameter(0.0, "rad/s", help="The rotor's. All else starts in step with it.")
    nominal_speed: float = gl.parameter(0.0, "rad/s", help="The rotor's, for the law `time`. 0 takes initial_speed.")

    # The angles that anything depends on. The first are the cycles of the stages, which have `cycle_orders`.
    angle_rows: gl.Array = gl.table(2)
    cycle_orders: gl.Array = gl.table()
    mesh_cycles: gl.IntegerArray = gl.table()
    mean_stiffness: gl.Array = gl.table()
    mesh_dampers: gl.Array = gl.table()
    half_backlash: gl.Array = gl.table()
    harmonics: gl.Array = gl.table(2)  # for each mesh, real and imaginary parts in turn
    runout_places: gl.IntegerArray = gl.table(2)  # the mesh and the angle
    runout_sizes: gl.Array = gl.table(2)
    orbits: gl.IntegerArray = gl.table(2)  # the carrier's angle, the planets, the first mesh and the first bearing
    planet_places: gl.Array = gl.table(2)  # for each sun mesh, the cosine and sine of its place round the carrier

    # Scratch: nothing in these outlasts a call.
    angles: gl.Array = gl.table()
    phasors: gl.Array = gl.table(2)
    stiffness_now: gl.Array = gl.table()
    runout_now: gl.Array = gl.table()
    flanks: gl.Array = gl.table()  # 1 or -1 for the flank that touches, 0 in the gap

    def prepare_meshes(self, drivetrain: Drivetrain, eccentricities: Sequence[Eccentricity]) -> None:
        meshes, shapes = drivetrain.structure.meshes, drivetrain.basis.shapes
        cycles = {mesh.family: mesh.cycle for mesh in meshes}
        angles: list[Row] = list(cycles.values())
        self.cycle_orders = np.array([cycle @ drivetrain.basis.rotation for cycle in angles])

        def index_of(angle: Row) -> int:
            known = [at for at in range(len(cycles), len(angles)) if np.array_equal(angles[at], angle)]
            angles.extend([] if known else [angle])
            return known[0] if known else len(angles) - 1

        self.mesh_cycles = np.array([list(cycles).index(mesh.family) for mesh in meshes])
        self.mean_stiffness = np.array([mesh.copies * mesh.stiffness for mesh in meshes])
        self.mesh_dampers = np.array([mesh.copies * mesh.damping for mesh in meshes])
        self.half_backlash = np.array([mesh.backlash / 2 for mesh in meshes])
        self.harmonics = np.array([mesh.harmonics for mesh in meshes], complex).view(float).reshape(-1, 2 * HARMONICS)
        runouts = [
            ((at, index_of(mesh.gears[each.body][0])), cmath.rect(each.runout, each.phase) * mesh.gears[each.body][1])
            for each in eccentricities
            for at, mesh in enumerate(meshes)
            if each.runout and each.body in mesh.gears
        ]
        self.runout_places = np.reshape([place for place, _ in runouts], (-1, 2))
        self.runout_sizes = _pairs([size for _, size in runouts])
        orbits, places = drivetrain.structure.orbits, np.zeros(len(meshes), complex)
        self.orbits = np.reshape([(index_of(orbit.carrier), *orbit[1:]) for orbit in orbits], (-1, 4))
        for orbit in orbits:
            places[orbit.first_mesh :][: orbit.planets] = np.exp(2j * np.pi * np.arange(orbit.planets) / orbit.planets)
        self.planet_places = _pairs(places.tolist())
        self.angle_rows = np.reshape(angles, (-1, len(shapes))) @ shapes
        self.angles, self.phasors = np.zeros(len(angles)), np.zeros((len(angles), 2))
        self.stiffness_now, self.runout_now, self.flanks = np.zeros((3, len(meshes)))

    def roll(self, since_start: float) -> None:
        """Set each mesh's stiffness and runout from `angles`."""
        angles, phasors = self.angles, self.phasors
        if self.mesh_law == MeshLaw.TIME:
            speed = self.nominal_speed if self.nominal_speed != 0 else self.initial_speed
            for index in range(len(self.cycle_orders)):
                angles[index] = self.cycle_orders[index] * (self.initial_angle + speed * since_start)
        for index in range(len(angles)):
            phasors[index, 0], phasors[index, 1] = math.cos(angles[index]), math.sin(angles[index])
        for mesh in range(len(self.mean_stiffness)):
            cycle = self.mesh_cycles[mesh]
            swing = 0.0
            if self.mesh_law != MeshLaw.CONSTANT:
                swing = _fourier_sum(self.harmonics[mesh], phasors[cycle, 0], phasors[cycle, 1])
            self.stiffness_now[mesh], self.runout_now[mesh] = self.mean_stiffness[mesh] * (1 + swing), 0.0
        for index in range(len(self.runout_places)):
            mesh, angle, size = self.runout_places[index, 0], self.runout_places[index, 1], self.runout_sizes[index]
            self.runout_now[mesh] += size[0] * phasors[angle, 0] - size[1] * phasors[angle, 1]

    def flank_at(self, mesh: int, compression: float) -> float:
        closing, play = compression + self.runout_now[mesh], self.half_backlash[mesh]
        return 1.0 if closing >= play or play == 0 else -1.0 if closing <= -play else 0.0

    def overlap(self, mesh: int, compression: float) -> float:
        """How far the teeth are pressed into each other, on the flank that `flanks` names."""
        flank = self.flanks[mesh]
        return float(abs(flank) * (compression + self.runout_now[mesh] - flank * self.half_backlash[mesh]))

    def excess(self, mesh: int, compression: float) -> float:
        return float(
            self.stiffness_now[mesh] * self.overlap(mesh, compression) - self.mean_stiffness[mesh] * compression
        )

    def turn_planets(self, values: gl.Array, orbit: int, first: int, sense: float) -> None:
        """From what planets at their starting places would feel to what the orbiting ones do; or back, with sense -1.

        Three or more planets are alike in every direction, so the modes hold at any angle of the carrier. Only the
        first harmonic round the planets ties them to the other bodies, and it stays put while they move through it.
        """
        angle, count, places = self.orbits[orbit, 0], self.orbits[orbit, 1], self.planet_places[self.orbits[orbit, 2] :]
        harmonic = 0j
        for planet in range(count):
            harmonic += values[first + planet] * complex(places[planet, 0], places[planet, 1])
        harmonic *= complex(self.phasors[angle, 0] - 1, -sense * self.phasors[angle, 1]) * (2 / count)
        for planet in range(count):
            values[first + planet] += harmonic.real * places[planet, 0] + harmonic.imag * places[planet, 1]

    def turn_meshes(self, values: gl.Array, sense: float) -> None:
        for orbit in range(len(self.orbits)):
            self.turn_planets(values, orbit, self.orbits[orbit, 2], sense)
            self.turn_planets(values, orbit, self.orbits[orbit, 2] + self.orbits[orbit, 1], sense)


def _fourier_sum(harmonics: gl.Array, cosine: float, sine: float) -> float:
    """Re sum c_l exp(i l u), by Clenshaw's recurrence."""
    twice, cosines, sines = 2 * cosine, (0.0, 0.0), (0.0, 0.0)
    for back in range(HARMONICS):
        at = 2 * (HARMONICS - 1 - back)
        cosines = (harmonics[at] - cosines[1] + twice * cosines[0], cosines[0])
        sines = (harmonics[at + 1] - sines[1] + twice * sines[0], sines[0])
    return cosine * cosines[0] - cosines[1] - sine * sines[0]
