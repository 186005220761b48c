"""The plugin's part of the report."""

from itertools import groupby
from typing import Any

import gustloom as gl
from gustloom_plugins.generator import drawing
from gustloom_plugins.generator.machines.catalogue import Type, evaluated
from gustloom_plugins.generator.machines.limits import TOLERANCE, Equations
from gustloom_plugins.generator.scaling import REPORTED_MASSES
from gustloom_plugins.generator.sizing.space import POWERS

Figure = dict[str, Any]
_MOST_MARGINS = 14


def figures_of(stage: gl.StageResult) -> list[Figure]:
    name = (stage.use or "").removeprefix("generator.")
    if stage.kind == "sweep":
        return _mass_comparison(stage) if name == "design" else []
    if stage.kind != "task":
        return []
    if name == "efficiency_map":
        return [_efficiency_map(stage.values)]
    if name == "field_check":
        return [_field_check(stage.values)]
    if name == "design":
        described = stage.values["design"]
    elif name == "cross_section":
        described = stage.parameters["design"]
    elif name.upper() in Type.__members__:
        described = {"machine": name, **stage.parameters}
    else:
        return []
    machine = _machine(described)
    views = [_view("Along the shaft", drawing.whole(machine)), _view("The active parts", drawing.detail(machine))]
    return (views if machine.exists() else []) + ([] if name == "cross_section" else [_margins(stage.values)])


def _machine(described: dict[str, Any]) -> Any:
    values = {name: value for name, value in described.items() if value is not None}
    if "equations" in values:
        values["equations"] = Equations[values["equations"].upper()]
    return evaluated(Type[values.pop("machine").upper()], values)


def _view(title: str, patches: list[drawing.Patch]) -> Figure:
    traces, order = [], list(drawing.COLOURS)
    for label, group in groupby(sorted(patches, key=lambda patch: order.index(patch[0])), key=lambda patch: patch[0]):
        points = [point for _, polygon in group for point in (*polygon, polygon[0], None)]
        parts = {"x": "real", "y": "imag"}.items()
        place = {axis: [None if at is None else round(getattr(at, part), 5) for at in points] for axis, part in parts}
        style = {"mode": "none", "fill": "toself", "fillcolor": drawing.COLOURS[label], "hoverinfo": "name"}
        traces.append({**place, **style, "name": label})
    return gl.figure(title, traces, "x (m)", "y (m)", yaxis={"scaleanchor": "x"}, showlegend=False, margin={"t": 40})


def _margins(values: dict[str, Any]) -> Figure:
    margins = sorted(
        (value, name) for name, value in values.items() if name.startswith("margin_") and value is not None
    )
    tightest = margins[:_MOST_MARGINS][::-1]
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": [100 * value for value, _ in tightest],
        "y": [name.removeprefix("margin_") for _, name in tightest],
        "marker": {"color": ["#c9372c" if value < -TOLERANCE else "#0072b2" for value, _ in tightest]},
        "texttemplate": "%{x:.1f}",
        "textposition": "outside",
        "cliponaxis": False,
    }
    return gl.figure("The tightest constraints", [bars], "margin (%)", "", yaxis={"dtick": 1}, margin={"t": 40})


def _field_check(values: dict[str, Any]) -> Figure:
    names = [name for name in values["over_sized"] if name.endswith("_flux_density")]
    parts = [name.removesuffix("_flux_density").replace("_", " ").replace("fundamental", "gap") for name in names]
    heights = {
        "sized": [values[name] / (values["over_sized"][name] or 1) for name in names],
        "finite elements": [values[name] for name in names],
    }
    bars = [
        {"type": "bar", "name": name, "x": parts, "y": y, "texttemplate": "%{y:.2f}"} for name, y in heights.items()
    ]
    return gl.figure("Flux densities at no load", bars, "", "flux density (T)")


def _efficiency_map(values: dict[str, Any]) -> Figure:
    best = 100 * values["best_efficiency"]
    contours = {
        "type": "contour" if min(len(values["speed"]), len(values["torque"])) > 1 else "heatmap",
        "x": values["speed"],
        "y": values["torque"],
        "z": [[100 * each or None for each in column] for column in zip(*values["efficiency"], strict=True)],
        "contours": {"start": round(best) - 14, "end": round(best), "size": 1, "showlabels": True},
        "colorscale": "Viridis",
    }
    return gl.figure("Efficiency (%)", [contours], "speed (rad/s)", "torque (N*m)", margin={"t": 40})


def _mass_comparison(stage: gl.StageResult) -> list[Figure]:
    """Section 2.6 of the report, for a sweep over the power that collects the masses."""
    if not {"machine", "rated_power"} <= set(stage.varied) or not {"total_mass", "scaling_law_mass"} <= set(
        stage.columns
    ):
        return []
    rows, figures = sorted(stage.table().to_dicts(), key=lambda row: row["rated_power"]), []
    for kind in Type:
        if not (own := [row for row in rows if row["machine"] == kind.name.lower()]):
            continue
        powers = [row["rated_power"] / 1e6 for row in own]
        curves = (
            ("sized here", powers, [row["total_mass"] for row in own], "lines+markers"),
            ("the report", [power / 1e6 for power in POWERS], REPORTED_MASSES[kind], "markers"),
            ("scaling law", powers, [row["scaling_law_mass"] for row in own], "lines"),
        )
        traces = [{"name": name, "x": x, "y": [mass / 1e3 for mass in y], "mode": mode} for name, x, y, mode in curves]
        figures.append(gl.figure(f"Mass of {kind.name.lower()}", traces, "rated power (MW)", "mass (t)"))
    return figures
