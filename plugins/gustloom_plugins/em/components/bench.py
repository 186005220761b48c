"""The U-core bench of Lüdecke et al., Energies 15 (2022) 1178: a wound U that pulls on another."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

import gustloom as gl
from gustloom.extend import Reals
from gustloom_plugins.em import settings
from gustloom_plugins.em.components.actuator import FieldModel
from gustloom_plugins.em.components.solve import Meshed, failing_plainly
from gustloom_plugins.em.curves import MU_0
from gustloom_plugins.em.description import device_of
from gustloom_plugins.em.device import Device
from gustloom_plugins.em.field_file import write_field
from gustloom_plugins.em.solver.domain import Pose
from gustloom_plugins.em.solver.meshes import Meshes
from gustloom_plugins.em.solver.solution import Solution
from gustloom_plugins.em.solver.stepping import State


class Bench:
    """The dimensions. Only the right half is drawn; the pole faces of the stator are at y = 0."""

    gap: float = gl.parameter(0.023, "m", above=0, help="Between the pole faces, at a position of 0.")
    width: float = gl.parameter(0.1, "m", above=0)
    depth: float = gl.parameter(0.025, "m", above=0)
    stator_height: float = gl.parameter(0.125, "m", above=0)
    anchor_height: float = gl.parameter(0.055, "m", above=0)
    turns: float = gl.parameter(432.0, "1", above=0, help="Of both coils together.")
    thickness: float = gl.parameter(0.025, "m", above=0, help="Of legs and yokes. Assumed.")
    coil_width: float = gl.parameter(0.012, "m", above=0, help="Assumed.")
    coil_height: float = gl.parameter(0.072, "m", above=0, help="Assumed.")
    coil_recess: float = gl.parameter(0.014, "m", min=0, help="From the pole face down to the coil. Assumed.")
    saturation: float = gl.parameter(2.05, "T", above=0, help="J_s in B = mu_0 H + J_s H / (H + H_0). Assumed.")
    knee: float = gl.parameter(800.0, "A/m", above=0, help="H_0 in that law. Assumed.")
    air: float = gl.parameter(0.3, "m", above=0, help="Half the side of the square on which the potential is zero.")

    def layout(self, current: float = 0.0) -> dict[str, Any]:
        """The geometry, as em.solve takes it."""
        outer, inner, top = self.width / 2, self.width / 2 - self.thickness, -self.coil_recess

        def half_core(face: float, back: float) -> list[list[float]]:
            yoke = back + np.sign(face - back).item() * self.thickness
            return [[0, back], [outer, back], [outer, face], [inner, face], [inner, yoke], [0, yoke]]

        def side(name: str, left: float, sign: int) -> dict[str, Any]:
            corners = [left, top - self.coil_height, left + self.coil_width, top]
            return {"name": name, "rectangle": corners, "coil": "coil", "turns": sign * self.turns / 2}

        anchor = half_core(self.gap, self.gap + self.anchor_height)
        return {
            "depth": self.depth,
            "materials": [
                {"name": "steel", "saturation": self.saturation, "permeability": 1 + self.saturation / self.knee / MU_0}
            ],
            "coils": [{"name": "coil", "current": current}],
            "regions": [
                {"name": "stator", "material": "steel", "outline": half_core(0, -self.stator_height)},
                {"name": "anchor", "material": "steel", "outline": anchor, "moving": True},
                side("outer side", outer, 1),
                side("inner side", inner - self.coil_width, -1),
                {"name": "air", "material": "air", "rectangle": [0, -self.air, self.air, self.air]},
            ],
            "boundaries": [{"kind": "mirror", "line": [[0, -self.air], [0, self.air]]}],
        }

    def device(self, current: float = 0.0) -> Device:
        if self.thickness + self.coil_width >= self.width / 2 or self.thickness >= self.anchor_height:
            raise gl.InputError("the cores leave no window", "lower `thickness` or `coil_width`")
        if max(self.gap + self.anchor_height, self.stator_height, self.width / 2 + self.coil_width) >= self.air:
            raise gl.InputError("the bench does not fit into its air", "raise `air`; a bare number is in metres")
        return device_of(settings.from_plain(self.layout(current)))

    def check(self) -> None:
        self.device()


class UCoreStatic(Bench, Meshed, gl.Task):
    """The force and flux linkage of the U-core bench at one gap and current, by finite elements."""

    current: float = gl.parameter(4.0, "A")

    force: float = gl.output("N", help="On the anchor, positive away from the stator.")
    flux_linkage: float = gl.output("Wb")
    coenergy: float = gl.output("J")
    triangles: int = gl.output(help="In the half that is solved.")
    geometry: dict[str, Any] = gl.output(help="For em.solve, em.actuator and em.tabulate.")
    field: bytes = gl.attachment(".vtu")

    def run(self) -> None:
        with failing_plainly():
            solution = Solution(Meshes(self.device(self.current), self.order, self.refinement, 0, False).at(0))
        self.force, self.flux_linkage, self.coenergy = solution.loads.force_y, solution.linkages[0], solution.coenergy
        self.triangles, self.geometry = len(solution.domain.elements), self.layout(self.current)
        self.field = write_field(solution)


class UCore(Bench, FieldModel):
    """The magnet of the U-core bench, by finite elements on a moving mesh. It ends the run at a pull-in."""

    current: gl.Signal = gl.input("A")
    position: gl.Signal = gl.input("m", help="Of the anchor, positive away from the stator.")
    force: float = gl.output("N", help="On the anchor, positive away from the stator.")
    flux_linkage: float = gl.output("Wb")

    def prepare(self) -> None:
        self.set_up(self.device())

    def inputs_at(self, elapsed: float) -> tuple[Pose, Reals]:
        return Pose(self.position.at(elapsed)), np.array([self.current.at(elapsed)])

    def give(self, state: State) -> None:
        self.force, self.flux_linkage = state.loads[1], state.linkages[0]


class Supply(gl.Model):
    """The bench's current: a sine from zero, or at a frequency of 0 a direct current that rises smoothly."""

    current: float = gl.parameter(2.0, "A", help="The amplitude, or the final value.")
    frequency: float = gl.parameter(2.0, "Hz", min=0)
    rise_time: float = gl.parameter(2.0, "s", above=0, help="Of the direct current. Assumed.")
    value: float = gl.output("A")

    @gl.kernel
    def update(self, time: float) -> None:
        share = min(max(time / self.rise_time, 0.0), 1.0)
        ramp = share - math.sin(2 * math.pi * share) / (2 * math.pi)
        self.value = self.current * (math.sin(2 * math.pi * self.frequency * time) if self.frequency else ramp)
