"""The description of a rotor's blades, which the power curve and the model in time share."""

from __future__ import annotations

import functools
import math
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np

import gustloom as gl
from gustloom.extend import suggest
from gustloom_plugins.vawt import geometry, polar_grid, streamtubes
from gustloom_plugins.vawt.blade_element import Slice
from gustloom_plugins.vawt.polar_file import read_polars

Airfoil: TypeAlias = Literal["naca0012", "naca0015", "naca0018", "naca0021"] | Path

_SHIPPED = Path(__file__).parents[1] / "airfoils"
_MOST_SOLIDITY, _MOST_CHORD = 0.3, 0.15  # the measured rotors that the method matches reach 0.22 and 0.1
_LEAST_LAST_ANGLE = math.radians(12)


class Section(gl.Settings):
    """A stretch of the blade. What it leaves out is as for the whole rotor."""

    up_to: float = gl.parameter(math.inf, "m", above=0, help="Where it ends, along the blade from the lower end.")
    chord: float | None = gl.parameter(None, "m", above=0)
    airfoil: Airfoil | None = gl.parameter(None)
    thickness: float | None = gl.parameter(None, "1", above=0, below=1)


def _loaded(airfoil: Airfoil) -> polar_grid.Airfoil:
    path = airfoil if isinstance(airfoil, Path) else _SHIPPED / f"{airfoil}.csv"
    try:
        content = path.read_bytes()
    except OSError:
        content = b""  # the reader says why
    return _read(path, content)


@functools.lru_cache(16)
def _read(path: Path, content: bytes) -> polar_grid.Airfoil:
    return polar_grid.completed(read_polars(path))


