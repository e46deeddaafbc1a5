"""A tree on all terminals whose degree is at most one above the least, Δ*.

M. Fürer and B. Raghavachari, Approximating the minimum-degree Steiner tree to within one of optimal, 1994.

Let D be the tree's degree, and call the nodes of degree D or D − 1 blocked. A path outside the tree, between two of the
parts that they leave, closes a cycle through some of them. Each of those could trade one of its links for that path,
and is freed. Once a node of degree D is freed, the trades are made. If none is, the blocked nodes W that remain split
the graph into at least |W|(D − 3) + 2 parts with terminals. A tree of degree d meets at most |W|(d − 1) + 1 of those,
so Δ* ≥ D − 1.
"""

import math
from collections import deque
from itertools import pairwise
from typing import NamedTuple

import igraph
import numpy as np

from degnet.approx.k_arborescence import unlimited_graph
from degnet.graphs.graph import components
from degnet.model.arrays import Ints, Mask, ints, mask_of
from degnet.model.budget import paced
from degnet.model.guarantee import promise
from degnet.model.instance import Instance
from degnet.model.run import Infeasible, Run
from degnet.solvers.low_degree.bounds import bound_degree, step_work
from degnet.solvers.low_degree.graph import KGraph, starts

SPARE_WORK = 10_000_000  # arcs that may be read to go beyond what is promised


def applies(instance: Instance) -> bool:
    return instance.k == len(instance.terminals)


def solve(instance: Instance, run: Run) -> None:
    """`furer-raghavachari`, for a `k-tree` on all terminals. Degree limits are ignored."""
    graph = unlimited_graph(instance)
    if not applies(instance):
        count = len(instance.terminals)
        raise instance.error(f"furer-raghavachari needs k to be all {count} terminals; use --method approx")
    bound_degree(graph, run)
    tree = LowDegreeTree(graph, instance.terminals[0] if graph.root is None else graph.root)
    if tree.terminals < graph.k:
        raise Infeasible
    tree.lower(run)
    run.guarantee = promise("degree at most one above the least, Δ*; the nodes' own limits are ignored")
    run.details["degree_bound"] = int(run.bound) + 1


class _Trade(NamedTuple):
    """A blocked node can drop its link to `other` for a path between two ends, by way of nodes outside the tree."""

    other: int
    ends: tuple[int, int]
    gates: tuple[int, int] | None  # the first and last of those nodes


class LowDegreeTree:
    """A tree on the root and the `kept` terminals, all of whose leaves are among them. It starts depth first."""

    def __init__(self, graph: KGraph, root: int) -> None:
        self.graph, self.root, self.work = graph, root, 0
        self.start = starts(graph.n, graph.tail)
        once = graph.tail < graph.head
        order, parents = igraph.Graph(graph.n, np.column_stack([graph.tail[once], graph.head[once]])).dfs(root)
        self.kept = (graph.terminal > 0) & mask_of(graph.n, order)
        self.links: list[set[int]] = [set() for _ in range(graph.n)]
        for v, parent in zip(order[1:], parents[1:], strict=True):
            self.join(v, parent)
        self.prune()

    @property
    def terminals(self) -> int:
        """Those in the tree, kept or not."""
        return int(self.graph.terminal[self.depth >= 0].sum())

    @property
    def degree(self) -> int:
        return int(self.degrees.max())

    @property
    def arcs(self) -> Ints:
        below = np.flatnonzero(self.depth > 0)
        return self.graph.find(self.parent[below], below)

    def neighbours(self, v: int) -> list[int]:
        return list(self.graph.head[self.start[v] : self.start[v + 1]].tolist())

    def join(self, u: int, v: int) -> None:
        self.links[u].add(v)
        self.links[v].add(u)

    def cut(self, u: int, v: int) -> None:
        self.links[u].remove(v)
        self.links[v].remove(u)

    def prune(self) -> None:
        """Drop the leaves that are not kept, and note each node's parent, depth and degree."""
        parent, depth, order, kept = [-1] * self.graph.n, [-1] * self.graph.n, [self.root], self.kept.tolist()
        depth[self.root] = 0
        for v in order:
            for w in self.links[v]:
                if w != parent[v]:
                    parent[w], depth[w] = v, depth[v] + 1
                    order.append(w)
        for v in reversed(order[1:]):
            if len(self.links[v]) == 1 and not kept[v]:
                self.cut(v, parent[v])
                depth[v] = -1
        self.parent, self.depth, self.degrees = ints(parent), ints(depth), ints(list(map(len, self.links)))

    def lower(self, run: Run) -> Ints | None:
        """Lower the degree until it is stuck, and return each node's part of the graph without the blocked nodes, or
        −1. It returns None instead if the degree has come within one of the run's bound, and is not worth more work.
        """
        while True:
            if self.terminals >= self.graph.k:
                self.graph.offer(run, self.arcs, self.root)
            if self.degree <= max(2, run.bound + (self.work > SPARE_WORK)):
                return None
            run.check_time()
            self.work += step_work(self.graph)
            if (blocked := _Phase(self).run()) is not None:
                parts = _parts_without(self.graph, blocked)
                run.raise_bound(least_degree_across(self.graph, parts))
                return parts
            self.prune()


