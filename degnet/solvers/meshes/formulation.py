"""The LP of networks with r routes between all nodes: degrees from r to b, and r − |A| across any cut without A."""

from collections.abc import Callable

import numpy as np

from degnet.engine.edge_model import Cut, EdgeFormulation
from degnet.engine.formulation import Row, violated
from degnet.graphs.candidates import Candidates
from degnet.graphs.graph import Graph
from degnet.model.arrays import Floats
from degnet.model.run import Run
from degnet.solvers.meshes.obstacles import link_cuts, node_cuts


class MeshFormulation(EdgeFormulation):
    """`guide` builds designs from the edges and their values. Nodes are lost only where routes share none."""

    def __init__(self, candidates: Candidates, graph: Graph, guide: Callable[[Graph, Floats], None]) -> None:
        super().__init__(candidates, graph)
        self._guide, self._routes = guide, self.instance.routes

    def first_rows(self) -> list[Row]:
        return self.make_degree_rows(self.instance.max_degree, least=float(self._routes))

    def separate(self, x: Floats) -> list[Row]:
        support, routes = self.support(x), self._routes
        sets = map(self.smaller_side, link_cuts(*support, routes))
        rows = violated((self.cut_row(Cut("cut", nodes), float(routes)) for nodes in sets), x)
        if rows or self.instance.disjoint != "nodes":
            return rows
        cuts = (Cut("cut", nodes, lost=lost) for _, nodes, lost in node_cuts(*support, routes))
        return violated((self.cut_row(cut, float(routes - len(cut.lost))) for cut in cuts), x)

    def whole_sums(self) -> list[Row]:
        """The number of links. With r and n odd, the LP makes do with half a link less than any design."""
        return [Row(np.arange(len(self.graph)), np.ones(len(self.graph)))]

    def accept(self, x: Floats, run: Run) -> None:
        chosen = self.graph.sub(x > 0.5)
        run.offer(chosen.ids, chosen.total)

    def guess(self, x: Floats, run: Run) -> None:
        self._guide(self.graph, x)
