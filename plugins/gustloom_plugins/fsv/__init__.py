"""Validation of a simulation against measurements."""

from __future__ import annotations

from typing import Any

import gustloom as gl


@gl.hook
def gustloom_components() -> dict[str, str]:
    return {
        "fsv.compare": f"{__name__}.components.comparison:Compare",
        "fsv.distance": f"{__name__}.components.comparison:Distance",
        "fsv.drift": f"{__name__}.components.comparison:Drift",
        "fsv.monitor": f"{__name__}.components.monitor:Monitor",
        "fsv.spectrum": f"{__name__}.components.analysis:Spectrum",
        "fsv.correlation": f"{__name__}.components.analysis:Correlation",
        "fsv.damping": f"{__name__}.components.analysis:Damping",
        "fsv.band": f"{__name__}.components.analysis:Band",
        "fsv.pulses": f"{__name__}.components.torque_meter:Pulses",
        "fsv.torque_meter": f"{__name__}.components.torque_meter:TorqueMeter",
    }


@gl.hook
def gustloom_figures(stage: gl.StageResult) -> list[dict[str, Any]]:
    if not any(use.startswith("fsv.") for use in (stage.use or "", *(each["use"] for each in stage.models.values()))):
        return []
    from gustloom_plugins.fsv.figures import figures_of

    return figures_of(stage)


@gl.hook
def gustloom_commands(app: Any) -> None:
    from gustloom_plugins.fsv.command import fsv

    app.command()(fsv)
