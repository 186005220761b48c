"""The plugin's part of the report."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

import gustloom as gl
from gustloom.extend import IntegerMatrix, Reals
from gustloom_plugins.em.field_file import read_field
from gustloom_plugins.em.geometry.drawing import Points, as_points
from gustloom_plugins.em.geometry.mesh import edge_keys, sides_of, triangles_beside
from gustloom_plugins.em.machine_series import RIPPLE_PERIOD, MachineSeries

Figure = dict[str, Any]

_MOST_TRIANGLES = 60_000
_FLUX_LINES = 24
_QUARTERS = [0, 3, 5, 3, 1, 4, 5, 4, 2, 3, 4, 5]
_SHADES = 16
_COLOURS = np.array([[250, 252, 255], [158, 202, 225], [120, 198, 121], [254, 217, 118], [240, 59, 32]])


def figures_of(stage: gl.StageResult) -> list[Figure]:
    if stage.use == "em.tabulate_machine":
        return _machine_figures(stage.values["table"]) + _field_figures(stage.folder / stage.attachments["field"])[:1]
    if "field" in stage.attachments:
        return _field_figures(stage.folder / stage.attachments["field"])
    if stage.use == "em.tabulate":
        return _table_figures(stage.values["table"])
    return []


def _trace(paths: Points, **style: Any) -> Figure:
    """One trace for many paths of equal length, in millimetres."""
    scale = abs(paths).max(initial=1e-9)
    digits, broken = 5 - int(np.log10(1e3 * scale)), np.column_stack([paths, np.full(len(paths), np.nan)]).ravel()
    x, y = (np.round(1e3 * part, digits).astype(object) for part in (broken.real, broken.imag))
    x[np.isnan(broken)] = y[np.isnan(broken)] = None
    return {"x": x.tolist(), "y": y.tolist(), "mode": "lines", "showlegend": False, "hoverinfo": "skip", **style}


def _colour(share: float) -> str:
    red, green, blue = (round(np.interp(share, np.linspace(0, 1, len(_COLOURS)), each)) for each in _COLOURS.T)
    return f"rgb({red},{green},{blue})"


def _shading(corners: Points, sizes: Reals, top: float) -> list[Figure]:
    shades, traces = np.minimum(sizes / top * _SHADES, _SHADES - 1).astype(int), []
    for shade in np.unique(shades[shades > 0]):
        colour = _colour(shade / (_SHADES - 1))
        traces.append(
            _trace(corners[shades == shade], fill="toself", fillcolor=colour, line={"width": 0.5, "color": colour})
        )
    scale = [[(shade + end) / _SHADES, _colour(shade / (_SHADES - 1))] for shade in range(_SHADES) for end in (0, 1)]
    marker = {
        "color": [0],
        "cmin": 0,
        "cmax": top,
        "colorscale": scale,
        "colorbar": {"title": {"text": "T"}, "thickness": 12},
    }
    return [*traces, {"x": [None], "y": [None], "mode": "markers", "marker": marker, "showlegend": False}]


def _flux_lines(nodes: Points, triangles: IntegerMatrix, flux: Reals) -> Points:
    """The segments along which the flux has each of some even levels."""
    sides, segments = sides_of(triangles), []
    (start, end), (early, late) = nodes[sides].T, flux[sides].T
    for level in flux.min() + np.ptp(flux) * (np.arange(_FLUX_LINES) + 0.5) / _FLUX_LINES:
        cut = (early < level) != (late < level)
        segments.append(start[cut] + (end - start)[cut] * (level - early[cut]) / (late - early)[cut])
    return np.concatenate(segments).reshape(-1, 2)


def _field_figures(path: Path) -> list[Figure]:
    field = read_field(path)
    nodes, elements = as_points(field.points[:, :2]), field.cells[0].data.astype(np.int64)
    regions, corners = field.cell_data["region"][0], elements[:, :3]
    if len(elements) > _MOST_TRIANGLES:
        note = f"{len(elements):,} triangles are too many to draw here; open the VTU file in ParaView"
        return [gl.figure(note, [], "", "", xaxis={"visible": False}, yaxis={"visible": False})]
    parts = [blocks[0] for name, blocks in field.cell_data.items() if name.startswith("flux_density")]
    sizes, is_curved = np.linalg.norm(np.hstack(parts), axis=1), elements.shape[1] > 3
    sides = sides_of(corners)
    paths = nodes[np.column_stack([sides[:, 0], *([elements[:, 3:].ravel()] if is_curved else []), sides[:, 1]])]
    beside = np.append(regions, -1)[triangles_beside(sides, corners, len(nodes))]
    outlines = _trace(paths[beside[:, 0] > beside[:, 1]], line={"color": "#222", "width": 1.2})
    edges = nodes[sides[np.unique(edge_keys(sides, len(nodes)), return_index=True)[1]]]
    lines = _flux_lines(
        nodes, elements[:, _QUARTERS].reshape(-1, 3) if is_curved else corners, field.point_data["flux"]
    )
    areas = abs((np.diff(nodes[corners])[:, 0].conj() * np.diff(nodes[corners])[:, 1]).imag) * (regions > 0)
    top = np.quantile(sizes, 0.995, weights=areas + 1e-300, method="inverted_cdf") or 1.0
    bodies = nodes[corners[regions > 0]] if regions.any() else nodes
    title = "Flux density's amplitude, and flux lines at time zero" if len(parts) > 1 else "Flux density and flux lines"
    return [
        _plan(
            title,
            [*_shading(nodes[corners], sizes, top), _trace(lines, line={"color": "#345", "width": 0.7}), outlines],
            bodies,
        ),
        _plan(
            f"Mesh of {len(elements):,} triangles",
            [_trace(edges, line={"color": "#7a93b0", "width": 0.5}), outlines],
            bodies,
        ),
    ]


def _plan(title: str, traces: list[Figure], shown: Points) -> Figure:
    margin = 0.12 * max(np.ptp(shown.real), np.ptp(shown.imag))
    x, y = (
        {"range": [1e3 * (part.min() - margin), 1e3 * (part.max() + margin)], "showgrid": False, "zeroline": False}
        for part in (shown.real, shown.imag)
    )
    return gl.figure(title, traces, "x (mm)", "y (mm)", xaxis=x, yaxis=y | {"scaleanchor": "x"}, height=520)


def _table_figures(table: dict[str, Any]) -> list[Figure]:
    positions, currents = [1e3 * each for each in table["positions"]], table["currents"]
    shown = [index for index, current in enumerate(currents) if current > 0 or -current not in currents]
    forces = [
        {"x": positions, "y": [row[index] for row in table["force"]], "name": f"{currents[index]:g} A"}
        for index in shown
    ]
    linkages = [
        {"x": currents, "y": row, "name": f"{position:.4g} mm"}
        for position, row in zip(positions, table["flux_linkage"], strict=True)
    ]
    return [
        _curves(forces, "Force", "position (mm)", "force (N)"),
        _curves(linkages, "Flux linkage", "current (A)", "flux linkage (Wb)"),
    ]


def _curves(traces: list[Figure], title: str, over: str, up: str) -> Figure:
    return gl.figure(title, [{"mode": "lines", **each} for each in traces[:: -(-len(traces) // 6)]], over, up)


def _machine_figures(table: dict[str, Any]) -> list[Figure]:
    series, gap = MachineSeries(table), table["airgap"]
    shown = [each for each in table["currents"] if each >= 0]
    angles, offsets = np.linspace(0, RIPPLE_PERIOD, 97), np.linspace(0, series.reach, 40)
    ripples, pulls = [], []
    for current in shown:
        torques = np.array([series.at(current, angle=angle).torque for angle in angles])
        name = f"{current:.4g} A"
        ripples.append({"x": np.degrees(angles).tolist(), "y": (torques - torques[1:].mean()).tolist(), "name": name})
        forces = [offset * series.at(current, offset).stiffness for offset in offsets]
        pulls.append({"x": (100 * offsets / gap).tolist(), "y": forces, "name": name})
    return [
        _curves(pulls, "Unbalanced pull", "eccentricity (% of the gap)", "force (N)"),
        _curves(ripples, "Torque, less its mean", "electrical angle (deg)", "torque (N*m)"),
    ]
