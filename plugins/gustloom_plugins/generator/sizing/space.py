"""What a search varies, within which bounds, and where it starts."""

from collections.abc import Mapping
from math import ceil, exp, floor, log, pi
from typing import Any

import numpy as np

from gustloom_plugins.generator.machines.catalogue import Type, parameters_of
from gustloom_plugins.generator.machines.fields import RPM
from gustloom_plugins.generator.machines.limits import Equations

Range = tuple[float, float]


def _arms(part: str) -> dict[str, Range]:
    sizes = {"count": (5, 15), "width": (0.1, 1.5), "depth": (0.1, 1.5), "wall": (0.001, 0.2)}
    return {f"{part}_arm_{name}": each for name, each in sizes.items()}


_DIRECT = {"airgap_radius": (0.5, 9), "core_length": (0.5, 2.5)}
_PMSG = _DIRECT | {
    "stator_slot_height": (0.04, 0.1),
    "pole_pitch": (0.04, 0.1),
    "magnet_height": (0.005, 0.1),
    "stator_yoke_height": (0.045, 0.25),
    "rotor_yoke_height": (0.045, 0.25),
}
_EESG = _DIRECT | {
    "stator_slot_height": (0.06, 0.15),
    "pole_pitch": (0.04, 0.2),
    "field_turns": (10, 300),
    "field_current": (1, 500),
    "stator_yoke_height": (0.01, 0.25),
    "rotor_yoke_height": (0.01, 0.25),
}
_GEARED = {"airgap_radius": (0.2, 1), "core_length": (0.4, 2), "stator_yoke_flux_density": (1, 2)}
_SCIG = {"stator_slot_height": (0.04, 0.1), "rotor_slot_height": (0.04, 0.1), "magnetising_current": (5, 200)}
_DFIG = {"stator_slot_height": (0.045, 0.1), "rotor_slot_height": (0.045, 0.1), "magnetising_current": (5, 100)}
_TURNS = {"turns_per_coil": (2, 2)}

# Tables A2, A4, A6, A8 and A10, as they were solved.
REPORTED: dict[Type, dict[str, Range]] = {
    Type.PMSG_ARMS: _PMSG | _TURNS | _arms("stator") | _arms("rotor"),
    Type.PMSG_DISC: _PMSG | _TURNS | _arms("stator") | {"disc_thickness": (0.1, 0.25)},
    Type.EESG: _EESG | _TURNS | _arms("stator") | _arms("rotor"),
    Type.SCIG: _GEARED | _SCIG | _TURNS,
    Type.DFIG: _GEARED | _DFIG | _TURNS | {"max_slip": (-0.3, -0.1)},
}
COUNTS = ("turns_per_coil", "stator_arm_count", "rotor_arm_count", "field_turns")
USUAL_TURNS = 2

# The report's five ratings, and the speeds and shaft radii behind its direct drives.
POWERS = (0.75e6, 1.5e6, 3e6, 5e6, 10e6)
_DIRECT_TORQUES = [power / (speed * RPM) for power, speed in zip(POWERS, (28.6, 20.5, 16, 12.1, 10), strict=True)]
_GEARED_TORQUES = [power / (1200 * RPM) for power in POWERS]
_SHAFT_RADII = (0.17625, 0.2775, 0.363882632, 0.43, 0.523950817)
_CARRIERS = ("max_stator_conductor_area", "max_field_conductor_area", "max_brush_count")
_HIGHEST_FREQUENCY = 63.0  # Hz: a 60 Hz machine may be given its rated speed in place of its synchronous one


def is_geared(kind: Type) -> bool:
    return kind in (Type.SCIG, Type.DFIG)


def _sizes(kind: Type, torque: float) -> list[float]:
    """How large a machine for this torque is, beside each of the report's five."""
    return [(torque / each) ** (1 / 3) for each in (_GEARED_TORQUES if is_geared(kind) else _DIRECT_TORQUES)]


def rating(kind: Type, power: float, speed: float) -> dict[str, Any]:
    """The parameters that follow from the power and the speed, unless the user gives them."""
    values: dict[str, Any] = {"rated_power": power, "rated_speed": speed}
    if is_geared(kind):
        return values | {"poles": 2 * min(max(floor(2 * pi * _HIGHEST_FREQUENCY / speed), 1), 500)}
    if kind is Type.EESG and (growth := power / POWERS[-1]) > 1:
        # The voltages are capped, so the currents grow with the power, and what carries them must.
        limits = {name: parameters_of(kind)[name].default * growth for name in _CARRIERS}
        values |= limits | {"max_brush_count": ceil(limits["max_brush_count"])}
    sizes = _sizes(kind, power / speed)
    radius = exp(np.interp(log(power / speed), np.log(_DIRECT_TORQUES), np.log(_SHAFT_RADII)))
    return values | {"rated_torque": power / speed, "shaft_radius": radius * min(sizes[0], 1) * max(sizes[-1], 1)}


def _torque(values: Mapping[str, Any]) -> float:
    return float(values["rated_power"] / values["rated_speed"])


def _grows(kind: Type, name: str) -> bool:
    return str(parameters_of(kind)[name].unit) in ("m", "A")


def default_bounds(kind: Type, values: Mapping[str, Any]) -> dict[str, Range]:
    """The report's. Beyond its torques, those on lengths and currents widen with the machine's size."""
    sizes, bounds = _sizes(kind, _torque(values)), dict(REPORTED[kind])
    for name, (low, high) in bounds.items():
        if _grows(kind, name):
            bounds[name] = (low * min(sizes[0], 1), high * max(sizes[-1], 1))
    if values["equations"] == Equations.CORRECTED:
        bounds["turns_per_coil"] = (1, 12)
    return bounds


def first_guess(kind: Type, values: Mapping[str, Any]) -> dict[str, float]:
    """The report's 5 MW design, scaled to the torque."""
    size, defaults = _sizes(kind, _torque(values))[POWERS.index(5e6)], parameters_of(kind)
    return {name: defaults[name].default * (size if _grows(kind, name) else 1) for name in REPORTED[kind]}
