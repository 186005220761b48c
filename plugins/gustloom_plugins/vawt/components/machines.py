"""The rotor's curve and the generator, as settings that several components take."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

import gustloom as gl
from gustloom_plugins.vawt import paper_rotor

if TYPE_CHECKING:
    from gustloom_plugins.vawt.cp_curve import CpCurve
    from gustloom_plugins.vawt.generator import Generator

_RADIUS, _AREA = 2.65, 2 * 2.65 * 4.78
CURVE_HELP = "The rotor: `$stage.curve` of a vawt.power_curve, or a mapping. Without it, the paper's."
GENERATOR_HELP = "`$stage.generator` of a vawt.generator_design, or a mapping. Without it, the paper's Table 2."


class CurveSettings(gl.Settings):
    """A rotor's size and its power coefficient, as a table or a polynomial. The defaults are the paper's rotor."""

    radius: float = gl.parameter(_RADIUS, "m", above=0, help="That the tip speed ratio refers to.")
    swept_area: float = gl.parameter(_AREA, "m^2", above=0)
    density: float = gl.parameter(1.25, "kg/m^3", above=0, help="Of the air, or the water.")
    tip_speed_ratios: gl.Array = gl.parameter(
        None, "1", min=0, help="Of the table; or the ends of a polynomial's range."
    )
    cp: gl.Array = gl.parameter(None, "1", max=1, help="The power coefficient at each.")
    polynomial: gl.Array = gl.parameter(None, "1", help="In place of `cp`: coefficients, from the constant term up.")

    def check(self) -> None:
        ratios, cp, polynomial = self.tip_speed_ratios, self.cp, self.polynomial
        if len(cp) and len(polynomial):
            raise gl.InputError("the curve has both cp and polynomial", "keep one")
        if len(polynomial) and not (len(ratios) == 2 and ratios[0] > 0):
            fix = "give the range in which it holds, above 0, as tip_speed_ratios: [1, 8]"
            raise gl.InputError("the polynomial has no range", fix)
        if not len(polynomial) and (len(cp) != len(ratios) or 0 < len(cp) < 3):
            cause = f"the curve has {len(ratios)} tip_speed_ratios and {len(cp)} values of cp"
            raise gl.InputError(cause, "give as many of one as of the other, and at least three")
        if np.any(np.diff(ratios) <= 0):
            raise gl.InputError("the tip_speed_ratios do not rise", "sort them, and list each once")
        if self.radius != _RADIUS and self.swept_area == _AREA:
            raise gl.InputError(
                "the curve has a radius of its own but no swept_area", "add it; for an H-rotor it is 2 R H"
            )

    def built(self) -> CpCurve:
        from gustloom_plugins.vawt import cp_curve  # scipy is slow to load

        ratios, size = self.tip_speed_ratios, (self.radius, self.swept_area, self.density)
        if not len(ratios):
            ratios = np.array([paper_rotor.STARTING_RATIO, paper_rotor.RUNAWAY_RATIO])
        if len(self.cp):
            pieces = cp_curve.through_points(ratios, self.cp)
        else:
            polynomial = self.polynomial if len(self.polynomial) else paper_rotor.COEFFICIENTS
            pieces = cp_curve.from_coefficients(polynomial, ratios[-1])
        return cp_curve.CpCurve(pieces, float(ratios[ratios > 0][0]), float(ratios[-1]), *size)

    def warn_if_beyond(self, *met: float) -> None:
        """Warn once for each end of the curve that these tip speed ratios pass. A standstill is no fault."""
        ratios = self.tip_speed_ratios
        first, last = ratios[[0, -1]] if len(ratios) else (paper_rotor.STARTING_RATIO, paper_rotor.RUNAWAY_RATIO)
        below, above = [each for each in met if 0 < each < first], [each for each in met if each > last]
        for ratio, rule in ((min(below, default=0), "is held"), (max(above, default=0), "follows its tangent")):
            if ratio:
                gl.warn(
                    f"the tip speed ratio {ratio:.3g} is beyond the Cp curve, which runs from {first:.3g} to "
                    f"{last:.3g}; there the torque coefficient {rule}"
                )


class GeneratorSettings(gl.Settings):
    """A round-rotor PM generator on the rotor's shaft. The defaults are the paper's Table 2."""

    pole_pairs: int = gl.parameter(24, min=1, help="p.")
    magnet_flux: float = gl.parameter(0.41, "Wb", above=0, help="The magnets' peak flux linkage (psi).")
    resistance: float = gl.parameter(0.286, "ohm", above=0, help="Of a phase (R_a).")
    inductance: float = gl.parameter(6.1e-3, "H", min=0, help="The synchronous inductance (L_a).")
    iron_resistance: float = gl.parameter(84.4, "ohm", above=0, help="Stands for the iron loss at rated speed (R_c,n).")
    eddy_to_hysteresis: float = gl.parameter(0.5694, "1", min=0, help="The two iron losses at rated speed (K_f / K_h).")
    rated_speed: float = gl.parameter(17.54, "rad/s", above=0, help="The speed at which those two hold (omega_n).")

    def built(self) -> Generator:
        from gustloom_plugins.vawt.generator import Generator

        return Generator(*(getattr(self, name) for name in Generator._fields))
