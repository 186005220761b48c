"""Lines and dots, as the dictionaries that plotly takes."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

Figure = dict[str, Any]

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")


def _rounded(values: ArrayLike) -> list[float | None]:
    return [float(f"{value:.6g}") if np.isfinite(value) else None for value in np.ravel(values)]


def line(x: ArrayLike, y: ArrayLike, name: str, colour: int = 0, dash: str = "solid", listed: bool = True) -> Figure:
    style = {"color": _COLOURS[colour % len(_COLOURS)], "dash": dash, "width": 2 if dash == "solid" else 1.5}
    return {"x": _rounded(x), "y": _rounded(y), "name": name, "mode": "lines", "line": style, "showlegend": listed}


def dot(x: ArrayLike, y: ArrayLike, name: str, colour: int = 0, listed: bool = True) -> Figure:
    trace = line(x, y, name, colour, listed=listed)
    return trace | {"mode": "markers", "marker": {"size": 9, "color": trace["line"]["color"]}}
