"""Loading an FMU's shared library through FMPy."""

from __future__ import annotations

import contextlib
import copy
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fmpy.fmi2 import FMU2Model, FMU2Slave
from fmpy.fmi3 import FMU3Model, FMU3Slave

import gustloom as gl
from gustloom_fmi.archive import unpacked
from gustloom_fmi.building import compiled

if TYPE_CHECKING:
    from gustloom_fmi.definition import Fmu

_loaded: dict[tuple[Path, bool], Any] = {}


@contextlib.contextmanager
def loaded(fmu: Fmu) -> Iterator[Any]:
    """FMPy's handle on the FMU, not yet instantiated.

    A library is loaded once and stays, since unloading crashes some FMUs and reloading leaks in others. One that
    allows a single instance a process gets a copy of its own, with its own globals, and that is unloaded after use.
    Windows cannot remove the folder of a loaded library, so there every library is treated that way.
    """
    private = fmu.interface.canBeInstantiatedOnlyOncePerProcess or os.name == "nt"
    with unpacked(fmu.archive, private) as folder:
        if not (folder / fmu.library).exists():
            (folder / fmu.library).parent.mkdir(parents=True, exist_ok=True)
            (folder / fmu.library).write_bytes(compiled(fmu, folder))
        slave = _loaded.get((folder, fmu.exchanges)) or _load(fmu, folder)
        if not private:
            _loaded[folder, fmu.exchanges] = slave
        try:
            yield copy.copy(slave)
        finally:
            if private:
                slave.freeLibrary()


def _load(fmu: Fmu, folder: Path) -> Any:
    kind = ((FMU2Model, FMU3Model) if fmu.exchanges else (FMU2Slave, FMU3Slave))[fmu.xml.version - 2]
    try:
        with contextlib.chdir(Path.cwd()):  # FMPy changes it, and stays there if loading fails
            return kind(
                guid=fmu.xml.model.guid, modelIdentifier=fmu.interface.modelIdentifier, unzipDirectory=str(folder)
            )
    except Exception as error:
        reason = str(error).replace(f"{folder}{os.sep}", "")
        if missing := re.search(r"(\S+): cannot open shared object file", reason):
            reason = f"it needs the library {missing[1]}; install that, or export the FMU with it inside"
        raise gl.ModelError(f"{fmu.name} did not load: {reason}") from error
