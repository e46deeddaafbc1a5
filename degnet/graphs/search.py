"""Shortest paths, depth-first order and blocks."""

import numpy as np

from degnet.graphs.graph import Graph
from degnet.graphs.jit import kernel
from degnet.graphs.primitives import pop, push
from degnet.model.arrays import Floats, Ints, Mask


@kernel
def shortest_paths(start: Ints, other: Ints, edge: Ints, length: Floats, sources: Ints) -> tuple[Floats, Ints, Ints]:
    """Dijkstra from all sources at once: each node's distance, last edge and nearest source, or inf, -1 and -1."""
    n = len(start) - 1
    distance, heap = np.empty(n, np.float64), np.empty(n, np.int64)
    last, nearest, place = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    for v in range(n):
        distance[v], last[v], nearest[v], place[v] = np.inf, -1, -1, -1
    size = n - n
    for v in sources:
        distance[v], nearest[v] = 0.0, v
        size = push(heap, place, distance, size, v)
    while size:
        u, size = pop(heap, place, distance, size)
        for slot in range(start[u], start[u + 1]):
            v, reach = other[slot], distance[u] + length[edge[slot]]
            if reach < distance[v]:
                distance[v], last[v], nearest[v] = reach, edge[slot], nearest[u]
                size = push(heap, place, distance, size, v)
    return distance, last, nearest


@kernel
def ball(start: Ints, other: Ints, edge: Ints, centre: int, counted: Mask, size: int) -> Ints:
    """Nodes in breadth-first order from the centre, until `size` of them are among the counted ones."""
    queue, is_in = np.empty(len(counted), np.int64), np.zeros(len(counted), np.bool_)
    queue[0], is_in[centre], count, done = centre, True, 1, 0
    while done < count and size > 0:
        for slot in range(start[queue[done]], start[queue[done] + 1]):
            if not is_in[other[slot]]:
                queue[count], is_in[other[slot]], count = other[slot], True, count + 1
        size, done = size - counted[queue[done]], done + 1
    return queue[:done]


@kernel
def depth_first(start: Ints, other: Ints, edge: Ints) -> tuple[Ints, Ints]:
    """The nodes in depth-first order, and a label for each edge that is the same within a block.

    A block is a bridge or a maximal 2-connected subgraph. Its label is one of its nodes other than the first found.
    """
    n = len(start) - 1
    order, number, low = np.empty(n, np.int64), np.zeros(n, np.int64), np.zeros(n, np.int64)
    parent, cursor, label = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    count = 0
    for root in range(n):
        v = -1 if number[root] else root
        if v >= 0:
            parent[v] = -1
        while v >= 0:
            if number[v] == 0:
                order[count], cursor[v] = v, start[v]
                count += 1
                number[v] = low[v] = count
            if cursor[v] == start[v + 1]:
                if parent[v] >= 0:
                    low[parent[v]] = min(low[parent[v]], low[v])
                v = parent[v]
                continue
            w = other[cursor[v]]
            cursor[v] += 1
            if number[w] == 0:
                parent[w], v = v, w
            else:
                low[v] = min(low[v], number[w])
    block = np.empty(len(edge) // 2, np.int64)
    for i in range(n):
        v = order[i]
        label[v] = v if parent[v] < 0 or low[v] >= number[parent[v]] else label[parent[v]]
        for slot in range(start[v], start[v + 1]):
            if number[other[slot]] < number[v]:
                block[edge[slot]] = label[v]
    return order, block


def pieces(graph: Graph) -> Ints:
    """μ(v): how many components the loss of v leaves of a connected graph, which is the number of blocks at v."""
    block = depth_first(*graph.adjacency)[1]
    ends, labels = np.concatenate([graph.tail, graph.head]), np.concatenate([block, block])
    keys = np.sort(labels * graph.n + ends)
    return np.bincount(keys[np.diff(keys, prepend=-1) != 0] % graph.n, minlength=graph.n)


def doubly_joined(graph: Graph, source: Ints, target: Ints, requirement: Ints) -> Mask:
    """Which pairs have as many edge-disjoint paths as they require, or two if they require more."""
    block = depth_first(*graph.adjacency)[1]
    once, twice = graph.components(), graph.sub(np.bincount(block, minlength=1)[block] > 1).components()
    return (requirement == 0) | np.where(requirement == 1, once[source] == once[target], twice[source] == twice[target])


def on_a_ring(graph: Graph, source: Ints, target: Ints) -> Mask:
    """Which pairs lie on a cycle, and so have two paths that share no node. Two parallel edges are one.

    Two nodes share at most one block, and for one of them it is the block by which the search first reached it.
    """
    order, block = depth_first(*graph.adjacency)
    rank, count = np.argsort(order), graph.n + 1
    own = np.full(graph.n, graph.n)
    own[np.where(rank[graph.tail] > rank[graph.head], graph.tail, graph.head)] = block
    is_ring = np.bincount(block, minlength=count) > 1
    members = np.r_[graph.tail, graph.head] * count + np.tile(block, 2)
    first, second = (
        is_ring[own[u]] & np.isin(v * count + own[u], members) for u, v in ((source, target), (target, source))
    )
    return first | second
