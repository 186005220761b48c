"""Tells the user how a run went, and why it failed."""

from __future__ import annotations

from typing import Any

from gustloom.data.outline import points_of
from gustloom.errors import listing
from gustloom.master.ordering import cycle_through
from gustloom.master.plan import Node, Trouble
from gustloom.master.planning import DIVERGED, Planner
from gustloom.native.machine import STATUS_MASK, Status, read_real

_MOST_MODELS = 50


def is_refusal(node: Node) -> bool:
    return node.trouble is Trouble.STATUS and node.detail & STATUS_MASK == Status.TOO_LONG


def in_trouble(planner: Planner) -> tuple[str, Node]:
    return next((name, node) for name, node in planner.nodes.items() if node.trouble)


def being_called(planner: Planner) -> tuple[str, float] | None:
    return next(((name, node.called_at) for name, node in planner.nodes.items() if node.busy), None)


def statistics(planner: Planner, seconds_per_tick: float) -> dict[str, Any]:
    plan, strategy, simulation = planner.plan, planner.strategy, planner.simulation
    tally, steps = plan.tally, plan.clock.count if plan.plain else plan.tally.steps
    stats: dict[str, Any] = {
        "steps": steps, "rejected": tally.rejected, "iterations": steps if plan.plain else tally.iterations,
        "scheme": strategy.scheme, "order": strategy.order, "time": plan.clock.time,
    }  # fmt: skip
    if simulation.scheme == "auto":
        stats["why"] = strategy.why()
    if steps:
        shortest = min(simulation.step, plan.attempt.dt) if plan.plain else tally.shortest
        longest = min(simulation.step, simulation.stop - simulation.start) if plan.plain else tally.longest
        stats |= {"shortest_step": shortest, "longest_step": longest, "most_iterations": tally.most_iterations or 1}
    stats |= {"start_steps": tally.start_steps, "threads": len(plan.shares)}
    if simulation.adaptive:
        stats["steps_over_tolerance"] = tally.too_coarse
    slowest = sorted(planner.nodes, key=lambda name: -planner.nodes[name].ticks)[:_MOST_MODELS]
    stats["model_seconds"] = {name: planner.nodes[name].ticks * seconds_per_tick for name in slowest}
    if simulation.bonds:
        stats["bonds"] = [
            {"effort": bond.effort.source.label, "flow": bond.flow.source.label}
            | {"created": state.created, "residual": state.residual, "transferred": state.transferred}
            for bond, state in zip(simulation.bonds, plan.bonds, strict=True)
        ]
    return stats


def course(planner: Planner) -> dict[str, Any]:
    """The outlines of the steps' lengths and iterations, where they vary."""
    outlines = {name: points_of(planner.plan.tally.course, at) for at, name in enumerate(("step", "iterations"), 1)}
    return {name: each for name, each in outlines.items() if len(each[1]) and each[1].max() > 1.001 * each[1].min()}


def lag_warnings(planner: Planner) -> list[str]:
    warnings = []
    for loop in planner.lagging:
        group = planner.strategy.groups[planner.strategy.group_of[loop[0].target.model]]
        stuck = [name for name in group if name in planner.strategy.irreversible]
        reason = f"{listing(stuck)} cannot roll back" if stuck else "only `scheme: auto` or `iterative` solves it"
        warnings.append(
            f"the algebraic loop {cycle_through(loop, loop[0].target.model)} lags by a step, since {reason}"
        )
    return warnings


def _remedy(planner: Planner, name: str) -> str:
    """What to try for a loop that a model lies in."""
    strategy = planner.strategy
    group = strategy.group_of[name]
    if group in strategy.iterated:
        if planner.simulation.acceleration != "iqn-ils":
            return "try `acceleration: iqn-ils`"
        return "check the signs round it, or try a shorter `step`, a looser `tolerance` or more `max_iterations`"
    if not any(strategy.group_of[other] == group for other in strategy.irreversible):
        return "check the signs round it, or try `scheme: iterative` or a shorter `step`"
    lower = "a lower `order`, " if strategy.order else ""
    return f"check the signs round it, or try a shorter `step`, {lower}or FMUs that can roll back, to iterate"


def _why_not_shorter(planner: Planner) -> str:
    strategy = planner.strategy
    if planner.plan.careful:
        return f"even at {planner.plan.attempt.dt:.3g} s, the shortest step allowed"
    if strategy.irreversible:
        return f"and it cannot be retried shorter, since {listing(strategy.irreversible, 4)} cannot roll back"
    return f"and it cannot be retried shorter, since {listing(sorted(strategy.rigid), 4)} takes fixed steps"


def explain(planner: Planner, started: bool) -> str:
    (name, node), assembly, strategy = in_trouble(planner), planner.assembly, planner.strategy
    when = f"at t = {node.trouble_time:.12g} s"
    if node.trouble in (Trouble.UNCONVERGED, Trouble.NOISY):
        source = planner.unknowns[strategy.group_of[name]][node.detail].source
        loop = f"the loop {cycle_through(strategy.inner, source.model)}"
        if node.trouble is Trouble.NOISY:
            return f"{loop} cannot converge {when}: {source.label} differs when a step is repeated; try `scheme: auto`"
        if not started:
            fix = "check that it has a solution, or give its inputs start values near one, under `with`"
            return f"{loop} does not converge at the start, {when}, least of all {source.label}; {fix}"
        failure = f"{loop} diverges {when}, {_why_not_shorter(planner)}"
        return f"{failure}; {source.label} is furthest off; {_remedy(planner, name)}"
    if node.trouble is Trouble.UNBOUNDED:
        terminal = assembly.watched[name][node.detail]
        value = read_real(assembly.port(terminal).address)
        failure = (
            f"{terminal.label} is {'NaN' if value != value else 'infinite' if abs(value) > 1e308 else f'{value:.3g}'}"
        )
    else:
        failure = assembly.simulators[name].explain(node.detail)
    if is_refusal(node):
        return f"{name} refused the step {when}, {_why_not_shorter(planner)}: {failure}; try a shorter `step`"
    inner = [each for each in strategy.inner if strategy.group_of[each.source.model] == strategy.group_of[name]]
    sources = (read_real(assembly.port(each.source).address) for each in inner if assembly.is_real(each.source))
    if any(DIVERGED**0.5 < abs(value) < float("inf") for value in sources):
        return f"the loop {cycle_through(inner, name)} diverges {when}: {failure}; {_remedy(planner, name)}"
    return f"{name} failed {when}: {failure}"
