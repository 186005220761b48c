"""Three-phase windings in rectangular slots."""

from math import pi, sin
from typing import NamedTuple

from gustloom_plugins.generator.physics import MU_0, PHASES, positive

WEDGE_HEIGHT = 0.005  # h_w
SLOT_OPENING = 0.004  # b_so
SLOT_SHARE = 0.45  # of the slot pitch
SKIN_FACTOR = 1.2  # K_R, on the stator's resistance


class Winding(NamedTuple):
    """The counts are reals, since an optimiser may leave them unrounded."""

    pole_pairs: float
    belt_slots: float  # slots a pole and phase (q)
    span: float  # of a coil, in pole pitches
    turns: float  # in series, of a phase (N)


def slot_count(winding: Winding) -> float:
    """S (12)."""
    return 2 * PHASES * winding.pole_pairs * winding.belt_slots


def winding_factor(belt_slots: float, span: float) -> float:
    """k_w (27)."""
    return sin(pi / 6) / (belt_slots * sin(pi / (6 * belt_slots))) * sin(span * pi / 2)


def effective_turns(winding: Winding) -> float:
    return winding_factor(winding.belt_slots, winding.span) * winding.turns


def conductor_area(winding: Winding, fill_factor: float, slot_width: float, slot_height: float) -> float:
    """Of a phase's parallel paths together (A_cu; 21, 173)."""
    copper = fill_factor * slot_width * positive(slot_height - WEDGE_HEIGHT)
    return copper * winding.pole_pairs * winding.belt_slots / winding.turns


def end_length(coil_width: float, slot_height: float, cosine: float) -> float:
    """One end of a diamond coil whose sides leave the core at an angle with this cosine (l_f; 110, 172)."""
    return 0.03 + coil_width / cosine + pi * slot_height


def slot_permeance(slot_width: float, slot_height: float) -> float:
    """Of the flux across a slot and its opening (22)."""
    return positive(slot_height - WEDGE_HEIGHT) / (3 * slot_width) + WEDGE_HEIGHT / SLOT_OPENING


def tooth_tip_permeance(gap: float) -> float:
    """Of the flux that bridges a slot's opening through the gap (23)."""
    return 5 * gap / (5 * SLOT_OPENING + 4 * gap)


def end_permeance(belt_slots: float, end: float, coil_width: float) -> float:
    """Of the flux round the coils' ends, times its length (24, 114)."""
    return 0.34 * belt_slots * (end - 0.64 * coil_width)


def leakage_inductance(winding: Winding, permeance_length: float) -> float:
    """From the sum of the permeances, each times its length (22 to 25)."""
    return 2 * MU_0 * winding.turns**2 / (winding.pole_pairs * winding.belt_slots) * permeance_length


def magnetising_inductance(winding: Winding, pole_area: float, gap: float) -> float:
    """L_m (26, 115), for a pole's pitch times its length and the effective gap."""
    return 6 * MU_0 * effective_turns(winding) ** 2 * pole_area / (pi**2 * winding.pole_pairs * gap)
