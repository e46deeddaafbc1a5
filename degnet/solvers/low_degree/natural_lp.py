"""LP (1), the natural relaxation of the rooted k-tree of least degree, whose integrality gap is Ω(√k).

Minimise d subject to y(terminals) ≥ k; x(δ(S)) ≥ y_v where S holds v and not the root; x(δ(v)) ≤ d; 0 ≤ x, y ≤ 1.
"""

import numpy as np

from degnet.engine.cutting import CutLP
from degnet.engine.formulation import VIOLATION, Formulation, Row, terms
from degnet.graphs.flows import Network
from degnet.graphs.graph import Graph, split
from degnet.model.arrays import Floats, ints, mask_of
from degnet.model.instance import Instance
from degnet.model.run import Run

_ENTRIES = 200  # in the rows of one cut


def natural_lp(instance: Instance, run: Run) -> float:
    """The LP's value. It knows neither the nodes' own limits nor a diameter."""
    if instance.root is None:
        raise instance.error("the natural LP needs a root; give --root")
    lp = CutLP(_NaturalLP(instance, instance.root), run.child())
    lp.solve_root()
    return round(lp.value, 9)


class _NaturalLP(Formulation):
    """The columns are x, then y for each terminal, then d."""

    def __init__(self, instance: Instance, root: int) -> None:
        self.graph, self.terminals = Graph.of(instance), ints(instance.terminals)
        self.root, self.k = root, instance.k or 0
        self.y = len(self.graph) + np.arange(len(self.terminals))
        super().__init__(np.r_[np.zeros(len(self.graph) + len(self.y)), 1.0])
        self.upper[-1] = len(self.graph)
        self.integer[:] = False

    def first_rows(self) -> list[Row]:
        start, _, edge = self.graph.adjacency
        d = ints([len(self.cost) - 1])
        at = split(start, edge)
        degrees = [Row(*terms((links, 1), (d, -1)), upper=0, permanent=True) for links in at]
        alone = [
            Row(*terms((at[v], 1), (self.y[i : i + 1], -1)), lower=0, permanent=True)
            for i, v in enumerate(self.terminals)
        ]
        return [Row(*terms((self.y, 1)), lower=self.k, permanent=True), *degrees, *alone]

    def separate(self, x: Floats) -> list[Row]:
        graph, y, used = self.graph, x[self.y], x[: len(self.graph)]
        order, network = np.argsort(-y, kind="stable"), Network(graph.n, graph.tail, graph.head)
        rows, seen = [], set()
        for _, members in network.weak_sets(used, used, self.root, self.terminals[order], y[order]):
            # Taking in the nodes that the set hides from the root only thins its cut.
            outside = ~mask_of(graph.n, members)
            label = graph.sub(outside[graph.tail] & outside[graph.head]).components()
            inside = label != label[self.root]
            across = np.flatnonzero(inside[graph.tail] != inside[graph.head])
            held = self.y[inside[self.terminals]]
            if across.tobytes() not in seen and used[across].sum() < x[held].max() - VIOLATION:
                seen.add(across.tobytes())
                # y would only move to the set's other terminals, so the row comes for many of them at once.
                held = held[np.argsort(-x[held], kind="stable")[: 1 + _ENTRIES // (1 + len(across))]]
                rows += [Row(*terms((across, 1), (held[i : i + 1], -1)), lower=0) for i in range(len(held))]
        return rows
