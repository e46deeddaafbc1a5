"""Routes that share no link, or no node, as flows in one kind of network.

For the latter, node v is split into an entrance v and an exit n + v, with a passage between them that one route fills.
"""

from typing import NamedTuple

import numpy as np

from degnet.graphs.flows import Flow, Network, draw
from degnet.graphs.graph import Graph
from degnet.graphs.jit import inner
from degnet.model.arrays import Floats, Ints, Mask, mask_of

PASSAGE, _BACKWARDS = -1, -2


class Routes(NamedTuple):
    flow: Flow
    edge: Ints  # by arc: the graph's edge, or PASSAGE, or less if the arc only takes flow back
    exits: int  # what to add to a node for its exit


class Ways:
    def __init__(self, graph: Graph, by_nodes: bool) -> None:
        n, edges = graph.n, np.arange(len(graph))
        self._n, self._exits = n, n * by_nodes
        if by_nodes:
            tail, head = np.r_[n + graph.tail, n + graph.head, :n], np.r_[graph.head, graph.tail, n : 2 * n]
            forwards = np.r_[edges, edges, np.full(n, PASSAGE)]
            self._network = Network(2 * n, tail, head)
            self._edge = np.column_stack([forwards, np.full(len(forwards), _BACKWARDS)]).ravel()
        else:
            self._network, self._edge = Network(n, graph.tail, graph.head), np.repeat(edges, 2)

    def routes(self) -> Routes:
        """Scratch space for `has_routes`."""
        return Routes(self._network.flow(), self._edge, self._exits)

    def weak_cuts(
        self, capacity: Floats, passage: float, source: int, targets: Ints, need: float
    ) -> list[tuple[Ints, tuple[int, ...]]]:
        """Nodes S with a target, and lost nodes A, such that less than `need` comes from the source: over the edges
        that enter S from outside A, and at `passage` for each node of A. If there is such a cut, one is found.
        """
        both, apart = self._capacities(capacity, passage), bool(self._exits)
        sets = self._network.weak_sets(*both, source + self._exits, targets, need, merge=not apart, afresh=apart)
        return self._cuts(sets)

    def weak_fans(self, capacity: Floats, order: Ints, first: int, need: float) -> list[tuple[Ints, tuple[int, ...]]]:
        """Likewise for each node after the `first` ones, from all those before it, with passages of 1."""
        needs = np.where(np.arange(1, len(order)) < first, 0.0, need)
        return self._cuts(self._network.weak_sets(*self._capacities(capacity, 1.0), order[0], order[1:], needs))

    def _capacities(self, capacity: Floats, passage: float) -> tuple[Floats, Floats]:
        forwards = np.r_[capacity, capacity, np.full(self._n, passage)] if self._exits else capacity
        return forwards, np.zeros(len(forwards)) if self._exits else capacity

    def _cuts(self, sets: list[tuple[int, Ints]]) -> list[tuple[Ints, tuple[int, ...]]]:
        n, found = self._n, []
        for _, members in sets:
            inside = mask_of(self._network.n, members)
            lost = inside[self._exits :] & ~inside[:n]
            found.append((np.flatnonzero(inside[:n]), tuple(np.flatnonzero(lost).tolist())))
        return found


@inner
def has_routes(routes: Routes, used: Mask, source: int, target: int, need: int) -> bool:
    """Whether the used edges hold so many separate routes. The flow is left holding as many as there are."""
    flow, edge = routes.flow, routes.edge
    residual = flow.residual
    for arc in range(len(edge)):
        residual[arc] = 1.0 if edge[arc] == PASSAGE or (edge[arc] >= 0 and used[edge[arc]]) else 0.0
    flow.is_source[source + routes.exits] = True
    missing = draw(flow, target, float(need))[0]
    flow.is_source[source + routes.exits] = False
    return missing == 0
