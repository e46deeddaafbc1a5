"""Lagrangian bounds from one minimum spanning tree under node prices, which subgradient steps tune.

A subclass says what the tree is worth.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from degnet.engine.hub_prices import hub_prices
from degnet.graphs.candidates import Candidates
from degnet.graphs.graph import Graph
from degnet.graphs.spanning import Tree
from degnet.model.arrays import Floats
from degnet.model.certificates import certificate
from degnet.model.instance import Instance
from degnet.model.run import Run

_HUB = 12  # edges over its bound in the minimum spanning tree
_DEFLECTION = 0.6
_SMALLEST_STEP = 1e-3


class Prices:
    """`prices` is the best vector so far, `bound` its value over all edges, and `tree` its tree on the candidates."""

    model = ""  # of its certificate
    kind = "price"  # of that one's entries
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
        return lambda: certificate(
            self.instance,
            self.model,
            ({"kind": self.kind, "node": v, "multiplier": price} for v, price in enumerate(prices.tolist()) if price),
        )
