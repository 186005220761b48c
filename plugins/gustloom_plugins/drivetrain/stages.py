"""Gear stages as springs along their lines of action, after Lin and Parker (J. Vib. Acoust. 121, 1999, 316)."""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

import numpy as np

from gustloom_plugins.drivetrain import teeth
from gustloom_plugins.drivetrain.elements import GearStage, ParallelStage, PlanetaryStage
from gustloom_plugins.drivetrain.structure import Member, Mesh, Orbit, Row, Section, Structure

# With fewer planets, the stiffness of a stage would change as they orbit.
FEWEST_ORBITING = 3


class Gear(NamedTuple):
    """A ring's teeth count negative."""

    name: str
    section: Section
    teeth: int


class Contact(NamedTuple):
    """Where two gears touch. `flank` is +1 if the first pushes the second anticlockwise, and otherwise -1."""

    direction: float  # from the first gear's centre to the second's
    pressure_angle: float
    flank: float
    frame: Row  # the angle through which that direction has turned


def planet_names(stage: PlanetaryStage) -> list[str]:
    return [f"{stage.name}.planet{number}" for number in ([""] if stage.lumped else range(1, stage.planets + 1))]


def _geometry(
    stage: GearStage, first: Gear, second: Gear, contact: Contact
) -> tuple[Row, dict[str, tuple[Row, complex]]]:
    """A mesh's compression, and how each gear's runout adds to it."""
    side = math.copysign(1, first.teeth)
    across = complex(side * math.sin(contact.pressure_angle), contact.flank * math.cos(contact.pressure_angle))
    along = (across * cmath.exp(1j * contact.direction)).conjugate()
    rolling = sum(teeth.base_radius(stage, gear.teeth) * gear.section.spin for gear in (first, second))
    compression = ((first.section.shift - second.section.shift) * along).real + contact.flank * side * rolling
    gears = {gear.name: (gear.section.spin - contact.frame, sign * along) for gear, sign in ((first, 1), (second, -1))}
    return compression, gears


def add_parallel_stage(structure: Structure, stage: ParallelStage, flanks: dict[str, float]) -> None:
    plane = structure.members[stage.driver].section.position if stage.position is None else stage.position
    driver = Gear(stage.driver, structure.members[stage.driver].section.at(plane), stage.driver_teeth)
    driven = Gear(stage.driven, structure.members[stage.driven].section.at(plane), stage.driven_teeth)
    contact = Contact(stage.angle, stage.pressure_angle, flanks.get(stage.name, 1), structure.housing(plane).spin)
    compression, gears = _geometry(stage, driver, driven, contact)
    ratio = teeth.contact_ratio(stage, "contact_ratio", driver.teeth, driven.teeth)
    cycle, harmonics = driver.teeth * driver.section.spin, teeth.stiffness_harmonics(ratio, stage.phase)
    structure.add_mesh(
        Mesh(
            stage.name, stage.name, compression, cycle, stage.stiffness, harmonics, stage.damping, stage.backlash, gears
        )
    )


def _add_planet(structure: Structure, stage: PlanetaryStage, name: str, carrier: Section, pin: complex) -> Gear:
    """A planet whose coordinates are its spin, and its deflection on a pin at x + iy."""
    deflection = structure.coordinate(name, "radial") + 1j * structure.coordinate(name, "tangential")
    shift = carrier.shift + 1j * pin * carrier.spin + deflection * pin / abs(pin)
    section = Section(carrier.position, shift, carrier.slope, structure.coordinate(name, "spin"))
    # It tilts with the carrier, which also moves it along the axis.
    tilt_inertia = (stage.planet_inertia + stage.planet_mass * abs(pin) ** 2) / 2
    structure.add_mass(name, section, stage.planet_mass, stage.planet_inertia, tilt_inertia)
    structure.bearings[name] = structure.add_spring(stage.planet_bearing_stiffness, deflection)
    structure.members[name] = Member(section, stage.planet_mass, stage.planet_inertia, orbits=True)
    return Gear(name, section, stage.planet_teeth)


