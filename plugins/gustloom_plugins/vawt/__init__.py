"""Vertical-axis wind turbines."""

from __future__ import annotations

from typing import Any

import gustloom as gl


@gl.hook
def gustloom_components() -> dict[str, str]:
    return {
        "vawt.rotor": f"{__name__}.components:Rotor",
        "vawt.optimal_torque": f"{__name__}.components:OptimalTorque",
    }


@gl.hook
def gustloom_figures(stage: gl.StageResult) -> list[dict[str, Any]]:
    from gustloom_plugins.vawt.figures import operating_points

    return operating_points(stage)
