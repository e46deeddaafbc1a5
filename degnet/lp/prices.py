"""Lagrangian bounds for the spanning problems: node prices, tuned by subgradient steps, and one spanning tree.

`TreePrices` relaxes the degree bounds: for prices λ ≥ 0, every connected design that keeps them costs at least
MST(c + λ) − λ · b. At the best λ this is the value of the spanning tree LP.

`MoatPrices` bounds two-connected networks. Kruskal's algorithm under c + π grows a moat round each component, half as
wide as the component lives, and no edge crosses more moat than it weighs. A design crosses each moat twice. Taking π_v
off node v's own moat turns the weights back into costs; where that leaves a negative width, it is crossed at most b_v
times. At the best π this is the value of the LP with cuts of 2 and degree bounds.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from degnet.graphs.candidates import Candidates
from degnet.graphs.graph import Graph
from degnet.graphs.search import shortest_paths
from degnet.graphs.spanning import Tree
from degnet.lp.certificates import certificate
from degnet.lp.hub_prices import hub_prices
from degnet.model.arrays import Floats, ints
from degnet.model.instance import Instance
from degnet.model.run import Run

_HUB = 12  # edges over its bound in the minimum spanning tree
_DEFLECTION = 0.6
_SMALLEST_STEP = 1e-3


class Prices:
    """`prices` is the best vector so far, `bound` its value over all edges, and `tree` its tree on the candidates."""

    model = ""
    forces_fixed = False
    floor = -math.inf
    least_degree = 1

    def __init__(self, instance: Instance, run: Run, candidates: Candidates | None = None) -> None:
        self.instance, self.run = instance, run
        self.candidates = candidates or Candidates(instance, run)
        self.prices, self.bound = np.zeros(instance.n), -math.inf
        self.spacing = 0.0
        self.settle(self.prices)
        costs = self.graph.cost[self.tree.edges]
        self.spacing = float(costs.mean()) if costs.any() else float(self.graph.cost.max(initial=0)) or 1.0

    @property
    def graph(self) -> Graph:
        return self.candidates.graph

    def weights(self, prices: Floats | None = None) -> Floats:
        """The candidates' weights under these prices, or under the best."""
        return self.candidates.weights(self.prices if prices is None else prices, self.forces_fixed)

    def excess(self) -> Floats:
        """How much each candidate weighs above the heaviest edge on its tree path, under the best prices."""
        weight = self.weights()
        self.tree = Tree.of(self.graph, weight)
        return np.where(self.candidates.fixed, 0.0, weight - self.tree.bottleneck(self.graph.tail, self.graph.head))

    def settle(self, prices: Floats, also: float = 0.0) -> float:
        """Value these prices over all edges, and tell the run if they are the best so far."""
        tree = self.candidates.spanning_tree(prices, self.forces_fixed, also)
        value = self._evaluate(prices, tree, True)[0]
        value -= 1e-15 * (abs(value) + 4 * np.abs(prices).sum())
        if value > self.bound:
            self.prices, self.bound, self.tree = prices, value, tree
            self.run.raise_bound(value, self._certificate(prices))
        return value

    def ascend(self, steps: int, on_tree: Callable[[Floats], None] | None = None) -> None:
        """Take up to this many subgradient steps. `on_tree` sees the prices whenever the candidates are renewed."""
        run, patience = self.run, max(4, steps // 25)
        whole, bounds = self.candidates.whole, self.instance.max_degree
        if whole is not None and (self.graph.sub(self.tree.edges).degrees() - bounds).max() > _HUB:
            with run.if_it_fits("the hubs' prices"):
                self.settle(hub_prices(whole, bounds, self.least_degree, run), self.spacing)
        prices = best_prices = self.prices
        best, size, idle, renewal = self.bound, 1.0, 0, 8
        direction = np.zeros(len(prices))
        for step in range(1, steps + 1):
            value, slope = self._evaluate(prices, Tree.of(self.graph, self.weights(prices)), False)
            idle += 1
            if value > best:
                best, best_prices, idle = value, prices, 0
            if idle > patience:
                size, idle = size / 2, 0
            direction = slope + _DEFLECTION * direction
            direction[(prices <= self.floor) & (direction < 0)] = 0.0
            norm = float(direction @ direction)
            last = step == steps or size < _SMALLEST_STEP or norm == 0 or run.remaining() <= 0
            if last or step == renewal or best > run.cutoff:
                best = self.settle(self._polished(best_prices) if last else best_prices, 0.3 * self.spacing)
                renewal = step + min(step, max(20, steps // 5))
                if on_tree and not run.proved:
                    on_tree(self.prices)
                if last or run.proved:
                    break
                value = min(value, best)
            target = min(run.upper, best + 0.1 * abs(best) + self.spacing)
            # Slopes are whole numbers or halves. A shorter direction is only old ones fading, and earns no longer step.
            length = size * max(target - value, 1e-4 * self.spacing) / max(norm, 0.25)
            prices = np.maximum(prices + length * direction, self.floor)
        run.check_time()

    def _evaluate(self, prices: Floats, tree: Tree, exact: bool) -> tuple[float, Floats]:
        """The value and a subgradient. The value need be a true bound only if `exact`."""
        raise NotImplementedError

    def _polished(self, prices: Floats) -> Floats:
        return prices

    def _certificate(self, prices: Floats) -> Callable[[], dict[str, Any]]:
        kind = "degree" if self.model == "tree" else "price"
        return lambda: certificate(
            self.instance,
            self.model,
            ({"kind": kind, "node": v, "multiplier": price} for v, price in enumerate(prices.tolist()) if price),
        )


class TreePrices(Prices):
    """Fixed edges are contracted, so they may close cycles."""

    model, forces_fixed, floor = "tree", True, 0.0

    def _evaluate(self, prices: Floats, tree: Tree, exact: bool) -> tuple[float, Floats]:
        used = self.candidates.fixed.copy()
        used[tree.edges] = True
        chosen = self.graph.sub(np.flatnonzero(used))
        slope = chosen.degrees() - np.minimum(self.instance.max_degree, self.instance.n + len(self.instance.fixed))
        return float(chosen.cost.sum() + prices @ slope), slope

    def settle(self, prices: Floats, also: float = 0.0) -> float:
        found = super().settle(prices, also)
        if self.prices is prices and self.instance.problem == "spanning-tree":
            self.run.limit_prices = {v: float(prices[v]) for v in np.flatnonzero(prices).tolist()}
        return found


class MoatPrices(Prices):
    """Fixed edges count as ordinary ones."""

    model, least_degree = "moats", 2

    def _evaluate(self, prices: Floats, tree: Tree, exact: bool) -> tuple[float, Floats]:
        key = tree.key[1:]
        edges = self.graph.sub(tree.edges)
        ends, others, keys = np.r_[edges.tail, edges.head], np.r_[edges.head, edges.tail], np.r_[key, key]
        slope = edges.degrees() - 2
        slope[[edges.tail[key.argmax()], edges.head[key.argmax()]]] += 1
        value = float(key.sum() + key.max() - 2 * prices.sum())
        # While tuning, one spare port stands for any number: that is enough to keep the widths from going negative.
        spare = np.minimum(self.instance.max_degree, len(self.instance.edges) if exact else 3) - 2
        short = np.flatnonzero((keys < 2 * prices[ends]) & (spare[ends] > 0))
        short = short[np.argsort(keys[short])]
        nodes, first = np.unique(ends[short], return_index=True)
        value += float(spare[nodes] @ (keys[short[first]] / 2 - prices[nodes]))
        slope[nodes] -= spare[nodes] / 2
        np.add.at(slope, others[short[first]], spare[nodes] / 2)
        return value, slope

    def _polished(self, prices: Floats) -> Floats:
        """Lower the prices of nodes with spare ports until no width is negative: π_v ≤ c_uv + π_u."""
        graph, n = self.graph, self.instance.n
        roomy = self.instance.max_degree > 2
        start, other, edge = Graph(
            n + 1,
            np.arange(len(graph) + n),
            np.r_[graph.tail, np.full(n, n)],
            np.r_[graph.head, np.arange(n)],
            np.zeros(0),
        ).adjacency
        length = np.r_[graph.cost * (1 - 1e-12), prices - prices.min()]
        lowered = shortest_paths(start, other, edge, length, ints([n]))[0][:n] + prices.min()
        return np.where(roomy, lowered, prices)
