"""Kruskal's algorithm with a limit on each node's degree."""

import numpy as np

from degnet.graphs.graph import Graph
from degnet.graphs.jit import kernel
from degnet.graphs.primitives import find
from degnet.model.arrays import Ints, Mask


def greedy_forest(graph: Graph, order: Ints, bounds: Ints) -> Ints:
    """Of the edges in this order, those that close no cycle, overfill no node and leave their component a free port."""
    return order[_kruskal(graph.tail[order], graph.head[order], np.minimum(bounds, graph.n))]


@kernel
def _kruskal(tail: Ints, head: Ints, bounds: Ints) -> Mask:
    n = len(bounds)
    leader, room, spare = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    for v in range(n):
        leader[v], room[v], spare[v] = v, bounds[v], bounds[v]
    chosen, parts = np.zeros(len(tail), np.bool_), n
    for e in range(len(tail)):
        if room[tail[e]] > 0 and room[head[e]] > 0:
            a, b = find(leader, tail[e]), find(leader, head[e])
            if a != b and (spare[a] + spare[b] > 2 or parts == 2):
                chosen[e], leader[a], parts = True, b, parts - 1
                spare[b] += spare[a] - 2
                room[tail[e]] -= 1
                room[head[e]] -= 1
    return chosen
