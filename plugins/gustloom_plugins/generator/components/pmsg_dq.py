"""The PM generator as a model in time."""

import enum

import gustloom as gl
from gustloom_plugins.generator.physics import circuit

_STEP_SHARE = 0.25  # of the circuit's quickest time scale


class Load(enum.IntEnum):
    CONVERTER = 0
    RESISTOR = 1


class PmsgDq(gl.Model):
    """A permanent-magnet generator as a dq circuit, with copper and iron loss.

    A converter sets the terminal voltage so that the torque follows the demand and the d current stays zero; or a
    resistor loads each phase. The defaults are Table 2 of Shchur, Lis and Biletskyi (Energies 16, 2023, 5234).
    """

    pole_pairs: int = gl.parameter(24, min=1, help="The number of pole pairs (p).")
    magnet_flux: float = gl.parameter(0.41, "Wb", above=0, help="The magnets' peak flux linkage (psi).")
    resistance: float = gl.parameter(0.286, "ohm", min=0, help="Of a phase (R_a).")
    inductance: float = gl.parameter(6.1e-3, "H", above=0, help="The synchronous inductance (L_a).")
    iron_resistance: float = gl.parameter(84.4, "ohm", above=0, help="Stands for the iron loss at rated speed (R_c,n).")
    eddy_to_hysteresis: float = gl.parameter(0.5694, "1", min=0, help="The two iron losses at rated speed (K_f / K_h).")
    rated_speed: float = gl.parameter(17.54, "rad/s", above=0, help="The speed at which those two hold (omega_n).")
    load: Load = gl.parameter(Load.CONVERTER, help="What the terminals are connected to.")
    current_time_constant: float = gl.parameter(2e-3, "s", above=0, help="Of the converter's control. Assumed.")
    load_resistance: float = gl.parameter(0.0, "ohm", min=0, help="Of the resistor; 0 is a short circuit.")

    speed: gl.Signal = gl.input("rad/s", help="The shaft's speed.")
    torque_demand: gl.Signal = gl.input("N*m", help="The braking torque that the converter aims for.")
    magnetising_d: float = gl.state(0.0, "A", help="The magnetising current on the d axis (i_d0).")
    magnetising_q: float = gl.state(0.0, "A", help="The magnetising current on the q axis (i_q0).")
    starting_energy: float = gl.state(0.0, "J")

    torque: float = gl.output("N*m", depends_on=(), help="In the air gap; positive brakes.")
    current_d: float = gl.output("A", help="At the terminals; peak.")
    current_q: float = gl.output("A", help="At the terminals; peak.")
    voltage_d: float = gl.output("V", help="Across a phase; peak.")
    voltage_q: float = gl.output("V", help="Across a phase; peak.")
    power: float = gl.output("W", derivative_of="energy", help="Delivered at the terminals.")
    copper_loss: float = gl.output("W")
    iron_loss: float = gl.output("W")
    energy: float = gl.output("J", depends_on=(), help="Delivered so far.")
    dissipated_energy: float = gl.output("J", depends_on=(), help="Lost in copper and iron so far.")
    absorbed_energy: float = gl.output("J", depends_on=(), help="Dissipated, plus the gain in magnetic energy.")

    def solve(self, magnetising: complex, speed: float, demand: float) -> tuple[complex, complex, complex]:
        """The magnetising current's rate, the voltage across its branch (e), and the terminal current."""
        rotation = circuit.rotation_voltage(self.pole_pairs * speed, self.magnet_flux, self.inductance, magnetising)
        eddy, hysteresis = circuit.iron_conductances(
            speed, self.rated_speed, self.iron_resistance, self.eddy_to_hysteresis
        )
        # Hysteresis goes with the turning of the field alone. Eq. 58 on the whole voltage would short it at standstill.
        remaining = magnetising - hysteresis * rotation
        if self.load == Load.CONVERTER:
            wanted_q = demand / circuit.torque_constant(self.pole_pairs, self.magnet_flux)
            wanted = complex((eddy + hysteresis) * rotation.real, wanted_q)
            voltage = rotation - self.inductance * (wanted - magnetising) / self.current_time_constant
        else:
            in_series = self.resistance + self.load_resistance
            voltage = in_series * remaining / (1 + in_series * eddy)
        return (rotation - voltage) / self.inductance, voltage, remaining - eddy * voltage

    def powers(self, magnetising: complex, voltage: complex, current: complex) -> tuple[float, float, float]:
        """What is delivered, lost in copper, and lost in iron."""
        copper = circuit.power(self.resistance * current, current)
        return circuit.power(voltage, current) - copper, copper, circuit.power(voltage, magnetising - current)

    def rates(self, elapsed: float, state: tuple[float, ...]) -> tuple[float, ...]:
        magnetising = complex(state[0], state[1])
        rate, voltage, current = self.solve(magnetising, self.speed.at(elapsed), self.torque_demand.at(elapsed))
        delivered, copper, iron = self.powers(magnetising, voltage, current)
        return rate.real, rate.imag, delivered, copper + iron

    @gl.kernel
    def start(self, time: float) -> None:
        self.starting_energy = circuit.magnetic_energy(self.inductance, complex(self.magnetising_d, self.magnetising_q))

    @gl.kernel
    def step(self, time: float, dt: float) -> None:
        quickest = 1 / self.current_time_constant
        if self.load == Load.RESISTOR:
            turning = self.pole_pairs * max(abs(self.speed.value), abs(self.speed.at(dt)), self.rated_speed)
            quickest = turning + (self.resistance + self.load_resistance) / self.inductance
        state = (self.magnetising_d, self.magnetising_q, self.energy, self.dissipated_energy)
        after = gl.integrate(self, state, dt, _STEP_SHARE / quickest)
        self.magnetising_d, self.magnetising_q, self.energy, self.dissipated_energy = after

    @gl.kernel
    def update(self, time: float) -> None:
        magnetising = complex(self.magnetising_d, self.magnetising_q)
        _, voltage, current = self.solve(magnetising, self.speed.value, self.torque_demand.value)
        terminal = voltage - self.resistance * current
        self.torque = circuit.torque_constant(self.pole_pairs, self.magnet_flux) * self.magnetising_q
        self.current_d, self.current_q = current.real, current.imag
        self.voltage_d, self.voltage_q = terminal.real, terminal.imag
        self.power, self.copper_loss, self.iron_loss = self.powers(magnetising, voltage, current)
        stored = circuit.magnetic_energy(self.inductance, magnetising)
        self.absorbed_energy = stored - self.starting_energy + self.dissipated_energy
