"""What the engine needs of anything that a workflow can `use`. Python classes and FMUs both come in through here."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gustloom.component.variables import Variable
from gustloom.errors import InputError, ModelError


@dataclass(frozen=True)
class Setup:
    """How one model takes part in a simulation."""

    name: str
    values: Mapping[str, Any]  # from `with`, in the declared units
    connected: frozenset[str]  # inputs that the master writes
    observed: frozenset[str]  # variables that the master reads
    start: float
    stop: float
    step: float
    tolerance: float | None = None  # that of the iteration that it is part of; its own solver should be as tight
    meets_jumps: bool = False  # steps end at its `next_jump`, and `update` is called just before it and then at it


@dataclass(frozen=True)
class Variant:
    """What a workflow asks of a model, beside its values."""

    kind: str | None = None  # which of the ways that it offers to run
    tolerance: float | None = None  # of its own solver
    tuned: Sequence[str] = ()  # parameters that are given a series, and so become inputs


@dataclass(frozen=True)
class Port:
    """Where one scalar lies: a double if it is a real, and otherwise a 64-bit integer.

    A real input that follows a polynomial has a `curve`: three more doubles, for the powers 1 to 3.
    """

    address: int
    curve: int = 0


@dataclass(frozen=True)
class Entries:
    """Addresses of C functions `int entry(void *context, double time, double dt)` that return a `Status`, or zero."""

    context: int
    start: int = 0  # take the inputs, during initialisation; may be called again
    begin: int = 0  # leave initialisation
    step: int = 0
    update: int = 0  # set the outputs from new inputs, without advancing
    save: int = 0  # remember the present state, in place of the one before
    restore: int = 0
    state_size: int = 0  # how many bytes at `context` the master itself saves and restores
    next_jump: int = 0  # not a function: the address of a double, the time at which an output next jumps


@dataclass(frozen=True)
class Abilities:
    """What the master may ask of a model."""

    rollback: bool = False
    exact: bool = False  # its rollback needs no trial, and costs next to nothing
    variable_step: bool = True
    input_degree: int = 0  # 0, 1 or 3: it takes held inputs, slopes too, or whole polynomials and an `update`
    native: bool = False  # it runs without Python, on any thread
    serialises: bool = True  # if it can roll back, its state can be written as bytes too


class Simulator(ABC):
    """One running model."""

    entries: Entries

    @abstractmethod
    def port(self, variable: str, element: int) -> Port:
        """Where a connected or observed variable's element lies; elements count from 0, in row-major order."""

    @abstractmethod
    def explain(self, status: int) -> str:
        """The message behind a status that an entry has just returned."""

    def serialise(self) -> bytes:
        """Its state between two steps, with the values of its ports, for a checkpoint."""
        raise ModelError("it cannot write its state")

    def deserialise(self, state: bytes) -> None:
        """Take up what `serialise` gave in another process. The model has the same setup, and has been started."""
        raise ModelError("it cannot read its state")

    @abstractmethod
    def close(self) -> None:
        """Release everything. It is called once, also after a failure."""


class Definition(ABC):
    """A component, before anything is loaded or run."""

    name: str
    description: str = ""
    files: Sequence[Path] = ()  # what it is read from; results hold their hashes
    member: str = ""  # if the first of those is an archive that holds it, what follows that file's name in `use`

    @abstractmethod
    def variables(self, values: Mapping[str, Any]) -> Mapping[str, Variable]:
        """Its variables, with the shapes that they have under these parameter values."""

    def check_usable(self) -> None:  # noqa: B027
        """Raise `InputError` if it can be shown but not run on this machine, whatever its values."""

    def check(self, values: Mapping[str, Any]) -> None:  # noqa: B027
        """Raise `InputError` if it cannot run with these values, each of which is sound by itself."""

    def facts(self) -> Mapping[str, str]:
        """More for `gustloom show` to say."""
        return {}


class TaskDefinition(Definition):
    @abstractmethod
    def run(self, values: Mapping[str, Any]) -> Mapping[str, Any]:
        """The outputs for these parameters."""


class ModelDefinition(Definition):
    abilities: Abilities = Abilities()
    variant: Variant = Variant()

    def as_variant(self, variant: Variant) -> ModelDefinition:
        """The same model, to be run this way."""
        if variant.kind or variant.tolerance:
            key = "kind" if variant.kind else "tolerance"
            raise InputError(f"{self.name} has no {key} to choose", f"remove `{key}`, which is for FMUs")
        return self

    def check_steps(self, step: float, span: float) -> None:
        """Raise `InputError` if it cannot cover a span in steps of this length, of which the last may be shorter."""

    @abstractmethod
    def instantiate(self, setup: Setup) -> Simulator:
        """A new model, ready for its `start`."""
