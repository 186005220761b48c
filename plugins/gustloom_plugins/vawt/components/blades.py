"""The description of a rotor's blades, which the power curve and the model in time share."""

from __future__ import annotations

import functools
import math
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np

import gustloom as gl
from gustloom.extend import suggest
from gustloom_plugins.vawt import geometry, polars, streamtubes
from gustloom_plugins.vawt.blade_element import ANGLE_STEPS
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


def _polars_of(airfoil: Airfoil) -> list[polars.Polar]:
    path = airfoil if isinstance(airfoil, Path) else _SHIPPED / f"{airfoil}.csv"
    try:
        content = path.read_bytes()
    except OSError:
        content = b""  # the reader says why
    return _read(path, content)


@functools.lru_cache(16)
def _read(path: Path, content: bytes) -> list[polars.Polar]:
    return read_polars(path)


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
    tubes: int = gl.parameter(36, min=4, max=720, help="How many streamtubes cross each slice.")

    slice_table: gl.Array = gl.table(2)
    levels: gl.Array = gl.table()
    polars: gl.Array = gl.table(4)
    stall_angles: gl.Array = gl.table(3)
    strut_table: gl.Array = gl.table()
    azimuths: gl.Array = gl.table(2)
    search: gl.Array = gl.table(2)
    unsettled: gl.IntegerArray = gl.table()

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
        ends, length = [each.up_to for each in self.sections], self.line().length.sum()
        if ends != sorted(set(ends)):
            raise gl.InputError("the sections are out of order", "make up_to rise; only the last may leave it out")
        if len(ends) > 1 and ends[-2] >= length:
            raise gl.InputError(f"a section starts at {ends[-2]:g} m, but the blade is {length:.4g} m long", "drop it")
        if self.shear_exponent and self.hub_height is None:
            raise gl.InputError("wind shear needs hub_height", "give the height of the rotor's middle above the ground")
        if self.hub_height is not None and self.hub_height < self.height / 2:
            fix = f"hub_height is that of the rotor's middle, so it is at least {self.height / 2:g} m"
            raise gl.InputError("the rotor reaches below the ground", fix)
        if not self.struts and (self.strut_chord or self.strut_length):
            raise gl.InputError("the struts have a size, but there are none", "add `struts: 1`, or as many as a blade has")
        for airfoil in self._airfoils():
            _polars_of(airfoil)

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

        middle = section[:, section.shape[1] // 2]
        used = list(dict.fromkeys(names[at] for at in middle))
        airfoil = np.array([used.index(names[at]) for at in middle])
        zero_lift = self._tabulate(used, downwash)[airfoil]
        own = [*(each.thickness for each in self.sections), None]
        thickness = [own[at] or (self.thickness if isinstance(names[at], Path) else _thickness(names[at])) for at in middle]
        hub = self.hub_height or self.height
        heights = hub + self.height * ((np.arange(self.slices) + 0.5) / self.slices - 0.5)
        rows = (
            line.radius.mean(axis=1), chord, area, self.height / self.slices / length,
            geometry.sheared_wind(heights, hub, self.shear_exponent), airfoil, np.full(self.slices, downwash),
            thickness, zero_lift,
        )  # fmt: skip
        self.slice_table = _merged(np.column_stack(rows))
        strut_length = self.strut_length or self.radius
        drag_area = self.struts * self.strut_drag * (self.strut_chord or self.chord) * strut_length
        self.strut_table = np.array([strut_length, drag_area])
        azimuths = (np.arange(self.tubes) + 0.5) * math.pi / self.tubes
        self.azimuths = np.column_stack([np.sin(azimuths), np.cos(azimuths)])
        self.search = np.zeros((self.tubes, streamtubes.SEARCH_COLUMNS))
        self.unsettled = np.zeros(self.tubes, np.int64)
        self._used = used
        self._warn_of_solidity(area.sum() / length.sum() / self.radius)

    def _tabulate(self, airfoils: list[Airfoil], downwash: float) -> gl.Array:
        """Put the airfoils on one grid of angles and Reynolds numbers, and give the flow's angle of no lift for each."""
        numbers = sorted({polar.reynolds for each in airfoils for polar in _polars_of(each)} - {0}) or [1.0]
        self.levels = np.log(numbers if len(numbers) > 1 else [numbers[0], 2 * numbers[0]])
        angles = np.linspace(0, math.tau, ANGLE_STEPS + 1) - self.pitch
        angles = angles % math.tau - math.pi
        tables, stalls, zero_lifts = [], [], []
        for airfoil in airfoils:
            given = _polars_of(airfoil)
            if (last := min(each.angle[-1] for each in given)) < _LEAST_LAST_ANGLE:
                gl.warn(f"{airfoil} stops at {math.degrees(last):g} degrees, so it is taken to stall there; extend it")
            whole = [polars.with_downwash(polars.full_circle(each), downwash) for each in given]
            zero = polars.zero_lift_angle(whole[-1])
            logarithms = np.log([each.reynolds or 1.0 for each in given])
            shares = np.column_stack([np.interp(self.levels, logarithms, row) for row in np.eye(len(given))])
            sampled = np.array([each.at(angles)[2:] for each in whole]).transpose(0, 2, 1)
            tables.append(np.tensordot(shares, sampled, 1))
            sides = [(polars.stall_angle(each, zero), polars.stall_angle(each.mirrored(), -zero)) for each in whole]
            stalls.append(shares @ np.array(sides))
            zero_lifts.append(zero + self.pitch)
        self.polars, self.stall_angles = np.array(tables), np.array(stalls)
        return np.array(zero_lifts)

    def _warn_of_solidity(self, relative_chord: float) -> None:
        if self.solidity > _MOST_SOLIDITY or relative_chord > _MOST_CHORD:
            gl.warn(
                f"the rotor's solidity is {self.solidity:.2f}, and its mean chord is {relative_chord:.2f} of its radius. "
                f"Above {_MOST_SOLIDITY} or {_MOST_CHORD}, streamtubes give too much power, at too high a speed"
            )

    def warn_of_reynolds_number(self, blade_speed: float) -> None:
        """Warn where the widest slice with each airfoil is far from that airfoil's tables."""
        for index, airfoil in enumerate(self._used):
            rows, given = self.slice_table[self.slice_table[:, 5] == index], _polars_of(airfoil)
            reynolds = (rows[:, 0] * rows[:, 1]).max() * blade_speed / self.radius / self.kinematic_viscosity
            nearest = min(max(reynolds, given[0].reynolds), given[-1].reynolds)
            if reynolds and nearest and not 0.5 <= reynolds / nearest <= 2:
                gl.warn(
                    f"the blades reach a Reynolds number of {reynolds:.2g}, which is beyond the tables of {airfoil}; "
                    f"the nearest, at {nearest:.2g}, is used"
                )


def _thickness(name: Airfoil) -> float:
    return int(str(name)[-2:]) / 100


def _merged(rows: gl.Array) -> gl.Array:
    """Slices that are alike, as the two halves of most rotors are, need solving only once."""
    kept: dict[tuple[float, ...], gl.Array] = {}
    for row, key in zip(rows, (rows / np.maximum(np.abs(rows).max(axis=0), 1e-300)).round(9).tolist(), strict=True):
        if (first := kept.setdefault(tuple(key), row)) is not row:
            first[2] += row[2]
    return np.array(list(kept.values()))
