"""The plugin whose tasks benchmarks/studies.py sweeps."""

import gustloom as gl


def spin(turns: int) -> int:
    total = 0
    for turn in range(turns):
        total = (total + turn * turn) % 1009
    return total


class Square(gl.Task):
    x: float = gl.parameter()
    y: float = gl.output()

    def run(self) -> None:
        self.y = self.x**2


class Busy(Square):
    turns: int = gl.parameter()

    def run(self) -> None:
        self.y = spin(self.turns)


@gl.hook
def gustloom_components() -> dict[str, type]:
    return {"study.square": Square, "study.busy": Busy}
