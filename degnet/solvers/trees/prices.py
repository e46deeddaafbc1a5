"""A Lagrangian bound that relaxes the degree bounds.

For prices λ ≥ 0, every connected design that keeps them costs at least MST(c + λ) − λ · b. At the best λ this is the
value of the spanning tree LP.
"""

import numpy as np

from degnet.engine.prices import Prices
from degnet.graphs.spanning import Tree
from degnet.model.arrays import Floats


class TreePrices(Prices):
    """Fixed edges are contracted, so they may close cycles."""

    model, kind, forces_fixed, floor = "tree", "degree", True, 0.0

    def _evaluate(self, prices: Floats, tree: Tree, exact: bool) -> tuple[float, Floats]:
        used = self.candidates.fixed.copy()
        used[tree.edges] = True
        chosen = self.graph.sub(np.flatnonzero(used))
        slope = chosen.degrees() - np.minimum(self.instance.max_degree, self.instance.n + len(self.instance.fixed))
        return float(chosen.cost.sum() + prices @ slope), slope

    def settle(self, prices: Floats, also: float = 0.0) -> float:
        found = super().settle(prices, also)
        if self.prices is prices and self.instance.posed_as.is_tree:
            self.run.limit_prices = {v: float(prices[v]) for v in np.flatnonzero(prices).tolist()}
        return found
