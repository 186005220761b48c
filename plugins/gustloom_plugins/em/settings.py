"""A device as a workflow describes it."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any, Literal

import gustloom as gl


class Material(gl.Settings):
    """Linear, unless it has a B-H table or a saturation."""

    name: str = gl.parameter()
    base: str = gl.parameter("air", help="The built-in material that it differs from.")
    permeability: float | None = gl.parameter(None, "1", above=0, help="Relative. With `saturation`, the initial one.")
    saturation: float | None = gl.parameter(None, "T", above=0, help="J_s in B = mu_0 H + J_s H / (H + H_0).")
    field_strength: gl.Array = gl.parameter(None, "A/m", help="H in a B-H table.")
    flux_density: gl.Array = gl.parameter(None, "T", help="B in that table.")
    stacking: float = gl.parameter(1.0, "1", above=0, max=1, help="The share of the depth that laminations fill.")
    conductivity: float | None = gl.parameter(None, "S/m", min=0)
    remanence: float | None = gl.parameter(None, "T", help="Of a permanent magnet.")


class Region(gl.Settings):
    """A shape, and what fills it. With a `file`, it has no shape, and names a region of that file."""

    name: str = gl.parameter()
    material: str | None = gl.parameter(None, help="Built in, or one of `materials`. A coil needs none.")
    outline: gl.Array = gl.parameter(None, "m", shape=(None, 2), help="Corners; the last joins the first.")
    arcs: gl.Array = gl.parameter(None, "rad", help="How far the edge from each corner turns, anticlockwise.")
    rectangle: gl.Array = gl.parameter(None, "m", help="x and y of one corner, then of the opposite one.")
    radii: gl.Array = gl.parameter(None, "m", min=0, help="The inner and the outer one of a ring or a disc.")
    angles: gl.Array = gl.parameter(None, "rad", help="The first and the last one of a sector of it.")
    centre: gl.Array = gl.parameter(0.0, "m", shape=2)
    coil: str | None = gl.parameter(None, help="The coil that it is a side of.")
    turns: float | None = gl.parameter(None, "1", help="Positive out of the page, or along the azimuth. Default 1.")
    solid: bool | None = gl.parameter(None, help="Whether this side is one conductor with eddy currents.")
    magnetisation: float | None = gl.parameter(None, "rad", help="A magnet's direction, anticlockwise from x.")
    radial: bool | None = gl.parameter(None, help="Whether that angle counts from the outward radius instead.")
    moving: bool | None = gl.parameter(None, help="Whether it is part of the body that moves and whose force is given.")
    size: float | None = gl.parameter(None, "m", above=0, help="The largest size of its triangles.")

    def check(self) -> None:
        shapes = [name for name in ("outline", "rectangle", "radii") if getattr(self, name).size]
        if len(shapes) > 1:
            raise gl.InputError(f"{self.name} has both {shapes[0]} and {shapes[1]}", "give it one shape")
        for name, count in (("rectangle", 4), ("radii", 2), ("angles", 2), ("arcs", len(self.outline))):
            if len(getattr(self, name)) not in (0, count):
                raise gl.InputError(f"{self.name} has {len(getattr(self, name))} numbers in {name}", f"give {count}")
        if self.outline.size and len(set(map(tuple, self.outline))) < (2 if self.arcs.any() else 3):
            raise gl.InputError(f"the outline of {self.name} is open", "give three corners or more, or two with arcs")
        if any(abs(self.arcs) > 1.9 * math.pi):
            raise gl.InputError(
                f"an arc of {self.name} turns too far", "write degrees as `90 deg`; a circle has `radii`"
            )
        if self.radii.size and not self.radii[0] < self.radii[1]:
            raise gl.InputError(
                f"the radii of {self.name} do not rise", "give the inner one first; that of a disc is 0"
            )
        if self.angles.size and not (self.radii.size and 0 < self.angles[1] - self.angles[0] < 2 * math.pi + 1e-9):
            fix = "give `radii`, and two rising angles within one turn, such as [0, 30 deg]"
            raise gl.InputError(f"the angles of {self.name} make no sector", fix)


class Coil(gl.Settings):
    """What drives the regions that name it. At a frequency, `current` and `voltage` are amplitudes."""

    name: str = gl.parameter()
    current: float | None = gl.parameter(None, "A")
    voltage: float | None = gl.parameter(None, "V", help="If it is given, the current follows from it.")
    phase: float | None = gl.parameter(None, "rad")
    resistance: float | None = gl.parameter(None, "ohm", min=0, help="Of all but its solid conductors.")

    def check(self) -> None:
        if self.current is not None and self.voltage is not None:
            raise gl.InputError(f"the coil {self.name} has both a current and a voltage", "drive it by one")


class Boundary(gl.Settings):
    """A condition on some of the outer edges. The rest have no flux through them."""

    kind: Literal["dirichlet", "natural", "mirror", "periodic", "antiperiodic"] = gl.parameter()
    line: gl.Array = gl.parameter(None, "m", shape=(None, 2), help="Two points, between which its edges lie.")
    name: str = gl.parameter("", help="In place of `line`: a group of edges in the file. With neither, all edges.")
    image: gl.Array = gl.parameter(None, "m", shape=(None, 2), help="Where a periodic line's two points come again.")
    angles: gl.Array = gl.parameter(None, "rad", help="In place of those: the two sides of a machine's sector.")
    potential: float = gl.parameter(0.0, "Wb/m", help="Dirichlet: the potential.")
    flux_density: gl.Array = gl.parameter(0.0, "T", shape=2, help="Dirichlet: a uniform field that is added to it.")

    def check(self) -> None:
        for name in ("line", "image", "angles"):
            given = getattr(self, name)
            if given.size and (len(given) != 2 or (given[0] == given[1]).all()):
                raise gl.InputError(f"{name} needs two different entries")
        is_periodic, is_paired = "periodic" in self.kind, bool(self.angles.size or self.image.size)
        if is_periodic and bool(self.angles.size) == bool(self.line.size and self.image.size):
            raise gl.InputError(f"a {self.kind} boundary needs its two sides", "give `angles`, or `line` and `image`")
        if is_paired and not is_periodic:
            raise gl.InputError(f"a {self.kind} boundary has no `angles` or `image`", "give its `line`")
        if self.kind == "mirror" and not self.line.size:
            raise gl.InputError("a mirror needs its `line`", "give two points")


class Geometry(gl.Settings):
    """A cross-section, with its materials and coils."""

    file: Path | None = gl.parameter(None, help="A Gmsh .msh or a FEMM .fem file.")
    file_unit: float = gl.parameter(1.0, "m", above=0, help="The unit of length in a .msh file.")
    axisymmetric: bool | None = gl.parameter(None, help="Whether x is a radius, and y the axis.")
    depth: float | None = gl.parameter(None, "m", above=0, help="Of a planar device. Default 1 m.")
    regions: list[Region] = gl.parameter(None)
    materials: list[Material] = gl.parameter(None)
    coils: list[Coil] = gl.parameter(None)
    boundaries: list[Boundary] = gl.parameter(None)
    direction: gl.Array = gl.parameter((0.0, 1.0), "1", shape=2, help="In which the moving regions travel.")
    band: gl.Array = gl.parameter(None, "m", above=0, help="Two radii in the air gap, between which a rotor slides.")

    def check(self) -> None:
        from gustloom_plugins.em.description import device_of

        device_of(self)


def from_plain(plain: dict[str, Any]) -> Geometry:
    """A geometry from mappings and lists, in SI units."""
    kinds = {"regions": Region, "materials": Material, "coils": Coil, "boundaries": Boundary}
    return Geometry(**plain | {name: [kind(**each) for each in plain.get(name, ())] for name, kind in kinds.items()})
