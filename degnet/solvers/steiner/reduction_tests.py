"""Reduction tests for the plain Steiner tree problem. They keep some optimal tree.

Each swaps edges of a tree for others, or drops a node for being no terminal. So they allow no limit that can bind, no
leaf, group or prize, and no fixed link.

- A node that is no terminal goes if it has one edge, and its two edges become one if it has two.
- Special distance: an edge goes if its ends are joined by a path on which no stretch between terminals is dearer.
- Nearest vertex and short link: let P be a shortest path from a terminal to another. If every other edge at the
  terminal, or out of its Voronoi region, costs as much as all of P, then P's edge there is taken and contracted.

T. Polzin and S. Vahdati Daneshmand, Improved algorithms for the Steiner problem in networks, 2001.
"""

import numpy as np

from degnet.graphs.graph import Graph, components
from degnet.graphs.jit import kernel
from degnet.graphs.search import shortest_paths
from degnet.graphs.spanning import Tree
from degnet.model.arrays import Floats, Ints, Mask, ints, mask_of
from degnet.model.budget import checkpoint
from degnet.model.demands import Feature

_GONE, _TAKEN = -1, -2


class Shrunk:
    """What is left of a graph and its terminals. An edge of `graph` stands for a path of the original."""

    allowed = Feature.NONE

    def __init__(self, original: Graph, terminals: Ints) -> None:
        self.original, self.graph = original, original
        self.is_terminal = mask_of(original.n, terminals)
        self._owner = np.arange(len(original))
        while self.is_terminal.sum() > 1:
            checkpoint()
            before = len(self.graph)
            self._by_degree()
            self._by_distance()
            if len(self.graph) >= 0.98 * before:
                break
        if self.is_terminal.sum() <= 1:
            self._keep(np.zeros(len(self.graph), dtype=np.bool_))
        self.offset = float(original.cost[self._owner == _TAKEN].sum())

    def expand(self, edges: Ints) -> Ints:
        """The ids of the original edges that were taken, or that these edges of `graph` stand for."""
        chosen = np.r_[mask_of(len(self.graph), edges), True, False]
        return self.original.ids[chosen[self._owner]]

    def _rebuild(self, fate: Ints, tail: Ints, head: Ints, cost: Floats) -> None:
        """Replace the edges, `fate` giving each old one's successor, and drop the nodes that nothing needs."""
        self._owner = np.concatenate([fate, [_TAKEN, _GONE]])[self._owner]
        kept = self.is_terminal.copy()
        kept[tail] = kept[head] = True
        number = np.cumsum(kept) - 1
        self.is_terminal = self.is_terminal[kept]
        self.graph = Graph(len(self.is_terminal), np.arange(len(cost)), number[tail], number[head], cost)

    def _keep(self, kept: Mask) -> None:
        graph = self.graph
        self._rebuild(np.where(kept, np.cumsum(kept) - 1, _GONE), graph.tail[kept], graph.head[kept], graph.cost[kept])

    def _by_degree(self) -> None:
        graph = self.graph
        fate, tail, head, cost, count = _chains(*graph.adjacency, graph.tail, graph.head, graph.cost, self.is_terminal)
        self._rebuild(fate, tail[:count], head[:count], cost[:count])

    def _by_distance(self) -> None:
        graph, terminals = self.graph, np.flatnonzero(self.is_terminal)
        distance, last, region = shortest_paths(*graph.adjacency, graph.cost, terminals)
        kept = region[graph.tail] >= 0
        near, far = region[graph.tail], region[graph.head]
        borders = np.flatnonzero(near != far)
        through = distance[graph.tail] + graph.cost + distance[graph.head]
        regions = Graph(graph.n, borders, near[borders], far[borders], through[borders])
        tree = Tree.of(regions, regions.cost)
        special = np.maximum(distance[graph.tail], distance[graph.head])
        special[borders] = np.maximum(special[borders], tree.bottleneck(regions.tail, regions.head))
        kept &= special > graph.cost
        # The paths that the test relies on must stay, which is what lets it remove edges on a tie.
        kept[last[last >= 0]] = kept[borders[tree.edges]] = True
        taken = _contractible(graph.tail, graph.head, graph.cost, kept, through, last, region)
        merged = components(graph.n, graph.tail[taken], graph.head[taken])
        self.is_terminal = mask_of(graph.n, merged[np.concatenate([terminals, graph.tail[taken]])])
        tail, head = merged[graph.tail], merged[graph.head]
        edges = np.flatnonzero(kept & (tail != head))
        keys = (np.minimum(tail, head) * graph.n + np.maximum(tail, head))[edges]
        order = np.lexsort((graph.cost[edges], keys))
        edges = edges[order[np.diff(keys[order], prepend=-1) != 0]]
        fate = np.where(taken, _TAKEN, _GONE)
        fate[edges] = np.arange(len(edges))
        self._rebuild(ints(fate), tail[edges], head[edges], graph.cost[edges])


