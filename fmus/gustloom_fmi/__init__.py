"""The FMI boundary: lets a workflow use FMI 2 and FMI 3 co-simulation FMUs."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import gustloom as gl

if TYPE_CHECKING:
    from gustloom.extend import Definition


@gl.hook
def gustloom_resolve(reference: str, folder: Path) -> Definition | None:
    if not reference.lower().endswith(".fmu"):
        return None
    from gustloom.extend import existing_file
    from gustloom_fmi.definition import Fmu

    return Fmu(existing_file(reference, folder), reference)
