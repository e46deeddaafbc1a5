"""First prices for graphs in which a few cheap hubs attract every edge.

Subgradient steps raise one hub's price at a time there, and take thousands of steps to raise them all. The LP with
n − 1 edges and degrees from 1 to b, but no connectivity, prices them at once.
"""

import numpy as np

from degnet.engine.cutting import CutLP
from degnet.engine.formulation import Formulation, Row
from degnet.graphs.graph import Graph
from degnet.model.arrays import Floats, Ints
from degnet.model.run import Run

_SAMPLE = 10  # random edges per node in the first core: the cheap ones all end at the hubs


def hub_prices(graph: Graph, bounds: Ints, least: int, run: Run) -> Floats:
    """The duals of the upper degree bounds, where each node has at least `least` edges; zeros if there are none."""
    lp = CutLP(_Degrees(graph, bounds, least), run)
    lp.solve()
    prices = np.zeros(graph.n)
    for row, y in zip(lp.dual_rows, lp.duals, strict=True):
        if lp.x is not None and row.limits is not None and (y < 0 or least > 1):
            prices[row.limits] = -y
    return prices


class _Degrees(Formulation):
    relaxation = False

    def __init__(self, graph: Graph, bounds: Ints, least: int) -> None:
        super().__init__(graph.cost)
        self.graph, self.bounds, self.least = graph, bounds, least
        self.core = np.random.default_rng(0).random(len(graph)) * len(graph) < _SAMPLE * graph.n

    def first_rows(self) -> list[Row]:
        graph, (start, _, edge) = self.graph, self.graph.adjacency
        stars = [edge[start[v] : start[v + 1]] for v in range(graph.n)]
        rows = [Row(star, np.ones(len(star)), self.least, self.bounds[v], limits=v) for v, star in enumerate(stars)]
        return [*rows, Row(np.arange(len(graph)), np.ones(len(graph)), graph.n - 1.0)]

    def separate(self, x: Floats) -> list[Row]:
        return []
