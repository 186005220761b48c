"""Lays out a value that is too large for one line, such as a matrix or a mapping, as a table."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from gustloom.report.studies import MOST_COLUMNS, MOST_ROWS
from gustloom.report.wording import quantity

_LONGEST_LINE, _MOST_OPEN_ROWS = 48, 12


@dataclass
class Grid:
    headings: list[str]
    rows: list[list[Any]]
    size: str
    is_part: bool
    is_open: bool


def grid_of(value: Any) -> Grid | None:
    """None for a value that reads well in a line."""
    if not isinstance(value, dict | list) or (len(quantity(value)) <= _LONGEST_LINE and len(value) <= 8):
        return None
    entries = _entries(value)
    parts = list(entries.values())
    is_nested = all(isinstance(part, dict | list) and part for part in parts)
    if isinstance(value, dict) and is_nested and all(isinstance(part, list) for part in parts):
        count = max(map(len, parts))  # a list under each name is a column
        names = list(entries)
        rows = [
            [at + 1, *(part[at] if at < len(part) else "" for part in parts)] for at in range(min(count, MOST_ROWS))
        ]
    elif is_nested:
        inner = {name: _entries(part) for name, part in list(entries.items())[:MOST_ROWS]}
        count, names = len(entries), list(dict.fromkeys(name for part in inner.values() for name in part))
        rows = [[name, *(part.get(column, "") for column in names[:MOST_COLUMNS])] for name, part in inner.items()]
    else:
        count, names, rows = len(entries), [], [list(entry) for entry in list(entries.items())[:MOST_ROWS]]
    is_plain = not any(isinstance(cell, dict | list) for row in rows for cell in row)
    return Grid(
        ["", *names[:MOST_COLUMNS]] if names else [],
        [row[: MOST_COLUMNS + 1] for row in rows],
        f"{count:,} by {len(names):,}" if names else f"{count:,} value{'s' * (count > 1)}",
        count > MOST_ROWS or len(names) > MOST_COLUMNS,
        isinstance(value, dict) and count <= _MOST_OPEN_ROWS and is_plain,
    )


def _entries(value: dict[str, Any] | list[Any]) -> dict[str, Any]:
    return value if isinstance(value, dict) else {str(at): each for at, each in enumerate(value, 1)}
