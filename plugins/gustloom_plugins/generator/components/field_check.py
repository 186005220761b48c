"""What a finite-element solution of the cross-section says of the flux densities and the voltage that were sized."""

from cmath import rect
from math import pi, sqrt
from typing import Any

import gustloom as gl
from gustloom_plugins.generator import union
from gustloom_plugins.generator.components.cross_section import PHASE_NAMES, stacking_of
from gustloom_plugins.generator.machines.induction import Induction
from gustloom_plugins.generator.probes import POINTS, necks_of


class FieldCheck(gl.Task):
    """Sets a generator's field at no load, as em.solve gives it, beside the flux densities and the voltage as sized.

    The fields are those of generator.cross_section's `geometry`. A part's flux density is the flux through its most
    loaded section over that section's iron, which is what the sizing estimates.
    """

    design: union.Described = union.design_parameter()
    flux_linkage: Any = gl.parameter(help="From em.solve, at the voltage_angle.")
    airgap_fundamental: float = gl.parameter(unit="T", min=0, help="From em.solve.")
    flux_density_vector: gl.Array | None = gl.parameter(
        None, "T", shape=(None, 2), help="From em.solve, at the probes. Without it, the iron is not checked."
    )

    phase_voltage: float = gl.output("V", help="Induced, rms.")
    fundamental_flux_density: float = gl.output("T", help="In the middle of the gap.")
    stator_yoke_flux_density: float | None = gl.output("T")
    stator_tooth_flux_density: float | None = gl.output("T")
    rotor_yoke_flux_density: float | None = gl.output("T")
    rotor_tooth_flux_density: float | None = gl.output("T", help="Only scig, dfig.")
    pole_core_flux_density: float | None = gl.output("T", help="Only eesg.")
    over_sized: dict[str, float] = gl.output("1", help="Each of these over the value that was sized.")

    def check(self) -> None:
        linkages = self.flux_linkage if isinstance(self.flux_linkage, dict) else {}
        if not all(isinstance(linkages.get(name), int | float) for name in PHASE_NAMES):
            raise gl.InputError("flux_linkage needs a number for each of a, b and c", "give em.solve's flux_linkage")
        if self.flux_density_vector is not None:
            given, wanted = len(self.flux_density_vector), POINTS * len(necks_of(self.design.evaluated()))
            if given != wanted:
                cause = f"flux_density_vector has {given} points, and this design has {wanted} probes"
                raise gl.InputError(cause, "give em.solve the `probes` of this design's generator.cross_section")

    def run(self) -> None:
        machine = self.design.built()
        linkage = sum(self.flux_linkage[name] * rect(2 / 3, 2 * pi * at / 3) for at, name in enumerate(PHASE_NAMES))
        found = {
            "phase_voltage": sqrt(2) * pi * machine.frequency * abs(linkage),
            "fundamental_flux_density": self.airgap_fundamental,
        }
        if self.flux_density_vector is not None:
            found |= _in_iron(machine, self.flux_density_vector @ [1, 1j])
        for name, value in found.items():
            setattr(self, name, value)
        self.over_sized = {name: value / _sized(machine, name) for name, value in found.items()}


def _in_iron(machine: Any, at_probes: Any) -> dict[str, float]:
    found: dict[str, float] = {}
    for neck, along in zip(necks_of(machine), at_probes.reshape(-1, POINTS), strict=True):
        name, iron = f"{neck.part}_flux_density", stacking_of(machine) if neck.part.startswith("stator") else 1
        found[name] = max(found.get(name, 0.0), neck.mean(along) / iron)
    return found


def _sized(machine: Any, name: str) -> float:
    """A synchronous machine's flux density in the gap is already the fundamental."""
    is_gap = name == "fundamental_flux_density" and not isinstance(machine, Induction)
    return float(getattr(machine, "airgap_flux_density" if is_gap else name))
