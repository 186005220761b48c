"""The report's spectra and orbits, of what a simulation recorded of its gearboxes."""

from __future__ import annotations

from typing import Any

import numpy as np

import gustloom as gl
from gustloom_plugins.drivetrain import elements
from gustloom_plugins.drivetrain.components.tasks import Modes
from gustloom_plugins.drivetrain.description import Description
from gustloom_plugins.drivetrain.figures import Figure, rounded, text

_MOST_FIGURES, _MOST_POINTS, _FEWEST_ROWS = 8, 2000, 256
_SLICES, _SLICE_ROWS, _CLOSE_ROWS = 120, 512, 400
_ELEMENTS = {
    "bodies": elements.Body, "shafts": elements.Shaft, "bearings": elements.Bearing,
    "planetary_stages": elements.PlanetaryStage, "parallel_stages": elements.ParallelStage,
}  # fmt: skip


def _mesh_names(parameters: dict[str, Any]) -> list[str]:
    given = {key: value for key, value in parameters.items() if key in vars(Description)}
    given |= {key: [kind(**each) for each in given.get(key, ())] for key, kind in _ELEMENTS.items()}
    return [mesh.name for mesh in Modes(**given).drivetrain().structure.meshes]


def _evenly(series: gl.Series) -> tuple[gl.Array, gl.Array]:
    """A short last step, or adaptive ones, would blur a spectrum."""
    interval = max(np.median(np.diff(series.time)), np.ptp(series.time) / (4 * len(series)))
    time = series.time[0] + interval * np.arange(int(np.ptp(series.time) / interval) + 1)
    return time, np.interp(time, series.time, series.values)


def _amplitudes(samples: gl.Array) -> gl.Array:
    window = np.hanning(len(samples))
    return np.asarray(2 * np.abs(np.fft.rfft(window * (samples - np.average(samples, weights=window)))) / window.sum())


def _changes_speed(stage: gl.StageResult, gearbox: str) -> bool:
    recorded = [name for body in ("rotor", "generator") if (name := f"{gearbox}.{body}_speed") in stage.values]
    speed = stage.outline(recorded[0]).values if recorded else np.zeros(1)
    return bool(np.ptp(speed) > 0.2 * np.abs(speed).max())


def _spectrum(series: gl.Series, name: str) -> Figure:
    time, samples = _evenly(series)
    amplitudes = _amplitudes(samples)
    # Thinned by the highest of each run of lines, so that no peak is lost.
    runs = np.array_split(np.arange(1, len(amplitudes)), min(_MOST_POINTS, len(amplitudes) - 1))
    kept = [run[amplitudes[run].argmax()] for run in runs]
    frequencies = np.fft.rfftfreq(len(time), time[1] - time[0])[kept]
    shown = np.maximum(amplitudes[kept], 1e-6 * amplitudes.max())
    return {
        "x": rounded(frequencies, 6),
        "y": rounded(shown, 4),
        "name": text(name),
        "mode": "lines",
        "line": {"width": 1},
    }


def _spectrogram(series: gl.Series, title: str) -> Figure:
    time, samples = _evenly(series)
    rows = min(_SLICE_ROWS, len(samples) // 4)
    starts = np.linspace(0, len(samples) - rows, _SLICES).astype(int)
    amplitudes = np.array([_amplitudes(samples[start : start + rows]) for start in starts]).T
    frequencies = np.fft.rfftfreq(rows, time[1] - time[0])
    decades = np.log10(np.maximum(amplitudes, max(1e-4 * amplitudes.max(), 1e-12)))
    trace = {
        "type": "heatmap", "x": rounded(time[starts + rows // 2]), "y": rounded(frequencies), "z": decades.round(1),
        "colorscale": "Viridis", "colorbar": {"title": {"text": "log₁₀ N"}},
    }  # fmt: skip
    return gl.figure(title, [trace], "time (s)", "frequency (Hz)")


def _close_up(series: gl.Series, name: str) -> Figure:
    time, samples = (column[len(series) // 2 :][:_CLOSE_ROWS] for column in (series.time, series.values))
    return {"x": rounded(time, 10), "y": rounded(samples), "name": text(name), "mode": "lines", "line": {"width": 1}}


def mesh_forces(stage: gl.StageResult, gearboxes: list[str]) -> list[Figure]:
    """A close-up and a spectrum of each recorded mesh, shared by the gearboxes; or a spectrogram if speed changes."""
    steady: dict[str, dict[str, gl.Series]] = {}
    figures: list[Figure] = []
    for gearbox in gearboxes:
        for number, mesh in enumerate(_mesh_names(stage.models[gearbox]["parameters"]), 1):
            name = f"{gearbox}.mesh_force[{number}]"
            has_room = mesh in steady or len(steady) + len(figures) < _MOST_FIGURES
            if name not in stage.values or not has_room or len(series := stage.series(name)) < _FEWEST_ROWS:
                continue
            if _changes_speed(stage, gearbox):
                figures.append(_spectrogram(series, f"{gearbox}: the force in {mesh}"))
            else:
                steady.setdefault(mesh, {})[gearbox] = series
    for mesh, forces in steady.items():
        ends, spectra = (
            [draw(series, name) | {"showlegend": True} for name, series in forces.items()]
            for draw in (_close_up, _spectrum)
        )
        figures += [
            gl.figure(f"The force in {mesh}, close up", ends, "time (s)", "force (N)"),
            gl.figure(
                f"Spectrum of the force in {mesh}", spectra, "frequency (Hz)", "amplitude (N)", yaxis={"type": "log"}
            ),
        ]
    return figures


def orbits(stage: gl.StageResult, gearboxes: list[str]) -> list[Figure]:
    """The path of each body whose x and y are both recorded."""
    paths: dict[str, list[Figure]] = {}
    for gearbox in gearboxes:
        for role in ("rotor", "generator", "probe"):
            names = [f"{gearbox}.{role}_x", f"{gearbox}.{role}_y"]
            if all(name in stage.values for name in names):
                x, y = (1e6 * column.to_numpy()[:: len(column) // _MOST_POINTS + 1] for column in stage.table(names))
                body = (stage.models[gearbox]["parameters"].get("probe") or "rotor") if role == "probe" else role
                trace = {"x": rounded(x, 7), "y": rounded(y, 7), "name": text(gearbox), "showlegend": True}
                if np.ptp(x) + np.ptp(y) > 1e-6:
                    paths.setdefault(body, []).append(trace | {"mode": "lines", "line": {"width": 1}})
    return [
        gl.figure(f"Orbit of {body}", traces, "x (µm)", "y (µm)", yaxis={"scaleanchor": "x"})
        for body, traces in paths.items()
    ]