def _parts_without(graph: KGraph, blocked: Mask) -> Ints:
    free = ~(blocked[graph.tail] | blocked[graph.head])
    return np.where(blocked, -1, components(graph.n, graph.tail[free], graph.head[free]))


def least_degree_across(graph: KGraph, parts: Ints) -> int:
    """The degree that a tree needs at the blocked nodes to reach parts that hold k terminals, and the root."""
    weight, wanted = graph.weights()
    heaviest = np.cumsum(np.sort(np.bincount(parts[parts >= 0], weight[parts >= 0]))[::-1])
    needed = int(np.searchsorted(heaviest, wanted - weight[parts < 0].sum())) + 1
    return 1 + math.ceil((needed - 1) / (parts < 0).sum()) if needed > 1 else 0


class _Phase:
    """One pass over the links. A part in which trades have been made takes no further part in it.

    All paths through one piece of the graph outside the tree start at the first free node that met the piece. The
    trades that one node calls for lie in different parts, so their paths then share no node.
    """

    def __init__(self, tree: LowDegreeTree) -> None:
        graph, n = tree.graph, tree.graph.n
        self.tree, self.degree = tree, tree.degree
        outside, blocked = tree.depth < 0, tree.degrees >= self.degree - 1
        free = ~outside & ~blocked
        u, v = graph.tail, graph.head
        alike = (outside[u] & outside[v]) | (free[u] & free[v] & (tree.parent[u] == v))
        part = components(n, u[alike], v[alike])
        downwards = np.lexsort((tree.depth, part))
        tops = downwards[np.searchsorted(part[downwards], part)]
        self.waiting = deque(np.unique(u[free[u] & ~blocked[v] & (part[u] != part[v])]).tolist())
        self.above, self.blocked, self.outside = tops.tolist(), blocked.tolist(), outside.tolist()
        self.parent, self.depth = tree.parent.tolist(), tree.depth.tolist()
        self.trades: dict[int, _Trade] = {}
        self.spent: set[int] = set()

    def run(self) -> Mask | None:
        """The nodes that stay blocked, or None if some node of the largest degree has lost a link."""
        met: dict[int, tuple[int, int]] = {}
        while self.waiting:
            u = self.waiting.popleft()
            for v in self.tree.neighbours(u):
                if self.outside[v]:
                    first, gate = met.setdefault(self.above[v], (u, v))
                    self._close_cycle(first, u, (gate, v))
                elif not self.blocked[v]:
                    self._close_cycle(u, v, None)
        return None if self.spent else np.array(self.blocked)

    def _top(self, v: int) -> int:
        """The highest node of v's part."""
        while self.above[v] != v:
            self.above[v] = v = self.above[self.above[v]]
        return v

    def _close_cycle(self, u: int, v: int, gates: tuple[int, int] | None) -> None:
        a, b, freed = self._top(u), self._top(v), {}
        if a in self.spent or b in self.spent:
            return
        while a != b:
            a, b = (a, b) if self.depth[a] >= self.depth[b] else (b, a)
            if self.blocked[parent := self.parent[a]]:
                freed[parent] = _Trade(a, (u, v), gates)
            a = self._top(parent)
        self.trades |= freed
        for w in freed:
            self.blocked[w] = False
            self.waiting.append(w)
            for x in self.tree.links[w]:
                if not self.blocked[x]:
                    self._merge(*((w, x) if self.parent[w] == x else (x, w)))
        if busiest := [w for w in freed if len(self.tree.links[w]) == self.degree]:
            self._relieve(busiest[0])
            self.spent.add(self._top(u))

    def _merge(self, child: int, parent: int) -> None:
        self.above[child] = top = self._top(parent)
        if child in self.spent:
            self.spent.add(top)

    def _relieve(self, node: int) -> None:
        """Make the node's trade, and those of its ends that were blocked themselves."""
        nodes = [node]
        for w in nodes:
            other, ends, gates = self.trades[w]
            self.tree.cut(w, other)
            for u, v in pairwise([ends[0], *(self._way(*gates) if gates else ()), ends[1]]):
                self.tree.join(u, v)
            nodes += [end for end in ends if end in self.trades]

    def _way(self, first: int, last: int) -> list[int]:
        """A path outside the tree."""
        onwards, order = {last: last}, [last]
        for v in paced(order):
            if v == first:
                break
            for w in self.tree.neighbours(v):
                if self.outside[w] and w not in onwards:
                    onwards[w] = v
                    order.append(w)
        way = [first]
        while way[-1] != last:
            way.append(onwards[way[-1]])
        return way
