"""The plugin's part of the report."""

from __future__ import annotations

from typing import Any

import numpy as np

import gustloom as gl
from gustloom_plugins.vawt import power_curve


def operating_points(stage: gl.StageResult) -> list[dict[str, Any]]:
    """Where each rotor ended on its power curve, and the range that it covered."""
    rotors = [name for name, model in stage.models.items() if model["use"] == "vawt.rotor"]
    return [_figure(stage, name) for name in rotors if f"{name}.tip_speed_ratio" in stage.values]


def _curve(ratios: Any, name: str, **style: Any) -> dict[str, Any]:
    coefficients = [ratio * power_curve.torque_coefficient(ratio) for ratio in ratios]
    return {"x": [float(ratio) for ratio in ratios], "y": coefficients, "name": name, "mode": "lines", **style}


def _figure(stage: gl.StageResult, rotor: str) -> dict[str, Any]:
    ratios = np.clip(stage.outline(f"{rotor}.tip_speed_ratio").values, 0, power_curve.RUNAWAY_RATIO)
    return {
        "data": [
            _curve(np.linspace(0, power_curve.RUNAWAY_RATIO, 150), "power curve", line={"color": "#999", "width": 1}),
            _curve(np.linspace(ratios.min(), ratios.max(), 80), "covered", line={"width": 3}),
            _curve(ratios[-1:], "at the end", mode="markers", marker={"size": 10}),
        ],
        "layout": {
            "title": {"text": f"{rotor} on its power curve"},
            "xaxis": {"title": {"text": "tip speed ratio"}},
            "yaxis": {"title": {"text": "power coefficient"}},
        },
    }
