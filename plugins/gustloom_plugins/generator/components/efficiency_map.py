"""A machine's efficiency away from its rating, on the same circuit and with the same losses."""

from math import hypot, pi
from typing import Any

import numpy as np

import gustloom as gl
from gustloom_plugins.generator import union
from gustloom_plugins.generator.machines.dfig import Dfig
from gustloom_plugins.generator.machines.pmsg import Pmsg
from gustloom_plugins.generator.machines.scig import Scig
from gustloom_plugins.generator.physics import PHASES, loading

_LEVELS = 20


class EfficiencyMap(gl.Task):
    """A generator's efficiency over its shaft's speed and torque, with its flux held at the rated level."""

    design: union.Described = union.design_parameter()
    speeds: gl.Array | None = gl.parameter(None, "rad/s", above=0, help="Up to the rated one, unless they are given.")
    torques: gl.Array | None = gl.parameter(None, "N*m", above=0, help="Up to the rated one, unless they are given.")

    best_efficiency: float = gl.output("1")
    best_speed: float = gl.output("rad/s")
    best_torque: float = gl.output("N*m")
    speed: gl.Array = gl.output("rad/s", help="Of each row.")
    torque: gl.Array = gl.output("N*m", help="Of each column.")
    efficiency: gl.Array = gl.output("1", shape=(None, None), help="Zero where it delivers nothing, or cannot run.")
    table: bytes = gl.attachment(".csv", help="A row for each speed and torque.")

    def check(self) -> None:
        for name in ("speeds", "torques"):
            if (levels := getattr(self, name)) is not None and not len(levels):
                raise gl.InputError(f"{name} is empty", "give at least one, or leave it out")

    def run(self) -> None:
        machine, shares = self.design.built(), np.arange(1, _LEVELS + 1) / _LEVELS
        speeds = machine.shaft_speed * shares
        if isinstance(machine, Dfig):
            speeds = np.linspace(machine.rated_speed * (1 + machine.max_slip), machine.shaft_speed, _LEVELS + 1)
        torques = max(machine.shaft_power, machine.rated_power) / machine.shaft_speed * shares
        self.speed = speeds if self.speeds is None else self.speeds
        self.torque = torques if self.torques is None else self.torques
        points = [(speed, torque) for speed in self.speed.tolist() for torque in self.torque.tolist()]
        efficiencies = [max(delivered_power(machine, *point), 0.0) / (point[0] * point[1]) for point in points]
        self.efficiency = np.reshape(efficiencies, (len(self.speed), len(self.torque)))
        self.best_efficiency, (self.best_speed, self.best_torque) = max(zip(efficiencies, points, strict=True))
        rows = (f"{speed!r},{torque!r},{each!r}\n" for (speed, torque), each in zip(points, efficiencies, strict=True))
        self.table = ("speed [rad/s],torque [N*m],efficiency\n" + "".join(rows)).encode()


def delivered_power(machine: Any, speed: float, torque: float) -> float:
    """Electrical, at a speed and a torque of the shaft. It is zero where the machine cannot take that torque."""
    if isinstance(machine, Dfig):
        return _of_doubly_fed(machine, speed, torque)
    return _of_cage(machine, speed, torque) if isinstance(machine, Scig) else _of_synchronous(machine, speed, torque)


def _stator_iron_loss(machine: Any, frequency_ratio: float) -> float:
    return float(machine.hysteresis_loss * frequency_ratio + machine.eddy_loss * frequency_ratio**2)


def _of_synchronous(machine: Any, speed: float, torque: float) -> float:
    ratio = speed / machine.rated_speed
    with_stray = 1 + machine.stray_loss / _stator_iron_loss(machine, 1)
    gap_power = speed * torque - with_stray * _stator_iron_loss(machine, ratio) - machine.magnet_loss * ratio**2
    voltage = machine.phase_voltage * ratio
    reactance = 2 * pi * machine.frequency * ratio * machine.inductance if isinstance(machine, Pmsg) else 0.0
    active = gap_power / (PHASES * voltage)
    if not 0 <= reactance * active <= voltage:
        return 0.0
    copper = PHASES * machine.resistance * (active**2 + loading.reactive_current(voltage, reactance, active) ** 2)
    return float(gap_power - copper - machine.rotor_copper_loss - machine.brush_loss)


def _induction_drag(machine: Any, frequency_ratio: float, slip: float) -> float:
    """The stray loss is that of the teeth's pulsing flux, so it is taken to go with the square of the frequency."""
    in_rotor = machine.rotor_iron_loss_at(2 * pi * machine.frequency * frequency_ratio * abs(slip))
    return float(_stator_iron_loss(machine, frequency_ratio) + machine.stray_loss * frequency_ratio**2 + in_rotor)


def _of_cage(machine: Scig, speed: float, torque: float) -> float:
    """A converter sets the stator's frequency, and a voltage in proportion."""
    slip = 0.0
    for _ in range(100):
        ratio = speed / (machine.rated_speed * (1 - slip))
        voltage, reactance = (
            machine.phase_voltage * ratio,
            4 * pi * machine.frequency * ratio * machine.rotor_leakage_inductance,
        )
        gap_power = (speed * torque - _induction_drag(machine, ratio, slip)) / (1 - slip)
        active = gap_power / (PHASES * voltage)
        if not 0 < reactance * active <= voltage:
            return 0.0
        reactive = loading.reactive_current(voltage, reactance, active)
        before, slip = slip, -PHASES * machine.rotor_resistance_referred * hypot(active, reactive) ** 2 / gap_power
        if abs(slip - before) < 1e-14:
            return gap_power - PHASES * machine.resistance * hypot(active, reactive + machine.magnetising_current) ** 2
    return 0.0


def _of_doubly_fed(machine: Dfig, speed: float, torque: float) -> float:
    """The stator is on the grid, and the rotor's converter reaches as far as the greatest slip, either way."""
    slip = 1 - speed / machine.rated_speed
    converted = speed * torque - _induction_drag(machine, 1.0, slip)
    if abs(slip) > -machine.max_slip + 1e-9 or converted <= 0:
        return 0.0
    active = converted / (PHASES * machine.phase_voltage * (1 - slip))
    in_stator = machine.resistance * (active**2 + machine.stator_reactive_current**2)
    in_rotor = machine.rotor_resistance_referred * active**2 + machine.brush_drop * active / machine.turns_ratio
    return converted - PHASES * (in_stator + in_rotor)
