"""An FMU as a component. Nothing here loads its binary."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import fmpy

import gustloom as gl
from gustloom.extend import (
    Abilities,
    ModelDefinition,
    Role,
    Setup,
    Simulator,
    Variable,
    Variant,
    listing,
    suggest,
)
from gustloom_fmi.archive import Archive, open_archive
from gustloom_fmi.building import check_buildable
from gustloom_fmi.description import Description

CO_SIMULATION, MODEL_EXCHANGE = "co-simulation", "model-exchange"


class Fmu(ModelDefinition):
    def __init__(self, archive: Archive) -> None:
        self.name, self.files, self.member, self.archive = archive.name, [archive.path], archive.member, archive
        self.xml = Description(archive)
        self.description = self.xml.model.description or self.xml.model.modelName
        offered = {CO_SIMULATION: self.xml.model.coSimulation, MODEL_EXCHANGE: self.xml.model.modelExchange}
        self.interfaces = {kind: interface for kind, interface in offered.items() if interface}
        self._arrays = [variable.name for variable in self.xml.variables.values() if variable.shape]
        self._adopt(Variant())

    def __reduce__(self) -> tuple[Any, ...]:
        return _opened_again, (self.files[0].absolute(), self.member, self.name, self.variant)

    def _adopt(self, variant: Variant) -> None:
        kind = variant.kind or next(iter(self.interfaces), "")
        self.variant, self.exchanges = variant, kind == MODEL_EXCHANGE
        self.interface: Any = self.interfaces.get(kind)
        self.flags = self.xml.flags.get("ModelExchange" if self.exchanges else "CoSimulation", set())
        self.has_event_mode = self.exchanges or "hasEventMode" in self.flags
        self.takes_any_step = self.exchanges or "canHandleVariableCommunicationStepSize" in self.flags
        self.own_step = float(getattr(self.interface, "fixedInternalStepSize", None) or 0)
        self._variables = _with_inputs_for(self.xml.variables, frozenset(variant.tuned))
        # FMI 3 has no input derivatives. In FMI 2, Dymola and OpenModelica take only the first.
        takes_slopes = self.xml.version == 2 and "canInterpolateInputs" in self.flags
        self.abilities = Abilities(
            rollback=bool(self.flags & {"canGetAndSetFMUstate", "canGetAndSetFMUState"}),
            variable_step=self.takes_any_step and not self.own_step,
            input_degree=3 if self.xml.offer or self.exchanges else int(takes_slopes),
            exact=self.xml.offer is not None and self.xml.offer.is_native,
            native=True,
            serialises=bool(self.flags & {"canSerializeFMUstate", "canSerializeFMUState"}),
        )

    def as_variant(self, variant: Variant) -> Fmu:
        if variant.kind and variant.kind not in self.interfaces:
            cause = f"{self.name} is not for {variant.kind}"
            raise gl.InputError(cause, suggest(variant.kind, self.interfaces, "its kinds"))
        tunable = [
            name
            for name, each in self.xml.declared.items()
            if (each.causality, each.variability) == ("parameter", "tunable") and not each.dimensions
        ]
        for name in set(variant.tuned) - set(tunable):
            cause = f"{name} of {self.name} is no tunable scalar, so it cannot be given a series"
            raise gl.InputError(cause, f"give it one value; its tunable parameters: {listing(tunable)}")
        other = object.__new__(Fmu)
        other.__dict__ = dict(self.__dict__)
        other._adopt(variant)
        return other

    def variables(self, values: Mapping[str, Any]) -> Mapping[str, Variable]:
        known = self._variables

        def sized(variable: Variable) -> Variable:
            lengths = (
                values.get(each, known[each].default) if isinstance(each, str) else each for each in variable.shape
            )
            return replace(variable, shape=tuple(lengths))

        return known | {name: sized(known[name]) for name in self._arrays} if self._arrays else known

    @property
    def library(self) -> str:
        folder = fmpy.platform if self.xml.version == 2 else fmpy.platform_tuple
        return f"binaries/{folder}/{self.interface.modelIdentifier}{fmpy.sharedLibraryExtension}"

    def check_usable(self) -> None:
        if self.interface is None:
            cause = f"{self.name} is for Scheduled Execution, which Gustloom does not run"
            raise gl.InputError(cause, "export it for co-simulation or Model Exchange")
        if self.xml.clocks:
            cause = f"{self.name} has clocks ({listing(self.xml.clocks, 4)}), which Gustloom does not run"
            raise gl.InputError(cause, "export it without them, with its sampling inside")
        if not str(self.interface.modelIdentifier).replace("-", "_").replace(".", "_").isidentifier():
            cause = f"the modelIdentifier of {self.name} is no name: {self.interface.modelIdentifier!r}"
            raise gl.InputError(cause, "export it again")
        if self.library not in self.archive.entries:
            check_buildable(self)

    def check(self, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            if self.xml.declared[name].type == "Binary":
                try:
                    bytes.fromhex("".join(value))
                except (ValueError, TypeError):
                    raise gl.InputError(f"{name} is binary", "write it as hexadecimal text, such as '00ff'") from None

    def check_steps(self, step: float, span: float) -> None:
        if not self.takes_any_step and span > step and not _is_multiple(span, step):
            cause = f"{self.name} takes only steps of one length, and {span:g} s is no whole number of {step:g} s"
            raise gl.InputError(cause, "change `step` or `stop`")
        if self.own_step and not _is_multiple(step, self.own_step):
            gl.warn(
                f"{self.name} steps by {self.own_step:g} s inside, of which {step:g} s is no multiple, "
                "so its outputs belong to other times than their rows"
            )

    def facts(self) -> Mapping[str, str]:
        from gustloom_fmi.facts import facts_of

        return facts_of(self)

    def instantiate(self, setup: Setup) -> Simulator:
        from gustloom_fmi.instance import Instance

        return Instance(self, setup)


def _opened_again(path: Path, member: str, name: str, variant: Variant) -> Fmu:
    archive = open_archive(path.name + member, path.parent)
    archive.name = name
    return Fmu(archive).as_variant(variant)


def _is_multiple(long: float, short: float) -> bool:
    return math.isclose(long, short * round(long / short))


def _with_inputs_for(variables: dict[str, Variable], tuned: frozenset[str]) -> dict[str, Variable]:
    """A parameter that changes is a discrete input, and nothing says which outputs follow it."""

    def changed(variable: Variable) -> Variable:
        if variable.name in tuned:
            return replace(variable, role=Role.INPUT, discrete=True)
        return replace(variable, depends_on=variable.depends_on | tuned) if variable.role is Role.OUTPUT else variable

    return {name: changed(each) for name, each in variables.items()} if tuned else variables
