"""Spanning trees by Kruskal's algorithm with ports."""

import numpy as np

from degnet.graphs.candidates import Candidates
from degnet.graphs.forests import greedy_forest
from degnet.graphs.graph import Graph, classes
from degnet.model.arrays import Floats, Ints, ints
from degnet.model.edges import CompleteEdges


def greedy_tree(candidates: Candidates, first: Ints, prices: Floats) -> Ints:
    """The ids of a spanning tree that prefers the edges `first`, then low priced costs. It may exceed bounds."""
    instance, bounds = candidates.instance, candidates.instance.max_degree

    def extend(forest: Graph, more: Ints, limits: Ints = bounds) -> Graph:
        both = Graph.of(instance, np.r_[forest.ids, more])
        return both.sub(greedy_forest(both, np.arange(len(both)), limits))

    def by_price(graph: Graph) -> Ints:
        return graph.ids[np.argsort(graph.cost + prices[graph.tail] + prices[graph.head], kind="stable")]

    fixed = Graph.of(instance, ints(instance.fixed))
    forest = extend(fixed, np.r_[first, by_price(candidates.graph)])
    if len(forest) < instance.n - 1 and not candidates.exhaustive:
        free, whole = forest.degrees() < bounds, candidates.whole
        if whole is not None:
            forest = extend(forest, by_price(whole.sub(free[whole.tail] & free[whole.head])))
        while whole is None and len(forest) < instance.n - 1:
            candidates.run.check_time()
            before, forest = len(forest), extend(forest, by_price(_bridges(candidates, forest)))
            if len(forest) == before:
                break
    if len(forest) < instance.n - 1 or instance.fixed:  # whatever the bounds say, the tree spans and holds those
        forest = extend(fixed, np.r_[forest.ids, by_price(candidates.graph)], np.full(instance.n, instance.n))
    return forest.ids


def _bridges(candidates: Candidates, forest: Graph) -> Graph:
    """In a complete graph, edges from a free node of each component to the nearest free nodes of others."""
    from scipy.spatial import KDTree

    instance, label = candidates.instance, forest.components()
    assert isinstance(instance.edges, CompleteEdges)
    free = np.flatnonzero(forest.degrees() < instance.max_degree)
    parts = sorted((free[part] for part in classes(label[free])), key=len)
    ends = np.concatenate([ints([]), *(part[:4] for part in parts[:-1])])
    found = [ints([])]
    for others in (parts[-1], ends) if len(ends) else ():
        nearest = KDTree(candidates.space[others]).query(
            candidates.space[ends], list(range(1, min(len(others), 6) + 1))
        )[1]
        u, v = np.repeat(ends, nearest.shape[1]), others[nearest.ravel()]
        found.append(instance.edges.ids(u, v)[label[u] != label[v]])
    return Graph.of(instance, np.concatenate(found))
