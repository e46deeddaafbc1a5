"""The LP of two-connected networks: degrees from 2 to b, cuts with and without a node, blossoms and partitions."""

from collections.abc import Callable
from itertools import chain

import numpy as np

from degnet.engine.edge_model import EdgeFormulation
from degnet.engine.formulation import VIOLATION, Row, violated
from degnet.graphs.candidates import Candidates
from degnet.graphs.graph import Graph
from degnet.model.arrays import Floats
from degnet.model.run import Run
from degnet.solvers.rings.blossoms import blossoms
from degnet.solvers.rings.node_cuts import edge_cuts, node_cuts
from degnet.solvers.rings.partitions import partitions


class TwoConnectedFormulation(EdgeFormulation):
    """`guide` builds designs from the edges and their values."""

    def __init__(self, candidates: Candidates, graph: Graph, guide: Callable[[Graph, Floats], None]) -> None:
        super().__init__(candidates, graph)
        self._guide = guide

    def first_rows(self) -> list[Row]:
        return self.make_degree_rows(self.instance.max_degree, least=2.0)

    def separate(self, x: Floats) -> list[Row]:
        support, values = self.support(x)
        if rows := violated(edge_cuts(self, support, values), x):
            return rows
        # At a node of degree 2, the cuts of S and of S with that node already give the cut without it.
        return violated(node_cuts(self, support, values, np.flatnonzero(support.degrees(values) > 2 + VIOLATION)), x)

    def strengthen(self, x: Floats) -> list[Row]:
        support = self.support(x)
        return violated(chain(blossoms(self, *support), partitions(self, *support)), x)

    def accept(self, x: Floats, run: Run) -> None:
        chosen = self.graph.sub(x > 0.5)
        run.offer(chosen.ids, chosen.total)

    def guess(self, x: Floats, run: Run) -> None:
        self._guide(self.graph, x)
