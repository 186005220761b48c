"""Laws of electrical machines, free of the engine.

Numbers in round brackets are equations of Sethuraman and Dykes, GeneratorSE (NREL/TP-5000-66462, 2017).
"""

from math import pi

MU_0 = 4e-7 * pi
PHASES = 3
_SLIVER = 1e-6  # m


def positive(length: float) -> float:
    """A sliver stands in for a length that a design leaves no room for, so that what follows from it stays finite."""
    return max(length, _SLIVER)
