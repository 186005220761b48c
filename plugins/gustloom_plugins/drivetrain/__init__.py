"""Drivetrains."""

import gustloom as gl


@gl.hook
def gustloom_components() -> dict[str, str]:
    return {
        "drivetrain.two_mass": f"{__name__}.lumped:TwoMass",
        "drivetrain.suspended_mass": f"{__name__}.lumped:SuspendedMass",
    }
