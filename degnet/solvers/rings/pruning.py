"""Removing edges from a two-connected graph while it stays two-connected."""

import numpy as np

from degnet.graphs.graph import Graph
from degnet.graphs.jit import inner, kernel
from degnet.model.arrays import Ints, Mask, ints
from degnet.model.budget import SLICE, paced


def prune_two_connected(graph: Graph, fixed: Mask, bounds: Ints) -> Mask:
    """The edges of a minimal two-connected subgraph. Those at nodes over their bound go first, then the dearest."""
    over = graph.degrees() > bounds
    order = np.lexsort((-graph.cost, -(over[graph.tail].astype(int) + over[graph.head])))
    used = np.ones(len(graph), dtype=np.bool_)
    order, degree, batch = order[~fixed[order]], ints(graph.degrees()), 1 + SLICE // (len(graph) + 1)
    for first in paced(range(0, len(order), batch)):
        _prune(*graph.adjacency, graph.tail, graph.head, order[first : first + batch], used, degree)
    return used


@inner
def removable(start: Ints, other: Ints, edge: Ints, used: Mask, s: int, t: int, space: Ints) -> tuple[bool, int]:
    """Whether a two-connected graph stays so now that an edge from s to t is unused, and the work that this took.

    It does if a parallel edge is left, or two s–t paths that share no other node. `space` is 4 × n, with row 0 zero
    before and after.
    """
    for slot in range(start[s], start[s + 1]):
        if other[slot] == t and used[edge[slot]]:
            return True, 1
    mark, queue, parent, path = space[0], space[1], space[2], space[3]
    queue[0], mark[s], mark[t] = s, -1, 0
    size, done = 1, 0
    while done < size and mark[t] == 0:
        u = queue[done]
        done += 1
        for slot in range(start[u], start[u + 1]):
            v = other[slot]
            if used[edge[slot]] and mark[v] == 0:
                mark[v], parent[v], queue[size] = -1, u, v
                size += 1
    work, length, v = size, 0, t if mark[t] else s
    for i in range(size):
        mark[queue[i]] = 0
    while v != s:
        path[length], v = v, parent[v]
        length += 1
        mark[path[length - 1]] = length
    if length == 0:
        return False, work
    # The first path is numbered from t, which is 1. A second exists unless some node of it cannot be jumped over by
    # detours from the nodes before it.
    path[length], mark[s] = s, length + 1
    reach, position, size, done = length + 1, length + 1, 0, 0
    while reach > 1 and (done < size or position > reach or position == length + 1):
        if done < size:
            u = queue[done]
            done += 1
        else:
            u = path[position - 1]
            position -= 1
        for slot in range(start[u], start[u + 1]):
            v = other[slot]
            if used[edge[slot]] and mark[v] == 0:
                mark[v], queue[size] = -1, v
                size += 1
            elif used[edge[slot]] and mark[v] > 0:
                reach = min(reach, mark[v])
    for i in range(size):
        mark[queue[i]] = 0
    for i in range(length + 1):
        mark[path[i]] = 0
    return reach == 1, work + size


@kernel
def _prune(start: Ints, other: Ints, edge: Ints, tail: Ints, head: Ints, order: Ints, used: Mask, degree: Ints) -> None:
    space = np.zeros((4, len(degree)), np.int64)
    for e in order:
        if degree[tail[e]] > 2 and degree[head[e]] > 2:
            used[e] = False
            used[e] = not removable(start, other, edge, used, tail[e], head[e], space)[0]
            if not used[e]:
                degree[tail[e]] -= 1
                degree[head[e]] -= 1
