"""Finds the best design: first with its counts as reals, and then with one after another made whole."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import ceil, floor, pi

from gustloom_plugins.generator.machines.induction import ROTOR_BELT_SLOTS, ROTOR_SPAN
from gustloom_plugins.generator.physics.winding import winding_factor
from gustloom_plugins.generator.sizing.conflict import conflict, nearest
from gustloom_plugins.generator.sizing.problem import Found, Problem, Region
from gustloom_plugins.generator.sizing.space import COUNTS

_STARTS = 2
_WHOLE_WITHIN = 0.02
_WITHIN_ROUNDING = 0.499


@dataclass(frozen=True)
class Outcome:
    dimensions: dict[str, float]
    conflict: str  # empty if the design is feasible


def search(problem: Problem, region: Region, guess: Mapping[str, float]) -> Outcome:
    found = _solve(problem, region, guess, _STARTS)
    why_not = conflict(problem, region, found) if found.shortfall else ""
    for name in [name for name in (*COUNTS, "pole_pitch", "max_slip") if name in region.bounds]:
        choices = list(_whole_choices(problem, region, found.dimensions, name))
        problem.machine.whole_numbers = (
            name not in COUNTS
        )  # poles or rotor turns come last, and the machine rounds them
        tried = [(problem.best_in(each, found.dimensions), each) for each in choices if not why_not]
        if all(each.shortfall for each, _ in tried):
            solve = nearest if why_not else _solve
            tried = [(solve(problem, each, found.dimensions, 1), each) for each in choices]
        found, region = min(tried, key=lambda pair: pair[0])
        if found.shortfall and not why_not:
            why_not = conflict(problem, region, found)
    return Outcome(found.dimensions, why_not if found.shortfall else "")


def _solve(problem: Problem, region: Region, start: Mapping[str, float], starts: int) -> Found:
    """If no descent ends feasible, look for feasibility alone, and descend from there."""
    found = problem.best_in(region, start, starts)
    if found.shortfall:
        found = nearest(problem, region, start, starts)
        return found if found.shortfall else problem.best_in(region, found.dimensions)
    return found


def _neighbours(count: float) -> list[int]:
    return [round(count)] if abs(count - round(count)) < _WHOLE_WITHIN else [floor(count), ceil(count)]


def _whole_choices(problem: Problem, region: Region, at: Mapping[str, float], name: str) -> Iterator[Region]:
    """The regions in which the count that a dimension sets is whole, next to where it is now."""
    low, high = region.bounds[name]
    if name in COUNTS:
        yield from (region.fixing(name, count) for count in _neighbours(at[name]))
    elif name == "max_slip":
        problem.evaluate(at)
        stator_turns = problem.machine.winding_factor * problem.machine.stator_turns
        turns = stator_turns / winding_factor(ROTOR_BELT_SLOTS, ROTOR_SPAN) / -at[name]
        yield from (
            region.fixing(name, min(max(at[name] * turns / max(each, 1), low), high)) for each in _neighbours(turns)
        )
    else:
        poles, (least, most) = pi * at["airgap_radius"] / at[name], region.bounds["airgap_radius"]
        fitting = [each for each in {floor(poles), ceil(poles)} if pi * least / high < each < pi * most / low]
        if low < high and fitting:
            yield from (replace(region, pole_pairs=each) for each in fitting)
        else:
            # The pitch cannot follow, so the radius keeps to where it rounds to the same poles.
            ends = [(max(round(poles), 1) + side * _WITHIN_ROUNDING) * at[name] / pi for side in (-1, 1)]
            radii = (min(max(ends[0], least), most), max(min(ends[1], most), least))
            yield Region({**region.fixing(name, at[name]).bounds, "airgap_radius": radii})
