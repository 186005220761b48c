"""The models that play a series into an input."""

from __future__ import annotations

import functools

from gustloom.component.base import Model, kernel
from gustloom.component.classes import ModelClass
from gustloom.component.fields import next_jump, output, parameter
from gustloom.component.signals import Series
from gustloom.component.variables import Kind, Variable


class _Player(Model):
    series: Series = parameter()
    jump: float = next_jump()

    def prepare(self) -> None:
        self.series = self.series.with_jumps(held=not isinstance(self, _Interpolating))


class _Interpolating(_Player):
    value: float = output()

    @kernel
    def update(self, time: float) -> None:
        self.value, self.jump = self.series.at(time), self.series.next_jump(time)


class _Holding(_Player):
    value: float = output(discrete=True)

    @kernel
    def update(self, time: float) -> None:
        self.value, self.jump = self.series.held_at(time), self.series.next_jump(time)


class _Counting(_Player):
    value: int = output()

    @kernel
    def update(self, time: float) -> None:
        self.value, self.jump = round(self.series.held_at(time)), self.series.next_jump(time)


class _Switching(_Player):
    value: bool = output()

    @kernel
    def update(self, time: float) -> None:
        self.value, self.jump = self.series.held_at(time) != 0, self.series.next_jump(time)


@functools.cache
def _definition(owner: type) -> ModelClass:
    return ModelClass(owner, "the series player")


def player_for(target: Variable) -> ModelClass:
    """A series is interpolated into a continuous input, and held into any other."""
    if target.kind is Kind.REAL:
        return _definition(_Holding if target.discrete else _Interpolating)
    return _definition(_Switching if target.kind is Kind.BOOLEAN else _Counting)
