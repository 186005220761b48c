"""A magnetic device, whichever way it was described: its materials, regions and coils, and how it moves."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from gustloom_plugins.em.curves import Curve
from gustloom_plugins.em.geometry.drawing import Drawing
from gustloom_plugins.em.geometry.mesh import Mesh


@dataclass(frozen=True)
class Material:
    name: str
    permeability: float = 1.0  # relative; with a curve, the largest
    curve: Curve | None = None
    conductivity: float = 0.0
    remanence: float = 0.0

    @property
    def is_magnetic(self) -> bool:
        return self.permeability != 1 or self.remanence != 0


AIR = Material("air")


@dataclass(frozen=True)
class Region:
    name: str
    material: Material = AIR
    coil: str = ""
    turns: float = 1.0  # positive along z, or along the azimuth
    solid: bool = False  # one conductor with eddy currents, not strands
    magnetisation: float = 0.0  # its angle from x, or from the outward radius
    radial: bool = False
    current_density: complex = 0j
    moving: bool = False
    size: float = math.inf  # of its triangles, at most
    aliases: tuple[str, ...] = ()

    @property
    def conductivity(self) -> float:
        """That of its eddy currents."""
        return 0.0 if self.coil and not self.solid else self.material.conductivity

    @property
    def is_air(self) -> bool:
        return not (self.material.is_magnetic or self.conductivity or self.coil or self.current_density)


@dataclass(frozen=True)
class Coil:
    """Regions in series. It is driven by its voltage if it has one, and otherwise by its current."""

    name: str
    current: float = 0.0
    voltage: float | None = None
    phase: float = 0.0
    resistance: float = 0.0


@dataclass(frozen=True)
class Band:
    """The unmeshed ring about the origin, across which the rotor slides."""

    inner: float
    outer: float
    sign: int = 1  # by which the field changes from one sector to the next
    angle: float = 0.0  # by which the rotor is already turned from how it is drawn
    rotor_is_outside: bool = False


@dataclass(frozen=True)
class Device:
    drawing: Drawing
    regions: tuple[Region, ...]
    coils: tuple[Coil, ...] = ()
    depth: float = 1.0  # 0 if it is axisymmetric
    direction: complex = 1j  # of the travel
    band: Band | None = None
    sectors: int = 1  # how many of what is drawn make the full circle
    mirrors: tuple[complex, ...] = ()  # the direction of each line about which the other half is left out
    frequency: float = 0.0  # that a file names
    mesh: Mesh | None = None  # that a file holds

    @property
    def copies(self) -> int:
        return int(self.sectors * 2 ** len(self.mirrors))

    def along(self, loads: Sequence[float]) -> float:
        """The part of a force, given by its x and y, in the direction of travel."""
        return loads[0] * self.direction.real + loads[1] * self.direction.imag
