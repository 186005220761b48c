"""The active parts of one pole, as outlines that serve the drawing and the finite elements alike.

The pole spans the angles from zero to `pole_angle`. A shape lies on top of those before it.
"""

from cmath import rect
from collections.abc import Iterator
from dataclasses import dataclass
from math import asin, floor, pi, sqrt
from typing import Any

from gustloom_plugins.generator.machines.dfig import Dfig
from gustloom_plugins.generator.machines.eesg import Eesg
from gustloom_plugins.generator.machines.induction import ROTOR_SPAN, STATOR_SPAN, Induction
from gustloom_plugins.generator.machines.pmsg import Pmsg
from gustloom_plugins.generator.physics import PHASES
from gustloom_plugins.generator.physics.magnetics import POLE_ARC
from gustloom_plugins.generator.physics.winding import SLOT_OPENING, WEDGE_HEIGHT

_BELTS = (("a", -1), ("c", 1), ("b", -1), ("a", 1), ("c", -1), ("b", 1))


@dataclass(frozen=True)
class Corner:
    at: complex
    arcs: bool = False  # the edge to the next corner is an arc about the shaft, and not straight


@dataclass(frozen=True)
class Shape:
    name: str
    material: str  # iron, magnet, copper or air
    outline: list[Corner]
    coil: str = ""  # the winding that it carries
    turns: float = 0.0  # of that winding in series; positive out of the page

    @property
    def is_ring(self) -> bool:
        """Whether it joins its copies in the other poles."""
        return self.name.endswith(("_yoke", "_teeth"))


def pole_angle(machine: Any) -> float:
    return float(pi / machine.pole_pairs)


def d_axis_angle(machine: Any) -> float:
    """How far the rotor turns anticlockwise to bring its north pole onto the axis of phase a.

    A salient pole is drawn in the middle, and the axis lies at two thirds, less half of what the coils are short. The
    north pole of a wound rotor is the axis of its own first phase. A cage has none.
    """
    if isinstance(machine, Induction):
        return pole_angle(machine) * (STATOR_SPAN - ROTOR_SPAN) / 2 if isinstance(machine, Dfig) else 0.0
    return pole_angle(machine) / 6


def sector(inner: float, outer: float, start: float, stop: float) -> list[Corner]:
    return _between(inner, outer, (start, start), (stop, stop))


def _between(inner: float, outer: float, starts: tuple[float, float], stops: tuple[float, float]) -> list[Corner]:
    """Two arcs, with the angles of the inner one first, and the straight edges that join their ends."""
    corners = ((inner, starts[0], False), (outer, starts[1], True), (outer, stops[1], False), (inner, stops[0], True))
    return [Corner(rect(radius, angle), arcs) for radius, angle, arcs in corners]


def _half_angle(width: float, radius: float) -> float:
    return asin(min(width / (2 * radius), 1.0)) if radius > 0 else pi / 2


def bar(one: float, other: float, middle: float, width: float) -> list[Corner]:
    """A strip with parallel sides between two radii."""
    inner, outer = sorted((one, other))
    near, far = _half_angle(width, inner), _half_angle(width, outer)
    return _between(inner, outer, (middle - near, middle - far), (middle + near, middle + far))


@dataclass(frozen=True)
class _Slotting:
    part: str
    count: int  # in a pole
    face: float  # the radius at the gap
    depth: float  # negative in a rotor
    width: float
    span: float | None = None  # of a two-layer winding's coils
    turns: float = 0.0  # in series, in each layer of a slot; a cage has none


def _slots(slotting: _Slotting, angle: float) -> Iterator[Shape]:
    """Rectangular slots behind narrow openings. The second layer holds the far sides of the first layer's coils."""
    part, count, face, depth = slotting.part, slotting.count, slotting.face, slotting.depth
    top, bottom = face + min(WEDGE_HEIGHT / abs(depth), 1) * depth, face + depth
    shifts = [0] if slotting.span is None else [0, count - round(slotting.span * count)]
    for slot in range(count):
        middle = (slot + 0.5) * angle / count
        yield Shape(f"{part}_openings", "air", bar(face, top, middle, min(SLOT_OPENING, slotting.width)))
        for layer, shift in enumerate(shifts):
            ends = (top + (bottom - top) * each / len(shifts) for each in (layer, layer + 1))
            phase, sign = _BELTS[floor((slot + shift) * PHASES / count) % len(_BELTS)]
            coil = "" if not slotting.turns else phase if part == "stator" else f"{part}_{phase}"
            yield Shape(
                f"{part}_slots",
                "copper",
                bar(next(ends), next(ends), middle, slotting.width),
                coil,
                sign * slotting.turns,
            )


