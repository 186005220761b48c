"""A value that one stage offers to others, and arithmetic on such values."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from gustloom.component.signals import Series
from gustloom.component.units import parse_quantity, parse_unit
from gustloom.component.variables import NUMERIC, Kind, Role, Variable
from gustloom.data.parts import part_of, split_part
from gustloom.errors import InputError
from gustloom.workflow import arithmetic
from gustloom.workflow.arithmetic import ANY_UNIT, Amount
from gustloom.workflow.document import Item


class _Pending:
    def __repr__(self) -> str:
        return "PENDING"

    def __reduce__(self) -> str:
        return "PENDING"


PENDING: Any = _Pending()  # the value of a stage that has not run


class Samples:
    """A series that is read when it is first wanted. It is made from these files, or parts, and nothing else."""

    def __init__(self, read: Callable[[], Series], origin: Sequence[Path | Offer | Amount | Series]) -> None:
        self._read, self.origin = read, origin

    @functools.cached_property
    def series(self) -> Series:
        return self._read()

    def __getstate__(self) -> dict[str, Any]:
        return {"series": self.series, "origin": (self.series,)}


@dataclass(frozen=True)
class Offer:
    """A stage's value. A recorded variable is both a series and, as its last value, a scalar."""

    variable: Variable
    value: Any = PENDING
    recorded: bool = False
    samples: Samples | None = None
    computed: bool = False  # by arithmetic

    @property
    def is_series(self) -> bool:
        return self.recorded or self.variable.kind is Kind.SERIES


def offer_named(name: str, offers: Mapping[str, Offer]) -> Offer | None:
    """The offer of this name, which may be one entry of an array or a mapping."""
    whole, keys = split_part(name, offers)
    if not keys:
        return offers.get(name)
    variable, value = offers[whole].variable, offers[whole].value
    if variable.kind is not Kind.DATA and len(keys) > len(variable.shape):
        fix = f"give at most {len(variable.shape)} numbers in the brackets" if variable.shape else "drop the brackets"
        raise InputError(f"{whole} has no part [{','.join(keys)}]", fix)
    # A mapping with a unit holds numbers.
    kind = Kind.REAL if variable.kind is Kind.DATA and variable.unit else variable.kind
    part = replace(variable, name=name, kind=kind, shape=variable.shape[len(keys) :])
    return Offer(part, value if value is PENDING else part_of(value, keys, whole))


def offer_of_series(name: str, series: Any) -> Offer:
    """A series that is written in place or read from a file, for arithmetic. It may be pending."""
    if series is PENDING:
        return Offer(Variable(name, Role.OUTPUT, Kind.DATA))
    variable = Variable(name, Role.OUTPUT, Kind.SERIES, parse_unit(series.unit) if series.unit else None)
    return Offer(variable, None, samples=Samples(lambda: series, [series]))


def calculated(text: str, operands: Mapping[str, Item]) -> Offer:
    """The value of some arithmetic, given what its references stand for. With a series in it, it is one too."""
    tree = arithmetic.parse(text)
    amounts = {name: _amount(name, item) for name, item in operands.items()}
    result = arithmetic.evaluate(tree, amounts)
    offers = {name: item.value for name, item in operands.items() if isinstance(item.value, Offer)}
    series = {name: offer for name, offer in offers.items() if offer.is_series}
    only_series = any(offer.variable.kind is Kind.SERIES for offer in series.values())
    kind = Kind.SERIES if only_series else Kind.DATA if result.unit is ANY_UNIT else Kind.REAL
    variable = Variable(text, Role.OUTPUT, kind, None if result.unit is ANY_UNIT else result.unit)
    if any(offer.value is PENDING for offer in offers.values()):
        return Offer(variable, recorded=bool(series), computed=True)

    def read() -> Series:
        parts = {name: offer.samples.series for name, offer in series.items() if offer.samples}
        time = next(iter(parts.values())).time
        if not (aligned := all(np.array_equal(time, part.time) for part in parts.values())):
            time = np.unique(np.concatenate([part.time for part in parts.values()]))
        arrays = {
            name: Amount(part.values if aligned else np.interp(time, part.time, part.values), amounts[name].unit)
            for name, part in parts.items()
        }
        return Series(time, arithmetic.evaluate(tree, amounts | arrays).value, str(variable.unit or ""))

    samples = Samples(read, [*series.values(), *amounts.values()]) if series else None
    return Offer(variable, None if only_series else float(result.value), bool(series), samples, True)


def _amount(name: str, item: Item) -> Amount:
    value = item.value
    if isinstance(value, Offer):
        variable = value.variable
        if variable.kind is Kind.DATA and value.value is PENDING:
            return Amount(None, variable.unit or ANY_UNIT)
        if variable.kind is Kind.SERIES or (variable.kind in NUMERIC and not variable.shape and value.value is PENDING):
            return Amount(None, variable.unit)
        if isinstance(value.value, int | float):
            return Amount(value.value, variable.unit)
    elif isinstance(value, int | float):
        return Amount(value)
    elif isinstance(value, str):
        return Amount(*parse_quantity(value))
    raise InputError(f"${name} is not a single number", "arithmetic takes numbers and series")
