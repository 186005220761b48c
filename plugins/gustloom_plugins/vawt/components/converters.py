"""Single energy converters, after Shchur, Lis and Biletskyi (Energies 16, 2023, 5234)."""

from __future__ import annotations

import math
from typing import Any

import gustloom as gl
from gustloom_plugins.vawt import converter, generator
from gustloom_plugins.vawt.components.machines import CURVE_HELP, GENERATOR_HELP, CurveSettings, GeneratorSettings
from gustloom_plugins.vawt.converter import Converter, share
from gustloom_plugins.vawt.cp_curve import CpCurve


def warn_of_coupling(what: str, coupling: float) -> None:
    if math.isinf(coupling):
        gl.warn(
            f"{what} has no degree of coupling, since L_ii or L_oo is not positive, as for a rotor in stall. q and Z "
            "are given as their limits, and the optimal points are those of q = -1; flows and efficiencies still hold"
        )
    elif not -1 <= coupling <= 0:
        gl.warn(
            f"{what} has a degree of coupling of {coupling:.4g}, but the theory holds only from -1 to 0. The optimal "
            f"points are those of q = {converter.within_range(coupling):g}; flows and efficiencies still hold"
        )


class Indicators(gl.Task):
    """The values without dimension that every converter has."""

    coupling: float = gl.output("1", help="The degree of coupling (q), from -1 for full coupling to 0 for none.")
    reduced_force_ratio: float = gl.output("1", help="Z chi.")
    efficiency: float = gl.output("1", help="Output power over input power (eta).")
    normalised_power: float = gl.output("1", help="Output power over L_ii X_i^2 (p).")
    max_efficiency: float = gl.output("1", help="At this coupling.")
    max_normalised_power: float = gl.output("1", help="At this coupling.")
    ratio_at_max_efficiency: float = gl.output("1", help="The Z chi of that efficiency.")
    ratio_at_max_power: float = gl.output("1", help="The Z chi of that power.")
    ratio_at_economic_flow: float = gl.output("1", help="The Z chi of the most output flow times efficiency.")
    ratio_at_economic_power: float = gl.output("1", help="The Z chi of the most output power times efficiency.")

    def describe(self, linear: Converter) -> None:
        self.coupling, self.reduced_force_ratio = linear.coupling, linear.reduced_force_ratio
        self.efficiency, self.normalised_power = linear.efficiency, linear.normalised_power
        coupling = converter.within_range(linear.coupling)
        self.ratio_at_max_efficiency = converter.ratio_of_best_efficiency(coupling)
        self.ratio_at_max_power = converter.ratio_of_most_power(coupling)
        self.max_efficiency, self.max_normalised_power = self.ratio_at_max_efficiency**2, self.ratio_at_max_power**2
        self.ratio_at_economic_flow = converter.ratio_of_economic_flow(coupling)
        self.ratio_at_economic_power = converter.ratio_of_economic_power(coupling)


class LinearConverter(Indicators):
    """Any linear energy converter, from its kinetic coefficients and forces, as plain numbers in matching units."""

    l_ii: float = gl.parameter(1.0, "1", above=0, help="Input flow for each unit of input force.")
    l_io: float = gl.parameter(-0.9, "1", help="Either flow for each unit of the other force; negative.")
    l_oo: float = gl.parameter(1.0, "1", above=0, help="Output flow for each unit of output force.")
    input_force: float = gl.parameter(1.0, "1", min=0, help="X_i.")
    output_force: float = gl.parameter(0.5, "1", min=0, help="X_o.")
    z: float = gl.output("1", help="The phenomenological relationship, the root of L_oo / L_ii.")
    force_ratio: float = gl.output("1", help="X_o / X_i (chi).")
    input_flow: float = gl.output("1", help="J_i.")
    output_flow: float = gl.output("1", help="J_o; negative while power leaves.")
    flow_ratio: float = gl.output("1", help="J_o / J_i (j).")

    def run(self) -> None:
        linear = Converter(self.l_ii, self.l_io, self.l_oo, self.input_force, self.output_force)
        warn_of_coupling("the converter", linear.coupling)
        self.describe(linear)
        self.z, self.force_ratio = linear.stoichiometry, linear.force_ratio
        self.input_flow, self.output_flow = linear.input_flow, linear.output_flow
        self.flow_ratio = linear.output_flow / linear.input_flow if linear.input_flow else 0.0


