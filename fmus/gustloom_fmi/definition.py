"""An FMU as a component. Nothing here loads its binary."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import fmpy

import gustloom as gl
from gustloom.extend import Abilities, ModelDefinition, Setup, Simulator, Variable
from gustloom_fmi.archive import Archive
from gustloom_fmi.description import Description


class Fmu(ModelDefinition):
    def __init__(self, path: Path, name: str) -> None:
        self.name, self.files = name, [path]
        self.archive = Archive(path, name)
        self.xml = Description(self.archive)
        self.description = self.xml.model.description or self.xml.model.modelName
        self.interface = self.xml.model.coSimulation
        if self.interface:
            # FMI 3 has no input derivatives. In FMI 2, Dymola and OpenModelica take only the first.
            takes_slopes = self.xml.version == 2 and self.interface.canInterpolateInputs
            has_own_grid = bool(getattr(self.interface, "fixedInternalStepSize", None))
            self.abilities = Abilities(
                rollback=self.interface.canGetAndSetFMUstate,
                variable_step=self.interface.canHandleVariableCommunicationStepSize and not has_own_grid,
                input_degree=3 if self.xml.offer else int(takes_slopes),
                exact=self.xml.offer is not None and self.xml.offer.is_native,
                native=True,
            )
        self._arrays = [variable for variable in self.xml.variables.values() if variable.shape]

    def variables(self, values: Mapping[str, Any]) -> Mapping[str, Variable]:
        known = self.xml.variables

        def sized(variable: Variable) -> Variable:
            lengths = (
                values.get(each, known[each].default) if isinstance(each, str) else each for each in variable.shape
            )
            return replace(variable, shape=tuple(lengths))

        return known | {variable.name: sized(variable) for variable in self._arrays} if self._arrays else known

    @property
    def library(self) -> str:
        folder = fmpy.platform if self.xml.version == 2 else fmpy.platform_tuple
        return f"binaries/{folder}/{self.interface.modelIdentifier}{fmpy.sharedLibraryExtension}"

    def check_usable(self) -> None:
        if self.interface is None:
            kind = "Model Exchange" if self.xml.model.modelExchange else "Scheduled Execution"
            raise gl.InputError(f"{self.name} is for {kind} only", "export it for co-simulation")
        if self.library not in self.archive.entries:
            has = ", ".join(self.archive.platforms()) or "none"
            cause = f"{self.name} has no binary for this platform ({self.library}); its platforms: {has}"
            raise gl.InputError(cause, "export it for this platform")

    def check(self, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            if self.xml.declared[name].type == "Binary":
                try:
                    bytes.fromhex("".join(value))
                except (ValueError, TypeError):
                    raise gl.InputError(f"{name} is binary", "write it as hexadecimal text, such as '00ff'") from None

    def facts(self) -> Mapping[str, str]:
        model = self.xml.model
        kinds = {"co-simulation": model.coSimulation, "Model Exchange": model.modelExchange}
        return {
            "FMI": f"{model.fmiVersion}, {' and '.join(name for name, offered in kinds.items() if offered)}",
            "made by": model.generationTool or "unknown",
            "platforms": ", ".join(self.archive.platforms()) or "none",
        }

    def instantiate(self, setup: Setup) -> Simulator:
        from gustloom_fmi.instance import Instance

        return Instance(self, setup)
