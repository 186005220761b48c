"""The models that play a series into an input."""

from __future__ import annotations

import functools

from gustloom.component.base import Model, kernel
from gustloom.component.classes import ModelClass
from gustloom.component.fields import output, parameter
from gustloom.component.signals import Series
from gustloom.component.variables import Kind, Variable


class _Interpolating(Model):
    series: Series = parameter()
    value: float = output()

    @kernel
    def update(self, time: float) -> None:
        self.value = self.series.at(time)


class _Holding(Model):
    series: Series = parameter()
    value: float = output(discrete=True)

    @kernel
    def update(self, time: float) -> None:
        self.value = self.series.held_at(time)


class _Counting(Model):
    series: Series = parameter()
    value: int = output()

    @kernel
    def update(self, time: float) -> None:
        self.value = round(self.series.held_at(time))


class _Switching(Model):
    series: Series = parameter()
    value: bool = output()

    @kernel
    def update(self, time: float) -> None:
        self.value = self.series.held_at(time) != 0


@functools.cache
def _definition(owner: type) -> ModelClass:
    return ModelClass(owner, "the series player")


def player_for(target: Variable) -> ModelClass:
    """A series is interpolated into a continuous input, and held into any other."""
    if target.kind is Kind.REAL:
        return _definition(_Holding if target.discrete else _Interpolating)
    return _definition(_Switching if target.kind is Kind.BOOLEAN else _Counting)
