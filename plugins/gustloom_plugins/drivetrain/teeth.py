"""The geometry of involute spur teeth, and the stiffness of their mesh."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import gustloom as gl
from gustloom_plugins.drivetrain.elements import GearStage, PlanetaryStage

HARMONICS = 8


class PlanetaryGeometry(NamedTuple):
    """The radius of the planets' orbit, and the working pressure angles."""

    orbit: float
    sun_angle: float
    ring_angle: float


def base_radius(stage: GearStage, teeth: int) -> float:
    return stage.module * teeth / 2 * math.cos(stage.pressure_angle)


def standard_contact_ratio(teeth: int, mate: int, pressure_angle: float) -> float:
    """The mean number of pairs in contact, with an addendum of one module. An internal mate's teeth count negative."""

    def path(count: int) -> float:
        """From the pitch point to where this gear's tip circle cuts the line of action, in modules."""
        radius = count / 2
        reach = math.sqrt(max((radius + 1) ** 2 - (radius * math.cos(pressure_angle)) ** 2, 0))
        return math.copysign(reach, count) - radius * math.sin(pressure_angle)

    return (path(teeth) + path(mate)) / (math.pi * math.cos(pressure_angle))


def contact_ratio(stage: GearStage, key: str, teeth: int, mate: int) -> float:
    """The contact ratio that the stage gives under `key`, or else that of standard teeth."""
    given: float | None = getattr(stage, key)
    ratio = given or standard_contact_ratio(teeth, mate, stage.pressure_angle)
    if not 1 <= ratio <= 2:
        cause = f"in the stage {stage.name}, standard teeth would have a contact ratio of {ratio:.3f}"
        raise gl.InputError(cause, f"it must be from 1 to 2: give `{key}`, or change the teeth or the pressure angle")
    return ratio


def stiffness_harmonics(ratio: float, phase: float) -> NDArray[np.complex128]:
    """The c_l of k / k_mean = 1 + Re sum c_l exp(i l u), where u gains 2 pi a tooth (Park et al., eqs. 4 to 10).

    Each pair of teeth is a spring that engages at u = -phase and carries for `ratio` teeth. The paper prints a minus,
    which would make two pairs softer than one.
    """
    order = np.arange(1, HARMONICS + 1)
    half_width = order * np.pi * ratio
    return np.asarray(2 * np.sin(half_width) / half_width * np.exp(1j * (order * phase - half_width)))


def planetary_geometry(stage: PlanetaryStage) -> PlanetaryGeometry:
    """It refuses a stage that cannot be assembled."""
    sun, planet, ring, count = stage.sun_teeth, stage.planet_teeth, stage.ring_teeth, stage.planets
    refusal = f"the stage {stage.name} cannot assemble"
    if stage.centre_distance is None and ring != sun + 2 * planet:
        cause = f"{refusal}: a sun of {sun} teeth and planets of {planet} need a ring of {sun + 2 * planet}, not {ring}"
        raise gl.InputError(cause, "change the teeth, or give the `centre_distance` of teeth with a profile shift")
    if (sun + ring) % count:
        cause = f"{refusal}: sun and ring have {sun + ring} teeth together, which {count} planets do not divide"
        fitting = ", ".join(str(each) for each in range(1, 9) if (sun + ring) % each == 0)
        raise gl.InputError(cause, f"change the teeth, or take a number of planets that does: {fitting}")
    orbit = stage.centre_distance or stage.module * (sun + planet) / 2
    if count > 1 and 2 * orbit * math.sin(math.pi / count) <= stage.module * (planet + 2):
        raise gl.InputError(f"{refusal}: the tips of its {count} planets touch", "take fewer or smaller planets")
    cosines = [base_radius(stage, teeth) / orbit for teeth in (sun + planet, ring - planet)]
    if not all(math.cos(math.radians(46)) < each < 1 + 1e-12 for each in cosines):
        cause = f"{refusal}: its teeth do not mesh at a centre distance of {orbit:g} m"
        sun_side, ring_side = (stage.module * teeth / 2 for teeth in (sun + planet, ring - planet))
        raise gl.InputError(cause, f"with no shift, the sun would need {sun_side:g} m and the ring {ring_side:g} m")
    return PlanetaryGeometry(orbit, *(math.acos(min(each, 1)) for each in cosines))
