"""Minimum spanning trees, and how far each edge is from being in one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from degnet.graphs.graph import Graph
from degnet.graphs.jit import kernel
from degnet.graphs.primitives import find, pop, push
from degnet.model.arrays import Floats, Ints

FORCED = -1e200  # the weight of an edge that must be in the tree


@dataclass(frozen=True, eq=False)
class Tree:
    """A minimum spanning forest in the order of Prim's algorithm: order[i] joins by the edge via[i] of weight key[i].

    A component's first node has via -1 and key inf. In this order, the heaviest edge on the path between the nodes at
    i < j weighs max(key[i + 1 : j + 1]).
    """

    order: Ints
    via: Ints
    key: Floats

    @classmethod
    def of(cls, graph: Graph, weight: Floats, first: int = 0) -> "Tree":
        return cls(*_prim(*graph.adjacency, weight, first))

    @cached_property
    def edges(self) -> Ints:
        return self.via[self.via >= 0]

    @cached_property
    def rank(self) -> Ints:
        rank = np.empty_like(self.order)
        rank[self.order] = np.arange(len(rank))
        return rank

    def bottleneck(self, u: Ints, v: Ints) -> Floats:
        """The weight of the heaviest edge on each path from u to v."""
        return _range_maxima(self.key, self.rank, u, v)

    def parents(self, graph: Graph) -> tuple[Ints, Ints]:
        """Each node's parent and the edge to it, or -1."""
        via = self.via[self.rank]
        if not len(graph):
            return via.copy(), via
        return np.where(via < 0, -1, graph.tail[via] + graph.head[via] - np.arange(graph.n)), via

    def replacements(self, graph: Graph, weight: Floats) -> Floats:
        """For each tree edge, the weight of the lightest other edge across its cut; inf where there is none."""
        spare = np.setdiff1d(np.arange(len(graph)), self.edges, assume_unique=True)
        spare = spare[np.argsort(weight[spare])]
        by_node = _cover(self.parents(graph)[0], self.rank, graph.tail[spare], graph.head[spare], weight[spare])
        return by_node[self.order[self.via >= 0]]

    def clusters(self) -> list[Ints]:
        """The components that Kruskal's algorithm forms on its way, each a stretch of the order."""
        key, n = self.key.tolist(), len(self.key)
        left, right, stack = [0] * n, [n] * n, [0]
        for i in range(1, n):
            while len(stack) > 1 and key[stack[-1]] < key[i]:
                right[stack.pop()] = i
            left[i] = stack[-1]
            stack.append(i)
        return [self.order[left[i] : right[i]] for i in range(1, n) if self.via[i] >= 0]


@kernel
def _prim(start: Ints, other: Ints, edge: Ints, weight: Floats, first: int) -> tuple[Ints, Ints, Floats]:
    n = len(start) - 1
    order, via, key = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.float64)
    heap, place, last = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    best = np.empty(n, np.float64)
    for v in range(n):
        best[v], place[v], last[v] = np.inf, -1, -1
    size = count = n - n
    for turn in range(first, first + n):
        root = turn % n
        if best[root] == np.inf:
            size = push(heap, place, best, size, root)
        while size:
            u, size = pop(heap, place, best, size)
            order[count], via[count], key[count] = u, last[u], best[u]
            count += 1
            best[u] = -np.inf
            for slot in range(start[u], start[u + 1]):
                v = other[slot]
                if weight[edge[slot]] < best[v]:
                    best[v], last[v] = weight[edge[slot]], edge[slot]
                    size = push(heap, place, best, size, v)
    return order, via, key


@kernel
def _range_maxima(key: Floats, rank: Ints, u: Ints, v: Ints) -> Floats:
    n = len(key)
    level = np.zeros(n + 1, np.int64)
    for length in range(2, n + 1):
        level[length] = level[length >> 1] + 1
    table = np.empty((level[n] + 1) * n, np.float64)
    for i in range(n):
        table[i] = key[i]
    for k in range(level[n]):
        for i in range(n - (2 << k) + 1):
            table[(k + 1) * n + i] = max(table[k * n + i], table[k * n + i + (1 << k)])
    found = np.empty(len(u), np.float64)
    for e in range(len(u)):
        first, end = min(rank[u[e]], rank[v[e]]) + 1, max(rank[u[e]], rank[v[e]]) + 1
        k = level[end - first]
        found[e] = max(table[k * n + first], table[k * n + end - (1 << k)])
    return found


@kernel
def _cover(parent: Ints, rank: Ints, tail: Ints, head: Ints, weight: Floats) -> Floats:
    """The first of the given edges to span each node's edge to its parent, as its weight."""
    top, found = np.empty(len(parent), np.int64), np.empty(len(parent), np.float64)
    for v in range(len(parent)):
        top[v], found[v] = v, np.inf
    for e in range(len(tail)):
        a, b = find(top, tail[e]), find(top, head[e])
        while a != b:
            if rank[a] < rank[b]:
                a, b = b, a
            found[a], top[a] = weight[e], parent[a]
            a = find(top, a)
    return found
