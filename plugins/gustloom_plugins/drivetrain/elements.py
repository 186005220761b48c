"""The elements that a drivetrain is described with. Shafts run along z, and y is up."""

from __future__ import annotations

import math
from typing import Literal

import gustloom as gl


class Body(gl.Settings):
    """A rigid body of revolution."""

    name: str = gl.parameter()
    mass: float = gl.parameter(..., "kg", above=0)
    inertia: float = gl.parameter(..., "kg*m^2", above=0, help="About its axis.")
    tilt_inertia: float | None = gl.parameter(None, "kg*m^2", above=0, help="About a diameter. Default: a thin disc's.")
    position: float = gl.parameter(0.0, "m", help="Of its centre, along z.")
    motion: Literal["spatial", "planar", "spin"] = gl.parameter("spatial", help="Planar has no tilts, spin no x or y.")


class Shaft(gl.Settings):
    """A Timoshenko beam between two bodies or, with `torsional_stiffness`, a massless joint of springs."""

    name: str = gl.parameter()
    start: str = gl.parameter(help="A body.")
    end: str = gl.parameter(help="Another body.")
    diameter: float | None = gl.parameter(None, "m", above=0)
    bore: float = gl.parameter(0.0, "m", min=0, help="The inner diameter.")
    youngs_modulus: float = gl.parameter(210e9, "Pa", above=0)
    poisson_ratio: float = gl.parameter(0.3, "1", min=0, max=0.5)
    density: float = gl.parameter(7850.0, "kg/m^3", above=0)
    elements: int = gl.parameter(2, min=1, max=200, help="The least number of beam elements.")
    torsional_stiffness: float | None = gl.parameter(None, "N*m/rad", above=0, help="Of a joint.")
    bending_stiffness: float = gl.parameter(0.0, "N*m/rad", min=0, help="Of a joint, against a difference in tilt.")

    def check(self) -> None:
        if (self.diameter is None) == (self.torsional_stiffness is None):
            fix = "give `diameter` for a beam, or `torsional_stiffness` for a joint of springs"
            raise gl.InputError(f"the shaft {self.name} must be either a beam or a joint", fix)
        if self.diameter is not None and self.bending_stiffness:
            raise gl.InputError(f"the shaft {self.name} is a beam, so it takes no bending_stiffness", "leave it out")
        if self.diameter is not None and self.bore >= self.diameter:
            cause = f"the shaft {self.name} has a bore of {self.bore:g} m in a diameter of {self.diameter:g} m"
            raise gl.InputError(cause, "make the bore the smaller")


class Bearing(gl.Settings):
    """Springs that hold a body or a shaft."""

    name: str = gl.parameter()
    holds: str = gl.parameter(help="A body, or a shaft that is a beam.")
    position: float | None = gl.parameter(None, "m", help="Along z. Default: the body's centre.")
    against: str | None = gl.parameter(None, help="The body that it sits in. Default: the housing.")
    stiffness: float = gl.parameter(..., "N/m", min=0, help="Radial.")
    tilt_stiffness: float = gl.parameter(0.0, "N*m/rad", min=0)
    torsional_stiffness: float = gl.parameter(0.0, "N*m/rad", min=0, help="For what must not turn, such as a ring.")


class GearStage(gl.Settings):
    """What both kinds of stage have."""

    name: str = gl.parameter()
    module: float = gl.parameter(..., "m", above=0, help="Pitch diameter over the number of teeth.")
    pressure_angle: float = gl.parameter(math.radians(20), "rad", min=0, max=math.radians(45))
    position: float | None = gl.parameter(None, "m", help="Of the teeth, along z. Default: the driver's or sun's.")
    angle: float = gl.parameter(0.0, "rad", help="From x to the driven gear, or to the first planet at the start.")
    stiffness: float = gl.parameter(..., "N/m", above=0, help="Of a mesh: the mean, along its line of action.")
    damping: float = gl.parameter(0.0, "N*s/m", min=0, help="Of a mesh, on top of the damping of the modes.")
    backlash: float = gl.parameter(0.0, "m", min=0, help="The whole play along the line of action.")
    contact_ratio: float | None = gl.parameter(None, "1", min=1, max=2, help="Default: that of standard teeth.")
    phase: float = gl.parameter(0.0, "rad", help="Of the stiffness, where a full turn is one tooth.")


class ParallelStage(GearStage):
    """Two external spur gears."""

    driver: str = gl.parameter(help="A body.")
    driven: str = gl.parameter(help="Another body.")
    driver_teeth: int = gl.parameter(min=5)
    driven_teeth: int = gl.parameter(min=5)


class PlanetaryStage(GearStage):
    """A sun, a ring, a carrier, and equal, evenly spaced planets, which the stage brings itself."""

    sun: str = gl.parameter(help="A body.")
    carrier: str = gl.parameter(help="A body. Its mass and inertia are without the planets.")
    ring: str | None = gl.parameter(None, help="A body. Default: the ring is part of the housing.")
    sun_teeth: int = gl.parameter(min=5)
    planet_teeth: int = gl.parameter(min=5)
    ring_teeth: int = gl.parameter(min=15)
    centre_distance: float | None = gl.parameter(None, "m", above=0, help="Of sun and planet, for shifted teeth.")
    planets: int = gl.parameter(3, min=1, max=50)
    planet_mass: float = gl.parameter(..., "kg", above=0)
    planet_inertia: float = gl.parameter(..., "kg*m^2", above=0)
    planet_bearing_stiffness: float = gl.parameter(..., "N/m", above=0)
    ring_stiffness: float | None = gl.parameter(None, "N/m", above=0, help="Of a ring mesh. Default: `stiffness`.")
    ring_contact_ratio: float | None = gl.parameter(None, "1", min=1, max=2, help="Default: that of standard teeth.")
    ring_phase: float = gl.parameter(0.0, "rad", help="Of the ring meshes, beyond `phase`.")
    lumped: bool = gl.parameter(False, help="One planet stands for all, as in Park et al., eqs. 20 and 21.")


class Eccentricity(gl.Settings):
    """A fault that turns with a body."""

    body: str = gl.parameter(help="A body, or a planet such as planetary.planet1.")
    mass_offset: float = gl.parameter(0.0, "m", min=0, help="Of the centre of mass from the axis: an unbalance.")
    runout: float = gl.parameter(0.0, "m", min=0, help="Of the centre of the teeth from the axis.")
    phase: float = gl.parameter(0.0, "rad", help="From x to the offset, when the body's angle is zero.")
