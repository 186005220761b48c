"""Lays out the plan that joins a simulation's running models."""

from __future__ import annotations

import math
from collections import defaultdict
from fractions import Fraction

import numpy as np

from gustloom.component.variables import Role
from gustloom.data.outline import Outline, new_outline
from gustloom.master import ordering
from gustloom.master.acceleration import Accelerator, Method, new_accelerator
from gustloom.master.assembly import Assembly
from gustloom.master.plan import Attempt, Block, Clock, Control, Feed, Group, Link, Node, Plan, PowerBond, Share, Tally
from gustloom.master.simulation import Connection
from gustloom.master.strategy import Strategy
from gustloom.master.waveform import History, Smoothness
from gustloom.native.structs import address_of

DIVERGED = 1e30  # no value that passes round a loop is this large for a good reason
_MOST_HALVINGS = 10
_PIECES = {0: 3, 1: 2, 3: 1}  # by the degree of input that a model takes


def make_clock(start: float, stop: float, step: float, endless: bool) -> Clock:
    origin, stride = Fraction(repr(start)), Fraction(repr(step))
    # A remainder of a billionth of a step is rounding, not a step.
    last_count = max(math.ceil((Fraction(repr(stop)) - origin) / stride - Fraction(1, 10**9)), 1)
    divisor = math.lcm(origin.denominator, stride.denominator)
    if Fraction(max(abs(start), abs(stop), 1)) * divisor > 2**53:
        divisor = 1
    return Clock(
        origin=float(origin * divisor), stride=float(stride * divisor), divisor=divisor,
        step=step, stop=stop, last_count=-1 if endless else last_count, time=start, until=math.inf,
    )  # fmt: skip


def _block(address: int, size: int) -> Block:
    return Block(live=address, copy=np.zeros(size, np.uint8))


def _memory_of(state: Accelerator) -> list[Block]:
    """All that an accelerator carries from one step to the next."""
    secants = (state.residual_changes, state.result_changes)
    return [_block(address_of(state), state._layout.size), *(_block(each.ctypes.data, each.nbytes) for each in secants)]


