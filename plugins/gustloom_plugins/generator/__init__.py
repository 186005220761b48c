"""Wind generators."""

import gustloom as gl


@gl.hook
def gustloom_components() -> dict[str, str]:
    return {
        "generator.pmsg_arms": f"{__name__}.machines.pmsg:PmsgArms",
        "generator.pmsg_disc": f"{__name__}.machines.pmsg:PmsgDisc",
        "generator.eesg": f"{__name__}.machines.eesg:Eesg",
        "generator.scig": f"{__name__}.machines.scig:Scig",
        "generator.dfig": f"{__name__}.machines.dfig:Dfig",
        "generator.pmsg_dq": f"{__name__}.pmsg_dq:PmsgDq",
    }
