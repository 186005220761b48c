"""Vertical-axis wind turbines."""

from __future__ import annotations

from typing import Any

import gustloom as gl

_COMPONENTS = {
    "power_curve": "power_curve:PowerCurve",
    "bladed_rotor": "bladed_rotor:BladedRotor",
    "rotor": "mean_rotor:Rotor",
    "curve_rotor": "mean_rotor:CurveRotor",
    "optimal_torque": "mean_rotor:OptimalTorque",
    "controller": "control:Controller",
    "kaimal_wind": "wind:KaimalWind",
    "operating_gust": "wind:OperatingGust",
    "measured_wind": "wind:MeasuredWind",
    "annual_energy": "annual_energy:AnnualEnergy",
    "converter": "converters:LinearConverter",
    "rotor_converter": "converters:RotorConverter",
    "generator_converter": "converters:GeneratorConverter",
    "generator_design": "converters:GeneratorDesign",
    "cascade": "cascades:Cascade",
    "best_speed": "cascades:BestSpeed",
    "angle_study": "cascades:AngleStudy",
}


@gl.hook
def gustloom_components() -> dict[str, str]:
    return {f"vawt.{name}": f"{__name__}.components.{target}" for name, target in _COMPONENTS.items()}


@gl.hook
def gustloom_figures(stage: gl.StageResult) -> list[dict[str, Any]]:
    uses = [stage.use or "", *(model["use"] for model in stage.models.values())]
    if not any(use.startswith("vawt.") for use in uses):
        return []
    from gustloom_plugins.vawt.figures import figures_of

    return figures_of(stage)