class Planner:
    """`plan` is the result. `nodes` and `feeds` lead from the simulation's names into it."""

    def __init__(self, assembly: Assembly, strategy: Strategy) -> None:
        self.assembly, self.strategy, self.simulation = assembly, strategy, assembly.simulation
        self._entries = {name: simulator.entries for name, simulator in assembly.simulators.items()}
        self._arriving, self._leaving = defaultdict(list), defaultdict(list)
        for connection in self.simulation.connections:
            self._arriving[connection.target.model].append(connection)
            self._leaving[connection.source.model].append(connection)
        self._direct = ordering.direct_inputs(self.simulation)
        self._bonded = {each for bond in self.simulation.bonds for each in (bond.effort, bond.flow)}
        self.feeds = {connection.target: self._feed(connection) for connection in self.simulation.connections}
        self.nodes = {name: self._node(name) for name in strategy.position}
        self.unknowns = [
            [each for name in group for each in self._arriving[name] if strategy.is_backward(each)]
            for group in strategy.groups
        ]
        self.lagging = [
            loop
            for loop in strategy.loops
            if strategy.group_of[loop[0].target.model] not in strategy.iterated and not self._can_update(loop)
        ]
        self.plan = self._plan()

    def _can_update(self, loop: list[Connection]) -> bool:
        return all(self._entries[connection.target.model].update for connection in loop)

    def _link(self, connection: Connection) -> Link:
        source, target, assembly = connection.source, connection.target, self.assembly
        return Link(
            source=assembly.port(source).address, target=assembly.port(target).address, scale=connection.scale,
            offset=connection.offset, from_real=assembly.is_real(source), to_real=assembly.is_real(target),
        )  # fmt: skip

    def _is_sampled(self, connection: Connection) -> bool:
        """Whether the source is a function of time alone, and the user has left the method to us."""
        name, strategy = connection.source.model, self.strategy
        is_function = self._entries[name].update and not self._entries[name].step and not self._arriving[name]
        left_to_us = self.simulation.order is None and connection.order is None and not strategy.jacobi
        at_one_rate = strategy.every(name) == strategy.every(connection.target.model) == 1
        return bool(is_function) and left_to_us and at_one_rate and self.simulation.is_continuous(connection)

    def _shows_locals(self, name: str) -> bool:
        """Nothing says which inputs a local variable follows."""
        variables = self.simulation.models[name].variables
        return any(variables[each].role is Role.STATE for each in self.assembly.observed[name])

    def _feed(self, connection: Connection) -> Feed:
        strategy, source, target = self.strategy, connection.source, connection.target
        source_every, target_every = strategy.every(source.model), strategy.every(target.model)
        order, sampled = strategy.order_of(connection), self._is_sampled(connection)
        discrete = not self.simulation.is_continuous(connection)
        rate = connection.rate if order > 1 and not (discrete or sampled) else None
        is_rigid = target.model in strategy.rigid
        is_direct = target.variable in self._direct[target.model] and not (is_rigid and connection.timed)
        return Feed(
            link=self._link(connection), curve=self.assembly.port(target).curve, order=order, discrete=discrete,
            rate=self.assembly.port(rate).address if rate else 0, rate_scale=connection.rate_scale,
            early=strategy.is_backward(connection), sampled=sampled, bonded=connection in self._bonded,
            doubted=order > 0 and strategy.is_doubted(connection),
            direct=is_direct or (not is_rigid and self._shows_locals(target.model)),
            source_every=source_every, every=source_every if target_every % source_every else target_every,
            relative=connection.tolerance.relative or self.simulation.tolerance,
            absolute=connection.tolerance.absolute or 0.0, past=History(), given=History(), smoothness=Smoothness(),
        )  # fmt: skip

    def _node(self, name: str) -> Node:
        model, entries, strategy = self.simulation.models[name], self._entries[name], self.strategy
        feeds = [self.feeds[connection.target] for connection in self._arriving[name]]
        looping = {connection.source for connection in self._leaving[name] if strategy.is_inner(connection)}
        degree, flexible = model.definition.abilities.input_degree, name not in strategy.rigid
        addresses = ("context", "start", "begin", "step", "update", "save", "restore", "next_jump")
        return Node(
            **{entry: getattr(entries, entry) for entry in addresses},
            memory=_block(entries.context, entries.state_size),
            links=[feed.link for feed in feeds],
            feeds=feeds,
            samples=[feed for each in self._leaving[name] if (feed := self.feeds[each.target]).sampled],
            watched=[self.assembly.port(terminal).address for terminal in self.assembly.watched[name]],
            limits=[DIVERGED if terminal in looping else math.inf for terminal in self.assembly.watched[name]],
            input_degree=degree,
            pieces=_PIECES[degree] if flexible else 1,
            closes=degree < 3 and flexible and not entries.update and any(feed.direct and feed.order for feed in feeds),
            every=strategy.every(name),
            longest=model.step or math.inf,
            time=self.simulation.start,
        )

    def _groups(self, stale: list[str]) -> list[Group]:
        strategy, groups = self.strategy, []
        method = Method[self.simulation.acceleration.upper().replace("-", "_")]
        loops, stale_in = defaultdict(list), defaultdict(list)
        for loop in strategy.loops:
            loops[strategy.group_of[loop[0].target.model]].append(loop)
        for name in stale:
            stale_in[strategy.group_of[name]].append(self.nodes[name])
        idle = new_accelerator(Method.NONE, 0)
        for index, (names, unknowns) in enumerate(zip(strategy.groups, self.unknowns, strict=True)):
            iterates, size = index in strategy.iterated, 2 * len(unknowns)
            over_step = new_accelerator(method, size) if iterates else idle
            at_instant = new_accelerator(Method.IQN_ILS, size) if size else idle
            group = Group(
                nodes=[self.nodes[name] for name in names], unknowns=[self.feeds[each.target] for each in unknowns],
                stale=stale_in[index], iterates=iterates, has_loop=bool(loops[index]),
                loop_updates=any(map(self._can_update, loops[index])), over_step=over_step, at_instant=at_instant,
                memory=_memory_of(over_step if iterates else at_instant) if iterates or loops[index] else (),
            )  # fmt: skip
            groups.append(group)
        return groups

    def _needs_history(self, connection: Connection) -> bool:
        """Only a spline between two ends with their derivatives is of its full degree from the first step."""
        feed, strategy = self.feeds[connection.target], self.strategy
        is_spline = feed.rate and strategy.group_of[connection.target.model] in strategy.iterated
        return feed.doubted or (feed.order > 1 and not feed.discrete and not is_spline)

    def _control(self) -> Control:
        simulation, strategy, adaptive = self.simulation, self.strategy, self.simulation.adaptive
        step, span = simulation.step, simulation.stop - simulation.start
        resolution = 1e-11 * max(abs(simulation.start), abs(simulation.stop))
        control = Control(allowed=step, longest=step, can_cut=not strategy.rigid, span=span, last_error=1.0)
        if adaptive:
            control.adaptive, control.tolerance = True, adaptive.tolerance
            control.longest = adaptive.max_step or max(span / 20, step, adaptive.min_step or 0)
            control.shortest = max(adaptive.min_step or 1e-6 * min(step, control.longest), resolution)
            control.allowed = min(max(step, control.shortest), control.longest)
            control.by_energy = bool(simulation.bonds) and not strategy.iterated
        else:
            control.shortest = max(step / 2**_MOST_HALVINGS, resolution)
        control.first = control.allowed
        wanted = (
            any(feed.doubted for feed in self.feeds.values())
            if adaptive
            else any(map(self._needs_history, strategy.inner))
        )
        control.starts_short = wanted and control.can_cut and step / 64 > resolution
        return control

    def _plan(self) -> Plan:
        simulation, strategy, nodes = self.simulation, self.strategy, list(self.nodes.values())
        can_update = {name for name, node in self.nodes.items() if node.update}
        stale = ordering.stale_after_step(simulation, list(self.nodes), strategy.jacobi, can_update)
        feeding = {connection.target: connection for connection in simulation.connections}
        start, stop, every = simulation.start, simulation.stop, simulation.record_every
        steps_per_row = int(bool(every)) if simulation.adaptive else round((every or simulation.step) / simulation.step)
        grid = (every or stop - start) if simulation.adaptive else simulation.step
        return Plan(
            plain=strategy.plain, jacobi=strategy.jacobi, flexible=simulation.order is None, careful=strategy.careful,
            max_iterations=simulation.max_iterations, begins_together=strategy.jacobi and simulation.order == 0,
            nodes=nodes, groups=self._groups(stale), stale=[self.nodes[name] for name in stale],
            feeds=list(self.feeds.values()), shares=[Share(nodes=nodes)], scratch=History(), other_scratch=History(),
            jumpers=[node for name, node in self.nodes.items() if node.next_jump and strategy.meets_jumps(name)],
            bonds=[
                PowerBond(effort=self.feeds[bond.effort.target], flow=self.feeds[bond.flow.target], watts=bond.watts)
                for bond in simulation.bonds
            ],
            clock=make_clock(start, stop, grid, simulation.endless),
            attempt=Attempt(end=start, before=start, after=start, on_grid=True),
            control=self._control(),
            tally=Tally(shortest=math.inf, course=Outline() if simulation.endless else new_outline(2), stride=1),
            # A connected input is recorded from its source, since what it holds belongs to the step just taken.
            columns=[self._link(feeding.get(each) or Connection(each, each)) for each in simulation.recorded],
            steps_per_row=steps_per_row, halt=math.inf,
        )  # fmt: skip
