"""Two-dimensional finite-element magnetics."""

from __future__ import annotations

from typing import Any

import gustloom as gl


@gl.hook
def gustloom_components() -> dict[str, str]:
    return {
        "em.solve": f"{__name__}.components.solve:Solve",
        "em.actuator": f"{__name__}.components.actuator:Actuator",
        "em.ucore_static": f"{__name__}.components.bench:UCoreStatic",
        "em.ucore": f"{__name__}.components.bench:UCore",
        "em.ucore_supply": f"{__name__}.components.bench:Supply",
        "em.tabulate": f"{__name__}.components.reduced:Tabulate",
        "em.tabulated": f"{__name__}.components.reduced:Tabulated",
        "em.tabulate_machine": f"{__name__}.components.machine_table:TabulateMachine",
        "em.tabulated_machine": f"{__name__}.components.machine_model:TabulatedMachine",
    }


@gl.hook
def gustloom_figures(stage: gl.StageResult) -> list[dict[str, Any]]:
    if not (stage.use or "").startswith("em."):
        return []
    from gustloom_plugins.em.figures import figures_of

    return figures_of(stage)
