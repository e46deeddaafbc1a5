"""Checking the reason given for `infeasible`, where it is one that needs no search."""

from collections.abc import Callable
from typing import Any

import igraph
import numpy as np

from degnet.model.arrays import ints
from degnet.model.demands import least_degrees
from degnet.model.edges import CompleteEdges, listed
from degnet.model.instance import Instance
from degnet.model.problems import DEGREE_PROBLEMS, SPANNING_PROBLEMS, STEINER_PROBLEMS
from degnet.verifier.design import require


def check_reason(instance: Instance, reason: dict[str, Any]) -> bool:
    """Reject a reason that is false. Return whether it was one that can be checked."""
    test = _TESTS.get(str(reason.get("kind")))
    if test:
        names = reason.get("nodes", [])
        known = isinstance(names, list) and all(str(name) in instance.position for name in names)
        require(known, "the reason names nodes that the instance lacks")
        nodes = [instance.position[str(name)] for name in names]
        require(test(instance, nodes), f"the reason given is not true: {reason.get('message')}")
    return test is not None


def _graph(instance: Instance) -> igraph.Graph:
    edges = listed(instance.edges)[1]
    return igraph.Graph(instance.n, np.column_stack([edges.tail, edges.head]).tolist(), directed=instance.directed)


def _disconnected(instance: Instance, nodes: list[int]) -> bool:
    if isinstance(instance.edges, CompleteEdges):
        return False
    return instance.problem in SPANNING_PROBLEMS and not _graph(instance).is_connected()


def _cut_node(instance: Instance, nodes: list[int]) -> bool:
    if instance.problem != "two-connected" or isinstance(instance.edges, CompleteEdges):
        return False
    return len(nodes) == 1 and nodes[0] in _graph(instance).articulation_points()


def _small_cut(instance: Instance, nodes: list[int]) -> bool:
    needs = [pair.requirement for pair in instance.pairs if [pair.source, pair.target] == nodes]
    return instance.problem == "survivable" and bool(needs) and _graph(instance).maxflow_value(*nodes) < max(needs)


def _out_of_reach(instance: Instance, nodes: list[int]) -> bool:
    """No component of the nodes that may relay holds or borders on all that the tree needs."""
    if instance.problem not in STEINER_PROBLEMS:
        return False
    graph, fixed = _graph(instance), instance.edges.take(ints(instance.fixed))
    needs = [{t} for t in {*instance.terminals, *fixed.tail.tolist()}] + [set(group) for group in instance.groups]
    leaves = set(instance.leaves if len(instance.terminals) > 2 else ())
    relays = [v for v in range(instance.n) if v not in leaves]
    for component in graph.induced_subgraph(relays).connected_components() if relays else ():
        members = [relays[i] for i in component]
        reached = set(members) | (leaves & {u for v in members for u in graph.neighbors(v)})
        if all(reached & need for need in needs):
            return False
    return True


def _too_few_terminals(instance: Instance, nodes: list[int]) -> bool:
    if instance.problem not in DEGREE_PROBLEMS:
        return False
    graph, terminals = _graph(instance), set(instance.terminals)
    parts = graph.connected_components() if instance.root is None else [graph.subcomponent(instance.root, "out")]
    return all(len(terminals.intersection(part)) < (instance.k or 0) for part in parts)


def _fixed_cycle(instance: Instance, nodes: list[int]) -> bool:
    fixed = instance.edges.take(ints(instance.fixed))
    graph = igraph.Graph(instance.n, np.column_stack([fixed.tail, fixed.head]).tolist())
    cyclic = len(fixed) + len(graph.connected_components()) > instance.n
    return cyclic and instance.problem in ("spanning-tree", *STEINER_PROBLEMS)


def _too_few_ports(instance: Instance, nodes: list[int]) -> bool:
    need, leaves = least_degrees(instance), set(instance.leaves)
    return any(need[v] > (min(instance.max_degree[v], 1) if v in leaves else instance.max_degree[v]) for v in nodes)


_TESTS: dict[str, Callable[[Instance, list[int]], bool]] = {
    "too-few-nodes": lambda instance, _: instance.problem == "two-connected" and instance.n < 3,
    "disconnected": _disconnected,
    "cut-node": _cut_node,
    "small-cut": _small_cut,
    "out-of-reach": _out_of_reach,
    "too-few-terminals": _too_few_terminals,
    "fixed-cycle": _fixed_cycle,
    "too-few-ports": _too_few_ports,
    "port-total": lambda instance, _: (
        instance.problem == "spanning-tree" and int(instance.max_degree.sum()) < 2 * (instance.n - 1)
    ),
}
