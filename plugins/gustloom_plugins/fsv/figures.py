"""The plugin's part of the report."""

from __future__ import annotations

import html
from typing import Any

import numpy as np

import gustloom as gl

Figure = dict[str, Any]


def _axis(title: str, **settings: Any) -> dict[str, Any]:
    return {"title": {"text": html.escape(title, quote=False)}, **settings}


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
    return [
        {
            "shows": ["density"],
            "data": [{"x": x, "y": y, "name": "density", "line": {"width": 1}}, {**marks, "name": "peaks"}],
            "layout": {
                "title": {"text": "Power spectral density"},
                "xaxis": _axis("frequency (Hz)", range=[0, end]),
                "yaxis": _axis(stage.units.get("density", ""), type="log", exponentformat="power", **span),
            },
        }
    ]


_FIGURES = {"fsv.spectrum": _spectrum}


def figures_of(stage: gl.StageResult) -> list[Figure]:
    return _FIGURES[stage.use](stage) if stage.use in _FIGURES else []
