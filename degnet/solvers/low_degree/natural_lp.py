"""LP (1), the natural relaxation of the rooted k-tree of least degree, whose integrality gap is Ω(√k).

Minimise d subject to y(terminals) ≥ k; x(δ(S)) ≥ y_v where S holds v and not the root; x(δ(v)) ≤ d; 0 ≤ x, y ≤ 1.
For an arborescence, δ(S) is the arcs that enter S, and δ(v) those that leave v.
"""

import numpy as np

from degnet.engine.cutting import CutLP
from degnet.engine.formulation import VIOLATION, Formulation, Row, terms
from degnet.graphs.flows import Network
from degnet.graphs.graph import Graph, bucket, split
from degnet.model.arrays import Floats, Ints, Mask, ints, mask_of
from degnet.model.instance import Instance
from degnet.model.run import Run

_ENTRIES = 200  # in the rows of one cut


def natural_lp(instance: Instance, run: Run) -> float:
    """The LP's value. It knows neither the nodes' own limits nor a diameter."""
    lp = CutLP(NaturalLP(instance, Graph.of(instance)), run.child())
    lp.solve_root()
    return round(lp.value, 9)


class NaturalLP(Formulation):
    """The columns are x on the links of `graph`, then y for each terminal, then d."""

    first = 0

    def __init__(self, instance: Instance, graph: Graph) -> None:
        if instance.root is None:
            raise instance.error("the natural LP needs a root; give --root")
        self.graph = graph
        self.root = instance.root
        self.terminals = ints(instance.terminals)
        self.k = instance.k or 0
        self.directed = instance.directed
        self.y = len(graph) + np.arange(len(self.terminals))
        super().__init__(np.r_[np.zeros(len(graph) + len(self.y)), 1.0])
        self.upper[-1] = len(graph)
        self.integer[:] = False

    def first_rows(self) -> list[Row]:
        graph = self.graph
        if self.directed:
            leaving, entering = (split(*bucket(ends, graph.n)) for ends in (graph.tail, graph.head))
        else:
            leaving = entering = split(graph.adjacency.start, graph.adjacency.edge)
        d = ints([len(self.cost) - 1])
        rows = [Row(*terms((self.y, 1)), lower=self.k, cut={"kind": "count", "side": self.k})]
        rows += [Row(*terms((links, 1), (d, -1)), upper=0, limits=v) for v, links in enumerate(leaving)]
        rows += [self._reach_row(i, ints([v]), entering[v]) for i, v in enumerate(self.terminals)]
        for row in rows:
            row.permanent = True
        return rows

    def _reach_row(self, terminal: int, nodes: Ints, across: Ints) -> Row:
        cut = {"kind": "reach", "node": int(self.terminals[terminal]), "nodes": nodes}
        return Row(*terms((across, 1), (self.y[terminal : terminal + 1], -1)), lower=0, cut=cut)

    def separate(self, x: Floats) -> list[Row]:
        graph, y, used = self.graph, x[self.y], x[: len(self.graph)]
        order, network = np.argsort(-y, kind="stable"), Network(graph.n, graph.tail, graph.head)
        backward = np.zeros(len(used)) if self.directed else used
        rows, seen = [], set()
        for _, members in network.weak_sets(used, backward, self.root, self.terminals[order], y[order]):
            inside = self._with_hidden_nodes(members)
            crosses = inside[graph.tail] != inside[graph.head]
            across = np.flatnonzero(crosses & inside[graph.head] if self.directed else crosses)
            held = np.flatnonzero(inside[self.terminals])
            if across.tobytes() not in seen and used[across].sum() < y[held].max() - VIOLATION:
                seen.add(across.tobytes())
                # y would only move to the set's other terminals, so the row comes for many of them at once.
                held = held[np.argsort(-y[held], kind="stable")[: 1 + _ENTRIES // (1 + len(across))]]
                nodes = np.flatnonzero(inside)
                rows += [self._reach_row(terminal, nodes, across) for terminal in held.tolist()]
        return rows

    def _with_hidden_nodes(self, members: Ints) -> Mask:
        """Taking in the nodes that a set hides from the root only thins its cut."""
        graph = self.graph
        outside = ~mask_of(graph.n, members)
        label = graph.sub(outside[graph.tail] & outside[graph.head]).components()
        inside: Mask = label != label[self.root]
        return inside
