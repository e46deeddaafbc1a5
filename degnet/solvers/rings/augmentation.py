"""The LP of Theorem 2.1: add edges to a connected graph J until no node's loss disconnects it."""

from collections.abc import Iterator

import numpy as np

from degnet.engine.edge_model import Cut, EdgeFormulation
from degnet.engine.formulation import Row, violated
from degnet.graphs.candidates import Candidates, union
from degnet.graphs.graph import Graph, classes, components
from degnet.graphs.search import pieces
from degnet.model.arrays import Floats, Ints
from degnet.solvers.rings.node_cuts import node_cuts


class AugmentationFormulation(EdgeFormulation):
    """J's edges are columns held at 1. Only the instance's fixed ones among them cost anything or use up a bound.

    So the LP's value is a lower bound for the whole problem, whichever J it is given.
    """

    def __init__(self, candidates: Candidates, base: Ints) -> None:
        super().__init__(candidates, Graph.of(candidates.instance, union(candidates.graph.ids, base)))
        self.base = Graph.of(self.instance, base)
        self.in_base = self.graph.among(base)
        self._lent = np.flatnonzero(self.in_base & (self.lower == 0))
        self.cost[self._lent], self.lower[self.in_base] = 0.0, 1.0
        self.pieces = pieces(self.base)

    def first_rows(self) -> Iterator[Row]:
        rows = self.make_degree_rows(self.instance.max_degree)
        lent = self.graph.sub(self._lent).degrees()
        for v, row in self.degree_rows.items():
            row.upper += lent[v]
        yield from rows
        base = self.base
        for a in np.flatnonzero(self.pieces > 1).tolist():
            self.candidates.run.check_time()
            kept = (base.tail != a) & (base.head != a)
            sides = [nodes for nodes in classes(components(base.n, base.tail[kept], base.head[kept])) if nodes[0] != a]
            for nodes in sorted(sides, key=len)[: 1 if len(sides) == 2 else None]:
                row = self.cut_row(Cut("cut", self.smaller_side(nodes, a), without=a), 1.0)
                row.permanent = True
                yield row

    def separate(self, x: Floats) -> list[Row]:
        """The first rows cover single components of J − a. Unions of them matter from four components on."""
        return violated(node_cuts(self, *self.support(x), np.flatnonzero(self.pieces > 3)), x)
