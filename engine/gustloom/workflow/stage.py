"""What every kind of stage has in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import partial
from typing import Any, Protocol

from gustloom.data.results import StageResult
from gustloom.workflow.scope import Offer


class Runner(Protocol):
    """What a running stage may ask of the run."""

    def progress(self, share: float) -> None: ...

    def run_nested(self, workflow: Any, prefix: str) -> None: ...


class Stage(ABC):
    """A stage that has been read. It can run once none of its values is pending."""

    offers: Mapping[str, Offer]

    def files(self, name: str) -> list[str]:
        """The files that it writes, if it goes by this name."""
        return []

    @abstractmethod
    def describe(self, result: StageResult) -> None:
        """Fill in what is known before it runs."""

    @abstractmethod
    def run(self, result: StageResult, runner: Runner) -> None:
        """Fill in the values. After an exception, the result holds what there is so far."""

    def fulfilled(self, result: StageResult) -> Mapping[str, Offer]:
        """Its offers, with the values that it gave."""
        return {
            name: Offer(offer.variable, result.values.get(name), offer.recorded, partial(result.series, name))
            for name, offer in self.offers.items()
        }
