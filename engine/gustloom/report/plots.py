"""The report's figures, as the dictionaries that plotly.js takes."""

from __future__ import annotations

import html
import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from gustloom.component.registry import ask_each
from gustloom.data.results import StageResult
from gustloom.errors import describe_exception, warn
from gustloom.report.figure import figure

_MOST_TRACES = 8


def _listed(values: Any, digits: int) -> list[float | None]:
    return [float(f"{value:.{digits}g}") if np.isfinite(value) else None for value in values.tolist()]


def _history(stage: StageResult, names: list[str], unit: str) -> dict[str, Any]:
    traces = []
    for name in names:
        time, values = stage._outlines[name]
        # plotly.js reads tags in names.
        trace = {"x": _listed(time, 12), "y": _listed(values, 9), "name": html.escape(name, quote=False)}
        is_whole = isinstance(stage.values.get(name), int)
        shape = {"line": {"shape": "hv"}} if is_whole else {}
        traces.append({**trace, "mode": "lines" if len(time) > 1 else "markers", **shape})
    label = (names[0].split(".", 1)[-1] if len(names) == 1 else "value") + (f" ({unit})" if unit else "")
    return figure("", traces, "time (s)", label, showlegend=True, hovermode="x unified")


def histories(stage: StageResult, drawn: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The stage's series over time, but for those that a figure already `shows`. Those in one unit share a plot."""
    shown = {name for each in drawn for name in each.get("shows", ())}
    by_unit: dict[str, list[str]] = {}
    for name, (time, _) in stage._outlines.items():
        if len(time) and name not in shown:
            by_unit.setdefault(stage.units.get(name, ""), []).append(name)
    return [
        _history(stage, names[first : first + _MOST_TRACES], "" if unit == "1" else unit)
        for unit, names in by_unit.items()
        for first in range(0, len(names), _MOST_TRACES)
    ]


def course(stage: StageResult) -> list[dict[str, Any]]:
    """How the master's steps went, where they varied."""
    titles = {
        "step": ("Length of each step", "step (s)", "log"),
        "iterations": ("Iterations of each step", "iterations", "linear"),
    }
    figures = []
    for name, (time, values) in stage._course.items():
        title, label, scale = titles[name]
        trace = {"x": _listed(time, 12), "y": _listed(values, 4), "mode": "lines", "line": {"shape": "vh", "width": 1}}
        ticks = {"rangemode": "tozero", "dtick": max(int(values.max()) // 6, 1)} if scale == "linear" else {}
        figures.append(figure(title, [trace], "time (s)", label, yaxis={"type": scale, **ticks}))
    return figures


def from_plugins(stage: StageResult) -> list[dict[str, Any]]:
    figures = []
    for plugin, given in ask_each("gustloom_figures", stage=stage):
        try:
            figures += [_as_json(each) for each in given]
        except Exception as error:
            warn(f"the plugin {plugin} gave a figure that cannot be shown: {describe_exception(error)}")
    return figures


def _as_json(figure: Any) -> Any:
    if isinstance(figure, Mapping):
        parts = {"data": figure["data"], "layout": figure.get("layout", {}), "shows": list(figure.get("shows", ()))}
        text = json.dumps(parts, default=lambda each: each.tolist())
    else:
        text = figure.to_json()
    parsed = json.loads(text, parse_constant=lambda name: None)
    parsed["layout"].pop("template", None)
    return parsed
