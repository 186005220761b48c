"""Lays out a small directed graph from left to right, for the template to draw."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import networkx as nx

from gustloom.errors import shorten

MOST_BOXES = 60
_HEIGHT, _ROW, _GAP, _CHARACTER, _MARGIN = 44, 72, 64, 7.4, 36


@dataclass
class Box:
    name: str
    note: str
    status: str
    x: float = 0
    y: float = 0
    width: float = 0
    height: float = _HEIGHT


@dataclass
class Drawing:
    boxes: list[Box]
    arrows: list[tuple[str, str]]  # an SVG path, and its tooltip
    top: float
    width: float
    height: float


def draw(boxes: Mapping[str, Box], edges: Iterable[tuple[str, str, str]]) -> Drawing | None:
    """Each edge is a source, a target and a label. A graph too large to read is not drawn."""
    if not boxes or len(boxes) > MOST_BOXES:
        return None
    labels: dict[tuple[str, str], list[str]] = {}
    for source, target, label in edges:
        labels.setdefault((source, target), []).append(label)
    forward = nx.DiGraph()
    forward.add_nodes_from(boxes)
    position = {name: index for index, name in enumerate(boxes)}
    for source, target in sorted(labels, key=lambda edge: position[edge[0]] >= position[edge[1]]):
        if not nx.has_path(forward, target, source):
            forward.add_edge(source, target)
    columns = [sorted(names, key=position.__getitem__) for names in nx.topological_generations(forward)]
    column_of = {name: index for index, names in enumerate(columns) for name in names}
    rows, x = max(map(len, columns)), 8.0
    for names in columns:
        for name in names:
            boxes[name].name, boxes[name].note = shorten(name, 32), shorten(boxes[name].note, 32)
        width = 24 + _CHARACTER * max(max(len(boxes[name].name), 0.85 * len(boxes[name].note), 6) for name in names)
        for row, name in enumerate(names):
            boxes[name].x, boxes[name].width = x, width
            boxes[name].y = 2 * _MARGIN + _ROW * (row + (rows - len(names)) / 2)
        x += width + _GAP
    arrows = [
        (_path(boxes[source], boxes[target], column_of[target] - column_of[source]), "\n".join(texts))
        for (source, target), texts in labels.items()
    ]
    spans = [column_of[target] - column_of[source] for source, target in labels]
    top = 0 if any(span > 1 for span in spans) else 2 * _MARGIN - 8
    bottom = 2 * _MARGIN + _ROW * (rows - 1) + _HEIGHT + (2 * _MARGIN if any(span < 1 for span in spans) else 8)
    return Drawing(list(boxes.values()), arrows, top, x - _GAP + 8, bottom - top)


def _path(source: Box, target: Box, span: int) -> str:
    """Neighbours join directly. An arrow that skips columns arcs above them, and one that runs back arcs below."""
    if span == 1:
        x1, y1, x2, y2 = source.x + source.width, source.y + _HEIGHT / 2, target.x, target.y + _HEIGHT / 2
        return f"M{x1},{y1} C{x1 + _GAP / 2},{y1} {x2 - _GAP / 2},{y2} {x2},{y2}"
    side, shares = (0, (0.7, 0.3)) if span > 1 else (_HEIGHT, (0.3, 0.7))
    x1, x2 = source.x + shares[0] * source.width, target.x + shares[1] * target.width
    y1, y2, bulge = source.y + side, target.y + side, min(26 + 16 * abs(span), 90)
    reach = min(y1, y2) - bulge if span > 1 else max(y1, y2) + bulge
    return f"M{x1},{y1} C{x1},{reach} {x2},{reach} {x2},{y2}"
