"""The plugin's part of the report."""

from __future__ import annotations

import html
from typing import Any

import numpy as np

import gustloom as gl

Figure = dict[str, Any]
_MOST_MODES = 24
_GREY = "#999"


def figures_of(stage: gl.StageResult) -> list[Figure]:
    if gearboxes := [name for name, model in stage.models.items() if model["use"] == "drivetrain.gearbox"]:
        from gustloom_plugins.drivetrain.figures.motion import mesh_forces, orbits

        return [*mesh_forces(stage, gearboxes), *orbits(stage, gearboxes)] if stage.table_file else []
    draw = {"drivetrain.modes": _modes, "drivetrain.campbell": _campbell, "drivetrain.fatigue": _load_spectrum}
    return [draw[stage.use](stage)] if stage.use in draw else []


def text(name: str) -> str:
    """plotly.js reads tags in names."""
    return html.escape(name, quote=False)


def rounded(values: Any, digits: int = 5) -> list[float]:
    return [float(f"{value:.{digits}g}") for value in values]


def _modes(stage: gl.StageResult) -> Figure:
    frequencies, shares = stage.values["frequencies"][:_MOST_MODES], stage.values["energy_shares"]
    trace = {
        "type": "heatmap", "z": [share[:_MOST_MODES] for share in shares.values()], "y": list(map(text, shares)),
        "zmin": 0, "zmax": 1, "colorscale": [[0, "#f4f6f9"], [1, "#0072b2"]], "xgap": 1, "ygap": 1,
    }  # fmt: skip
    ticks = {"tickvals": list(range(len(frequencies))), "ticktext": [f"{each:.4g}" for each in frequencies]}
    title = "Where the kinetic energy of the lowest modes is"
    return gl.figure(
        title, [trace], "frequency (Hz)", "", xaxis=ticks, yaxis={"autorange": "reversed", "type": "category"}
    )


def _campbell(stage: gl.StageResult) -> Figure:
    values = stage.values
    speeds, frequencies = np.array(values["speeds"]), np.array(values["frequencies"])
    # On a logarithmic axis an order is a curve, which falls steeply towards rest.
    fine = np.union1d(
        np.linspace(speeds[0], speeds[-1], 40), np.geomspace(speeds[0] or speeds[-1] / 500, speeds[-1], 40)
    )
    top = 2 * max([*(order * speeds[-1] / (2 * np.pi) for order in values["orders"]), *frequencies[0, :1], 1e-3])
    bottom = min([*frequencies.ravel(), top]) / 10

    def line(over: Any, hertz: Any, name: str, **style: Any) -> Figure:
        return {"x": rounded(over * 30 / np.pi), "y": rounded(hertz), "name": text(name), "mode": "lines", **style}

    orders = zip(values["order_names"], values["orders"], strict=True)
    traces = [line(fine, order * fine / (2 * np.pi), name) for name, order in orders]
    traces += [
        line(speeds, mode, "mode", line={"color": _GREY, "width": 1}, showlegend=False)
        for mode in frequencies.T
        if mode.min() < top
    ]
    crossings = np.array(values["crossing_speeds"]), values["crossing_frequencies"]
    traces.append(line(*crossings, "crossing", mode="markers", marker={"color": "#222", "size": 5}, showlegend=False))
    axis = {"type": "log", "range": [np.log10(bottom), np.log10(top)], "dtick": 1}
    drawn = gl.figure("Campbell diagram", traces, "rotor speed (rpm)", "frequency (Hz)", yaxis=axis)
    drawn["layout"]["legend"] = {"orientation": "v", "x": 1.02, "y": 1, "yanchor": "top"}
    return drawn


def _load_spectrum(stage: gl.StageResult) -> Figure:
    ranges, counts = np.array(stage.values["ranges"])[::-1], np.array(stage.values["counts"])[::-1]
    exceeded = np.cumsum(counts)
    trace = {"x": rounded(exceeded[counts > 0]), "y": rounded(ranges[counts > 0]), "mode": "lines+markers"}
    unit = stage.units.get("ranges")
    up = f"range ({unit})" if unit else "range"
    axes: dict[str, Any] = {"xaxis": {"type": "log"}, "yaxis": {"rangemode": "tozero"}}
    return gl.figure(
        "Rainflow cycles", [trace | {"line": {"shape": "vh"}}], "cycles of this class or above", up, **axes
    )
