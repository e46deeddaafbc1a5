"""The steps of a search for a two-connected network: tours, exchanges that use the spare ports, and the LP."""

import math

import numpy as np

from degnet.engine.cutting import CutLP
from degnet.graphs.candidates import Candidates, best_per_node, union
from degnet.graphs.graph import Graph
from degnet.graphs.search import depth_first
from degnet.model.arrays import Floats, Ints, ints
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.rings.exchange import exchange
from degnet.solvers.rings.formulation import TwoConnectedFormulation
from degnet.solvers.rings.moats import MoatPrices
from degnet.solvers.rings.pruning import prune_two_connected
from degnet.solvers.rings.tours import LARGEST_MATRIX, TourSearch

LARGEST_LP = 1500  # nodes, for the heuristic


def kicks(n: int) -> int:
    """How many kicks a tour of n nodes gets."""
    return min(20 * n, max(20_000, min(2 * n, 100_000)))


class RingSearch:
    """Finds a first design and tunes the moat prices when it is made."""

    def __init__(self, instance: Instance, run: Run) -> None:
        self.instance, self.run = instance, run
        self.candidates = candidates = Candidates(instance, run)
        self.roomy = bool(instance.max_degree.max() > 2)
        self.tours: TourSearch | None = None
        fixed = instance.degrees(ints(instance.fixed))
        if fixed.max() <= 2 and (candidates.whole is None or instance.n <= LARGEST_MATRIX):
            self.tours = TourSearch(candidates, run, self._offer)
            self.tours.aim(np.zeros(instance.n), candidates.graph, candidates.graph.cost)
            self.tours.search(0)
        self.prices = prices = MoatPrices(instance, run, candidates)
        self._promising = ints([])  # each node's best few edges, once the prices are tuned
        if not run.best:
            self._thin_out(candidates.graph, 2e4 * instance.n)
        if not run.proved:
            prices.ascend(100 if instance.n < 500 else 300 if instance.n < 30_000 else 150)
        excess = prices.excess()
        self._promising = prices.graph.ids[best_per_node(prices.graph, excess, 4)]
        if self.tours:
            self.tours.aim(prices.prices, prices.graph, excess)

    def _offer(self, design: Graph) -> None:
        self.run.offer(design.ids, design.total)

    def kick(self, count: int) -> None:
        """Improve the best tour."""
        if self.tours and not self.run.proved:
            self.tours.search(count)

    def _pool(self, ids: Ints) -> Graph:
        """These edges and each node's most promising ones."""
        return Graph.of(self.instance, union(ids, self._promising))

    def polish(self, work: float) -> None:
        """Exchange edges of the best design."""
        if self.roomy and self.run.best and not self.run.proved:
            pool = self._pool(self.run.best.edges)
            exchange(self.instance, pool, pool.among(self.run.best.edges), work, self.run)

    def _thin_out(self, graph: Graph, work: float) -> None:
        """Prune a graph, if it is two-connected, and repair what is left."""
        if graph.degrees().min() >= 2 and np.ptp(depth_first(*graph.adjacency)[1]) == 0:
            kept = graph.ids[prune_two_connected(graph, graph.among(self.instance.fixed), self.instance.max_degree)]
            pool = self._pool(graph.ids)
            exchange(self.instance, pool, pool.among(kept), min(work, 1e8), self.run)

    def follow(self, graph: Graph, values: Floats) -> None:
        """Build designs from the edges of high LP value."""
        order = np.lexsort((graph.cost, -np.round(values, 6)))
        if self.tours:
            self.tours.search(min(self.instance.n // 4, 500), graph.sub(order))
        if self.roomy and self.instance.n <= LARGEST_LP:
            self._thin_out(graph.sub(values > 0.01), 1e3 * self.instance.n)

    def root_lp(self, work: float = math.inf) -> CutLP:
        """The LP, started from the promising edges and solved as far as `work` allows."""
        best = self.run.best.edges if self.run.best else ints([])
        core = self._pool(np.r_[best, ints(self.instance.fixed), self.prices.graph.ids[self.prices.tree.edges]])
        form = TwoConnectedFormulation(self.candidates, core, self.follow)
        lp = CutLP(form, self.run, price_every=5)
        lp.solve_root(strict=True, work=work)
        return lp
