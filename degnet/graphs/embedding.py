"""The random tree embedding of Fakcharoenphol, Rao and Talwar.

No distance in the tree is shorter than in the graph, and each is longer by O(log n) in expectation.
"""

import math
from dataclasses import dataclass

import numpy as np

from degnet.graphs.graph import Graph
from degnet.graphs.jit import kernel
from degnet.graphs.primitives import pop, push
from degnet.model.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Embedding:
    """A forest of clusters, one tree for each component. A cluster comes after its parent."""

    parent: Ints  # −1 at the top
    span: Floats  # the length of each edge to a child, which is at least the cluster's diameter
    leaf: Ints  # the cluster that holds each embedded node alone


def embed(graph: Graph, nodes: Ints, rng: np.random.Generator) -> Embedding:
    """Embed the distances between `nodes`. A cluster that does not split at one level is not repeated at the next."""
    positive = graph.cost[graph.cost > 0]
    least, total = (positive.min(), positive.sum()) if len(positive) else (1.0, 1.0)
    levels = np.arange(math.ceil(math.log2(total)), math.floor(math.log2(least)) - 1, -1)
    radii = np.r_[2.0 ** (levels + rng.random()), 0.0]
    place = np.full(graph.n, -1)
    place[nodes] = np.arange(len(nodes))
    centres = _first_within(*graph.adjacency, graph.cost, rng.permutation(nodes), place, radii)

    tops, cluster = np.unique(centres[0], return_inverse=True)
    parent, span = np.full(len(tops), -1), np.zeros(len(tops))
    # The last level parts the nodes at distance 0.
    for radius, centre in zip(radii, [*centres[1:], nodes], strict=True):
        keys, part = np.unique(cluster * graph.n + centre, return_inverse=True)
        whole = keys // graph.n
        new = np.bincount(whole)[whole] > 1
        span[whole[new]] = 2 * radius
        cluster = np.where(new, len(parent) + np.cumsum(new) - 1, whole)[part]
        parent, span = np.r_[parent, whole[new]], np.r_[span, np.zeros(new.sum())]
    return Embedding(parent, span, cluster)


@kernel
def _first_within(start: Ints, other: Ints, edge: Ints, cost: Floats, order: Ints, place: Ints, radii: Floats) -> Ints:
    """For each falling radius and each embedded node, the first node of `order` within that radius.

    Each search goes only where it is nearer than all earlier ones, so a node is met O(log n) times in expectation.
    """
    n = len(start) - 1
    centres, level = np.zeros((len(radii), len(order)), np.int64), np.zeros(n, np.int64)
    distance, heap, slots = np.empty(n, np.float64), np.zeros(n, np.int64), np.zeros(n, np.int64)
    for v in range(n):
        distance[v], slots[v] = np.inf, -1
    for centre in order:
        distance[centre] = 0.0
        size = push(heap, slots, distance, n - n, centre)
        while size:
            u, size = pop(heap, slots, distance, size)
            while place[u] >= 0 and level[u] < len(radii) and distance[u] <= radii[level[u]]:
                centres[level[u], place[u]] = centre
                level[u] += 1
            for slot in range(start[u], start[u + 1]):
                if distance[u] + cost[edge[slot]] < distance[other[slot]]:
                    distance[other[slot]] = distance[u] + cost[edge[slot]]
                    size = push(heap, slots, distance, size, other[slot])
    return centres
