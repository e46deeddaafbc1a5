"""The cuts that a network with so many routes between all nodes must cross, and what a lack of links there means."""

from collections.abc import Iterator

import numpy as np

from degnet.graphs.disjoint import Ways
from degnet.graphs.graph import Graph, classes, leaving
from degnet.graphs.search import depth_first
from degnet.model.arrays import Floats, Ints, mask_of
from degnet.model.instance import Instance
from degnet.model.reasons import Reason, named, reason, shared_node
from degnet.model.words import plural, some


def link_cuts(graph: Graph, values: Floats, routes: float) -> list[Ints]:
    """Sets of nodes that less than so much leaves; one is found if there is any."""
    if len(parts := classes(graph.components())) > 1:
        return parts
    order = depth_first(*graph.adjacency)[0]
    return [nodes for nodes, _ in Ways(graph, False).weak_cuts(values, 0.0, order[0], order[1:], routes)]


def node_cuts(
    graph: Graph, values: Floats, routes: int, slack: float = 0.0
) -> Iterator[tuple[int, Ints, tuple[int, ...]]]:
    """Likewise without some lost nodes, each of which counts as 1, after a node that is in neither set.

    Such a cut parts two of the first r nodes, or a later node from all before it, of which one is not lost.
    """
    ways, order, need = Ways(graph, True), depth_first(*graph.adjacency)[0], routes - slack
    first = order[:routes].tolist()
    for i, source in enumerate(first[:-1]):
        yield from ((source, *cut) for cut in ways.weak_cuts(values, 1.0, source, order[i + 1 : routes], need))
    for nodes, lost in ways.weak_fans(values, order, routes, need):
        yield next(v for v in first if v not in lost), nodes, lost


def is_mesh(instance: Instance, graph: Graph) -> bool:
    """Whether all these edges together give the routes."""
    return not any(obstacles(instance, graph))


def obstacles(instance: Instance, graph: Graph) -> Iterator[Reason]:
    """For an instance with enough nodes."""
    ones, routes, names = np.ones(len(graph)), instance.routes, instance.names
    for nodes in link_cuts(graph, ones, routes - 0.5):
        side = nodes if 2 * len(nodes) <= graph.n else np.flatnonzero(~mask_of(graph.n, nodes))
        cut = graph.sub(leaving(*graph.adjacency, side, -1))
        links = some([f"{names[u]}–{names[v]}" for u, v in zip(cut.tail, cut.head, strict=True)])
        message = f"The loss of {links} cuts {named(instance, side)} off, even with every candidate link built."
        remedy = f"Add {plural(routes - len(cut), 'candidate link')} between {named(instance, side)} and the others."
        yield reason(instance, "thin-cut", message, side, remedy=remedy)
    for source, nodes, lost in node_cuts(graph, ones, routes, 0.5) if instance.disjoint == "nodes" else ():
        yield shared_node(instance, source, int(nodes[0]), lost, routes)
