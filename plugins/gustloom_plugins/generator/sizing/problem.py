"""A machine's sizing as a smooth problem for `gl.optimize`.

The laws of a machine are nearly products of powers, so they are nearly linear in the logarithms, which are varied.
"""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import asinh, copysign, exp, inf, log, pi
from typing import Any

import gustloom as gl
from gustloom_plugins.generator.machines.catalogue import CLASSES, Type, outputs_of, runner
from gustloom_plugins.generator.sizing.space import USUAL_TURNS, Range

_TIE_BREAK = 1e-3  # among designs that tie for the objective, the cheapest wins
_RELUCTANCE = 0.02  # the coils keep the report's turns unless others gain a percent or so, or a limit needs them
MOST_EVALUATIONS = 200_000  # more than the optimiser's own limit on iterations lets it use
_PITCH_MARGINS = ("margin_min_pole_pitch", "margin_max_pole_pitch")
_FLOOR = 1e-9  # keeps the logarithm of a cost finite where all is free


@dataclass(frozen=True)
class Region:
    """Where a search may go. A dimension whose bounds are equal is fixed."""

    bounds: Mapping[str, Range]
    pole_pairs: int | None = None  # if they are fixed, the pole pitch follows from the radius

    def fixing(self, name: str, value: float) -> "Region":
        return replace(self, bounds={**self.bounds, name: (value, value)})

    def free(self) -> dict[str, Range]:
        """The ranges of the logarithms that are varied."""
        tied = "pole_pitch" if self.pole_pairs else None
        logs = {name: sorted(log(abs(end)) for end in ends) for name, ends in self.bounds.items() if name != tied}
        return {name: (low, high) for name, (low, high) in logs.items() if low < high}

    def logs_of(self, dimensions: Mapping[str, float]) -> dict[str, float]:
        return {name: min(max(log(abs(dimensions[name])), low), high) for name, (low, high) in self.free().items()}

    def dimensions_at(self, logs: Mapping[str, float]) -> dict[str, float]:
        dimensions = {
            name: min(max(copysign(exp(logs[name]), low), low), high) if name in logs else low
            for name, (low, high) in self.bounds.items()
        }
        if self.pole_pairs:
            dimensions["pole_pitch"] = pi * dimensions["airgap_radius"] / self.pole_pairs
        return dimensions


@dataclass(frozen=True, order=True)
class Found:
    """A design. The better of two is the lesser."""

    shortfall: float  # by how much its worst constraint is missed, or zero
    merit: float
    dimensions: dict[str, float] = field(compare=False)


class Problem:
    def __init__(self, kind: Type, values: Mapping[str, Any], weights: Mapping[str, float], loss_price: float) -> None:
        self.kind, self.machine = kind, CLASSES[kind](**values, whole_numbers=False)
        self.margins = [name for name in outputs_of(kind) if name.startswith("margin_")]
        self.evaluations = 0
        self._run, self._loss_price = runner(self.machine), loss_price
        self._weights = {name: weight / sum(weights.values()) for name, weight in weights.items()}

    def evaluate(self, dimensions: Mapping[str, float]) -> dict[str, float]:
        """The merit, which is to be small, and the margins, whose extremes are tamed."""
        machine, self.evaluations = self.machine, self.evaluations + 1
        for name, value in dimensions.items():
            setattr(machine, name, value)
        self._run()
        cost = machine.material_cost + self._loss_price * machine.total_loss + _FLOOR
        goals = {"cost": cost, "mass": machine.total_mass, "efficiency": machine.total_loss}
        goals["aspect_ratio"] = machine.aspect_ratio
        values = {name: asinh(getattr(machine, name)) for name in self.margins}
        values["merit"] = _TIE_BREAK * log(cost) + _RELUCTANCE * log(machine.turns_per_coil / USUAL_TURNS) ** 2
        for name, weight in self._weights.items():
            values["merit"] += weight * log(goals[name])
        return values

    def values_at(self, region: Region, logs: Mapping[str, float]) -> dict[str, float]:
        dimensions = region.dimensions_at(logs)
        return self.evaluate(dimensions) | _pitch_margins(region, dimensions)

    def constraints(self, region: Region) -> list[str]:
        return [*self.margins, *(_PITCH_MARGINS if region.pole_pairs else ())]

    def judge(self, region: Region, logs: Mapping[str, float]) -> Found:
        values, dimensions = {"merit": inf}, region.dimensions_at(logs)
        with contextlib.suppress(gl.ModelError, ArithmeticError):
            values = self.values_at(region, logs)
        worst = min(values.get(name, -inf) for name in self.constraints(region))
        return Found(max(-worst, 0.0), values["merit"], dimensions)

    def best_in(self, region: Region, start: Mapping[str, float], starts: int = 1) -> Found:
        """The best feasible design that descents find, or else the start."""
        logs = region.logs_of(start)
        with contextlib.suppress(gl.ModelError):
            if logs:
                logs = gl.optimize(
                    lambda **logs: self.values_at(region, logs),
                    region.free(),
                    minimize="merit",
                    subject_to={name: {"min": 0} for name in self.constraints(region)},
                    start=logs,
                    starts=starts,
                    max_evaluations=MOST_EVALUATIONS,
                )[0].design
        return self.judge(region, logs)


def _pitch_margins(region: Region, dimensions: Mapping[str, float]) -> dict[str, float]:
    """A pole pitch that follows from the radius keeps its bounds as constraints."""
    if not region.pole_pairs:
        return {}
    (low, high), pitch = region.bounds["pole_pitch"], dimensions["pole_pitch"]
    return dict(zip(_PITCH_MARGINS, (log(pitch / low), log(high / pitch)), strict=True))
