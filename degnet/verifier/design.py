"""Whether a set of edges is a design for its problem, and what it is worth."""

import math
from collections import Counter
from dataclasses import dataclass

import igraph
import numpy as np

from degnet.model.arrays import Ints, ints, mask_of
from degnet.model.instance import Instance
from degnet.model.penalties import Pair
from degnet.model.result import Result
from degnet.model.words import plural, some
from degnet.verifier.kinds import COST_PROBLEMS, DEGREE_PROBLEMS, PAIR_PROBLEMS, SPANNING_PROBLEMS
from degnet.verifier.routes import separate_routes, weak_spot


class Rejected(Exception):
    """The result states something false."""


def require(holds: object, why: str) -> None:
    """Reject the result unless `holds`."""
    if not holds:
        raise Rejected(why)


@dataclass(frozen=True)
class Measures:
    """What a valid design reaches."""

    objective: float
    cost: float
    port_cost: float
    penalty: float
    degrees: Ints
    max_degree: int
    degree_excess: int
    unmet: tuple[int, ...]


def locate(instance: Instance, result: Result) -> tuple[Ints, Ints]:
    """The positions of a result's nodes and the ids of its edges."""
    names = [str(v) for v in result.nodes]
    for name in (*names, *(str(end) for edge in result.edges for end in edge[:2])):
        require(name in instance.position, f"the instance has no node {name!r}")
    require(len(set(names)) == len(names), "a node is listed twice")
    fixed, used, ids = set(instance.fixed), Counter[tuple[int, ...]](), []
    offers = [
        instance.edges.between(instance.position[str(u)], instance.position[str(v)], instance.directed)
        for u, v, _ in result.edges
    ]
    costs = iter(instance.edges.take(ints([e for offer in offers for e in offer])).cost.tolist())
    for (u, v, cost), offer in zip(result.edges, offers, strict=True):
        require(offer, f"the instance has no link from {u} to {v}")
        errors = [abs(next(costs) - cost) for _ in offer]
        require(min(errors) <= 1e-9 * abs(cost), f"no link from {u} to {v} costs {cost:.12g}")
        # Parallel links of one cost are interchangeable, except that the fixed ones must be used first.
        alike = tuple(
            sorted((e for e, d in zip(offer, errors, strict=True) if d == min(errors)), key=fixed.__contains__)
        )
        used[alike] += 1
        require(used[alike] <= len(alike), f"the link from {u} to {v} is listed twice")
        ids.append(alike[-used[alike]])
    return ints([instance.position[name] for name in names]), ints(ids)


def measure(instance: Instance, nodes: Ints, edge_ids: Ints) -> Measures:
    """Check the design's structure against the posed instance, and measure it."""
    require(instance.problem in COST_PROBLEMS + DEGREE_PROBLEMS, f"there is no check for {instance.problem}")
    edges, names = instance.edges.take(edge_ids), instance.names
    present, degrees = mask_of(instance.n, nodes), instance.degrees(edge_ids)
    _require_all(instance, np.flatnonzero((degrees > 0) & ~present), "links end at nodes that the design omits")
    require(len(np.unique(edge_ids)) == len(edge_ids), "a link is used twice")
    missing = instance.edges.take(np.setdiff1d(ints(instance.fixed), edge_ids))
    for u, v in zip(missing.tail, missing.head, strict=True):
        raise Rejected(f"the fixed link from {names[u]} to {names[v]} is missing")
    graph = igraph.Graph(instance.n, list(zip(edges.tail.tolist(), edges.head.tolist(), strict=True)))
    cost, penalty = math.fsum(edges.cost.tolist()), 0.0
    unmet: tuple[int, ...] = ()
    largest = int(degrees.max())
    if instance.problem in SPANNING_PROBLEMS:
        _require_all(instance, np.flatnonzero(~present), "the design does not reach")
    if instance.problem in PAIR_PROBLEMS:
        unmet = _unmet_pairs(instance, graph)
        penalty = instance.penalty.value(instance.pairs, unmet)
    elif instance.problem == "two-connected":
        require(instance.n >= 3, "a two-connected network needs three nodes")
        require(graph.is_connected(), "the design is not connected")
        _require_all(instance, ints(graph.articulation_points()), "the design falls apart on the loss of")
    elif instance.problem == "k-connected":
        _check_routes(instance, graph)
    else:
        require(len(nodes), "the design has no node")
        require(len(graph.subcomponent(int(nodes[0]))) == len(nodes), "the design is not connected")
        require(len(edge_ids) == len(nodes) - 1, "the design has a cycle")
        if instance.max_hops is not None:
            _check_hops(instance, graph, nodes)
        if instance.problem in DEGREE_PROBLEMS:
            largest = _check_k_tree(instance, graph, nodes, edge_ids)
        else:
            penalty = _check_steiner_tree(instance, nodes, degrees)
    ports = 0.0 if instance.port_cost is None else math.fsum((instance.port_cost * degrees).tolist())
    objective = largest if instance.problem in DEGREE_PROBLEMS else cost + ports + penalty
    excess = max(0, int((degrees - instance.max_degree).max()))
    return Measures(objective, cost, ports, penalty, degrees, largest, excess, unmet)


