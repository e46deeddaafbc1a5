"""The steps of a search for a spanning tree: prices, greedy trees, edge exchanges and the LP."""

import math

import numpy as np

from degnet.engine.diving import dive
from degnet.graphs.candidates import Candidates, best_per_node
from degnet.graphs.graph import Graph
from degnet.model.arrays import Floats, Ints, ints
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.trees.face import optimal_face
from degnet.solvers.trees.greedy import greedy_tree
from degnet.solvers.trees.local_search import anneal
from degnet.solvers.trees.prices import TreePrices
from degnet.solvers.trees.subtours import SubtourFormulation

LP_WORK = 1.5e8
_LARGEST_LP = 30_000  # nodes


class TreeSearch:
    """Tunes the prices when it is made, building trees as it goes."""

    def __init__(self, instance: Instance, run: Run) -> None:
        self.instance, self.run = instance, run
        self.candidates = Candidates(instance, run)
        self.prices = TreePrices(instance, run, self.candidates)
        self.build(self.prices.prices)
        if not run.proved:
            self.prices.ascend(300, self.build)

    def build(self, prices: Floats, first: Ints | None = None) -> None:
        """A greedy tree, repaired and improved to a local optimum."""
        tree = greedy_tree(self.candidates, ints([]) if first is None else first, prices)
        pool = self.candidates.graph.ids
        anneal(self.candidates, tree, pool, np.full(len(prices), self.prices.spacing), 0.0, 2 * len(pool), self.run)

    def follow(self, taken: Graph, graph: Graph, values: Floats) -> None:
        """Build a tree that prefers the edges of high LP value."""
        order = np.argsort(-values, kind="stable")[: np.count_nonzero(values > 0.01)]
        self.build(self.prices.prices, np.r_[taken.ids, graph.ids[order]])

    def use_lp(self, work: float) -> None:
        """Solve the LP, which gives the best prices, and dive on its face."""
        if self.run.proved or self.instance.n > _LARGEST_LP:
            return
        with self.run.if_it_fits("the LP"):
            if lp := optimal_face(self.prices, strict=True, work=work):
                form = lp.formulation
                assert isinstance(form, SubtourFormulation) and lp.x is not None
                form.guide = self.follow
                form.guess(lp.x, self.run)
                dive(lp, min(work, LP_WORK) / 3)

    def anneal(self, moves: int) -> None:
        """Anneal from the best tree, or from a greedy one if none keeps the bounds yet."""
        run, prices = self.run, self.prices
        if run.proved:
            return
        excess, graph = prices.excess(), prices.graph
        tree = run.best.edges if run.best else greedy_tree(self.candidates, ints([]), prices.prices)
        gap = run.upper - prices.bound
        pool = best_per_node(graph, excess, 5)
        heat = min(0.1 * prices.spacing, gap / 4)
        fine = prices.prices + (2 * heat if gap < math.inf else 3 * prices.spacing)
        anneal(
            self.candidates,
            tree,
            graph.ids[pool[excess[pool] <= gap]] if run.best else graph.ids,
            fine,
            heat,
            moves,
            run,
        )
