"""The plugin's part of the report."""

from __future__ import annotations

from typing import Any

import gustloom as gl
from gustloom_plugins.vawt.figures import rotors

_OF_CONVERTERS = ("converter", "rotor_converter", "generator_converter", "best_speed", "angle_study")


def figures_of(stage: gl.StageResult) -> list[dict[str, Any]]:
    name = (stage.use or "").removeprefix("vawt.") if stage.kind == "task" else ""
    if name in _OF_CONVERTERS:
        from gustloom_plugins.vawt.figures import converters  # it loads scipy

        figures: list[dict[str, Any]] = getattr(converters, f"of_{name}")(stage)
        return figures
    if name == "power_curve":
        return rotors.power_curve(stage)
    return rotors.annual_energy(stage) if name == "annual_energy" else rotors.operating_points(stage)