def _add_lumped_planet(structure: Structure, stage: PlanetaryStage, carrier: Section, orbit: float) -> Gear:
    """One planet for all, with its bearing in the housing, as Park et al. have it (eqs. 24 and 25)."""
    (name,), count = planet_names(stage), stage.planets
    section = structure.section(name, carrier.position)
    structure.add_mass(name, section, count * stage.planet_mass, count * stage.planet_inertia, 0)
    structure.add_inertia(name, count * stage.planet_mass * orbit**2, carrier.spin)
    structure.bearings[name] = structure.add_spring(count * stage.planet_bearing_stiffness, section.shift) / count
    structure.members[name] = Member(section, count * stage.planet_mass, count * stage.planet_inertia)
    return Gear(name, section, stage.planet_teeth)


def _lumped_geometry(
    stage: PlanetaryStage, central: Gear, planet: Gear, carrier: Section, flank: float
) -> tuple[Row, dict[str, tuple[Row, complex]]]:
    """Park et al., eqs. 20 and 21: each gear's x adds to the compression, whichever side it touches on."""
    rolling = sum(
        teeth.base_radius(stage, each.teeth) * (each.section.spin - carrier.spin) for each in (central, planet)
    )
    signs = ((central, flank * math.copysign(1, central.teeth)), (planet, flank))
    compression = flank * rolling + sum(sign * gear.section.shift.real for gear, sign in signs)
    return np.asarray(compression), {gear.name: (gear.section.spin, complex(sign)) for gear, sign in signs}


def add_planetary_stage(structure: Structure, stage: PlanetaryStage, flanks: dict[str, float]) -> None:
    geometry = teeth.planetary_geometry(stage)
    plane = structure.members[stage.sun].section.position if stage.position is None else stage.position
    carrier, sun_section, ring_section = (
        structure.housing(plane) if name is None else structure.members[name].section.at(plane)
        for name in (stage.carrier, stage.sun, stage.ring)
    )
    sun, ring = Gear(stage.sun, sun_section, stage.sun_teeth), Gear(stage.ring or "", ring_section, -stage.ring_teeth)
    frame = structure.housing(plane).spin
    if stage.lumped:
        places, planets = [0.0], [_add_lumped_planet(structure, stage, carrier, geometry.orbit)]
    else:
        if stage.planets >= FEWEST_ORBITING:
            frame = carrier.spin
            structure.orbits.append(Orbit(frame, stage.planets, len(structure.meshes), len(structure.bearings)))
        places = [2 * math.pi * index / stage.planets for index in range(stage.planets)]
        planets = [
            _add_planet(structure, stage, name, carrier, cmath.rect(geometry.orbit, stage.angle + place))
            for name, place in zip(planet_names(stage), places, strict=True)
        ]
    # Sun and ring have one cycle, since a planet rolls over as many teeth of each.
    cycle = stage.sun_teeth * (sun.section.spin - carrier.spin)
    for central, label, key, stiffness, angle, phase in (
        (sun, "sun", "contact_ratio", stage.stiffness, geometry.sun_angle, 0),
        (ring, "ring", "ring_contact_ratio", stage.ring_stiffness, geometry.ring_angle, stage.ring_phase),
    ):
        ratio = teeth.contact_ratio(stage, key, stage.planet_teeth, central.teeth)
        for planet, place in zip(planets, places, strict=True):
            name = f"{planet.name}.{label}"
            flank = flanks.get(name, 1)
            compression, gears = (
                _lumped_geometry(stage, central, planet, carrier, flank)
                if stage.lumped
                else _geometry(stage, central, planet, Contact(stage.angle + place, angle, flank, frame))
            )
            harmonics = teeth.stiffness_harmonics(ratio, stage.phase + phase - central.teeth * place)
            mesh = Mesh(
                name, stage.name, compression, cycle, stiffness or stage.stiffness, harmonics, stage.damping,
                stage.backlash, gears, copies=stage.planets if stage.lumped else 1,
            )  # fmt: skip
            structure.add_mesh(mesh)
