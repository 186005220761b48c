"""A linear structure as masses and springs. Each motion is a row: its value is the row times the coordinates.

A motion across the axis is complex, x + iy.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Row: TypeAlias = NDArray[Any]


class Section(NamedTuple):
    """How a rigid cross-section moves. The slope is d(x + iy)/dz, which is tilt_y - i tilt_x."""

    position: float
    shift: Row
    slope: Row
    spin: Row

    def at(self, position: float) -> Section:
        """The section of the same rigid body at another place. This is the lever arm."""
        return self._replace(position=position, shift=self.shift + (position - self.position) * self.slope)


class Member(NamedTuple):
    """A body or a planet."""

    section: Section
    mass: float
    inertia: float
    orbits: bool = False


@dataclass
class Mesh:
    """A pair of gears in contact, or `copies` pairs that move alike."""

    name: str
    family: str  # shared by the meshes that have one frequency
    compression: Row
    cycle: Row  # gains 2 pi a tooth
    stiffness: float
    harmonics: Row
    damping: float
    backlash: float
    # For each gear: its spin against the line of action, and the compression that its offset along x + iy makes.
    gears: dict[str, tuple[Row, complex]]
    copies: int = 1


class Orbit(NamedTuple):
    """The planets of one stage, as they turn with the carrier."""

    carrier: Row
    planets: int
    first_mesh: int  # the sun's meshes, then the ring's
    first_bearing: int


class ShaftLoads(NamedTuple):
    torque: Row
    moments: Sequence[Row]  # wherever the largest may be
    spin: Row


@dataclass
class Structure:
    """`coordinates` names each as its owner and its motion."""

    coordinates: Sequence[tuple[str, str]]
    members: dict[str, Member] = field(default_factory=dict)
    meshes: list[Mesh] = field(default_factory=list)
    orbits: list[Orbit] = field(default_factory=list)
    bearings: dict[str, Row] = field(default_factory=dict)  # the force on each
    shafts: dict[str, ShaftLoads] = field(default_factory=dict)
    springs: list[tuple[float, Row]] = field(default_factory=list)
    inertias: list[tuple[float, Row, str]] = field(default_factory=list)  # each with its owner

    def __post_init__(self) -> None:
        self._index = {coordinate: index for index, coordinate in enumerate(self.coordinates)}
        self.total_mass = 0.0
        # The momentum of all the masses together, and its moment about z = 0, for unit rates of the coordinates.
        self.momentum = np.zeros(len(self.coordinates), complex)
        self.moment_of_momentum = np.zeros(len(self.coordinates), complex)

    def coordinate(self, owner: str, motion: str) -> Row:
        """It is zero for a motion that the owner does not have."""
        row = np.zeros(len(self.coordinates))
        if (owner, motion) in self._index:
            row[self._index[owner, motion]] = 1
        return row

    def section(self, owner: str, position: float) -> Section:
        x, y, tilt_x, tilt_y, spin = (self.coordinate(owner, each) for each in ("x", "y", "tilt_x", "tilt_y", "spin"))
        return Section(position, x + 1j * y, tilt_y - 1j * tilt_x, spin)

    def housing(self, position: float) -> Section:
        still = np.zeros(len(self.coordinates))
        return Section(position, still + 0j, still + 0j, still)

    def add_spring(self, stiffness: float, stretch: Row) -> Row:
        """Returns the spring's force."""
        self.springs += [(stiffness, part) for part in (stretch.real, stretch.imag) if stiffness and part.any()]
        return stiffness * stretch

    def add_inertia(self, owner: str, inertia: float, motion: Row) -> None:
        self.inertias += [(inertia, part, owner) for part in (motion.real, motion.imag) if part.any()]

    def add_mass(self, owner: str, section: Section, mass: float, inertia: float, tilt_inertia: float) -> None:
        for weight, motion in ((mass, section.shift), (inertia, section.spin), (tilt_inertia, section.slope)):
            self.add_inertia(owner, weight, motion)
        self.total_mass += mass
        self.momentum += mass * section.shift
        self.moment_of_momentum += mass * section.position * section.shift + tilt_inertia * section.slope

    def add_mesh(self, mesh: Mesh) -> None:
        self.meshes.append(mesh)
        self.add_spring(mesh.copies * mesh.stiffness, mesh.compression)

    def mass_matrix(self) -> Row:
        return self._quadratic_form([(inertia, row) for inertia, row, _ in self.inertias])

    def stiffness_matrix(self) -> Row:
        """With each mesh at its mean."""
        return self._quadratic_form(self.springs)

    def _quadratic_form(self, terms: Sequence[tuple[float, Row]]) -> Row:
        rows = np.reshape([row for _, row in terms], (len(terms), len(self.coordinates)))
        return np.asarray(rows.T * [weight for weight, _ in terms] @ rows)
