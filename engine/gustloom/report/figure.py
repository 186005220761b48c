"""A figure of the report, as the mapping that plotly takes."""

from __future__ import annotations

import html
from collections.abc import Sequence
from typing import Any


def figure(
    title: str, traces: Sequence[Any], across: str, up: str, shows: Sequence[str] = (), **layout: Any
) -> dict[str, Any]:
    """Plotly's traces under a title, with the titles of the two axes. The three stay plain text.

    The series of the stage that it `shows` get no plot of their own. `layout` is plotly's.
    """

    def titled(text: str) -> dict[str, Any]:
        return {"title": {"text": html.escape(text, quote=False)}}

    axes = {axis: titled(text) | layout.pop(axis, {}) for axis, text in (("xaxis", across), ("yaxis", up))}
    return {"data": list(traces), "shows": list(shows), "layout": (titled(title) if title else {}) | axes | layout}
