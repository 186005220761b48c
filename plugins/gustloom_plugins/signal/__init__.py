"""Sources, arithmetic, a controller and statistics, for signals of any unit."""

import gustloom as gl


@gl.hook
def gustloom_components() -> dict[str, str]:
    return {
        "signal.constant": f"{__name__}.components:Constant",
        "signal.step": f"{__name__}.components:Step",
        "signal.ramp": f"{__name__}.components:Ramp",
        "signal.sine": f"{__name__}.components:Sine",
        "signal.table": f"{__name__}.components:Table",
        "signal.gain": f"{__name__}.components:Gain",
        "signal.sum": f"{__name__}.components:Sum",
        "signal.pi": f"{__name__}.components:ProportionalIntegral",
        "signal.calculate": f"{__name__}.components:Calculate",
        "signal.statistics": f"{__name__}.components:Statistics",
    }
