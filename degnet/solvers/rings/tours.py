"""Tours of an instance, which are two-connected with two ports at every node."""

import math
from collections.abc import Callable

import numpy as np

from degnet.engine.commodities import tour as around_a_tree
from degnet.graphs.candidates import Candidates
from degnet.graphs.forests import greedy_forest
from degnet.graphs.graph import Graph, bucket, components, contains
from degnet.graphs.primitives import stream
from degnet.graphs.search import depth_first, shortest_paths
from degnet.model.arrays import Floats, Ints, ints, mask_of
from degnet.model.budget import paced
from degnet.model.edges import CompleteEdges
from degnet.model.run import Run
from degnet.solvers.rings.lin_kernighan import Tour, close_up, optimise, weights_of

LARGEST_MATRIX = 3000  # nodes of a listed graph
_NEIGHBOURS = 6
_MOST_EDGES = 10  # at a node of a larger one
LARGEST_CROSSING = 10_000  # nodes
_KEPT = 0.7  # of the best tour, in a restart
_KICKS_PER_CALL = 1000
_FIRST_NODES_PER_CALL = 10_000
_HEAVIEST = 1e4  # units; dearer edges and prices all look alike
_NOISE = 1e-13  # of the largest weight: more than the rounding of any chain of moves


class TourSearch:
    """`found` gets each tour that the instance has the edges for, the fixed ones among them."""

    def __init__(self, candidates: Candidates, run: Run, found: Callable[[Graph], None]) -> None:
        self.candidates, self.run, self.found, self.state = candidates, run, found, stream(run.rng)
        self.instance, self.fixed = candidates.instance, Graph.of(candidates.instance, ints(candidates.instance.fixed))
        self.order: Ints | None = None
        self.length = (math.inf, math.inf)  # the edges that the best order lacks, and its cost
        n, whole = self.instance.n, candidates.whole
        costs = candidates.graph.cost[candidates.graph.cost > 0]
        self.unit = float(np.median(costs)) if len(costs) else 1.0  # weights are in these, for the kernels' tolerance
        self.work, self.kick_work = 0.0, 1e5
        if whole is not None:  # of parallel edges a fixed one counts, or else the cheapest
            keys = np.minimum(whole.tail, whole.head) * n + np.maximum(whole.tail, whole.head)
            order = np.lexsort((whole.cost, ~whole.among(self.instance.fixed), keys))
            order = order[np.diff(keys[order], prepend=-1) > 0]
            self._simple, self._keys = whole.sub(order), keys[order]

    def aim(self, prices: Floats, graph: Graph, score: Floats) -> None:
        """Search under these node prices, along each node's edges of least score."""
        n, whole, fixed = graph.n, self.candidates.whole, self.fixed
        self.prices = prices = np.clip(prices / self.unit, -_HEAVIEST, _HEAVIEST)
        if whole is None:
            self.table = np.column_stack([self.candidates.space / self.unit, prices, _mates(fixed)])
            largest = 2 * np.ptp(self.table[:, :3], axis=0).max() + 2 * np.abs(prices).max() + _HEAVIEST
        else:
            simple = self._simple
            costs = np.minimum(simple.cost / self.unit, _HEAVIEST)
            absent = 3 * (costs.max() + np.ptp(prices)) + 1
            costs[simple.among(self.instance.fixed)] = -3 * absent
            self.table = (
                _sparse(simple, costs, prices, absent) if n > LARGEST_MATRIX else _dense(simple, costs, prices, absent)
            )
            largest = 4 * absent + 2 * np.abs(prices).max()
        self.noise = max(1e-9, _NOISE * float(largest))
        self._preferred = graph.sub(
            np.lexsort((graph.cost + (prices[graph.tail] + prices[graph.head]) * self.unit, score))
        )
        ends = np.column_stack([self._preferred.tail, self._preferred.head]).ravel()
        start, slots = bucket(ends, n)
        places = np.minimum(start[:-1, None] + np.arange(_NEIGHBOURS), start[1:, None] - 1)
        self.near = ints(ends[slots[places] ^ 1])

    def search(self, kicks: int, preferred: Graph | None = None) -> None:
        """Improve the best tour, or a greedy one along the `preferred` edges, which then lends it its best parts."""
        n, run = self.instance.n, self.run
        fresh = preferred is not None or self.order is None
        order = self._greedy(preferred or self._preferred) if fresh or self.order is None else self.order
        tour, everywhere, best = Tour.through(order), np.arange(n), self.order
        for first in range(0, n if fresh else 0, _FIRST_NODES_PER_CALL):
            tour.waits[order[first : first + _FIRST_NODES_PER_CALL]] = True
            while tour.waits.any() and not run.expired():
                optimise(self.table, self.near, tour, self.noise, 0, everywhere, 0.0, self.state)
            self._keep(tour.order)
            run.check_time()
        for done in range(0, kicks if n >= 8 else 0, batch := min(_KICKS_PER_CALL, max(50, n // 2))):
            if run.proved:
                return
            left, slack = batch, 0.4 * max(0.0, 1 - 1.2 * (done + batch) / kicks)
            gaps = self._gaps(tour.order) if self.length[0] and done // batch % 2 == 0 else everywhere[:0]
            while left and not run.expired():
                left -= optimise(
                    self.table, self.near, tour, self.noise, left, gaps if len(gaps) else everywhere, slack, self.state
                )
            if n < 20_000 or self.length[0] or done // batch % 20 == 0 or done + batch >= kicks or run.expired():
                self._keep(tour.order)
            run.check_time()
        self.work += tour.work[0] + 500 * n + 1e5
        self.kick_work = self.kick_work if fresh or kicks < 50 else 2000 + tour.work[0] / kicks
        if best is not None and n <= LARGEST_CROSSING:
            self._cross(best, tour.order)

    def restart(self, kicks: int) -> None:
        """Search from a tour that shares most of its edges with the best."""
        assert self.order is not None
        kept = self.links(self.order)
        kept = kept.sub(self.run.rng.random(len(kept)) < _KEPT)
        others = self._preferred.sub(
            np.argsort(np.arange(len(self._preferred)) * self.run.rng.uniform(0.2, 1, len(self._preferred)))
        )
        self.search(kicks, Graph.of(self.instance, np.r_[kept.ids, others.ids]))

    def _cross(self, one: Ints, other: Ints) -> None:
        """Partial transcription: each of two tours takes the other's cheaper parts, where it stays a tour."""
        n = self.instance.n
        keys = [np.sort(np.minimum(o, np.roll(o, 1)) * n + np.maximum(o, np.roll(o, 1))) for o in (one, other)]
        both = np.r_[keys[0], keys[1][~contains(keys[0], keys[1])]]
        tail, head, is_first = *np.divmod(both, n), np.arange(len(both)) < n
        differs = ~is_first | ~contains(keys[1], both)
        part = components(n, tail[differs], head[differs])[tail]
        weights = weights_of(self.table, tail, head)
        surplus = np.bincount(part[differs], np.where(is_first, weights, -weights)[differs], n)
        for used, sign in ((is_first, 1), (~is_first | ~differs, -1)):
            for label in paced(np.flatnonzero(sign * surplus > self.noise).tolist()):
                changed = used ^ (differs & (part == label))
                used = used if components(n, tail[changed], head[changed]).any() else changed
                self.work += 30 * n
            ring = Graph(n, both, tail, head, weights).sub(used)
            self._keep(depth_first(*ring.adjacency)[0])

    def _greedy(self, preferred: Graph) -> Ints:
        both = Graph.of(self.instance, np.r_[self.fixed.ids, preferred.ids])
        return close_up(self.table, _mates(both.sub(greedy_forest(both, np.arange(len(both)), np.full(both.n, 2)))))

    def links(self, order: Ints) -> Graph:
        """The edges of a tour that the instance has."""
        edges, following = self.instance.edges, np.roll(order, 1)
        keys = np.minimum(order, following) * len(order) + np.maximum(order, following)
        if self.candidates.whole is None:
            assert isinstance(edges, CompleteEdges)
            return Graph.of(self.instance, keys)
        return self._simple.sub(self._keys.searchsorted(keys[contains(self._keys, keys)]))

    def _gaps(self, order: Ints) -> Ints:
        """The ends of the edges that it lacks."""
        return np.flatnonzero(self.links(order).degrees() < 2)

    def _keep(self, order: Ints) -> None:
        tour = self.links(order)
        missing = len(order) - len(tour) + len(self.fixed) - int(tour.among(self.instance.fixed).sum())
        length = (missing, float(tour.cost.sum()))
        if length < self.length:
            self.order, self.length = order.copy(), length
            if not missing:
                self.found(tour)


def _dense(graph: Graph, costs: Floats, prices: Floats, absent: float) -> Floats:
    table = np.full((graph.n, graph.n), absent)
    table[graph.tail, graph.head] = table[graph.head, graph.tail] = costs
    return table + (prices[:, None] + prices)


def _sparse(graph: Graph, costs: Floats, prices: Floats, absent: float) -> Floats:
    """It holds the edges that are among the lightest few at both ends."""
    (start, other, edge), _ = graph.by_length(costs + prices[graph.tail] + prices[graph.head])
    node = np.repeat(np.arange(graph.n), np.diff(start))
    rank = np.arange(len(edge)) - start[node]
    kept = ~mask_of(len(graph), edge[rank >= _MOST_EDGES])[edge]
    table = np.full((graph.n, 2 + 2 * max(int(rank[kept].max(initial=0)) + 1, 3)), -1.0)
    table[:, 0], table[:, 1] = prices, absent
    table[node[kept], 2 + 2 * rank[kept]], table[node[kept], 3 + 2 * rank[kept]] = other[kept], costs[edge[kept]]
    return table


def _mates(paths: Graph) -> Ints:
    """Each node's first two neighbours, or -1."""
    start, other, _ = paths.adjacency
    places = start[:-1, None] + np.arange(2)
    return ints(np.where(places < start[1:, None], np.r_[other, -1, -1][places], -1))


def order_by_regions(graph: Graph, length: Floats, nodes: Ints, rng: np.random.Generator) -> tuple[Ints, float]:
    """The nodes in the order of a short closed walk, by distances through their Voronoi regions; and the work."""
    distance, _, region = shortest_paths(*graph.adjacency, length, nodes)
    number, count = np.full(graph.n + 1, -1), len(nodes)
    number[nodes] = np.arange(count)
    borders = np.flatnonzero(region[graph.tail] != region[graph.head])
    tail, head = graph.tail[borders], graph.head[borders]
    regions = Graph(
        count, borders, number[region[tail]], number[region[head]], distance[tail] + length[borders] + distance[head]
    )
    order, work = np.argsort(around_a_tree(regions)), 500.0 * len(graph)
    if not 8 <= count <= LARGEST_MATRIX or np.ptp(regions.components()):
        return nodes[order], work
    sources, lengths, size = (
        (graph, length, nodes) if count * len(graph) < 3e6 else (regions, regions.cost, np.arange(count))
    )
    table = np.array(
        [shortest_paths(*sources.adjacency, lengths, size[i : i + 1])[0][size] for i in paced(range(count))]
    )
    table = np.minimum(np.minimum(table, table.T) / (np.median(regions.cost) or 1.0), _HEAVIEST)
    walk, state = Tour.through(order), stream(rng)
    near, walk.waits[:] = ints(np.argsort(table + np.diag(np.full(count, np.inf)), axis=1)[:, :_NEIGHBOURS]), True
    for _ in paced(range(8)):
        optimise(
            table, near, walk, 1e-9, 0 if walk.waits.any() else min(count // 4, 300), walk.place.copy(), 0.0, state
        )
    return nodes[walk.order], work + count * 40 * len(sources) + walk.work[0]
