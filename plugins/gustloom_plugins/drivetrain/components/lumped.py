"""Models of one or two coordinates."""

import math

import gustloom as gl

# Inner steps are this share of a model's quickest time scale, which loses under a millionth of its energy a cycle.
_STEP_SHARE = 0.1
_FLOOR_PIECES = 16


class TwoMass(gl.Model):
    """A rotor and a generator, joined by a twisting shaft and a rigid, lossless gear.

    The defaults are assumed values for a direct-drive turbine of 10 kW.
    """

    rotor_inertia: float = gl.parameter(500.0, "kg*m^2", above=0, help="Assumed.")
    generator_inertia: float = gl.parameter(5.0, "kg*m^2", above=0, help="At the generator's own speed. Assumed.")
    stiffness: float = gl.parameter(2e5, "N*m/rad", above=0, help="Of the shaft, on the rotor's side. Assumed.")
    damping: float = gl.parameter(100.0, "N*m*s/rad", min=0, help="Of the shaft, on the rotor's side. Assumed.")
    gear_ratio: float = gl.parameter(1.0, "1", above=0, help="Generator speed over rotor speed.")
    rotor_torque: gl.Signal = gl.input("N*m", help="Positive drives.")
    generator_torque: gl.Signal = gl.input("N*m", help="Positive brakes.")
    twist: float = gl.state(0.0, "rad", help="How far the rotor leads the generator's end of the shaft.")
    starting_energy: float = gl.state(0.0, "J")
    rotor_angle: float = gl.output("rad", depends_on=())
    rotor_speed: float = gl.output("rad/s", depends_on=(), derivative_of="rotor_angle", help="Set it to start turning.")
    generator_speed: float = gl.output("rad/s", depends_on=(), help="It starts in step with the rotor.")
    shaft_torque: float = gl.output("N*m", depends_on=(), help="On the rotor's side.")
    dissipated_energy: float = gl.output("J", depends_on=(), help="Lost in the shaft's damping so far.")
    absorbed_energy: float = gl.output("J", depends_on=(), help="Dissipated, plus the gain in stored energy.")

    def stored_energy(self) -> float:
        kinetic = self.rotor_inertia * self.rotor_speed**2 + self.generator_inertia * self.generator_speed**2
        return (kinetic + self.stiffness * self.twist**2) / 2

    def rates(self, elapsed: float, state: tuple[float, ...]) -> tuple[float, ...]:
        _, twist, rotor_speed, generator_speed, _ = state
        twist_rate = rotor_speed - generator_speed / self.gear_ratio
        shaft_torque = self.stiffness * twist + self.damping * twist_rate
        return (
            rotor_speed,
            twist_rate,
            (self.rotor_torque.at(elapsed) - shaft_torque) / self.rotor_inertia,
            (shaft_torque / self.gear_ratio - self.generator_torque.at(elapsed)) / self.generator_inertia,
            self.damping * twist_rate**2,
        )

    @gl.kernel
    def start(self, time: float) -> None:
        if self.generator_speed == 0:
            self.generator_speed = self.gear_ratio * self.rotor_speed
        self.starting_energy = self.stored_energy()

    @gl.kernel
    def step(self, time: float, dt: float) -> None:
        mobility = 1 / self.rotor_inertia + 1 / (self.generator_inertia * self.gear_ratio**2)
        quickest = max(math.sqrt(self.stiffness * mobility), self.damping * mobility)
        state = (self.rotor_angle, self.twist, self.rotor_speed, self.generator_speed, self.dissipated_energy)
        after = gl.integrate(self, state, dt, _STEP_SHARE / quickest)
        self.rotor_angle, self.twist, self.rotor_speed, self.generator_speed, self.dissipated_energy = after

    @gl.kernel
    def update(self, time: float) -> None:
        twist_rate = self.rotor_speed - self.generator_speed / self.gear_ratio
        self.shaft_torque = self.stiffness * self.twist + self.damping * twist_rate
        self.absorbed_energy = self.stored_energy() - self.starting_energy + self.dissipated_energy


class SuspendedMass(gl.Model):
    """A mass on a spring, with a viscous damper and quadratic air drag.

    The defaults are the anchor on the bench of Lüdecke et al. (Energies 15, 2022, 1178). There the spring carries the
    weight, so the position is 0 at rest, and force and motion are positive away from the stator.
    """

    mass: float = gl.parameter(1.1, "kg", above=0)
    stiffness: float = gl.parameter(960.0, "N/m", min=0, help="Of all the springs together.")
    damping: float = gl.parameter(0.06, "N*s/m", min=0)
    drag_coefficient: float = gl.parameter(1.11, "1", min=0)
    drag_area: float = gl.parameter(0.0144, "m^2", min=0)
    air_density: float = gl.parameter(1.225, "kg/m^3", min=0)
    gravity: float = gl.parameter(0.0, "m/s^2", help="Towards negative positions. 0 if the spring carries the weight.")
    floor: float = gl.parameter(-math.inf, "m", help="The lowest position. The mass lands on it with no bounce.")
    force: gl.Signal = gl.input("N", help="In the direction of the position.")
    position: float = gl.output("m", depends_on=(), help="From where it rests with no force and no gravity.")
    velocity: float = gl.output("m/s", depends_on=(), derivative_of="position")
    acceleration: float = gl.output("m/s^2", depends_on="force", derivative_of="velocity")

    def drag_factor(self) -> float:
        """The drag over the square of the speed (Lüdecke et al., eq. 4)."""
        return self.air_density * self.drag_area * self.drag_coefficient / 2

    def check(self) -> None:
        if self.position < self.floor:
            raise gl.InputError("the mass starts below its floor", f"give it a `position` of at least {self.floor:g} m")

    def rates(self, elapsed: float, state: tuple[float, ...]) -> tuple[float, ...]:
        """The last of the state is the time into the step at which this piece of it began."""
        position, velocity, began = state
        resistance = (self.damping + self.drag_factor() * abs(velocity)) * velocity
        push = self.force.at(began + elapsed) - self.stiffness * position - resistance
        acceleration = push / self.mass - self.gravity
        is_resting = position <= self.floor and velocity == 0
        return velocity, max(acceleration, 0.0) if is_resting else acceleration, 0.0

    @gl.kernel
    def step(self, time: float, dt: float) -> None:
        # Drag stiffens with speed, which the force can raise within the step as far as its terminal value.
        push = max(abs(self.force.value), abs(self.force.at(dt / 2)), abs(self.force.at(dt)))
        push += self.stiffness * abs(self.position) + self.mass * abs(self.gravity)
        drag = 2 * max(self.drag_factor() * abs(self.velocity), math.sqrt(self.drag_factor() * push))
        quickest = max(math.sqrt(self.stiffness / self.mass), (self.damping + drag) / self.mass)
        # A landing is noticed at the end of a piece, so with a floor there are several.
        pieces = _FLOOR_PIECES if self.floor > -math.inf else 1
        piece = dt / pieces
        for index in range(pieces):
            state = (self.position, self.velocity, index * piece)
            self.position, self.velocity, _ = gl.integrate(self, state, piece, _STEP_SHARE / max(quickest, 1e-9))
            if self.position < self.floor:
                self.position, self.velocity = self.floor, max(self.velocity, 0.0)

    @gl.kernel
    def update(self, time: float) -> None:
        self.acceleration = self.rates(0.0, (self.position, self.velocity, 0.0))[1]
