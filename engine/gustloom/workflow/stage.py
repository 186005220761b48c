"""What every kind of stage has in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol

from gustloom.component.units import parse_unit
from gustloom.data.results import StageResult
from gustloom.workflow.offer import Offer, Samples
from gustloom.workflow.usage import Usage

if TYPE_CHECKING:
    from gustloom.workflow.subject import Case, Outcome, Subject


class Runner(Protocol):
    """What a running stage may ask of the run."""

    def progress(self, share: float) -> None: ...

    def run_nested(self, workflow: Any, prefix: str) -> None: ...

    def evaluate(self, subject: Subject, cases: Iterable[Case]) -> Iterator[Outcome]:
        """The outcome of each case, in their order."""


class Stage(ABC):
    """A stage that has been read. It can run once none of its values is pending."""

    offers: Mapping[str, Offer]
    usage: Usage
    has_parts = False  # it runs stages or cases, and those are what is cached and sent to workers

    def files(self, name: str) -> list[str]:
        """The files that it writes, if it goes by this name."""
        return []

    def parts_without(self, values: Iterable[str]) -> tuple[str, ...]:
        """Its own stages that none of these values needs."""
        return ()

    def parts_apart_from(self, parameters: Iterable[str]) -> tuple[str, ...]:
        """Its own stages that none of these parameters reaches."""
        return ()

    def leave_out(self, parts: Collection[str]) -> None:  # noqa: B027
        """Do not run these stages of its own."""

    @abstractmethod
    def describe(self, result: StageResult) -> None:
        """Fill in what is known before it runs."""

    @abstractmethod
    def run(self, result: StageResult, runner: Runner) -> None:
        """Fill in the values. After an exception, the result holds what there is so far."""

    def fulfilled(self, result: StageResult) -> Mapping[str, Offer]:
        """Its offers, with the values that it gave."""
        offers = {}
        for name, offer in self.offers.items():
            variable, samples = offer.variable, None
            if not variable.unit and name in result.units:  # a series that brought its own
                variable = replace(variable, unit=parse_unit(result.units[name]))
            if offer.is_series:
                file = result.series_files.get(name) or result.table_file or ""
                samples = Samples(partial(result.series, name), [result.folder / file])
            offers[name] = Offer(variable, result.values.get(name), offer.recorded, samples)
        return offers
