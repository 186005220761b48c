"""Loading an FMU's shared library through FMPy."""

from __future__ import annotations

import contextlib
import copy
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fmpy.fmi2 import FMU2Slave
from fmpy.fmi3 import FMU3Slave

import gustloom as gl
from gustloom_fmi.archive import unpacked

if TYPE_CHECKING:
    from gustloom_fmi.definition import Fmu

_loaded: dict[Path, Any] = {}


@contextlib.contextmanager
def loaded(fmu: Fmu) -> Iterator[Any]:
    """FMPy's handle on the FMU, not yet instantiated.

    A library is loaded once and stays, since unloading crashes some FMUs and reloading leaks in others. One that
    allows a single instance a process gets a copy of its own, with its own globals, and that is unloaded after use.
    Windows cannot remove the folder of a loaded library, so there every library is treated that way.
    """
    private = fmu.interface.canBeInstantiatedOnlyOncePerProcess or os.name == "nt"
    with unpacked(fmu.archive, private) as folder:
        slave = _loaded.get(folder) or _load(fmu, folder)
        if not private:
            _loaded[folder] = slave
        try:
            yield copy.copy(slave)
        finally:
            if private:
                slave.freeLibrary()


def _load(fmu: Fmu, folder: Path) -> Any:
    kind = FMU2Slave if fmu.xml.version == 2 else FMU3Slave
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
