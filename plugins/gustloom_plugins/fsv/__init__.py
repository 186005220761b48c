"""Validation of a simulation against measurements."""

from __future__ import annotations

from typing import Any

import gustloom as gl


@gl.hook
def gustloom_components() -> dict[str, str]:
    return {
        "fsv.spectrum": f"{__name__}.analysis:Spectrum",
    }


@gl.hook
def gustloom_figures(stage: gl.StageResult) -> list[dict[str, Any]]:
    if not (stage.use or "").startswith("fsv."):
        return []
    from gustloom_plugins.fsv.figures import figures_of

    return figures_of(stage)
