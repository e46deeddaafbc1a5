"""Reasons for infeasibility that counting or one pass over the candidate links finds."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any

import numpy as np

from degnet.graphs.candidates import LISTED_UP_TO
from degnet.graphs.flows import Network
from degnet.graphs.graph import Graph, classes, leaving
from degnet.graphs.search import doubly_joined, pieces, shortest_paths
from degnet.model.arrays import Ints, ints, mask_of
from degnet.model.budget import checkpoint
from degnet.model.demands import least_degrees
from degnet.model.edges import CompleteEdges
from degnet.model.instance import Instance
from degnet.model.problems import DEGREE_PROBLEMS, SPANNING_PROBLEMS, STEINER_PROBLEMS
from degnet.model.summary import plural, some

Reason = dict[str, Any]


def reason(instance: Instance, kind: str, message: str, nodes: Sequence[int] | Ints = (), **more: Any) -> Reason:
    """`Result.reason`."""
    return {"kind": kind, "message": message, "nodes": [instance.names[v] for v in nodes], **more}


def named(instance: Instance, nodes: Sequence[int] | Ints) -> str:
    """The first few of these nodes' names."""
    return some([instance.names[v] for v in nodes])


def obstacles(instance: Instance) -> Iterator[Reason]:
    """Reasons, those that no port can mend first. Only the first is meant to be taken."""
    if instance.problem == "two-connected" and instance.n < 3:
        yield reason(instance, "too-few-nodes", "A network that survives the loss of any node needs three nodes.")
    if instance.fixed and instance.problem in ("spanning-tree", *STEINER_PROBLEMS):
        yield from _fixed_cycle(instance)
    if not _is_plainly_connected(instance):
        graph = Graph.of(instance)
        if instance.problem in SPANNING_PROBLEMS:
            yield from _spanning(instance, graph)
        elif instance.problem == "survivable":
            yield from _pairs(instance, graph)
        elif instance.problem in STEINER_PROBLEMS:
            yield from _steiner(instance, graph)
        elif instance.problem in DEGREE_PROBLEMS:
            yield from _terminal_count(instance, graph)
    yield from _ports(instance)


def _is_plainly_connected(instance: Instance) -> bool:
    """Whether it is a large complete graph, with a node that may relay and no demand beyond what it has."""
    if not isinstance(instance.edges, CompleteEdges) or instance.n <= LISTED_UP_TO:
        return False
    most = max((pair.requirement for pair in instance.pairs), default=0)
    return max(most, len(instance.leaves)) < instance.n and (instance.k or 0) <= len(instance.terminals)


def _fixed_cycle(instance: Instance) -> Iterator[Reason]:
    fixed = Graph.of(instance, ints(instance.fixed))
    if len(fixed) + len(np.unique(fixed.components())) == instance.n:
        return
    while (loose := (np.minimum(fixed.degrees()[fixed.tail], fixed.degrees()[fixed.head]) == 1)).any():
        checkpoint()
        fixed = fixed.sub(~loose)
    nodes = np.union1d(fixed.tail, fixed.head)
    message = f"The fixed links form a cycle among {named(instance, nodes)}, and a tree has none."
    yield reason(instance, "fixed-cycle", message, nodes, remedy="Release one link of each cycle.")


def _spanning(instance: Instance, graph: Graph) -> Iterator[Reason]:
    if len(parts := classes(graph.components())) > 1:
        side = min(parts, key=len)
        message = f"No candidate link joins {named(instance, side)} to the other nodes."
        yield reason(instance, "disconnected", message, side, remedy="Add a candidate link that does.")
    for v in np.flatnonzero(pieces(graph) > 1).tolist() if instance.problem == "two-connected" else ():
        rest = classes(graph.sub((graph.tail != v) & (graph.head != v)).components())
        side = min((part for part in rest if part[0] != v), key=len)
        name, names = instance.names[v], named(instance, side)
        message = f"The loss of {name} cuts {names} off from the rest, even with every candidate link built."
        yield reason(instance, "cut-node", message, [v], remedy=f"Add a candidate link that bypasses {name}.")


