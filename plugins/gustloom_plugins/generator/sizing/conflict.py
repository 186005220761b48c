"""Where no design is feasible: the one that comes nearest, and the constraints and bounds that stop it there."""

import contextlib
from collections.abc import Mapping

import numpy as np

import gustloom as gl
from gustloom_plugins.generator.machines.catalogue import outputs_of, parameters_of
from gustloom_plugins.generator.machines.declarations import MUST_HOLD
from gustloom_plugins.generator.sizing.problem import MOST_EVALUATIONS, Found, Problem, Region

_RELIEF = (-1e-3, 12.0)  # by which every margin is eased; below zero, the design is feasible with room to spare
_TIGHT = 1e-5
_STEP = 1e-6
_NEGLIGIBLE = 1e-4  # of a multiplier; those of the constraints add up to one


def _existential(problem: Problem) -> set[str]:
    return {name for name, each in outputs_of(problem.kind).items() if each.help.startswith(MUST_HOLD)}


def nearest(problem: Problem, region: Region, start: Mapping[str, float], starts: int = 1) -> Found:
    """The design whose worst margin is best, among those that can exist if there are any."""
    logs, names = region.logs_of(start), problem.constraints(region)
    for firm in (_existential(problem), set()):

        def eased(relief: float, firm: set[str] = firm, **logs: float) -> dict[str, float]:
            values = problem.values_at(region, logs)
            return {name: values[name] + (0 if name in firm else relief) for name in names}

        with contextlib.suppress(gl.ModelError):
            (best,) = gl.optimize(
                eased,
                region.free() | {"relief": _RELIEF},
                minimize="relief",
                subject_to={name: {"min": 0} for name in names},
                start=logs | {"relief": min(problem.judge(region, logs).shortfall + 0.01, _RELIEF[1])},
                starts=starts,
                max_evaluations=MOST_EVALUATIONS,
            )
            return problem.judge(region, {name: best.design[name] for name in logs})
    return problem.judge(region, logs)


def conflict(problem: Problem, region: Region, found: Found) -> str:
    """What cannot hold together at the nearest design, in words.

    These are the tight constraints and bounds whose gradients cancel: those with a Lagrange multiplier.
    """
    from scipy.optimize import nnls

    logs, free, firm = region.logs_of(found.dimensions), region.free(), _existential(problem)
    values = problem.values_at(region, logs)
    tight = [
        name for name in problem.constraints(region) if values[name] < _TIGHT - found.shortfall * (name not in firm)
    ]
    steps = {name: _STEP if logs[name] + _STEP < high else -_STEP for name, (_, high) in free.items()}
    beside = {name: problem.values_at(region, logs | {name: logs[name] + step}) for name, step in steps.items()}
    columns = {
        name: [
            *((beside[each][name] - values[name]) / steps[each] for each in free),
            float(values[name] < -_TIGHT / 10),
        ]
        for name in tight
    }
    for name, ends in free.items():
        for sign, end in zip((1, -1), ends, strict=True):
            if abs(logs[name] - end) < _TIGHT:
                columns[_bound(problem, name, found.dimensions[name], sign)] = [
                    *(sign * (each == name) for each in free),
                    0,
                ]
    multipliers, _ = nnls(np.array(list(columns.values()), float).T, np.eye(len(free) + 1)[-1])
    blamed = [name for name, weight in zip(columns, multipliers, strict=True) if weight > _NEGLIGIBLE] or tight
    limits = [name.removeprefix("margin_") for name in blamed if name in tight]
    bounds = [name for name in blamed if name not in tight]
    bounds += [
        _bound(problem, name, low, 0)
        for name, (low, high) in region.bounds.items()
        if low == high and _matters(problem, found, name, [each for each in blamed if each in problem.margins])
    ]
    within = f", with {', '.join(bounds)}" if bounds else ""
    return f"{', '.join(limits)} cannot {'all ' * (len(limits) > 1)}be met{within}"


def _matters(problem: Problem, found: Found, dimension: str, margins: list[str]) -> bool:
    """Whether a fixed dimension has any effect on these margins."""
    here = problem.evaluate(found.dimensions)
    beside = problem.evaluate(found.dimensions | {dimension: found.dimensions[dimension] * (1 + _STEP)})
    return any(abs(beside[name] - here[name]) > _NEGLIGIBLE * _STEP for name in margins)


def _bound(problem: Problem, name: str, value: float, side: int) -> str:
    """`side` is 1 at the bound that is nearer zero, -1 at the other, and 0 where they are one."""
    unit = str(parameters_of(problem.kind)[name].unit)
    relation = {1: ">=", 0: "=", -1: "<="}[side if value > 0 else -side]
    return f"{name} {relation} {value:.4g}{'' if unit == '1' else f' {unit}'}"
