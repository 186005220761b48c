"""A machine's cross-section as the plain geometry that `em.solve` takes."""

from cmath import phase, rect
from math import pi
from typing import Any

import numpy as np

import gustloom as gl
from gustloom_plugins.generator import union
from gustloom_plugins.generator.drawing import svg_of
from gustloom_plugins.generator.machines.pmsg import Pmsg
from gustloom_plugins.generator.physics import MU_0, magnetics
from gustloom_plugins.generator.probes import necks_of
from gustloom_plugins.generator.shapes import Shape, d_axis_angle, no_load_currents, pole_angle, shapes_of

PHASE_NAMES = ("a", "b", "c")
_REPORTS_STEEL = "report"


class CrossSection(gl.Task):
    """A generator's cross-section, as a drawing and as a geometry for em.solve, excited as at no load.

    It is one pole between antiperiodic sides, whose results em.solve gives for the whole machine, or the full circle.
    """

    design: union.Described = union.design_parameter()
    full_circle: bool = gl.parameter(False, help="Every pole, as an eccentric rotor needs.")
    steel: str = gl.parameter(_REPORTS_STEEL, help="`report`, for H = 400 B + 7 B^13; or a material of em.")
    stator_currents: gl.Array | None = gl.parameter(None, "A", shape=3, help="In phases a, b and c, at this instant.")

    geometry: dict[str, Any] = gl.output(
        help="The stator's coils are a, b and c; the rotor's field, or rotor_a and so on."
    )
    probes: gl.Array = gl.output("m", shape=(None, 2), help="For generator.field_check, at d_axis_angle.")
    d_axis_angle: float = gl.output("rad", help="The rotor's angle at which a north pole lies on phase a's axis.")
    voltage_angle: float = gl.output("rad", help="One at which the three flux linkages give the fundamental's size.")
    pole_pairs: int = gl.output()
    sectors: int = gl.output(help="How many copies of the geometry make the circle.")
    drawing: bytes = gl.attachment(".svg")

    def run(self) -> None:
        machine = self.design.built()
        angle, shapes, poles = (
            pole_angle(machine),
            shapes_of(machine),
            2 * machine.pole_pairs if self.full_circle else 1,
        )
        currents = dict.fromkeys(PHASE_NAMES, 0.0) | no_load_currents(machine)
        if self.stator_currents is not None:
            currents |= dict(zip(PHASE_NAMES, self.stator_currents.tolist(), strict=True))
        bore, gap = machine.airgap_radius, machine.airgap
        inside = min(abs(corner.at) for shape in shapes for corner in shape.outline)
        air = {"name": "air", "material": "air", "radii": [inside, machine.outer_diameter / 2]}
        rings = [shape for shape in shapes if shape.is_ring]
        self.geometry = {
            "depth": machine.active_length,
            "materials": self.materials(machine),
            "coils": [{"name": name, "current": current} for name, current in currents.items()],
            "regions": [
                *([] if self.full_circle else [air | {"angles": [0.0, angle]}]),
                *(_ring(shape, None if self.full_circle else angle) for shape in rings),
                *(_region(shape, pole, angle) for pole in range(poles) for shape in shapes if not shape.is_ring),
            ],
            "boundaries": [] if self.full_circle else [{"kind": "antiperiodic", "angles": [0.0, angle]}],
            "band": [bore - 2 * gap / 3, bore - gap / 3],
        }
        self.sectors = 2 * machine.pole_pairs // poles
        self.probes = np.array([(at.real, at.imag) for neck in necks_of(machine) for at in neck.points])
        self.d_axis_angle, self.pole_pairs, self.drawing = d_axis_angle(machine), machine.pole_pairs, svg_of(machine)
        # The fifth and seventh harmonics swing that size six times a period, and this is a quarter of a swing on.
        self.voltage_angle = self.d_axis_angle + angle / 12

    def materials(self, machine: Any) -> list[dict[str, Any]]:
        steel = _reports_curve() if self.steel == _REPORTS_STEEL else {"base": self.steel}
        materials = [
            {"name": "stator_iron", **steel, "stacking": stacking_of(machine)},
            {"name": "rotor_iron", **steel},
        ]
        if isinstance(machine, Pmsg):
            magnet = {"remanence": machine.magnet_remanence, "permeability": machine.magnet_permeability}
            materials.append({"name": "magnet", **magnet})
        return [*materials, {"name": "bar", "conductivity": 1 / machine.copper_resistivity}]


def stacking_of(machine: Any) -> float:
    """Of the stator. Only the corrected PMSG is sized with one in both its teeth and its yoke."""
    return magnetics.STACKING_FACTOR if isinstance(machine, Pmsg) and not machine.published() else 1.0


def _reports_curve() -> dict[str, Any]:
    """As far as it is steeper than the air's."""
    densities = np.arange(1, 60) * 0.05
    strengths = np.array([magnetics.field_strength(each) for each in densities])
    real = np.diff(densities, prepend=0) > MU_0 * np.diff(strengths, prepend=0)
    return {"field_strength": strengths[real].tolist(), "flux_density": densities[real].tolist()}


def _iron(shape: Shape) -> str:
    return "stator_iron" if shape.name.startswith("stator") else "rotor_iron"


def _ring(shape: Shape, angle: float | None) -> dict[str, Any]:
    radii = sorted(abs(corner.at) for corner in shape.outline)
    region = {"name": shape.name, "material": _iron(shape), "radii": [radii[0], radii[-1]]}
    return region if angle is None else region | {"angles": [0.0, angle]}


def _region(shape: Shape, pole: int, angle: float) -> dict[str, Any]:
    corners, turn, sign = shape.outline, rect(1, pole * angle), (-1) ** pole
    following = [*corners[1:], corners[0]]
    region: dict[str, Any] = {
        "name": shape.name,
        "outline": [[(corner.at * turn).real, (corner.at * turn).imag] for corner in corners],
        "arcs": [
            phase(end.at / start.at) if start.arcs else 0.0 for start, end in zip(corners, following, strict=True)
        ],
    }
    if shape.coil:
        return region | {"coil": shape.coil, "turns": sign * shape.turns}
    if shape.material == "magnet":
        return region | {"material": "magnet", "magnetisation": pi * (pole % 2), "radial": True}
    return region | {"material": {"iron": _iron(shape), "copper": "bar", "air": "air"}[shape.material]}
