"""The figures of Shchur, Lis and Biletskyi (Energies 16, 2023, 5234), for the user's machines. Numbers are theirs."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

import gustloom as gl
from gustloom_plugins.vawt import converter, turbine
from gustloom_plugins.vawt.components.cascades import AngleStudy, BestSpeed
from gustloom_plugins.vawt.components.converters import GeneratorConverter
from gustloom_plugins.vawt.components.machines import CurveSettings, GeneratorSettings
from gustloom_plugins.vawt.converter import Converter, share, within_range
from gustloom_plugins.vawt.figures.drawing import Figure, dot, line
from gustloom_plugins.vawt.turbine import Point

_REDUCED, _SPEED = "reduced force ratio Zχ", "speed (rad/s)"


def _settings(stage: gl.StageResult, name: str) -> Any:
    given = stage.parameters.get(name, {})
    return CurveSettings(**given).built() if name == "curve" else GeneratorSettings(**given).built()


def _given(stage: gl.StageResult, task: type, name: str) -> Any:
    return stage.parameters.get(name, getattr(task(), name))


def _characteristic(law: Callable[[float, float], float], coupling: float) -> tuple[gl.Array, list[float]]:
    ratios = np.linspace(0, -coupling, 120)
    return ratios, [law(coupling, ratio) for ratio in ratios]


def of_converter(stage: gl.StageResult) -> list[Figure]:
    own, figures = within_range(stage.values["coupling"]), []
    laws = {"efficiency": (converter.efficiency, "1a"), "normalised_power": (converter.normalised_power, "1b")}
    for name, (law, number) in laws.items():
        others = [each for each in (-0.7, -0.8, -0.9, -0.95, -0.99) if not math.isclose(each, own)]
        traces = [line(*_characteristic(law, own), f"q = {own:.4g}")]
        traces += [line(*_characteristic(law, each), f"{each}", at + 1, "dot") for at, each in enumerate(others)]
        traces.append(dot(stage.values["reduced_force_ratio"], stage.values[name], "operating point", listed=False))
        title = name.replace("_", " ")
        figures.append(gl.figure(f"{title.capitalize()} (Figure {number})", traces, _REDUCED, title))
    connections, traces = np.logspace(-2, 2, 81), []
    for at, second in enumerate((-0.86, -0.9, -0.94, -0.98)):
        seconds = [Converter(each, second * math.sqrt(each), 1, 1, 1) for each in connections]
        couplings = [converter.in_cascade(Converter(1, own, 1, 1, 1), each).coupling for each in seconds]
        traces.append(line(connections, couplings, f"q₂ = {second}", at))
        traces.append(
            dot(converter.best_connection(own, second), converter.best_coupling(own, second), "best", at, False)
        )
    title, axis = "In cascade with a second converter (Figure 2)", {"type": "log", "dtick": 1, "exponentformat": "none"}
    return [*figures, gl.figure(title, traces, "connection coefficient", "degree of coupling q", xaxis=axis)]


def of_rotor_converter(stage: gl.StageResult) -> list[Figure]:
    rotor, values, coupling = _settings(stage, "curve"), stage.values, within_range(stage.values["coupling"])
    ratios = np.linspace(0, rotor.highest, 150)
    ratios = ratios[rotor.cp(ratios) > -0.1]
    on_curve = [
        line(ratios, rotor.cp(ratios), "curve"),
        dot(values["tip_speed_ratio"], values["efficiency"], "here", 1),
    ]
    traces = [
        line(*_characteristic(converter.efficiency, coupling), "efficiency"),
        line(*_characteristic(converter.normalised_power, coupling), "normalised power", 1),
        dot([values["reduced_force_ratio"]] * 2, [values["efficiency"], values["normalised_power"]], "here", 2),
    ]
    return [
        gl.figure("Power coefficient (Figure 5)", on_curve, "tip speed ratio", ""),
        gl.figure("The linearised rotor (Figure 7)", traces, _REDUCED, ""),
    ]


def of_generator_converter(stage: gl.StageResult) -> list[Figure]:
    machine, full = _settings(stage, "generator"), _given(stage, GeneratorConverter, "torque")
    speeds = np.linspace(0.3, 1.2, 60) * machine.rated_speed
    couplings = [machine.linearised(speed, 0).coupling for speed in speeds]
    best = np.array([converter.ratio_of_best_efficiency(each) for each in couplings])
    ratios, efficiencies = [line(speeds, best, "best", 6, "dot")], [line(speeds, best**2, "best", 6, "dot")]
    for at, torque in enumerate((full / 4, full / 2, full)):
        linear, name = [machine.linearised(speed, torque) for speed in speeds], f"{torque:.4g} N·m"
        circuit = [share(machine.circuit_power(speed, torque), speed * torque) for speed in speeds]
        ratios.append(line(speeds, [each.reduced_force_ratio for each in linear], name, at))
        efficiencies.append(
            line(speeds, [share(each.output_power, each.input_force * torque) for each in linear], name, at)
        )
        efficiencies.append(line(speeds, circuit, f"{name}, circuit", at, "dash", False))
    return [
        gl.figure("Degree of coupling (Figure 12a)", [line(speeds, couplings, "", listed=False)], _SPEED, "q"),
        gl.figure("Reduced force ratio (Figure 12b)", ratios, _SPEED, "Zχ"),
        gl.figure("Efficiency; dashed, by the circuit (Figure 12c)", efficiencies, _SPEED, ""),
    ]


def _best_of_generator(point: Point) -> float:
    return converter.ratio_of_best_efficiency(point.generator.coupling)


# Each figure's title, its axis, and what it draws solid, dashed and dotted.
_OVER_SPEED: tuple[tuple[str, str, tuple[Callable[[Point], float], ...]], ...] = (
    ("Rotor's coupling (Figure 9a)", "q", (lambda point: point.rotor.coupling,)),
    ("Rotor's reduced force ratio (Figure 9b)", "Zχ", (lambda point: point.rotor.reduced_force_ratio,)),
    (
        "Generator's force ratio; dashed, the best (Figure 14a)", "Zχ",
        (lambda point: point.generator.reduced_force_ratio, _best_of_generator),
    ),
    (
        "Generator's efficiency; dashed, by the circuit (Figure 14b)", "",
        (lambda point: point.generator.efficiency, lambda point: share(point.circuit_power, point.rotor.output_power)),
    ),
    (
        "Connection coefficient; dashed, the best (Figure 15a)", "",
        (lambda point: point.connection, lambda point: point.best_connection),
    ),
    (
        "Cascade's coupling; dashed, at the best connection (Figure 15b)", "q",
        (lambda point: point.whole.coupling, lambda point: point.best_coupling),
    ),
    (
        "Force ratio; dashed, ideal; dotted, of most power (Figure 15c)", "Zχ",
        (
            lambda point: point.whole.reduced_force_ratio, lambda point: point.ideal_force_ratio,
            lambda point: converter.ratio_of_most_power(point.whole.coupling),
        ),
    ),
    (
        "Efficiency; dashed, by the circuit; dotted, ideal (Figure 15d)", "",
        (lambda point: point.efficiency, lambda point: point.circuit_efficiency, lambda point: point.ideal_efficiency),
    ),
)  # fmt: skip


def of_best_speed(stage: gl.StageResult) -> list[Figure]:
    rotor, machine = _settings(stage, "curve"), _settings(stage, "generator")
    pairs = [
        pair for pair in zip(_given(stage, BestSpeed, "wind_speeds"), stage.values["speeds"], strict=True) if pair[0]
    ]
    near, wide = np.linspace(0.85, 1.25, 41) * rotor.best_ratio, np.linspace(0, rotor.highest, 90)
    wide = wide[rotor.cp(wide) >= 0]
    torques, powers, currents = [], [], []
    drawn: list[list[Figure]] = [[] for _ in _OVER_SPEED]
    for at, (wind, best_speed) in enumerate(pairs[:: math.ceil(len(pairs) / 5) or 1]):
        name, speeds = f"{wind:g} m/s", wide * wind / rotor.radius
        torque = np.array([rotor.torque(wind, ratio) for ratio in wide])
        linear = converter.linearised_rotor(rotor, wind, rotor.best_ratio)
        tangent = -linear.cross * wind - linear.own_output * speeds
        tangent = np.where((tangent >= 0) & (tangent <= 1.3 * torque.max(initial=0)), tangent, np.nan)
        torques += [line(speeds, torque, name, at), line(speeds, tangent, name, at, "dash", False)]
        powers += [line(speeds, torque * speeds, name, at), line(speeds, tangent * speeds, name, at, "dash", False)]
        currents.append(line(speeds, [machine.current(each) for each in torque], name, at))
        points = [turbine.point_at(rotor, machine, wind, ratio) for ratio in near if ratio <= rotor.highest]
        points = [point for point in points if -1 <= point.rotor.coupling < 0]
        best = turbine.point_at(rotor, machine, wind, best_speed * rotor.radius / wind)
        for traces, (_, _, quantities) in zip(drawn, _OVER_SPEED, strict=True):
            for quantity, dash in zip(quantities, ("solid", "dash", "dot"), strict=False):
                along = [point.rotor.output_force for point in points]
                traces.append(line(along, [quantity(point) for point in points], name, at, dash, dash == "solid"))
            traces.append(dot(best_speed, quantities[0](best), "best speed", at, False))
    return [
        gl.figure("Rotor's torque; dashed, its tangent at the peak (Figure 6)", torques, _SPEED, "N·m"),
        gl.figure("Rotor's power; dashed, by that tangent (Figure 8)", powers, _SPEED, "W"),
        gl.figure("Generator's current (Figure 13)", currents, _SPEED, "A"),
        *(gl.figure(title, traces, _SPEED, axis) for traces, (title, axis, _) in zip(drawn, _OVER_SPEED, strict=True)),
    ]


def of_angle_study(stage: gl.StageResult) -> list[Figure]:
    degrees, traces = np.degrees(_given(stage, AngleStudy, "angles")), []
    paper, circuit = (np.array(stage.values[name]).T for name in ("efficiencies", "circuit_efficiencies"))
    for at, wind in enumerate(_given(stage, AngleStudy, "wind_speeds")):
        traces.append(line(degrees, paper[at], f"{wind:g} m/s", at))
        traces.append(line(degrees, circuit[at], f"{wind:g} m/s, circuit", at, "dash", False))
    title = "The paper's optimum (Figure 16) is absent from the circuit, dashed"
    return [gl.figure(title, traces, "angle between voltage and current (degrees)", "best efficiency")]
