"""The LP of two-connected networks: degrees from 2 to b, cuts with and without a node, blossoms, combs, partitions."""

from collections.abc import Callable
from itertools import chain

import numpy as np

from degnet.engine.edge_model import EdgeFormulation
from degnet.engine.formulation import VIOLATION, Row, violated
from degnet.graphs.candidates import Candidates
from degnet.graphs.graph import Graph, leaving
from degnet.graphs.spanning import Tree
from degnet.model.arrays import Floats, Ints
from degnet.model.budget import paced
from degnet.model.run import Run
from degnet.solvers.rings.blossoms import blossoms
from degnet.solvers.rings.comb_pool import CombPool
from degnet.solvers.rings.combs import combs
from degnet.solvers.rings.node_cuts import edge_cuts, node_cuts
from degnet.solvers.rings.partitions import partitions

_CLUSTERS, _APART = 40, 3.0  # that are branched on, and how many usual edges from the rest they lie at least
_FEW_ROWS, _MOST_SETS = 20, 600  # for which combs are sought, and among which their teeth


class TwoConnectedFormulation(EdgeFormulation):
    """`guide` builds designs from the edges and their values."""

    def __init__(self, candidates: Candidates, graph: Graph, guide: Callable[[Graph, Floats], None]) -> None:
        super().__init__(candidates, graph)
        self._guide = guide
        self._is_tour = bool(self.instance.max_degree.max() <= 2)
        self.patience *= 1 + 3 * self._is_tour
        self._sets: dict[bytes, Ints] = {}  # whose cuts were violated once
        self._pool = CombPool(self)

    def first_rows(self) -> list[Row]:
        return self.make_degree_rows(self.instance.max_degree, least=2.0)

    def separate(self, x: Floats) -> list[Row]:
        support, values = self.support(x)
        if rows := violated(edge_cuts(self, support, values), x):
            self._sets |= {np.sort(row.cut.nodes).tobytes(): row.cut.nodes for row in rows}
            return rows
        # At a node of degree 2, the cuts of S and of S with that node already give the cut without it.
        return violated(node_cuts(self, support, values, np.flatnonzero(support.degrees(values) > 2 + VIOLATION)), x)

    def strengthen(self, x: Floats) -> list[Row]:
        support = self.support(x)
        rows = violated(chain(blossoms(self, *support), partitions(self, *support)), x)
        if not self._is_tour:
            return rows
        rows += violated(self._pool.tightened(*support), x)
        if len(rows) < _FEW_ROWS:
            rows += violated(combs(self, *support, list(self._sets.values())[-_MOST_SETS:]), x)
        self._pool.keep(row.cut for row in rows)
        return rows

    def whole_sums(self) -> list[Row]:
        """A tour enters each cluster a whole number of times. Where many edges are nearly alike, that decides more."""
        if not self._is_tour:
            return []
        graph, tree = self.graph, Tree.of(self.graph, self.graph.cost)
        apart, usual = [], np.median(tree.key[1:])
        for nodes in paced(tree.clusters()):
            if 2 < len(nodes) < graph.n - 2 and len(edges := leaving(*graph.adjacency, nodes, -1)):
                inside = tree.key[tree.rank[nodes[1:]]].max()
                apart += [(graph.cost[edges].min() - inside, edges)] * bool(
                    graph.cost[edges].min() > inside + _APART * usual
                )
        apart.sort(key=lambda entry: -entry[0])
        return [Row(edges, np.full(len(edges), 0.5)) for _, edges in apart[:_CLUSTERS]]

    def accept(self, x: Floats, run: Run) -> None:
        chosen = self.graph.sub(x > 0.5)
        run.offer(chosen.ids, chosen.total)

    def guess(self, x: Floats, run: Run) -> None:
        self._guide(self.graph, x)
