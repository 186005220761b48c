"""Wind generators."""

import gustloom as gl


@gl.hook
def gustloom_components() -> dict[str, str]:
    return {
        "generator.pmsg_dq": f"{__name__}.components:PmsgDq",
    }
