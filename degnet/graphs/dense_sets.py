"""Node sets that hold more weight of edges than a tree on them would."""

import numpy as np

from degnet.graphs.flows import Network
from degnet.graphs.graph import Graph
from degnet.graphs.search import depth_first
from degnet.model.arrays import Floats, Ints


def overfull_sets(graph: Graph, values: Floats) -> list[Ints]:
    """Sets that may have x(E(S)) > |S| − 1; one has, if any does.

    |S| − x(E(S)) is the cut of S when each edge gives x/2 each way and a source tops each node up to 1.
    """
    n, half = graph.n, values / 2
    spare = 1 - graph.degrees(half)
    network = Network(n + 1, np.r_[graph.tail, np.full(n, n)], np.r_[graph.head, np.arange(n)])
    short = np.flatnonzero(spare < 0)
    targets = np.r_[short, depth_first(*graph.adjacency)[0]]
    needs, merge = np.r_[-spare[short], np.ones(n)], np.arange(len(targets)) >= len(short)
    capacities = np.r_[half, np.maximum(spare, 0)], np.r_[half, np.zeros(n)]
    return [nodes for _, nodes in network.weak_sets(*capacities, n, targets, needs, merge=merge)]