class BladeSet:
    """The parameters of a rotor's blades, and the tables that are built from them."""

    blades: int = gl.parameter(3, min=1, max=100, help="How many there are.")
    radius: float = gl.parameter(2.65, "m", above=0, help="The greatest distance of a blade from the axis.")
    height: float = gl.parameter(4.78, "m", above=0, help="From the blades' lower ends to their upper ends.")
    chord: float = gl.parameter(0.2, "m", above=0, help="At the blade's middle.")
    tip_chord: float | None = gl.parameter(None, "m", above=0, help="At both ends, if the blade tapers.")
    shape: Any = gl.parameter(
        "straight",
        help="straight, parabolic, troposkien, or a table from the bottom up: radii at equal heights, or pairs of "
        "height and radius. A table is scaled to `height` and `radius`.",
    )
    airfoil: Airfoil = gl.parameter("naca0018", help="A shipped table, or a CSV, AeroDyn or XFOIL file.")
    sections: list[Section] = gl.parameter(None, help="Stretches with their own chord or airfoil, from the bottom up.")
    pitch: float = gl.parameter(0.0, "rad", min=-0.5, max=0.5, help="Positive turns the leading edge outward.")
    struts: int = gl.parameter(0, min=0, help="How many hold each blade.")
    strut_chord: float | None = gl.parameter(None, "m", above=0, help="`chord`, unless it is given.")
    strut_length: float | None = gl.parameter(None, "m", above=0, help="From the axis; `radius`, unless it is given.")
    strut_drag: float = gl.parameter(0.02, "1", min=0, help="The drag coefficient. Assumed, for a faired strut.")
    density: float = gl.parameter(1.225, "kg/m^3", above=0, help="Of the air, or the water.")
    kinematic_viscosity: float = gl.parameter(1.5e-5, "m^2/s", above=0, help="Of the air, or the water.")
    shear_exponent: float = gl.parameter(0.0, "1", min=-1, max=1, help="The wind grows with the height to this power.")
    hub_height: float | None = gl.parameter(None, "m", above=0, help="Of the rotor's middle, where the wind is given.")
    finite_span: bool = gl.parameter(True, help="Whether the blades have the downwash and drag of a lifting line.")
    dynamic_stall: bool = gl.parameter(False, help="Whether stall is delayed, by the model of Gormont and Berg.")
    thickness: float = gl.parameter(
        0.18, "1", above=0, below=1, help="Over the chord, of an airfoil from a file. Only dynamic stall uses it."
    )
    slices: int = gl.parameter(20, min=1, max=500, help="How many the height is cut into.")
    tubes: int = gl.parameter(36, min=4, max=streamtubes.MOST_TUBES, help="How many streamtubes cross each slice.")

    slice_table: gl.Array = gl.table(2)
    level_table: gl.Array = gl.table()
    polars: gl.Array = gl.table()
    stall_angles: gl.Array = gl.table(2)
    strut_table: gl.Array = gl.table()
    search: gl.Array = gl.table()

    def line(self) -> geometry.Line:
        return geometry.blade_line(self._shape(), self.radius, self.height, self.slices)

    def _shape(self) -> str | gl.Array:
        if isinstance(self.shape, str):
            if self.shape.lower() not in geometry.SHAPES:
                fix = suggest(self.shape, geometry.SHAPES, "give a list of radii, or one of")
                raise gl.InputError(f"{self.shape!r} is not a shape", fix)
            return self.shape.lower()
        fix = "give radii at equal heights, as [0, 2, 3, 2, 0], or pairs of height and radius, with no units"
        try:
            table = np.array(self.shape, float)
        except (TypeError, ValueError, OverflowError):
            raise gl.InputError("shape is not a table of numbers", fix) from None
        table = np.column_stack([np.arange(len(table)), table]) if table.ndim == 1 else table
        if table.ndim != 2 or table.shape[1] != 2 or len(table) < 2 or not np.isfinite(table).all():
            raise gl.InputError("shape is not a table of two or more radii", fix)
        if np.any(np.diff(table[:, 0]) <= 0):
            raise gl.InputError("the heights in shape do not rise", "list them from the bottom up")
        if table[:, 1].min() < 0 or np.any(table[1:, 1] + table[:-1, 1] == 0):
            raise gl.InputError("a radius in shape is negative, or two in a row are zero", fix)
        return table

    def _airfoils(self) -> list[Airfoil]:
        """Those of the sections, and then the rotor's own."""
        return [*(each.airfoil or self.airfoil for each in self.sections), self.airfoil]

    def check_blades(self) -> None:
        self._shape()
        ends = [each.up_to for each in self.sections]
        if ends != sorted(set(ends)):
            raise gl.InputError("the sections are out of order", "make up_to rise; only the last may leave it out")
        if len(ends) > 1 and ends[-2] >= (length := self.line().length.sum()):
            raise gl.InputError(f"a section starts at {ends[-2]:g} m, but the blade is {length:.4g} m long", "drop it")
        if self.shear_exponent and self.hub_height is None:
            raise gl.InputError("wind shear needs hub_height", "give the height of the rotor's middle above the ground")
        if self.hub_height is not None and self.hub_height < self.height / 2:
            fix = f"hub_height is that of the rotor's middle, so it is at least {self.height / 2:g} m"
            raise gl.InputError("the rotor reaches below the ground", fix)
        if not self.struts and (self.strut_chord or self.strut_length):
            raise gl.InputError(
                "the struts have a size, but there are none", "add `struts: 1`, or as many as a blade has"
            )
        for airfoil in self._airfoils():
            _loaded(airfoil)

    def build_tables(self) -> None:
        line, names = self.line(), self._airfoils()
        section = np.searchsorted([each.up_to for each in self.sections], line.distance)
        given = np.array([*(each.chord or 0 for each in self.sections), 0])[section]
        tapered = geometry.tapered_chord(line, self.chord, self.tip_chord or self.chord)
        chord, length = line.by_slice(np.where(given > 0, given, tapered)), line.length.sum(axis=1)
        self.blade_length, area = float(length.sum()), chord * length
        self.swept_area = 2 * float(line.radius.mean()) * self.height
        self.solidity = self.blades * float(area.sum()) / self.swept_area
        downwash = geometry.downwash(length.sum(), area.sum() / length.sum()) if self.finite_span else 0.0

        middle = section[:, section.shape[1] // 2].tolist()
        used = list(dict.fromkeys(names[at] for at in middle))
        airfoils, which = list(map(_loaded, used)), np.array([used.index(names[at]) for at in middle])
        levels, self.polars, self.stall_angles = polar_grid.tabulate(airfoils, downwash, self.pitch)
        hub, thicknesses = self.hub_height or self.height, self._thicknesses()
        heights = hub + self.height * ((np.arange(self.slices) + 0.5) / self.slices - 0.5)
        columns: dict[str, Any] = {
            "radius": line.radius.mean(axis=1),
            "chord": chord,
            "area": area,
            "upright": self.height / self.slices / length,
            "wind_share": geometry.sheared_wind(heights, hub, self.shear_exponent),
            "first_level": which * levels.number,
            "downwash": np.full(self.slices, downwash),
            "thickness": [thicknesses[at] for at in middle],
            "zero_lift": [airfoils[at].zero_lift + self.pitch for at in which],
            "log_chord": np.log(chord),
        }
        self.slice_table, self.level_table = _merged(np.array(Slice(**columns)).T), np.array(levels)
        strut_length = self.strut_length or self.radius
        drag_area = self.struts * self.strut_drag * (self.strut_chord or self.chord) * strut_length
        self.strut_table, self.search = np.array([strut_length, drag_area]), streamtubes.new_search(self.tubes)

        reach = columns["radius"] * chord / self.kinematic_viscosity  # each slice's Reynolds number at 1 rad/s
        self._reaches = [(name, airfoils[at], reach[which == at].max()) for at, name in enumerate(used)]
        self._warn_of_solidity(area.sum() / length.sum() / self.radius)
        for name, airfoil in zip(used, airfoils, strict=True):
            if (last := min(each.angle[-1] for each in airfoil.given)) < _LEAST_LAST_ANGLE:
                gl.warn(f"{name} stops at {math.degrees(last):g} degrees, so it is taken to stall there; extend it")

    def has_shipped_airfoil(self) -> bool:
        return any(not isinstance(name, Path) for name, _, _ in self._reaches)

    def _thicknesses(self) -> list[float]:
        """Those of the sections, and then the rotor's own. A shipped airfoil has it in its name."""
        pairs = zip([*(each.thickness for each in self.sections), None], self._airfoils(), strict=True)
        return [own or (self.thickness if isinstance(name, Path) else int(name[-2:]) / 100) for own, name in pairs]

    def _warn_of_solidity(self, relative_chord: float) -> None:
        if self.solidity > _MOST_SOLIDITY or relative_chord > _MOST_CHORD:
            gl.warn(
                f"the rotor's solidity is {self.solidity:.2f}, and its mean chord is {relative_chord:.2f} of its "
                f"radius. Above {_MOST_SOLIDITY} or {_MOST_CHORD}, streamtubes give too much power, at too high a speed"
            )

    def warn_of_reynolds_number(self, speed: float) -> None:
        """Warn where the fastest slice with an airfoil is far from that airfoil's tables."""
        for name, airfoil, reach in getattr(self, "_reaches", ()):
            reynolds = reach * speed
            nearest = min(max(reynolds, airfoil.given[0].reynolds), airfoil.given[-1].reynolds)
            if reynolds and nearest and not 0.5 <= reynolds / nearest <= 2:
                gl.warn(
                    f"the blades reach a Reynolds number of {reynolds:.2g}, which is beyond the tables of {name}; "
                    f"the nearest, at {nearest:.2g}, is used"
                )


def _merged(rows: gl.Array) -> gl.Array:
    """Slices that are alike, as the two halves of most rotors are, need solving only once."""
    kept: dict[tuple[float, ...], gl.Array] = {}
    for row, key in zip(rows, (rows / np.maximum(np.abs(rows).max(axis=0), 1e-300)).round(9).tolist(), strict=True):
        if (first := kept.setdefault(tuple(key), row)) is not row:
            first[2] += row[2]
    return np.array(list(kept.values()))