class RotorPoint:
    """A rotor, and where it works."""

    curve: CurveSettings = gl.parameter(None, help=CURVE_HELP)
    wind_speed: float = gl.parameter(12.0, "m/s", min=0)
    at_speed: float | None = gl.parameter(None, "rad/s", min=0, help="The rotor's speed. Without it, the best.")
    at_tip_speed_ratio: float | None = gl.parameter(None, "1", min=0, help="In place of `at_speed`.")
    speed: float = gl.output("rad/s", help="Where it was linearised.")
    tip_speed_ratio: float = gl.output("1", help="Where it was linearised; 0 in a calm.")
    torque: float = gl.output("N*m")

    def check(self) -> None:
        if self.at_speed is not None and self.at_tip_speed_ratio is not None:
            raise gl.InputError("both at_speed and at_tip_speed_ratio are given", "keep one")

    def best_ratio(self, rotor: CpCurve) -> float:
        if rotor.best_ratio in (rotor.lowest, rotor.highest):
            gl.warn(f"the Cp curve still rises at its end, a tip speed ratio of {rotor.best_ratio:.3g}; extend it")
        return rotor.best_ratio

    def settle(self, rotor: CpCurve) -> Converter:
        ratio = self.at_tip_speed_ratio
        if self.at_speed is not None or not self.wind_speed:
            ratio = share((self.at_speed or 0) * rotor.radius, self.wind_speed)
        self.tip_speed_ratio = self.best_ratio(rotor) if ratio is None else ratio
        self.curve.warn_if_beyond(self.tip_speed_ratio)
        linear = converter.linearised_rotor(rotor, self.wind_speed, self.tip_speed_ratio)
        self.speed, self.torque = self.at_speed or linear.output_force, 0.0 - linear.output_flow
        if linear.output_force:
            warn_of_coupling(f"at a tip speed ratio of {self.tip_speed_ratio:.3g}, the rotor", linear.coupling)
        return linear


class RotorConverter(RotorPoint, Indicators):
    """A rotor as a linear converter from the wind to the shaft. Its efficiency is its power coefficient."""

    peak_cp: float = gl.output("1", help="Of the curve.")
    best_tip_speed_ratio: float = gl.output("1", help="Of the curve.")
    power: float = gl.output("W")
    torque_offset: float = gl.output("N*m", help="Where the tangent to the torque meets zero speed (b).")
    l_ii: float = gl.output("N*s/m")
    l_io: float = gl.output("N*s/rad")
    l_oo: float = gl.output("N*m*s/rad", help="How fast the torque falls with the speed (-k).")
    z: float = gl.output("m/rad", help="The root of L_oo / L_ii.")
    force_ratio: float = gl.output("rad/m", help="Speed over wind speed (chi).")

    def run(self) -> None:
        rotor = self.curve.built()
        linear = self.settle(rotor)
        self.describe(linear)
        self.peak_cp, self.best_tip_speed_ratio = float(rotor.cp(rotor.best_ratio)), rotor.best_ratio
        self.power, self.torque_offset = linear.output_power, -linear.cross * self.wind_speed
        self.l_ii, self.l_io, self.l_oo = linear[:3]
        self.z, self.force_ratio = linear.stoichiometry, linear.force_ratio


