"""The parameters that describe a drivetrain, which the model and the tasks share."""

from __future__ import annotations

import dataclasses
import math
from typing import Literal, NamedTuple

import numpy as np

import gustloom as gl
from gustloom_plugins.drivetrain import vibration
from gustloom_plugins.drivetrain.assembly import assemble
from gustloom_plugins.drivetrain.elements import Bearing, Body, ParallelStage, PlanetaryStage, Shaft
from gustloom_plugins.drivetrain.parts import Parts
from gustloom_plugins.drivetrain.presets import PRESETS
from gustloom_plugins.drivetrain.structure import Row, Section, Structure

_PRESET_KEYS = {name: [each.name for each in dataclasses.fields(preset)] for name, preset in PRESETS.items()}


class Drivetrain(NamedTuple):
    structure: Structure
    basis: vibration.Basis
    rotor: Section
    generator: Section
    gyroscopes: list[tuple[float, Row]]
    pull_in_stiffness: float

    @property
    def ratio(self) -> float:
        """Generator speed over rotor speed. It is negative if they turn opposite ways."""
        return float(self.generator.spin @ self.basis.rotation)

    @property
    def generator_sense(self) -> float:
        return -1.0 if self.ratio < 0 else 1.0

    def mesh_orders(self) -> dict[str, float]:
        """For each stage, the teeth that pass in a turn of the rotor."""
        return {mesh.family: abs(float(mesh.cycle @ self.basis.rotation)) for mesh in self.structure.meshes}

    @property
    def is_stable(self) -> bool:
        return bool(self.basis.eigenvalues[int(self.basis.turns) :].min(initial=1) > 0)

    def require_stable(self) -> None:
        if not self.is_stable:
            cause = "the generator pulls in: the negative generator_radial_stiffness overcomes the shaft and bearings"
            raise gl.InputError(cause, f"keep it above {-self.pull_in_stiffness:.6g} N/m, or stiffen them")


class Description:
    """A preset, elements, or a preset with more elements. A preset's value that is not given keeps its default."""

    preset: Literal["park", "park_torsional", "park_full", "direct_drive"] | None = gl.parameter(
        None, help="Default: park, unless elements are listed."
    )
    teeth: Literal["A", "B"] | None = gl.parameter(None, help="Park: A has the printed radii, B the printed spectrum.")
    pressure_angle: float | None = gl.parameter(None, "rad", min=0, max=math.radians(45), help="Park: of every mesh.")
    backlash: float | None = gl.parameter(None, "m", min=0, help="Park: of every mesh.")
    mesh_damping: float | None = gl.parameter(None, "N*s/m", min=0, help="Park: of every mesh.")
    bearing_stiffness: float | None = gl.parameter(None, "N/m", above=0, help="Any preset: radial, of each bearing.")
    rotor_mass: float | None = gl.parameter(None, "kg", above=0, help="Any preset.")
    rotor_inertia: float | None = gl.parameter(None, "kg*m^2", above=0, help="Any preset.")
    rotor_tilt_inertia: float | None = gl.parameter(None, "kg*m^2", above=0, help="Any preset. Default: a disc's.")
    generator_mass: float | None = gl.parameter(None, "kg", above=0, help="Any preset: of the part that turns.")
    generator_inertia: float | None = gl.parameter(None, "kg*m^2", above=0, help="Any preset.")
    generator_tilt_inertia: float | None = gl.parameter(None, "kg*m^2", above=0, help="Any preset. Default: a disc's.")
    shaft_diameter: float | None = gl.parameter(None, "m", above=0, help="Direct drive.")
    shaft_bore: float | None = gl.parameter(None, "m", min=0, help="Direct drive.")
    rotor_overhang: float | None = gl.parameter(None, "m", min=0, help="Direct drive: from rotor to front bearing.")
    bearing_spacing: float | None = gl.parameter(None, "m", above=0, help="Direct drive: from there to the rear one.")
    generator_overhang: float | None = gl.parameter(
        None, "m", help="Direct drive: from there to the generator; negative between the bearings."
    )

    bodies: list[Body] = gl.parameter(None, help="Rigid bodies.")
    shafts: list[Shaft] = gl.parameter(None, help="Beams, or joints of springs, between bodies.")
    bearings: list[Bearing] = gl.parameter(None, help="What holds bodies and beams.")
    planetary_stages: list[PlanetaryStage] = gl.parameter(None)
    parallel_stages: list[ParallelStage] = gl.parameter(None)

    torsional: bool = gl.parameter(False, help="Keep the spins alone.")
    gyroscopic: bool = gl.parameter(False, help="Give the bodies their gyroscopic moments.")
    generator_radial_stiffness: float = gl.parameter(
        0.0, "N/m", help="Added between the generator and the housing. Magnetic pull is negative."
    )

    def parts(self) -> Parts:
        listed = Parts(self.bodies, self.shafts, self.bearings, self.planetary_stages, self.parallel_stages)
        preset = self.preset or ("park" if listed == Parts() else None)
        keys = dict.fromkeys(key for each in _PRESET_KEYS.values() for key in each)
        given = {key: value for key in keys if (value := getattr(self, key)) is not None}
        for key in given:
            if key not in _PRESET_KEYS.get(preset or "", ()):
                takers = ", ".join(name for name, each in _PRESET_KEYS.items() if key in each)
                cause = f"{key} has no effect {f'on the preset {preset}' if preset else 'without a preset'}"
                raise gl.InputError(cause, f"leave it out, or take a `preset` that has it: {takers}")
        return (PRESETS[preset](**given).parts() if preset else Parts()).amended(listed)

    def drivetrain(self) -> Drivetrain:
        parts = self.parts()
        structure = assemble(parts, self.torsional or self.preset == "park_torsional")
        rotor, generator = (structure.members[parts.body_for(role)].section for role in ("rotor", "generator"))
        rotation, mass = vibration.free_rotation(structure, parts.body_for("rotor")), structure.mass_matrix()
        basis = vibration.modes(mass, structure.stiffness_matrix(), rotation)
        # The eigenvalues are good to about 1e-16 of the largest.
        if len(elastic := basis.eigenvalues[int(basis.turns) :]) and not elastic[0] > 1e-14 * elastic[-1]:
            owner, motion = structure.coordinates[int(np.argmax(mass.diagonal() * basis.shapes[:, -1] ** 2))]
            cause = f"the natural frequencies span more than seven decades; the highest is the {motion} of {owner}"
            raise gl.InputError(cause, "check the units, and soften what is as good as rigid or give it more mass")
        pull_in_stiffness = vibration.radial_stiffness(basis, generator.shift)
        if self.generator_radial_stiffness:
            structure.add_spring(self.generator_radial_stiffness, generator.shift)
            basis = vibration.modes(mass, structure.stiffness_matrix(), rotation)
        gyroscopes = vibration.gyroscopes(structure, rotation) if self.gyroscopic else []
        return Drivetrain(structure, basis, rotor, generator, gyroscopes, pull_in_stiffness)
