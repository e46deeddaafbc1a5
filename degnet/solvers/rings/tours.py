"""Tours of an instance, which are two-connected with two ports at every node."""

import math
from collections.abc import Callable

import numpy as np

from degnet.graphs.candidates import Candidates
from degnet.graphs.forests import greedy_forest
from degnet.graphs.graph import Graph, bucket
from degnet.graphs.primitives import stream
from degnet.model.arrays import Floats, Ints, ints
from degnet.model.edges import CompleteEdges
from degnet.model.run import Run
from degnet.solvers.rings.lin_kernighan import Tour, close_up, optimise

LARGEST_MATRIX = 3000  # nodes of a listed graph
_NEIGHBOURS = 6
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
        if whole is not None:
            # Of parallel edges the last written stays: a fixed one, or else the cheapest.
            order = np.lexsort((-whole.cost, whole.among(self.instance.fixed)))
            self.edge_at = np.full((n, n), -1, dtype=np.int32)
            self.edge_at[np.minimum(whole.tail, whole.head)[order], np.maximum(whole.tail, whole.head)[order]] = order
            self.edge_at = np.maximum(self.edge_at, self.edge_at.T)

    def aim(self, prices: Floats, graph: Graph, score: Floats) -> None:
        """Search under these node prices, along each node's edges of least score."""
        n, whole, fixed = graph.n, self.candidates.whole, self.fixed
        self.prices = prices = np.clip(prices / self.unit, -_HEAVIEST, _HEAVIEST)
        if whole is None:
            self.table = np.column_stack([self.candidates.space / self.unit, prices, _mates(fixed)])
            largest = 2 * np.ptp(self.table[:, :3], axis=0).max() + 2 * np.abs(prices).max() + _HEAVIEST
        else:
            costs = np.minimum(whole.cost / self.unit, _HEAVIEST)
            absent = 3 * (costs.max() + np.ptp(prices)) + 1
            self.table = np.r_[costs, absent][self.edge_at] + (prices[:, None] + prices)
            self.table[fixed.tail, fixed.head] = self.table[fixed.head, fixed.tail] = prices.min() * 2 - 3 * absent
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
        """Improve the best tour so far, or a greedy one along the `preferred` edges."""
        n, run = self.instance.n, self.run
        fresh = preferred is not None or self.order is None
        order = self._greedy(preferred or self._preferred) if fresh or self.order is None else self.order
        tour = Tour.through(order)
        for first in range(0, n if fresh else 0, _FIRST_NODES_PER_CALL):
            tour.waits[order[first : first + _FIRST_NODES_PER_CALL]] = True
            while tour.waits.any() and not run.expired():
                optimise(self.table, self.near, tour, self.noise, 0, 0.0, self.state)
            self._keep(tour.order)
            run.check_time()
        for done in range(0, kicks if n >= 8 else 0, batch := min(_KICKS_PER_CALL, max(50, n // 2))):
            if run.proved:
                return
            left, slack = batch, 0.4 * max(0.0, 1 - 1.2 * (done + batch) / kicks)
            while left and not run.expired():
                left -= optimise(self.table, self.near, tour, self.noise, left, slack, self.state)
            if n < 20_000 or done // batch % 20 == 0 or done + batch >= kicks or run.expired():
                self._keep(tour.order)
            run.check_time()

    def _greedy(self, preferred: Graph) -> Ints:
        both = Graph.of(self.instance, np.r_[self.fixed.ids, preferred.ids])
        return close_up(self.table, _mates(both.sub(greedy_forest(both, np.arange(len(both)), np.full(both.n, 2)))))

    def _keep(self, order: Ints) -> None:
        edges, whole, following = self.instance.edges, self.candidates.whole, np.roll(order, 1)
        if whole is None:
            assert isinstance(edges, CompleteEdges)
            tour, missing = Graph.of(self.instance, edges.ids(order, following)), 0
        else:
            positions = self.edge_at[order, following]
            tour, missing = whole.sub(ints(positions[positions >= 0])), int((positions < 0).sum())
        missing += len(self.fixed) - int(tour.among(self.instance.fixed).sum())
        length = (missing, float(tour.cost.sum()))
        if length < self.length:
            self.order, self.length = order.copy(), length
            if not missing:
                self.found(tour)


def _mates(paths: Graph) -> Ints:
    """Each node's first two neighbours, or -1."""
    start, other, _ = paths.adjacency
    places = start[:-1, None] + np.arange(2)
    return ints(np.where(places < start[1:, None], np.r_[other, -1, -1][places], -1))
