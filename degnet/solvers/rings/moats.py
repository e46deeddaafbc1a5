"""A Lagrangian bound on two-connected networks, by moats.

Kruskal's algorithm under c + π grows a moat round each component, half as wide as the component lives, and no edge
crosses more moat than it weighs. A design crosses each moat twice. Taking π_v off node v's own moat turns the weights
back into costs; where that leaves a negative width, it is crossed at most b_v times. At the best π this is the value of
the LP with cuts of 2 and degree bounds.
"""

import numpy as np

from degnet.engine.prices import Prices
from degnet.graphs.graph import Graph
from degnet.graphs.search import shortest_paths
from degnet.graphs.spanning import Tree
from degnet.model.arrays import Floats, ints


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
