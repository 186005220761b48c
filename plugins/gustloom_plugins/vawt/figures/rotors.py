"""A rotor's curves, where it worked on them, and its yield."""

from __future__ import annotations

import numpy as np

import gustloom as gl
from gustloom_plugins.vawt import paper_rotor
from gustloom_plugins.vawt.figures.drawing import Figure, dot, line

_RATIO, _CP = "tip speed ratio", "power coefficient"


def _as_reliable(x: gl.Array, y: gl.Array, is_too_high: gl.BooleanArray, name: str) -> list[Figure]:
    """A line whose first points, which the shipped polars put too high, are dotted."""
    count = np.count_nonzero(is_too_high)
    doubted = [line(x[: count + 1], y[: count + 1], "too high, in stall", 0, "dot")] if count else []
    return [line(x[count:], y[count:], name), *doubted]


def power_curve(stage: gl.StageResult) -> list[Figure]:
    values, curve = stage.values, stage.values["curve"]
    ratios, cp, ct = (np.array(values[name]) for name in ("tip_speed_ratios", "cp", "ct"))
    # Far past runaway the rotor is a fan, whose power would dwarf the rest.
    count = max(np.flatnonzero(cp >= 0).max(initial=0) + 2, 3) if values["peak_cp"] > 0 else len(cp)
    ratios, cp, ct = ratios[:count], cp[:count], ct[:count]
    peak, lowest = dot(values["best_tip_speed_ratio"], values["peak_cp"], "peak"), values["lowest_reliable_ratio"]
    traces = [*_as_reliable(ratios, cp, ratios < lowest, _CP), line(ratios, ct, "thrust coefficient", 1), peak]
    figures = [gl.figure("Power and thrust", traces, _RATIO, "")]
    slowest = values["best_tip_speed_ratio"] * (0.6 if lowest else 0.4)
    if (speed := stage.parameters.get("speed")) and (kept := ratios >= slowest).any():
        winds = speed * curve["radius"] / np.maximum(ratios[kept], ratios[1])
        powers = curve["density"] / 2 * curve["swept_area"] * winds**3 * cp[kept]
        traces = _as_reliable(winds, powers, ratios[kept] < lowest, "power")
        if (wind := stage.parameters.get("wind_speed")) is not None:
            traces.append(dot(wind, values["power"], f"in {wind:g} m/s", 1))
        figures.append(gl.figure(f"Power at {speed:.4g} rad/s", traces, "wind speed (m/s)", "power (W)"))
    return figures


def annual_energy(stage: gl.StageResult) -> list[Figure]:
    winds, kilowatt_hours = stage.values["wind_speeds"], np.array(stage.values["energies"]) / 3.6e6
    bars = {"type": "bar", "x": winds, "y": kilowatt_hours.tolist()}
    return [
        gl.figure(
            "Delivered power", [line(winds, stage.values["powers"], "", listed=False)], "wind speed (m/s)", "power (W)"
        ),
        gl.figure("A year's energy, by the wind that gives it", [bars], "wind speed (m/s)", "energy (kWh)"),
    ]


def operating_points(stage: gl.StageResult) -> list[Figure]:
    """Where each of the paper's rotors ended on its power curve, and the range that it covered."""
    rotors = [name for name, model in stage.models.items() if model["use"] == "vawt.rotor"]
    return [_covered(stage, name) for name in rotors if f"{name}.tip_speed_ratio" in stage.values]


def _on_curve(ratios: gl.Array) -> tuple[gl.Array, list[float]]:
    return ratios, [ratio * paper_rotor.torque_coefficient(ratio) for ratio in ratios]


def _covered(stage: gl.StageResult, rotor: str) -> Figure:
    ratios = np.clip(stage.outline(f"{rotor}.tip_speed_ratio").values, 0, paper_rotor.RUNAWAY_RATIO)
    traces = [
        line(*_on_curve(np.linspace(0, paper_rotor.RUNAWAY_RATIO, 150)), "power curve", 6, "dot"),
        line(*_on_curve(np.linspace(ratios.min(), ratios.max(), 80)), "covered"),
        dot(*_on_curve(ratios[-1:]), "at the end", 1),
    ]
    return gl.figure(f"{rotor} on its power curve", traces, _RATIO, _CP)
