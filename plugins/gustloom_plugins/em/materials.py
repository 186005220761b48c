"""The materials that need no description."""

from __future__ import annotations

import functools
from dataclasses import replace

import numpy as np

from gustloom_plugins.em.curves import MU_0, Curve, from_law, polarisation
from gustloom_plugins.em.device import AIR, Material

Terms = tuple[tuple[float, float, float], ...]

# Each term is J_k in T, H_k in A/m and n_k, fitted by least squares to the curves that docs/em.md credits.
STEELS: dict[str, Terms] = {
    "m19": ((1.086, 61.98, 2.649), (0.3827, 9683, 1.873), (0.529, 303.3, 1), (0.01067, 162800, 1)),
    "m270-35a": ((1.035, 66.76, 3.334), (0.2644, 7983, 2.634), (0.5632, 340.1, 1), (0.1606, 162800, 1)),
    "m400-50a": ((0.969, 137, 2.125), (0.1669, 1517, 2.88), (0.26, 69.86, 1), (0.7415, 9968, 1)),
    "st37": ((1.082, 689.7, 1.711), (0.2778, 23040, 2.582), (0.6888, 281.6, 1)),
    "aisi-1008": ((1.243, 274.7, 3.066), (0.1612, 1648, 3), (0.07868, 213.1, 1), (0.7525, 13040, 1)),
}
_LINEAR = (
    AIR,
    Material("copper", conductivity=58e6),  # annealed, at 20 °C (IEC 60028)
    Material("aluminium", conductivity=35.4e6),  # 61 % of that
    Material("ndfeb", permeability=1.05, remanence=1.2),  # assumed, as typical of sintered grades
)
NAMES = (*(each.name for each in _LINEAR), *STEELS)


def largest_permeability(curve: Curve) -> float:
    fluxes = curve.knots[1:]
    return float(np.max(fluxes / curve.strength(fluxes)) / MU_0)


@functools.lru_cache(64)
def steel_curve(terms: Terms) -> Curve:
    return from_law(functools.partial(polarisation, terms))


def built_in(name: str) -> Material | None:
    if name.lower() in STEELS:
        curve = steel_curve(STEELS[name.lower()])
        return Material(name, largest_permeability(curve), curve)
    return next((each for each in _LINEAR if each.name == name.lower()), None)


def laminated(material: Material, curve: Curve | None, stacking: float) -> Material:
    """The material with this curve, if any, in sheets that fill a share of the depth."""
    if curve is None:
        return replace(material, curve=None, permeability=1 + stacking * (material.permeability - 1))
    curve = curve.stacked(stacking) if stacking < 1 else curve
    return replace(material, curve=curve, permeability=largest_permeability(curve))
