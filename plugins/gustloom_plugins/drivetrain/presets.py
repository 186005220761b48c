"""Drivetrains that are ready to use. docs/drivetrain.md says which values are printed, derived or assumed."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import Any

from gustloom_plugins.drivetrain.elements import Bearing, Body, ParallelStage, PlanetaryStage, Shaft
from gustloom_plugins.drivetrain.parts import Parts
from gustloom_plugins.drivetrain.teeth import standard_contact_ratio

_PRESSURE_ANGLE = math.radians(20)
# Sun, planet and ring; gear 1 and its pinion; gear 2's wheel and gear 3.
_TEETH = {"A": ((22, 32, 86), (58, 19), (37, 16)), "B": ((45, 69, 183), (125, 40), (81, 37))}
_CENTRE_DISTANCES = (0.27, 0.385, 0.265)
_MESH_STIFFNESSES = (0.73e9, 2.02e9, 0.11e9)  # Table 3; Table 2 has the first and the last ten times softer
# Each shaft's bodies, and its stiffness in torsion and in bending.
_SHAFTS = {
    "low_speed": ("rotor", "carrier", 7.19e7, 1.34e8),
    "intermediate": ("sun", "gear1", 1.40e7, 2.48e7),
    "high_speed": ("gear3", "generator", 1.5e6, 2.83e6),
}
_CARRIER_ARM, _GEAR2_ARM = 0.15, 0.1  # from those bodies' centres to their teeth


def shaft_dimensions(torsional: float, bending: float) -> tuple[float, float]:
    """The length and diameter of the solid steel shaft that has these stiffnesses by eq. 15 of Park et al."""
    steel = Shaft(name="", start="", end="")
    modulus_ratio = 2 * (1 + steel.poisson_ratio)
    shear_over_bending = 3 / 4 * modulus_ratio * torsional / bending - 1
    stoutness = math.sqrt(16 * shear_over_bending / (3 * modulus_ratio))
    diameter = math.cbrt(32 * torsional * modulus_ratio / (math.pi * steel.youngs_modulus * stoutness))
    return diameter / stoutness, diameter


@dataclass(frozen=True)
class Park:
    """The gearbox of Park et al. (Frontiers in Energy Research 8, 2021, 604414) in its 36 coordinates."""

    teeth: str = "A"
    pressure_angle: float = 0.0  # the paper's meshes act at the pitch radii
    backlash: float = 0.0
    mesh_damping: float = 0.0
    bearing_stiffness: float = 1e9
    rotor_mass: float = 32000.0
    rotor_inertia: float = 4.18e6
    rotor_tilt_inertia: float | None = None
    generator_mass: float = 3000.0
    generator_inertia: float = 93.22
    generator_tilt_inertia: float | None = None

    def parts(self) -> Parts:
        shafts = [
            Shaft(name=name, start=start, end=end, torsional_stiffness=torsional, bending_stiffness=bending)
            for name, (start, end, torsional, bending) in _SHAFTS.items()
        ]
        return self._with(shafts, [0.0] * 7, printed=True)

    def _with(self, shafts: list[Shaft], positions: list[float], printed: bool) -> Parts:
        inertias = {
            "rotor": (self.rotor_mass, self.rotor_inertia, self.rotor_tilt_inertia),
            "carrier": (1584, 57.72, None),
            "sun": (142.1, 0.86, None),
            "gear1": (340.5, 14.32, None),
            "gear2": (111.8, 1.62, None),
            "gear3": (62.5, 0.2, None),
            "generator": (self.generator_mass, self.generator_inertia, self.generator_tilt_inertia),
        }
        bodies, bearings = [], []
        for (name, (mass, inertia, tilt)), position in zip(inertias.items(), positions, strict=True):
            motion = "planar" if printed and name == "gear2" else "spatial"
            bodies.append(
                Body(name=name, mass=mass, inertia=inertia, tilt_inertia=tilt, position=position, motion=motion)
            )
            in_tilt = 1e9 if name in ("rotor", "carrier") else 1e7
            bearings.append(Bearing(name=name, holds=name, stiffness=self.bearing_stiffness, tilt_stiffness=in_tilt))
        (sun, planet, ring), first, second = _TEETH[self.teeth]
        planetary = PlanetaryStage(
            name="planetary", sun="sun", carrier="carrier", sun_teeth=sun, planet_teeth=planet, ring_teeth=ring,
            planet_mass=87.5, planet_inertia=1.12, planet_bearing_stiffness=self.bearing_stiffness, lumped=printed,
            ring_contact_ratio=standard_contact_ratio(planet, -ring, _PRESSURE_ANGLE), **self._mesh(0, sun, planet),
        )  # fmt: skip
        # Eqs. 22 and 23 have both meshes on one side of gear 2, acting along x.
        pairs = [
            ParallelStage(
                name=f"stage{index}{index + 1}", driver=f"gear{index}", driven=f"gear{index + 1}", driver_teeth=driver,
                driven_teeth=driven, angle=angle, position=positions[at], **self._mesh(index, driver, driven),
            )
            for index, (driver, driven), angle, at in ((1, first, -math.pi / 2, 3), (2, second, math.pi / 2, 5))
        ]  # fmt: skip
        return Parts(bodies, shafts, bearings, [planetary], pairs)

    def _mesh(self, stage: int, teeth: int, mate: int) -> dict[str, Any]:
        return {
            "module": 2 * _CENTRE_DISTANCES[stage] / (teeth + mate),
            "stiffness": _MESH_STIFFNESSES[stage],
            "contact_ratio": standard_contact_ratio(teeth, mate, _PRESSURE_ANGLE),
            "pressure_angle": self.pressure_angle,
            "backlash": self.backlash,
            "damping": self.mesh_damping,
        }


@dataclass(frozen=True)
class ParkFull(Park):
    """The same gearbox with three separate planets, beams for shafts, and lever arms."""

    pressure_angle: float = _PRESSURE_ANGLE

    def parts(self) -> Parts:
        shafts, lengths = [], []
        for name, (start, end, *stiffnesses) in _SHAFTS.items():
            length, diameter = shaft_dimensions(*stiffnesses)
            shafts.append(Shaft(name=name, start=start, end=end, diameter=diameter))
            lengths.append(length)
        gaps = (0, lengths[0], _CARRIER_ARM, lengths[1], _GEAR2_ARM, _GEAR2_ARM, lengths[2])
        return self._with(shafts, list(itertools.accumulate(gaps)), printed=False)


@dataclass(frozen=True)
class DirectDrive:
    """A rotor and a generator on one shaft in two bearings. Every value is assumed, for about 500 kW at 37.5 rpm."""

    bearing_stiffness: float = 2e9
    rotor_mass: float = 15000.0
    rotor_inertia: float = 1e6
    rotor_tilt_inertia: float | None = None
    generator_mass: float = 4000.0
    generator_inertia: float = 5000.0
    generator_tilt_inertia: float | None = None
    shaft_diameter: float = 0.4
    shaft_bore: float = 0.0
    rotor_overhang: float = 0.8
    bearing_spacing: float = 1.2
    generator_overhang: float = 0.5

    def parts(self) -> Parts:
        rear = self.rotor_overhang + self.bearing_spacing
        rotor = Body(
            name="rotor", mass=self.rotor_mass, inertia=self.rotor_inertia, tilt_inertia=self.rotor_tilt_inertia
        )
        generator = Body(
            name="generator", mass=self.generator_mass, inertia=self.generator_inertia,
            tilt_inertia=self.generator_tilt_inertia, position=rear + self.generator_overhang,
        )  # fmt: skip
        shaft = Shaft(
            name="main", start="rotor", end="generator", diameter=self.shaft_diameter, bore=self.shaft_bore, elements=4
        )
        bearings = [
            Bearing(name=name, holds="main", position=position, stiffness=self.bearing_stiffness)
            for name, position in (("front", self.rotor_overhang), ("rear", rear))
        ]
        return Parts([rotor, generator], [shaft], bearings)


PRESETS: dict[str, type[Park] | type[DirectDrive]] = {
    "park": Park,
    "park_torsional": Park,
    "park_full": ParkFull,
    "direct_drive": DirectDrive,
}
