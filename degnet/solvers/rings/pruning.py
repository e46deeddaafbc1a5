"""Removing edges from a two-connected graph while it stays two-connected."""

from typing import NamedTuple

import numpy as np

from degnet.graphs.graph import Adjacency, Graph
from degnet.graphs.jit import kernel, step
from degnet.model.arrays import Floats, Ints, Mask, ints
from degnet.model.budget import SLICE, paced


class Paths(NamedTuple):
    """Room for `removable`, by node. `mark` is zero before and after."""

    mark: Ints
    queue: Ints
    parent: Ints
    path: Ints

    @classmethod
    def among(cls, n: int) -> "Paths":
        return cls(*np.zeros((4, n), np.int64))


def prune_two_connected(graph: Graph, fixed: Mask, bounds: Ints, weight: Floats | None = None) -> Mask:
    """The edges of a minimal two-connected subgraph. Those at nodes over their bound go first, then the heaviest."""
    over = graph.degrees() > bounds
    order = np.lexsort(
        (-(graph.cost if weight is None else weight), -(over[graph.tail].astype(int) + over[graph.head]))
    )
    used, paths = np.ones(len(graph), dtype=np.bool_), Paths.among(graph.n)
    order, degree, batch = order[~fixed[order]], ints(graph.degrees()), 1 + SLICE // (len(graph) + 1)
    for first in paced(range(0, len(order), batch)):
        _prune(graph.adjacency, graph.tail, graph.head, order[first : first + batch], used, degree, paths)
    return used


@step
def removable(lists: Adjacency, used: Mask, s: int, t: int, paths: Paths) -> tuple[bool, int]:
    """Whether a two-connected graph stays so now that an edge from s to t is unused, and the work that this took.

    It does if a parallel edge is left, or two s–t paths that share no other node.
    """
    for slot in range(lists.start[s], lists.start[s + 1]):
        if lists.other[slot] == t and used[lists.edge[slot]]:
            return True, 1
    length, work = _first_path(lists, used, s, t, paths)
    if length == 0:
        return False, work
    found, more = _has_second_path(lists, used, length, paths)
    return found, work + more


@step
def _first_path(lists: Adjacency, used: Mask, s: int, t: int, paths: Paths) -> tuple[int, int]:
    """List a path from t to s, and mark its nodes from 1 on. Return its edges' count, or 0, and the work."""
    (start, other, edge), (mark, queue, parent, path) = lists, paths
    queue[0], mark[s], size, done = s, -1, 1, 0
    while done < size and mark[t] == 0:
        u, done = queue[done], done + 1
        for slot in range(start[u], start[u + 1]):
            v = other[slot]
            if used[edge[slot]] and mark[v] == 0:
                mark[v], parent[v], queue[size], size = -1, u, v, size + 1
    length, v = 0, t if mark[t] else s
    for i in range(size):
        mark[queue[i]] = 0
    while v != s:
        path[length], mark[v], v, length = v, length + 1, parent[v], length + 1
    if length:
        path[length], mark[s] = s, length + 1
    return length, size


@step
def _has_second_path(lists: Adjacency, used: Mask, length: int, paths: Paths) -> tuple[bool, int]:
    """There is one unless some node of the first cannot be jumped over by detours from the nodes before it."""
    (start, other, edge), (mark, queue, _, path) = lists, paths
    reach, position, size, done = length + 1, length + 1, 0, 0
    while reach > 1 and (done < size or position > reach or position == length + 1):
        if done < size:
            u, done = queue[done], done + 1
        else:
            u, position = path[position - 1], position - 1
        for slot in range(start[u], start[u + 1]):
            v = other[slot]
            if used[edge[slot]] and mark[v] == 0:
                mark[v], queue[size], size = -1, v, size + 1
            elif used[edge[slot]] and mark[v] > 0:
                reach = min(reach, mark[v])
    for i in range(size):
        mark[queue[i]] = 0
    for i in range(length + 1):
        mark[path[i]] = 0
    return reach == 1, size


@kernel
def _prune(lists: Adjacency, tail: Ints, head: Ints, order: Ints, used: Mask, degree: Ints, paths: Paths) -> None:
    for e in order:
        if degree[tail[e]] > 2 and degree[head[e]] > 2:
            used[e] = False
            used[e] = not removable(lists, used, tail[e], head[e], paths)[0]
            if not used[e]:
                degree[tail[e]] -= 1
                degree[head[e]] -= 1
