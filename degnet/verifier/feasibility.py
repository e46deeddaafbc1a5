"""Whether fractions of links satisfy every row of their LP, by igraph's minimum cuts."""

import igraph
import numpy as np

from degnet.model.arrays import Floats, Ints, Mask, floats, ints
from degnet.model.edges import EdgeList
from degnet.model.instance import Instance
from degnet.model.penalties import Pair
from degnet.model.vertex import DEGREE_LP, TREE_LP, Vertex
from degnet.model.words import some
from degnet.verifier.design import Rejected, require

TOLERANCE = 1e-5  # by which a row may be missed


def check_feasible(instance: Instance, vertex: Vertex, limits: Floats) -> None:
    edges, x = instance.edges.take(vertex.links), vertex.x
    missing = instance.edges.take(np.setdiff1d(ints(instance.fixed), vertex.links[x == 1]))
    for u, v in zip(missing.tail, missing.head, strict=True):
        raise Rejected(f"the link from {instance.names[u]} to {instance.names[v]} is fixed, and has x below 1")
    require(((vertex.unmet >= 0) & (vertex.unmet <= 1)).all(), "a pair's unmet share is not between 0 and 1")
    require(instance.posed_as.uses("penalties") or not vertex.unmet.any(), "a pair is left unmet")

    degrees = floats(np.bincount(edges.tail, x, instance.n))
    if not instance.directed:
        degrees = degrees + np.bincount(edges.head, x, instance.n)
    if vertex.lp == DEGREE_LP:
        limits = np.full(instance.n, vertex.value)
    for v in np.flatnonzero(degrees > limits + TOLERANCE):
        raise Rejected(f"{instance.names[v]} has {degrees[v]:.6g} links and may have {limits[v]:g}")

    graph = _graph(instance.n, edges.tail, edges.head, instance.directed)
    if vertex.lp == TREE_LP:
        _check_tree(instance, edges, x, np.isin(vertex.links, instance.fixed))
    elif vertex.lp == DEGREE_LP:
        _check_reach(instance, graph, vertex)
    elif instance.routes:
        _check_all_cuts(instance, graph, x, degrees)
    else:
        _check_pairs(instance, graph, vertex)


def _graph(node_count: int, tail: Ints, head: Ints, directed: bool = False) -> igraph.Graph:
    return igraph.Graph(node_count, np.column_stack([tail, head]).tolist(), directed=directed)


def components(node_count: int, tail: Ints, head: Ints) -> Ints:
    """The number of each node's component."""
    return ints(_graph(node_count, tail, head).connected_components().membership)


def _named(instance: Instance, nodes: Ints | list[int]) -> str:
    return some([instance.names[v] for v in nodes])


def _check_pairs(instance: Instance, graph: igraph.Graph, vertex: Vertex) -> None:
    """A pair that is served by the share s needs a flow of s times its requirement, with at most s on any link."""
    pairs = instance.pairs or [Pair(instance.terminals[0], terminal) for terminal in instance.terminals[1:]]
    served = 1 - vertex.unmet if len(vertex.unmet) else np.ones(len(pairs))
    for pair, share in zip(pairs, served.tolist(), strict=True):
        if share:
            flow = graph.mincut_value(pair.source, pair.target, np.minimum(vertex.x, share).tolist())
            ends = f"{instance.names[pair.source]} and {instance.names[pair.target]}"
            need = pair.requirement * share
            require(flow >= need - TOLERANCE, f"a cut between {ends} holds {flow:.6g} links, and needs {need:.6g}")


def _check_all_cuts(instance: Instance, graph: igraph.Graph, x: Floats, degrees: Floats) -> None:
    if instance.n < 2:
        return
    graph.es["x"] = x.tolist()
    cut = graph.mincut(capacity="x")
    side = _named(instance, min(cut.partition, key=len))
    require(cut.value >= instance.routes - TOLERANCE, f"only {cut.value:.6g} links leave {side}")
    if instance.problem == "two-connected" and instance.n > 2:
        # At a node of degree 2, the cuts of a set with and without that node already give the cut that lacks it.
        for lost in np.flatnonzero(degrees > 2 + TOLERANCE).tolist():
            rest = graph.copy()
            rest.delete_vertices(lost)
            left = rest.mincut_value(capacity="x") if rest.ecount() else 0.0
            require(left >= 1 - TOLERANCE, f"without {instance.names[lost]}, a cut holds only {left:.6g} links")


def _check_reach(instance: Instance, graph: igraph.Graph, vertex: Vertex) -> None:
    y = vertex.reached
    require(((y >= 0) & (y <= 1)).all(), "a terminal's y is not between 0 and 1")
    require(y.sum() >= (instance.k or 0) - TOLERANCE, f"it reaches {y.sum():.6g} terminals, and not {instance.k}")
    require(instance.root is not None, "the LP needs a root")
    capacity = vertex.x.tolist()
    for terminal, share in zip(instance.terminals, y.tolist(), strict=True):
        if share:
            flow = graph.mincut_value(instance.root, terminal, capacity)
            require(flow >= share - TOLERANCE, f"only {flow:.6g} of the {share:.6g} reaches {instance.names[terminal]}")


def _check_tree(instance: Instance, edges: EdgeList, x: Floats, is_fixed: Mask) -> None:
    """With the fixed links contracted, x(E) = n − 1, and no set S holds more than |S| − 1.

    A set that holds too much still does with the other end of any link at 1, so those links are contracted too.
    """
    parts = components(instance.n, edges.tail[is_fixed], edges.head[is_fixed]).max() + 1
    is_forest = is_fixed.sum() == instance.n - parts
    require(is_forest or instance.problem != "spanning-tree", "the fixed links form a cycle")
    total = x[~is_fixed].sum()
    require(abs(total - (parts - 1)) <= TOLERANCE, f"its links add up to {total:.6g}, and a tree has {parts - 1}")

    whole = x == 1
    group = components(instance.n, edges.tail[whole], edges.head[whole])
    require((whole & ~is_fixed).sum() == parts - (group.max() + 1), "the links at 1 form a cycle")
    if whole.all():
        return
    tail, head = group[edges.tail[~whole]], group[edges.head[~whole]]
    overfull = np.unique(tail[tail == head]) if (tail == head).any() else _overfull_set(tail, head, x[~whole])
    nodes = np.flatnonzero(np.isin(group, overfull))
    require(not len(nodes), f"the links among {_named(instance, nodes)} add up to more than a tree on them has")


def _overfull_set(tail: Ints, head: Ints, x: Floats) -> Ints:
    """A set S with x(E(S)) > |S| − 1, if there is one, by Padberg and Wolsey's cuts.

    |S| − x(E(S)) is half of x(δ(S)) plus the sum over S of 1 − x(δ(v))/2, which is a cut's capacity less a constant.
    """
    count = int(max(tail.max(), head.max())) + 1
    nodes, source, sink = np.arange(count), count, count + 1
    spare = 1 - (np.bincount(tail, x, count) + np.bincount(head, x, count)) / 2
    network = _graph(count + 2, np.r_[np.full(count, source), nodes, tail], np.r_[nodes, np.full(count, sink), head])
    capacity = np.r_[np.maximum(-spare, 0), np.maximum(spare, 0), x / 2]
    constant, uncuttable = np.maximum(-spare, 0).sum(), capacity.sum() + 2
    for v in range(count):
        forced = capacity.copy()
        forced[v] = uncuttable
        cut = network.mincut(source, sink, forced.tolist())
        if cut.value - constant < 1 - TOLERANCE:
            side = next(side for side in cut.partition if source in side)
            return ints([node for node in side if node != source])
    return ints([])
