"""Devices that several tests of the em plugin solve."""

from math import pi, radians, sqrt

import gustloom as gl
from gustloom_plugins.em.components.solve import Solve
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


def wire(radius=0.01, outer=0.05, material="air", **coil):
    """A round conductor within a coaxial return, with copper's conductivity if it is of copper."""
    core = ring("wire", 0, radius, material, coil="c", solid=material != "air")
    return {"regions": [core, ring("air", 0, outer, "air")], "coils": [{"name": "c", **(coil or {"current": 1})}]}


def pot(**coil):
    """A pot magnet with a lid 2 mm above it."""
    corners = [[0, 0], [0, -30], [30, -30], [30, 0], [26, 0], [26, -24], [12, -24], [12, 0]]
    regions = [
        {"name": "air", "material": "air", "rectangle": [0, -0.2, 0.2, 0.2]},
        {"name": "pot", "material": "st37", "outline": [[x / 1e3, y / 1e3] for x, y in corners]},
        {"name": "side", "coil": "c", "turns": 600, "rectangle": [0.013, -0.023, 0.025, -0.002]},
        {"name": "lid", "material": "st37", "moving": True, "rectangle": [0, 0.002, 0.03, 0.008]},
    ]
    return {"axisymmetric": True, "regions": regions, "coils": [{"name": "c", **(coil or {"current": 2})}]}


def machine(poles=8, sector=None):
    """A small machine with surface magnets and three slots a pole, as a full circle or as this many poles of it."""
    pitch, count = 2 * pi / poles, sector or poles
    span = {"angles": [0, count * pitch]} if sector else {}
    regions = [ring("rotor", 0.06, 0.08, "m400-50a", **span), ring("stator", 0.086, 0.12, "m400-50a", **span)]
    for pole in range(count):
        angles = [(pole + 0.15) * pitch, (pole + 0.85) * pitch]
        regions.append(ring("magnet", 0.08, 0.084, "ndfeb", angles=angles, radial=True, magnetisation=pi * (pole % 2)))
        for slot, (coil, sign) in enumerate((("a", 1), ("c", -1), ("b", 1))):
            angles = [(pole + (slot + share) / 3) * pitch for share in (0.3, 0.7)]
            regions.append(ring("slot", 0.086, 0.105, angles=angles, coil=coil, turns=10 * sign * (-1) ** pole))
    boundaries = [{"kind": "antiperiodic" if count % 2 else "periodic", **span}] if sector else []
    coils = [{"name": name, "current": current} for name, current in zip("abc", (30, -10, -20), strict=True)]
    return {"depth": 0.1, "regions": regions, "coils": coils, "boundaries": boundaries, "band": [0.0847, 0.0853]}
