"""Devices that several tests of the em plugin solve."""

from math import pi, radians, sqrt

import gustloom as gl
from gustloom_plugins.em.components import Solve
from gustloom_plugins.em.settings import from_plain

MU_0 = 4e-7 * pi

# TEAM problem 30a: 3.1 A/mm^2 rms in sectors of 45 degrees, between radii of 32 and 52 mm.
TEAM30_CURRENT = sqrt(2) * 3.1e6 * pi / 8 * (0.052**2 - 0.032**2)
TEAM30_MATERIALS = [
    {"name": "rotor steel", "permeability": 30, "conductivity": 1.6e6},
    {"name": "aluminium", "conductivity": 3.72e7},
    {"name": "stator steel", "permeability": 30},
]


def solve(geometry, **values):
    task = Solve(geometry=from_plain(geometry), **values)
    task.run()
    return task


def ring(name, inner, outer, material=None, **more):
    return {"name": name, "radii": [inner, outer], **({"material": material} if material else {}), **more}


def team30_coils(phases):
    return [{"name": "abc"[k], "current": TEAM30_CURRENT, "phase": radians(-120 * k)} for k in range(phases)]


def team30(phases=3, air=20.0):
    """With no `air`, the potential is zero on the stator's back."""
    sides = [
        ring(
            f"side {centre}",
            0.032,
            0.052,
            angles=[radians(centre - 22.5), radians(centre + 22.5)],
            coil="abc"[phase],
            turns=turns,
        )
        for phase in range(phases)
        for centre, turns in ((120 * phase, 1), (120 * phase + 180, -1))
    ]
    regions = [
        ring("rotor steel", 0, 0.02, "rotor steel"),
        ring("aluminium", 0.02, 0.03, "aluminium"),
        ring("stator", 0.052, 0.057, "stator steel"),
        *sides,
        *([ring("air", 0, air, "air")] if air else []),
    ]
    return {"regions": regions, "materials": TEAM30_MATERIALS, "coils": team30_coils(phases), "band": [0.0305, 0.0315]}


def refusal(geometry, **values):
    """What checking a faulty geometry says."""
    try:
        gl.check({"stages": {"t": {"use": "em.solve", "with": {"geometry": geometry, **values}}}})
    except gl.InputError as error:
        return str(error)
    raise AssertionError("it was accepted")
