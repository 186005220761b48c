"""The plugin's part of the report."""

from __future__ import annotations

from typing import Any

import numpy as np

import gustloom as gl
from gustloom_plugins.fsv.grading import LIMITS, Category

Figure = dict[str, Any]

_COLOURS = {"gdm": "#222222", "adm": "#009e73", "fdm": "#cc79a7"}
_GUIDE = {"color": "#9aa4b1", "width": 1, "dash": "dot"}


def _label(name: str, stage: gl.StageResult, series: str) -> str:
    unit = stage.units.get(series, "")
    return name if unit in ("", "1") else f"{name} ({unit})"


def _line(stage: gl.StageResult, series: str, name: str, **style: Any) -> dict[str, Any]:
    outline = stage.outline(series)
    x, y = (
        [float(f"{value:.{digits}g}") for value in each] for each, digits in ((outline.time, 12), (outline.values, 7))
    )
    return {"x": x, "y": y, "name": name, "mode": "lines", "line": {"width": 1.3}, **style}


def _level(height: float, label: str) -> dict[str, Any]:
    text = {"text": label, "textposition": "end", "yanchor": "top", "font": {"size": 10, "color": "#5a6675"}}
    return {
        "type": "line",
        "xref": "paper",
        "x0": 0,
        "x1": 1,
        "y0": height,
        "y1": height,
        "line": _GUIDE,
        "label": text,
    }


def _regions(stage: gl.StageResult) -> list[dict[str, Any]]:
    if not stage.values["boundaries"]:
        return []
    start, end = stage.values["boundaries"]
    label = {"text": "transient", "textposition": "top center", "font": {"size": 10, "color": "#5a6675"}}
    look = {"fillcolor": "#fdf3dc", "line": {"width": 0}, "layer": "below", "label": label}
    return [{"type": "rect", "yref": "paper", "x0": start, "x1": end, "y0": 0, "y1": 1, **look}]


def _comparison(stage: gl.StageResult) -> list[Figure]:
    def measures(suffix: str) -> tuple[list[Any], tuple[str, ...]]:
        names = {
            f"{name}_{suffix}": (name.upper(), {"color": colour, "width": 1.2}) for name, colour in _COLOURS.items()
        }
        return [_line(stage, series, name, line=line) for series, (name, line) in names.items()], tuple(names)

    overlay = [
        _line(stage, "compared_reference", "reference", line={"width": 3, "color": "#7fb8d9"}),
        _line(stage, "compared_data", "data"),
    ]
    (points, point_names), (densities, density_names) = measures("points"), measures("density")
    top, words = max(*points[0]["y"], LIMITS[0]) * 1.05, [each.words for each in Category]
    levels = [_level(limit, name) for limit, name in zip(LIMITS, words, strict=False) if top / 25 < limit < top]
    bars = [
        {
            "type": "bar",
            "x": words,
            "y": stage.values[f"{name}_histogram"],
            "name": name.upper(),
            "marker": {"color": colour},
        }
        for name, colour in _COLOURS.items()
    ]
    gdm = stage.series("gdm_density")
    bulk = gdm.time[min(np.searchsorted(np.cumsum(gdm.values), 0.99 * gdm.values.sum()), len(gdm) - 1)]
    verdict = f"GDM {stage.values['gdm']:.3g}, {Category[stage.values['category'].upper()].words}"
    label, compared = _label("value", stage, "compared_data"), ("compared_data", "compared_reference")
    return [
        gl.figure(f"Overlay: {verdict}", overlay, "time (s)", label, compared, shapes=_regions(stage)),
        gl.figure(
            "Difference measures",
            points,
            "time (s)",
            "measure",
            point_names,
            yaxis={"range": [0, top]},
            shapes=_regions(stage) + levels,
        ),
        gl.figure("Histograms", bars, "", "share of the points", yaxis={"tickformat": ".0%"}),
        gl.figure(
            "Densities",
            densities,
            "measure",
            "density",
            density_names,
            xaxis={"range": [0, max(1.1 * bulk, LIMITS[0])]},
        ),
    ]


def _distance(stage: gl.StageResult) -> list[Figure]:
    names, at = ("data_distribution", "reference_distribution"), stage.values["location"]
    traces = [_line(stage, name, name.partition("_")[0]) for name in names]
    ends = [stage.series(name).held_at(at) for name in names]
    traces.append({"x": [at, at], "y": ends, "name": f"D = {stage.values['distance']:.3g}", "mode": "lines+markers"})
    return [gl.figure("Cumulative distributions", traces, "value", "share", names)]


