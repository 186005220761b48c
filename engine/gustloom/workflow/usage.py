"""What reading a stage drew on, beside its values: the cache's key and a worker's luggage both follow from it."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from gustloom.component.definition import Definition

Stamp = tuple[int, int, int]


@dataclass
class Usage:
    files: dict[Path, None] = field(default_factory=dict)
    definitions: dict[Definition, bool] = field(default_factory=dict)  # true for a class that was given as `use`
    repeatable: bool = True  # false if the result may depend on more than this, or the user said so

    def include(self, other: Usage) -> None:
        self.files |= other.files
        self.definitions |= other.definitions
        self.repeatable &= other.repeatable


def stamp_of(path: Path) -> Stamp | None:
    """What changes whenever a file does."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns
