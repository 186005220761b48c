"""The orders in which a simulation's models are stepped and brought up to date."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterable

import networkx as nx

from gustloom.master.simulation import Connection, Simulation


def direct_inputs(simulation: Simulation) -> dict[str, set[str]]:
    """For each model, the inputs that some output follows with no delay."""
    return {
        name: {source for variable in model.variables.values() for source in variable.depends_on}
        for name, model in simulation.models.items()
    }


def coupled_groups(simulation: Simulation) -> list[list[str]]:
    """The strongly connected groups of models, each after those that feed it, and each in the order of stepping."""
    position = {name: index for index, name in enumerate(simulation.models)}
    direct = direct_inputs(simulation)
    graph = nx.DiGraph()
    graph.add_nodes_from(simulation.models)
    for connection in simulation.connections:
        edge = connection.source.model, connection.target.model
        is_direct = connection.target.variable in direct[edge[1]]
        graph.add_edge(*edge, direct=is_direct or graph.get_edge_data(*edge, {}).get("direct", False))
    groups = nx.condensation(graph)
    members = {group: sorted(groups.nodes[group]["members"], key=position.__getitem__) for group in groups}
    ordered = nx.lexicographical_topological_sort(groups, key=lambda group: position[members[group][0]])
    return [_order_within(graph, members[group]) for group in ordered]


def _order_within(graph: nx.DiGraph, members: list[str]) -> list[str]:
    """Open a cycle where it hurts least: at the model that waits for the fewest direct inputs, then other inputs."""
    waiting = {name: [0, 0, index] for index, name in enumerate(members)}
    for name, counts in waiting.items():
        for source, edge in graph.pred[name].items():
            if source in waiting and source != name:
                counts[0 if edge["direct"] else 1] += 1
    queue = sorted((tuple(counts), name) for name, counts in waiting.items())
    order = []
    while waiting:
        _, name = heapq.heappop(queue)
        if waiting.pop(name, None) is None:
            continue
        order.append(name)
        for target, edge in graph.succ[name].items():
            if target in waiting:
                waiting[target][0 if edge["direct"] else 1] -= 1
                heapq.heappush(queue, (tuple(waiting[target]), target))
    return order


def instant_order(simulation: Simulation) -> list[tuple[list[Connection], bool]]:
    """The connections in the order in which values pass along them within one instant.

    Each item is a single connection, or those of an algebraic loop, and says whether it is a loop.
    """
    graph = nx.DiGraph()
    arriving = defaultdict(list)
    for index, connection in enumerate(simulation.connections):
        arriving[connection.target.model, connection.target.variable].append(index)
        graph.add_edge((connection.source.model, connection.source.variable), index)
    for model, output in [node for node in graph if isinstance(node, tuple)]:
        for source in sorted(simulation.models[model].variables[output].depends_on):
            graph.add_edges_from((index, (model, output)) for index in arriving.get((model, source), ()))
    groups = nx.condensation(graph)
    order = []
    for group in nx.topological_sort(groups):
        members = groups.nodes[group]["members"]
        if indices := sorted(node for node in members if isinstance(node, int)):
            order.append(([simulation.connections[index] for index in indices], len(members) > 1))
    return order


def stale_after_step(simulation: Simulation, order: list[str], jacobi: bool, can_update: Collection[str]) -> list[str]:
    """The models to update once all have stepped, since an input that an output follows has changed meanwhile."""
    position = {name: index for index, name in enumerate(order)}
    direct = direct_inputs(simulation)
    changed: dict[str, set[str]] = defaultdict(set)
    updates: list[str] = []
    for connections, _ in instant_order(simulation):
        for connection in connections:
            source, target = connection.source, connection.target
            late = jacobi or position[source.model] >= position[target.model]
            moved = bool(changed[source.model] & simulation.variable(source).depends_on)
            if (late or moved) and target.model in can_update and target.variable in direct[target.model]:
                changed[target.model].add(target.variable)
                if updates[-1:] != [target.model]:
                    updates.append(target.model)
    return updates


def algebraic_loops(simulation: Simulation) -> list[list[Connection]]:
    return [connections for connections, is_loop in instant_order(simulation) if is_loop]


def cycle_through(connections: Iterable[Connection], model: str) -> str:
    """A cycle of these connections through a model, in words."""
    graph = nx.DiGraph((each.source.model, each.target.model) for each in connections)
    ways_back = (nx.shortest_path(graph, after, model) for after in graph[model] if nx.has_path(graph, after, model))
    return " -> ".join([model, *min(ways_back, key=len)])
