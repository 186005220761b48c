"""A machine's cross-section as coloured polygons, and as an SVG drawing."""

from cmath import phase, rect
from collections.abc import Iterator
from math import ceil, floor, log10, pi
from typing import Any

from gustloom_plugins.generator.machines.catalogue import type_of
from gustloom_plugins.generator.machines.direct_drive import DirectDrive, SpokedRotor
from gustloom_plugins.generator.machines.pmsg import Pmsg
from gustloom_plugins.generator.shapes import Corner, Shape, bar, pole_angle, seat_radius, shapes_of

COLOURS = {
    "stator arms": "#d5dbe3", "rotor structure": "#9db8d9", "shaft": "#3d4652", "iron": "#8a94a1",
    "north magnet": "#c9372c", "south magnet": "#0072b2", "phase a": "#d55e00", "phase b": "#e6c200",
    "phase c": "#009e73", "copper": "#b87333", "air": "#ffffff",
}  # fmt: skip
_ARC_STEP = pi / 90
_MOST_POLES = 12  # of a machine whose every slot shows in the whole view
_PANEL, _BORDER = 480, 20  # pixels

Patch = tuple[str, list[complex]]  # a key of COLOURS, and a polygon


def _polygon(outline: list[Corner], turn: float = 0.0) -> list[complex]:
    points = []
    for corner, following in zip(outline, [*outline[1:], outline[0]], strict=True):
        sweep = phase(following.at * corner.at.conjugate()) if corner.arcs else 0.0
        steps = max(ceil(abs(sweep) / _ARC_STEP), 1)
        points += [corner.at * rect(1, turn + sweep * step / steps) for step in range(steps)]
    return points


def _ring(inner: float, outer: float) -> list[complex]:
    angles = [step * _ARC_STEP for step in range(round(2 * pi / _ARC_STEP) + 1)]
    return [*(rect(outer, angle) for angle in angles), *(rect(inner, -angle) for angle in angles)]


def _label(shape: Shape, pole: int) -> str:
    if shape.material == "magnet":
        return "south magnet" if pole % 2 else "north magnet"
    return f"phase {shape.coil[-1]}" if shape.coil not in ("", "field") else shape.material


def _poles(machine: Any, count: int) -> list[Patch]:
    """Some poles, about the top of the machine."""
    angle = pole_angle(machine)
    return [
        (_label(shape, pole), _polygon(shape.outline, pi / 2 + (pole - count / 2) * angle))
        for shape in shapes_of(machine)
        for pole in range(count)
    ]


def _wheel(label: str, machine: Any, part: str, outer: float, offset: float) -> Iterator[Patch]:
    count, width = round(machine.count(getattr(machine, f"{part}_arm_count"))), getattr(machine, f"{part}_arm_width")
    for arm in range(count):
        yield label, _polygon(bar(machine.shaft_radius, outer, pi / 2 + 2 * pi * (arm + offset) / count, width))


def whole(machine: Any) -> list[Patch]:
    """The machine along its shaft. With many poles, its slots and poles are rings."""
    seat, bore, patches = seat_radius(machine), machine.airgap_radius, list[Patch]()
    inner, slots_end = max(seat - machine.rotor_yoke_height, 0.0), bore + machine.stator_slot_height
    if isinstance(machine, DirectDrive):
        patches += _wheel("stator arms", machine, "stator", slots_end, 0.5)
        if isinstance(machine, SpokedRotor):
            patches += _wheel("rotor structure", machine, "rotor", inner, 0.0)
        else:
            patches.append(("rotor structure", _ring(machine.shaft_radius, inner)))
        patches.append(("shaft", _ring(0, machine.shaft_radius)))
    if 2 * machine.pole_pairs <= _MOST_POLES:
        return patches + _poles(machine, 2 * machine.pole_pairs)
    return [
        *patches,
        ("iron", _ring(inner, seat)),
        ("north magnet" if isinstance(machine, Pmsg) else "copper", _ring(seat, bore - machine.airgap)),
        ("copper", _ring(bore, slots_end)),
        ("iron", _ring(slots_end, machine.outer_diameter / 2)),
    ]


def detail(machine: Any) -> list[Patch]:
    return _poles(machine, 1 if 2 * machine.pole_pairs <= _MOST_POLES else 2)


def _panel(patches: list[Patch], left: float) -> Iterator[str]:
    """The patches fitted into a square, over a scale bar."""
    across, up = ([getattr(point, part) for _, points in patches for point in points] for part in ("real", "imag"))
    size = max(max(across) - min(across), max(up) - min(up))
    scale, middle = _PANEL / size, complex(max(across) + min(across), max(up) + min(up)) / 2
    centre = complex(left + _PANEL / 2, 3 * _BORDER + _PANEL / 2)
    for label, points in patches:
        placed = (centre + ((point - middle) * scale).conjugate() for point in points)
        yield f'<polygon fill="{COLOURS[label]}" points="{" ".join(f"{at.real:.1f},{at.imag:.1f}" for at in placed)}"/>'
    length, line = 10 ** floor(log10(size / 1.5)), 4.5 * _BORDER + _PANEL
    yield f'<path d="M{left},{line}h{length * scale:.1f}" stroke="#1c2530" stroke-width="2"/>'
    yield f'<text x="{left + length * scale + 8:.1f}" y="{line + 4}">{length * 1000:g} mm</text>'


def svg_of(machine: Any) -> bytes:
    views, width, height = (whole(machine), detail(machine)), 2 * _PANEL + 4 * _BORDER, _PANEL + 8 * _BORDER
    title = (
        f"{type_of(machine).name.lower()}, {machine.rated_power / 1e6:.4g} MW: {2 * machine.pole_pairs} poles, "
        f"{machine.stator_slots} slots, bore {2 * machine.airgap_radius:.3f} m, core {machine.core_length:.3f} m long, "
        f"gap {machine.airgap * 1e3:.1f} mm"
    )
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
        'font-family="sans-serif" font-size="13">',
        f'<rect width="{width}" height="{height}" fill="white"/>',
        f'<text x="{_BORDER}" y="{1.5 * _BORDER}" font-size="16">{title}</text>',
        *_panel(views[0], _BORDER),
        *_panel(views[1], _PANEL + 3 * _BORDER),
    ]
    used, left, line = {label for view in views for label, _ in view} - {"air"}, _BORDER, height - 1.5 * _BORDER
    for label in filter(used.__contains__, COLOURS):
        parts.append(f'<rect x="{left}" y="{line - 11}" width="12" height="12" fill="{COLOURS[label]}"/>')
        parts.append(f'<text x="{left + 16}" y="{line}">{label}</text>')
        left += 30 + 7 * len(label)
    return "\n".join([*parts, "</svg>\n"]).encode()
