"""The spanning tree LP with degree bounds, on a face: some edges are taken, some are free and the rest are out.

The taken edges are contracted and what is left falls into blocks, each of which needs a spanning tree of its own:
x(E(B)) = |B| − 1, and x(E(S)) ≤ |S| − 1 for the sets S within it.
"""

import math
from collections.abc import Callable

import numpy as np

from degnet.engine.formulation import ZERO, Formulation, Row, leading, terms, violated
from degnet.graphs.dense_sets import overfull_sets
from degnet.graphs.graph import Graph, classes, components, split
from degnet.graphs.search import depth_first
from degnet.graphs.spanning import Tree
from degnet.model.arrays import Floats, Ints, ints, mask_of
from degnet.model.budget import paced
from degnet.model.instance import Instance
from degnet.model.run import Run


class SubtourFormulation(Formulation):
    """The columns are the edges of `graph`. With an `overrun_price`, one more per degree row lets it be exceeded."""

    first = 0
    guide: Callable[[Graph, Graph, Floats], None] | None = None  # builds designs from taken edges, free ones and values

    def __init__(
        self, instance: Instance, taken: Graph, free: Graph, prices: Floats, overrun_price: float | None = None
    ) -> None:
        self.instance, self.taken = instance, taken
        merged = taken.components()
        self.graph = graph = free.sub(merged[free.tail] != merged[free.head])
        room = instance.max_degree - taken.degrees()
        tight = np.flatnonzero(graph.degrees() > room)
        extra = np.full(len(tight), overrun_price) if overrun_price else np.zeros(0)
        super().__init__(np.r_[graph.cost, extra], float(taken.cost.sum()))
        self.relaxation = overrun_price is None
        self.upper[len(graph) :], self.integer[len(graph) :] = instance.n, False
        start, _, edge = graph.adjacency
        self.degree_rows: dict[int, Row] = {}
        for i, v in enumerate(tight.tolist()):
            overrun = ints([len(graph) + i] if overrun_price else [])
            entries = terms((edge[start[v] : start[v + 1]], 1.0), (overrun, -1.0))
            self.degree_rows[v] = Row(*entries, upper=float(room[v]), permanent=True, limits=v)
        self._weight = graph.cost + prices[graph.tail] + prices[graph.head]
        self._split_into_blocks(Graph(graph.n, graph.ids, merged[graph.tail], merged[graph.head], graph.cost))

    def _split_into_blocks(self, minor: Graph) -> None:
        """`blocks` has the same edges, with a copy of each contracted node for each block that it lies in."""
        label = depth_first(*minor.adjacency)[1]
        copies, ends = np.unique(np.r_[label, label] * minor.n + np.r_[minor.tail, minor.head], return_inverse=True)
        self.blocks = Graph(len(copies), minor.ids, ends[: len(minor)], ends[len(minor) :], minor.cost)
        self._block_of, self._label = copies // minor.n, label
        self._sizes = np.bincount(self._block_of)

    def first_rows(self) -> list[Row]:
        if not len(self.graph):
            return list(self.degree_rows.values())
        rows = []
        for edges in classes(self._label):
            need = float(self._sizes[self._label[edges[0]]] - 1)
            rows.append(Row(edges, np.ones(len(edges)), need, need, permanent=True))
        # Under good prices, the components of Kruskal's algorithm are nearly all of the sets that matter.
        seeds = (self._row(nodes) for nodes in paced(Tree.of(self.blocks, self._weight).clusters()))
        start, _, edge = self.blocks.adjacency
        rows += [Row(star, np.ones(len(star)), 1.0) for star in split(start, edge) if len(star) > 2]
        return [*rows, *self.degree_rows.values(), *leading(filter(None, seeds), rounds=3)]

    def _row(self, nodes: Ints) -> Row | None:
        """The subtour row of a set, in its shorter form; None if it says nothing."""
        block = self._block_of[nodes[0]]
        if len(nodes) == self._sizes[block]:
            return None
        inside = mask_of(self.blocks.n, nodes)
        within = inside[self.blocks.tail] & inside[self.blocks.head]
        edges, others = np.flatnonzero(within), np.flatnonzero(~within & (self._label == block))
        if len(edges) < len(nodes):
            return None
        if len(others) < len(edges):
            return Row(others, np.ones(len(others)), lower=float(self._sizes[block] - len(nodes)))
        return Row(edges, np.ones(len(edges)), upper=len(nodes) - 1.0)

    def separate(self, x: Floats) -> list[Row]:
        chosen = np.flatnonzero(x[: len(self.graph)] > ZERO / 100)
        support, n = self.blocks.sub(chosen), self.blocks.n
        if sets := overfull_sets(support, x[chosen]):
            whole = support.sub(x[chosen] > 1 - ZERO)
            labels = (components(n, part.tail, part.head) for part in (support, whole))
            sets += [nodes for label in labels for nodes in classes(label) if len(nodes) > 1]
        return violated(filter(None, map(self._row, paced(sets))), x)

    def design(self, x: Floats) -> Ints:
        """The ids of the taken edges and of those at 1."""
        return np.r_[self.taken.ids, self.graph.ids[x[: len(self.graph)] > 0.5]]

    def accept(self, x: Floats, run: Run) -> None:
        ids = self.design(x)
        if (self.instance.degrees(ids) <= self.instance.max_degree).all():
            run.offer(ids, math.fsum(self.instance.edges.take(ids).cost.tolist()), node=0)

    def guess(self, x: Floats, run: Run) -> None:
        if self.guide:
            self.guide(self.taken, self.graph, x[: len(self.graph)])