class GeneratorConverter(Indicators):
    """A PM generator with iron loss as the paper's linear converter, beside its equivalent circuit.

    `efficiency` is the paper's, which is too low, most of all at light load. Design with `circuit_efficiency`.
    """

    generator: GeneratorSettings = gl.parameter(None, help=GENERATOR_HELP)
    speed: float = gl.parameter(17.54, "rad/s", min=0)
    torque: float = gl.parameter(570.2, "N*m", min=0)
    circuit_efficiency: float = gl.output("1", help="By the equivalent circuit.")
    unrounded_efficiency: float = gl.output("1", help="By the paper's equations, with the bracket of eq. 48 kept.")
    current: float = gl.output("A", help="The magnetising current on the q axis (i_q0).")
    l_ii: float = gl.output("N*m*s/rad")
    l_io: float = gl.output("A*s/rad")
    l_oo: float = gl.output("S")
    z: float = gl.output("rad/(V*s)", help="The root of L_oo / L_ii.")
    force_ratio: float = gl.output("V*s/rad", help="Voltage over speed (chi).")

    def run(self) -> None:
        machine, shaft_power = self.generator.built(), self.speed * self.torque
        linear = machine.linearised(self.speed, self.torque)
        warn_of_overload(linear)
        self.describe(linear)
        self.efficiency = share(linear.output_power, shaft_power)
        self.circuit_efficiency = share(machine.circuit_power(self.speed, self.torque), shaft_power)
        self.unrounded_efficiency = share(machine.unrounded_power(self.speed, self.torque), shaft_power)
        self.current, (self.l_ii, self.l_io, self.l_oo) = machine.current(self.torque), linear[:3]
        self.z, self.force_ratio = linear.stoichiometry, linear.force_ratio


def warn_of_overload(linear: Converter) -> None:
    if linear.output_force < 0 < linear.input_force:
        gl.warn(
            f"at {linear.input_force:.3g} rad/s, a torque of {linear.input_flow:.4g} N*m reverses the generator's "
            "voltage, so it delivers nothing; give a `generator` that suits the rotor"
        )


class GeneratorDesign(gl.Task):
    """A generator's circuit from its rating and its losses, by the paper's eqs. 41, 54, 56 and 57."""

    rated_power: float = gl.parameter(1e4, "W", above=0, help="At the shaft.")
    rated_speed: float = gl.parameter(17.54, "rad/s", above=0)
    pole_pairs: int = gl.parameter(24, min=1, help="p.")
    magnet_flux: float = gl.parameter(0.41, "Wb", above=0, help="The magnets' peak flux linkage (psi).")
    copper_loss: float = gl.parameter(0.07, "1", above=0, below=1, help="As a share of the power (delta_Cu).")
    iron_loss: float = gl.parameter(0.03, "1", above=0, below=1, help="As a share of the power (delta_Fe).")
    angle: float = gl.parameter(math.pi / 6, "rad", min=0, below=math.pi / 2, help="Between voltage and current (phi).")
    eddy_to_hysteresis: float = gl.parameter(0.5694, "1", min=0, help="The two iron losses at rated speed (K_f / K_h).")
    rated_torque: float = gl.output("N*m")
    rated_current: float = gl.output("A", help="i_q0.")
    resistance: float = gl.output("ohm", help="R_a.")
    inductance: float = gl.output("H", help="L_a.")
    iron_resistance: float = gl.output("ohm", help="R_c,n.")
    generator: dict[str, Any] = gl.output(help="All of it, for the `generator` of other components.")

    def run(self) -> None:
        turning = self.pole_pairs * self.rated_speed
        voltage, self.rated_torque = turning * self.magnet_flux, self.rated_power / self.rated_speed
        self.rated_current = self.rated_power / (1.5 * voltage)
        self.resistance = generator.winding_resistance(voltage, self.rated_current, self.copper_loss)
        self.inductance = generator.reactance(voltage, self.rated_current, self.resistance, self.angle) / turning
        self.iron_resistance = generator.iron_resistance(voltage, self.rated_power, self.iron_loss)
        self.generator = {name: getattr(self, name) for name in generator.Generator._fields}
