"""A sparse set of promising edges, and scans over all the others that never store a complete graph."""

from collections.abc import Iterator

import numpy as np

from degnet.graphs.graph import Graph, contains
from degnet.graphs.jit import kernel
from degnet.graphs.spanning import FORCED, Tree
from degnet.model.arrays import Floats, Ints, Mask, ints
from degnet.model.budget import paced
from degnet.model.edges import CompleteEdges
from degnet.model.instance import Instance
from degnet.model.run import Run

LISTED_UP_TO = 700  # a complete graph with no more nodes than this is simply listed
_NEIGHBOURS = 6
_SPARSE = 8  # edges per node up to which every edge is a candidate
_CHUNK = 1 << 20
_BOX = 32


class Candidates:
    """`graph` holds the candidates, the fixed edges among them. `whole` is every edge, unless those are implicit.

    If the candidates are given as `only`, no other edge is looked at, so they serve for no scan.
    """

    def __init__(self, instance: Instance, run: Run, only: Ints | None = None) -> None:
        self.instance, self.run = instance, run
        edges, n = instance.edges, instance.n
        self.whole: Graph | None = None
        if only is not None:
            ids = only
        elif isinstance(edges, CompleteEdges) and n > LISTED_UP_TO:
            self.space, self.slack = edges.embedded()
            ids = _neighbours(edges, self.space)
        else:
            self.whole = whole = Graph.of(instance)
            ids = whole.ids
            if len(whole) > _SPARSE * n:
                ids = ids[np.r_[best_per_node(whole, whole.cost, _NEIGHBOURS), Tree.of(whole, whole.cost).edges]]
        self.graph = Graph.of(instance, ints([]))
        self.add(np.r_[ids, ints(instance.fixed)])

    @property
    def exhaustive(self) -> bool:
        """Whether every edge is a candidate."""
        return len(self.graph) == len(self.instance.edges)

    def add(self, ids: Ints) -> None:
        """Make these edges candidates too. Candidates stay in the order of their ids."""
        self.graph = Graph.of(self.instance, union(self.graph.ids, ids))
        self.fixed: Mask = self.graph.among(self.instance.fixed)

    def weights(self, prices: Floats, force: bool) -> Floats:
        """The candidates' costs plus the prices of their ends; FORCED for the fixed ones if `force`."""
        weight = self.graph.cost + prices[self.graph.tail] + prices[self.graph.head]
        return np.where(self.fixed, FORCED, weight) if force and self.instance.fixed else weight

    def spanning_tree(self, prices: Floats, force: bool, also: float = 0.0) -> Tree:
        """A minimum spanning tree of *all* edges under `weights`, whose edges become candidates.

        So do, for each node, a few edges that are within `also` of entering the tree.
        """
        while True:
            tree = Tree.of(self.graph, self.weights(prices, force))
            if self.exhaustive:
                return tree
            heaviest = np.abs(tree.key[(tree.via >= 0) & (tree.key > FORCED)]).max(initial=0)
            noise = 4e-16 * (heaviest + np.abs(prices).max())
            found, better, kept = [], 0, 0
            for near, excess in self.near(tree, prices, also or -noise):
                chosen = best_per_node(near, excess, 3)
                found.append(near.ids[chosen])
                better += int((excess < -noise).sum())
                kept += int((excess[chosen] < -noise).sum())
            self.add(np.concatenate([ints([]), *found]))
            if kept == better:
                return Tree.of(self.graph, self.weights(prices, force))
            also = 0.0

    def near(self, tree: Tree, prices: Floats, below: float) -> Iterator[tuple[Graph, Floats]]:
        """The other edges that weigh less than `below` more than the heaviest on their tree path, with that excess."""
        for some in [self.whole] if self.whole is not None else self._close_pairs(tree, prices, below):
            excess = some.cost + prices[some.tail] + prices[some.head] - tree.bottleneck(some.tail, some.head)
            chosen = np.flatnonzero(excess < below)
            chosen = chosen[~contains(self.graph.ids, some.ids[chosen])]
            yield some.sub(chosen), excess[chosen]

    def _close_pairs(self, tree: Tree, prices: Floats, below: float) -> Iterator[Graph]:
        edges, order, first = self.instance.edges, tree.order, 0
        assert isinstance(edges, CompleteEdges)
        space, price, starts = self.space[order], prices[order], np.arange(0, len(order), _BOX)
        boxes = np.column_stack(
            [
                np.minimum.reduceat(space, starts),
                np.maximum.reduceat(space, starts),
                np.minimum.reduceat(price, starts),
                np.maximum.reduceat(tree.key, starts),
            ]
        )
        pairs = np.empty((_CHUNK + len(order), 2), dtype=np.int64)
        while first < len(order):
            self.run.check_time()
            first, count = _scan(space, price, tree.key, boxes, below + self.slack, first, pairs)
            yield Graph.of(self.instance, edges.ids(order[pairs[:count, 0]], order[pairs[:count, 1]]))


