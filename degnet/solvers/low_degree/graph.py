"""The two k problems in one form: can a tree grow from an anchor, with so many children at each node, to k terminals?

The anchor is the root, or any node of an unrooted tree. Under a diameter it is the tree's centre, one node or the two
ends of a link, and the diameter becomes a limit on depth.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from degnet.graphs.jit import kernel
from degnet.model.arrays import Ints, Mask, ints, mask_of
from degnet.model.budget import reserve
from degnet.model.edges import listed
from degnet.model.instance import Instance
from degnet.model.run import Run

_BYTES_PER_EDGE = 300


class KGraph:
    """A posed k problem on distinct arcs, sorted by tail and head. An undirected link is an arc each way."""

    def __init__(self, instance: Instance) -> None:
        instance.check_listable(str(instance.problem))
        reserve(_BYTES_PER_EDGE * len(instance.edges))
        ids, edges = listed(instance.edges)
        n, tail, head, cost = instance.n, edges.tail, edges.head, edges.cost
        if not instance.directed:
            tail, head, cost, ids = np.r_[tail, head], np.r_[head, tail], np.r_[cost, cost], np.r_[ids, ids]
        keys = tail * n + head
        order = np.argsort(keys, kind="stable")
        if (np.diff(keys[order]) == 0).any():
            order = np.lexsort((ids, cost, keys))
            order = order[np.diff(keys[order], prepend=-1) > 0]
        self._keys, self.tail, self.head, self.edge = keys[order], tail[order], head[order], ids[order]
        self.n, self.directed, self.limit = n, instance.directed, instance.max_degree
        self.root, self.k = instance.root, int(instance.k or 0)
        self.terminal = ints(mask_of(n, instance.terminals))
        self.diameter = instance.diameter if instance.diameter is not None and instance.diameter < n - 1 else None
        self.height = n if self.diameter is None else self.diameter // 2
        self.largest_degree = int(np.minimum(np.bincount(self.tail, minlength=n), self.limit).max())

    def find(self, tail: Ints, head: Ints) -> Ints:
        """The arcs between these nodes, or −1."""
        wanted = tail * self.n + head
        at = np.searchsorted(self._keys, wanted)
        return np.where(np.r_[self._keys, -1][at] == wanted, at, -1)

    @cached_property
    def reverse(self) -> Ints:
        """Each arc's opposite, or −1."""
        return self.find(self.head, self.tail)

    def children(self, degree: int) -> tuple[Ints, Ints]:
        """How many children each node may have below a parent (−1 if it can take no link), and without a parent."""
        free = np.minimum(self.limit, degree)
        return (np.minimum(self.limit - 1, degree) if self.directed else free - 1), free

    def weights(self) -> tuple[Ints, int]:
        """Each node's weight and the total to reach. The root outweighs all else, since it need not be the anchor."""
        weight = self.terminal.copy()
        if self.root is None:
            return weight, self.k
        weight[self.root] = self.n
        return weight, self.k + self.n

    def anchored(self, degree: int, anchors: Sequence[int], without: Mask | None = None) -> "Growth":
        """The question for one degree and one anchor, on the nodes that it reaches outside `without`."""
        cap, free = self.children(degree)
        if len(anchors) == 1:
            cap[anchors[0]] = free[anchors[0]]
        if without is not None:
            cap[without] = -1
        arcs = np.flatnonzero((cap[self.tail] > 0) & ((cap >= 0) & ~mask_of(self.n, anchors))[self.head])
        depth, into = hops(starts(self.n, self.tail[arcs]), self.head[arcs], ints(anchors), self.height)
        into[into >= 0] = arcs[into[into >= 0]]
        return Growth(self, ints(anchors), cap, depth, into, arcs[depth[self.tail[arcs]] < min(self.height, self.n)])

    def offer(self, run: Run, arcs: Ints, node: int) -> bool:
        """Offer the tree of these arcs, which holds `node`, less the leaves that it does not need."""
        ends = list(zip(self.tail[arcs].tolist(), self.head[arcs].tolist(), strict=True))
        degree, links = Counter(v for pair in ends for v in pair), Counter[int]()
        for i, pair in enumerate(ends):
            for v in pair:
                links[v] ^= i  # at a leaf, this is its one link
        spare, kept = int(self.terminal[list(degree)].sum()) - self.k, np.ones(len(ends), dtype=np.bool_)
        leaves = [v for v in degree if degree[v] == 1]
        while leaves:
            v = leaves.pop()
            if degree[v] == 1 and v != self.root and self.terminal[v] <= spare:
                node = sum(ends[links[v]]) - v
                spare -= int(self.terminal[v])
                kept[links[v]], degree[v] = False, 0
                degree[node] -= 1
                links[node] ^= links[v]
                leaves.append(node)
        value = np.bincount(self.tail[arcs[kept]], minlength=1).max() if self.directed else max([0, *degree.values()])
        return run.offer(self.edge[arcs[kept]], float(value), node)


@dataclass(frozen=True, eq=False)
class Growth:
    """One anchored question. `arcs` are those of the graph that a tree can use, in the graph's order."""

    graph: KGraph
    anchors: Ints
    cap: Ints  # the most children of each node
    depth: Ints  # the fewest hops from an anchor, and n where there is no way
    into: Ints  # the last arc of such a way
    arcs: Ints

    @property
    def is_path(self) -> bool:
        """Whether no node but an anchor can branch."""
        return bool((self.cap[self.graph.head[self.arcs]] <= 1).all())

    def offer(self, run: Run, arcs: Ints) -> bool:
        """Offer the tree of these arcs and of the central link, if there is one."""
        centre = self.graph.find(self.anchors[:-1], self.anchors[1:])
        return self.graph.offer(run, np.r_[centre, ints(arcs)], int(self.anchors[0]))


def starts(n: int, tail: Ints) -> Ints:
    """Where each node's arcs begin, among arcs sorted by tail."""
    return ints(np.r_[0, np.cumsum(np.bincount(tail, minlength=n))])


@kernel
def hops(start: Ints, head: Ints, sources: Ints, most: int) -> tuple[Ints, Ints]:
    """Breadth-first depths up to `most`, n beyond that, and the arc into each node, or −1."""
    n = len(start) - 1
    depth, into, queue = np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(n, np.int64)
    for v in range(n):
        depth[v], into[v] = n, -1
    first, last = 0, 0
    for v in sources:
        depth[v], queue[last] = 0, v
        last += 1
    while first < last and depth[queue[first]] < most:
        u = queue[first]
        first += 1
        for a in range(start[u], start[u + 1]):
            if depth[head[a]] == n:
                depth[head[a]], into[head[a]], queue[last] = depth[u] + 1, a, head[a]
                last += 1
    return depth, into