def _drift(stage: gl.StageResult) -> list[Figure]:
    numbers, limit = np.arange(len(stage.values["gdm"])) + 1, stage.parameters.get("limit", LIMITS[2])
    traces = [
        {
            "x": numbers,
            "y": stage.values[name],
            "name": name.upper(),
            "mode": "lines+markers",
            "line": {"color": colour},
        }
        for name, colour in _COLOURS.items()
    ]
    top = 1.1 * max(limit, stage.values["worst"])
    return [
        gl.figure(
            "Drift from the baseline",
            traces,
            "record",
            "measure",
            xaxis={"dtick": max(len(numbers) // 10, 1)},
            yaxis={"range": [0, top]},
            shapes=[_level(limit, "limit")],
        )
    ]


def _correlation(stage: gl.StageResult) -> list[Figure]:
    peak = {"x": [stage.values["lag"]], "y": [stage.values["peak"]], "name": "best", "mode": "markers"}
    traces = [_line(stage, "coefficients", "coefficient"), peak]
    return [gl.figure("Cross-correlation", traces, "lag of the data (s)", "coefficient", ("coefficients",))]


def _damping(stage: gl.StageResult) -> list[Figure]:
    traces = [_line(stage, "swings", "data"), _line(stage, "peaks", "peaks", mode="markers")]
    peaks, rest = stage.series("peaks"), stage.values["rest"]
    time = np.linspace(peaks.time[0], peaks.time[-1], 100)
    shape = np.exp(-stage.values["decrement"] * stage.values["frequency"] * (peaks.time - time[0]))
    envelope = shape @ np.abs(peaks.values - rest) / (shape @ shape) * shape[-1] ** np.linspace(0, 1, 100)
    y = np.r_[rest + envelope, np.nan, rest - envelope]
    traces.append(
        {"x": np.r_[time, np.nan, time], "y": y, "name": "fitted decay", "line": {"width": 1, "dash": "dash"}}
    )
    return [gl.figure("Free decay", traces, "time (s)", _label("value", stage, "peaks"), ("swings", "peaks"))]


def _band(stage: gl.StageResult) -> list[Figure]:
    edge = {"line": {"width": 0}, "legendgroup": "band"}
    traces = [
        _line(stage, "lower", "lower", showlegend=False, **edge),
        _line(stage, "upper", "band", fill="tonexty", fillcolor="#cfd6df", **edge),
        _line(stage, "mean", "mean measurement", line={"width": 1, "color": "#555555"}),
        _line(stage, "compared_data", "data", line={"width": 1.3, "color": "#d55e00"}),
    ]
    title, shows = f"Inside the band: {stage.values['share_inside']:.1%}", ("lower", "upper", "mean", "compared_data")
    return [gl.figure(title, traces, "time (s)", _label("value", stage, "mean"), shows)]


def _pulses(stage: gl.StageResult, model: str) -> list[Figure]:
    """Only the last samples, since a whole pulse train is a block of colour."""
    trains = {name: stage.series(name) for name in (f"{model}.first", f"{model}.second") if name in stage.values}
    traces = [{"x": each.time[-1500:], "y": each.values[-1500:], "name": name} for name, each in trains.items()]
    return (
        [gl.figure("The last of the synthetic pulses", traces, "time (s)", "voltage (V)", tuple(trains))]
        if trains
        else []
    )


def _spectrum(stage: gl.StageResult) -> list[Figure]:
    whole, peaks = stage.series("density"), np.array(stage.values["peak_frequencies"])
    end = min(1.5 * np.max([*peaks, *stage.parameters.get("near", ())], initial=0) or np.inf, whole.time[-1])
    # The range of the peaks keeps every bin if it can, and the rest is thinned.
    detailed, thinned = slice(1, min(whole.samples_until(end) + 1, 6000)), stage.outline("density")
    beyond = thinned.time > whole.time[detailed][-1]
    x, y = np.r_[whole.time[detailed], thinned.time[beyond]], np.r_[whole.values[detailed], thinned.values[beyond]]
    tops = whole.values[np.round(peaks / stage.values["bin_width"]).astype(int)]
    labels = [f"{frequency:.4g}" for frequency in peaks]
    marks = {"x": peaks, "y": tops, "text": labels, "textposition": "top center", "mode": "markers+text"}
    shown = np.log10(y[(x <= end) & (y > 0)])
    span = {"range": [max(shown.min(), shown.max() - 13), shown.max() + 1]} if len(shown) else {}
    traces = [{"x": x, "y": y, "name": "density", "line": {"width": 1}}, {**marks, "name": "peaks"}]
    return [
        gl.figure(
            "Power spectral density",
            traces,
            "frequency (Hz)",
            _label("density", stage, "density"),
            ("density",),
            xaxis={"range": [0, end]},
            yaxis={"type": "log", "exponentformat": "power", **span},
        )
    ]


_FIGURES = {
    "fsv.band": _band,
    "fsv.compare": _comparison,
    "fsv.correlation": _correlation,
    "fsv.damping": _damping,
    "fsv.distance": _distance,
    "fsv.drift": _drift,
    "fsv.spectrum": _spectrum,
}


def figures_of(stage: gl.StageResult) -> list[Figure]:
    probes = [name for name, model in stage.models.items() if model["use"] == "fsv.pulses"]
    return (
        _FIGURES[stage.use](stage)
        if stage.use in _FIGURES
        else [each for name in probes for each in _pulses(stage, name)]
    )
