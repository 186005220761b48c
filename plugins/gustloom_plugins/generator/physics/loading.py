"""The current that a generator carries under load. Voltages and currents are rms, of a phase."""

from math import sqrt
from typing import NamedTuple

from gustloom_plugins.generator.physics import PHASES


class Current(NamedTuple):
    active: float  # in phase with the induced voltage
    reactive: float
    headroom: float  # negative if no real current delivers the power


def reactive_current(voltage: float, reactance: float, active: float) -> float:
    """What keeps the voltage behind a reactance as large as that before it (I_d of 30), as far as any current can."""
    sine = min(reactance * active / voltage, 1.0)
    return active * sine / (1 + sqrt(1 - sine**2))


def delivering(power: float, voltage: float, resistance: float, reactance: float, magnetising: float) -> Current:
    """The current that delivers a power beyond the loss in a resistance.

    Its reactive part is `reactive_current`, plus a magnetising current. With neither, this is (77).
    """
    active, reactive, strain = 0.0, magnetising, 0.0
    for _ in range(200):
        needed = power / PHASES + resistance * reactive**2
        strain = 4 * resistance * needed / voltage**2
        before, active = active, 2 * needed / (voltage * (1 + sqrt(max(1 - strain, 0.0))))
        if strain >= 1 or active - before <= 1e-14 * active:
            break
        reactive = magnetising + reactive_current(voltage, reactance, active)
    return Current(active, reactive, 1 - max(strain, reactance * active / voltage))
