"""The drivetrain in time."""

from __future__ import annotations

import math

import gustloom as gl
from gustloom_plugins.drivetrain import dense
from gustloom_plugins.drivetrain.description import Description, Drivetrain
from gustloom_plugins.drivetrain.elements import Eccentricity
from gustloom_plugins.drivetrain.loading import Loading
from gustloom_plugins.drivetrain.meshing import MeshLaw
from gustloom_plugins.drivetrain.parts import require_known
from gustloom_plugins.drivetrain.sensing import Sensing
from gustloom_plugins.drivetrain.teeth import HARMONICS

_STEPS_A_TOOTH = 4 * HARMONICS  # the fewest that resolve the last harmonic of the mesh stiffness
_MOST_STEPS = 1e9
_MOST_MESH_WORK = 0.1  # of the energy that passes through
_SETTLING_PASSES = 16  # the deflection turns the gears a little, which changes their stiffness


class Gearbox(gl.Model, Sensing, Loading, Description):
    """A drivetrain of rigid bodies, shafts, bearings and gear stages, in three dimensions.

    It is the gearbox of Park et al. (Frontiers in Energy Research 8, 2021, 604414), unless `preset` or elements say
    otherwise. Shafts run along z. The arrays of outputs are in the order that drivetrain.modes lists, with zeros after.
    """

    eccentricities: list[Eccentricity] = gl.parameter(None, help="Unbalance and runout.")
    inner_step: float = gl.parameter(1e-4, "s", above=0, help="The longest step of Newmark's method.")
    settled: bool = gl.parameter(True, help="Start deflected by the first loads. Otherwise they strike at the start.")
    top_speed: float = gl.state(0.0, "rad/s", hidden=True)
    passed_energy: float = gl.state(0.0, "J", hidden=True)  # roughly: it only sets the scale of a warning
    longest_step: float = gl.state(0.0, "s", hidden=True)

    def check(self) -> None:
        for name in ("speed", "angle"):
            if getattr(self, f"rotor_{name}") or getattr(self, f"generator_{name}"):
                raise gl.InputError(f"a start value for an output's {name} has no effect", f"set initial_{name}")
        self._checked_drivetrain()
        if self.mesh_law == MeshLaw.TIME and not (self.nominal_speed or self.initial_speed):
            raise gl.InputError("the mesh law `time` has no speed to go by", "give nominal_speed")

    def _checked_drivetrain(self) -> Drivetrain:
        drivetrain = self.drivetrain()
        drivetrain.require_stable()
        structure = drivetrain.structure
        if (count := len(structure.coordinates)) > self.coordinate_slots:
            cause = f"the drivetrain has {count} coordinates, and there is room for {self.coordinate_slots}"
            raise gl.InputError(cause, f"set coordinate_slots: {count}")
        if self.probe is not None:
            bodies = [name for name, member in structure.members.items() if not member.orbits]
            require_known("probe", self.probe, bodies, "body with a fixed axis")
        for each in self.eccentricities:
            require_known("an eccentricity", each.body, structure.members, "body")
            if each.runout and not any(each.body in mesh.gears for mesh in structure.meshes):
                raise gl.InputError(f"{each.body} has no teeth to run out", "for an unbalance, give `mass_offset`")
            if each.mass_offset and structure.members[each.body].orbits:
                raise gl.InputError(f"the separate planet {each.body} takes no mass_offset", "it may have `runout`")
        return drivetrain

    def prepare(self) -> None:
        drivetrain = self._checked_drivetrain()
        self.prepare_meshes(drivetrain, self.eccentricities)
        self.prepare_modes(drivetrain)
        self.prepare_loads(drivetrain, self.eccentricities)
        self.prepare_sensors(drivetrain)

    @gl.kernel
    def start(self, time: float) -> None:
        dense.fill(self.displacement, 0.0)
        dense.fill(self.velocity, 0.0)
        scale = self.rotation_scale[0]
        if scale:
            self.displacement[0], self.velocity[0] = self.initial_angle / scale, self.initial_speed / scale
        elif self.initial_angle or self.initial_speed:
            raise gl.ModelError(
                "a bearing's torsional_stiffness locks the rotor, so it takes no initial angle or speed"
            )
        self.gather_loads()
        for _ in range(_SETTLING_PASSES if self.settled else 0):
            self.set_load(0.0, 0.0)
            self.settle()
            if scale:
                self.displacement[0] += (self.initial_angle - dense.dot(self.motion_rows[0], self.displacement)) / scale
        self.engage(0.0)
        self.starting_energy, self.starting_excess = self.energies()
        self.starting_time, self.excess_work = time, 0.0

    @gl.kernel
    def step(self, time: float, dt: float) -> None:
        if not dt <= _MOST_STEPS * self.inner_step:
            raise gl.StepTooLong("it would need over a billion inner steps")
        if dt <= 0:
            return
        # A step that is longer only by rounding must not change the count.
        count = max(math.ceil(dt / self.inner_step - 1e-6), 1)
        inner, rate, since_start = dt / count, count / dt, time - self.starting_time
        varies = self.gather_loads()
        self.begin_steps(since_start, rate)
        for index in range(count):
            if varies or index == 0:
                self.set_load(index * inner, (index + 1) * inner)
            self.advance(since_start + (index + 1) * inner, rate)
        self.end_steps(rate)
        self.top_speed = max(self.top_speed, abs(self.rotation_scale[0] * self.velocity[0]), abs(self.initial_speed))
        self.longest_step = max(self.longest_step, inner)
        power = max(
            abs(self.rotor_torque.value * self.rotor_speed), abs(self.generator_torque.value * self.generator_speed)
        )
        self.passed_energy += power * dt

    @gl.kernel
    def update(self, time: float) -> None:
        self.engage(time - self.starting_time)
        self.sense_motion()
        self.sense_forces()
        self.sense_meshes()
        self.sense_energy()

    def close(self) -> None:
        """Only now are the top speed and the energies known."""
        speed = (self.nominal_speed or self.initial_speed) if self.mesh_law == MeshLaw.TIME else self.top_speed
        frequency = abs(speed * self.cycle_orders).max(initial=0) / (2 * math.pi)
        if self.mesh_law != MeshLaw.CONSTANT and self.longest_step * frequency * _STEPS_A_TOOTH > 1:
            gl.warn(
                f"drivetrain.gearbox: an inner step of {self.longest_step:.3g} s is too long for the mesh frequency of"
                f" {frequency:.4g} Hz and its harmonics; set inner_step below {1 / (frequency * _STEPS_A_TOOTH):.3g} s"
            )
        if self.mesh_law == MeshLaw.ANGLE and self.mesh_work > _MOST_MESH_WORK * self.passed_energy > 0:
            gl.warn(
                f"drivetrain.gearbox: the meshes' changing stiffness and runout put in {self.mesh_work:.3g} J, which is"
                f" {self.mesh_work / self.passed_energy:.0%} of the energy that passed through. The model does not take"
                " that from the rotation, so this vibration is overstated; check the load, backlash and damping"
            )
