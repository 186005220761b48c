"""Round Timoshenko shafts, as finite elements that are exact under loads at their ends."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence

import numpy as np

from gustloom_plugins.drivetrain.elements import Shaft
from gustloom_plugins.drivetrain.structure import Section, ShaftLoads, Structure

_SAME_PLACE = 1e-6  # in metres


def shear_coefficient(bore_ratio: float, poisson_ratio: float) -> float:
    """The share of a tube's area that counts in shear (kappa), by Cowper's formula."""
    hollow = (1 + bore_ratio**2) ** 2
    denominator = (7 + 6 * poisson_ratio) * hollow + (20 + 12 * poisson_ratio) * bore_ratio**2
    return 6 * (1 + poisson_ratio) * hollow / denominator


def stations(ends: tuple[float, float], bearings: Iterable[float], elements: int) -> list[float]:
    """Where the nodes lie, ascending. The shaft reaches out to a bearing beyond its ends."""
    fixed = list(ends)
    for position in bearings:
        if min(abs(position - other) for other in fixed) > _SAME_PLACE:
            fixed.append(position)
    fixed.sort()
    longest, nodes = (fixed[-1] - fixed[0]) / elements, []
    for near, far in itertools.pairwise(fixed):
        nodes += np.linspace(near, far, math.ceil((far - near) / longest - 1e-9), endpoint=False).tolist()
    return [*nodes, fixed[-1]]


def _inside(near: Section, far: Section, share: float, shear_share: float) -> Section:
    """The section a share of the way along an element, in the shape that end loads give it."""
    length = far.position - near.position
    bending = (1 - shear_share) * ((far.shift - near.shift) / length - (near.slope + far.slope) / 2)
    bulge = length * share * (1 - share) * ((near.slope - far.slope) / 2 + (2 * share - 1) * bending)
    return Section(
        near.position + share * length,
        near.shift + share * (far.shift - near.shift) + bulge,
        near.slope + share * (far.slope - near.slope) + 6 * share * (1 - share) * bending,
        near.spin + share * (far.spin - near.spin),
    )


def add_element(structure: Structure, shaft: Shaft, near: Section, far: Section) -> ShaftLoads:
    assert shaft.diameter is not None
    length = far.position - near.position
    area = math.pi / 4 * (shaft.diameter**2 - shaft.bore**2)
    second_moment = math.pi / 64 * (shaft.diameter**4 - shaft.bore**4)
    shear_modulus = shaft.youngs_modulus / (2 * (1 + shaft.poisson_ratio))
    rigidity = shaft.youngs_modulus * second_moment
    in_shear = length / (shear_coefficient(shaft.bore / shaft.diameter, shaft.poisson_ratio) * shear_modulus * area)
    flexibility = length**3 / (12 * rigidity) + in_shear

    torque = structure.add_spring(2 * shear_modulus * second_moment / length, near.spin - far.spin)
    moment = structure.add_spring(rigidity / length, far.slope - near.slope)
    middle = near.position + length / 2
    shear = structure.add_spring(1 / flexibility, far.at(middle).shift - near.at(middle).shift)
    # Four Gauss points integrate the square of a cubic exactly, so these masses make the consistent mass matrix.
    for point, weight in zip(*np.polynomial.legendre.leggauss(4), strict=True):
        per_area = shaft.density * length * weight / 2
        section = _inside(near, far, (1 + point) / 2, in_shear / flexibility)
        structure.add_mass(shaft.name, section, per_area * area, 2 * per_area * second_moment, per_area * second_moment)
    return ShaftLoads(torque, (moment + shear * length / 2, moment - shear * length / 2), near.spin)


def add_beam(
    structure: Structure, shaft: Shaft, sections: Sequence[Section], start: int, end: int, bearings: Sequence[float]
) -> ShaftLoads:
    """`start` and `end` say which of the sections are the shaft's bodies."""
    loads = [add_element(structure, shaft, near, far) for near, far in itertools.pairwise(sections)]
    between = loads[min(start, end) : max(start, end)]
    # The mean torque of the elements between the bodies, which differ only by their own inertia.
    torque = math.copysign(1, end - start) * np.mean([each.torque for each in between], axis=0)
    # The moment is all but linear between the places where something acts on the shaft.
    loaded = [sections[start].position, sections[end].position, *bearings]
    moments = [
        moment
        for element, ends in zip(loads, itertools.pairwise(sections), strict=True)
        for moment, section in zip(element.moments, ends, strict=True)
        if min(abs(section.position - place) for place in loaded) <= _SAME_PLACE
    ]
    return ShaftLoads(torque, moments, sections[start].spin)