def union(*parts: Ints) -> Ints:
    """The distinct values in order; quicker than NumPy's, which hashes first."""
    values = np.sort(np.concatenate(parts))
    return values[np.r_[True, values[1:] != values[:-1]]] if len(values) else values


def best_per_node(graph: Graph, score: Floats, count: int) -> Ints:
    """The edges that are among the `count` of least score at one of their ends."""
    # Shuffled first, so that ties do not all go to the edges of the first few nodes.
    shuffled = np.random.default_rng(0).permutation(len(score))
    order = shuffled[np.argsort(score[shuffled], kind="stable")]
    return order[_first_few(graph.n, graph.tail[order], graph.head[order], count)]


def near_links(edges: CompleteEdges, is_key: Mask, may_relay: Mask) -> Ints:
    """Links to the nearest sites that may relay: among all, among the key ones, and within ever smaller samples."""
    from scipy.spatial import KDTree

    space, n = edges.embedded()[0], len(edges.points)
    relays = np.random.default_rng(0).permutation(np.flatnonzero(may_relay | (not may_relay.any())))
    searches = [(np.arange(n), relays), (np.flatnonzero(is_key), relays[is_key[relays]])]
    searches += [(relays[: len(relays) >> shift],) * 2 for shift in range(3, 30, 3)]
    path = relays[KDTree(space[relays]).indices]  # which joins them all
    ids = [edges.ids(path[:-1], path[1:])]
    for sites, among in paced(searches):
        if len(sites) and len(among) > 1:
            nearest = among[KDTree(space[among]).query(space[sites], min(_NEIGHBOURS + 1, len(among)))[1]]
            ids.append(edges.ids(sites[:, None], nearest)[sites[:, None] != nearest])
    return union(*ids)


def _neighbours(edges: CompleteEdges, space: Floats) -> Ints:
    """Each point's nearest neighbours, and a path through all points so that the graph is connected."""
    from scipy.spatial import KDTree

    index = KDTree(space)
    nearest = index.query(space, _NEIGHBOURS + 1)[1]
    u = np.r_[np.repeat(np.arange(len(space)), _NEIGHBOURS + 1), index.indices[:-1]]
    v = np.r_[nearest.ravel(), index.indices[1:]]
    return edges.ids(u[u != v], v[u != v])


@kernel
def _first_few(n: int, tail: Ints, head: Ints, count: int) -> Mask:
    seen, chosen = np.zeros(n, np.int64), np.zeros(len(tail), np.bool_)
    for e in range(len(tail)):
        chosen[e] = seen[tail[e]] < count or seen[head[e]] < count
        seen[tail[e]] += 1
        seen[head[e]] += 1
    return chosen


@kernel
def _scan(
    space: Floats, price: Floats, key: Floats, boxes: Floats, margin: float, first: int, pairs: Ints
) -> tuple[int, int]:
    """List the pairs i < j in Prim's order whose distance and prices come within `margin` of their bottleneck.

    A box is the corners, least price and largest key of a stretch of the order, and lets the scan pass over it.
    """
    n, count, i = len(key), 0, first
    while i < n and count < _CHUNK and i < first + 20_000:
        heaviest, j = -np.inf, i + 1
        while j < n:
            if j % _BOX == 0:
                box, square = j // _BOX, 0.0
                for d in range(3):
                    square += max(boxes[box, d] - space[i, d], space[i, d] - boxes[box, 3 + d], 0.0) ** 2
                reach = max(heaviest, boxes[box, 7]) + margin - price[i] - boxes[box, 6]
                if reach < 0 or square > reach * reach:
                    heaviest = max(heaviest, boxes[box, 7])
                    j += _BOX
                    continue
            heaviest, square = max(heaviest, key[j]), 0.0
            for d in range(3):
                square += (space[i, d] - space[j, d]) ** 2
            reach = heaviest + margin - price[i] - price[j]
            if reach >= 0 and square <= reach * reach:
                pairs[count, 0], pairs[count, 1] = i, j
                count += 1
            j += 1
        i += 1
    return i, count