def _stator(machine: Any, angle: float) -> Iterator[Shape]:
    bore, depth, poles = machine.airgap_radius, machine.stator_slot_height, 2 * machine.pole_pairs
    yield Shape("stator_yoke", "iron", sector(bore + depth, machine.outer_diameter / 2, 0, angle))
    yield Shape("stator_teeth", "iron", sector(bore, bore + depth, 0, angle))
    span, layers = (STATOR_SPAN, 2) if isinstance(machine, Induction) else (None, 1)
    turns = 2 * PHASES * machine.stator_turns / (machine.stator_slots * layers)
    yield from _slots(
        _Slotting("stator", machine.stator_slots // poles, bore, depth, machine.stator_slot_width, span, turns), angle
    )


def seat_radius(machine: Any) -> float:
    """The outer radius of the rotor's yoke."""
    name = (
        "magnet_height"
        if isinstance(machine, Pmsg)
        else "pole_height"
        if isinstance(machine, Eesg)
        else "rotor_slot_height"
    )
    return max(float(machine.airgap_radius - machine.airgap - getattr(machine, name)), 0.0)


def _salient_pole(machine: Eesg, seat: float, face: float, angle: float) -> Iterator[Shape]:
    neck, middle, width = seat + machine.pole_core_height, angle / 2, machine.pole_core_width
    # Each side of the coil fills the space beside the core, as far as the shoe reaches.
    turns, reach = machine.count(machine.field_turns), min(machine.pole_shoe_width, 0.98 * seat * angle)
    inner, outer = ([_half_angle(each, radius) for radius in (seat, neck)] for each in (width, reach))
    for name, side in (("field_back", -1), ("field_out", 1)):
        edges = sorted((middle + side * near, middle + side * far) for near, far in (inner, outer))
        yield Shape(name, "copper", _between(seat, neck, edges[0], edges[1]), "field", side * turns)
    yield Shape("pole_core", "iron", bar(seat, neck, middle, width))
    yield Shape("pole_shoe", "iron", bar(neck, face, middle, machine.pole_shoe_width))


def _rotor(machine: Any, angle: float) -> Iterator[Shape]:
    face, seat = machine.airgap_radius - machine.airgap, seat_radius(machine)
    yield Shape("rotor_yoke", "iron", sector(max(seat - machine.rotor_yoke_height, 0.0), seat, 0, angle))
    if isinstance(machine, Pmsg):
        yield Shape("magnet", "magnet", sector(seat, face, (1 - POLE_ARC) * angle / 2, (1 + POLE_ARC) * angle / 2))
    elif isinstance(machine, Eesg):
        yield from _salient_pole(machine, seat, face, angle)
    else:
        yield Shape("rotor_teeth", "iron", sector(seat, face, 0, angle))
        span, turns = (
            (ROTOR_SPAN, PHASES * machine.rotor_turns / machine.rotor_slots) if isinstance(machine, Dfig) else (None, 0)
        )
        depth, width = -machine.rotor_slot_height, machine.rotor_slot_width
        yield from _slots(
            _Slotting("rotor", machine.rotor_slots // machine.poles, face, depth, width, span, turns), angle
        )


def shapes_of(machine: Any) -> list[Shape]:
    return [*_stator(machine, pole_angle(machine)), *_rotor(machine, pole_angle(machine))]


def no_load_currents(machine: Any) -> dict[str, float]:
    """Of the winding that excites the machine; a three-phase one at the instant when its first phase peaks."""
    if isinstance(machine, Pmsg):
        return {}
    if isinstance(machine, Eesg):
        return {"field": machine.field_current}
    prefix, peak = "rotor_" if isinstance(machine, Dfig) else "", sqrt(2) * machine.magnetising_current
    return {f"{prefix}a": peak, f"{prefix}b": -peak / 2, f"{prefix}c": -peak / 2}
