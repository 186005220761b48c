"""The places at which a machine's iron is most loaded, as lines of points across the flux."""

from cmath import rect
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from gustloom_plugins.generator.machines.eesg import Eesg
from gustloom_plugins.generator.machines.induction import Induction
from gustloom_plugins.generator.physics.winding import WEDGE_HEIGHT
from gustloom_plugins.generator.shapes import d_axis_angle, pole_angle, seat_radius

_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(
    12
)  # in a yoke as thick as a pole is wide, the flux keeps to one side
_ACROSS = (1 + _ROOTS) / 2
POINTS = len(_ROOTS)  # on each line
_INSIDE = 1e-3  # of a pole: how far a line on its side is moved in


@dataclass(frozen=True)
class Neck:
    """A line that crosses one part."""

    part: str
    points: list[complex]
    normal: complex

    def mean(self, flux_densities: Any) -> float:
        """The flux through it over its width, from the flux density at its points as complex numbers."""
        return float(abs((flux_densities / self.normal).real @ _WEIGHTS) / 2)

    def turned(self, angle: float) -> "Neck":
        return Neck(self.part, [at * rect(1, angle) for at in self.points], self.normal * rect(1, angle))


def _yoke(part: str, inner: float, height: float, angles: list[float]) -> Iterator[Neck]:
    for angle in angles:
        yield Neck(part, [rect(inner + share * height, angle) for share in _ACROSS], 1j * rect(1, angle))


def _limb(part: str, radius: float, width: float, middle: float) -> Neck:
    """The tooth on the pole's sides is drawn as two halves, and its first half stands for it."""
    shares = _ACROSS - 0.5 if middle else _ACROSS / 2
    return Neck(part, [rect(radius, middle + share * width / radius) for share in shares], rect(1, middle))


def _teeth(part: str, radius: float, slot_width: float, count: int, pole: float) -> list[Neck]:
    return [_limb(part, radius, radius * pole / count - slot_width, tooth * pole / count) for tooth in range(count)]


def necks_of(machine: Any) -> list[Neck]:
    """At the d-axis angle: each yoke behind every slot and tooth, and teeth and poles near their inner end.

    That end is the narrowest or carries the most flux. The lines keep half a slot's width from its corners.
    """
    pole, slots, seat = pole_angle(machine), machine.stator_slots // (2 * machine.pole_pairs), seat_radius(machine)
    angles = [max(step / (2 * slots), _INSIDE) * pole for step in range(2 * slots)]
    bore, depth, width = machine.airgap_radius, machine.stator_slot_height, machine.stator_slot_width
    in_stator = [
        *_yoke("stator_yoke", bore + depth, machine.stator_yoke_height, angles),
        *_teeth("stator_tooth", bore + WEDGE_HEIGHT + min(width, depth - WEDGE_HEIGHT) / 2, width, slots, pole),
    ]
    in_rotor = list(_yoke("rotor_yoke", seat - machine.rotor_yoke_height, machine.rotor_yoke_height, angles))
    if isinstance(machine, Eesg):
        in_rotor.append(_limb("pole_core", seat + machine.pole_core_width / 4, machine.pole_core_width, pole / 2))
    if isinstance(machine, Induction):
        radius = seat + min(machine.rotor_slot_width, machine.rotor_slot_height - WEDGE_HEIGHT) / 2
        in_rotor += _teeth("rotor_tooth", radius, machine.rotor_slot_width, machine.rotor_slots // machine.poles, pole)
    return [*in_stator, *(neck.turned(d_axis_angle(machine)) for neck in in_rotor)]
