"""Checking the reason given for `infeasible`, where it is one that needs no search."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import igraph
import numpy as np

from degnet.model.arrays import ints, mask_of
from degnet.model.demands import least_degrees
from degnet.model.edges import CompleteEdges, listed
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.words import plural, some
from degnet.verifier.design import Rejected, require
from degnet.verifier.kinds import DEGREE_PROBLEMS, SPANNING_PROBLEMS, STEINER_PROBLEMS
from degnet.verifier.routes import separate_routes

NO_DESIGN = "that no design exists"


def check_reason(instance: Instance, reason: dict[str, Any]) -> Iterator[str]:
    """Reject a reason that is false in any part. Yield the claims of it that only a search could check."""
    kind, nodes = str(reason.get("kind")), _positions(instance, reason.get("nodes", []))
    if test := _TESTS.get(kind):
        require(test(instance, nodes), f"the reason given is not true: {reason.get('message')}")
    else:
        yield NO_DESIGN
        require(kind != "limits" or (instance.max_degree[nodes] < UNBOUNDED).all(), "it blames a node without a limit")
        if nodes:
            yield f"that the cause lies at {some([instance.names[v] for v in nodes])}"
    if "links" in reason:
        require(
            kind == "small-cut" and _separate(instance, nodes, reason["links"]), "the reason's links are no small cut"
        )
    if "extra_ports" in reason:
        total = plural(_check_extra_ports(instance, reason["extra_ports"]), "more port")
        yield f"that a design exists with {total}{', and none with fewer' if reason.get('fewest') else ''}"
    elif kind in ("too-few-ports", "port-total", "hop-total") and reason.get("remedy"):
        yield "its remedy" if kind == "hop-total" else "that more ports would not help"


def _positions(instance: Instance, names: Any) -> list[int]:
    known = isinstance(names, list) and all(str(name) in instance.position for name in names)
    require(known, "the reason names nodes that the instance lacks")
    return [instance.position[str(name)] for name in names]


def _separate(instance: Instance, ends: list[int], links: Any) -> bool:
    """Whether these are candidate links, too few for the pair, without which it has no path."""
    if not isinstance(links, list) or not all(isinstance(link, list) and len(link) == 2 for link in links):
        return False
    graph = _graph(instance)
    for link in links:
        if (edge := graph.get_eid(*_positions(instance, link), error=False)) < 0:
            return False
        graph.delete_edges([edge])
    return len(links) < _requirement(instance, ends) and ends[1] not in graph.subcomponent(ends[0])


def _check_extra_ports(instance: Instance, extra: Any) -> int:
    """Reject ports that plainly allow no design. Return how many there are."""
    if not isinstance(extra, dict) or not all(type(count) is int and 0 < count < UNBOUNDED for count in extra.values()):
        raise Rejected("the reason's extra ports are not positive whole numbers by node")
    limits, nodes = instance.max_degree.copy(), _positions(instance, list(extra))
    require((limits[nodes] < UNBOUNDED).all(), "the reason adds ports at a node that has no limit")
    limits[nodes] += ints(list(extra.values()))
    enough = (least_degrees(instance) <= limits).all() and not _port_total(replace(instance, max_degree=limits), [])
    require(extra and enough, "the reason's extra ports are too few for a design")
    return sum(extra.values())


def _graph(instance: Instance) -> igraph.Graph:
    edges = listed(instance.edges)[1]
    return igraph.Graph(instance.n, np.column_stack([edges.tail, edges.head]).tolist(), directed=instance.directed)


def _disconnected(instance: Instance, nodes: list[int]) -> bool:
    if isinstance(instance.edges, CompleteEdges):
        return False
    inside = mask_of(instance.n, nodes)
    closed = (inside[instance.edges.tail] == inside[instance.edges.head]).all()
    return instance.problem in SPANNING_PROBLEMS and 0 < inside.sum() < instance.n and bool(closed)


def _cut_node(instance: Instance, nodes: list[int]) -> bool:
    if instance.problem != "two-connected" or isinstance(instance.edges, CompleteEdges):
        return False
    return len(nodes) == 1 and nodes[0] in _graph(instance).articulation_points()


def _requirement(instance: Instance, ends: list[int]) -> int:
    return max((p.requirement for p in instance.pairs if sorted((p.source, p.target)) == sorted(ends)), default=0)


def _small_cut(instance: Instance, nodes: list[int]) -> bool:
    need = _requirement(instance, nodes)
    return instance.problem == "survivable" and need > 0 and _graph(instance).maxflow_value(*nodes) < need


def _out_of_reach(instance: Instance, nodes: list[int]) -> bool:
    """No component of the nodes that may relay holds or borders on all that the tree needs, the nodes among it."""
    if instance.problem not in STEINER_PROBLEMS:
        return False
    graph, fixed = _graph(instance), instance.edges.take(ints(instance.fixed))
    needs = [{t} for t in {*instance.terminals, *fixed.tail.tolist(), *fixed.head.tolist()}] + [
        set(group) for group in instance.groups
    ]
    leaves = set(instance.leaves if len(instance.terminals) > 2 else ())
    relays = [v for v in range(instance.n) if v not in leaves]
    for component in graph.induced_subgraph(relays).connected_components() if relays else ():
        members = [relays[i] for i in component]
        reached = set(members) | (leaves & {u for v in members for u in graph.neighbors(v)})
        if all(reached & need for need in needs):
            return False
    return set(nodes) in needs


def _too_few_terminals(instance: Instance, nodes: list[int]) -> bool:
    if instance.problem not in DEGREE_PROBLEMS or nodes:
        return False
    graph, terminals = _graph(instance), set(instance.terminals)
    parts = graph.connected_components() if instance.root is None else [graph.subcomponent(instance.root, "out")]
    return all(len(terminals.intersection(part)) < (instance.k or 0) for part in parts)


def _fixed_cycle(instance: Instance, nodes: list[int]) -> bool:
    fixed = instance.edges.take(ints(instance.fixed))
    graph = igraph.Graph(instance.n, np.column_stack([fixed.tail, fixed.head]).tolist())
    cyclic = bool(nodes) and min(graph.induced_subgraph(nodes).degree()) > 1
    return cyclic and instance.problem in ("spanning-tree", *STEINER_PROBLEMS)


def _too_few_ports(instance: Instance, nodes: list[int]) -> bool:
    need, leaves = least_degrees(instance), set(instance.leaves)
    short = [need[v] > (min(instance.max_degree[v], 1) if v in leaves else instance.max_degree[v]) for v in nodes]
    return bool(short) and all(short)


def _port_total(instance: Instance, nodes: list[int]) -> bool:
    return instance.problem == "spanning-tree" and not nodes and int(instance.max_degree.sum()) < 2 * (instance.n - 1)


def _too_few_nodes(instance: Instance, nodes: list[int]) -> bool:
    most = 1 if instance.disjoint == "links" else instance.routes
    return instance.problem in ("two-connected", "k-connected") and instance.routes > 1 and instance.n <= most


def _thin_cut(instance: Instance, nodes: list[int]) -> bool:
    """Too few links leave these nodes."""
    if instance.problem != "k-connected" or not 0 < len(set(nodes)) < instance.n:
        return False
    edges, inside = listed(instance.edges)[1], mask_of(instance.n, nodes)
    return bool((inside[edges.tail] != inside[edges.head]).sum() < instance.routes)


def _shared_node(instance: Instance, nodes: list[int]) -> bool:
    """The first two nodes have fewer routes that share no node than they need."""
    if instance.disjoint != "nodes" or len(nodes) < 2 or nodes[0] == nodes[1] or instance.problem == "prize-collecting":
        return False
    rest = _graph(instance)
    rest.delete_edges([e for v in nodes[2:] for e in rest.incident(v)])
    routes = len(nodes) - 2 + separate_routes(rest, *nodes[:2])
    return not set(nodes[:2]) & set(nodes[2:]) and routes < (instance.routes or _requirement(instance, nodes[:2]))


def _needed(instance: Instance) -> set[int]:
    fixed = instance.edges.take(ints(instance.fixed))
    return {*(range(instance.n) if instance.routes else instance.terminals), *fixed.tail.tolist(), *fixed.head.tolist()}


def _too_far(instance: Instance, nodes: list[int]) -> bool:
    if instance.max_hops is None or not nodes or not set(nodes) <= _needed(instance):
        return False
    return bool(min(_graph(instance).distances(instance.root, nodes)[0]) > instance.max_hops)


def _hop_total(instance: Instance, nodes: list[int]) -> bool:
    """Even with the nodes of the most ports nearest to the root, the levels hold too few."""
    if instance.max_hops is None or instance.root is None or nodes:
        return False
    spare = sorted(np.delete(instance.max_degree, instance.root).tolist(), reverse=True)
    placed, room = 0, int(instance.max_degree[instance.root])
    for _ in range(instance.max_hops):
        level = [ports for ports in spare[placed : placed + room] if ports]
        placed, room = placed + len(level), sum(level) - len(level)
    return 1 + placed < len(_needed(instance))


_TESTS: dict[str, Callable[[Instance, list[int]], bool]] = {
    "too-few-nodes": _too_few_nodes,
    "thin-cut": _thin_cut,
    "shared-node": _shared_node,
    "too-far": _too_far,
    "hop-total": _hop_total,
    "disconnected": _disconnected,
    "cut-node": _cut_node,
    "small-cut": _small_cut,
    "out-of-reach": _out_of_reach,
    "too-few-terminals": _too_few_terminals,
    "fixed-cycle": _fixed_cycle,
    "too-few-ports": _too_few_ports,
    "port-total": _port_total,
}
