"""A rotor and a generator in cascade, after Shchur, Lis and Biletskyi (Energies 16, 2023, 5234)."""

from __future__ import annotations

import math

import numpy as np

import gustloom as gl
from gustloom_plugins.vawt import turbine
from gustloom_plugins.vawt.components.converters import Indicators, RotorPoint, warn_of_overload
from gustloom_plugins.vawt.components.machines import CURVE_HELP, GENERATOR_HELP, CurveSettings, GeneratorSettings
from gustloom_plugins.vawt.converter import share
from gustloom_plugins.vawt.cp_curve import CpCurve
from gustloom_plugins.vawt.generator import Generator


def _best_ratio(rotor: CpCurve, generator: Generator, wind: float, by_circuit: bool = False) -> float:
    ratio = turbine.best_ratio(rotor, generator, wind, by_circuit)
    if wind and min(ratio - rotor.lowest, rotor.highest - ratio) < 1e-4:
        gl.warn(f"in {wind:g} m/s the best speed is at an end of the Cp curve, at {ratio:.3g}; extend the curve")
    return ratio


class Cascade(RotorPoint, Indicators):
    """A rotor and a generator as one converter from the wind to the terminals, at the best speed or a given one.

    `efficiency` and `gain` are by the paper's converter, which overstates the losses. Design with the circuit's values.
    """

    generator: GeneratorSettings = gl.parameter(None, help=GENERATOR_HELP)
    power: float = gl.output("W", help="Electrical, by the paper's converter.")
    circuit_power: float = gl.output("W", help="Electrical, by the equivalent circuit, at the same speed.")
    circuit_efficiency: float = gl.output("1", help="By the equivalent circuit, at the same speed.")
    rotor_coupling: float = gl.output("1")
    generator_coupling: float = gl.output("1")
    connection: float = gl.output("1", help="The generator's L_ii over the rotor's L_oo (gamma); infinite in a calm.")
    best_connection: float = gl.output("1", help="The gamma that would couple the two best.")
    best_coupling: float = gl.output("1", help="The q that it would give.")
    ideal_efficiency: float = gl.output("1", help="The efficiency that it would give.")
    gain: float = gl.output("1", help="The ideal efficiency over the efficiency, less 1.")
    l_ii: float = gl.output("N*s/m", help="Of the equivalent converter.")
    l_io: float = gl.output("A*s/m", help="Of the equivalent converter.")
    l_oo: float = gl.output("S", help="Of the equivalent converter.")
    z: float = gl.output("m/(V*s)", help="The root of L_oo / L_ii.")
    force_ratio: float = gl.output("V*s/m", help="Voltage over wind speed (chi).")

    def best_ratio(self, rotor: CpCurve) -> float:
        return _best_ratio(rotor, self.generator.built(), self.wind_speed)

    def run(self) -> None:
        rotor = self.curve.built()
        self.settle(rotor)
        point = turbine.point_at(rotor, self.generator.built(), self.wind_speed, self.tip_speed_ratio, self.speed)
        warn_of_overload(point.generator)
        self.describe(point.whole)
        self.efficiency, self.power = point.efficiency, point.generator.output_power
        self.circuit_efficiency, self.circuit_power = point.circuit_efficiency, point.circuit_power
        self.rotor_coupling, self.generator_coupling = point.rotor.coupling, point.generator.coupling
        self.connection, self.best_connection = point.connection, point.best_connection
        self.best_coupling, self.ideal_efficiency = point.best_coupling, point.ideal_efficiency
        self.gain = share(point.ideal_efficiency - point.efficiency, point.efficiency)
        self.l_ii, self.l_io, self.l_oo = point.whole[:3]
        self.z, self.force_ratio = point.whole.stoichiometry, point.whole.force_ratio


class _OverWinds(gl.Task):
    curve: CurveSettings = gl.parameter(None, help=CURVE_HELP)
    generator: GeneratorSettings = gl.parameter(None, help=GENERATOR_HELP)
    wind_speeds: gl.Array = gl.parameter([8.0, 10.0, 12.0], "m/s", min=0)

    def check(self) -> None:
        if not len(self.wind_speeds):
            raise gl.InputError("wind_speeds is empty", "list one or more")

    def best_points(self, rotor: CpCurve, generator: Generator, by_circuit: bool) -> list[turbine.Point]:
        return [
            turbine.point_at(rotor, generator, wind, _best_ratio(rotor, generator, wind, by_circuit))
            for wind in self.wind_speeds.tolist()
        ]


class BestSpeed(_OverWinds):
    """The speed that gives the most electrical power in each wind, by the paper's converter and by the circuit."""

    speeds: gl.Array = gl.output("rad/s", help="By the paper's converter.")
    efficiencies: gl.Array = gl.output("1", help="From the wind to the terminals, by the paper's converter.")
    circuit_speeds: gl.Array = gl.output("rad/s", help="By the equivalent circuit.")
    circuit_efficiencies: gl.Array = gl.output("1", help="By the equivalent circuit, at its own best speeds.")

    def run(self) -> None:
        machines = self.curve.built(), self.generator.built()
        paper, circuit = self.best_points(*machines, False), self.best_points(*machines, True)
        self.speeds, self.efficiencies = np.array([(each.rotor.output_force, each.efficiency) for each in paper]).T
        found = [(each.rotor.output_force, each.circuit_efficiency) for each in circuit]
        self.circuit_speeds, self.circuit_efficiencies = np.array(found).T
        warn_of_overload(min((each.generator for each in paper), key=lambda each: each.output_force))


class AngleStudy(_OverWinds):
    """The best efficiency as the generator's inductance changes its angle between voltage and current.

    The paper's converter shows an optimum near 40 degrees. That comes from rounding in its eq. 49, and is no advice:
    by the equivalent circuit, every rise of the angle loses efficiency.
    """

    angles: gl.Array = gl.parameter(np.radians(np.arange(0, 61, 5)).tolist(), "rad", min=0, below=math.pi / 2)
    rated_angle: float = gl.parameter(
        math.pi / 6, "rad", above=0, below=math.pi / 2, help="The angle that the generator's own inductance gives."
    )
    efficiencies: gl.Array = gl.output("1", shape=(None, None), help="By the paper's converter; a row for each angle.")
    circuit_efficiencies: gl.Array = gl.output("1", shape=(None, None), help="By the equivalent circuit.")

    def check(self) -> None:
        super().check()
        if not len(self.angles):
            raise gl.InputError("angles is empty", "list one or more")

    def run(self) -> None:
        rotor, given = self.curve.built(), self.generator.built()
        inductances = given.inductance * np.tan(self.angles) / math.tan(self.rated_angle)
        machines = [given._replace(inductance=inductance) for inductance in inductances.tolist()]
        paper, circuit = ([self.best_points(rotor, each, choice) for each in machines] for choice in (False, True))
        self.efficiencies = np.array([[point.efficiency for point in row] for row in paper])
        self.circuit_efficiencies = np.array([[point.circuit_efficiency for point in row] for row in circuit])
