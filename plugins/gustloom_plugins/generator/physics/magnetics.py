"""Magnetic circuits, and the loss in their iron."""

from math import atan, hypot, log, pi, sin, sqrt

from gustloom_plugins.generator.physics import MU_0

POLE_ARC = 0.7  # a magnet's or a pole shoe's width, in pole pitches
STACKING_FACTOR = 0.9  # K_Fes


def carter_factor(slot_pitch: float, slot_opening: float, gap: float) -> float:
    """How much slotting lengthens the magnetic gap (K_cs; 5, 6)."""
    ratio = slot_opening / (2 * gap)
    narrowing = 4 / pi * (ratio * atan(ratio) - log(hypot(1, ratio)))
    return slot_pitch / (slot_pitch - narrowing * gap)


def salient_carter_factor(slot_pitch: float, slot_width: float, gap: float) -> float:
    """The report's estimate under salient poles (K_c; 62)."""
    return (slot_pitch + 10 * gap) / (slot_pitch - slot_width + 10 * gap)


def wedged_carter_factor(slot_pitch: float, slot_width: float, gap: float) -> float:
    """For a slot that a magnetic wedge closes to a fifth of its width (118, 119)."""
    ratio = 2 * (slot_width / 5) / gap
    return slot_pitch / (slot_pitch - gap / 2 * ratio**2 / (5 + ratio))


def fundamental(flat_top: float) -> float:
    """The peak of the first harmonic of a flux density that is flat over each pole's arc (8, 71)."""
    return flat_top * 4 / pi * sin(POLE_ARC * pi / 2)


def rotating_flux_density(effective_turns: float, current: float, pole_pairs: float, gap: float) -> float:
    """The peak that a three-phase winding drives across an effective gap (B_g1; 144, 181)."""
    return 3 * sqrt(2) * MU_0 * effective_turns * current / (pi * pole_pairs * gap)


def induced_voltage(effective_turns: float, surface_speed: float, length: float, flux_density: float) -> float:
    """Of a phase, rms (29, 78, 143)."""
    return sqrt(2) * effective_turns * surface_speed * length * flux_density


def field_strength(flux_density: float) -> float:
    """The report's magnetisation curve of the iron (66 to 69)."""
    return 400 * flux_density + 7 * flux_density**13


def iron_losses(
    mass: float, flux_density: float, angular_frequency: float, hysteresis: float, eddy: float
) -> tuple[float, float]:
    """The hysteresis and the eddy loss, from those of a kilogram at 1.5 T and 60 Hz (34, 150)."""
    loaded_mass, cycles = mass * (flux_density / 1.5) ** 2, angular_frequency / (120 * pi)
    return loaded_mass * hysteresis * cycles, loaded_mass * eddy * cycles**2
