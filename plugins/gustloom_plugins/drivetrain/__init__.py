"""Drivetrains."""

from __future__ import annotations

from typing import Any

import gustloom as gl


@gl.hook
def gustloom_components() -> dict[str, str]:
    return {
        "drivetrain.gearbox": f"{__name__}.components.gearbox:Gearbox",
        "drivetrain.modes": f"{__name__}.components.tasks:Modes",
        "drivetrain.campbell": f"{__name__}.components.tasks:Campbell",
        "drivetrain.fatigue": f"{__name__}.components.tasks:Fatigue",
        "drivetrain.two_mass": f"{__name__}.components.lumped:TwoMass",
        "drivetrain.suspended_mass": f"{__name__}.components.lumped:SuspendedMass",
    }


@gl.hook
def gustloom_figures(stage: gl.StageResult) -> list[dict[str, Any]]:
    from gustloom_plugins.drivetrain.figures import figures_of

    return figures_of(stage)