@kernel
def _chains(
    start: Ints, other: Ints, edge: Ints, tail: Ints, head: Ints, cost: Floats, is_terminal: Mask
) -> tuple[Ints, Ints, Ints, Floats, int]:
    """Peel the dead ends, and then make one edge of each path whose inner nodes have two edges and are no terminals."""
    n, m = len(is_terminal), len(cost)
    degree, fate, path = np.empty(n, np.int64), np.empty(m, np.int64), np.empty(m, np.int64)
    fate[:] = m
    for v in range(n):
        degree[v] = start[v + 1] - start[v]
    for first in range(n):
        v = first
        while degree[v] == 1 and not is_terminal[v]:
            slot = start[v]
            while fate[edge[slot]] == _GONE:
                slot += 1
            fate[edge[slot]], degree[v], v = _GONE, 0, other[slot]
            degree[v] -= 1
    new_tail, new_head, new_cost, count = np.empty(m, np.int64), np.empty(m, np.int64), np.empty(m, np.float64), 0
    for u in range(n):
        for first in range(start[u], start[u + 1] if degree[u] != 2 or is_terminal[u] else 0):
            slot, v, steps, total = first, u, 0, 0.0
            while fate[edge[slot]] == m:
                path[steps], fate[edge[slot]], v = edge[slot], _GONE, other[slot]
                steps, total = steps + 1, total + cost[edge[slot]]
                for onward in range(start[v], start[v + 1] if degree[v] == 2 and not is_terminal[v] else 0):
                    slot = onward if fate[edge[onward]] == m else slot
            if v != u:
                for i in range(steps):
                    fate[path[i]] = count
                new_tail[count], new_head[count], new_cost[count] = u, v, total
                count += 1
    for e in range(m):
        fate[e] = _GONE if fate[e] == m else fate[e]
    return fate, new_tail, new_head, new_cost, count


@kernel
def _contractible(tail: Ints, head: Ints, cost: Floats, kept: Mask, through: Floats, last: Ints, region: Ints) -> Mask:
    """The edges that pass the nearest vertex or short link test, in regions that no earlier one has changed."""
    n = len(region)
    border, first, rival = np.empty(n, np.int64), np.empty(n, np.int64), np.empty((2, n), np.float64)
    for v in range(n):
        border[v], first[v], rival[0, v], rival[1, v] = -1, -1, np.inf, np.inf
    for e in range(len(cost)):
        for t in (region[tail[e]], region[head[e]]):
            if kept[e] and region[tail[e]] != region[head[e]] and (border[t] < 0 or through[e] < through[border[t]]):
                border[t] = e
    for t in range(n):
        if border[t] >= 0:
            first[t], v = border[t], tail[border[t]] if region[tail[border[t]]] == t else head[border[t]]
            while v != t:
                first[t], v = last[v], tail[last[v]] + head[last[v]] - v
    for e in range(len(cost)):
        for v in (tail[e], head[e]):
            if kept[e] and e != first[v]:
                rival[0, v] = min(rival[0, v], cost[e])
            if kept[e] and region[tail[e]] != region[head[e]] and e != border[region[v]]:
                rival[1, region[v]] = min(rival[1, region[v]], cost[e])
    taken, changed = np.zeros(len(cost), np.bool_), np.zeros(n, np.bool_)
    for t in range(n):
        if border[t] >= 0 and not changed[t] and max(rival[0, t], rival[1, t]) >= through[border[t]]:
            e = first[t] if rival[0, t] >= through[border[t]] else border[t]
            taken[e] = changed[region[tail[e]]] = changed[region[head[e]]] = True
    return taken
