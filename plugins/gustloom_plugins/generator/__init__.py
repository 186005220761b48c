"""Wind generators."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import gustloom as gl

if TYPE_CHECKING:
    import typer


@gl.hook
def gustloom_components() -> dict[str, str]:
    return {
        "generator.pmsg_arms": f"{__name__}.machines.pmsg:PmsgArms",
        "generator.pmsg_disc": f"{__name__}.machines.pmsg:PmsgDisc",
        "generator.eesg": f"{__name__}.machines.eesg:Eesg",
        "generator.scig": f"{__name__}.machines.scig:Scig",
        "generator.dfig": f"{__name__}.machines.dfig:Dfig",
        "generator.design": f"{__name__}.components.design:Design",
        "generator.efficiency_map": f"{__name__}.components.efficiency_map:EfficiencyMap",
        "generator.cross_section": f"{__name__}.components.cross_section:CrossSection",
        "generator.field_check": f"{__name__}.components.field_check:FieldCheck",
        "generator.sheet": f"{__name__}.components.sheet:Sheet",
        "generator.pmsg_dq": f"{__name__}.components.pmsg_dq:PmsgDq",
    }


@gl.hook
def gustloom_commands(app: typer.Typer) -> None:
    from gustloom_plugins.generator.command import size

    app.command()(size)


@gl.hook
def gustloom_figures(stage: gl.StageResult) -> list[dict[str, Any]]:
    if not (stage.use or "").startswith("generator."):
        return []
    from gustloom_plugins.generator.figures import figures_of

    return figures_of(stage)