def _require_all(instance: Instance, offenders: Ints, why: str) -> None:
    if len(offenders):
        raise Rejected(f"{why}: {some([instance.names[v] for v in offenders])}")


def _unmet_pairs(instance: Instance, graph: igraph.Graph) -> tuple[int, ...]:
    once, bridgeless = graph.connected_components().membership, graph.copy()
    bridgeless.delete_edges(graph.bridges())
    twice = bridgeless.connected_components().membership
    blocks = bridgeless.biconnected_components().membership if instance.disjoint == "nodes" else []

    def is_met(pair: Pair) -> bool:
        joined = twice if pair.requirement > 1 else once
        if joined[pair.source] != joined[pair.target]:
            return pair.requirement == 0
        if instance.disjoint == "nodes" and pair.requirement > 1:
            if (is_split := set(blocks[pair.source]).isdisjoint(blocks[pair.target])) or pair.requirement == 2:
                return not is_split
            return separate_routes(bridgeless, pair.source, pair.target) >= pair.requirement
        return pair.requirement < 3 or bridgeless.maxflow_value(pair.source, pair.target) > pair.requirement - 0.5

    unmet = tuple(i for i, pair in enumerate(instance.pairs) if not is_met(pair))
    if unmet and instance.problem == "survivable":
        pair = instance.pairs[unmet[0]]
        ends = f"{instance.names[pair.source]} and {instance.names[pair.target]}"
        apart = "node" if instance.disjoint == "nodes" else "link"
        raise Rejected(f"{ends} have fewer than {pair.requirement} {apart}-disjoint paths")
    return unmet


def _check_routes(instance: Instance, graph: igraph.Graph) -> None:
    """Without any r − 1 links, or r − 1 nodes, the rest stays connected."""
    routes, n, by_nodes = instance.routes, instance.n, instance.disjoint == "nodes"
    require(routes == 1 or n > (routes if by_nodes else 1), f"there are too few nodes for {routes} separate routes")
    require(graph.is_connected(), "the design is not connected")
    if routes > 1 and (spot := weak_spot(graph, routes, by_nodes)):
        lost = plural(spot[1], "node" if by_nodes else "link")
        raise Rejected(f"the design falls apart on the loss of {lost}, at {instance.names[spot[0]]}")


def _check_hops(instance: Instance, graph: igraph.Graph, nodes: Ints) -> None:
    require(instance.root is not None and instance.root in nodes, "the design misses the root")
    far = np.array(graph.distances(instance.root)[0])[nodes] > instance.max_hops
    _require_all(instance, nodes[far], f"more than {plural(instance.max_hops or 0, 'hop')} from the root are")


def _check_steiner_tree(instance: Instance, nodes: Ints, degrees: Ints) -> float:
    """Return the prizes that the tree misses."""
    present, terminals, leaves = mask_of(instance.n, nodes), ints(instance.terminals), ints(instance.leaves)
    _require_all(instance, terminals[~present[terminals]], "the design misses the terminals")
    _require_all(instance, leaves[degrees[leaves] > 1], "required leaves have more than one link")
    for group in instance.groups:
        require(present[ints(group)].any(), f"the design misses the group {some([instance.names[v] for v in group])}")
    return 0.0 if instance.prizes is None else math.fsum(instance.prizes[~present].tolist())


def _check_k_tree(instance: Instance, graph: igraph.Graph, nodes: Ints, edge_ids: Ints) -> int:
    """Return the largest degree, or out-degree."""
    present = mask_of(instance.n, nodes)
    reached = int(present[ints(instance.terminals)].sum())
    require(reached >= (instance.k or 0), f"the design has {reached} terminals, fewer than k = {instance.k}")
    require(instance.root is None or present[instance.root], "the design misses the root")
    if instance.problem == "k-tree":
        if instance.diameter is not None:
            # In a tree, the node that is farthest from any other ends a longest path.
            order, _, _ = graph.bfs(int(nodes[0]))
            diameter = int(graph.eccentricity(order[len(nodes) - 1]))
            require(diameter <= instance.diameter, f"the diameter is {diameter}, above {instance.diameter}")
        return int(graph.maxdegree())
    arcs = instance.edges.take(edge_ids)
    entering = np.bincount(arcs.head, minlength=instance.n)
    require(entering[instance.root] == 0 and entering.max() <= 1, "the arcs do not all lead away from the root")
    return int(np.bincount(arcs.tail, minlength=1).max())
