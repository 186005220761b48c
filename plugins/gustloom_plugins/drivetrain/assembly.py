"""Puts a drivetrain's elements together as one structure."""

from __future__ import annotations

import numpy as np

import gustloom as gl
from gustloom_plugins.drivetrain import beam, stages
from gustloom_plugins.drivetrain.elements import Bearing, Shaft
from gustloom_plugins.drivetrain.parts import Parts
from gustloom_plugins.drivetrain.structure import Member, Section, ShaftLoads, Structure

_MOTIONS = {"spatial": ("x", "y", "tilt_x", "tilt_y", "spin"), "planar": ("x", "y", "spin"), "spin": ("spin",)}
_MOST_COORDINATES = 1500


def assemble(parts: Parts, torsional: bool = False) -> Structure:
    """With `torsional`, nothing moves but the spins."""
    parts.check()
    spins = _build(parts, True, {})
    return _build(parts, torsional, _loaded_flanks(spins, parts))


def _loaded_flanks(spins: Structure, parts: Parts) -> dict[str, float]:
    """Which flank of each mesh carries while the rotor drives the generator. Its line of action depends on that."""
    rotor, generator = (spins.members[parts.body_for(role)].section.spin for role in ("rotor", "generator"))
    free, twist = generator == 0, np.zeros(len(generator))
    # Springs of one size give the same signs as the real ones, and a matrix that is well conditioned.
    stretches = np.reshape([row / np.linalg.norm(row) for _, row in spins.springs], (-1, len(twist)))[:, free]
    twist[free] = np.linalg.lstsq(stretches.T @ stretches, rotor[free])[0]
    return {mesh.name: -1.0 if mesh.compression @ twist < -1e-12 else 1.0 for mesh in spins.meshes}


def _bearing_positions(parts: Parts, shaft: Shaft) -> list[float]:
    return [each.position for each in parts.bearings if each.holds == shaft.name and each.position is not None]


def _nodes(parts: Parts, shaft: Shaft) -> dict[str, float]:
    """The name and position of each node of a beam, ascending. Two of them are its bodies."""
    ends = {body.position: body.name for body in parts.bodies if body.name in (shaft.start, shaft.end)}
    places = beam.stations((min(ends), max(ends)), _bearing_positions(parts, shaft), shaft.elements)
    return {ends.get(place, f"{shaft.name}.node{index}"): place for index, place in enumerate(places)}


def _coordinates(parts: Parts, beams: dict[str, dict[str, float]], torsional: bool) -> list[tuple[str, str]]:
    owners = [(body.name, _MOTIONS[body.motion]) for body in parts.bodies]
    for stage in parts.planetary_stages:
        motions = _MOTIONS["planar"] if stage.lumped else ("radial", "tangential", "spin")
        owners += [(name, motions) for name in stages.planet_names(stage)]
    for shaft in parts.shafts:
        inner = [name for name in beams.get(shaft.name, ()) if name not in (shaft.start, shaft.end)]
        owners += [(name, _MOTIONS["spatial"]) for name in inner]
    if len(dict(owners)) < len(owners):
        raise gl.InputError("a body has the name of a planet or of a shaft's node", "give it a name with no dot")
    coordinates = [(name, motion) for name, motions in owners for motion in (("spin",) if torsional else motions)]
    if len(coordinates) > _MOST_COORDINATES:
        cause = f"the drivetrain has {len(coordinates)} coordinates, and the most is {_MOST_COORDINATES}"
        raise gl.InputError(cause, "give its shafts fewer `elements`")
    return coordinates


def _build(parts: Parts, torsional: bool, flanks: dict[str, float]) -> Structure:
    beams = {shaft.name: _nodes(parts, shaft) for shaft in parts.shafts if shaft.diameter is not None}
    structure = Structure(_coordinates(parts, beams, torsional))
    for body in parts.bodies:
        section = structure.section(body.name, body.position)
        structure.members[body.name] = Member(section, body.mass, body.inertia)
        structure.add_mass(body.name, section, body.mass, body.inertia, body.tilt_inertia or body.inertia / 2)
    sections = {shaft: [structure.section(*node) for node in nodes.items()] for shaft, nodes in beams.items()}
    for shaft in parts.shafts:
        if shaft.name in beams:
            start, end = (list(beams[shaft.name]).index(name) for name in (shaft.start, shaft.end))
            held = _bearing_positions(parts, shaft)
            structure.shafts[shaft.name] = beam.add_beam(structure, shaft, sections[shaft.name], start, end, held)
        else:
            _add_joint(structure, shaft)
    for bearing in parts.bearings:
        _add_bearing(structure, bearing, sections.get(bearing.holds) or [structure.members[bearing.holds].section])
    for stage in parts.planetary_stages:
        stages.add_planetary_stage(structure, stage, flanks)
    for pair in parts.parallel_stages:
        stages.add_parallel_stage(structure, pair, flanks)
    return structure


def _add_joint(structure: Structure, shaft: Shaft) -> None:
    """The spherical joint of Park et al., which passes moments and no force."""
    start, end = structure.members[shaft.start].section, structure.members[shaft.end].section
    torque = structure.add_spring(shaft.torsional_stiffness or 0, start.spin - end.spin)
    moment = structure.add_spring(shaft.bending_stiffness, end.slope - start.slope)
    structure.shafts[shaft.name] = ShaftLoads(torque, [moment], start.spin)


def _add_bearing(structure: Structure, bearing: Bearing, sections: list[Section]) -> None:
    position = sections[0].position if bearing.position is None else bearing.position
    held = min(sections, key=lambda section: abs(section.position - position)).at(position)
    seat = structure.housing(position)
    if bearing.against is not None:
        seat = structure.members[bearing.against].section.at(position)
    structure.bearings[bearing.name] = structure.add_spring(bearing.stiffness, held.shift - seat.shift)
    structure.add_spring(bearing.tilt_stiffness, held.slope - seat.slope)
    structure.add_spring(bearing.torsional_stiffness, held.spin - seat.spin)
