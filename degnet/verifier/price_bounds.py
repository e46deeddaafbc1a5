"""The bounds that node prices give through one minimum spanning tree: the certificate models `tree` and `moats`."""

import math

import igraph
import numpy as np

from degnet.model.arrays import Floats, Ints, ints
from degnet.model.edges import CompleteEdges, EdgeList
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.metrics import distance
from degnet.verifier.design import require
from degnet.verifier.kinds import SPANNING_PROBLEMS
from degnet.verifier.multipliers import EPSILON, Reader, safe_sum


def tree_bound(reader: Reader) -> float:
    """A connected design within the limits costs at least its fixed links and a tree under c + λ, less λ · b."""
    instance = reader.instance
    require(instance.problem in SPANNING_PROBLEMS, "the certificate's model does not fit the problem")
    prices = _prices(reader, "degree")
    require((instance.max_degree[prices > 0] < UNBOUNDED).all(), "the certificate prices a node that has no limit")
    fixed = instance.edges.take(ints(instance.fixed))
    weights = _spanning_tree(instance, prices, fixed)[2]
    parts = (-prices * instance.max_degree).tolist()
    return safe_sum(parts, np.r_[weights, fixed.cost + (prices[fixed.tail] + prices[fixed.head])])


def moat_bound(reader: Reader) -> float:
    """Each component of Kruskal's algorithm under c + π has a moat, which a two-connected design crosses twice."""
    instance = reader.instance
    require(instance.problem == "two-connected" and instance.n > 2, "the certificate's model does not fit the problem")
    prices = _prices(reader, "price")
    tail, head, weights = _spanning_tree(instance, prices, instance.edges.take(ints([])))
    lightest = np.full(instance.n, math.inf)
    np.minimum.at(lightest, np.r_[tail, head], np.r_[weights, weights])
    # A node's own moat may be of negative width; it is then charged for as many crossings as the node can have.
    overdrawn = np.minimum(lightest / 2 - prices, 0) * (np.minimum(instance.max_degree, len(instance.edges)) - 2)
    # A minimal design has fewer than 2n edges, and each one's weight was rounded once.
    rounding = 2 * instance.n * EPSILON * float(np.abs(weights).max())
    return safe_sum([float(weights.max()), -rounding], np.r_[weights, -2 * prices, overdrawn])


def _prices(reader: Reader, kind: str) -> Floats:
    reader.snap(1)
    prices = np.zeros(reader.instance.n)
    for entry in reader.entries:
        if entry.kind != kind:
            raise entry.unknown()
        prices[entry.node()] += entry.multiplier
    return prices


def _spanning_tree(instance: Instance, prices: Floats, fixed: EdgeList) -> tuple[Ints, Ints, Floats]:
    """The ends and priced weights of a cheapest set of edges that joins the components of `fixed`."""
    edges, n = instance.edges, instance.n
    part = ints(igraph.Graph(n, np.column_stack([fixed.tail, fixed.head]).tolist()).connected_components().membership)
    if isinstance(edges, CompleteEdges):
        return _prim(edges, prices if edges.tolls is None else prices + edges.tolls, part)
    weights = edges.cost + (prices[edges.tail] + prices[edges.head])
    graph = igraph.Graph(int(part.max()) + 1, np.column_stack([part[edges.tail], part[edges.head]]).tolist())
    require(graph.is_connected(), "the certificate is for a connected graph, and the instance is not one")
    chosen = ints(graph.spanning_tree(weights=weights.tolist(), return_tree=False))
    return edges.tail[chosen], edges.head[chosen], weights[chosen]


def _prim(edges: CompleteEdges, prices: Floats, part: Ints) -> tuple[Ints, Ints, Floats]:
    """The nodes outside the tree stay packed at the front of each array."""
    n, found = len(prices), []
    node, points, price, part = np.arange(n), np.asfortranarray(edges.points).copy("F"), prices.copy(), part.copy()
    best, nearest, i, tied = np.full(n, math.inf), np.zeros(n, dtype=np.int64), 0, part.max() < n - 1
    for left in range(n - 1, 0, -1):
        v, point, own_price, own_part = node[i], points[i].copy(), price[i], part[i]
        for array in (node, points, price, part, best, nearest):
            array[i] = array[left]
        weights = distance(edges.metric, points[:left], point) + (price[:left] + own_price)
        if tied:
            weights[part[:left] == own_part] = -math.inf
        closer = np.flatnonzero(weights < best[:left])
        best[closer], nearest[closer] = weights[closer], v
        i = int(best[:left].argmin())
        if best[i] > -math.inf:
            found.append((nearest[i], node[i], best[i]))
    table = np.array(found, dtype=float).reshape(-1, 3)
    return ints(table[:, 0]), ints(table[:, 1]), table[:, 2]