def _pairs(instance: Instance, graph: Graph) -> Iterator[Reason]:
    network, ones, names = Network(graph.n, graph.tail, graph.head), np.ones(len(graph)), instance.names
    ends = ints([(pair.source, pair.target, pair.requirement) for pair in instance.pairs]).T
    for pair in compress(instance.pairs, (ends[2] > 2) | ~doubly_joined(graph, *ends)):
        for _, side in network.weak_sets(ones, ones, pair.source, ints([pair.target]), pair.requirement):
            cut = graph.sub(leaving(*graph.adjacency, side, -1))
            links = [[names[u], names[v]] for u, v in zip(cut.tail, cut.head, strict=True)]
            through = f"every path uses one of the links {some([f'{u}–{v}' for u, v in links])}"
            message = (
                f"{names[pair.source]} and {names[pair.target]} need {plural(pair.requirement, 'separate path')}, "
                f"but {through if links else 'no candidate links connect them'}."
            )
            lacking = plural(pair.requirement - len(links), "candidate link")
            remedy = f"Add {lacking} between {named(instance, side)} and the other nodes."
            yield reason(instance, "small-cut", message, [pair.source, pair.target], links=links, remedy=remedy)


def _steiner(instance: Instance, graph: Graph) -> Iterator[Reason]:
    """Some component of the nodes that may relay must hold, or border on, all that the tree needs."""
    is_leaf = mask_of(graph.n, instance.leaves if len(instance.terminals) > 2 else ())
    label = graph.sub(~is_leaf[graph.tail] & ~is_leaf[graph.head]).components().tolist()
    fixed = graph.tail[graph.among(instance.fixed)].tolist()
    common: set[int] | None = None
    for need in [*((t,) for t in (*instance.terminals, *fixed)), *instance.groups]:
        relays = list(need)
        if is_leaf[need[0]]:
            start, other, _ = graph.adjacency
            relays = [v for v in other[start[need[0]] : start[need[0] + 1]].tolist() if not is_leaf[v]]
        reached = {label[v] for v in relays}
        if not (common := reached if common is None else common & reached):
            what = f"The group {named(instance, need)}" if len(need) > 1 else instance.names[need[0]]
            others = "groups" if instance.groups else "terminals"
            how = " without passing through a required leaf" if is_leaf.any() else ""
            message = f"{what} cannot be joined to the other {others} by candidate links{how}."
            yield reason(instance, "out-of-reach", message, need, remedy="Add a candidate link that reaches it.")


def _terminal_count(instance: Instance, graph: Graph) -> Iterator[Reason]:
    terminals = ints(instance.terminals)
    if instance.root is None:
        most, where = int(np.bincount(graph.components()[terminals]).max()), "connected to each other"
    else:
        start, other, edge = graph.adjacency
        backwards = instance.directed & (graph.tail[edge] == other)
        distance = shortest_paths(
            start, other, np.arange(len(edge)), np.where(backwards, np.inf, 0), ints([instance.root])
        )
        most, where = int((distance[0][terminals] == 0).sum()), f"within reach of {instance.names[instance.root]}"
    if most < (instance.k or 0):
        message = f"k is {instance.k}, but the candidate links have only {plural(most, 'terminal')} {where}."
        yield reason(
            instance, "too-few-terminals", message, remedy=f"Lower k to {most}, or add links." if most else None
        )


def _ports(instance: Instance) -> Iterator[Reason]:
    need, bounds = least_degrees(instance), instance.max_degree
    for v in instance.leaves:
        if need[v] > 1:
            yield reason(
                instance, "too-few-ports", f"{instance.names[v]} must be a leaf but has {need[v]} fixed links.", [v]
            )
    if len(short := np.flatnonzero(need > bounds)):
        v = short[0]
        message = f"{instance.names[v]} needs {plural(need[v], 'link')} but has a limit of {bounds[v]}"
        message += f"; the limits of {named(instance, short[1:])} are too low as well." if len(short) > 1 else "."
        yield reason(instance, "too-few-ports", message, short)
    if instance.problem == "spanning-tree" and (total := int(bounds.sum())) < (wanted := 2 * (instance.n - 1)):
        yield reason(
            instance, "port-total", f"A tree on {instance.n} nodes uses {wanted} ports, and there are {total}."
        )
